"""One state of a railway as `diff` sees it: its joined tracks, and its objects in metres.

Each entity becomes an `InventoryItem`, which holds only what counts as a change:

1. Entities that only say how the railway is written down, such as relations, are left out.
2. An object's locations become stretches, in metres from port 0 of a joined element. A switch or
   a crossing is at all the ends that meet at its junction.
3. Its attributes and those of its children are flattened, each under a path such as
   `connection.maxSpeed`. The plain values are its facts, and the others its references. What
   depends on how a track is written is left out.

Between railML 2 and railML 3, only the kinds of object that both have count, without their facts.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, NamedTuple

from msgspec.structs import replace

from railml2srsm.model.directions import RelativeTo, relative_to, turn_entity
from railml2srsm.model.entities import COMMENT, LABEL, Entity, Reference, TemporalValue, Text
from railml2srsm.model.kinds import GRADIENT, RADIUS, SWITCH, VALUE_ATTRIBUTE, railml3_kind
from railml2srsm.model.locations import Piece
from railml2srsm.model.names import UUID_SCHEME
from railml2srsm.model.precision import NOISE_DIGITS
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
# For gradients and curves, the attribute whose sign depends on the direction in which it is seen.
_SIGNED_ATTRIBUTE = {kind: VALUE_ATTRIBUTE[kind] for kind in (*GRADIENT, *RADIUS)}
_NAMING_KEYS = (LABEL, COMMENT, "code", "designator")
# A railML 2 connection is bookkeeping, but these of its attributes describe a switch's branch.
_BRANCH_KEYS = ("maxSpeed", "passable", "branchDist")
# These are stated relative to a railML 2 track, and are compared all the same.
_COMPARED_RAILML_2_KEYS = ("radius", "superelevation", "angle", "trackDist")
# These say where an object is or how it heads. Places are compared as stretches instead.
_PLACING_KEYS = ("netElementRef", "netRelationRef", "absPos", "azimuth", "deltaAzimuth")

ComparableFacts = frozenset[tuple[str, object]]
"""The plain values of an object, each with the path of its attribute."""


class Stretch(NamedTuple):
    """Where an object lies on a track, in metres. For a spot, `low` and `high` are equal."""

    track: Any
    """The name of an element, or the number of a corridor."""
    low: float
    high: float
    direction: str | None
    """None if the object applies to both directions."""
    side: str | None
    value: float | None = None
    """A gradient or radius, as seen along the track."""

    @property
    def directed_values(self) -> tuple[str | None, str | None, float | None]:
        """The direction, the side and the value: all that turns with the track."""
        return self.direction, self.side, self.value


class ObjectKey(NamedTuple):
    """Something that identifies an object across files, as its id does not."""

    scheme: str
    """`uuid`, `designator` or `code`."""
    register: str | None
    """Only a designator has one."""
    entry: str


@dataclass(eq=False)
class InventoryItem:
    """An object, by what it is and where."""

    name: str
    """Its id, as the output has it."""
    kind: str
    """What it is compared as. Across versions, this is railML 3's word."""
    entity: Entity
    label: str | None
    """What people call it, such as `A1`."""
    keys: set[ObjectKey]
    facts: ComparableFacts
    references: set[tuple[str, str]]
    """The names of what it refers to, each after the path of its attribute."""
    stretches: list[Stretch] = field(default_factory=list)
    is_junction: bool = False
    """If so, its stretches are the ends that meet there, any of which is its place."""
    cached_turned_facts: ComparableFacts | None = None


ItemPairs = dict[InventoryItem, InventoryItem]
"""For some objects of the old state, the same objects in the new one."""


class Railml2TrackItems(NamedTuple):
    """A railML 2 track in the two forms in which it is compared, both without references."""

    named: InventoryItem
    unnamed: InventoryItem


