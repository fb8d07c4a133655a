"""`merge`: many files as one network."""

import math
import os
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from railml2srsm.api.convert import convert
from railml2srsm.api.network import Contents, Network, contents_of
from railml2srsm.errors import UsageError
from railml2srsm.findings import FindingLog, sorted_findings
from railml2srsm.io.folders import sources_below
from railml2srsm.io.output import file_identity
from railml2srsm.io.sources import label_of, stem_of
from railml2srsm.io.spreadsheets import read_csv_rows
from railml2srsm.merging.links import UserLinks
from railml2srsm.merging.open_ends import OpenEnd, open_ends, qualified_name
from railml2srsm.merging.seams import SeamFinder
from railml2srsm.merging.union import BoundaryElement, SourceRailway, describe_merged
from railml2srsm.model import garbage_collection
from railml2srsm.model.names import UUID_SCHEME, UUID_SIZE, escape, id_of
from railml2srsm.options import DEFAULT_BASE, Options
from railml2srsm.srsm.read.stored_graph import graph_label, is_one_source
from railml2srsm.srsm.write.document import RailwayDocument
from railml2srsm.srsm.write.merged import MergedDocument, SeamPorts, SourceGraph
from railml2srsm.text import format_metres
from railml2srsm.views.summary import summarize_merge


def merge(
    sources: Any,
    *,
    links: Any = None,
    within: float | None = None,
    base: str | None = None,
    executor: Executor | None = None,
) -> Network:
    """Return one network with a boundary element wherever two open ends meet.

    Args:
        sources: railML files, stored graphs, folders or networks; or a dict of them by name.
        links: Further ends that meet: a CSV file with two a row, or pairs of names.
        within: Also pair ends that point at each other over at most so many metres.
        base: The IRI below which each source gets its base.
        executor: What reads the files, such as that of a Dask cluster.
    """
    if within is not None and not 0 <= within < math.inf:
        raise UsageError(f"within must be 0 or more metres, not {within!r}")
    root = Options(base).base or DEFAULT_BASE
    root += "" if root.endswith(("/", "#", ":")) else "/"
    is_file = isinstance(links, str | os.PathLike) or hasattr(links, "read")
    rows = read_csv_rows(links) if is_file else list(enumerate(map(list, links or ()), 1))
    with garbage_collection.paused():
        members = _read(_named(sources), executor)
        places = {stem: own.index.places for stem, own in members.items()}
        ends = {stem: open_ends(_prefix(stem, members[stem]), own) for stem, own in places.items()}
        for stem, own in ends.items():
            for end in own.values():
                end.source = stem
        pairing = SeamFinder(end for own in ends.values() for end in own.values())
        pairing.by_statements()
        if rows:
            UserLinks(places, ends).apply(
                rows, label_of(links) if is_file else "links", pairing, has_headings=is_file
            )
        if within is not None:
            pairing.by_distance(within)
        inputs = [path for own in members.values() for path in own.inputs]
        inputs += [Path(links).absolute()] if isinstance(links, str | os.PathLike) else []
        return Network(_contents(members, pairing, root, tuple(inputs)))


def _prefix(stem: str, member: Contents) -> str:
    return "" if member.railway.header.sources else stem


def _contents(
    members: dict[str, Contents], pairing: SeamFinder, root: str, inputs: tuple[Path, ...]
) -> Contents:
    findings, stitches, boundaries = FindingLog({}), [], []
    numbers = {stem: number for number, stem in enumerate(members)}
    for a, b, evidence in sorted(pairing.seams, key=lambda seam: seam.a.name):
        name = escape(f"seam_{a.name}_{b.name}".replace(":", "_").replace("#", "_"))
        message = f"{a} meets {b}: {evidence}."
        stitches.append(SeamPorts(name, [_stitched(end, members) for end in (a, b)], message))
        boundaries.append(
            BoundaryElement(name, [(numbers[e.source], e.port) for e in (a, b)], message)
        )
        findings.add("seam", message, name)
    pairing.report(findings)
    local = _overlaps(members, findings)
    met = {(end.source, id_of(name)) for end in pairing.partners for name in end.connections}
    for stem, own in members.items():
        findings += (
            replace(f, id=qualified_name(_prefix(stem, own), f.id or "").rstrip(":") or None)
            for f in own.findings
            if f.code != "dangling-connection" or (stem, f.id) not in met
        )
    parts = [
        SourceGraph(
            _prefix(stem, own),
            own.rdf if isinstance(own.rdf, RailwayDocument) else own.stored(),
            own.railway.header.sources,
        )
        for stem, own in members.items()
    ]
    label = (
        " + ".join(members) if len(members) < 4 else f"{min(members)} and {len(members) - 1:,} more"
    )
    summary = summarize_merge([own.summarized() for own in members.values()], len(stitches))
    sources = [SourceRailway(_prefix(stem, own), own.railway) for stem, own in members.items()]
    describe = partial(describe_merged, label, sources, boundaries, local)
    graph = MergedDocument(root, parts, stitches, local)
    return Contents(label, graph, sorted_findings(findings), describe, inputs, summary)


