"""Says whether two objects of one kind, from two sources, are the same object.

They are if the first of these holds:

1. They have a UUID or a designator in common.
2. They are switches or crossings at one junction, or they meet and have a name in common. Spots
   *meet* within 1 m if they face the same way, and stretches if they overlap on the same side.
3. They lie at the same place, and nothing that they state contradicts the other.

Two that only have a name in common within 50 m stay two, but they disagree on the place. Two that
are one in spite of different UUIDs disagree on those.

But two stay apart if one object could not say what both do:

4. They give their tracks different speed limits or electrification.
5. They cover different stretches, and have different states, or are railML 2 tracks, or differ in
   a direction that is meant along their elements.
6. They define the trains, times or units that other objects mean, and do so differently.
7. They stand at different spots, and neither is on shared track. Only a station can do that.
8. They have different states, some with dates. One source's date would lift the other's closure.
"""

from enum import IntEnum
from itertools import product
from typing import NamedTuple

from railml2srsm.merging import coverage
from railml2srsm.merging.keys import unique_keys_of
from railml2srsm.merging.open_ends import AT_END_METRES, BORDER_KINDS
from railml2srsm.merging.statements import Statement, contradictions, definition_of, statement_of
from railml2srsm.model.directions import turn_entity
from railml2srsm.model.entities import LABEL, Entity, Text
from railml2srsm.model.kinds import BUFFER_STOP, CROSSING, STATION, SWITCH, is_railml2_track
from railml2srsm.model.locations import Location, Piece
from railml2srsm.model.names import shared_uuid_in, uuid_in_name
from railml2srsm.query.along_way import OverlapFinder
from railml2srsm.query.places import Places
from railml2srsm.query.profiles import describe_electrification
from railml2srsm.query.stated_speeds import StatedSpeeds, attribute_groups_of
from railml2srsm.query.states import States
from railml2srsm.text import format_metres, format_number

NAMESAKE_METRES = 50.0
"""Two surveys of one object differ by less, and names that a line repeats are further apart."""
_DEVICE_KINDS = (*SWITCH, *CROSSING)
_KINDS_WITHOUT_A_FACE = (*_DEVICE_KINDS, *BUFFER_STOP, *STATION, *BORDER_KINDS)
"""Two files may give these opposite directions and still mean the same."""
_DEFINING_KINDS = (
    *("speedProfile", "infraAttributes", "electrificationSystem"),
    *("operatingPeriod", "timetablePeriod"),
)
"""Other objects get their meaning from these, such as the trains that a speed is for."""


class Sameness(IntEnum):
    """Why two objects are one. The surest reason comes first."""

    BY_KEY = 1
    BY_NAME = 2
    BY_PLACE = 3
    NOT_THE_SAME = 4


class ObjectPair(NamedTuple):
    """Two objects that are one, or that contradict each other. The likelier pair sorts first."""

    sameness: Sameness
    differences: int
    """How many attributes the two do not state alike."""
    kept: str
    duplicate: str
    contradictions: list[str]


