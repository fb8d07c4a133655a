import pytest

import railml2srsm
from tests.graphs import Graph
from tests.io.test_files import zipped
from tests.tracks import BASE, SAMPLE, TURNOUT, TWIN, convert, railml, tag
from tests.tracks2 import document, link, track


def read(*tracks, **keywords):
    return Graph(convert(document(*tracks, **keywords)))


def is_same(g, *network):
    return railml2srsm.compare(g.result, convert(railml(*network)), tolerance=0).same


def exits(g, device, lock):
    return {g.one(navigability, "topo:fromPort") for navigability in g.all(device, lock)}


@pytest.mark.parametrize(
    ("orientation", "course", "toe", "branch_lock"),
    [
        ("outgoing", "left", "m_section_1_port_1", "trfn:leftLock"),
        ("incoming", "left", "m_section_2_port_0", "trfn:rightLock"),
    ],
)
def test_a_switch_cuts_its_track(orientation, course, toe, branch_lock):
    switch = tag("switch", link("w>s", orientation=orientation, course=course), id="w", pos=1030)
    g = read(track("m", 100, junctions=switch, start=1000), track("s", 50, begin=link("s>w")))
    assert is_same(g, "a:30 b:70 c:50" if orientation == "outgoing" else "a:70 b:30 c:50", TURNOUT)
    assert exits(g, "w", branch_lock) == {toe, "s_section_1_port_0"}
    assert g.pieces("m_location") == [("m_section_1", 0, 30), ("m_section_2", 0, 70)]
    assert g.codes == ["course-assumed"] * (orientation == "incoming")


@pytest.mark.parametrize("direction", [None, "both"])
@pytest.mark.parametrize(
    ("orientation", "place"), [("outgoing", ("m_section_1", 30)), ("incoming", ("m_section_2", 0))]
)
def test_an_object_for_both_directions_at_a_switch_lies_on_its_toe(orientation, place, direction):
    switch = tag("switch", link("w>s", orientation=orientation), id="w", pos=30)
    detector = tag("trainDetector", id="d", pos=30, dir=direction)
    g = read(track("m", 100, detector, junctions=switch), track("s", 50, begin=link("s>w")))
    assert g.places("d_location") == [place]


@pytest.mark.parametrize(
    ("mileage", "place"), [(5030, ("m_section_1", 30)), (4970, ("m_section_2", 0))]
)
def test_an_object_for_both_directions_at_a_crossing_lies_towards_lower_mileage(mileage, place):
    branches = link("x>i", orientation="incoming"), link("x>o", orientation="outgoing")
    crossing = tag("crossing", *branches, id="x", pos=30, absPos=mileage, type="simpleCrossing")
    through = track("m", 100, tag("trainDetector", id="d", pos=30), junctions=crossing)
    g = read(
        through.replace('pos="0"', 'pos="0" absPos="5000"'),
        track("i", 3, end=link("i>x")),
        track("o", 4, begin=link("o>x")),
    )
    assert g.places("d_location") == [place]


def test_a_switch_at_a_tracks_begin_has_its_toe_on_the_track_before():
    switch = tag(
        "switch",
        link("w>s", orientation="outgoing", course="straight"),
        id="w",
        pos=0,
        trackContinueCourse="left",
    )
    g = read(
        track("a", 10, end=link("a>m")),
        track("m", 20, begin=link("m>a"), junctions=switch),
        track("s", 30, end=link("s>w")),
    )
    assert is_same(g, "a:10 b:20 c:30", TURNOUT)
    assert exits(g, "w", "trfn:rightLock") == {"a_section_1_port_1", "s_section_1_port_1"}


