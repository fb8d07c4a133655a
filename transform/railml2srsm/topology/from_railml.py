"""Makes the description of a railML file: what meets what, on the file's own elements.

1. `junctions.py` builds the layout from the relations.
2. `levels.py` gives the composites their ports and arcs, and `composite_relations.py` checks the
   file's relations between them.
3. Linear and area locations on composites are spread over the elements below, and
   `location_paths.py` puts the pieces of each linear one into path order.
4. `devices.py` finds the ports of the switches and crossings.
"""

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
    """Connect the elements, derive the levels, order each path and place the devices.

    The locations of `network` are changed in place, to spare memory.
    """
    layout, relation_ports = build_layout(network, findings)
    extents = extents_of(network.elements)
    levels = derive_levels(network, layout, extents, findings)
    check_composite_relations(network, layout, levels.composites, findings)
    _guard_spreading(network, extents)
    for name, location in network.locations.items():
        if location.kind == "spot":
            continue
        location = _expand_ordered_composites(location, network.chains)
        location = expand_composites(location, extents, network.elements)
        location = arrange_as_path(location, layout, findings)
        network.locations[name] = normalize_pieces(location, layout)
    for geometries in network.geometries.values():
        if _has_rival_geometries(geometries):
            geometries.sort(key=Geometry.sort_key)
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


def _expand_ordered_composites(location: Location, chains: dict[str, list[Piece]]) -> Location:
    """Let a linear location that covers an ordered composite run in the order of its parts."""
    if location.kind != "linear" or all(piece.element not in chains for piece in location.pieces):
        return location
    pieces = []
    for piece in location.pieces:
        if piece.element not in chains:
            pieces.append(piece)
            continue
        for member in chains[piece.element]:
            piece_on_member = replace(
                piece,
                element=member.element,
                begin=member.begin,
                end=member.end,
                bounds=Bounds.DEFAULT,
            )
            pieces.append(piece_on_member)
    return replace(location, pieces=tuple(pieces))


def _has_rival_geometries(geometries: list[Geometry]) -> bool:
    """Return whether it matters which comes first: two are on the earth, or in one frame."""
    frames = [CRS84 if geometry.frame.on_earth else geometry.frame for geometry in geometries]
    return len(set(frames)) < len(frames)


def _guard_spreading(network: ResolvedFile, extents: Extents) -> None:
    """Refuse a file whose locations on composites would expand to too many pieces."""
    if not extents:
        return
    element_count = len(network.elements)
    piece_count = 0
    for name, location in network.locations.items():
        if location.kind != "spot":
            piece_count += sum(len(extents.get(piece.element, ())) for piece in location.pieces)
            line = network.names.lines.get(name)
            limits.guard_spreading(piece_count, element_count, network.header.source, line)
