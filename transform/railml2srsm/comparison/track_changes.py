"""What has changed in the tracks: their lengths, their junctions, and which there are."""

from collections.abc import Iterator
from itertools import permutations

from railml2srsm.comparison.alignment import PortPath
from railml2srsm.comparison.change import Change, ChangeKind
from railml2srsm.comparison.inventory import Inventory, InventoryItem, Stretch
from railml2srsm.comparison.layout_differences import NAVIGABILITY_WORDS
from railml2srsm.comparison.overlay import OverlayPair
from railml2srsm.comparison.sentences import describe_heading, describe_item
from railml2srsm.text import format_metres
from railml2srsm.topology.layout import Junction, Port


class TrackChanges:
    """Compares the tracks of two states."""

    def __init__(self, overlays: OverlayPair, pairs: dict[InventoryItem, InventoryItem]) -> None:
        self._overlays, self._old, self._new = (
            overlays,
            overlays.old.inventory,
            overlays.new.inventory,
        )
        self._ports: dict[Port, tuple[Port, int]] = {}
        """For the old end of each corridor: the new end, and the corridor."""
        for number, (a, b) in enumerate(overlays.corridors):
            self._ports |= {a[0]: (b[0], number), a[-1].opposite: (b[-1].opposite, number)}
        self._devices = {
            self._old.layout.junction(_port_at(before.stretches[0], self._old)): (before, after)
            for before, after in pairs.items()
            if before.is_junction and before.stretches
        }

    def changes(self) -> Iterator[Change]:
        overlays = self._overlays
        growth = [b - a for a, b in zip(overlays.old.lengths, overlays.new.lengths, strict=True)]
        for junction in sorted(set(self._old.layout.junctions.values())):
            yield from self._passages(junction)
            yield from self._slide(junction, growth)
        for (a, b), more in zip(overlays.corridors, growth, strict=True):
            lengths = [_length(path, own) for path, own in ((a, self._old), (b, self._new))]
            if abs(more) > overlays.tolerance or (lengths[0] is None) != (lengths[1] is None):
                old, new = (_metres(length) for length in lengths)
                how = f"{format_metres(abs(more))} {'longer' if more > 0 else 'shorter'}: " * (
                    None not in lengths
                )
                sentence = f"track {b[0].element} is {how}{new}, and was {old}"
                yield Change("changed", "netElement", a[0].element, b[0].element, sentence)
        for side, is_old in ((overlays.old, True), (overlays.new, False)):
            for name, element in side.inventory.layout.elements.items():
                if name not in side.placements:
                    kind: ChangeKind = "removed" if is_old else "added"
                    was, now = (name, None) if is_old else (None, name)
                    yield Change(
                        kind,
                        "netElement",
                        was,
                        now,
                        f"track {name} ({_metres(element.length)}) was {kind}",
                    )

    def _passages(self, junction: Junction) -> Iterator[Change]:
        old, new, ports = self._old, self._new, self._ports
        told = set()
        for p, q in permutations((port for port in junction if port in ports), 2):
            x, y = ports[p][0], ports[q][0]
            before, after = old.layout.is_open(p, q), new.layout.is_open(x, y)
            if before != after and (q, p) not in told:
                is_both = (old.layout.is_open(q, p), new.layout.is_open(y, x)) == (before, after)
                told |= {(p, q)} if is_both else set()
                way = (
                    f"between {x.element} and {y.element}"
                    if is_both
                    else f"from {x.element} to {y.element}"
                )
                now, was = NAVIGABILITY_WORDS[after], NAVIGABILITY_WORDS[before]
                sentence = f"the way {way} is {now}, and was {was}"
                yield Change("changed", "netRelation", p.element, x.element, sentence)
        hands = [
            (old.branch_sides.get(p), new.branch_sides.get(ports[p][0]))
            for p in junction
            if p in ports
        ]
        if junction in self._devices and any(a and b and a != b for a, b in hands):
            a, b = self._devices[junction]
            yield Change(
                "changed",
                b.entity.kind,
                a.name,
                b.name,
                f"{describe_item(b)} has left and right swapped",
            )

    def _slide(self, junction: Junction, growth: list[float]) -> Iterator[Change]:
        """A switch has moved by what the tracks on one side gain and those on the other lose."""
        if junction not in self._devices or any(port not in self._ports for port in junction):
            return
        numbers = [self._ports[port][1] for port in junction]
        more = [growth[number] for number in numbers]
        layout, slack = self._old.layout, self._overlays.tolerance
        across = [
            layout.is_open(junction[0], p) or layout.is_open(p, junction[0]) for p in junction
        ]
        wanted = [-more[0] if is_across else more[0] for is_across in across]
        fits = all(abs(a - b) <= slack for a, b in zip(more, wanted, strict=True))
        if abs(more[0]) > slack and fits and any(across):
            for number in numbers:
                growth[number] = 0.0
            before, after = self._devices[junction]
            enter = self._ports[junction[more.index(min(more))]][0]
            goal = describe_heading(
                self._new,
                enter.element,
                self._new.length(enter.element) * enter.number,
                not enter.number,
            )
            sentence = f"{describe_item(after)} moved {format_metres(abs(more[0]))}{goal}"
            yield Change("moved", after.entity.kind, before.name, after.name, sentence)


def _port_at(own: Stretch, state: Inventory) -> Port:
    return Port(str(own.track), int(own.low > state.length(str(own.track)) / 2))


def _length(path: PortPath, state: Inventory) -> float | None:
    lengths = [state.layout.elements[port.element].length for port in path]
    return None if None in lengths else sum(length or 0 for length in lengths)


def _metres(length: float | None) -> str:
    return "of unknown length" if length is None else format_metres(length)
