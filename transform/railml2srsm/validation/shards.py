"""Cuts a graph into shards: small graphs that can be checked one by one, with the same results.

A SHACL engine needs memory for every triple, and far more for every result. But the bundled rules
look at most two steps around their focus node, except for one that follows a list to its end. So:

1. Keep only the triples that the shapes can see: those of a class or a property that they mention.
   If few nodes are left, they are the only shard.
2. Divide the nodes into batches, with neighbours together. These are the focus nodes of the shards.
   Two nodes are neighbours if a triple links them, in either direction.
3. Add the context of each batch: the nodes within two steps, the rest of each list, and the classes
   of all that these refer to.

A context node lacks its own surroundings, so what an engine says of it may be wrong and must be
dropped. Each node is a focus node in exactly one shard, and is judged there.

This holds for the bundled shapes only. A user's shapes may look any distance.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from railml2srsm.io.sources import Progress
from railml2srsm.srsm.read.position_lists import NEXT_PROPERTIES
from railml2srsm.srsm.read.triples import TYPE, TripleIndex, term
from railml2srsm.validation.engines import ShaclEngine
from railml2srsm.validation.results import ResultCollector, ValidationResult
from railml2srsm.validation.shapes import Shapes

_FOCUS_NODES_PER_SHARD = 6000
"""Fewer would take less memory, but more of the context would be checked over and over."""
_RULE_REACH = 2
"""How many steps from its focus node a bundled rule looks at most."""
_BLANK_NODE_NAMESPACE = "urn:railml2srsm:blank:"
"""The fast engine renames blank nodes, so in a shard each gets an IRI that can be traced."""

_NOT_LINKING = {
    TYPE,
    term("rdfs:subClassOf"),
    term("rlrs:linearElement"),
    term("rlrs:hasLRM"),
    term("rx:partOf"),
    term("rx:level"),
    term("rlrs:applicationDirection"),
    term("rlrs:lateralSide"),
    term("rlrs:verticalSide"),
}
"""These properties make no neighbours. Of what they point to, a rule asks the class at most.

