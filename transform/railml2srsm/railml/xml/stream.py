"""Walks an XML document from the top down while holding only a small window of it."""

import re
from collections.abc import Iterator
from typing import TypeAlias, cast

from lxml import etree

from railml2srsm.errors import InputError, unreadable

XmlElement: TypeAlias = etree._Element

_WINDOW = 32
_LAST_COUNTED_LINE = 65535
_DTD = re.compile(rb"(?:\s|<\?.*?\?>|<!--.*?-->)*+<!DOCTYPE[^>]*?(?:\[|SYSTEM|PUBLIC)", re.DOTALL)
_NO_DTD = "has a DTD, which is never loaded and which railML does not need; remove the DOCTYPE"
_ROOT = re.compile(rb"(?:\s|<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^>]*>)*+<([^\s/>!?]+)[\s/>]", re.DOTALL)
_NO_MEMORY = 2
_PROLOG_BYTES = 1 << 20


def line_of(node: XmlElement) -> int:
    """Return the line of an element."""
    line = cast(int, node.sourceline)
    if line < _LAST_COUNTED_LINE:
        return line
    # From here on, libxml2 answers with the line on which the next text ends.
    text = node.text
    if text is None:
        if len(node):
            return line_of(node[0])
        text = node.tail or ""
    return line - text.count("\n")


def attributes_of(node: XmlElement) -> dict[str, str]:
    """Return the attributes of an element, for the caller to use up."""
    return dict(node.items())  # type: ignore[arg-type]


class XmlStream:
    """A document that is parsed as far as it is looked at, and forgotten behind."""

    def __init__(self, chunks: Iterator[bytes], label: str) -> None:
        self._chunks, self._label, self._ended = chunks, label, False
        head = b""
        for chunk in chunks:
            head += chunk
            if _ROOT.match(head) or len(head) > _PROLOG_BYTES:
                break
        if dtd := _DTD.match(head):
            raise unreadable(label, _NO_DTD, head.count(b"\n", 0, dtd.end()) + 1)
        root = _ROOT.match(head)
        name = root[1].rpartition(b":")[2].decode(errors="replace") if root else ""
        if not re.fullmatch(r"[\w.-]+", name):
            raise unreadable(label, "is not XML, or ends before its first element")
        self._parser = etree.XMLPullParser(
            events=("start",),
            tag="{*}" + name,
            resolve_entities=False,  # Nothing that the file names is opened or expanded.
            load_dtd=False,
            no_network=True,
            huge_tree=False,  # Keeps libxml2's limits: 256 levels, 10 MB in one text.
            collect_ids=False,
            remove_comments=True,  # A comment is no part of a text, and does not end it.
            remove_pis=True,
        )
        self._feed(head)
        while not (event := next(self._parser.read_events(), None)):
            if self._ended:
                raise unreadable(label, "is not XML")
            self._read_on()
        self.root = cast(XmlElement, event[1])

    def children(self, parent: XmlElement) -> Iterator[XmlElement]:
        """Yield the child elements as they begin. Call `whole` on those that are to be read."""
        while (child := next(iter(parent), None)) is None and not self._is_closed(parent):
            self._read_on()
        seen = 0
        while child is not None:
            if isinstance(child.tag, str):
                yield child
            following = child.getnext()
            if following is None:
                following = self.whole(child).getnext()
            # Removing a subtree that the caller still holds would take lxml quadratic time.
            child.clear()
            child = following
            seen += 1
            if seen == _WINDOW:
                del parent[:_WINDOW]
                seen = 0
        del parent[:]

    def whole(self, node: XmlElement) -> XmlElement:
        """Parse to the end of an element."""
        while node.getnext() is None and not self._is_closed(node):
            self._read_on()
        return node

    def skip(self, node: XmlElement, levels: int = 3) -> None:
        """Pass over an element that may be large."""
        for child in self.children(node):
            if levels > 1:
                self.skip(child, levels - 1)

    def _is_closed(self, node: XmlElement | None) -> bool:
        while node is not None and node is not self.root:
            if node.getnext() is not None:
                return True
            node = node.getparent()
        return self._ended

    def _read_on(self) -> None:
        self._feed(next(self._chunks, None))

    def _feed(self, chunk: bytes | None) -> None:
        try:
            if chunk is None:
                self._ended = True
                self._parser.close()
            else:
                self._parser.feed(chunk)
        except etree.XMLSyntaxError as error:
            raise self._explain(error) from error
        # A pull parser that resolves no entities only logs one that is undefined, and stops.
        for entry in self._parser.feed_error_log:
            if "ENTITY" in entry.type_name:
                raise unreadable(self._label, f"is not well-formed: {entry.message}", entry.line)

    def _explain(self, error: etree.XMLSyntaxError) -> InputError:
        cause = re.sub(r",? line \d+, column \d+.*", "", str(error.msg), flags=re.DOTALL).strip()
        if getattr(error, "code", None) == _NO_MEMORY:
            raise MemoryError from error
        if "depth" in cause:
            cause = "elements are nested deeper than the limit of 256 levels"
        elif "HUGE" in cause:
            cause = "one text or attribute is longer than the limit of 10 MB"
        elif self._ended:
            cause = f"the file is truncated or not well-formed XML: {cause}"
        else:
            cause = f"is not well-formed XML: {cause}"
        return unreadable(self._label, cause, error.lineno)
