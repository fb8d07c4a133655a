"""Chooses what a plan shows: all tracks, or those within a radius of a place.

A *viewport* is a set of *stretches*, each of which is a piece of one linear micro element. It is
*whole* if it has all of the railway, and *partial* if it was made around a place, its *centre*. The
user docs call a partial viewport "a part".
"""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from numbers import Real

from railml2srsm.errors import UsageError
from railml2srsm.model import garbage_collection
from railml2srsm.model.entities import Entity
from railml2srsm.model.kinds import STATION
from railml2srsm.model.locations import Piece
from railml2srsm.model.names import name_of
from railml2srsm.query.position import Position
from railml2srsm.query.railway_index import RailwayIndex
from railml2srsm.text import format_metres, format_number
from railml2srsm.topology.layout import Junction, Layout, Passage, Port
from railml2srsm.topology.railway import Railway
from railml2srsm.views.plan.radius import ASSUMED_LENGTH, is_micro_track, stretches_within

ViewportCentre = str | float | Position | Sequence[Position]
"""A place to draw around: an id or a name, a mileage, or one or more positions."""

_DEFAULT_RADIUS = 500.0
"""In metres along the tracks."""
_PREVIEW_RADIUS = 2 * _DEFAULT_RADIUS
"""The radius of what a large network shows of itself in a notebook."""
_BOUNDLESS_RADIUS = 1e12
"""No network reaches so far. A greater radius counts as this one, so that no sum overflows."""
_MAX_SYSTEMS_LISTED = 10
"""How many positioning systems an error message names."""


class Viewport:
    """The stretches of track that a plan shows. If none are given, it shows the whole railway."""

    def __init__(
        self,
        railway: Railway,
        stretches: Sequence[Piece] | None = None,
        marked_centre: Sequence[Piece] = (),
        caption: str = "",
    ) -> None:
        self.railway = railway
        self.marked_centre = marked_centre
        """The place that was asked for, if the plan is to mark it."""
        self.caption = caption
        """What the note under the plan begins with: nothing, or a sentence and a space."""
        self.is_whole = stretches is None
        if stretches is None:
            tracks = [element for element in railway.micro_elements() if element.linear]
            stretches = [Piece(track.name, 0.0, 1.0) for track in tracks]
        self.stretches: dict[str, Piece] = {}
        """By key. The key of an element's first stretch is its name. Further ones add a space and a
        number, which cannot clash because no name has a space."""
        for i, stretch in enumerate(stretches):
            name = stretch.element
            key = f"{name} {i}" if name in self.stretches else name
            self.stretches[key] = stretch

    @cached_property
    def stretch_ports(self) -> dict[Port, Port]:
        """For each port of the railway that is shown, the same port named by its stretch's key."""
        ports = {}
        for key, stretch in self.stretches.items():
            if stretch.begin == 0:
                ports[Port(stretch.element, 0)] = Port(key, 0)
            if stretch.end == 1:
                ports[Port(stretch.element, 1)] = Port(key, 1)
        return ports

    @cached_property
    def layout(self) -> Layout:
        """How the stretches meet, as a layout in which each is an element named by its key."""
        whole = self.railway.layout
        if self.is_whole and len(self.stretches) == len(whole.elements):
            return whole
        elements = {key: whole.elements[stretch.element] for key, stretch in self.stretches.items()}
        return Layout(elements, self._stretch_junctions(), self._stretch_passages())

    def _stretch_junctions(self) -> list[Junction]:
        """Return the junctions at which two or more stretches meet."""
        shown = self.stretch_ports
        junctions: dict[Junction, None] = {}  # A set that keeps its order.
        for shown_port in shown:
            ports = self.railway.layout.junction(shown_port)
            junctions[tuple(shown[port] for port in ports if port in shown)] = None
        return [junction for junction in junctions if len(junction) > 1]

    def _stretch_passages(self) -> Iterator[tuple[Port, Port, Passage]]:
        whole = self.railway.layout
        shown = self.stretch_ports
        for leave in shown:
            for enter in whole.neighbours(leave):
                if enter not in shown:
                    continue
                if passage := whole.passage(leave, enter):
                    yield shown[leave], shown[enter], passage

    @cached_property
    def entities(self) -> list[Entity]:
        """The objects on the elements that are shown in full or in part, sorted by kind."""
        railway = self.railway
        objects = sorted(railway.objects.values(), key=lambda entity: entity.kind)
        if self.is_whole:
            return objects
        shown_locations = set()
        for name, location in railway.locations.items():
            for piece in location.pieces:
                if piece.element in self.stretches:
                    shown_locations.add(name)
        shown_devices = set()
        for name, device in railway.devices.items():
            for port in device.ports:
                if port.element in self.stretches:
                    shown_devices.add(name)
        return [
            entity
            for entity in objects
            if entity.name in shown_devices or not shown_locations.isdisjoint(entity.locations)
        ]


