"""The one walk for the question what is reached from here.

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
    order = count()
    waiting = sorted((distance, next(order), state) for distance, state in starts)
    seen: set[State] = set()
    while waiting:
        distance, _, state = heappop(waiting)
        if state in seen:
            continue
        seen.add(state)
        yield distance, state
        for further, following in steps(state):
            if following not in seen:
                heappush(waiting, (distance + further, next(order), following))


def reachable(starts: Iterable[State], onward: Callable[[State], Iterable[State]]) -> list[State]:
    """Return the starts and all that is reached from them, where distance does not matter."""
    walk = nearest_first(
        ((0, state) for state in starts), lambda state: ((0, own) for own in onward(state))
    )
    return [state for _, state in walk]
