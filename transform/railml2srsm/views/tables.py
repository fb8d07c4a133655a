"""The network as rows and columns."""

from collections.abc import Iterator, Sequence
from dataclasses import astuple, fields
from math import fsum
from typing import Any

from msgspec import structs

from railml2srsm.errors import UsageError
from railml2srsm.findings import Finding
from railml2srsm.model.elements import Level
from railml2srsm.model.entities import COMMENT, LABEL, Entity, Reference, TemporalValue, Text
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

_PLACE = ["element", "begin", "end", "begin_metres", "end_metres", "direction", "side"]
_COLUMNS = {
    "elements": ["id", "name", "level", "length", "parts"],
    "composites": ["id", "name", "level", "length", "ports", "parts"],
    "ports": ["id", "element", "connected_with", "navigable_to"],
    "locations": ["id", "entity", "kind", *_PLACE],
}
_LEADING = (
    *("id", "name", "element", "coordinate", "metres", "direction", "side", "elements", "mileage"),
    *("kind", "mileage_system", "longitude", "latitude", "station", "station_name"),
    *("begin", "begin_element", "begin_mileage", "end", "end_element", "end_mileage", "length"),
)
"""The columns of a railML type that come before its attributes, which are in alphabetical order."""


def table(name: str, index: RailwayIndex, findings: Sequence[Finding]) -> Table:
    """Return one of the fixed tables, or the table of a railML type."""
    if name == "findings":
        columns = [field.name for field in fields(Finding)][:5]
        return Table(columns, [astuple(finding)[:5] for finding in findings])
    makers = {
        "elements": _elements,
        "composites": _composites,
        "ports": _ports,
        "locations": _locations,
    }
    if name in makers:
        columns, rows = _COLUMNS[name], list(makers[name](index.places))
    else:
        catalogue = index.places.catalogue
        kinds = [kind for kind in catalogue.kinds if kind.lower() == str(name).lower()]
        if not kinds:
            known = [*makers, "findings", *sorted(k for k in catalogue.kinds if ":" not in k)]
            raise UsageError(f"there is no table {name!r}; try {', '.join(known)}")
        rows = [row_of(entity, index) for entity in catalogue.of_kind(*kinds)]
        present = {column for row in rows for column in row}
        columns = [own for own in _LEADING if own in present] + sorted(present - set(_LEADING))
    return Table(columns, [[row.get(column) for column in columns] for row in rows])


def _elements(places: Places) -> Iterator[Row]:
    railway = places.railway
    for element in railway.micro_elements():
        yield {
            "id": element.name,
            "name": element.record and element.record.label(),
            "level": str(element.level),
            "length": element.length,
            "parts": [name for name, _ in railway.joined_layout.chains.get(element.name, ())],
        }


def _composites(places: Places) -> Iterator[Row]:
    railway = places.railway
    coarse = [(c.element, len(c.surface)) for c in railway.levels.composites.values()]
    layout = railway.layout
    coarse += [
        (e, len(layout.ports(n))) for n, e in layout.elements.items() if e.level != Level.MICRO
    ]
    for element, ports in coarse:
        yield {
            "id": element.name,
            "name": element.record and element.record.label(),
            "level": str(element.level),
            "length": element.length,
            "ports": ports,
            "parts": list(element.parts),
        }


def _ports(places: Places) -> Iterator[Row]:
    railway = places.railway
    layout, names = railway.layout, railway.port_names
    for element in railway.micro_elements():
        for port in layout.ports(element.name):
            yield {
                "id": names[port],
                "element": element.name,
                "connected_with": [names[other] for other in layout.neighbours(port)],
                "navigable_to": [names[other] for other in layout.successors(port)],
            }


def _locations(places: Places) -> Iterator[Row]:
    """Yield one row per piece, and one for a location that has none."""
    railway, owners = places.railway, places.catalogue.owners
    for name, location in sorted(railway.locations.items()):
        row = {"id": name, "entity": owners.get(name), "kind": location.kind}
        found = [_place(piece, railway) for piece in location.pieces]
        yield from (row | place for place in found or [{"element": _on(location, railway)}])


def _place(piece: Piece, railway: Railway) -> Row:
    length = railway.layout.elements[piece.element].length
    bounds = (piece.begin, piece.end)
    offset = piece.begin_offset or piece.end_offset
    values = [
        piece.element,
        *(round_as_stored(at) for at in bounds),
        *(None if length is None else round(round_as_stored(at) * length, 6) for at in bounds),
        piece.direction,
        offset.side if offset else None,
    ]
    return dict(zip(_PLACE, values, strict=True))


