"""Switches, crossings and buffer stops in the terms of sRSM's track ontology."""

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
Navigabilities = dict[tuple[Port, Port], tuple[str, ...]]
"""The names of each open micro passage. Only another writer's graph has several, or none."""


def device_statements(
    page: TurtleWriter, device: PlacedDevice, navigabilities: Navigabilities
) -> list[str]:
    """Return what a device handles.

    `trfn:turnoutOrientation` is never written. The ontology declares it inverse functional, which
    would make all left-hand turnouts one individual.
    """
    statements = []
    if device.kind in CROSSING_TYPES:
        statements.append(f"trfn:crossingType {CROSSING_TYPES[device.kind]}")
    statements += page.links(
        "trfn:handlesPorts", map(page.railway.port_names.__getitem__, device.ports)
    )
    for role, predicate in LOCKS.items():
        ways = [(leave, enter) for own, leave, enter in device.passages if own == role]
        statements += page.links(
            predicate, (name for way in ways for name in navigabilities.get(way, ()))
        )
    return statements
