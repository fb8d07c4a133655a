"""Finds the track that several sources hold, and which metre of the one is which of the other.

1. Each landmark (`landmarks.py`) says that two places are one. It does not say which way round the
   tracks lie there, so both ways are tried.
2. From there, the two sources are walked in step as far as both reach (`lockstep.py`).
3. The evidence decides between the two fits, and whether the better is proved (`evidence.py`).
4. If they are equally good, the shorter is taken, provided that the other is at least twice as
   long: a file holds less of its neighbour's track than of its own. That is reported.
5. Two sources that share track with a third share it with each other, and are walked too.
6. Two end tracks with one designator are taken to be the same metres. If they may just as well
   continue each other, that is reported.
7. So is it if the walk lays tracks on each other whose own UUIDs or designators differ.

Where no fit is sure, both sources keep their track, and a finding says why.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import combinations, pairwise
from typing import NamedTuple

from railml2srsm.findings import FindingLog
from railml2srsm.merging.evidence import Judge, Verdict
from railml2srsm.merging.landmarks import Holder, Landmark, Landmarks, Sort
from railml2srsm.merging.lockstep import Fit, Lockstep, Match, are_comparable
from railml2srsm.merging.open_ends import AT_END_METRES, OpenEnd
from railml2srsm.merging.runs import Run, RunPlace, Runs
from railml2srsm.merging.seams import BY_LINK, Seam
from railml2srsm.model.locations import Piece
from railml2srsm.model.sources import SourceIndex
from railml2srsm.query.places import Places
from railml2srsm.text import format_metres
from railml2srsm.topology.layout import SAME_PLACE_METRES, Port

_CLEARLY_SHORTER_FACTOR = 2
"""See rule 4."""


class SharedStretch(NamedTuple):
    """A stretch of one element that is a stretch of another. Their begins are one place."""

    a: Piece
    b: Piece
    evidence: str
    """What proves it, in words for a message."""


class Overlaps:
    """The shared track of one merge. It is found when this is made."""

    def __init__(
        self, places: Places, sources: SourceIndex, ends: Mapping[Port, OpenEnd], seams: list[Seam]
    ) -> None:
        self.stretches: list[SharedStretch] = []
        self._findings = FindingLog({})
        if len(sources.stems) < 2:
            return
        self._railway = places.railway
        self._sources = sources
        self._runs = Runs(places.railway.layout)
        self._landmarks = Landmarks(places, sources, self._runs, ends)
        self._lockstep = Lockstep(places, self._runs, self._landmarks)
        self._judge = Judge(places, sources, self._runs, self._landmarks, seams)
        self._partners = {a.port: b.port for a, b, _ in seams} | {
            b.port: a.port for a, b, _ in seams
        }
        links = [seam for seam in seams if seam.evidence == BY_LINK]
        self._linked_ports = {end.port for link in links for end in (link.a, link.b)}
        self._matches: dict[Run, list[Match]] = defaultdict(list)
        """The matches that were accepted, as each run sees them."""
        self._settled: set[frozenset[Holder]] = set()
        """The landmarks that a fit has explained, or of which a finding speaks."""
        self._try_landmarks()

    def report(self, findings: FindingLog) -> None:
        """Add the findings on what was assumed, and on what may be shared but was left."""
        findings.extend(self._findings)

    def _try_landmarks(self) -> None:
        doubts = []
        for mark in self._landmarks.in_order:
            if frozenset((mark.a, mark.b)) not in self._settled and (doubt := self._try(mark)):
                doubts.append((mark, doubt))
        self._add_indirect_matches()
        for mark, doubt in doubts:
            if not self._are_matched(mark) and not self._continue_each_other(mark):
                message = (
                    f"{mark.a.name} and {mark.b.name} have {mark.key}, but {doubt}."
                    " Both keep their tracks, so what they share counts twice."
                )
                self._findings.add("sources-overlap", message, mark.a.name)
        for border in self._landmarks.unpaired_borders:
            if not self._matches_at(border.begin):
                message = (
                    "Another source has this border too, but on several tracks nothing tells which"
                    " is which. Both keep their tracks, so what they share counts twice."
                )
                self._findings.add("sources-overlap", message, border.name)

    def _try(self, mark: Landmark) -> str | None:
        """Accept the fit that a landmark leads to, or return why there is none."""
        if mark.sort == Sort.BORDER and not self._landmarks.is_inner_border(mark):
            return None  # The two ends may meet there, but they show no overlap.
        if not are_comparable(mark.a.metres, mark.b.metres):
            lengths = f"{format_metres(mark.a.metres)} and {format_metres(mark.b.metres)} long"
            if not (mark.a.begin.run.is_measured and mark.b.begin.run.is_measured):
                lengths = "not both measured"
            return f"they are {lengths}, and nothing tells which metre is which"
        other_way = mark.b.end if mark.is_stretch else mark.b.begin.turned()
        fits = (self._lockstep.fit(mark.a.begin, start) for start in (mark.b.begin, other_way))
        best, rival = sorted(map(self._judge.verdict, fits), key=_merit, reverse=True)
        doubt = (
            best.fault or best.fit.doubt or self._conflict(best.fit) or _doubt_between(best, rival)
        )
        if doubt is None and not best.is_proved:
            doubt = "nothing else shows that they are one track"
        self._settled.update(frozenset((other.a, other.b)) for other in best.agreeing)
        if doubt is None:
            self._accept(best.fit, f"both state {mark.key}")
            self._report_assumed_way(mark, best, rival)
            self._report_possible_continuation(mark, best)
            self._report_strangers(mark, best)
        return doubt

    def _report_strangers(self, mark: Landmark, best: Verdict) -> None:
        if not best.strength.map_agrees and (strangers := self._judge.strangers(best)):
            message = (
                f"{' and '.join(strangers)} were taken to be the same track, since both go on from"
                f" what has {mark.key}. But their own UUIDs or designators differ. If they are two"
                " branches, one of the files must have their switch."
            )
            self._findings.add("overlap-assumed", message, strangers[0])

    def _report_possible_continuation(self, mark: Landmark, best: Verdict) -> None:
        if self._judge.may_be_continuation(best):
            message = (
                f"{mark.a.name} and {mark.b.name} have {mark.key}, and were taken to be the same"
                f" {format_metres(_metres(best.fit))} of track. They may just as well continue each"
                " other. If they do, name their two ends in the links."
            )
            self._findings.add("overlap-assumed", message, mark.a.name)

    def _report_assumed_way(self, mark: Landmark, best: Verdict, rival: Verdict) -> None:
        """Say so if the other way round is as well borne out by all that the files state."""
        ours, theirs = best.strength, rival.strength
        if rival.fault or ours.stated != theirs.stated or ours.keeps_direction:
            return
        is_likelier = ours.likelihood > theirs.likelihood or ours.both_go_on > theirs.both_go_on
        if is_likelier and (ours.whole_stretches or not theirs.crosses_no_buffer_stop):
            return
        message = (
            f"Nothing tells which way round the tracks of {mark.a.name} and {mark.b.name} lie"
            f" on each other. They were taken to share {format_metres(_metres(best.fit))},"
            f" and not {format_metres(_metres(rival.fit))}."
        )
        self._findings.add("overlap-assumed", message, mark.a.name)

    def _conflict(self, fit: Fit) -> str | None:
        """Return why a fit cannot be made, given the elements and the fits accepted before."""
        for match in fit.matches:
            middle = match.a.ahead(match.metres_a / 2)
            for place in (middle, match.image(middle)):
                stem = self._stem_at(match.image(middle) if place is middle else middle)
                images = (old.image(place) for old in self._matches_at(place))
                if any(self._stem_at(image) == stem for image in images):
                    return "other landmarks lay these tracks on each other in another way"
            for stretch in _on_elements(match, ""):
                for piece in (stretch.a, stretch.b):
                    is_unmeasured_at = self._railway.joined_layout.is_unmeasured_at
                    if any(is_unmeasured_at(piece.element, at) for at in (piece.begin, piece.end)):
                        return "the shared track ends among elements of unknown length"
        return None

    def _accept(self, fit: Fit, evidence: str) -> None:
        for match in fit.matches:
            self.stretches += _on_elements(match, evidence)
            self._matches[match.a.run].append(match)
            self._matches[match.b.run].append(match.swapped())
            if abs(match.metres_a - match.metres_b) > AT_END_METRES:
                self._report_lengths(match)
        for port in (*fit.lone_ends[0], *fit.lone_ends[1]):
            if not self._landmarks.is_open(port):
                element = self._railway.joined_layout.port_before(port).element
                message = (
                    "It ends at a buffer stop, where the same track goes on in another source."
                    " The buffer stop stays in the way of trains."
                )
                self._findings.add("sources-disagree", message, element)

    def _report_lengths(self, match: Match) -> None:
        if self._stem_at(match.b.ahead(match.metres_b / 2)) < self._stem_at(
            match.a.ahead(match.metres_a / 2)
        ):
            match = match.swapped()
        kept = self._file_element_at(match.a.ahead(match.metres_a / 2))
        copy = self._file_element_at(match.b.ahead(match.metres_b / 2))
        message = (
            f"A stretch of shared track is {format_metres(match.metres_a)} long on {kept}, and"
            f" {format_metres(match.metres_b)} on {copy}. The first length counts."
        )
        self._findings.add("sources-disagree", message, kept)

    def _add_indirect_matches(self) -> None:
        """Apply rule 5, until there is nothing left to walk."""
        waiting = list(self._matches)
        while waiting:
            for first, second in combinations(list(self._matches[waiting.pop()]), 2):
                low = max(first.bounds[0], second.bounds[0])
                high = min(first.bounds[1], second.bounds[1])
                if high - low <= AT_END_METRES:
                    continue
                middle = RunPlace(first.a.run, (low + high) / 2, 1)
                a, b = first.image(middle), second.image(middle)
                if a.run is b.run or any(old.b.run is b.run for old in self._matches_at(a)):
                    continue
                fit = self._lockstep.fit(a, b)
                if not fit.fault and not fit.doubt and not self._conflict(fit):
                    self._accept(fit, f"both share it with {self._stem_at(middle)}")
                    waiting += fit.on_run

    def _matches_at(self, place: RunPlace) -> list[Match]:
        on_run = self._matches.get(place.run, ())
        return [match for match in on_run if match.bounds[0] <= place.metres <= match.bounds[1]]

    def _are_matched(self, mark: Landmark) -> bool:
        """Return whether the tracks under the two holders of a landmark overlap somewhere."""
        runs_of_b = {run for run, _, _ in self._landmarks.stretches_of(mark.b)}
        return any(
            match.b.run in runs_of_b
            for run, _, _ in self._landmarks.stretches_of(mark.a)
            for match in self._matches.get(run, ())
        )

    def _continue_each_other(self, mark: Landmark) -> bool:
        """Return whether the two holders lie on either side of a seam, as a track that goes on."""
        ports_a, ports_b = (
            {
                heading.port_ahead
                for place in (holder.begin, holder.end)
                for heading in (place, place.turned())
                if heading.metres_to_go <= AT_END_METRES
            }
            for holder in (mark.a, mark.b)
        )
        if mark.is_one_element:  # A link may be a mistake, so it does not explain this away.
            ports_a -= self._linked_ports
        return any(self._partners.get(port) in ports_b for port in ports_a)

    def _stem_at(self, place: RunPlace) -> str:
        return self._sources.of(place.on_element[0])

    def _file_element_at(self, place: RunPlace) -> str:
        element, at = place.on_element
        parts = self._railway.joined_layout.parts_at(element, at)
        return parts[0][0] if parts else element


def _metres(fit: Fit) -> float:
    return sum(match.metres_a for match in fit.matches)


def _merit(verdict: Verdict) -> tuple[object, ...]:
    """A fit with a fault may still be the better one, if it explains more landmarks."""
    strength = verdict.strength
    return strength.landmarks, verdict.fault is None, strength, -_metres(verdict.fit)


def _doubt_between(best: Verdict, rival: Verdict) -> str | None:
    """Return why the better fit is not clearly better."""
    ours, theirs = best.strength, rival.strength
    if rival.fault or ours.stated > theirs.stated:
        return None
    if (
        rival.fit.doubt and theirs.keeps_direction
    ):  # It may be the weaker only for being unfinished.
        return rival.fit.doubt
    if ours.whole_stretches and ours > theirs:
        return None
    if ours.both_go_on and ours.crosses_no_buffer_stop and not theirs.crosses_no_buffer_stop:
        return None
    is_far_shorter = _CLEARLY_SHORTER_FACTOR * _metres(best.fit) <= _metres(rival.fit)
    if ours.both_go_on and is_far_shorter:
        return None
    return "nothing tells which way round their tracks lie on each other"


def _on_elements(match: Match, evidence: str) -> Iterator[SharedStretch]:
    """Cut a match wherever one of its two runs goes on with another element."""
    shares = {0.0, 1.0}
    for view in (match, match.swapped()):
        joints = view.a.run.joints_between(*view.bounds)
        shares.update(abs(metres - view.a.metres) / view.metres_a for metres in joints)
    for begin, end in pairwise(sorted(shares)):
        if (end - begin) * min(match.metres_a, match.metres_b) > SAME_PLACE_METRES:
            a = _piece(match.a, begin * match.metres_a, end * match.metres_a)
            b = _piece(match.b, begin * match.metres_b, end * match.metres_b)
            yield SharedStretch(a, b, evidence)


def _piece(start: RunPlace, near: float, far: float) -> Piece:
    run, begin, end = start.run, start.ahead(near).metres, start.ahead(far).metres
    index = run.index_at((begin + end) / 2)
    return Piece(
        run.entries[index].element, run.coordinate(index, begin), run.coordinate(index, end)
    )