def _on(location: Location, railway: Railway) -> str | None:
    name = next(iter(location.elements_without_position), None)
    return railway.parts[name].joined_element if name in railway.parts else name


def row_of(entity: Entity, index: RailwayIndex) -> Row:
    """Return one row: where the entity is, and its facts."""
    name, places, railway = entity.name or "", index.places, index.railway
    row: Row = {"id": name, "name": entity.label()}
    locations = places.locations(name)
    pieces = places.extent(name) if locations else []
    if spot := next((location for location in locations if location.kind == "spot"), None):
        place = _place(spot.pieces[0], railway) if spot.pieces else {"element": _on(spot, railway)}
        row |= {
            "element": place["element"],
            "coordinate": place.get("begin"),
            "metres": place.get("begin_metres"),
            "direction": place.get("direction"),
            "side": place.get("side"),
            "mileage": None,
        }
    elif pieces:
        row["elements"] = list(dict.fromkeys(piece.element for piece in pieces))
    facts: dict[str, list[Any]] = {}
    for column, value in _facts(entity, places.catalogue):
        facts.setdefault(f"railml:{column}" if column in row else column, []).append(value)
    stated = {
        key: own if (own := list(dict.fromkeys(values)))[1:] else own[0]
        for key, values in facts.items()
    }
    if entity.holds_on:
        pieces = list(railway.locations[entity.holds_on].pieces)
    for column, value in _whereabouts(entity, spot, pieces, index):
        if row.get(column) is None:
            row[column] = value
    return row | stated  # What the file states keeps its column.


def _whereabouts(
    entity: Entity, spot: Location | None, pieces: list[Piece], index: RailwayIndex
) -> Iterator[tuple[str, Any]]:
    name, places, elements = entity.name or "", index.places, index.railway.layout.elements
    if entity.kind in SIGNAL:
        yield "kind", index.signal_kinds.get(name)
    point = places.stated_point(name)
    if not entity.locations and not point:
        return
    position = places.position_of(name) if places.pieces(name) else None
    stated = stated_mileage(spot) if spot else {}
    mileage = (position.mileage if position else {}) | stated
    system = places.mileage.main_system(stated or mileage)
    point = position.lonlat if position else point
    yield from {"mileage": mileage.get(system or ""), "mileage_system": system}.items()
    yield from zip(("longitude", "latitude"), point or (None, None), strict=False)
    station = index.stations.of(name)
    record = places.catalogue.entities.get(station or "")
    yield from {"station": station, "station_name": record and record.label()}.items()
    if not pieces:
        return
    is_path = entity.holds_on or [
        own.kind for own in places.locations(name) if own.kind != "spot"
    ] == ["linear"]
    for bound, piece, at in (
        ("begin", pieces[0], pieces[0].begin),
        ("end", pieces[-1], pieces[-1].end),
    ):
        if is_path or len(pieces) == 1:
            yield bound, places.metres(piece.element, at)
            yield f"{bound}_element", piece.element
            yield f"{bound}_mileage", places.mileage.at(piece.element, at).get(system or "")
    lengths = [
        (abs(round_as_stored(p.end) - round_as_stored(p.begin)), elements[p.element].length)
        for p in pieces
    ]
    is_known = all(length is not None for _, length in lengths)
    yield (
        "length",
        round(fsum(share * (length or 0) for share, length in lengths), 6) if is_known else None,
    )


def _facts(entity: Entity, catalogue: Catalogue, path: str = "") -> Iterator[tuple[str, Any]]:
    """Yield the plain values, and those that are nested two deep under their path."""
    for key, value in entity.facts:
        column = path + ("description" if key == COMMENT else key.lstrip("@"))
        if key == LABEL:
            continue
        if not isinstance(value, Entity):
            yield (
                column,
                structs.astuple(value)[0]
                if isinstance(value, Text | Reference | TemporalValue)
                else value,
            )
        nested = catalogue.entities.get(value.target) if isinstance(value, Reference) else value
        if (
            isinstance(nested, Entity)
            and nested.kind == key
            and not nested.locations
            and path.count(".") < 2
        ):
            yield from [(column, True)] if not nested.facts and not nested.name else ()
            yield from _facts(nested, catalogue, column + ".")
