"""Reading railML 2: how tracks are cut and connected, where objects lie, and its annotations."""

import pytest

import railml2srsm
from tests.graphs import Graph
from tests.io.test_files import zipped
from tests.tracks import BASE, SAMPLE, TURNOUT, TWIN, convert, railml, tag
from tests.tracks2 import document, link, track


def graph_of(*tracks, **keywords):
    return Graph(convert(document(*tracks, **keywords)))


def has_layout(graph, elements, relations):
    """Tell whether a graph has the layout of a railML 3 file, given in the short form."""
    expected = convert(railml(elements, relations))
    return railml2srsm.compare(graph.result, expected, tolerance=0).same


def ports_of_lock(graph, device, lock):
    """Return the ports from which trains pass over a device in one of its positions."""
    return {graph.one(navigability, "topo:fromPort") for navigability in graph.all(device, lock)}


@pytest.mark.parametrize(
    ("orientation", "elements", "toe", "branch_lock", "codes"),
    [
        ("outgoing", "a:30 b:70 c:50", "m_section_1_port_1", "trfn:leftLock", []),
        ("incoming", "a:70 b:30 c:50", "m_section_2_port_0", "trfn:rightLock", ["course-assumed"]),
    ],
)
def test_a_switch_cuts_its_track(orientation, elements, toe, branch_lock, codes):
    switch = tag("switch", link("w>s", orientation=orientation, course="left"), id="w", pos=1030)
    graph = graph_of(
        track("m", 100, junctions=switch, start=1000), track("s", 50, begin=link("s>w"))
    )
    assert has_layout(graph, elements, TURNOUT)
    assert ports_of_lock(graph, "w", branch_lock) == {toe, "s_section_1_port_0"}
    assert graph.pieces("m_location") == [("m_section_1", 0, 30), ("m_section_2", 0, 70)]
    assert graph.codes == codes


@pytest.mark.parametrize("direction", [None, "both"])
@pytest.mark.parametrize(
    ("orientation", "place"), [("outgoing", ("m_section_1", 30)), ("incoming", ("m_section_2", 0))]
)
def test_an_object_for_both_directions_at_a_switch_lies_on_its_toe(orientation, place, direction):
    switch = tag("switch", link("w>s", orientation=orientation), id="w", pos=30)
    detector = tag("trainDetector", id="d", pos=30, dir=direction)
    graph = graph_of(track("m", 100, detector, junctions=switch), track("s", 50, begin=link("s>w")))
    assert graph.places("d_location") == [place]


@pytest.mark.parametrize(
    ("mileage", "place"), [(5030, ("m_section_1", 30)), (4970, ("m_section_2", 0))]
)
def test_an_object_for_both_directions_at_a_crossing_lies_towards_lower_mileage(mileage, place):
    branches = link("x>i", orientation="incoming"), link("x>o", orientation="outgoing")
    crossing = tag("crossing", *branches, id="x", pos=30, absPos=mileage, type="simpleCrossing")
    through = track("m", 100, tag("trainDetector", id="d", pos=30), junctions=crossing)
    graph = graph_of(
        through.replace('pos="0"', 'pos="0" absPos="5000"'),
        track("i", 3, end=link("i>x")),
        track("o", 4, begin=link("o>x")),
    )
    assert graph.places("d_location") == [place]


def test_a_switch_at_a_tracks_begin_has_its_toe_on_the_track_before():
    switch = tag(
        "switch",
        link("w>s", orientation="outgoing", course="straight"),
        id="w",
        pos=0,
        trackContinueCourse="left",
    )
    graph = graph_of(
        track("a", 10, end=link("a>m")),
        track("m", 20, begin=link("m>a"), junctions=switch),
        track("s", 30, end=link("s>w")),
    )
    assert has_layout(graph, "a:10 b:20 c:30", TURNOUT)
    assert ports_of_lock(graph, "w", "trfn:rightLock") == {
        "a_section_1_port_1",
        "s_section_1_port_1",
    }


