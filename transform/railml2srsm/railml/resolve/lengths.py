"""Finds a length for the elements that state none."""

import math
from collections import Counter
from collections.abc import Iterator

from msgspec.structs import replace

from railml2srsm.geo.crs import geodesic_length
from railml2srsm.io import values
from railml2srsm.mileage.runs import places_of, runs_of
from railml2srsm.model.elements import Element, Level, MileageSystem
from railml2srsm.model.entities import Entity
from railml2srsm.model.geometry import Geometries
from railml2srsm.railml.draft import NO_BOUND, Bound, Draft, StatedPiece
from railml2srsm.text import metres


def derive_lengths(
    draft: Draft, systems: dict[str, MileageSystem], geometries: Geometries
) -> set[str]:
    """Give micro elements the first length found, and return those that state none.

    1. The length of a track that covers exactly this element.
    2. The mileage between its two ends.
    3. Its line on the earth, or that of such a track.
    """
    lacking = {name for name, e in draft.elements.items() if e.linear and e.length is None}
    tracks = _covering_tracks(draft, lacking) if lacking else {}

    def candidates(element: Element) -> Iterator[tuple[float | None, str]]:
        for track in tracks.get(element.name, ()):
            yield _length_of(track), f"the track {track.name!r}"
        for system, runs in sorted(runs_of(element).items()):
            unit = systems[system].unit if system in systems else None
            if unit and abs(sum(run.end - run.begin for run in runs) - 1) < 1e-9:
                covered = math.fsum(abs(r.end_measure - r.begin_measure) for r in runs)
                yield unit * covered, "its mileage"
        for owner in (element.name, *(track.name for track in tracks.get(element.name, ()))):
            for line in geometries.get(owner or "", ()):
                if line.shape == "LINESTRING" and line.frame.on_earth:
                    length = geodesic_length(line)
                    yield length and round(length, 3), "its geometry"

    for name in sorted(lacking):
        element = draft.elements[name]
        if element.level != Level.MICRO:
            continue
        for length, origin in candidates(element):
            if length and (length := round(length, 6)) > 0:
                draft.elements[name] = replace(element, length=length)
                message = f"No length is stated; {metres(length)} was taken from {origin}."
                draft.findings.add("length-derived", message, name)
                break
        else:
            message = "No length is stated or can be derived, so the element is not joined."
            draft.findings.add("length-unknown", message, name)
    return lacking


def _covering_tracks(draft: Draft, wanted: set[str]) -> dict[str, list[Entity]]:
    located = {loc.name: loc for loc in draft.locations if loc.owner_kind == "track"}
    users = Counter(piece.element for loc in located.values() for piece in loc.pieces)
    tracks: dict[str, list[Entity]] = {}
    for track in sorted(
        (e for e in draft.entities if e.kind == "track"), key=lambda e: e.name or ""
    ):
        for location in (located[name] for name in track.locations if name in located):
            if location.kind == "spot" or len(location.pieces) != 1:
                continue
            piece = location.pieces[0]
            if piece.element in wanted and _is_whole(
                piece, draft.elements[piece.element], track, alone=users[piece.element] == 1
            ):
                tracks.setdefault(piece.element, []).append(track)
    return tracks


def _is_whole(piece: StatedPiece, element: Element, track: Entity, *, alone: bool) -> bool:
    if piece.begin == piece.end == NO_BOUND:
        return True
    ends = {_end_at(piece.begin, element), _end_at(piece.end, element)}
    if None not in ends:
        return ends == {0, 1}
    # With `pos` alone, the element's end cannot be told. One track from 0 to its own length is it.
    positions = {values.number(bound.pos or "") for bound in (piece.begin, piece.end)}
    return alone and positions == {0, _length_of(track)}


def _end_at(bound: Bound, element: Element) -> float | None:
    if bound.intrinsic is not None:
        return values.number(bound.intrinsic)
    for measure in bound.measures:
        if measure.value is not None:
            for at in places_of(runs_of(element).get(measure.system, []), measure.value):
                return round(at, 9)
    return None


def _length_of(track: Entity) -> float | None:
    for length in track.every("length", Entity):
        if length.first("type", str) in (None, "physical"):
            return length.first("value", float) or length.first("quantity", float)
    return track.first("length", float)
