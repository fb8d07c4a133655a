"""Draws the objects on the tracks, and names them."""

from collections.abc import Sequence
from itertools import product
from statistics import fmean

from railml2srsm.model.entities import Entity
from railml2srsm.model.kinds import PLATFORM_EDGE, SIGNAL, STATION
from railml2srsm.model.locations import Piece
from railml2srsm.query.railway_index import RailwayIndex
from railml2srsm.views.plan import symbols
from railml2srsm.views.plan.canvas import Anchors, attributes, path_data
from railml2srsm.views.plan.symbols import Pose, titled
from railml2srsm.views.plan.track_canvas import TrackCanvas

_AROUND = ((0, -1), (0, 1), (1, -1), (-1, -1), (1, 1), (-1, 1))
_SIDES = {"left": -1, "right": 1}


class Equipment:
    """Symbols come first and names last, so that no name takes the room of a symbol."""

    def __init__(self, railway_index: RailwayIndex, surface: TrackCanvas) -> None:
        self._railway_index, self._places, self._surface = (
            railway_index,
            railway_index.places,
            surface,
        )
        self._names: list[tuple[str, str, Anchors, Pose]] = []

    def draw(self, entities: Sequence[Entity]) -> None:
        """Draw all that has a symbol. The viewer can still find the rest."""
        signals = []
        for entity in entities:
            if entity.name in self._railway_index.railway.devices:
                self._device(entity)
            elif entity.kind in SIGNAL:
                signals.append(entity)
            elif entity.kind in PLATFORM_EDGE:
                self._platform(entity)
            elif entity.locations and entity.name and entity.kind not in STATION:
                self._other(entity)
        for entity in signals:
            self._signal(entity)

    def name(self) -> None:
        """Write the names of what was drawn. Those of detectors are many, and wait for a zoom."""
        order = ("signal-name", "switch-name", "derailer-name", "road-name", "detector-name")
        for text, style, anchors, on in sorted(self._names, key=lambda n: order.index(n[1])):
            self._surface.label(text, style, anchors, on, zoom=2 if style == order[-1] else 1)

    def _pieces(self, entity: Entity) -> list[Piece]:
        return list(self._surface.shown(self._places.pieces(entity.name or "")))

    def _mark(self, entity: Entity, style: str, kind: str, pose: Pose) -> None:
        label = entity.label()
        title = titled(kind, entity.name, label)
        self._surface.mark(style, pose, title, id=entity.name, name=label)
        if label and style != "buffer":
            ways = product((14, 20) if style == "road" else (9, 15), _AROUND)
            anchors = [((pose.x, pose.y + r * d[1]), d) for r, d in ways]
            self._names.append(
                (label, style.replace("crossing", "switch") + "-name", anchors, pose)
            )

    def _device(self, entity: Entity) -> None:
        device = self._railway_index.railway.devices[entity.name or ""]
        ends = (Piece(port.element, port.number, port.number) for port in device.ports)
        for piece in [*self._surface.shown(ends), *self._pieces(entity)][:1]:
            if pose := self._surface.pose(piece.element, piece.begin):
                pose = pose if piece.begin > 0.5 else pose.turned()
                self._mark(entity, symbols.device_style(device.kind), device.kind, pose)

    def _other(self, entity: Entity) -> None:
        poses = self._surface.middles(self._places.pieces(entity.name or ""))
        if style := symbols.EQUIPMENT.get(entity.kind):
            for pose in poses:
                self._mark(entity, style, symbols.SYMBOLS[style][0], pose)
        elif poses:
            names = attributes(poses[len(poses) // 2], id=entity.name, name=entity.label())
            self._surface.shapes.append(f"<g{names}/>")

    def _platform(self, entity: Entity) -> None:
        surface, label = self._surface, entity.label()
        for piece in self._pieces(entity):
            offset = piece.begin_offset or piece.end_offset
            # With no side stated, it lies under the track.
            right = 10 * _SIDES.get((offset and offset.side) or "", 0)
            line = surface.points(piece)
            poses = [
                Pose.looking(point, line[max(index - 1, 0)], line[min(index + 1, len(line) - 1)])
                for index, point in enumerate(line)
            ]
            points = [pose.at(0, right) for pose in poses]
            title = titled("platform edge", entity.name, label)
            names = attributes(*poses, id=entity.name, name=label)
            surface.path("platform", path_data(points), title, names, beneath=True)
            surface.occupy_line(points)

    def _signal(self, entity: Entity) -> None:
        kind, label = self._railway_index.signal_kinds.get(entity.name or ""), entity.label()
        style = symbols.signal_style(kind)
        words = "signal" if style == "signal" else f"{kind} signal"
        for piece in self._pieces(entity):
            pose = self._surface.pose(piece.element, piece.begin)
            assert pose
            directed = piece.direction in ("normal", "reverse")
            side = _SIDES.get((piece.begin_offset and piece.begin_offset.side) or "", 0)
            if piece.direction == "reverse":
                pose, side = pose.turned(), -side
            # With no side stated, it is drawn on the driver's right.
            right, anchors = symbols.stand(self._surface, pose, side or 1, directed=directed)
            self._surface.path(
                style,
                symbols.signal(style, pose, right, directed=directed),
                f"{titled(words, entity.name, label)}, {piece.direction or 'no direction'}",
                attributes(pose, id=entity.name, name=label),
            )
            if label:
                self._names.append((label, "signal-name", anchors, pose))

    def stations(self) -> None:
        """Write the name of each station above its tracks."""
        places, surface = self._places, self._surface
        for entity in places.catalogue.of_kind(*STATION):
            name = entity.name or ""
            area = self._railway_index.stations.footprint(name)
            centres = surface.middles(self._pieces(entity) or area)
            if not centres:
                continue
            x, y = fmean(pose.x for pose in centres), fmean(pose.y for pose in centres)
            nearby = [pose.y for pose in centres + surface.middles(area) if abs(pose.x - x) < 100]
            top, bottom = min(nearby, default=y), max(nearby, default=y)
            anchors = [((x, top - gap), (0, -1)) for gap in range(36, 120, 12)]
            anchors += (((x, bottom + gap), (0, 1)) for gap in range(36, 120, 12))
            if all(abs(pose.dy) > 0.9 for pose in centres):
                anchors[:0] = [((x - 24, y), (-1, 0)), ((x + 24, y), (1, 0))]
            names = attributes(id=name, name=entity.label())
            surface.label(entity.label() or name, "station-name", anchors, (x, top), more=names)
