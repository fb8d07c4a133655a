"""Finds which track of the old state is which track of the new one, where the two may differ.

The result is a list of corridors. A corridor is one stretch of track that both states have. It is
one element in each state, or one element in one state and several in a row in the other, as when a
new turnout has cut a track in two. An element that is in no corridor was added or removed.

1. If the layouts and their objects can be matched exactly, that match is the result.
2. Otherwise a seed is chosen: a pair of tracks that are likely to be the same, because the same
   objects lie on them or because they look alike.
3. Accepting a corridor pairs the junctions at its ends. The tracks that leave those junctions
   become candidates, each with a score. The match grows by the best candidate, again and again.
4. Steps 2 and 3 run twice: first from convincing seeds alone, and then from any seed, for the
   tracks that are left.
"""

import heapq
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import count, islice, product
from math import inf
from typing import NamedTuple

from railml2srsm.comparison.inventory import Inventory, InventoryItem, ItemPairs
from railml2srsm.comparison.matching import match_ports
from railml2srsm.comparison.partition import Partition, tolerance_classes
from railml2srsm.model.directions import opposite
from railml2srsm.topology.layout import Junction, Port

PortPath = tuple[Port, ...]
"""The ports by which a train enters some elements in a row."""

ROUNDING_METRES = 1e-6
"""Added to the user's tolerance, so that float rounding does not push a distance beyond it."""


class Corridor(NamedTuple):
    """One stretch of track in both states. A junction within it is in one of them only."""

    old: PortPath
    new: PortPath

    def ends(self) -> list[tuple[Port, Port]]:
        """Return the old and the new port at the corridor's begin, and then those at its end."""
        return [(self.old[0], self.new[0]), (self.old[-1].opposite, self.new[-1].opposite)]


# The paths from a port multiply at each junction, so the search for them is cut off.
_MOST_ELEMENTS_IN_A_PATH = 6
_MOST_PATHS = 64

# How many junctions ahead of a port are looked at, at most, to tell it from other ports.
_LOOK_AHEAD_ROUNDS = 5

DEPTHS = range(2 + _LOOK_AHEAD_ROUNDS)
"""How much a port's colour takes in: 0 is its track alone, 1 adds the objects on that track, and
each further depth adds a round of looking ahead."""
FIRST_LOOK_AHEAD_DEPTH = 2


class PortRole(NamedTuple):
    """What a port is at its junction. This tells the toe of a turnout from its legs."""

    tracks: int
    """How many tracks meet there."""
    ways_on: int
    """Into how many of them a train that leaves by the port can go on."""


class _ObjectAhead(NamedTuple):
    """An object on an element, as it is seen by a train that enters the element by some port."""

    item: InventoryItem
    metres: float
    direction_and_side: tuple[str | None, str | None] | None
    """None for a switch or a crossing."""


