"""Finds the ports and passages that each switch and crossing handles.

A *device* is a switch, a crossing or a buffer stop. A *branch* of it links two ports, and has a
role, such as left or through. A *lock* is sRSM's word for the passages of one role.

1. A device's branches come from the relations that it names. One that names none gets all pairs of
   ports of the junction that it stands at, without roles.
2. It claims the ports of its branches, and the passages along them that are open.
3. Each port and passage goes to the first device that claims it. sRSM lets each belong to one
   device only, so a reasoner would take two owners for the same device.
"""

from collections.abc import Iterable
from itertools import combinations
from typing import NamedTuple

from railml2srsm.findings import FindingLog
from railml2srsm.model.elements import BranchRole, Device, DeviceKind, Level
from railml2srsm.model.locations import Location
from railml2srsm.model.names import id_of
from railml2srsm.model.resolved_file import ResolvedFile
from railml2srsm.topology.junctions import RelationPorts
from railml2srsm.topology.layout import Junction, Layout, Port, PortPair
from railml2srsm.topology.parts import JoinedLayout

_LOCKS: dict[DeviceKind, tuple[BranchRole, ...]] = {
    "turnout": ("left", "right"),
    "single slip": ("through", "deviated"),
    "double slip": ("through", "deviated"),
}
"""The roles for which each kind of device has a lock. Any other role counts as `other`."""

TURNOUT_PORTS = 3
CROSSING_PORTS = 4
_LOST_BRANCH = "has a branch that lies at no junction, which was not used"

_PassageWithRole = tuple[BranchRole, Port, Port]
"""The role of a passage's branch, the port that a train leaves by, and the one it enters by."""


class PlacedDevice(NamedTuple):
    """A device with the ports and passages that it handles in a layout."""

    kind: DeviceKind
    ports: tuple[Port, ...] = ()
    passages: tuple[_PassageWithRole, ...] = ()
    """Each open passage from port to port, with the position of the device that opens it."""


class _DeviceBranch(NamedTuple):
    """Two ports that a device links, in no particular direction."""

    role: BranchRole
    a: Port
    b: Port


def place_devices(
    network: ResolvedFile, relations: RelationPorts, layout: Layout, findings: FindingLog
) -> dict[str, PlacedDevice]:
    """Return the devices by name, each with its ports and passages."""
    branchless = {
        device.name
        for device in network.devices
        if not device.branches and device.kind != "buffer stop"
    }
    location_names = {}
    if branchless:
        location_names = {
            entity.name: entity.locations
            for entity in network.entities
            if entity.name in branchless
        }

    owners: dict[Port | PortPair, str] = {}
    placed = {}
    # The devices that name their branches claim first.
    for device in sorted(network.devices, key=lambda device: device.name in branchless):
        branches = []
        if device.name in location_names:
            locations = [network.locations[name] for name in location_names[device.name]]
            branches = _branches_from_junction(device, locations, layout, findings)
        if not branches:
            branches = _branches_from_relations(device, relations, layout, findings)
        placed[device.name] = _claim_branches(device, branches, owners, layout, findings)
    return placed


def place_anew(
    placed: dict[str, PlacedDevice],
    devices: list[Device],
    relations: RelationPorts,
    layout: Layout,
    findings: FindingLog,
) -> dict[str, PlacedDevice]:
    """Return the placed devices, of which some have new branches. The others keep their ports."""
    renewed = {device.name for device in devices}
    owners: dict[Port | PortPair, str] = {}
    for name, other in placed.items():
        if name not in renewed:
            owners |= dict.fromkeys(other.ports, name)
            owners |= {(leave, enter): name for _, leave, enter in other.passages}
    placed = dict(placed)
    for device in devices:
        branches = _branches_from_relations(device, relations, layout, findings)
        placed[device.name] = _claim_branches(device, branches, owners, layout, findings)
    return placed


def _branches_from_junction(
    device: Device, locations: list[Location], layout: Layout, findings: FindingLog
) -> list[_DeviceBranch]:
    """Return the branches of a device that names none, if it stands at one junction of its size."""
    junctions = _junctions_at_spots(locations, layout)
    if len(junctions) != 1:
        return []
    junction = junctions.pop()
    expected_ports = TURNOUT_PORTS if device.kind == "turnout" else CROSSING_PORTS
    if len(junction) != expected_ports:
        return []
    if device.kind in _LOCKS:
        message = f"The {device.kind} names no branch, so it has its junction's ports but no locks."
        findings.add("device-incomplete", message, device.name)
    return [_DeviceBranch("other", a, b) for a, b in combinations(junction, 2)]


def _junctions_at_spots(locations: list[Location], layout: Layout) -> set[Junction]:
    """Return the junctions of three or more ports at which one of the locations is a spot."""
    junctions = set()
    for location in locations:
        if location.kind != "spot":
            continue
        for piece in location.pieces:
            port = layout.port_at(piece.element, piece.begin)
            if port and len(layout.neighbours(port)) > 1:
                junctions.add(layout.junction(port))
    return junctions


