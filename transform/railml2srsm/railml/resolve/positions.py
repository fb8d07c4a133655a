"""Chooses among the ways in which a file states one position."""

from typing import NamedTuple

from railml2srsm.io import values
from railml2srsm.mileage.runs import RunIndex, excess, runs_at
from railml2srsm.model.elements import Element, MileageSystem
from railml2srsm.model.locations import MileageRun, RunsBySystem
from railml2srsm.railml.draft import CLAMP_METRES, Draft, StatedMeasure, StatedPosition
from railml2srsm.text import format_metres, format_number

DISAGREEMENT_METRES = 1.0
_NOISE = 1e-9


class _Candidate(NamedTuple):
    """Where one source puts a position."""

    key: str
    text: str
    at: float
    scale: float
    """The intrinsic coordinates in one unit of `text`."""
    doubt: float = 0.0
    """By how many metres the mileage around it differs from the length of the track."""


class PositionResolver:
    """Turns stated bounds into intrinsic coordinates."""

    def __init__(
        self,
        draft: Draft,
        systems: dict[str, MileageSystem],
        mileage: dict[str, RunsBySystem],
        unstated: set[str],
    ) -> None:
        self._draft, self._systems = draft, systems
        self._unstated = unstated
        self._mileage = mileage
        self._charts: dict[tuple[str, str], RunIndex] = {}

    def pos_is_off(self, bound: StatedPosition, element: Element) -> bool:
        """Return whether a bound's `pos` cannot be metres along the element."""
        pos = None if bound.pos is None else values.parse_number(bound.pos)
        if pos is None or element.length is None:
            return False
        return not -CLAMP_METRES <= pos - bound.origin <= element.length + CLAMP_METRES

    def resolve(
        self,
        bound: StatedPosition,
        element: Element,
        owner: str,
        line: int,
        *,
        doubt_pos: bool = False,
    ) -> float | None:
        """Return the coordinate of a bound, or None if no source is usable.

        1. The sources rank `pos`, `intrinsicCoord`, mileage. `pos` comes last if the element
           states no length, since some exporters then fill it with line mileage.
        2. A value up to half a metre off the element is clamped; one further off yields.
        3. Sources that disagree by more than a metre and more than their rounding are reported.
        """
        if not doubt_pos and (at := self._plain(bound, element)) is not None:
            return at
        add, length = self._draft.findings.add, element.length
        readings = self._readings(bound, element, owner, line, doubt_pos)
        slack = (CLAMP_METRES / length if length else 0.0) + _NOISE
        for rank, chosen in enumerate(readings):
            if not -slack <= chosen.at <= 1 + slack:
                continue
            if chosen.key != "measure":
                self._doubt_measures(bound, element, chosen, owner, line)
            for off in readings[:rank]:
                message = f"{_cite(off)} is off {element.name!r}, so {_cite(chosen)} was used."
                add("position-off-element", message, owner, line)
            at = min(max(chosen.at, 0.0), 1.0)
            if length and abs(at - chosen.at) > _NOISE:
                beyond = format_metres(abs(at - chosen.at) * length)
                message = f"{_cite(chosen)} is {beyond} off {element.name!r}; its end was used."
                add("position-clamped", message, owner, line)
            if chosen.doubt > DISAGREEMENT_METRES:
                message = (
                    f"{_cite(chosen)} was placed in proportion, so it may be up to"
                    f" {format_metres(chosen.doubt)} off: the mileage does not fit the length of"
                    f" {element.name!r}."
                )
                add("mileage-uneven", message, owner, line)
            for other in readings[rank + 1 :]:
                apart = abs(other.at - chosen.at)
                if (length or 0) * apart > DISAGREEMENT_METRES and apart > sum(
                    map(_rounding, (chosen, other))
                ):
                    message = (
                        f"{_cite(chosen)} and {_cite(other)} are"
                        f" {format_metres(apart * (length or 0))}"
                        f" apart on {element.name!r}; {chosen.key} was used."
                    )
                    add("positions-disagree", message, owner, line)
            return at
        return None

    def _doubt_measures(
        self, bound: StatedPosition, element: Element, chosen: _Candidate, owner: str, line: int
    ) -> None:
        """Say so if a measure lies in a gap of the mileage, though the place has another one."""
        for measure in bound.measures:
            there = runs_at(self._mileage[element.name].get(measure.system, []), chosen.at)
            if there and measure.value is not None and not self.choices(measure, element):
                expected = format_number(round(there[0].measure(chosen.at), 3))
                if (
                    abs(there[0].at(measure.value) - chosen.at) * (element.length or 0)
                    > DISAGREEMENT_METRES
                ):
                    message = (
                        f"At {_cite(chosen)} the mileage of {element.name!r} is {expected}, not"
                        f" {measure.text.strip()}; {chosen.key} was used."
                    )
                    self._draft.findings.add("positions-disagree", message, owner, line)

    def _plain(self, bound: StatedPosition, element: Element) -> float | None:
        """Settle the usual case quickly: `pos` is on the element, and any mileage agrees."""
        length = element.length
        if not length or not bound.pos or bound.intrinsic or element.name in self._unstated:
            return None
        pos = values.parse_number(bound.pos)
        if pos and bound.origin:
            pos = round(pos - bound.origin, 9)
        elif bound.origin:
            return None
        if pos is None or not 0 <= pos <= length:
            return None
        for measure in bound.measures:
            runs, value = self._mileage[element.name].get(measure.system), measure.value
            if not runs or value is None:
                continue
            run = runs[0] if len(runs) == 1 else next(iter(runs_at(runs, pos / length)), runs[0])
            if abs(run.at(value) * length - pos) > DISAGREEMENT_METRES:
                return None
        return pos / length

    def _readings(
        self, bound: StatedPosition, element: Element, owner: str, line: int, doubt_pos: bool
    ) -> list[_Candidate]:
        number, length = self._draft.number, element.length
        readings = []
        if bound.intrinsic is not None:
            at = number("intrinsicCoord", bound.intrinsic, owner, line)
            if at is not None:
                # The ends are exact, however few digits they have.
                readings.append(_Candidate("intrinsicCoord", bound.intrinsic, at, at not in (0, 1)))
        pos = number("pos", bound.pos, owner, line)
        if pos is not None and bound.origin:
            pos = round(pos - bound.origin, 9)
        hint = readings[0].at if readings else pos / length if pos is not None and length else None
        for measure in bound.measures:
            if reading := self._by_mileage(measure, element, hint):
                readings.append(reading)
        if pos is None or bound.pos is None or length is None:
            return readings
        if not length:  # A boundary element: only the other sources can tell its ends apart.
            return [
                *readings,
                _Candidate("pos", bound.pos, 0 if abs(pos) <= CLAMP_METRES else 2, 0),
            ]
        by_pos = _Candidate("pos", bound.pos, pos / length, 1 / length)
        if element.name not in self._unstated and not doubt_pos:
            return [by_pos, *readings]
        is_mileage = any(self._holds(pos, measure) for measure in bound.measures)
        return readings if readings and (is_mileage or doubt_pos) else [*readings, by_pos]

    def _holds(self, pos: float, measure: StatedMeasure) -> bool:
        system = self._systems.get(measure.system)
        sizes = (1.0, system.unit if system and system.unit else 1.0)
        return measure.value is not None and any(abs(pos - measure.value * s) < 1 for s in sizes)

    def choices(
        self, measure: StatedMeasure, element: Element, hint: float | None = None
    ) -> list[MileageRun]:
        """Return the runs that can place a measure."""
        key = element.name, measure.system
        runs = self._mileage[element.name].get(measure.system)
        if not runs or measure.value is None:
            return []
        if key not in self._charts:
            self._charts[key] = RunIndex(runs)
        return self._charts[key].choices(measure.value, hint)

    def _by_mileage(
        self, measure: StatedMeasure, element: Element, hint: float | None
    ) -> _Candidate | None:
        runs, value = self.choices(measure, element, hint), measure.value
        if len(runs) != 1 or value is None:
            return None
        run, system = runs[0], self._systems.get(measure.system)
        scale = (run.end - run.begin) / (abs(run.end_measure - run.begin_measure) or 1)
        doubt = 0.0
        if system and system.unit and element.length and run.begin < run.at(value) < run.end:
            doubt = abs(excess(run, element.length / system.unit)) * system.unit
        return _Candidate("measure", measure.text, run.at(value), scale, doubt)


def _cite(reading: _Candidate) -> str:
    return f"{reading.key}={reading.text.strip()}"


def _rounding(reading: _Candidate) -> float:
    return values.rounding_error(reading.text) * reading.scale
