"""Weighs what speaks for and against a fit: one way in which two sources may lie on each other.

A fit is refused if:

1. A border that both have would lie at two places.
2. Two ends that the files, the links or the map make a seam of would not meet head on.
3. The map has the two tracks far apart, or running opposite ways.
4. An element with one UUID would not lie on itself, though both give it about one length.
5. At least as many landmarks lie elsewhere as lie right, unless such an element lies right.

It is *proved* by a UUID, by a border inside a track, or by a file that is given twice. A designator
alone may have been given twice by mistake. So it counts only if the map agrees, or else if each
source goes on where the other ends, no station has two names, and the shared track is either just
what is designated or has two designated objects on it.
"""

from collections.abc import Iterator, Mapping
from functools import cached_property
from itertools import pairwise, product
from typing import NamedTuple

from railml2srsm.geo.crs import rough_length
from railml2srsm.merging.keys import Key, register_of, unique_keys_of
from railml2srsm.merging.landmarks import Holder, Landmark, Landmarks, Sort
from railml2srsm.merging.lockstep import Fit, Match, are_comparable, way_on_map
from railml2srsm.merging.open_ends import AT_END_METRES, OpenEnd
from railml2srsm.merging.runs import Run, RunPlace, Runs
from railml2srsm.merging.seams import Seam
from railml2srsm.model.entities import Entity
from railml2srsm.model.kinds import STATION, railml3_kind
from railml2srsm.model.sources import SourceIndex
from railml2srsm.query.places import Places
from railml2srsm.text import format_metres
from railml2srsm.topology.element_lines import MOST_METRES_BETWEEN_ENDS
from railml2srsm.topology.layout import Port

_NEAR_ENOUGH_METRES = 20.0
"""Two sources may put a signal or a switch this far apart, and still mean the same track."""
_SHORTEST_HEADING_METRES = 10.0
"""A shorter stretch is too short for the map to show which way it runs."""


class Strength(NamedTuple):
    """How well a fit is borne out. Of two fits the greater wins, so the first field counts most."""

    landmarks: int
    """Those that lie right, less those that lie elsewhere."""
    map_agrees: bool
    mileage_agrees: bool
    like_objects: int
    """The signals, switches and the like that both have at one place, though without a key."""
    likelihood: int
    """How many of the three fields below speak for it. They only say what is likely."""
    both_go_on: bool
    """Whether each source goes on where the other ends, as neighbours do."""
    crosses_no_buffer_stop: bool
    keeps_direction: bool
    """Whether an element with a UUID has the same ends in both, and runs the same way."""
    whole_stretches: int
    """The elements and tracks that begin and end at the same places in both."""

    @property
    def stated(self) -> tuple[int, ...]:
        """What the files state."""
        return self.landmarks, self.map_agrees, self.mileage_agrees, self.like_objects


class Verdict(NamedTuple):
    """What the evidence says of one fit."""

    fit: Fit
    strength: Strength
    agreeing: list[Landmark]
    fault: str | None
    """Why the tracks cannot lie so."""
    is_proved: bool


class _Spot(NamedTuple):
    place: RunPlace
    entity: Entity
    is_directed: bool
    is_point: bool
    """If not, the object has a length, and `place` is the middle of a piece of it."""


