"""Makes a railway of a description. This is the only place where chains are joined.

1. `joining.py` decides which chains become one element, and records where their parts lie.
2. All that lay on the parts moves to the joined elements: lines (`element_lines.py`), directions
   (`reorientation.py`), locations (`relocation.py`) and devices (`devices.py`).
3. Elements, composites, devices and entities are sorted.
4. Every port gets a name.
"""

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
    join_unmeasured: bool = False,
) -> Railway:
    """Join the chains that `mode` allows, move all that lies on them, sort, and name the ports.

    A railway is a description too, so one that is not fully joined can be built again. With
    `join_unmeasured`, elements are joined even where their lengths are unknown. Positions on them
    mean nothing, so such a railway is only good for comparing layouts.
    """
    if findings is None:
        findings = FindingLog({})
    # New names go into a copy of the registry, so that building again derives the same ones.
    description = replace(description, names=description.names.fork())
    if mode != "none":
        step = join(
            description.joined_layout,
            description.names,
            composites=_composites_by_element(description) if mode == "within" else None,
            totals=description.totals,
            join_unmeasured=join_unmeasured,
        )
        if step.parts:
            description = _apply_joining(description, step, findings)
    description = _sort_contents(description)
    description = replace(description, port_names=_name_ports(description))
    values = {field.name: getattr(description, field.name) for field in fields(description)}
    return Railway(**values)


def _composites_by_element(description: Description) -> dict[str, frozenset[str]]:
    """Return the composites that each element of the layout is in, stand-ins aside."""
    composites_by_element: dict[str, set[str]] = {}
    for name, composite in description.levels.composites.items():
        if composite.is_stand_in:
            continue
        for member in composite.extent:
            part = description.parts.get(member)
            element = part.joined_element if part else member
            composites_by_element.setdefault(element, set()).add(name)
    return {element: frozenset(names) for element, names in composites_by_element.items()}


def _apply_joining(
    description: Description, step: JoinedLayout, findings: FindingLog
) -> Description:
    """Return a description with everything moved onto the elements that one step has joined."""
    earlier = description.joined_layout
    # Elements that were joined before and are joined again vanish: only their parts stay on record.
    superseded = earlier.chains.keys() & step.parts.keys()
    geometries = description.geometries | joined_lines(step.parts, description.geometries)
    for name in superseded:
        geometries.pop(name, None)
    port_names = {
        port: name
        for port, name in description.port_names.items()
        if port.element not in step.parts
    }
    ignored_findings = FindingLog({})
    return replace(
        description,
        joined_layout=earlier.followed_by(step),
        entities=reorient(description.entities, description.locations, earlier, step, findings),
        locations=_relocate_all(description.locations, step, superseded, findings),
        topology_locations=_relocate_all(
            description.topology_locations, step, superseded, ignored_findings
        ),
        devices=joined_devices(description.devices, step, findings),
        geometries=geometries,
        totals=[total for total in description.totals if total.elements.isdisjoint(step.parts)],
        port_names=port_names,
    )


def _relocate_all(
    locations: dict[str, Location], step: JoinedLayout, superseded: set[str], findings: FindingLog
) -> dict[str, Location]:
    """Return the locations on the joined elements, and report those that lose their position."""
    moved = {}
    for name, location in locations.items():
        moved[name] = relocate(location, step, superseded)
        if location.pieces and not moved[name].pieces:
            message = "Where the joints of its elements lie is not known; position left out."
            findings.add("position-missing", message, name)
    return moved


def _sort_contents(description: Description) -> Description:
    """Sort what is listed in tables and graphs. The objects are sorted by `Railway.objects`.

    The elements are sorted within the description's own layout, which is not copied.
    """
    layout, levels = description.layout, description.levels

    def composite_order(name: str) -> tuple[Level, bool, str]:
        composite = levels.composites[name]
        return composite.element.level, composite.is_stand_in, name

    layout.elements = dict(sorted(layout.elements.items()))
    composite_names = sorted(levels.composites, key=composite_order)
    composites = {name: levels.composites[name] for name in composite_names}
    return replace(
        description,
        levels=levels._replace(composites=composites),
        devices=dict(sorted(description.devices.items())),
        entities=sorted(description.entities, key=lambda entity: (entity.kind, entity.name)),
    )


def _name_ports(description: Description) -> dict[Port, str]:
    """Return the name of every port. One that has none is named after its element."""
    port_counts = {
        name: element.port_count for name, element in description.layout.elements.items()
    }
    for name, composite in description.levels.composites.items():
        port_counts[name] = len(composite.surface)

    port_names = {}
    for element, count in port_counts.items():
        digits = len(str(count - 1))  # Numbers are padded, so that the names sort as they do.
        for number in range(count):
            port = Port(element, number)
            if stated_name := description.port_names.get(port):
                port_names[port] = stated_name
            else:
                port_names[port] = description.names.derive(element, f"port_{number:0{digits}}")
    return port_names
