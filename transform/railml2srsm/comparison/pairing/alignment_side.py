"""One state of a railway while its tracks are aligned with those of the other.

A port is known by its `marks`, and by its *colours*. A colour is a number that it shares with the
ports of both states that look the same. There is one for each depth. The greater the depth, the
more of the railway ahead must agree.
"""

from collections.abc import Hashable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from railml2srsm.comparison.inventory.state import Inventory
from railml2srsm.comparison.pairing.corridor import PortPath
from railml2srsm.comparison.pairing.marks import PortMarks, Sightings, marks_of
from railml2srsm.comparison.partition import Partition
from railml2srsm.topology.layout import Junction, Port

# The paths from a port multiply at each junction, so the search for them is cut off.
_MOST_ELEMENTS_IN_A_PATH = 6
_MOST_PATHS = 64

# How many junctions ahead of a port are looked at, at most, to tell it from other ports.
_LOOK_AHEAD_ROUNDS = 5

DEPTHS = range(2 + _LOOK_AHEAD_ROUNDS)
"""How much a port's colour takes in: 0 is its track alone, 1 adds the marks on that track, and
each further depth adds a round of looking ahead."""
FIRST_LOOK_AHEAD_DEPTH = 2


class PortRole(NamedTuple):
    """What a port is at its junction. This tells the toe of a turnout from its legs."""

    tracks: int
    """How many tracks meet there."""
    ways_on: int
    """Into how many of them a train that leaves by the port can go on."""


class AlignmentSide:
    """One of the two states: what its ports look like, and how much of it is matched so far."""

    def __init__(self, inventory: Inventory, sightings: Sightings) -> None:
        self.inventory = inventory
        self.layout = inventory.layout
        self.ports = [port for name in self.layout.elements for port in self.layout.ports(name)]
        self.sightings = sightings
        self.marks: dict[Port, PortMarks] = {}
        """`mark_ports` fills this."""
        self.colours: list[dict[Port, int]] = []
        """For each of the `DEPTHS`, the colour of each port. `colour_ports` fills this."""
        self.matched: dict[str, None] = {}
        """The tracks that are in a corridor, in the order in which they were taken."""
        self.partners: dict[Junction, Junction | None] = {}
        """For each settled junction, that of the other state. None for one within a corridor."""

    def mark_ports(self, classes: dict[float, int]) -> None:
        """Give each port its marks. `classes` says which distances count as the same."""
        self.marks = {port: marks_of(self.sightings.get(port, ()), classes) for port in self.ports}

    def signature(self, port: Port) -> Hashable:
        """Return all that must agree at two ports for their tracks to show no change."""
        return self.marks[port].placed, self.inventory.branch_sides.get(port)

    def length(self, path: PortPath) -> float:
        """Return the metres of a path."""
        return sum(self.inventory.length(port.element) for port in path)

    def role(self, port: Port) -> PortRole:
        """Return what a port is at its junction."""
        return PortRole(len(self.layout.junction(port)), len(self.layout.entries(port)))

    def is_open_end(self, port: Port) -> bool:
        """Return whether a port meets nothing."""
        return port not in self.layout.junctions

    def port_in_file(self, port: Port) -> tuple[str, int]:
        """Return the id and the end of the file's element that has a port."""
        original = self.inventory.tracks.railway.joined_layout.port_before(port)
        return self.inventory.id_of(original.element), original.number

    def unmatched_tracks(self) -> list[str]:
        """Return the tracks that are in no corridor yet."""
        return [name for name in self.layout.elements if name not in self.matched]

    def is_unmatched(self, path: PortPath) -> bool:
        """Return whether no corridor has taken a track of a path."""
        return not any(port.element in self.matched for port in path)

    def passes_settled_junction(self, path: PortPath) -> bool:
        """Return whether a junction within a path is at the end of, or within, a corridor."""
        return any(self.layout.junction(port) in self.partners for port in path[1:])

    def take(self, path: PortPath) -> None:
        """Note that a corridor runs over a path."""
        self.matched.update(dict.fromkeys(port.element for port in path))
        for port in path[1:]:
            self.partners.setdefault(self.layout.junction(port), None)

    def progress(self) -> tuple[int, int]:
        """Return how far the match has come, so that `go_back_to` can undo what follows."""
        return len(self.matched), len(self.partners)

    def go_back_to(self, progress: tuple[int, int]) -> None:
        """Undo all that was taken since."""
        tracks, junctions = progress
        while len(self.matched) > tracks:
            self.matched.popitem()
        while len(self.partners) > junctions:
            self.partners.popitem()

    def longer_paths(self, start: Port, *, over_any_junction: bool) -> list[PortPath]:
        """Return the paths of two or more unmatched tracks from a port, the shortest first.

        They stop at a settled junction, unless `over_any_junction` says otherwise.
        """
        paths: list[PortPath] = [(start,)]
        for path in islice(paths, _MOST_PATHS):  # The list grows while it is walked.
            is_stopped = self.layout.junction(path[-1].opposite) in self.partners
            if len(path) < _MOST_ELEMENTS_IN_A_PATH and (over_any_junction or not is_stopped):
                paths += [(*path, enter) for enter in self._continuations(path)]
        return paths[1:_MOST_PATHS]

    def _continuations(self, path: PortPath) -> Iterator[Port]:
        """Yield the ports by which a path can go on into one more track."""
        passed = {port.element for port in path}
        for enter in self.layout.neighbours(path[-1].opposite):
            if enter.element not in self.matched and enter.element not in passed:
                yield enter


def colour_ports(sides: Sequence[AlignmentSide], classes: dict[float, int]) -> None:
    """Give each port a colour for each of the `DEPTHS`. The ports must have their marks."""
    nodes = [(side, port) for side in sides for port in side.ports]
    node_of = {side_and_port: node for node, side_and_port in enumerate(nodes)}
    # Refinement hands a node's colour on along its edges. A port is to learn what lies ahead of
    # it, so the edges lead backwards: to the ports by which the tracks before it are entered.
    edges = []
    by_track: dict[int, Hashable] = {}
    by_track_and_marks: dict[int, Hashable] = {}
    for node, (side, port) in enumerate(nodes):
        before = [node_of[side, neighbour.opposite] for neighbour in side.layout.neighbours(port)]
        edges.append([(target, 0) for target in before])  # All edges are of one kind.
        by_track[node] = classes[side.length((port,))], side.role(port), side.role(port.opposite)
        by_track_and_marks[node] = by_track[node], side.signature(port)

    def add_depth(partition: Partition) -> None:
        for side in sides:
            colours = {port: partition.cell_of[node_of[side, port]] for port in side.ports}
            side.colours.append(colours)

    add_depth(Partition(by_track, edges))
    partition = Partition(by_track_and_marks, edges)
    add_depth(partition)
    for _ in range(_LOOK_AHEAD_ROUNDS):
        partition.refine()
        add_depth(partition)
