"""Passenger information: the one part of a timetable that is carried over."""

import posixpath

from railml2srsm.io.sources import OpenedInput
from railml2srsm.model.entities import ARCHIVE_ENTRY, Entity
from railml2srsm.railml.xml.entities import XmlEntityReader
from railml2srsm.railml.xml.stream import XmlElement, attributes_of
from railml2srsm.railml.xml.tags import LANGUAGE


def read_annotation(objects: XmlEntityReader, node: XmlElement, file: OpenedInput) -> Entity:
    """Read an annotation, with one plain text per language."""
    attributes = {"type": "text"} | attributes_of(node)
    annotation = objects.begin(node, objects.tags[node.tag], attributes, "timetable")
    for child in node:
        if objects.tags[child.tag] == "text":
            words = child.get("text") or child.get("value") or (child.text or "").strip()
            if words:
                text = objects.draft.text(words, child.get(LANGUAGE), annotation.name, child)
                annotation.facts.append(("text", text))
            if not len(child) and set(child.keys()) <= {"text", "value", LANGUAGE}:
                continue
        objects.add_children([child], annotation)
    record = annotation.close()
    if record.first("type", str) == "image" and (entry := _entry(record.first("code", str), file)):
        annotation.facts.append((ARCHIVE_ENTRY, entry))
    return annotation.close()


def _entry(code: str | None, file: OpenedInput) -> str | None:
    """Look a relative path up in the archive's list of entries. Nothing is opened."""
    path = (code or "").replace("\\", "/")
    for folder in (posixpath.dirname(file.entry), ""):
        entry = posixpath.normpath(posixpath.join(folder, path))
        if entry in file.entries and not entry.startswith(("/", "../")):
            return entry
    return None
