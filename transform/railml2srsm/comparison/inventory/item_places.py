"""Says where an object lies, in metres along the tracks, and which way its facts are meant.

1. A change point lies where its value holds.
2. A switch, a crossing or the half of a slip lies at all the ends that meet at its junction.
3. An element or a composite lies on its extent.
4. Any other object lies on the pieces of its locations. Where a location names an element but no
   position, the object lies somewhere on that element.
"""

from collections.abc import Iterator, Sequence

from railml2srsm.comparison.inventory.items import ChangeBounds, Stretch
from railml2srsm.comparison.inventory.tracks import Tracks
from railml2srsm.model.entities import Entity
from railml2srsm.model.kinds import GRADIENT, RADIUS, SPEED, SWITCH, VALUE_ATTRIBUTE
from railml2srsm.model.locations import Location, Piece
from railml2srsm.model.precision import NOISE_DIGITS
from railml2srsm.query.places import Places
from railml2srsm.topology.layout import SAME_PLACE_METRES

SIGNED_ATTRIBUTE = {kind: VALUE_ATTRIBUTE[kind] for kind in (*GRADIENT, *RADIUS)}
"""For gradients and curves, the attribute whose sign depends on the direction of the view."""
VAGUE_PLACE_KEYS = ("applicationDirection", "lateralSide")
"""The facts in which a location without a position keeps its direction and its side."""


