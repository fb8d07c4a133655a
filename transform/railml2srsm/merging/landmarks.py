"""Finds the landmarks: things on the tracks that several sources identify in the same way.

| Landmark | Identified by |
|---|---|
| A border | Its UUID, designator, `code` or `externalRef` |
| Any other object at one spot, such as a signal or a switch | Its UUID or designator |
| A net element or a track | Its UUID or designator |
| A net element of a file that is given twice | Its id |

A `code` or a name does not identify a track: every station has a track 1. A designator that one
source has twice identifies nothing either, but for that of a border over several tracks. Nor does
a border where the track of one source branches off that of another.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from enum import IntEnum
from itertools import combinations
from typing import NamedTuple

from railml2srsm.merging.keys import Key, is_uuid, keys_of, unique_keys_of
from railml2srsm.merging.open_ends import AT_END_METRES, BORDER_KINDS, OpenEnd
from railml2srsm.merging.runs import Run, RunPlace, Runs
from railml2srsm.merging.seams import SeamFinder
from railml2srsm.model.entities import Entity
from railml2srsm.model.kinds import STATION, railml3_kind
from railml2srsm.model.locations import Piece, swap_bounds
from railml2srsm.model.sources import SourceIndex
from railml2srsm.query.places import Places
from railml2srsm.topology.layout import Junction, Port

_MOST_HOLDERS = 8
"""No track lies in more sources than this. A key that more of them have is just a common word."""
_SAME_FILE = "the same file, and in it the id"


class Sort(IntEnum):
    """What a landmark is. Those that place two sources most surely come first."""

    BORDER = 0
    ELEMENT = 1
    SPOT = 2
    TRACK = 3


@dataclass(eq=False)
class Holder:
    """One source's object for a landmark."""

    name: str
    stem: str
    """The source of the track on which it lies."""
    pieces: list[Piece]
    begin: RunPlace
    """Its spot, looking the way that it faces, or where it begins, looking along it."""
    end: RunPlace
    """Where it ends, looking back along it. For a spot, that is `begin` again."""
    is_directed: bool = False
    metres: float = 0.0


class Landmark(NamedTuple):
    """One thing, as two sources have it."""

    sort: Sort
    key: Key
    a: Holder
    b: Holder

    @property
    def is_stretch(self) -> bool:
        """Whether it has a length."""
        return self.sort in (Sort.ELEMENT, Sort.TRACK)

    @property
    def is_unique(self) -> bool:
        """Whether no other thing in the world has its key. Of a designator, that is only hoped."""
        return is_uuid(self.key) or self.key.startswith(_SAME_FILE)

    @property
    def is_one_element(self) -> bool:
        """Whether it is a net element that both sources have under one UUID."""
        return self.sort == Sort.ELEMENT and self.is_unique

    @property
    def rank(self) -> tuple[Sort, bool, Key]:
        """The order in which landmarks are tried."""
        return self.sort, not self.is_unique, self.key


class RunStretch(NamedTuple):
    """A stretch of a run, in metres."""

    run: Run
    low: float
    high: float


