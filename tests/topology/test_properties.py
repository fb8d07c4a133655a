"""What must hold on any network, however it is cut up into elements.

`tests/networks.py` draws the networks, and explains its ports, relations and units.
"""

from typing import NamedTuple

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import railml2srsm
from railml2srsm.model.names import NameRegistry
from railml2srsm.topology.joining import join
from railml2srsm.topology.parts import JoinedLayout
from tests.graphs import Graph
from tests.networks import FLIP, WAYS, RandomNetwork, networks, railml_variants
from tests.tracks import convert, turtle

DIRECTIONS = {"normal": "rx:Normal", "reverse": "rx:Reverse", "both": "rx:Both", None: None}
SIDES = {"left": ("side:Left", -2), "right": ("side:Right", 2), None: (None, None)}
"""For each side of a signal: its term in the graph, and its lateral offset."""


class JoinedTrack(NamedTuple):
    """How a track of the network comes out in the graph."""

    element: str
    start: int
    """The position on the track at which the element has its port 0."""
    is_reversed: bool

    def port(self, end):
        """Return the name of the port at an end of the track."""
        number = 1 - end if self.is_reversed else end
        return f"{self.element}_port_{number}"

    def metres(self, at):
        """Return a position on the track as metres along the element."""
        millimetres = self.start - at if self.is_reversed else at - self.start
        return millimetres / 1000

    def seen(self, word):
        """Return a direction or side of the track as it is seen along the element."""
        return FLIP.get(word, word) if self.is_reversed else word


def source_port(graph, port):
    """Return the port of the file, as (element, end), that a port of the graph is derived from."""
    element, _, end = graph.one(port, "prov:wasDerivedFrom").partition("_ic")
    return element, int(end)


def joined_tracks(graph, description):
    """Return the `JoinedTrack` of each track. Fail if a track has more than one element."""
    parts = {part.name: part for part in description.parts}
    tracks = {}
    for element in graph.lengths():
        part_name, end = source_port(graph, graph.one(element, "topo:port0"))
        part = parts[part_name]
        assert part.track not in tracks
        if end == 0:
            tracks[part.track] = JoinedTrack(element, part.begin, part.is_reversed)
        else:
            tracks[part.track] = JoinedTrack(element, part.end, not part.is_reversed)
    return tracks


def opposite(port):
    name, end = port
    return name, 1 - end


@given(railml_variants())
def test_any_description_gives_the_network_that_it_was_cut_from(description):
    graph, network = Graph(convert(description.xml)), description.network
    tracks = joined_tracks(graph, description)

    def name_of(port):
        track, end = port
        return tracks[track].port(end)

    assert graph.lengths() == {
        tracks[track].element: length / 1000 for track, length in network.lengths.items()
    }
    pairs = {(name_of(a), name_of(b)) for a, _, b in network.relations}
    assert graph.pairs("topo:connectedWith") == pairs | {(b, a) for a, b in pairs}
    for predicate, state in (("topo:navigableTo", True), ("topo:nonNavigableTo", False)):
        assert graph.pairs(predicate) == {
            (name_of(leave), name_of(opposite(enter)))
            for (leave, enter), is_open in network.passages().items()
            if is_open is state
        }


@given(railml_variants())
def test_every_location_keeps_its_place_and_faces_the_same_way(description):
    graph, network = Graph(convert(description.xml)), description.network
    tracks = joined_tracks(graph, description)

    def about(metres):
        return pytest.approx(metres, abs=2e-4)

    for index, (track, at, direction, side) in enumerate(network.signals):
        joined, location = tracks[track], f"s{index}_loc"
        [(element, metres)] = graph.places(location)
        error = metres - joined.metres(at)
        if network.is_ring(track):  # On a ring, positions a whole round apart are the same.
            length = network.lengths[track] / 1000
            error = (error + length / 2) % length - length / 2
        assert (element, error) == (joined.element, about(0))
        direction_term = DIRECTIONS[joined.seen(direction)]
        side_term, offset = SIDES[joined.seen(side)]
        assert graph.stated(location, "rlrs:applicationDirection") == [direction_term]
        assert graph.stated(location, "rlrs:lateralSide") == [side_term]
        assert graph.stated(location, "rlrs:lateralOffset") == [offset]
    if network.path:
        expected = []
        for track, begin, end in network.path:
            joined = tracks[track]
            expected.append(
                (joined.element, about(joined.metres(begin)), about(joined.metres(end)))
            )
        assert graph.types("path_loc") == {"loca:LinearLocation"}
        assert graph.pieces("path_loc") == expected


