"""Decides from where a railML 2 file sees the course of its incoming switches.

A file states the side of a branch as its `course`. On an outgoing switch, looking from the toe is
looking towards the track's end. On an incoming switch the two views are opposite, and exporters
differ in which they take. The user may say which, and is then warned of each switch whose
coordinates show otherwise, or else of loops that firmly do. Without that, the first of these
with an answer decides:

1. The coordinates of the switch's two legs.
2. What the coordinates show for most of the file's other incoming switches.
3. The exporter that the header names.
4. The drawing.
5. The view in which the tracks can be laid flat (`planarity.py`).
6. The railML wiki, which looks towards the track's end.
"""

import re
from collections import Counter
from typing import NamedTuple

from railml2srsm.findings import FindingLog
from railml2srsm.model.geometry import CoordinateFrame, Geometries, Point
from railml2srsm.model.resolved_file import Header
from railml2srsm.options import CourseView
from railml2srsm.railml.draft import Draft
from railml2srsm.railml.v2.planarity import Conflicts, LoopEvidence, weigh_loops
from railml2srsm.railml.v2.track_network import TrackNetwork
from railml2srsm.topology.connection_search import ElementEnd
from railml2srsm.topology.element_lines import first_leg, is_left_of
from railml2srsm.topology.junction_branches import JunctionBranch, SeenFromToe

_EXPORTER_LOOKS_FROM_TOE = {r"RailCOMPLETE\D*0\.12\b": True, "railOscope": False}
"""The exporters whose view of an incoming switch is known, by a pattern for `dc:source`."""
_WORDS_FOR_VIEW = {True: "from the toe", False: "towards the track's end"}

_CourseMatches = dict[CoordinateFrame, bool]
"""For each frame: whether a branch's course is the side on which its line lies, from the toe."""


class _Decision(NamedTuple):
    """A view of some incoming branches, and why it was taken."""

    is_from_toe: bool
    reason: str
    """The end of the sentence that reports it."""
    is_firm: bool = True
    """If not, the user is warned."""


def decide_views(
    all_branches: list[JunctionBranch],
    network: TrackNetwork,
    geometries: Geometries,
    header: Header,
    option: CourseView,
) -> SeenFromToe:
    """Decide from where each incoming branch is seen, by the module's rules, and report it."""
    draft = network.draft
    branches = [branch for branch in all_branches if branch.is_of_switch and branch.course]
    incoming = [branch for branch in branches if branch.connection.is_incoming]
    if not incoming:
        return {}
    matches = {branch.name: _course_matches(branch, draft, geometries) for branch in branches}
    by_coordinates = _views_shown_by_lines(branches, matches, schematic=False)
    if option != "auto":
        is_from_toe = option == "toe"
        if not by_coordinates:  # Coordinates outrank loops, which may have flyovers.
            loops = weigh_loops(network, all_branches)
            _report_loops_against_option(loops, incoming, draft.findings, is_from_toe=is_from_toe)
        return _follow_option(incoming, by_coordinates, draft.findings, is_from_toe=is_from_toe)

    by_drawing = _views_shown_by_lines(branches, matches, schematic=True)
    by_exporter = _view_of_exporter(header)
    most_by_coordinates = _majority(by_coordinates)
    most_by_drawing = _majority(by_drawing)

    branches_by_decision: dict[_Decision, list[JunctionBranch]] = {}
    undecided = []
    for branch in incoming:
        answers = {
            "their coordinates": by_coordinates.get(branch.name),
            "the coordinates of other switches": most_by_coordinates,
            "the exporter": by_exporter,
            "the drawing": by_drawing.get(branch.name, most_by_drawing),
        }
        if decision := _first_answer(answers):
            branches_by_decision.setdefault(decision, []).append(branch)
        else:
            undecided.append(branch)
    if undecided:
        branches_by_decision[_decide_by_topology(network, all_branches)] = undecided

    from_toe: SeenFromToe = {}
    for decision, decided in branches_by_decision.items():
        _report_decision(draft.findings, decided, decision)
        from_toe |= {branch.name: decision.is_from_toe for branch in decided}
    return from_toe


def _follow_option(
    incoming: list[JunctionBranch],
    by_coordinates: SeenFromToe,
    findings: FindingLog,
    *,
    is_from_toe: bool,
) -> SeenFromToe:
    """Give all branches the user's view, and report the switches whose coordinates object."""
    _report_decision(findings, incoming, _Decision(is_from_toe, "by the option --course"))
    contradicted = {
        branch.junction
        for branch in incoming
        if by_coordinates.get(branch.name, is_from_toe) != is_from_toe
    }
    message = (
        f"By its coordinates, its course is seen {_WORDS_FOR_VIEW[not is_from_toe]}. The option"
        " --course says otherwise and was followed, so left and right may be swapped."
    )
    for switch_name in contradicted:
        findings.add("course-disagrees", message, switch_name)
    return {branch.name: is_from_toe for branch in incoming}


def _report_loops_against_option(
    loops: LoopEvidence, incoming: list[JunctionBranch], findings: FindingLog, *, is_from_toe: bool
) -> None:
    if loops.view and loops.view.is_firm and loops.view.is_from_toe != is_from_toe:
        message = (
            f"The option --course was followed, and says {_WORDS_FOR_VIEW[is_from_toe]}. But"
            f" {_describe_loops(loops.conflicts, is_from_toe=is_from_toe)}. Unless those have"
            " flyovers, left and right are swapped at all incoming switches."
        )
        findings.add("course-disagrees", message, incoming[0].junction)


