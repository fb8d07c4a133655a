"""Reads other people's RDF. Nothing that it refers to is ever fetched."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import accumulate, chain
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from railml2srsm.errors import InputError, unreadable
from railml2srsm.io import limits
from railml2srsm.io.sources import SUFFIXES, OpenedInput, Source, label_of, open_input
from railml2srsm.options import RdfFormat, format_of
from railml2srsm.srsm.formats import RdfContent, syntax_of
from railml2srsm.srsm.oxigraph import ox
from railml2srsm.srsm.read.rdfxml import plain_xml

if TYPE_CHECKING:
    import rdflib

GraphSource: TypeAlias = "Source | rdflib.Graph"

_HEAD = 1 << 16
_XML = re.compile(
    rb"<(\?xml|!|[\w.-]+(:[\w.-]+)?\s[^>]*=|(\w+:RDF|[\w.-]+)/?>(?!\s*(a\s|<[^>\s]*[:#])))"
)
_RAILML = re.compile(rb"<([\w.-]+:)?railml[\s/>]", re.IGNORECASE)
_RDF_XML = re.compile(rb"<([\w.-]+:)?RDF[\s>]")
_JSON = re.compile(rb'\{\s*("|\}\s*$|$)|\[\s*(\{|\[\s*[\[{]|\]\s*$)')
_TURTLE = re.compile(
    rb"(\s|#.*)*+(@prefix|@base|prefix\s|base\s|_:|<\w[^\s>]*:[^\s>]*>\s)", re.IGNORECASE
)
_QUAD = re.compile(
    rb"""^(<[^>]*>|_:\S+)\s+<[^>]*>\s+(<[^>]*>|_:\S+|"(\\.|[^"\\])*+"\S*)\s+(<[^>]*>|_:\S+)\s*\.""",
    re.MULTILINE,
)
_MIXED_CASE_TAG = re.compile(
    rb'(?:"@|xml:lang="|"@language"\s*:\s*")([a-z0-9-]*[A-Z][A-Za-z0-9-]*)'
)
_NOT_BRACKETS = re.compile(rb'"(?:\\.|[^"\\])*+"?|[^"\[\]{}]+')


@dataclass(slots=True)
class StoredGraph(RdfContent):
    """A graph as the bytes that it came in. They take less memory than any other form."""

    label: str
    data: bytes
    format: RdfFormat
    location: str = "file:///"
    """What relative IRIs are resolved against."""
    base: str = "file:///"

    def raw(self) -> Iterator[ox.Quad]:
        """Yield the quads, with blank nodes named at random."""
        try:
            yield from ox.parse(self.data, syntax_of(self.format), base_iri=self.location)
        except (SyntaxError, OSError, ValueError) as error:
            cause = re.sub(
                r"^Parser error (at|between) .*?: ", "", str(getattr(error, "msg", error))
            )
            if "remote context" in cause.lower() or "LoadDocumentCallback" in cause:
                cause = "a remote JSON-LD context is never loaded; put it in the file"
            line = getattr(error, "lineno", None)
            raise unreadable(self.label, f"cannot be read as RDF: {cause[:300]}", line) from error
        except MemoryError as error:  # The parser's word for a token beyond its buffer.
            if "buffer" not in str(error):
                raise
            raise too_long(self.label) from error

    def quads(self, prefix: str = "b") -> Iterator[ox.Quad]:
        """Yield the quads, with blank nodes numbered as they appear."""
        numbers: dict[Any, ox.BlankNode] = {}

        def numbered(term: Any) -> Any:
            if not isinstance(term, ox.BlankNode):
                return term
            return numbers.setdefault(term, ox.BlankNode(f"{prefix}{len(numbers) + 1}"))

        for quad in self.raw():
            subject, value = quad.subject, quad.object
            if isinstance(subject, ox.BlankNode) or isinstance(value, ox.BlankNode):
                quad = ox.Quad(numbered(subject), quad.predicate, numbered(value), quad.graph_name)
            yield quad

    def parsed(self) -> tuple[Iterator[ox.Quad], Mapping[str, str]]:
        tags = (tag.decode() for tag in _MIXED_CASE_TAG.findall(self.data))
        return self.quads(), {tag.lower(): tag for tag in tags}

    def load_into(self, store: ox.Store) -> None:
        store.bulk_load(self.data, syntax_of(self.format), base_iri=self.location)


def too_long(label: str) -> InputError:
    """Return the error for a text beyond the limit."""
    return unreadable(label, "one text is longer than the limit of 10 MB")


def is_graph_object(source: object) -> bool:
    """Return whether an input is an rdflib graph."""
    return hasattr(source, "triples")


