"""From several networks to one.

1. Each source is named and read (`merge_sources.py`).
2. The open ends of all sources are paired into seams (`merging/seams.py`).
3. The merged graph is the graphs of the sources, with a boundary element at each seam.
4. The merged railway is made of the same, but only when a question needs it (`merging/union.py`).
"""

import math
import os
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from railml2srsm.errors import UsageError
from railml2srsm.findings import Finding, FindingLog, sorted_findings
from railml2srsm.io.sources import label_of
from railml2srsm.io.spreadsheets import read_csv_rows
from railml2srsm.merging.links import UserLinks
from railml2srsm.merging.open_ends import OpenEnd, open_ends, qualified_name
from railml2srsm.merging.seams import SeamFinder
from railml2srsm.merging.union import BoundaryElement, SourceRailway, describe_merged
from railml2srsm.model import garbage_collection
from railml2srsm.model.names import UUID_SCHEME, escape, id_of
from railml2srsm.options import Options, as_root
from railml2srsm.pipeline.merge_overlaps import find_overlaps, report_overlaps
from railml2srsm.pipeline.merge_sources import name_prefix, read_sources
from railml2srsm.pipeline.network_data import NetworkData
from railml2srsm.srsm.write.document import RailwayDocument
from railml2srsm.srsm.write.merged import MergedDocument, SeamEnd, SeamPorts, SourceGraph
from railml2srsm.views.summary import summarize_merge

_MOST_STEMS_IN_LABEL = 3


class _LinkRows(NamedTuple):
    """The user's list of ends that meet. Each row comes with its number, for messages."""

    rows: list[tuple[int, list[str]]]
    label: str
    is_file: bool


def merge_networks(
    sources: Mapping[Any, Any] | Iterable[Any],
    *,
    links: Any = None,
    within: float | None = None,
    base: str | None = None,
    executor: Executor | None = None,
) -> NetworkData:
    """Return the merged network. The public `merge` explains the arguments."""
    if within is not None and not 0 <= within < math.inf:
        raise UsageError(f"within must be 0 or more metres, not {within!r}")
    root = as_root(Options(base).base)  # `Options` refuses a base that is no IRI.
    link_rows = _read_links(links)
    with garbage_collection.paused():
        networks = read_sources(sources, executor)
        finder = _find_seams(networks, link_rows, within)
        inputs = [path for network in networks.values() for path in network.inputs]
        if isinstance(links, str | os.PathLike):
            inputs.append(Path(links).absolute())
        return _merged_data(networks, finder, root, tuple(inputs))


def _read_links(links: Any) -> _LinkRows:
    if isinstance(links, str | os.PathLike) or hasattr(links, "read"):
        return _LinkRows(read_csv_rows(links), label_of(links), is_file=True)
    rows = [(number, list(pair)) for number, pair in enumerate(links or (), 1)]
    return _LinkRows(rows, "links", is_file=False)


def _find_seams(
    networks: dict[str, NetworkData], links: _LinkRows, within: float | None
) -> SeamFinder:
    """Pair the open ends by what the files state, then by the user's links, then by the map."""
    places = {stem: network.index.places for stem, network in networks.items()}
    ends = {}
    for stem, network in networks.items():
        ends[stem] = open_ends(name_prefix(stem, network), places[stem])
        for end in ends[stem].values():
            end.stem = stem

    finder = SeamFinder(end for by_port in ends.values() for end in by_port.values())
    finder.pair_by_statements()
    if links.rows:
        UserLinks(places, ends).apply(links.rows, links.label, finder, has_headings=links.is_file)
    if within is not None:
        finder.pair_by_distance(within)
    return finder


def _merged_data(
    networks: dict[str, NetworkData], finder: SeamFinder, root: str, inputs: tuple[Path, ...]
) -> NetworkData:
    findings = FindingLog({})
    seam_ports, boundaries = _boundary_elements(networks, finder, findings)
    finder.report(findings)
    overlaps = find_overlaps(networks)
    report_overlaps(overlaps, networks, findings)
    shared_uuids = {key for key in overlaps if key.startswith(UUID_SCHEME)}
    findings.extend(_findings_of_sources(networks, finder))

    graphs = [_source_graph(stem, network) for stem, network in networks.items()]
    railways = [
        SourceRailway(name_prefix(stem, network), network.railway)
        for stem, network in networks.items()
    ]
    summaries = [network.summary() for network in networks.values()]
    label = _label(list(networks))
    return NetworkData(
        label=label,
        rdf=MergedDocument(root, graphs, seam_ports, shared_uuids),
        findings=sorted_findings(findings),
        railway_or_recipe=partial(describe_merged, label, railways, boundaries, shared_uuids),
        inputs=inputs,
        merge_summary=summarize_merge(summaries, len(seam_ports)),
    )


def _boundary_elements(
    networks: dict[str, NetworkData], finder: SeamFinder, findings: FindingLog
) -> tuple[list[SeamPorts], list[BoundaryElement]]:
    """Name and report each seam. Return its element twice: for the graph, and for the railway."""
    source_numbers = {stem: number for number, stem in enumerate(networks)}
    for_graph, for_railway = [], []
    for a, b, evidence in sorted(finder.seams, key=lambda seam: seam.a.name):
        name = escape(f"seam_{a.name}_{b.name}".replace(":", "_").replace("#", "_"))
        message = f"{a} meets {b}: {evidence}."
        findings.add("seam", message, name)
        port_names = [_port_names_at(end, networks[end.stem]) for end in (a, b)]
        for_graph.append(SeamPorts(name, port_names, message))
        ports = [(source_numbers[end.stem], end.port) for end in (a, b)]
        for_railway.append(BoundaryElement(name, ports, message))
    return for_graph, for_railway


def _port_names_at(end: OpenEnd, network: NetworkData) -> SeamEnd:
    names = network.railway.port_names
    return SeamEnd(name_prefix(end.stem, network), names[end.port], names[end.port.opposite])


def _findings_of_sources(networks: dict[str, NetworkData], finder: SeamFinder) -> Iterator[Finding]:
    """Yield the sources' findings under merged names. A connection at a seam dangles no more."""
    connected = {(end.stem, id_of(name)) for end in finder.partners for name in end.connections}
    for stem, network in networks.items():
        prefix = name_prefix(stem, network)
        for finding in network.findings:
            if finding.code == "dangling-connection" and (stem, finding.id) in connected:
                continue
            # A finding about no object is about its source, and gets the bare stem.
            merged_id = qualified_name(prefix, finding.id or "").rstrip(":")
            yield replace(finding, id=merged_id or None)


def _source_graph(stem: str, network: NetworkData) -> SourceGraph:
    rdf = network.rdf if isinstance(network.rdf, RailwayDocument) else network.as_stored_graph()
    return SourceGraph(name_prefix(stem, network), rdf, network.railway.header.sources)


def _label(stems: list[str]) -> str:
    """Return what messages call the merged network."""
    if len(stems) <= _MOST_STEMS_IN_LABEL:
        return " + ".join(stems)
    return f"{min(stems)} and {len(stems) - 1:,} more"