def _describe_loops(conflicts: Conflicts, *, is_from_toe: bool) -> str:
    """Say how many loops speak for a view, by crossing a track in the other, and how many don't."""
    if is_from_toe:
        in_favour, against = conflicts.towards_end, conflicts.from_toe
    else:
        in_favour, against = conflicts.from_toe, conflicts.towards_end
    subject = "1 loop speaks" if in_favour == 1 else f"{in_favour:,} loops speak"
    return f"{subject} for this view and {against:,} against it, by whether tracks would cross"


def _first_answer(answers: dict[str, bool | None]) -> _Decision | None:
    """Return the decision of the first evidence that has an answer."""
    for evidence, is_from_toe in answers.items():
        if is_from_toe is not None:
            return _Decision(is_from_toe, f"by {evidence}")
    return None


def _decide_by_topology(network: TrackNetwork, branches: list[JunctionBranch]) -> _Decision:
    """Return the view in which the tracks lie flat, or else that of the wiki."""
    conflicts, view = weigh_loops(network, branches)
    if view is None:
        doubt = "nothing here shows which"
        if any(conflicts):
            doubt = _describe_loops(conflicts, is_from_toe=False)
        reason = f"as the wiki has it. Some exporters differ, and {doubt}"
        return _Decision(is_from_toe=False, reason=reason, is_firm=False)
    if view.is_firm:
        return _Decision(view.is_from_toe, "since tracks would otherwise have to cross")
    loops = _describe_loops(conflicts, is_from_toe=view.is_from_toe)
    reason = f"since {loops}. A loop with a flyover would mislead"
    return _Decision(view.is_from_toe, reason, is_firm=False)


def _report_decision(
    findings: FindingLog, branches: list[JunctionBranch], decision: _Decision
) -> None:
    message = (
        f"The course of incoming switches ({len(branches):,}) was read as seen"
        f" {_WORDS_FOR_VIEW[decision.is_from_toe]}, {decision.reason}."
    )
    if decision.is_firm:
        findings.add("course-read", message, branches[0].junction)
    else:
        message += " Check one turnout, and give --course toe or --course track-end."
        findings.add("course-assumed", message, branches[0].junction)


def _view_of_exporter(header: Header) -> bool | None:
    """Return whether the file's exporter looks from the toe, or None if that is not known."""
    sources = " ".join(value.text for iri, value in header.metadata if iri.endswith("source"))
    for pattern, is_from_toe in _EXPORTER_LOOKS_FROM_TOE.items():
        if re.search(pattern, sources, re.IGNORECASE):
            return is_from_toe
    return None


def _course_matches(branch: JunctionBranch, draft: Draft, geometries: Geometries) -> _CourseMatches:
    """Compare a branch's course with the lines of the switch's two legs, taking y as upwards."""
    if len(branch.ports) != 1 or len(branch.heel) != 1:
        return {}
    [branch_port], [heel_port] = branch.ports, branch.heel
    branch_legs = _legs_by_frame(branch_port, draft, geometries)
    through_legs = _legs_by_frame(heel_port, draft, geometries)
    is_stated_left = branch.course == "left"
    matches = {}
    for frame, branch_leg in branch_legs.items():
        if frame in through_legs:
            lies_left = is_left_of(branch_leg, through_legs[frame])
            if lies_left is not None:
                matches[frame] = lies_left == is_stated_left
    return matches


def _legs_by_frame(
    port: ElementEnd, draft: Draft, geometries: Geometries
) -> dict[CoordinateFrame, tuple[Point, Point]]:
    """Return the first bit of an element's line from a port on, in each frame that has a line."""
    element, end = port
    return {
        line.frame: first_leg(line, end, draft.elements[element].length)
        for line in geometries.get(element, ())
        if line.intrinsics
    }


def _views_shown_by_lines(
    branches: list[JunctionBranch], matches: dict[str, _CourseMatches], *, schematic: bool
) -> SeenFromToe:
    """Return the views that the drawings show, or else the coordinates that are not schematic.

    A frame without a CRS may be mirrored. Outgoing switches show whether it is, since their course
    has only one meaning. Such a frame counts only if they all agree.
    """
    outgoing_matches: dict[CoordinateFrame, set[bool]] = {}
    for branch in branches:
        if not branch.connection.is_incoming:
            for frame, is_match in matches[branch.name].items():
                outgoing_matches.setdefault(frame, set()).add(is_match)

    from_toe: SeenFromToe = {}
    for branch in branches:
        if not branch.connection.is_incoming:
            continue
        for frame, is_match in sorted(matches[branch.name].items()):
            if (frame.kind == "schematic") != schematic:
                continue
            if frame.on_earth or outgoing_matches.get(frame) == {True}:
                from_toe.setdefault(branch.name, is_match)
            elif outgoing_matches.get(frame) == {False}:  # The frame is mirrored.
                from_toe.setdefault(branch.name, not is_match)
    return from_toe


def _majority(from_toe: SeenFromToe) -> bool | None:
    """Return the view that most branches have, or None on a tie."""
    counts = Counter(from_toe.values())
    return None if counts[True] == counts[False] else counts[True] > counts[False]
