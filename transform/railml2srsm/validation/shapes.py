"""A set of shapes, indexed so that a result can be traced to its rule."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from functools import cache, cached_property

from railml2srsm.srsm.namespaces import PREFIXES
from railml2srsm.srsm.oxigraph import ox
from railml2srsm.srsm.read.stored_graph import StoredGraph
from railml2srsm.validation.bundle import bundled_shapes

SH = "http://www.w3.org/ns/shacl#"
_RDF = PREFIXES["rdf"]


class Shapes:
    """A shapes graph. Terms are in N-Triples syntax."""

    def __init__(self, quads: Iterable[ox.Quad], label: str) -> None:
        self.quads, self.label = list(quads), label
        self._facts: dict[str, list[tuple[str, str]]] = {}
        self._parents: dict[str, str] = {}
        for quad in self.quads:
            subject, value = str(quad.subject), str(quad.object)
            self._facts.setdefault(subject, []).append((quad.predicate.value, value))
            if quad.predicate.value == SH + "property":
                self._parents[value] = subject

    @cached_property
    def text(self) -> str:
        """The shapes as N-Triples."""
        return "".join(f"{quad.triple} .\n" for quad in self.quads)

    def triples(self) -> Iterator[tuple[str, str, str]]:
        """Yield the triples. The predicate is a bare IRI."""
        return ((subject, *fact) for subject, facts in self._facts.items() for fact in facts)

    def targets(self) -> set[str]:
        """Return the IRIs of the classes and properties that the shapes aim at."""
        return {
            value.strip("<>")
            for facts in self._facts.values()
            for predicate, value in facts
            if predicate.startswith(SH + "target")
        }

    def terms(self) -> set[str]:
        """Return every IRI that the shapes name."""
        return {value for facts in self._facts.values() for _, value in facts if value[0] == "<"}

    def code_of(self, shape: str) -> str:
        """Return the local name of a shape, or of the named shape that it is a property of."""
        for _ in range(len(self._parents)):
            if not shape.startswith("_:") or shape not in self._parents:
                break
            shape = self._parents[shape]
        return "unnamed-shape" if shape.startswith("_:") else re.split("[#/:]", shape[1:-1])[-1]

    def path_of(self, shape: str) -> str | None:
        """Return the path of a property shape as Turtle."""
        path = dict(self._facts.get(shape, ())).get(SH + "path")
        return path and self._spelled(path)

    def _spelled(self, term: str) -> str:
        if not term.startswith("_:"):
            return term
        facts = dict(self._facts.get(term, ()))
        if _RDF + "first" not in facts:
            return "[ " + " ; ".join(f"<{p}> {self._spelled(v)}" for p, v in facts.items()) + " ]"
        members = []
        while _RDF + "first" in facts:
            members.append(self._spelled(facts[_RDF + "first"]))
            facts = dict(self._facts.get(facts.get(_RDF + "rest", ""), ()))
        return f"( {' '.join(members)} )"


@cache
def bundled(*names: str) -> Shapes:
    """Return the shapes that come with the package: those of some files, or all."""
    label = "the bundled shapes"
    return Shapes(StoredGraph(label, bundled_shapes(names).encode(), "turtle").quads("s"), label)
