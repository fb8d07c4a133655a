"""Draws the objects on the tracks of a plan, and writes their names and those of the stations."""

from collections.abc import Sequence
from statistics import fmean
from typing import NamedTuple

from railml2srsm.model.entities import Entity
from railml2srsm.model.geometry import Point
from railml2srsm.model.kinds import PLATFORM_EDGE, SIGNAL, STATION
from railml2srsm.model.locations import Offset, Piece
from railml2srsm.query.railway_index import RailwayIndex
from railml2srsm.views.plan import symbols
from railml2srsm.views.plan.canvas import (
    ABOVE,
    BELOW,
    LEFT,
    RIGHT,
    LabelAnchor,
    path_data,
    viewer_attributes,
)
from railml2srsm.views.plan.symbols import Pose, hover_title
from railml2srsm.views.plan.track_canvas import TrackCanvas

_NAME_PRIORITY = ("signal-name", "switch-name", "derailer-name", "road-name", "detector-name")
"""The styles of names, in the order in which they get room."""
_DETECTOR_NAME_ZOOM = 2
"""Train detectors are many, so their names show only when the viewer has zoomed in this far."""
_NAME_DIRECTIONS = (ABOVE, BELOW, (1, -1), (-1, -1), (1, 1), (-1, 1))
"""Where a name may lie from its symbol: straight above or below, or else diagonally."""
_NAME_GAPS = (9, 15)
"""How far above or below the centre of its symbol a name may begin."""
_LEVEL_CROSSING_NAME_GAPS = (14, 20)
"""The same for a level crossing, whose symbol is larger."""

_STATION_NAME_GAPS = range(36, 120, 12)
"""How far above or below its tracks the name of a station may begin."""
_STATION_NAME_REACH = 100
"""The name keeps clear of the station's tracks whose middle is within this of its own, in x."""
_STATION_NAME_SIDE_GAP = 24
"""How far beside its tracks the name begins, if they run up and down the page."""
_MIN_UPRIGHT_DY = 0.9
"""A track runs up and down the page if its unit vector has more than this in y."""


class _PendingName(NamedTuple):
    """The name of an object whose symbol has been drawn."""

    text: str
    style: str
    anchors: list[LabelAnchor]
    pose: Pose


