"""The pipelines: railML is read as stated, resolved and joined; a graph is loaded."""

import os
from dataclasses import asdict
from pathlib import Path
from typing import cast

from railml2srsm.api.network import Contents, Network
from railml2srsm.errors import UsageError, unreadable
from railml2srsm.findings import sorted_findings
from railml2srsm.io.output import PathLike
from railml2srsm.io.sources import Progress, Source, open_input, stem_of
from railml2srsm.model import garbage_collection
from railml2srsm.options import JoinMode, LevelChoice, Options
from railml2srsm.railml.reader import read_railml
from railml2srsm.railml.resolve.resolver import resolve
from railml2srsm.srsm.graph_conversion import convert_stored_graph
from railml2srsm.srsm.read.reader import LoadedGraph, read_graph
from railml2srsm.srsm.read.stored_graph import (
    GraphSource,
    StoredGraph,
    detect_graph,
    graph_from_input,
    is_graph_object,
    open_graph,
)
from railml2srsm.srsm.write.document import RailwayDocument
from railml2srsm.topology.build import build
from railml2srsm.topology.from_railml import describe_railml
from railml2srsm.topology.review import review
from railml2srsm.validation.coverage import why_not_srsm


def convert(
    source: GraphSource,
    *,
    base: str | None = None,
    join: JoinMode = "all",
    level: LevelChoice = "all",
    same_as: bool = False,
    topology_only: bool = False,
    expect_identifier: str | int | None = None,
    min_format: str | None = None,
    schema: PathLike | None = None,
) -> "Conversion":
    """Convert a railML file, given as a path or a binary file, packed or not.

    A stored graph is brought into today's vocabulary and joined; only `base` and `join` apply.

    Args:
        base: The IRI that ids are appended to; by default one made from the file's name.
        join: Join `all` chains of elements, only those `within` the same composites, or `none`.
        level: Write `all` levels, or one alone.
        same_as: Link a composite's ports to the micro level with `owl:sameAs`.
        topology_only: Leave the entities and their locations out of the graph.
        expect_identifier: Refuse the file unless its `dc:identifier` is this.
        min_format: Refuse the file unless its `dc:format` is at least this.
        schema: The main file of your copy of the railML schemas, to validate the input against.
    """
    options = Options(
        base, join, level, same_as, topology_only, expect_identifier, min_format, schema
    )
    return convert_with(source, options)


def convert_with(
    source: GraphSource, options: Options, progress: Progress | None = None
) -> "Conversion":
    """Run the pipeline for railML, or that for a graph."""
    with garbage_collection.paused():
        if is_graph_object(source):
            return Conversion(_from_graph(open_graph(source), options, source))
        with open_input(cast(Source, source), progress) as file:
            file, is_graph = detect_graph(file)
            if is_graph:
                return Conversion(_from_graph(graph_from_input(file, source), options, source))
            stated = read_railml(file, options)
        findings = stated.draft.findings
        resolved = resolve(stated)
        del stated
        railway = build(describe_railml(resolved, findings), options.join, findings)
        review(railway, findings)
    levels = {str(element.level) for element in railway.original_elements.values()}
    if levels and options.level not in ("all", *levels):
        message = f"The file has no {options.level} level, so the graph has no topology."
        findings.add("no-topology", message, None)
    document = RailwayDocument(railway, options.base_of(stem_of(file.label)), options)
    return Conversion(
        Contents(file.label, document, sorted_findings(findings), railway, _paths(source))
    )


class Conversion(Network):
    """A network that `convert` has made. That of a railML file knows its ids and lines."""


def load(source: GraphSource) -> Network:
    """Open an sRSM graph as it is stored: a path, a binary file or an rdflib graph.

    It may be in any format that we write, and in today's vocabulary or that of 2024.
    """
    with garbage_collection.paused():
        graph = open_graph(source)
        reading = _read(graph)
        railway = build(reading.description, "none")
        findings = sorted_findings(reading.context.findings)
    return Network(
        Contents(graph.label, reading.stored, findings, railway, _paths(source), as_read=graph)
    )


def _read(graph: StoredGraph) -> LoadedGraph:
    reading = read_graph(graph)
    if found := why_not_srsm(reading):
        raise unreadable(graph.label, f"holds no sRSM. {found}")
    for rule, focus, message, _ in reading.inferred:
        if rule != "connection-one-way":
            reading.context.findings.add("inferred", message, reading.context.names[focus])
    return reading


def _from_graph(graph: StoredGraph, options: Options, source: object) -> Contents:
    """Bring a graph into today's vocabulary and join it."""
    plain = Options(options.base, options.join, default_base=options.default_base)
    if unfit := [key for key, value in asdict(options).items() if value != getattr(plain, key)]:
        raise UsageError(f"{graph.label}: is a graph, and {unfit[0]} applies to railML only")
    reading = _read(graph)
    base = options.base_of("") if options.base else reading.stored.base
    result, railway = convert_stored_graph(reading, options.join, base)
    review(railway, reading.context.findings)
    findings = sorted_findings(reading.context.findings)
    return Contents(graph.label, result, findings, railway, _paths(source))


def _paths(source: object) -> tuple[Path, ...]:
    return (Path(source).absolute(),) if isinstance(source, str | os.PathLike) else ()
