"""Chooses what a plan shows: all tracks, or those within a distance of a place."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from numbers import Real

from railml2srsm.errors import UsageError
from railml2srsm.model import garbage_collection
from railml2srsm.model.elements import Level
from railml2srsm.model.entities import Entity
from railml2srsm.model.kinds import STATION
from railml2srsm.model.locations import Piece
from railml2srsm.model.names import name_of
from railml2srsm.query.position import Position
from railml2srsm.query.railway_index import RailwayIndex
from railml2srsm.text import format_metres, format_number
from railml2srsm.topology.layout import Layout, Port
from railml2srsm.topology.railway import Railway
from railml2srsm.topology.traversal import nearest_first

ViewportCentre = str | float | Position | Sequence[Position]

RADIUS = 500.0
_UNMEASURED = 250.0
"""The metres that an element without a length counts for."""


class Viewport:
    """Stretches of track. An element may have several, and then each has a key of its own."""

    def __init__(
        self,
        railway: Railway,
        stretches: Sequence[Piece] | None = None,
        centre: Sequence[Piece] = (),
        words: str = "",
    ) -> None:
        self.railway, self.centre, self.words = railway, centre, words
        self.is_whole = stretches is None
        if stretches is None:
            stretches = [Piece(e.name, 0.0, 1.0) for e in railway.micro_elements() if e.linear]
        self.stretches: dict[str, Piece] = {}
        for number, piece in enumerate(stretches):
            # No name has a space.
            key = f"{piece.element} {number}" if piece.element in self.stretches else piece.element
            self.stretches[key] = piece

    @cached_property
    def ports(self) -> dict[Port, Port]:
        """For each port of the railway that is shown, that of its stretch."""
        return {
            Port(piece.element, end): Port(key, end)
            for key, piece in self.stretches.items()
            for end, at in enumerate((piece.begin, piece.end))
            if at == end
        }

    @cached_property
    def layout(self) -> Layout:
        """How the stretches meet."""
        whole = self.railway.layout
        if self.is_whole and len(self.stretches) == len(whole.elements):
            return whole
        ports = self.ports
        junctions = dict.fromkeys(tuple(p for p in whole.junction(o) if p in ports) for o in ports)
        return Layout(
            {key: whole.elements[piece.element] for key, piece in self.stretches.items()},
            (tuple(ports[port] for port in junction) for junction in junctions if junction[1:]),
            (
                (ports[leave], ports[enter], passage)
                for leave in ports
                for enter in whole.neighbours(leave)
                if enter in ports and (passage := whole.passage(leave, enter))
            ),
        )

    @cached_property
    def entities(self) -> list[Entity]:
        """The objects on its elements."""
        railway, shown = self.railway, self.stretches
        objects = sorted(railway.objects.values(), key=lambda entity: entity.kind)
        if self.is_whole:
            return objects
        here = {n for n, own in railway.locations.items() for p in own.pieces if p.element in shown}
        devices = {n for n, own in railway.devices.items() for p in own.ports if p.element in shown}
        return [e for e in objects if e.name in devices or not here.isdisjoint(e.locations)]


@garbage_collection.paused()
def viewport_around(
    index: RailwayIndex, place: ViewportCentre | None, radius: float | None
) -> Viewport:
    """Return the tracks within so many metres of a place, whether or not a train can get there."""
    railway = index.railway
    if place is None:
        if radius is not None:
            raise UsageError("a radius needs a place to draw around")
        return Viewport(railway)
    radius = RADIUS if radius is None else radius
    if not _is_number(radius) or radius < 0:
        raise UsageError(f"the radius must be 0 or more metres, not {radius!r}")
    pieces, words = _centre(index, place)
    centre = [piece for piece in pieces if _is_track(railway.layout, piece.element)]
    if not centre:
        raise UsageError(f"{words} is on no track of the micro level, so it cannot be drawn")
    stretches = list(_within(railway.layout, centre, float(radius)))
    if not stretches:
        raise UsageError(f"{words} is a point, so the radius must be more than 0 metres")
    words = f"Within {format_metres(radius)} of {words}"
    if any(railway.layout.elements[piece.element].length is None for piece in stretches):
        words += f"; an element without a length counts as {format_metres(_UNMEASURED)}"
    catalogue = index.places.catalogue
    entity = catalogue.entities.get(catalogue.name(place)) if isinstance(place, str) else None
    is_station = entity and entity.kind in STATION  # Its name marks it.
    return Viewport(railway, stretches, () if is_station else centre, words + ". ")


def viewport_near(railway: Railway, piece: Piece) -> Viewport:
    """Return a sample of a large network, about the middle of a piece."""
    at = (piece.begin + piece.end) / 2
    stretches = list(_within(railway.layout, [Piece(piece.element, at, at)], 2 * RADIUS))
    words = "The network is large, so this is one part of it; see .draw() and .draw(around=...). "
    return Viewport(railway, stretches, (), words)


def parse_centre(text: str, index: RailwayIndex) -> ViewportCentre:
    """Read a place from a command line: an id or a name, a mileage, or SYSTEM:MEASURE."""
    railway, catalogue = index.railway, index.places.catalogue
    system, _, number = text.rpartition(":")
    try:
        measure = float(number)
    except ValueError:
        return text
    known = (catalogue.entities, railway.layout.elements, railway.original_elements)
    if not math.isfinite(measure) or any(n in own for own in known for n in (text, name_of(text))):
        return text
    if not system:
        return measure
    if system in railway.header.sources:  # A name such as north:35.
        return text
    return _at_mileage(index, measure, catalogue.name(system))


def _is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)


def _is_track(layout: Layout, name: str) -> bool:
    element = layout.elements.get(name)
    return element is not None and element.linear and element.level == Level.MICRO


def _at_mileage(index: RailwayIndex, measure: float, system: str | None) -> list[Position]:
    found = index.places.at_mileage(measure, system)
    if not found:
        where = f" in {system!r}" if system else ""
        raise UsageError(f"no track has the mileage {format_number(measure)}{where}")
    systems = [{name for name, own in p.mileage.items() if own == measure} for p in found]
    if not set.intersection(*systems):
        names = sorted(set.union(*systems))
        raise UsageError(
            f"the mileage {format_number(measure)} is in"
            f" several systems, such as {', '.join(names[:10])};"
            f" give {names[0]}:{format_number(measure)},"
            " or locate(mileage=..., system=...) in Python"
        )
    return found


def _centre(index: RailwayIndex, place: object) -> tuple[Sequence[Piece], str]:
    places = index.places
    if isinstance(place, str):
        name = places.catalogue.name(place)
        entity = places.catalogue.entities.get(name)
        extent = index.stations.footprint(name) if entity and entity.kind in STATION else None
        return extent or places.route_stop(name), (entity and entity.label()) or name
    if isinstance(place, Real) and _is_number(place):
        found = _at_mileage(index, float(place), None)
        return _centre(index, found)[0], f"mileage {format_number(float(place))}"
    given = place if isinstance(place, list | tuple) else [place]
    positions = [position for position in given if isinstance(position, Position)]
    if not positions or len(positions) < len(given):
        raise UsageError(f"a place is an id, a name, a Position or a mileage, not {place!r}")
    first, more = positions[0], len(positions) - 1
    at = format_number(first.coordinate) if first.metres is None else format_metres(first.metres)
    words = f"{first.element} at {at}" + f" and {more:,} more" * bool(more)
    return [piece for position in positions for piece in places.route_stop(position)], words


def _within(layout: Layout, centre: Sequence[Piece], radius: float) -> Iterator[Piece]:
    """Spread from the centre, nearest first, so that little of a country is looked at."""
    spans: dict[str, list[tuple[float, float]]] = {}

    def length_of(name: str) -> float:
        length = layout.elements[name].length
        return _UNMEASURED if length is None else length

    def cover(name: str, low: float, high: float, left: float) -> None:
        """Cover a stretch and so many metres beyond."""
        share = left / length_of(name) if length_of(name) else 1.0
        spans.setdefault(name, []).append((max(low - share, 0.0), min(high + share, 1.0)))

    def steps(port: Port) -> Iterator[tuple[float, Port]]:
        yield length_of(port.element), port.opposite
        yield from ((0, own) for own in layout.neighbours(port) if _is_track(layout, own.element))

    starts = []
    for piece in centre:
        name, (low, high) = piece.element, sorted((piece.begin, piece.end))
        cover(name, low, high, radius)
        starts.append((low * length_of(name), Port(name, 0)))
        starts.append(((1 - high) * length_of(name), Port(name, 1)))
    for distance, port in nearest_first(starts, steps):
        if distance >= radius:
            break
        cover(port.element, port.number, port.number, radius - distance)
    for name, own in sorted(spans.items()):
        (begin, stop), *rest = sorted(own)
        # A short gap would cut a passing loop in two.
        gap = radius / (layout.elements[name].length or _UNMEASURED)
        for low, high in [*rest, (math.inf, math.inf)]:
            if low > stop + gap + 1e-9:
                yield from [Piece(name, begin, stop)] * (stop - begin > 1e-9)
                begin = low
            stop = max(stop, high)
