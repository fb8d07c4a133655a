"""Writes a graph in any RDF format, or hands it to rdflib.

`RdfContent` is a graph from any source. It is either generated, which means that our writer spells
it as Turtle, or stored (see `read/stored_graph.py`). For any other format, pyoxigraph parses that
text and serializes it again, as a stream.

pyoxigraph puts language tags in lower case. So the *tag spellings*, such as `el-Latn` for
`el-latn`, are collected from its input and restored in its output.
"""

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

_OXIGRAPH_FORMATS: dict[RdfFormat, str] = {
    "turtle": "TURTLE",
    "ntriples": "N_TRIPLES",
    "jsonld": "JSON_LD",
    "rdfxml": "RDF_XML",
    "trig": "TRIG",
    "nquads": "N_QUADS",
}
_MIXED_CASE_TAG = re.compile(r'"@([a-z0-9-]*[A-Z][A-Za-z0-9-]*) [;.]\n')
"""A language tag with a capital letter, at the end of a statement of our Turtle."""
_TAG_TEMPLATES: dict[RdfFormat, str] = {
    "turtle": '"@{} ',
    "ntriples": '"@{} ',
    "trig": '"@{} ',
    "nquads": '"@{} ',
    "jsonld": '"@language":"{}"',
    "rdfxml": ' xml:lang="{}"',
}
"""How pyoxigraph writes a language tag in each format."""
_HELD_BACK_BYTES = 256
"""The end of the output waits for the next write, which may complete a language tag in it."""
_DATASET_FORMATS = ("trig", "nquads")
"""The formats in which named graphs stay apart."""
_XSD_STRING = PREFIXES["xsd"] + "string"


def syntax_of(format: RdfFormat) -> ox.RdfFormat:
    """Return pyoxigraph's constant for a format."""
    return cast(ox.RdfFormat, getattr(ox.RdfFormat, _OXIGRAPH_FORMATS[format]))


class TurtleStream(io.RawIOBase):
    """Presents the chunks of our Turtle as a binary file, so that pyoxigraph can stream them."""

    def __init__(self, text: Iterable[str]) -> None:
        self._chunks = iter(text)
        self._unread = memoryview(b"")
        self.tag_spellings: dict[str, str] = {}
        """The language tags with capitals that have been read so far, by their lower case."""

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        while not self._unread:
            chunk = next(self._chunks, None)
            if chunk is None:
                return 0
            for tag in _MIXED_CASE_TAG.findall(chunk):
                self.tag_spellings.setdefault(tag.lower(), tag)
            self._unread = memoryview(chunk.encode())
        size = min(len(buffer), len(self._unread))
        buffer[:size] = self._unread[:size]
        self._unread = self._unread[size:]
        return size

    def quads(self) -> Iterator[ox.Quad]:
        """Parse the text, which may be Turtle or TriG."""
        return ox.parse(cast(IO[bytes], self), ox.RdfFormat.TRIG)


class _SpellingRestorer(io.RawIOBase):
    """Passes pyoxigraph's output to a file, restoring language tags and carriage returns."""

    def __init__(
        self, file: IO[bytes], tag_template: str, tag_spellings: Mapping[str, str]
    ) -> None:
        self._file = file
        self._tag_template = tag_template
        self._tag_spellings = tag_spellings
        self._pending = b""

    def writable(self) -> bool:
        return True

    def write(self, data: Any) -> int:
        # Only RDF/XML has a bare carriage return, which a parser would take for a line end.
        self._pending += bytes(data).replace(b"\r", b"&#13;")
        for lower_case, spelling in self._tag_spellings.items():
            written = self._tag_template.format(lower_case).encode()
            restored = self._tag_template.format(spelling).encode()
            self._pending = self._pending.replace(written, restored)
        self._file.write(self._pending[:-_HELD_BACK_BYTES])
        self._pending = self._pending[-_HELD_BACK_BYTES:]
        return len(data)

    def finish(self) -> None:
        """Write what has been held back."""
        self._file.write(self._pending)


