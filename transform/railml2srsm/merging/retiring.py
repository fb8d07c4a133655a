"""Keeps the elements of a file on record that are no tracks any more, since a merge has cut them.

1. Such an element becomes an ordinary object with a linear location, on the tracks that stand for
   it. `sameTrackAs` links it to the elements of other sources among those.
2. The keeper of shared track gets the mileage of the copy too, and its line if it has none.
3. The relations of the file are restated for the elements that now have their ports.
4. A composite loses its parts that are copies. It gets their keepers instead, if those are in no
   composite of its level. One that has no parts left is retired, with an area.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace as replace_fields

from msgspec.structs import replace

from railml2srsm.findings import FindingLog
from railml2srsm.merging.cutting import on_part, parts_of
from railml2srsm.merging.images import Image
from railml2srsm.mileage.runs import reversed_runs, runs_between
from railml2srsm.model.elements import Element, Relation
from railml2srsm.model.entities import SAME_TRACK_AS, Entity, Fact, Reference
from railml2srsm.model.geometry import Geometry, line_between
from railml2srsm.model.locations import Bounds, Location, MileageRun, Piece
from railml2srsm.model.precision import NOISE
from railml2srsm.model.sources import NO_SOURCE, SourceIndex
from railml2srsm.text import format_metres
from railml2srsm.topology.description import Description
from railml2srsm.topology.layout import SAME_PLACE_METRES
from railml2srsm.topology.levels import Composite, extents_of
from railml2srsm.topology.relocation import normalize_pieces

ImagesByElement = dict[str, list[Image]]
"""For each retired element of a file: where it lies on the elements of the files that stay."""


def images_on_files(path: Location, network: Description) -> list[Image]:
    """Return where an element lies on the elements of the files, given its new location."""
    elements = network.layout.elements
    sizes = [
        abs(piece.end - piece.begin) * (elements[piece.element].length or 1)
        for piece in path.pieces
    ]
    total, reached = sum(sizes), 0.0
    images = []
    for piece, size in zip(path.pieces, sizes, strict=True):
        if size == 0:
            continue
        whole = Image(
            reached / total, (reached + size) / total, piece.element, piece.begin, piece.end
        )
        reached += size
        low, high = sorted((piece.begin, piece.end))
        for name, part in parts_of(piece.element, network):
            begin, end = max(part.low, low), min(part.high, high)
            if (
                begin < end
                and network.layout.metres_apart(piece.element, begin, end) > SAME_PLACE_METRES
            ):
                begin, end = (end, begin) if whole.is_reversed else (begin, end)
                bounds = whole.from_target(begin), whole.from_target(end)
                images.append(Image(*bounds, name, on_part(part, begin), on_part(part, end)))
    return sorted(images)


def as_object(
    element: Element, location: str, standing_for_it: Iterable[str], sources: SourceIndex
) -> Entity:
    """Return the object that a retired element becomes."""
    record = element.record or Entity(element.name, "netElement")
    keepers = {name for name in standing_for_it if sources.of(name) != sources.of(element.name)}
    links: list[Fact] = [(SAME_TRACK_AS, Reference(name)) for name in sorted(keepers)]
    return replace(record, facts=(*record.facts, *links), locations=(*record.locations, location))


def hand_over_surveys(
    network: Description, old: Description, images: ImagesByElement, sources: SourceIndex
) -> None:
    """Apply rule 2 to the tables of `network`, in place."""
    for name, of_element in images.items():
        for image in of_element:
            if sources.of(image.target) == sources.of(name):
                continue
            mileage = network.mileage[image.target] = dict(network.mileage.get(image.target, {}))
            for system, runs in old.mileage.get(name, {}).items():
                if moved := _runs_on_target(runs, image):
                    mileage[system] = sorted([*mileage.get(system, ()), *moved])
            is_whole = abs(image.end - image.begin) >= 1 - NOISE
            if is_whole and not network.geometries.get(image.target):
                lines = (line for line in old.geometries.get(name, ()) if line.intrinsics)
                network.geometries[image.target] = [_line_on_target(line, image) for line in lines]


def _runs_on_target(runs: list[MileageRun], image: Image) -> list[MileageRun]:
    cut = runs_between(runs, image.low, image.high)
    low, high = sorted((image.begin, image.end))
    return [
        replace(run, begin=low + run.begin * (high - low), end=low + run.end * (high - low))
        for run in (reversed_runs(cut) if image.is_reversed else cut)
    ]


def _line_on_target(line: Geometry, image: Image) -> Geometry:
    cut = line_between(line, image.low, image.high)
    if not image.is_reversed:
        return cut
    intrinsics = tuple(1 - at for at in reversed(cut.intrinsics))
    return replace(cut, points=cut.points[::-1], intrinsics=intrinsics)


def restate_relations(network: Description, images: ImagesByElement) -> Description:
    """Apply rule 3. A relation that lies inside an element now stays only as an object."""

    def new_end(element: str, number: int | None) -> tuple[str, int | None]:
        if number is None or not images.get(element):
            return element, number
        image = images[element][0 if number == 0 else -1]
        at = image.begin if number == 0 else image.end
        is_at_port = min(at, 1 - at) <= NOISE
        return (image.target, round(at)) if is_at_port else (element, number)

    relations = []
    restated: dict[str | None, Relation] = {}
    for relation in network.relations:
        (a, end_a), (b, end_b) = (
            new_end(relation.a, relation.end_a),
            new_end(relation.b, relation.end_b),
        )
        if a in network.original_elements and b in network.original_elements:
            relations.append(replace(relation, a=a, end_a=end_a, b=b, end_b=end_b))
            if relations[-1] != relation:
                restated[relation.name] = relations[-1]
    entities = [
        _with_ends(entity, restated[entity.name]) if entity.name in restated else entity
        for entity in network.entities
    ]
    return replace_fields(network, relations=relations, entities=entities)


def _with_ends(record: Entity, relation: Relation) -> Entity:
    ends: dict[str, Reference | float] = {
        "elementA": Reference(relation.a),
        "elementB": Reference(relation.b),
    }
    for key, number in (("positionOnA", relation.end_a), ("positionOnB", relation.end_b)):
        if number is not None:
            ends[key] = float(number)
    return replace(record, facts=tuple((key, ends.get(key, value)) for key, value in record.facts))


class Regrouping:
    """The composites after some of their parts were retired, by rule 4."""

    def __init__(
        self, old: Description, images: ImagesByElement, remnants_of: dict[str, list[str]]
    ) -> None:
        self._old = old
        self._images = images
        self._remnants_of = remnants_of
        self._covered = {
            (composite.element.level, name)
            for composite in old.levels.composites.values()
            for member in composite.extent
            for name in remnants_of.get(member, [member])
        }
        self._parts: dict[str, tuple[str, ...]] = {}
        self.reshaped = {
            name
            for name, composite in old.levels.composites.items()
            if not composite.extent.isdisjoint(remnants_of)
        }
        """The composites whose parts have changed, be they gone or not."""
        for name in sorted(self.reshaped):
            self._parts_of(name)
        self.gone = {name for name in self.reshaped if not self._parts[name]}

    def composites(self, originals: dict[str, Element]) -> dict[str, Composite]:
        """Return the composites that stay. Those that are reshaped have no ports yet."""
        staying = {
            name: composite
            for name, composite in self._old.levels.composites.items()
            if name not in self.gone
        }
        elements = {name: composite.element for name, composite in staying.items()}
        for name in self.reshaped - self.gone:
            element = elements[name]
            in_order = [new for part in element.ordered_parts for new in self._in_place_of(part)]
            parts = self._parts[name]
            elements[name] = replace(
                element, parts=parts, ordered_parts=tuple(in_order), length=None
            )
        extents = extents_of(originals | elements)
        for name in self.reshaped - self.gone:
            is_stand_in = staying[name].is_stand_in
            staying[name] = Composite(elements[name], extents[name], (), is_stand_in)
        return staying

    def keepers_of(self, name: str) -> set[str]:
        """Return the elements of the files that stand for a composite that is gone."""
        extent = self._old.levels.composites[name].extent
        return {image.target for member in extent for image in self._images.get(member, ())}

    def _parts_of(self, name: str) -> tuple[str, ...]:
        if name not in self._parts:
            element = self._old.levels.composites[name].element
            originals = self._old.joined_layout.original_names
            members = [member for part in element.parts for member in originals(part)]
            parts = [new for member in members for new in self._in_place_of(member)]
            for keeper in (keeper for member in members for keeper in self._keepers_under(member)):
                if (element.level, keeper) not in self._covered:
                    self._covered.add((element.level, keeper))
                    parts.append(keeper)
            self._parts[name] = tuple(sorted(parts))
        return self._parts[name]

    def _in_place_of(self, part: str) -> list[str]:
        if part in self.reshaped:
            return [part] if self._parts_of(part) else []
        return self._remnants_of.get(part, [part])

    def _keepers_under(self, part: str) -> Iterator[str]:
        """Yield the elements of which a retired one covers the middle."""
        for image in self._images.get(part, ()):
            if min(image.begin, image.end) <= 0.5 < max(image.begin, image.end):
                yield image.target


def area_of(name: str, paths: Iterable[Location], network: Description) -> Location:
    """Return the area that some retired elements cover."""
    pieces = [replace(piece, bounds=Bounds.EXTENT) for path in paths for piece in path.pieces]
    return normalize_pieces(Location(name, "area", tuple(pieces)), network.layout)


def path_of(name: str, element: str, network: Description) -> Location:
    """Return where an element of a file lies on the layout, as a location of that name."""
    part = network.parts.get(element)
    if part is None:
        return Location(name, "linear", (Piece(element, 0.0, 1.0),))
    return Location(name, "linear", (Piece(part.joined_element, part.starts_at, part.ends_at),))


def report_shared_track(railway: Description, sources: SourceIndex, findings: FindingLog) -> None:
    """Name each element of a file that has a keeper in another source."""
    for entity in railway.entities:
        if entity.kind != "netElement" or not entity.targets(SAME_TRACK_AS):
            continue
        name = entity.name or ""
        paths = (railway.locations[location] for location in entity.locations)
        pieces = (piece for path in paths if path.kind == "linear" for piece in path.pieces)
        metres_by_keeper: dict[str, float] = defaultdict(float)
        for piece in pieces:
            if sources.of(piece.element) not in (sources.of(name), NO_SOURCE):
                length = railway.layout.elements[piece.element].length or 0
                metres_by_keeper[sources.of(piece.element)] += abs(piece.end - piece.begin) * length
        if metres_by_keeper:
            metres = sum(metres_by_keeper.values())
            keepers = " and ".join(sorted(metres_by_keeper))
            size = f", for {format_metres(metres)}" if metres else ""
            message = f"It is the same track as in {keepers}{size}, and counts once."
            findings.add("track-shared", message, name)