def test_two_switches_can_be_connected_with_no_track_between():
    first = tag("switch", link("v>w", orientation="outgoing", course="left"), id="v", pos=1)
    second = tag("switch", link("w>v", orientation="incoming", course="right"), id="w", pos=3)
    graph = graph_of(track("m", 3, junctions=first), track("n", 7, junctions=second))
    assert has_layout(graph, "a:1 b:2 c:3 d:4", "a.1=b.0 c.1=d.0 a.1=d.0 c.1|b.0 a.1|c.1 b.0|d.0")


@pytest.mark.parametrize(
    ("kind", "passable", "turns", "crossing_type"),
    [
        ("simpleCrossing", (None, None), "||", "trfn:DiamondCrossing"),
        ("doubleSwitchCrossing", (None, None), "==", "trfn:DoubleSlipCrossing"),
        ("doubleSwitchCrossing", ("true", "false"), "=|", "trfn:DoubleSlipCrossing"),
        ("simpleSwitchCrossing", ("false", "true"), "|=", "trfn:SingleSlipCrossing"),
        ("simpleSwitchCrossing", (None, None), "??", "trfn:SingleSlipCrossing"),
        (None, (None, None), "??", None),
    ],
)
def test_a_crossing_turns_trains_by_its_type_and_passable(kind, passable, turns, crossing_type):
    """`turns` has the navigability of the two turning routes, in the signs of `tests.tracks`."""
    incoming_passable, outgoing_passable = passable
    incoming_turn, outgoing_turn = turns
    branches = (
        link("x>i", orientation="incoming", passable=incoming_passable),
        link("x>o", orientation="outgoing", passable=outgoing_passable),
    )
    graph = graph_of(
        track("m", 3, junctions=tag("crossing", *branches, id="x", pos=1, type=kind)),
        track("i", 3, end=link("i>x")),
        track("o", 4, begin=link("o>x")),
    )
    relations = f"a.1=b.0 i.1=o.0 a.1|i.1 b.0|o.0 i.1{incoming_turn}b.0 a.1{outgoing_turn}o.0"
    assert has_layout(graph, "a:1 b:2 i:3 o:4", relations)
    assert graph.one("x", "trfn:crossingType") == crossing_type
    assert graph.codes == ["navigability-unknown"] * turns.count("?")


def test_a_branch_of_unknown_orientation_stays_unknown():
    switch = tag("switch", link("w>s", orientation="unknown"), id="w", pos=30)
    graph = graph_of(track("m", 100, junctions=switch), track("s", 50, begin=link("s>w")))
    assert has_layout(graph, "a:30 b:70 c:50", "a.1=b.0 a.1?c.0 b.0?c.0")


def test_a_one_sided_connection_is_made_and_a_dangling_one_is_left_out():
    graph = graph_of(
        track("a", 1, begin=link("a>gone"), end=link("a>b")),
        track("b", 2, begin=tag("connection", id="b_a", ref="a")),
    )
    assert list(graph.lengths().values()) == [3]
    assert graph.codes == ["dangling-connection"] * 2 + ["one-sided-connection"]


def test_objects_on_a_reversed_track_move_with_it():
    objects = (
        tag("signal", id="s", pos=10, absPos=5010, dir="up", code="S1"),
        tag("platformEdge", id="p", pos=5, length=20, side="left"),
        tag("tunnel", id="t", pos=30, length=99),
    )
    buffer_stop = tag("bufferStop", id="stop")
    graph = graph_of(
        track("a", 100, end=link("a>b")),
        track("b", 40, *objects, begin=buffer_stop, end=link("b>a"), abs_pos=5000, mainDir="up"),
    )
    joined = "a_section_1_to_b_section_1"
    assert (graph.places("s_location"), graph.mileage("s_location")) == ([(joined, 130)], [[5010]])
    assert graph.stated("s_location", "rlrs:applicationDirection") == ["rx:Reverse"]
    assert (graph.types("s"), graph.one("s", "railml:code")) == ({"railml:Signal"}, "S1")
    assert graph.pieces("p_location") == [(joined, 135, 115)]
    assert graph.stated("p_location", "rlrs:lateralSide") == ["side:Right"] * 2
    assert (graph.pieces("t_location"), graph.codes) == ([(joined, 110, 100)], ["position-clamped"])
    assert graph.places("stop_location") == [(joined, 140)]
    assert "trfn:VehicleStop" in graph.types("stop")
    assert graph.one("b", "railml:mainDirection") == "reverse"


