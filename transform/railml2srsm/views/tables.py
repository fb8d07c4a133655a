"""The network as rows and columns.

There are five fixed tables: elements, composites, ports, locations and findings. Each railML type
in the file also has a table, with one row for each object of that type.
"""

from collections.abc import Iterator, Sequence
from operator import attrgetter

from railml2srsm.errors import UsageError
from railml2srsm.findings import Finding
from railml2srsm.model.elements import Element, Level
from railml2srsm.query.places import Places
from railml2srsm.query.railway_index import RailwayIndex
from railml2srsm.views.entity_rows import Row, element_without_position, entity_row, piece_columns
from railml2srsm.views.table_formats import Table

_FINDING_COLUMNS = ("severity", "code", "message", "id", "line")
_FIXED_COLUMNS = {
    "elements": ["id", "name", "level", "length", "parts"],
    "composites": ["id", "name", "level", "length", "ports", "parts"],
    "ports": ["id", "element", "connected_with", "navigable_to"],
    "locations": [
        *("id", "entity", "kind"),
        *("element", "begin", "end", "begin_metres", "end_metres", "direction", "side"),
    ],
}
_LEADING_COLUMNS = (
    *("id", "name", "element", "coordinate", "metres", "direction", "side", "elements", "mileage"),
    *("kind", "mileage_system", "longitude", "latitude", "station", "station_name"),
    *("begin", "begin_element", "begin_mileage", "end", "end_element", "end_mileage", "length"),
    *("mileage_direction", "bearing"),
)
"""The columns of a railML type that come before its attributes, which are in alphabetical order."""


def build_table(name: str, index: RailwayIndex, findings: Sequence[Finding]) -> Table:
    """Return one of the fixed tables, or the table of a railML type."""
    if name == "findings":
        cells_of = attrgetter(*_FINDING_COLUMNS)
        return Table(list(_FINDING_COLUMNS), [cells_of(finding) for finding in findings])
    row_makers = {
        "elements": _element_rows,
        "composites": _composite_rows,
        "ports": _port_rows,
        "locations": _location_rows,
    }
    if name in row_makers:
        rows = list(row_makers[name](index.places))
        return _as_table(_FIXED_COLUMNS[name], rows)
    return _type_table(name, index)


def _type_table(name: str, index: RailwayIndex) -> Table:
    """Return the table of a railML type, whose name may be in any case."""
    catalogue = index.places.catalogue
    kinds = [kind for kind in catalogue.entities_by_kind if kind.lower() == str(name).lower()]
    if not kinds:
        # The kinds of extensions are IRIs, which are too long to suggest.
        railml_kinds = sorted(kind for kind in catalogue.entities_by_kind if ":" not in kind)
        table_names = [*_FIXED_COLUMNS, "findings", *railml_kinds]
        raise UsageError(f"there is no table {name!r}; try {', '.join(table_names)}")
    rows = [entity_row(entity, index) for entity in catalogue.of_kind(*kinds)]
    used_columns = {column for row in rows for column in row}
    leading = [column for column in _LEADING_COLUMNS if column in used_columns]
    attributes = sorted(used_columns - set(_LEADING_COLUMNS))
    return _as_table(leading + attributes, rows)


def _as_table(columns: list[str], rows: list[Row]) -> Table:
    return Table(columns, [[row.get(column) for column in columns] for row in rows])


def _element_columns(element: Element) -> Row:
    return {
        "id": element.name,
        "name": element.record.label() if element.record else None,
        "level": str(element.level),
        "length": element.length,
    }


def _element_rows(places: Places) -> Iterator[Row]:
    """Yield a row for each micro element after joining."""
    railway = places.railway
    for element in railway.micro_elements():
        chain = railway.joined_layout.chains.get(element.name, ())
        yield _element_columns(element) | {"parts": [name for name, _ in chain]}


def _composite_rows(places: Places) -> Iterator[Row]:
    """Yield a row for each composite, and then for each other meso or macro element."""
    railway = places.railway
    port_counts = [
        (composite.element, len(composite.surface))
        for composite in railway.levels.composites.values()
    ]
    for name, element in railway.layout.elements.items():
        if element.level != Level.MICRO:
            port_counts.append((element, len(railway.layout.ports(name))))
    for element, port_count in port_counts:
        yield _element_columns(element) | {"ports": port_count, "parts": list(element.parts)}


def _port_rows(places: Places) -> Iterator[Row]:
    """Yield a row for each port of a micro element."""
    railway = places.railway
    layout = railway.layout
    port_names = railway.port_names
    for element in railway.micro_elements():
        for port in layout.ports(element.name):
            yield {
                "id": port_names[port],
                "element": element.name,
                "connected_with": [port_names[neighbour] for neighbour in layout.neighbours(port)],
                "navigable_to": [port_names[successor] for successor in layout.successors(port)],
            }


def _location_rows(places: Places) -> Iterator[Row]:
    """Yield a row for each piece of a location, and one for a location that has none."""
    railway = places.railway
    owners = places.catalogue.location_owners
    duplicates = (entity for entity in railway.entities if entity.name in railway.duplicates)
    of_duplicates = {name for entity in duplicates for name in (*entity.locations, entity.holds_on)}
    for name, location in sorted(railway.locations.items()):
        if name in of_duplicates:
            continue
        row: Row = {"id": name, "entity": owners.get(name), "kind": location.kind}
        for piece in location.pieces:
            yield row | piece_columns(piece, railway)
        if not location.pieces:
            yield row | {"element": element_without_position(location, railway)}
