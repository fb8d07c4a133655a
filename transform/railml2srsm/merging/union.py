"""Puts several railways into one description, in which they do not meet yet.

1. Everything in each source is renamed, so that no two sources share a name. A UUID stays as it
   is, unless several sources have it.
2. The tables of all sources are put together.
"""

from collections import Counter
from collections.abc import Container, Iterable, Mapping, Sequence
from functools import cache, partial
from typing import NamedTuple, TypeVar

from railml2srsm.model.names import UUID_SCHEME, UUID_SIZE, NameRegistry, is_named_after
from railml2srsm.model.resolved_file import Header
from railml2srsm.model.sources import SourceIndex
from railml2srsm.topology.description import Description
from railml2srsm.topology.layout import Layout, Port
from railml2srsm.topology.levels import Levels
from railml2srsm.topology.parts import JoinedLayout
from railml2srsm.topology.rename import rename_all

_TableKey = TypeVar("_TableKey", str, Port)
_TableValue = TypeVar("_TableValue")

_BLANK_NODE_PREFIX = "_:"


class SourceRailway(NamedTuple):
    """One railway of a merge."""

    stem: str
    """What comes before its names. It is empty for a merged network, whose names have stems."""
    network: Description
    stem_by_name: Mapping[str, str]
    """For a merged network: the source of each name that has no stem, such as a UUID."""


def shared_uuids(networks: Iterable[Description]) -> set[str]:
    """Return the UUIDs that several of the networks have, or several sources of a merged one."""
    holders: Counter[str] = Counter()
    shared = set()
    for network in networks:
        uuids = set()
        for name in network.names.lines:
            start = name.find(UUID_SCHEME)
            if start == 0:
                uuids.add(name[:UUID_SIZE])
            elif start > 0:  # An earlier merge has put a stem before it, since it was shared.
                shared.add(name[start : start + UUID_SIZE])
        holders.update(uuids)
    return shared | {uuid for uuid, count in holders.items() if count > 1}


def unite(
    label: str, sources: list[SourceRailway], shared: Container[str]
) -> tuple[Description, SourceIndex]:
    """Return all sources as one network, under the names that its graph has.

    `shared` are the UUIDs that occur in several sources. `sources` is emptied on the way, so that
    only one of them is held twice at a time.
    """
    stems = _all_stems(sources)
    index = SourceIndex(stems)
    digests = _all_digests(sources)
    networks = [_renamed(sources.pop(0), number, shared, index) for number in range(len(sources))]
    description = Description(
        header=Header(
            label,
            sha256="",
            version=None,
            metadata=(),
            sources=stems,
            source_digests=digests,
        ),
        names=NameRegistry.union(network.names for network in networks),
        original_elements=_union(network.original_elements for network in networks),
        joined_layout=JoinedLayout(
            _united_layouts([network.layout for network in networks]),
            _union(network.parts for network in networks),
            _union(network.joined_layout.new_ports for network in networks),
            _union(network.joined_layout.unmeasured_stretches for network in networks),
        ),
        levels=Levels(
            _union(network.levels.composites for network in networks),
            _union(network.levels.connections for network in networks),
            _union(network.levels.arcs for network in networks),
        ),
        devices=_union(network.devices for network in networks),
        entities=[entity for network in networks for entity in network.entities],
        locations=_union(network.locations for network in networks),
        systems=_union(network.systems for network in networks),
        mileage=_union(network.mileage for network in networks),
        geometries=_union(network.geometries for network in networks),
        totals=[total for network in networks for total in network.totals],
        relations=[relation for network in networks for relation in network.relations],
        port_names=_union(network.port_names for network in networks),
        topology_locations=_union(network.topology_locations for network in networks),
    )
    return description, index


def _renamed(
    source: SourceRailway, number: int, shared: Container[str], index: SourceIndex
) -> Description:
    return rename_all(source.network, cache(partial(_merged_name, source, number, shared, index)))


def _merged_name(
    source: SourceRailway, number: int, shared: Container[str], index: SourceIndex, name: str
) -> str:
    """Return what a name of one source is in the merged network, and note it in the index."""
    if ":" not in name or is_named_after(name, source.network.header.ids_with_a_colon):
        return f"{source.stem}:{name}" if source.stem else name
    if name.partition(":")[0] in source.network.header.sources:
        return name
    stem = source.stem or _earlier_stem(source, name)
    if name.startswith(UUID_SCHEME) and name[:UUID_SIZE] in shared:
        # Each source keeps its own copy under its base, and an IRI can have only one `#`.
        return f"{stem}:{name.replace('#', '_')}"
    if name.startswith(_BLANK_NODE_PREFIX):
        name = f"{_BLANK_NODE_PREFIX}s{number}{name.removeprefix(_BLANK_NODE_PREFIX)}"
    index.note(name, stem)
    return name


def _earlier_stem(source: SourceRailway, name: str) -> str:
    """Return the source that a name without a stem had in an earlier merge."""
    known = source.stem_by_name
    return known.get(name[:UUID_SIZE]) or known.get(name) or min(source.network.header.sources)


def _all_stems(sources: Sequence[SourceRailway]) -> frozenset[str]:
    """Return the stems of the sources. A merged network brings those of its own sources."""
    stems: list[str] = []
    for source in sources:
        stems += source.network.header.sources or [source.stem]
    return frozenset(stems)


def _all_digests(sources: Sequence[SourceRailway]) -> tuple[tuple[str, str], ...]:
    digests: list[tuple[str, str]] = []
    for source in sources:
        header = source.network.header
        digests += [(source.stem, header.sha256)] if header.sha256 else header.source_digests
    return tuple(sorted(digests))


def _united_layouts(layouts: list[Layout]) -> Layout:
    if len(layouts) == 1:
        return layouts[0]
    junctions = {junction for layout in layouts for junction in layout.junctions.values()}
    passages = (passage for layout in layouts for passage in layout.passages())
    through_ways = (way for layout in layouts for way in layout.through_ways())
    elements = _union(layout.elements for layout in layouts)
    return Layout(elements, sorted(junctions), passages, through_ways)


def _union(tables: Iterable[dict[_TableKey, _TableValue]]) -> dict[_TableKey, _TableValue]:
    """Return one dict with the entries of all."""
    united: dict[_TableKey, _TableValue] = {}
    for table in tables:
        united |= table
    return united