def _branches_from_relations(
    device: Device, relations: RelationPorts, layout: Layout, findings: FindingLog
) -> list[_DeviceBranch]:
    """Return the usable branches among those that a device names, and report what is missing."""
    if device.kind == "buffer stop":
        return []
    roles_by_ports: dict[PortPair, set[BranchRole]] = {}
    has_lost_branch = False
    for role, relation in device.branches:
        ports = sorted(relations.get(relation, ()))
        if ports and layout.elements[ports[0].element].level == Level.MICRO:
            a, b = ports
            roles_by_ports.setdefault((a, b), set()).add(role)
        else:
            has_lost_branch = True

    branches = []
    for (a, b), roles in sorted(roles_by_ports.items()):
        # Two roles for the same two ports contradict each other, so neither is used.
        role = roles.pop() if len(roles) == 1 else "other"
        branches.append(_DeviceBranch(role, a, b))

    ports_by_side = {role: {a, b} for role, a, b in branches if role in ("left", "right")}
    if not device.branches:
        problem = "names no branch that is connected, so it handles no ports"
    elif has_lost_branch:
        problem = _LOST_BRANCH
    elif device.kind == "turnout" and len(ports_by_side) < 2:
        problem = "does not tell its left branch from its right, so a lock is missing"
    elif device.kind == "turnout" and ports_by_side["left"].isdisjoint(ports_by_side["right"]):
        problem = "has branches with no toe in common, so it handles no ports"
        branches = []
    else:
        return branches
    findings.add("device-incomplete", f"The {device.kind} {problem}.", device.name)
    return branches


def _claim_branches(
    device: Device,
    branches: list[_DeviceBranch],
    owners: dict[Port | PortPair, str],
    layout: Layout,
    findings: FindingLog,
) -> PlacedDevice:
    """Return a device with the ports and passages that are still free, and note it in `owners`."""
    ports = sorted({port for branch in branches for port in (branch.a, branch.b)})
    passages = _open_passages(device.kind, branches, layout)

    claims: list[Port | PortPair] = [*ports]
    claims += [(leave, enter) for _, leave, enter in passages]
    for claim in claims:
        owners.setdefault(claim, device.name)
    rivals = {owners[claim] for claim in claims} - {device.name}
    if rivals:
        message = f"It shares ports with {min(rivals)!r}, which keeps what they have in common."
        findings.add("device-overlap", message, device.name)

    owned_ports = [port for port in ports if owners[port] == device.name]
    owned_passages = [
        (role, leave, enter)
        for role, leave, enter in passages
        if owners[leave, enter] == device.name
    ]
    return PlacedDevice(device.kind, tuple(owned_ports), tuple(sorted(owned_passages)))


def _open_passages(
    kind: DeviceKind, branches: list[_DeviceBranch], layout: Layout
) -> list[_PassageWithRole]:
    """Return each direction in which trains can pass along the branches."""
    locks = _LOCKS.get(kind, ())
    passages: list[_PassageWithRole] = []
    for branch in branches:
        role = branch.role if branch.role in locks else "other"
        for leave, enter in ((branch.a, branch.b), (branch.b, branch.a)):
            if layout.is_open(leave, enter):
                passages.append((role, leave, enter))
    return passages


def joined_devices(
    devices: dict[str, PlacedDevice], step: JoinedLayout, findings: FindingLog
) -> dict[str, PlacedDevice]:
    """Return the devices on the joined elements. What lay at a dissolved joint is left out."""
    reported_ids = {finding.id for finding in findings if finding.code == "device-incomplete"}
    moved_devices = dict(devices)
    for name, device in devices.items():
        old_ports = set(device.ports)
        for _, leave, enter in device.passages:
            old_ports |= {leave, enter}
        if all(port.element not in step.parts for port in old_ports):
            continue

        new_ports = {}
        for port in old_ports:
            if new_port := step.port_after(port):
                new_ports[port] = new_port
        if len(new_ports) < len(old_ports) and id_of(name) not in reported_ids:
            findings.add("device-incomplete", f"The {device.kind} {_LOST_BRANCH}.", name)

        ports = sorted(new_ports[port] for port in device.ports if port in new_ports)
        passages = sorted(
            (role, new_ports[leave], new_ports[enter])
            for role, leave, enter in device.passages
            if leave in new_ports and enter in new_ports
        )
        moved_devices[name] = PlacedDevice(device.kind, tuple(ports), tuple(passages))
    return moved_devices


def ports_straight_across(devices: Iterable[PlacedDevice]) -> dict[Port, Port]:
    """Return for the ports of each diamond and slip the one that lies straight across."""
    across = {}
    for device in devices:
        for role, leave, enter in device.passages:
            if role == "through" or device.kind == "diamond":
                across[leave], across[enter] = enter, leave
    return across


def branch_sides(devices: Iterable[PlacedDevice]) -> dict[Port, str]:
    """Return for the branch ports of each turnout whether they are its left or its right.

    The toe belongs to both branches, and so has no side.
    """
    sides: dict[Port, str] = {}
    for device in devices:
        left_ports: set[Port] = set()
        right_ports: set[Port] = set()
        for role, leave, enter in device.passages:
            if role == "left":
                left_ports.update((leave, enter))
            elif role == "right":
                right_ports.update((leave, enter))
        if left_ports and right_ports:
            sides |= dict.fromkeys(left_ports - right_ports, "left")
            sides |= dict.fromkeys(right_ports - left_ports, "right")
    return sides
