"""A graph as text, written in any format or handed to rdflib through pyoxigraph."""

from __future__ import annotations

import io
import re
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping
from itertools import count
from typing import IO, TYPE_CHECKING, Any, cast

from railml2srsm.model import garbage_collection
from railml2srsm.options import RdfFormat, require_choice
from railml2srsm.srsm.namespaces import PREFIXES
from railml2srsm.srsm.oxigraph import ox

if TYPE_CHECKING:
    import rdflib

_SYNTAXES: dict[RdfFormat, str] = {
    "turtle": "TURTLE",
    "ntriples": "N_TRIPLES",
    "jsonld": "JSON_LD",
    "rdfxml": "RDF_XML",
    "trig": "TRIG",
    "nquads": "N_QUADS",
}
_MIXED_CASE_TAG = re.compile(r'"@([a-z0-9-]*[A-Z][A-Za-z0-9-]*) [;.]\n')
_TAGGED: dict[RdfFormat, str] = {
    **dict.fromkeys(("turtle", "ntriples", "trig", "nquads"), '"@{} '),
    "jsonld": '"@language":"{}"',
    "rdfxml": ' xml:lang="{}"',
}
DATASETS = ("trig", "nquads")
"""The formats in which named graphs stay apart."""
_XSD_STRING = PREFIXES["xsd"] + "string"


def syntax_of(format: RdfFormat) -> ox.RdfFormat:
    """Return a format as pyoxigraph has it."""
    return cast(ox.RdfFormat, getattr(ox.RdfFormat, _SYNTAXES[format]))


class TurtleReader(io.RawIOBase):
    """Our Turtle as a file to read from."""

    def __init__(self, text: Iterable[str]) -> None:
        self._chunks, self._rest = iter(text), memoryview(b"")
        self.spelling: dict[str, str] = {}
        """The language tags met so far, such as `el-Latn`. pyoxigraph lowers their case."""

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        while not self._rest and (chunk := next(self._chunks, None)) is not None:
            for tag in _MIXED_CASE_TAG.findall(chunk):
                self.spelling.setdefault(tag.lower(), tag)
            self._rest = memoryview(chunk.encode())
        size = min(len(buffer), len(self._rest))
        buffer[:size], self._rest = self._rest[:size], self._rest[size:]
        return size

    def quads(self) -> Iterator[ox.Quad]:
        """Parse it."""
        return ox.parse(cast(IO[bytes], self), ox.RdfFormat.TRIG)


class _Mender(io.RawIOBase):
    """Passes a serializer's output on, with language tags and line ends as the file gave them."""

    def __init__(self, file: IO[bytes], pattern: str, spelling: Mapping[str, str]) -> None:
        self._file, self._pattern, self._spelling = file, pattern, spelling
        self._held = b""

    def writable(self) -> bool:
        return True

    def write(self, data: Any) -> int:
        # Only RDF/XML has a bare carriage return, which a parser would take for a line end.
        self._held += bytes(data).replace(b"\r", b"&#13;")
        for lower, tag in self._spelling.items():
            old, new = (self._pattern.format(form).encode() for form in (lower, tag))
            self._held = self._held.replace(old, new)
        self._file.write(self._held[:-256])  # A tag may be cut in two by the next write.
        self._held = self._held[-256:]
        return len(data)

    def finish(self) -> None:
        self._file.write(self._held)


class RdfContent(ABC):
    """A graph, or several named ones, that can be read any number of times."""

    base: str

    @abstractmethod
    def parsed(self) -> tuple[Iterator[ox.Quad], Mapping[str, str]]:
        """Return the quads, and the spelling of language tags as far as they have been read."""

    @abstractmethod
    def load_into(self, store: ox.Store) -> None:
        """Add the quads to a store."""

    def write(self, file: IO[bytes], format: RdfFormat) -> int:
        """Write the graph, and return the number of its triples."""
        require_choice("format", format, RdfFormat)
        quads, spelling = self.parsed()
        counter = count()
        counted = (quad for quad, _ in zip(quads, counter, strict=False))
        output = _Mender(file, _TAGGED[format], spelling)
        prefixes = {"rdfxml": PREFIXES} | dict.fromkeys(
            ("turtle", "trig"), {"": self.base} | PREFIXES
        )
        with garbage_collection.paused():
            ox.serialize(
                counted if format in DATASETS else (quad.triple for quad in counted),
                cast(IO[bytes], output),
                syntax_of(format),
                prefixes=prefixes.get(format),
            )
        output.finish()
        if format in ("jsonld", "rdfxml"):
            file.write(b"\n")
        return next(counter)


class GeneratedRdf(RdfContent):
    """A graph that we spell out ourselves, as Turtle or TriG."""

    triples: int = 0
    """How many triples there are. Known once all text has been taken."""

    @abstractmethod
    def chunks(self, *, named: bool = False) -> Iterator[str]:
        """Yield the text. With `named`, named graphs stay apart."""

    def parsed(self) -> tuple[Iterator[ox.Quad], Mapping[str, str]]:
        reader = TurtleReader(self.chunks(named=True))
        return reader.quads(), reader.spelling

    def load_into(self, store: ox.Store) -> None:
        store.bulk_load(cast(IO[bytes], TurtleReader(self.chunks(named=True))), ox.RdfFormat.TRIG)

    def write(self, file: IO[bytes], format: RdfFormat) -> int:
        if format not in ("turtle", "trig"):
            return super().write(file, format)
        with garbage_collection.paused():
            for chunk in self.chunks(named=format == "trig"):
                file.write(chunk.encode())
        return self.triples


def to_rdflib(
    quads: Iterable[ox.Quad], spelling: Mapping[str, str] | None = None, *, normalize: bool = True
) -> rdflib.Graph:
    """Return an rdflib graph with our prefixes bound."""
    import rdflib

    graph = rdflib.Graph(bind_namespaces="none")
    for prefix, namespace in PREFIXES.items():
        graph.bind(prefix, namespace)
    terms: dict[Any, rdflib.term.Identifier] = {}

    def convert(term: Any) -> rdflib.term.Identifier:
        if isinstance(term, ox.NamedNode):
            return rdflib.URIRef(term.value)
        if not isinstance(term, ox.Literal):
            return rdflib.BNode(getattr(term, "value", None))
        if term.language:
            return rdflib.Literal(term.value, (spelling or {}).get(term.language, term.language))
        datatype = None if term.datatype.value == _XSD_STRING else term.datatype.value
        return rdflib.Literal(term.value, datatype=datatype, normalize=normalize)

    for quad in quads:
        for term in (triple := (quad.subject, quad.predicate, quad.object)):
            if term not in terms:
                terms[term] = convert(term)
        graph.add((terms[triple[0]], terms[triple[1]], terms[triple[2]]))
    return graph
