"""Each rule fires when a good graph is damaged in one place, and both engines say the same.

Checking in shards, and checking while writing, must find what pySHACL finds in the whole graph.
"""

import io
import re

import pyshacl
import pytest
from rdflib import RDF, SH, Graph

import railml2srsm
from railml2srsm.srsm.write import document
from railml2srsm.validation import shards, streaming
from railml2srsm.validation.bundle import bundled_shapes_text
from tests.tracks import (
    ROOT,
    composite,
    convert,
    mileage,
    piece,
    railml,
    signal,
    stretch,
    tag,
    turtle,
)

BESIDE = mileage(5, lateralSide="left", lateralDistance=2, verticalSide="above", verticalDistance=3)
GOOD_RAILML = railml(
    ["a:10 b:20 p:10 q:20 edge:0", composite("st", "a b p q edge")],
    "a.1=b.0 a.1=p.0 b.0|p.0 p.1=q.0 b.1=edge.0",
    signal("s", "a", BESIDE, pos=5, direction="normal"),
    stretch("x", piece("a", 1, 9)),
    stretch("y", piece("st"), area=True),
    tag(
        "switchIS",
        '<gmlLocations><point srsName="EPSG:4326"><pos>50 10</pos></point></gmlLocations>',
        tag("leftBranch", netRelationRef="nr_a1_b0"),
        tag("rightBranch", netRelationRef="nr_a1_p0"),
        id="w",
    ),
)

