"""One state of a railway while its tracks are aligned with those of the other.

Ids may differ between the states, so a port is known by what a train sees that enters by it. Both
of these can be compared between the two states:

- Its signature is the set of the objects on its element, each with its distance from the port.
- Its colour is a number that it shares with the ports that look the same. There is one for each
  depth. The greater the depth, the more of the railway ahead must agree.
"""

from collections.abc import Hashable, Iterator, Sequence
from itertools import islice
from math import inf
from typing import NamedTuple

from railml2srsm.comparison.inventory.state import Inventory, InventoryItem, ItemPairs
from railml2srsm.comparison.pairing.corridor import PortPath
from railml2srsm.comparison.partition import Partition, tolerance_classes
from railml2srsm.model.directions import opposite
from railml2srsm.topology.layout import Junction, Port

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
