"""Reports where a file says one thing in two ways that disagree. Nothing is changed.

1. A track's stated length is compared with the lengths of the elements under it.
2. An element's length is compared with the length of its line on the earth.
3. A spot's position is compared with its coordinates, if its element passed the second check.
4. The lines of two elements that meet are compared, if both passed the second check.
5. The relations that an element lists are compared with the elements that those relations join.
"""

from itertools import product
from math import fsum

from railml2srsm.findings import FindingLog
from railml2srsm.geo.axis_order import implausible_length
from railml2srsm.geo.crs import lonlat, rough_length
from railml2srsm.model.elements import Element, Relation
from railml2srsm.model.entities import Entity
from railml2srsm.model.geometry import Geometry, Point
from railml2srsm.model.kinds import STATION
from railml2srsm.model.resolved_file import ResolvedFile
from railml2srsm.railml.resolve.lengths import physical_length
from railml2srsm.text import format_metres
from railml2srsm.topology.element_lines import (
    MOST_METRES_BETWEEN_ENDS,
    LinesByElement,
    geographic_lines,
    lines_by_frame,
)
from railml2srsm.topology.traversal import reachable

_SAME_LENGTH_METRES = 1
"""A track and its elements may differ in length by this much without a finding."""
_BESIDE_TRACK_METRES = 50.0
"""How far an object's coordinates may be from its position, since it stands beside the track."""
_LENGTH_ALLOWANCE = 1.02
"""A way along a track counts as this much longer, since distances on the earth are only rough."""


def cross_check(resolved: ResolvedFile, findings: FindingLog) -> None:
    """Report the lengths, spots, lines and lists of relations that the file contradicts."""
    _check_track_lengths(resolved, findings)
    if plausible_lines := _check_element_lines(resolved, findings):
        _check_spots(resolved, plausible_lines, findings)
        _check_lines_meet(resolved.relations, plausible_lines, findings)
    _check_listed_relations(resolved, findings)


def _check_track_lengths(resolved: ResolvedFile, findings: FindingLog) -> None:
    for track in resolved.entities:
        if track.kind != "track":
            continue
        stated = physical_length(track)
        if not stated:
            continue
        covered = _metres_under_track(track, resolved)
        if covered is not None and abs(covered - stated) > _SAME_LENGTH_METRES:
            message = (
                f"The track is {format_metres(stated)} long, but"
                f" covers {format_metres(covered)} of elements."
            )
            findings.add("lengths-disagree", message, track.name)


def _metres_under_track(track: Entity, resolved: ResolvedFile) -> float | None:
    """Return the length of a track's one linear or area location, if all of that is known."""
    locations = [resolved.locations[name] for name in track.locations]
    stretches = [location for location in locations if location.kind != "spot"]
    if len(stretches) != 1:
        return None
    location = stretches[0]
    if location.elements_without_position or not location.pieces:
        return None
    piece_lengths = []
    for piece in location.pieces:
        element_length = resolved.elements[piece.element].length
        if element_length is None:
            return None
        piece_lengths.append(abs(piece.end - piece.begin) * element_length)
    return fsum(piece_lengths)


def _check_element_lines(resolved: ResolvedFile, findings: FindingLog) -> LinesByElement:
    """Report the lines that do not fit their element's length, and return the rest, in degrees."""
    elements = resolved.elements
    lines = lines_by_frame(
        elements, resolved.entities, resolved.locations, resolved.geometries, only_on_earth=True
    )
    plausible_lines = {}
    for name, line in geographic_lines(lines).items():
        length = elements[name].length
        if length and (line_length := implausible_length(line.points, length)):
            message = (
                f"It is {format_metres(length)} long, but its"
                f" line measures {format_metres(round(line_length))}."
            )
            findings.add("geometry-disagrees", message, name)
        else:
            plausible_lines[name] = line
    return plausible_lines


