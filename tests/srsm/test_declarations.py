"""A graph has one ontology header, and says which kind of OWL property each property is."""

import csv
import gzip
import io
from collections import defaultdict

import pyoxigraph as ox
import pytest

import railml2srsm
from railml2srsm.railml.xml.attributes import attribute_type
from railml2srsm.srsm.namespaces import PREFIXES, shorten
from railml2srsm.srsm.property_kinds import STANDARD_PROPERTIES
from tests.tracks import BASE, ROOT, SAMPLE, TWIN, convert, railml, reloaded, tag, turtle

NEIGHBOUR = ROOT / "data" / "neighbour.xml"
OBJECT, DATATYPE, ANNOTATION = KINDS = (
    "owl:ObjectProperty",
    "owl:DatatypeProperty",
    "owl:AnnotationProperty",
)
TYPE = ox.NamedNode(PREFIXES["rdf"] + "type")


def quads_of(network, format="trig"):
    return list(ox.parse(turtle(network, format), ox.RdfFormat.TRIG))


def classes_in(quads):
    classes = defaultdict(set)
    for quad in quads:
        if quad.predicate == TYPE and isinstance(quad.object, ox.NamedNode):
            classes[shorten(quad.subject.value)].add(shorten(quad.object.value))
    return classes


def kind_of(name, network):
    [kind] = classes_in(quads_of(network))[name]
    return kind


def assert_fit_for_an_editor(network):
    """Each property has one kind, which suits all its values. Nothing must be fetched."""
    quads = quads_of(network)
    classes = classes_in(quads)
    headers = [subject for subject in classes if "owl:Ontology" in classes[subject]]
    assert headers == [network.base.removesuffix("#")]
    for quad in quads:
        name = shorten(quad.predicate.value)
        assert name != "owl:imports"
        if not name.startswith(("rdf:", "rdfs:", "owl:")):
            fitting = DATATYPE if isinstance(quad.object, ox.Literal) else OBJECT
            assert classes[name] in ({fitting}, {ANNOTATION}), name
            if name.startswith(("topo:", "rlrs:", "list:", "rx:")):
                assert classes[name] == {fitting}, name


def released(name):
    return io.BytesIO(gzip.decompress((ROOT / "tests" / "release" / f"{name}.gz").read_bytes()))


def with_object(*children, **attributes):
    return convert(railml("a:100", "", tag("thing", *children, id="t", **attributes)))


@pytest.mark.parametrize("path", [SAMPLE, TWIN])
@pytest.mark.parametrize(
    "options", [{}, {"level": "micro"}, {"level": "meso"}, {"topology_only": True}]
)
def test_a_converted_file_is_fit_for_an_editor(path, options):
    assert_fit_for_an_editor(railml2srsm.convert(path, **options))


@pytest.mark.parametrize("name", ["advanced-example-3.2.xml", "simplest-example-2.4.xml"])
def test_a_corpus_file_is_fit_for_an_editor(converted, name):
    assert_fit_for_an_editor(converted(name))


@pytest.mark.parametrize("path", [SAMPLE, TWIN])
def test_a_graph_that_is_joined_later_is_fit_for_an_editor(path):
    later = convert(turtle(railml2srsm.convert(path, join="none")))
    assert_fit_for_an_editor(later)
    assert "joined-away" not in {finding.code for finding in later.findings}


@pytest.mark.parametrize(
    "name", ["0.1.0/sample.ttl", "0.2.0/sample-2.5-unjoined.ttl", "0.2.0/merged.trig"]
)
def test_converting_a_graph_of_an_earlier_release_makes_it_fit(name):
    assert_fit_for_an_editor(railml2srsm.convert(released(name)))


