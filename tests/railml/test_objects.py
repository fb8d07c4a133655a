"""What all railML versions share: the generic rule for objects, names, ids and the header."""

import hashlib

import pytest
import rdflib
from rdflib import RDFS, Literal, URIRef

import railml2srsm
from tests.graphs import Graph
from tests.graphs import graph as graph_of
from tests.tracks import BASE, convert, element, line_with, railml, signal, tag

XSD = "http://www.w3.org/2001/XMLSchema#"
UUID = "6ba7b810-9dad-11d1-80b4-00c04fd430c8"


def test_attributes_references_and_nested_elements_become_properties():
    children = (
        tag("name", name="16", language="en", description="Exit"),
        tag("designator", register="r", entry="007"),
        tag("isStopPost", tag("refersTo", ref="a")),
    )
    graph = graph_of(
        "a:1",
        "",
        tag("signalIS", *children, id="s", isSwitchable="TRUE", maxSpeed="8e1", code="12"),
    )
    assert graph.types("s") == {"railml:SignalIS"}
    assert graph.one("s", "rdfs:label") == ("16", "en")
    assert graph.one("s", "rdfs:comment") == ("Exit", "en")
    assert graph.one("s", "railml:isSwitchable") is True
    assert graph.one("s", "railml:maxSpeed") == 80
    assert graph.one("s", "railml:code") == "12"
    assert graph.one("s", "railml:designator", "railml:register") == "r"
    assert graph.one("s", "railml:designator", "railml:entry") == "007"
    assert graph.one("s", "railml:isStopPost", "railml:refersTo") == "a"


@pytest.mark.parametrize(("key", "stated"), [("maxSpeed", "8O"), ("isSwitchable", "yes")])
def test_a_value_that_is_not_of_its_type_stays_text(key, stated):
    graph = graph_of("a:1", "", tag("signalIS", id="s", **{key: stated}))
    assert graph.one("s", f"railml:{key}") == stated
    assert graph.codes == ["kept-as-text", "off-the-tracks"]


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
    valid_names = [
        ("Αθήνα", "el"),
        ("Athina", "el-Latn"),
        ("Athen", "de"),
        ("Athene", "de"),
        ("X", None),
    ]
    invalid_language, blank = ("Y", "en_GB"), (" ", "en")
    names = [
        tag("name", name=name, language=language)
        for name, language in (*valid_names, invalid_language, blank)
    ]
    header = '<metadata xmlns:dc="http://purl.org/dc/elements/1.1/"><dc:language>no</dc:language></metadata>'
    graph = graph_of("a:1", "", tag("op", *names, id="op"), rest=header)
    labels = graph.result.graph.objects(URIRef(BASE + "op"), RDFS.label)
    assert {(str(label), label.language) for label in labels} == {*valid_names, ("Y", None)}
    assert graph.codes == ["invalid-language"]


def test_extensions_keep_their_own_iris_but_cannot_pose_as_srsm():
    stated = """<n:pole xmlns:n="http://example.no/ext" xmlns:t="https://cdm.ovh/rsm/topology/topo#"
      id="p" n:height="4" t:port0="x"><n:note>tall</n:note></n:pole>"""
    graph = graph_of("a:1", "", stated)
    assert graph.types("p") == {"http://example.no/ext#Pole"}
    assert graph.one("p", "http://example.no/ext#height") == "4"
    assert graph.one("p", "http://example.no/ext#note") == "tall"
    assert graph.one("p", "topo:port0") is None


@pytest.mark.parametrize(
    "spelled", [UUID, UUID.upper(), f"{{{UUID}}}", f"urn:uuid:{UUID}", f"_{UUID}"]
)
def test_a_uuid_is_valid_across_files(spelled):
    graph = graph_of([element(spelled, 5)], "", signal("s", UUID, pos=1))
    assert graph.places("s_loc") == [(f"urn:uuid:{UUID}", 1)]
    assert graph.one(f"urn:uuid:{UUID}", "topo:port0") == f"urn:uuid:{UUID}#port_0"


def test_the_nil_uuid_is_an_ordinary_id():
    nil = "00000000-0000-0000-0000-000000000000"
    graph = graph_of([element(nil, 5)])
    assert (graph.lengths(), graph.codes) == ({nil: 5}, ["nil-uuid"])


def test_two_files_meet_on_a_uuid_and_nowhere_else(tmp_path):
    subjects, store = {}, rdflib.Graph()
    for name in ("north", "south"):
        path = tmp_path / f"{name}.xml"
        path.write_text(railml(["a:5", element(UUID, 0)]))
        triples = railml2srsm.convert(path).graph
        kinds = (rdflib.OWL.ObjectProperty, rdflib.OWL.DatatypeProperty)
        properties = {own for kind in kinds for own in triples.subjects(rdflib.RDF.type, kind)}
        subjects[name] = {str(subject) for subject in set(triples.subjects()) - properties}
        store += triples
    assert "https://example.org/railml/north#a" in subjects["north"]
    shared_subjects = {f"urn:uuid:{UUID}{suffix}" for suffix in ("", "#port_0", "#port_1")}
    assert subjects["north"] & subjects["south"] == shared_subjects
    assert railml2srsm.check(store).conforms


