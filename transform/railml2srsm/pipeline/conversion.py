"""From one input to a network: railML is converted, and a stored graph is converted or loaded."""

import os
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict
from pathlib import Path
from typing import cast

from railml2srsm.errors import UsageError, unreadable
from railml2srsm.findings import FindingLog, sorted_findings
from railml2srsm.io.sources import Progress, Source, open_input, stem_of
from railml2srsm.model import garbage_collection
from railml2srsm.options import LevelChoice, Options
from railml2srsm.pipeline.network_data import NetworkData
from railml2srsm.railml.reader import read_railml
from railml2srsm.railml.resolve.resolver import resolve
from railml2srsm.srsm.graph_conversion import convert_stored_graph
from railml2srsm.srsm.read.parsing import is_large
from railml2srsm.srsm.read.reader import LoadedGraph, StatedGraph, read_model, read_stated
from railml2srsm.srsm.read.stored_graph import (
    GraphSource,
    StoredGraph,
    detect_graph,
    graph_from_input,
    is_rdflib_graph,
    open_graph,
)
from railml2srsm.srsm.write.document import RailwayDocument
from railml2srsm.topology.build import build
from railml2srsm.topology.from_railml import describe_railml
from railml2srsm.topology.railway import Railway
from railml2srsm.topology.review import report_doubts
from railml2srsm.validation.coverage import why_not_srsm


def convert_source(
    source: GraphSource, options: Options, progress: Progress | None = None
) -> NetworkData:
    """Convert railML, or a stored graph. The content tells which of the two the source is."""
    inputs = _input_paths(source)
    with garbage_collection.paused():
        if is_rdflib_graph(source):
            return _convert_graph(open_graph(source), options, inputs)
        with open_input(cast(Source, source), progress) as file:
            file, is_graph = detect_graph(file)
            if is_graph:
                return _convert_graph(graph_from_input(file, source), options, inputs)
            stated = read_railml(file, options)

        findings = stated.draft.findings
        resolved = resolve(stated, options.course)
        del stated  # The steps below need the memory.
        railway = build(describe_railml(resolved, findings), options.join, findings)
        report_doubts(railway, findings)

    _report_missing_level(railway, options.level, findings)
    document = RailwayDocument(railway, options.base_of(stem_of(file.label)), options)
    return NetworkData(file.label, document, sorted_findings(findings), railway, inputs)


def load_graph(source: GraphSource) -> NetworkData:
    """Open a stored graph as it is, without joining it."""
    with garbage_collection.paused():
        graph = open_graph(source)
        stated = read_stated(graph)
        # The text is needed again only to write or to check it. The second core has time for this.
        with ThreadPoolExecutor(1) as background:
            if is_large(graph):
                background.submit(graph.pack)
            loaded = _read_srsm(stated)
        railway = build(loaded.description, "none")
        findings = sorted_findings(loaded.context.findings)
    inputs = _input_paths(source)
    return NetworkData(graph.label, loaded.stored, findings, railway, inputs, graph_as_given=graph)


def _convert_graph(graph: StoredGraph, options: Options, inputs: tuple[Path, ...]) -> NetworkData:
    """Bring a graph into today's vocabulary and join it."""
    _refuse_railml_options(options, graph.label)
    loaded = _read_srsm(read_stated(graph))
    findings = loaded.context.findings
    base = options.base_of("") if options.base else loaded.stored.base
    converted, railway = convert_stored_graph(loaded, options.join, base)
    report_doubts(railway, findings)
    return NetworkData(graph.label, converted, sorted_findings(findings), railway, inputs)


def _read_srsm(stated: StatedGraph) -> LoadedGraph:
    """Read a graph, refuse it if it is no sRSM, and report what had to be inferred."""
    loaded = read_model(stated)
    if reason := why_not_srsm(loaded):
        raise unreadable(loaded.stored.label, f"holds no sRSM. {reason}")
    for note in loaded.inference_notes:
        # The ontology makes connections symmetric, so adding the reverse assumes nothing.
        if note.rule != "connection-one-way":
            loaded.context.findings.add("inferred", note.message, loaded.context.names[note.focus])
    return loaded


def _refuse_railml_options(options: Options, label: str) -> None:
    """Only the base and the joining apply to a graph, and no option is ignored in silence."""
    allowed = Options(options.base, options.join, default_base=options.default_base)
    for option, value in asdict(options).items():
        if value != getattr(allowed, option):
            raise UsageError(f"{label}: is a graph, and {option} applies to railML only")


def _report_missing_level(railway: Railway, level: LevelChoice, findings: FindingLog) -> None:
    levels = {str(element.level) for element in railway.original_elements.values()}
    if levels and level != "all" and level not in levels:
        message = f"The file has no {level} level, so the graph has no topology."
        findings.add("no-topology", message, None)


def _input_paths(source: GraphSource) -> tuple[Path, ...]:
    return (Path(source).absolute(),) if isinstance(source, str | os.PathLike) else ()
