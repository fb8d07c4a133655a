"""Tells the syntax of a file by trying parsers on its start, which is called its *head*.

The extension cannot be trusted, because `--format` can overrule it when a graph is written.

1. It is XML if it has a declaration, or a root with attributes. No other syntax can begin so.
2. It is N-Quads or TriG if that parser accepts the head. Turtle is a subset of TriG, and N-Triples
   of both. So the head cannot prove N-Quads, and `indexing.py` falls back on TriG.
3. It is XML if the XML parser finds a root, and JSON if it begins with a bracket.
4. It is faulty TriG if that parser has read something before it gave up.
"""

import codecs
import io
from contextlib import suppress
from typing import IO, Any, Literal, NamedTuple, cast

from lxml import etree

from railml2srsm.options import RdfFormat
from railml2srsm.srsm.formats import syntax_of
from railml2srsm.srsm.namespaces import PREFIXES
from railml2srsm.srsm.oxigraph import ox

Syntax = Literal["xml", "json", "nquads", "trig"]

HEAD_BYTES = 64 * 2**10
_TRIAL_BYTES = 1500
"""The RDF parser gets so much of the head, which is too little to nest beyond our limit."""
_ANY_BASE = "file:///"


class XmlRoot(NamedTuple):
    """What the start tag of an XML document shows."""

    name: str
    """Without its prefix."""
    namespaces: frozenset[str]
    has_attributes: bool
    """Declarations of namespaces count too."""

    @property
    def is_railml(self) -> bool:
        """An export may also begin with its `infrastructure`."""
        declares_railml = any("railml.org" in namespace for namespace in self.namespaces)
        return self.name.lower() == "railml" or (self.name == "infrastructure" and declares_railml)

    @property
    def is_rdf(self) -> bool:
        """RDF/XML may leave out `rdf:RDF` around a single node, which then declares `rdf:`."""
        declares_rdf = PREFIXES["rdf"] in self.namespaces
        return self.name == "RDF" or (declares_rdf and not self.is_railml)


class _Trial(NamedTuple):
    """How the RDF parser has fared with a head."""

    is_accepted: bool
    has_read_something: bool


class Head:
    """The start of a file, in any encoding."""

    def __init__(self, data: bytes) -> None:
        self._is_whole_file = len(data) < HEAD_BYTES
        self._text = _decode(data[:HEAD_BYTES]).lstrip()
        self.xml_root = _xml_root(self._text)

    def syntax(self) -> Syntax | None:
        """Return the syntax, or None if no parser can make anything of the head."""
        if self._text.startswith(("<?", "<!")) or (self.xml_root and self.xml_root.has_attributes):
            return "xml"
        statements = _without_leading_comments(self._text).encode()
        if not statements:
            return None
        if self._try_parser("nquads", statements).is_accepted:
            return "nquads"
        trig = self._try_parser("trig", statements)
        if trig.is_accepted:
            return "trig"
        if self.xml_root:
            return "xml"
        if trig.has_read_something:
            return "trig"
        return "json" if self._text.startswith(("{", "[")) else None

    def has_json_ld_keyword(self) -> bool:
        """Return whether a JSON text has a key such as `@id`, which other JSON lacks."""
        return '"@' in self._text

    def _try_parser(self, format: RdfFormat, text: bytes) -> _Trial:
        is_complete = self._is_whole_file and len(text) <= _TRIAL_BYTES
        file = io.BytesIO(text) if is_complete else _CutOffFile(text[:_TRIAL_BYTES])
        parser = ox.parse(cast(IO[bytes], file), syntax_of(format), base_iri=_ANY_BASE)
        has_read_triple = False
        try:
            with suppress(_EndOfHeadError):
                for _ in parser:
                    has_read_triple = True
        except SyntaxError:
            return _Trial(False, has_read_triple or bool(parser.prefixes))
        return _Trial(True, has_read_triple)


class _EndOfHeadError(Exception):
    """The parser has asked for more than the head, and so has found no fault in it."""


class _CutOffFile(io.BytesIO):
    """A file whose end is not the end of the document."""

    def read(self, size: Any = -1) -> bytes:
        if data := super().read(size):
            return data
        raise _EndOfHeadError


def _decode(data: bytes) -> str:
    """Decode well enough to tell the syntax. Whatever cannot be decoded is left out."""
    is_utf16 = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    return data.decode("utf-16" if is_utf16 else "utf-8-sig", errors="ignore").replace("\0", "")


def _without_leading_comments(text: str) -> str:
    while text.startswith("#"):
        text = text.replace("\r", "\n").partition("\n")[2].lstrip()
    return text


def _xml_root(text: str) -> XmlRoot | None:
    """Return the root of a text, if the XML parser gets as far as that."""
    if text.lower().startswith("<?xml"):
        text = text.partition("?>")[2]  # Our readers forgive a faulty declaration.
    parser = etree.XMLPullParser(
        events=["start"], encoding="utf-8", resolve_entities=False, load_dtd=False, no_network=True
    )
    with suppress(etree.XMLSyntaxError):
        parser.feed(text.encode())
    _, root = cast(tuple[str, Any], next(iter(parser.read_events()), ("", None)))
    if root is None:
        return None
    has_attributes = bool(root.attrib or root.nsmap)
    if root.tag.count(":") and not has_attributes:
        return None  # A prefix without a declaration is the scheme of an IRI, as in `<urn:a>`.
    name = root.tag.rpartition("}")[2].rpartition(":")[2]
    return XmlRoot(name, frozenset(root.nsmap.values()), has_attributes)