class RdfContent(ABC):
    """A graph, or several named ones, that can be read any number of times."""

    base: str
    """The IRI that the network's resources start with."""

    @abstractmethod
    def parsed(self) -> tuple[Iterator[ox.Quad], Mapping[str, str]]:
        """Return the quads and the tag spellings. The spellings may grow as quads are taken."""

    @abstractmethod
    def load_into(self, store: ox.Store) -> None:
        """Add the quads to a store."""

    def write(self, file: IO[bytes], format: RdfFormat) -> int:
        """Write the graph, and return the number of its triples."""
        require_choice("format", format, RdfFormat)
        quads, tag_spellings = self.parsed()
        # Each quad that passes takes one number from the counter, so the next number is the total.
        counter = count()
        counted_quads = (quad for quad, _ in zip(quads, counter, strict=False))
        keeps_graphs = format in _DATASET_FORMATS
        output = _SpellingRestorer(file, _TAG_TEMPLATES[format], tag_spellings)
        with garbage_collection.paused():
            ox.serialize(
                counted_quads if keeps_graphs else (quad.triple for quad in counted_quads),
                cast(IO[bytes], output),
                syntax_of(format),
                prefixes=self._prefixes_for(format),
            )
        output.finish()
        if format in ("jsonld", "rdfxml"):
            file.write(b"\n")  # pyoxigraph does not end their last line.
        return next(counter)

    def _prefixes_for(self, format: RdfFormat) -> dict[str, str] | None:
        if format in ("turtle", "trig"):
            return {"": self.base} | PREFIXES
        return PREFIXES if format == "rdfxml" else None


class GeneratedRdf(RdfContent):
    """A graph that we spell out ourselves, as Turtle or TriG."""

    triple_count: int = 0
    """How many triples there are. It is only complete once all chunks have been taken."""

    @abstractmethod
    def chunks(self, *, named: bool = False) -> Iterator[str]:
        """Yield the text. With `named`, named graphs stay apart."""

    def parsed(self) -> tuple[Iterator[ox.Quad], Mapping[str, str]]:
        reader = TurtleStream(self.chunks(named=True))
        return reader.quads(), reader.tag_spellings

    def load_into(self, store: ox.Store) -> None:
        store.bulk_load(cast(IO[bytes], TurtleStream(self.chunks(named=True))), ox.RdfFormat.TRIG)

    def write(self, file: IO[bytes], format: RdfFormat) -> int:
        if format not in ("turtle", "trig"):
            return super().write(file, format)
        with garbage_collection.paused():
            for chunk in self.chunks(named=format == "trig"):
                file.write(chunk.encode())
        return self.triple_count


def to_rdflib(
    quads: Iterable[ox.Quad],
    tag_spellings: Mapping[str, str] | None = None,
    *,
    normalize: bool = True,
) -> rdflib.Graph:
    """Return the triples of some quads as an rdflib graph, with our prefixes bound.

    With `normalize`, rdflib puts each typed literal into its standard form.
    """
    import rdflib

    graph = rdflib.Graph(bind_namespaces="none")
    for prefix, namespace in PREFIXES.items():
        graph.bind(prefix, namespace)

    def convert(term: Any) -> rdflib.term.Identifier:
        if isinstance(term, ox.NamedNode):
            return rdflib.URIRef(term.value)
        if not isinstance(term, ox.Literal):
            return rdflib.BNode(getattr(term, "value", None))
        if term.language:
            language = term.language
            if tag_spellings:
                language = tag_spellings.get(language, language)
            return rdflib.Literal(term.value, language)
        datatype = None if term.datatype.value == _XSD_STRING else term.datatype.value
        return rdflib.Literal(term.value, datatype=datatype, normalize=normalize)

    converted: dict[Any, rdflib.term.Identifier] = {}  # Each term is converted only once.
    for quad in quads:
        subject, predicate, value = quad.subject, quad.predicate, quad.object
        for term in (subject, predicate, value):
            if term not in converted:
                converted[term] = convert(term)
        graph.add((converted[subject], converted[predicate], converted[value]))
    return graph