class ObjectComparer:
    """Compares the objects of one merged railway."""

    def __init__(self, places: Places) -> None:
        self.places = places
        self.speeds = StatedSpeeds(places.catalogue, OverlapFinder(places))
        self._states = States(places.catalogue)
        self._layout = places.railway.layout

    def locations(self, entity: Entity) -> list[Location]:
        """Return where an object lies, and where its value holds."""
        names = (*entity.locations, entity.holds_on)
        return [self.places.railway.locations[name] for name in names if name]

    def elements(self, entity: Entity) -> set[str]:
        """Return the elements under those locations."""
        return {piece.element for location in self.locations(entity) for piece in location.pieces}

    def spots(self, entity: Entity) -> list[Piece]:
        """Return the spots of an object."""
        spots = (location for location in self.locations(entity) if location.kind == "spot")
        return [piece for spot in spots for piece in spot.pieces]

    def stretches(self, entity: Entity) -> list[Piece]:
        """Return the stretches that an object covers."""
        return self.places.extent(entity.name or "")

    def times(self, entity: Entity) -> list[str]:
        """Return when an object is in use or not, in a form that two sources spell alike."""
        states = self._states.of_object(entity)
        return sorted(f"{state.availability} {state.validity}" for state in states)

    def are_one_value(self, a: Entity, b: Entity) -> bool:
        """Return whether two objects with equal values are one, by a key, a name or their spots."""
        return self._share_a_key(a, b) or _share_a_label(a, b) or self.spots_meet(a, b)

    def stand_apart(self, a: Entity, b: Entity) -> bool:
        """Return whether two objects have spots, none of which meet."""
        return bool(self.spots(a) and self.spots(b)) and not self.spots_meet(a, b)

    def pair(self, kept: Entity, other: Entity, *, on_shared_track: bool) -> ObjectPair | None:
        """Return what two objects are to each other, or None if they are just two objects."""
        spots_meet = self.spots_meet(kept, other)
        has_key = self._share_a_key(kept, other)
        if not (has_key or spots_meet or self._stretches_meet(kept, other)):
            return self._as_namesakes(kept, other)

        elements = self.elements(kept) | self.elements(other)
        catalogue, with_sides = self.places.catalogue, len(elements) == 1
        ours = statement_of(kept, catalogue, with_sides=with_sides)
        theirs = statement_of(other, catalogue, with_sides=with_sides)
        differing = contradictions(ours, theirs)
        if has_key:
            sameness = Sameness.BY_KEY
            if not spots_meet and (on_shared_track or kept.kind not in STATION):
                differing += self._differing_places(kept, other)
        elif kept.kind in _DEVICE_KINDS or _share_a_label(kept, other):
            sameness = Sameness.BY_NAME
        elif self._have_same_extent(kept, other) and (spots_meet or not self.spots(kept)):
            sameness = Sameness.NOT_THE_SAME if differing else Sameness.BY_PLACE
        else:
            return None

        our_values, their_values = self._values_given(kept), self._values_given(other)
        if our_values != their_values:
            sameness = Sameness.NOT_THE_SAME
            if our_values and their_values:
                differing.append(f"its track has {our_values} against {their_values}")
        if self._cover_different_track(kept, other) and not self._can_be_one_stretch(kept, other):
            sameness = Sameness.NOT_THE_SAME
        if self._have_different_dates(kept, other):
            sameness = Sameness.NOT_THE_SAME
            differing.append("they are in use at different times")
        if difference := self._differing_definitions(kept, other):
            sameness = Sameness.NOT_THE_SAME
            differing = differing or [difference]
        if not on_shared_track and kept.kind not in STATION and self.stand_apart(kept, other):
            sameness = Sameness.NOT_THE_SAME
            if kept.kind in BORDER_KINDS:  # Ends that stay open have findings of their own.
                return None
        if sameness != Sameness.NOT_THE_SAME:
            differing += _differing_uuids(kept, other)
        differences = sum(1 for path in ours | theirs if ours.get(path) != theirs.get(path))
        return ObjectPair(sameness, differences, kept.name or "", other.name or "", differing)

    def _as_namesakes(self, kept: Entity, other: Entity) -> ObjectPair | None:
        """Return two objects that do not meet as a pair, if they may be one that is misplaced."""
        if not _share_a_label(kept, other) or not self._stand_near(kept, other):
            return None
        places = self._differing_places(kept, other)
        differing = [f"both are called {kept.label()}, but {place}" for place in places]
        return ObjectPair(Sameness.NOT_THE_SAME, 0, kept.name or "", other.name or "", differing)

    def _stand_near(self, a: Entity, b: Entity) -> bool:
        """Return whether two objects have spots within `NAMESAKE_METRES`, even across a joint."""
        for spot, other in product(self.spots(a), self.spots(b)):
            for beside in coverage.spots_at(other, self._layout, NAMESAKE_METRES):
                if beside.element != spot.element:
                    continue
                metres = self._layout.metres_apart(spot.element, spot.begin, beside.begin)
                if metres <= NAMESAKE_METRES:
                    return True
        return False

    def _share_a_key(self, a: Entity, b: Entity) -> bool:
        catalogue = self.places.catalogue
        return not set(unique_keys_of(a, catalogue)).isdisjoint(unique_keys_of(b, catalogue))

    def spots_meet(self, a: Entity, b: Entity) -> bool:
        """Return whether two objects stand at one place, by rule 2."""
        others = [
            same_place
            for spot in self.spots(b)
            for same_place in coverage.spots_at(spot, self._layout, AT_END_METRES)
        ]
        for spot in self.spots(a):
            for other in (other for other in others if other.element == spot.element):
                distance = self._layout.metres_apart(spot.element, spot.begin, other.begin)
                faces_away = {spot.direction, other.direction} == {"normal", "reverse"}
                if distance <= AT_END_METRES and (
                    not faces_away or a.kind in _KINDS_WITHOUT_A_FACE
                ):
                    return True
        return False

    def _stretches_meet(self, a: Entity, b: Entity) -> bool:
        for piece in self.stretches(a):
            on_its_side = [other for other in self.stretches(b) if not _lie_opposite(piece, other)]
            rest = coverage.beyond([piece], on_its_side, self._layout)
            metres = coverage.metres_of([piece], self._layout)
            if metres - coverage.metres_of(rest, self._layout) > min(AT_END_METRES, metres / 2):
                return True
        return False

    def _have_same_extent(self, a: Entity, b: Entity) -> bool:
        return self._is_within(a, b) and self._is_within(b, a)

    def _cover_different_track(self, a: Entity, b: Entity) -> bool:
        """A railML 2 line covers the tracks that it lists."""
        ours, theirs = (
            {shared_uuid_in(track) or track for track in one.targets("trackRef")} for one in (a, b)
        )
        if a.kind == "line" and ours != theirs:
            return True
        return bool(self.elements(a) and self.elements(b)) and not self._have_same_extent(a, b)

    def _is_within(self, inner: Entity, outer: Entity) -> bool:
        rest = coverage.beyond(self.stretches(inner), self.stretches(outer), self._layout)
        return coverage.metres_of(rest, self._layout) <= AT_END_METRES

    def _values_given(self, entity: Entity) -> str:
        """Return the speeds and the electrification that a track or a line gives, for rule 4."""
        catalogue = self.places.catalogue
        values = {f"{format_number(limit.value)} km/h" for limit in self.speeds.limits_of(entity)}
        for group in attribute_groups_of(entity, catalogue):
            for stated in catalogue.children(group, "electrification"):
                values.add(describe_electrification(stated, "type", catalogue))
        return ", ".join(sorted(values))

    def _can_be_one_stretch(self, a: Entity, b: Entity) -> bool:
        """Rule 5."""
        objects = self.places.catalogue.objects
        if is_railml2_track(a, objects) or is_railml2_track(b, objects):
            return False
        return self._directions(a) == self._directions(b) and self.times(a) == self.times(b)

    def _directions(self, entity: Entity) -> Statement:
        """Return what an object states that is meant along its elements."""
        stated, turned = (
            statement_of(one, self.places.catalogue, with_sides=True)
            for one in (entity, turn_entity(entity))
        )
        return {path: values for path, values in stated.items() if values != turned[path]}

    def _have_different_dates(self, a: Entity, b: Entity) -> bool:
        """Rule 8."""
        ours, theirs = self._states.of_object(a), self._states.of_object(b)
        has_dates = any(state.validity for state in (*ours, *theirs))
        return has_dates and bool(ours and theirs) and self.times(a) != self.times(b)

    def _differing_definitions(self, a: Entity, b: Entity) -> str | None:
        """Rule 6."""
        catalogue, systems = self.places.catalogue, self.places.railway.systems
        if a.kind in _DEFINING_KINDS and definition_of(a, catalogue) != definition_of(b, catalogue):
            return "one states what the other does not"
        ours, theirs = systems.get(a.name or ""), systems.get(b.name or "")
        if ours and theirs and ours.unit != theirs.unit:
            return "they are not known to have the same unit"
        return None

    def _differing_places(self, kept: Entity, other: Entity) -> list[str]:
        spots = self.spots(kept), self.spots(other)
        if [len(of_one) for of_one in spots] != [1, 1]:
            return []
        ours, theirs = (self._in_words(spot) for [spot] in spots)
        return [f"its place is {ours} against {theirs}"]

    def _in_words(self, spot: Piece) -> str:
        metres = format_metres(self._layout.metres_apart(spot.element, 0, spot.begin))
        return f"{metres} along {spot.element}, facing {spot.direction or 'both'}"


def _lie_opposite(a: Piece, b: Piece) -> bool:
    offsets = (piece.begin_offset or piece.end_offset for piece in (a, b))
    return {offset.side for offset in offsets if offset} == {"left", "right"}


def _differing_uuids(a: Entity, b: Entity) -> list[str]:
    ours, theirs = (uuid_in_name(one.name or "") for one in (a, b))
    return [f"the UUID is {ours} against {theirs}"] if ours and theirs and ours != theirs else []


def _share_a_label(a: Entity, b: Entity) -> bool:
    labels = {label.text.strip() for label in a.values_of(LABEL, Text)}
    return any(label.text.strip() in labels for label in b.values_of(LABEL, Text))
