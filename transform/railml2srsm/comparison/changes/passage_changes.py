"""Says where trains can now pass otherwise from one piece of track to the next.

A passage is open, closed or unknown, or the two pieces do not meet at all. It is looked at:

1. Between two ends of corridors.
2. Within a corridor: at a joint, at a junction that only one state has, and at a gap.
3. Between the end of a corridor and a junction within another one.
"""

from collections.abc import Iterator
from itertools import combinations, pairwise
from typing import Literal, NamedTuple

from railml2srsm.comparison.change import Change
from railml2srsm.comparison.changes.change_log import ChangeLog
from railml2srsm.comparison.layout_differences import NAVIGABILITY_WORDS
from railml2srsm.comparison.pairing.overlay import CorridorEnd, Overlay
from railml2srsm.comparison.pairing.overlay_pair import OverlayPair
from railml2srsm.text import format_metres
from railml2srsm.topology.layout import Layout, Port

_Way = bool | None | Literal["apart"]
"""Whether trains can pass, if that is known, or that the two pieces of track do not meet."""
_WAY_WORDS: dict[_Way, str] = {"apart": "not connected"}
_WAY_WORDS.update(NAVIGABILITY_WORDS.items())
_STEP_METRES = 0.01
"""So far before and behind a joint are its two elements looked up."""


class _Ways(NamedTuple):
    """The two ways between a first and a second piece of track."""

    there: _Way
    back: _Way


class _RestrictedPlace(NamedTuple):
    """A place along a corridor, with the ways across it."""

    metres: float
    ways: _Ways


_PLAIN_TRACK = _Ways(there=True, back=True)


def add_passage_changes(overlays: OverlayPair, log: ChangeLog) -> None:
    """Add a change for each two pieces of track between which a way differs."""
    meeting = {pair for overlay in (overlays.old, overlays.new) for pair in _meeting_ends(overlay)}
    for ends in sorted(meeting):
        _compare_at_ends(overlays, ends, log)
    for corridor in range(len(overlays.corridors)):
        _compare_within(overlays, corridor, log)
    for end in overlays.new.ends.values():
        _compare_at_inner_junction(overlays, end, log)


def _meeting_ends(overlay: Overlay) -> Iterator[tuple[CorridorEnd, CorridorEnd]]:
    for junction in set(overlay.inventory.layout.junctions.values()):
        ends = sorted(overlay.ends[port] for port in junction if port in overlay.ends)
        yield from combinations(ends, 2)


def _ways_between(layout: Layout, a: Port, b: Port) -> _Ways:
    if b not in layout.junction(a):
        return _Ways("apart", "apart")
    return _Ways(layout.is_open(a, b), layout.is_open(b, a))


def _compare_at_ends(
    overlays: OverlayPair, ends: tuple[CorridorEnd, CorridorEnd], log: ChangeLog
) -> None:
    old, new = overlays.old, overlays.new
    old_ports, new_ports = ([overlay.port_at(end) for end in ends] for overlay in (old, new))
    was = _ways_between(old.inventory.layout, *old_ports)
    now = _ways_between(new.inventory.layout, *new_ports)
    if was != now:
        old_name = old.inventory.tracks.name_at_port(old_ports[0])
        first, second = map(new.inventory.tracks.name_at_port, new_ports)
        sentence = _sentence(first, second, was, now)
        change = Change("changed", "netRelation", old_name, first, sentence)
        log.add(change, [end.corridor for end in ends])


def _compare_within(overlays: OverlayPair, corridor: int, log: ChangeLog) -> None:
    gone = _restricted_places(overlays.old, corridor)
    come = _restricted_places(overlays.new, corridor)
    if not gone and not come:
        return
    # Joints may be nearer to each other than the tolerance, so the unchanged ones go first.
    _take_pairs(overlays, corridor, gone, come, with_same_ways=True)
    pairs = _take_pairs(overlays, corridor, gone, come, with_same_ways=False)
    differences = [(overlays.new, new.metres, old.ways, new.ways) for old, new in pairs]
    if len(gone) == len(come) == 1 and gone[0].ways == come[0].ways:
        _add_moved_joint(overlays, corridor, gone[0].metres, come[0].metres, log)
    else:
        differences += [(overlays.old, metres, was, _PLAIN_TRACK) for metres, was in gone]
        differences += [(overlays.new, metres, _PLAIN_TRACK, now) for metres, now in come]

    for overlay, metres, was, now in differences:
        first = overlay.name_at(corridor, metres - _STEP_METRES)
        second = overlay.name_at(corridor, metres + _STEP_METRES)
        old_name = overlays.old.name_at(corridor, metres - _STEP_METRES)
        new_name = overlays.new.name_at(corridor, metres - _STEP_METRES)
        sentence = _sentence(first, second, was, now)
        log.add(Change("changed", "netRelation", old_name, new_name, sentence), [corridor])


