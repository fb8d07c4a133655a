"""Generate railML 3.2: a connected network of any size, or a shape that defeats naive algorithms.

python benchmarks/generate.py SHAPE SIZE OUTPUT

`SHAPES` lists the shapes. Those that begin with `west-` and `east-` are pairs to be merged, and
those that begin with `old-` and `new-` are pairs for `diff`.
"""

import random
import sys
from collections import defaultdict
from functools import partial
from itertools import pairwise
from pathlib import Path

End = tuple[str, int]

METRES_PER_DEGREE = 111_000
_LISTS = {
    "topology": ("netElements", "netRelations", "networks"),
    "functionalInfrastructure": (
        *("borders", "bufferStops", "operationalPoints", "platformEdges", "signalsIS", "speeds"),
        *("switchesIS", "tracks", "trainDetectionElements"),
    ),
}


def tag(kind: str, /, *children: str, **attributes: object) -> str:
    """Return an element, indented as exporters do it."""
    start = kind + "".join(f' {key}="{value}"' for key, value in attributes.items())
    if not children:
        return f"<{start}/>"
    return f"<{start}>\n  " + "\n".join(children).replace("\n", "\n  ") + f"\n</{kind}>"


def on_map(east: float, north: float) -> str:
    """Return the point that lies some metres from where the equator meets the prime meridian."""
    x, y = (round(metres / METRES_PER_DEGREE, 9) for metres in (east, north))
    return tag("geometricCoordinate", positioningSystemRef="gps", x=x, y=y)


