"""Restores the intrinsic coordinates at the ends of each element.

In railML, the coordinates 0 and 1 of an element hold its mileage and its points on the map. In a
graph these are on the ports, and a port names its coordinates with `prov:wasDerivedFrom`. The
model keeps them on the coordinates, so that they survive when joining dissolves a port.
"""

from msgspec.structs import replace

from railml2srsm.model.elements import Element, IntrinsicCoordinate
from railml2srsm.model.locations import Location, Mileage
from railml2srsm.srsm.read.context import ReadContext
from railml2srsm.srsm.read.triples import TYPE, term
from railml2srsm.topology.description import Description
from railml2srsm.topology.layout import Port

_INTRINSIC_COORDINATE = term("railml:IntrinsicCoordinate")


def restore_coordinates(
    context: ReadContext,
    network: Description,
    ports: dict[str, Port],
    port_locations: dict[Port, Location],
) -> None:
    """Give the original elements the coordinates at their ends, with their mileage and points.

    A port that comes from no coordinate, as in railML 2, gives a coordinate without a name. That
    is only done if the element states its mileage runs, so that nothing is lost with the port.
    """
    for subject, port in ports.items():
        original_port = network.joined_layout.port_before(port)
        element = network.original_elements.get(original_port.element)
        if not element or not element.linear:
            continue
        coordinate_names = _coordinates_of_port(context, subject)
        mileage = _mileage_of(port_locations[port]) if port in port_locations else ()
        at = float(original_port.number)
        if coordinate_names:
            first_name, *further_names = coordinate_names
            coordinates = [IntrinsicCoordinate(first_name, at, mileage)]
            coordinates += [IntrinsicCoordinate(name, at) for name in further_names]
            _move_points_to_coordinates(context, network, context.names[subject], coordinate_names)
            _add_coordinates(network, element, coordinates)
        elif mileage and element.name in network.mileage:
            _add_coordinates(network, element, [IntrinsicCoordinate(None, at, mileage)])


def _coordinates_of_port(context: ReadContext, port: str) -> list[str]:
    """Return the names of the intrinsic coordinates that a port was made from."""
    graph = context.graph
    return [
        context.names[origin]
        for origin in sorted(graph.objects(port, "prov:wasDerivedFrom"))
        if graph.has(origin, TYPE, _INTRINSIC_COORDINATE)
    ]


def _mileage_of(spot: Location) -> tuple[Mileage, ...]:
    return tuple(
        Mileage(stated.system, stated.begin) for stated in spot.mileage if stated.begin is not None
    )


def _add_coordinates(
    network: Description, element: Element, coordinates: list[IntrinsicCoordinate]
) -> None:
    element = replace(element, coordinates=(*element.coordinates, *coordinates))
    network.original_elements[element.name] = element
    if element.name in network.layout.elements:
        network.layout.elements[element.name] = element


def _move_points_to_coordinates(
    context: ReadContext, network: Description, port_name: str, coordinate_names: list[str]
) -> None:
    """Give each geometry of a port to the coordinate that it came from, or else to the first."""
    for geometry in network.geometries.pop(port_name, ()):
        owner = coordinate_names[0]
        if len(coordinate_names) > 1:
            subject = context.names.term(geometry.stored_as or "")
            origin = context.graph.one(subject, "prov:wasDerivedFrom")
            if origin and context.names[origin] in coordinate_names:
                owner = context.names[origin]
        network.geometries.setdefault(owner, []).append(geometry)