def _stitched(end: OpenEnd, members: dict[str, Contents]) -> tuple[str, str, str]:
    member = members[end.source]
    names = member.railway.port_names
    return _prefix(end.source, member), names[end.port], names[end.port.opposite]


def _overlaps(members: dict[str, Contents], findings: FindingLog) -> set[str]:
    """Report what lies in several sources, and return all UUIDs that several have."""
    holders: dict[str, list[str]] = defaultdict(list)
    for stem, own in members.items():
        railway = own.railway
        uuids = {name[:UUID_SIZE] for name in railway.names.lines if name.startswith(UUID_SCHEME)}
        for name in sorted(uuids | {railway.header.sha256} - {""}):
            holders[name].append(stem)
    shared = {name: stems for name, stems in holders.items() if stems[1:]}
    for name, stems in shared.items():
        places, both = members[stems[0]].index.places, " and ".join(stems)
        entity = places.catalogue.entities.get(name)
        if not name.startswith(UUID_SCHEME):
            message = (
                f"The sources {both} are the same file, so its tracks are there {len(stems)} times."
            )
            findings.add("sources-overlap", message, None)
        elif entity and entity.kind in ("netElement", "track"):
            lengths = [
                (p, places.railway.layout.elements[p.element].length) for p in places.extent(name)
            ]
            length = sum(abs(p.end - p.begin) * (own or 0) for p, own in lengths)
            if length or any(own is None for _, own in lengths):
                message = (
                    f"The {entity.kind} is in {both}. Each keeps its own, so its"
                    f" {format_metres(length)} count more than once."
                )
                findings.add("sources-overlap", message, f"{stems[0]}:{name}")
    return {name for name in shared if name.startswith(UUID_SCHEME)}


def _named(sources: Any) -> dict[str, Any]:
    """Name each source by its stem; where that is not enough, with its folders."""
    if isinstance(sources, Mapping):
        found = [([str(name)], source) for name, source in sources.items()]
    else:
        is_one = is_one_source(sources) or isinstance(sources, Network)
        found = list(_paths_of([sources] if is_one else sources))
    if not found:
        raise UsageError("there is nothing to merge")
    named: dict[str, Any] = {}
    for depth in range(1, max(len(path) for path, _ in found) + 1):
        names = [escape("_".join(path[-depth:])) for path, _ in found]
        uses = Counter(map(str.casefold, (*names, *named)))
        named |= {n: own[1] for n, own in zip(names, found, strict=True) if uses[n.casefold()] == 1}
        found = [own for n, own in zip(names, found, strict=True) if uses[n.casefold()] > 1]
    if found or not named.keys().isdisjoint(("", "urn", "_")):
        stem = found[0][0][-1] if found else min(named.keys() & {"", "urn", "_"})
        advice = "name them, as NAME=FILE on the command line or with a dict in Python"
        raise UsageError(f"the stem {stem!r} does not tell a source from the others; {advice}")
    return dict(sorted(named.items()))


def _paths_of(sources: Iterable[Any]) -> Iterator[tuple[list[str], Any]]:
    seen = set()
    for given in sources:
        if isinstance(given, tuple):
            yield [given[0]], given[1]
            continue
        is_path = isinstance(given, str | os.PathLike)
        for source in sources_below(Path(given)) if is_path and os.path.isdir(given) else [given]:  # noqa: PTH112
            label = (
                contents_of(source).source if isinstance(source, Network) else graph_label(source)
            )
            if (key := file_identity(source) if is_path else id(source)) not in seen:
                seen.add(key)
                yield [*Path(label).absolute().parts[1:-1], stem_of(label)], source


def _read(named: dict[str, Any], executor: Executor | None) -> dict[str, Contents]:
    running = {
        stem: executor.submit(convert, source)
        for stem, source in named.items()
        if executor and isinstance(source, str | os.PathLike)
    }
    members = {}
    for stem, source in named.items():
        is_read = isinstance(source, Network)
        members[stem] = contents_of(
            running[stem].result() if stem in running else source if is_read else convert(source)
        )
    stems = Counter(
        own for stem, member in members.items() for own in member.railway.header.sources or [stem]
    )
    if twice := [stem for stem, count in stems.items() if count > 1]:
        raise UsageError(f"a merged source has a source {twice[0]!r} already; merge the files anew")
    return members
