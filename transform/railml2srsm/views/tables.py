"""The network as rows and columns."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import astuple, fields
from typing import TYPE_CHECKING, Any

from msgspec import structs

from railml2srsm.errors import Error, UsageError
from railml2srsm.findings import Finding
from railml2srsm.model.elements import Level
from railml2srsm.model.entities import COMMENT, LABEL, Entity, Link, Moment, Text
from railml2srsm.model.locations import Location, Piece
from railml2srsm.topology.railway import Railway

if TYPE_CHECKING:
    import pandas as pd

Row = dict[str, Any]

_PLACE = ["element", "begin", "end", "begin_metres", "end_metres", "direction", "side"]
_COLUMNS = {
    "elements": ["id", "name", "level", "length", "parts"],
    "composites": ["id", "name", "level", "length", "ports", "parts"],
    "ports": ["id", "element", "connected_with", "navigable_to"],
    "locations": ["id", "entity", "kind", *_PLACE],
}


def frame(columns: Sequence[str] | None, rows: Iterable[Any]) -> "pd.DataFrame":
    """Return a DataFrame, or say what to install."""
    require_pandas()
    import pandas as pd

    return pd.DataFrame(list(rows), columns=None if columns is None else list(columns))


def require_pandas() -> None:
    """Say what to install if pandas is missing."""
    try:
        import pandas  # noqa: F401
    except ImportError as error:
        advice = 'install railml2srsm[notebook]: pip install ".[notebook]" in its folder'
        raise Error(f"tables and queries need pandas; {advice}") from error


def table(name: str, railway: Railway, findings: Sequence[Finding]) -> "pd.DataFrame":
    """Return one of the fixed tables, or the table of a railML type."""
    if name == "findings":
        columns = [field.name for field in fields(Finding)][:5]
        return frame(columns, (astuple(finding)[:5] for finding in findings))
    makers = {
        "elements": _elements,
        "composites": _composites,
        "ports": _ports,
        "locations": _locations,
    }
    if name in makers:
        return frame(_COLUMNS[name], makers[name](railway))
    records = [*railway.entities, *(e.record for e in railway.originals.values() if e.record)]
    everything = [nested for entity in records for nested in entity.walk() if nested.name]
    entities = [entity for entity in everything if entity.kind.lower() == name.lower()]
    if not entities:
        kinds = sorted({entity.kind for entity in everything if ":" not in entity.kind})
        raise UsageError(
            f"there is no table {name!r}; try {', '.join([*makers, 'findings', *kinds])}"
        )
    return frame(None, (_entity(entity, railway) for entity in entities))


def _elements(railway: Railway) -> Iterator[Row]:
    parts: dict[str, list[str]] = {}
    for name, part in railway.parts.items():
        parts.setdefault(part.whole, []).append(name)
    for element in railway.micro_elements():
        yield {
            "id": element.name,
            "name": element.record and element.record.label(),
            "level": str(element.level),
            "length": element.length,
            "parts": parts.get(element.name, []),
        }


def _composites(railway: Railway) -> Iterator[Row]:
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


def _ports(railway: Railway) -> Iterator[Row]:
    layout, names = railway.layout, railway.port_names
    for element in railway.micro_elements():
        for port in layout.ports(element.name):
            yield {
                "id": names[port],
                "element": element.name,
                "connected_with": [names[other] for other in layout.neighbours(port)],
                "navigable_to": [names[other] for other in layout.successors(port)],
            }


def _locations(railway: Railway) -> Iterator[Row]:
    """Yield one row per piece, and one for a location that has none."""
    owners = {
        name: nested.name or entity.name
        for entity in railway.entities
        for nested in entity.walk()
        for name in nested.locations
    }
    for name, location in sorted(railway.locations.items()):
        row = {"id": name, "entity": owners.get(name), "kind": location.kind}
        places = [_place(piece, railway) for piece in location.pieces]
        yield from (row | place for place in places or [{"element": _on(location, railway)}])


def _place(piece: Piece, railway: Railway) -> Row:
    length = railway.layout.elements[piece.element].length
    bounds = (piece.begin, piece.end)
    offset = piece.begin_offset or piece.end_offset
    values = [
        piece.element,
        *(round(float(at), 12) for at in bounds),
        *(None if length is None else round(at * length, 6) for at in bounds),
        piece.direction,
        offset.side if offset else None,
    ]
    return dict(zip(_PLACE, values, strict=True))


def _on(location: Location, railway: Railway) -> str | None:
    name = next(iter(location.on), None)
    return railway.parts[name].whole if name in railway.parts else name


def _entity(entity: Entity, railway: Railway) -> Row:
    """Return one row: the entity's first spot, and its plain facts."""
    row: Row = {"id": entity.name, "name": entity.label()}
    locations = [railway.locations[name] for name in entity.locations]
    if spot := next((location for location in locations if location.kind == "spot"), None):
        place = _place(spot.pieces[0], railway) if spot.pieces else {"element": _on(spot, railway)}
        row |= {
            "element": place["element"],
            "coordinate": place.get("begin"),
            "metres": place.get("begin_metres"),
            "direction": place.get("direction"),
            "side": place.get("side"),
            "mileage": spot.mileage[0].begin if spot.mileage else None,
        }
    elif pieces := [piece for location in locations for piece in location.pieces]:
        row["elements"] = list(dict.fromkeys(piece.element for piece in pieces))
    facts: dict[str, list[Any]] = {}
    for key, value in entity.facts:
        if key != LABEL and not isinstance(value, Entity):
            plain = structs.astuple(value)[0] if isinstance(value, Text | Link | Moment) else value
            column = "description" if key == COMMENT else key.lstrip("@")
            facts.setdefault(f"railml:{column}" if column in row else column, []).append(plain)
    return row | {key: values if values[1:] else values[0] for key, values in facts.items()}
