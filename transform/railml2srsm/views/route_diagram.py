"""A route as a line diagram: distance across, with its objects, speeds and gradients."""

from collections.abc import Sequence
from itertools import accumulate, pairwise
from statistics import median

from railml2srsm.model.kinds import PLATFORM_EDGE, SIGNAL, STATION
from railml2srsm.query.railway_index import RailwayIndex
from railml2srsm.query.track_objects import PassedObject
from railml2srsm.query.ways import Way
from railml2srsm.text import format_metres, format_number, plural
from railml2srsm.views.plan import symbols
from railml2srsm.views.plan.canvas import Anchors, Canvas, around, attributes, path_data
from railml2srsm.views.plan.sheet import distance, round_below, sheet
from railml2srsm.views.plan.symbols import SYMBOLS, Pose, titled
from railml2srsm.views.table_formats import Table

_LEAST_WIDTH, _CLUSTERED_WIDTH, _MOST_WIDTH, _PER_OBJECT = 760, 1300, 4000, 22
_HEIGHTS = {"speed": 84, "gradient": 44}
_SIDES = {"left": -1, "right": 1}


def draw_diagram(
    railway_index: RailwayIndex, way: Way, objects: Table, speeds: Table, gradients: Table
) -> str:
    """Return the diagram as SVG. The train runs from left to right, so its left is above."""
    passed = (PassedObject(*row) for row in objects.rows)
    rows = [(met, style) for met in passed if (style := _style(railway_index, met))]
    width = _width([met for met, style in rows if style != "detector"], way.length)
    diagram = _Diagram(railway_index, width, way.length or 0)
    diagram.line(way, rows)
    y = 70.0
    note = "The train runs from left to right. Pale signals are for the other direction."
    if way.length:
        y = diagram.band("speed", "km/h", speeds, y)
        y = diagram.band("gradient", "‰", gradients, y)
        diagram.axis(y)
    else:
        length = "unknown" if way.length is None else "0"
        note += f" The length is {length}, so the objects are only shown in their order."
    if diagram.left_out:
        note += f" There is no room for {plural(diagram.left_out, 'object')}; see .objects()."
    return sheet(diagram.canvas, (width, 0), "Line diagram of the route", note)


def _width(objects: Sequence[PassedObject], length: float | None) -> int:
    """Return the pixels for all objects, and somewhat more if they stand in clusters."""
    gaps = [b - a for a, b in pairwise(sorted({met.metres or 0 for met in objects}))]
    wanted = _PER_OBJECT * length / median(gaps) if gaps and length else 0
    least = min(max(wanted, _LEAST_WIDTH), _CLUSTERED_WIDTH)
    return round(min(max(_PER_OBJECT * len(objects), least), _MOST_WIDTH))


def _style(railway_index: RailwayIndex, met: PassedObject) -> str | None:
    if device := railway_index.railway.devices.get(met.id):
        return symbols.device_style(device.kind)
    if met.type in SIGNAL:
        return symbols.signal_style(railway_index.signal_kinds.get(met.id))
    if met.type in (*STATION, "crossSection"):
        return "station"
    return "platform" if met.type in PLATFORM_EDGE else symbols.EQUIPMENT.get(met.type)