class Builder:
    """Gathers the objects of one file."""

    def __init__(self) -> None:
        self.random = random.Random(1)
        self.lists: dict[str, list[str]] = defaultdict(list)
        self.mileage: dict[str, tuple[float, float]] = {}
        self.levels: dict[str, list[str]] = defaultdict(list)

    def element(
        self, start: float, length: float, *, reverse: bool = False, north: float | None = None
    ) -> tuple[End, End]:
        """Add a net element, and return its ends in the order of the mileage.

        With `north`, it is on the map: so many metres north, with its mileage as metres east.
        """
        name = f"ne_{len(self.mileage)}"
        self.mileage[name] = (start + length, start) if reverse else (start, start + length)
        points = [
            tag(
                "intrinsicCoordinate",
                self.measure(name, end * length),
                *([] if north is None else [on_map(self.mileage[name][end], north)]),
                id=f"{name}_ic{end}",
                intrinsicCoord=end,
            )
            for end in (0, 1)
        ]
        system = tag("associatedPositioningSystem", *points, id=f"{name}_aps")
        self.lists["netElements"].append(tag("netElement", system, id=name, length=length))
        self.levels["Micro"].append(name)
        return (name, int(reverse)), (name, int(not reverse))

    def length(self, name: str) -> float:
        return round(abs(self.mileage[name][1] - self.mileage[name][0]), 3)

    def measure(self, name: str, pos: float, kind: str = "linearCoordinate", **more: str) -> str:
        begin, end = self.mileage[name]
        value = round(begin + pos if end > begin else begin - pos, 3)
        return tag(kind, measure=value, positioningSystemRef="lps", **more)

    def relation(self, a: End, b: End, navigability: str = "Both") -> str:
        name = f"nr_{len(self.lists['netRelations'])}"
        ends = tag("elementA", ref=a[0]), tag("elementB", ref=b[0])
        self.lists["netRelations"].append(
            tag(
                "netRelation",
                *ends,
                id=name,
                navigability=navigability,
                positionOnA=a[1],
                positionOnB=b[1],
            )
        )
        self.levels["Micro"].append(name)
        return name

    def composite(self, parts: list[str]) -> str:
        name = f"ne_ms_{len(self.levels['Meso'])}"
        collection = tag(
            "elementCollectionUnordered",
            *(tag("elementPart", ref=p) for p in parts),
            id=f"{name}_ecu",
        )
        self.lists["netElements"].append(tag("netElement", collection, id=name))
        self.levels["Meso"].append(name)
        return name

    def entity(
        self, plural: str, kind: str, location: str, *children: str, **attributes: object
    ) -> None:
        name = f"{kind[:3]}{len(self.lists[plural])}_{plural[-3:]}"
        label = tag("name", language="en", name=f"{kind[0].upper()}{len(self.lists[plural])}")
        designator = tag(
            "designator", entry=f"AST-{self.random.randrange(10**6):06}", register="_Assets"
        )
        children = (label, location.replace("OWNER", name), designator, *children)
        self.lists[plural].append(tag(kind, *children, id=name, **attributes))

    def spot(self, name: str, pos: float, direction: str = "both", **side: str) -> str:
        measure = self.measure(name, pos, **side)
        return tag(
            "spotLocation",
            measure,
            applicationDirection=direction,
            id="OWNER_sloc",
            netElementRef=name,
            pos=pos,
        )

    def path(self, entries: list[End]) -> str:
        """Return a linear location over whole elements, its pieces shuffled."""
        pieces = []
        for name, end in entries:
            begin, finish = (self.length(name), 0) if end else (0, self.length(name))
            bounds = (
                self.measure(name, begin, "linearCoordinateBegin"),
                self.measure(name, finish, "linearCoordinateEnd"),
            )
            pieces.append(
                tag(
                    "associatedNetElement",
                    *bounds,
                    netElementRef=name,
                    posBegin=begin,
                    posEnd=finish,
                )
            )
        self.random.shuffle(pieces)
        return tag("linearLocation", *pieces, applicationDirection="both", id="OWNER_lloc")

    def turnout(self, toe: End, left: End, right: End) -> None:
        self.relation(left, right, "None")
        branches = (
            tag(f"{side}Branch", branchingSpeed=60, netRelationRef=self.relation(toe, end))
            for side, end in (("left", left), ("right", right))
        )
        spot = self.spot(toe[0], toe[1] * self.length(toe[0]))
        self.entity("switchesIS", "switchIS", spot, *branches, type="ordinarySwitch")

    def chain(self, start: float, lengths: list[float]) -> list[tuple[End, End]]:
        """Add elements in a row, some of them reversed."""
        row = []
        for length in lengths:
            row.append(self.element(start, length, reverse=self.random.random() < 0.2))
            start += length
        for before, after in pairwise(row):
            self.relation(before[1], after[0])
        return row

    def equip(self, row: list[tuple[End, End]]) -> None:
        """Give a row of elements a track, a speed, signals and axle counters."""
        entries = [first for first, _ in row]
        self.entity("tracks", "track", self.path(entries), type="mainTrack")
        self.entity(
            "speeds",
            "speedSection",
            self.path(entries),
            maxSpeed=self.random.choice([60, 120, 160]),
        )
        for name, _ in entries:
            for share, direction, side in ((0.1, "reverse", "left"), (0.9, "normal", "right")):
                pos = round(share * self.length(name), 3)
                spot = self.spot(name, pos, direction, lateralSide=side)
                self.entity(
                    "signalsIS", "signalIS", spot, tag("isTrainMovementSignal"), isSwitchable="true"
                )
                self.entity(
                    "trainDetectionElements",
                    "trainDetectionElement",
                    self.spot(name, pos),
                    type="axleCounter",
                )

    def write(self, target: Path) -> None:
        levels = (
            tag(
                "level",
                *(tag("networkResource", ref=name) for name in names),
                descriptionLevel=level,
                id=level,
            )
            for level, names in self.levels.items()
        )
        self.lists["networks"].append(tag("network", *levels, id="network"))
        system = tag(
            "linearPositioningSystem", id="lps", linearReferencingMethod="absolute", units="metres"
        )
        groups = (
            tag(group, *(tag(name, *self.lists[name]) for name in names if self.lists[name]))
            for group, names in _LISTS.items()
        )
        systems = [tag("linearPositioningSystems", system)]
        if any("geometricCoordinate" in element for element in self.lists["netElements"]):
            on_earth = tag("geometricPositioningSystem", id="gps", crsDefinition="EPSG:4326")
            systems.insert(0, tag("geometricPositioningSystems", on_earth))
        common = tag("common", tag("positioning", *systems), id="common")
        infrastructure = tag("infrastructure", *groups, id="infrastructure")
        document = tag(
            "railML",
            common,
            infrastructure,
            xmlns="https://www.railml.org/schemas/3.2",
            version="3.2",
        )
        target.write_text(document, encoding="utf-8")


