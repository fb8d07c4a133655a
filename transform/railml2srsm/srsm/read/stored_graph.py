"""Opens RDF from a path, a file or an rdflib graph. `syntax.py` tells its format.

Nothing that a graph refers to is ever fetched.
"""

from __future__ import annotations

import codecs
import os
import re
import zlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import accumulate, chain
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from railml2srsm.errors import InputError, unreadable
from railml2srsm.io import limits
from railml2srsm.io.sources import RAILML_SUFFIXES, OpenedInput, Source, label_of, open_input
from railml2srsm.options import RdfFormat, format_of
from railml2srsm.srsm.formats import RdfContent, syntax_of
from railml2srsm.srsm.language_tags import tag_spellings_in
from railml2srsm.srsm.oxigraph import ox
from railml2srsm.srsm.read.blank_nodes import BlankNodeLabels
from railml2srsm.srsm.read.rdfxml import plain_rdfxml
from railml2srsm.srsm.read.syntax import Head

if TYPE_CHECKING:
    import rdflib

GraphSource: TypeAlias = "Source | rdflib.Graph"
"""All that a graph can be given as: a path, a binary file or an rdflib graph."""

_NO_LOCATION = "file:///"
"""The base IRI of a graph that does not come from a path."""
_RDFLIB_LABEL = "<graph>"
_PARSER_MESSAGE_LENGTH = 300

_ALL_BUT_JSON_BRACKETS = re.compile(rb'"(?:\\.|[^"\\])*+"?|[^"\[\]{}]+')


class _Packed(NamedTuple):
    """Bytes that are compressed with zlib."""

    data: bytes
    unpacked_size: int


@dataclass(slots=True)
class StoredGraph(RdfContent):
    """A graph as the bytes that it came in. They take less memory than any other form."""

    label: str
    """What messages call the graph."""
    _content: bytes | _Packed
    format: RdfFormat
    source_iri: str = _NO_LOCATION
    """The IRI that relative IRIs are resolved against."""
    base: str = _NO_LOCATION
    """The IRI that the network's resources start with. It is set when the graph is read."""
    may_repeat_triples: bool = True
    """It is set to False when the graph is read, if it has each triple once."""
    labels_are_names: bool = False
    """Whether we have written it for a railway, whose names are the labels of its blank nodes."""

    @property
    def data(self) -> bytes:
        """The graph's text."""
        content = self._content
        return zlib.decompress(content.data) if isinstance(content, _Packed) else content

    @property
    def size(self) -> int:
        """The number of bytes in the graph's text. Unlike `data`, this unpacks nothing."""
        content = self._content
        return content.unpacked_size if isinstance(content, _Packed) else len(content)

    def is_plain_turtle(self) -> bool:
        """Return whether it was taken for TriG, and has no brace that could open a named graph."""
        return self.format == "trig" and b"{" not in self.data

    def pack(self) -> None:
        """Keep the text compressed from now on, in far less memory. Any thread may do this."""
        self._content = _Packed(zlib.compress(self.data, level=1), self.size)

    def raw_quads(self) -> Iterator[ox.Quad]:
        """Yield the quads as the parser gives them, with blank nodes named at random."""
        try:
            yield from ox.parse(self.data, syntax_of(self.format), base_iri=self.source_iri)
        except (SyntaxError, OSError, ValueError) as error:
            raise _parse_error(self.label, error) from error
        except MemoryError as error:  # The parser raises this for a token beyond its buffer.
            if "buffer" not in str(error):
                raise
            raise text_too_long_error(self.label) from error

    def quads(self) -> Iterator[ox.Quad]:
        """Yield the quads, with blank nodes numbered in the order of their first use."""
        return BlankNodeLabels().relabelled(self.raw_quads())

    def parsed(self) -> tuple[Iterator[ox.Quad], Mapping[str, str]]:
        return self.quads(), tag_spellings_in(self.data, self.format)

    def load_into(self, store: ox.Store) -> None:
        store.bulk_load(self.data, syntax_of(self.format), base_iri=self.source_iri)


def _parse_error(label: str, error: Exception) -> InputError:
    """Return our error for one of the parser's."""
    message = str(getattr(error, "msg", error))
    cause = re.sub(r"^Parser error (at|between) .*?: ", "", message)
    if "remote context" in cause.lower() or "LoadDocumentCallback" in cause:
        cause = "a remote JSON-LD context is never loaded; put it in the file"
    elif "utf-8" in cause.lower():
        cause = "the text is not valid UTF-8; save it as that"
    line = getattr(error, "lineno", None)
    return unreadable(label, f"cannot be read as RDF: {cause[:_PARSER_MESSAGE_LENGTH]}", line)


def text_too_long_error(label: str) -> InputError:
    """Return the error for a literal or an IRI that is longer than `limits.TEXT_BYTES`."""
    return unreadable(label, "one text is longer than the limit of 10 MB, or 8 MB in JSON-LD")