@garbage_collection.paused()
def viewport_around(
    index: RailwayIndex, place: ViewportCentre | None, radius: float | None
) -> Viewport:
    """Return the tracks within `radius` metres of a place, whether or not a train can get there.

    Without a place, return the whole railway.
    """
    railway = index.railway
    layout = railway.layout
    if place is None:
        if radius is not None:
            raise UsageError("a radius needs a place to draw around")
        return Viewport(railway)
    if radius is None:
        radius = _DEFAULT_RADIUS
    if not _is_finite_number(radius) or radius < 0:
        raise UsageError(f"the radius must be 0 or more metres, not {radius!r}")
    radius = float(min(radius, _BOUNDLESS_RADIUS))

    pieces, place_name = _resolve_place(index, place)
    centre = [piece for piece in pieces if is_micro_track(layout, piece.element)]
    if not centre:
        raise UsageError(f"{place_name} is on no track of the micro level, so it cannot be drawn")
    stretches = stretches_within(layout, centre, radius)
    if not stretches:
        raise UsageError(f"{place_name} is a point, so the radius must be more than 0 metres")

    if radius == _BOUNDLESS_RADIUS:
        caption = f"All that is connected with {place_name}"
    else:
        caption = f"Within {format_metres(radius)} of {place_name}"
    if any(layout.elements[stretch.element].length is None for stretch in stretches):
        caption += f"; an element without a length counts as {format_metres(ASSUMED_LENGTH)}"
    # A station needs no mark, because the plan shows its name.
    marked_centre = () if _is_station(index, place) else centre
    return Viewport(railway, stretches, marked_centre, caption + ". ")


def preview_viewport(railway: Railway, piece: Piece) -> Viewport:
    """Return a sample of a large network, around the middle of a piece."""
    middle = (piece.begin + piece.end) / 2
    centre = Piece(piece.element, middle, middle)
    stretches = stretches_within(railway.layout, [centre], _PREVIEW_RADIUS)
    caption = "The network is large, so this is one part of it; see .draw() and .draw(around=...). "
    return Viewport(railway, stretches, caption=caption)


def parse_centre(text: str, index: RailwayIndex) -> ViewportCentre:
    """Read a place from a command line: an id or a name, a mileage, or SYSTEM:MEASURE."""
    catalogue = index.places.catalogue
    system, _, number = text.rpartition(":")
    try:
        measure = float(number)
    except ValueError:
        return text
    if not math.isfinite(measure) or _is_id(text, index):
        return text
    if not system:
        return measure
    if system in index.railway.header.sources:  # A name in a merged network, such as north:35.
        return text
    return _positions_at_mileage(index, measure, catalogue.resolve_name(system))


def _is_id(text: str, index: RailwayIndex) -> bool:
    """Return whether a text is the id of an object or of an element."""
    railway = index.railway
    spellings = (text, name_of(text))
    for names in (
        index.places.catalogue.objects,
        railway.layout.elements,
        railway.original_elements,
    ):
        if any(spelling in names for spelling in spellings):
            return True
    return False


def _is_finite_number(value: object) -> bool:
    if isinstance(value, int):  # `math.isfinite` would overflow on a very large one.
        return not isinstance(value, bool)
    return isinstance(value, Real) and math.isfinite(value)


def _is_station(index: RailwayIndex, place: ViewportCentre) -> bool:
    if not isinstance(place, str):
        return False
    catalogue = index.places.catalogue
    entity = catalogue.objects.get(catalogue.resolve_name(place))
    return entity is not None and entity.kind in STATION


def _resolve_place(index: RailwayIndex, place: object) -> tuple[Sequence[Piece], str]:
    """Return where a place is and what to call it, or refuse what is no `ViewportCentre`."""
    if isinstance(place, str):
        return _resolve_name(index, place)
    if isinstance(place, Real) and _is_finite_number(place):
        pieces, _ = _resolve_positions(index, _positions_at_mileage(index, float(place), None))
        return pieces, f"mileage {format_number(float(place))}"
    items = place if isinstance(place, list | tuple) else [place]
    positions = [item for item in items if isinstance(item, Position)]
    if not positions or len(positions) < len(items):
        raise UsageError(f"a place is an id, a name, a Position or a mileage, not {place!r}")
    return _resolve_positions(index, positions)


def _resolve_name(index: RailwayIndex, id_or_name: str) -> tuple[Sequence[Piece], str]:
    places = index.places
    name = places.catalogue.resolve_name(id_or_name)
    entity = places.catalogue.objects.get(name)
    if entity is None:
        return places.waypoint_pieces(name), name
    footprint = index.stations.footprint(name) if entity.kind in STATION else None
    return footprint or places.waypoint_pieces(name), entity.label() or name


def _resolve_positions(index: RailwayIndex, positions: list[Position]) -> tuple[list[Piece], str]:
    first = positions[0]
    if first.metres is None:
        place_name = f"{first.element} at {format_number(first.coordinate)}"
    else:
        place_name = f"{first.element} at {format_metres(first.metres)}"
    if len(positions) > 1:
        place_name += f" and {len(positions) - 1:,} more"
    pieces = [piece for position in positions for piece in index.places.waypoint_pieces(position)]
    return pieces, place_name


def _positions_at_mileage(
    index: RailwayIndex, measure: float, system: str | None
) -> list[Position]:
    """Return every place with a mileage. Refuse if there is none, or no one system has them all."""
    positions = index.places.positions_at_mileage(measure, system)
    if not positions:
        in_system = f" in {system!r}" if system else ""
        raise UsageError(f"no track has the mileage {format_number(measure)}{in_system}")
    systems_per_position = [
        {name for name, value in position.mileage.items() if value == measure}
        for position in positions
    ]
    if not set.intersection(*systems_per_position):
        names = sorted(set.union(*systems_per_position))
        raise UsageError(
            f"the mileage {format_number(measure)} is in"
            f" several systems, such as {', '.join(names[:_MAX_SYSTEMS_LISTED])};"
            f" give {names[0]}:{format_number(measure)},"
            " or locate(mileage=..., system=...) in Python"
        )
    return positions