class Inventory:
    """The tracks and objects of a fully joined railway.

    `across_versions` says that one state is railML 2 and the other railML 3.
    """

    def __init__(self, places: Places, *, across_versions: bool) -> None:
        self.places = places
        self.across_versions = across_versions
        self.layout = places.railway.layout.micro_level()
        self.branch_sides = branch_sides(places.railway.devices.values())
        self.items: dict[str, InventoryItem] = {}
        self.railml2_tracks: list[Railml2TrackItems] = []
        """These are not among the items, as where railML 2 cuts its tracks is no change."""
        for entity in filter(self._is_compared, places.catalogue.objects.values()):
            if self._is_railml2_track(entity):
                named = self._make_item(_strip_entity(entity, ()))
                unnamed = self._make_item(_strip_entity(entity, _NAMING_KEYS))
                self.railml2_tracks.append(Railml2TrackItems(named, unnamed))
            else:
                self.items[entity.name or ""] = self._make_item(entity)
        self.items_on: dict[object, list[tuple[InventoryItem, Stretch]]] = defaultdict(list)
        """For each element, the stretches on it, each with its object."""
        for item in self.items.values():
            for stretch in item.stretches:
                self.items_on[stretch.track].append((item, stretch))

    def length(self, element: str) -> float:
        """Return the metres of an element, or what stands in for them."""
        length = self.layout.elements[element].length
        return NOMINAL_METRES if length is None else length

    def turned_facts(self, item: InventoryItem) -> ComparableFacts:
        """Return an object's facts as the reversed track would have them."""
        if item.cached_turned_facts is None:
            has_direction = any(
                stretch.direction or stretch.value is not None for stretch in item.stretches
            )
            turned = turn_entity(item.entity, undirected=not has_direction)
            if turned == item.entity:
                item.cached_turned_facts = item.facts
            else:
                item.cached_turned_facts = _plain_values(self._attributes(turned))
        return item.cached_turned_facts

    def _is_compared(self, entity: Entity) -> bool:
        if self.across_versions:
            is_half_of_a_slip = entity.first("type", str) == "switchCrossingPart"
            return railml3_kind(entity.kind) is not None and not is_half_of_a_slip
        return entity.kind not in _BOOKKEEPING

    def _is_railml2_track(self, entity: Entity) -> bool:
        """railML 3 has a `track` too, but without a `trackBegin` of that kind."""
        if entity.kind != "track":
            return False
        begins = self.places.catalogue.children(entity, "trackBegin")
        return any(begin.kind == "trackBegin" for begin in begins)

    def _make_item(self, entity: Entity) -> InventoryItem:
        name = entity.name or ""
        junction_ends = self.places.junction_spots(name)
        attributes = list(self._attributes(entity))
        return InventoryItem(
            name=name,
            kind=self._compared_kind(entity, is_junction=bool(junction_ends)),
            entity=entity,
            label=entity.label(),
            keys=self._keys(entity),
            facts=_plain_values(attributes),
            references={
                (path, value.target) for path, value in attributes if isinstance(value, Reference)
            },
            stretches=[
                self._make_stretch(piece, entity)
                for piece in self._pieces(entity, junction_ends)
                if piece.element in self.layout.elements
            ],
            is_junction=bool(junction_ends),
        )

    def _compared_kind(self, entity: Entity, *, is_junction: bool) -> str:
        if not self.across_versions:
            return entity.kind
        if is_junction:
            return SWITCH.railml3  # A slip is a switch in railML 3, and a crossing in railML 2.
        return railml3_kind(entity.kind) or entity.kind

    def _keys(self, entity: Entity) -> set[ObjectKey]:
        keys = {ObjectKey("code", "", code) for code in entity.values_of("code", str)}
        for designator in self.places.catalogue.children(entity, "designator"):
            if entry := designator.first("entry", str):
                keys.add(ObjectKey("designator", designator.first("register", str), entry))
        if entity.name and UUID_SCHEME in entity.name:
            _, _, uuid = entity.name.partition(UUID_SCHEME)
            keys.add(ObjectKey("uuid", "", uuid))
        return keys

    def _pieces(self, entity: Entity, junction_ends: list[Piece]) -> Iterable[Piece]:
        """Return where an object lies. A change point lies where its value holds."""
        name = entity.name or ""
        if entity.holds_on:
            return self.places.railway.locations[entity.holds_on].pieces
        if junction_ends:
            return junction_ends
        if self.across_versions:
            return self.places.main_pieces(name)  # Only its spots, if it has any.
        return [piece for location in self.places.locations(name) for piece in location.pieces]

    def _make_stretch(self, piece: Piece, entity: Entity) -> Stretch:
        length = self.length(piece.element)
        low, high = sorted((piece.begin * length, piece.end * length))
        direction = None if piece.direction == "both" else piece.direction
        offset = piece.begin_offset or piece.end_offset
        side = offset.side if offset else None
        value = _signed_value(entity, piece) if low < high else None
        return Stretch(piece.element, low, high, direction, side, value)

    def _attributes(self, entity: Entity, path: str = "") -> Iterator[tuple[str, object]]:
        """Yield the values that are compared, those of nested children too, each with its path."""
        if self.across_versions:
            return
        for connection in self.places.catalogue.children(entity, "connection"):
            for key, value in connection.facts:
                if key in _BRANCH_KEYS:
                    yield f"connection.{key}", value
        for key, value in entity.facts:
            if _is_ignored(entity.kind, key):
                continue
            if key == _SIGNED_ATTRIBUTE.get(entity.kind) and self._has_extent(entity):
                continue  # It is compared as the value of the stretches.
            if not isinstance(value, Entity):
                yield path + key.lstrip("@"), value
            elif value.facts:
                yield from self._attributes(value, f"{path}{key}.")
            else:
                yield path + key, True  # All that an empty child says is that it is there.

    def _has_extent(self, entity: Entity) -> bool:
        """Return whether an object covers some track, and is not only at spots."""
        if entity.holds_on:
            return True
        locations = self.places.railway.locations
        return any(locations[name].kind != "spot" for name in entity.locations)


def _signed_value(entity: Entity, piece: Piece) -> float | None:
    """Return an object's gradient or radius, as it is seen from port 0 of a piece's element.

    A gradient that changes is taken at its middle, which is the same place from either end.
    """
    value = entity.first(_SIGNED_ATTRIBUTE.get(entity.kind, ""), float)
    if value is None:
        return None
    value += (entity.first("deltaGradient", float) or 0) / 2
    runs_with_element = piece.begin < piece.end
    # `-value` would turn 0.0 into -0.0.
    return round(value if runs_with_element else 0.0 - value, NOISE_DIGITS)


@lru_cache(maxsize=4096)  # This is asked for every attribute of every object.
def _is_ignored(kind: str, key: str) -> bool:
    """Return whether an attribute is no fact. The label is none, as it is compared by itself."""
    if relative_to(kind, key) is RelativeTo.SOURCE and key not in _COMPARED_RAILML_2_KEYS:
        return True
    return key in _PLACING_KEYS or key in _BOOKKEEPING or key == LABEL


def _plain_values(attributes: Iterable[tuple[str, object]]) -> ComparableFacts:
    """Return the attributes that are no references, with texts and times as plain strings."""
    return frozenset(
        (path, value.text.strip() if isinstance(value, Text | TemporalValue) else value)
        for path, value in attributes
        if not isinstance(value, Reference)
    )


def _strip_entity(entity: Entity, dropped_keys: tuple[str, ...]) -> Entity:
    """Return an entity without some keys, and without its references."""
    facts = tuple(
        (key, value)
        for key, value in entity.facts
        if key not in dropped_keys and not isinstance(value, Reference)
    )
    return replace(entity, facts=facts)
