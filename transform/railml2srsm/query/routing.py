"""Shortest ways, as networkx finds them in the graph of what a train can do next.

1. A first search finds the least cost from the start to the goal; `costs.py` says what counts.
2. A second keeps every step that lies on a way of that cost.
3. Where those ways part, `preferences.py` chooses.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from math import fsum
from typing import Any

import networkx as nx

from railml2srsm.model.locations import Piece
from railml2srsm.query.costs import Closures, Costs
from railml2srsm.query.journey import GOAL, START, Journey, TrainState
from railml2srsm.query.tie_breaks import TieBreaker
from railml2srsm.query.ways import Move, Way, move_over
from railml2srsm.topology.layout import Layout, Port
from railml2srsm.topology.traversal import reachable


class _Unfolding(dict[Any, Any]):
    def __init__(self, edges: Callable[[Any], Any]) -> None:
        self._edges = edges

    def __missing__(self, node: Any) -> Any:
        return self.setdefault(node, self._edges(node))


class _Choices(nx.DiGraph):  # type: ignore[type-arg]
    """A graph that grows as it is searched: a short route in a country looks at little of it."""

    def __init__(self, edges: Callable[[Any], Any]) -> None:
        self.adjlist_outer_dict_factory = lambda: _Unfolding(edges)  # type: ignore[method-assign, misc]
        super().__init__()

    def __contains__(self, node: object) -> bool:
        return True


def shortest_way(
    layout: Layout,
    stops: Sequence[Sequence[Piece]],
    closures: Closures,
    preferences: TieBreaker,
    reversals: int = 0,
    train_length: float = 0.0,
) -> Way | None:
    """Return the shortest way that touches some piece of each stop in turn.

    A train reverses behind a junction, once all of it has cleared that, or at a stop.
    """
    costs = Costs(layout, closures, preferences)
    journey = Journey(layout, stops, costs, preferences, reversals, train_length)
    graph = _Choices(journey.edges)
    best = _best_steps(graph)
    if not best:
        return None
    moves: list[Move] = []
    for here, there in pairwise(_preferred_path(best, graph, preferences)):
        for move in graph.adj[here][there]["moves"]:
            is_linear = layout.elements[move.piece.element].linear
            if moves and is_linear and not moves[-1].reverses and _continues(moves[-1], move):
                piece = Piece(move.piece.element, moves.pop().piece.begin, move.piece.end)
                move = move_over(piece, move.forward, layout)._replace(reverses=move.reverses)
            moves.append(move)
    lengths = [move.metres for move in moves]
    length = None if None in lengths else round(fsum(metres or 0 for metres in lengths), 6)
    closed = (name for move in moves for name in costs.closed_on(move.piece))
    return Way(tuple(moves), length, tuple(dict.fromkeys(closed)))


def _best_steps(graph: _Choices) -> dict[Any, list[Any]]:
    """Return for each node on a way of the least cost the nodes that follow it on such a way."""
    try:
        least = nx.dijkstra_path_length(graph, START, GOAL, weight="cost")
    except nx.NetworkXNoPath:
        return {}
    before, _ = nx.dijkstra_predecessor_and_distance(graph, START, least, weight="cost")
    following: dict[Any, list[Any]] = {}
    for node in reachable([GOAL], before.__getitem__):
        for earlier in before[node]:
            following.setdefault(earlier, []).append(node)
    return following


def _preferred_path(
    best: dict[Any, list[Any]], graph: _Choices, preferences: TieBreaker
) -> list[Any]:
    """Follow the best steps from the start, and take the preferred one wherever there is a choice.

    Only a ring of elements without length leads back to a node, and is left by the next choice.
    """

    def choices(here: Any) -> Iterator[Any]:
        def leads_over(train: TrainState) -> list[Move]:
            moves = graph.adj[here][train]["moves"]
            if moves and moves[-1].reverses:  # What counts is the track on which it reverses.
                piece, forward = moves[-1][:2]
                return [*moves, *preferences.ahead(piece.element, piece.end, forward)]
            return preferences.ahead(train.element, train.at, train.forward)

        if GOAL in best[here]:
            return iter([GOAL])
        trains = preferences.ranked(best[here], leads_over)
        if here == START:
            trains.sort(key=lambda train: _departure_order(train, preferences))
        return iter(sorted(trains, key=lambda train: -train.leg))

    path, waiting, seen = [START], [choices(START)], set()
    while path[-1] != GOAL:
        node = next((own for own in waiting[-1] if own not in seen), None)
        if node is None:
            del path[-1], waiting[-1]
        else:
            seen.add(node)
            path.append(node)
            waiting.append(iter(()) if node == GOAL else choices(node))
    return path


def _departure_order(train: TrainState, preferences: TieBreaker) -> int:
    """From a turnout, a train starts at the toe, so that the route shows the branch taken.

    From any other junction, it starts on the track that it takes.
    """
    leave = Port(train.element, 1 if train.forward else 0)
    if train.at != leave.number:
        return 1
    return 0 if preferences.is_toe(leave) else 2


def _continues(a: Move, b: Move) -> bool:
    return (a.piece.element, a.piece.end, a.forward) == (b.piece.element, b.piece.begin, b.forward)
