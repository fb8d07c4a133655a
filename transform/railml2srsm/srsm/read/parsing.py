"""Reads other people's RDF. Nothing that it refers to is ever fetched."""

import io
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any, TypeAlias

import pyoxigraph as ox

from railml2srsm.errors import InputError, cause_of, unreadable
from railml2srsm.io.sources import Source, label_of
from railml2srsm.options import Format, format_of
from railml2srsm.srsm.formats import RDF_FORMATS

if TYPE_CHECKING:
    import rdflib

GraphSource: TypeAlias = "Source | rdflib.Graph"

_HEAD = 1 << 16
_XML = re.compile(rb"<(\?xml|!|[\w.-]+(:[\w.-]+)?\s[^>]*=)")
_RAILML = re.compile(rb"<([\w.-]+:)?railml[\s/>]", re.IGNORECASE)
# pyoxigraph would expand the entities of an internal DTD, without a limit.
_DOCTYPE = re.compile(rb"<!DOCTYPE", re.IGNORECASE)


def graph_label(source: GraphSource) -> str:
    """Return what messages call a graph."""
    return "<graph>" if hasattr(source, "triples") else label_of(source)


def quads_of(source: GraphSource, prefix: str = "b") -> Iterator[ox.Quad]:
    """Yield the triples of a file or an rdflib graph, with blank nodes numbered as they appear."""
    label = graph_label(source)
    numbers: dict[Any, ox.BlankNode] = {}

    def numbered(term: Any) -> Any:
        if not isinstance(term, ox.BlankNode):
            return term
        return numbers.setdefault(term, ox.BlankNode(f"{prefix}{len(numbers) + 1}"))

    try:
        for quad in _parse(source, label):
            subject, value = quad.subject, quad.object
            if isinstance(subject, ox.BlankNode) or isinstance(value, ox.BlankNode):
                quad = ox.Quad(numbered(subject), quad.predicate, numbered(value))
            yield quad
    except SyntaxError as error:
        cause = re.sub(r"^Parser error (at|between) .*?: ", "", error.msg)
        if "remote context" in cause.lower() or "LoadDocumentCallback" in cause:
            cause = "a remote JSON-LD context is never loaded; put it in the file"
        raise unreadable(label, f"cannot be read as RDF: {cause}", error.lineno) from error
    except OSError as error:
        raise unreadable(label, f"cannot be read: {cause_of(error)}") from error


def _parse(source: Any, label: str) -> Iterator[ox.Quad]:
    if hasattr(source, "triples"):
        yield from _from_rdflib(source, label)
    elif isinstance(source, str | os.PathLike):
        with Path(source).open("rb") as file:
            seekable = file if file.seekable() else io.BytesIO(file.read())
            yield from _from_file(seekable, label, Path(source).absolute().as_uri())
    elif hasattr(source, "read") and isinstance(source.read(0), bytes):
        yield from _from_file(io.BytesIO(source.read()), label, "file:///")
    else:
        raise InputError("a graph must be a path, an rdflib graph or a file opened in binary mode")


def _from_file(file: IO[bytes], label: str, base: str) -> Iterator[ox.Quad]:
    head = file.read(_HEAD)
    start = 3 if head.startswith(b"\xef\xbb\xbf") else 0
    if head.startswith((b"\xff\xfe", b"\xfe\xff")):
        raise unreadable(label, "is UTF-16; save it as UTF-8")
    name = _format(head[start:].lstrip(), label)
    if name == "rdfxml":
        if _RAILML.search(head) and b"rdf-syntax-ns" not in head:
            raise unreadable(label, "is railML, not RDF; convert it, which also checks it")
        while head:
            if _DOCTYPE.search(head):
                raise unreadable(
                    label, "has a DTD, which is never loaded; save it without entities"
                )
            head = head[-16:] + block if (block := file.read(_HEAD)) else b""
    file.seek(start)
    yield from ox.parse(file, RDF_FORMATS[name], base_iri=base)


def _format(head: bytes, label: str) -> Format:
    """Tell the format by the content where that is sure: --format can overrule an extension."""
    if _XML.match(head):
        return "rdfxml"
    if re.match(rb"\{|\[\s*(\{|\]\s*$)", head):
        return "jsonld"
    return "turtle"  # N-Triples is Turtle too.


def is_rdf(source: Any) -> bool:
    """Return whether an input is a graph, as opposed to railML."""
    if hasattr(source, "triples"):
        return True
    if not isinstance(source, str | os.PathLike):
        return False
    if not os.fspath(source).lower().endswith(".xml"):
        return format_of(os.fspath(source)) is not None
    try:
        with Path(source).open("rb") as file:
            return re.search(rb"<([\w.-]+:)?RDF[\s>]", file.read(_HEAD)) is not None
    except OSError:
        return False


def _from_rdflib(graph: "rdflib.Graph", label: str) -> Iterator[ox.Quad]:
    import rdflib

    blanks: dict[Any, ox.BlankNode] = {}

    def convert(term: Any) -> Any:
        if isinstance(term, rdflib.BNode):
            return blanks.setdefault(term, ox.BlankNode())
        if not isinstance(term, rdflib.Literal):
            return ox.NamedNode(str(term))
        if term.language:
            return ox.Literal(str(term), language=term.language)
        return ox.Literal(
            str(term), datatype=ox.NamedNode(term.datatype) if term.datatype else None
        )

    try:
        for triple in graph.triples((None, None, None)):
            yield ox.Quad(*map(convert, triple))
    except (ValueError, TypeError) as error:
        raise unreadable(label, f"is not valid RDF: {error}") from error