# The rule, and what is taken out (-) and put in (+). `?o` stands for any object.
SHAPE_FAULTS = [
    ("linear-element-ports", "- :a topo:port0 ?o"),
    ("linear-element-ports", "- :a topo:port1 ?o"),
    ("linear-element-ports", "+ :a topo:port0 :b_port_0"),
    ("linear-element-ports", "+ :a topo:port1 :b_port_0"),
    ("linear-element-ports", "+ :a topo:port :b_port_0"),
    ("ports-distinct", "- :a topo:port1 ?o + :a topo:port1 :a_port_0"),
    ("nonlinear-element-ports", "- :st topo:port :st_port_0"),
    ("port-type", "+ :a_port_0 topo:connectedWith :nowhere"),
    ("element-type", "+ :lost topo:onElement :nowhere"),
    ("port-element", "+ :lost a topo:Port"),
    ("port-element", "+ :a_port_0 topo:onElement :b"),
    ("port-agreement", "- :a_port_0 topo:onElement ?o + :a_port_0 topo:onElement :b"),
    ("port-agreement", "+ :st topo:port :a_port_0"),
    ("linear-or-nonlinear", "+ :a a topo:NonlinearElement"),
    ("element-or-port", "+ :a a topo:Port"),
    ("length-value", "- :a rgeo:hasNominalMetricLength ?o + :a rgeo:hasNominalMetricLength -1.0"),
    ("length-value", '- :a rgeo:hasNominalMetricLength ?o + :a rgeo:hasNominalMetricLength "10"'),
    ("length-value", '+ :a rgeo:hasMetricLength "ten"^^xsd:decimal'),
    ("length-single", "+ :a rgeo:hasNominalMetricLength 11.0"),
    ("boundary-length", "+ :a a topo:BoundaryElement"),
    ("length-missing", "- :a rgeo:hasNominalMetricLength ?o"),
    ("self-connection", "+ :a_port_0 topo:connectedWith :a_port_0"),
    ("navigable-and-not", "+ :a_port_1 topo:nonNavigableTo :b_port_1"),
    ("navigability-ports", "- :nr_a1_b0_ab topo:fromPort ?o"),
    ("navigability-ports", "- :nr_a1_b0_ab topo:toPort ?o"),
    ("navigability-ports", "+ :nr_a1_b0_ab topo:fromPort :b_port_0"),
    ("navigability-ports", "+ :nr_a1_b0_ab topo:toPort :p_to_q_port_1"),
    ("navigable-and-not-from", "+ :b_port_1 topo:nonNavigableFrom :a_port_1"),
    ("navigable-and-not", "+ :p_to_q_port_1 topo:navigableFrom :b_port_0"),
    ("boundary-length", "+ :edge rgeo:hasMetricLength 3.0"),
    ("nonlinear-length", "+ :st rgeo:hasNominalMetricLength 3.0"),
    ("geometry-owner", "+ :s rgeo:hasGeometry :w_geometry_1"),
    ("mileage-value", "- :s_loc_m0_value qudt:numericValue ?o"),
    (
        "mileage-value",
        '- :s_loc_m0_value qudt:numericValue ?o + :s_loc_m0_value qudt:numericValue "5"',
    ),
    ("connection-one-way", "- :a_port_1 topo:connectedWith :b_port_0"),
    ("far-port", "+ :a_port_1 topo:navigableTo :b_port_0"),
    ("far-port", "+ :a_port_0 topo:navigableTo :edge_port_1"),
    ("far-port", "+ :b_port_0 topo:nonNavigableTo :p_to_q_port_0"),
    ("navigability-unstated", "- :b_port_0 topo:nonNavigableTo ?o"),
    ("unjoined-chain", "- :edge a topo:BoundaryElement"),
    ("location-kind", "+ :s_loc a loca:LinearLocation"),
    ("location-kind", "+ :s_loc a loca:AreaLocation"),
    ("location-kind", "+ :x_loc a loca:ConnectedAreaLocation"),
    ("location-owner", "+ :x loca:relatedLocation :s_loc"),
    ("position-kind", "+ :s_loc_p0 a rlrs:FullLinearPosition"),
    ("position-kind", "+ :s_loc_p0_at a rlrs:PositionExpression"),
    ("position-expression", "- :s_loc_p0 rlrs:hasPositionExpression ?o"),
    ("list-next", "- :x_loc_p1 list:hasNext ?o"),
    ("list-next", "+ :x_loc_p0 list:hasNext list:emptyList"),
    ("list-ring", "- :x_loc_p1 list:hasNext ?o + :x_loc_p1 list:hasNext :x_loc_p0"),
    ("list-ring", "- :s_loc_p0 list:hasNext ?o + :s_loc_p0 list:hasNext :s_loc_p0"),
    ("list-loop", "- :y_loc_p3 list:hasNext ?o + :y_loc_p3 list:hasNext :y_loc_p1"),
    ("list-next", "+ :s_loc rlrs:positionedBy :nowhere"),
    ("list-end", "- :x_loc_p1 list:hasNext ?o + :x_loc_p1 list:hasNext :nowhere"),
    ("coordinate-range", "- :s_loc_p0_at rlrs:icValue ?o"),
    ("coordinate-range", "+ :s_loc_p0_at rlrs:icValue 0.25"),
    (
        "coordinate-range",
        "- :s_loc_p0_at rlrs:icValue ?o + :s_loc_p0_at rlrs:icValue 1.000000000001",
    ),
    ("coordinate-range", "- :s_loc_p0_at rlrs:icValue ?o + :s_loc_p0_at rlrs:icValue -0.1"),
    ("coordinate-element", "- :s_loc_p0_at rlrs:linearElement ?o"),
    ("coordinate-element", "+ :s_loc_p0_at rlrs:linearElement :b"),
    (
        "coordinate-element",
        "- :s_loc_p0_at rlrs:linearElement ?o + :s_loc_p0_at rlrs:linearElement :p",
    ),
    ("direction-single", "+ :s_loc_p0_at rlrs:applicationDirection rx:Reverse"),
    ("direction-single", "+ :s_loc_p0_at rlrs:lateralSide side:Right"),
    ("lateral-sign", "- :s_loc_p0_at rlrs:lateralOffset ?o + :s_loc_p0_at rlrs:lateralOffset 2.0"),
    (
        "lateral-sign",
        "- :s_loc_p0_at rlrs:lateralSide ?o + :s_loc_p0_at rlrs:lateralSide side:Right",
    ),
    (
        "vertical-sign",
        "- :s_loc_p0_at rlrs:verticalOffset ?o + :s_loc_p0_at rlrs:verticalOffset -3.0",
    ),
    (
        "vertical-sign",
        "- :s_loc_p0_at rlrs:verticalSide ?o + :s_loc_p0_at rlrs:verticalSide side:Lower",
    ),
    *[
        ("mileage-complete", change)
        for key in ("linearElement", "hasLRM", "distanceExpression")
        for change in (f"- :s_loc_m0_at rlrs:{key} ?o", f"+ :s_loc_m0_at rlrs:{key} :other")
    ],
    ("turnout-locks", "+ :w trfn:rightLock :nr_a1_b0_ab"),
    ("slip-locks", "+ :w trfn:throughLock :nr_a1_b0_ab + :w trfn:deviatedLock :nr_a1_b0_ab"),
    ("lock-type", "+ :w trfn:leftLock :nr_a1_b0"),
    ("one-device", "+ :other trfn:handlesPorts :a_port_1"),
    ("one-device", "+ :other trfn:throughLock :nr_a1_b0_ab"),
    ("device-kind", "+ :w a trfn:Crossing"),
    ("nominal-geometry", "+ :w rgeo:hasNominalGeometry :other"),
    ("wkt-untyped", '+ :w_geometry_1 geo:asWKT "POINT (1 2)"'),
    ("level-value", "+ :a rx:level rx:Meso"),
    ("level-value", "- :st rx:level ?o + :st rx:level rx:Both"),
    ("arc-between-levels", "+ :st_port_0 topo:navigableTo :a_port_1"),
    ("arc-between-levels", "+ :a_port_0 topo:connectedWith :st_port_0"),
    *[
        ("element-part", change)
        for key, bad in (("partOf", ":st"), ("startsAt", "-0.5"), ("endsAt", "1.5"))
        for change in (
            f"- :p rx:{key} ?o",
            f"- :p rx:{key} ?o + :p rx:{key} {bad}",
            f"+ :p rx:{key} {':a' if key == 'partOf' else 0.9}",
        )
    ],
    ("location-element", "+ :y_loc rx:onNetElement :nowhere"),
    ("source-digest", "- ?s rx:sourceSha256 ?o"),
    ("source-digest", '+ <https://example.org/test> rx:sourceSha256 "abc"'),
]
# What is checked on the network, and not by a shape.
NETWORK_FAULTS = [
    ("arc-inferred", "- :a_port_1 topo:navigableTo :b_port_1"),
    (
        "connection-inferred",
        "- :b_port_1 topo:connectedWith ?o - :edge_port_0 topo:connectedWith ?o",
    ),
    ("device-junction", "+ :w trfn:handlesPorts :a_port_0"),
    ("device-junction", "+ :w trfn:handlesNavigability :nr_b1_edge0_ab"),
    (
        "device-junction",
        "+ :v a trfn:Crossing + :v trfn:handlesPorts :a_port_0 + :v trfn:handlesPorts :b_port_1",
    ),
    ("device-branches", "- :w trfn:leftLock :nr_a1_b0_ab + :w trfn:rightLock :nr_a1_b0_ab"),
    (
        "device-branches",
        "- :w ?p ?o + :w a trfn:SlipCrossing + :w trfn:throughLock :nr_a1_b0_ab + :w"
        " trfn:throughLock :nr_a1_p0_ab",
    ),
    ("location-path", "- :y_loc a ?o + :y_loc a loca:LinearLocation"),
    ("piece-bounds", "- :x_loc_p1_at rlrs:linearElement ?o + :x_loc_p1_at rlrs:linearElement :b"),
    ("parts-cover", "- :q rx:endsAt ?o + :q rx:endsAt 0.9"),
    ("part-length", "- :q railml:length ?o + :q railml:length 21.0"),
    ("composite-port", "- :st rx:hasPart :q"),
    ("wkt-syntax", '+ :z geo:asWKT "POLYGON ((0 0, 1 1))"^^geo:wktLiteral'),
]
WARNING_RULES = {
    "arc-inferred",
    "connection-inferred",
    "length-missing",
    "connection-one-way",
    "navigability-unstated",
    "unjoined-chain",
    "wkt-untyped",
}

