"""Files from other producers, against the figures published with them."""

from collections import Counter

import pytest
from lxml import etree

import railml2srsm
from tests.graphs import Graph
from tests.tracks import convert

VERSION_3_2 = ["advanced-example-3.2.xml", "simple-example-rtc-3.2.xml", "simplest-example-3.2.xml"]
# Micro elements, those after joining, and metres.
FIGURES = {
    "advanced-example-3.2.xml": (51, 41, 40_161),
    "simple-example-rtc-3.2.xml": (11, 8, 6900),
    "simplest-example-3.2.xml": (7, 5, 1630),
    "osrd-tiny-infra-3.1.xml": (4, 3, 10_600),
    "rail-aid-3.1.xml": (3, 3, 1174.264),
    "osm2railml-3.1.xml": (378, 378, 0),
    "hs-trains-3.3.xml": (3, 3, 6000),
}
TRACKS = {"simplest-example-2.4.xml": 6, "ftia-2.2.xml": 19, "editor-cross-2.5.railml": 10}


@pytest.fixture(scope="module")
def example(advanced):
    return Graph(advanced)


@pytest.mark.parametrize("name", FIGURES)
def test_figures(name, corpus, converted):
    before = Graph(railml2srsm.convert(corpus / name, join="none")).lengths()
    after = Graph(converted(name)).lengths()
    assert (len(before), len(after), round(sum(n or 0 for n in after.values()), 3)) == FIGURES[name]


@pytest.mark.parametrize("name", TRACKS)
def test_every_railml_2_track_stays_with_its_location(name, converted):
    g = Graph(converted(name))
    locations = [g.one(track, "loca:relatedLocation") for track in g.of_type("railml:Track")]
    assert [g.types(location) for location in locations] == [{"loca:LinearLocation"}] * TRACKS[name]
    assert ("dangling-connection" in g.codes) == name.startswith("ftia")


@pytest.mark.parametrize("name", [*FIGURES, *TRACKS])
def test_no_violation_in_any_mode_or_level(name, corpus):
    pytest.importorskip("shacl", reason="pySHACL would take minutes")
    for join in ("all", "within", "none"):
        for level in ("all", "micro", "meso", "macro"):
            assert railml2srsm.convert(corpus / name, join=join, level=level).check().conforms


@pytest.mark.parametrize("engine", ["auto", "pyshacl"])
def test_uics_own_example_has_warnings_only(corpus, engine):
    report = railml2srsm.check(corpus / "uic-example.ttl", engine=engine)
    assert report.conforms
    assert Counter(f.code for f in report.findings) == {"length-missing": 4, "wkt-untyped": 12}


@pytest.mark.parametrize("name", VERSION_3_2)
def test_every_id_and_name_is_there_and_no_link_dangles(name, corpus, converted):
    tree, result = etree.parse(corpus / name), converted(name)
    subjects = {str(subject) for subject in result.graph.subjects()}
    assert {result.base + identifier for identifier in tree.xpath("//@id")} <= subjects
    objects = {str(value) for value in result.graph.objects()}
    assert set(tree.xpath("//@name | //@description")) <= objects
    assert {value for value in objects if value.startswith(result.base)} <= subjects
    assert "error" not in {finding.severity for finding in result.findings}


@pytest.mark.parametrize("name", VERSION_3_2)
def test_every_spot_is_as_far_from_its_elements_start_as_the_file_says(name, corpus, converted):
    g = Graph(converted(name))
    for spot in etree.parse(corpus / name).iter("{*}spotLocation"):
        on, [(element, metres)] = spot.get("netElementRef"), g.places(spot.get("id"))
        start = (g.one(on, "rx:startsAt") or 0) * g.lengths()[element]
        assert element == (g.one(on, "rx:partOf") or on)
        assert abs(metres - start) == pytest.approx(float(spot.get("pos")), abs=1e-3)


def test_the_joined_elements(example):
    assert {name: n for name, n in example.lengths().items() if "_to_" in name} == {
        "ne_55_to_ne_31": 3714,
        "ne_147_to_ne_163": 9092,
        "ne_156_to_ne_167": 9182,
        "ne_172_to_ne_479": 5153,
        "ne_287_to_ne_475": 1332,
        "ne_294_to_ne_328": 723,
    }
    assert [example.one("ne_471", key) for key in ("rx:startsAt", "rx:endsAt")] == [
        0.990318118949,
        0.50622406639,
    ]


def test_the_locations(example, corpus):
    tree = etree.parse(corpus / VERSION_3_2[0])
    for kind, count in (("spot", 186), ("linear", 78), ("area", 4)):
        names = [node.get("id") for node in tree.iter(f"{{*}}{kind}Location")]
        assert sum(bool(example.places(name)) for name in names) == count
    assert example.types("tun199_lloc") == {"loca:AreaLocation"}
    assert example.one("sig19_sloc01_p0_at", "rlrs:icValue") == 0.053850296177
    assert example.one("sig19_sloc01_m0_value", "qudt:numericValue") == 700
    jump = {
        example.mileage(spot)[0][0]: example.places(spot)
        for spot in ("ne_16_aps01_ic2", "ne_103_aps01_ic1")
    }
    assert jump == {2800: [("ne_55_to_ne_31", 2300)], 2850: [("ne_55_to_ne_31", 2300)]}


def test_the_composites_and_devices(example, advanced):
    ports = {"ne_ms_141": 3, "ne_ms_142": 5, "ne_ms_373": 7, "ne_ml_163": 4}
    assert {name: len(example.all(name, "topo:port")) for name in ports} == ports
    assert example.types("ne_ml_16") == {"topo:LinearElement"}
    assert [f.id for f in advanced.findings if f.code == "stand-in"] == ["ne_298"]
    assert len(example.of_type("trfn:Turnout")) == 19
    assert Counter(kind for _, kind in example.pairs("trfn:crossingType")) == {
        "trfn:DoubleSlipCrossing": 2,
        "trfn:DiamondCrossing": 1,
    }


def test_the_notebook_questions(advanced):
    place = advanced.locate("ne_471", 0.25)
    assert place.element == "ne_294_to_ne_328"
    assert place.metres == 628.5
    assert place.reversed is True
    assert advanced.route("sig13", "sig19").length == 250
    assert advanced.route("bus125", "bus126") is None
    assert (len(advanced.table("signalIS")), len(advanced.topology)) == (43, 82)


def test_osrd_is_placed_by_mileage(converted):
    g = Graph(converted("osrd-tiny-infra-3.1.xml"))
    assert [piece[1:] for piece in g.pieces("speedsection.mid_limit.loc")] == [(2000, 8000)]


def test_one_network_in_two_versions(corpus):
    old, new = (corpus / f"simplest-example-{version}.xml" for version in ("2.4", "3.2"))
    assert len(railml2srsm.compare(old, new).mapping) == 5
    for before, after in (
        (b'passable="true" ref="c32"', b'passable="false" ref="c32"'),
        (b'id="id33" pos="50.0"', b'id="id33" pos="70.0"'),
    ):
        changed = convert(old.read_bytes().replace(before, after))
        assert len(railml2srsm.compare(changed, new).differences) == 1
