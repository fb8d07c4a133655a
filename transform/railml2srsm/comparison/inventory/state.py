"""One state of a railway as `diff` sees it: its tracks, and its objects in metres.

Each object that is compared becomes an `InventoryItem`. There are two lists of them:

- The *items* are paired one to one, as signals are.
- The *track descriptions* are railML 2's tracks and railML 3's micro elements. Where a file cuts
  those is no change, so each is compared with all those of the other state that overlap it.

Between railML 2 and railML 3, only the kinds of object that both have count, and only by their
label and their place.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator
from functools import cached_property

from railml2srsm.comparison.inventory.children import Children, plain_kind
from railml2srsm.comparison.inventory.exclusions import EXCLUDED_KINDS
from railml2srsm.comparison.inventory.item_places import ItemPlaces
from railml2srsm.comparison.inventory.items import InventoryItem, ObjectKey, Stretch
from railml2srsm.comparison.inventory.landmarks import Landmarks
from railml2srsm.comparison.inventory.scope import Scope
from railml2srsm.comparison.inventory.statements import Statements, facts_of, references_of
from railml2srsm.comparison.inventory.switch_courses import without_courses
from railml2srsm.comparison.inventory.tracks import Tracks
from railml2srsm.model.directions import turn_entity
from railml2srsm.model.elements import Level
from railml2srsm.model.entities import LABEL, Entity, Text
from railml2srsm.model.kinds import SWITCH, is_railml2_track, railml3_kind
from railml2srsm.model.locations import Location
from railml2srsm.model.names import UUID_SCHEME
from railml2srsm.query.places import Places
from railml2srsm.topology.devices import branch_sides
from railml2srsm.topology.reorientation import gives_direction, locations_of_train_number_fields


class Inventory:
    """The tracks and objects of one state."""

    def __init__(self, tracks: Tracks, scope: Scope) -> None:
        self.tracks = tracks
        self.scope = scope
        self.layout = tracks.layout
        self.places = Places(tracks.railway)
        self.landmarks = Landmarks(tracks, self.places)
        self.branch_sides = branch_sides(tracks.railway.devices.values())
        self.children = Children(tracks.railway.objects, scope.embedded_kinds)
        self.item_places = ItemPlaces(tracks, self.places)
        self._statements = Statements(tracks.railway, self.children, self.item_places)

        self.items: list[InventoryItem] = []
        self.track_descriptions: list[InventoryItem] = []
        self.by_name: dict[str, InventoryItem] = {}
        """Both of those, as far as they have an id."""
        for entity in filter(self._is_compared, tracks.railway.objects.values()):
            self._add_object(entity)
        self._link_items()
        self.items_on: dict[object, list[tuple[InventoryItem, Stretch]]] = defaultdict(list)
        """For each track, the stretches on it, each with its object."""
        for item in self.items:
            for stretch in item.stretches:
                self.items_on[stretch.track].append((item, stretch))

    def length(self, track: str) -> float:
        """Return the metres of a track, or what stands in for them."""
        return self.tracks.length(track)

    def id_of(self, name: str) -> str:
        """Return the id that an object or an element has in its own file."""
        if ":" not in name:
            return name
        return self.places.catalogue.id_without_source(name)

    def is_track_description(self, entity: Entity) -> bool:
        """Return whether an object is a track of railML 2 or an element of the micro level."""
        if entity.kind == "netElement":
            return self.item_places.is_track(entity.name or "")
        return is_railml2_track(entity, self.tracks.railway.objects)

    def _is_compared(self, entity: Entity) -> bool:
        if self.scope.across_versions:
            is_half_of_a_slip = entity.first("type", str) == "switchCrossingPart"
            return railml3_kind(entity.kind) is not None and not is_half_of_a_slip
        elements = self.tracks.railway.original_elements
        if entity.kind == "netElement":
            element = elements.get(entity.name or "")
            return element is not None and element.level in self.scope.levels
        if entity.kind == "netRelation":
            # Those of the micro level are compared as passages.
            names = [*entity.targets("elementA"), *entity.targets("elementB")]
            levels = {elements[name].level for name in names if name in elements}
            return bool(levels - {Level.MICRO}) and levels.issubset(self.scope.levels)
        return entity.kind not in EXCLUDED_KINDS and entity.name not in self.children.embedded

    def _add_object(self, entity: Entity) -> None:
        name = entity.name or ""
        item = self._make_item(entity, name, self.children.owners.get(name, []))
        self.by_name[name] = item
        if self.is_track_description(entity):
            self.track_descriptions.append(item)
        else:
            self.items.append(item)
        if not self.scope.across_versions:
            for child in _located_children(entity):
                self.items.append(self._make_item(child, name, [entity]))

    def _make_item(self, entity: Entity, name: str, owners: list[Entity]) -> InventoryItem:
        junction_ends = self.item_places.junction_ends(entity)
        label = entity.label()
        if self.scope.across_versions:
            statement = Entity(None, entity.kind, ((LABEL, Text(label)),) if label else ())
        else:
            statement = self._statements.of(entity, owners)
        facts = facts_of(without_courses(statement))
        item = InventoryItem(
            name=name,
            kind=self._compared_kind(entity, is_junction=bool(junction_ends)),
            entity=entity,
            label=label,
            keys=self._keys(entity),
            statement=statement,
            turned_statement=statement,
            facts=facts,
            turned_facts=facts,
            references=list(references_of(statement)),
            stretches=junction_ends
            or self.item_places.stretches(entity, only_main_place=self.scope.across_versions),
            is_junction=bool(junction_ends),
            change_bounds=self.item_places.change_bounds(entity),
        )
        self._add_turned_statement(item)
        return item

    def _add_turned_statement(self, item: InventoryItem) -> None:
        """A child without a location turns with its owner, as it does in joining."""
        locations = self._locations_that_turn(item.entity)
        if not locations:
            return
        turned = turn_entity(item.statement, undirected=not gives_direction(locations))
        if turned != item.statement:
            item.turned_statement = turned
            item.turned_facts = facts_of(without_courses(turned))
            item.frame = self.item_places.frame(locations)

    def _locations_that_turn(self, entity: Entity) -> list[Location]:
        names = self.children.host(entity).locations
        if entity.kind == "trainNumberField":
            names = self._borrowed_locations.get(entity.name or "", names)
        return [self.tracks.railway.locations[name] for name in names]

    @cached_property
    def _borrowed_locations(self) -> dict[str, tuple[str, ...]]:
        return dict(locations_of_train_number_fields(self.tracks.railway.entities))

    def _compared_kind(self, entity: Entity, *, is_junction: bool) -> str:
        if not self.scope.across_versions:
            return plain_kind(entity.kind)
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

    def _link_items(self) -> None:
        """A reference to a track description is no link, since those are not paired."""
        descriptions: Collection[InventoryItem] = set(self.track_descriptions)
        for item in self.items:
            for key, name in item.references:
                target = self.by_name.get(self.children.outermost_owner(name))
                if target is not None and target not in descriptions:
                    item.links.append((key, target))
                    target.backlinks.append((key, item))


def _located_children(entity: Entity) -> Iterator[Entity]:
    """Yield the children without an id that have a place of their own, at any depth."""
    for _, value in entity.facts:
        if type(value) is Entity:
            if value.locations:
                yield value
            yield from _located_children(value)
