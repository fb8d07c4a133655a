"""Chooses among the ways in which a file states one position.

A position on an element has up to three kinds of *source*: `pos`, in metres along the element;
`intrinsicCoord`, from 0 to 1; and measures of the mileage. Each source that can be converted to an
intrinsic coordinate is a *candidate*.

1. The candidates rank `pos`, `intrinsicCoord`, mileage. But `pos` comes last if the element states
   no length, since some exporters then fill it with line mileage.
2. The first candidate that lies on the element is used. One that is up to half a metre off is
   moved to the element's end. One that is further off yields to the next.
3. A later candidate that disagrees by more than a metre, and by more than the rounding of the two
   numbers explains, is reported.
"""

from typing import NamedTuple

from railml2srsm.io import values
from railml2srsm.mileage.runs import RunIndex, excess, runs_at
from railml2srsm.model.elements import Element, MileageSystem
from railml2srsm.model.locations import MileageRun, RunsBySystem
from railml2srsm.model.precision import NOISE, NOISE_DIGITS
from railml2srsm.railml.draft import CLAMP_METRES, Draft, StatedMeasure, StatedPosition
from railml2srsm.text import format_metres, format_number

DISAGREEMENT_METRES = 1.0
"""Two sources that are no further apart than this mean the same place."""
_OFF_THE_ELEMENT = 2
"""An intrinsic coordinate beyond the element's end, for a candidate that must not be used."""


class _Candidate(NamedTuple):
    """Where one source puts a position."""

    attribute: str
    """`pos`, `intrinsicCoord` or `measure`."""
    text: str
    """The number as the file has it."""
    at: float
    scale: float
    """How much `at` changes if the number changes by 1. It is 0 if `at` counts as exact."""
    misfit_metres: float = 0.0
    """For a measure: by how much the mileage around it differs from the length of the track."""

    def quoted(self) -> str:
        """Return the source as a message quotes it: `pos=250`."""
        return f"{self.attribute}={self.text.strip()}"

    def rounding_error(self) -> float:
        """Return by how much `at` may be off, judged by the last digit of the number."""
        return values.rounding_error(self.text) * self.scale


