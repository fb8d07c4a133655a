"""Finds a length for the elements that state none."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from msgspec.structs import replace

from railml2srsm.geo.crs import geodesic_length
from railml2srsm.io import values
from railml2srsm.mileage.runs import coordinates_of, covered_mileage
from railml2srsm.model.elements import Element, Level, TotalLength
from railml2srsm.model.entities import Entity
from railml2srsm.model.geometry import Geometries
from railml2srsm.railml.draft import NO_BOUND, Draft, StatedLocation, StatedPiece, StatedPosition
from railml2srsm.railml.resolve.mileage import MileageResolver
from railml2srsm.text import format_metres

_ENDS = {0, 1}


class _Remainder(NamedTuple):
    track: str
    elements: frozenset[str]
    length: float


def derive_lengths(
    draft: Draft, measures: MileageResolver, geometries: Geometries
) -> tuple[set[str], list[TotalLength]]:
    """Give micro elements the first length found.

    1. The length of a track that covers exactly this element.
    2. The `pos` of a piece's bounds that are also stated to be its two ends.
    3. The mileage between its two ends.
    4. Its line on the earth, or that of such a track.
    5. What the other elements of a track leave of its length.

    Return the elements that state none, and the groups of which only the sum is known.
    """
    lacking = {name for name, e in draft.elements.items() if e.linear and e.length is None}
    if not lacking:
        return lacking, []
    tracks, bounded = _covering_tracks(draft, lacking, measures), dict(_by_bounds(draft, lacking))

    def candidates(element: Element) -> Iterator[tuple[float | None, str]]:
        for track in tracks.get(element.name, ()):
            yield physical_length(track), f"the track {track.name!r}"
        yield bounded.get(element.name), "the bounds of a piece on it"
        for system, runs in measures.of(element).items():
            yield (
                (measures.ruler(element, system).unit or 0) * (covered_mileage(runs) or 0),
                "its mileage",
            )
        for owner in (element.name, *(track.name for track in tracks.get(element.name, ()))):
            for line in geometries.get(owner or "", ()):
                if line.shape == "LINESTRING" and line.frame.on_earth:
                    length = geodesic_length(line)
                    yield length and round(length, 3), "its geometry"

    def assign(name: str, length: float | None, origin: str) -> bool:
        if not length or (length := round(length, 6)) <= 0:
            return False
        draft.elements[name] = replace(draft.elements[name], length=length)
        message = f"No length is stated; {format_metres(length)} was taken from {origin}."
        draft.findings.add("length-derived", message, name)
        return True

    for name in sorted(lacking):
        if draft.elements[name].level == Level.MICRO:
            any(assign(name, *found) for found in candidates(draft.elements[name]))
    for rest in _remainders(draft, measures):
        if len(rest.elements) == 1:
            assign(min(rest.elements), rest.length, f"what is left of the track {rest.track!r}")
    return lacking, [
        TotalLength(draft.names.derive(rest.track, "total"), rest.elements, rest.length)
        for rest in _remainders(draft, measures)
        if len(rest.elements) > 1
    ]


def _by_bounds(draft: Draft, wanted: set[str]) -> Iterator[tuple[str, float]]:
    for piece in (p for own in draft.locations for p in own.pieces if p.element in wanted):
        bounds = piece.begin, piece.end
        begin, end = (values.parse_number(bound.pos or "") for bound in bounds)
        is_whole = {values.parse_number(bound.intrinsic or "") for bound in bounds} == _ENDS
        # From elsewhere than 0, `pos` is line mileage, which may jump.
        if is_whole and begin is not None and end is not None and 0 in (begin, end):
            yield piece.element, abs(end - begin)


def _remainders(draft: Draft, measures: MileageResolver) -> Iterator[_Remainder]:
    """Yield what each track's length leaves for the elements of unknown length under it."""
    for track, location in _located_tracks(draft):
        unknown, rest = set(), physical_length(track) or 0
        for piece in location.pieces:
            element = draft.elements.get(piece.element)
            if (length := metres_covered(piece, element)) is not None:
                rest -= length
            elif (
                element
                and element.level == Level.MICRO
                and _is_whole(piece, element, track, measures, alone=False)
            ):
                unknown.add(element.name)
            else:
                break
        else:
            if unknown and rest > 0:
                yield _Remainder(track.name or "", frozenset(unknown), rest)


def metres_covered(piece: StatedPiece, element: Element | None) -> float | None:
    """Return the length of a piece, where that is plain from its bounds."""
    if element is None or element.length is None:
        return None
    if piece.begin == piece.end == NO_BOUND:
        return element.length
    for scale, texts in (
        (1, (piece.begin.pos, piece.end.pos)),
        (element.length, (piece.begin.intrinsic, piece.end.intrinsic)),
    ):
        begin, end = (values.parse_number(text or "") for text in texts)
        if begin is not None and end is not None:
            return abs(end - begin) * scale
    return None


def _located_tracks(draft: Draft) -> Iterator[tuple[Entity, StatedLocation]]:
    located = {own.name: own for own in draft.locations if own.owner_kind == "track"}
    for track in sorted(
        (e for e in draft.entities if e.kind == "track"), key=lambda e: e.name or ""
    ):
        for name in track.locations:
            if name in located and located[name].kind != "spot":
                yield track, located[name]


def _covering_tracks(
    draft: Draft, wanted: set[str], measures: MileageResolver
) -> dict[str, list[Entity]]:
    located = list(_located_tracks(draft))
    users = Counter(piece.element for _, location in located for piece in location.pieces)
    tracks: dict[str, list[Entity]] = {}
    for track, location in located:
        for piece in location.pieces if len(location.pieces) == 1 else ():
            name = piece.element
            if name in wanted and _is_whole(
                piece, draft.elements[name], track, measures, alone=users[name] == 1
            ):
                tracks.setdefault(name, []).append(track)
    return tracks


def _is_whole(
    piece: StatedPiece, element: Element, track: Entity, measures: MileageResolver, *, alone: bool
) -> bool:
    if piece.begin == piece.end == NO_BOUND:
        return True
    ends = {_end_at(bound, element, measures) for bound in (piece.begin, piece.end)}
    if None not in ends:
        return ends == {0, 1}
    # With `pos` alone, the element's end cannot be told. One track from 0 to its own length is it.
    positions = {values.parse_number(bound.pos or "") for bound in (piece.begin, piece.end)}
    return alone and positions == {0, physical_length(track)}


def _end_at(bound: StatedPosition, element: Element, measures: MileageResolver) -> float | None:
    if bound.intrinsic is not None:
        return values.parse_number(bound.intrinsic)
    for measure in bound.measures:
        if measure.value is not None:
            for at in coordinates_of(measures.of(element).get(measure.system, []), measure.value):
                return round(at, 9)
    return None


def physical_length(track: Entity) -> float | None:
    """Return the length that a track states."""
    for length in track.every("length", Entity):
        if length.first("type", str) in (None, "physical"):
            return length.first("value", float) or length.first("quantity", float)
    return track.first("length", float)
