"""What is on a map: its features, and the finding that counts those without a place.

A *feature* is a row with a shape. The map of a network has one for each micro element, and one for
each object with a location or coordinates. The map of a table has one for each row. `geojson.py`
and `geopackage.py` write them.
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from railml2srsm.findings import Finding, FindingLog
from railml2srsm.model.entities import Entity
from railml2srsm.model.locations import Piece
from railml2srsm.model.names import id_of
from railml2srsm.model.track_kinds import lacking_a_location
from railml2srsm.query.railway_index import RailwayIndex
from railml2srsm.text import plural
from railml2srsm.views.entity_rows import STATED_PREFIX, Row, derived_and_stated
from railml2srsm.views.map_geometry import NO_SHAPE, MapShape, shape_of, shape_on_tracks
from railml2srsm.views.table_formats import Table

ELEMENT_TYPE = "element"
"""The `type` of an element's feature. That of an object is its kind."""

LEADING_PROPERTIES = (
    *("id", "type", "name", "kind", "direction", "side", "mileage", "mileage_system", "station"),
    *("length", "mileage_direction", "bearing"),
)
"""The properties that come before an object's attributes. All but `type` are columns of its row."""

_ROW_NOUNS = {
    "elements": "element",
    "composites": "element",
    "ports": "port",
    "locations": "location row",
    "findings": "finding",
}
"""What a message calls the rows of each fixed table."""
_MOST_IDS_LISTED = 5


class Feature(NamedTuple):
    """One thing on a map."""

    properties: Row
    shape: MapShape
    noun: str
    """What a message calls it, such as `element`."""


def network_features(index: RailwayIndex) -> Iterator[Feature]:
    """Yield each micro element, and each object that has a location or coordinates."""
    railway, places = index.railway, index.places
    for element in railway.micro_elements():
        name = element.name
        label = element.record.label() if element.record else None
        properties = {"id": name, "type": ELEMENT_TYPE, "name": label, "length": element.length}
        yield Feature(properties, shape_of(name, places), "element")
    for name, entity in sorted(places.catalogue.objects.items()):
        if _is_a_feature(entity, index):
            yield Feature(_properties_of(entity, index), shape_of(name, places), "object")


def objects_left_out(index: RailwayIndex) -> list[str]:
    """Return the objects that belong on the tracks, but have too little to be a feature."""
    lacking = lacking_a_location(index.railway.objects.values(), index.railway.locations)
    return [entity.name or "" for entity in lacking if not _is_a_feature(entity, index)]


def _is_a_feature(entity: Entity, index: RailwayIndex) -> bool:
    if entity.kind in ("netElement", "intrinsicCoordinate"):
        return False
    geometries = index.railway.geometries.get(entity.name or "", ())
    return bool(entity.locations) or any(geometry.frame.on_earth for geometry in geometries)


def _properties_of(entity: Entity, index: RailwayIndex) -> Row:
    """Return an object's leading properties and its attributes, where they have a value."""
    derived, stated = derived_and_stated(entity, index)
    if "type" in stated:
        stated[STATED_PREFIX + "type"] = stated.pop("type")
    row = derived | stated | {"type": entity.kind}
    columns = [*LEADING_PROPERTIES, *sorted(stated)]
    return {column: row[column] for column in columns if row.get(column) is not None}


def table_features(name: str, table: Table, index: RailwayIndex) -> Iterator[Feature]:
    """Yield each row of the table of that name."""
    places = index.places
    ports = {}
    if name == "ports":
        ports = {port_name: port for port, port_name in index.railway.port_names.items()}

    def row_shape(row: Row) -> MapShape:
        if port := ports.get(row["id"]):
            return shape_on_tracks([Piece(port.element, port.number, port.number)], places)
        if name != "locations":
            return shape_of(row["id"] or "", places)
        if row["begin"] is None:
            return NO_SHAPE
        return shape_on_tracks([Piece(row["element"], row["begin"], row["end"])], places)

    for cells in table.rows:
        row = dict(zip(table.columns, cells, strict=True))
        yield Feature(row, row_shape(row), _ROW_NOUNS.get(name, "object"))


class MapTally:
    """Counts features while they are written, and notes those that the map does not show whole."""

    def __init__(self, objects_left_out: Iterable[str] = ()) -> None:
        self.written = 0
        # Each is a noun and a name. The row of a finding may have no name.
        self._missing: list[tuple[str, str | None]] = [
            ("object", name) for name in objects_left_out
        ]
        self._with_gaps: list[tuple[str, str | None]] = []

    def counting(self, features: Iterable[Feature]) -> Iterator[Feature]:
        """Yield the features as they are."""
        for feature in features:
            self.written += 1
            if feature.shape.geometry is None:
                self._missing.append((feature.noun, feature.properties["id"]))
            elif feature.shape.has_gaps:
                self._with_gaps.append((feature.noun, feature.properties["id"]))
            yield feature

    def findings(self) -> tuple[Finding, ...]:
        """Return the one finding that counts what is missing from the map, if anything is."""
        sentences = []
        if self._missing:
            sentences.append(f"The map has no geometry for {_counted(self._missing)}.")
        if self._with_gaps:
            sentences.append(f"The map shows only a part of {_counted(self._with_gaps)}.")
        if any(noun == "element" for noun, _ in self._missing):
            sentences.append("An element needs coordinates at both ends to have a line.")
        if any(noun == "element" for noun, _ in self._with_gaps):
            sentences.append("A gap is where a part lacks a point at an end, or misses the next.")
        findings = FindingLog({})
        if sentences:
            findings.add("off-the-map", " ".join(sentences), None)
        return tuple(findings)


def _counted(nouns_and_names: list[tuple[str, str | None]]) -> str:
    """Return a text such as `1 element (a) and 2 objects (s1, s2)`."""
    texts = []
    for noun, count in sorted(Counter(noun for noun, _ in nouns_and_names).items()):
        ids = sorted({id_of(name) for other, name in nouns_and_names if other == noun and name})
        listed = ", ".join(ids[:_MOST_IDS_LISTED])
        if len(ids) > _MOST_IDS_LISTED:
            listed += ", ..."
        texts.append(f"{plural(count, noun)} ({listed})" if ids else plural(count, noun))
    return " and ".join(texts)
