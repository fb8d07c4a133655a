"""Gives railML 2's tracks, and all that stands on them, their locations."""

from msgspec.structs import replace

from railml2srsm.mileage.calibration import SLACK_METRES
from railml2srsm.mileage.runs import measures_at
from railml2srsm.model.directions import opposite, turn_entity
from railml2srsm.model.entities import Entity
from railml2srsm.model.locations import LocationKind
from railml2srsm.railml.draft import CLAMP_METRES, Draft, StatedLocation, StatedPiece
from railml2srsm.railml.v2.change_points import ChangePoints
from railml2srsm.railml.v2.connections import Connections
from railml2srsm.railml.v2.cut_track import CutTrack
from railml2srsm.railml.v2.tracks import DIRECTIONS, ENDS, JUNCTIONS, TrackPoint
from railml2srsm.text import format_metres, format_number

# These run from `pos` towards the track's end. The schema misspells the bridge.
_LINEAR_KINDS = ("platformEdge", "serviceSection", "trackCondition", "tunnel", "bridge", "brigde")
_MOST_TRACKS = 64


def place_objects(draft: Draft, tracks: list[CutTrack], connections: Connections) -> None:
    """Add the tracks and their objects to the draft, each with its locations."""
    for track in tracks:
        _carry_over(draft, track, connections)
    changes = ChangePoints(draft, tracks, connections)
    sections: dict[str, list[tuple[CutTrack, TrackPoint]]] = {}
    for track in tracks:
        line = draft.names.lines[track.name]
        whole = [StatedPiece(name, line) for name in track.elements]
        record = _nested(draft, track, track.record, track.name, line)
        draft.entities.append(_located(draft, record, track.name, "linear", None, whole))
        for stop in track.stops:
            record = _placed(draft, track, stop)
            if pieces := changes.stretch(track, stop):
                name = _add(draft, record, stop.name, "stretch", "linear", stop.direction, pieces)
                record = replace(record, holds_on=name)
            draft.entities.append(record)
            if (
                stop.record.kind == "crossSection"
                and stop.pos is not None
                and track.holds(stop.pos)
            ):
                for ocp in stop.record.targets("ocpRef"):
                    sections.setdefault(ocp, []).append((track, stop))
    for index, entity in enumerate(draft.entities):
        for track, stop in sections.get(entity.name or "", ()) if entity.kind == "ocp" else ():
            spot = [track.spot(stop.pos or 0, stop._replace(direction=None))]
            entity = _located(draft, entity, entity.name or "", "spot", None, spot)
            draft.entities[index] = entity


def _carry_over(draft: Draft, track: CutTrack, connections: Connections) -> None:
    """Move objects whose `pos` is beyond their track to where the track goes on."""
    kept = []
    for stop in track.stops:
        is_off = stop.pos is not None and track.cuts and not track.holds(stop.pos)
        is_free = stop.record.kind not in (*ENDS, *JUNCTIONS, "mileageChange")
        if not (is_off and is_free and (found := _beyond(track, stop, connections))):
            kept.append(stop)
            continue
        there, moved = found
        there.stops.append(moved)
        message = (
            f"pos={format_number(stop.pos or 0)} is beyond"
            f" its track. It was put on {there.name!r} at"
            f" {format_number(moved.pos or 0)}, where its pos and its absPos agree."
        )
        draft.findings.add("position-carried", message, stop.name)
    track.stops[:] = kept


def _beyond(
    track: CutTrack, stop: TrackPoint, connections: Connections
) -> tuple[CutTrack, TrackPoint] | None:
    pos = stop.pos or 0
    for _ in range(_MOST_TRACKS):
        end = int(pos > track.cuts[-1])
        rest, onward = abs(pos - track.cuts[-end]), connections.onward(track, end)
        if not onward or onward[0].is_branch or not onward[0].track.cuts:
            return None
        track, forward = onward[0].track, not onward[0].cut
        pos = round(track.cuts[0] + rest if forward else track.cuts[-1] - rest, 9)
        if forward != bool(end):
            flipped = {"direction": opposite(stop.direction), "side": opposite(stop.side)}
            stop = stop._replace(record=turn_entity(stop.record), **flipped)  # type: ignore[arg-type]
            if stop.record.kind in _LINEAR_KINDS or stop.record.kind.endswith("Change"):
                return None  # It would run the other way.
        passed = (i for i, cut in enumerate(track.cuts) if (cut < pos if forward else cut > pos))
        if any(connections.forks(track, cut, forward=forward) for cut in passed):
            return None
        if track.holds(pos):
            measures = measures_at(track.runs, track.share(pos))
            stated = stop.mileage
            agrees = stated is not None and any(abs(m - stated) <= SLACK_METRES for m in measures)
            return (track, stop._replace(pos=pos)) if agrees else None
    return None


def _placed(draft: Draft, track: CutTrack, stop: TrackPoint) -> Entity:
    record = _nested(draft, track, stop.record, stop.name, stop.line)
    if stop.pos is None:
        draft.tracks_of[stop.name] = track.elements
        return record
    length = record.first("length", float)
    if record.kind not in _LINEAR_KINDS or not length or length <= 0 or not track.cuts:
        return _located(
            draft, record, stop.name, "spot", stop.direction, [track.spot(stop.pos, stop)]
        )
    end = stop.pos + length
    if stop.pos < track.cuts[-1] < end - CLAMP_METRES:
        message = (
            f"It reaches {format_metres(end - track.cuts[-1])} beyond its track, and was cut off."
        )
        draft.findings.add("position-clamped", message, stop.name)
        end = track.cuts[-1]
    pieces = track.pieces(stop.pos, end, stop)
    return _located(draft, record, stop.name, "linear", stop.direction, pieces)


def _nested(draft: Draft, track: CutTrack, record: Entity, owner: str, line: int) -> Entity:
    """Locate what is nested in a record and states a `pos`, which counts along the track too."""
    facts = []
    for key, value in record.facts:
        if isinstance(value, Entity) and track.cuts:
            name = value.name or f"{owner}_{value.kind.rpartition('#')[2]}"
            stop = TrackPoint(value, line, None, value.first("absPos", float))
            begin, end = (
                next((own.first("pos", float) for own in value.every(bound, Entity)), None)
                for bound in ("from", "to")
            )
            direction = DIRECTIONS.get(value.first("dir", str) or "")
            if begin is not None or end is not None:
                ends = (
                    track.cuts[0] if begin is None else begin,
                    track.cuts[-1] if end is None else end,
                )
                value = _located(draft, value, name, "linear", None, track.pieces(*ends, stop))
            elif (pos := value.first("pos", float)) is not None:
                value = _located(draft, value, name, "spot", direction, [track.spot(pos, stop)])
            else:
                value = _nested(draft, track, value, value.name or owner, line)
        facts.append((key, value))
    return replace(record, facts=tuple(facts))


def _located(
    draft: Draft,
    record: Entity,
    owner: str,
    kind: LocationKind,
    direction: str | None,
    pieces: list[StatedPiece],
) -> Entity:
    name = _add(draft, record, owner, "location", kind, direction, pieces)
    return replace(record, locations=(*record.locations, name))


def _add(
    draft: Draft,
    record: Entity,
    owner: str,
    suffix: str,
    kind: LocationKind,
    direction: str | None,
    pieces: list[StatedPiece],
) -> str:
    name = draft.name_after(owner, suffix, pieces[0].line)
    if kind != "spot":
        pieces = [replace(piece, sequence=number) for number, piece in enumerate(pieces)]
    draft.locations.append(StatedLocation(name, kind, record.kind, direction, tuple(pieces)))
    return name
