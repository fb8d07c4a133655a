"""Puts several railways into one description, with an element of length 0 at each seam."""

from collections.abc import Container, Iterable, Sequence
from functools import cache, partial
from itertools import chain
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

Key = TypeVar("Key", str, Port)
Value = TypeVar("Value")


class SourceRailway(NamedTuple):
    """One railway of a merge."""

    stem: str
    """Empty if it is a merged network itself, whose sources keep their stems."""
    network: Description


class BoundaryElement(NamedTuple):
    """The element at a seam."""

    name: str
    ends: Sequence[tuple[int, Port]]
    """For its port 0 and its port 1: the number of a source, and the port that it meets there."""
    evidence: str


def describe_merged(
    label: str,
    sources: Sequence[SourceRailway],
    boundaries: Sequence[BoundaryElement],
    local: Container[str],
) -> Description:
    """Return the merged network, under the names that its graph has.

    `local` are the UUIDs that several sources have.
    """
    namers = [partial(_merged_name, own.stem, number, local) for number, own in enumerate(sources)]
    networks = [
        rename_all(own.network, cache(new)) for own, new in zip(sources, namers, strict=True)
    ]
    seams = {own.name: _element_of(own) for own in boundaries}
    meetings = [
        (Port(namers[source](port.element), port.number), Port(boundary.name, number))
        for boundary in boundaries
        for number, (source, port) in enumerate(boundary.ends)
    ]
    names = NameRegistry()
    names.lines = _union(own.names.lines for own in networks) | dict.fromkeys(seams, 0)
    stems = (own.network.header.sources or [own.stem] for own in sources)
    return Description(
        header=Header(label, "", None, (), frozenset(chain(*stems))),
        names=names,
        original_elements=_union(own.original_elements for own in networks) | seams,
        joined_layout=JoinedLayout(
            _layout([own.layout for own in networks], seams, meetings),
            _union(own.parts for own in networks),
            _union(own.joined_layout.ports for own in networks),
            _union(own.joined_layout.unmeasured_stretches for own in networks),
        ),
        levels=Levels(
            _union(own.levels.composites for own in networks),
            _union(own.levels.connections for own in networks),
            _union(own.levels.arcs for own in networks),
        ),
        devices=_union(own.devices for own in networks),
        entities=[entity for own in networks for entity in own.entities],
        locations=_union(own.locations for own in networks),
        systems=_union(own.systems for own in networks),
        mileage=_union(own.mileage for own in networks),
        geometries=_union(own.geometries for own in networks),
        totals=[total for own in networks for total in own.totals],
        relations=[relation for own in networks for relation in own.relations],
        port_names=_union(own.port_names for own in networks),
        topology_locations=_union(own.topology_locations for own in networks),
    )


def _merged_name(stem: str, number: int, local: Container[str], name: str) -> str:
    """Return what a name of one source is in the merged network."""
    if name.startswith("_:"):
        return f"_:s{number}{name[2:]}"
    if name.startswith(UUID_SCHEME) and name[:UUID_SIZE] in local:
        name = name.replace("#", "_")
    elif ":" in name:
        return name
    return f"{stem}:{name}" if stem else name


def _element_of(boundary: BoundaryElement) -> Element:
    facts = ("length", 0.0), (COMMENT, Text(boundary.evidence, "en"))
    return Element(boundary.name, 0.0, record=Entity(boundary.name, "netElement", facts))


def _layout(
    layouts: list[Layout], seams: dict[str, Element], meetings: list[tuple[Port, Port]]
) -> Layout:
    junctions = {junction for own in layouts for junction in own.junctions.values()}
    junctions.update(tuple(sorted(meeting)) for meeting in meetings)
    passages = [passage for own in layouts for passage in own.passages()]
    for a, b in meetings:
        passages += (a, b, Passage(True)), (b, a, Passage(True))
    crossings = (way for own in layouts for way in own.through_ways())
    elements = _union(own.elements for own in layouts) | seams
    return Layout(elements, sorted(junctions), passages, crossings)


def _union(mappings: Iterable[dict[Key, Value]]) -> dict[Key, Value]:
    return {key: value for mapping in mappings for key, value in mapping.items()}
