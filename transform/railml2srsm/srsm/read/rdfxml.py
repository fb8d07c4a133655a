"""Makes RDF/XML safe for the RDF parser.

That expands entities without limit, and passes a document that breaks off.
"""

import re

from lxml import etree

from railml2srsm.errors import unreadable
from railml2srsm.findings import FindingLog
from railml2srsm.io import limits
from railml2srsm.io.text_encodings import as_utf8

_DOCTYPE = re.compile(rb"(?:\s|<\?.*?\?>|<!--.*?-->)*+(<!DOCTYPE\s+[^\s\[>]+\s*)", re.DOTALL)
_DECLARATION = re.compile(
    rb"""\s+|<!--.*?-->|<!ENTITY\s+([\w.:-]+)\s+(?:"([^"<]*)"|'([^'<]*)')\s*>""", re.DOTALL
)
_CLOSING = re.compile(rb"\]\s*>|>")
_REFERENCE = re.compile(rb"<!\[CDATA\[.*?(?:\]\]>|\Z)|<!--.*?(?:-->|\Z)|&([\w.:-]+);", re.DOTALL)
_CHUNK = 1 << 20


def plain_xml(data: bytes, label: str) -> bytes:
    """Return a well-formed document in UTF-8, with its internal entities written out."""
    data = _expanded(b"".join(as_utf8(iter([data]), label, FindingLog({}))), label)
    parser = etree.XMLPullParser(resolve_entities=False, load_dtd=False, no_network=True)
    try:
        for start in range(0, len(data), _CHUNK):
            parser.feed(data[start : start + _CHUNK])
            for _, node in parser.read_events():
                node.clear()  # type: ignore[union-attr]
        parser.close()
    except etree.XMLSyntaxError as error:
        cause = f"cannot be read as RDF: the XML is truncated or not well-formed: {error.msg}"
        if "depth" in str(error.msg):
            cause = f"is nested deeper than the limit of {limits.NESTING} levels"
        raise unreadable(label, cause, error.lineno) from error
    return data


def _expanded(data: bytes, label: str) -> bytes:
    if not (doctype := _DOCTYPE.match(data)):
        return data
    entities: dict[bytes, bytes] = {}
    budget = limits.ENTITY_RATIO * len(data) + _CHUNK

    def written_out(text: bytes) -> bytes:
        def value_of(reference: re.Match[bytes]) -> bytes:
            nonlocal budget
            value = entities.get(reference[1], reference[0])
            if (budget := budget - len(value)) < 0:
                raise unreadable(
                    label, f"its entities swell it beyond the limit of {limits.ENTITY_RATIO} times"
                )
            return value

        return _REFERENCE.sub(value_of, text)

    end = doctype.end() + data.startswith(b"[", doctype.end())
    while found := _DECLARATION.match(data, end):
        end = found.end()
        if found[1]:
            value = written_out(found[2] or found[3] or b"")
            if len(value) > limits.ENTITY_BYTES:
                raise unreadable(
                    label, f"an entity is longer than the limit of {limits.ENTITY_BYTES} bytes"
                )
            entities.setdefault(found[1], value.replace(b'"', b"&#34;").replace(b"'", b"&#39;"))
    if not (closing := _CLOSING.match(data, end)):
        cause = "has a DTD with more than plain internal entities, which is never loaded"
        raise unreadable(label, cause, data.count(b"\n", 0, end) + 1)
    lines = b"\n" * data.count(b"\n", 0, closing.end())
    return lines + written_out(data[closing.end() :])