class Landmarks:
    """The landmarks of all sources, and the runs on which they lie."""

    def __init__(
        self, places: Places, sources: SourceIndex, runs: Runs, ends: Mapping[Port, OpenEnd]
    ) -> None:
        self._places = places
        self._sources = sources
        self._runs = runs
        self._ends = ends
        self._branch_borders = {
            frozenset((border, at_junction))
            for end in ends.values()
            for border in end.borders
            for at_junction in end.junction_borders
        }
        self.unpaired_borders: list[Holder] = []
        """Borders inside several tracks, where nothing tells which track is which."""
        self.in_order = sorted(self._find(), key=lambda mark: mark.rank)
        self.on_run: dict[Run, list[Landmark]] = defaultdict(list)
        """Each landmark is listed under each run that it lies on, with that holder as its `a`."""
        for mark in self.in_order:
            for seen_from in (mark, mark._replace(a=mark.b, b=mark.a)):
                for run in dict.fromkeys(run for run, _, _ in self.stretches_of(seen_from.a)):
                    self.on_run[run].append(seen_from)

    def is_open(self, port: Port) -> bool:
        """Return whether a port is an open end."""
        return port in self._ends

    def is_inner_border(self, mark: Landmark) -> bool:
        """Return whether a landmark is a border beyond which at least one source goes on."""
        at_ends = self._is_at_open_end(mark.a) and self._is_at_open_end(mark.b)
        return mark.sort == Sort.BORDER and not at_ends

    def junctions_near(self, place: RunPlace) -> set[Junction]:
        """Return the junctions and ends that a place counts as lying at."""
        return {
            self._places.railway.layout.junction(heading.port_ahead)
            for heading in (place, place.turned())
            if heading.metres_to_go <= AT_END_METRES
        }

    def stretches_of(self, holder: Holder) -> list[RunStretch]:
        """Return where a holder lies."""
        return list(map(self._on_run, holder.pieces))

    def _on_run(self, piece: Piece) -> RunStretch:
        begin, end = (self._runs.place(piece.element, at) for at in (piece.begin, piece.end))
        return RunStretch(begin.run, min(begin.metres, end.metres), max(begin.metres, end.metres))

    def _is_at_open_end(self, holder: Holder) -> bool:
        return any(
            place.metres_to_go <= AT_END_METRES and self.is_open(place.port_ahead)
            for place in (holder.begin, holder.begin.turned())
        )

    def _find(self) -> Iterator[Landmark]:
        """Two objects make one landmark, even if they have several keys in common."""
        seen = set()
        for (sort, _, key), entities in sorted(self._entities_by_key().items()):
            if len({self._sources.of(entity.name or "") for entity in entities}) < 2:
                continue
            holders = [holder for entity in entities for holder in self._holders(entity, sort)]
            for a, b in self._pairs(holders, sort, key):
                if sort == Sort.BORDER and self._mark_a_branch(a, b):
                    continue
                identity = a.name, a.pieces[0], b.name, b.pieces[0]
                if identity not in seen and a.stem != b.stem and a.begin.run is not b.begin.run:
                    seen.add(identity)
                    yield Landmark(sort, key, a, b)

    def _mark_a_branch(self, a: Holder, b: Holder) -> bool:
        """Return whether two borders lie where their tracks branch, connected yet or not."""
        if frozenset((a.name, b.name)) in self._branch_borders:
            return True
        return not self.junctions_near(a.begin).isdisjoint(self.junctions_near(b.begin))

    def _entities_by_key(self) -> dict[tuple[Sort, tuple[bool, str], Key], list[Entity]]:
        """Return the objects by their sort, kind and key. UUIDs are sorted before other keys."""
        by_key: dict[tuple[Sort, tuple[bool, str], Key], list[Entity]] = defaultdict(list)
        catalogue = self._places.catalogue
        digests = dict(self._places.railway.header.source_digests)
        has_repeated_file = len(set(digests.values())) < len(digests)
        for name, entity in catalogue.objects.items():
            sort = _sort_of(entity)
            if sort is None:
                continue
            kind = (railml3_kind(entity.kind) or entity.kind) if sort == Sort.SPOT else ""
            keys = keys_of if sort == Sort.BORDER else unique_keys_of
            for key in dict.fromkeys(keys(entity, catalogue)):
                by_key[sort, (not is_uuid(key), kind), key].append(entity)
            if sort == Sort.ELEMENT and has_repeated_file:
                key = f"{_SAME_FILE} {catalogue.id_without_source(name)!r}"
                stem = self._sources.of(name)
                by_key[sort, (False, digests.get(stem, stem)), key].append(entity)
        return by_key

    def _holders(self, entity: Entity, sort: Sort) -> list[Holder]:
        name, runs = entity.name or "", self._runs
        if sort in (Sort.BORDER, Sort.SPOT):
            spots = [spot for spot in self._places.locations(name) if spot.kind == "spot"]
            pieces = [piece for spot in spots for piece in spot.pieces]
            return [self._spot(name, piece) for piece in pieces if runs.is_track(piece.element)]
        pieces = self._path_of(name)
        if not pieces or not all(runs.is_track(piece.element) for piece in pieces):
            return []
        first, last = pieces[0], pieces[-1]
        begin = runs.place(first.element, first.begin, forward=first.begin < first.end)
        end = runs.place(last.element, last.end, forward=last.begin > last.end)
        metres = sum(high - low for _, low, high in map(self._on_run, pieces))
        stem = self._sources.of(first.element)
        return [Holder(name, stem, pieces, begin, end, metres=metres)] if metres else []

    def _spot(self, name: str, piece: Piece) -> Holder:
        place = self._runs.place(piece.element, piece.begin, forward=piece.direction != "reverse")
        is_directed = piece.direction in ("normal", "reverse")
        return Holder(name, self._sources.of(piece.element), [piece], place, place, is_directed)

    def _path_of(self, name: str) -> list[Piece]:
        """Return where an element or a track lies, from its begin to its end."""
        railway = self._places.railway
        if part := railway.parts.get(name):
            if part.has_known_length:
                return [Piece(part.joined_element, part.starts_at, part.ends_at)]
            # All that is known is that it lies on its joined element, which stands in for it.
            whole = Piece(part.joined_element, 0.0, 1.0)
            return [swap_bounds(whole) if part.is_reversed else whole]
        if name in railway.layout.elements:
            return [Piece(name, 0.0, 1.0)]
        paths = [path for path in self._places.locations(name) if path.kind == "linear"]
        return list(paths[0].pieces) if len(paths) == 1 else []

    def _pairs(self, holders: list[Holder], sort: Sort, key: Key) -> list[tuple[Holder, Holder]]:
        is_once_in_each = len({self._sources.of(holder.name) for holder in holders}) == len(holders)
        if is_once_in_each and len(holders) <= _MOST_HOLDERS:
            return list(combinations(holders, 2))
        if sort != Sort.BORDER or all(map(self._is_at_open_end, holders)):
            return []
        return self._pairs_on_parallel_tracks(holders, key)

    def _pairs_on_parallel_tracks(
        self, holders: list[Holder], key: Key
    ) -> list[tuple[Holder, Holder]]:
        """Tell the tracks at one border apart, in the way in which open ends are told apart."""
        holder_of = {self._as_end(holder, key): holder for holder in holders}
        finder = SeamFinder(holder_of)
        finder.pair_by_statements()
        unpaired = [holder for end, holder in holder_of.items() if end not in finder.partners]
        if len({holder.stem for holder in unpaired}) > 1:
            self.unpaired_borders += [one for one in unpaired if not self._is_at_open_end(one)]
        return [(holder_of[seam.a], holder_of[seam.b]) for seam in finder.seams]

    def _as_end(self, border: Holder, key: Key) -> OpenEnd:
        places, [piece] = self._places, border.pieces
        end = OpenEnd(border.stem, Port(piece.element, 0), border.name, border_keys={key})
        end.point = places.lonlat_at(piece.element, piece.begin)
        if label := places.catalogue.objects[border.name].label():
            end.labels.add(f"border {label}")
        for track in places.tracks_at(piece.element, piece.begin):
            end.add_track(track, places.catalogue)
        return end


def _sort_of(entity: Entity) -> Sort | None:
    """A station is too large to be a landmark: two sources may well put its spot elsewhere."""
    if entity.kind == "netElement":
        return Sort.ELEMENT
    if not entity.locations or entity.kind in STATION:
        return None
    if entity.kind == "track":
        return Sort.TRACK
    return Sort.BORDER if entity.kind in BORDER_KINDS else Sort.SPOT