def is_one_source(given: object) -> bool:
    """Return whether an argument is a path, a file or an rdflib graph, and not several."""
    return isinstance(given, str | os.PathLike) or is_graph_object(given) or hasattr(given, "read")


def graph_label(source: GraphSource) -> str:
    """Return what messages call a graph."""
    return "<graph>" if is_graph_object(source) else label_of(source)  # type: ignore[arg-type]


def open_graph(source: Any) -> StoredGraph:
    """Return a path, a binary file or an rdflib graph as a stored graph."""
    if is_graph_object(source):
        return _from_rdflib(source)
    if not isinstance(source, str | os.PathLike) and not hasattr(source, "read"):
        raise InputError("a graph must be a path, an rdflib graph or a file opened in binary mode")
    with open_input(source) as file:
        return graph_from_input(file, source)


def graph_from_input(file: OpenedInput, source: object) -> StoredGraph:
    """Read an opened input. Its content tells its format: --format can overrule an extension."""
    label, data = file.label, b"".join(file.chunks)
    location = (
        Path(source).absolute().as_uri() if isinstance(source, str | os.PathLike) else "file:///"
    )
    head = _plain(data[:_HEAD])
    if _XML.match(head):
        if _RAILML.search(head) and b"rdf-syntax-ns" not in head:
            raise unreadable(label, "is railML, not RDF; convert it, which also checks it")
        return StoredGraph(label, plain_xml(data, label), "rdfxml", location)
    if data.startswith((b"\xff\xfe", b"\xfe\xff")):
        try:
            data = data.decode("utf-16").encode()
        except UnicodeError as error:
            raise unreadable(label, "is not valid UTF-16; save it as UTF-8") from error
    data = data.removeprefix(b"\xef\xbb\xbf")
    if _JSON.match(head):
        depths = accumulate(1 if c in b"[{" else -1 for c in _NOT_BRACKETS.sub(b"", data))
        if max(depths, default=0) > limits.NESTING:
            raise unreadable(label, f"is nested deeper than the limit of {limits.NESTING} levels")
        return StoredGraph(label, data, "jsonld", location)
    # The first quad may come on any line. Of Turtle and N-Triples, only the head is searched.
    looks_like_triples = b"@prefix" in head or label.lower().endswith(".nt")
    searched = head if looks_like_triples else data
    has_quads = b"{" not in head[:1000] and (
        label.lower().endswith(".nq") or _QUAD.search(searched)
    )
    return StoredGraph(
        label, data, "nquads" if has_quads else "trig", location
    )  # Turtle is TriG too.


def detect_graph(file: OpenedInput) -> tuple[OpenedInput, bool]:
    """Return an input as it was, and whether it is a graph as opposed to railML."""
    first = next(file.chunks, b"")
    head, name = _plain(first), file.label.lower()
    if _XML.match(head):
        is_graph = bool(_RDF_XML.search(head)) and not _RAILML.search(head)
    else:
        is_named_so = bool(format_of(name.removesuffix(".gz"))) and not name.endswith(SUFFIXES)
        is_graph = is_named_so or bool(_TURTLE.match(head) or (_JSON.match(head) and b'"@' in head))
    return file._replace(chunks=chain([first] if first else [], file.chunks)), is_graph


def _plain(head: bytes) -> bytes:
    return head.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xfe\xff \t\r\n")


def _from_rdflib(graph: rdflib.Graph) -> StoredGraph:
    import rdflib

    blanks: dict[Any, ox.BlankNode] = {}

    def spelled(term: Any) -> str:
        if isinstance(term, rdflib.BNode):
            return str(blanks.setdefault(term, ox.BlankNode(f"r{len(blanks)}")))
        if not isinstance(term, rdflib.Literal):
            return str(ox.NamedNode(str(term)))
        if term.language:
            return f"{ox.Literal(str(term))}@{term.language}"
        datatype = ox.NamedNode(term.datatype) if term.datatype else None
        return str(ox.Literal(str(term), datatype=datatype))

    parts = [graph] if not isinstance(graph, rdflib.Dataset) else list(graph.graphs())
    lines = []
    try:
        for part in parts:
            is_named = (
                part is not graph and part.identifier != rdflib.graph.DATASET_DEFAULT_GRAPH_ID
            )
            end = f" {spelled(part.identifier)} .\n" if is_named else " .\n"
            lines += [" ".join(map(spelled, own)) + end for own in part.triples((None, None, None))]
        return StoredGraph("<graph>", "".join(sorted(lines)).encode(), "nquads")
    except (ValueError, TypeError) as error:
        raise unreadable("<graph>", f"is not valid RDF: {error}") from error
