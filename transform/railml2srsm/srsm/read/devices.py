"""Reads the turnouts, crossings and buffer stops of a graph as they are stated."""

from railml2srsm.model.elements import DeviceKind
from railml2srsm.srsm.read.context import ReadContext
from railml2srsm.srsm.read.topology import TopologyReader
from railml2srsm.srsm.read.triples import term
from railml2srsm.srsm.terms import CROSSING_TYPES, LOCKS
from railml2srsm.topology.devices import PlacedDevice
from railml2srsm.topology.layout import Port

_CROSSINGS = {term(name): kind for kind, name in CROSSING_TYPES.items()}
_KINDS: dict[str, DeviceKind] = {
    "trfn:VehicleStop": "buffer stop",
    "trfn:SlipCrossing": "crossing",
    "trfn:Crossing": "crossing",
    "trfn:Turnout": "turnout",
}


def read_devices(context: ReadContext, tracks: TopologyReader) -> dict[str, PlacedDevice]:
    """Return the devices by name."""
    graph = context.graph

    def on_track(subject: str | None) -> Port | None:
        port = tracks.ports.get(subject or "")
        return port if port and tracks.elements[port.element].linear else None

    def ports(subject: str, name: str) -> tuple[Port, ...]:
        return tuple(sorted(filter(None, map(on_track, graph.all(subject, name)))))

    devices = {}
    for name, kind in _KINDS.items():
        for subject in context.of_type(name):
            passages = [
                (role, leave, target.opposite)
                for role, lock in LOCKS.items()
                for way in graph.all(subject, lock)
                if (leave := on_track(graph.one(way, "topo:fromPort")))
                if (target := on_track(graph.one(way, "topo:toPort")))
            ]
            devices[context.names[subject]] = PlacedDevice(
                _CROSSINGS.get(graph.one(subject, "trfn:crossingType") or "", kind),
                ports(subject, "trfn:handlesPorts"),
                tuple(sorted(passages)),
            )
    return devices