class AlignmentSide:
    """One of the two states: what its ports look like, and how much of it is matched so far."""

    def __init__(self, inventory: Inventory) -> None:
        self.inventory = inventory
        self.layout = inventory.layout
        self.ports = [port for name in self.layout.elements for port in self.layout.ports(name)]
        self.objects_ahead = {port: list(self._objects_ahead(port)) for port in self.ports}
        self.signatures: dict[Port, frozenset[Hashable]] = {}
        """For each port, the objects on its element. `sign_ports` fills this."""
        self.colours: list[dict[Port, int]] = []
        """For each of the `DEPTHS`, the colour of each port. `colour_ports` fills this."""
        self.matched: set[str] = set()
        """The elements that are in a corridor."""
        self.partners: dict[Junction, Junction | None] = {}
        """For each settled junction, that of the other state. None for one within a corridor."""

    def length(self, path: PortPath) -> float:
        """Return the metres of a path."""
        return sum(self.inventory.length(port.element) for port in path)

    def role(self, port: Port) -> PortRole:
        """Return what a port is at its junction."""
        return PortRole(len(self.layout.junction(port)), len(self.layout.entries(port)))

    def unmatched_elements(self) -> list[str]:
        """Return the elements that are in no corridor yet."""
        return [name for name in self.layout.elements if name not in self.matched]

    def is_free(self, path: PortPath) -> bool:
        """Return whether no corridor has taken an element of a path, or a junction within it."""
        if any(port.element in self.matched for port in path):
            return False
        return not any(self.layout.junction(port) in self.partners for port in path[1:])

    def take(self, path: PortPath) -> None:
        """Note that a corridor runs over a path."""
        self.matched.update(port.element for port in path)
        for port in path[1:]:
            self.partners[self.layout.junction(port)] = None

    def longer_paths(self, start: Port) -> list[PortPath]:
        """Return the paths of two or more unmatched elements from a port, the shortest first."""
        paths: list[PortPath] = [(start,)]
        for path in islice(paths, _MOST_PATHS):  # The list grows while it is walked.
            if len(path) < _MOST_ELEMENTS_IN_A_PATH:
                paths += [(*path, enter) for enter in self._continuations(path)]
        return paths[1:_MOST_PATHS]

    def _continuations(self, path: PortPath) -> Iterator[Port]:
        """Yield the ports by which a path can go on into one more element."""
        leave = path[-1].opposite
        if self.layout.junction(leave) in self.partners:
            return
        passed = {port.element for port in path}
        for enter in self.layout.neighbours(leave):
            is_closed_both_ways = (
                self.layout.is_open(leave, enter) is False
                and self.layout.is_open(enter, leave) is False
            )
            is_taken = enter.element in self.matched or enter.element in passed
            if not is_closed_both_ways and not is_taken:
                yield enter

    def _objects_ahead(self, port: Port) -> Iterator[_ObjectAhead]:
        """Yield the objects on a port's element. Of an object's stretches, the nearest counts."""
        if self.layout.is_ring(port.element):
            return  # A ring may begin anywhere, so a distance from its port means nothing.
        start = 0.0 if port.number == 0 else self.inventory.length(port.element)
        nearest: dict[InventoryItem, _ObjectAhead] = {}
        for item, stretch in self.inventory.items_on.get(port.element, ()):
            metres = min(abs(start - stretch.low), abs(start - stretch.high))
            if port.number == 0:
                direction_and_side = stretch.direction, stretch.side
            else:
                direction_and_side = opposite(stretch.direction), opposite(stretch.side)
            if item.is_junction:
                yield _ObjectAhead(item, metres, None)
            elif stretch.low == stretch.high:
                yield _ObjectAhead(item, metres, direction_and_side)
            elif metres < (nearest[item].metres if item in nearest else inf):
                nearest[item] = _ObjectAhead(item, metres, direction_and_side)
        yield from nearest.values()


def distance_classes(sides: Sequence[AlignmentSide], tolerance: float) -> dict[float, int]:
    """Return a class for each element's length and each object's distance, in both states."""
    distances: list[float] = []
    for side in sides:
        for port, objects in side.objects_ahead.items():
            distances += [ahead.metres for ahead in objects]
            distances.append(side.length((port,)))
    return tolerance_classes(distances, tolerance)


def sign_ports(
    sides: Sequence[AlignmentSide], same_objects: ItemPairs, classes: dict[float, int]
) -> None:
    """Give each port its signature. `classes` says which distances count as the same."""
    old_names = {after: before.name for before, after in same_objects.items()}
    old_names |= {before: before.name for before in same_objects}
    for side in sides:
        for port, objects in side.objects_ahead.items():
            signature = set()
            for item, metres, direction_and_side in objects:
                # An object without a partner is known by those of its values that do not depend
                # on which way its element runs.
                facts = None
                if item.facts and item not in old_names:
                    facts = item.facts & side.inventory.turned_facts(item)
                identity = item.kind, old_names.get(item), item.label, facts
                signature.add((identity, classes[metres], direction_and_side))
            side.signatures[port] = frozenset(signature)