class ItemPlaces:
    """Turns the locations of one state into stretches."""

    def __init__(self, tracks: Tracks, places: Places) -> None:
        self._tracks = tracks
        self._places = places
        self._railway = places.railway

    def locations(self, entity: Entity) -> list[Location]:
        """Return the locations of an object, which need not have an id."""
        return [self._railway.locations[name] for name in entity.locations]

    def junction_ends(self, entity: Entity) -> list[Stretch]:
        """Return a spot for each end at a switch or crossing, and none for any other object."""
        spots = self._places.junction_spots(entity.name or "")
        if not spots and entity.kind in SWITCH:  # The half of a slip is no device.
            spots = self._ends_at_spots(entity)
        return self.stretches_on(spots, entity)

    def stretches(self, entity: Entity, *, only_main_place: bool) -> list[Stretch]:
        """Return where an object lies. `only_main_place` leaves an object with spots only those."""
        # A merge also gives the state of a whole file a stretch to hold on, but that has no place.
        if entity.holds_on and entity.locations:
            return self._stretches_of_change(entity, entity.holds_on)
        if only_main_place or entity.kind == "netElement":
            return self.stretches_on(self._places.main_pieces(entity.name or ""), entity)
        stretches = []
        for location in self.locations(entity):
            stretches += self.stretches_on(location.pieces, entity)
            if location.elements_without_position:
                stretches += self._vague_stretches(location)
        return stretches

    def stretches_on(self, pieces: Sequence[Piece], entity: Entity) -> list[Stretch]:
        """Return those of an object's pieces that lie on tracks, in metres."""
        tracks = self._tracks.layout.elements
        stretches = [self._stretch(piece, entity) for piece in pieces if piece.element in tracks]
        if len(stretches) < 2:
            return stretches
        # A piece over a seam, or another element of length 0, covers nothing and has no side.
        return [s for s in stretches if not 0 < s.high - s.low < SAME_PLACE_METRES] or stretches

    def is_track(self, element: str) -> bool:
        """Return whether an element of the file, or a joined one, is a track or a part of one."""
        return element in self._railway.parts or element in self._tracks.layout.elements

    def change_bounds(self, entity: Entity) -> ChangeBounds | None:
        """Return where the value of a change point begins and ends, or None for other objects."""
        pieces = self._railway.locations[entity.holds_on].pieces if entity.holds_on else ()
        spots = [piece for location in self.locations(entity) for piece in location.pieces]
        if not pieces or not spots:
            return None
        first, last = pieces[0], pieces[-1]
        begin = self._pointing_spot(first.element, first.begin, first.end)
        end = self._pointing_spot(last.element, last.end, last.begin)
        spot = self._stretch(spots[0], entity)
        if spot.track == begin.track:
            begin = begin._replace(side=spot.side)
        return ChangeBounds(begin, end)

    def frame(self, locations: Sequence[Location]) -> list[Stretch]:
        """Return the stretches of an object, each in the direction that its facts call `normal`.

        That is the direction of the file's elements under it. If joining has reversed them all, it
        has turned the facts too. If they point against each other along a path, the path counts.
        """
        frame, is_all_reversed = [], True
        for location in locations:
            reversals = [(piece, self._reversals_under(piece)) for piece in location.pieces]
            runs_with_elements = {
                (piece.begin <= piece.end) != is_reversed
                for piece, states in reversals
                for is_reversed in states
            }
            follows_path = location.kind == "linear" and len(runs_with_elements) > 1
            for piece, states in reversals:
                is_all_reversed = is_all_reversed and all(states)
                is_forward = piece.begin <= piece.end if follows_path else not states[0]
                frame.append((piece, is_forward))
        return [
            self._bare_stretch(piece, _direction(is_forward=is_forward != is_all_reversed))
            for piece, is_forward in frame
            if piece.element in self._tracks.layout.elements
        ]

    def _reversals_under(self, piece: Piece) -> list[bool]:
        """Return for each element of the file under a piece whether joining has reversed it."""
        parts = self._railway.joined_layout.parts_under(piece)
        return [part.is_reversed for _, part in parts] or [False]

    def _ends_at_spots(self, entity: Entity) -> list[Piece]:
        layout = self._railway.layout
        for spot in self._places.main_pieces(entity.name or ""):
            port = layout.port_at(spot.element, spot.begin)
            if port and layout.neighbours(port):
                return [Piece(end.element, end.number, end.number) for end in layout.junction(port)]
        return []

    def _stretches_of_change(self, entity: Entity, holds_on: str) -> list[Stretch]:
        """Only a speed is for one direction. It holds the way that its trains run."""
        spots = [piece for location in self.locations(entity) for piece in location.pieces]
        is_directed = any(spot.direction in ("normal", "reverse") for spot in spots)
        stretches = []
        for piece in self._railway.locations[holds_on].pieces:
            direction = None
            if is_directed and entity.kind in SPEED:
                direction = _direction(is_forward=piece.begin < piece.end)
            stretches.append(self._stretch(piece, entity)._replace(direction=direction))
        return stretches

    def _vague_stretches(self, location: Location) -> Iterator[Stretch]:
        """The direction and the side of such a location are those on the element of the file."""
        direction, side = (dict(location.facts).get(key) for key in VAGUE_PLACE_KEYS)
        for element in filter(self.is_track, location.elements_without_position):
            part = self._railway.parts.get(element)
            for piece in self._places.main_pieces(element):
                stretch = self._bare_stretch(piece, _one_direction(direction))
                stretch = stretch._replace(side=str(side) if side else None, is_vague=True)
                yield stretch.turned() if part and part.is_reversed else stretch

    def _stretch(self, piece: Piece, entity: Entity) -> Stretch:
        length = self._tracks.length(piece.element)
        low, high = sorted((piece.begin * length, piece.end * length))
        value = _signed_value(entity, piece) if low < high else None
        direction = _one_direction(piece.direction)
        return Stretch(piece.element, low, high, direction, _side(piece), value)

    def _bare_stretch(self, piece: Piece, direction: str | None) -> Stretch:
        length = self._tracks.length(piece.element)
        low, high = sorted((piece.begin * length, piece.end * length))
        return Stretch(piece.element, low, high, direction)

    def _pointing_spot(self, track: str, at: float, towards: float) -> Stretch:
        return self._bare_stretch(Piece(track, at, at), _direction(is_forward=at < towards))


def _direction(*, is_forward: bool) -> str:
    return "normal" if is_forward else "reverse"


def _one_direction(direction: object) -> str | None:
    """Return None for both directions, whether that is stated or not."""
    return str(direction) if direction in ("normal", "reverse") else None


def _side(piece: Piece) -> str | None:
    """Return the side of a piece. One that begins and ends on different sides is on both."""
    if piece.begin_offset is None and piece.end_offset is None:
        return None
    offsets = (piece.begin_offset, piece.end_offset)
    sides = {offset.side for offset in offsets if offset and offset.side}
    return "both" if len(sides) > 1 else min(sides, default=None)


def _signed_value(entity: Entity, piece: Piece) -> float | None:
    """Return an object's gradient or radius, as it is seen from port 0 of a piece's element.

    A gradient that changes is taken at its middle, which is the same place from either end.
    """
    if entity.kind not in SIGNED_ATTRIBUTE:
        return None
    value = entity.first(SIGNED_ATTRIBUTE[entity.kind], float)
    if value is None:
        return None
    value += (entity.first("deltaGradient", float) or 0) / 2
    runs_with_element = piece.begin < piece.end
    # `-value` would turn 0.0 into -0.0.
    return round(value if runs_with_element else 0.0 - value, NOISE_DIGITS)