# A text that our writer gives for the good graph, and the faulty one to put in its place.
WRITER_FAULTS = [
    ("rlrs:icValue 0.5", "rlrs:icValue 1.5"),
    ("rlrs:linearElement :a ;", "rlrs:linearElement :st_port_0 ;"),
    (" ; list:hasNext list:emptyList", ""),
    ("list:hasNext :x_loc_p1", "list:hasNext :x_loc_p0"),
    ("rlrs:lateralOffset -2.0", "rlrs:lateralOffset 2.0"),
    ("qudt:numericValue 5.0", 'qudt:numericValue "five"'),
    ("loca:relatedLocation :x_loc", "loca:relatedLocation :s_loc"),
    ("^^geo:wktLiteral", ""),
    ("topo:navigableTo :a_port_0", "topo:navigableTo :a_port_1"),
    ("rgeo:hasNominalMetricLength 10.0", "rgeo:hasNominalMetricLength -10.0"),
    ("topo:port1 :a_port_1", "topo:port1 :a_port_0"),
    ("rx:partOf :p_to_q", "rx:partOf :nothing"),
]


def damaged_graph(changes):
    """Return the good graph after some changes, each of which must have an effect."""
    graph = convert(GOOD_RAILML).graph
    for sign, triple in re.findall(r"([+-]) (\S+ \S+ (?:\".*\"\S*|\S+))", changes):
        size = len(graph)
        if sign == "-":
            graph.update(f"DELETE WHERE {{ {triple} }}")
        else:
            prefixes = "".join(
                f"@prefix {prefix}: <{iri}> .\n" for prefix, iri in graph.namespaces()
            )
            graph.parse(data=f"{prefixes}{triple} .")
        assert len(graph) != size
    return graph