def colour_ports(sides: Sequence[AlignmentSide], classes: dict[float, int]) -> None:
    """Give each port a colour for each of the `DEPTHS`. The ports must have their signatures."""
    nodes = [(side, port) for side in sides for port in side.ports]
    node_of = {side_and_port: node for node, side_and_port in enumerate(nodes)}
    # Refinement hands a node's colour on along its edges. A port is to learn what lies ahead of
    # it, so the edges lead backwards: to the ports by which the elements before it are entered.
    edges = []
    by_track: dict[int, Hashable] = {}
    by_track_and_objects: dict[int, Hashable] = {}
    for node, (side, port) in enumerate(nodes):
        before = [node_of[side, neighbour.opposite] for neighbour in side.layout.neighbours(port)]
        edges.append([(target, 0) for target in before])  # All edges are of one kind.
        by_track[node] = classes[side.length((port,))], side.role(port), side.role(port.opposite)
        by_track_and_objects[node] = by_track[node], side.signatures[port]

    def add_depth(partition: Partition) -> None:
        for side in sides:
            colours = {port: partition.cell_of[node_of[side, port]] for port in side.ports}
            side.colours.append(colours)

    add_depth(Partition(by_track, edges))
    partition = Partition(by_track_and_objects, edges)
    add_depth(partition)
    for _ in range(_LOOK_AHEAD_ROUNDS):
        partition.refine()
        add_depth(partition)


# Ids, cuts and orientations may all differ between two files of one railway, but the length of a
# track does not. So an equal length weighs most.
_SAME_LENGTH = 5.0
# Of two paths that fit equally well, the one through fewer junctions claims the smaller change.
_EACH_EXTRA_ELEMENT = -0.5
# Objects that are known by key or name mostly stay on their track. This is added if most of the
# old track's objects are on the new one, and subtracted if most are elsewhere. With it, the
# objects decide between two tracks of one length.
_SHARED_OBJECTS = 3.0

# These three count at each end. A junction that has gained or lost a track is a change that is to
# be expected, and costs little. At a junction of the same size, another role suggests that the
# wrong track was taken, such as a leg for the toe.
_SAME_ROLE = 1.0
_OTHER_JUNCTION_SIZE = -0.5
_OTHER_ROLE = -2.0
# Added at an end where both ports are left legs or both are right legs of a turnout, and subtracted
# where they differ. It tells the two tracks of a passing loop apart.
_SAME_BRANCH_SIDE = 1.0

# The far end is a junction that is paired already, so the match has reached it from two sides.
_MEETS_THE_MATCH = 2.0
# For each depth at which the two tracks have the same colour. It is small, so that all depths
# together weigh less than the objects or the length.
_EACH_DEPTH_ALIKE = 0.25

CONVINCING_SCORE = _SAME_LENGTH
"""A corridor is convincing if as much speaks for it as an equal length does by itself."""


