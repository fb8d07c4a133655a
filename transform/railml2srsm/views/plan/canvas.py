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

_CELL = 3.0
_LONGEST_LABEL = 32


def path_data(points: Iterable[Point]) -> str:
    """Return the `d` of a line through points."""
    return "M" + "L".join(f"{point[0]:.1f} {point[1]:.1f}" for point in points)


def around(point: Point, half_width: float, half_height: float) -> Box:
    """Return the box with that centre."""
    x, y = point[:2]
    return x - half_width, y - half_height, x + half_width, y + half_height


class Canvas:
    """Shapes in the order in which they are drawn."""

    def __init__(self) -> None:
        self.shapes: list[str] = []
        self.styles: set[str] = set()
        self._taken: set[tuple[int, int]] = set()

    def path(self, style: str, data: str, title: str = "", name: str = "") -> None:
        """Draw a shape. Hovering over it shows the title."""
        self.styles.add(style)
        start = f'<path class="{style}" d="{data}"' + (
            f' data-id="{escaped(name)}"' if name else ""
        )
        self.shapes.append(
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

    def label(
        self, text: str, style: str, size: float, anchors: Iterable[tuple[Point, Point]]
    ) -> None:
        """Write at the first anchor with room: a point, and the direction in which to lie from it.

        Where there is no room, the label is left out. Hovering still names the object.
        """
        text = printable(text if len(text) <= _LONGEST_LABEL else text[: _LONGEST_LABEL - 1] + "…")
        half_width, half_height = text_width(text, size) / 2 + 1, size / 2 + 1
        for (x, y), (dx, dy) in anchors:
            centre = (x + dx * half_width, y + dy * half_height)
            if self.is_free(box := around(centre, half_width, half_height)):
                self.occupy(box)
                place = f'x="{centre[0]:.1f}" y="{centre[1] + size * 0.35:.1f}"'
                self.shapes.append(f'<text class="{style}" {place}>{escaped(text)}</text>')
                return

    def bounds(self) -> Box:
        """Return the box around all that is occupied."""
        xs, ys = zip(*self._taken or [(0, 0)], strict=True)
        return min(xs) * _CELL, min(ys) * _CELL, (max(xs) + 1) * _CELL, (max(ys) + 1) * _CELL


def text_width(text: str, size: float) -> float:
    """Return a generous guess at a text's width."""
    return size * math.fsum(
        1.05 if east_asian_width(c) in "WF" or c in "MWmw" else 0.76 if c.isupper() else 0.65
        for c in text
    )


def _cells(box: Box) -> Iterator[tuple[int, int]]:
    left, top, right, bottom = (int(edge // _CELL) for edge in box)
    return product(range(left, right + 1), range(top, bottom + 1))
