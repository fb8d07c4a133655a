"""Opens two networks for `compare` or `diff`, and runs `compare` on them."""

from typing import NamedTuple

from railml2srsm.comparison.layout_differences import layout_differences
from railml2srsm.comparison.matching import match_ports
from railml2srsm.errors import Error, unreadable
from railml2srsm.findings import Finding
from railml2srsm.options import Options
from railml2srsm.pipeline.conversion import convert_source
from railml2srsm.pipeline.network_data import NetworkData
from railml2srsm.srsm.read.stored_graph import GraphSource
from railml2srsm.topology.build import build
from railml2srsm.topology.layout import Layout, Port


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
