"""Sees the tracks as runs, so that it does not matter how a source has cut them into elements.

A *run* is all the track from one switch, crossing, closed joint or end to the next. A place on it
is given in metres from its begin. An element of unknown length is a run of its own, with a nominal
length.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import accumulate
from typing import NamedTuple

from railml2srsm.model.elements import Level
from railml2srsm.topology.layout import SAME_PLACE_METRES, Layout, Port

_NOMINAL_METRES = 1e7
"""The length of a run that has none. No other run is so long, so none is taken for its equal."""


@dataclass(eq=False)
class Run:
    """A row of elements with nothing but plain joints between them."""

    entries: list[Port]
    """The ports by which one enters its elements, from its begin."""
    bounds: list[float]
    """The metres at which each element begins, and then those at which the last one ends."""
    is_measured: bool

    @property
    def length(self) -> float:
        """The metres from its begin to its end."""
        return self.bounds[-1]

    def coordinate(self, index: int, metres: float) -> float:
        """Return a place as the intrinsic coordinate on one of its elements."""
        begin, end = self.bounds[index : index + 2]
        if metres - begin <= SAME_PLACE_METRES:
            share = 0.0
        elif end - metres <= SAME_PLACE_METRES:
            share = 1.0
        else:
            share = (metres - begin) / (end - begin)
        return 1 - share if self.entries[index].number == 1 else share

    def index_at(self, metres: float) -> int:
        """Return the number of the element at a place. At a joint, that is the later one."""
        return min(max(bisect_right(self.bounds, metres) - 1, 0), len(self.entries) - 1)

    def joints_between(self, low: float, high: float) -> list[float]:
        """Return the places strictly between two others at which one element meets the next."""
        return self.bounds[bisect_right(self.bounds, low) : bisect_left(self.bounds, high)]


class RunPlace(NamedTuple):
    """A place on a run, and a direction in which one looks or walks from there."""

    run: Run
    metres: float
    sign: int
    """1 towards the run's end, and -1 towards its begin."""

    @property
    def metres_to_go(self) -> float:
        """How far it is to where the run stops."""
        return self.run.length - self.metres if self.sign > 0 else self.metres

    @property
    def port_ahead(self) -> Port:
        """The port at which the run stops."""
        return self.run.entries[-1].opposite if self.sign > 0 else self.run.entries[0]

    @property
    def on_element(self) -> tuple[str, float]:
        """The element here, and the intrinsic coordinate on it."""
        index = self.run.index_at(self.metres)
        return self.run.entries[index].element, self.run.coordinate(index, self.metres)

    def ahead(self, metres: float) -> "RunPlace":
        """Return the place some metres further on."""
        return self._replace(metres=self.metres + self.sign * metres)

    def turned(self) -> "RunPlace":
        """Return the same place, looking the other way."""
        return self._replace(sign=-self.sign)


class Runs:
    """The runs of a layout's micro level. Each is worked out when it is first asked for."""

    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self._run_and_index: dict[str, tuple[Run, int]] = {}

    def is_track(self, element: str) -> bool:
        """Return whether an element is one of those that runs are made of."""
        found = self._layout.elements.get(element)
        return found is not None and found.level == Level.MICRO and found.linear

    def place(self, element: str, at: float, *, forward: bool = True) -> RunPlace:
        """Return a place of an element on its run, looking towards port 1 if `forward`."""
        if element not in self._run_and_index:
            self._add_run(element)
        run, index = self._run_and_index[element]
        is_reversed = run.entries[index].number == 1
        begin, end = run.bounds[index : index + 2]
        share = 1 - at if is_reversed else at
        return RunPlace(run, begin + share * (end - begin), 1 if forward != is_reversed else -1)

    def entering(self, port: Port) -> RunPlace:
        """Return the place at a port, looking into its element."""
        return self.place(port.element, port.number, forward=port.number == 0)

    def _add_run(self, element: str) -> None:
        seen = {element}
        ahead = list(self._entries_beyond(Port(element, 1), seen))
        behind = list(self._entries_beyond(Port(element, 0), seen))
        entries = [*(port.opposite for port in reversed(behind)), Port(element, 0), *ahead]
        lengths = [self._layout.elements[port.element].length for port in entries]
        metres = (_NOMINAL_METRES if length is None else length for length in lengths)
        run = Run(entries, list(accumulate(metres, initial=0.0)), None not in lengths)
        for index, port in enumerate(entries):
            self._run_and_index[port.element] = run, index

    def _entries_beyond(self, leave: Port, seen: set[str]) -> Iterator[Port]:
        elements = self._layout.elements
        while len(neighbours := self._layout.neighbours(leave)) == 1:
            [enter] = neighbours
            lengths = elements[leave.element].length, elements[enter.element].length
            if enter.element in seen or None in lengths or not self.is_track(enter.element):
                return
            if self._layout.is_closed(leave, enter):
                return  # These are the two legs of a turnout whose toe is in another file.
            seen.add(enter.element)
            yield enter
            leave = enter.opposite
