"""Keeps what each source says of whether its track is in use.

1. A state that closes a whole file holds on the elements that have its stem. A UUID has no stem.
   So if the file has such, the state gets the file's track as the location on which it holds.
2. If one source has shared track in use and another has not, a finding gives both. The track is
   closed, by `query/closures.py`.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace as replace_fields
from itertools import product
from typing import NamedTuple

from msgspec.structs import replace

from railml2srsm.findings import FindingLog
from railml2srsm.merging import coverage
from railml2srsm.merging.open_ends import AT_END_METRES
from railml2srsm.model.entities import Entity
from railml2srsm.model.locations import Bounds, Location, Piece
from railml2srsm.model.names import as_suffix
from railml2srsm.model.sources import SourceIndex
from railml2srsm.model.states import Availability, availability_of
from railml2srsm.query.closures import (
    KINDS_THAT_CARRY_TRAINS,
    pieces_of_states,
    track_by_element,
)
from railml2srsm.query.places import Places
from railml2srsm.query.states import States
from railml2srsm.topology.build import build
from railml2srsm.topology.description import Description
from railml2srsm.topology.layout import Layout
from railml2srsm.topology.relocation import normalize_pieces


class _Claim(NamedTuple):
    """What one object, or one state of a whole file, says of one piece at all times."""

    name: str
    availability: Availability
    piece: Piece


def place_states_of_files(network: Description, sources: SourceIndex) -> Description:
    """Apply rule 1."""
    closing = list(filter(_may_close_a_file, network.entities))
    if not closing:
        return network
    places = Places(build(network, "none"))
    of_whole_file = States(places.catalogue).of_whole_file
    stems = {sources.of(state.name or "") for state in closing if state.name in of_whole_file}
    states_and_elements = (*of_whole_file, *track_by_element(places))
    without_stem = (name for name in states_and_elements if not places.railway.source_of(name))
    stems &= set(map(sources.of, without_stem))
    tracks = _track_by_source(places, sources)
    names = network.names.fork()
    areas = {}
    entities = []
    for entity in network.entities:
        name = entity.name or ""
        stem = sources.of(name)
        if name in of_whole_file and stem in stems and not entity.holds_on:
            area_name = names.derive(f"{stem}:{as_suffix(name)}", "holds_on")
            pieces = tuple(replace(piece, bounds=Bounds.EXTENT) for piece in tracks[stem])
            areas[area_name] = normalize_pieces(Location(area_name, "area", pieces), network.layout)
            entity = replace(entity, holds_on=area_name)
        entities.append(entity)
    return replace_fields(
        network,
        names=names.with_ids(dict.fromkeys(areas, 0)),
        entities=entities,
        locations=network.locations | areas,
    )


def _may_close_a_file(entity: Entity) -> bool:
    if entity.kind not in ("infrastructureState", "state"):
        return False
    return availability_of(entity) in ("not built", "out of use")


def _track_by_source(places: Places, sources: SourceIndex) -> dict[str, list[Piece]]:
    tracks: dict[str, list[Piece]] = defaultdict(list)
    for name, pieces in sorted(track_by_element(places).items()):
        tracks[sources.of(name)] += pieces
    return tracks


def report_differing_states(places: Places, sources: SourceIndex, findings: FindingLog) -> None:
    """Apply rule 2 to a railway in which no duplicates are marked yet."""
    in_use: dict[str, list[_Claim]] = defaultdict(list)
    closed: dict[str, list[_Claim]] = defaultdict(list)
    for claim in _claims(places, sources):
        by_element = in_use if claim.availability == "in use" else closed
        by_element[claim.piece.element].append(claim)
    disputes = set()
    for element in closed:
        for closing, opening in product(closed[element], in_use[element]):
            is_of_one_source = sources.of(closing.name) == sources.of(opening.name)
            if not is_of_one_source and _overlap(closing, opening, places.railway.layout):
                disputes.add((closing.name, closing.availability, opening.name))
    for closing_name, availability, opening_name in sorted(disputes):
        message = (
            f"Shared track is {availability} by {closing_name}, and in use by {opening_name}."
            " It counts as closed."
        )
        findings.add("sources-disagree", message, closing_name)


def _claims(places: Places, sources: SourceIndex) -> Iterator[_Claim]:
    """A state of a whole file holds only where no object of that file has one."""
    states, layout = States(places.catalogue), places.railway.layout
    exceptions: dict[tuple[str, str], list[Piece]] = defaultdict(list)
    for entity in places.catalogue.of_kind(*KINDS_THAT_CARRY_TRAINS):
        name = entity.name or ""
        for state in (state for state in states.of_object(entity) if state.validity is None):
            for piece in pieces_of_states([state], name, places):
                exceptions[sources.of(name), piece.element].append(piece)
                yield _Claim(name, state.availability, piece)
    tracks = _track_by_source(places, sources) if states.of_whole_file else {}
    for name, state in states.of_whole_file.items():
        stem = sources.of(name)
        for piece in tracks[stem] if state.validity is None else ():
            for rest in coverage.beyond([piece], exceptions[stem, piece.element], layout):
                yield _Claim(name, state.availability, rest)


def _overlap(a: _Claim, b: _Claim, layout: Layout) -> bool:
    """Return whether two claims are about one stretch, or about one switch."""
    (low, high), (begin, end) = map(coverage.interval_of, (a.piece, b.piece))
    if low == high == begin == end:
        return True
    common_low, common_high = max(low, begin), min(high, end)
    if common_low >= common_high:
        return False
    return layout.metres_apart(a.piece.element, common_low, common_high) > AT_END_METRES
