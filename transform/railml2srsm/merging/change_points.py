"""Lets the value of a railML 2 change point hold on into the next source.

The rules of `topology/change_stretches.py` are applied twice: to each source alone, and to the
merged railway. A change gets a new stretch where the two differ. Between sources, these hold too:

1. A value goes on only into railML 2. A railML 3 file states its sections from end to end.
2. It does not go on where the next source has a value of its own for those trains, as it may on
   shared track. A change that both sources state at one place is no obstacle.
3. A speed for some speed profiles goes on only into a source that has profiles with those ids.
4. As in one file, it ends where a train has a choice, and where its track ends at a crossing.
5. As in one file, only a speed for one direction goes on from a branch, and only into the
   track that has the switch. That matters where a switch stands at the edge of its source.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace as replace_fields
from functools import cached_property

from msgspec.structs import replace

from railml2srsm.merging.images import Side
from railml2srsm.merging.open_ends import AT_END_METRES
from railml2srsm.merging.railml2_connections import Railml2Connections
from railml2srsm.merging.railml2_tracks import Railml2Tracks, TrackPlace
from railml2srsm.model.directions import opposite
from railml2srsm.model.entities import Entity
from railml2srsm.model.kinds import SPEED, VALUE_ATTRIBUTE
from railml2srsm.model.locations import Location, Piece
from railml2srsm.model.sources import SourceIndex
from railml2srsm.topology.change_index import ChangePoint, as_change, is_change
from railml2srsm.topology.change_stretches import ChangeStretches, TrackEntry, would_end
from railml2srsm.topology.description import Description
from railml2srsm.topology.layout import Port
from railml2srsm.topology.relocation import normalize_pieces


def carry_values_over(network: Description, sources: SourceIndex) -> Description:
    """Return a network in which each change holds as far as it would in one file."""
    tracks = Railml2Tracks(network)
    if not tracks:
        return network
    changes = _Changes(network, sources, tracks)
    alone = ChangeStretches(changes.points.values(), _WaysWithinSources(network, sources, tracks))
    ways = _WaysBetweenSources(changes, alone)
    merged = ChangeStretches(changes.points.values(), ways)
    renewed = ways.ended_at_junctions | {
        name
        for name in changes.points
        if merged.bound_stretches(name) != alone.bound_stretches(name)
    }

    names = network.names.fork()
    locations = dict(network.locations)
    entities = []
    for entity in network.entities:
        name = entity.name or ""
        if name in renewed:
            location = changes.location(
                name, entity.holds_on or names.derive(name, "stretch"), merged
            )
            sources.note(location.name, sources.of(name))
            locations.pop(location.name, None)
            if location.pieces:
                locations[location.name] = location
            entity = replace(entity, holds_on=location.name if location.pieces else None)
        entities.append(entity)
    if locations == network.locations:
        return network
    return replace_fields(network, names=names, entities=entities, locations=locations)


class _Changes:
    """The change points of all sources, each on its track."""

    def __init__(self, network: Description, sources: SourceIndex, tracks: Railml2Tracks) -> None:
        self.network = network
        self.sources = sources
        self.tracks = tracks
        self.profile_ids = {
            name: name.removeprefix(f"{sources.of(name)}:")
            for entity in network.entities
            if entity.kind == "speedProfile" and (name := entity.name)
        }
        self.points: dict[str, ChangePoint] = {}
        self._directions: dict[str, str | None] = {}
        """The direction that each change states, as it is meant along its track."""
        self._entities = {
            entity.name or "": entity for entity in filter(is_change, network.entities)
        }
        for name, entity in self._entities.items():
            spot = self._spot_of(entity)
            place = self._place_on_track(name, spot) if spot else None
            if spot and place:
                direction = spot.direction if place.forward else opposite(spot.direction)
                self._directions[name] = direction
                self.points[name] = as_change(
                    entity, place.track, place.pos, direction, self.profile_ids
                )

    def _spot_of(self, entity: Entity) -> Piece | None:
        locations = (self.network.locations[name] for name in entity.locations)
        return next((spot.pieces[0] for spot in locations if spot.pieces), None)

    def _place_on_track(self, name: str, spot: Piece) -> TrackPlace | None:
        """A change whose `pos` is beyond the track that lists it stands on another one."""
        side = Side(spot.element, spot.begin, forward=True)
        places = [
            place
            for near in (side, *self.tracks.sides_beyond(side))
            for place in self.tracks.places_at(near)
            if self.sources.of(place.track) == self.sources.of(name)
        ]
        listing = self.tracks.track_of.get(name)
        return min(places, key=lambda place: place.track != listing, default=None)

    def are_twins(self, a: ChangePoint, b: ChangePoint) -> bool:
        """Return whether two changes state the same at one place."""
        first, second = self._entities[a.name], self._entities[b.name]
        key = VALUE_ATTRIBUTE.get(first.kind, "")
        if (a.series, a.direction) != (b.series, b.direction):
            return False
        if first.values_of(key, object) != second.values_of(key, object):
            return False
        spot = self._spot_of(second)
        assert spot
        side = Side(spot.element, spot.begin, forward=True)
        return any(
            place.track == a.track and abs(place.pos - a.pos) <= AT_END_METRES
            for near in (side, *self.tracks.sides_beyond(side))
            for place in self.tracks.places_at(near)
        )

    def location(self, change: str, name: str, stretches: ChangeStretches) -> Location:
        """Return where the value of a change holds, as a location of that name."""
        bound_stretches, has_gap = stretches.bound_stretches(change)
        pieces = []
        for stretch, trains in bound_stretches:
            pieces += self.tracks.pieces(*stretch, trains or self._directions[change])
        location = Location(name, "area" if has_gap else "linear", tuple(pieces))
        return normalize_pieces(location, self.network.layout)


class _WaysWithinSources:
    """Leads from a track to the next of the same source."""

    def __init__(self, network: Description, sources: SourceIndex, tracks: Railml2Tracks) -> None:
        self._layout = network.layout
        self._sources = sources
        self._tracks = tracks

    def far_end(self, track: str, *, forward: bool) -> float:
        return self._tracks.length(track) if forward else 0.0

    def way_on(self, track: str, change: ChangePoint) -> TrackEntry | None:
        return self._only_entry(track, change, self._sources.of(track))

    def _only_entry(self, track: str, change: ChangePoint, stem: str) -> TrackEntry | None:
        entries = self._entries(track, change).get(stem, [])
        return entries[0] if len(entries) == 1 else None

    def _entries(self, track: str, change: ChangePoint) -> dict[str, list[TrackEntry]]:
        """Return by source the ways by which a train can go on from the end of a track."""
        end = self._tracks.end_of(track, forward=change.holds_forward)
        # A track that has the place and goes on from it is a copy, and shows the way itself.
        running_through = list(filter(self._tracks.goes_on, self._tracks.places_at(end)))
        by_source: dict[str, list[TrackEntry]] = defaultdict(list)
        for place in running_through:
            entry = TrackEntry(place.track, place.pos, is_branch=False, runs_forward=place.forward)
            by_source[self._sources.of(place.track)].append(entry)
        shown = set(by_source)
        for place in self._places_beyond(end):
            if self._sources.of(place.track) not in shown:
                is_branch = 0 < place.pos < self._tracks.length(place.track)
                entry = TrackEntry(place.track, place.pos, is_branch, place.forward)
                by_source[self._sources.of(place.track)].append(entry)
        return by_source

    def _places_beyond(self, end: Side) -> Iterator[TrackPlace]:
        """Yield the places on the next elements that a train may be able to get to."""
        leave = self._layout.port_at(end.element, end.at)
        for enter in self._layout.neighbours(leave) if leave else ():
            if leave and self._layout.is_open(leave, enter) is not False:
                yield from filter(self._tracks.goes_on, self._tracks.places_at(Side.of(enter)))


class _WaysBetweenSources(_WaysWithinSources):
    """Leads on into another source, where that of a track has no more."""

    def __init__(self, changes: _Changes, alone: ChangeStretches) -> None:
        super().__init__(changes.network, changes.sources, changes.tracks)
        self._changes = changes
        self.ended_at_junctions: set[str] = set()
        """The changes that rule 4 or 5 has ended. An earlier merge may have let them go on."""
        self._profiles = {
            (changes.sources.of(name), id) for name, id in changes.profile_ids.items()
        }
        self._holding: dict[str, list[tuple[ChangePoint, float, float]]] = defaultdict(list)
        """By track: each change of its source that holds there, from one `pos` to another."""
        for name, change in changes.points.items():
            stretches = alone.stretches[name]
            if change.is_end:  # That no limit holds is a statement too.
                far_end = self.far_end(change.track, forward=change.holds_forward)
                self._holding[change.track].append((change, change.pos, far_end))
            for track, begin, end in stretches:
                self._holding[track].append((change, begin, end))

    def way_on(self, track: str, change: ChangePoint) -> TrackEntry | None:
        if self._ends_at_junction(track, change) or self._ends_with_its_branch(track, change):
            self.ended_at_junctions.add(change.name)
            return None
        entries = self._entries(track, change)
        if self._sources.of(track) in entries:
            return super().way_on(track, change)
        for stem in sorted(entries):
            entry = self._only_entry(track, change, stem)
            if entry and entry.runs_forward == change.holds_forward:
                has_profiles = all((stem, id) in self._profiles for id in change.series.profiles)
                return entry if has_profiles and not self._has_value(entry, change) else None
        return None

    def _ends_at_junction(self, track: str, change: ChangePoint) -> bool:
        """Apply rule 4, where a track ends at a junction that has track of several sources."""
        layout, tracks = self._layout, self._tracks
        end = tracks.end_of(track, forward=change.holds_forward)
        leave = layout.port_at(end.element, end.at)
        if leave is None or any(map(tracks.goes_on, tracks.places_at(end))):
            return False
        neighbours = layout.neighbours(leave)
        if len({self._sources.of(port.element) for port in (leave, *neighbours)}) == 1:
            return False
        ways_on = [port for port in neighbours if layout.is_open(leave, port) is not False]
        on_through_track = [port for port in neighbours if self._is_inside_a_track(port)]
        leads_across = bool(on_through_track) and set(ways_on).isdisjoint(on_through_track)
        return len(ways_on) > 1 or leads_across

    def _ends_with_its_branch(self, track: str, change: ChangePoint) -> bool:
        """Apply rule 5, where a track ends at a switch that is at the end of the through track."""
        layout, tracks = self._layout, self._tracks
        end = tracks.end_of(track, forward=change.holds_forward)
        leave = layout.port_at(end.element, end.at)
        neighbours = layout.neighbours(leave) if leave else []
        stems = {self._sources.of(port.element) for port in neighbours} | {self._sources.of(track)}
        if len(neighbours) < 2 or len(stems) == 1 or any(map(self._is_inside_a_track, neighbours)):
            return False
        through_track = self._through_tracks.get((track, change.holds_forward))
        if through_track is None:
            return False
        is_directed_speed = change.series.kind == SPEED.railml2 and change.direction != "both"
        ways_on = {place.track for place in self._places_beyond(end)}
        return not is_directed_speed or through_track not in ways_on

    @cached_property
    def _through_tracks(self) -> dict[tuple[str, bool], str]:
        """By a track that leads to a switch, and whether it does so forward: that switch's."""
        connections = Railml2Connections(self._changes.network, self._sources, always=True)
        through_tracks = {}
        for name, partner in connections.partners.items():
            end, branch = connections.by_name[name], connections.by_name[partner]
            if branch.is_branch and not end.is_branch:
                through_tracks[end.place[0], end.holder.kind == "trackEnd"] = branch.place[0]
        return through_tracks

    def _is_inside_a_track(self, port: Port) -> bool:
        places = self._tracks.places_at(Side.of(port))
        return any(0 < place.pos < self._tracks.length(place.track) for place in places)

    def _has_value(self, entry: TrackEntry, change: ChangePoint) -> bool:
        """Return whether a value of the next source holds just beyond an entry, by rule 2."""
        for other, begin, end in self._holding[entry.track]:
            holds_there = begin < entry.pos < end or end < entry.pos < begin
            is_flowing_in = begin == entry.pos != end and (other.track, other.pos) != entry[:2]
            is_rival = (holds_there or is_flowing_in) and would_end(other, change)
            if is_rival and not self._changes.are_twins(change, other):
                return True
        return False
