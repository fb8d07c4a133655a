"""Parsing a graph in a subprocess gives the same lines and errors as parsing it in ours."""

import io

import pytest

import railml2srsm
from railml2srsm.srsm.read import parsing
from railml2srsm.srsm.read.stored_graph import open_graph
from tests.tracks import convert, railml, tag, turtle


@pytest.mark.parametrize("format", ["turtle", "ntriples", "jsonld", "rdfxml", "trig", "nquads"])
def test_a_subprocess_gives_the_same_lines(format):
    # The text is longer than a block, and holds what looks like the end of a line.
    text = 'Λ .\n"\u2028\t' * 30_000
    document = railml("a:1", "", tag("thing", tag("name", name=text), id="x"))
    graph = open_graph(io.BytesIO(turtle(convert(document), format)))
    lines = [line for block in parsing.parse_in_subprocess(graph) for line in block]
    assert lines == list(parsing.parse_lines(graph))
    assert max(map(len, lines)) > len(text)


def test_a_syntax_error_in_a_large_graph_is_reported_with_its_line(monkeypatch):
    monkeypatch.setattr(parsing, "LARGE_BYTES", 0)
    with pytest.raises(railml2srsm.InputError, match=":2: cannot be read as RDF"):
        railml2srsm.load(io.BytesIO(b"<a:a> <a:b> <a:c> .\n<a:a> oops"))
