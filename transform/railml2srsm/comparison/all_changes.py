"""Says what has changed between two states of a railway. This is what `diff` prints.

1. List the tracks and objects of each state (`inventory`).
2. Pair the objects that have the same keys, and note those with the same unique label as likely
   pairs (`object_matching`).
3. With their help, find which track is which (`alignment`).
4. Lay both states on the tracks that they share (`overlay`), and pair the other objects by their
   places.
5. Tell what differs in the tracks (`track_changes`) and in the paired objects (`object_changes`).
   An object without a partner was removed or added.
"""

from railml2srsm.comparison.change import Change
from railml2srsm.comparison.changes.object_changes import ObjectChanges
from railml2srsm.comparison.changes.sentences import describe_item
from railml2srsm.comparison.changes.track_changes import TrackChanges
from railml2srsm.comparison.inventory.state import Inventory
from railml2srsm.comparison.pairing.alignment import align
from railml2srsm.comparison.pairing.object_matching import ObjectMatcher
from railml2srsm.comparison.pairing.overlay import OverlayPair
from railml2srsm.query.places import Places


def changes_between(old: Places, new: Places, tolerance: float) -> list[Change]:
    """Return the changes of the tracks, then those of the objects."""
    across_versions = {_major_version(old), _major_version(new)} == {"2", "3"}
    old_inventory = Inventory(old, across_versions=across_versions)
    new_inventory = Inventory(new, across_versions=across_versions)
    matcher = ObjectMatcher(old_inventory, new_inventory)
    corridors = align(old_inventory, new_inventory, matcher.likely_pairs(), tolerance)
    overlays = OverlayPair(old_inventory, new_inventory, corridors, tolerance)
    matcher.pair_remaining(overlays)
    return [*TrackChanges(overlays, matcher.pairs).changes(), *_object_changes(overlays, matcher)]


def _major_version(state: Places) -> str:
    """Return the first digit of the railML version, or nothing if that is not known."""
    return (state.railway.header.version or "")[:1]


def _object_changes(overlays: OverlayPair, matcher: ObjectMatcher) -> list[Change]:
    """Return the changes of all objects, sorted by type and id."""
    objects = ObjectChanges(overlays, matcher.pairs)
    changes: list[Change] = []
    for before, after in matcher.pairs.items():
        changes += objects.changes(before, after)
    changes += objects.railml2_track_changes()
    removed, added = matcher.unpaired()
    for item in removed:
        sentence = f"{describe_item(item)} was removed"
        changes.append(Change("removed", item.entity.kind, item.name, None, sentence))
    for item in added:
        sentence = f"{describe_item(item)} was added"
        changes.append(Change("added", item.entity.kind, None, item.name, sentence))
    return sorted(
        changes, key=lambda change: (change.type, change.new or change.old or "", change.kind)
    )
