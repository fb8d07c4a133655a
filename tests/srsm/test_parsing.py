"""The index of a stored graph has the parser's triples, and no graph gets beyond the limits."""

import io
import json
import pickle

import pyoxigraph as ox
import pytest

import railml2srsm
from railml2srsm.io import limits
from railml2srsm.srsm.read import parsing
from railml2srsm.srsm.read.indexing import index_triples
from railml2srsm.srsm.read.stored_graph import open_graph
from tests.tracks import convert, railml, reloaded, signal, tag, turtle

FORMATS = ["turtle", "ntriples", "jsonld", "rdfxml", "trig", "nquads"]
ELEMENT = """@prefix : <https://example.org/case#> .
@prefix topo: <https://cdm.ovh/rsm/topology/topo#> . :a topo:port0 :a0 ; topo:port1 :a1 .
"""


@pytest.fixture(params=["here", "in a subprocess"])
def either_process(request, monkeypatch):
    monkeypatch.setattr(parsing, "needs_a_process", lambda graph: request.param != "here")


def load(text):
    return railml2srsm.load(io.BytesIO(text.encode()))


def assert_index_has_the_parsers_triples(data):
    graph = open_graph(io.BytesIO(data))
    indexed = [" ".join(triple) for triple in index_triples(graph)]
    assert sorted(indexed) == sorted({str(quad.triple) for quad in graph.quads()})
    return indexed


@pytest.mark.parametrize("format", FORMATS)
def test_a_long_text_that_looks_like_syntax_is_one_term(format, either_process):
    text = 'Λ .\n" , ;\n\t<<( \u2028\t\\' * 10_000
    document = railml("a:1", "", tag("thing", tag("name", name=text), id="x"))
    indexed = assert_index_has_the_parsers_triples(turtle(convert(document), format))
    assert max(map(len, indexed)) > len(text)


def test_every_kind_of_term_is_indexed_as_n_triples_spells_it(either_process):
    objects = """1, +1, -01.50, .5, 1e3, 1.5E-3, true, false, "", " ", ",", "a", "a"@en-GB, (),
        "1"^^<http://www.w3.org/2001/XMLSchema#boolean>, "1"^^<urn:x:unit>, ( 1 [ :p _:x ] ),
        <http://www.w3.org/1999/02/22-rdf-syntax-ns#type>, <<( :s a <<( :s :p "a b" )>> )>>"""
    assert_index_has_the_parsers_triples(f"{ELEMENT} :a a :A, :B ; :p {objects} .".encode())


@pytest.mark.parametrize(
    "triples",
    [
        ":s :p 1, 1 .",
        ":s :p 1 ; :q 2 ; :p 1 .",
        ":s :p 1 . :t :p 1 . :s :p 1 .",
        ":g { :s :p 1 } :h { :s :p 1 }",
    ],
)
def test_a_repeated_triple_is_indexed_once(triples):
    assert_index_has_the_parsers_triples((ELEMENT + triples).encode())


def test_a_graph_that_says_everything_twice_has_the_same_tables():
    named = signal("s", "a", pos=0).replace("<spot", '<designator entry="S 1"/><spot')
    network = convert(railml("a:1", "", named))
    twice = railml2srsm.load(io.BytesIO(turtle(network, "ntriples") * 2))
    assert list(twice.table("signalIS")["designator.entry"]) == ["S 1"]
    assert twice.table("signalIS").equals(reloaded(network).table("signalIS"))


def test_a_syntax_error_is_reported_with_its_line(either_process):
    with pytest.raises(railml2srsm.InputError, match=":2: cannot be read as RDF"):
        load("<a:a> <a:b> <a:c> .\n<a:a> oops")


def nested_triple_terms(depth):
    return ELEMENT + ":a :says " + "<<( :s :p " * depth + ":o" + " )>>" * depth + " ."


def chained_json_ld_terms(count):
    """Each term of the context is defined by the next."""
    context = {f"t{n:06}": f"t{n + 1:06}:x/" for n in range(count)} | {f"t{count:06}": "urn:x:"}
    port = "https://cdm.ovh/rsm/topology/topo#port"
    ports = {f"{port}{end}": {"@id": f"urn:x:a{end}"} for end in (0, 1)}
    return json.dumps({"@context": context, "@id": "urn:x:a"} | ports)


def nested_json(depth):
    innermost = '"@id": "urn:x:b"'
    nest = '"urn:x:p": {' * (depth - 1) + innermost + "}" * (depth - 1)
    return f"{chained_json_ld_terms(0).removesuffix('}')}, {nest}}}"


def long_prefix(size, uses):
    triples = "".join(f"long:s{n} :p long:o{n} .\n" for n in range(uses))
    return f"{ELEMENT} @prefix long: <urn:x:{'x' * size}#> .\n{triples}"


def many_long_prefixes(count):
    """They swell inside the parser, and no triple shows it."""
    prefixes = "".join(f"@prefix p{n}: <> .\n" for n in range(count))
    return f"{ELEMENT} @base <urn:x:{'x' * 2**20}> .\n{prefixes}"


@pytest.mark.parametrize(
    "text",
    [
        nested_triple_terms(limits.NESTING),
        nested_json(limits.NESTING),
        chained_json_ld_terms(100),
        long_prefix(2000, 3000),
        ELEMENT + f':a :p "{"<<( " * 1000}" .',
        ELEMENT + ":a :p " + "[ :p " * 10_000 + "1" + " ]" * 10_000 + " .",
    ],
    ids=["triple terms", "JSON", "terms", "prefix", "brackets in a text", "blank nodes"],
)
def test_a_graph_within_the_limits_is_read_and_written(text):
    network = load(text)
    assert len(network.table("elements")) == 1
    assert len(list(ox.parse(turtle(network, "nquads"), ox.RdfFormat.N_QUADS))) >= 2


BEYOND_THE_LIMITS = {
    "one level too many": (nested_triple_terms(limits.NESTING + 1), "limit of 256"),
    "triple terms": (nested_triple_terms(100_000), "nested too deeply"),
    "JSON-LD terms": (chained_json_ld_terms(20_000), "defined by each other"),
    "one prefix": (long_prefix(2**20, 3000), "IRI is longer"),
    "its uses": (long_prefix(90_000, 3000), "limit of 50 times"),
    "many prefixes": (many_long_prefixes(3000), "swell too much"),
}


@pytest.mark.parametrize("name", BEYOND_THE_LIMITS)
def test_a_graph_beyond_the_limits_is_refused_and_this_process_lives(name, sample):
    text, cause = BEYOND_THE_LIMITS[name]
    with pytest.raises(railml2srsm.InputError, match=cause):
        load(text)
    with pytest.raises(railml2srsm.InputError, match=cause):
        sample.check(shapes=io.BytesIO(text.encode()))


def test_a_large_graph_that_is_kept_compressed_is_written_and_checked_whole(sample, monkeypatch):
    monkeypatch.setattr(parsing, "LARGE_BYTES", 0)
    network = pickle.loads(pickle.dumps(reloaded(sample)))
    written, expected = (turtle(graph, "ntriples") for graph in (network, sample))
    assert written == expected
    assert network.check().conforms
