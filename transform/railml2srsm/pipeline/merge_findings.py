"""Passes on the findings of the sources of a merge, as far as they are still true."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from railml2srsm.findings import Finding
from railml2srsm.merging.junction_links import SettledFinding
from railml2srsm.model.entities import Entity
from railml2srsm.model.names import id_of
from railml2srsm.model.sources import SourceIndex
from railml2srsm.topology.railway import Railway

_FOUND_ANEW = ("seam", "border-open", "border-ambiguous", "sources-overlap", "track-shared")
"""Each merge reports these for the whole network, so those of an earlier merge are left out."""


def findings_of_sources(
    findings_by_stem: Mapping[str, Sequence[Finding]],
    railway: Railway,
    sources: SourceIndex,
    settled: Iterable[SettledFinding],
) -> Iterator[Finding]:
    """Yield the findings under merged names. Those of an earlier merge have an empty stem."""
    connected = _connections_to_other_sources(railway, sources)
    missing_targets: dict[tuple[str, str | None], list[str]] = defaultdict(list)
    for code, name, missing in (*settled, *connected):
        stem = sources.of(name)
        merged_id = _merged_id(stem, id_of(name.removeprefix(f"{stem}:")))
        missing_targets[code, merged_id].append(missing)
    for stem, findings in findings_by_stem.items():
        for finding in findings:
            if finding.code in _FOUND_ANEW:
                continue
            merged_id = _merged_id(stem, finding.id)
            targets = missing_targets.get((finding.code, merged_id), ())
            if not any(target in finding.message for target in targets):
                yield replace(finding, id=merged_id)


def _merged_id(stem: str, id_in_source: str | None) -> str | None:
    """A finding about no object is about its source, and gets the bare stem. A UUID gets none."""
    if not stem or ":" in (id_in_source or ""):
        return id_in_source
    return f"{stem}:{id_in_source}" if id_in_source else stem


def _connections_to_other_sources(
    railway: Railway, sources: SourceIndex
) -> Iterator[SettledFinding]:
    """Yield the findings on the track ends that led out of their file, and now lead on."""
    for track_end in railway.entities:
        if track_end.kind not in ("trackBegin", "trackEnd") or _is_at_open_port(track_end, railway):
            continue
        for connection in track_end.values_of("connection", Entity):
            name = connection.name or ""
            stem = sources.of(name)
            if all(sources.of(target) != stem for target in connection.targets("ref")):
                yield SettledFinding("dangling-connection", name)


def _is_at_open_port(track_end: Entity, railway: Railway) -> bool:
    layout = railway.layout
    spots = (railway.locations[name] for name in track_end.locations)
    ports = [layout.port_at(piece.element, piece.begin) for spot in spots for piece in spot.pieces]
    return all(port and not layout.neighbours(port) for port in ports)
