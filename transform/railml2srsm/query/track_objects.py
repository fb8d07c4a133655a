"""Lists the objects that a train passes along a way.

Objects come from three sources, in this order:

1. A switch or crossing is passed where the way runs over its junction, whichever of the track ends
   there its spot names.
2. Any other object with a spot on the way is passed at that spot.
3. An object with no spot on the way is passed where the way runs over its stretches. Stretches
   that follow each other without a gap make one row.
"""

from collections import defaultdict
from collections.abc import Container, Iterator, Sequence
from typing import NamedTuple

from railml2srsm.model.directions import opposite
from railml2srsm.query.along_way import Overlap, OverlapFinder, PlaceOnWay, move_starts
from railml2srsm.query.places import Places
from railml2srsm.query.ways import Move, Way
from railml2srsm.topology.devices import PlacedDevice, branch_sides
from railml2srsm.topology.layout import Layout, Port

_GAP_TOLERANCE = 1e-3
"""In metres. We are exact to the millimetre, so a gap of no more than that does not end a row."""


class PassedObject(NamedTuple):
    """An object as a train meets it. The fields are the columns of `Route.objects`."""

    id: str
    type: str
    name: str | None
    metres: float | None
    """From the start of the way. It is None beyond an element of unknown length."""
    facing: bool
    """Whether it applies to this train. For a turnout: whether the train comes from the toe."""
    side: str | None
    """`left` or `right` of the track, as the driver sees it."""
    branch: str | None = None
    """For a switch or crossing: the way taken over it."""
    end: float | None = None
    """For a stretch: the metres at which the train leaves it."""


_PlacedObject = tuple[PlaceOnWay, PassedObject]


class TrackObjects:
    """Says which objects a train meets on any way over one railway."""

    def __init__(self, places: Places, finder: OverlapFinder) -> None:
        self._railway = places.railway
        self._catalogue = places.catalogue
        self._finder = finder
        self._devices_at: dict[Port, list[str]] = defaultdict(list)
        """The names of the switches and crossings at each port."""
        for name in places.railway.devices:
            for piece in places.junction_spots(name):
                self._devices_at[Port(piece.element, int(piece.begin))].append(name)

    def objects(self, way: Way) -> list[PassedObject]:
        """Return the objects that a train passes, in the order in which it does."""
        devices = list(self._passed_devices(way))
        device_ids = {passed.id for _, passed in devices}
        spots = [
            (overlap.place, self._passed_object(overlap))
            for overlap in self._finder.overlaps(way, "spot")
            if overlap.entity.name not in device_ids
        ]
        spot_ids = {passed.id for _, passed in spots}
        stretches = self._passed_stretches(way, already_listed=device_ids | spot_ids)
        return _in_order_without_repeats(devices + spots + stretches)

    def _passed_devices(self, way: Way) -> Iterator[_PlacedObject]:
        """Yield the switches and crossings on a way."""
        starts = move_starts(way)
        for index, leave, enter in _ports_between_moves(way.moves, self._railway.layout):
            port = leave or enter
            if port is None:
                continue
            for name in self._devices_at.get(port, ()):
                device = self._railway.devices[name]
                if entity := self._catalogue.objects.get(name):
                    passed = PassedObject(
                        id=name,
                        type=entity.kind,
                        name=entity.label(),
                        metres=starts[index],
                        facing=_is_facing_move(device, leave, enter),
                        side=None,
                        branch=_branch_taken(device, leave, enter),
                    )
                    yield PlaceOnWay(index, 0.0), passed

    def _passed_stretches(self, way: Way, already_listed: Container[str]) -> list[_PlacedObject]:
        """Return one row for each unbroken run over the stretches of an object."""
        rows: list[_PlacedObject] = []
        latest_row: dict[str, int] = {}  # By object: the index of its latest row.
        latest_move: dict[str, int] = {}  # By object: the index of the move on which that ends.
        for overlap in self._finder.overlaps(way, "stretch"):
            name, move_index = overlap.entity.name or "", overlap.place.move_index
            # Only a net element that has given way in a merge has a stretch. It is just track.
            if name in already_listed or overlap.entity.kind == "netElement":
                continue
            if name in latest_row:
                place, passed = rows[latest_row[name]]
                between = way.moves[latest_move[name] + 1 : move_index]
                is_next_move = all(self._railway.is_seam(move.piece.element) for move in between)
                if is_next_move and not _is_gap(passed.end, overlap.start):
                    end = _extended_end(passed.end, overlap.end)
                    rows[latest_row[name]] = place, passed._replace(end=end)
                    latest_move[name] = move_index
                    continue
            latest_row[name] = len(rows)
            latest_move[name] = move_index
            rows.append((overlap.place, self._passed_object(overlap, end=overlap.end)))
        return rows

    def _passed_object(self, overlap: Overlap, end: float | None = None) -> PassedObject:
        return PassedObject(
            id=overlap.entity.name or "",
            type=overlap.entity.kind,
            name=overlap.entity.label(),
            metres=overlap.start,
            facing=overlap.applies_to_train,
            side=self._side_seen_by_driver(overlap),
            end=end,
        )

    def _side_seen_by_driver(self, overlap: Overlap) -> str | None:
        """Return the side that the location states, or else that of a signal's construction."""
        piece = overlap.piece
        offset = piece.begin_offset or piece.end_offset
        side = offset.side if offset else None  # As seen from port 0.
        if side is None:
            if constructions := self._catalogue.children(overlap.entity, "signalConstruction"):
                side = constructions[0].first("positionAtTrack", str)
            if piece.direction == "reverse":  # That side is seen in the signal's direction.
                side = opposite(side)
        if side not in ("left", "right"):
            return None
        return side if overlap.move.forward else opposite(side)