def _check_spots(resolved: ResolvedFile, lines: LinesByElement, findings: FindingLog) -> None:
    """Report the spots whose coordinates cannot be at their position.

    A station is not reported, since it is far larger than the spot that stands for it.
    """
    geometries = resolved.geometries
    for entity in resolved.entities:
        for name in entity.locations:
            location = resolved.locations[name]
            # An object's own coordinates count for its location only if it has no other.
            owner = name
            if name not in geometries and len(entity.locations) == 1:
                owner = entity.name or ""
            if owner not in geometries or location.kind != "spot" or not location.pieces:
                continue
            piece = location.pieces[0]
            element = resolved.elements[piece.element]
            if piece.element not in lines or not element.length:
                continue
            point = _first_point_in_degrees(geometries[owner])
            if point is None:
                continue
            metres = _least_metres_apart(point, piece.begin, element, lines[piece.element])
            if metres > _BESIDE_TRACK_METRES and entity.kind not in STATION:
                message = (
                    "Its coordinates are at least"
                    f" {format_metres(round(metres))} from its position."
                )
                findings.add("geometry-disagrees", message, name)


def _first_point_in_degrees(geometries: list[Geometry]) -> Point | None:
    for geometry in geometries:
        if geometry.shape == "POINT" and (degrees := lonlat(geometry.frame, geometry.points)):
            return degrees[0]
    return None


def _least_metres_apart(point: Point, at: float, element: Element, line: Geometry) -> float:
    """Return how far a point must at least be from the place `at` on an element.

    Only the two ends of the line are used. As the crow flies, a place is no further from an end
    than the way there along the track. What the point is further, it must be from the place.
    """
    length = element.length or 0
    way_to_end_0 = at * length * _LENGTH_ALLOWANCE
    way_to_end_1 = (1 - at) * length * _LENGTH_ALLOWANCE
    to_first_point = rough_length((point, line.points[0]))
    to_last_point = rough_length((point, line.points[-1]))
    as_drawn = max(to_first_point - way_to_end_0, to_last_point - way_to_end_1)
    if element.coordinates:
        return as_drawn
    # Without intrinsic coordinates the line is from GML, and need not run as its element does.
    if_reversed = max(to_first_point - way_to_end_1, to_last_point - way_to_end_0)
    return min(as_drawn, if_reversed)


def _check_lines_meet(
    relations: list[Relation], lines: LinesByElement, findings: FindingLog
) -> None:
    """Report the relations between elements whose lines end far apart.

    A line may be drawn against its element, so the nearest two ends count.
    """
    for relation in relations:
        if relation.a not in lines or relation.b not in lines:
            continue
        a, b = lines[relation.a].points, lines[relation.b].points
        metres = min(map(rough_length, product((a[0], a[-1]), (b[0], b[-1]))))
        if metres > MOST_METRES_BETWEEN_ENDS:
            message = (
                f"{relation.a!r} and {relation.b!r} meet, but their"
                f" lines end {format_metres(round(metres))} apart."
            )
            findings.add("geometry-disagrees", message, relation.name)


def _check_listed_relations(resolved: ResolvedFile, findings: FindingLog) -> None:
    """Report each relation that an element lists, though it joins two others or is no relation.

    The list is optional, so nothing is missing from it. A relation that cannot be used, or is not
    in the file, has been reported already.
    """
    relations = {relation.name: relation for relation in resolved.relations}
    stated_names = {entity.name for entity in resolved.entities if entity.kind == "netRelation"}
    for name, element in resolved.elements.items():
        listed_names = element.record.targets("relation") if element.record else []
        for listed_name in dict.fromkeys(listed_names):
            relation = relations.get(listed_name)
            if relation and not _touches(relation, name, resolved.elements):
                message = (
                    f"It lists the relation {relation.name!r}, which joins {relation.a!r} and"
                    f" {relation.b!r}. The relation was followed, and the list was not."
                )
                findings.add("foreign-relation", message, name)
            elif listed_name not in stated_names and listed_name in resolved.names.lines:
                message = (
                    f"It lists {listed_name!r} as a relation, but that is no net relation."
                    " The list was not followed."
                )
                findings.add("foreign-relation", message, name)


def _touches(relation: Relation, name: str, elements: dict[str, Element]) -> bool:
    """Return whether a relation joins an element, one of its parts, or a composite that has it."""
    joined = (relation.a, relation.b)
    if name in joined:
        return True

    def parts_of(composite: str) -> tuple[str, ...]:
        return elements[composite].parts

    if name in reachable(joined, parts_of):
        return True
    return any(part in joined for part in reachable([name], parts_of))
