"""Says what has changed between two states of a railway."""

from railml2srsm.comparison.alignment import align
from railml2srsm.comparison.change import Change
from railml2srsm.comparison.inventory import Inventory
from railml2srsm.comparison.object_changes import ObjectChanges
from railml2srsm.comparison.object_matching import ObjectMatcher
from railml2srsm.comparison.overlay import OverlayPair
from railml2srsm.comparison.sentences import describe_item
from railml2srsm.comparison.track_changes import TrackChanges
from railml2srsm.query.places import Places


def changes_between(old: Places, new: Places, tolerance: float) -> list[Change]:
    """Return the changes of the tracks, then those of the objects."""
    versions = {(own.railway.header.version or "")[:1] for own in (old, new)}
    before, after = (Inventory(own, across_versions=versions == {"2", "3"}) for own in (old, new))
    identities = ObjectMatcher(before, after)
    overlays = OverlayPair(
        before, after, align(before, after, identities.likely_pairs(), tolerance), tolerance
    )
    identities.pair_remaining(overlays)
    tracks = TrackChanges(overlays, identities.pairs)
    objects = ObjectChanges(overlays, identities.pairs)
    found = [change for pair in identities.pairs.items() for change in objects.changes(*pair)]
    found += objects.railml2_track_changes()
    removed, added = identities.unpaired()
    found += (
        Change("removed", i.entity.kind, i.name, None, f"{describe_item(i)} was removed")
        for i in removed
    )
    found += (
        Change("added", i.entity.kind, None, i.name, f"{describe_item(i)} was added") for i in added
    )
    return [*tracks.changes(), *sorted(found, key=lambda c: (c.type, c.new or c.old or "", c.kind))]
