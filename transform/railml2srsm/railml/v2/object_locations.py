"""Gives railML 2's tracks, and all that stands on them, their locations.

1. An object whose `pos` is beyond its track is moved to where the track goes on.
2. A track gets a linear location over all its elements.
3. An object gets a spot at its `pos`. A platform edge, tunnel or the like gets a linear location
   from there, if it has a length. What is nested in a track or object is located too.
4. A change point also gets the stretch on which its value holds.
5. An ocp (operation or control point) gets a spot at each cross section and macroscopic node that
   names it.
"""

from itertools import product

from msgspec.structs import replace

from railml2srsm.mileage.runs import measures_at
from railml2srsm.mileage.scale import SLACK_METRES
from railml2srsm.model.directions import opposite, turn_entity
from railml2srsm.model.entities import Entity
from railml2srsm.model.locations import LocationKind
from railml2srsm.model.precision import NOISE_DIGITS
from railml2srsm.railml.draft import CLAMP_METRES, Draft, StatedLocation, StatedPiece
from railml2srsm.railml.v2.change_points import ChangePoints
from railml2srsm.railml.v2.connections import Connections
from railml2srsm.railml.v2.cut_track import CutTrack
from railml2srsm.railml.v2.tracks import DIRECTIONS, ENDS_AND_JUNCTIONS, TrackPoint
from railml2srsm.text import format_metres, format_number

_LINEAR_KINDS = ("platformEdge", "serviceSection", "trackCondition", "tunnel", "bridge", "brigde")
"""These run from `pos` towards the track's end. The schema misspells the bridge."""
_IMMOVABLE_KINDS = (*ENDS_AND_JUNCTIONS, "mileageChange")
"""These define a track's shape and mileage, so they are never moved to another track."""
_KINDS_THAT_PLACE_AN_OCP = ("crossSection", "macroscopicNode")
_MAX_TRACKS_CARRIED = 64
"""Over how many tracks an object is carried at most. On a ring there is always a way on."""


def place_objects(draft: Draft, tracks: list[CutTrack], connections: Connections) -> None:
    """Add the tracks and their objects to the draft, each with its locations."""
    for track in tracks:
        _carry_objects_over(draft, track, connections)
    change_points = ChangePoints(draft, tracks, connections)
    for track in tracks:
        draft.entities.append(_locate_track(draft, track))
        for point in track.points:
            record = _locate_object(draft, track, point)
            kind, pieces = change_points.stretch(point)
            if pieces:
                stretch = draft.declare_implied(point.name, "stretch", pieces[0].line)
                _add_location(draft, stretch, kind, record.kind, point.direction, pieces)
                record = replace(record, holds_on=stretch)
            draft.entities.append(record)
    _locate_ocps(draft, tracks)


def _carry_objects_over(draft: Draft, track: CutTrack, connections: Connections) -> None:
    """Move the objects whose `pos` is beyond their track to where the track goes on."""
    if not track.cuts:
        return
    staying = []
    # On a ring an object may come back to this track. The loop then meets it again, and it stays.
    for point in track.points:
        pos = point.pos
        if pos is None or track.contains(pos) or point.record.kind in _IMMOVABLE_KINDS:
            staying.append(point)
            continue
        destination = _follow_beyond_track(track, point, pos, connections)
        if destination is None:
            staying.append(point)
            continue
        new_track, moved = destination
        new_track.points.append(moved)
        message = (
            f"pos={format_number(pos)} is beyond its track. It was put on {new_track.name!r}"
            f" at {format_number(moved.pos or 0)}, where its pos and its absPos agree."
        )
        draft.findings.add("position-carried", message, point.name)
    track.points[:] = staying


def _follow_beyond_track(
    track: CutTrack, point: TrackPoint, pos: float, connections: Connections
) -> tuple[CutTrack, TrackPoint] | None:
    """Return the track to which a `pos` beyond its own track leads, and the object as stated there.

    Return None if a train would have a choice on the way, or if the object's `absPos` does not
    confirm the place.
    """
    for _ in range(_MAX_TRACKS_CARRIED):
        leaves_forward = pos > track.cuts[-1]
        overshoot = abs(pos - track.far_end(forward=leaves_forward))
        way_on = connections.only_way_on(track, forward=leaves_forward)
        if way_on is None or way_on.entry.is_branch or not way_on.entry.track.cuts:
            return None
        track = way_on.entry.track
        forward = way_on.entry.cut == 0
        pos = track.cuts[0] + overshoot if forward else track.cuts[-1] - overshoot
        pos = round(pos, NOISE_DIGITS)
        if forward != leaves_forward:
            if point.record.kind in _LINEAR_KINDS or point.record.kind.endswith("Change"):
                return None  # It runs towards its track's end, which would be the other way.
            point = _for_opposed_track(point)
        if _passes_facing_branch(track, pos, connections, forward=forward):
            return None
        if track.contains(pos):
            is_confirmed = _has_mileage_at(track, pos, point.mileage)
            return (track, point._replace(pos=pos)) if is_confirmed else None
    return None


def _for_opposed_track(point: TrackPoint) -> TrackPoint:
    """Return an object as it is stated on a track that runs the other way."""
    return point._replace(
        record=turn_entity(point.record),
        direction=opposite(point.direction),
        side=opposite(point.side),
    )


def _passes_facing_branch(
    track: CutTrack, pos: float, connections: Connections, *, forward: bool
) -> bool:
    """Return whether a train that enters a track could turn off before it gets to a `pos`."""
    for cut, cut_pos in enumerate(track.cuts):
        is_passed = cut_pos < pos if forward else cut_pos > pos
        if is_passed and connections.has_facing_branch(track, cut, forward=forward):
            return True
    return False