def _take_pairs(
    overlays: OverlayPair,
    corridor: int,
    old_places: list[_RestrictedPlace],
    new_places: list[_RestrictedPlace],
    *,
    with_same_ways: bool,
) -> list[tuple[_RestrictedPlace, _RestrictedPlace]]:
    """Return the old and new places that coincide, and remove them from their lists."""
    pairs = []
    for old in list(old_places):
        for new in new_places:
            if (old.ways == new.ways) == with_same_ways and (
                abs(overlays.shift(corridor, old.metres, new.metres)) <= overlays.tolerance
            ):
                pairs.append((old, new))
                old_places.remove(old)
                new_places.remove(new)
                break
    return pairs


def _add_moved_joint(
    overlays: OverlayPair, corridor: int, old_metres: float, new_metres: float, log: ChangeLog
) -> None:
    old_name = overlays.old.name_at(corridor, old_metres - _STEP_METRES)
    first, second = (
        overlays.new.name_at(corridor, new_metres + step) for step in (-_STEP_METRES, _STEP_METRES)
    )
    metres = format_metres(abs(overlays.shift(corridor, old_metres, new_metres)))
    sentence = f"the joint between {min(first, second)} and {max(first, second)} moved {metres}"
    log.add(Change("moved", "netRelation", old_name, first, sentence), [corridor])


def _restricted_places(overlay: Overlay, corridor: int) -> list[_RestrictedPlace]:
    """Return the places of a corridor at which it is not plain track, in their order."""
    places = [
        _RestrictedPlace(metres, _Ways(there, back))
        for metres, there, back in overlay.joints_on(corridor)
    ]
    metres = 0.0
    for before, enter in pairwise(overlay.paths[corridor]):
        metres += overlay.inventory.length(before.element)
        ways = _ways_between(overlay.inventory.layout, before.opposite, enter)
        if ways != _PLAIN_TRACK:
            places.append(_RestrictedPlace(metres, ways))
    return sorted(places, key=lambda place: place.metres)


def _compare_at_inner_junction(overlays: OverlayPair, end: CorridorEnd, log: ChangeLog) -> None:
    """A corridor has a junction within it in one state only, so any meeting there is a change."""
    for overlay, words in ((overlays.old, "no longer meets"), (overlays.new, "now meets")):
        port = overlay.port_at(end)
        inner = [
            neighbour
            for neighbour in overlay.inventory.layout.neighbours(port)
            if neighbour.element in overlay.placements and neighbour not in overlay.ends
        ]
        if inner:
            tracks = overlay.inventory.tracks
            met = " and ".join(sorted({tracks.name_at_port(neighbour) for neighbour in inner}))
            old_name, new_name = (
                state.inventory.tracks.name_at_port(state.port_at(end))
                for state in (overlays.old, overlays.new)
            )
            sentence = f"track {new_name} {words} {met}"
            log.add(Change("changed", "netRelation", old_name, new_name, sentence), [end.corridor])


def _sentence(first: str, second: str, was: _Ways, now: _Ways) -> str:
    """Ways that have changed alike in both directions are told as one."""
    if was.there == was.back and now.there == now.back:
        ways = [(f"between {min(first, second)} and {max(first, second)}", was.there, now.there)]
    else:
        ways = [
            (f"from {first} to {second}", was.there, now.there),
            (f"from {second} to {first}", was.back, now.back),
        ]
    return "; ".join(
        f"the way {way} is {_WAY_WORDS[new]}, and was {_WAY_WORDS[old]}"
        for way, old, new in ways
        if old != new
    )
