"""Gives the intrinsic coordinates back what the writer has put on their ports."""

from collections.abc import Container

from msgspec.structs import replace

from railml2srsm.model.elements import IntrinsicCoordinate
from railml2srsm.model.locations import Location, Mileage
from railml2srsm.srsm.read.context import ReadContext
from railml2srsm.srsm.read.triples import TYPE, term
from railml2srsm.topology.description import Description
from railml2srsm.topology.layout import Port

_COORDINATE = term("railml:IntrinsicCoordinate")


def restore_coordinates(
    context: ReadContext,
    network: Description,
    ports: dict[str, Port],
    measured: dict[Port, Location],
    with_runs: Container[str],
) -> None:
    """Give the original elements the coordinates at their ends, with their mileage and points.

    `measured` has the mileage of the ports. If a port comes from no coordinate, as in railML 2,
    its mileage is only taken for the elements `with_runs`, where nothing is lost with the port.
    """
    graph, names = context.graph, context.names
    for subject, port in ports.items():
        former = network.joined_layout.port_before(port)
        element = network.original_elements.get(former.element)
        if not element or not element.linear:
            continue
        origins = sorted(graph.all(subject, "prov:wasDerivedFrom"))
        sources = [names[origin] for origin in origins if graph.has(origin, TYPE, _COORDINATE)]
        spans = measured[port].mileage if port in measured else ()
        mileage = tuple(Mileage(own.system, own.begin) for own in spans if own.begin is not None)
        at = float(former.number)
        if sources:
            found = [
                IntrinsicCoordinate(sources[0], at, mileage),
                *(IntrinsicCoordinate(n, at) for n in sources[1:]),
            ]
            _hand_back_points(context, network, names[subject], sources)
        elif mileage and element.name in with_runs:
            found = [IntrinsicCoordinate(None, at, mileage)]
        else:
            continue
        coordinates = (*element.coordinates, *found)
        network.original_elements[element.name] = element = replace(
            element, coordinates=coordinates
        )
        if element.name in network.layout.elements:
            network.layout.elements[element.name] = element


def _hand_back_points(
    context: ReadContext, network: Description, port: str, sources: list[str]
) -> None:
    for geometry in network.geometries.pop(port, ()):
        owner = sources[0]
        if sources[1:]:
            subject = context.names.term(geometry.stored_as or "")
            origin = context.graph.one(subject, "prov:wasDerivedFrom")
            if origin and context.names[origin] in sources:
                owner = context.names[origin]
        network.geometries.setdefault(owner, []).append(geometry)
