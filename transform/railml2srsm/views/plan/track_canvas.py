"""Finds the place on the page for a place on the tracks."""

from collections.abc import Iterable, Iterator, Sequence

from msgspec.structs import replace

from railml2srsm.model.geometry import Geometry, Point, line_between, point_at
from railml2srsm.model.locations import Piece
from railml2srsm.topology.element_lines import LinesByElement
from railml2srsm.views.plan.canvas import Canvas, around, attributes
from railml2srsm.views.plan.symbols import SYMBOLS, Pose
from railml2srsm.views.plan.viewport import Viewport


class TrackCanvas(Canvas):
    """A canvas that knows where the tracks run."""

    def __init__(self, part: Viewport, lines: LinesByElement) -> None:
        super().__init__()
        self.lines: dict[str, list[Geometry]] = {}
        """By element, what is shown of it, along its own coordinates."""
        for key, line in lines.items():
            piece = part.stretches[key]
            if (share := piece.end - piece.begin) < 1:
                inner = (piece.begin + at * share for at in line.intrinsics[1:-1])
                line = replace(line, intrinsics=(piece.begin, *inner, piece.end))
            self.lines.setdefault(piece.element, []).append(line)

    def shown(self, pieces: Iterable[Piece]) -> Iterator[Piece]:
        """Yield what is on the page of some pieces, each from its lower coordinate."""
        for piece in pieces:
            low, high = sorted((piece.begin, piece.end))
            for line in self.lines.get(piece.element, ()):
                begin, end = max(low, line.intrinsics[0]), min(high, line.intrinsics[-1])
                if begin < end or (low == high and begin == end):
                    yield replace(piece, begin=begin, end=end)

    def points(self, piece: Piece) -> Sequence[Point]:
        """Return the line of a piece that is shown."""
        line = self._line(piece.element, piece.begin)
        return line_between(line, piece.begin, piece.end).points if line else ()

    def pose(self, element: str, at: float) -> Pose | None:
        """Return a place on an element, looking towards its port 1."""
        line = self._line(element, at)
        if line is None:
            return None
        here, behind, ahead = (
            point_at(
                line.points,
                line.intrinsics,
                min(max(at + step, line.intrinsics[0]), line.intrinsics[-1]),
            )
            for step in (0, -1e-7, 1e-7)
        )
        return Pose.looking(here, behind, ahead)

    def middles(self, pieces: Iterable[Piece]) -> list[Pose]:
        """Return the middle of what is shown of each piece."""
        poses = (self.pose(p.element, (p.begin + p.end) / 2) for p in self.shown(pieces))
        return [pose for pose in poses if pose]

    def mark(self, style: str, pose: Pose, title: str = "", **names: str | None) -> None:
        """Draw a symbol on the track."""
        data, more = SYMBOLS[style][1](pose), attributes(pose, **names)
        self.path(style, data, title, more, beneath=style in ("detector", "road"))
        size = 10 if style.startswith(("road", "finding")) else 5
        self.occupy(around(pose.at(10 * (style == "onward"), 0), size, size))

    def _line(self, element: str, at: float) -> Geometry | None:
        lines = self.lines.get(element, ())
        return next(
            (g for g in lines if g.intrinsics[0] - 1e-9 <= at <= g.intrinsics[-1] + 1e-9), None
        )
