"""Makes RDF/XML safe to hand to the RDF parser.

That parser expands XML entities without any limit, and accepts a document that is cut off. So:

1. The document is converted to UTF-8.
2. Its internal entities are expanded here, within limits, and its DTD is removed. A DTD that
   holds anything else is refused.
3. lxml checks that the result is well-formed.
"""

import re

from lxml import etree

from railml2srsm.errors import unreadable
from railml2srsm.findings import FindingLog
from railml2srsm.io import limits
from railml2srsm.io.text_encodings import as_utf8

_UP_TO_DTD = re.compile(rb"(?:\s|<\?.*?\?>|<!--.*?-->)*+<!DOCTYPE\s+[^\s\[>]+\s*\[?", re.DOTALL)
"""The start of a document, up to where the declarations of its DTD begin."""
_DTD_ITEM = re.compile(
    rb"""\s+ | <!--.*?-->
    | <!ENTITY\s+(?P<name>[\w.:-]+)\s+(?:"(?P<double>[^"<]*)"|'(?P<single>[^'<]*)')\s*>""",
    re.DOTALL | re.VERBOSE,
)
"""Space, a comment, or an internal entity with its value in double or single quotes."""
_END_OF_DTD = re.compile(rb"\]\s*>|>")
_REFERENCE = re.compile(
    rb"<!\[CDATA\[.*?(?:\]\]>|\Z)|<!--.*?(?:-->|\Z)|&(?P<name>[\w.:-]+);", re.DOTALL
)
"""A reference to an entity. CDATA and comments match too, so that nothing in them is expanded."""
_CHUNK_BYTES = 2**20
_EXPANSION_GRACE_BYTES = 2**20
"""Entities may add this much beyond their ratio, so that a small document is not refused."""


def sanitize_rdfxml(data: bytes, label: str) -> bytes:
    """Return a well-formed document in UTF-8, with its internal entities expanded."""
    data = b"".join(as_utf8(iter([data]), label, FindingLog({})))
    data = _expand_entities(data, label)
    _require_well_formed(data, label)
    return data


def _require_well_formed(data: bytes, label: str) -> None:
    parser = etree.XMLPullParser(resolve_entities=False, load_dtd=False, no_network=True)
    try:
        for start in range(0, len(data), _CHUNK_BYTES):
            parser.feed(data[start : start + _CHUNK_BYTES])
            for _, node in parser.read_events():
                node.clear()  # type: ignore[union-attr]
        parser.close()
    except etree.XMLSyntaxError as error:
        if "depth" in str(error.msg):
            cause = f"is nested deeper than the limit of {limits.NESTING} levels"
        else:
            cause = f"cannot be read as RDF: the XML is truncated or not well-formed: {error.msg}"
        raise unreadable(label, cause, error.lineno) from error


def _expand_entities(data: bytes, label: str) -> bytes:
    """Return a document without its DTD. Blank lines take its place, to keep the line numbers."""
    prolog = _UP_TO_DTD.match(data)
    if not prolog:
        return data
    entities = _InternalEntities(label, document_bytes=len(data))
    position = prolog.end()
    while item := _DTD_ITEM.match(data, position):
        position = item.end()
        if item["name"]:
            entities.declare(item["name"], item["double"] or item["single"] or b"")
    end_of_dtd = _END_OF_DTD.match(data, position)
    if not end_of_dtd:
        cause = "has a DTD with more than plain internal entities, which is never loaded"
        raise unreadable(label, cause, data.count(b"\n", 0, position) + 1)
    blank_lines = b"\n" * data.count(b"\n", 0, end_of_dtd.end())
    return blank_lines + entities.expand(data[end_of_dtd.end() :])


class _InternalEntities:
    """The entities of one document, and how many more bytes they may expand to."""

    def __init__(self, label: str, document_bytes: int) -> None:
        self._label = label
        self._values: dict[bytes, bytes] = {}
        self._bytes_left = limits.ENTITY_RATIO * document_bytes + _EXPANSION_GRACE_BYTES

    def declare(self, name: bytes, text: bytes) -> None:
        """Add an entity. As in XML, the first declaration of a name counts."""
        value = self.expand(text)
        if len(value) > limits.ENTITY_BYTES:
            cause = f"an entity is longer than the limit of {limits.ENTITY_BYTES} bytes"
            raise unreadable(self._label, cause)
        # A quote in the value must not end the attribute in which the entity is used.
        self._values.setdefault(name, value.replace(b'"', b"&#34;").replace(b"'", b"&#39;"))

    def expand(self, text: bytes) -> bytes:
        """Replace each reference to a declared entity with its value."""
        return _REFERENCE.sub(self._replacement, text)

    def _replacement(self, reference: re.Match[bytes]) -> bytes:
        value = self._values.get(reference["name"], reference[0])
        self._bytes_left -= len(value)
        if self._bytes_left < 0:
            cause = f"its entities swell it beyond the limit of {limits.ENTITY_RATIO} times"
            raise unreadable(self._label, cause)
        return value