def check_on_both_engines(graph):
    """Return pySHACL's report, once the fast engine has given the same findings."""
    reference = railml2srsm.check(graph, engine="pyshacl")
    pytest.importorskip("shacl")
    assert railml2srsm.check(graph, engine="fast").findings == reference.findings
    return reference


def test_the_undamaged_graph_has_no_findings():
    assert check_on_both_engines(damaged_graph("")).findings == ()


@pytest.mark.parametrize(("rule", "changes"), SHAPE_FAULTS + NETWORK_FAULTS)
def test_the_rule_fires(rule, changes):
    report = check_on_both_engines(damaged_graph(changes))
    severity = "warning" if rule in WARNING_RULES else "error"
    assert (rule, severity) in {(finding.code, finding.severity) for finding in report.findings}
    assert report.conforms == (rule in WARNING_RULES)


def shapes_graph():
    return Graph().parse(data=bundled_shapes_text())


def shapes_by_rule(graph):
    """Return the shapes that have a target, by their local names."""
    targeted = {shape for shape, predicate, _ in graph if predicate.startswith(str(SH) + "target")}
    return {shape.partition("#")[2]: shape for shape in targeted}


def test_every_rule_is_named_explained_documented_and_tested():
    graph = shapes_graph()
    rules = shapes_by_rule(graph)
    assert set(rules) == {rule for rule, _ in SHAPE_FAULTS} | {"navigability-arc"}
    assert all(
        graph.value(shape, SH.name) and graph.value(shape, SH.message) for shape in rules.values()
    )
    documented = dict(
        re.findall(
            r"^\| `([\w-]+)` \| (violation|warning) \|",
            (ROOT / "docs" / "checking.md").read_text("utf-8"),
            re.MULTILINE,
        )
    )
    assert documented == {
        rule: "warning" if rule in WARNING_RULES else "violation"
        for rule in [*rules, *dict(NETWORK_FAULTS)]
    }


def test_the_shapes_are_valid_shacl_core_and_the_pure_ones_are_pure():
    graph = shapes_graph()
    assert not [
        key for key in graph.predicates() if "sparql" in key.lower() or key.endswith("imports")
    ]
    assert (None, RDF.type, SH.NodeShape) in graph
    assert railml2srsm.check(
        damaged_graph(""), shapes=io.BytesIO(bundled_shapes_text().encode())
    ).conforms
    for path in (ROOT / "shapes").glob("*.ttl"):
        assert ("rx:" in path.read_text("utf-8")) == path.name.startswith(("rx-", "vocabulary"))


def test_an_arc_to_the_near_port_is_found_without_any_term_of_ours():
    graph = damaged_graph("+ :a_port_1 topo:navigableTo :b_port_0 - ?s rx:level ?o")
    assert [(finding.code, finding.focus) for finding in check_on_both_engines(graph).findings] == [
        ("far-port", "https://example.org/test#a_port_1")
    ]


def test_micro_rules_spare_the_other_levels():
    line = ["a:1 b:1 c:1", composite("x", "a"), composite("y", "b"), composite("z", "c")]
    network = convert(railml(line, "a.1=b.0 b.1?c.0"), level="meso")
    assert check_on_both_engines(network.graph).findings == ()


def test_a_location_may_point_to_every_position_of_its_list():
    assert (
        check_on_both_engines(damaged_graph("+ :x_loc rlrs:positionedBy :x_loc_p1")).findings == ()
    )


def test_no_nested_shape_uses_sh_class_which_would_take_quadratic_time():
    graph = shapes_graph()
    rules = shapes_by_rule(graph)
    assert set(graph.subjects(SH["class"])) <= set(rules.values())


