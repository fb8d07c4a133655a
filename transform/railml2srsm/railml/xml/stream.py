"""Walks an XML document from the top down while holding only a small window of it.

lxml builds its tree as it is fed. `XmlStream` feeds it just enough for the element that the reader
wants next, and deletes the elements that the reader has passed. So that Python need not handle an
event for each element, the parser reports only the root. An element is known to be complete once
another has begun after it, or the input has ended.
"""

import re
from collections.abc import Iterator
from typing import TypeAlias, cast

from lxml import etree

from railml2srsm.errors import InputError, unreadable

XmlElement: TypeAlias = etree._Element

_DELETE_BATCH = 32
"""The children that have been passed are emptied at once, and deleted this many at a time."""
_SKIP_LEVELS = 3
"""How many levels of a skipped element are streamed. What lies deeper is parsed whole."""
_MAX_PROLOG_BYTES = 1 << 20
"""How far into a file the root element is looked for."""
_LAST_EXACT_LINE = 65535
"""libxml2 stores the line of an element in 16 bits."""
_LIBXML2_NO_MEMORY = 2
"""The error code XML_ERR_NO_MEMORY."""

# Both patterns first pass over spaces, processing instructions and comments.
_DTD = re.compile(rb"(?:\s|<\?.*?\?>|<!--.*?-->)*+<!DOCTYPE[^>]*?(?:\[|SYSTEM|PUBLIC)", re.DOTALL)
_ROOT = re.compile(rb"(?:\s|<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^>]*>)*+<([^\s/>!?]+)[\s/>]", re.DOTALL)


def line_of(node: XmlElement) -> int:
    """Return the line of an element in its file."""
    line = cast(int, node.sourceline)
    if line < _LAST_EXACT_LINE:
        return line
    # From here on, libxml2 answers with the line on which the next text ends.
    text = node.text
    if text is None:
        if len(node):
            return line_of(node[0])
        text = node.tail or ""
    return line - text.count("\n")


def attributes_of(node: XmlElement) -> dict[str, str]:
    """Return a copy of an element's attributes, from which the caller removes those it has read."""
    return dict(node.items())  # type: ignore[arg-type]


class XmlStream:
    """A document that is parsed only as far as it is read, and forgotten once it has been read."""

    def __init__(self, chunks: Iterator[bytes], label: str) -> None:
        self._chunks = chunks
        self._label = label
        self._has_ended = False
        head = _read_past_root_tag(chunks)
        _refuse_dtd(head, label)
        self._parser = etree.XMLPullParser(
            events=("start",),
            tag="{*}" + _root_name(head, label),
            resolve_entities=False,  # Nothing that the file names is opened or expanded.
            load_dtd=False,
            no_network=True,
            huge_tree=False,  # Keeps libxml2's limits: 256 levels, 10 MB in one text.
            collect_ids=False,
            remove_comments=True,  # A comment is no part of a text, and does not end it.
            remove_pis=True,
        )
        self._feed(head)
        self.root = self._parse_to_root()

    def children(self, parent: XmlElement) -> Iterator[XmlElement]:
        """Yield the child elements as they begin, when only their attributes are sure to be there.

        Call `parse_whole` on a child to get its content. It is emptied when the next is asked for.
        """
        child = next(iter(parent), None)
        while child is None and not self._is_complete(parent):
            self._feed_next_chunk()
            child = next(iter(parent), None)
        passed = 0
        while child is not None:
            if isinstance(child.tag, str):  # The tag of anything but an element is a function.
                yield child
            following = child.getnext()
            if following is None:
                following = self.parse_whole(child).getnext()
            # Removing a subtree that the caller still holds would take lxml quadratic time.
            child.clear()
            child = following
            passed += 1
            if passed == _DELETE_BATCH:
                del parent[:_DELETE_BATCH]
                passed = 0
        del parent[:]

    def parse_whole(self, node: XmlElement) -> XmlElement:
        """Parse to the end of an element, and return it."""
        # The first test settles most cases without a further call.
        while node.getnext() is None and not self._is_complete(node):
            self._feed_next_chunk()
        return node

    def skip(self, node: XmlElement, levels: int = _SKIP_LEVELS) -> None:
        """Pass over an element that may be large, without holding all of it in memory."""
        for child in self.children(node):
            if levels > 1:
                self.skip(child, levels - 1)

    def _parse_to_root(self) -> XmlElement:
        while True:
            event = next(self._parser.read_events(), None)
            if event:
                _, root = event
                return cast(XmlElement, root)
            if self._has_ended:
                raise unreadable(self._label, "is not XML")
            self._feed_next_chunk()

    def _is_complete(self, node: XmlElement | None) -> bool:
        """Return whether the parser has got beyond an element, or beyond one that contains it."""
        while node is not None and node is not self.root:
            if node.getnext() is not None:
                return True
            node = node.getparent()
        return self._has_ended

    def _feed_next_chunk(self) -> None:
        self._feed(next(self._chunks, None))

    def _feed(self, chunk: bytes | None) -> None:
        """Give the parser a chunk, or None for the end of the input."""
        try:
            if chunk is None:
                self._has_ended = True
                self._parser.close()
            else:
                self._parser.feed(chunk)
        except etree.XMLSyntaxError as error:
            raise self._as_input_error(error) from error
        # A pull parser that resolves no entities only logs one that is undefined, and stops.
        for entry in self._parser.feed_error_log:
            if "ENTITY" in entry.type_name:
                raise unreadable(self._label, f"is not well-formed: {entry.message}", entry.line)

    def _as_input_error(self, error: etree.XMLSyntaxError) -> InputError:
        """Put libxml2's error in plain words. Running out of memory is no fault of the input."""
        if getattr(error, "code", None) == _LIBXML2_NO_MEMORY:
            raise MemoryError from error
        cause = re.sub(r",? line \d+, column \d+.*", "", str(error.msg), flags=re.DOTALL).strip()
        if "depth" in cause:
            cause = "elements are nested deeper than the limit of 256 levels"
        elif "HUGE" in cause:
            cause = "one text or attribute is longer than the limit of 10 MB"
        elif self._has_ended:
            cause = f"the file is truncated or not well-formed XML: {cause}"
        else:
            cause = f"is not well-formed XML: {cause}"
        return unreadable(self._label, cause, error.lineno)


def _read_past_root_tag(chunks: Iterator[bytes]) -> bytes:
    """Return the first chunks of a document, up to the one that has the root element's name."""
    head = b""
    for chunk in chunks:
        head += chunk
        if _ROOT.match(head) or len(head) > _MAX_PROLOG_BYTES:
            break
    return head


def _refuse_dtd(head: bytes, label: str) -> None:
    if dtd := _DTD.match(head):
        cause = (
            "has a DTD, which is never loaded and which railML does not need; remove the DOCTYPE"
        )
        line = head.count(b"\n", 0, dtd.end()) + 1
        raise unreadable(label, cause, line)


def _root_name(head: bytes, label: str) -> str:
    """Return the name of the root element without its prefix, or refuse the document."""
    if root_tag := _ROOT.match(head):
        _, _, local_name = root_tag[1].rpartition(b":")
        name = local_name.decode(errors="replace")
        if re.fullmatch(r"[\w.-]+", name):
            return name
    raise unreadable(label, "is not XML, or ends before its first element")
