"""An SVG being drawn, which knows where there is still room for a label."""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise, product
from unicodedata import east_asian_width

from railml2srsm.model.geometry import Point
from railml2srsm.text import printable
from railml2srsm.views.markup import escaped

Box = tuple[float, float, float, float]
"""Left, top, right, bottom."""
Anchors = Sequence[tuple[Point, Point]]
"""Places for a label, the best first: a point, and the direction in which to lie from it."""

_CELL = 3.0
_LONGEST_LABEL = 32


def path_data(points: Iterable[Point], digits: int = 1) -> str:
    """Return the `d` of a line through points."""
    return "M" + "L".join(f"{p[0]:.{digits}f} {p[1]:.{digits}f}" for p in points)


def around(point: Point, half_width: float, half_height: float) -> Box:
    """Return the box with that centre."""
    x, y = point[:2]
    return x - half_width, y - half_height, x + half_width, y + half_height


def attributes(*on: Point, **values: object) -> str:
    """Return what the viewer reads: the points that a shape keeps to when zoomed, and its names."""
    values["at"] = " ".join(f"{point[0]:.2f} {point[1]:.2f}" for point in on)
    return "".join(f' data-{key}="{escaped(value)}"' for key, value in values.items() if value)


class Canvas:
    """Shapes in the order in which they are drawn."""

    def __init__(self) -> None:
        self.beneath: list[str] = []
        self.shapes: list[str] = []
        self.styles: set[str] = set()
        self._taken: set[tuple[int, int]] = set()

    def path(
        self, style: str, data: str, title: str = "", more: str = "", *, beneath: bool = False
    ) -> None:
        """Draw a shape with `more` attributes. Hovering over it shows the title."""
        self.styles.add(style)
        start = f'<path class="{style}" d="{data}"{more}'
        (self.beneath if beneath else self.shapes).append(
            f"{start}><title>{escaped(title)}</title></path>" if title else f"{start}/>"
        )

    def occupy(self, box: Box) -> None:
        """Keep labels out of a box."""
        self._taken.update(_cells(box))

    def occupy_line(self, points: Sequence[Point]) -> None:
        """Keep labels off a line."""
        for (x0, y0), (x1, y1) in pairwise(points):
            steps = int(math.dist((x0, y0), (x1, y1)) / _CELL) + 1
            for step in range(steps + 1):
                x, y = x0 + (x1 - x0) * step / steps, y0 + (y1 - y0) * step / steps
                self._taken.add((int(x // _CELL), int(y // _CELL)))

    def is_free(self, box: Box) -> bool:
        """Return whether nothing is in a box."""
        return self._taken.isdisjoint(_cells(box))

    def fits(self, text: str, anchors: Anchors) -> bool:
        """Return whether a small label has room."""
        half, centres = _room(text, 10, anchors)
        return any(self.is_free(around(centre, *half)) for centre in centres)

    def label(
        self,
        text: str,
        style: str,
        anchors: Anchors,
        on: Point | None = None,
        *,
        zoom: float = 1,
        more: str = "",
    ) -> bool:
        """Write at the first anchor with room, and return whether there was one.

        A label `on` a point that has no room, or that is for a greater `zoom`, is written hidden,
        for the viewer to reveal.
        """
        text = printable(text if len(text) <= _LONGEST_LABEL else text[: _LONGEST_LABEL - 1] + "…")
        size = 17 if style == "station-name" else 10
        half, centres = _room(text, size, anchors)
        free = next((c for c in centres if zoom <= 1 and self.is_free(around(c, *half))), None)
        if free:
            self.occupy(around(free, *half))
        if on:
            more += attributes(
                on, width=round(2 * half[0]), zoom=not free and f"{max(zoom, 1.3):.1f}"
            )
            more += "" if free else ' display="none"'
        if free or on:
            x, y = free or centres[0]
            place = f'x="{x:.1f}" y="{y + size * 0.35:.1f}"'
            self.shapes.append(f'<text class="{style}" {place}{more}>{escaped(text)}</text>')
        return bool(free)

    def bounds(self) -> Box:
        """Return the box around all that is occupied."""
        xs, ys = ({cell[axis] for cell in self._taken} or {0} for axis in (0, 1))
        return min(xs) * _CELL, min(ys) * _CELL, (max(xs) + 1) * _CELL, (max(ys) + 1) * _CELL


def text_width(text: str, size: float) -> float:
    """Return a generous guess at a text's width."""
    return size * math.fsum(
        1.05 if east_asian_width(c) in "WF" or c in "MWmw" else 0.76 if c.isupper() else 0.65
        for c in text
    )


def _room(text: str, size: float, anchors: Anchors) -> tuple[tuple[float, float], list[Point]]:
    half = text_width(text, size) / 2 + 1, size / 2 + 1
    return half, [(x + dx * half[0], y + dy * half[1]) for (x, y), (dx, dy) in anchors]


def _cells(box: Box) -> Iterator[tuple[int, int]]:
    left, top, right, bottom = (int(edge // _CELL) for edge in box)
    return product(range(left, right + 1), range(top, bottom + 1))
