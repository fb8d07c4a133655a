"""Makes the table row of a railML object, and the columns that say where a piece of it lies.

A row has three groups of columns. Where two have the same column, the later one counts:

1. Its id and name, and the place of its spot or the elements that it covers.
2. What is derived from that: mileage, longitude and latitude, station, begin, end, length,
   and which way it faces.
3. What the file states about it. If group 1 has the column, this one gets the prefix `railml:`.
"""

from math import fsum
from typing import Any

from railml2srsm.model.entities import COMMENT, LABEL, Entity, Reference, TemporalValue, Text, Value
from railml2srsm.model.kinds import SIGNAL
from railml2srsm.model.locations import Location, Piece
from railml2srsm.model.precision import MICROMETRE_DIGITS, round_as_stored
from railml2srsm.query.catalogue import Catalogue
from railml2srsm.query.mileage_index import stated_mileage
from railml2srsm.query.places import Places
from railml2srsm.query.railway_index import RailwayIndex
from railml2srsm.topology.railway import Railway
from railml2srsm.views import facing

Row = dict[str, Any]
"""The cells of a table row, by column."""

STATED_PREFIX = "railml:"
"""Goes before the name of an attribute where one of our own columns has that name."""

_MAX_NESTING = 2
"""How many levels of nested objects get columns, such as `signalConstruction.type`."""


def entity_row(entity: Entity, index: RailwayIndex) -> Row:
    """Return the row of an object: where it is, and what the file states about it."""
    derived, stated = derived_and_stated(entity, index)
    return derived | stated


def derived_and_stated(entity: Entity, index: RailwayIndex) -> tuple[Row, Row]:
    """Return the row of an object in two: the groups 1 and 2, and the group 3."""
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
        row["mileage_direction"] = None  # Every table of signals has this column.
    if entity.holds_on:
        # A change point extends over the stretch on which its value holds.
        extent = list(index.railway.locations[entity.holds_on].pieces)
    if entity.locations or places.stated_lonlat(name):
        row |= _position_columns(name, spot, index)
        if extent:
            row |= _end_columns(entity, extent, row["mileage_system"], places)
            row["length"] = _total_length(extent, index.railway)
    if spot and spot.pieces and spot.pieces[0].direction:
        row |= _facing_columns(spot.pieces[0], row, places)
    elif not spot and any(piece.direction for piece in extent):
        system = row.get("mileage_system")
        row["direction"] = facing.stretch_direction(extent)
        row["mileage_direction"] = facing.stretch_mileage_direction(extent, system, places)
    return row, stated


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
        "begin_metres": None if length is None else round(begin * length, MICROMETRE_DIGITS),
        "end_metres": None if length is None else round(end * length, MICROMETRE_DIGITS),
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
    position = places.position_of(name) if places.main_pieces(name) else None
    stated = stated_mileage(spot) if spot else {}
    mileage = (position.mileage if position else {}) | stated
    system = places.mileage.main_system(stated or mileage)
    point = position.lonlat if position else places.stated_lonlat(name)
    station_id = index.stations.station_of(name)
    station = places.catalogue.objects.get(station_id or "")
    return {
        "mileage": mileage.get(system or ""),
        "mileage_system": system,
        "longitude": point[0] if point else None,
        "latitude": point[1] if point else None,
        "station": station_id,
        "station_name": station.label() if station else None,
    }


def _facing_columns(spot: Piece, row: Row, places: Places) -> Row:
    """Return which way a directed spot faces. Only one on the map has a bearing."""
    along_mileage = facing.mileage_direction(spot, row["mileage_system"], row["mileage"], places)
    columns: Row = {"mileage_direction": along_mileage}
    bearing = facing.bearing(spot, places)
    if bearing is not None:
        columns["bearing"] = bearing
    return columns


def _end_columns(entity: Entity, extent: list[Piece], system: str | None, places: Places) -> Row:
    """Return where an object begins and ends, unless its pieces are in no order."""
    locations = places.locations(entity.name or "")
    extent_kinds = [location.kind for location in locations if location.kind != "spot"]
    is_path = bool(entity.holds_on) or extent_kinds == ["linear"]
    if not is_path and len(extent) > 1:
        return {}
    first, last = extent[0], extent[-1]
    return {
        "begin": places.metres_from_port_0(first.element, first.begin),
        "begin_element": first.element,
        "begin_mileage": places.mileage.measures_at_begin(first).get(system or ""),
        "end": places.metres_from_port_0(last.element, last.end),
        "end_element": last.element,
        "end_mileage": places.mileage.measures_at_end(last).get(system or ""),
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
    return round(fsum(lengths), MICROMETRE_DIGITS)


def _stated_columns(entity: Entity, catalogue: Catalogue, taken: Row) -> Row:
    """Return what the file states about an object, under names that are not `taken`."""
    return {
        STATED_PREFIX + column if column in taken else column: cell
        for column, cell in _stated_cells(entity, catalogue).items()
    }


def _stated_cells(entity: Entity, catalogue: Catalogue, prefix: str = "") -> Row:
    """Return the values of an object by column. That of a nested object is a path with dots."""
    values_by_column: dict[str, list[Any]] = {}
    children_by_column: dict[str, list[Row]] = {}
    for key, value in entity.facts:
        if key == LABEL:
            continue
        column = prefix + ("description" if key == COMMENT else key.lstrip("@"))
        # A nested object that has an id is held as a reference, under a key that is its kind.
        child = catalogue.objects.get(value.target) if isinstance(value, Reference) else value
        if isinstance(child, Entity) and child.kind == key:
            cells = _child_cells(child, catalogue, prefix, column)
            children_by_column.setdefault(column, []).append(cells)
        elif not isinstance(value, Entity):
            values_by_column.setdefault(column, []).append(_cell_value(value))

    row: Row = {}
    for children in children_by_column.values():
        row |= _aligned(children)
    for column, values in values_by_column.items():
        cells_in_column = list(dict.fromkeys(values))
        if column in row:  # Children have the name of an attribute. They keep their places.
            of_children = row[column] if isinstance(row[column], list) else [row[column]]
            cells_in_column = of_children + cells_in_column
        row[column] = cells_in_column if len(cells_in_column) > 1 else cells_in_column[0]
    return row


def _child_cells(child: Entity, catalogue: Catalogue, prefix: str, column: str) -> Row:
    """Return the id of a nested object and, unless it has a place of its own, what it states."""
    cells: Row = {column: child.name} if child.name else {}
    if child.locations or prefix.count(".") >= _MAX_NESTING:
        return cells
    if not child.facts and not child.name:
        return {column: True}  # An empty element, such as <isSpeedSignal/>, is a flag.
    return cells | _stated_cells(child, catalogue, column + ".")


def _aligned(children: list[Row]) -> Row:
    """Return the cells of siblings. Several make lists, in which each has the same place."""
    if len(children) == 1:
        return children[0]
    columns = dict.fromkeys(column for child in children for column in child)
    return {column: [child.get(column) for child in children] for column in columns}


def _cell_value(value: Value) -> object:
    if isinstance(value, Reference):
        return value.target
    if isinstance(value, Text | TemporalValue):
        return value.text
    return value