def test_two_switches_can_be_connected_with_no_track_between():
    first = tag("switch", link("v>w", orientation="outgoing", course="left"), id="v", pos=1)
    second = tag("switch", link("w>v", orientation="incoming", course="right"), id="w", pos=3)
    g = read(track("m", 3, junctions=first), track("n", 7, junctions=second))
    assert is_same(g, "a:1 b:2 c:3 d:4", "a.1=b.0 c.1=d.0 a.1=d.0 c.1|b.0 a.1|c.1 b.0|d.0")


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
def test_crossings(kind, passable, turns, crossing_type):
    branches = (
        link("x>i", orientation="incoming", passable=passable[0]),
        link("x>o", orientation="outgoing", passable=passable[1]),
    )
    g = read(
        track("m", 3, junctions=tag("crossing", *branches, id="x", pos=1, type=kind)),
        track("i", 3, end=link("i>x")),
        track("o", 4, begin=link("o>x")),
    )
    relations = f"a.1=b.0 i.1=o.0 a.1|i.1 b.0|o.0 i.1{turns[0]}b.0 a.1{turns[1]}o.0"
    assert is_same(g, "a:1 b:2 i:3 o:4", relations)
    assert g.one("x", "trfn:crossingType") == crossing_type
    assert g.codes == ["navigability-unknown"] * turns.count("?")


def test_a_branch_of_unknown_orientation_stays_unknown():
    switch = tag("switch", link("w>s", orientation="unknown"), id="w", pos=30)
    g = read(track("m", 100, junctions=switch), track("s", 50, begin=link("s>w")))
    assert is_same(g, "a:30 b:70 c:50", "a.1=b.0 a.1?c.0 b.0?c.0")


def test_dangling_and_one_sided_connections():
    g = read(
        track("a", 1, begin=link("a>gone"), end=link("a>b")),
        track("b", 2, begin=tag("connection", id="b_a", ref="a")),
    )
    assert list(g.lengths().values()) == [3]
    assert g.codes == ["dangling-connection"] * 2 + ["one-sided-connection"]


def test_things_on_a_reversed_track_move_with_it():
    things = (
        tag("signal", id="s", pos=10, absPos=5010, dir="up", code="S1"),
        tag("platformEdge", id="p", pos=5, length=20, side="left"),
        tag("tunnel", id="t", pos=30, length=99),
    )
    closed = tag("bufferStop", id="stop")
    g = read(
        track("a", 100, end=link("a>b")),
        track("b", 40, *things, begin=closed, end=link("b>a"), km=5000, mainDir="up"),
    )
    whole = "a_section_1_to_b_section_1"
    assert (g.places("s_location"), g.mileage("s_location")) == ([(whole, 130)], [[5010]])
    assert g.stated("s_location", "rlrs:applicationDirection") == ["rx:Reverse"]
    assert (g.types("s"), g.one("s", "railml:code")) == ({"railml:Signal"}, "S1")
    assert g.pieces("p_location") == [(whole, 135, 115)]
    assert g.stated("p_location", "rlrs:lateralSide") == ["side:Right"] * 2
    assert (g.pieces("t_location"), g.codes) == ([(whole, 110, 100)], ["position-clamped"])
    assert (g.places("stop_location"), "trfn:VehicleStop" in g.types("stop")) == (
        [(whole, 140)],
        True,
    )
    assert g.one("b", "railml:mainDirection") == "reverse"


def test_the_twin_has_its_signals_and_mileage_where_the_sample_has_them():
    tables = [
        railml2srsm.convert(SAMPLE).table("signalIS"),
        railml2srsm.convert(TWIN).table("signal"),
    ]
    rows = [sorted(t[["name", "metres", "direction", "mileage"]].values.tolist()) for t in tables]
    assert rows[0] == rows[1]
    assert [place.metres for place in railml2srsm.convert(TWIN).locate(mileage=2800)] == [2350]


def test_a_track_of_length_zero_has_the_mileage_of_its_ends():
    network = convert(document(track("a", 0, km=5000)))
    assert [list(network.locate("a_section_1", at).mileage.values()) for at in (0, 1)] == [
        [5000]
    ] * 2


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
def test_geo_coord(coordinates, wkt):
    ocps = "".join(ocp(f"o{i}", tag("geoCoord", **c)) for i, c in enumerate(coordinates))
    assert read(track("a", 1), ocps=ocps).one("o0_geometry_1", "geo:asWKT") == wkt


