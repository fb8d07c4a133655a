"""Finds the objects that two sources both state, and links them.

1. Objects with one UUID are paired wherever they lie, and even if they have no place. Those on
   shared track are also paired with those of their kind that lie near or have their key.
2. `same_objects.py` says which pairs are one object. The surest pairs are taken first.
3. The object of the first source counts, and the other is its *duplicate*. Of two switches, that
   with more branches counts, and an object with a place counts before one without. It gets the
   places that only the duplicate has.
4. If two objects contradict each other, a finding gives both values, be they the same or not.
5. `shared_values.py` does the like for speeds, gradients, radii and electrification, and
   `shared_systems.py` for mileage. `shared_states.py` keeps closed track closed.

The duplicates of an earlier merge are found anew, so that merging in steps changes nothing.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace as replace_fields
from itertools import chain

from msgspec.structs import replace

from railml2srsm.findings import FindingLog
from railml2srsm.geo.grid import Grid
from railml2srsm.merging import coverage
from railml2srsm.merging.keys import unique_keys_of
from railml2srsm.merging.open_ends import AT_END_METRES
from railml2srsm.merging.same_objects import NAMESAKE_METRES, ObjectComparer, ObjectPair, Sameness
from railml2srsm.merging.same_uuids import groups_with_one_uuid
from railml2srsm.merging.shared_states import place_states_of_files, report_differing_states
from railml2srsm.merging.shared_systems import unite_systems
from railml2srsm.merging.shared_values import SharedValues, states_a_value
from railml2srsm.model.entities import DUPLICATE_OF, SAME_TRACK_AS, Entity, Fact, Reference
from railml2srsm.model.kinds import STATION, railml3_kind
from railml2srsm.model.locations import Location
from railml2srsm.model.names import shared_uuid_in
from railml2srsm.model.sources import SourceIndex
from railml2srsm.query.places import Places
from railml2srsm.topology.build import build
from railml2srsm.topology.description import Description
from railml2srsm.topology.duplicates import without_mark


def count_once(network: Description, sources: SourceIndex, findings: FindingLog) -> Description:
    """Return a network in which the duplicates are marked."""
    network = place_states_of_files(network, sources)
    has_shared_track = any(map(_is_copy_of_track, network.entities))
    if not has_shared_track and not any(map(shared_uuid_in, network.names.lines)):
        return network
    unmarked = [without_mark(one) for entity in network.entities for one in _unnested(entity)]
    comparer = ObjectComparer(Places(build(replace_fields(network, entities=unmarked), "none")))
    if has_shared_track:
        report_differing_states(comparer.places, sources, findings)
    finder = _DuplicateFinder(comparer, sources, findings)
    finder.pair()
    values = _values_counted_once(finder, comparer, sources, findings)

    duplicates = finder.duplicates | values.duplicates
    entities = []
    for entity in unmarked:
        name = entity.name or ""
        if name in duplicates:
            mark = DUPLICATE_OF, Reference(duplicates[name])
            entity = replace(entity, facts=(*entity.facts, mark))
        if name in finder.added_locations:
            entity = replace(entity, locations=(*entity.locations, *finder.added_locations[name]))
        entities.append(entity)
    added = (location for names in finder.added_locations.values() for location in names)
    devices = {name: device for name, device in network.devices.items() if name not in duplicates}
    marked = replace_fields(
        network,
        names=finder.names.with_ids(dict.fromkeys(added, 0)),
        entities=entities,
        locations=network.locations | finder.locations | values.locations,
        devices=devices,
    )
    return unite_systems(marked, duplicates, findings)


def _values_counted_once(
    finder: "_DuplicateFinder", comparer: ObjectComparer, sources: SourceIndex, findings: FindingLog
) -> SharedValues:
    """Apply rule 5 to the speeds, gradients, radii and electrification."""
    groups = [list(filter(finder.is_value_on_track, group)) for group in finder.uuid_groups]
    on_shared_track = filter(states_a_value, finder.candidates)
    values = SharedValues(comparer, sources, list(chain(on_shared_track, *groups)))
    values.count_once()
    for group in groups:
        values.count_group_once(group, findings)
    values.report_disagreements(findings)
    return values


def _is_copy_of_track(entity: Entity) -> bool:
    return entity.kind == "netElement" and bool(entity.targets(SAME_TRACK_AS))


def _unnested(entity: Entity) -> list[Entity]:
    """Return an entity, and apart from it its children with an id that may have a duplicate.

    Either they have a place of their own, or their owner has none. A graph has them so too.
    """
    facts: list[Fact] = []
    apart = []
    for key, value in entity.facts:
        if isinstance(value, Entity):
            value, *further = _unnested(value)
            apart += further
            has_shared_uuid = any(shared_uuid_in(one.name or "") for one in (entity, value))
            if value.name and (value.locations or (has_shared_uuid and not entity.locations)):
                apart.append(value)
                value = Reference(value.name)
        facts.append((key, value))
    return [replace(entity, facts=tuple(facts)), *apart] if apart else [entity]


class _DuplicateFinder:
    """Pairs the objects with one UUID, and those on elements that carry several sources'."""

    def __init__(
        self, comparer: ObjectComparer, sources: SourceIndex, findings: FindingLog
    ) -> None:
        self._findings = findings
        self._comparer = comparer
        self._railway = comparer.places.railway
        self._objects = self._railway.objects
        self._layout = self._railway.layout
        self._sources = sources
        self.names = self._railway.names.fork()
        self.candidates = self._on_shared_elements()
        objects = (self._objects[entity.name or ""] for entity in self._railway.entities)
        self.uuid_groups = [
            sorted(group, key=self._precedence) for group in groups_with_one_uuid(objects)
        ]
        self.duplicates: dict[str, str] = {}
        self._stems_of: dict[str, set[str]] = {}
        """For each object that has duplicates: its source and theirs."""
        self.locations: dict[str, Location] = {}
        """The locations that are new or extended."""
        self.added_locations: dict[str, list[str]] = {}
        """The names of the new ones, by their object."""

    def _on_shared_elements(self) -> list[Entity]:
        shared: set[str] = set()
        for entity in filter(_is_copy_of_track, self._railway.entities):
            shared |= self._elements_of_other_sources(entity)
        # What stands at the end of shared track may be stated on the element beyond it.
        ports = [port for name in shared for port in self._layout.ports(name)]
        near = shared | {other.element for port in ports for other in self._layout.neighbours(port)}
        return [
            self._objects[entity.name or ""]
            for entity in self._railway.entities
            if entity.kind != "netElement" and not near.isdisjoint(self._comparer.elements(entity))
        ]

    def _elements_of_other_sources(self, entity: Entity) -> set[str]:
        stem = self._sources.of(entity.name or "")
        return {name for name in self._comparer.elements(entity) if self._sources.of(name) != stem}

    def is_value_on_track(self, entity: Entity) -> bool:
        """Return whether an object is one for `shared_values.py`."""
        return states_a_value(entity) and bool(entity.holds_on or self._comparer.stretches(entity))

    def pair(self) -> None:
        """Find the duplicates. An object has no more than one in each other source."""
        for group in self.uuid_groups:
            self._pair_group(group)
        for pair in sorted(self._pairs()):
            self._take(pair)

    def _pair_group(self, group: list[Entity]) -> None:
        """Compare each object only with those that count, since very many may have one UUID."""
        counting: list[Entity] = []
        for entity in group:
            for kept in () if self.is_value_on_track(entity) else counting:
                on_shared_track = self._is_on_shared_track(kept, entity)
                if pair := self._comparer.pair(kept, entity, on_shared_track=on_shared_track):
                    self._take(pair)
            if entity.name not in self.duplicates:
                counting.append(entity)

    def _take(self, pair: ObjectPair) -> None:
        """Apply the rules 3 and 4, unless a surer pair has been taken."""
        kept = self._root(pair.kept)
        our_stems = self._stems_of.get(kept, {self._sources.of(kept)})
        their_stems = self._stems_of.get(pair.duplicate, {self._sources.of(pair.duplicate)})
        if pair.duplicate in self.duplicates or not our_stems.isdisjoint(their_stems):
            return
        is_same = pair.sameness != Sameness.NOT_THE_SAME
        if is_same:
            self._stems_of[kept] = our_stems | their_stems
            self.duplicates[pair.duplicate] = kept
            self._add_places(self._objects[kept], self._objects[pair.duplicate])
        if pair.contradictions:
            outcome = "They count as one." if is_same else "They count as two objects."
            values = "; ".join(pair.contradictions)
            message = f"{pair.kept} and {pair.duplicate} disagree: {values}. {outcome}"
            self._findings.add("sources-disagree", message, pair.kept)

    def _is_on_shared_track(self, a: Entity, b: Entity) -> bool:
        return any(map(self._elements_of_other_sources, (a, b)))

    def _root(self, name: str) -> str:
        while name in self.duplicates:
            name = self.duplicates[name]
        return name

    def _pairs(self) -> Iterator[ObjectPair]:
        for a, b in self._near_each_other():
            is_of_one_source = self._sources.of(a.name or "") == self._sources.of(b.name or "")
            if not is_of_one_source and self._is_on_shared_track(a, b):
                kept, other = sorted((a, b), key=self._precedence)
                if pair := self._comparer.pair(kept, other, on_shared_track=True):
                    yield pair

    def _near_each_other(self) -> Iterator[tuple[Entity, Entity]]:
        """Yield the objects of one kind that share a key or an element, or have near spots.

        Two with one name may be further apart than others.
        """
        names_by_word: dict[tuple[str, str], list[str]] = defaultdict(list)
        grids: dict[tuple[str, str], Grid[str]] = defaultdict(lambda: Grid(AT_END_METRES))
        namesakes: dict[tuple[str, str], Grid[str]] = defaultdict(lambda: Grid(NAMESAKE_METRES))
        for entity in self.candidates:
            if self.is_value_on_track(entity):
                continue
            stretches = self._comparer.stretches(entity)
            name, kind = entity.name or "", railml3_kind(entity.kind) or entity.kind
            near: set[str] = set()
            keys = unique_keys_of(entity, self._comparer.places.catalogue)
            for word in {*keys, *(piece.element for piece in stretches)}:
                near.update(names_by_word[kind, word])
                names_by_word[kind, word].append(name)
            near |= self._enter(entity, kind, grids, AT_END_METRES)
            if label := entity.label():
                near |= self._enter(entity, f"{kind} {label}", namesakes, NAMESAKE_METRES)
            yield from ((self._objects[other], entity) for other in sorted(near))

    def _enter(
        self, entity: Entity, word: str, grids: Mapping[tuple[str, str], Grid[str]], reach: float
    ) -> set[str]:
        """Add an object's spots to the grids for a word, and return the names near them so far."""
        near: set[str] = set()
        for stated in self._comparer.spots(entity):
            for spot in coverage.spots_at(stated, self._layout, reach):
                metres = self._layout.metres_apart(spot.element, 0, spot.begin)
                near.update(grids[word, spot.element].near(metres, 0))
                grids[word, spot.element].add(entity.name or "", metres, 0)
        return near

    def _precedence(self, entity: Entity) -> tuple[int, bool, str]:
        device = self._railway.devices.get(entity.name or "")
        port_count = len(device.ports) if device else 0
        has_place = bool(self._comparer.elements(entity))
        return -port_count, not has_place, self._sources.of(entity.name or "")

    def _locations_by_now(self, entity: Entity) -> list[Location]:
        """Return the locations of an object, with what it has got from its duplicates."""
        names = (*entity.locations, *self.added_locations.get(entity.name or "", ()))
        return [self.locations.get(name) or self._railway.locations[name] for name in names]

    def _add_places(self, kept: Entity, duplicate: Entity) -> None:
        """Give an object the stretches of its duplicate, and its spots on further tracks."""
        name = kept.name or ""
        locations = self._locations_by_now(kept)
        stretches = [one for one in locations if one.kind != "spot" and one.pieces]
        covered = [piece for location in stretches for piece in location.pieces]
        spots = [piece for one in locations if one.kind == "spot" for piece in one.pieces]
        with_spots = {
            same_place.element
            for spot in spots
            for same_place in coverage.spots_at(spot, self._layout, AT_END_METRES)
        }
        unplaced_on = {element for one in locations for element in one.elements_without_position}
        has_several_spots = kept.kind in STATION or len(self._comparer.spots(duplicate)) > 1
        for location in self._locations_by_now(duplicate):
            if not location.pieces:
                if not unplaced_on.issuperset(location.elements_without_position):
                    self._add_location(name, location)
            elif location.kind == "spot":
                is_elsewhere = all(piece.element not in with_spots for piece in location.pieces)
                if not spots or (has_several_spots and is_elsewhere):
                    self._add_location(name, location)
            elif not stretches:
                self._add_location(name, location)
            elif rest := coverage.beyond(location.pieces, covered, self._layout):
                stretches[0] = coverage.extended(stretches[0], rest, self._layout, may_turn=True)
                self.locations[stretches[0].name] = stretches[0]
                covered += rest

    def _add_location(self, owner: str, location: Location) -> None:
        name = self.names.derive(owner, "shared_location")
        self._sources.note(name, self._sources.of(owner))
        self.locations[name] = replace(location, name=name, facts=())
        self.added_locations.setdefault(owner, []).append(name)
