"""Reads a railML file of any version as it is stated.

Versions are told apart by what an element contains, not by what the file claims to be.
"""

import re
from collections.abc import Iterator
from itertools import tee
from typing import NamedTuple

from msgspec.structs import replace

from railml2srsm.io.sources import OpenedInput
from railml2srsm.io.text_encodings import as_utf8
from railml2srsm.model.entities import Entity, Reference, Text
from railml2srsm.model.resolved_file import Header
from railml2srsm.options import Options
from railml2srsm.railml.draft import Draft, StatedLocation, StatedPiece
from railml2srsm.railml.v2.passenger_information import read_annotation
from railml2srsm.railml.v2.tracks import TrackReader
from railml2srsm.railml.v3 import topology
from railml2srsm.railml.v3.gml import GmlReader
from railml2srsm.railml.v3.locations import LocationReader
from railml2srsm.railml.xml.drawings import read_drawing
from railml2srsm.railml.xml.entities import OpenEntity, XmlEntityReader
from railml2srsm.railml.xml.header import DC, HeaderRequirements, version_of
from railml2srsm.railml.xml.schema import load_schema, validate
from railml2srsm.railml.xml.stream import XmlElement, XmlStream, attributes_of, line_of
from railml2srsm.railml.xml.tags import LANGUAGE, TagNames, split

_SECTIONS = ("common", "infrastructure", "interlocking", "visualizations")
# Groups hold lists, and lists hold objects. Both may be far too large to read in one go.
_GROUPS = frozenset(
    {"topology", "geometry", "functionalInfrastructure", "positioning", *_SECTIONS}
    | {"assetsForIL", "assetsForInterlocking"}
)
_PLURAL = re.compile(r"\w+s(IS|IL)?")
_DRAWINGS = ("visualization", "infrastructureVisualization")


class StatedFile(NamedTuple):
    """A file as it is stated."""

    header: Header
    draft: Draft
    tracks: TrackReader
    """Those of railML 2."""


def read_railml(file: OpenedInput, options: Options) -> StatedFile:
    """Read a file as it is stated."""
    draft = Draft(file.label)
    schema = load_schema(options.schema) if options.schema else None
    identifier = None if options.expect_identifier is None else str(options.expect_identifier)
    chunks = as_utf8(file.chunks, file.label, draft.findings)
    chunks, copy = tee(chunks) if schema else (chunks, iter(()))
    reader = _Reader(draft, file, chunks, HeaderRequirements(identifier, options.min_format))
    header = reader.read_document()
    if schema:
        validate(copy, schema, draft.findings)
    draft.report_dangling()
    return StatedFile(header, draft, reader.tracks)


