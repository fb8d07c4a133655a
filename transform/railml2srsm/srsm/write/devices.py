"""Describes switches, crossings and buffer stops in the terms of sRSM's track ontology, `trfn`."""

from railml2srsm.model.elements import DeviceKind
from railml2srsm.srsm.terms import CROSSING_TYPES, LOCKS
from railml2srsm.srsm.write.turtle_writer import TurtleWriter
from railml2srsm.topology.devices import PlacedDevice
from railml2srsm.topology.layout import Port

DEVICE_TYPES: dict[DeviceKind, str] = {
    "turnout": "trfn:Turnout",
    "diamond": "trfn:Crossing",
    "crossing": "trfn:Crossing",
    "single slip": "trfn:Crossing, trfn:SlipCrossing",
    "double slip": "trfn:Crossing, trfn:SlipCrossing",
    "buffer stop": "trfn:VehicleStop",
}
NavigabilityNames = dict[tuple[Port, Port], tuple[str, ...]]
"""The names of the `topo:Navigability`s of each open micro passage.

The key is the port by which a train leaves one element and the port by which it enters the next.
A passage from railML has exactly one name. One from another program's graph may have any number.
"""


def device_statements(
    writer: TurtleWriter, device: PlacedDevice, navigabilities: NavigabilityNames
) -> list[str]:
    """Return the statements that give a device its ports, and the passages of each position.

    `trfn:turnoutOrientation` is never written. The ontology declares it inverse functional, which
    would make all left-hand turnouts one individual.
    """
    statements = []
    if device.kind in CROSSING_TYPES:
        statements.append(f"trfn:crossingType {CROSSING_TYPES[device.kind]}")
    port_names = [writer.railway.port_names[port] for port in device.ports]
    statements += writer.link_to_names("trfn:handlesPorts", port_names)
    for lock_role, predicate in LOCKS.items():
        navigability_names: list[str] = []
        for role, leave, enter in device.passages:
            if role == lock_role:
                navigability_names += navigabilities.get((leave, enter), ())
        statements += writer.link_to_names(predicate, navigability_names)
    return statements