def test_names_of_an_ocp():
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
    others = ("Athina", "el-Latn"), ("Athēna", "el-Latn"), ("Ἀθῆναι", "grc")
    athens = ocp(
        "ocp_ΑΘΗΝ",
        *(tag("additionalName", name=n, xml_lang=t) for n, t in others),
        name="Αθήνα",
        xml_lang="el-Grek",
    )
    g = read(track("a", 1), ocps=bautzen + athens, version="2.2r611")
    assert g.all("ocp_DBZ", "rdfs:label") == {("Bautzen", "de"), ("Budyšin", "hsb"), "Bautzen Pbf"}
    assert g.all("ocp_DBZ", "rdfs:comment") == {("Sorbian", "hsb")}
    typed = {
        g.one(n, "railml:type"): g.one(n, "rdfs:label")
        for n in g.all("ocp_DBZ", "railml:additionalName")
    }
    assert typed == {"localName": ("Budyšin", "hsb"), "operationalName": "Bautzen Pbf"}
    assert g.all("ocp_ΑΘΗΝ", "rdfs:label") == {
        (n, t.lower()) for n, t in (*others, ("Αθήνα", "el-Grek"))
    }
    assert g.one(BASE[:-1], "rx:railmlVersion") == "2.2r611"


def test_annotations():
    g = Graph(railml2srsm.convert(TWIN))
    kinds = {name: g.one(name, "railml:type") for name in g.of_type("railml:Annotation")}
    assert kinds == {"ann_ferry": "text", "ann_bicycles": "symbol", "ann_map": "image"}
    assert {language for _, language in g.all("ann_ferry", "railml:text")} == {"en", "de"}
    assert (g.one("ann_bicycles", "railml:code"), g.pairs("rx:archiveEntry")) == ("BIKE", set())


def test_an_image_is_recorded_only_if_it_is_inside_the_archive():
    paths = {"in": "img/a.png", "absent": "img/b.png", "out": "../../c.png", "key": "42"}
    images = (tag("annotation", id=name, type="image", code=path) for name, path in paths.items())
    xml = document(track("a", 1), rest=tag("timetable", tag("annotations", *images)))
    g = Graph(convert(zipped(**{"net/net.xml": xml, "net/img/a.png": "", "../c.png": ""})))
    assert g.pairs("rx:archiveEntry") == {("in", "net/img/a.png")}


def test_a_slip_tells_its_through_routes_from_its_deviated_ones():
    branches = link("x>f", orientation="incoming"), link("x>s", orientation="outgoing")
    slip = tag("crossing", *branches, id="x", pos=40, type="doubleSwitchCrossing")
    g = read(
        track("m", 100, junctions=slip),
        track("f", 10, end=link("f>x")),
        track("s", 20, begin=link("s>x")),
    )

    def routes(lock):
        ends = ("topo:fromPort", "topo:toPort")
        return {
            " ".join(sorted(g.one(way, end, "topo:onElement") for end in ends)).replace(
                "_section_", ""
            )
            for way in g.all("x", lock)
        }

    assert routes("trfn:throughLock") == {"m1 m2", "f1 s1"}
    assert routes("trfn:deviatedLock") == {"m1 s1", "f1 m2"}


def test_the_mileage_before_a_change_is_its_abs_pos_in():
    change = tag("mileageChange", id="c", pos=300, absPosIn=1300, absPos=1500, type="missing")
    result = convert(document(track("m", 1000, change, km=1000)).replace('"2000"', '"2200"'))
    found = [[p.metres for p in result.locate(mileage=m)] for m in (1200, 1400, 1600)]
    assert found == [[200], [], [400]]


@pytest.mark.parametrize(
    ("direction", "place"), [("up", ("m_section_1", 30)), ("down", ("m_section_2", 0))]
)
def test_what_stands_at_a_junction_lies_where_a_train_meets_it(direction, place):
    switch = tag("switch", link("w>s", orientation="outgoing", course="left"), id="w", pos=30)
    signal = tag("signal", id="sig", pos=30, dir=direction)
    g = read(track("m", 100, signal, junctions=switch), track("s", 50, begin=link("s>w")))
    assert g.places("sig_location") == [place]
