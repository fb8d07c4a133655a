"""A track plan."""

import os
from dataclasses import dataclass
from pathlib import Path

from railml2srsm.errors import UsageError
from railml2srsm.io.output import PathLike, require_not_input, write_text
from railml2srsm.text import printable
from railml2srsm.views import html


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
