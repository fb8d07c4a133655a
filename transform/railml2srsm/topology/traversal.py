"""Searches for all that can be reached from some starting points, by Dijkstra's algorithm.

Most of our searches run over states that are made as they go, such as a port with a heading, and
stop early. networkx would need the whole graph first.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator
from heapq import heappop, heappush
from itertools import count
from typing import TypeVar

State = TypeVar("State", bound=Hashable)


def nearest_first(
    starts: Iterable[tuple[float, State]], steps: Callable[[State], Iterable[tuple[float, State]]]
) -> Iterator[tuple[float, State]]:
    """Yield each state that is reached, once, with its least distance.

    `starts` are states with their distances. `steps` gives the states that follow one, each with
    the further distance. Of states that are equally far, the one that was met first comes first.
    """
    order = count()  # Breaks ties in the heap, so that states need not be comparable.
    waiting = sorted((distance, next(order), state) for distance, state in starts)
    seen: set[State] = set()
    while waiting:
        distance, _, state = heappop(waiting)
        if state in seen:
            continue
        seen.add(state)
        yield distance, state
        for step_length, following in steps(state):
            if following not in seen:
                heappush(waiting, (distance + step_length, next(order), following))


def reachable(starts: Iterable[State], onward: Callable[[State], Iterable[State]]) -> list[State]:
    """Return the starts and all that is reached from them, where distance does not matter."""

    def steps_of_no_length(state: State) -> Iterator[tuple[float, State]]:
        return ((0, following) for following in onward(state))

    walk = nearest_first(((0, state) for state in starts), steps_of_no_length)
    return [state for _, state in walk]
