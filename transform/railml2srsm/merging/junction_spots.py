"""Chooses the side for each object that stands exactly where an element was cut for a junction.

A route over the branch passes what is on the toe, but not what is on the other leg. The joined
element did not tell the two apart, so the rules are those by which a railML 2 track is read:

1. A track end lies on its own track, and a switch or crossing before its `pos`.
2. An object with a direction lies on the element from which a train meets it.
3. Any other lies on the toe of a turnout, and otherwise towards lower mileage.
"""

from collections.abc import Collection, Mapping

from msgspec.structs import replace

from railml2srsm.merging.cutting import parts_of
from railml2srsm.model.locations import Location, Piece
from railml2srsm.topology.description import Description
from railml2srsm.topology.devices import TURNOUT_PORTS
from railml2srsm.topology.layout import Port


def spots_on_their_sides(
    network: Description, cut_ports: Collection[Port], known: Mapping[str, Port]
) -> dict[str, Location]:
    """Return the locations of a network. `known` has the port of each object of rule 1."""
    locations = dict(network.locations)
    for entity in (nested for outer in network.entities for nested in outer.walk()):
        for name in entity.locations:
            location = locations[name]
            if location.kind != "spot" or len(location.pieces) != 1:
                continue
            [spot] = location.pieces
            port = network.layout.port_at(spot.element, spot.begin)
            if port is None or port not in cut_ports:
                continue
            sides = [side for side in network.layout.junction(port) if side in cut_ports]
            chosen = known.get(entity.name or "")
            if chosen is None or chosen not in sides:
                chosen = _side_for(spot, sides, network) if len(sides) == 2 else port
            at = float(chosen.number)
            moved = replace(spot, element=chosen.element, begin=at, end=at)
            locations[name] = replace(location, pieces=(moved,))
    return locations


def _side_for(spot: Piece, sides: list[Port], network: Description) -> Port:
    """Apply rules 2 and 3. Both sides run as the element did that was cut."""
    after, before = sorted(sides, key=lambda port: port.number)
    if spot.direction in ("normal", "reverse"):
        return before if spot.direction == "normal" else after
    layout = network.layout
    if len(layout.junction(before)) == TURNOUT_PORTS:
        return max(before, after, key=lambda port: len(layout.entries(port)))
    return after if _mileage_falls_towards(before, network) else before


def _mileage_falls_towards(end: Port, network: Description) -> bool:
    """Return whether the mileage falls along an element, just before its port 1."""
    name, part = parts_of(end.element, network)[-1]
    for runs in network.mileage.get(name, {}).values():
        for run in runs:
            falls_along_part = run.end_measure < run.begin_measure
            return falls_along_part != part.is_reversed
    return False
