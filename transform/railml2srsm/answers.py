"""What a conversion answers with: routes and plans."""

import os
from dataclasses import dataclass, field
from pathlib import Path

from railml2srsm.errors import UsageError
from railml2srsm.model.locations import Piece
from railml2srsm.output import PathLike, require_not_input, write_text
from railml2srsm.text import metres, printable
from railml2srsm.views import html


@dataclass(frozen=True, slots=True, repr=False)
class Route:
    """The shortest way without reversal."""

    start: str
    goal: str
    elements: list[str]
    """The joined elements that it runs over, in order."""
    length: float | None
    """In metres; None if it runs over an element without a length."""
    _pieces: tuple[Piece, ...] = field(default=(), compare=False)

    def _rows(self) -> list[tuple[str, str]]:
        length = "length unknown" if self.length is None else metres(self.length)
        return [
            ("route", f"{self.start} → {self.goal}, {length}"),
            ("over", " → ".join(self.elements)),
        ]

    def __repr__(self) -> str:
        return "\n".join(printable(f"{heading:6}{text}") for heading, text in self._rows())

    def _repr_html_(self) -> str:
        return html.facts(self._rows())


@dataclass(frozen=True, slots=True, repr=False)
class Plan:
    """A track plan. It shows itself in a notebook."""

    svg: str
    _source: str

    def save(self, path: PathLike) -> None:
        """Write the plan as `.svg`, or as an `.html` page that pans and zooms."""
        require_plan_path(path)
        require_not_input(path, [self._source])
        if Path(path).suffix.lower() == ".svg":
            write_text(path, self.svg)
        else:
            write_text(path, html.page(Path(self._source).name, html.viewer(self.svg)))

    def __repr__(self) -> str:
        return printable(f"<track plan of {self._source}; write it with .save('plan.svg')>")

    def _repr_svg_(self) -> str:
        return self.svg

    def _repr_html_(self) -> str:
        return html.scroller(self.svg)


def require_plan_path(path: PathLike) -> None:
    """Refuse a file name that is neither SVG nor HTML."""
    if Path(path).suffix.lower() not in (".svg", ".html", ".htm"):
        raise UsageError(f"{os.fspath(path)}: a plan is written as .svg or .html")
