"""Says where a symmetric layout leaves it open which track is which.

Some tracks look alike in all that is firm: their lengths, junctions, left and right legs, mileage
and coordinates. Such tracks were paired so that the fewest objects change. That is in doubt if:

1. The ids do not confirm it, and
2. one object alone tells the tracks apart, which may have moved from one to the other; or a track
   with a change still has a like one, once all that has stayed is taken into account.
"""

from collections.abc import Collection, Hashable, Iterator

import networkx as nx

from railml2srsm.comparison.inventory.items import InventoryItem
from railml2srsm.comparison.pairing.alignment import Alignment
from railml2srsm.comparison.partition import stable_cells
from railml2srsm.comparison.port_graph import PortGraph
from railml2srsm.topology.layout import Layout, Port

_MOST_TRACKS_NAMED = 12
_MOST_DISTANT_RIVALS = 4


def notes_on_symmetry(alignment: Alignment, changed_corridors: Collection[int]) -> Iterator[str]:
    """Yield one sentence if there are tracks that could have been paired otherwise."""
    old, new = alignment.old, alignment.new
    unconfirmed = {
        corridor.new[0].element
        for corridor in alignment.corridors
        if any(old.port_in_file(a) != new.port_in_file(b) for a, b in corridor.ends())
    }
    if not unconfirmed:
        return
    changed = {alignment.corridors[number].new[0].element for number in changed_corridors}
    symmetry = _Symmetry(alignment)
    in_doubt: set[str] = set()
    for group in symmetry.groups_of_like_tracks():
        if unconfirmed.isdisjoint(group):
            continue
        telling = symmetry.telling_objects(group)
        if len(telling) == 1 or any(symmetry.has_twin(track) for track in changed & group):
            in_doubt |= group
    if in_doubt:
        yield _sentence(sorted(map(new.inventory.tracks.name_at, in_doubt)))


def _sentence(names: list[str]) -> str:
    listed = ", ".join(names[:_MOST_TRACKS_NAMED])
    if len(names) > _MOST_TRACKS_NAMED:
        listed += f" and {len(names) - _MOST_TRACKS_NAMED:,} more"
    tracks = f"track {listed}" if len(names) == 1 else f"the tracks {listed}"
    return (
        f"The layout is symmetric at {tracks}. The files leave open which track or end is which,"
        " so the reading with the fewest changes was taken."
    )


class _Symmetry:
    """Finds the ports of the new state that look alike."""

    def __init__(self, alignment: Alignment) -> None:
        self._alignment = alignment
        self._new = alignment.new
        self._graph = PortGraph(self._new.layout, Layout({}, (), ()), with_navigability=True)
        self._old_port = {
            new_port: old_port
            for corridor in alignment.corridors
            for old_port, new_port in corridor.ends()
        }
        self._firm_looks = {port: self._firm_look(port) for port in self._graph.ports}
        self._like_ports = self._ports_that_look_alike(self._firm_looks)
        self._twin_ports: dict[Port, list[Port]] | None = None

    def groups_of_like_tracks(self) -> list[set[str]]:
        """Return the tracks that have a like port, grouped by the junctions that they share."""
        graph: nx.Graph[str] = nx.Graph()
        for port in self._like_ports:
            graph.add_node(port.element)
            neighbours = filter(self._like_ports.__contains__, self._new.layout.neighbours(port))
            graph.add_edges_from((port.element, neighbour.element) for neighbour in neighbours)
        return sorted(nx.connected_components(graph), key=min)

    def telling_objects(self, tracks: set[str]) -> set[InventoryItem]:
        """Return the objects on some tracks that have stayed, and that a like port does not see."""
        layout, marks, telling = self._new.layout, self._new.marks, set()
        for port in (port for track in tracks for port in layout.ports(track)):
            like_ports = self._like_ports.get(port, [])
            # Of very many like ports, those of the same group and a few others are enough.
            rivals = [*like_ports[:_MOST_DISTANT_RIVALS], port.opposite, *layout.neighbours(port)]
            rivals = [rival for rival in rivals if self._like_ports.get(rival) is like_ports]
            stayed = self._stayed_marks(port)
            for sighting in self._new.sightings.get(port, ()):
                mark = sighting.mark(self._alignment.classes)
                is_telling = layout.is_ring(port.element) or any(
                    mark not in marks[rival].placed for rival in rivals
                )
                if sighting.item and mark in stayed and is_telling:
                    telling.add(sighting.item)
        return telling

    def has_twin(self, track: str) -> bool:
        """Return whether a port of a track looks like another, with all that has stayed on it."""
        if self._twin_ports is None:
            looks: dict[Port, Hashable] = {
                port: (look, self._stayed_marks(port)) for port, look in self._firm_looks.items()
            }
            self._twin_ports = self._ports_that_look_alike(looks)
        return any(port in self._twin_ports for port in self._new.layout.ports(track))

    def _stayed_marks(self, port: Port) -> frozenset[Hashable]:
        if port not in self._old_port:
            return frozenset()
        return self._new.marks[port].placed & self._alignment.old.marks[self._old_port[port]].placed

    def _firm_look(self, port: Port) -> Hashable:
        """A landmark or a side tells a track from others only if both states have one there."""
        old, new = self._alignment.old.inventory, self._new.inventory
        look: list[Hashable] = [self._alignment.classes[new.length(port.element)]]
        classes = self._alignment.classes
        sightings = self._new.sightings.get(port, ())
        look.append(frozenset(seen.mark(classes) for seen in sightings if seen.item is None))
        old_port = self._old_port.get(port)
        if old_port is None:
            return tuple(look)
        if old_port in old.branch_sides:
            look.append(new.branch_sides.get(port))
        for coordinate in (port.number, 0.5):
            if old.landmarks.lines(old_port.element):
                look.append(new.landmarks.point_at(port.element, coordinate))
            if old.landmarks.runs(old_port.element):
                measures = new.landmarks.measures_at(port.element, coordinate)
                look.append(frozenset(round(measure) for measure in measures))
        return tuple(look)

    def _ports_that_look_alike(self, looks: dict[Port, Hashable]) -> dict[Port, list[Port]]:
        """Return for each port that has like ones the list of them all, itself included."""
        ports = self._graph.ports
        colours = {node: looks[port] for node, port in enumerate(ports)}
        like_ports: dict[Port, list[Port]] = {}
        for cell in stable_cells(colours, self._graph.edges):
            if len(cell) > 1:
                members = [ports[node] for node in sorted(cell)]
                like_ports |= dict.fromkeys(members, members)
        return like_ports