class _Reader:
    """One pass over the document."""

    def __init__(
        self,
        draft: Draft,
        file: OpenedInput,
        chunks: Iterator[bytes],
        expectations: HeaderRequirements,
    ) -> None:
        self._draft, self._file, self._expectations = draft, file, expectations
        self._stream = XmlStream(chunks, file.label)
        self._tags = TagNames(split(self._stream.root.tag)[0])
        self._objects = XmlEntityReader(draft, self._tags)
        self._version = version_of(self._stream.root, file.label, draft.findings)
        self._locations = LocationReader(self._objects, self._version)
        self._metadata: list[tuple[str, Text]] = []
        self.tracks = TrackReader(self._objects)
        GmlReader(self._objects)

    def read_document(self) -> Header:
        stream, label = self._stream, self._file.label
        for entry in self._file.skipped:
            message = f"Of the archive, {self._file.entry!r} was read and {entry!r} was not."
            self._draft.findings.add("entry-skipped", message, None)
        is_section = self._tags[stream.root.tag] == "infrastructure"
        for node in [stream.root] if is_section else stream.children(stream.root):
            kind = self._tags[node.tag]
            if kind == "metadata":
                line = line_of(stream.whole(node))
                self._header(node)
                self._expectations.enforce(self._metadata, label, line)
            elif kind in _SECTIONS:
                self._group(node, kind, kind)
            elif kind == "infrastructureVisualizations" or ":" in kind:
                self._member(node, kind, OpenEntity(None, "railML", "railML"))
            else:
                self._skip(node, kind)
        self._expectations.enforce(self._metadata, label, None)
        self._objects.handlers.clear()  # They form a cycle, which would keep the model alive.
        return Header(label, self._file.sha256, self._version, tuple(self._metadata))

    def _header(self, node: XmlElement) -> None:
        for child in node:
            kind = self._tags[child.tag]
            if kind and any(self._tags[inner.tag] for inner in child):
                self._member(child, kind, OpenEntity(None, "metadata", "metadata"))
            elif kind and (content := (child.text or "").strip()):
                text = self._draft.text(content, child.get(LANGUAGE), None, child)
                self._metadata.append((kind if ":" in kind else DC + kind, text))

    def _skip(self, node: XmlElement, kind: str) -> None:
        message = f"The section <{kind}> is not infrastructure, and was skipped."
        line = line_of(node)
        for child in self._stream.children(node):
            if (kind, self._tags[child.tag]) != ("timetable", "annotations"):
                self._stream.skip(child)
                continue
            message = "Of the section <timetable>, only the annotations were read."
            for annotation in self._stream.children(child):
                whole = self._stream.whole(annotation)
                self._draft.entities.append(read_annotation(self._objects, whole, self._file))
        self._draft.findings.add("section-skipped", message, None, line)

    def _group(self, node: XmlElement, kind: str, owner: str) -> None:
        attributes = attributes_of(node)
        if attributes:
            group = self._objects.begin(node, kind, attributes, owner)
        else:
            group = OpenEntity(None, kind, owner)
        for child in self._stream.children(node):
            child_kind = self._tags[child.tag]
            if child_kind == "metadata":
                self._header(self._stream.whole(child))
            elif child_kind in ("name", "additionalName", "designator") and group.name:
                self._objects.add_children([self._stream.whole(child)], group)
            else:
                self._member(child, child_kind, group)
        if group.name:
            self._draft.entities.append(group.close())

    def _member(self, node: XmlElement, kind: str, group: OpenEntity) -> None:
        """Read what stands in a group: a list of objects, or one object."""
        if kind in _GROUPS or (node.keys() and _PLURAL.fullmatch(kind)):
            self._group(node, kind, group.owner)
            return
        if not node.keys():
            for child in self._stream.children(node):
                self._object(child, self._tags[child.tag], group)
        if node.keys() or (node.text or "").strip():
            self._object(node, kind, group)

    def _object(self, node: XmlElement, kind: str, group: OpenEntity) -> None:
        draft = self._draft
        if kind in _GROUPS:
            self._group(node, kind, group.owner)
            return
        if kind in _DRAWINGS:
            read_drawing(self._stream, self._objects, node, kind, group.owner)
            return
        self._stream.whole(node)
        if kind == "track" and self.tracks.read(node, group.owner):
            return
        self._locations.coordinates.clear()
        entity = self._objects.read(node, kind, group.owner)
        assert entity.name
        if kind == "netElement":
            if not node.get("id", "").strip():
                message = "The net element has no id, so nothing can refer to it."
                draft.findings.add("missing-id", message, None, line_of(node))
            coordinates = self._locations.coordinates
            draft.elements[entity.name] = topology.element_of(entity, coordinates, draft.findings)
            return
        if kind == "track" and not entity.locations:
            entity = self._locate_by_reference(entity, line_of(node))
        draft.entities.append(entity)
        if group.name and group.kind not in _SECTIONS:
            group.facts.append((kind, Reference(entity.name or "")))

    def _locate_by_reference(self, track: Entity, line: int) -> Entity:
        """Some exporters name a track's element in an attribute, in place of a location."""
        pieces = tuple(StatedPiece(name, line) for name in track.targets("netElementRef"))
        if not pieces:
            return track
        name = self._draft.declare(None, line, track.name or "", "linearLocation")
        self._draft.locations.append(StatedLocation(name, "linear", "track", None, pieces))
        return replace(track, locations=(name,))
