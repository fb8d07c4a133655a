"""Says what a train sees on a track that it enters by some port.

Ids may differ between two states, so a track is known by its *marks*. Each is one thing on it, in
a form that is equal in both states if the thing has stayed:

- An object, with its distance from the port and its direction as seen from there.
- The same without saying which object it is, since it may have been renamed.
- The object alone, since it may have moved along its track.
- A joint that trains cannot pass both ways.
- The name or another fact of the track itself, or of what refers to it, if both states have that.
"""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import NamedTuple

from railml2srsm.comparison.inventory.items import InventoryItem, ItemPairs, Stretch
from railml2srsm.comparison.inventory.state import Inventory
from railml2srsm.comparison.inventory.statements import OWNER
from railml2srsm.comparison.partition import tolerance_classes
from railml2srsm.topology.layout import Port

# A detector without a name may be known by its section, and a signal by the entry of a route that
# refers to its logic. That is three steps.
_MOST_STEPS_TO_A_NAME = 3


class Sighting(NamedTuple):
    """One thing on a track, as seen from one of its ports."""

    identity: Hashable
    kind: str
    metres: float | None
    """The distance from the port, where that means something."""
    facing: Hashable
    """All of it that depends on the direction of the view."""
    item: InventoryItem | None = None

    def mark(self, classes: dict[float, int]) -> tuple[Hashable, int | None, Hashable]:
        """Return it with the class of its distance. `classes` says which distances are the same."""
        return self.identity, None if self.metres is None else classes[self.metres], self.facing


class PortMarks(NamedTuple):
    """The marks that are seen from one port. One that occurs several times is numbered."""

    placed: frozenset[Hashable]
    anonymous: frozenset[Hashable]
    unplaced: frozenset[Hashable]


Sightings = dict[Port, list[Sighting]]


def sightings_of(old: Inventory, new: Inventory, same_objects: ItemPairs) -> list[Sightings]:
    """Return what is seen from each port of the old state, and the same for the new one."""
    identities = _Identities(same_objects)
    facts_of_tracks = [list(_facts_of_tracks(state)) for state in (old, new)]
    old_facts, new_facts = ({seen.identity for _, seen in facts} for facts in facts_of_tracks)
    in_both = old_facts & new_facts
    sightings = []
    for state, facts in zip((old, new), facts_of_tracks, strict=True):
        by_port: Sightings = defaultdict(list)
        for item in state.items:
            if item.stretches:
                for port, sighting in _sightings_of_item(state, item, identities.of(item)):
                    by_port[port].append(sighting)
        for port, sighting in _sightings_of_joints(state):
            by_port[port].append(sighting)
        for port, sighting in dict.fromkeys(facts):
            if sighting.identity in in_both:
                by_port[port].append(sighting)
        sightings.append(by_port)
    return sightings


def distance_classes(
    states: Sequence[Inventory], sightings: Sequence[Sightings], tolerance: float
) -> dict[float, int]:
    """Return a class for the length of each track and the distance of each thing on it."""
    distances = {state.length(track) for state in states for track in state.layout.elements}
    for by_port in sightings:
        for seen in by_port.values():
            distances.update(sighting.metres or 0.0 for sighting in seen)
    return tolerance_classes(distances, tolerance)


def marks_of(seen: Sequence[Sighting], classes: dict[float, int]) -> PortMarks:
    """Return the marks of a port."""
    placed, anonymous, unplaced = [], [], set()
    for sighting in seen:
        identity, place, facing = mark = sighting.mark(classes)
        placed.append(mark)
        anonymous.append((sighting.kind, place, facing))
        # A switch is on three tracks, and would count three times.
        if sighting.item is None or not sighting.item.is_junction:
            unplaced.add(identity)
    return PortMarks(_numbered(placed), _numbered(anonymous), frozenset(unplaced))


def _numbered(marks: Sequence[Hashable]) -> frozenset[Hashable]:
    distinct = frozenset(marks)
    if len(distinct) == len(marks):
        return distinct
    repeats = [(mark, n) for mark, count in Counter(marks).items() for n in range(1, count)]
    return distinct.union(repeats)


