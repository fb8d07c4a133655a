"""From a resolved railML file to a description: what meets what, on the file's own elements."""

from msgspec.structs import replace

from railml2srsm.findings import FindingLog
from railml2srsm.io import limits
from railml2srsm.model.geometry import CRS84, Geometry
from railml2srsm.model.locations import Bounds, Location, Piece
from railml2srsm.model.resolved_file import ResolvedFile
from railml2srsm.topology.composite_relations import check_composite_relations
from railml2srsm.topology.description import Description
from railml2srsm.topology.devices import place_devices
from railml2srsm.topology.junctions import build_layout
from railml2srsm.topology.levels import Extents, derive_levels, expand_composites, extents_of
from railml2srsm.topology.location_paths import arrange_as_path
from railml2srsm.topology.parts import JoinedLayout
from railml2srsm.topology.relocation import normalize_pieces


def describe_railml(network: ResolvedFile, findings: FindingLog) -> Description:
    """Connect the elements, derive the levels, order each path and fit the devices.

    The locations of `network` are changed in place, to spare memory.
    """
    layout, relation_ports = build_layout(network, findings)
    extents = extents_of(network.elements)
    levels = derive_levels(network, layout, extents, findings)
    check_composite_relations(network, layout, levels.composites, findings)
    _guard_spreading(network, extents)
    for name, location in network.locations.items():
        if location.kind != "spot":
            covered = expand_composites(
                _along_chains(location, network.chains), extents, network.elements
            )
            network.locations[name] = normalize_pieces(
                arrange_as_path(covered, layout, findings), layout
            )
    for geometries in network.geometries.values():
        if _are_rivals(geometries):
            geometries.sort(key=Geometry.order)
    return Description(
        header=network.header,
        names=network.names,
        original_elements=network.elements,
        joined_layout=JoinedLayout(layout),
        levels=levels,
        devices=place_devices(network, relation_ports, layout, findings),
        entities=network.entities,
        locations=network.locations,
        systems=network.systems,
        mileage=network.mileage,
        geometries=network.geometries,
        totals=network.totals,
        relations=network.relations,
    )


def _along_chains(location: Location, chains: dict[str, list[Piece]]) -> Location:
    """Let a linear location that covers an ordered composite run in the order of its parts."""
    if location.kind != "linear" or all(piece.element not in chains for piece in location.pieces):
        return location
    pieces = []
    for piece in location.pieces:
        if piece.element not in chains:
            pieces.append(piece)
        for link in chains.get(piece.element, ()):
            bounds = {"element": link.element, "begin": link.begin, "end": link.end}
            pieces.append(replace(piece, **bounds, bounds=Bounds.DEFAULT))
    return replace(location, pieces=tuple(pieces))


def _are_rivals(geometries: list[Geometry]) -> bool:
    """Return whether it matters which comes first: two are on the earth, or in one frame."""
    frames = [CRS84 if own.frame.on_earth else own.frame for own in geometries]
    return len(set(frames)) < len(frames)


def _guard_spreading(network: ResolvedFile, extents: Extents) -> None:
    pieces, elements = 0, len(network.elements)
    for name, location in network.locations.items() if extents else ():
        if location.kind != "spot":
            pieces += sum(len(extents.get(piece.element, ())) for piece in location.pieces)
            limits.guard_spreading(
                pieces, elements, network.header.source, network.names.lines.get(name)
            )
