"""Makes one railway of sources that lie side by side. This is the order of the steps:

1. The seams of an earlier merge are taken out, so that its sources touch (`seam_elements.py`).
2. Track that two sources hold is found (`overlaps.py`), and kept only once (`folding.py`).
3. Switches and crossings get the branches that other sources hold (`junction_cuts.py`).
4. The ends that are still open are paired (`seams.py`), and connected.
5. railML 2 values go on into the next source (`change_points.py`).
6. What two sources state on shared track is made to count once (`duplicates.py`).
7. The meso and macro levels are connected (`levels.py`).
8. A seam is put in wherever the tracks of two sources continue each other.
"""

from collections.abc import Collection, Mapping
from typing import NamedTuple

from railml2srsm.findings import FindingLog
from railml2srsm.merging.change_points import carry_values_over
from railml2srsm.merging.duplicates import count_once
from railml2srsm.merging.folding import Folded, fold
from railml2srsm.merging.junction_cuts import connect_junctions
from railml2srsm.merging.junction_links import SettledFinding
from railml2srsm.merging.levels import connect_levels
from railml2srsm.merging.links import LinkRows, UserLinks
from railml2srsm.merging.open_ends import OpenEnd, open_ends
from railml2srsm.merging.overlaps import Overlaps
from railml2srsm.merging.retiring import report_shared_track
from railml2srsm.merging.seam_elements import (
    Joint,
    comment_of,
    connect,
    put_in_seams,
    take_out_seams,
)
from railml2srsm.merging.seams import BY_LINK, SeamFinder
from railml2srsm.model.sources import SourceIndex
from railml2srsm.query.places import Places
from railml2srsm.topology.build import build
from railml2srsm.topology.description import Description
from railml2srsm.topology.layout import Port
from railml2srsm.topology.railway import Railway


class Pairing(NamedTuple):
    """What the user has said of the ends that meet."""

    links: LinkRows
    within: float | None
    merged_stems: Collection[str]
    """The names of the sources that are merged networks themselves. A link may use them."""


class Connected(NamedTuple):
    """The result of connecting the sources."""

    railway: Railway
    settled: list[SettledFinding]
    """The findings of the sources that are no longer true."""


def connect_sources(
    apart: Railway, sources: SourceIndex, pairing: Pairing, findings: FindingLog
) -> Connected:
    """Return the merged railway. If its sources do not touch, that is `apart` itself."""
    without_seams, joints = take_out_seams(apart)
    railway = _built(without_seams, apart)
    places = Places(railway)
    ends = open_ends(places, sources)
    finder = _paired_ends(places, ends, pairing)

    overlaps = Overlaps(places, sources, ends, finder.seams)
    folded = Folded(railway, joints, reshaped_composites=(), port_after=lambda port: port)
    if overlaps.stretches:
        folded = fold(railway, sources, overlaps.stretches, joints, findings)
    folded, settled = connect_junctions(folded, sources, findings)
    if folded.railway is not railway:
        railway, joints = folded.railway, folded.joints
        finder = _paired_again(folded, sources, finder, pairing.within, findings)
    finder.report(findings)

    new_joints = [
        Joint(seam.a.port, seam.b.port, f"{seam.a} meets {seam.b}: {seam.evidence}.")
        for seam in sorted(finder.seams, key=lambda seam: seam.a.name)
    ]
    joints += new_joints
    overlaps.report(findings)
    network = connect(railway, new_joints)
    if len(sources.stems) > 1 or joints:
        network = carry_values_over(network, sources)
        network = count_once(network, sources, findings)
        meeting_ports = _meeting_ports(network, sources, joints)
        network = connect_levels(network, meeting_ports, folded.reshaped_composites)
    merged = _built(put_in_seams(network, joints), railway)
    report_shared_track(merged, sources, findings)
    for name, element in merged.layout.elements.items():
        if merged.is_seam(name):
            findings.add("seam", comment_of(element), name)
    return Connected(merged, settled)


def _built(network: Description, before: Railway) -> Railway:
    """A step that has nothing to do returns what it was given, which need not be built again."""
    return before if network is before else build(network, "none")


def _paired_ends(places: Places, ends: Mapping[Port, OpenEnd], pairing: Pairing) -> SeamFinder:
    """Pair the open ends by what the files state, then by the user's links, then by the map."""
    finder = SeamFinder(ends.values())
    finder.pair_by_statements()
    if pairing.links.rows:
        UserLinks(places, ends, pairing.merged_stems).apply(pairing.links, finder)
    if pairing.within is not None:
        finder.pair_by_distance(pairing.within)
    return finder


def _paired_again(
    folded: Folded,
    sources: SourceIndex,
    earlier: SeamFinder,
    within: float | None,
    findings: FindingLog,
) -> SeamFinder:
    """Pair the ends that are open once shared track and junctions are connected."""
    ends = open_ends(Places(folded.railway), sources)
    finder = SeamFinder(ends.values())
    finder.pair_by_statements()
    for link in (seam for seam in earlier.seams if seam.evidence == BY_LINK):
        ports = (folded.port_after(end.port) for end in (link.a, link.b))
        a, b = (ends.get(port) if port else None for port in ports)
        if a and b and a is not b and a not in finder.partners and b not in finder.partners:
            finder.add_seam(a, b, BY_LINK)
        elif not a or not b or finder.partners.get(a) is not b:
            message = f"{link.a} was not joined to {link.b}: another source goes on there."
            findings.add("seam-doubtful", message, link.a.name)
    if within is not None:
        finder.pair_by_distance(within)
    return finder


def _meeting_ports(network: Description, sources: SourceIndex, joints: list[Joint]) -> set[Port]:
    """Return the ports at the joints, and at the junctions that have track of several sources."""
    ports = {port for joint in joints for port in (joint.a, joint.b)}
    for port, junction in network.layout.junctions.items():
        if sources.of(port.element) != sources.of(junction[0].element):
            ports.update(junction)
    return ports
