"""The generic rule, names and ids."""

import hashlib

import pytest
from rdflib import Graph, Literal, URIRef

import railml2srsm
from tests import graphs
from tests.graphs import graph
from tests.tracks import BASE, convert, element, line_with, railml, signal, tag

XSD = "http://www.w3.org/2001/XMLSchema#"
UUID = "6ba7b810-9dad-11d1-80b4-00c04fd430c8"


def test_attributes_references_and_nested_elements():
    children = (
        tag("name", name="16", language="en", description="Exit"),
        tag("designator", register="r", entry="007"),
        tag("isStopPost", tag("refersTo", ref="a")),
    )
    g = graph(
        "a:1",
        "",
        tag("signalIS", *children, id="s", isSwitchable="TRUE", maxSpeed="8e1", code="12"),
    )
    assert g.types("s") == {"railml:SignalIS"}
    assert (g.one("s", "rdfs:label"), g.one("s", "rdfs:comment")) == (("16", "en"), ("Exit", "en"))
    assert [g.one("s", f"railml:{key}") for key in ("isSwitchable", "maxSpeed", "code")] == [
        True,
        80,
        "12",
    ]
    assert [g.one("s", "railml:designator", f"railml:{key}") for key in ("register", "entry")] == [
        "r",
        "007",
    ]
    assert g.one("s", "railml:isStopPost", "railml:refersTo") == "a"


@pytest.mark.parametrize(("key", "stated"), [("maxSpeed", "8O"), ("isSwitchable", "yes")])
def test_a_value_that_is_not_of_its_type_stays_text(key, stated):
    g = graph("a:1", "", tag("signalIS", id="s", **{key: stated}))
    assert (g.one("s", f"railml:{key}"), g.codes) == (stated, ["kept-as-text"])


@pytest.mark.parametrize(
    ("stated", "datatype"),
    [
        ("2020-02-29", XSD + "date"),
        ("2020-01-01T10:00:00Z", XSD + "dateTime"),
        ("2021-02-29", None),
    ],
)
def test_valid_dates_are_typed(stated, datatype):
    result = convert(railml("a:1", "", tag("x", tag("isValid", from_=stated), id="x")))
    [value] = result.graph.objects(None, URIRef("urn:railml2srsm:railml#from"))
    assert value == Literal(stated, datatype=datatype)


def test_every_name_is_kept_and_no_language_is_guessed():
    names = [
        ("Αθήνα", "el"),
        ("Athina", "el-Latn"),
        ("Athen", "de"),
        ("Athene", "de"),
        ("X", None),
        ("Y", "en_GB"),
        (" ", "en"),
    ]
    header = '<metadata xmlns:dc="http://purl.org/dc/elements/1.1/"><dc:language>no</dc:language></metadata>'
    g = graph(
        "a:1",
        "",
        tag("op", *(tag("name", name=n, language=t) for n, t in names), id="op"),
        rest=header,
    )
    labels = g.result.graph.objects(
        URIRef(BASE + "op"), URIRef("http://www.w3.org/2000/01/rdf-schema#label")
    )
    assert {(str(label), label.language) for label in labels} == {*names[:5], ("Y", None)}
    assert g.codes == ["invalid-language"]


def test_extensions_keep_their_own_iris_but_cannot_pose_as_srsm():
    stated = """<n:pole xmlns:n="http://example.no/ext" xmlns:t="https://cdm.ovh/rsm/topology/topo#"
      id="p" n:height="4" t:port0="x"><n:note>tall</n:note></n:pole>"""
    g = graph("a:1", "", stated)
    assert g.types("p") == {"http://example.no/ext#Pole"}
    assert (
        g.one("p", "http://example.no/ext#height"),
        g.one("p", "http://example.no/ext#note"),
    ) == ("4", "tall")
    assert g.one("p", "topo:port0") is None


@pytest.mark.parametrize(
    "spelled", [UUID, UUID.upper(), f"{{{UUID}}}", f"urn:uuid:{UUID}", f"_{UUID}"]
)
def test_a_uuid_is_valid_across_files(spelled):
    g = graph([element(spelled, 5)], "", signal("s", UUID, pos=1))
    assert g.places("s_loc") == [(f"urn:uuid:{UUID}", 1)]
    assert g.one(f"urn:uuid:{UUID}", "topo:port0") == f"urn:uuid:{UUID}#port_0"


def test_the_nil_uuid_is_an_ordinary_id():
    nil = "00000000-0000-0000-0000-000000000000"
    g = graph([element(nil, 5)])
    assert (g.lengths(), g.codes) == ({nil: 5}, ["nil-uuid"])


def test_two_files_meet_on_a_uuid_and_nowhere_else(tmp_path):
    subjects, store = [], Graph()
    for name in ("north", "south"):
        (tmp_path / f"{name}.xml").write_text(railml(["a:5", element(UUID, 0)]))
        own = railml2srsm.convert(tmp_path / f"{name}.xml").graph
        subjects.append(
            {str(subject) for subject in own.subjects() if "urn:railml2srsm" not in subject}
        )
        store += own
    assert "https://example.org/railml/north#a" in subjects[0]
    assert subjects[0] & subjects[1] == {
        f"urn:uuid:{UUID}{end}" for end in ("", "#port_0", "#port_1")
    }
    assert railml2srsm.check(store).conforms


