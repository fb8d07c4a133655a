"""Opens RDF from a path, a file or an rdflib graph, and tells its format from its content.

The extension cannot be trusted, because `--format` can overrule it when a graph is written.

1. XML is RDF/XML, unless it is railML.
2. JSON is JSON-LD.
3. Text with a line of four terms is N-Quads.
4. Anything else is TriG, of which Turtle and N-Triples are subsets.

Nothing that a graph refers to is ever fetched.
"""

from __future__ import annotations

import codecs
import os
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import accumulate, chain
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from railml2srsm.errors import InputError, unreadable
from railml2srsm.io import limits
from railml2srsm.io.sources import RAILML_SUFFIXES, OpenedInput, Source, label_of, open_input
from railml2srsm.options import RdfFormat, format_of
from railml2srsm.srsm.formats import RdfContent, syntax_of
from railml2srsm.srsm.oxigraph import ox
from railml2srsm.srsm.read.rdfxml import sanitize_rdfxml

if TYPE_CHECKING:
    import rdflib

GraphSource: TypeAlias = "Source | rdflib.Graph"
"""All that a graph can be given as: a path, a binary file or an rdflib graph."""

_NO_LOCATION = "file:///"
"""The base IRI of a graph that does not come from a path."""
_RDFLIB_LABEL = "<graph>"
_HEAD_BYTES = 64 * 2**10
"""The format is told from this much of the start of a file, which is called its head."""
_TRIG_BRACE_BYTES = 1000
"""A `{` this near the start is taken to open a graph of TriG."""
_PARSER_MESSAGE_LENGTH = 300

_STARTS_AS_XML = re.compile(
    rb"""<(
        \?xml | !                           # A declaration, a comment or a DTD.
      | [\w.-]+(:[\w.-]+)?\s[^>]*=          # A tag with an attribute.
      | (\w+:RDF|[\w.-]+)/?>                # A tag without one,
        (?!\s*(a\s|<[^>\s]*[:\#]))          # unless it is an IRI of Turtle before a predicate.
    )""",
    re.VERBOSE,
)
_STARTS_AS_JSON = re.compile(
    rb"""\{\s*("|\}\s*$|$)                  # An object.
      | \[\s*(\{|\[\s*[\[{]|\]\s*$)         # An array, as opposed to a blank node of Turtle.
    """,
    re.VERBOSE,
)
_STARTS_AS_TURTLE = re.compile(
    rb"(\s|#.*)*+(@prefix|@base|prefix\s|base\s|_:|<\w[^\s>]*:[^\s>]*>\s)", re.IGNORECASE
)
"""After any comments: a directive, a blank node or an absolute IRI."""
_RAILML_TAG = re.compile(rb"<([\w.-]+:)?railml[\s/>]", re.IGNORECASE)
_RDF_TAG = re.compile(rb"<([\w.-]+:)?RDF[\s>]")
_QUAD_LINE = re.compile(
    rb"""^(<[^>]*>|_:\S+)                           # The subject.
        \s+<[^>]*>                                  # The predicate.
        \s+(<[^>]*>|_:\S+|"(\\.|[^"\\])*+"\S*)      # The object.
        \s+(<[^>]*>|_:\S+)\s*\.                     # The graph.
    """,
    re.MULTILINE | re.VERBOSE,
)
_MIXED_CASE_TAG = re.compile(
    rb'(?:"@|xml:lang="|"@language"\s*:\s*")([a-z0-9-]*[A-Z][A-Za-z0-9-]*)'
)
"""A language tag with a capital letter, such as `el-Latn`, in any of the formats."""
_ALL_BUT_JSON_BRACKETS = re.compile(rb'"(?:\\.|[^"\\])*+"?|[^"\[\]{}]+')