class CorridorScorer:
    """Scores corridors. The higher the score, the likelier it is that the two paths are one."""

    def __init__(
        self, old: AlignmentSide, new: AlignmentSide, same_objects: ItemPairs, tolerance: float
    ) -> None:
        self._old = old
        self._new = new
        self._tolerance = tolerance
        self._shared_objects: dict[str, Counter[str]] = defaultdict(Counter)
        """For each old element, how many of its objects lie on each new element."""
        for before, after in same_objects.items():
            if len(before.stretches) == len(after.stretches) == 1:
                old_element = str(before.stretches[0].track)
                new_element = str(after.stretches[0].track)
                self._shared_objects[old_element][new_element] += 1

    def elements_sharing_objects(self) -> list[tuple[str, str]]:
        """Return the old and new elements that share objects, those that share the most first."""
        counts = {}
        for old_element, new_elements in self._shared_objects.items():
            for new_element, objects in new_elements.items():
                counts[old_element, new_element] = objects
        return sorted(counts, key=lambda pair: (-counts[pair], pair))

    def score(self, corridor: Corridor) -> float:
        """Return the sum of all terms. Their order affects rounding, and so how ties are broken."""
        score = self._length_score(corridor)
        score += self._extra_elements_score(corridor)
        score += self._shared_objects_score(corridor)
        for old_port, new_port in corridor.ends():
            score += self._role_score(old_port, new_port)
            score += self._branch_side_score(old_port, new_port)
            score += self._signature_score(old_port, new_port)
        score += self._meeting_score(corridor)
        score += self._colour_score(corridor)
        return score

    def _length_score(self, corridor: Corridor) -> float:
        """Reward an equal length, and take off the difference as a fraction of the longer path."""
        old_length = self._old.length(corridor.old)
        new_length = self._new.length(corridor.new)
        gap = abs(old_length - new_length)
        reward = _SAME_LENGTH if gap <= self._tolerance else 0.0
        return reward - gap / (max(old_length, new_length) or 1)

    def _extra_elements_score(self, corridor: Corridor) -> float:
        extra_elements = (len(corridor.old) - 1) + (len(corridor.new) - 1)
        return _EACH_EXTRA_ELEMENT * extra_elements

    def _shared_objects_score(self, corridor: Corridor) -> float:
        new_elements = {port.element for port in corridor.new}
        on_new_path = elsewhere = 0
        for port in corridor.old:
            for element, objects in self._shared_objects.get(port.element, {}).items():
                if element in new_elements:
                    on_new_path += objects
                else:
                    elsewhere += objects
        if on_new_path == elsewhere:
            return 0.0
        return _SHARED_OBJECTS if on_new_path > elsewhere else -_SHARED_OBJECTS

    def _role_score(self, old_port: Port, new_port: Port) -> float:
        old_role, new_role = self._old.role(old_port), self._new.role(new_port)
        if old_role == new_role:
            return _SAME_ROLE
        return _OTHER_ROLE if old_role.tracks == new_role.tracks else _OTHER_JUNCTION_SIZE

    def _branch_side_score(self, old_port: Port, new_port: Port) -> float:
        old_side = self._old.inventory.branch_sides.get(old_port)
        new_side = self._new.inventory.branch_sides.get(new_port)
        if not old_side or not new_side:
            return 0.0
        return _SAME_BRANCH_SIDE if old_side == new_side else -_SAME_BRANCH_SIDE

    def _signature_score(self, old_port: Port, new_port: Port) -> float:
        """Return the fraction of the objects ahead of two ports that both have, from 0 to 1."""
        old_objects, new_objects = self._old.signatures[old_port], self._new.signatures[new_port]
        return len(old_objects & new_objects) / (len(old_objects | new_objects) or 1)

    def _meeting_score(self, corridor: Corridor) -> float:
        far_junction = self._old.layout.junction(corridor.old[-1].opposite)
        return _MEETS_THE_MATCH if far_junction in self._old.partners else 0.0

    def _colour_score(self, corridor: Corridor) -> float:
        old_port, new_port = corridor.old[0], corridor.new[0]
        depths_alike = [
            depth
            for depth in DEPTHS
            if self._old.colours[depth][old_port] == self._new.colours[depth][new_port]
        ]
        return _EACH_DEPTH_ALIKE * len(depths_alike)


# The exact match is first tried with distances that agree this closely. That tells tracks apart
# whose objects differ by less than the user's tolerance.
_EXACT_METRES = 1e-4
# These two bound the work for seeds: how many of the new ports of its colour an old port is tried
# with, and up to how many pairs of elements are all tried if nothing else gives a seed.
_MOST_PORTS_OF_ONE_COLOUR = 4
_MOST_BLIND_PAIRS = 100

_Seed = tuple[Sequence[Port], Sequence[Port]]
"""Some old ports and some new ones. The match may start with the best pair among them."""


class _ScoredCorridor(NamedTuple):
    """A candidate for the match."""

    score: float
    corridor: Corridor


class _QueuedCorridor(NamedTuple):
    """A candidate that waits. The best sorts first, and of equally good ones the earliest."""

    negated_score: float
    arrival: int
    corridor: Corridor


def align(
    old: Inventory, new: Inventory, same_objects: ItemPairs, tolerance: float
) -> list[Corridor]:
    """Return the corridors. `same_objects` are those that are paired by their keys or names."""
    return _Aligner(old, new, same_objects, tolerance + ROUNDING_METRES).run()


