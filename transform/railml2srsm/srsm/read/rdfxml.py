"""Reads RDF/XML with lxml, and writes it again in the plainest XML, for the RDF parser.

That parser has an XML reader of its own. It expands entities without a limit, accepts a document
that is cut off, and gets CDATA and line breaks in attributes wrong. What lxml writes has no DTD,
entity, CDATA or comment, and is in UTF-8.

The document is never in memory as a tree. The children of its root are written as they are read.
"""

import re
from collections.abc import Iterator
from typing import Any

from lxml import etree

from railml2srsm.errors import InputError, unreadable
from railml2srsm.findings import FindingLog
from railml2srsm.io import limits
from railml2srsm.io.text_encodings import as_utf8

_CHUNK_BYTES = 64 * 2**10
_REFERENCE = re.compile(r"&[^&;]+;")
_DTD_REFUSAL = "has a DTD with more than internal entities, which is never loaded"


def plain_rdfxml(data: bytes, label: str) -> bytes:
    """Return a document as plain, well-formed XML that says the same."""
    chunks = (data[start : start + _CHUNK_BYTES] for start in range(0, len(data), _CHUNK_BYTES))
    try:
        return b"".join(_rewrite(as_utf8(chunks, label, FindingLog({})), label))
    except etree.XMLSyntaxError as error:
        raise _xml_error(label, error) from error


def _rewrite(chunks: Iterator[bytes], label: str) -> Iterator[bytes]:
    parser = etree.XMLPullParser(
        events=["start"],
        resolve_entities="internal",  # type: ignore[arg-type]
        load_dtd=False,
        no_network=True,
        remove_comments=True,
        remove_pis=True,
    )
    root: Any = None
    head = b""
    for chunk in chunks:
        if root is None:
            head += chunk
        parser.feed(chunk)
        started = [element for _, element in parser.read_events()]
        if root is None and started:
            root = started[0]
            _require_only_small_entities(root.getroottree().docinfo.internalDTD, head, label)
            yield _tags_of(root)[0]
        if root is not None:
            yield _take_children(root, root[:-1])  # The last one may not be complete.
    whole_document = parser.close()
    if root is None:  # The parser holds back a very short document until it is closed.
        yield etree.tostring(whole_document, encoding="utf-8")
        return
    yield _take_children(root, root[:])
    yield _tags_of(root)[1]


def _empty_copy(root: Any) -> Any:
    copy = etree.Element(root.tag, root.attrib, root.nsmap)
    copy.text = ""  # Without a text, it would be written as one tag.
    return copy


def _tags_of(root: Any) -> tuple[bytes, bytes]:
    """Return the start tag and the end tag of the root."""
    text = etree.tostring(_empty_copy(root), encoding="utf-8")
    end = text.rindex(b"</")
    return text[:end], text[end:]


def _take_children(root: Any, children: list[Any]) -> bytes:
    """Remove children from the root, and return their text.

    They are written inside a copy of the root, so that each need not declare all namespaces again.
    """
    if not children:
        return b""
    holder = _empty_copy(root)
    holder.extend(children)
    start_tag, end_tag = _tags_of(root)
    return etree.tostring(holder, encoding="utf-8")[len(start_tag) : -len(end_tag)]


def _require_only_small_entities(dtd: Any, head: bytes, label: str) -> None:
    """Refuse a DTD that would change the graph if it were loaded or applied."""
    if dtd is None:
        return
    has_external_part = dtd.system_url or any(entity.system_url for entity in dtd.iterentities())
    has_attribute_defaults = b"<!ATTLIST" in head  # lxml does not list them.
    if has_external_part or has_attribute_defaults:
        raise unreadable(label, _DTD_REFUSAL)
    texts = {f"&{entity.name};": entity.content or "" for entity in dtd.iterentities()}
    # If one text is too long as it stands, it is refused before another is expanded with it.
    longest_first = sorted(texts.values(), key=len, reverse=True)
    if not all(_expands_within_limit(text, texts) for text in longest_first):
        cause = f"an entity is longer than the limit of {limits.ENTITY_BYTES} bytes"
        raise unreadable(label, cause)


def _expands_within_limit(text: str, entity_texts: dict[str, str]) -> bool:
    """Return whether a text stays short as the entities in it are written out, level by level."""
    for _ in range(limits.NESTING):
        if len(text) > limits.ENTITY_BYTES:
            return False
        expanded = _REFERENCE.sub(lambda match: entity_texts.get(match[0], match[0]), text)
        if expanded == text:
            return True
        text = expanded
    return False


def _xml_error(label: str, error: etree.XMLSyntaxError) -> InputError:
    """Return our error for one of lxml's, which tells its limits apart by their wording alone."""
    message = str(error.msg)
    is_about_an_entity = "Entity" in message or "entity" in message
    if "amplification" in message or "entity nesting" in message or "loop" in message:
        cause = f"its entities swell it beyond the limit of {limits.ENTITY_RATIO} times"
    elif "depth" in message:
        return limits.nesting_error(label, error.lineno)
    elif "XML_PARSE_HUGE" in message:
        cause = "one text is longer than the limit of 10 MB"
    elif is_about_an_entity and ("not defined" in message or "external" in message):
        cause = f"cannot be read as RDF: {message}; an external entity is never loaded"
    else:
        cause = f"cannot be read as RDF: the XML is truncated or not well-formed: {message}"
    return unreadable(label, cause, error.lineno)
