"""Finds the railML 2 connections again in a merged railway, each with its place and its partner.

`topology/connection_search.py` defines the terms.

1. Two connections of different sources are partners if each names the other's id.
2. If several sources have such a connection, they must have it at one place, on shared track.
"""

from collections import defaultdict

from railml2srsm.merging.images import Side
from railml2srsm.merging.open_ends import AT_END_METRES
from railml2srsm.merging.railml2_tracks import Railml2Tracks
from railml2srsm.model.entities import Entity
from railml2srsm.model.locations import Piece
from railml2srsm.model.sources import SourceIndex
from railml2srsm.topology.connection_search import (
    JUNCTIONS,
    Connection,
    ElementEnd,
)
from railml2srsm.topology.description import Description
from railml2srsm.topology.layout import Port

_HOLDERS = ("trackBegin", "trackEnd", *JUNCTIONS)


class Railml2Connections:
    """The connections that have an id. If none leads out of its source, the tables are empty.

    With `always`, they are filled all the same.
    """

    def __init__(self, railway: Description, sources: SourceIndex, *, always: bool = False) -> None:
        self._railway = railway
        self._layout = railway.layout
        self._sources = sources
        self.by_name: dict[str, Connection] = {}
        self.spots: dict[str, Piece] = {}
        self.partners: dict[str, str] = {}
        self.copies: dict[str, list[str]] = {}
        """For a connection that has found its partner in another source: it and its copies."""
        self.ambiguous: list[Connection] = []
        """The branches that rule 2 leaves without a partner."""
        holders = [entity for entity in railway.entities if entity.kind in _HOLDERS]
        records = (record for holder in holders for record in _records_of(holder))
        if always or any(map(self._leads_out, records)):
            tracks = Railml2Tracks(railway)
            for holder in holders:
                self._add_connections(holder, tracks)
            self._find_partners()

    def _leads_out(self, record: Entity) -> bool:
        source = self._sources.of(record.name or "")
        return any(self._sources.of(target) != source for target in record.targets("ref"))

    def _add_connections(self, holder: Entity, tracks: Railml2Tracks) -> None:
        """Note the connections of a track end, switch or crossing that has a place."""
        name, records = holder.name or "", _records_of(holder)
        locations = (self._railway.locations[location] for location in holder.locations)
        spot = next((piece for location in locations for piece in location.pieces), None)
        if not records or spot is None or name not in tracks.track_of:
            return
        pos, before, after = self._place_on_track(holder, spot, tracks)
        for record in records:
            place = tracks.track_of[name], pos
            connection = Connection(record.name or "", record, holder, name, place, before, after)
            self.by_name[connection.name] = connection
            self.spots[connection.name] = spot

    def _place_on_track(
        self, holder: Entity, spot: Piece, tracks: Railml2Tracks
    ) -> tuple[float, ElementEnd | None, ElementEnd | None]:
        """Return the `pos` of a holder, and the ports of its track before and after it."""
        track = tracks.track_of[holder.name or ""]
        port = self._layout.port_at(spot.element, spot.begin)
        inside = Side(spot.element, spot.begin, forward=True)
        sides = map(Side.of, self._layout.junction(port)) if port else [inside]
        found = [
            (place, side)
            for side in sides
            for place in tracks.places_at(side)
            if place.track == track
        ]
        if not found:  # The track has no length, so only its two ends have a place.
            end = as_end(port) if port and holder.kind not in JUNCTIONS else None
            return (0.0, None, end) if holder.kind == "trackBegin" else (1.0, end, None)
        # A track that leads back to itself has one place twice.
        positions = sorted({place.pos for place, _ in found})
        inner = [pos for pos in positions if 0 < pos < tracks.length(track)]
        if holder.kind in JUNCTIONS and inner:
            positions = inner
        pos = positions[-1] if holder.kind == "trackEnd" else positions[0]
        ends = {
            place.forward: as_end(side_port)
            for place, side in found
            if port and place.pos == pos and (side_port := side.as_port())
        }
        return pos, ends.get(False), ends.get(True)

    def _find_partners(self) -> None:
        """Pair the connections within each source, and then by rules 1 and 2."""
        leading_out: dict[tuple[str, str], list[Connection]] = defaultdict(list)
        for name, connection in self.by_name.items():
            for target in connection.record.targets("ref")[:1]:
                other = self.by_name.get(target)
                is_mutual = other is not None and name in other.record.targets("ref")
                if is_mutual or (other and not self._leads_out(connection.record)):
                    self.partners[name] = target
                    self.partners.setdefault(target, name)
                    self.copies[name] = [name]
                elif self._leads_out(connection.record):
                    leading_out[self._id_of(name), self._id_of(target)].append(connection)
        for (own_id, other_id), ours in leading_out.items():
            theirs = leading_out.get((other_id, own_id))
            if not theirs or own_id == other_id:
                continue
            if self._are_copies(ours) and self._are_copies(theirs):
                first = min(one.name for one in ours)
                self.partners[first] = min(one.name for one in theirs)
                self.copies[first] = [one.name for one in ours]
            else:
                self.ambiguous += [one for one in ours if one.is_branch]

    def _id_of(self, name: str) -> str:
        return name.removeprefix(f"{self._sources.of(name)}:")

    def _are_copies(self, connections: list[Connection]) -> bool:
        first, *others = (self.spots[connection.name] for connection in connections)
        return all(self._is_one_place(first, other) for other in others)

    def _is_one_place(self, a: Piece, b: Piece) -> bool:
        layout = self._layout
        if a.element == b.element:
            return layout.metres_apart(a.element, a.begin, b.begin) <= AT_END_METRES
        port_a, port_b = (layout.port_at(spot.element, spot.begin) for spot in (a, b))
        return port_a is not None and port_b in layout.junction(port_a)


def _records_of(holder: Entity) -> list[Entity]:
    """Return the connections that have an id. No other can be named by its partner."""
    return [record for record in holder.values_of("connection", Entity) if record.name]


def as_end(port: Port) -> ElementEnd:
    """Return a port in the form that the search uses."""
    return port.element, port.number