class _Aligner:
    """Builds the corridors of two states, by the steps at the top of this module."""

    def __init__(
        self, old: Inventory, new: Inventory, same_objects: ItemPairs, tolerance: float
    ) -> None:
        self._old = AlignmentSide(old)
        self._new = AlignmentSide(new)
        self._same_objects = same_objects
        self._tolerance = tolerance
        self._scorer = CorridorScorer(self._old, self._new, same_objects, tolerance)
        self._corridors: list[Corridor] = []
        self._queue: list[_QueuedCorridor] = []
        """A heap of the candidates next to the match."""
        self._arrivals = count()

    def run(self) -> list[Corridor]:
        sides = self._old, self._new
        # The user's tolerance comes last, so its classes and signatures are those that remain.
        for tolerance in sorted({min(self._tolerance, _EXACT_METRES), self._tolerance}):
            classes = distance_classes(sides, tolerance)
            sign_ports(sides, self._same_objects, classes)
            if corridors := self._exact_corridors():
                return corridors
        colour_ports(sides, classes)
        self._grow_from_convincing_seeds()
        self._grow_from_any_seed()
        return self._corridors

    def _exact_corridors(self) -> list[Corridor]:
        """Return a corridor for each element if layouts and signatures agree, and else none."""
        signatures = [
            (side.signatures[port], side.inventory.branch_sides.get(port))
            for side in (self._old, self._new)
            for port in side.ports
        ]
        try:
            match = match_ports(
                self._old.layout, self._new.layout, self._tolerance, port_signatures=signatures
            )
        except RecursionError:  # The layouts are too symmetric. Growing needs no recursion.
            return []
        if match is None:
            return []
        return [Corridor((old,), (new,)) for old, new in sorted(match.items()) if old.number == 0]

    def _grow_from_convincing_seeds(self) -> None:
        """Doubtful candidates wait until every seed has had its turn."""
        for seed in self._likely_seeds():
            best = self._best_candidate(seed)
            if best and best.score >= CONVINCING_SCORE:
                self._accept(best.corridor)
                self._grow(least_score=CONVINCING_SCORE)
        self._grow()

    def _grow_from_any_seed(self) -> None:
        for seed in self._all_seeds():
            if best := self._best_candidate(seed):
                self._accept(best.corridor)
                self._grow()

    # Seeds are made one by one while the match grows, so that they leave out what it has taken.

    def _likely_seeds(self) -> Iterator[_Seed]:
        """Yield the tracks that share objects, then those whose colour is unique in each state."""
        yield from self._seeds_by_objects()
        for depth in reversed(DEPTHS[FIRST_LOOK_AHEAD_DEPTH:]):
            for old_ports, new_ports in self._unmatched_ports_by_colour(depth):
                if len(old_ports) == len(new_ports) == 1:
                    yield from self._seeds_of_one_colour(old_ports, new_ports, depth)

    def _all_seeds(self) -> Iterator[_Seed]:
        """Yield every seed, the likeliest first."""
        yield from self._seeds_by_objects()
        for depth in reversed(DEPTHS):
            for old_ports, new_ports in self._unmatched_ports_by_colour(depth):
                yield from self._seeds_of_one_colour(old_ports, new_ports, depth)
        for old_element, new_element in self._last_resort_pairs():
            yield self._old.layout.ports(old_element), self._new.layout.ports(new_element)

    def _seeds_by_objects(self) -> Iterator[_Seed]:
        for old_element, new_element in self._scorer.elements_sharing_objects():
            yield self._old.layout.ports(old_element), self._new.layout.ports(new_element)

    def _unmatched_ports_by_colour(self, depth: int) -> Iterable[tuple[list[Port], list[Port]]]:
        """Return the old and the new ports of each colour, without those that are matched."""
        groups: dict[int, tuple[list[Port], list[Port]]] = defaultdict(lambda: ([], []))
        for index, side in enumerate((self._old, self._new)):
            for port in side.ports:
                if port.element not in side.matched:
                    groups[side.colours[depth][port]][index].append(port)
        return groups.values()

    def _seeds_of_one_colour(
        self, old_ports: list[Port], new_ports: list[Port], depth: int
    ) -> Iterator[_Seed]:
        """Yield each old port with a few new ones. Its namesake is first, and so wins a tie."""
        old_colours, new_colours = self._old.colours[depth], self._new.colours[depth]
        for port in old_ports:
            while new_ports and new_ports[-1].element in self._new.matched:
                new_ports.pop()
            namesakes = [port] if new_colours.get(port) == old_colours[port] else []
            yield [port], namesakes + new_ports[-_MOST_PORTS_OF_ONE_COLOUR:]

    def _last_resort_pairs(self) -> Iterable[tuple[str, str]]:
        """Pair the elements left by id, or all with all if they are few and none is matched."""
        old_elements = self._old.unmatched_elements()
        new_elements = self._new.unmatched_elements()
        if not self._corridors and len(old_elements) * len(new_elements) <= _MOST_BLIND_PAIRS:
            return product(old_elements, new_elements)
        return [(name, name) for name in old_elements if name in self._new.layout.elements]

    def _grow(self, least_score: float = -inf) -> None:
        """Accept the best candidate of the queue, for as long as one has at least this score."""
        while self._queue and -self._queue[0].negated_score >= least_score:
            corridor = heapq.heappop(self._queue).corridor
            if self._fits_the_match(corridor):
                self._accept(corridor)

    def _accept(self, corridor: Corridor) -> None:
        """Add a corridor, pair the junctions at its ends, and queue the tracks that leave them."""
        self._corridors.append(corridor)
        self._old.take(corridor.old)
        self._new.take(corridor.new)
        for old_junction, new_junction in self._end_junctions(corridor):
            if old_junction in self._old.partners:
                continue
            self._old.partners[old_junction] = new_junction
            self._new.partners[new_junction] = old_junction
            for score, candidate in self._candidates(old_junction, new_junction):
                entry = _QueuedCorridor(-score, next(self._arrivals), candidate)
                heapq.heappush(self._queue, entry)

    def _best_candidate(self, seed: _Seed) -> _ScoredCorridor | None:
        return max(self._candidates(*seed), default=None, key=lambda candidate: candidate.score)

    def _candidates(
        self, old_ports: Sequence[Port], new_ports: Sequence[Port]
    ) -> Iterator[_ScoredCorridor]:
        """Yield the corridors that could begin at one of the old ports and one of the new."""
        for old_port, new_port in product(old_ports, new_ports):
            if old_port.element in self._old.matched or new_port.element in self._new.matched:
                continue
            for corridor in self._corridors_from(old_port, new_port):
                if self._fits_the_match(corridor):
                    yield _ScoredCorridor(self._scorer.score(corridor), corridor)

    def _corridors_from(self, old_port: Port, new_port: Port) -> list[Corridor]:
        """Pair two elements. If one is shorter, also try it together with those that follow it."""
        old_path, new_path = (old_port,), (new_port,)
        corridors = [Corridor(old_path, new_path)]
        gap = self._old.length(old_path) - self._new.length(new_path)
        if gap > self._tolerance:
            corridors += [Corridor(old_path, path) for path in self._new.longer_paths(new_port)]
        elif gap < -self._tolerance:
            corridors += [Corridor(path, new_path) for path in self._old.longer_paths(old_port)]
        return corridors

    def _fits_the_match(self, corridor: Corridor) -> bool:
        """Return whether a corridor is free, and leaves each junction with a single partner."""
        if not self._old.is_free(corridor.old) or not self._new.is_free(corridor.new):
            return False
        ends = self._end_junctions(corridor)
        (old_begin, new_begin), (old_end, new_end) = ends
        is_old_loop, is_new_loop = old_begin == old_end, new_begin == new_end
        if is_old_loop != is_new_loop:
            return False
        return all(self._may_be_partners(old, new) for old, new in ends)

    def _may_be_partners(self, old: Junction, new: Junction) -> bool:
        """Return whether each of two junctions is unsettled, or paired with the other one."""
        return self._old.partners.get(old, new) == new and self._new.partners.get(new, old) == old

    def _end_junctions(self, corridor: Corridor) -> list[tuple[Junction, Junction]]:
        """Return the old and the new junction at a corridor's begin, and then those at its end."""
        return [
            (self._old.layout.junction(old_port), self._new.layout.junction(new_port))
            for old_port, new_port in corridor.ends()
        ]
