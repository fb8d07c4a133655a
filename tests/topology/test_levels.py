"""Composites get ports and arcs from their parts, and other coarse elements from relations."""

import pytest

import railml2srsm
from tests.graphs import graph
from tests.tracks import composite, convert, element, piece, railml, signal, stretch, tag

# Two sidings b and c, the throat a, and the line l beyond the station's border.
TRACKS = "l:1000 a:100 b:200 c:300"
JOINTS = "l.1=a.0 a.1=b.0 a.1=c.0 b.0|c.0"
STATION, LINE = composite("st", "a b c"), composite("ln", "l")


def test_ports_stand_on_surface_ports():
    written = graph([TRACKS, STATION, LINE], JOINTS)
    assert written.types("st") == {"topo:NonlinearElement"}
    assert written.all("st", "topo:port") == {"st_port_0", "st_port_1", "st_port_2"}
    assert written.all("st", "rx:hasPart") == {"a", "b", "c"}
    assert written.all("ln_port_1", "topo:navigableTo") == {"st_port_1", "st_port_2"}
    assert written.all("st_port_0", "topo:navigableTo") == {"ln_port_0"}
    assert written.all("st_port_0", "topo:connectedWith") == {"ln_port_1"}
    assert written.places(written.one("st_port_0", "loca:relatedLocation")) == [("l_to_a", 1000)]
    assert written.one("st_port_0", "rx:coincidesWith") is None
    assert written.one("st_port_1", "rx:coincidesWith") == "b_port_1"
    assert written.pieces("st_extent") == [("b", 0, 200), ("c", 0, 300), ("l_to_a", 1000, 1100)]
    assert written.codes == []


def test_a_linear_composite_runs_like_its_parts_and_is_as_long_as_the_shortest_way():
    elements = ["w:10 p:200 q:150 e:20", composite("st", "w p q e"), composite("top", "st", 999)]
    passing_loop = "w.0=p.1 w.0=q.1 p.1|q.1 e.0=p.0 e.0=q.0 p.0|q.0"
    written = graph(elements, passing_loop)
    assert written.one("st", "topo:port0", "rx:coincidesWith") == "e_port_1"
    assert (written.lengths("rx:Meso"), written.lengths("rx:Macro")) == ({"st": 180}, {"top": 999})


def test_from_eleven_ports_on_names_are_padded():
    names = [f"t{i}" for i in range(6)]
    written = graph([" ".join(f"{name}:1" for name in names), composite("yard", " ".join(names))])
    assert written.all("yard", "topo:port") == {f"yard_port_{i:02}" for i in range(12)}


def test_an_element_in_no_composite_gets_a_stand_in():
    written = graph([TRACKS, STATION], JOINTS)
    assert written.lengths("rx:Meso") == {"st": None, "l_meso": 1000}
    assert [(finding.code, finding.id) for finding in written.result.findings] == [
        ("stand-in", "l")
    ]


def test_a_coarse_level_stands_alone_but_for_same_as():
    written = graph(
        [TRACKS, STATION, LINE], JOINTS, signal("s", "a", pos=1), options={"level": "meso"}
    )
    ports = {"ln_port_0", "ln_port_1", "st_port_0", "st_port_1", "st_port_2"}
    declarations = written.of_type("owl:DatatypeProperty") | written.of_type("owl:ObjectProperty")
    assert written.subjects - declarations == {"https://example.org/test", "st", "ln", *ports}
    assert written.pairs("owl:sameAs") == {
        ("ln_port_0", "l_to_a_port_0"),
        ("st_port_1", "b_port_1"),
        ("st_port_2", "c_port_1"),
    }


def test_same_as_replaces_coincides_with_and_within_keeps_every_border():
    written = graph([TRACKS, STATION, LINE], JOINTS, options={"same_as": True, "join": "within"})
    assert (len(written.pairs("owl:sameAs")), written.pairs("rx:coincidesWith")) == (5, set())


def test_a_level_that_is_not_there_is_said_to_be_missing():
    written = graph(TRACKS, JOINTS, levels={"Macro": ""}, options={"level": "macro"})
    assert (written.of_type("topo:Port"), written.codes) == (set(), ["no-topology"])


@pytest.mark.parametrize(("level", "on"), [("all", "st"), ("micro", None)])
def test_on_a_composite_a_spot_has_no_position_and_an_area_covers_all_of_it(level, on):
    objects = (
        signal("s", "st", intrinsicCoord=0.5, direction="normal"),
        stretch("x", piece("st"), area=True),
    )
    written = graph([TRACKS, STATION, LINE], JOINTS, *objects, options={"level": level})
    assert (written.places("s_loc"), written.one("s_loc", "rx:onNetElement")) == ([], on)
    assert written.one("s_loc", "railml:applicationDirection") == "normal"
    assert written.one("x_loc", "rx:onNetElement") == on
    assert written.pieces("x_loc") == [("b", 0, 200), ("c", 0, 300), ("l_to_a", 1000, 1100)]
    assert ("st" in written.subjects) == (level == "all")


@pytest.mark.parametrize(
    ("declared", "warnings"),
    [("ln=st", 0), ("ln.1=st.0", 0), ("ln?st", 0), ("ln|st", 1), ("ln>st", 1)],
)
def test_declared_relations_are_checked_against_the_parts(declared, warnings):
    written = graph([TRACKS, STATION, LINE], [JOINTS, declared])
    assert written.codes == ["composite-relation"] * warnings
    assert written.all("st_port_0", "topo:navigableTo") == {"ln_port_0"}


