"""`Plan`, a drawn track plan."""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from railml2srsm.errors import UsageError
from railml2srsm.findings import Finding
from railml2srsm.io.output import PathLike, require_not_input, write_text
from railml2srsm.model.locations import Piece
from railml2srsm.options import PlanLayout, require_choice
from railml2srsm.pipeline.network_data import NetworkData
from railml2srsm.text import printable
from railml2srsm.views import html
from railml2srsm.views.plan.renderer import draw_plan, is_detailed_as_svg
from railml2srsm.views.plan.viewport import Viewport


@dataclass(frozen=True, slots=True, repr=False)
class Plan:
    """A track plan. `Network.draw` returns one, and it shows itself in a notebook.

    Attributes:
        svg: The plan as the text of an SVG document.

    Example:
        >>> import railml2srsm
        >>> plan = railml2srsm.convert("data/sample.xml").draw()
        >>> "Birch Hill" in plan.svg
        True
    """

    svg: str
    _source: str
    _inputs: tuple[Path, ...]
    """The files that the network was made from, which must not be overwritten."""
    _draw_for_zooming: Callable[[], str] | None = field(default=None, compare=False)
    """A large network is drawn again for a page that zooms, where there is room for its objects."""

    def save(self, path: PathLike) -> None:
        """Write the plan to a file, whole or not at all.

        Args:
            path: An `.svg` file, or an `.html` page on which the plan pans and zooms.

        Raises:
            UsageError: The path has another extension.
            OutputError: The file cannot be written, or is one that the network was made from.

        Example:
            >>> import railml2srsm
            >>> railml2srsm.convert("data/sample.xml").draw().save("plan.html")
        """
        require_plan_path(path)
        require_not_input(path, [self._source, *self._inputs])
        if Path(path).suffix.lower() == ".svg":
            write_text(path, self.svg)
            return
        svg = self._draw_for_zooming() if self._draw_for_zooming else self.svg
        write_text(
            path, html.whole_page(Path(self._source).name, html.zooming_plan(svg, alone=True))
        )

    def __repr__(self) -> str:
        return printable(f"<track plan of {self._source}; write it with .save('plan.svg')>")

    def _repr_svg_(self) -> str:
        return self.svg

    def _repr_html_(self) -> str:
        return html.scrolling_picture(self.svg)


def make_plan(
    network: NetworkData,
    viewport: Viewport,
    route: Sequence[Piece] = (),
    findings: Sequence[Finding] = (),
    layout: PlanLayout = "auto",
) -> Plan:
    """Draw what lies in a viewport, with a route and the places of some findings."""
    require_choice("layout", layout, PlanLayout)
    title = Path(network.label).name
    draw = partial(draw_plan, network.index, viewport, title, route, findings, layout=layout)
    if is_detailed_as_svg(network.index, viewport):
        return Plan(draw(), network.label, network.inputs)
    return Plan(draw(), network.label, network.inputs, partial(draw, zooms=True))


def require_plan_path(path: PathLike) -> None:
    """Refuse a file name that is neither SVG nor HTML."""
    if Path(path).suffix.lower() not in (".svg", ".html", ".htm"):
        raise UsageError(f"{os.fspath(path)}: a plan is written as .svg or .html")
