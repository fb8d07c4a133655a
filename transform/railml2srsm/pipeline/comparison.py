"""Opens two networks for `compare` or `diff`, and runs the comparison on them."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from railml2srsm.comparison.all_changes import DiffOptions, FoundChanges, changes_between
from railml2srsm.comparison.layout_differences import layout_differences
from railml2srsm.comparison.matching import match_ports
from railml2srsm.errors import Error, unreadable
from railml2srsm.findings import Finding
from railml2srsm.options import Options
from railml2srsm.pipeline.conversion import convert_source
from railml2srsm.pipeline.network_data import NetworkData
from railml2srsm.srsm.read.stored_graph import GraphSource, StoredGraph
from railml2srsm.topology.build import build
from railml2srsm.topology.layout import Layout, Port

# The findings which say that something stated is missing from the railway.
_CODES_OF_LOSSES = frozenset(
    {
        "bad-coordinate",
        "bad-value",
        "bound-assumed",
        "composite-cycle",
        "contradictory-relations",
        "graph-fault",
        "negative-length",
        "position-missing",
        "unknown-element",
        "unusable-position",
        "unusable-relation",
    }
)


class JoinedTracks(NamedTuple):
    """All that `compare` keeps of a network."""

    layout: Layout
    """The micro level, joined even where lengths are unknown."""
    errors: tuple[Finding, ...]
    """What was left out when the network was read, which may explain a difference."""


def open_for_comparison(source: "GraphSource | NetworkData") -> NetworkData:
    """Return a network, or refuse one that has no tracks, since nothing would be compared."""
    network = source if isinstance(source, NetworkData) else convert_source(source, Options())
    if not network.railway.micro_elements():
        raise unreadable(network.label, "has no micro level to compare")
    return network


def joined_tracks(source: "GraphSource | NetworkData") -> JoinedTracks:
    """Read a network, and keep only its tracks."""
    network = open_for_comparison(source)
    layout = build(network.railway, "all", join_unmeasured=True).layout.micro_level()
    errors = tuple(finding for finding in network.findings if finding.severity == "error")
    return JoinedTracks(layout, errors)


def compare_layouts(
    a: Layout, b: Layout, tolerance: float
) -> tuple[dict[Port, Port] | None, list[str]]:
    """Return which port of `b` each port of `a` is, or else None and the differences."""
    try:
        counterparts = match_ports(a, b, tolerance)
        differences = [] if counterparts else layout_differences(a, b, tolerance)
    except RecursionError:
        raise Error("the networks are too symmetric to be compared") from None
    return counterparts, differences


def find_changes(old: NetworkData, new: NetworkData, options: DiffOptions) -> FoundChanges:
    """Return the changes between two states. The notes also say what reading has left out."""
    changes, notes = changes_between(old.railway, new.railway, options)
    return FoundChanges(changes, [*_unread("old", old), *_unread("new", new), *notes])


def _unread(which: str, state: NetworkData) -> Iterator[str]:
    counts = Counter(finding.code for finding in state.findings if finding.code in _CODES_OF_LOSSES)
    if counts:
        listed = ", ".join(f"{count:,} × {code}" for code, count in sorted(counts.items()))
        yield f"Some of the {which} state could not be used, and so was not compared: {listed}."
    shifts = {finding.message for finding in state.findings if finding.code == "datum-shift"}
    for message in sorted(shifts):
        yield f"The coordinates of the {which} state are in doubt. {message}"
    header = state.railway.header
    if isinstance(state.rdf, StoredGraph) and not header.version and not header.sources:
        yield (
            f"The {which} state is a graph that was not made from railML. Locations without an"
            " object, and properties in the namespaces of sRSM itself, were not compared."
        )
