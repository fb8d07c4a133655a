"""Makes the table row of a railML object, and the columns that say where a piece of it lies.

A row has three groups of columns. Where two have the same column, the later one counts:

1. Its id and name, and the place of its spot or the elements that it covers.
2. What is derived from that: mileage, longitude and latitude, station, begin, end and length.
3. What the file states about it. If group 1 has the column, this one gets the prefix `railml:`.
"""

from collections.abc import Iterator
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

Row = dict[str, Any]
"""The cells of a table row, by column."""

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
    if entity.locations or places.stated_lonlat(name):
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
        "begin_mileage": places.mileage.measures_at(first.element, first.begin).get(system or ""),
        "end": places.metres_from_port_0(last.element, last.end),
        "end_element": last.element,
        "end_mileage": places.mileage.measures_at(last.element, last.end).get(system or ""),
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
        nested = catalogue.objects.get(value.target) if isinstance(value, Reference) else value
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
