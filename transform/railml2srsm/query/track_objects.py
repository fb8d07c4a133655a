"""What a train meets along a way: objects, and the values that hold under it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Literal, NamedTuple

from msgspec.structs import astuple

from railml2srsm.model.directions import opposite
from railml2srsm.model.entities import Entity
from railml2srsm.model.kinds import (
    ELECTRIFICATION,
    GRADIENT,
    RADIUS,
    SPEED,
    VALUE_ATTRIBUTE,
    KindNames,
)
from railml2srsm.model.locations import Piece
from railml2srsm.query.overlaps import Overlap, OverlapFinder, PlaceOnWay, move_starts
from railml2srsm.query.places import Places
from railml2srsm.query.ways import Move, Way
from railml2srsm.text import format_number
from railml2srsm.topology.devices import branch_sides
from railml2srsm.topology.layout import Port

ProfileName = Literal["speed", "gradient", "radius", "electrification"]

_KINDS: dict[ProfileName, KindNames] = {
    "speed": SPEED,
    "gradient": GRADIENT,
    "radius": RADIUS,
    "electrification": ELECTRIFICATION,
}


class PassedObject(NamedTuple):
    """An object as a train meets it."""

    id: str
    type: str
    name: str | None
    metres: float | None
    facing: bool
    side: str | None
    branch: str | None = None
    """For a switch or crossing: the way taken over it."""
    end: float | None = None
    """For what is not a spot: where the train leaves it."""


class ProfileRow(NamedTuple):
    """A value that holds over a stretch of a route."""

    id: str
    start: float | None
    end: float | None
    value: float | str
    profile: str | None
    """The speed profiles that it is for."""


class TrackObjects:
    """The objects of a railway, indexed by the elements that they lie on."""

    def __init__(self, places: Places) -> None:
        self.places, railway = places, places.railway
        self._finder = OverlapFinder(places)
        self._devices: dict[Port, list[str]] = defaultdict(list)
        """The switches and crossings at each port."""
        for name in railway.devices:
            for piece in places.junction_of(name):
                self._devices[Port(piece.element, int(piece.begin))].append(name)

    def objects(self, way: Way) -> list[PassedObject]:
        """Return what is met, in order. What has a spot on the way counts by that alone."""
        found = list(self._junctions(way))
        named = {met.id for _, met in found}
        at_junctions = set(named)
        for spot in self._finder.overlaps(way, "spot"):
            if spot.entity.name not in at_junctions:
                found.append((spot.place, self._met(spot)))
                named.add(spot.entity.name or "")
        reached: dict[str, tuple[int, int]] = {}
        """For each stretch, its latest row and the move on which that ends."""
        for overlap in self._finder.overlaps(way, "stretch"):
            if (name := overlap.entity.name or "") in named:
                continue
            row, move = reached.get(name, (0, -2))
            last = found[row][1] if move >= overlap.place.move_index - 1 else None
            if last and (
                last.end is None or overlap.start is None or overlap.start <= last.end + 1e-3
            ):
                end = overlap.end and max(overlap.end, last.end or 0)
                found[row] = found[row][0], last._replace(end=end)
            else:
                row = len(found)
                found.append((overlap.place, self._met(overlap)._replace(end=overlap.end)))
            reached[name] = row, overlap.place.move_index

        def order(row: tuple[PlaceOnWay, PassedObject]) -> tuple[object, ...]:
            place, met = row
            return (0, met.metres, met.id) if met.metres is not None else (1, place, met.id)

        rows: dict[object, PassedObject] = {}
        for place, met in sorted(
            found, key=order
        ):  # One row for what ends a move and begins the next.
            rows.setdefault(
                (met.id, place if met.metres is None else met.metres, met.facing, met.branch), met
            )
        return list(rows.values())

    def _met(self, overlap: Overlap) -> PassedObject:
        entity, piece, move = overlap.entity, overlap.piece, overlap.move
        offset = piece.begin_offset or piece.end_offset
        side = offset.side if offset else None
        if side is None:
            posts = self.places.catalogue.children(entity, "signalConstruction")
            side = next((post.first("positionAtTrack", str) for post in posts), None)
            side = opposite(side) if piece.direction == "reverse" else side
        side = (side if move.forward else opposite(side)) if side in ("left", "right") else None
        return PassedObject(
            entity.name or "",
            entity.kind,
            entity.label(),
            overlap.start,
            _applies(piece, move),
            side,
        )

    def _junctions(self, way: Way) -> Iterator[tuple[PlaceOnWay, PassedObject]]:
        """Yield the switches and crossings, whichever of their ends their spots name."""
        railway, entities = self.places.railway, self.places.catalogue.entities
        moves, starts = way.moves, move_starts(way)
        for index, (before, after) in enumerate(pairwise([None, *moves, None])):
            if (before is None and _starts_on_a_joint(moves)) or (
                after is None and _ends_on_a_joint(moves)
            ):
                continue  # The passage over that joint has the row, with its branch.
            leave = enter = None
            if before and not before.reverses:
                leave = railway.layout.port_at(before.piece.element, before.piece.end)
            if after:
                enter = railway.layout.port_at(after.piece.element, after.piece.begin)
            if before and after and not (leave and enter):
                continue
            for name in self._devices.get(leave or enter or Port("", 0), ()):
                device, entity = railway.devices[name], entities.get(name)
                roles = [role for role, *ports in device.passages if ports == [leave, enter]]
                branch = next((role for role in roles if role != "other"), None)
                branch = "through" if device.kind == "diamond" and leave and enter else branch
                hands = branch_sides([device])
                facing = not hands or (leave not in hands if leave else enter in hands)
                if entity:
                    met = PassedObject(
                        name, entity.kind, entity.label(), starts[index], facing, None, branch
                    )
                    yield PlaceOnWay(index, 0.0), met

    def profile(self, way: Way, name: ProfileName) -> list[ProfileRow]:
        """Return the values that hold for the train, with signs as it meets them."""
        rows: list[tuple[PlaceOnWay, ProfileRow]] = []
        latest: dict[object, int] = {}
        overlaps = [*self._finder.overlaps(way, "stretch"), *self._finder.overlaps(way, "holds on")]
        for overlap in sorted(overlaps, key=lambda own: own.place):
            entity, piece, move, start, end, order = astuple(overlap)
            if entity.kind not in _KINDS[name] or (name == "speed" and not _applies(piece, move)):
                continue
            value = self._value(entity, name, against=(piece.begin < piece.end) != move.forward)
            if value is None:
                continue
            profiles = entity.targets("validForSpeedProfile") + entity.targets("profileRef")
            row = ProfileRow(
                entity.name or "", start, end, value, ", ".join(sorted(profiles)) or None
            )
            index = latest.get((row.id, value))
            last = None if index is None else rows[index][1]
            if index is not None and last and start is not None and start <= (last.end or 0) + 1e-3:
                rows[index] = rows[index][0], last._replace(end=end and max(end, last.end or 0))
            else:
                latest[row.id, value] = len(rows)
                rows.append((order, row))
        rows.sort(
            key=lambda own: (
                (0, own[1].start, own[1].id) if own[1].start is not None else (1, own[0], own[1].id)
            )
        )
        return [row for _, row in rows]

    def _value(self, entity: Entity, name: ProfileName, *, against: bool) -> float | str | None:
        key = VALUE_ATTRIBUTE[entity.kind]
        if name == "electrification":
            systems = [entity, *self.places.catalogue.children(entity, "electrificationSystemRef")]
            words = [entity.first(key, str)] + [
                f"{format_number(number)} {unit}"
                for system in systems
                for own, unit in (("voltage", "V"), ("frequency", "Hz"))
                if (number := system.first(own, float))
            ]
            return ", ".join(filter(None, words)) or "electrified"
        value = entity.first(key, float)
        if value is None or name == "speed" or not against:
            return value
        # A gradient that changes is stated for its begin, which this train meets last.
        return 0.0 - value - (entity.first("deltaGradient", float) or 0)


def _starts_on_a_joint(moves: Sequence[Move]) -> bool:
    first = moves[0]
    return len(moves) > 1 and first.piece.begin == first.piece.end and not first.reverses


def _ends_on_a_joint(moves: Sequence[Move]) -> bool:
    last = moves[-1]
    return len(moves) > 1 and last.piece.begin == last.piece.end and not moves[-2].reverses


def _applies(piece: Piece, move: Move) -> bool:
    return piece.direction != ("reverse" if move.forward else "normal")
