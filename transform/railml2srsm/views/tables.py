"""The network as rows and columns.

There are five fixed tables: elements, composites, ports, locations and findings. Each railML type
in the file also has a table, with one row for each object of that type.
"""

from collections.abc import Iterator, Sequence
from math import fsum
from operator import attrgetter
from typing import Any

from railml2srsm.errors import UsageError
from railml2srsm.findings import Finding
from railml2srsm.model.elements import Element, Level
from railml2srsm.model.entities import COMMENT, LABEL, Entity, Reference, TemporalValue, Text, Value
from railml2srsm.model.kinds import SIGNAL
from railml2srsm.model.locations import Location, Piece
from railml2srsm.model.precision import round_as_stored
from railml2srsm.query.catalogue import Catalogue
from railml2srsm.query.mileage_index import stated_mileage
from railml2srsm.query.places import Places
from railml2srsm.query.railway_index import RailwayIndex
from railml2srsm.topology.railway import Railway
from railml2srsm.views.table_formats import Table

Row = dict[str, Any]
"""The cells of a table row, by column."""

_METRE_DIGITS = 6
"""Lengths are rounded to so many decimals, which hides the noise of float arithmetic."""
_MAX_NESTING = 2
"""How many levels of nested objects get columns, such as `signalConstruction.type`."""


def entity_row(entity: Entity, index: RailwayIndex) -> Row:
    """Return the row of an object: where it is, and what the file states about it."""
    name = entity.name or ""
    places = index.places
    locations = places.locations(name)
    spot = next((location for location in locations if location.kind == "spot"), None)
    extent = places.extent(name) if locations else []

    row: Row = {"id": name, "name": entity.label()}
    if spot:
        row |= _spot_columns(spot, index.railway)
    elif extent:
        row["elements"] = list(dict.fromkeys(piece.element for piece in extent))
    stated = _stated_columns(entity, places.catalogue, taken=row)

    if entity.kind in SIGNAL:
        row["kind"] = index.signal_kinds.get(name)
    if entity.holds_on:
        # A change point extends over the stretch on which its value holds.
        extent = list(index.railway.locations[entity.holds_on].pieces)
    if entity.locations or places.stated_point(name):
        row |= _position_columns(name, spot, index)
        if extent:
            row |= _end_columns(entity, extent, row["mileage_system"], places)
            row["length"] = _total_length(extent, index.railway)
    return row | stated


def piece_columns(piece: Piece, railway: Railway) -> Row:
    """Return where a piece lies on its element, as intrinsic coordinates and in metres."""
    length = railway.layout.elements[piece.element].length
    begin = round_as_stored(piece.begin)
    end = round_as_stored(piece.end)
    offset = piece.begin_offset or piece.end_offset
    return {
        "element": piece.element,
        "begin": begin,
        "end": end,
        "begin_metres": None if length is None else round(begin * length, _METRE_DIGITS),
        "end_metres": None if length is None else round(end * length, _METRE_DIGITS),
        "direction": piece.direction,
        "side": offset.side if offset else None,
    }


def element_without_position(location: Location, railway: Railway) -> str | None:
    """Return the first element, after joining, that a location lies on with no position."""
    name = next(iter(location.elements_without_position), None)
    return railway.parts[name].joined_element if name in railway.parts else name


def _spot_columns(spot: Location, railway: Railway) -> Row:
    if spot.pieces:
        place = piece_columns(spot.pieces[0], railway)
    else:
        place = {"element": element_without_position(spot, railway)}
    return {
        "element": place["element"],
        "coordinate": place.get("begin"),
        "metres": place.get("begin_metres"),
        "direction": place.get("direction"),
        "side": place.get("side"),
        "mileage": None,  # Filled in later, but taken now so that no attribute replaces it.
    }


