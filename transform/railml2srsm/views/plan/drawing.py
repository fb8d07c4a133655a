"""The track plan, as SVG."""

import math
from collections.abc import Iterator, Sequence
from itertools import product
from statistics import fmean

from railml2srsm.findings import Finding
from railml2srsm.model.entities import Entity
from railml2srsm.model.geometry import Point, point_at, stretch
from railml2srsm.model.locations import Piece
from railml2srsm.model.names import name_of
from railml2srsm.query.places import Places
from railml2srsm.text import metres
from railml2srsm.topology.railway import Railway
from railml2srsm.views.plan import symbols
from railml2srsm.views.plan.canvas import Canvas, around, path_data
from railml2srsm.views.plan.projection import MOST_DETAILED_ELEMENTS, project
from railml2srsm.views.plan.sheet import sheet
from railml2srsm.views.plan.symbols import Pose

Anchors = list[tuple[Point, Point]]

MOST_DETAILED_ENTITIES = 30_000
_MOST_NAMED_ELEMENTS = 20_000
_AROUND = ((0, -1), (0, 1), (1, -1), (-1, -1), (1, 1), (-1, 1))


def draw_plan(
    railway: Railway, title: str, route: Sequence[Piece] = (), findings: Sequence[Finding] = ()
) -> str:
    """Return the plan of the micro level, with a route and the places of findings if given."""
    return _Plan(railway).svg(title, route, findings)