@dataclass(slots=True)
class StoredGraph(RdfContent):
    """A graph as the bytes that it came in. They take less memory than any other form."""

    label: str
    """What messages call the graph."""
    data: bytes
    format: RdfFormat
    source_iri: str = _NO_LOCATION
    """The IRI that relative IRIs are resolved against."""
    base: str = _NO_LOCATION
    """The IRI that the network's resources start with. It is set when the graph is read."""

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

    def quads(self, prefix: str = "b") -> Iterator[ox.Quad]:
        """Yield the quads, with blank nodes named by a prefix and the order of their first use."""
        blank_nodes: dict[Any, ox.BlankNode] = {}

        def numbered(term: Any) -> Any:
            if not isinstance(term, ox.BlankNode):
                return term
            return blank_nodes.setdefault(term, ox.BlankNode(f"{prefix}{len(blank_nodes) + 1}"))

        for quad in self.raw_quads():
            subject, value = quad.subject, quad.object
            if isinstance(subject, ox.BlankNode) or isinstance(value, ox.BlankNode):
                quad = ox.Quad(numbered(subject), quad.predicate, numbered(value), quad.graph_name)
            yield quad

    def parsed(self) -> tuple[Iterator[ox.Quad], Mapping[str, str]]:
        tags = (tag.decode() for tag in _MIXED_CASE_TAG.findall(self.data))
        return self.quads(), {tag.lower(): tag for tag in tags}

    def load_into(self, store: ox.Store) -> None:
        store.bulk_load(self.data, syntax_of(self.format), base_iri=self.source_iri)


def _parse_error(label: str, error: Exception) -> InputError:
    """Return our error for one of the parser's."""
    message = str(getattr(error, "msg", error))
    cause = re.sub(r"^Parser error (at|between) .*?: ", "", message)
    if "remote context" in cause.lower() or "LoadDocumentCallback" in cause:
        cause = "a remote JSON-LD context is never loaded; put it in the file"
    line = getattr(error, "lineno", None)
    return unreadable(label, f"cannot be read as RDF: {cause[:_PARSER_MESSAGE_LENGTH]}", line)


def text_too_long_error(label: str) -> InputError:
    """Return the error for a literal or an IRI that is longer than `limits.TEXT_BYTES`."""
    return unreadable(label, "one text is longer than the limit of 10 MB")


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
    head = _normalize_head(data[:_HEAD_BYTES])
    if _STARTS_AS_XML.match(head):
        if _RAILML_TAG.search(head) and b"rdf-syntax-ns" not in head:
            raise unreadable(label, "is railML, not RDF; convert it, which also checks it")
        return StoredGraph(label, sanitize_rdfxml(data, label), "rdfxml", location)
    data = _as_utf8_without_bom(data, label)
    if _STARTS_AS_JSON.match(head):
        if _json_depth(data) > limits.NESTING:
            raise unreadable(label, f"is nested deeper than the limit of {limits.NESTING} levels")
        return StoredGraph(label, data, "jsonld", location)
    return StoredGraph(label, data, "nquads" if _is_nquads(data, head, label) else "trig", location)


def _normalize_head(head: bytes) -> bytes:
    """Drop byte order marks, leading space and the zero bytes of UTF-16, for matching in ASCII."""
    return head.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xfe\xff \t\r\n")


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


def _is_nquads(data: bytes, head: bytes, label: str) -> bool:
    """Return whether a text that is neither XML nor JSON is N-Quads."""
    if b"{" in head[:_TRIG_BRACE_BYTES]:
        return False
    if label.lower().endswith(".nq"):
        return True
    # The first quad may come on any line. Of Turtle and N-Triples, only the head is searched.
    looks_like_triples = b"@prefix" in head or label.lower().endswith(".nt")
    return _QUAD_LINE.search(head if looks_like_triples else data) is not None


def detect_graph(file: OpenedInput) -> tuple[OpenedInput, bool]:
    """Return an input that can still be read from its start, and whether it is RDF, not railML."""
    first_chunk = next(file.chunks, b"")
    is_graph = _looks_like_rdf(_normalize_head(first_chunk), file.label.lower())
    taken_chunks = [first_chunk] if first_chunk else []
    return file._replace(chunks=chain(taken_chunks, file.chunks)), is_graph


def _looks_like_rdf(head: bytes, file_name: str) -> bool:
    if _STARTS_AS_XML.match(head):
        return bool(_RDF_TAG.search(head)) and not _RAILML_TAG.search(head)
    if format_of(file_name.removesuffix(".gz")) and not file_name.endswith(RAILML_SUFFIXES):
        return True  # It has the extension of one of our outputs, and not one of railML.
    is_json_ld = bool(_STARTS_AS_JSON.match(head)) and b'"@' in head
    return is_json_ld or bool(_STARTS_AS_TURTLE.match(head))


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