def test_a_graphs_own_subclasses_count():
    changes = "- :a_port_0 a ?o + :a_port_0 a :End + :End rdfs:subClassOf topo:Port"
    assert check_on_both_engines(damaged_graph(changes)).findings == ()


def test_the_ontologys_own_spellings_are_accepted():
    graph = damaged_graph(
        "- :s_loc_p0 list:hasNext ?o + :s_loc_p0 <https://w3id.org/list#hasNext> list:emptyList"
    )
    assert check_on_both_engines(graph).findings == ()


@pytest.mark.parametrize(
    ("rule", "changes"),
    [
        ("navigability-arc", "- :a_port_1 topo:navigableTo :b_port_1"),
        ("connection-one-way", "- :a_port_1 topo:connectedWith :b_port_0"),
        ("port-element", "- :a_port_0 topo:onElement ?o"),
        ("port-type", "- :a_port_0 a ?o"),
        ("element-type", "- :edge a ?o"),
    ],
)
def test_a_plain_validator_flags_what_we_infer(rule, changes):
    graph = damaged_graph(changes)
    assert railml2srsm.check(graph).conforms
    report = pyshacl.validate(graph, shacl_graph=shapes_graph())[1]
    assert rule in {shape.partition("#")[2] for shape in report.objects(None, SH.sourceShape)}


def test_arcs_to_the_near_port_are_not_excused_by_missing_connections():
    graph = damaged_graph(
        "- ?s topo:connectedWith ?o - ?s topo:navigableTo ?o - ?s topo:fromPort ?o - ?s"
        " topo:toPort ?o"
        " + :b_port_1 topo:navigableTo :edge_port_0 + :edge_port_0 topo:navigableTo :b_port_1"
    )
    assert "far-port" in {finding.code for finding in railml2srsm.check(graph).findings}


@pytest.mark.parametrize("start", range(4))
def test_small_shards_find_what_pyshacl_finds_in_the_whole(start, monkeypatch):
    pytest.importorskip("shacl")
    graphs = [damaged_graph(changes) for _, changes in SHAPE_FAULTS[start::4]]
    whole = [railml2srsm.check(graph, engine="pyshacl").findings for graph in graphs]
    monkeypatch.setattr(shards, "_FOCUS_NODES_PER_SHARD", 3)
    assert [railml2srsm.check(graph, engine="fast").findings for graph in graphs] == whole


def with_replaced_text(write_chunks, old, new):
    """Return a stand-in for `RailwayDocument.chunks` that writes `new` in place of `old`."""

    def faulty_chunks(self, **options):
        return (text.replace(old, new) for text in write_chunks(self, **options))

    return faulty_chunks


def found_by_plain_pyshacl(graph):
    """Return the rule and the focus node of each result."""
    _, report, _ = pyshacl.validate(graph, shacl_graph=shapes_graph())
    results = set()
    for result in report.objects(None, SH.result):
        rule = report.value(result, SH.sourceShape).partition("#")[2]
        results.add((rule, str(report.value(result, SH.focusNode))))
    return results


@pytest.mark.parametrize("chunk_bytes", [1, 1 << 19])
@pytest.mark.parametrize("start", range(3))
def test_checking_while_writing_finds_what_pyshacl_finds(start, chunk_bytes, monkeypatch):
    """The faults are planted in the text, as a faulty writer would leave them."""
    pytest.importorskip("shacl")
    monkeypatch.setattr(streaming, "_CHUNK_BYTES", chunk_bytes)
    monkeypatch.setattr(document, "_BLOCKS_PER_CHUNK", 1)
    sound_chunks = document.RailwayDocument.chunks
    network = convert(GOOD_RAILML)
    rules = shapes_by_rule(shapes_graph())
    for old, new in WRITER_FAULTS[start::3]:
        faulty_chunks = with_replaced_text(sound_chunks, old, new)
        monkeypatch.setattr(document.RailwayDocument, "chunks", faulty_chunks)
        expected = found_by_plain_pyshacl(Graph().parse(data=turtle(network)))
        assert expected, old
        findings = [finding for finding in network.check().findings if finding.code in rules]
        assert {(finding.code, finding.focus) for finding in findings} == expected, old


def test_no_shape_is_worded_in_a_way_that_trips_javascript_engines():
    graph = shapes_graph()
    for key in (SH["not"], SH["or"], SH["and"]):
        shapes = list(graph.subjects(key))
        assert len(shapes) == len(set(shapes)), key
    assert graph.value(shapes_by_rule(graph)["element-part"], SH.path) is None
