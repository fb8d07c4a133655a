"""Writes a graph in any RDF format, or hands it to rdflib.

`RdfContent` is a graph from any source. It is either generated, which means that our writer spells
it as Turtle, or stored (see `read/stored_graph.py`). For any other format, pyoxigraph parses that
text and serializes it again, as a stream.

On the way, `format_limits` refuses what the format cannot hold, and `language_tags` restores the
*tag spellings*, such as `el-Latn` for `el-latn`.
"""

from __future__ import annotations

import io
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from hashlib import blake2s
from itertools import count
from operator import itemgetter
from typing import IO, TYPE_CHECKING, Any, cast

from railml2srsm.model import garbage_collection
from railml2srsm.options import RdfFormat, require_choice
from railml2srsm.srsm.format_limits import Statement, fit_for_format, fit_for_rdflib
from railml2srsm.srsm.language_tags import SpellingRestorer, tags_in_our_turtle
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
_DATASET_FORMATS = ("trig", "nquads")
"""The formats in which named graphs stay apart."""
_DIGEST_BYTES = 16
"""With so many, it does not happen that two triples get the same digest."""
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
            for tag in tags_in_our_turtle(chunk):
                self.tag_spellings.setdefault(tag.lower(), tag)
            self._unread = memoryview(chunk.encode())
        size = min(len(buffer), len(self._unread))
        buffer[:size] = self._unread[:size]
        self._unread = self._unread[size:]
        return size

    def quads(self) -> Iterator[ox.Quad]:
        """Parse the text, which may be Turtle or TriG."""
        return ox.parse(cast(IO[bytes], self), ox.RdfFormat.TRIG)


class RdfContent(ABC):
    """A graph, or several named ones, that can be read any number of times."""

    label: str
    """What messages call the graph."""
    base: str
    """The IRI that the network's resources start with."""
    may_repeat_triples: bool = True

    @abstractmethod
    def parsed(self) -> tuple[Iterator[ox.Quad], Mapping[str, str]]:
        """Return the quads and the tag spellings. The spellings may grow as quads are taken."""

    @abstractmethod
    def load_into(self, store: ox.Store) -> None:
        """Add the quads to a store."""

    def write(self, file: IO[bytes], format: RdfFormat) -> int:
        """Write the graph, and return the number of its triples. Each is written once.

        Raises:
            OutputError: The format cannot hold one of the terms.
        """
        require_choice("format", format, RdfFormat)
        statements, tag_spellings = self._statements(named=format in _DATASET_FORMATS)
        statements = fit_for_format(statements, format, self.label)
        # Each one that passes takes a number from the counter, so the next number is the total.
        counter = count()
        counted = map(itemgetter(0), zip(statements, counter, strict=False))
        output = SpellingRestorer(file, format, tag_spellings)
        with garbage_collection.paused():
            prefixes = self._prefixes_for(format)
            ox.serialize(counted, cast(IO[bytes], output), syntax_of(format), prefixes=prefixes)
        output.finish()
        if format in ("jsonld", "rdfxml"):
            file.write(b"\n")  # pyoxigraph does not end their last line.
        return next(counter)

    def as_rdflib(self) -> rdflib.Graph:
        """Return a copy for rdflib, or raise `OutputError` if that cannot hold one of the terms."""
        quads, tag_spellings = self.parsed()
        return to_rdflib(fit_for_rdflib(quads, self.label), tag_spellings)

    def _statements(self, *, named: bool) -> tuple[Iterator[Statement], Mapping[str, str]]:
        """Return each triple once, or with `named` once for each graph, and the tag spellings."""
        quads, tag_spellings = self.parsed()
        statements: Iterator[Statement] = quads if named else (quad.triple for quad in quads)
        if self.may_repeat_triples:
            statements = _without_repeats(statements)
        return statements, tag_spellings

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

    def _statements(self, *, named: bool) -> tuple[Iterator[Statement], Mapping[str, str]]:
        """Our text repeats no triple, so none need be remembered."""
        reader = TurtleStream(self.chunks(named=named))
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


def _without_repeats(statements: Iterable[Statement]) -> Iterator[Statement]:
    """Yield each statement the first time that it comes.

    A set of them would take far more memory than the graph. So only their digests are kept, packed
    into one string of bytes for each value of a digest's first two bytes.
    """
    digests_by_start: dict[bytes, bytearray] = defaultdict(bytearray)
    for statement in statements:
        digest = blake2s(str(statement).encode(), digest_size=_DIGEST_BYTES).digest()
        digests = digests_by_start[digest[:2]]
        if digest not in digests:
            digests += digest
            yield statement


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
