"""Lets a speed, gradient, radius or electrification count once where two sources state it.

1. Two values are *rivals* if they lie on the same track, and are about the same: the same kind of
   value, for the same direction, trains and times.
2. Where they are equal, that of the first source counts, and the other object's stretch is cut
   short. If nothing is left of it, it is a duplicate.
3. If the two are one object, by a key, a name or the place of their change, the second is a
   duplicate anyway, and the first gets the rest of its stretch.
4. Where they differ, both stay, and a finding gives both. So the lower of two speeds governs.
5. Two objects with one UUID and equal values are one by rule 3 even if they share no track.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import permutations
from typing import NamedTuple

from msgspec.structs import replace

from railml2srsm.findings import FindingLog
from railml2srsm.merging import coverage
from railml2srsm.merging.open_ends import AT_END_METRES
from railml2srsm.merging.same_objects import ObjectComparer
from railml2srsm.model.entities import Entity
from railml2srsm.model.kinds import ELECTRIFICATION, GRADIENT, RADIUS, SPEED, VALUE_ATTRIBUTE
from railml2srsm.model.locations import Location, Piece, swap_bounds
from railml2srsm.model.sources import SourceIndex
from railml2srsm.query.profiles import describe_electrification
from railml2srsm.text import format_metres, format_number

_SUBJECTS = {
    kind: subject
    for subject, kinds in (
        ("speed", SPEED),
        ("gradient", GRADIENT),
        ("radius", RADIUS),
        ("electrification", ELECTRIFICATION),
    )
    for kind in kinds
}
_WAYS = ("normal", "reverse")


def states_a_value(entity: Entity) -> bool:
    """Return whether an object gives a stretch of track one of the values of a profile."""
    return entity.kind in _SUBJECTS


class _Topic(NamedTuple):
    """What a value is about."""

    subject: str
    way: str
    """The direction of the trains, on the element."""
    conditions: str
    """The trains and times that it is for, in a form that two sources spell alike."""


class _Claim(NamedTuple):
    """One value of one object, on one piece."""

    name: str
    piece: Piece
    topic: _Topic
    value: str


class _Dispute(NamedTuple):
    """Two objects that give one stretch different values."""

    subject: str
    first: str
    second: str
    first_value: str
    second_value: str


class SharedValues:
    """The values on the elements that carry those of several sources, and those with one UUID."""

    def __init__(
        self, comparer: ObjectComparer, sources: SourceIndex, entities: list[Entity]
    ) -> None:
        self._comparer = comparer
        self._places = comparer.places
        self._layout = comparer.places.railway.layout
        self._sources = sources
        self._entities = {entity.name or "": entity for entity in entities}
        self._claims_of = {
            name: list(self._claims(entity)) for name, entity in self._entities.items()
        }
        self._claims_on: dict[tuple[str, _Topic], list[_Claim]] = defaultdict(list)
        for claims in self._claims_of.values():
            for claim in claims:
                self._claims_on[claim.piece.element, claim.topic].append(claim)
        self.duplicates: dict[str, str] = {}
        self.locations: dict[str, Location] = {}
        """The locations that were cut short or extended."""

    def count_once(self) -> None:
        """Apply the rules 2 and 3."""
        for name in sorted(self._entities, key=lambda name: (self._sources.of(name), name)):
            equal = (
                rival for claim in self._claims_of[name] for rival in self._equal_before(claim)
            )
            if rival_names := sorted({rival.name for rival in equal}):
                self._give_way(self._entities[name], [self._entities[one] for one in rival_names])

    def count_group_once(self, group: list[Entity], findings: FindingLog) -> None:
        """Apply rule 5 to some objects with one UUID, of which the first source's comes first."""
        counting: list[Entity] = []
        for entity in (one for one in group if one.name not in self.duplicates):
            name = entity.name or ""
            twins = (one for one in counting if self._can_stand_for(one, entity))
            if kept := next(twins, None):
                self.duplicates[name] = kept.name or ""
                rest = coverage.beyond(self._pieces(entity), self._pieces(kept), self._layout)
                self._extend(kept, entity, rest)
                continue
            if counting:
                self._report_other_value(counting[0], entity, findings)
            counting.append(entity)

    def _can_stand_for(self, kept: Entity, other: Entity) -> bool:
        shares_track = not self._comparer.elements(kept).isdisjoint(self._comparer.elements(other))
        if shares_track or self._comparer.stand_apart(kept, other):
            return False  # On shared track, the rules 2 and 3 have decided.
        return self._say_the_same(kept, other)

    def _pieces(self, entity: Entity) -> list[Piece]:
        """Return where a value holds by now."""
        locations = (self.locations.get(one.name, one) for one in self._stretches(entity))
        return [piece for location in locations for piece in location.pieces]

    def _report_other_value(self, first: Entity, second: Entity, findings: FindingLog) -> None:
        """Report two objects with one UUID, unless rule 4 does so."""
        if not self._comparer.elements(first).isdisjoint(self._comparer.elements(second)):
            return
        ours, theirs = (
            ", ".join(sorted({claim.value for claim in self._claims_of[one.name or ""]}))
            for one in (first, second)
        )
        if ours != theirs:
            message = (
                f"{first.name} and {second.name} disagree: the {_SUBJECTS[first.kind]} is {ours}"
                f" against {theirs}. Each holds on its own track."
            )
            findings.add("sources-disagree", message, first.name)

    def _give_way(self, entity: Entity, rivals: list[Entity]) -> None:
        """Let an object count only where no earlier source says the same."""
        name, locations = entity.name or "", self._stretches(entity)
        rests = [self._rest(name, location) for location in locations]
        twins = [rival for rival in rivals if self._comparer.are_one_value(rival, entity)]
        if twins and self._say_the_same(kept := self._root(twins[0]), entity):
            self.duplicates[name] = kept.name or ""
            self._extend(kept, entity, [piece for rest in rests for piece in rest])
        elif not any(rests):
            self.duplicates[name] = rivals[0].name or ""
        else:
            for location, rest in zip(locations, rests, strict=True):
                self.locations[location.name] = coverage.with_pieces(location, rest, self._layout)

    def report_disagreements(self, findings: FindingLog) -> None:
        """Apply rule 4. A value that both sources have does not contradict a further one."""
        metres_by_way: dict[_Dispute, dict[str, float]] = defaultdict(lambda: defaultdict(float))
        for claims in self._claims_on.values():
            for first, second in permutations(claims, 2):
                is_in_order = self._sources.of(first.name) < self._sources.of(second.name)
                if is_in_order and first.value != second.value:
                    values = self._as_stated(first, second)
                    dispute = _Dispute(first.topic.subject, first.name, second.name, *values)
                    metres_by_way[dispute][first.topic.way] += self._contested_metres(first, second)
        for dispute, by_way in metres_by_way.items():
            metres = max(by_way.values())
            if metres > AT_END_METRES:
                outcome = "The lower governs." if dispute.subject == "speed" else "Both are kept."
                message = (
                    f"On {format_metres(round(metres))} of shared track, the {dispute.subject} is"
                    f" {dispute.first_value} by {dispute.first}, and {dispute.second_value} by"
                    f" {dispute.second}. {outcome}"
                )
                findings.add("sources-disagree", message, dispute.first)

    def _as_stated(self, first: _Claim, second: _Claim) -> tuple[str, str]:
        """Return two values for one direction: that in which the first object runs."""
        if first.topic.subject in ("speed", "electrification"):
            return first.value, second.value
        way = "normal" if first.piece.begin < first.piece.end else "reverse"
        first_value, second_value = (
            self._signed_value(self._entities[claim.name], claim.piece, way)
            for claim in (first, second)
        )
        return first_value or "", second_value or ""

    def _contested_metres(self, first: _Claim, second: _Claim) -> float:
        (low, high), (begin, end) = map(coverage.interval_of, (first.piece, second.piece))
        if max(low, begin) >= min(high, end):
            return 0.0
        common = replace(first.piece, begin=max(low, begin), end=min(high, end))
        confirmed = [
            coverage.interval_of(other.piece)
            for other in self._claims_on[first.piece.element, first.topic]
            for claim, rival in ((first, second), (second, first))
            if other.value == claim.value
            and self._sources.of(other.name) == self._sources.of(rival.name)
        ]
        return coverage.metres_of(coverage.uncovered(common, confirmed, self._layout), self._layout)

    def _stretches(self, entity: Entity) -> list[Location]:
        names = [entity.holds_on] if entity.holds_on else entity.locations
        locations = (self._places.railway.locations[name] for name in names)
        return [location for location in locations if location.kind != "spot"]

    def _claims(self, entity: Entity) -> Iterator[_Claim]:
        subject = _SUBJECTS[entity.kind]
        times = self._comparer.times(entity)
        for location in self._stretches(entity):
            for piece in location.pieces:
                for way in [piece.direction] if piece.direction in _WAYS else _WAYS:
                    for trains, value in self._values(entity, piece, way):
                        topic = _Topic(subject, way, f"{trains} {times}")
                        yield _Claim(entity.name or "", piece, topic, value)

    def _values(self, entity: Entity, piece: Piece, way: str) -> Iterator[tuple[str, str]]:
        """Yield the trains and the value of each thing that an object states for one direction."""
        catalogue = self._places.catalogue
        if entity.kind in SPEED:
            for limit in self._comparer.speeds.limits_of(entity):
                profiles = sorted(map(catalogue.id_without_source, limit.profiles))
                yield (
                    f"{profiles} {limit.categories} {limit.is_temporary}",
                    f"{format_number(limit.value)} km/h",
                )
        elif entity.kind in ELECTRIFICATION:
            yield "", describe_electrification(entity, VALUE_ATTRIBUTE[entity.kind], catalogue)
        elif value := self._signed_value(entity, piece, way):
            yield "", value

    def _signed_value(self, entity: Entity, piece: Piece, way: str) -> str | None:
        """Return a gradient or a radius as a train meets it."""
        value = entity.first(VALUE_ATTRIBUTE[entity.kind], float)
        if value is None:
            return None
        values = [value]
        if change := entity.first("deltaGradient", float):
            values.append(value + change)
        if (piece.begin < piece.end) != (way == "normal"):
            values = [-value for value in reversed(values)]
        return " to ".join(map(format_number, values))

    def _equal_before(self, claim: _Claim) -> Iterator[_Claim]:
        """Yield the equal rivals of a claim that earlier sources have."""
        for rival in self._claims_on[claim.piece.element, claim.topic]:
            is_earlier = self._sources.of(rival.name) < self._sources.of(claim.name)
            if is_earlier and rival.value == claim.value:
                rest = coverage.beyond([claim.piece], [rival.piece], self._layout)
                if rest != [claim.piece] and coverage.touch(claim.piece, rival.piece):
                    yield rival

    def _rest(self, name: str, location: Location) -> list[Piece]:
        """Return where a location says something that no earlier source says, and for which way."""
        rest = []
        for piece in location.pieces:
            claims = [claim for claim in self._claims_of[name] if claim.piece is piece]
            by_way: dict[str, list[Piece]] = defaultdict(list)
            for claim in claims:
                covers = [coverage.interval_of(rival.piece) for rival in self._equal_before(claim)]
                left = coverage.uncovered(piece, covers, self._layout)
                by_way[claim.topic.way] += coverage.beyond(
                    left, by_way[claim.topic.way], self._layout
                )
            sides = list(by_way.values())
            if all(side == sides[0] for side in sides):
                rest += sides[0] if sides else [piece]
            else:
                rest += [replace(left, direction=way) for way in by_way for left in by_way[way]]
        return rest

    def _say_the_same(self, kept: Entity, duplicate: Entity) -> bool:
        """Return whether one object could stand for the other on all its track."""

        def said(entity: Entity) -> set[tuple[str, str]]:
            claims = self._claims_of[entity.name or ""]
            return {(claim.topic.conditions, claim.value.removeprefix("-")) for claim in claims}

        return said(kept) == said(duplicate) and not kept.first("deltaGradient", float)

    def _root(self, entity: Entity) -> Entity:
        while entity.name in self.duplicates:
            entity = self._entities[self.duplicates[entity.name]]
        return entity

    def _extend(self, kept: Entity, duplicate: Entity, rest: list[Piece]) -> None:
        """A gradient or a radius has its sign along its pieces, so those may have to be turned."""
        if not rest:
            return
        value = kept.first(VALUE_ATTRIBUTE[kept.kind], float)
        is_signed = kept.kind in (*GRADIENT, *RADIUS) and bool(value)
        if is_signed and value != duplicate.first(VALUE_ATTRIBUTE[duplicate.kind], float):
            rest = list(map(swap_bounds, rest))
        stated = self._stretches(kept)[0]
        location = self.locations.get(stated.name, stated)
        extended = coverage.extended(location, rest, self._layout, may_turn=not is_signed)
        self.locations[stated.name] = extended