def test_a_derived_name_never_takes_an_id():
    taken = tag("thing", id="s_loc_p0"), tag("thing", id="s_loc_p0~2")
    g = graph("a:1 b:1 a_to_b:7 a_to_b_port_0:9", "a.1=b.0", signal("s", "a", pos=1), *taken)
    assert sorted(g.lengths().values()) == [2, 7, 9]
    assert all(len(g.types(subject)) == 1 for subject in g.subjects - {"lps"})
    assert g.places("s_loc") == [(g.one("a", "rx:partOf"), 1)]


def test_references_go_to_the_first_of_a_repeated_id():
    document = railml("a:1 a:2", "", signal("s", "a", pos=1))
    g = graphs.Graph(convert(document))
    assert (g.lengths(), g.places("s_loc")) == ({"a": 1, "a~2": 2}, [("a", 1)])
    [finding] = g.result.findings
    assert (finding.code, finding.id, finding.line) == (
        "repeated-id",
        "a",
        line_with(document, 'length="2"'),
    )


def test_a_list_with_attributes_and_a_bare_text_lose_nothing():
    document = railml("a:1", topology="<remark>Draft</remark>")
    g = graphs.Graph(convert(document.replace("<netElements>", '<netElements id="all">')))
    assert (g.lengths(), g.types("all")) == ({"a": 1}, {"railml:NetElements"})
    assert {value for _, value in g.pairs("rdf:value")} == {"Draft"}


def test_a_dangling_link_is_left_out():
    document = railml("a:1", "a.1=gone.0", tag("x", tag("refersTo", ref="lost"), id="x"))
    g = graphs.Graph(convert(document))
    assert not g.all("x", "railml:refersTo") | g.all("nr_a1_gone0", "railml:elementB")
    assert [(f.code, f.id, f.line) for f in g.result.findings] == [
        ("dangling-reference", "nr_a1_gone0", line_with(document, 'ref="gone"')),
        ("dangling-reference", "x", line_with(document, 'ref="lost"')),
    ]


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\n\n    "])
def test_lines_are_exact_in_long_files(newline):
    filler = [tag("thing", id=f"t{i}") for i in range(70_000)]
    late = tag("x", tag("refersTo", ref="lost"), id="x", maxSpeed="fast")
    document = railml("a:1", "", *filler, late).replace("\n", newline)
    assert [f.line for f in convert(document).findings] == [
        line_with(document, t) for t in ('ref="lost"', '"fast"')
    ]


def test_the_header_is_carried_as_it_stands():
    header = """<metadata xmlns:dc="http://purl.org/dc/elements/1.1/"
      xmlns:t="http://purl.org/dc/terms/">
      <dc:source>one</dc:source><dc:source xml:lang="en">two</dc:source>
      <dc:date>2024-11-12T21:45:50.907370865Z</dc:date><t:license>CC0</t:license></metadata>"""
    document = railml("a:1", rest=header + tag("rollingstock", tag("vehicle", id="v")))
    g, node = graphs.Graph(convert(document, join="within")), BASE[:-1]
    assert g.types(node) == {"netw:TopologyGraph"}
    assert g.all(node, "dc:source") == {"one", ("two", "en")}
    assert (g.one(node, "dc:date"), g.one(node, "dcterms:license")) == (
        "2024-11-12T21:45:50.907370865Z",
        "CC0",
    )
    assert g.one(node, "rx:sourceSha256") == hashlib.sha256(document.encode()).hexdigest()
    assert (g.one(node, "rx:railmlVersion"), g.one(node, "rx:joinOption")) == ("3.2", "within")
    assert ("v" in g.subjects, g.codes) == (False, ["section-skipped"])


@pytest.mark.parametrize(
    ("demand", "refusal"),
    [
        ({"expect_identifier": 3, "min_format": "2.0.3"}, None),
        ({"min_format": "2.0.10.0"}, None),
        ({"expect_identifier": 4}, "dc:identifier is '3', but 4 is expected"),
        ({"min_format": "2.1"}, "dc:format is '2.0.10', but at least 2.1 is expected"),
    ],
)
def test_demands_on_the_header(demand, refusal):
    header = """<metadata xmlns:dc="http://purl.org/dc/elements/1.1/">
      <dc:source>Exporter 9</dc:source>
      <dc:identifier>3</dc:identifier><dc:format>2.0.10</dc:format></metadata>"""
    if refusal:
        with pytest.raises(railml2srsm.InputError, match=f"{refusal}.*'Exporter 9'"):
            convert(railml("a:1", rest=header), **demand)
    else:
        assert len(convert(railml("a:1", rest=header), **demand).topology) == 2


def test_a_missing_header_meets_no_demand():
    with pytest.raises(railml2srsm.InputError, match="dc:identifier is missing"):
        convert(railml("a:1"), expect_identifier=1)