def test_a_derived_name_never_takes_an_id():
    taken = tag("thing", id="s_loc_p0"), tag("thing", id="s_loc_p0~2")
    graph = graph_of("a:1 b:1 a_to_b:7 a_to_b_port_0:9", "a.1=b.0", signal("s", "a", pos=1), *taken)
    assert sorted(graph.lengths().values()) == [2, 7, 9]
    with_two_classes = {"lps", BASE.removesuffix("#")}
    assert all(len(graph.types(subject)) == 1 for subject in graph.subjects - with_two_classes)
    assert graph.places("s_loc") == [(graph.one("a", "rx:partOf"), 1)]


def test_references_go_to_the_first_of_a_repeated_id():
    document = railml("a:1 a:2", "", signal("s", "a", pos=1))
    graph = Graph(convert(document))
    assert (graph.lengths(), graph.places("s_loc")) == ({"a": 1, "a~2": 2}, [("a", 1)])
    [finding] = graph.result.findings
    assert (finding.code, finding.id) == ("repeated-id", "a")
    assert finding.line == line_with(document, 'length="2"')


def test_a_list_with_attributes_and_a_bare_text_lose_nothing():
    document = railml("a:1", topology="<remark>Draft</remark>")
    graph = Graph(convert(document.replace("<netElements>", '<netElements id="all">')))
    assert (graph.lengths(), graph.types("all")) == ({"a": 1}, {"railml:NetElements"})
    assert {value for _, value in graph.pairs("rdf:value")} == {"Draft"}


def test_a_dangling_reference_is_left_out():
    document = railml("a:1", "a.1=gone.0", tag("x", tag("refersTo", ref="lost"), id="x"))
    graph = Graph(convert(document))
    assert not graph.all("x", "railml:refersTo") | graph.all("nr_a1_gone0", "railml:elementB")
    assert [(finding.code, finding.id, finding.line) for finding in graph.result.findings] == [
        ("dangling-reference", "nr_a1_gone0", line_with(document, 'ref="gone"')),
        ("dangling-reference", "x", line_with(document, 'ref="lost"')),
    ]


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\n\n    "])
def test_lines_are_exact_in_long_files(newline):
    # libxml2 itself counts the lines of elements only up to 65,535.
    filler = [tag("thing", id=f"t{i}") for i in range(70_000)]
    late = tag("x", tag("refersTo", ref="lost"), id="x", maxSpeed="fast")
    document = railml("a:1", "", *filler, late).replace("\n", newline)
    lines = [finding.line for finding in convert(document).findings]
    assert lines == [line_with(document, 'ref="lost"'), line_with(document, '"fast"')]


def test_the_header_is_carried_as_it_stands():
    header = """<metadata xmlns:dc="http://purl.org/dc/elements/1.1/"
      xmlns:t="http://purl.org/dc/terms/">
      <dc:source>one</dc:source><dc:source xml:lang="en">two</dc:source>
      <dc:date>2024-11-12T21:45:50.907370865Z</dc:date><t:license>CC0</t:license></metadata>"""
    document = railml("a:1", rest=header + tag("rollingstock", tag("vehicle", id="v")))
    graph = Graph(convert(document, join="within"))
    document_iri = BASE.removesuffix("#")
    assert graph.types(document_iri) == {"owl:Ontology", "netw:TopologyGraph"}
    assert graph.all(document_iri, "dc:source") == {"one", ("two", "en")}
    assert graph.one(document_iri, "dc:date") == "2024-11-12T21:45:50.907370865Z"
    assert graph.one(document_iri, "dcterms:license") == "CC0"
    sha256 = hashlib.sha256(document.encode()).hexdigest()
    assert graph.one(document_iri, "rx:sourceSha256") == sha256
    assert graph.one(document_iri, "rx:railmlVersion") == "3.2"
    assert graph.one(document_iri, "rx:joinOption") == "within"
    assert "v" not in graph.subjects
    assert graph.codes == ["section-skipped"]


@pytest.mark.parametrize(
    ("demand", "refusal"),
    [
        ({"expect_identifier": 3, "min_format": "2.0.3"}, None),
        ({"min_format": "2.0.10.0"}, None),
        ({"expect_identifier": 4}, "dc:identifier is '3', but 4 is expected"),
        ({"min_format": "2.1"}, "dc:format is '2.0.10', but at least 2.1 is expected"),
    ],
)
def test_a_file_is_refused_unless_its_header_meets_the_demands(demand, refusal):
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