class _Identities:
    """Gives each object a number, which it shares with those that nothing tells from it."""

    def __init__(self, same_objects: ItemPairs) -> None:
        self._old_items = {after: before for before, after in same_objects.items()}
        self._old_items |= {before: before for before in same_objects}
        self._numbers: dict[Hashable, int] = {}

    def of(self, item: InventoryItem) -> int:
        """An object without a partner or a label is also known by the names around it."""
        identity: Hashable = self._old_items.get(item)
        if identity is None:
            names = item.label or _names_around(item)
            identity = item.kind, names, frozenset((item.facts, item.turned_facts))
        return self._numbers.setdefault(identity, len(self._numbers))


def _names_around(item: InventoryItem) -> frozenset[tuple[str, str]]:
    """Return the labels of what an object refers to, and of the nearest that lead to it."""
    names = {(key, target.label) for key, target in item.links if target.label}
    reached = {item}
    for _ in range(_MOST_STEPS_TO_A_NAME):
        steps = [step for source in reached for step in source.backlinks if step[0] != OWNER]
        steps += [step for source in reached for step in source.links if step[0] == OWNER]
        names |= {(key, source.label) for key, source in steps if source.label}
        reached = {source for _, source in steps if not source.label and not source.stretches}
    return frozenset(names)


def _sightings_of_item(
    state: Inventory, item: InventoryItem, identity: int
) -> Iterator[tuple[Port, Sighting]]:
    """Each spot of an object is seen. Of its other stretches on a track, only the nearest is."""
    frame = {stretch.track: stretch.direction for stretch in item.frame}
    nearest: dict[Port, Sighting] = {}
    for stretch in item.stretches:
        for port, as_seen in _views(state, stretch):
            metres = None if state.layout.is_ring(port.element) else as_seen.low
            facing = None
            if not item.is_junction:
                facing = as_seen.directed_values, _facts_from(port, item, frame)
            sighting = Sighting(identity, item.kind, metres, facing, item)
            if stretch.low == stretch.high:
                yield port, sighting
            elif port not in nearest or (metres or 0) < (nearest[port].metres or 0):
                nearest[port] = sighting
    yield from nearest.items()


def _views(state: Inventory, stretch: Stretch) -> list[tuple[Port, Stretch]]:
    """Return a stretch as it is seen from each port of its track."""
    track, low, high = stretch[:3]
    length = state.length(track)
    from_far_end = Stretch(track, length - high, length - low, *stretch.turned()[3:])
    return [(Port(track, 0), stretch), (Port(track, 1), from_far_end)]


def _facts_from(port: Port, item: InventoryItem, frame: dict[object, str | None]) -> Hashable:
    """Return the facts of an object as seen from a port, if any of them turn with the track."""
    if port.element not in frame:
        return None
    looks_along_frame = (frame[port.element] == "normal") == (port.number == 0)
    return item.facts if looks_along_frame else item.turned_facts


def _sightings_of_joints(state: Inventory) -> Iterator[tuple[Port, Sighting]]:
    for track, joints in state.tracks.joints.items():
        for joint in joints:
            views = [(joint.metres, joint), (state.length(track) - joint.metres, joint.reversed())]
            for number, (metres, as_seen) in enumerate(views):
                place = None if state.layout.is_ring(track) else metres
                yield Port(track, number), Sighting("joint", "joint", place, as_seen[1:])


def _facts_of_tracks(state: Inventory) -> Iterator[tuple[Port, Sighting]]:
    """Yield what the track descriptions say, and which objects refer to them."""
    descriptions = set(state.track_descriptions)
    for description in state.track_descriptions:
        identities: list[Hashable] = [*description.keys]
        if description.label:
            identities.append(description.label)
        for identity in identities:
            yield from _on_tracks_of(state, description, identity)
        if description.statement.facts:
            frame = {stretch.track: stretch.direction for stretch in description.frame}
            facts = frozenset((description.facts, description.turned_facts))
            for port, sighting in _on_tracks_of(state, description, facts):
                yield port, sighting._replace(facing=_facts_from(port, description, frame))
    for item in state.items:
        for key, name in item.references:
            if (target := state.by_name.get(name)) in descriptions:
                referrer = key, item.kind, item.label or _names_around(item)
                yield from _on_tracks_of(state, target, referrer)


def _on_tracks_of(
    state: Inventory, description: InventoryItem, identity: Hashable
) -> Iterable[tuple[Port, Sighting]]:
    sighting = Sighting(identity, "track", None, None)
    tracks = dict.fromkeys(stretch.track for stretch in description.stretches)
    return [(port, sighting) for track in tracks for port in state.layout.ports(track)]
