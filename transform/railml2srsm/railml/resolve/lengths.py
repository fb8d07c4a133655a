"""Finds a length for the micro elements that state none.

Each gets the first of these that is above 0:

1. The length of a track that covers exactly this element.
2. The `pos` of a piece whose bounds are also stated to be the element's two ends.
3. The mileage between its two ends.
4. The length of its line on the earth, or of the line of a track as in rule 1.
5. The *remainder* of a track: what the track's other elements leave of its length.

If a remainder belongs to several elements, only the sum of their lengths is known. That is kept as
a `TotalLength`, which is enough to join them.
"""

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
from railml2srsm.model.precision import MICROMETRE_DIGITS, NOISE_DIGITS
from railml2srsm.railml.draft import NO_BOUND, Draft, StatedLocation, StatedPiece, StatedPosition
from railml2srsm.railml.resolve.mileage import MileageResolver
from railml2srsm.text import format_metres

_BOTH_ENDS = {0, 1}
_GEODESIC_DIGITS = 3
"""A length that is measured on the earth is rounded to millimetres."""


class _LengthCandidate(NamedTuple):
    """A length that an element could be given."""

    metres: float | None
    origin: str
    """Where it comes from, in the words of the finding."""


class _Remainder(NamedTuple):
    """What is left of a track's length for those of its elements that have none."""

    track: str
    elements: frozenset[str]
    length: float


def derive_lengths(
    draft: Draft, mileage: MileageResolver, geometries: Geometries
) -> tuple[set[str], list[TotalLength]]:
    """Give the draft's micro elements their missing lengths, where a rule finds one.

    Return the linear elements that state no length, whether or not they have got one, and the
    groups of elements of which only the sum is known.
    """
    without_stated_length = {
        name
        for name, element in draft.elements.items()
        if element.linear and element.length is None
    }
    if not without_stated_length:
        return without_stated_length, []
    covering_tracks = _covering_tracks(draft, without_stated_length, mileage)
    lengths_by_bounds = _lengths_by_bounds(draft, without_stated_length)
    for name in sorted(without_stated_length):
        element = draft.elements[name]
        if element.level != Level.MICRO:
            continue
        tracks = covering_tracks.get(name, [])
        by_bounds = lengths_by_bounds.get(name)
        for candidate in _length_candidates(element, tracks, by_bounds, mileage, geometries):
            if _assign_if_usable(draft, name, candidate):
                break
    # The remainders are worked out one by one, so a length from one track counts for the next.
    for remainder in _remainders(draft, mileage):
        if len(remainder.elements) == 1:
            (name,) = remainder.elements
            origin = f"what is left of the track {remainder.track!r}"
            _assign_if_usable(draft, name, _LengthCandidate(remainder.length, origin))
    totals = []
    for remainder in _remainders(draft, mileage):
        if len(remainder.elements) > 1:
            total_name = draft.names.derive(remainder.track, "total")
            totals.append(TotalLength(total_name, remainder.elements, remainder.length))
    return without_stated_length, totals


def physical_length(track: Entity) -> float | None:
    """Return the physical length that a track states, as against its usable length."""
    for length in track.values_of("length", Entity):
        if length.first("type", str) in (None, "physical"):
            return length.first("value", float) or length.first("quantity", float)
    return track.first("length", float)


def metres_covered(piece: StatedPiece, element: Element | None) -> float | None:
    """Return the length of a piece, if its element has one and no mileage is needed to tell."""
    if element is None or element.length is None:
        return None
    if piece.begin == piece.end == NO_BOUND:
        return element.length
    metres = _difference(piece.begin.pos, piece.end.pos)
    if metres is not None:
        return metres
    share = _difference(piece.begin.intrinsic, piece.end.intrinsic)
    return None if share is None else share * element.length


def track_locations_by_name(draft: Draft) -> dict[str, StatedLocation]:
    """Return the stated locations that belong to tracks."""
    return {
        location.name: location for location in draft.locations if location.owner_kind == "track"
    }


def _difference(begin_text: str | None, end_text: str | None) -> float | None:
    """Return how far apart two stated numbers are, if both are numbers."""
    begin = values.parse_number(begin_text or "")
    end = values.parse_number(end_text or "")
    return None if begin is None or end is None else abs(end - begin)


def _length_candidates(
    element: Element,
    covering_tracks: list[Entity],
    length_by_bounds: float | None,
    mileage: MileageResolver,
    geometries: Geometries,
) -> Iterator[_LengthCandidate]:
    """Yield the lengths by rules 1 to 4. Each is worked out only when it is asked for."""
    for track in covering_tracks:
        yield _LengthCandidate(physical_length(track), f"the track {track.name!r}")
    yield _LengthCandidate(length_by_bounds, "the bounds of a piece on it")
    for system, runs in mileage.runs_of(element).items():
        unit = mileage.scale_of(element, system).unit
        mileage_on_element = covered_mileage(runs)
        if unit and mileage_on_element:
            yield _LengthCandidate(unit * mileage_on_element, "its mileage")
    track_names = [track.name or "" for track in covering_tracks]
    for owner in (element.name, *track_names):
        for geometry in geometries.get(owner, ()):
            is_line_on_earth = geometry.shape == "LINESTRING" and geometry.frame.on_earth
            metres = geodesic_length(geometry) if is_line_on_earth else None
            if metres:
                yield _LengthCandidate(round(metres, _GEODESIC_DIGITS), "its geometry")


