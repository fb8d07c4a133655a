"""From several networks to one.

1. Each source is named and read (`merge_sources.py`).
2. The railways of the sources are put into one (`merging/union.py`).
3. They are connected where they meet or overlap (`merging/connecting.py`).
4. The merged graph is written from that railway, source by source (`srsm/write/merged.py`).
"""

import math
import os
from collections import defaultdict
from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from pathlib import Path
from typing import Any

from railml2srsm.errors import UsageError
from railml2srsm.findings import Finding, FindingLog, sorted_findings
from railml2srsm.io.sources import label_of
from railml2srsm.io.spreadsheets import read_csv_rows
from railml2srsm.merging.connecting import Pairing, connect_sources
from railml2srsm.merging.links import LinkRows
from railml2srsm.merging.union import SourceRailway, shared_uuids, unite
from railml2srsm.model import garbage_collection
from railml2srsm.options import Options, as_root
from railml2srsm.pipeline.merge_findings import findings_of_sources
from railml2srsm.pipeline.merge_sources import name_prefix, read_sources
from railml2srsm.pipeline.network_data import NetworkData
from railml2srsm.srsm.read.indexing import index_for_its_railway
from railml2srsm.srsm.read.merged_sources import subjects_with_sources
from railml2srsm.srsm.write.document import RailwayDocument
from railml2srsm.srsm.write.merged import ConvertedFile, MergedDocument, MergedRailway, SourceGraph
from railml2srsm.topology.build import build

_MOST_STEMS_IN_LABEL = 3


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
        inputs = [path for network in networks.values() for path in network.inputs]
        if isinstance(links, str | os.PathLike):
            inputs.append(Path(links).absolute())
        merged_stems = [stem for stem in networks if not name_prefix(stem, networks[stem])]
        return _merged_data(networks, Pairing(link_rows, within, merged_stems), root, tuple(inputs))


def _read_links(links: Any) -> LinkRows:
    if isinstance(links, str | os.PathLike) or hasattr(links, "read"):
        return LinkRows(read_csv_rows(links), label_of(links), is_file=True)
    rows = [(number, list(pair)) for number, pair in enumerate(links or (), 1)]
    return LinkRows(rows, "links", is_file=False)


def _merged_data(
    networks: dict[str, NetworkData], pairing: Pairing, root: str, inputs: tuple[Path, ...]
) -> NetworkData:
    """Return the merged network. `networks` is emptied on the way, to spare memory."""
    label = _label(list(networks))
    graphs = [_source_graph(stem, network) for stem, network in networks.items()]
    uuids = shared_uuids(network.railway for network in networks.values())
    inherited = _findings_by_prefix(networks)
    railways = list(map(_source_railway, graphs, networks.values()))
    networks.clear()
    description, sources = unite(label, railways, uuids)
    garbage_collection.collect_new_objects()  # The layouts of the sources have cycles.

    apart = build(description, "none")
    findings = FindingLog({})
    railway, settled = connect_sources(apart, sources, pairing, findings)
    findings.extend(findings_of_sources(inherited, railway, sources, settled))
    has_stored_graphs = any(not isinstance(graph.origin, ConvertedFile) for graph in graphs)
    merged = MergedRailway(apart if has_stored_graphs else railway, railway, sources, uuids)
    document = MergedDocument(root, graphs, merged)
    document.report_orphans(findings)
    return NetworkData(
        label=label,
        rdf=document,
        findings=sorted_findings(dict.fromkeys(findings)),
        railway=railway,
        inputs=inputs,
        merged_from=len(graphs),
    )


def _findings_by_prefix(networks: dict[str, NetworkData]) -> dict[str, list[Finding]]:
    findings: dict[str, list[Finding]] = defaultdict(list)
    for stem, network in networks.items():
        findings[name_prefix(stem, network)] += network.findings
    return findings


def _source_graph(stem: str, network: NetworkData) -> SourceGraph:
    header = network.railway.header
    if isinstance(network.rdf, RailwayDocument):
        return SourceGraph(stem, ConvertedFile(header, network.rdf.options_as_merge_source()))
    return SourceGraph(name_prefix(stem, network), network.as_stored_graph(), header.sources)


def _source_railway(graph: SourceGraph, network: NetworkData) -> SourceRailway:
    """The graph of a merged network tells the sources of its UUIDs, which its railway does not."""
    railway = network.railway
    stem_by_name = {}
    if graph.stems and not isinstance(graph.origin, ConvertedFile):
        names = (*railway.original_elements, *(entity.name or "" for entity in railway.entities))
        if any(":" in name and not railway.source_of(name) for name in names):
            subjects = subjects_with_sources(index_for_its_railway(graph.origin))
            stem_by_name = {name: stem for _, name, stem in subjects}
    return SourceRailway(graph.stem, railway, stem_by_name)


def _label(stems: list[str]) -> str:
    """Return what messages call the merged network."""
    if len(stems) <= _MOST_STEMS_IN_LABEL:
        return " + ".join(stems)
    return f"{min(stems)} and {len(stems) - 1:,} more"
