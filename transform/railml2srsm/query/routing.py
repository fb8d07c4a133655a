"""Finds the shortest way for a train from a start, over any vias, to a goal.

networkx searches a graph whose nodes are states of the train, and whose edges are the steps that it
can take. `journey.py` says which steps there are, and `costs.py` what each costs.

1. A first search finds the least cost from the start to the goal.
2. A second one keeps every step that lies on a way of that cost.
3. Those steps are followed from the start. Where they part, `tie_breaks.py` chooses.
4. The moves of the chosen steps are put together as one `Way`.
"""

from collections.abc import Callable, Iterator
from itertools import pairwise
from math import fsum
from typing import Any

import networkx as nx

from railml2srsm.model.locations import Piece
from railml2srsm.model.precision import MICROMETRE_DIGITS
from railml2srsm.query.buffer_stops import BufferStops
from railml2srsm.query.closures import Closures
from railml2srsm.query.costs import MoveCosts
from railml2srsm.query.journey import GOAL, START, Journey, JourneyEdge, JourneyNode, TrainState
from railml2srsm.query.reversals import Reversals
from railml2srsm.query.tie_breaks import TieBreaker
from railml2srsm.query.ways import Heading, Move, Trip, Way, move_over, port_ahead, track_ahead
from railml2srsm.topology.layout import Layout
from railml2srsm.topology.traversal import reachable

_OutgoingEdges = dict[JourneyNode, JourneyEdge]


class _LazyAdjacency(dict[Any, _OutgoingEdges]):
    """The edges that leave each node, worked out when the node is first looked up."""

    def __init__(self, edges_from: Callable[[JourneyNode], _OutgoingEdges]) -> None:
        self._edges_from = edges_from

    def __missing__(self, node: JourneyNode) -> _OutgoingEdges:
        return self.setdefault(node, self._edges_from(node))


class _JourneyGraph(nx.DiGraph):  # type: ignore[type-arg]
    """A graph that grows as it is searched, so that a short route in a large network is quick."""

    def __init__(self, journey: Journey, layout: Layout) -> None:
        self.layout = layout
        self.adjlist_outer_dict_factory = lambda: _LazyAdjacency(journey.edges_from)  # type: ignore[method-assign, misc]
        super().__init__()

    def __contains__(self, node: object) -> bool:
        """networkx asks this before it searches, when no node has been made yet."""
        return True


def shortest_way(
    layout: Layout,
    trip: Trip,
    tie_breaker: TieBreaker,
    closures: Closures | None = None,
    buffer_stops: BufferStops | None = None,
) -> Way | None:
    """Return the shortest way for a trip, if there is one.

    It avoids the closures if it can, and passes none of the buffer stops.
    """
    costs = MoveCosts(layout, closures or {}, tie_breaker)
    buffer_stops = buffer_stops or BufferStops(layout, {})
    reversals = Reversals(layout, trip, buffer_stops, costs, tie_breaker)
    journey = Journey(layout, trip, buffer_stops, costs, reversals)
    graph = _JourneyGraph(journey, layout)
    successors = _successors_on_cheapest_ways(graph)
    if not successors:
        return None
    path = _preferred_path(graph, successors, tie_breaker)
    moves = _moves_along(path, graph, layout)
    return Way(tuple(moves), _total_length(moves))


def _successors_on_cheapest_ways(graph: _JourneyGraph) -> dict[JourneyNode, list[JourneyNode]]:
    """Return for each node on a way of the least cost the nodes that follow it on such a way."""
    try:
        least_cost = nx.dijkstra_path_length(graph, START, GOAL, weight="cost")
    except nx.NetworkXNoPath:
        return {}
    predecessors, _ = nx.dijkstra_predecessor_and_distance(
        graph, START, cutoff=least_cost, weight="cost"
    )
    successors: dict[JourneyNode, list[JourneyNode]] = {}
    goals: list[JourneyNode] = [GOAL]
    for node in reachable(goals, predecessors.__getitem__):
        for predecessor in predecessors[node]:
            successors.setdefault(predecessor, []).append(node)
    return successors