def _assign_if_usable(draft: Draft, name: str, candidate: _LengthCandidate) -> bool:
    """Give an element a length if that is above 0, and return whether it was."""
    if candidate.metres is None:
        return False
    length = round(candidate.metres, MICROMETRE_DIGITS)
    if length <= 0:
        return False
    draft.elements[name] = replace(draft.elements[name], length=length)
    message = f"No length is stated; {format_metres(length)} was taken from {candidate.origin}."
    draft.findings.add("length-derived", message, name)
    return True


def _covering_tracks(
    draft: Draft, elements: set[str], mileage: MileageResolver
) -> dict[str, list[Entity]]:
    """Return for each of some elements the tracks that cover all of it, and nothing else."""
    located_tracks = list(_tracks_with_locations(draft))
    pieces_per_element: Counter[str] = Counter()
    for _, location in located_tracks:
        pieces_per_element.update(piece.element for piece in location.pieces)
    tracks: dict[str, list[Entity]] = {}
    for track, location in located_tracks:
        if len(location.pieces) != 1 or location.pieces[0].element not in elements:
            continue
        piece = location.pieces[0]
        element = draft.elements[piece.element]
        is_only_track = pieces_per_element[piece.element] == 1
        if _covers_element(piece, element, mileage, only_track=track if is_only_track else None):
            tracks.setdefault(piece.element, []).append(track)
    return tracks


def _lengths_by_bounds(draft: Draft, elements: set[str]) -> dict[str, float]:
    """Return the lengths that some elements have by rule 2. Of several pieces, the last counts."""
    lengths = {}
    for location in draft.locations:
        for piece in location.pieces:
            if piece.element not in elements:
                continue
            bounds = (piece.begin, piece.end)
            intrinsics = {values.parse_number(bound.intrinsic or "") for bound in bounds}
            begin_pos = values.parse_number(piece.begin.pos or "")
            end_pos = values.parse_number(piece.end.pos or "")
            if intrinsics != _BOTH_ENDS or begin_pos is None or end_pos is None:
                continue
            # A `pos` that does not count from 0 is line mileage, which may jump.
            if 0 in (begin_pos, end_pos):
                lengths[piece.element] = abs(end_pos - begin_pos)
    return lengths


def _remainders(draft: Draft, mileage: MileageResolver) -> Iterator[_Remainder]:
    """Yield the remainder of each track that has one."""
    for track, location in _tracks_with_locations(draft):
        if remainder := _remainder_of(track, location, draft, mileage):
            yield remainder


def _remainder_of(
    track: Entity, location: StatedLocation, draft: Draft, mileage: MileageResolver
) -> _Remainder | None:
    """Return a track's remainder, if each piece of unknown length is a whole micro element."""
    metres_left = physical_length(track) or 0
    elements_without_length = set()
    for piece in location.pieces:
        element = draft.elements.get(piece.element)
        metres = metres_covered(piece, element)
        if metres is not None:
            metres_left -= metres
        elif element and element.level == Level.MICRO and _covers_element(piece, element, mileage):
            elements_without_length.add(element.name)
        else:
            return None
    if not elements_without_length or metres_left <= 0:
        return None
    return _Remainder(track.name or "", frozenset(elements_without_length), metres_left)


def _tracks_with_locations(draft: Draft) -> Iterator[tuple[Entity, StatedLocation]]:
    """Yield each linear or area location of a track with that track, by the tracks' names."""
    locations = track_locations_by_name(draft)
    tracks = [entity for entity in draft.entities if entity.kind == "track"]
    for track in sorted(tracks, key=lambda track: track.name or ""):
        for name in track.locations:
            if name in locations and locations[name].kind != "spot":
                yield track, locations[name]


def _covers_element(
    piece: StatedPiece, element: Element, mileage: MileageResolver, only_track: Entity | None = None
) -> bool:
    """Return whether a piece runs over all of an element, without using the element's length.

    `only_track` is the piece's track, if no other piece of any track lies on the element.
    """
    if piece.begin == piece.end == NO_BOUND:
        return True
    bounds = (piece.begin, piece.end)
    coordinates = {_coordinate_without_pos(bound, element, mileage) for bound in bounds}
    if None not in coordinates:
        return coordinates == _BOTH_ENDS
    # `pos` alone does not show where the element ends. But if the only track on it runs from 0 to
    # its own length, that is taken for the whole element.
    if only_track is None:
        return False
    stated_metres = {values.parse_number(bound.pos or "") for bound in bounds}
    return stated_metres == {0, physical_length(only_track)}


def _coordinate_without_pos(
    position: StatedPosition, element: Element, mileage: MileageResolver
) -> float | None:
    """Return where a position lies by its `intrinsicCoord`, or else by its mileage."""
    if position.intrinsic is not None:
        return values.parse_number(position.intrinsic)
    for measure in position.measures:
        if measure.value is None:
            continue
        runs = mileage.runs_of(element).get(measure.system, [])
        if coordinates := coordinates_of(runs, measure.value):
            return round(coordinates[0], NOISE_DIGITS)
    return None
