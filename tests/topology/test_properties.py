"""What must hold on any network, however it is cut up."""

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import railml2srsm
from railml2srsm.model.names import NameRegistry
from railml2srsm.topology.joining import join
from railml2srsm.topology.parts import JoinedLayout
from tests.graphs import Graph
from tests.networks import FLIP, WAYS, Network, descriptions, networks
from tests.tracks import convert, turtle

DIRECTIONS = {"normal": "rx:Normal", "reverse": "rx:Reverse", "both": "rx:Both", None: None}
SIDES = {"left": ("side:Left", -2), "right": ("side:Right", 2), None: (None, None)}


def tracks_in(graph, description):
    """For each track: its joined element, where on the track that starts, and if it runs back."""
    parts = {part.name: part for part in description.parts}
    found = {}
    for name in graph.lengths():
        source, _, end = graph.one(name, "topo:port0", "prov:wasDerivedFrom").partition("_ic")
        part = parts[source]
        start = part.end if end == "1" else part.begin
        assert part.track not in found
        found[part.track] = name, start, (part.end < part.begin) != (end == "1")
    return found


@given(descriptions())
def test_any_description_gives_the_network_that_it_was_cut_from(description):
    graph, network = Graph(convert(description.xml)), description.network
    tracks = tracks_in(graph, description)

    def port(track, end):
        name, _, backwards = tracks[track]
        return f"{name}_port_{end ^ backwards}"

    assert graph.lengths() == {tracks[t][0]: n / 1000 for t, n in network.lengths.items()}
    pairs = {(port(*a), port(*b)) for a, _, b in network.relations}
    assert graph.pairs("topo:connectedWith") == pairs | {pair[::-1] for pair in pairs}
    for predicate, state in (("topo:navigableTo", True), ("topo:nonNavigableTo", False)):
        assert graph.pairs(predicate) == {
            (port(*a), port(b[0], 1 - b[1]))
            for (a, b), is_open in network.passages().items()
            if is_open is state
        }


@given(descriptions())
def test_every_location_keeps_its_place_and_faces_the_same_way(description):
    graph, network = Graph(convert(description.xml)), description.network
    tracks = tracks_in(graph, description)

    def metres(track, at):
        _, start, backwards = tracks[track]
        return (start - at if backwards else at - start) / 1000

    for index, (track, at, direction, side) in enumerate(network.signals):
        name, _, backwards = tracks[track]
        [(element, found)] = graph.places(f"s{index}_loc")
        error, length = found - metres(track, at), network.lengths[track] / 1000
        if network.is_ring(track):
            error = (error + length / 2) % length - length / 2
        assert (element, error) == (name, pytest.approx(0, abs=2e-4))
        direction, side = (FLIP.get(w, w) if backwards else w for w in (direction, side))
        assert graph.stated(f"s{index}_loc", "rlrs:applicationDirection") == [DIRECTIONS[direction]]
        assert graph.stated(f"s{index}_loc", "rlrs:lateralSide") == [SIDES[side][0]]
        assert graph.stated(f"s{index}_loc", "rlrs:lateralOffset") == [SIDES[side][1]]
    if network.path:
        assert graph.types("path_loc") == {"loca:LinearLocation"}
        assert graph.pieces("path_loc") == [
            (tracks[track][0], *(pytest.approx(metres(track, at), abs=2e-4) for at in bounds))
            for track, *bounds in network.path
        ]


def reaches(arcs, among):
    """Return the pairs of ports of which the first leads to the second, under common names."""
    closure = nx.transitive_closure(nx.DiGraph(list(arcs)), reflexive=False)
    return {(among[a], among[b]) for a, b in closure.edges if a in among and b in among}


def unjoined_arcs(description):
    return [
        (leave, (enter[0], 1 - enter[1]))
        for a, sign, b in description.relations
        for (leave, enter), is_open in zip(((a, b), (b, a)), WAYS.get(sign, (0, 0)), strict=True)
        if is_open
    ]


@given(descriptions(grouped=True), st.sampled_from(["all", "within", "none"]))
def test_joining_never_changes_which_ports_reach_each_other(description, mode):
    graph = Graph(convert(description.xml, join=mode, level="micro"))
    sources = {}
    for port in graph.of_type("topo:Port"):
        name, _, end = graph.one(port, "prov:wasDerivedFrom").partition("_ic")
        sources[port] = name, int(end)
    before = reaches(unjoined_arcs(description), {source: source for source in sources.values()})
    assert reaches(graph.pairs("topo:navigableTo"), sources) == before


@given(descriptions())
def test_joining_twice_changes_nothing(description):
    once = convert(description.xml)._contents.railway.layout
    twice = join(JoinedLayout(once), NameRegistry())
    assert (twice.layout.elements, twice.parts) == (once.elements, {})
    assert set(twice.layout.passages()) == set(once.passages())


