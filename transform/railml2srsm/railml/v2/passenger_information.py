"""Reads the annotations for passengers, the one part of a timetable that is carried over."""

import posixpath

from railml2srsm.io.sources import OpenedInput
from railml2srsm.model.entities import ARCHIVE_ENTRY, Entity
from railml2srsm.railml.xml.entities import XmlEntityReader
from railml2srsm.railml.xml.stream import XmlElement, attributes_of
from railml2srsm.railml.xml.tags import LANGUAGE

_PLAIN_TEXT_ATTRIBUTES = {"text", "value", LANGUAGE}


def read_annotation(entity_reader: XmlEntityReader, node: XmlElement, file: OpenedInput) -> Entity:
    """Read an annotation, with one plain text per language.

    An image also gets the entry of the input's archive that its `code` names, if there is one.
    """
    tags = entity_reader.tags
    attributes = {"type": "text"} | attributes_of(node)
    annotation = entity_reader.open_entity(node, tags[node.tag], attributes, "timetable")
    for child in node:
        if tags[child.tag] == "text":
            words = child.get("text") or child.get("value") or (child.text or "").strip()
            if words:
                text = entity_reader.draft.text_with_language(
                    words, child.get(LANGUAGE), annotation.name, child
                )
                annotation.facts.append(("text", text))
            says_no_more = len(child) == 0 and set(child.keys()) <= _PLAIN_TEXT_ATTRIBUTES
            if says_no_more:
                continue
        entity_reader.add_children([child], annotation)
    record = annotation.close()
    if record.first("type", str) == "image":
        entry = _archive_entry(record.first("code", str), file)
        if entry:
            annotation.facts.append((ARCHIVE_ENTRY, entry))
    return annotation.close()


def _archive_entry(code: str | None, file: OpenedInput) -> str | None:
    """Return the archive's entry at a path, relative to the railML file or else to the root.

    Only the list of entries is consulted; nothing is opened.
    """
    path = (code or "").replace("\\", "/")
    for folder in (posixpath.dirname(file.entry), ""):
        entry = posixpath.normpath(posixpath.join(folder, path))
        if entry in file.entries and not entry.startswith(("/", "../")):
            return entry
    return None
