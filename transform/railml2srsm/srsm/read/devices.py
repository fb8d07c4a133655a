"""Reads the turnouts, crossings and buffer stops of a graph, with the ports that they state."""

from railml2srsm.model.elements import BranchRole, DeviceKind
from railml2srsm.srsm.read.context import ReadContext
from railml2srsm.srsm.read.topology import TopologyReader
from railml2srsm.srsm.read.triples import TripleIndex, term
from railml2srsm.srsm.terms import CROSSING_TYPES, LOCKS
from railml2srsm.topology.devices import PlacedDevice
from railml2srsm.topology.layout import Port

_KINDS_OF_CROSSING_TYPES = {term(name): kind for kind, name in CROSSING_TYPES.items()}
_KINDS_OF_CLASSES: dict[str, DeviceKind] = {
    "trfn:VehicleStop": "buffer stop",
    "trfn:SlipCrossing": "crossing",
    "trfn:Crossing": "crossing",
    "trfn:Turnout": "turnout",
}
"""If a device has several of these classes, the last one counts."""


def read_devices(context: ReadContext, topology: TopologyReader) -> dict[str, PlacedDevice]:
    """Return the devices by name. Ports that are not on a linear element are left out."""
    graph = context.graph
    devices = {}
    for class_name, kind_of_class in _KINDS_OF_CLASSES.items():
        for subject in context.of_type(class_name):
            crossing_type = graph.one(subject, "trfn:crossingType") or ""
            kind = _KINDS_OF_CROSSING_TYPES.get(crossing_type, kind_of_class)
            handled = graph.objects(subject, "trfn:handlesPorts")
            ports = (_track_port(topology, port_term) for port_term in handled)
            devices[context.names[subject]] = PlacedDevice(
                kind,
                tuple(sorted(port for port in ports if port)),
                tuple(sorted(_read_passages(graph, topology, subject))),
            )
    return devices


def _read_passages(
    graph: TripleIndex, topology: TopologyReader, device: str
) -> list[tuple[BranchRole, Port, Port]]:
    """Return the role of each way over a device, with the ports to leave and to enter by."""
    passages = []
    for role, lock in LOCKS.items():
        for navigability in graph.objects(device, lock):
            leave = _track_port(topology, graph.one(navigability, "topo:fromPort"))
            far_port = _track_port(topology, graph.one(navigability, "topo:toPort"))
            if leave and far_port:
                passages.append((role, leave, far_port.opposite))
    return passages


def _track_port(topology: TopologyReader, port_term: str | None) -> Port | None:
    """Return the port with this term, if it is on a linear element."""
    port = topology.ports.get(port_term or "")
    return port if port and topology.elements[port.element].linear else None