def test_the_twin_has_its_signals_and_mileage_where_the_sample_has_them():
    def sorted_rows(signals):
        return sorted(signals[["name", "metres", "direction", "mileage"]].values.tolist())

    sample, twin = railml2srsm.convert(SAMPLE), railml2srsm.convert(TWIN)
    assert sorted_rows(sample.table("signalIS")) == sorted_rows(twin.table("signal"))
    assert [place.metres for place in twin.locate(mileage=2800)] == [2350]


def test_a_track_of_length_zero_has_the_mileage_of_its_ends():
    network = convert(document(track("a", 0, abs_pos=5000)))
    for end in (0, 1):
        assert list(network.locate("a_section_1", end).mileage.values()) == [5000]


def ocp(identifier, *children, **attributes):
    return tag("ocp", *children, id=identifier, **attributes)


@pytest.mark.parametrize(
    ("coordinates", "wkt"),
    [
        ([{"coord": "59.9 10.7"}], "POINT (10.7 59.9)"),
        ([{"coord": "59.9 10.7"}, {"coord": "400 7"}], f"<{BASE}unknown_crs> POINT (59.9 10.7)"),
        (
            [{"coord": "500000 6000000", "epsgCode": "urn:ogc:def:crs:EPSG::25832"}],
            "<http://www.opengis.net/def/crs/EPSG/0/25832> POINT (500000.0 6000000.0)",
        ),
    ],
)
def test_a_geo_coord_is_in_its_stated_crs_or_in_wgs_84_if_all_can_be_degrees(coordinates, wkt):
    ocps = "".join(
        ocp(f"o{i}", tag("geoCoord", **attributes)) for i, attributes in enumerate(coordinates)
    )
    assert graph_of(track("a", 1), ocps=ocps).one("o0_geometry_1", "geo:asWKT") == wkt


def test_every_name_of_an_ocp_is_a_label_and_keeps_its_type():
    bautzen = ocp(
        "ocp_DBZ",
        tag(
            "additionalName",
            name="Budyšin",
            xml_lang="hsb",
            type="localName",
            description="Sorbian",
        ),
        tag("propOther", tag("additionalName", value="Bautzen Pbf", type="operationalName")),
        name="Bautzen",
        xml_lang="de",
    )
    other_names = ("Athina", "el-Latn"), ("Athēna", "el-Latn"), ("Ἀθῆναι", "grc")
    athens = ocp(
        "ocp_ΑΘΗΝ",
        *(tag("additionalName", name=name, xml_lang=language) for name, language in other_names),
        name="Αθήνα",
        xml_lang="el-Grek",
    )
    graph = graph_of(track("a", 1), ocps=bautzen + athens, version="2.2r611")
    assert graph.all("ocp_DBZ", "rdfs:label") == {
        ("Bautzen", "de"),
        ("Budyšin", "hsb"),
        "Bautzen Pbf",
    }
    assert graph.all("ocp_DBZ", "rdfs:comment") == {("Sorbian", "hsb")}
    label_by_type = {
        graph.one(name, "railml:type"): graph.one(name, "rdfs:label")
        for name in graph.all("ocp_DBZ", "railml:additionalName")
    }
    assert label_by_type == {"localName": ("Budyšin", "hsb"), "operationalName": "Bautzen Pbf"}
    all_names = (*other_names, ("Αθήνα", "el-Grek"))
    labels = {(name, language.lower()) for name, language in all_names}
    assert graph.all("ocp_ΑΘΗΝ", "rdfs:label") == labels
    assert graph.one(BASE[:-1], "rx:railmlVersion") == "2.2r611"


def test_an_annotation_has_its_type_its_code_and_a_text_per_language():
    graph = Graph(railml2srsm.convert(TWIN))
    kinds = {name: graph.one(name, "railml:type") for name in graph.of_type("railml:Annotation")}
    assert kinds == {"ann_ferry": "text", "ann_bicycles": "symbol", "ann_map": "image"}
    assert {language for _, language in graph.all("ann_ferry", "railml:text")} == {"en", "de"}
    assert graph.one("ann_bicycles", "railml:code") == "BIKE"
    assert graph.pairs("rx:archiveEntry") == set()