def is_rdflib_graph(source: object) -> bool:
    """Return whether an input is an rdflib graph, without importing rdflib."""
    return hasattr(source, "triples")


def is_one_source(given: object) -> bool:
    """Return whether an argument is a path, a file or an rdflib graph, and not several."""
    return isinstance(given, str | os.PathLike) or is_rdflib_graph(given) or hasattr(given, "read")


def graph_label(source: GraphSource) -> str:
    """Return what messages call a graph."""
    return _RDFLIB_LABEL if is_rdflib_graph(source) else label_of(source)  # type: ignore[arg-type]


def open_graph(source: Any) -> StoredGraph:
    """Return a path, a binary file or an rdflib graph as a stored graph."""
    if is_rdflib_graph(source):
        return _from_rdflib(source)
    if not is_one_source(source):
        raise InputError("a graph must be a path, an rdflib graph or a file opened in binary mode")
    with open_input(source) as file:
        return graph_from_input(file, source)


def graph_from_input(file: OpenedInput, source: object) -> StoredGraph:
    """Read all of an opened input, and tell its format. `source` is what was opened."""
    label = file.label
    data = b"".join(file.chunks)
    location = _NO_LOCATION
    if isinstance(source, str | os.PathLike):
        location = Path(source).absolute().as_uri()
    head = Head(data)
    syntax = head.syntax()
    if syntax == "xml":
        if head.xml_root and head.xml_root.is_railml:
            raise unreadable(label, "is railML, not RDF; convert it, which also checks it")
        return StoredGraph(label, plain_rdfxml(data, label), "rdfxml", location)
    data = _as_utf8_without_bom(data, label)
    if syntax == "json":
        if _json_depth(data) > limits.NESTING:
            raise limits.nesting_error(label)
        return StoredGraph(label, data, "jsonld", location)
    return StoredGraph(label, data, syntax or "trig", location)


def _as_utf8_without_bom(data: bytes, label: str) -> bytes:
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        try:
            data = data.decode("utf-16").encode()
        except UnicodeError as error:
            raise unreadable(label, "is not valid UTF-16; save it as UTF-8") from error
    return data.removeprefix(codecs.BOM_UTF8)


def _json_depth(data: bytes) -> int:
    """Return how deeply JSON is nested, without parsing it."""
    brackets = _ALL_BUT_JSON_BRACKETS.sub(b"", data)
    depths = accumulate(1 if bracket in b"[{" else -1 for bracket in brackets)
    return max(depths, default=0)


def detect_graph(file: OpenedInput) -> tuple[OpenedInput, bool]:
    """Return an input that can still be read from its start, and whether it is RDF, not railML."""
    first_chunk = next(file.chunks, b"")
    is_graph = _looks_like_rdf(Head(first_chunk), file.label.lower())
    taken_chunks = [first_chunk] if first_chunk else []
    return file._replace(chunks=chain(taken_chunks, file.chunks)), is_graph


def _looks_like_rdf(head: Head, file_name: str) -> bool:
    """The extension decides only where the content does not. Its reader then says what is wrong."""
    syntax = head.syntax()
    if syntax in ("trig", "nquads") or (syntax == "json" and head.has_json_ld_keyword()):
        return True
    if syntax == "xml" and head.xml_root and (head.xml_root.is_rdf or head.xml_root.is_railml):
        return head.xml_root.is_rdf
    is_our_output = format_of(file_name.removesuffix(".gz")) is not None
    return is_our_output and not file_name.endswith(RAILML_SUFFIXES)


def _from_rdflib(graph: rdflib.Graph) -> StoredGraph:
    """Return an rdflib graph or dataset as sorted N-Quads."""
    import rdflib

    blank_nodes: dict[Any, ox.BlankNode] = {}

    def as_text(term: Any) -> str:
        if isinstance(term, rdflib.BNode):
            return str(blank_nodes.setdefault(term, ox.BlankNode(f"r{len(blank_nodes)}")))
        if not isinstance(term, rdflib.Literal):
            return str(ox.NamedNode(str(term)))
        if term.language:  # pyoxigraph would put the tag in lower case.
            return f"{ox.Literal(str(term))}@{term.language}"
        datatype = ox.NamedNode(term.datatype) if term.datatype else None
        return str(ox.Literal(str(term), datatype=datatype))

    members = list(graph.graphs()) if isinstance(graph, rdflib.Dataset) else [graph]
    lines = []
    try:
        for member in members:
            is_default = (
                member is graph or member.identifier == rdflib.graph.DATASET_DEFAULT_GRAPH_ID
            )
            line_end = " .\n" if is_default else f" {as_text(member.identifier)} .\n"
            triples = member.triples((None, None, None))
            lines += [" ".join(map(as_text, triple)) + line_end for triple in triples]
        return StoredGraph(_RDFLIB_LABEL, "".join(sorted(lines)).encode(), "nquads")
    except (ValueError, TypeError) as error:
        raise unreadable(_RDFLIB_LABEL, f"is not valid RDF: {error}") from error