class _Plan:
    def __init__(self, railway: Railway) -> None:
        self._railway, self._places = railway, Places(railway)
        self._projection = project(railway)
        self._lines = self._projection.lines
        self._canvas = Canvas()
        self._draw = self._canvas.path
        self._is_detailed = (
            len(self._lines) <= MOST_DETAILED_ELEMENTS
            and len(railway.entities) + len(railway.parts) <= MOST_DETAILED_ENTITIES
        )

    def svg(self, title: str, route: Sequence[Piece], findings: Sequence[Finding]) -> str:
        for piece in route:
            if points := self._points(piece):
                self._draw("route", path_data(points))
        self._tracks()
        if self._is_detailed:
            self._platforms()
            self._joints()
            switches = list(self._devices())
            signals = list(self._signals())
            self._stations()
            for text, style, anchors in [*signals, *switches]:
                self._canvas.label(text, style, 10, anchors)
            if not signals:
                self._element_names()
        self._findings(findings)
        note = f"Drawn from {self._projection.origin}."
        if not self._is_detailed:
            note += " The network is large, so only its tracks are shown."
        note = note if self._lines else "There is no micro level to draw."
        return sheet(self._canvas, self._projection.width, self._projection.height, title, note)

    def _tracks(self) -> None:
        style = "track" if self._is_detailed else "track thin"
        if len(self._lines) > _MOST_NAMED_ELEMENTS:
            self._draw(style, "".join(path_data(line.points) for line in self._lines.values()))
            return
        for name, line in self._lines.items():
            element = self._railway.layout.elements[name]
            length = "length unknown" if element.length is None else metres(element.length)
            label = element.record.label() if element.record else None
            self._draw(
                style, path_data(line.points), ", ".join(filter(None, (name, label, length))), name
            )
            if self._is_detailed:
                self._canvas.occupy_line(line.points)

    def _joints(self) -> None:
        previous = ""
        for name, part in self._railway.parts.items():
            at = min(part.starts_at, part.ends_at)
            if at and (pose := self._pose(part.whole, at)):
                self._mark(
                    "joint", symbols.circle(pose, 3), pose, f"joint of {previous} and {name}"
                )
            previous = name
        for port, junction in self._railway.layout.junctions.items():
            is_plain = len(junction) == 2 and port == junction[0]
            is_plain &= all(self._railway.layout.elements[p.element].length != 0 for p in junction)
            if is_plain and (pose := self._pose(port.element, port.number)):
                title = f"joint of {port.element} and {junction[1].element}, not dissolved"
                self._draw("kept", symbols.tick(pose), title)
        for element in self._railway.micro_elements():
            if element.length == 0 and (pose := self._pose(element.name, 0.5)):
                self._mark(
                    "boundary", symbols.square(pose), pose, f"boundary element {element.name}"
                )

    def _mark(self, style: str, data: str, pose: Pose, title: str, name: str = "") -> None:
        self._draw(style, data, title, name)
        self._canvas.occupy(around(pose, 5, 5))

    def _platforms(self) -> None:
        for entity in self._entities("platformEdge"):
            for piece in self._pieces(entity):
                offset = piece.begin_offset or piece.end_offset
                right = {"left": -10, "right": 10}.get((offset and offset.side) or "", 0)
                steps = (piece.begin + (piece.end - piece.begin) * step / 8 for step in range(9))
                points = [p.at(0, right) for at in steps if (p := self._pose(piece.element, at))]
                # With no side stated, it lies under the track.
                self._draw("platform", path_data(points), _title(entity), entity.name or "")
                self._canvas.shapes.insert(0, self._canvas.shapes.pop())
                self._canvas.occupy_line(points)

    def _devices(self) -> Iterator[tuple[str, str, Anchors]]:
        for entity in self._railway.entities:
            device = self._railway.devices.get(entity.name or "")
            if device is None:
                continue
            places = [Piece(port.element, port.number, port.number) for port in device.ports]
            piece = next(
                (p for p in places + self._pieces(entity) if p.element in self._lines), None
            )
            if piece is None or not (pose := self._pose(piece.element, piece.begin)):
                continue
            title, name = _title(entity, device.kind), entity.name or ""
            if device.kind == "buffer stop":
                data = symbols.buffer_stop(pose if piece.begin > 0.5 else pose.turned())
                self._mark("buffer", data, pose, title, name)
                continue
            if device.kind == "turnout":
                self._mark("switch", symbols.circle(pose, 4), pose, title, name)
            else:
                self._mark("crossing", symbols.diamond(Pose(pose.x, pose.y)), pose, title, name)
            if label := entity.label():
                ways = product((9, 15), _AROUND)
                yield label, "switch-name", [((pose.x, pose.y + r * d[1]), d) for r, d in ways]

    def _signals(self) -> Iterator[tuple[str, str, Anchors]]:
        for entity in self._entities("signalIS", "signal"):
            for piece in self._pieces(entity):
                pose = self._pose(piece.element, piece.begin)
                assert pose
                directed = piece.direction in ("normal", "reverse")
                stated = piece.begin_offset and piece.begin_offset.side
                sign = {"left": -1, "right": 1}.get(stated or "", 0)
                if piece.direction == "reverse":
                    pose, sign = pose.turned(), -sign
                # With no side stated, it is drawn on the driver's right.
                options = [(sign or 1) * distance for distance in (12, 23, 34)]
                heads = {right: around(pose.at(8 * directed, right), 5, 3) for right in options}
                right = next((r for r in options if self._canvas.is_free(heads[r])), options[0])
                title = _title(entity, "signal") + f", {piece.direction or 'no direction'}"
                self._draw(
                    "signal",
                    symbols.signal(pose, right, directed=directed),
                    title,
                    entity.name or "",
                )
                self._canvas.occupy(heads[right])
                self._canvas.occupy_line([pose.at(0, 0), pose.at(0, right)])
                if label := entity.label():
                    out = math.copysign(1, right)
                    yield (
                        label,
                        "signal-name",
                        [
                            (pose.at(-5, right), (-pose.dx, -pose.dy)),
                            (pose.at(18, right), (pose.dx, pose.dy)),
                            (pose.at(6, right + 7 * out), (-pose.dy * out, pose.dx * out)),
                        ],
                    )

    def _stations(self) -> None:
        sections: dict[str, list[Piece]] = {}
        for section in self._entities("crossSection"):
            for target in section.targets("ocpRef"):
                sections.setdefault(target, []).extend(self._pieces(section))
        for entity in self._entities("operationalPoint", "ocp"):
            name = entity.name or ""
            locations = [self._railway.locations[own] for own in entity.locations]
            area = [piece for location in locations for piece in location.pieces]
            area += (p for own in locations for on in own.on for p in self._places.pieces(on))
            centres = self._middles(self._pieces(entity) or sections.get(name) or area)
            if not centres:
                continue
            x, y = fmean(pose.x for pose in centres), fmean(pose.y for pose in centres)
            nearby = [pose.y for pose in centres + self._middles(area) if abs(pose.x - x) < 100]
            top, bottom = min(nearby, default=y), max(nearby, default=y)
            anchors: Anchors = [((x, top - gap), (0, -1)) for gap in range(36, 120, 12)]
            anchors += (((x, bottom + gap), (0, 1)) for gap in range(36, 120, 12))
            if all(abs(pose.dy) > 0.9 for pose in centres):
                anchors[:0] = [((x - 24, y), (-1, 0)), ((x + 24, y), (1, 0))]
            self._canvas.label(entity.label() or name, "station-name", 17, anchors)

    def _middles(self, pieces: list[Piece]) -> list[Pose]:
        poses = (self._pose(piece.element, (piece.begin + piece.end) / 2) for piece in pieces)
        return [pose for pose in poses if pose]

    def _element_names(self) -> None:
        for name in self._lines:
            if self._railway.layout.elements[name].length != 0 and (pose := self._pose(name, 0.5)):
                anchors = [(pose.at(0, 7 * s), (-pose.dy * s, pose.dx * s)) for s in (-1, 1)]
                self._canvas.label(name, "element-name", 10, anchors)

    def _findings(self, findings: Sequence[Finding]) -> None:
        relations = {relation.name: relation for relation in self._railway.relations}
        spots: dict[Point, list[str]] = {}
        for finding in findings:
            if finding.id is None or finding.severity == "info":
                continue
            name = name_of(finding.id)
            pieces = self._places.pieces(relations[name].a if name in relations else name)
            for piece in pieces[:1]:
                at = (piece.begin + piece.end) / 2
                if name in relations and relations[name].end_a is not None and not pieces[1:]:
                    part = self._railway.parts.get(relations[name].a)
                    at = float(relations[name].end_a or 0)
                    at = part.at(at) if part else at
                if pose := self._pose(piece.element, at):
                    spots.setdefault((round(pose.x), round(pose.y)), []).append(str(finding))
        for spot, messages in spots.items():
            more = f" (and {len(messages) - 1} more here)" if messages[1:] else ""
            self._draw("finding", symbols.circle(spot, 11), messages[0] + more)

    def _entities(self, *kinds: str) -> list[Entity]:
        return [entity for entity in self._railway.entities if entity.kind in kinds]

    def _pieces(self, entity: Entity) -> list[Piece]:
        return [p for p in self._places.pieces(entity.name or "") if p.element in self._lines]

    def _points(self, piece: Piece) -> Sequence[Point]:
        low, high = sorted((piece.begin, piece.end))
        line = self._lines.get(piece.element)
        return stretch(line, low, high).points if line and low < high else ()

    def _pose(self, element: str, at: float) -> Pose | None:
        line = self._lines.get(element)
        if line is None:
            return None
        here, behind, ahead = (
            point_at(line.points, line.along, min(max(at + step, 0), 1))
            for step in (0, -1e-7, 1e-7)
        )
        distance = math.dist(behind, ahead)
        if not distance:
            return Pose(here[0], here[1])
        return Pose(
            here[0], here[1], (ahead[0] - behind[0]) / distance, (ahead[1] - behind[1]) / distance
        )


def _title(entity: Entity, kind: str = "platform edge") -> str:
    label = entity.label()
    return f"{kind} {label} ({entity.name})" if label else f"{kind} {entity.name}"
