"""Checks on the model the rules that SHACL Core cannot express.

SHACL Core cannot add up lengths, or follow a list in order. `docs/checking.md` lists these rules
under "On the network". Some in that list are checked while a graph is read, in `srsm/read/`.
"""

from collections.abc import Iterator
from itertools import combinations, pairwise

from railml2srsm.model.locations import Location, Piece
from railml2srsm.srsm.read.inference import RuleNote
from railml2srsm.topology.description import Description
from railml2srsm.topology.devices import PlacedDevice
from railml2srsm.topology.layout import SAME_PLACE_METRES, Layout, Port
from railml2srsm.topology.parts import Part

WARNING_RULES = ("arc-inferred", "connection-inferred", "connection-one-way")
"""The notes from reading a graph that are warnings. Any other note is a violation."""

_TOLERANCE = 5 * SAME_PLACE_METRES
"""In metres. We judge other writers too, whose rounding adds up over both sides of a joint."""
_PORTS_IN_COMMON = {("left", "right"): 1, ("through", "through"): 0}
"""How many ports two routes of a device must share, by their roles in alphabetical order."""


def network_violations(network: Description) -> Iterator[RuleNote]:
    """Yield the violations. The focus of each is the name of a resource, and not yet a term."""
    layout = network.layout
    for name, device in network.devices.items():
        if not _ports_all_meet(device, layout):
            message = (
                "The ports that a device handles, and those that its locks open, must all meet."
            )
            yield RuleNote("device-junction", name, message)
        if not _routes_fit_together(device):
            message = (
                "Each position of a device must open its own branch: those of a turnout"
                " share the toe, and the through routes of a slip no port."
            )
            yield RuleNote("device-branches", name, message)
    for name, location in network.locations.items():
        if location.kind == "linear" and not _is_unbroken_path(location, layout):
            message = "Each piece of a linear location must begin where the one before it ends."
            yield RuleNote("location-path", name, message)
    for name, part in network.parts.items():
        if _contradicts_stated_length(name, part, network):
            message = "A part's share of its element must be as long as the part says it is."
            yield RuleNote("part-length", name, message)
    for name, chain in network.joined_layout.chains.items():
        if not _parts_cover_once(name, [part for _, part in chain], layout):
            message = "The parts of a joined element must cover it once, with no gap or overlap."
            yield RuleNote("parts-cover", name, message)
    for name, composite in network.levels.composites.items():
        for number, port_below in enumerate(composite.surface):
            if port_below.element != name and port_below.element not in composite.extent:
                message = "A port of a composite must coincide with a port of one of its parts."
                yield RuleNote("composite-port", network.port_names[Port(name, number)], message)


def _ports_all_meet(device: PlacedDevice, layout: Layout) -> bool:
    ports = set(device.ports)
    for _, leave, enter in device.passages:
        ports |= {leave, enter}
    junctions = {layout.junction(port) for port in ports}
    if len(junctions) <= 1:
        return True
    # The two tracks of a diamond need not be connected with each other.
    is_two_plain_joints = [len(junction) for junction in junctions] == [2, 2]
    return device.kind in ("diamond", "crossing") and is_two_plain_joints


def _routes_fit_together(device: PlacedDevice) -> bool:
    """Return whether the routes that a device's positions open share just the ports they should."""
    routes = {
        (role, frozenset((leave, enter)))
        for role, leave, enter in device.passages
        if role != "other"
    }
    for (role_a, ports_a), (role_b, ports_b) in combinations(routes, 2):
        in_common = len(ports_a & ports_b)
        if in_common == 2:  # Two positions open the same route.
            return False
        required = _PORTS_IN_COMMON.get((min(role_a, role_b), max(role_a, role_b)))
        if required is not None and in_common != required:
            return False
    return True


def _is_unbroken_path(location: Location, layout: Layout) -> bool:
    return all(_follows_on(first, second, layout) for first, second in pairwise(location.pieces))


def _follows_on(first: Piece, second: Piece, layout: Layout) -> bool:
    """Return whether a piece begins where another ends: on one element, or across a junction."""
    if first.element == second.element:
        gap = layout.metres_apart(first.element, first.end, second.begin)
        if gap <= _TOLERANCE or layout.elements[first.element].length == 0:
            return True
    entries = set(_ports_at(second.element, second.begin, layout))
    exits = _ports_at(first.element, first.end, layout)
    return any(not entries.isdisjoint(layout.junction(port)) for port in exits)


def _ports_at(element: str, coordinate: float, layout: Layout) -> list[Port]:
    """Return the ports at a place. On an element of length 0, every place is at both."""
    if layout.elements[element].length == 0:
        return layout.ports(element)
    port = layout.port_at(element, coordinate, within=_TOLERANCE)
    return [port] if port else []


def _contradicts_stated_length(name: str, part: Part, network: Description) -> bool:
    """Return whether a part's share of its joined element is not as long as the part states."""
    record = network.original_elements[name].record
    stated_length = record.first("length", float) if record else None
    joined_length = network.layout.elements[part.joined_element].length
    if (
        stated_length is None
        or stated_length <= 0
        or not joined_length
        or not part.has_known_length
    ):
        return False
    length_by_share = abs(part.ends_at - part.starts_at) * joined_length
    return abs(length_by_share - stated_length) > _TOLERANCE


def _parts_cover_once(element: str, parts: list[Part], layout: Layout) -> bool:
    """Return whether parts follow each other from 0 to 1, as far as their places are known."""

    def is_apart(begin: float, previous_end: float | None) -> bool:
        if previous_end is None:
            return False
        return layout.metres_apart(element, begin, previous_end) > _TOLERANCE

    previous_end: float | None = 0.0
    for part in parts:
        if part.has_known_length and is_apart(part.low, previous_end):
            return False
        previous_end = part.high if part.has_known_length else None
    return not is_apart(1.0, previous_end)
