"""Looks up the mileage at a place, and the places with a mileage.

`mileage/` has worked out the runs for the elements of the file, the original elements. A place on a
joined element is therefore first traced back to the original element that has it.
"""

import math
from collections.abc import Iterable, Iterator
from functools import cached_property

from msgspec.structs import astuple

from railml2srsm.mileage.runs import coordinates_of, measures_at, runs_at
from railml2srsm.model.locations import Location, MileageRun, Piece, RunsBySystem
from railml2srsm.model.precision import NOISE, round_as_stored
from railml2srsm.query.rounding import CENTIMETRE_DIGITS, MEASURE_DIGITS
from railml2srsm.topology.parts import Part
from railml2srsm.topology.railway import Railway

_ANSWER_DIGITS = 6
"""A measure is interpolated, so it is rounded to hide the noise in its last digits."""
_STEP_INSIDE = 10 * NOISE
"""A step along an element that no rounding explains, and that is a millimetre on 100 km."""


class MileageIndex:
    """Turns places into measures and back, and ranks the positioning systems."""

    def __init__(self, railway: Railway) -> None:
        self._railway = railway
        self._rounded_runs: dict[str, RunsBySystem] = {}

    def measures_at(self, element: str, coordinate: float) -> dict[str, float]:
        """Return the measures by system at a place of a joined element; at a jump, the lower."""
        lowest: dict[str, float] = {}
        for place in self._same_places(element, coordinate):
            for system, measure in self.measures_on_original(*place).items():
                lowest[system] = min(measure, lowest.get(system, measure))
        return dict(sorted(lowest.items()))

    def measures_at_begin(self, piece: Piece) -> dict[str, float]:
        """Return the measures by system where a piece begins, on the side on which it lies.

        That matters at a jump, and where a system ends. A spot has no side, and gets `measures_at`.
        """
        begin, inside = round_as_stored(piece.begin), just_after_begin(piece)
        if begin == inside:
            return self.measures_at(piece.element, begin)
        begin_by_element = dict(self._original_places(piece.element, begin))
        measures = {}
        for name, inside_at in self._original_places(piece.element, inside):
            begin_at = begin_by_element.get(name, inside_at)
            for system, runs in self._runs_of(name).items():
                single_points = [run for run in runs_at(runs, begin_at) if run.begin == run.end]
                if on_side := runs_at(runs, inside_at) or single_points:
                    lowest = min(run.measure_at(begin_at) for run in on_side)
                    measures[system] = round(lowest, _ANSWER_DIGITS)
        return dict(sorted(measures.items()))

    def measures_at_end(self, piece: Piece) -> dict[str, float]:
        """Return the measures by system where a piece ends, on the side on which it lies."""
        return self.measures_at_begin(Piece(piece.element, piece.end, piece.begin))

    def rises_at(self, element: str, coordinate: float, system: str, measure: float) -> bool | None:
        """Return whether the mileage rises towards port 1 at a place of a joined element.

        A jump is no rise or fall: there, the side counts whose measure is nearest to `measure`.
        Return None if the mileage turns round at that measure, or is known at one point only.
        """
        answers_by_distance: dict[float, set[bool]] = {}
        for name, at in self._same_places(element, coordinate):
            is_reversed = name != element and self._railway.parts[name].is_reversed
            for run in runs_at(self._runs_of(name).get(system, []), at):
                distance = round(abs(run.measure_at(at) - measure), MEASURE_DIGITS)
                answers = answers_by_distance.setdefault(distance, set())
                if run.begin != run.end and run.begin_measure != run.end_measure:
                    answers.add((run.end_measure > run.begin_measure) != is_reversed)
        nearest = answers_by_distance[min(answers_by_distance)] if answers_by_distance else set()
        return nearest.pop() if len(nearest) == 1 else None

    def rises_along(self, piece: Piece, system: str) -> set[bool]:
        """Return whether the mileage rises towards port 1, for each run that a piece lies on."""
        turned = Piece(piece.element, piece.end, piece.begin)
        low, high = sorted((just_after_begin(piece), just_after_begin(turned)))
        itself = piece.element, Part(piece.element, 0.0, 1.0, is_reversed=False)
        answers = set()
        for name, part in [itself, *self._railway.joined_layout.parts_under(piece)]:
            if not part.has_known_length:
                continue
            for run in self._runs_of(name).get(system, []):
                run_low, run_high = sorted((part.to_joined(run.begin), part.to_joined(run.end)))
                is_under_piece = run_low < run_high and run_low < high and low < run_high
                if is_under_piece and run.begin_measure != run.end_measure:
                    answers.add((run.end_measure > run.begin_measure) != part.is_reversed)
        return answers

    def _same_places(self, element: str, coordinate: float) -> list[tuple[str, float]]:
        """Return every element and coordinate that stands for a place of a joined element."""
        places = self._original_places(element, round_as_stored(coordinate))
        other_end_of_ring = self._railway.layout.other_end_of_ring(element, coordinate)
        if other_end_of_ring is not None:
            places += self._original_places(element, other_end_of_ring)
        return places

    def _original_places(self, element: str, coordinate: float) -> list[tuple[str, float]]:
        """Return a place itself, and the same place on each part of the element that has it."""
        places = [(element, coordinate)]
        for name, part in self._railway.joined_layout.parts_at(element, coordinate):
            start, end = round_as_stored(part.starts_at), round_as_stored(part.ends_at)
            if part.has_known_length and start != end:
                on_part = (coordinate - start) / (end - start)
                places.append((name, min(max(on_part, 0), 1)))
        return places

    def measures_on_original(self, element: str, coordinate: float) -> dict[str, float]:
        """Return the measure in each system at a place of an element of the file."""
        lowest = {}
        for system, runs in self._runs_of(element).items():
            if measures := measures_at(runs, coordinate):
                lowest[system] = round(min(measures), _ANSWER_DIGITS)
        return lowest

    def places_with_measure(
        self, measure: float, wanted_system: str | None
    ) -> Iterator[tuple[str, str, float]]:
        """Yield the original element, system and coordinate of each place that has a measure."""
        for element in self._railway.mileage:
            for system, runs in self._runs_of(element).items():
                if wanted_system is None or system == wanted_system:
                    for coordinate in coordinates_of(runs, measure):
                        yield element, system, coordinate

    def main_system(self, systems: Iterable[str]) -> str | None:
        """Return which of some positioning systems is shown where there is room for one only."""
        return min(systems, key=lambda name: (self.rank(name), name), default=None)

    def rank(self, system: str) -> float:
        """Return where a positioning system stands among all, from 0 for the first.

        The one that covers the most track comes first. Then its label decides, then its lowest
        measure, and only last its id. A system that the railway does not have comes after all.
        """
        return self._ranks.get(system, math.inf)

    @cached_property
    def _ranks(self) -> dict[str, int]:
        railway = self._railway
        if len(railway.systems) < 2:
            return dict.fromkeys(railway.systems, 0)
        metres_covered = dict.fromkeys(railway.systems, 0.0)
        lowest = dict.fromkeys(railway.systems, math.inf)
        for name, runs_by_system in railway.mileage.items():
            element = railway.original_elements.get(name)
            length = element.length if element else None
            for system in runs_by_system.keys() & metres_covered.keys():
                for run in runs_by_system[system]:
                    metres_covered[system] += (run.end - run.begin) * (length or 0)
                    lowest[system] = min(lowest[system], run.begin_measure, run.end_measure)

        def order(system: str) -> tuple[float, str, float, str]:
            metres = round(metres_covered[system], CENTIMETRE_DIGITS)
            label = railway.objects[system].label() if system in railway.objects else None
            return -metres, label or "", round(lowest[system], MEASURE_DIGITS), system

        return {system: rank for rank, system in enumerate(sorted(railway.systems, key=order))}

    def _runs_of(self, element: str) -> RunsBySystem:
        """Return an element's runs, rounded as a graph stores them so that answers are the same."""
        if element not in self._rounded_runs:
            self._rounded_runs[element] = {
                system: [MileageRun(*map(round_as_stored, astuple(run))) for run in runs]
                for system, runs in self._railway.mileage.get(element, {}).items()
            }
        return self._rounded_runs[element]


def just_after_begin(piece: Piece) -> float:
    """Return a coordinate a hair inside a piece, which tells on which side of a joint it begins."""
    begin, end = round_as_stored(piece.begin), round_as_stored(piece.end)
    if abs(end - begin) <= _STEP_INSIDE:
        return begin
    return begin + math.copysign(_STEP_INSIDE, end - begin)


def stated_mileage(spot: Location) -> dict[str, float]:
    """Return the measures that a spot states. Of two in one system, the lower counts."""
    measures = {}
    for stated in reversed(spot.mileage):  # They are sorted, so the lowest is written last.
        if stated.begin is not None:
            measures[stated.system] = round_as_stored(stated.begin)
    return measures