def test_the_stated_level_wins_over_the_nesting_depth():
    written = graph([TRACKS, STATION, LINE], JOINTS, levels={"Macro": "st ln", "Meso": ""})
    assert (set(written.lengths("rx:Macro")), written.lengths("rx:Meso")) == ({"st", "ln"}, {})


def test_an_element_in_two_levels_takes_the_finer():
    written = graph("a:1", levels={"Micro": "a", "Meso": "a"})
    assert (written.lengths(), written.codes) == ({"a": 1}, ["level-conflict"])


def test_ordered_parts_keep_their_sequence():
    parts = tag("elementPart", ref="b", sequence=1), tag("elementPart", ref="a", sequence=2)
    ordered = tag("netElement", tag("elementCollectionOrdered", *parts, id="parts"), id="ln")
    written = graph(["a:1 b:2", ordered], "b.1=a.0", version="3.3")
    assert written.lengths("rx:Meso") == {"ln": 3}
    items = written.all("parts", "railml:elementPart")
    sequence_by_part = {
        written.one(item, "railml:ref"): written.one(item, "railml:sequence") for item in items
    }
    assert sequence_by_part == {"b": 1, "a": 2}


@pytest.mark.parametrize(
    ("relations", "pieces"), [("a.1=b.0", ("a_to_b", 0, 3)), ("a.1=b.1", ("b_to_a", 3, 0))]
)
def test_a_line_on_an_ordered_composite_runs_in_the_order_of_its_parts(relations, pieces):
    parts = tag("elementPart", ref="a", sequence=1), tag("elementPart", ref="b", sequence=2)
    ordered = tag("netElement", tag("elementCollectionOrdered", *parts), id="ln")
    written = graph(["a:1 b:2", ordered], relations, stretch("x", piece("ln"), kind="line"))
    assert written.pieces("x_loc") == [pieces]


def test_cycles_and_overlaps_are_findings():
    cyclic = [composite("x", "a y"), composite("y", "b x"), composite("z", "z a")]
    written = graph(["a:1 b:1", *cyclic], "a.1=b.0")
    assert written.codes == ["composite-cycle"] * 3 + ["composite-overlap"]
    assert written.all("x", "rx:hasPart") == {"a"}
    assert written.result.check().conforms


def test_nesting_beyond_the_limit_is_refused():
    nested = [composite(f"c{i + 1}", f"c{i}") for i in range(2000)]
    with pytest.raises(railml2srsm.InputError, match="deeper than the limit of 32"):
        convert(railml(["c0:1", *nested]))


# Three macro lines meet at a node that has neither parts nor a length.
MACRO = ["west:5 east:5 north:5", element("node")], "west.1=node.0 node.0=east.0 node.0=north.0"
LEVELS = {"Macro": "west east north node"}


def test_how_a_node_without_parts_can_be_crossed_is_unknown():
    written = graph(*MACRO, levels=LEVELS)
    assert len(written.all("node", "topo:port")) == 3
    assert written.all("west_port_1", "topo:connectedWith", "topo:navigableTo") == {"west_port_0"}
    assert not written.all("west_port_1", "topo:navigableTo")
    assert written.result.check().conforms


@pytest.mark.parametrize(("directed", "back"), [("true", set()), ("false", {"west_port_0"})])
def test_travel_paths_say_how_a_node_can_be_crossed(directed, back):
    ends = tag("from", ref="west"), tag("via", ref="node"), tag("to", ref="east")
    paths = tag("netTravelPaths", tag("netTravelPath", *ends, directed=directed))
    written = graph(*MACRO, levels=LEVELS, topology=paths)
    assert written.all("west_port_1", "topo:navigableTo", "topo:navigableTo") == {"east_port_1"}
    assert written.all("east_port_0", "topo:navigableTo", "topo:navigableTo") == back


def test_a_coarse_element_with_relations_at_both_ends_is_like_a_micro_one():
    written = graph("a:5 b c:5", "a.1=b.0 b.1=c.0", levels={"Meso": "a b c"})
    assert written.all("a_port_1", "topo:navigableTo", "topo:navigableTo") == {"c_port_1"}


def test_the_micro_level_alone_has_no_position_on_a_coarse_element():
    written = graph(
        "a:5 b:5", "", signal("s", "b", pos=1), levels={"Meso": "b"}, options={"level": "micro"}
    )
    assert "b" not in written.subjects
    assert written.places("s_loc") == []


def test_a_coarse_relation_without_positions_takes_a_free_end():
    written = graph("a:5 b:5", "a.0=b", levels={"Meso": "a b"})
    assert written.all("a_port_0", "topo:connectedWith") == {"b_port_0"}
    assert written.codes == ["end-assumed"]


def test_no_arc_leads_from_one_level_to_another():
    written = graph("a:5 b:5", "a.1=b.0", levels={"Meso": "b"})
    assert (written.pairs("topo:connectedWith"), written.codes) == (set(), ["unusable-relation"])


def test_an_arc_ends_at_the_first_surface_port_that_it_reaches():
    row = ["a:1 b:1 c:1", composite("x", "a"), composite("y", "b"), composite("z", "c")]
    written = graph(row, "a.1=b.0 b.1=c.0")
    assert written.all("x_port_1", "topo:navigableTo") == {"y_port_1"}
    assert written.all("z_port_0", "topo:navigableTo") == {"y_port_0"}


def test_locations_that_multiply_with_a_composite_are_refused():
    names = [f"e{i}" for i in range(500)]
    elements = [*(f"{name}:1" for name in names), composite("all", " ".join(names))]
    areas = [stretch(f"a{i}", piece("all"), area=True) for i in range(500)]
    with pytest.raises(railml2srsm.InputError, match="limit of 150,100 pieces"):
        convert(railml(elements, "", *areas))
