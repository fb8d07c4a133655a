"""Looks up the mileage of the joined elements. `mileage/` has worked it out for the originals."""

import math
from collections.abc import Iterable, Iterator
from functools import cached_property

from msgspec.structs import astuple

from railml2srsm.mileage.runs import coordinates_of, measures_at
from railml2srsm.model.locations import Location, MileageRun, RunsBySystem
from railml2srsm.model.precision import round_as_stored
from railml2srsm.topology.railway import Railway


class MileageIndex:
    """From a place to its measures and back, and which positioning system comes first."""

    def __init__(self, railway: Railway) -> None:
        self._railway = railway
        self._exact_runs: dict[str, RunsBySystem] = {}

    def at(self, element: str, at: float) -> dict[str, float]:
        """Return the measures at a place of a joined element; at a jump, the lower one."""
        places = self._original_places(element, round_as_stored(at))
        if (across := self._railway.layout.across_ring(element, at)) is not None:
            places += self._original_places(element, across)
        lowest: dict[str, float] = {}
        for place in places:
            for system, measure in self.on_original(*place).items():
                lowest[system] = min(measure, lowest.get(system, measure))
        return dict(sorted(lowest.items()))

    def _original_places(self, element: str, at: float) -> list[tuple[str, float]]:
        """Return a place itself, and the same place on each part of the element that has it."""
        places = [(element, at)]
        for name, part in self._railway.joined_layout.parts_at(element, at):
            if part.is_known and (
                width := round_as_stored(part.ends_at) - round_as_stored(part.starts_at)
            ):
                on_part = min(max((at - round_as_stored(part.starts_at)) / width, 0), 1)
                places.append((name, on_part))
        return places

    def on_original(self, element: str, at: float) -> dict[str, float]:
        """Return the measures at a place of an element of the file."""
        by_system = (
            (system, measures_at(runs, at)) for system, runs in self._runs(element).items()
        )
        return {system: round(min(measures), 6) for system, measures in by_system if measures}

    def holding(self, measure: float, system: str | None) -> Iterator[tuple[str, str, float]]:
        """Yield each element of the file that has a measure, with the system and the place."""
        for element in self._railway.mileage:
            for own, runs in self._runs(element).items():
                if system in (None, own):
                    yield from ((element, own, at) for at in coordinates_of(runs, measure))

    def main_system(self, systems: Iterable[str]) -> str | None:
        """Return the one of some positioning systems that is shown where there is room for one."""
        return min(systems, key=lambda name: (self.rank(name), name), default=None)

    def rank(self, system: str) -> float:
        """Return the place of a positioning system among all.

        The one that covers the most track comes first. Then its name decides, then its lowest
        measure, and only last its id.
        """
        return self._ranks.get(system, math.inf)

    @cached_property
    def _ranks(self) -> dict[str, int]:
        railway = self._railway
        covered = dict.fromkeys(railway.systems, 0.0)
        lowest = dict.fromkeys(railway.systems, math.inf)
        for element, by_system in railway.mileage.items() if len(covered) > 1 else ():
            length = (
                railway.original_elements[element].length
                if element in railway.original_elements
                else None
            )
            for system in by_system.keys() & covered.keys():
                for run in by_system[system]:
                    covered[system] += (run.end - run.begin) * (length or 0)
                    lowest[system] = min(lowest[system], run.begin_measure, run.end_measure)

        def order(system: str) -> tuple[float, str, float, str]:
            label = railway.objects[system].label() if system in railway.objects else None
            return -round(covered[system], 2), label or "", round(lowest[system], 4), system

        return {system: rank for rank, system in enumerate(sorted(covered, key=order))}

    def _runs(self, element: str) -> RunsBySystem:
        if element not in self._exact_runs:
            self._exact_runs[element] = {
                system: [MileageRun(*map(round_as_stored, astuple(run))) for run in runs]
                for system, runs in self._railway.mileage.get(element, {}).items()
            }
        return self._exact_runs[element]


def stated_mileage(spot: Location) -> dict[str, float]:
    """Return the measures that a spot states. Of two in one system, the lower counts."""
    spans = reversed(spot.mileage)
    return {span.system: round_as_stored(span.begin) for span in spans if span.begin is not None}
