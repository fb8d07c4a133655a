"""The rules that SHACL Core cannot say, checked on the model."""

from collections.abc import Iterator
from itertools import combinations, pairwise

from railml2srsm.model.locations import Piece
from railml2srsm.srsm.read.inference import RuleNote
from railml2srsm.topology.description import Description
from railml2srsm.topology.devices import PlacedDevice
from railml2srsm.topology.layout import SAME_PLACE, Junction, Layout, Port
from railml2srsm.topology.parts import Part

WARNINGS = ("arc-inferred", "connection-inferred", "connection-one-way")
_SLACK = 5 * SAME_PLACE
"""A check judges other writers too, whose rounding adds up over the two sides of a joint."""


def network_violations(network: Description) -> Iterator[RuleNote]:
    """Yield the violations. Each has the name of its resource as the focus."""
    layout = network.layout
    for name, device in network.devices.items():
        yield from _device(name, device, layout)
    for name, location in network.locations.items():
        if location.kind == "linear" and not all(
            _follows(*pair, layout) for pair in pairwise(location.pieces)
        ):
            message = "Each piece of a linear location must begin where the one before it ends."
            yield RuleNote("location-path", name, message)
    yield from _parts(network)
    for name, composite in network.levels.composites.items():
        for number, below in enumerate(composite.surface):
            if below.element != name and below.element not in composite.extent:
                message = "A port of a composite must coincide with a port of one of its parts."
                yield RuleNote("composite-port", network.port_names[Port(name, number)], message)


def _device(name: str, device: PlacedDevice, layout: Layout) -> Iterator[RuleNote]:
    ports = {*device.ports, *(port for _, *way in device.passages for port in way)}
    junctions: set[Junction] = {layout.junction(port) for port in ports}
    # The two tracks of a diamond need not be connected with each other.
    is_apart = device.kind in ("diamond", "crossing") and [len(own) for own in junctions] == [2, 2]
    if len(junctions) > 1 and not is_apart:
        message = "The ports that a device handles, and those that its locks open, must all meet."
        yield RuleNote("device-junction", name, message)
    routes = {(role, frozenset(way)) for role, *way in device.passages if role != "other"}
    for (role, way), (other_role, other) in combinations(routes, 2):
        shared = len(way & other)
        if shared == 2 or shared != {("left", "right"): 1, ("through", "through"): 0}.get(
            (min(role, other_role), max(role, other_role)), shared
        ):
            message = (
                "Each position of a device must open its own branch: those of a turnout"
                " share the toe, and the through routes of a slip no port."
            )
            yield RuleNote("device-branches", name, message)
            return


def _follows(first: Piece, second: Piece, layout: Layout) -> bool:
    def ports(piece: Piece, at: float) -> list[Port]:
        if layout.elements[piece.element].length == 0:
            return layout.ports(piece.element)
        port = layout.port_at(piece.element, at, within=_SLACK)
        return [port] if port else []

    if first.element == second.element:
        gap = layout.metres_apart(first.element, first.end, second.begin)
        if gap <= _SLACK or layout.elements[first.element].length == 0:
            return True
    entries = set(ports(second, second.begin))
    return any(not entries.isdisjoint(layout.junction(own)) for own in ports(first, first.end))


def _parts(network: Description) -> Iterator[RuleNote]:
    for name, part in network.parts.items():
        record, length = (
            network.original_elements[name].record,
            network.layout.elements[part.joined_element].length,
        )
        stated = record and record.first("length", float)
        share = abs(part.ends_at - part.starts_at) * (length or 0)
        if stated and stated > 0 and length and part.is_known and abs(share - stated) > _SLACK:
            message = "A part's share of its element must be as long as the part says it is."
            yield RuleNote("part-length", name, message)
    for whole, chain in network.joined_layout.chains.items():
        row = [part for _, part in chain]
        reached: float | None = 0.0
        for part in [*row, Part(whole, 1.0, 1.0, False)]:
            gap = 0 if reached is None else network.layout.metres_apart(whole, part.low, reached)
            if part.is_known and gap > _SLACK:
                message = (
                    "The parts of a joined element must cover it once, with no gap or overlap."
                )
                yield RuleNote("parts-cover", whole, message)
                break
            reached = part.high if part.is_known else None
