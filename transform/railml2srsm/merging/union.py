"""Puts several railways into one description, with an element of length 0 at each seam.

1. Everything in each source is renamed, so that no two sources share a name.
2. Each seam becomes a boundary element, which meets one open end with each of its ports. Trains can
   pass through it both ways.
3. The tables of all sources are put together.
"""

from collections.abc import Container, Iterable, Sequence
from functools import cache, partial
from typing import NamedTuple, TypeVar

from railml2srsm.model.elements import Element
from railml2srsm.model.entities import COMMENT, Entity, Text
from railml2srsm.model.names import UUID_SCHEME, UUID_SIZE, NameRegistry
from railml2srsm.model.resolved_file import Header
from railml2srsm.topology.description import Description
from railml2srsm.topology.layout import Layout, Passage, Port
from railml2srsm.topology.levels import Levels
from railml2srsm.topology.parts import JoinedLayout
from railml2srsm.topology.rename import rename_all

_TableKey = TypeVar("_TableKey", str, Port)
_TableValue = TypeVar("_TableValue")

_BLANK_NODE_PREFIX = "_:"
_NO_LINE = 0
"""The line number of a boundary element, which stands in no file."""


class SourceRailway(NamedTuple):
    """One railway of a merge."""

    stem: str
    """What comes before its names. It is empty for a merged network, whose names have stems."""
    network: Description


class BoundaryElement(NamedTuple):
    """The element of length 0 at a seam."""

    name: str
    ends: Sequence[tuple[int, Port]]
    """For its port 0 and its port 1: the index of a source, and the port that it meets there."""
    evidence: str
    """Why the two ends meet. This becomes the element's comment."""


def describe_merged(
    label: str,
    sources: Sequence[SourceRailway],
    boundaries: Sequence[BoundaryElement],
    shared_uuids: Container[str],
) -> Description:
    """Return the merged network, under the names that its graph has.

    `shared_uuids` are the UUIDs that occur in several sources.
    """
    renamers = [
        partial(_merged_name, source.stem, index, shared_uuids)
        for index, source in enumerate(sources)
    ]
    networks = [
        rename_all(source.network, cache(rename))
        for source, rename in zip(sources, renamers, strict=True)
    ]

    boundary_elements = {boundary.name: _as_net_element(boundary) for boundary in boundaries}
    meeting_ports = []
    for boundary in boundaries:
        for port_number, (source_index, open_port) in enumerate(boundary.ends):
            rename = renamers[source_index]
            renamed_port = Port(rename(open_port.element), open_port.number)
            meeting_ports.append((renamed_port, Port(boundary.name, port_number)))

    names = NameRegistry()
    names.lines = _union(network.names.lines for network in networks)
    names.lines |= dict.fromkeys(boundary_elements, _NO_LINE)
    source_elements = _union(network.original_elements for network in networks)
    layout = _merge_layouts(
        [network.layout for network in networks], boundary_elements, meeting_ports
    )
    return Description(
        header=Header(label, sha256="", version=None, metadata=(), sources=_all_stems(sources)),
        names=names,
        original_elements=source_elements | boundary_elements,
        joined_layout=JoinedLayout(
            layout,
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


def _merged_name(stem: str, source_index: int, shared_uuids: Container[str], name: str) -> str:
    """Return what a name of one source is in the merged network."""
    if name.startswith(_BLANK_NODE_PREFIX):
        return f"{_BLANK_NODE_PREFIX}s{source_index}{name.removeprefix(_BLANK_NODE_PREFIX)}"
    if name.startswith(UUID_SCHEME) and name[:UUID_SIZE] in shared_uuids:
        # Each source keeps its own copy under its base, and an IRI can have only one `#`.
        name = name.replace("#", "_")
    elif ":" in name:  # It is a whole IRI, or has a stem from an earlier merge.
        return name
    return f"{stem}:{name}" if stem else name


def _all_stems(sources: Sequence[SourceRailway]) -> frozenset[str]:
    """Return the stems of the sources. A merged network brings those of its own sources."""
    stems: list[str] = []
    for source in sources:
        stems += source.network.header.sources or [source.stem]
    return frozenset(stems)


def _as_net_element(boundary: BoundaryElement) -> Element:
    facts = (("length", 0.0), (COMMENT, Text(boundary.evidence, "en")))
    return Element(boundary.name, length=0.0, record=Entity(boundary.name, "netElement", facts))


def _merge_layouts(
    layouts: list[Layout],
    boundary_elements: dict[str, Element],
    meeting_ports: list[tuple[Port, Port]],
) -> Layout:
    """Return one layout, in which trains can pass both ways between each two meeting ports."""
    junctions: set[tuple[Port, ...]] = set()
    passages: list[tuple[Port, Port, Passage]] = []
    for layout in layouts:
        junctions.update(layout.junctions.values())
        passages += layout.passages()
    for a, b in meeting_ports:
        junctions.add(tuple(sorted((a, b))))
        passages.append((a, b, Passage(is_open=True)))
        passages.append((b, a, Passage(is_open=True)))
    through_ways = (way for layout in layouts for way in layout.through_ways())
    elements = _union(layout.elements for layout in layouts) | boundary_elements
    return Layout(elements, sorted(junctions), passages, through_ways)


def _union(tables: Iterable[dict[_TableKey, _TableValue]]) -> dict[_TableKey, _TableValue]:
    """Return one dict with the entries of all."""
    return {key: value for table in tables for key, value in table.items()}
