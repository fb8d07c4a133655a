"""The open ends of a railway, with all that says where they go on."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from railml2srsm.model.entities import Entity
from railml2srsm.model.geometry import Point
from railml2srsm.model.names import UUID_SCHEME, name_of
from railml2srsm.query.places import Places
from railml2srsm.topology.element_lines import first_leg
from railml2srsm.topology.layout import Port

BORDER_KINDS = ("border", "openEnd", "netConnector", "macroscopicNode")
AT_END_METRES = 1.0
"""A border is often stated in whole metres, and so a little short of its track's end."""


@dataclass(eq=False)
class OpenEnd:
    """An end of a track that meets nothing and has no buffer stop."""

    source: str
    port: Port
    name: str
    """Of the port, in the merged network."""
    borders: list[str] = field(default_factory=list)
    keys: set[str] = field(default_factory=set)
    """What the other side of its border states too, in words."""
    designators: set[str] = field(default_factory=set)
    labels: set[str] = field(default_factory=set)
    """These two tell the tracks at one border apart."""
    connections: set[str] = field(default_factory=set)
    """Those of railML 2 that name a partner in another file."""
    point: Point | None = None
    heading: Point | None = None
    """East and north, in which a train leaves."""

    def __str__(self) -> str:
        return f"{self.borders[0]} ({self.name})" if self.borders else self.name


def qualified_name(source: str, name: str) -> str:
    """Return a name as the merged network has it. A merged source has no stem of its own."""
    return name if ":" in name or not source else f"{source}:{name}"


def open_ends(source: str, places: Places) -> dict[Port, OpenEnd]:
    """Return the open ends of the micro level."""
    railway, catalogue = places.railway, places.catalogue
    ends = {
        port: OpenEnd(source, port, qualified_name(source, railway.port_names[port]))
        for element in railway.micro_elements()
        for port in railway.layout.ports(element.name)
        if port not in railway.layout.junctions
    }
    stops = (name for name, device in railway.devices.items() if device.kind == "buffer stop")
    for name in (*stops, *(stop.name or "" for stop in catalogue.of_kind("bufferStop"))):
        for port in ports_at(name, places):
            ends.pop(port, None)
    for entity in catalogue.of_kind(*BORDER_KINDS, "trackBegin", "trackEnd", "track"):
        for end in (ends[port] for port in ports_at(entity.name or "", places) if port in ends):
            if entity.kind == "track":
                _describe(end, entity, places)
            elif entity.kind not in BORDER_KINDS:
                for names in _connections(entity, places):
                    end.keys.add("the connections " + " and ".join(sorted(names)))
                    end.connections.add(names[0])
            else:
                end.borders.append(qualified_name(source, entity.name or ""))
                end.labels |= {f"border {entity.label()}"} if entity.label() else set()
                end.point = end.point or (
                    places.stated_point(entity.name or "") if len(entity.locations) == 1 else None
                )
                for own in (entity, *catalogue.children(entity, "ocpRef")):
                    end.keys.update(_keys(own, places))
    for port, end in ends.items():
        length = railway.layout.elements[port.element].length
        original = railway.joined_layout.port_before(port).element
        if record := catalogue.entities.get(original):
            _describe(end, record, places)
            end.keys.update(_keys(record, places) if length == 0 else ())
        behind = railway.layout.neighbours(port.opposite)
        last = behind[0] if length == 0 and len(behind) == 1 else port
        if line := places.geographic_lines.get(last.element):
            east, north = first_leg(
                line, last.number, railway.layout.elements[last.element].length
            )[1]
            end.point, end.heading = line.points[-last.number], (-east, -north)
    return ends


def ports_at(name: str, places: Places) -> set[Port]:
    """Return the ports that an object lies at or reaches to."""
    layout, found = places.railway.layout, set()
    for piece in (*places.pieces(name), *places.extent(name)):
        if layout.elements[piece.element].length == 0:
            found.update(layout.ports(piece.element))
        for at in (piece.begin, piece.end):
            if port := layout.port_at(piece.element, at, within=AT_END_METRES):
                found.add(port)
    for onward in [layout.neighbours(port) for port in found]:
        if len(onward) == 1 and layout.elements[onward[0].element].length == 0:
            found.add(onward[0].opposite)
    return found


def _describe(end: OpenEnd, track: Entity, places: Places) -> None:
    end.designators.update(_keys(track, places))
    end.labels |= {f"track {track.label()}"} if track.label() else set()


def _keys(entity: Entity, places: Places) -> Iterator[str]:
    outside = (entity.first("externalRef", str) or "").strip()
    for name in (entity.name or "", name_of(outside)):
        if UUID_SCHEME in name:
            yield f"the UUID {name.partition(UUID_SCHEME)[2]}"
    for designator in places.catalogue.children(entity, "designator"):
        if entry := designator.first("entry", str):
            yield f"the designator {entry!r} in the register {designator.first('register', str)!r}"
    if code := entity.first("code", str):
        yield f"the code {code!r}"
    if outside:
        yield f"the externalRef {outside!r}"


def _connections(end: Entity, places: Places) -> Iterator[tuple[str, str]]:
    """A railML 2 connection may name its partner in another file, and be named by it."""
    for connection in places.catalogue.children(end, "connection"):
        for target in connection.targets("ref"):
            if connection.name and target not in places.catalogue.entities:
                yield connection.name, target