def _preferred_path(
    graph: _JourneyGraph, successors: dict[JourneyNode, list[JourneyNode]], tie_breaker: TieBreaker
) -> list[JourneyNode]:
    """Follow the cheapest steps from the start, and take the preferred one at every choice.

    A ring of elements without length costs nothing, so it can lead back to a node of the path.
    Then the walk backs up and takes the next choice.
    """
    path: list[JourneyNode] = [START]
    untried: list[Iterator[TrainState]] = []  # For each node of the path: its remaining choices.
    seen: set[JourneyNode] = set()
    while GOAL not in successors[path[-1]]:
        node = path[-1]
        if len(untried) < len(path):  # The walk has come to this node for the first time.
            untried.append(iter(_choices_best_first(node, successors[node], graph, tie_breaker)))
        choice = next((train for train in untried[-1] if train not in seen), None)
        if choice is None:
            path.pop()
            untried.pop()
        else:
            seen.add(choice)
            path.append(choice)
    return [*path, GOAL]


def _choices_best_first(
    node: JourneyNode, successors: list[JourneyNode], graph: _JourneyGraph, tie_breaker: TieBreaker
) -> list[TrainState]:
    """Sort the states that can follow a node at no extra cost.

    One that has passed more vias comes first. At the start, `_departure_order` decides next. The
    tie-breaks, which look at the track ahead, decide last.
    """

    def track_taken(train: TrainState) -> list[Move]:
        moves: list[Move] = graph.adj[node][train]["moves"]
        if moves and moves[-1].reverses:  # What counts is the track on which the train reverses.
            last = moves[-1]
            return moves + track_ahead(
                Heading(last.piece.element, last.piece.end, last.forward), graph.layout
            )
        return track_ahead(train.front, graph.layout)

    trains = [successor for successor in successors if isinstance(successor, TrainState)]
    # Sorting is stable, so the last sort has the most weight.
    trains = tie_breaker.best_first(trains, track_taken)
    if node == START:
        trains.sort(key=lambda train: _departure_order(train, tie_breaker))
    return sorted(trains, key=lambda train: -train.leg)


def _departure_order(train: TrainState, tie_breaker: TieBreaker) -> int:
    """Rank the track ends from which a train can start at a junction. The lowest comes first.

    From a turnout, a train starts at the toe, so that the route shows the branch taken. From any
    other junction, it starts on the track that it takes, and not at the end of one that it leaves.
    """
    leave = port_ahead(train.element, train.forward)
    has_track_ahead = train.coordinate != leave.number
    if has_track_ahead:
        return 1
    return 0 if tie_breaker.is_toe(leave) else 2


def _moves_along(path: list[JourneyNode], graph: _JourneyGraph, layout: Layout) -> list[Move]:
    """Return the moves of a path. Two that go straight on over one element become one."""
    moves: list[Move] = []
    for node, next_node in pairwise(path):
        for move in graph.adj[node][next_node]["moves"]:
            element = move.piece.element
            if moves and layout.elements[element].linear and _goes_straight_on(moves[-1], move):
                piece = Piece(element, moves[-1].piece.begin, move.piece.end)
                moves[-1] = move_over(piece, move.forward, layout)._replace(reverses=move.reverses)
            else:
                moves.append(move)
    return moves


def _goes_straight_on(first: Move, second: Move) -> bool:
    return (
        not first.reverses
        and first.piece.element == second.piece.element
        and first.piece.end == second.piece.begin
        and first.forward == second.forward
    )


def _total_length(moves: list[Move]) -> float | None:
    known_lengths = [move.metres for move in moves if move.metres is not None]
    if len(known_lengths) < len(moves):
        return None
    return round(fsum(known_lengths), MICROMETRE_DIGITS)