def reachable_pairs(arcs, names):
    """Return the pairs of ports of which the first leads to the second.

    Only the ports in `names` count, and each is given the name that it has there.
    """
    closure = nx.transitive_closure(nx.DiGraph(list(arcs)), reflexive=False)
    return {(names[a], names[b]) for a, b in closure.edges if a in names and b in names}


def unjoined_arcs(description):
    """Return the open arcs between the elements of the file, each from exit to exit."""
    arcs = []
    for a, sign, b in description.relations:
        a_to_b, b_to_a = WAYS.get(sign, (False, False))
        if a_to_b:
            arcs.append((a, opposite(b)))
        if b_to_a:
            arcs.append((b, opposite(a)))
    return arcs


@given(railml_variants(grouped=True), st.sampled_from(["all", "within", "none"]))
def test_joining_never_changes_which_ports_reach_each_other(description, mode):
    graph = Graph(convert(description.xml, join=mode, level="micro"))
    sources = {port: source_port(graph, port) for port in graph.of_type("topo:Port")}
    before = reachable_pairs(
        unjoined_arcs(description), {source: source for source in sources.values()}
    )
    assert reachable_pairs(graph.pairs("topo:navigableTo"), sources) == before


@given(railml_variants())
def test_joining_twice_changes_nothing(description):
    once = convert(description.xml)._data.railway.layout
    twice = join(JoinedLayout(once), NameRegistry())
    assert (twice.layout.elements, twice.parts) == (once.elements, {})
    assert set(twice.layout.passages()) == set(once.passages())


@given(railml_variants(grouped=True))
def test_composite_ports_reach_each_other_exactly_when_their_micro_ports_do(description):
    graph = Graph(convert(description.xml, join="none"))
    for level in ("rx:Meso", "rx:Macro"):
        below = {}
        for port, micro in graph.pairs("rx:coincidesWith"):
            if graph.one(port, "topo:onElement", "rx:level") == level:
                name, _, end = micro.partition("_port_")
                below[port] = name, int(end)
        assert len(set(below.values())) == len(below)
        expected = reachable_pairs(
            unjoined_arcs(description), {port: port for port in below.values()}
        )
        assert reachable_pairs(graph.pairs("topo:navigableTo"), below) == expected


@given(
    railml_variants(grouped=True),
    st.sampled_from(["all", "within", "none"]),
    st.sampled_from(["all", "all", "micro", "meso", "macro"]),
    st.booleans(),
)
def test_what_is_written_has_no_violation(description, mode, level, same_as):
    report = convert(description.xml, join=mode, level=level, same_as=same_as).check()
    assert report.conforms, report
    if mode == "all":
        assert "unjoined-chain" not in {finding.code for finding in report.findings}


def shortest_by_brute_force(description, start_signal, goal_signal):
    """Try every way over the elements of the file, and return the shortest in millimetres."""
    lengths = {part.name: part.length for part in description.parts}

    def place_of(signal):
        track, at, _, _ = signal
        part = next(part for part in description.parts if part.covers(track, at))
        return part.name, abs(at - part.begin)

    start_element, start_at = place_of(start_signal)
    goal_element, goal_at = place_of(goal_signal)

    def distances_to_goal(exit_port, distance, visited):
        for leave, target in unjoined_arcs(description):
            if leave != exit_port or target in visited:
                continue
            element, end = target
            if element == goal_element:
                yield distance + (goal_at if end == 1 else lengths[element] - goal_at)
            yield from distances_to_goal(target, distance + lengths[element], visited | {target})

    distances = []
    if start_element == goal_element:
        distances.append(abs(start_at - goal_at))
    distances += distances_to_goal((start_element, 0), start_at, set())
    distances += distances_to_goal((start_element, 1), lengths[start_element] - start_at, set())
    return min(distances, default=None)


