"""Gives each item of a left list a partner in a right list, where only some pairs fit.

This is Kuhn's method. Each left item in turn takes a free right item that fits. If all that fit
are taken, earlier pairs make way: a search finds a chain of left items, each of which can take the
partner of the next, and the last a free one. Items are known by their indexes.

To find out whether a pair fits can be costly, so it is asked only as the search needs it.
"""

from collections import deque
from collections.abc import Callable, Iterable


def pair_all(
    count: int,
    candidates: Callable[[int], Iterable[int]],
    try_pair: Callable[[int, int], object | None],
    proposals: dict[int, int],
) -> dict[int, int] | None:
    """Pair each of `count` left items with a right one, or return None if that cannot be done.

    `candidates` gives the right items to try for a left one, and `try_pair(left, right)` is None
    for two that do not fit. `proposals` are the pairs to start with, if they fit. They and the
    result give the left item for each right one.
    """
    left_of = {}
    for right, left in proposals.items():
        if try_pair(left, right) is not None:
            left_of[right] = left
    right_of = {left: right for right, left in left_of.items()}
    for left in range(count):
        if left in right_of:
            continue
        chain = _chain_to_a_free_item(left, candidates, try_pair, left_of, right_of)
        if chain is None:
            return None
        for chain_left, chain_right in chain:
            left_of[chain_right] = chain_left
            right_of[chain_left] = chain_right
    return left_of


def _chain_to_a_free_item(
    start: int,
    candidates: Callable[[int], Iterable[int]],
    try_pair: Callable[[int, int], object | None],
    left_of: dict[int, int],
    right_of: dict[int, int],
) -> list[tuple[int, int]] | None:
    """Return the new pairs by which `start` gets a partner and no other left item loses its."""
    wanted_by: dict[int, int] = {}  # For each right item reached, the left one that would take it.
    waiting = deque([start])
    while waiting:
        left = waiting.popleft()
        for right in candidates(left):
            if right not in left_of and try_pair(left, right) is not None:
                chain = [(left, right)]
                while left != start:
                    given_up = right_of[left]
                    left = wanted_by[given_up]
                    chain.append((left, given_up))
                return chain
        # All that fit are taken, so see whether their partners can move on.
        for right in candidates(left):
            if right not in wanted_by and try_pair(left, right) is not None:
                wanted_by[right] = left
                waiting.append(left_of[right])
    return None