class _Diagram:
    def __init__(self, railway_index: RailwayIndex, width: int, length: float) -> None:
        self._railway_index, self._width, self._length = railway_index, width, length
        self.canvas, self.left_out = Canvas(), 0
        self._names: list[tuple[str, str, Anchors]] = []
        self._station = ""
        self._used: set[tuple[str, int]] = set()

    def _x(self, at: float | None) -> float:
        return (at or 0) * self._width / self._length

    def _has_room(self, kind: str, x: float, pixels: int) -> bool:
        """Take a slot, so that however long a route is, its picture stays small."""
        slot = kind, int(x // pixels)
        is_free = slot not in self._used
        self._used.add(slot)
        return is_free

    def line(self, way: Way, rows: Sequence[tuple[PassedObject, str]]) -> None:
        canvas, ends = self.canvas, [(0, 0), (self._width, 0)]
        canvas.path("track", path_data(ends))
        canvas.occupy_line(ends)
        runs = accumulate(move.metres or 0 for move in way.moves)
        for move, at in zip(way.moves, runs, strict=True):
            if move.reverses and self._length:
                pose = Pose(self._x(at), 48)
                canvas.path(
                    "reversal", SYMBOLS["reversal"][1](pose), f"reversal at {format_metres(at)}"
                )
                canvas.path("bar", pose.trace((0, -9), (0, -48)), beneath=True)
                canvas.occupy(around(pose, 8, 9))
        is_crowded = len(rows) * _PER_OBJECT > 2 * _MOST_WIDTH
        # Signals that face the train come before the others, and get the nearest places.
        for index, (met, style) in sorted(
            enumerate(rows), key=lambda row: (row[1][1].startswith("signal"), not row[1][0].facing)
        ):
            x = self._x(met.metres) if self._length else (index + 0.5) * self._width / len(rows)
            end = self._x(met.end) if self._length and met.end else x
            if is_crowded and not self._has_room(style[:6], x, 24):
                self.left_out += 1
            else:
                self._object(met, style, x, end)
        order = ("signal-name", "station-name", "switch-name")
        for text, style, anchors in sorted(self._names, key=lambda name: order.index(name[1])):
            canvas.label(text, style, anchors)

    def _object(self, met: PassedObject, style: str, x: float, end: float) -> None:
        canvas, pose, names = self.canvas, Pose(x, 0), attributes(id=met.id)
        if style == "station":
            entities = self._railway_index.places.catalogue.entities
            stations = (entities.get(name) for name in entities[met.id].targets("ocpRef"))
            text = next((own.label() for own in stations if own), None) or met.name or met.id
            anchors = [(((x + end) / 2, -gap), (0, -1)) for gap in (48, 70)]
            if text != self._station:  # railML 2 has a station and its cross section.
                self._names.append((text, "station-name", anchors))
            self._station = text
            return
        is_signal = style.startswith("signal")
        words = [
            titled(SYMBOLS[style][0], met.id, met.name),
            met.metres is not None and f"at {format_metres(met.metres)}",
            is_signal and ("facing" if met.facing else "for the other direction"),
            f"on the {met.side}" if met.side else is_signal and "side not stated",
            met.branch and f"passed {met.branch}",
        ]
        title, side = ", ".join(word for word in words if word), _SIDES.get(met.side or "", 0)
        if is_signal:
            pose, side = (pose, side) if met.facing else (pose.turned(), -side)
            right, places = symbols.stand(canvas, pose, side or 1)
            names += "" if met.facing else ' opacity=".5"'
            canvas.path(style, symbols.signal(style, pose, right), title, names)
            self._names += [(met.name, "signal-name", places)] if met.name else []
        elif style == "platform":
            points = [(x - 4 * (end - x < 8), 10 * side), (max(end, x + 4), 10 * side)]
            canvas.path(style, path_data(points), title, names, beneath=True)
            canvas.occupy_line(points)
        else:
            if style == "switch" and met.branch in _SIDES:
                # Left and right are seen from the toe, and the leg not taken has the other hand.
                toe = pose if met.facing else pose.turned()
                leg = toe.trace((0, 0), (14, -8 * _SIDES[met.branch]))
                canvas.path("leg", leg, beneath=True)
            pose = pose.turned() if style == "buffer" and x < self._width / 2 else pose
            canvas.path(style, SYMBOLS[style][1](pose), title, names, beneath=style == "detector")
            canvas.occupy(around(pose, 5, 8))
            if met.name and style in ("switch", "crossing"):
                places = Pose(x, 0).beside(-12, 12, -24, 24, -36, 36)
                self._names.append((met.name, "switch-name", places))

    def band(self, name: str, unit: str, table: Table, top: float) -> float:
        """Draw a profile as steps above and below 0, and return where the next may begin."""
        rows = (dict(zip(table.columns, row, strict=True)) for row in table.rows)
        steps = [(row, row["value"]) for row in rows]
        if not steps:
            return top
        canvas, values = self.canvas, [0, *(value for _, value in steps)]
        factor = _HEIGHTS[name] / (max(values) - min(values) or 1)
        zero = top + 14 + max(values) * factor
        canvas.path("grid", path_data([(0, zero), (self._width, zero)]))
        canvas.label(f"{name}, {unit}", "heading", [((-14, zero - 6), (-1, 0))])
        drawn = []
        for row, value in steps:
            left, right, y = self._x(row["start"]), self._x(row["end"]), zero - value * factor
            if right - left < 3 and not self._has_room(f"{name} {y // 8}", left, 6):
                continue
            right = max(right, left + 1)
            span = f"from {format_metres(row['start'])} to {format_metres(row['end'])}"
            title = f"{format_number(value)} {unit} {span}" + (
                f" for {own}" if (own := row.get("profile")) else ""
            )
            canvas.path(name, path_data([(left, y), (right, y)]), title, attributes(id=row["id"]))
            canvas.occupy_line([(left, y), (right, y)])
            drawn.append((value, left, right, y))
        # As one shape, it is no darker where several speed profiles overlap.
        area = (path_data([(a, zero), (a, y), (b, y), (b, zero)]) for _, a, b, y in drawn)
        canvas.path(f"{name} area", "".join(area), beneath=True)
        for value, left, right, y in drawn:
            if right - left > 6 and self._has_room(f"{name} {value}", (left + right) / 2, 60):
                text = "+" * (name == "gradient" and value > 0) + format_number(round(value, 1))
                xs = [left + share * (right - left) for share in (0.5, 0.25, 0.75)]
                sides = (-1, 1) if value >= 0 else (1, -1)
                canvas.label(text, "value", [((x, y + 3.1 * s), (0, s)) for s in sides for x in xs])
        return zero - min(values) * factor + (28 if min(values) < 0 else 14)

    def axis(self, y: float) -> None:
        """Draw the distance from the start."""
        step = round_below(self._length * 190 / self._width)
        self.canvas.path("bar", path_data([(0, y), (self._width, y)]))
        for at in (self._length, *(n * step for n in range(int(self._length / step) + 1))):
            x, text = self._x(at), distance(round(at) if at > 100 else at)
            if self.canvas.label(text, "value", [((x, y + 7), (0, 1))]):
                self.canvas.path("bar", path_data([(x, y), (x, y + 5)]))
                self.canvas.path("grid faint", path_data([(x, 0), (x, y)]), beneath=True)
