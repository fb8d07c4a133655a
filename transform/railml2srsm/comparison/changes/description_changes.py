"""Compares what railML 2's tracks and railML 3's micro elements say of themselves.

Where a file cuts its tracks is no change, so these are not paired one to one:

1. Each old one is compared with each new one of its kind that overlaps it.
2. Where the two are cut differently, a name or a code may have become longer or shorter, as when
   track `1` is cut into `1a` and `1b`.
3. An edit is told once, even if the other state has several pieces there.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterator

from railml2srsm.comparison.change import Change
from railml2srsm.comparison.changes.change_log import ChangeLog
from railml2srsm.comparison.changes.edits import Edit
from railml2srsm.comparison.changes.statement_edits import StatementEdits
from railml2srsm.comparison.inventory.item_words import describe_item
from railml2srsm.comparison.inventory.items import InventoryItem, Stretch, covered_metres
from railml2srsm.comparison.pairing.overlay import Overlay
from railml2srsm.comparison.pairing.overlay_pair import OverlayPair
from railml2srsm.model.entities import COMMENT, LABEL, Text

_NAMING_KEYS = (LABEL, COMMENT, "code", "designator", "additionalName")

_PlacedDescription = tuple[Stretch, InventoryItem]


def add_description_changes(
    overlays: OverlayPair, statements: StatementEdits, log: ChangeLog
) -> None:
    """Add a change for each old and new track description that overlap and differ."""
    edits_by_pair = {}
    for before, after in _overlapping(overlays):
        edits = statements.between(before, after)
        if edits and not overlays.stayed(before, after):
            edits = [edit for edit in edits if not _follows_from_a_cut(edit)]
        edits_by_pair[before, after] = edits
    # Several items may lie at one place, as elements of length 0 do. Two of them are not
    # compared with each other if each has an unchanged counterpart at that place.
    unchanged = (pair for pair, edits in edits_by_pair.items() if not edits)
    with_equal = {item for pair in unchanged if overlays.stayed(*pair) for item in pair}

    told: set[tuple[InventoryItem, str]] = set()
    for (before, after), edits in edits_by_pair.items():
        if not edits or (before in with_equal and after in with_equal):
            continue
        words = "; ".join(edit.words for edit in edits)
        if (before, words) not in told and (after, words) not in told:
            sentence = f"{describe_item(after)} changed{_part(overlays, before, after)}: {words}"
            change = Change("changed", after.entity.kind, before.name, after.name, sentence)
            log.add(change, overlays.new.corridors_of(after))
        told |= {(before, words), (after, words)}


def _part(overlays: OverlayPair, before: InventoryItem, after: InventoryItem) -> str:
    """Return words that say if an old description lay under a part of the new one only."""
    old, new = covered_metres(before.stretches), covered_metres(after.stretches)
    if old >= new - overlays.tolerance or overlays.stayed(before, after):
        return ""
    return f" where it was {describe_item(before)}"


def _overlapping(overlays: OverlayPair) -> Iterator[tuple[InventoryItem, InventoryItem]]:
    """Walk along each corridor in both states at once. Most elements state nothing to compare."""
    descriptions = [
        *overlays.old.inventory.track_descriptions,
        *overlays.new.inventory.track_descriptions,
    ]
    kinds = {item.kind for item in descriptions if item.statement.facts}
    old_rows, new_rows = (_rows(overlay, kinds) for overlay in (overlays.old, overlays.new))
    for key, old_row in old_rows.items():
        new_row = new_rows.get(key, [])
        slack = abs(overlays.growth(key[0])) + overlays.tolerance
        first = 0
        for old, before in old_row:
            while first < len(new_row) and new_row[first][0].high < old.low - slack:
                first += 1
            for index in range(first, len(new_row)):
                new, after = new_row[index]
                if new.low > old.high + slack:
                    break
                if overlays.overlap(old, new) or overlays.coincide(old, new):
                    yield before, after


def _rows(overlay: Overlay, kinds: set[str]) -> dict[tuple[int, str], list[_PlacedDescription]]:
    """Return the descriptions of each corridor and kind, in their order along it."""
    rows = defaultdict(list)
    for item in overlay.inventory.track_descriptions:
        if item.kind in kinds:
            for stretch in overlay.stretches_of(item):
                rows[stretch.track, item.kind].append((stretch, item))
    return {key: sorted(row, key=lambda placed: placed[0].low) for key, row in rows.items()}


def _follows_from_a_cut(edit: Edit) -> bool:
    if edit.keys[0] not in _NAMING_KEYS or not len(edit.old_values) == len(edit.new_values) == 1:
        return False
    shorter, longer = sorted(map(_text_of, (*edit.old_values, *edit.new_values)), key=len)
    if not shorter or shorter == longer or not longer.startswith(shorter):
        return False
    is_another_number = shorter[-1].isdigit() and longer[len(shorter)].isdigit()
    return not is_another_number


def _text_of(value: Hashable) -> str:
    if isinstance(value, Text):
        return value.text
    return value if isinstance(value, str) else ""
