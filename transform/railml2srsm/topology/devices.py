"""Finds the ports and passages that each switch and crossing handles."""

from collections.abc import Iterable
from itertools import combinations
from typing import NamedTuple

from railml2srsm.findings import FindingLog
from railml2srsm.model.elements import BranchRole, Device, DeviceKind, Level
from railml2srsm.model.locations import Location
from railml2srsm.model.names import id_of
from railml2srsm.model.resolved_file import ResolvedFile
from railml2srsm.topology.junctions import RelationPorts
from railml2srsm.topology.layout import Layout, Port
from railml2srsm.topology.parts import JoinedLayout

_LOCKS: dict[DeviceKind, tuple[BranchRole, ...]] = {
    "turnout": ("left", "right"),
    "single slip": ("through", "deviated"),
    "double slip": ("through", "deviated"),
}
_LOST_BRANCH = "has a branch that lies at no junction, which was not used"


class PlacedDevice(NamedTuple):
    """A device in a layout."""

    kind: DeviceKind
    ports: tuple[Port, ...] = ()
    passages: tuple[tuple[BranchRole, Port, Port], ...] = ()
    """Each open passage from port to port, with the position of the device that opens it."""


def place_devices(
    network: ResolvedFile, relations: RelationPorts, layout: Layout, findings: FindingLog
) -> dict[str, PlacedDevice]:
    """Return the devices by name. A port or passage goes to the first that claims it.

    sRSM lets each belong to one device only: a reasoner would take two owners for the same.
    """
    owners: dict[object, str] = {}
    fitted = {}
    bare = {d.name for d in network.devices if not d.branches and d.kind != "buffer stop"}
    places = {e.name: e.locations for e in network.entities if e.name in bare} if bare else {}
    for device in sorted(network.devices, key=lambda device: device.name in bare):
        spots = [network.locations[name] for name in places.get(device.name, ())]
        branches = _by_place(device, spots, layout, findings) or _branches(
            device, relations, layout, findings
        )
        ports = sorted({port for _, *pair in branches for port in pair})
        passages = [
            (role if role in _LOCKS.get(device.kind, ()) else "other", leave, enter)
            for role, a, b in branches
            for leave, enter in ((a, b), (b, a))
            if layout.is_open(leave, enter)
        ]
        claims = [*ports, *(passage[1:] for passage in passages)]
        if rivals := sorted({owners.setdefault(c, device.name) for c in claims} - {device.name}):
            message = f"It shares ports with {rivals[0]!r}, which keeps what they have in common."
            findings.add("device-overlap", message, device.name)
        fitted[device.name] = PlacedDevice(
            device.kind,
            tuple(port for port in ports if owners[port] == device.name),
            tuple(sorted(way for way in passages if owners[way[1:]] == device.name)),
        )
    return fitted


def _by_place(
    device: Device, locations: list[Location], layout: Layout, findings: FindingLog
) -> list[tuple[BranchRole, Port, Port]]:
    """Return the branches of a device that names none, if it stands at a junction of its size."""
    spots = (piece for own in locations if own.kind == "spot" for piece in own.pieces)
    ports = (layout.port_at(piece.element, piece.begin) for piece in spots)
    junctions = {layout.junction(port) for port in ports if port and layout.neighbours(port)[1:]}
    if [len(junction) for junction in junctions] != [3 if device.kind == "turnout" else 4]:
        return []
    if device.kind in _LOCKS:
        message = f"The {device.kind} names no branch, so it has its junction's ports but no locks."
        findings.add("device-incomplete", message, device.name)
    return [("other", a, b) for a, b in combinations(junctions.pop(), 2)]


def _branches(
    device: Device, relations: RelationPorts, layout: Layout, findings: FindingLog
) -> list[tuple[BranchRole, Port, Port]]:
    """Return the usable branches of a device, and say what is missing."""
    if device.kind == "buffer stop":
        return []
    roles: dict[tuple[Port, Port], set[BranchRole]] = {}
    lost = 0
    for role, relation in device.branches:
        ports = sorted(relations.get(relation, ()))
        if len(ports) == 2 and layout.elements[ports[0].element].level == Level.MICRO:
            roles.setdefault((ports[0], ports[1]), set()).add(role)
        else:
            lost += 1
    branches: list[tuple[BranchRole, Port, Port]] = [
        (found.pop() if len(found) == 1 else "other", *pair)
        for pair, found in sorted(roles.items())
    ]
    hands = {role: {a, b} for role, a, b in branches if role in ("left", "right")}
    if not device.branches:
        problem = "names no branch that is connected, so it handles no ports"
    elif lost:
        problem = _LOST_BRANCH
    elif device.kind == "turnout" and len(hands) < 2:
        problem = "does not tell its left branch from its right, so a lock is missing"
    elif device.kind == "turnout" and not hands["left"] & hands["right"]:
        problem = "has branches with no toe in common, so it handles no ports"
        branches = []
    else:
        return branches
    findings.add("device-incomplete", f"The {device.kind} {problem}.", device.name)
    return branches


def joined_devices(
    devices: dict[str, PlacedDevice], step: JoinedLayout, findings: FindingLog
) -> dict[str, PlacedDevice]:
    """Return the devices on the joined elements. What lay at a dissolved joint is left out."""
    incomplete = {finding.id for finding in findings if finding.code == "device-incomplete"}
    joined = dict(devices)
    for name, device in devices.items():
        named = {*device.ports, *(port for _, *way in device.passages for port in way)}
        if all(port.element not in step.parts for port in named):
            continue
        now = {port: outer for port in named if (outer := step.port_after(port))}
        if len(now) < len(named) and id_of(name) not in incomplete:
            findings.add("device-incomplete", f"The {device.kind} {_LOST_BRANCH}.", name)
        passages = (
            (role, now[leave], now[enter])
            for role, leave, enter in device.passages
            if leave in now and enter in now
        )
        joined[name] = device._replace(
            ports=tuple(sorted(now[port] for port in device.ports if port in now)),
            passages=tuple(sorted(passages)),
        )
    return joined


def branch_sides(devices: Iterable[PlacedDevice]) -> dict[Port, str]:
    """Return for the branch ports of each turnout whether they are its left or its right."""
    hands: dict[Port, str] = {}
    for device in devices:
        left, right = (
            {p for role, *way in device.passages if role == side for p in way}
            for side in ("left", "right")
        )
        if left and right:
            hands |= dict.fromkeys(left - right, "left") | dict.fromkeys(right - left, "right")
    return hands