def _has_mileage_at(track: CutTrack, pos: float, mileage: float | None) -> bool:
    """Return whether a track's mileage at a `pos` agrees with the one that an object states."""
    if mileage is None:
        return False
    measures = measures_at(track.runs, track.fraction_at(pos))
    return any(abs(measure - mileage) <= SLACK_METRES for measure in measures)


def _locate_track(draft: Draft, track: CutTrack) -> Entity:
    line = draft.names.lines[track.name]
    record = _locate_children(draft, track, track.record, track.name, line)
    pieces = [StatedPiece(element, line) for element in track.elements]
    return _with_location(draft, record, track.name, "linear", None, pieces)


def _locate_object(draft: Draft, track: CutTrack, point: TrackPoint) -> Entity:
    """Return an object's record with its location, if it has a `pos`."""
    record = _locate_children(draft, track, point.record, point.name, point.line)
    if point.pos is None:
        draft.track_elements_by_object[point.name] = (
            track.elements
        )  # Its coordinates may still place it there.
        return record
    length = record.first("length", float)
    if record.kind not in _LINEAR_KINDS or length is None or length <= 0 or not track.cuts:
        spot = track.spot(point.pos, point)
        return _with_location(draft, record, point.name, "spot", point.direction, [spot])
    end, track_end = point.pos + length, track.cuts[-1]
    if point.pos < track_end < end - CLAMP_METRES:
        message = f"It reaches {format_metres(end - track_end)} beyond its track, and was cut off."
        draft.findings.add("position-clamped", message, point.name)
        end = track_end
    pieces = track.pieces(point.pos, end, point)
    return _with_location(draft, record, point.name, "linear", point.direction, pieces)


def _locate_children(
    draft: Draft, track: CutTrack, record: Entity, owner: str, line: int
) -> Entity:
    """Return a record with locations for what is nested in it. A `pos` counts along the track."""
    if not track.cuts:
        return record
    facts = []
    for key, value in record.facts:
        if isinstance(value, Entity):
            value = _locate_child(draft, track, value, owner, line)
        facts.append((key, value))
    return replace(record, facts=tuple(facts))


def _locate_child(draft: Draft, track: CutTrack, child: Entity, owner: str, line: int) -> Entity:
    """Locate a nested record by its `from` and `to` or by its `pos`; else look further inside."""
    begin, end = _pos_of_bound(child, "from"), _pos_of_bound(child, "to")
    pos = child.first("pos", float)
    local_kind = child.kind.rpartition("#")[2]  # The kind of an extension is an IRI.
    name = child.name or f"{owner}_{local_kind}"
    point = TrackPoint(child, line, None, child.first("absPos", float))
    if begin is not None or end is not None:
        begin = track.cuts[0] if begin is None else begin
        end = track.cuts[-1] if end is None else end
        return _with_location(draft, child, name, "linear", None, track.pieces(begin, end, point))
    if pos is not None:
        direction = DIRECTIONS.get(child.first("dir", str) or "")
        return _with_location(draft, child, name, "spot", direction, [track.spot(pos, point)])
    return _locate_children(draft, track, child, child.name or owner, line)


def _pos_of_bound(record: Entity, key: str) -> float | None:
    bound = record.first(key, Entity)
    return bound.first("pos", float) if bound else None


def _locate_ocps(draft: Draft, tracks: list[CutTrack]) -> None:
    """Give each ocp a spot, without a direction, at each cross section and macroscopic node."""
    points_by_ocp = _points_by_ocp(tracks)
    for index, entity in enumerate(draft.entities):
        if entity.kind != "ocp":
            continue
        name = entity.name or ""
        for track, point in points_by_ocp.get(name, ()):
            spot = track.spot(point.pos or 0, point._replace(direction=None))
            entity = _with_location(draft, entity, name, "spot", None, [spot])
        draft.entities[index] = entity


def _points_by_ocp(tracks: list[CutTrack]) -> dict[str, list[tuple[CutTrack, TrackPoint]]]:
    """Return the cross sections and then the macroscopic nodes, by the ocp that they name."""
    by_ocp: dict[str, list[tuple[CutTrack, TrackPoint]]] = {}
    for kind, track in product(_KINDS_THAT_PLACE_AN_OCP, tracks):
        for point in track.points:
            if point.record.kind == kind and point.pos is not None and track.contains(point.pos):
                for ocp in point.record.targets("ocpRef"):
                    by_ocp.setdefault(ocp, []).append((track, point))
    return by_ocp


def _with_location(
    draft: Draft,
    record: Entity,
    owner: str,
    kind: LocationKind,
    direction: str | None,
    pieces: list[StatedPiece],
) -> Entity:
    """Add a location that is named after `owner` to the draft, and return the record with it."""
    name = draft.declare_implied(owner, "location", pieces[0].line)
    _add_location(draft, name, kind, record.kind, direction, pieces)
    return replace(record, locations=(*record.locations, name))


def _add_location(
    draft: Draft,
    name: str,
    kind: LocationKind,
    owner_kind: str,
    direction: str | None,
    pieces: list[StatedPiece],
) -> None:
    if kind != "spot":
        pieces = [replace(piece, sequence=number) for number, piece in enumerate(pieces)]
    draft.locations.append(StatedLocation(name, kind, owner_kind, direction, tuple(pieces)))
