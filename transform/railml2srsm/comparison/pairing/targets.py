"""Says what a reference leads to, in a form that is equal in both states if that is the same.

| A reference to | is known by |
|---|---|
| An object | The pair that it is in |
| An element of the micro level, or a railML 2 track | What it covers, with the others of its key |
| The same, if it only names the leg of a switch | The corridor that it lies on |
| A relation, or a railML 2 connection | The ends of the corridors that it lies at |
| What is not in the file | Its id |
"""

from collections import defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from functools import cached_property, partial

from railml2srsm.comparison.inventory.item_words import describe_item
from railml2srsm.comparison.inventory.items import InventoryItem, PairNumbers, Stretch
from railml2srsm.comparison.inventory.statements import Whole, as_whole
from railml2srsm.comparison.pairing.overlay import Overlay
from railml2srsm.comparison.pairing.overlay_pair import OverlayPair
from railml2srsm.model.elements import stated_relation
from railml2srsm.model.entities import Entity
from railml2srsm.model.names import id_of
from railml2srsm.topology.layout import Port

_KEYS_OF_LEGS = ("branchLeft", "branchRight", "branchTip")
"""These name the element beside a switch, which is a shorter one once its track is cut."""


@dataclass(frozen=True)
class Target:
    """What a reference leads to."""

    key: Hashable
    words: str = field(compare=False)
    is_in_one_state: bool = field(default=False, compare=False)
    """Whether it leads to something that was removed or added, which is a change of its own."""
    is_missing: bool = field(default=False, compare=False)
    """Whether it leads to an id that the file does not have."""


_ANY_BRANCH = Target("branch", "a way within a track")


class Targets:
    """Resolves the references of both states."""

    def __init__(self, overlays: OverlayPair, pair_numbers: PairNumbers) -> None:
        self._overlays = overlays
        self._pair_numbers = pair_numbers

    def resolve(self, overlay: Overlay, statement: Entity, *, with_branches: bool = True) -> Whole:
        """Return a statement of one state as a whole, with a `Target` for each reference.

        Without `with_branches`, it does not count to which ends of tracks a reference leads.
        """
        return as_whole(statement, partial(self._targets, overlay, with_branches=with_branches))

    def besides_objects(self, overlay: Overlay, item: InventoryItem) -> frozenset[Hashable]:
        """Return the references of an object that lead to tracks, to branches or to nothing."""
        if len(item.references) == len(item.links):
            return frozenset()
        linked = {target.name for _, target in item.links}
        names_by_key = defaultdict(list)
        for key, name in item.references:
            if overlay.inventory.children.outermost_owner(name) not in linked:
                names_by_key[key].append(name)
        return frozenset(
            (key, target)
            for key, names in names_by_key.items()
            for target in self._targets(overlay, key, names, with_branches=True)
        )

    def _targets(
        self, overlay: Overlay, key: str, names: list[str], *, with_branches: bool
    ) -> Iterator[Target]:
        """Yield what the references under one key lead to."""
        state = overlay.inventory
        tracks = {}
        for name in names:
            item = state.by_name.get(name)
            if item and key not in _KEYS_OF_LEGS and state.is_track_description(item.entity):
                tracks[name] = item
            else:
                yield self._target(overlay, name, with_branches=with_branches)
        if tracks:
            yield self._covered_by(overlay, list(tracks.values()))

    def _target(self, overlay: Overlay, name: str, *, with_branches: bool) -> Target:
        state = overlay.inventory
        railway = state.tracks.railway
        if state.item_places.is_track(name):
            return self._track_under(overlay, name)
        entity = railway.objects.get(name)
        if entity and entity.kind in ("netRelation", "connection") and name not in state.by_name:
            return self._branch(overlay, entity) if with_branches else _ANY_BRANCH
        owner = state.places.catalogue.location_owners.get(name) if entity is None else None
        if item := state.by_name.get(state.children.outermost_owner(owner or name)):
            pair = self._pair_numbers.get(item)
            return Target(
                ("object", item if pair is None else pair),
                describe_item(item),
                is_in_one_state=pair is None,
            )
        if entity:  # It is of a kind that is not compared.
            return Target(entity.kind, f"a {entity.kind}")
        missing_id = id_of(state.id_of(name))
        return Target(missing_id, f"the unknown id {missing_id!r}", is_missing=True)

    def _branch(self, overlay: Overlay, entity: Entity) -> Target:
        """One that lies within a corridor has no ends that the other state could share."""
        ports = self._ports_of(overlay, entity)
        ends = frozenset(overlay.ends.get(port) for port in ports)
        if ends <= {None}:
            return _ANY_BRANCH
        names = sorted(overlay.inventory.tracks.name_at_port(port) for port in ports)
        way = "between" if len(names) > 1 else "to"
        return Target(ends, f"the way {way} {' and '.join(names)}")

    def _track_under(self, overlay: Overlay, element: str) -> Target:
        [piece, *_] = overlay.inventory.places.main_pieces(element)
        placement = overlay.placements.get(piece.element)
        if placement is None:
            return Target((overlay, piece.element), f"track {element}", is_in_one_state=True)
        return Target(placement.corridor, f"track {element}")

    def _ports_of(self, overlay: Overlay, entity: Entity) -> list[Port]:
        """Return the ends of tracks that a relation links, or the one that has a connection."""
        state = overlay.inventory
        railway = state.tracks.railway
        if entity.kind == "connection":
            owners = state.children.owners.get(entity.name or "", [])
            ends = [owner.name or "" for owner in owners if owner.kind.startswith("track")]
            spots = [spot for name in ends for spot in state.places.main_pieces(name)]
            ports = [railway.layout.port_at(spot.element, spot.begin) for spot in spots]
        elif relation := stated_relation(entity):
            stated = (relation.a, relation.end_a), (relation.b, relation.end_b)
            originals = [Port(element, end) for element, end in stated if end is not None]
            ports = [railway.joined_layout.port_after(port) for port in originals]
        else:
            ports = []
        return [port for port in ports if port and port.element in state.layout.elements]

    def _covered_by(self, overlay: Overlay, tracks: list[InventoryItem]) -> Target:
        bare = (Stretch(*stretch[:3]) for track in tracks for stretch in track.stretches)
        covered = frozenset(
            (
                corridor,
                self._new_bound(overlay, corridor, low),
                self._new_bound(overlay, corridor, high),
            )
            for corridor, low, high, *_ in overlay.on_corridors(bare)
        )
        words = " and ".join(sorted({describe_item(track) for track in tracks}))
        return Target(covered, words, is_in_one_state=not covered)

    def _new_bound(self, overlay: Overlay, corridor: int, metres: float) -> float:
        """Return the end of a new track description at a place, so that both states agree."""
        overlays = self._overlays

        def distance(bound: float) -> float:
            if overlay is overlays.new:
                return abs(bound - metres)
            return abs(overlays.shift(corridor, metres, bound))

        near = [
            bound for bound in self._new_bounds[corridor] if distance(bound) <= overlays.tolerance
        ]
        return min(near, default=metres)

    @cached_property
    def _new_bounds(self) -> dict[int, set[float]]:
        bounds: dict[int, set[float]] = defaultdict(set)
        for track in self._overlays.new.inventory.track_descriptions:
            for stretch in self._overlays.new.stretches_of(track):
                bounds[stretch.track] |= {stretch.low, stretch.high}
        return bounds