class PositionResolver:
    """Turns stated positions into intrinsic coordinates."""

    def __init__(
        self,
        draft: Draft,
        systems: dict[str, MileageSystem],
        mileage: dict[str, RunsBySystem],
        without_stated_length: set[str],
    ) -> None:
        """`mileage` has the runs of every element that can have positions."""
        self._draft = draft
        self._findings = draft.findings
        self._systems = systems
        self._mileage = mileage
        self._without_stated_length = without_stated_length
        self._run_indexes: dict[tuple[str, str], RunIndex] = {}
        """By element and positioning system. Each is built on first use."""

    def pos_is_off_element(self, position: StatedPosition, element: Element) -> bool:
        """Return whether a position has a `pos` that cannot be metres along the element."""
        pos = None if position.pos is None else values.parse_number(position.pos)
        if pos is None or element.length is None:
            return False
        return not -CLAMP_METRES <= pos - position.origin <= element.length + CLAMP_METRES

    def resolve(
        self,
        position: StatedPosition,
        element: Element,
        owner: str,
        line: int,
        *,
        distrust_pos: bool = False,
    ) -> float | None:
        """Return the intrinsic coordinate of a position, or None if no source is usable.

        `owner` and `line` are what findings point to. With `distrust_pos`, `pos` is used only if
        there is no other candidate.
        """
        if not distrust_pos:
            at = self._resolve_usual_case(position, element)
            if at is not None:
                return at
        candidates = self._ranked_candidates(position, element, owner, line, distrust_pos)
        rank = _first_on_element(candidates, element)
        if rank is None:
            return None
        chosen = candidates[rank]
        at = min(max(chosen.at, 0.0), 1.0)
        if chosen.attribute != "measure":
            self._report_measures_in_gaps(position, chosen, element, owner, line)
        self._report_skipped(candidates[:rank], chosen, element, owner, line)
        self._report_inexact(chosen, at, element, owner, line)
        self._report_disagreeing(candidates[rank + 1 :], chosen, element, owner, line)
        return at

    def runs_for_measure(
        self, measure: StatedMeasure, element: Element, expected_at: float | None = None
    ) -> list[MileageRun]:
        """Return the run that places a measure on an element; two if it fits several places.

        `expected_at` is where another source puts the position, which decides between places.
        """
        runs = self._mileage[element.name].get(measure.system)
        if not runs or measure.value is None:
            return []
        key = (element.name, measure.system)
        if key not in self._run_indexes:
            self._run_indexes[key] = RunIndex(runs)
        return self._run_indexes[key].runs_placing(measure.value, expected_at)

    def _resolve_usual_case(self, position: StatedPosition, element: Element) -> float | None:
        """Return the coordinate if `pos` is on the element and any mileage agrees, or else None.

        This is a shortcut for speed. Most positions are like this, and need neither candidates nor
        findings.
        """
        length = element.length
        if not length or element.name in self._without_stated_length:
            return None
        if not position.pos or position.intrinsic:
            return None
        pos = values.parse_number(position.pos)
        if position.origin:
            if not pos:
                return None
            pos = round(pos - position.origin, NOISE_DIGITS)
        if pos is None or not 0 <= pos <= length:
            return None
        at = pos / length
        for measure in position.measures:
            runs = self._mileage[element.name].get(measure.system)
            if not runs or measure.value is None:
                continue
            if len(runs) > 1:
                runs = runs_at(runs, at) or runs
            if abs(runs[0].coordinate_of(measure.value) * length - pos) > DISAGREEMENT_METRES:
                return None
        return at

    def _ranked_candidates(
        self, position: StatedPosition, element: Element, owner: str, line: int, distrust_pos: bool
    ) -> list[_Candidate]:
        """Return the candidates of a position, the most trusted first."""
        length = element.length
        by_intrinsic = self._intrinsic_candidate(position, owner, line)
        pos = self._draft.parse_number("pos", position.pos, owner, line)
        if pos is not None and position.origin:
            pos = round(pos - position.origin, NOISE_DIGITS)

        candidates = []
        expected_at = None
        if by_intrinsic:
            candidates.append(by_intrinsic)
            expected_at = by_intrinsic.at
        elif pos is not None and length:
            expected_at = pos / length
        for measure in position.measures:
            if by_measure := self._measure_candidate(measure, element, expected_at):
                candidates.append(by_measure)

        if pos is None or position.pos is None or length is None:
            return candidates
        if length == 0:  # Only the other sources can tell the ends of such an element apart.
            at = 0 if abs(pos) <= CLAMP_METRES else _OFF_THE_ELEMENT
            return [*candidates, _Candidate("pos", position.pos, at, scale=0)]
        by_pos = _Candidate("pos", position.pos, pos / length, scale=1 / length)
        if element.name not in self._without_stated_length and not distrust_pos:
            return [by_pos, *candidates]
        pos_is_mileage = any(self._repeats_measure(pos, measure) for measure in position.measures)
        if candidates and (pos_is_mileage or distrust_pos):
            return candidates
        return [*candidates, by_pos]

    def _intrinsic_candidate(
        self, position: StatedPosition, owner: str, line: int
    ) -> _Candidate | None:
        if position.intrinsic is None:
            return None
        at = self._draft.parse_number("intrinsicCoord", position.intrinsic, owner, line)
        if at is None:
            return None
        scale = 0 if at in (0, 1) else 1  # The ends are exact, however few digits they have.
        return _Candidate("intrinsicCoord", position.intrinsic, at, scale)

    def _measure_candidate(
        self, measure: StatedMeasure, element: Element, expected_at: float | None
    ) -> _Candidate | None:
        """Return where a measure lies on an element, if it fits exactly one place."""
        runs = self.runs_for_measure(measure, element, expected_at)
        if len(runs) != 1 or measure.value is None:
            return None
        run = runs[0]
        at = run.coordinate_of(measure.value)
        mileage_of_run = abs(run.end_measure - run.begin_measure) or 1  # A run may be one point.
        scale = (run.end - run.begin) / mileage_of_run
        system = self._systems.get(measure.system)
        misfit_metres = 0.0
        if system and system.unit and element.length and run.begin < at < run.end:
            misfit_metres = abs(excess(run, element.length / system.unit)) * system.unit
        return _Candidate("measure", measure.text, at, scale, misfit_metres)

    def _repeats_measure(self, pos: float, measure: StatedMeasure) -> bool:
        """Return whether a `pos` is the same number as a measure, as stated or in metres."""
        if measure.value is None:
            return False
        if abs(pos - measure.value) < DISAGREEMENT_METRES:
            return True
        system = self._systems.get(measure.system)
        if not system or not system.unit:
            return False
        return abs(pos - measure.value * system.unit) < DISAGREEMENT_METRES

    def _report_measures_in_gaps(
        self, position: StatedPosition, chosen: _Candidate, element: Element, owner: str, line: int
    ) -> None:
        """Report each measure that the element's mileage skips, if the chosen place has another.

        Such a measure gives no candidate, so `_report_disagreeing` does not see it.
        """
        for measure in position.measures:
            runs = runs_at(self._mileage[element.name].get(measure.system, []), chosen.at)
            if not runs or measure.value is None or self.runs_for_measure(measure, element):
                continue
            metres_apart = abs(runs[0].coordinate_of(measure.value) - chosen.at) * (
                element.length or 0
            )
            if metres_apart > DISAGREEMENT_METRES:
                expected = format_number(round(runs[0].measure_at(chosen.at), 3))
                message = (
                    f"At {chosen.quoted()} the mileage of {element.name!r} is {expected}, not"
                    f" {measure.text.strip()}; {chosen.attribute} was used."
                )
                self._findings.add("positions-disagree", message, owner, line)

    def _report_skipped(
        self, skipped: list[_Candidate], chosen: _Candidate, element: Element, owner: str, line: int
    ) -> None:
        """Report the candidates that rank above the chosen one, but are off the element."""
        for candidate in skipped:
            message = (
                f"{candidate.quoted()} is off {element.name!r}, so {chosen.quoted()} was used."
            )
            self._findings.add("position-off-element", message, owner, line)

    def _report_inexact(
        self, chosen: _Candidate, used_at: float, element: Element, owner: str, line: int
    ) -> None:
        """Report it if the chosen candidate was moved to an end, or rests on uneven mileage."""
        moved_by = abs(used_at - chosen.at)
        if element.length and moved_by > NOISE:
            beyond = format_metres(moved_by * element.length)
            message = f"{chosen.quoted()} is {beyond} off {element.name!r}; its end was used."
            self._findings.add("position-clamped", message, owner, line)
        if chosen.misfit_metres > DISAGREEMENT_METRES:
            message = (
                f"{chosen.quoted()} was placed in proportion, so it may be up to"
                f" {format_metres(chosen.misfit_metres)} off: the mileage does not fit the length"
                f" of {element.name!r}."
            )
            self._findings.add("mileage-uneven", message, owner, line)

    def _report_disagreeing(
        self, unused: list[_Candidate], chosen: _Candidate, element: Element, owner: str, line: int
    ) -> None:
        """Report the candidates that rank below the chosen one, and put the position elsewhere."""
        for candidate in unused:
            apart = abs(candidate.at - chosen.at)
            metres_apart = apart * (element.length or 0)
            is_far = metres_apart > DISAGREEMENT_METRES
            if is_far and apart > chosen.rounding_error() + candidate.rounding_error():
                message = (
                    f"{chosen.quoted()} and {candidate.quoted()} are {format_metres(metres_apart)}"
                    f" apart on {element.name!r}; {chosen.attribute} was used."
                )
                self._findings.add("positions-disagree", message, owner, line)


def _first_on_element(candidates: list[_Candidate], element: Element) -> int | None:
    """Return the index of the first candidate that is at most `CLAMP_METRES` off the element."""
    tolerance = CLAMP_METRES / element.length if element.length else 0.0
    tolerance += NOISE
    for index, candidate in enumerate(candidates):
        if -tolerance <= candidate.at <= 1 + tolerance:
            return index
    return None