@given(st.data())
def test_routes_agree_with_a_brute_force_search(data):
    description = data.draw(railml_variants(data.draw(networks(most=4))))
    route = convert(description.xml).route("s0", "s1")
    expected = shortest_by_brute_force(description, *description.network.signals[:2])
    millimetres = route.length * 1000 if route is not None else None
    assert millimetres == pytest.approx(expected, abs=0.01)


@given(st.data())
def test_a_network_equals_its_copies_and_differs_from_one_with_an_arc_removed(data):
    network = data.draw(networks(most=8))

    def draw_copy(network, **options):
        return convert(data.draw(railml_variants(network)).xml, **options)

    first, second = draw_copy(network), draw_copy(network)
    assert railml2srsm.compare(first, second, tolerance=0).same
    assert railml2srsm.compare(first, draw_copy(network, join="none").graph).same

    open_relations = [(a, sign, b) for a, sign, b in network.relations if sign in "=<>"]
    if open_relations:
        chosen = data.draw(st.sampled_from(open_relations))
        a, sign, b = chosen
        with_one_arc_less = (a, ">" if sign == "=" else "|", b)
        unchanged = [relation for relation in network.relations if relation != chosen]
        damaged = RandomNetwork(network.lengths, [*unchanged, with_one_arc_less], [], [])
        comparison = railml2srsm.compare(first, draw_copy(damaged))
        assert not comparison.same
        assert comparison.differences


@given(st.data())
def test_compare_agrees_with_networkx_where_lengths_are_close(data):
    lengths = st.sampled_from([10_000, 10_400, 10_800, 11_200])
    first = data.draw(networks(most=5, lengths=lengths))
    relations = [(a, "=" if sign == "=" else "|", b) for a, sign, b in first.relations]
    first = RandomNetwork(first.lengths, relations, [], [])
    second = RandomNetwork(
        {track: data.draw(lengths) for track in first.lengths}, relations, [], []
    )

    def port_graph(network):
        graph = nx.Graph()
        for track, length in network.lengths.items():
            graph.add_nodes_from([(track, 0), (track, 1)], length=length)
            graph.add_edge((track, 0), (track, 1), kind="track")
        for a, sign, b in network.relations:
            # A relation between the two ends of one track takes the place of the track's edge.
            is_on_one_track = b == opposite(a)
            graph.add_edge(a, b, kind=f"{sign}track" if is_on_one_track else sign)
        return graph

    expected = nx.is_isomorphic(
        port_graph(first),
        port_graph(second),
        node_match=lambda a, b: abs(a["length"] - b["length"]) <= 500,
        edge_match=lambda a, b: a == b,
    )
    results = [convert(data.draw(railml_variants(network)).xml) for network in (first, second)]
    assert railml2srsm.compare(*results).same == expected


@given(railml_variants(grouped=True))
def test_any_network_can_be_drawn(description):
    result = convert(description.xml)
    assert result.draw(findings=True).svg.count('class="track"') == len(description.network.lengths)


@given(st.data())
def test_the_order_of_the_file_does_not_matter(data):
    description = data.draw(railml_variants(grouped=True))
    head, after_head = description.xml.split("<netElements>\n")
    body, tail = after_head.split("</netElements>")
    elements = [f"<netElement {text}" for text in body.split("<netElement ")[1:]]
    shuffled = "".join(data.draw(st.permutations(elements)))
    shuffled_xml = f"{head}<netElements>{shuffled}</netElements>{tail}"

    def lines_without_checksum(xml):
        return [line for line in turtle(convert(xml)).splitlines() if b"Sha256" not in line]

    assert lines_without_checksum(description.xml) == lines_without_checksum(shuffled_xml)
