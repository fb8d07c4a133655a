"""A canvas that turns places on the tracks into places on the page."""

from collections.abc import Iterable, Iterator, Sequence

from msgspec.structs import replace

from railml2srsm.model.geometry import Geometry, Point, line_between, point_at
from railml2srsm.model.locations import Piece
from railml2srsm.model.precision import NOISE
from railml2srsm.topology.element_lines import LinesByElement
from railml2srsm.views.plan.canvas import Canvas, box_around, viewer_attributes
from railml2srsm.views.plan.symbols import SYMBOLS, Pose
from railml2srsm.views.plan.viewport import Viewport

_HEADING_STEP = 1e-7
"""The heading of a track is taken between the intrinsic coordinates so far behind and ahead."""

_STYLES_BENEATH_TRACK = ("detector", "road")
_SYMBOL_HALF_SIZE = 5
_LARGE_SYMBOL_HALF_SIZE = 10
"""For level crossings and the rings of findings."""
_ONWARD_DOTS_AHEAD = 10
"""How far beyond the end of a cut track the middle of its three dots lies."""


class TrackCanvas(Canvas):
    """A canvas with the line of each stretch that a viewport shows."""

    def __init__(self, viewport: Viewport, stretch_lines: LinesByElement) -> None:
        super().__init__()
        self.lines: dict[str, list[Geometry]] = {}
        """By element, the lines of its stretches, with the element's intrinsic coordinates."""
        for key, line in stretch_lines.items():
            stretch = viewport.stretches[key]
            share = stretch.end - stretch.begin
            if share < 1:
                # The formula might miss the end in the last digit.
                intrinsics = (
                    stretch.end if fraction == 1 else stretch.begin + fraction * share
                    for fraction in line.intrinsics
                )
                line = replace(line, intrinsics=tuple(intrinsics))
            self.lines.setdefault(stretch.element, []).append(line)

    def clip(self, pieces: Iterable[Piece]) -> Iterator[Piece]:
        """Yield what is on the page of some pieces, each running from its lower coordinate."""
        for piece in pieces:
            low, high = sorted((piece.begin, piece.end))
            is_spot = low == high
            for line in self.lines.get(piece.element, ()):
                begin = max(low, line.intrinsics[0])
                end = min(high, line.intrinsics[-1])
                if begin < end or (is_spot and begin == end):
                    yield replace(piece, begin=begin, end=end)

    def points_of(self, piece: Piece) -> Sequence[Point]:
        """Return the line on the page of a piece that has been clipped."""
        line = self._line_at(piece.element, piece.begin)
        return line_between(line, piece.begin, piece.end).points if line else ()

    def pose_at(self, element: str, coordinate: float) -> Pose | None:
        """Return the pose that looks towards port 1, or None if the place is not on the page."""
        line = self._line_at(element, coordinate)
        if line is None:
            return None
        point = _clamped_point(line, coordinate)
        behind = _clamped_point(line, coordinate - _HEADING_STEP)
        ahead = _clamped_point(line, coordinate + _HEADING_STEP)
        return Pose.on_line(point, behind, ahead)

    def middle_poses(self, pieces: Iterable[Piece]) -> list[Pose]:
        """Return the middle of what is on the page of each piece."""
        poses = (
            self.pose_at(piece.element, (piece.begin + piece.end) / 2)
            for piece in self.clip(pieces)
        )
        return [pose for pose in poses if pose]

    def draw_symbol(self, style: str, pose: Pose, title: str = "", **names: str | None) -> None:
        """Draw a symbol on the track and occupy its room. The viewer finds it by its `names`."""
        self.draw_path(
            style,
            SYMBOLS[style].outline(pose),
            title,
            viewer_attributes(pose, **names),
            beneath=style in _STYLES_BENEATH_TRACK,
        )
        is_large = style.startswith(("road", "finding"))
        half_size = _LARGE_SYMBOL_HALF_SIZE if is_large else _SYMBOL_HALF_SIZE
        centre = pose.point(_ONWARD_DOTS_AHEAD if style == "onward" else 0, 0)
        self.occupy(box_around(centre, half_size, half_size))

    def _line_at(self, element: str, coordinate: float) -> Geometry | None:
        for line in self.lines.get(element, ()):
            if line.intrinsics[0] - NOISE <= coordinate <= line.intrinsics[-1] + NOISE:
                return line
        return None


def _clamped_point(line: Geometry, coordinate: float) -> Point:
    """Return the point of a line at an intrinsic coordinate, or the end that is nearest to it."""
    clamped = min(max(coordinate, line.intrinsics[0]), line.intrinsics[-1])
    return point_at(line.points, line.intrinsics, clamped)