class Judge:
    """Weighs the fits of one merge."""

    def __init__(
        self,
        places: Places,
        sources: SourceIndex,
        runs: Runs,
        landmarks: Landmarks,
        seams: list[Seam],
    ) -> None:
        self._places = places
        self._sources = sources
        self._runs = runs
        self._landmarks = landmarks
        self._seam_at: Mapping[Port, Seam] = {
            end.port: seam for seam in seams for end in (seam.a, seam.b)
        }

    def verdict(self, fit: Fit) -> Verdict:
        """Return what speaks for and against a fit."""
        agreeing, disagreeing = self._sorted_landmarks(fit)
        whole = [mark for mark in agreeing if mark.is_stretch and self._is_whole(mark, fit)]
        map_fault, map_agrees = self._word_of_the_map(fit)
        lone_ends = [*fit.lone_ends[0], *fit.lone_ends[1]]
        both_go_on = all(fit.lone_ends)
        crosses_no_buffer_stop = all(map(self._landmarks.is_open, lone_ends))
        elements = [mark for mark in whole if mark.is_one_element]
        keeps_direction = any(_runs_alike(mark, fit) for mark in elements)
        strength = Strength(
            landmarks=len(agreeing) - len(disagreeing),
            map_agrees=map_agrees,
            mileage_agrees=any(map(self._has_one_mileage, fit.matches)),
            like_objects=len(self._like_objects(fit)),
            likelihood=[both_go_on, crosses_no_buffer_stop, keeps_direction].count(True),
            both_go_on=both_go_on,
            crosses_no_buffer_stop=crosses_no_buffer_stop,
            keeps_direction=keeps_direction,
            whole_stretches=len(whole),
        )
        sorts = {mark.sort for mark in agreeing}
        has_copies = keeps_direction or Sort.SPOT in sorts or (map_agrees and len(sorts) > 1)
        faults = [fit.fault, map_fault, self._seam_fault(fit, has_copies=has_copies)]
        is_outvoted = strength.landmarks <= 0 and not elements
        for mark in disagreeing:
            if mark.sort == Sort.BORDER or mark.is_one_element or is_outvoted:
                faults.append(f"{mark.a.name} and {mark.b.name} would not lie at one place")
        if not fit.matches:
            faults.append("they only touch")
        is_proved = self._is_proved(fit, agreeing, whole, strength)
        return Verdict(fit, strength, agreeing, next(filter(None, faults), None), is_proved)

    def may_be_continuation(self, verdict: Verdict) -> bool:
        """Return whether the files fit as well if their tracks meet end to end, and share nothing.

        A track that goes on over the edge of a file keeps its designator or UUID, and its two
        halves may be equally long. A net element with a UUID is the same metres in every file.
        """
        strength = verdict.strength
        if strength.map_agrees or strength.mileage_agrees or not strength.both_go_on:
            return False
        for mark in verdict.agreeing:
            if not mark.is_stretch or (mark.sort == Sort.ELEMENT and mark.is_unique):
                return False
        return not any(spot.is_point for spot in self._like_objects(verdict.fit))

    def strangers(self, verdict: Verdict) -> tuple[str, str] | None:
        """Return two elements or tracks that a fit lays on each other, though their keys differ.

        That counts only in a register, or among UUIDs, that the two sources are seen to share.
        """
        registers = {register_of(mark.key) for mark in verdict.agreeing if mark.is_stretch}
        for match in verdict.fit.matches if registers else ():
            joints = match.a.run.joints_between(*match.bounds)
            for low, high in pairwise([match.bounds[0], *joints, match.bounds[1]]):
                middle = RunPlace(match.a.run, (low + high) / 2, 1)
                ours, theirs = map(self._keyed_tracks_at, (middle, match.image(middle)))
                if high - low > AT_END_METRES and ours.keys().isdisjoint(theirs):
                    for (our_key, a), (their_key, b) in product(ours.items(), theirs.items()):
                        if register_of(our_key) == register_of(their_key) in registers:
                            return a, b
        return None

    def _keyed_tracks_at(self, place: RunPlace) -> dict[Key, str]:
        """Return the names of the elements and tracks at a place, by their keys."""
        return {
            key: track.name or ""
            for track in self._places.tracks_at(*place.on_element)
            for key in unique_keys_of(track, self._places.catalogue)
        }

    def _sorted_landmarks(self, fit: Fit) -> tuple[list[Landmark], list[Landmark]]:
        """Return the landmarks on the shared track that lie right, and those that lie elsewhere."""
        lies_right: dict[frozenset[Holder], tuple[Landmark, bool]] = {}
        for run in list(fit.on_run):
            for mark in self._landmarks.on_run.get(run, ()):
                holders = frozenset((mark.a, mark.b))
                if holders in lies_right and lies_right[holders][1]:
                    continue
                images = [image for image in self._images(mark, fit) if self._is_of(image, mark.b)]
                if images:
                    lies_right[holders] = mark, self._lies_right(mark, fit, images)
        marks = sorted(lies_right.values(), key=lambda entry: entry[0].rank)
        return [mark for mark, right in marks if right], [
            mark for mark, right in marks if not right
        ]

    def _lies_right(self, mark: Landmark, fit: Fit, images: list[RunPlace]) -> bool:
        """Of other stretches, a source may hold only a part, so it is enough that they overlap."""
        if mark.is_one_element and are_comparable(mark.a.metres, mark.b.metres) and not fit.doubt:
            return self._is_whole(mark, fit)
        return any(self._is_on(image, mark) for image in images)

    def _images(self, mark: Landmark, fit: Fit) -> Iterator[RunPlace]:
        """Yield where the fit puts a spot, or the middle of each shared part of a stretch."""
        if not mark.is_stretch:
            if image := fit.image(mark.a.begin):
                yield image
            return
        for run, low, high in self._landmarks.stretches_of(mark.a):
            for match in fit.on_run.get(run, ()):
                begin, end = max(low, match.bounds[0]), min(high, match.bounds[1])
                if end - begin > min(AT_END_METRES, (high - low) / 2):
                    yield match.image(RunPlace(run, (begin + end) / 2, 1))

    def _is_of(self, place: RunPlace, holder: Holder) -> bool:
        """Return whether a place is in the source of a holder. A third source is no matter here."""
        if place.run is holder.begin.run:
            return True
        return self._sources.of(place.on_element[0]) == holder.stem

    def _is_on(self, image: RunPlace, mark: Landmark) -> bool:
        """Return whether the image of a landmark's first holder lies on its second."""
        if mark.is_stretch:
            stretches = self._landmarks.stretches_of(mark.b)
            return any(
                run is image.run and low <= image.metres <= high for run, low, high in stretches
            )
        spot = mark.b.begin
        tolerance = AT_END_METRES if mark.sort == Sort.BORDER else _NEAR_ENOUGH_METRES
        if image.run is not spot.run:
            junctions_near = self._landmarks.junctions_near
            return not junctions_near(image).isdisjoint(junctions_near(spot))
        # A border may face out of its own source, so only other objects must face one way.
        must_face = mark.sort == Sort.SPOT and mark.a.is_directed and mark.b.is_directed
        faces_right = image.sign == spot.sign or not must_face
        return faces_right and abs(image.metres - spot.metres) <= tolerance

    def _is_whole(self, mark: Landmark, fit: Fit) -> bool:
        bounds = (mark.b.begin, mark.b.end)
        return all(
            any(_is_at(fit.image(place), bound) for bound in bounds)
            for place in (mark.a.begin, mark.a.end)
        )

    def _word_of_the_map(self, fit: Fit) -> tuple[str | None, bool]:
        """Return what the map has against a fit, and whether it bears the fit out."""
        agrees = False
        for match in fit.matches:
            for share in (0, 1):
                a, b = match.a.ahead(share * match.metres_a), match.b.ahead(share * match.metres_b)
                point_a, point_b = (self._places.lonlat_at(*end.on_element) for end in (a, b))
                distance = rough_length((point_a, point_b)) if point_a and point_b else 0
                if distance > MOST_METRES_BETWEEN_ENDS:
                    return f"they are {format_metres(round(distance))} apart on the map", False
            way_a = way_on_map(match.a, match.metres_a, self._places)
            way_b = way_on_map(match.b, match.metres_b, self._places)
            if way_a and way_b and match.metres_a >= _SHORTEST_HEADING_METRES:
                if way_a[0] * way_b[0] + way_a[1] * way_b[1] < 0:
                    return "they run opposite ways on the map", False
                agrees = True
        return None, agrees

    def _has_one_mileage(self, match: Match) -> bool:
        """Return whether both have the same measures at a third and at two thirds of a match."""

        def measures(start: RunPlace, metres: float) -> set[tuple[int, int]]:
            near, far = (
                self._places.mileage.measures_at(*start.ahead(metres * share).on_element)
                for share in (1 / 3, 2 / 3)
            )
            pairs = {(round(near[key]), round(far[key])) for key in near.keys() & far.keys()}
            return {(first, second) for first, second in pairs if first != second}

        return bool(measures(match.a, match.metres_a) & measures(match.b, match.metres_b))

    @cached_property
    def _spots(self) -> dict[Run, list[_Spot]]:
        """The spots of the signals, stations and other objects that both railML versions have."""
        spots: dict[Run, list[_Spot]] = {}
        for name, entity in self._places.catalogue.objects.items():
            if railml3_kind(entity.kind) is None:
                continue
            for piece in self._places.main_pieces(name):
                if self._runs.is_track(piece.element):
                    middle, forward = (piece.begin + piece.end) / 2, piece.direction != "reverse"
                    place = self._runs.place(piece.element, middle, forward=forward)
                    is_directed = piece.direction in ("normal", "reverse")
                    spot = _Spot(place, entity, is_directed, is_point=piece.begin == piece.end)
                    spots.setdefault(place.run, []).append(spot)
        return spots

    def _shared_spots(self, fit: Fit) -> Iterator[tuple[_Spot, RunPlace]]:
        """Yield the spots of both sides that lie on the shared track, each with its image."""
        for run in list(fit.on_run):
            for spot in self._spots.get(run, ()):
                if image := fit.image(spot.place):
                    yield spot, image

    def _like_objects(self, fit: Fit) -> list[_Spot]:
        """Return the spots on the shared track for which the other source has one alike."""

        def description(spot: _Spot, place: RunPlace) -> tuple[object, ...]:
            facing = place.sign if spot.is_directed else 0
            kind = railml3_kind(spot.entity.kind)
            return kind, spot.entity.label(), place.run, round(place.metres), facing

        shared = list(self._shared_spots(fit))
        stated = {description(spot, spot.place) for spot, _ in shared}
        return [spot for spot, image in shared if description(spot, image) in stated]

    def _seam_fault(self, fit: Fit, *, has_copies: bool) -> str | None:
        """Two copies of a track may end at one border. Else two paired ends must meet head on."""
        for run in list(fit.on_run):
            for place in (RunPlace(run, 0, -1), RunPlace(run, run.length, 1)):
                seam, image = self._seam_at.get(place.port_ahead), fit.image(place)
                if not seam or not image:
                    continue
                partner = seam.b if seam.a.port == place.port_ahead else seam.a
                if self._sources.of(image.on_element[0]) != partner.stem:
                    continue
                if not (has_copies and _stops_at(image, partner) and _share_a_border(seam)):
                    return f"{seam.a} meets {seam.b}"
        return None

    def _is_proved(
        self, fit: Fit, agreeing: list[Landmark], whole: list[Landmark], strength: Strength
    ) -> bool:
        if any(mark.is_unique or self._landmarks.is_inner_border(mark) for mark in agreeing):
            return True
        if strength.map_agrees:
            return True
        are_neighbours = strength.both_go_on and strength.crosses_no_buffer_stop
        if not are_neighbours or self._has_station_with_two_names(fit):
            return False
        if sum(1 for mark in agreeing if mark.sort == Sort.SPOT) >= 2:
            return True
        equal = [mark for mark in whole if abs(mark.a.metres - mark.b.metres) <= AT_END_METRES]
        shared_metres = sum(match.metres_a for match in fit.matches)
        designated_metres = sum(mark.a.metres for mark in equal)
        return bool(equal) and (
            designated_metres >= shared_metres or are_comparable(designated_metres, shared_metres)
        )

    def _has_station_with_two_names(self, fit: Fit) -> bool:
        labels_by_source: dict[str, set[str]] = {}
        for spot, _ in self._shared_spots(fit):
            if spot.entity.kind in STATION and (label := spot.entity.label()):
                stem = self._sources.of(spot.entity.name or "")
                labels_by_source.setdefault(stem, set()).add(label)
        return len(labels_by_source) > 1 and not set.intersection(*labels_by_source.values())


def _is_at(place: RunPlace | None, other: RunPlace) -> bool:
    return bool(
        place and place.run is other.run and abs(place.metres - other.metres) <= AT_END_METRES
    )


def _runs_alike(mark: Landmark, fit: Fit) -> bool:
    return _is_at(fit.image(mark.a.begin), mark.b.begin)


def _stops_at(place: RunPlace, end: OpenEnd) -> bool:
    return place.port_ahead == end.port and place.metres_to_go <= AT_END_METRES


def _share_a_border(seam: Seam) -> bool:
    return bool(seam.a.borders) and not seam.a.border_keys.isdisjoint(seam.b.border_keys)
