"""Says what has changed between two states of a railway. This is what `diff` prints.

1. List the tracks and objects of each state (`inventory`).
2. Pair the objects that have the same keys, and note those with the same unique label as likely
   pairs. With their help, find which track is which (`pairing`).
3. Lay both states on the tracks that they share, and pair the other objects (`pairing` again).
4. Tell what differs in the tracks, in their passages and in the objects (`changes`).
5. Add a note on what could not be compared, and on what a symmetric layout leaves open.
"""

from typing import NamedTuple

from railml2srsm.comparison.change import Change
from railml2srsm.comparison.changes.change_log import ChangeLog
from railml2srsm.comparison.changes.coordinate_changes import CoordinateChanges
from railml2srsm.comparison.changes.description_changes import add_description_changes
from railml2srsm.comparison.changes.landmark_changes import LandmarkChanges
from railml2srsm.comparison.changes.mileage_changes import MileageChanges
from railml2srsm.comparison.changes.object_changes import ObjectChanges
from railml2srsm.comparison.changes.passage_changes import add_passage_changes
from railml2srsm.comparison.changes.statement_edits import StatementEdits
from railml2srsm.comparison.changes.track_changes import TrackChanges
from railml2srsm.comparison.inventory.scope import notes_on_scope, scope_of
from railml2srsm.comparison.inventory.state import Inventory
from railml2srsm.comparison.inventory.tracks import Tracks
from railml2srsm.comparison.pairing.alignment import Alignment
from railml2srsm.comparison.pairing.object_matching import ObjectMatcher
from railml2srsm.comparison.pairing.offsets import settle_offsets
from railml2srsm.comparison.pairing.overlay_pair import OverlayPair
from railml2srsm.comparison.pairing.rings import fit_rings
from railml2srsm.comparison.pairing.symmetry import notes_on_symmetry
from railml2srsm.topology.railway import Railway


class DiffOptions(NamedTuple):
    """What the user asks of a diff. The public `diff` explains each."""

    tolerance: float
    mileage: bool
    coordinates: bool


class FoundChanges(NamedTuple):
    """The result of a diff."""

    changes: list[Change]
    notes: list[str]


def changes_between(old: Railway, new: Railway, options: DiffOptions) -> FoundChanges:
    """Return the changes of the tracks, then those of the objects, and the notes on both."""
    old_tracks, new_tracks = Tracks(old), Tracks(new)
    scope = scope_of(old_tracks.railway, new_tracks.railway)
    notes = list(notes_on_scope(old_tracks.railway, new_tracks.railway, scope))
    old_state, new_state = Inventory(old_tracks, scope), Inventory(new_tracks, scope)

    matcher = ObjectMatcher(old_state, new_state)
    alignment = Alignment(old_state, new_state, matcher.likely_pairs(), options.tolerance)
    overlays = OverlayPair(old_state, new_state, alignment.corridors, options.tolerance)
    fit_rings(overlays, alignment.landmarks)
    settle_offsets(overlays, alignment.landmarks)
    matcher.pair_remaining(overlays)

    log = ChangeLog()
    _add_changes_on_the_ground(overlays, matcher, log)
    notes += notes_on_symmetry(alignment, log.types_by_corridor.keys())
    for landmarks in _wanted_landmarks(overlays, log, options):
        landmarks.add_changes(matcher.pairs)
        if not landmarks.is_stated():
            notes.append(f"Neither state has {landmarks.change_type} along its tracks to compare.")
    return FoundChanges(log.sorted_changes(), notes)


def _add_changes_on_the_ground(
    overlays: OverlayPair, matcher: ObjectMatcher, log: ChangeLog
) -> None:
    """The paired objects come late, since an earlier change may explain one of theirs."""
    statements = StatementEdits(overlays, matcher.pair_numbers)
    tracks = TrackChanges(overlays, matcher.pairs, log)
    objects = ObjectChanges(overlays, statements, log)
    add_passage_changes(overlays, log)
    tracks.add_changes()
    objects.add_unpaired(*matcher.unpaired())
    objects.add_pairs(matcher.pairs, tracks.swapped_switches())
    add_description_changes(overlays, statements, log)


def _wanted_landmarks(
    overlays: OverlayPair, log: ChangeLog, options: DiffOptions
) -> list[LandmarkChanges]:
    wanted: list[LandmarkChanges] = []
    if options.mileage:
        wanted.append(MileageChanges(overlays, log))
    if options.coordinates:
        wanted.append(CoordinateChanges(overlays, log))
    return wanted
