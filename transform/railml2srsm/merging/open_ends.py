"""Finds the open ends of a railway, and gathers the evidence of where each of them goes on.

A *border* is an object that marks where a file's tracks stop. `keys.py` says what a *key* is.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

from railml2srsm.merging.junction_borders import borders_at_junctions
from railml2srsm.merging.keys import keys_of
from railml2srsm.model.entities import Entity
from railml2srsm.model.geometry import Point, line_between
from railml2srsm.model.sources import SourceIndex
from railml2srsm.query.catalogue import Catalogue
from railml2srsm.query.places import Places
from railml2srsm.topology.element_lines import first_leg
from railml2srsm.topology.layout import Port

BORDER_KINDS = ("border", "openEnd", "netConnector", "macroscopicNode")
AT_END_METRES = 1.0
"""An object that is no further from an end counts as lying at it.

A border is often stated in whole metres, and so a little short of its track's end.
"""


@dataclass(eq=False)
class OpenEnd:
    """An end of a track that meets nothing and has no buffer stop."""

    stem: str
    """The stem of the railway that it belongs to."""
    port: Port
    """The port, in the merged network."""
    name: str
    """The name of the port in the merged network."""
    borders: list[str] = field(default_factory=list)
    """The names of the borders that lie at it, in the merged network."""
    border_keys: set[str] = field(default_factory=set)
    """The keys of the place at which it stops. The end that it meets should state one of them."""
    track_keys: set[str] = field(default_factory=set)
    """The keys of its track, which tell the tracks at one border apart."""
    labels: set[str] = field(default_factory=set)
    """What its track and its border are called, which also tells such tracks apart."""
    connections: set[str] = field(default_factory=set)
    """The ids of its railML 2 connections that refer to a partner in another file."""
    junction_borders: list[str] = field(default_factory=list)
    """The borders of other sources that have one of its keys, and lie at an incomplete junction."""
    point: Point | None = None
    """Its longitude and latitude, if they are known."""
    heading: Point | None = None
    """The direction in which a train runs off the end, as metres to the east and to the north."""

    def add_track(self, track: Entity, catalogue: Catalogue) -> None:
        """Note the keys and the label of a track or net element that reaches to this end."""
        self.track_keys.update(keys_of(track, catalogue))
        if label := track.label():
            self.labels.add(f"track {label}")

    def __str__(self) -> str:
        return f"{self.borders[0]} ({self.name})" if self.borders else self.name


def open_ends(places: Places, sources: SourceIndex) -> dict[Port, OpenEnd]:
    """Return the open ends of the micro level of all sources, with all that is stated of them."""
    port_names = places.railway.port_names
    ends = {
        port: OpenEnd(sources.of(port.element), port, port_names[port])
        for port in _open_ports(places)
    }
    for entity in places.catalogue.of_kind(*BORDER_KINDS, "trackBegin", "trackEnd", "track"):
        for port in ports_at(entity.name or "", places):
            if port not in ends:
                continue
            if entity.kind in BORDER_KINDS:
                _add_border(ends[port], entity, places)
            elif entity.kind == "track":
                ends[port].add_track(entity, places.catalogue)
            else:
                _add_connections(ends[port], entity, places, sources)
    for end in ends.values():
        _add_net_element(end, places)
        _add_point_and_heading(end, places)
    _add_junction_borders(ends.values(), places, sources)
    return ends


def ports_at(name: str, places: Places) -> set[Port]:
    """Return the ports that an object or an element lies at or reaches to.

    An element of length 0 is a single place, so what lies on it or next to it is at both its ports.
    """
    layout = places.railway.layout
    ports = set()
    for piece in (*places.main_pieces(name), *places.extent(name)):
        if layout.elements[piece.element].length == 0:
            ports.update(layout.ports(piece.element))
        for at in (piece.begin, piece.end):
            if port := layout.port_at(piece.element, at, within=AT_END_METRES):
                ports.add(port)
    for port in list(ports):
        neighbours = layout.neighbours(port)
        if len(neighbours) == 1 and layout.elements[neighbours[0].element].length == 0:
            ports.add(neighbours[0].opposite)
    return ports


def _open_ports(places: Places) -> list[Port]:
    """Return the ports of the micro level that meet nothing and have no buffer stop."""
    railway = places.railway
    buffer_stops = [
        name for name, device in railway.devices.items() if device.kind == "buffer stop"
    ]
    buffer_stops += [entity.name or "" for entity in places.catalogue.of_kind("bufferStop")]
    stopped_ports: set[Port] = set()
    for name in buffer_stops:
        stopped_ports |= ports_at(name, places)

    open_ports = []
    for element in railway.micro_elements():
        for port in railway.layout.ports(element.name):
            if port not in railway.layout.junctions and port not in stopped_ports:
                open_ports.append(port)
    return open_ports


def _add_border(end: OpenEnd, border: Entity, places: Places) -> None:
    """Note the name, label, coordinates and keys of a border that lies at an end."""
    name = border.name or ""
    end.borders.append(name)
    if label := border.label():
        end.labels.add(f"border {label}")
    # The coordinates of a border with several locations may be those of another track.
    if not end.point and len(border.locations) == 1:
        end.point = places.stated_lonlat(name)
    for entity in (border, *places.catalogue.children(border, "ocpRef")):
        end.border_keys.update(keys_of(entity, places.catalogue))


def _add_junction_borders(ends: Iterable[OpenEnd], places: Places, sources: SourceIndex) -> None:
    borders = places.catalogue.of_kind(*BORDER_KINDS)
    names_by_key: dict[str, list[str]] = defaultdict(list)
    for border in borders_at_junctions(borders, places, sources, within=AT_END_METRES):
        for key in keys_of(border, places.catalogue):
            names_by_key[key].append(border.name or "")
    for end in ends:
        names = {name for key in end.border_keys for name in names_by_key.get(key, ())}
        end.junction_borders = sorted(name for name in names if sources.of(name) != end.stem)


def _add_connections(end: OpenEnd, track_end: Entity, places: Places, sources: SourceIndex) -> None:
    """Note the connections of a railML 2 track end that refer to something outside the file.

    The key has both names in sorted order, so it is the same for a partner that refers back.
    """
    for connection in places.catalogue.children(track_end, "connection"):
        for target in connection.targets("ref"):
            if connection.name and sources.of(target) != sources.of(connection.name):
                name_in_file = connection.name.removeprefix(f"{sources.of(connection.name)}:")
                first, second = sorted((name_in_file, target))
                end.border_keys.add(f"the connections {first} and {second}")
                end.connections.add(name_in_file)


def _add_net_element(end: OpenEnd, places: Places) -> None:
    """Note what the file says of the net element that had this end before joining."""
    original_element = places.railway.joined_layout.port_before(end.port).element
    record = places.catalogue.objects.get(original_element)
    if record is None:
        return
    end.add_track(record, places.catalogue)
    # An element of length 0 stands for the border itself.
    if places.railway.layout.elements[end.port.element].length == 0:
        end.border_keys.update(keys_of(record, places.catalogue))


def _add_point_and_heading(end: OpenEnd, places: Places) -> None:
    """Take an end's place and direction from the line of its track, if that is on the earth."""
    layout = places.railway.layout
    port = end.port
    # An element of length 0 has no direction, so the track that leads to it is used.
    behind = layout.neighbours(port.opposite)
    if layout.elements[port.element].length == 0 and len(behind) == 1:
        port = behind[0]
    if leg := leg_from(port, places):
        _, (inward_east, inward_north) = leg
        end.heading = (-inward_east, -inward_north)
        end.point = places.lonlat_at(port.element, port.number)


def leg_from(port: Port, places: Places) -> tuple[Point, Point] | None:
    """Return the direction in which a track leaves a port on the earth, as `first_leg` gives it."""
    line = places.line_at(port.element, port.number)
    if line is None or len(set(line.points)) == 1:  # A single point shows no direction.
        return None
    # The line may show only a stretch of a joined element, and the leg must stay on that.
    low, high = line.intrinsics[0], line.intrinsics[-1]
    element_length = places.railway.layout.elements[port.element].length
    length = element_length * (high - low) if element_length else None
    return first_leg(line_between(line, low, high), port.number, length)