def _ports_between_moves(
    moves: Sequence[Move], layout: Layout
) -> Iterator[tuple[int, Port | None, Port | None]]:
    """Yield the index of a move, and the ports by which the train leaves and enters just before it.

    The start of the way has no port that is left, and its end none that is entered. Either has no
    port at all if it lies inside an element.
    """
    for index in range(len(moves) + 1):
        is_start, is_end = index == 0, index == len(moves)
        if (is_start and _starts_on_a_joint(moves)) or (is_end and _ends_on_a_joint(moves)):
            continue  # The passage over that joint comes as well, and tells the branch.
        leave = enter = None
        if not is_start and not moves[index - 1].reverses:
            piece_before = moves[index - 1].piece
            leave = layout.port_at(piece_before.element, piece_before.end)
        if not is_end:
            piece_after = moves[index].piece
            enter = layout.port_at(piece_after.element, piece_after.begin)
        if is_start or is_end or (leave and enter):
            yield index, leave, enter


def _starts_on_a_joint(moves: Sequence[Move]) -> bool:
    """Return whether the train passes from its first move to its second without having moved."""
    first = moves[0]
    return len(moves) > 1 and first.piece.begin == first.piece.end and not first.reverses


def _ends_on_a_joint(moves: Sequence[Move]) -> bool:
    """Return whether the train stops as soon as it has passed into its last move."""
    last = moves[-1]
    return len(moves) > 1 and last.piece.begin == last.piece.end and not moves[-2].reverses


def _branch_taken(device: PlacedDevice, leave: Port | None, enter: Port | None) -> str | None:
    """Return the position of a switch or crossing that lets a train pass between two ports."""
    if device.kind == "diamond" and leave and enter:
        return "through"
    for role, from_port, to_port in device.passages:
        if (from_port, to_port) == (leave, enter) and role != "other":
            return role
    return None


def _is_facing_move(device: PlacedDevice, leave: Port | None, enter: Port | None) -> bool:
    """Return whether a train runs from the toe to a branch. Other devices face every train."""
    branch_ports = branch_sides([device])
    if not branch_ports:
        return True
    if leave:
        return leave not in branch_ports
    return enter in branch_ports


def _is_gap(end: float | None, next_start: float | None) -> bool:
    """Return whether there is known to be track between the end of a row and the next start."""
    if end is None or next_start is None:
        return False
    return next_start > end + _GAP_TOLERANCE


def _extended_end(end: float | None, added_end: float | None) -> float | None:
    """Return where a row ends once a further piece is added to it."""
    if not added_end:
        return added_end
    return max(added_end, end or 0)


def _row_order(metres: float | None, place: PlaceOnWay, name: str) -> tuple[object, ...]:
    """Sort by metres and then by id. Rows without metres come last, in the order of the way."""
    if metres is None:
        return 1, place, name
    return 0, metres, name


def _in_order_without_repeats(rows: list[_PlacedObject]) -> list[PassedObject]:
    """Sort the rows. What lies where one move ends and the next begins was found on both."""

    def order(row: _PlacedObject) -> tuple[object, ...]:
        place, passed = row
        return _row_order(passed.metres, place, passed.id)

    unique: dict[object, PassedObject] = {}
    for place, passed in sorted(rows, key=order):
        where = place if passed.metres is None else passed.metres
        unique.setdefault((passed.id, where, passed.facing, passed.branch), passed)
    return list(unique.values())