def country(builder: Builder, stations: int) -> None:
    """Stations with a loop and a siding, on lines that branch off one another's sidings."""
    draw = builder.random
    sidings: list[tuple[End, float]] = []
    previous: tuple[End, float] | None = None
    for number in range(stations):
        if previous and number % 20 == 0:
            previous = sidings.pop(draw.randrange(len(sidings)))
        start = previous[1] if previous else 0.0
        lengths = [round(draw.uniform(300, 3000), 1) for _ in range(draw.randint(2, 5))]
        line = builder.chain(start, lengths)
        if previous:
            builder.relation(previous[0], line[0][0])
        start, loop = round(start + sum(lengths), 1), draw.randrange(400, 800)
        throat, main, side = (
            builder.element(start, 150),
            *(builder.element(start + 150, loop) for _ in "12"),
        )
        middle = builder.element(start + 150 + loop, 60)
        out, siding = (builder.element(start + 210 + loop, 200) for _ in "12")
        builder.relation(line[-1][1], throat[0])
        builder.turnout(throat[1], main[0], side[0])
        builder.turnout(middle[0], side[1], main[1])
        builder.turnout(middle[1], out[0], siding[0])
        for row in (line, [throat, main, middle, out], [side]):
            builder.equip(row)
        for track in (main, side):
            builder.entity("platformEdges", "platformEdge", builder.path([track[0]]), height=0.76)
        builder.composite([ends[0][0] for ends in line])
        station = builder.composite(
            [ends[0][0] for ends in (throat, main, side, middle, out, siding)]
        )
        area = tag(
            "areaLocation", tag("associatedNetElement", netElementRef=station), id="OWNER_aloc"
        )
        builder.entity("operationalPoints", "operationalPoint", area)
        previous = out[1], start + 410 + loop
        sidings.append((siding[1], previous[1]))
    for (name, _), _ in sidings:
        builder.entity("bufferStops", "bufferStop", builder.spot(name, 200, "normal"))


def chain(builder: Builder, parts: int) -> None:
    """One track in very many parts."""
    builder.chain(0, [10] * parts)


def pieces(builder: Builder, count: int) -> None:
    """One location of very many shuffled pieces, which a siding at every joint keeps apart."""
    row = [builder.element(10 * number, 10) for number in range(count)]
    for number, (before, after) in enumerate(pairwise(row), 1):
        builder.turnout(before[1], after[0], builder.element(10 * number, 5)[0])
    builder.entity("speeds", "speedSection", builder.path([first for first, _ in row]), maxSpeed=80)


def yard(builder: Builder, ports: int) -> None:
    """One composite in which each of half the ports leads to each of the others."""
    neck = builder.element(0, 50)
    for stem in neck:
        for _ in range(ports // 2 - 1):
            onward, track = builder.element(0, 30), builder.element(0, 700)
            builder.turnout(stem, onward[0], track[0])
            stem = onward[1]
    builder.composite(list(builder.mileage))


def open_ends(builder: Builder, tracks: int, *, side: str, at_one_border: bool) -> None:
    """Parallel tracks that end on one line, which the tracks of the other side begin on."""
    start, pos = (0, 100) if side == "west" else (100, 0)
    for number in range(tracks):
        (name, _), _ = builder.element(start, 100, north=4 * number)
        if at_one_border:
            designator = tag("designator", register="_Borders", entry="X")
            spot = builder.spot(name, pos).replace("OWNER", f"border{number}")
            builder.lists["borders"].append(tag("border", spot, designator, id=f"border{number}"))


def crowd(builder: Builder, count: int, *, id_prefix: str) -> None:
    """Very many like objects without names, all at one spot."""
    (element, _), _ = builder.element(0, 400)
    for number in range(count):
        name = f"{id_prefix}{number}"
        spot = builder.spot(element, 100).replace("OWNER", name)
        builder.lists["trainDetectionElements"].append(tag("trainDetectionElement", spot, id=name))


SHAPES = {"country": country, "chain": chain, "pieces": pieces, "yard": yard}
for _state in ("old", "new"):
    SHAPES[f"{_state}-crowd"] = partial(crowd, id_prefix=_state)
for _side in ("west", "east"):
    SHAPES[f"{_side}-ends"] = partial(open_ends, side=_side, at_one_border=False)
    SHAPES[f"{_side}-border"] = partial(open_ends, side=_side, at_one_border=True)


def generate(shape: str, size: int, target: Path) -> None:
    """Write one file. The same arguments give the same bytes."""
    builder = Builder()
    SHAPES[shape](builder, size)
    builder.write(target)


if __name__ == "__main__":
    generate(sys.argv[1], int(sys.argv[2]), Path(sys.argv[3]))
