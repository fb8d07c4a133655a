"""Decides from where the course of an incoming switch is seen, if its branch is in another source.

`railml/v2/course.py` explains the two views. It could not decide for such a branch. Here, the first
of these with an answer does:

1. The side that the branch has got already.
2. The coordinates of the switch's two legs.
3. What those two show for most of the source's other incoming switches.
4. The railML wiki, which looks towards the track's end. That is reported.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping

from railml2srsm.findings import FindingLog
from railml2srsm.merging.open_ends import leg_from
from railml2srsm.model.sources import SourceIndex
from railml2srsm.query.places import Places
from railml2srsm.topology.element_lines import is_left_of
from railml2srsm.topology.junction_branches import JunctionBranch, SeenFromToe
from railml2srsm.topology.layout import Port
from railml2srsm.topology.railway import Railway


def views_of_courses(
    branches: Mapping[str, list[JunctionBranch]],
    wanted: Collection[str],
    railway: Railway,
    sources: SourceIndex,
    findings: FindingLog,
) -> SeenFromToe:
    """Return the views for the `wanted` switches. `branches` are those of all, by switch."""
    incoming = [
        branch
        for of_switch in branches.values()
        for branch in of_switch
        if branch.is_of_switch and branch.course and branch.connection.is_incoming
    ]
    wanted = set(wanted)
    if all(branch.junction not in wanted for branch in incoming):
        return {}
    places = Places(railway)
    from_toe: SeenFromToe = {}
    votes: dict[str, Counter[bool]] = defaultdict(Counter)
    for branch in incoming:
        if side := _side_as_read(branch, railway) or _side_on_map(branch, places):
            from_toe[branch.name] = side == branch.course
            votes[sources.of(branch.name)][from_toe[branch.name]] += 1

    for branch in incoming:
        if branch.junction not in wanted or branch.name in from_toe:
            continue
        of_source = votes[sources.of(branch.name)]
        from_toe[branch.name] = of_source[True] > of_source[False]
        if of_source[True] == of_source[False]:
            message = (
                "Its branch is in another source. Its course was read as seen towards the track's"
                " end, as the wiki has it. Some exporters differ, so left and right may be swapped."
            )
            findings.add("course-assumed", message, branch.junction)
    return from_toe


def _side_as_read(branch: JunctionBranch, railway: Railway) -> str | None:
    for role, _, enter in railway.devices[branch.junction].passages:
        if role in ("left", "right") and (enter.element, enter.number) in branch.ports:
            return role
    return None


def _side_on_map(branch: JunctionBranch, places: Places) -> str | None:
    """Return on which side of the through track a branch lies, as seen from the toe."""
    if len(branch.ports) != 1 or len(branch.heel) != 1:
        return None
    branch_leg, through_leg = (
        leg_from(Port(*end), places) for end in (*branch.ports, *branch.heel)
    )
    is_left = is_left_of(branch_leg, through_leg) if branch_leg and through_leg else None
    if is_left is None:
        return None
    return "left" if is_left else "right"
