"""Finds the borders at a junction of which their source has only a part.

An end of another source that states such a border is the missing track, and no copy of one that is
there. But a border does not say where trains can pass. A junction is incomplete if:

1. A switch or crossing stands there, and fewer tracks meet than it has.
2. A relation leads from there to an element that is not in the source.
3. Trains can pass between none of its tracks, as between the two legs of a turnout.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from railml2srsm.model.elements import stated_relation
from railml2srsm.model.entities import Entity
from railml2srsm.model.locations import Piece
from railml2srsm.model.sources import SourceIndex
from railml2srsm.query.places import Places
from railml2srsm.topology.devices import CROSSING_PORTS, TURNOUT_PORTS
from railml2srsm.topology.layout import Layout


def borders_at_junctions(
    borders: list[Entity], places: Places, sources: SourceIndex, within: float
) -> list[Entity]:
    """Return those of some borders that are `within` so many metres of an incomplete junction."""
    if not borders or len(sources.stems) < 2:
        return []
    layout = places.railway.layout
    incomplete: dict[str, list[float]] = defaultdict(list)
    spots = (*_short_devices(places, within), *_loose_relations(places, sources))
    for element, at in _on_all_sides(spots, layout, within):
        incomplete[element].append(at)

    def is_at_junction(spot: Piece) -> bool:
        port = layout.port_at(spot.element, spot.begin, within)
        if port and not layout.neighbours(port):
            return False  # That is an open end, which is paired as any other is.
        if port and not any(map(layout.entries, layout.junction(port))):  # Rule 3.
            return True
        nearby = incomplete.get(spot.element, ())
        return any(layout.metres_apart(spot.element, spot.begin, at) <= within for at in nearby)

    return [
        border
        for border in borders
        if any(map(is_at_junction, places.main_pieces(border.name or "")))
    ]


def _short_devices(places: Places, within: float) -> Iterator[tuple[str, float]]:
    layout = places.railway.layout
    for name, device in places.railway.devices.items():
        expected = TURNOUT_PORTS if device.kind == "turnout" else CROSSING_PORTS
        if device.kind == "buffer stop" or len(device.ports) >= expected:
            continue
        for spot in places.main_pieces(name):
            port = layout.port_at(spot.element, spot.begin, within)
            if port is None or len(layout.junction(port)) < expected:
                yield spot.element, spot.begin


def _loose_relations(places: Places, sources: SourceIndex) -> Iterator[tuple[str, float]]:
    """Yield the near end of each relation whose other element is not in its source."""
    for record in places.catalogue.of_kind("netRelation"):
        relation = stated_relation(record)
        if relation is None or sources.of(relation.a) == sources.of(relation.b):
            continue
        for element, end in ((relation.a, relation.end_a), (relation.b, relation.end_b)):
            is_near_end = sources.of(element) == sources.of(relation.name)
            if is_near_end and (spot := places.railway.spot_of_end(element, end)):
                yield spot.element, spot.begin


def _on_all_sides(
    spots: Iterable[tuple[str, float]], layout: Layout, within: float
) -> Iterator[tuple[str, float]]:
    """Yield some places, and the same on each other element that reaches there."""
    for element, at in spots:
        yield element, at
        port = layout.port_at(element, at, within)
        for neighbour in layout.neighbours(port) if port else ():
            yield neighbour.element, float(neighbour.number)