def _position_columns(name: str, spot: Location | None, index: RailwayIndex) -> Row:
    """Return the mileage, the longitude and latitude, and the station of an object."""
    places = index.places
    position = places.position_of(name) if places.pieces(name) else None
    stated = stated_mileage(spot) if spot else {}
    mileage = (position.mileage if position else {}) | stated
    system = places.mileage.main_system(stated or mileage)
    point = position.lonlat if position else places.stated_point(name)
    station_id = index.stations.of(name)
    station = places.catalogue.entities.get(station_id or "")
    return {
        "mileage": mileage.get(system or ""),
        "mileage_system": system,
        "longitude": point[0] if point else None,
        "latitude": point[1] if point else None,
        "station": station_id,
        "station_name": station.label() if station else None,
    }


def _end_columns(entity: Entity, extent: list[Piece], system: str | None, places: Places) -> Row:
    """Return where an object begins and ends, unless its pieces are in no order."""
    locations = places.locations(entity.name or "")
    extent_kinds = [location.kind for location in locations if location.kind != "spot"]
    is_path = bool(entity.holds_on) or extent_kinds == ["linear"]
    if not is_path and len(extent) > 1:
        return {}
    first, last = extent[0], extent[-1]
    return {
        "begin": places.metres(first.element, first.begin),
        "begin_element": first.element,
        "begin_mileage": places.mileage.at(first.element, first.begin).get(system or ""),
        "end": places.metres(last.element, last.end),
        "end_element": last.element,
        "end_mileage": places.mileage.at(last.element, last.end).get(system or ""),
    }


def _total_length(pieces: list[Piece], railway: Railway) -> float | None:
    """Return the metres that pieces cover, or None if one is on an element without a length."""
    lengths = []
    for piece in pieces:
        element_length = railway.layout.elements[piece.element].length
        if element_length is None:
            return None
        share = abs(round_as_stored(piece.end) - round_as_stored(piece.begin))
        lengths.append(share * element_length)
    return round(fsum(lengths), _METRE_DIGITS)


def _stated_columns(entity: Entity, catalogue: Catalogue, taken: Row) -> Row:
    """Return what the file states about an object. Several different values make a list."""
    values_by_column: dict[str, list[Any]] = {}
    for column, value in _stated_values(entity, catalogue):
        if column in taken:
            column = f"railml:{column}"
        values_by_column.setdefault(column, []).append(value)
    row: Row = {}
    for column, values in values_by_column.items():
        distinct = list(dict.fromkeys(values))
        row[column] = distinct if len(distinct) > 1 else distinct[0]
    return row


def _stated_values(
    entity: Entity, catalogue: Catalogue, prefix: str = ""
) -> Iterator[tuple[str, Any]]:
    """Yield each plain value with its column. That of a nested object is a path with dots."""
    for key, value in entity.facts:
        if key == LABEL:
            continue
        column = prefix + ("description" if key == COMMENT else key.lstrip("@"))
        if not isinstance(value, Entity):
            yield column, _cell_value(value)
        # A nested object that has an id is held as a reference, under a key that is its kind.
        nested = catalogue.entities.get(value.target) if isinstance(value, Reference) else value
        if not isinstance(nested, Entity) or nested.kind != key or nested.locations:
            continue
        if prefix.count(".") < _MAX_NESTING:
            if not nested.facts and not nested.name:
                yield column, True  # An empty element, such as <isSpeedSignal/>, is a flag.
            yield from _stated_values(nested, catalogue, column + ".")


def _cell_value(value: Value) -> object:
    if isinstance(value, Reference):
        return value.target
    if isinstance(value, Text | TemporalValue):
        return value.text
    return value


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
)
"""The columns of a railML type that come before its attributes, which are in alphabetical order."""


def table(name: str, index: RailwayIndex, findings: Sequence[Finding]) -> Table:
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
    kinds = [kind for kind in catalogue.kinds if kind.lower() == str(name).lower()]
    if not kinds:
        # The kinds of extensions are IRIs, which are too long to suggest.
        railml_kinds = sorted(kind for kind in catalogue.kinds if ":" not in kind)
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
    owners = places.catalogue.owners
    for name, location in sorted(railway.locations.items()):
        row: Row = {"id": name, "entity": owners.get(name), "kind": location.kind}
        for piece in location.pieces:
            yield row | piece_columns(piece, railway)
        if not location.pieces:
            yield row | {"element": element_without_position(location, railway)}
