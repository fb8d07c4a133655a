"""One state of a railway as `diff` sees it: its tracks joined, and its objects in metres."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, NamedTuple

from msgspec.structs import replace

from railml2srsm.model.directions import RelativeTo, relative_to, turn_entity
from railml2srsm.model.entities import COMMENT, LABEL, Entity, Reference, TemporalValue, Text
from railml2srsm.model.kinds import GRADIENT, RADIUS, SWITCH, VALUE_ATTRIBUTE, in_railml3
from railml2srsm.model.locations import Piece
from railml2srsm.model.names import UUID_SCHEME
from railml2srsm.query.places import Places
from railml2srsm.topology.devices import branch_sides

NOMINAL_METRES = 1000.0
"""Stands in for a length that is not known."""

# How a railway is written down, as opposed to what it is.
_BOOKKEEPING = frozenset(
    """netElement netRelation netTravelPath netConnectorRelation network level infrastructure common
    interlocking intrinsicCoordinate associatedPositioningSystem elementCollectionOrdered
    elementCollectionUnordered linearPositioningSystem geometricPositioningSystem anchor
    screenPositioningSystem visualization infrastructureVisualization usesSymbol trackBegin trackEnd
    connection geoMapping assetsForIL assetsForInterlocking""".split()  # noqa: SIM905
)
_SIGNS = {kind: VALUE_ATTRIBUTE[kind] for kind in (*GRADIENT, *RADIUS)}
_NAMING = (LABEL, COMMENT, "code", "designator")
_OF_A_BRANCH = ("maxSpeed", "passable", "branchDist")
_UNSIGNED = ("radius", "superelevation", "angle", "trackDist")
_PLACING = ("netElementRef", "netRelationRef", "absPos", "azimuth", "deltaAzimuth")

ComparableFacts = frozenset[tuple[str, object]]


class Stretch(NamedTuple):
    """Where an object lies on a track, in metres. A spot has no length."""

    track: Any
    """The name of an element, or the number of a corridor."""
    low: float
    high: float
    direction: str | None
    side: str | None
    value: float | None = None
    """A gradient or radius, as seen along the track."""


@dataclass(eq=False)
class InventoryItem:
    """An object, by what it is and where."""

    name: str
    kind: str
    entity: Entity
    label: str | None
    keys: set[tuple[str | None, ...]]
    facts: ComparableFacts
    references: set[tuple[str, str]]
    stretches: list[Stretch] = field(default_factory=list)
    is_junction: bool = False
    """If so, its stretches are the ends that meet there, any of which is its place."""
    turned: ComparableFacts | None = None


class Inventory:
    """Of a fully joined railway. `across_versions` keeps what railML 2 and 3 say alike."""

    def __init__(self, places: Places, *, across_versions: bool) -> None:
        self.places, self.across_versions, railway = places, across_versions, places.railway
        self.layout = railway.layout.micro()
        self.branch_sides = branch_sides(railway.devices.values())
        entities = [e for e in places.catalogue.entities.values() if self._counts(e)]
        self.items = {e.name or "": self._item(e) for e in entities if not self._is_cut(e)}
        self.railml2_tracks = [
            (self._item(_without(e, ())), self._item(_without(e, _NAMING)))
            for e in entities
            if self._is_cut(e)
        ]
        """The tracks of railML 2, with and without their names."""
        self.items_on: dict[object, list[tuple[InventoryItem, Stretch]]] = defaultdict(list)
        for item in self.items.values():
            for stretch in item.stretches:
                self.items_on[stretch.track].append((item, stretch))

    def length(self, element: str) -> float:
        """Return the metres of an element, or what stands in for them."""
        length = self.layout.elements[element].length
        return NOMINAL_METRES if length is None else length

    def _counts(self, entity: Entity) -> bool:
        if self.across_versions:
            is_half = entity.first("type", str) == "switchCrossingPart"
            return in_railml3(entity.kind) is not None and not is_half
        return entity.kind not in _BOOKKEEPING

    def _is_cut(self, entity: Entity) -> bool:
        """Where railML 2 cuts its tracks is only a way of writing."""
        catalogue = self.places.catalogue
        ends = catalogue.children(entity, "trackBegin") if entity.kind == "track" else []
        return any(end.kind == "trackBegin" for end in ends)

    def _item(self, entity: Entity) -> InventoryItem:
        name, places = entity.name or "", self.places
        keys: set[tuple[str | None, ...]] = {
            ("designator", own.first("register", str), entry)
            for own in places.catalogue.children(entity, "designator")
            if (entry := own.first("entry", str))
        }
        keys |= {("code", "", code) for code in entity.every("code", str)}
        if UUID_SCHEME in name:
            keys.add(("uuid", "", name.partition(UUID_SCHEME)[2]))
        kind = (in_railml3(entity.kind) if self.across_versions else None) or entity.kind
        pieces = junction = places.junction_of(name)
        if self.across_versions and junction:
            kind = SWITCH.railml3  # A slip is a switch in railML 3, and a crossing in railML 2.
        if entity.holds_on:
            pieces = list(places.railway.locations[entity.holds_on].pieces)
        elif not junction:
            pieces = [piece for own in places.locations(name) for piece in own.pieces]
            pieces = places.pieces(name) if self.across_versions else pieces
        values = list(self._values(entity))
        links = {(path, value.target) for path, value in values if isinstance(value, Reference)}
        stretches = [own for piece in pieces if (own := self._stretch(piece, entity))]
        facts = _facts(values)
        return InventoryItem(
            name, kind, entity, entity.label(), keys, facts, links, stretches, bool(junction)
        )

    def _stretch(self, piece: Piece, entity: Entity) -> Stretch | None:
        if piece.element not in self.layout.elements:
            return None
        low, high = sorted(at * self.length(piece.element) for at in (piece.begin, piece.end))
        offset, value = piece.begin_offset or piece.end_offset, None
        if low < high and (value := entity.first(_SIGNS.get(entity.kind, ""), float)) is not None:
            value += (entity.first("deltaGradient", float) or 0) / 2
            value = round(value if piece.begin < piece.end else 0.0 - value, 9)
        direction = None if piece.direction == "both" else piece.direction
        return Stretch(piece.element, low, high, direction, offset.side if offset else None, value)

    def turned_facts(self, item: InventoryItem) -> ComparableFacts:
        """Return an object's facts as the reversed track would have them."""
        aimless = not any(own.direction or own.value is not None for own in item.stretches)
        if item.turned is None:
            other = turn_entity(item.entity, aimless=aimless)
            item.turned = item.facts if other == item.entity else _facts(self._values(other))
        return item.turned

    def _values(self, entity: Entity, path: str = "") -> Iterator[tuple[str, object]]:
        if self.across_versions:
            return
        for connection in self.places.catalogue.children(entity, "connection"):
            yield from ((f"connection.{k}", v) for k, v in connection.facts if k in _OF_A_BRANCH)
        for key, value in entity.facts:
            if _is_ignored(entity.kind, key) or (
                key == _SIGNS.get(entity.kind) and self._is_stretch(entity)
            ):
                continue
            if not isinstance(value, Entity):
                yield path + key.lstrip("@"), value
            else:
                yield from (
                    self._values(value, f"{path}{key}.") if value.facts else [(path + key, True)]
                )

    def _is_stretch(self, entity: Entity) -> bool:
        locations = self.places.railway.locations
        return bool(entity.holds_on) or any(locations[n].kind != "spot" for n in entity.locations)


@lru_cache(maxsize=4096)
def _is_ignored(kind: str, key: str) -> bool:
    is_written_so = relative_to(kind, key) is RelativeTo.SOURCE and key not in _UNSIGNED
    return is_written_so or key in _PLACING or key in _BOOKKEEPING or key == LABEL


def _facts(values: Iterable[tuple[str, object]]) -> ComparableFacts:
    """Return the plain values, each under its path."""
    return frozenset(
        (path, value.text.strip() if isinstance(value, Text | TemporalValue) else value)
        for path, value in values
        if not isinstance(value, Reference)
    )


def _without(entity: Entity, keys: tuple[str, ...]) -> Entity:
    """Return an entity without some keys, and without its links."""
    facts = (f for f in entity.facts if f[0] not in keys and not isinstance(f[1], Reference))
    return replace(entity, facts=tuple(facts))
