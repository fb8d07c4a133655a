"""Collects the shapes of an SVG drawing, and finds room for its labels.

The page is divided into small square cells, and whatever is drawn marks its cells as occupied. A
label is offered several *anchors*, and takes the first at which all its cells are free.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise, product
from typing import NamedTuple
from unicodedata import east_asian_width

from railml2srsm.model.geometry import Point
from railml2srsm.text import printable
from railml2srsm.views.markup import escape_text

Box = tuple[float, float, float, float]
"""Left, top, right, bottom. It is a plain tuple because one is made for every place tried."""

ABOVE, BELOW, LEFT, RIGHT = (0, -1), (0, 1), (-1, 0), (1, 0)
"""Directions on the page."""

LABEL_SIZE = 10
"""The font size that `plan.css` gives to labels."""
_STATION_LABEL_SIZE = 17
"""The size that station names are measured at. They are 15 pixels high, but bold and so wider."""
MAX_LABEL_LENGTH = 32
"""In characters. A longer text is cut."""
_LABEL_PADDING = 1
_BASELINE_BELOW_CENTRE = 0.35
"""As a share of the font size. SVG places a text by its baseline."""
_MIN_REVEAL_ZOOM = 1.3
"""A label that had no room stays hidden until the viewer has zoomed in this far."""

# The widths of characters, as shares of the font size.
_WIDE_CHARACTER = 1.05
_CAPITAL = 0.76
_OTHER_CHARACTER = 0.65

_CELL_SIZE = 3.0


class LabelAnchor(NamedTuple):
    """A place for a label: it touches a point, and lies in a direction from there."""

    point: Point
    direction: Point
    """Its x and y are each from -1 to 1. At 0 the label is centred on the point in that axis."""


class Canvas:
    """The shapes of a drawing as SVG elements, and the room that they occupy."""

    def __init__(self) -> None:
        self.shapes: list[str] = []
        self.background_shapes: list[str] = []
        """These lie beneath all of `shapes`, whenever they were drawn."""
        self.used_styles: set[str] = set()
        """The styles of the paths, from which the legend is made."""
        self._occupied: set[tuple[int, int]] = set()

    def draw_path(
        self, style: str, data: str, title: str = "", attributes: str = "", *, beneath: bool = False
    ) -> None:
        """Draw SVG path data, without occupying any room. Hovering over it shows the title."""
        self.used_styles.add(style)
        layer = self.background_shapes if beneath else self.shapes
        opening = f'<path class="{style}" d="{data}"{attributes}'
        if title:
            layer.append(f"{opening}><title>{escape_text(title)}</title></path>")
        else:
            layer.append(f"{opening}/>")

    def occupy(self, box: Box) -> None:
        """Keep labels out of a box."""
        self._occupied.update(_cells_under(box))

    def occupy_line(self, points: Sequence[Point]) -> None:
        """Keep labels off a line."""
        for (x0, y0), (x1, y1) in pairwise(points):
            steps = int(math.dist((x0, y0), (x1, y1)) / _CELL_SIZE) + 1
            for step in range(steps + 1):
                x = x0 + (x1 - x0) * step / steps
                y = y0 + (y1 - y0) * step / steps
                self._occupied.add((int(x // _CELL_SIZE), int(y // _CELL_SIZE)))

    def is_free(self, box: Box) -> bool:
        """Return whether nothing occupies any of a box."""
        return self._occupied.isdisjoint(_cells_under(box))

    def has_room_for_label(self, text: str, anchors: Sequence[LabelAnchor]) -> bool:
        """Return whether a label of the usual size has room at any of the anchors."""
        half_width, half_height = _half_label_size(text, LABEL_SIZE)
        return self._first_free_centre(anchors, half_width, half_height) is not None

    def draw_label(
        self,
        text: str,
        style: str,
        anchors: Sequence[LabelAnchor],
        pinned_to: Point | None = None,
        *,
        min_zoom: float = 1,
        attributes: str = "",
    ) -> bool:
        """Write a label at the first anchor with room, and return whether it is visible.

        `pinned_to` is the point that the label stays beside when the viewer zooms. If a pinned
        label has no room, or a `min_zoom` above 1, it is written hidden for the viewer to reveal.
        A label that is not pinned is then left out.
        """
        if len(text) > MAX_LABEL_LENGTH:
            text = text[: MAX_LABEL_LENGTH - 1] + "…"
        text = printable(text)
        size = _STATION_LABEL_SIZE if style == "station-name" else LABEL_SIZE
        half_width, half_height = _half_label_size(text, size)

        centre = None
        if min_zoom <= 1:
            centre = self._first_free_centre(anchors, half_width, half_height)
        is_visible = centre is not None
        if centre is not None:
            self.occupy(box_around(centre, half_width, half_height))
            if pinned_to:
                attributes += viewer_attributes(pinned_to, width=round(2 * half_width))
        elif pinned_to:
            centre = _label_centre(anchors[0], half_width, half_height)
            zoom = f"{max(min_zoom, _MIN_REVEAL_ZOOM):.1f}"
            attributes += viewer_attributes(pinned_to, width=round(2 * half_width), zoom=zoom)
            attributes += ' display="none"'
        else:
            return False

        x, y = centre
        position = f'x="{x:.1f}" y="{y + size * _BASELINE_BELOW_CENTRE:.1f}"'
        self.shapes.append(
            f'<text class="{style}" {position}{attributes}>{escape_text(text)}</text>'
        )
        return is_visible

    def bounds(self) -> Box:
        """Return the box around all that is occupied."""
        columns = {column for column, _ in self._occupied} or {0}
        rows = {row for _, row in self._occupied} or {0}
        return (
            min(columns) * _CELL_SIZE,
            min(rows) * _CELL_SIZE,
            (max(columns) + 1) * _CELL_SIZE,
            (max(rows) + 1) * _CELL_SIZE,
        )

    def _first_free_centre(
        self, anchors: Sequence[LabelAnchor], half_width: float, half_height: float
    ) -> Point | None:
        for anchor in anchors:
            centre = _label_centre(anchor, half_width, half_height)
            if self.is_free(box_around(centre, half_width, half_height)):
                return centre
        return None


def path_data(points: Iterable[Point], digits: int = 1) -> str:
    """Return the `d` attribute of an SVG path through points."""
    return "M" + "L".join(f"{point[0]:.{digits}f} {point[1]:.{digits}f}" for point in points)


def path_length(points: Sequence[Point]) -> float:
    """Return the length of a line through points on the page."""
    return sum(math.dist(a, b) for a, b in pairwise(points))


def box_around(centre: Point, half_width: float, half_height: float) -> Box:
    """Return the box with that centre."""
    x, y = centre[:2]
    return x - half_width, y - half_height, x + half_width, y + half_height


def viewer_attributes(*pinned_to: Point, **values: object) -> str:
    """Return the `data-` attributes that `viewer.js` reads. Empty values are left out.

    `pinned_to` are the points on the track that a shape stays beside when the plan is zoomed.
    """
    values["at"] = " ".join(f"{point[0]:.2f} {point[1]:.2f}" for point in pinned_to)
    return "".join(f' data-{key}="{escape_text(value)}"' for key, value in values.items() if value)


def text_width(text: str, font_size: float) -> float:
    """Return a generous guess at a text's width, since the reader's font is not known."""
    widths = []
    for character in text:
        if east_asian_width(character) in "WF" or character in "MWmw":
            widths.append(_WIDE_CHARACTER)
        elif character.isupper():
            widths.append(_CAPITAL)
        else:
            widths.append(_OTHER_CHARACTER)
    return font_size * math.fsum(widths)


def _half_label_size(text: str, font_size: float) -> tuple[float, float]:
    return text_width(text, font_size) / 2 + _LABEL_PADDING, font_size / 2 + _LABEL_PADDING


def _label_centre(anchor: LabelAnchor, half_width: float, half_height: float) -> Point:
    (x, y), (dx, dy) = anchor
    return x + dx * half_width, y + dy * half_height


def _cells_under(box: Box) -> Iterator[tuple[int, int]]:
    left, top, right, bottom = box
    columns = range(int(left // _CELL_SIZE), int(right // _CELL_SIZE) + 1)
    rows = range(int(top // _CELL_SIZE), int(bottom // _CELL_SIZE) + 1)
    return product(columns, rows)
