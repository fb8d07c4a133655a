"""A track plan."""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from railml2srsm.errors import UsageError
from railml2srsm.findings import Finding
from railml2srsm.io.output import PathLike, require_not_input, write_text
from railml2srsm.model.locations import Piece
from railml2srsm.query.railway_index import RailwayIndex
from railml2srsm.text import printable
from railml2srsm.views import html
from railml2srsm.views.plan.renderer import draw_plan, is_small
from railml2srsm.views.plan.viewport import Viewport


@dataclass(frozen=True, slots=True, repr=False)
class Plan:
    """A track plan. It shows itself in a notebook."""

    svg: str
    _source: str
    _zoomable: Callable[[], str] | None = field(default=None, compare=False)
    """Draws it for a page, on which a large network has room for its objects."""

    def save(self, path: PathLike) -> None:
        """Write the plan as `.svg`, or as an `.html` page that pans and zooms."""
        require_plan_path(path)
        require_not_input(path, [self._source])
        if Path(path).suffix.lower() == ".svg":
            write_text(path, self.svg)
        else:
            viewer = html.viewer(self._zoomable() if self._zoomable else self.svg, alone=True)
            write_text(path, html.page(Path(self._source).name, viewer))

    def __repr__(self) -> str:
        return printable(f"<track plan of {self._source}; write it with .save('plan.svg')>")

    def _repr_svg_(self) -> str:
        return self.svg

    def _repr_html_(self) -> str:
        return html.scroller(self.svg)


def plan_of(
    index: RailwayIndex,
    part: Viewport,
    source: str,
    route: Sequence[Piece] = (),
    findings: Sequence[Finding] = (),
) -> Plan:
    """Draw a part of a network, or all of it."""
    draw = partial(draw_plan, index, part, Path(source).name, route, findings)
    return Plan(draw(), source, None if is_small(index, part) else partial(draw, zooms=True))


def require_plan_path(path: PathLike) -> None:
    """Refuse a file name that is neither SVG nor HTML."""
    if Path(path).suffix.lower() not in (".svg", ".html", ".htm"):
        raise UsageError(f"{os.fspath(path)}: a plan is written as .svg or .html")