def test_an_image_is_recorded_only_if_it_is_inside_the_archive():
    paths = {"in": "img/a.png", "absent": "img/b.png", "out": "../../c.png", "key": "42"}
    images = (tag("annotation", id=name, type="image", code=path) for name, path in paths.items())
    xml = document(track("a", 1), rest=tag("timetable", tag("annotations", *images)))
    graph = Graph(convert(zipped(**{"net/net.xml": xml, "net/img/a.png": "", "../c.png": ""})))
    assert graph.pairs("rx:archiveEntry") == {("in", "net/img/a.png")}


def test_a_slip_tells_its_through_routes_from_its_deviated_ones():
    branches = link("x>f", orientation="incoming"), link("x>s", orientation="outgoing")
    slip = tag("crossing", *branches, id="x", pos=40, type="doubleSwitchCrossing")
    graph = graph_of(
        track("m", 100, junctions=slip),
        track("f", 10, end=link("f>x")),
        track("s", 20, begin=link("s>x")),
    )

    def route(navigability):
        """Name a route by its two elements, with `m1` for `m_section_1`."""
        ends = ("topo:fromPort", "topo:toPort")
        elements = sorted(graph.one(navigability, end, "topo:onElement") for end in ends)
        return " ".join(elements).replace("_section_", "")

    def routes(lock):
        return {route(navigability) for navigability in graph.all("x", lock)}

    assert routes("trfn:throughLock") == {"m1 m2", "f1 s1"}
    assert routes("trfn:deviatedLock") == {"m1 s1", "f1 m2"}


def test_the_mileage_before_a_change_is_its_abs_pos_in():
    change = tag("mileageChange", id="c", pos=300, absPosIn=1300, absPos=1500, type="missing")
    # The jump of 200 m moves the mileage of the track's end too.
    network = convert(document(track("m", 1000, change, abs_pos=1000)).replace('"2000"', '"2200"'))

    def metres_at(mileage):
        return [place.metres for place in network.locate(mileage=mileage)]

    assert [metres_at(mileage) for mileage in (1200, 1400, 1600)] == [[200], [], [400]]


@pytest.mark.parametrize(
    ("direction", "place"), [("up", ("m_section_1", 30)), ("down", ("m_section_2", 0))]
)
def test_what_stands_at_a_junction_lies_where_a_train_meets_it(direction, place):
    switch = tag("switch", link("w>s", orientation="outgoing", course="left"), id="w", pos=30)
    signal = tag("signal", id="sig", pos=30, dir=direction)
    graph = graph_of(track("m", 100, signal, junctions=switch), track("s", 50, begin=link("s>w")))
    assert graph.places("sig_location") == [place]


@pytest.mark.parametrize("connection_id", ["w_s", None])
def test_a_switch_is_a_fork_even_if_its_connection_has_no_id(connection_id):
    branch = tag("connection", id=connection_id, ref="s_w", orientation="outgoing", course="left")
    speed = tag("speedChange", id="v", pos=0, dir="up", vMax=80)
    graph = graph_of(
        track("a", 10, speed, end=link("a>m"), junctions=tag("switch", branch, id="w", pos=10)),
        track("m", 20, begin=link("m>a")),
        track("s", 30, begin=link("s>w")),
    )
    assert graph.pieces(graph.one("v", "rx:holdsOn")) == [("a_section_1", 0, 10)]
    assert ports_of_lock(graph, "w", "trfn:leftLock") == {
        "a_section_1_port_1",
        "s_section_1_port_0",
    }
    assert "device-incomplete" not in graph.codes


def test_trains_run_straight_over_a_crossing_whose_connections_have_only_a_ref():
    branches = tag("connection", ref="i_x"), tag("connection", ref="o_x")
    graph = graph_of(
        track("m", 3, junctions=tag("crossing", *branches, id="x", pos=1, type="simpleCrossing")),
        track("i", 3, end=link("i>x")),
        track("o", 4, begin=link("o>x")),
    )
    assert has_layout(graph, "a:1 b:2 i:3 o:4", "a.1=b.0 i.1=o.0 a.1|i.1 b.0|o.0 i.1|b.0 a.1|o.0")
    assert "device-incomplete" not in graph.codes
