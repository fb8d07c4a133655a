"""Repeat the objects of a railML file N times, each copy with ids of its own.

python benchmarks/repeat.py INPUT N OUTPUT
"""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

from lxml import etree

_SECTIONS = ("common", "infrastructure", "interlocking", "timetable")
_MARK = "REPEAT-HERE"


def _objects(parent: etree._Element) -> Iterator[etree._Element]:
    """Yield the outermost elements that have an id, below the sections."""
    for child in parent.iterchildren("{*}*"):
        if child.get("id") and etree.QName(child).localname not in _SECTIONS:
            yield child
        else:
            yield from _objects(child)


def repeat(source: Path, times: int, target: Path) -> None:
    """Write the file with each object `times` over. The copies are not connected."""
    root = etree.parse(source).getroot()
    ids = set(root.xpath("//@id"))
    for node in list(_objects(root)):
        for inner in node.iter("{*}*"):
            for key, value in inner.items():
                if value in ids:
                    inner.set(key, value + _MARK)
        last = etree.Comment(_MARK)
        last.tail, node.tail = node.tail, None
        node.addprevious(etree.Comment(_MARK))
        node.addnext(last)
    parts = etree.tostring(root, encoding="unicode").split(f"<!--{_MARK}-->")
    with target.open("w", encoding="utf-8") as file:
        for between, text in zip(parts[::2], parts[1::2], strict=False):
            indent = re.search(r"\s*$", between)[0]
            copies = (text.replace(_MARK, f"_{copy}" if copy else "") for copy in range(times))
            file.write(between + indent.join(copies))
        file.write(parts[-1])


if __name__ == "__main__":
    repeat(Path(sys.argv[1]), int(sys.argv[2]), Path(sys.argv[3]))