Very many nodes share their objects, and would otherwise all be within two steps of each other. The
same goes for the empty list, with which every list ends.
"""
_EMPTY_LIST = term("list:emptyList")
_EMPTY_LIST_CLASS = "<https://w3id.org/list#EmptyList>"

_StatementsByNode = dict[str, list[tuple[str, str]]]
"""The predicates and objects of each subject."""
_NeighboursByNode = dict[str, list[str]]


class Shard(NamedTuple):
    """A part of a graph that can be checked alone."""

    turtle: str
    context: set[str]
    """The nodes that are there for the sake of others. Results for them do not count."""
    share_before: float = 0.0
    """How much of the graph came before this shard, for showing progress."""


def check_in_shards(
    graph: TripleIndex,
    shapes: Shapes,
    engine: ShaclEngine,
    results: ResultCollector,
    progress: Progress | None = None,
) -> None:
    """Run bundled shapes on a graph, and add their results."""
    for shard in cut_into_shards(graph, shapes):
        if progress:
            progress(shard.share_before)
        results.add(
            _with_blank_nodes_restored(result)
            for result in engine.validate(shard.turtle, shapes)
            if result.focus not in shard.context
        )


def _with_blank_nodes_restored(result: ValidationResult) -> ValidationResult:
    value = None if result.value is None else restore_blank_node(result.value)
    return result._replace(focus=restore_blank_node(result.focus), value=value)


def cut_into_shards(graph: TripleIndex, shapes: Shapes) -> Iterator[Shard]:
    """Yield the shards of a graph. It must state all classes of a node, superclasses included."""
    statements = _statements_seen_by(shapes, graph)
    if len(statements) <= _FOCUS_NODES_PER_SHARD:
        yield Shard(_as_turtle(statements), context=set())
        return
    neighbours = _neighbours(statements, graph)
    for index, focus_nodes in enumerate(_batches(statements, neighbours)):
        nodes = _within_reach(focus_nodes, neighbours) | _with_list_tails(focus_nodes, statements)
        shard = {node: statements[node] for node in nodes if node in statements}
        shard |= _classes_of_objects(shard, statements)
        context = {_name_blank_node(node) for node in shard.keys() - set(focus_nodes)}
        yield Shard(_as_turtle(shard), context, index * _FOCUS_NODES_PER_SHARD / len(statements))


def _statements_seen_by(shapes: Shapes, graph: TripleIndex) -> _StatementsByNode:
    """Return the triples whose class, or else whose property, the shapes mention."""
    mentioned = shapes.mentioned_iris()
    statements: _StatementsByNode = {}
    for subject, terms in graph.rows.items():
        if mentioned.isdisjoint(terms):  # This spares many subjects the loop below.
            continue
        seen = [
            (predicate, value)
            for predicate, value in graph.pairs(subject)
            if (value if predicate == TYPE else predicate) in mentioned
        ]
        if seen:
            statements[subject] = seen
    return statements


def _neighbours(statements: _StatementsByNode, graph: TripleIndex) -> _NeighboursByNode:
    """Return for each node those that a rule can reach from it in one step, forwards or back."""
    neighbours: _NeighboursByNode = defaultdict(list)
    for subject, pairs in statements.items():
        for predicate, value in pairs:
            # This runs for each triple, so a literal is told by its first character.
            if predicate in _NOT_LINKING or value[0] == '"':
                continue
            if value == _EMPTY_LIST or _EMPTY_LIST_CLASS in graph.rows.get(value, ()):
                continue
            neighbours[subject].append(value)
            neighbours[value].append(subject)
    return neighbours


def _batches(nodes: Iterable[str], neighbours: _NeighboursByNode) -> Iterator[list[str]]:
    """Yield all nodes in batches. A depth-first walk keeps neighbours together."""
    seen: set[str] = set()
    batch: list[str] = []
    for start in nodes:
        waiting = [start]
        while waiting:
            node = waiting.pop()
            if node in seen:
                continue
            seen.add(node)
            batch.append(node)
            waiting += neighbours.get(node, ())
            if len(batch) == _FOCUS_NODES_PER_SHARD:
                yield batch
                batch = []
    if batch:
        yield batch


def _within_reach(focus_nodes: list[str], neighbours: _NeighboursByNode) -> set[str]:
    """Return some nodes, and all that a rule can reach from them."""
    reached = set(focus_nodes)
    newest = set(focus_nodes)
    for _ in range(_RULE_REACH):
        next_step: set[str] = set()
        for node in newest:
            next_step.update(neighbours.get(node, ()))
        newest = next_step - reached
        reached |= newest
    return reached


def _with_list_tails(focus_nodes: list[str], statements: _StatementsByNode) -> set[str]:
    """Return some nodes, and for each that is an item of a list all the items after it."""
    reached = set(focus_nodes)
    waiting = list(focus_nodes)
    while waiting:
        for predicate, value in statements.get(waiting.pop(), ()):
            if predicate in NEXT_PROPERTIES and value not in reached:
                reached.add(value)
                waiting.append(value)
    return reached


def _classes_of_objects(
    shard: _StatementsByNode, statements: _StatementsByNode
) -> _StatementsByNode:
    """Return the classes of the nodes that a shard refers to but does not hold."""
    objects = set()
    for pairs in shard.values():
        objects |= {value for predicate, value in pairs if predicate != TYPE and value[0] != '"'}
    classes: _StatementsByNode = {}
    for node in objects - shard.keys():
        pairs = statements.get(node, [])
        classes[node] = [(predicate, value) for predicate, value in pairs if predicate == TYPE]
    return classes


def _as_turtle(statements: _StatementsByNode) -> str:
    lines = []
    for subject, pairs in statements.items():
        if pairs:
            body = [f"{predicate} {_name_blank_node(value)}" for predicate, value in pairs]
            lines.append(f"{_name_blank_node(subject)} {' ; '.join(body)} .\n")
    return "".join(lines)


def _name_blank_node(node: str) -> str:
    """Return the IRI that stands in for a blank node, and any other term as it is."""
    return f"<{_BLANK_NODE_NAMESPACE}{node[2:]}>" if node[0] == "_" else node


def restore_blank_node(node: str) -> str:
    """Return the blank node that an IRI stood in for, and any other term as it is."""
    start = "<" + _BLANK_NODE_NAMESPACE
    return f"_:{node[len(start) : -1]}" if node.startswith(start) else node
