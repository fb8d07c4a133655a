"""From our Turtle to the other formats and to rdflib, streamed through pyoxigraph."""

import io
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import IO, TYPE_CHECKING, Any, cast

import pyoxigraph as ox

from railml2srsm.options import Format
from railml2srsm.srsm.namespaces import PREFIXES

if TYPE_CHECKING:
    import rdflib

RDF_FORMATS: dict[Format, ox.RdfFormat] = {
    "turtle": ox.RdfFormat.TURTLE,
    "ntriples": ox.RdfFormat.N_TRIPLES,
    "jsonld": ox.RdfFormat.JSON_LD,
    "rdfxml": ox.RdfFormat.RDF_XML,
}
_MIXED_CASE_TAG = re.compile(r'"@([a-z0-9-]*[A-Z][A-Za-z0-9-]*) [;.]\n')
_TAGGED: dict[Format, str] = {
    "ntriples": '"@{} .\n',
    "jsonld": '"@language":"{}"',
    "rdfxml": ' xml:lang="{}"',
}
_XSD_STRING = PREFIXES["xsd"] + "string"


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
        return ox.parse(cast(IO[bytes], self), ox.RdfFormat.TURTLE)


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


def write_as(text: Iterable[str], file: IO[bytes], name: Format) -> None:
    """Write our Turtle in any format."""
    if name == "turtle":
        for chunk in text:
            file.write(chunk.encode())
        return
    reader = TurtleReader(text)
    output = _Mender(file, _TAGGED[name], reader.spelling)
    prefixes = PREFIXES if name == "rdfxml" else None
    ox.serialize(reader.quads(), cast(IO[bytes], output), RDF_FORMATS[name], prefixes=prefixes)
    output.finish()
    if name != "ntriples":
        file.write(b"\n")


def to_rdflib(
    quads: Iterable[ox.Quad], spelling: Mapping[str, str] | None = None, *, normalize: bool = True
) -> "rdflib.Graph":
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
