"""Finds what several sources of a merge have in common.

Plain ids mean nothing outside their file. So only two things show an overlap: a UUID that several
sources use, and two sources that are the same file.
"""

from collections import defaultdict

from railml2srsm.findings import FindingLog
from railml2srsm.model.names import UUID_SCHEME, UUID_SIZE
from railml2srsm.pipeline.network_data import NetworkData
from railml2srsm.query.places import Places
from railml2srsm.text import format_metres


def report_overlaps(
    overlaps: dict[str, list[str]], networks: dict[str, NetworkData], findings: FindingLog
) -> None:
    """Report the tracks and the files that are in several sources."""
    for key, stems in overlaps.items():
        if key.startswith(UUID_SCHEME):
            _report_shared_track(key, stems, networks[stems[0]].index.places, findings)
        else:
            message = (
                f"The sources {' and '.join(stems)} are the same file, so its tracks are there"
                f" {len(stems)} times."
            )
            findings.add("sources-overlap", message, None)


def find_overlaps(networks: dict[str, NetworkData]) -> dict[str, list[str]]:
    """Return each UUID and each file's checksum that several sources have, with their stems."""
    stems: dict[str, list[str]] = defaultdict(list)
    for stem, network in networks.items():
        railway = network.railway
        keys = {name[:UUID_SIZE] for name in railway.names.lines if name.startswith(UUID_SCHEME)}
        if railway.header.sha256:
            keys.add(railway.header.sha256)
        for key in sorted(keys):
            stems[key].append(stem)
    return {key: holders for key, holders in stems.items() if len(holders) > 1}


def _report_shared_track(uuid: str, stems: list[str], places: Places, findings: FindingLog) -> None:
    """Report a shared object if it is an element or a track, unless its length is 0."""
    entity = places.catalogue.objects.get(uuid)
    if not entity or entity.kind not in ("netElement", "track"):
        return
    metres, has_unknown_length = 0.0, False
    for piece in places.extent(uuid):
        length = places.railway.layout.elements[piece.element].length
        if length is None:
            has_unknown_length = True
        else:
            metres += abs(piece.end - piece.begin) * length
    if metres or has_unknown_length:
        message = (
            f"The {entity.kind} is in {' and '.join(stems)}. Each keeps its own, so its"
            f" {format_metres(metres)} count more than once."
        )
        findings.add("sources-overlap", message, f"{stems[0]}:{uuid}")