@pytest.mark.parametrize("form", ["railml", "stored", "released", "merged"])
def test_a_merged_graph_is_fit_and_states_each_triple_once(form):
    first = {
        "railml": lambda: SAMPLE,
        "stored": lambda: reloaded(railml2srsm.convert(SAMPLE)),
        "released": lambda: released("0.2.0/sample.ttl"),
        "merged": lambda: reloaded(railml2srsm.merge([SAMPLE, TWIN]), "trig"),
    }[form]()
    merged = railml2srsm.merge({"first": first, "next": NEIGHBOUR}, within=1)
    assert_fit_for_an_editor(merged)
    for format in ("turtle", "trig"):
        quads = quads_of(merged, format)
        assert len(quads) == len(set(quads)) == merged._data.rdf.write(io.BytesIO(), format)


@pytest.mark.parametrize("stored", [False, True])
def test_the_sources_of_a_merge_agree_on_a_kind(stored):
    sources = {"text": with_object(colour="red"), "child": with_object(tag("colour", tone="red"))}
    assert [kind_of("railml:colour", source) for source in sources.values()] == [DATATYPE, OBJECT]
    if stored:
        sources = {stem: reloaded(source) for stem, source in sources.items()}
    assert kind_of("railml:colour", railml2srsm.merge(sources)) == ANNOTATION


def test_a_name_that_the_schemas_use_in_both_ways_is_an_annotation_in_every_graph():
    with (ROOT / "tests/cases/railml3/attribute-types.tsv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    links = {row["element"] for row in rows}
    links |= {row["attribute"] for row in rows if row["type"] == "reference"}
    values = {row["attribute"] for row in rows if row["type"] != "reference"}
    both = links & values - {"ref"}
    assert {"length", "width", "from"} <= both
    for name in both:
        value = "a" if attribute_type("thing", name) == "reference" else "1"
        assert kind_of(f"railml:{name}", with_object(**{name: value})) == ANNOTATION


def test_ref_is_a_link_unless_it_names_something_in_another_system():
    assert kind_of("railml:ref", with_object(tag("near", ref="a", side="left"))) == OBJECT
    assert kind_of("railml:ref", with_object(tag("external", ref="SAP 7"))) == ANNOTATION


@pytest.mark.parametrize("content", ["<x:paint>red</x:paint>", '<x:paint tone="red"/>'])
def test_a_property_of_an_extension_is_an_annotation_however_a_file_uses_it(content):
    network = with_object(content, **{"xmlns:x": "https://example.org/x#"})
    assert kind_of("https://example.org/x#paint", network) == ANNOTATION


def test_joining_declares_no_property_of_the_user_and_keeps_their_declarations():
    stored = turtle(convert(railml("a:100 b:100", "a.1=b.0"), join="none"))
    added = b":a <urn:x:height> 1 . rx:along a owl:DatatypeProperty ."
    classes = classes_in(quads_of(convert(stored + added)))
    assert (classes["urn:x:height"], classes["rx:along"]) == (set(), {DATATYPE})


def test_the_kinds_of_srsms_properties_are_those_of_its_ontologies(ontology):
    classes = classes_in(quad for path in ontology.glob("*.ttl") for quad in ox.parse(path=path))
    declared = {name: classes[name].intersection(KINDS) for name in STANDARD_PROPERTIES}
    elsewhere = {name for name, kinds in declared.items() if not kinds}
    assert elsewhere == {"list:hasNext", "prov:wasDerivedFrom", "geo:asWKT", "qudt:numericValue"}
    for name in declared.keys() - elsewhere:
        assert declared[name] == {STANDARD_PROPERTIES[name]}


def test_the_header_and_the_declarations_are_no_part_of_the_railway():
    stored = turtle(with_object(colour="red"), "ntriples")
    bare = b"".join(line for line in stored.splitlines(keepends=True) if b"/owl#" not in line)
    assert f"<{BASE}t>".encode() in bare
    declared, undeclared = (railml2srsm.load(io.BytesIO(text)) for text in (stored, bare))
    assert declared.findings == undeclared.findings
    assert declared.table("thing").equals(undeclared.table("thing"))
    assert str(declared) == str(undeclared)
    assert list(railml2srsm.diff(undeclared, declared).changes) == []
