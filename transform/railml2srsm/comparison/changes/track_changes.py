"""Says what has changed in the tracks themselves.

1. A switch has moved if its junction has moved along its tracks (`offsets`).
2. A corridor has become longer or shorter, as far as such moves do not explain its length.
3. The tracks that are in no corridor were removed or added.

It also finds the switches whose left and right legs are swapped, which is told with their edits.
"""

from railml2srsm.comparison.change import Change
from railml2srsm.comparison.changes.change_log import ChangeLog
from railml2srsm.comparison.changes.headings import Headings
from railml2srsm.comparison.inventory.item_words import describe_item
from railml2srsm.comparison.inventory.items import InventoryItem, ItemPairs
from railml2srsm.comparison.inventory.tracks import StatedLength
from railml2srsm.comparison.pairing.common_ground import JunctionMove
from railml2srsm.comparison.pairing.overlay import Overlay
from railml2srsm.comparison.pairing.overlay_pair import OverlayPair
from railml2srsm.text import format_metres
from railml2srsm.topology.layout import Junction, Port


class TrackChanges:
    """Compares the tracks of two states."""

    def __init__(self, overlays: OverlayPair, pairs: ItemPairs, log: ChangeLog) -> None:
        self._overlays = overlays
        self._log = log
        self._old = overlays.old.inventory
        self._new = overlays.new.inventory
        self._headings = Headings(self._new)
        self._new_port = {
            port: overlays.new.port_at(end) for port, end in overlays.old.ends.items()
        }
        """For the old port at each end of a corridor, the new port there."""
        self._devices: dict[Junction, tuple[InventoryItem, InventoryItem]] = {}
        """For an old junction, its switch or crossing in the old and in the new state."""
        devices = self._old.tracks.railway.devices
        for before, after in pairs.items():
            if before.is_junction and before.name in devices and overlays.stayed(before, after):
                track, metres, *_ = before.stretches[0]
                port = Port(track, round(metres / self._old.length(track)))
                self._devices[self._old.layout.junction(port)] = before, after

    def add_changes(self) -> None:
        """Add all changes of the tracks to the log."""
        overlays = self._overlays
        unexplained_growth = [overlays.growth(number) for number in range(len(overlays.corridors))]
        for junction, move in overlays.junction_moves.items():
            if junction in self._devices:
                self._add_switch_move(*self._devices[junction], move)
                for end, gain in move.gains.items():
                    unexplained_growth[end.corridor] -= gain
        for corridor, growth in enumerate(unexplained_growth):
            self._add_length_change(corridor, growth)
        for name, words, corridors in _unmatched_tracks(overlays.old):
            self._log.add(
                Change("removed", "netElement", name, None, f"{words} was removed"), corridors
            )
        for name, words, corridors in _unmatched_tracks(overlays.new):
            self._log.add(
                Change("added", "netElement", None, name, f"{words} was added"), corridors
            )

    def swapped_switches(self) -> set[InventoryItem]:
        """Return the old switches of which a left leg has become a right one, or back."""
        return {
            before
            for junction, (before, _) in self._devices.items()
            if any(map(self._has_changed_side, junction))
        }

    def _has_changed_side(self, old_port: Port) -> bool:
        if old_port not in self._new_port:
            return False
        old_side = self._old.branch_sides.get(old_port)
        new_side = self._new.branch_sides.get(self._new_port[old_port])
        return {old_side, new_side} == {"left", "right"}

    def _add_switch_move(
        self, before: InventoryItem, after: InventoryItem, move: JunctionMove
    ) -> None:
        track, forward = move.into.element, move.into.number == 0
        start = 0.0 if forward else self._new.length(track)
        heading = self._headings.describe(track, start, forward=forward)
        sentence = f"{describe_item(after)} moved {format_metres(move.metres)}{heading}"
        change = Change("moved", after.entity.kind, before.name, after.name, sentence)
        self._log.add(change, [end.corridor for end in move.gains])

    def _add_length_change(self, corridor: int, growth: float) -> None:
        """Add a change if a corridor has grown or shrunk, or only one state knows its length."""
        old, new = self._overlays.old, self._overlays.new
        was, now = _stated_length(old, corridor), _stated_length(new, corridor)
        least_growth = min(abs(growth), abs(self._overlays.growth(corridor)))
        if (
            least_growth <= self._overlays.tolerance
            and was.has_unknown_part == now.has_unknown_part
        ):
            return
        words = f"{_describe_length(now)}, and was {_describe_length(was)}"
        if not was.has_unknown_part and not now.has_unknown_part:
            whole_growth = now.known_metres - was.known_metres
            comparative = "longer" if whole_growth > 0 else "shorter"
            words = f"{format_metres(abs(whole_growth))} {comparative}: {words}"
        old_name, new_name = old.name_at(corridor), new.name_at(corridor)
        sentence = f"track {new_name} is {words}"
        self._log.add(Change("changed", "netElement", old_name, new_name, sentence), [corridor])


def _unmatched_tracks(overlay: Overlay) -> list[tuple[str, str, set[int]]]:
    """Return each track that is in no corridor: its name, its words, and the corridors it meets."""
    tracks, layout = overlay.inventory.tracks, overlay.inventory.layout
    unmatched = []
    for track in layout.elements:
        if track not in overlay.placements:
            met = (end.element for port in layout.ports(track) for end in layout.neighbours(port))
            corridors = {
                overlay.placements[name].corridor for name in met if name in overlay.placements
            }
            name = tracks.name_at(track)
            words = f"track {name} ({_describe_length(tracks.stated_length(track))})"
            unmatched.append((name, words, corridors))
    return unmatched


def _stated_length(overlay: Overlay, corridor: int) -> StatedLength:
    tracks = overlay.inventory.tracks
    lengths = [tracks.stated_length(port.element) for port in overlay.paths[corridor]]
    known_metres = sum(length.known_metres for length in lengths)
    return StatedLength(known_metres, any(length.has_unknown_part for length in lengths))


def _describe_length(length: StatedLength) -> str:
    known = format_metres(length.known_metres)
    if not length.has_unknown_part:
        return known
    return "of unknown length" if known == format_metres(0) else f"{known} and an unknown length"
