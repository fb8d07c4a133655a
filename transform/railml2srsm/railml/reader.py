"""Reads a railML file of any version into a draft, as it is stated and in one pass.

This module walks the upper levels of the document, and hands each object to the reader for it:

    <railML>
      <infrastructure>        a *section*, which is a group
        <topology>            a *group*: it holds lists, objects and further groups
          <netElements>       a *list*: it has no attributes, and holds objects
            <netElement id>   an *object*

Groups and lists may be far too large to hold in memory, so they are streamed. An object is parsed
whole. Versions are told apart by what an element contains, not by what the file claims to be.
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
from railml2srsm.railml.xml.tags import LANGUAGE, TagNames, split_tag

_SECTIONS = ("common", "infrastructure", "interlocking", "visualizations")
_GROUPS = frozenset(
    {
        *_SECTIONS,
        "topology",
        "geometry",
        "functionalInfrastructure",
        "positioning",
        "assetsForIL",
        "assetsForInterlocking",
    }
)
_PLURAL = re.compile(r"\w+s(IS|IL)?")
"""Matches the name of a list, such as `netElements` or `signalsIS`."""
_LISTS_OF_PERIODS = ("operatingPeriods", "timetablePeriods")
_DRAWINGS = ("visualization", "infrastructureVisualization")


class StatedFile(NamedTuple):
    """All that a file states, before anything is worked out from it."""

    header: Header
    draft: Draft
    track_reader: TrackReader
    """The tracks of railML 2, which are not in the draft until they are cut into elements."""


def read_railml(file: OpenedInput, options: Options) -> StatedFile:
    """Read a file as it is stated, and validate it if the options name a schema."""
    draft = Draft(file.label)
    schema = load_schema(options.schema) if options.schema else None
    identifier = None if options.expect_identifier is None else str(options.expect_identifier)
    requirements = HeaderRequirements(identifier, options.min_format)
    chunks = as_utf8(file.chunks, file.label, draft.findings)
    if schema:
        chunks, chunks_to_validate = tee(chunks)  # The input can be read only once.
    reader = _RailmlDocumentReader(draft, file, chunks, requirements)
    header = reader.read_document()
    if schema:
        validate(chunks_to_validate, schema, draft.findings)
    draft.report_dangling()
    return StatedFile(header, draft, reader.track_reader)


class _RailmlDocumentReader:
    """Makes the one pass over a document."""

    def __init__(
        self,
        draft: Draft,
        file: OpenedInput,
        chunks: Iterator[bytes],
        requirements: HeaderRequirements,
    ) -> None:
        self._draft = draft
        self._file = file
        self._requirements = requirements
        self._metadata: list[tuple[str, Text]] = []
        """The header's texts, each after the IRI of its term."""
        self._periods: list[Entity] = []
        """The operating periods and timetable periods of railML 2."""
        self._stream = XmlStream(chunks, file.label)
        self._version = version_of(self._stream.root, file.label, draft.findings)
        root_namespace, _ = split_tag(self._stream.root.tag)
        self._tags = TagNames(root_namespace)
        self._entity_reader = XmlEntityReader(draft, self._tags)
        # Each of these three registers its handlers with the entity reader.
        self._location_reader = LocationReader(self._entity_reader, self._version)
        self.track_reader = TrackReader(self._entity_reader)
        GmlReader(self._entity_reader)

    def read_document(self) -> Header:
        """Read the whole document into the draft, and return its header."""
        for entry in self._file.skipped:
            message = f"Of the archive, {self._file.entry!r} was read and {entry!r} was not."
            self._draft.findings.add("entry-skipped", message, None)
        root = self._stream.root
        if self._tags[root.tag] == "infrastructure":
            self._read_section(root)
        else:
            for section in self._stream.children(root):
                self._read_section(section)
        if self._periods:
            self._keep_periods_in_use()
        # A file without a header has not been held to the requirements yet.
        self._requirements.enforce(self._metadata, self._file.label, None)
        # The handlers form a reference cycle, which would keep the draft alive.
        self._entity_reader.handlers.clear()
        return Header(self._file.label, self._file.sha256, self._version, tuple(self._metadata))

    def _read_section(self, node: XmlElement) -> None:
        kind = self._tags[node.tag]
        is_extension = ":" in kind
        if kind == "metadata":
            line = line_of(self._stream.parse_whole(node))
            self._read_metadata(node)
            self._requirements.enforce(self._metadata, self._file.label, line)
        elif kind in _SECTIONS:
            self._read_group(node, kind, kind)
        elif kind == "infrastructureVisualizations" or is_extension:
            self._read_member(node, kind, OpenEntity(None, "railML", "railML"))
        else:
            self._skip_section(node, kind)

    def _read_metadata(self, node: XmlElement) -> None:
        """Add the texts in a `metadata` to the header. What has children is read as objects."""
        for child in node:
            kind = self._tags[child.tag]
            if not kind:
                continue
            content = (child.text or "").strip()
            if any(self._tags[grandchild.tag] for grandchild in child):
                self._read_member(child, kind, OpenEntity(None, "metadata", "metadata"))
            elif content:
                # A term without a namespace of its own is taken to be Dublin Core's.
                iri = kind if ":" in kind else DC + kind
                text = self._draft.text_with_language(content, child.get(LANGUAGE), None, child)
                self._metadata.append((iri, text))

    def _skip_section(self, node: XmlElement, kind: str) -> None:
        """Pass over a section that is not converted, except for two parts of a timetable."""
        message = f"The section <{kind}> is not infrastructure, and was skipped."
        line = line_of(node)
        for child in self._stream.children(node):
            if kind == "timetable" and self._tags[child.tag] == "annotations":
                message = "Of the section <timetable>, only the annotations were read."
                self._read_annotations(child)
            elif kind == "timetable" and self._tags[child.tag] in _LISTS_OF_PERIODS:
                self._read_periods(child)
            else:
                self._stream.skip(child)
        self._draft.findings.add("section-skipped", message, None, line)

    def _read_annotations(self, node: XmlElement) -> None:
        for child in self._stream.children(node):
            self._stream.parse_whole(child)
            self._draft.entities.append(read_annotation(self._entity_reader, child, self._file))

    def _read_periods(self, node: XmlElement) -> None:
        for child in self._stream.children(node):
            self._stream.parse_whole(child)
            if kind := self._tags[child.tag]:
                self._periods.append(self._entity_reader.read_entity(child, kind, "timetable"))

    def _keep_periods_in_use(self) -> None:
        """Add the timetable's periods that date a state or a profile. The rest are for trains."""
        records = [*self._draft.entities]
        for track in self.track_reader.tracks:
            records += [track.record, *(point.record for point in track.points)]
        for key in ("operatingPeriodRef", "timetablePeriodRef"):
            nested = (entity for record in records for entity in record.walk())
            wanted = {name for entity in nested for name in entity.targets(key)}
            records = [period for period in self._periods if period.name in wanted]
            self._draft.entities += records

    def _read_group(self, node: XmlElement, kind: str, owner: str) -> None:
        """Read all that a group holds. A group with attributes also becomes an entity itself."""
        attributes = attributes_of(node)
        if attributes:
            group = self._entity_reader.open_entity(node, kind, attributes, owner)
        else:
            group = OpenEntity(None, kind, owner)
        for child in self._stream.children(node):
            child_kind = self._tags[child.tag]
            if child_kind == "metadata":
                self._read_metadata(self._stream.parse_whole(child))
            elif child_kind in ("name", "additionalName", "designator") and group.name:
                self._entity_reader.add_children([self._stream.parse_whole(child)], group)
            else:
                self._read_member(child, child_kind, group)
        if group.name:
            self._draft.entities.append(group.close())

    def _read_member(self, node: XmlElement, kind: str, group: OpenEntity) -> None:
        """Read one child of a group, which may be a further group, a list or an object."""
        has_attributes = bool(node.keys())
        # A list with attributes is read as a group, so that they are not lost.
        if kind in _GROUPS or (has_attributes and _PLURAL.fullmatch(kind)):
            self._read_group(node, kind, group.owner)
        elif has_attributes:
            self._read_object(node, kind, group)
        else:
            for child in self._stream.children(node):
                self._read_object(child, self._tags[child.tag], group)
            if (node.text or "").strip():  # Its text would be lost unless it is an object too.
                self._read_object(node, kind, group)

    def _read_object(self, node: XmlElement, kind: str, group: OpenEntity) -> None:
        """Add an object to the draft, by the generic rule unless its kind needs more."""
        if kind in _GROUPS:
            self._read_group(node, kind, group.owner)
            return
        if kind in _DRAWINGS:
            read_drawing(self._stream, self._entity_reader, node, kind, group.owner)
            return
        self._stream.parse_whole(node)
        if kind == "track" and self.track_reader.is_version_2(node):
            self.track_reader.read_track(node, group.owner)
            return
        self._location_reader.coordinates.clear()
        entity = self._entity_reader.read_entity(node, kind, group.owner)
        if kind == "netElement":
            self._add_net_element(node, entity)
            return
        if kind == "track" and not entity.locations:
            entity = self._locate_by_reference(entity, line_of(node))
        self._draft.entities.append(entity)
        if group.name and group.kind not in _SECTIONS:
            group.facts.append((kind, Reference(entity.name or "")))

    def _add_net_element(self, node: XmlElement, record: Entity) -> None:
        """Add the element that has just been read, with the intrinsic coordinates met in it."""
        draft = self._draft
        if not node.get("id", "").strip():
            message = "The net element has no id, so nothing can refer to it."
            draft.findings.add("missing-id", message, None, line_of(node))
        element = topology.element_of(record, self._location_reader.coordinates, draft.findings)
        draft.elements[element.name] = element

    def _locate_by_reference(self, track: Entity, line: int) -> Entity:
        """Locate a track by its `netElementRef`, which some exporters give for a location."""
        pieces = tuple(StatedPiece(element, line) for element in track.targets("netElementRef"))
        if not pieces:
            return track
        name = self._draft.declare(None, line, track.name or "", "linearLocation")
        self._draft.locations.append(StatedLocation(name, "linear", "track", None, pieces))
        return replace(track, locations=(name,))
