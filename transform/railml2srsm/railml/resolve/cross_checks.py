"""Holds against each other the things that a file says twice."""

from math import fsum

from railml2srsm.findings import FindingLog
from railml2srsm.geo.axis_order import implausible_length
from railml2srsm.geo.crs import lonlat, rough_length
from railml2srsm.model.kinds import STATION
from railml2srsm.model.resolved_file import ResolvedFile
from railml2srsm.railml.resolve.lengths import physical_length
from railml2srsm.text import format_metres
from railml2srsm.topology.element_lines import LinesByElement, geographic_lines, lines_by_frame

_BESIDE_METRES = 50.0


def cross_check(resolved: ResolvedFile, findings: FindingLog) -> None:
    """Report lengths that disagree with tracks or lines, and spots far from their coordinates."""
    _tracks(resolved, findings)
    elements = resolved.elements
    frames = lines_by_frame(
        elements, resolved.entities, resolved.locations, resolved.geometries, earth=True
    )
    lines = geographic_lines(frames)
    for name, line in list(lines.items()):
        length = elements[name].length
        if length and (drawn := implausible_length(line.points, length)):
            message = (
                f"It is {format_metres(length)} long, but its"
                f" line measures {format_metres(round(drawn))}."
            )
            findings.add("geometry-disagrees", message, name)
            del lines[name]
    if lines:
        _spots(resolved, lines, findings)


def _tracks(resolved: ResolvedFile, findings: FindingLog) -> None:
    elements = resolved.elements
    for track in resolved.entities:
        if track.kind != "track" or not (stated := physical_length(track)):
            continue
        own = [resolved.locations[name] for name in track.locations]
        own = [location for location in own if location.kind != "spot"]
        if len(own) != 1 or own[0].elements_without_position or not own[0].pieces:
            continue
        lengths = [(abs(p.end - p.begin), elements[p.element].length) for p in own[0].pieces]
        total = fsum(share * (length or 0) for share, length in lengths)
        if all(length is not None for _, length in lengths) and abs(total - stated) > 1:
            message = (
                f"The track is {format_metres(stated)} long, but"
                f" covers {format_metres(total)} of elements."
            )
            findings.add("lengths-disagree", message, track.name)


def _spots(resolved: ResolvedFile, lines: LinesByElement, findings: FindingLog) -> None:
    """No point is further from an end of its element than the way there."""
    geometries = resolved.geometries
    for entity in resolved.entities:
        for name in entity.locations:
            owner = name if name in geometries or entity.locations[1:] else entity.name or ""
            location = resolved.locations[name]
            if owner not in geometries or location.kind != "spot" or not location.pieces:
                continue
            piece = location.pieces[0]
            line, length = lines.get(piece.element), resolved.elements[piece.element].length
            found = (lonlat(g.frame, g.points) for g in geometries[owner] if g.shape == "POINT")
            if not line or not length or not (point := next(filter(None, found), None)):
                continue
            apart = [rough_length((point[0], end)) for end in (line.points[0], line.points[-1])]
            ways = piece.begin * length * 1.02, (1 - piece.begin) * length * 1.02
            beyond = min(
                max(a - w for a, w in zip(apart, ways[::order], strict=True))
                # A GML line need not run the way its element does.
                for order in ((1,) if resolved.elements[piece.element].coordinates else (1, -1))
            )
            if beyond > _BESIDE_METRES and entity.kind not in STATION:
                message = (
                    "Its coordinates are at least"
                    f" {format_metres(round(beyond))} from its position."
                )
                findings.add("geometry-disagrees", message, name)
