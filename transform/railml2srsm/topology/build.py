"""From a description to a railway. This is the only place where chains are joined."""

from dataclasses import fields, replace

from railml2srsm.findings import FindingLog
from railml2srsm.model.elements import Level
from railml2srsm.model.locations import Location
from railml2srsm.options import JoinMode
from railml2srsm.topology.description import Description
from railml2srsm.topology.devices import joined_devices
from railml2srsm.topology.element_lines import joined_lines
from railml2srsm.topology.joining import join
from railml2srsm.topology.layout import Port
from railml2srsm.topology.parts import JoinedLayout
from railml2srsm.topology.railway import Railway
from railml2srsm.topology.relocation import relocate
from railml2srsm.topology.reorientation import reorient


def build(
    description: Description,
    mode: JoinMode,
    findings: FindingLog | None = None,
    *,
    unmeasured: bool = False,
) -> Railway:
    """Join the chains that `mode` allows, move all that lies on them, sort, and name the ports.

    A railway is a description too, so one that is not fully joined can be built again. With
    `unmeasured`, elements are joined even where their lengths are unknown. Positions on them mean
    nothing, so such a railway is only good for comparing layouts.
    """
    description = replace(description, names=description.names.fork())
    if mode != "none":
        step = join(
            description.joined_layout,
            description.names,
            composites=_composites_of(description) if mode == "within" else None,
            totals=description.totals,
            unmeasured=unmeasured,
        )
        if step.parts:
            description = _joined(
                description, step, FindingLog({}) if findings is None else findings
            )
    description = _in_order(description)
    description = replace(description, port_names=_port_names(description))
    return Railway(**{own.name: getattr(description, own.name) for own in fields(description)})


def _composites_of(description: Description) -> dict[str, frozenset[str]]:
    """Return the composites that each element of the layout is in, stand-ins aside."""
    members: dict[str, set[str]] = {}
    for name, composite in description.levels.composites.items():
        for member in () if composite.is_stand_in else composite.extent:
            part = description.parts.get(member)
            members.setdefault(part.joined_element if part else member, set()).add(name)
    return {name: frozenset(composites) for name, composites in members.items()}


def _joined(description: Description, step: JoinedLayout, findings: FindingLog) -> Description:
    """Return a description with everything moved onto the elements that one step has joined."""
    earlier = description.joined_layout
    superseded = earlier.chains.keys() & step.parts.keys()
    geometries = description.geometries | joined_lines(step.parts, description.geometries)
    for name in superseded:
        geometries.pop(name, None)
    port_names = description.port_names.items()
    return replace(
        description,
        joined_layout=earlier.followed_by(step),
        entities=reorient(description.entities, description.locations, earlier, step, findings),
        locations=_relocated(description.locations, step, superseded, findings),
        topology_locations=_relocated(
            description.topology_locations, step, superseded, FindingLog({})
        ),
        devices=joined_devices(description.devices, step, findings),
        geometries=geometries,
        totals=[total for total in description.totals if total.elements.isdisjoint(step.parts)],
        port_names={port: name for port, name in port_names if port.element not in step.parts},
    )


def _relocated(
    locations: dict[str, Location], step: JoinedLayout, superseded: set[str], findings: FindingLog
) -> dict[str, Location]:
    moved = {name: relocate(own, step, superseded) for name, own in locations.items()}
    for name, location in locations.items() if step.unmeasured_stretches else ():
        if location.pieces and not moved[name].pieces:
            message = "Where the joints of its elements lie is not known; position left out."
            findings.add("position-missing", message, name)
    return moved


def _in_order(description: Description) -> Description:
    """Sort what is listed in tables and graphs. The objects are sorted by `Railway.objects`."""
    layout, levels = description.layout, description.levels

    def place(name: str) -> tuple[Level, bool, str]:
        composite = levels.composites[name]
        return composite.element.level, composite.is_stand_in, name

    layout.elements = dict(sorted(layout.elements.items()))
    composites = {name: levels.composites[name] for name in sorted(levels.composites, key=place)}
    return replace(
        description,
        levels=levels._replace(composites=composites),
        devices=dict(sorted(description.devices.items())),
        entities=sorted(description.entities, key=lambda entity: (entity.kind, entity.name)),
    )


def _port_names(description: Description) -> dict[Port, str]:
    """Return the name of every port. One that has none is named after its element."""
    counts = {name: element.ports for name, element in description.layout.elements.items()}
    counts |= {name: len(own.surface) for name, own in description.levels.composites.items()}
    given, derive = description.port_names, description.names.derive
    names = {}
    for element, count in counts.items():
        digits = len(str(count - 1))
        for number in range(count):
            port = Port(element, number)
            names[port] = given.get(port) or derive(element, f"port_{number:0{digits}}")
    return names