@given(descriptions(grouped=True))
def test_composite_ports_reach_each_other_exactly_when_their_micro_ports_do(description):
    graph = Graph(convert(description.xml, join="none"))
    for level in ("rx:Meso", "rx:Macro"):
        below = {}
        for port, micro in graph.pairs("rx:coincidesWith"):
            if graph.one(port, "topo:onElement", "rx:level") == level:
                name, _, end = micro.partition("_port_")
                below[port] = name, int(end)
        assert len(set(below.values())) == len(below)
        expected = reaches(unjoined_arcs(description), {port: port for port in below.values()})
        assert reaches(graph.pairs("topo:navigableTo"), below) == expected


@given(
    descriptions(grouped=True),
    st.sampled_from(["all", "within", "none"]),
    st.sampled_from(["all", "all", "micro", "meso", "macro"]),
    st.booleans(),
)
def test_what_is_written_has_no_violation(description, mode, level, same_as):
    report = convert(description.xml, join=mode, level=level, same_as=same_as).check()
    assert report.conforms, report
    assert mode != "all" or "unjoined-chain" not in {finding.code for finding in report.findings}


def brute_force(description, start, goal):
    """Try every way over the elements of the file, and return the shortest in millimetres."""
    parts = {part.name: part for part in description.parts}

    def place(track, at):
        part = next(
            p
            for p in parts.values()
            if p.track == track and min(p.begin, p.end) <= at <= max(p.begin, p.end)
        )
        return part.name, abs(at - part.begin)

    def length(name):
        return abs(parts[name].end - parts[name].begin)

    def onward(exit_, run, seen):
        for leave, target in unjoined_arcs(description):
            if leave == exit_ and target not in seen:
                if target[0] == last:
                    yield run + (there if target[1] else length(last) - there)
                yield from onward(target, run + length(target[0]), seen | {target})

    (first, here), (last, there) = place(*start[:2]), place(*goal[:2])
    ways = [abs(here - there)] * (first == last)
    ways += [*onward((first, 0), here, set()), *onward((first, 1), length(first) - here, set())]
    return min(ways, default=None)


@given(st.data())
def test_routes_agree_with_a_brute_force_search(data):
    description = data.draw(descriptions(data.draw(networks(most=4))))
    route = convert(description.xml).route("s0", "s1")
    expected = brute_force(description, *description.network.signals[:2])
    assert (route and route.length * 1000) == pytest.approx(expected, abs=0.01)


@given(st.data())
def test_a_network_equals_its_copies_and_differs_from_one_with_an_arc_removed(data):
    network = data.draw(networks(most=8))
    first, second = (convert(data.draw(descriptions(network)).xml) for _ in range(2))
    assert railml2srsm.compare(first, second, tolerance=0).same
    assert railml2srsm.compare(
        first, convert(data.draw(descriptions(network)).xml, join="none").graph
    ).same
    if open_ones := [r for r in network.relations if r[1] in "=<>"]:
        a, sign, b = victim = data.draw(st.sampled_from(open_ones))
        rest = [r for r in network.relations if r != victim]
        damaged = Network(network.lengths, [*rest, (a, ">" if sign == "=" else "|", b)], [], [])
        comparison = railml2srsm.compare(first, convert(data.draw(descriptions(damaged)).xml))
        assert not comparison.same
        assert comparison.differences


@given(st.data())
def test_compare_agrees_with_networkx_where_lengths_are_close(data):
    lengths = st.sampled_from([10_000, 10_400, 10_800, 11_200])
    first = data.draw(networks(most=5, lengths=lengths))
    relations = [(a, "=" if sign == "=" else "|", b) for a, sign, b in first.relations]
    first = Network(first.lengths, relations, [], [])
    second = Network({track: data.draw(lengths) for track in first.lengths}, relations, [], [])

    def ports(network):
        graph = nx.Graph()
        for track, length in network.lengths.items():
            graph.add_nodes_from([(track, 0), (track, 1)], length=length)
            graph.add_edge((track, 0), (track, 1), kind="track")
        for a, sign, b in network.relations:
            graph.add_edge(a, b, kind=sign + "track" * (a[0] == b[0]))
        return graph

    expected = nx.is_isomorphic(
        ports(first),
        ports(second),
        node_match=lambda a, b: abs(a["length"] - b["length"]) <= 500,
        edge_match=lambda a, b: a == b,
    )
    results = [convert(data.draw(descriptions(network)).xml) for network in (first, second)]
    assert railml2srsm.compare(*results).same == expected


@given(descriptions(grouped=True))
def test_any_network_can_be_drawn(description):
    result = convert(description.xml)
    assert result.draw(findings=True).svg.count('class="track"') == len(description.network.lengths)


@given(st.data())
def test_the_order_of_the_file_does_not_matter(data):
    description = data.draw(descriptions(grouped=True))
    head, rest = description.xml.split("<netElements>\n")
    body, tail = rest.split("</netElements>")
    shuffled = data.draw(
        st.permutations([f"<netElement {e}" for e in body.split("<netElement ")[1:]])
    )
    outputs = [
        [line for line in turtle(convert(xml)).splitlines() if b"Sha256" not in line]
        for xml in (description.xml, f"{head}<netElements>{''.join(shuffled)}</netElements>{tail}")
    ]
    assert outputs[0] == outputs[1]