class EquipmentPainter:
    """Draws symbols first and keeps their names for later, so that no name displaces a symbol."""

    def __init__(self, index: RailwayIndex, canvas: TrackCanvas) -> None:
        self._index = index
        self._canvas = canvas
        self._pending_names: list[_PendingName] = []

    def draw_symbols(self, entities: Sequence[Entity]) -> None:
        """Draw the objects. Signals come last, since their masts can grow to avoid the others."""
        signals = []
        for entity in entities:
            if entity.name in self._index.railway.devices:
                self._draw_device(entity)
            elif entity.kind in SIGNAL:
                signals.append(entity)
            elif entity.kind in PLATFORM_EDGE:
                self._draw_platform_edge(entity)
            elif entity.locations and entity.name and entity.kind not in STATION:
                self._draw_other_object(entity)
        for entity in signals:
            self._draw_signal(entity)

    def draw_object_names(self) -> None:
        """Write the names of the objects that have been drawn."""
        for name in sorted(self._pending_names, key=lambda name: _NAME_PRIORITY.index(name.style)):
            min_zoom = _DETECTOR_NAME_ZOOM if name.style == "detector-name" else 1
            self._canvas.draw_label(
                name.text, name.style, name.anchors, name.pose, min_zoom=min_zoom
            )

    def draw_station_names(self) -> None:
        """Write the name of each station on the page, above its tracks if there is room."""
        canvas = self._canvas
        for station in self._index.places.catalogue.of_kind(*STATION):
            name = station.name or ""
            footprint = self._index.stations.footprint(name)
            centres = canvas.middle_poses(self._shown_pieces(station) or footprint)
            if not centres:
                continue
            anchors, pinned_to = _station_name_anchors(centres, canvas.middle_poses(footprint))
            label = station.label()
            attributes = viewer_attributes(id=name, name=label)
            canvas.draw_label(
                label or name, "station-name", anchors, pinned_to, attributes=attributes
            )

    def _shown_pieces(self, entity: Entity) -> list[Piece]:
        return list(self._canvas.clip(self._index.places.main_pieces(entity.name or "")))

    def _draw_device(self, entity: Entity) -> None:
        """Draw a turnout, crossing or buffer stop at one of its ports, or else at its location."""
        device = self._index.railway.devices[entity.name or ""]
        ports = (Piece(port.element, port.number, port.number) for port in device.ports)
        pieces = [*self._canvas.clip(ports), *self._shown_pieces(entity)]
        if not pieces:
            return
        piece = pieces[0]
        pose = self._canvas.pose_at(piece.element, piece.begin)
        if pose is None:
            return
        # Look towards the nearer end of the element, so that a buffer stop faces the right way.
        if piece.begin <= 0.5:
            pose = pose.turned_round()
        self._draw_named_symbol(entity, symbols.device_style(device.kind), device.kind, pose)

    def _draw_other_object(self, entity: Entity) -> None:
        poses = self._canvas.middle_poses(self._index.places.main_pieces(entity.name or ""))
        if style := symbols.EQUIPMENT_STYLES.get(entity.kind):
            for pose in poses:
                self._draw_named_symbol(entity, style, symbols.SYMBOLS[style].meaning, pose)
        elif poses:
            # It has no symbol, but an empty group lets the viewer's search box find its place.
            middle = poses[len(poses) // 2]
            attributes = viewer_attributes(middle, id=entity.name, name=entity.label())
            self._canvas.shapes.append(f"<g{attributes}/>")

    def _draw_named_symbol(self, entity: Entity, style: str, kind: str, pose: Pose) -> None:
        """Draw a symbol on the track, and keep its name for later unless it is a buffer stop."""
        label = entity.label()
        title = hover_title(kind, entity.name, label)
        self._canvas.draw_symbol(style, pose, title, id=entity.name, name=label)
        if not label or style == "buffer":
            return
        gaps = _LEVEL_CROSSING_NAME_GAPS if style == "road" else _NAME_GAPS
        anchors = []
        for gap in gaps:
            for dx, dy in _NAME_DIRECTIONS:
                anchors.append(LabelAnchor((pose.x, pose.y + gap * dy), (dx, dy)))
        name_style = "switch-name" if style == "crossing" else f"{style}-name"
        self._pending_names.append(_PendingName(label, name_style, anchors, pose))

    def _draw_platform_edge(self, entity: Entity) -> None:
        canvas = self._canvas
        label = entity.label()
        for piece in self._shown_pieces(entity):
            # With no side stated, it lies under the track.
            right = symbols.PLATFORM_OFFSET * _side_sign(piece.begin_offset or piece.end_offset)
            poses = _poses_along(canvas.points_of(piece))
            points = [pose.point(0, right) for pose in poses]
            title = hover_title("platform edge", entity.name, label)
            attributes = viewer_attributes(*poses, id=entity.name, name=label)
            canvas.draw_path("platform", path_data(points), title, attributes, beneath=True)
            canvas.occupy_line(points)

    def _draw_signal(self, entity: Entity) -> None:
        canvas = self._canvas
        kind = self._index.signal_kinds.get(entity.name or "")
        style = symbols.signal_style(kind)
        label = entity.label()
        title = hover_title("signal" if style == "signal" else f"{kind} signal", entity.name, label)
        for piece in self._shown_pieces(entity):
            pose = canvas.pose_at(piece.element, piece.begin)
            assert pose
            directed = piece.direction in ("normal", "reverse")
            # Take the pose and the side as the driver sees them.
            side = _side_sign(piece.begin_offset)
            if piece.direction == "reverse":
                pose, side = pose.turned_round(), -side
            if side == 0:
                side = symbols.SIDE_SIGNS["right"]
            right = symbols.occupy_signal_room(canvas, pose, side, directed=directed)
            canvas.draw_path(
                style,
                symbols.signal_outline(style, pose, right, directed=directed),
                f"{title}, {piece.direction or 'no direction'}",
                viewer_attributes(pose, id=entity.name, name=label),
            )
            if label:
                anchors = symbols.signal_name_anchors(pose, right)
                self._pending_names.append(_PendingName(label, "signal-name", anchors, pose))


def _side_sign(offset: Offset | None) -> int:
    """Return -1 for left, 1 for right, and 0 if neither is stated."""
    if offset is None:
        return 0
    return symbols.SIDE_SIGNS.get(offset.side or "", 0)


def _poses_along(line: Sequence[Point]) -> list[Pose]:
    """Return a pose at each point of a line, which looks from the point before to the one after."""
    last = len(line) - 1
    return [
        Pose.on_line(point, line[max(i - 1, 0)], line[min(i + 1, last)])
        for i, point in enumerate(line)
    ]


def _station_name_anchors(
    centres: list[Pose], track_middles: list[Pose]
) -> tuple[list[LabelAnchor], Point]:
    """Return the places for a station's name, and the point that it stays beside when zoomed.

    `centres` are where the station is located, and `track_middles` are on all the tracks it covers.
    """
    x = fmean(pose.x for pose in centres)
    y = fmean(pose.y for pose in centres)
    track_ys = [pose.y for pose in centres + track_middles if abs(pose.x - x) < _STATION_NAME_REACH]
    top = min(track_ys, default=y)
    bottom = max(track_ys, default=y)

    anchors = []
    if all(abs(pose.dy) > _MIN_UPRIGHT_DY for pose in centres):
        anchors.append(LabelAnchor((x - _STATION_NAME_SIDE_GAP, y), LEFT))
        anchors.append(LabelAnchor((x + _STATION_NAME_SIDE_GAP, y), RIGHT))
    anchors += [LabelAnchor((x, top - gap), ABOVE) for gap in _STATION_NAME_GAPS]
    anchors += [LabelAnchor((x, bottom + gap), BELOW) for gap in _STATION_NAME_GAPS]
    return anchors, (x, top)
