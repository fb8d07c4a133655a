"""Cuts a graph into shards that can be checked one by one, with the same results.

An engine needs memory for every triple and far more for every result. Our rules look at most two
steps around a node, so a shard is some nodes with what lies that near.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from railml2srsm.srsm.read.position_lists import NEXT
from railml2srsm.srsm.read.triples import TYPE, TripleIndex, term
from railml2srsm.validation.shapes import Shapes

NODES = 6000
BLANK = "urn:railml2srsm:blank:"
"""The fast engine renames blank nodes, so for the bundled shapes they get an IRI for the run."""

_REACH = 2
_SUBCLASS = term("rdfs:subClassOf")
# Of what these point to, a rule asks the class at most.
_REFERENCES = {
    term(name)
    for name in """rlrs:linearElement rlrs:hasLRM rx:partOf rx:level rlrs:applicationDirection
    rlrs:lateralSide rlrs:verticalSide""".split()  # noqa: SIM905
}
_ENDS = (term("list:emptyList"), "<https://w3id.org/list#EmptyList>")


class Shard(NamedTuple):
    """Triples to check."""

    text: str
    context: set[str]
    """The nodes that are there for the sake of others. What is found of them does not count."""
    share: float = 0.0
    """How much of the graph came before."""


def shards_of(graph: TripleIndex, shapes: Shapes) -> Iterator[Shard]:
    """Yield the triples that the shapes look at, as Turtle. Superclasses must be stated."""
    wanted = shapes.terms()
    said: dict[str, list[tuple[str, str]]] = {}
    for subject, own in graph.facts.items():
        if not wanted.isdisjoint(own):
            pairs = graph.pairs(subject)
            if kept := [(p, o) for p, o in pairs if (o in wanted if p == TYPE else p in wanted)]:
                said[subject] = kept
    if len(said) <= NODES:
        yield Shard(_text(said), set())
        return
    links: dict[str, list[str]] = defaultdict(list)
    for subject, pairs in said.items():
        for predicate, value in pairs:
            is_end = value == _ENDS[0] or _ENDS[1] in graph.facts.get(value, ())
            if (
                predicate not in _REFERENCES
                and predicate not in (TYPE, _SUBCLASS)
                and value[0] != '"'
                and not is_end
            ):
                links[subject].append(value)
                links[value].append(subject)
    for number, focus in enumerate(_batches(said, links)):
        near, rim = set(focus), focus
        for _ in range(_REACH):
            rim = [o for node in rim for o in links.get(node, ()) if not (o in near or near.add(o))]  # type: ignore[func-returns-value]
        followed, waiting = set(focus), list(focus)
        for node in waiting:  # One rule follows a list to its end.
            onward = {o for p, o in said.get(node, ()) if p in NEXT} - followed
            followed |= onward
            waiting += onward
        part = {node: said[node] for node in near | followed if node in said}
        objects = {o for pairs in part.values() for p, o in pairs if p != TYPE and o[0] != '"'}
        for node in objects - part.keys():
            part[node] = [pair for pair in said.get(node, ()) if pair[0] == TYPE]
        yield Shard(
            _text(part),
            {_named(node) for node in part.keys() - set(focus)},
            number * NODES / len(said),
        )


def _batches(said: Mapping[str, object], links: Mapping[str, list[str]]) -> Iterator[list[str]]:
    """Yield all nodes, neighbours together."""
    seen: set[str] = set()
    batch: list[str] = []
    for start in said:
        waiting = [start]
        while waiting:
            if (node := waiting.pop()) not in seen:
                seen.add(node)
                batch.append(node)
                waiting += links.get(node, ())
                if len(batch) == NODES:
                    yield batch
                    batch = []
    if batch:
        yield batch


def _text(said: Mapping[str, list[tuple[str, str]]]) -> str:
    return "".join(
        f"{_named(subject)} {' ; '.join([f'{p} {_named(o)}' for p, o in pairs])} .\n"
        for subject, pairs in said.items()
        if pairs
    )


def _named(node: str) -> str:
    return f"<{BLANK}{node[2:]}>" if node[0] == "_" else node


def unnamed(node: str) -> str:
    """Return a blank node for the IRI that stood in for it."""
    return f"_:{node[len(BLANK) + 1 : -1]}" if node.startswith("<" + BLANK) else node
