"""A set of SHACL shapes, indexed so that a result can be traced to its rule."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from functools import cache, cached_property

from railml2srsm.errors import InputError, unreadable
from railml2srsm.srsm.namespaces import PREFIXES
from railml2srsm.srsm.oxigraph import ox
from railml2srsm.srsm.read.stored_graph import StoredGraph
from railml2srsm.validation.bundle import bundled_shapes_text

SH = "http://www.w3.org/ns/shacl#"
_RDF = PREFIXES["rdf"]


class Shapes:
    """A shapes graph. Subjects and objects are terms, and predicates are IRIs without brackets."""

    def __init__(self, quads: Iterable[ox.Quad], label: str) -> None:
        self.quads = list(quads)
        self.label = label
        """What messages call these shapes."""
        self._statements: dict[str, list[tuple[str, str]]] = {}
        """The predicates and objects of each subject."""
        self._parents: dict[str, str] = {}
        """For each property shape: the shape that it is a `sh:property` of."""
        for quad in self.quads:
            subject, value = str(quad.subject), str(quad.object)
            self._statements.setdefault(subject, []).append((quad.predicate.value, value))
            if quad.predicate.value == SH + "property":
                self._parents[value] = subject

    @cached_property
    def text(self) -> str:
        """The shapes as N-Triples."""
        return "".join(f"{quad.triple} .\n" for quad in self.quads)

    def triples(self) -> Iterator[tuple[str, str, str]]:
        """Yield the subject, predicate and object of each triple."""
        for subject, statements in self._statements.items():
            for predicate, value in statements:
                yield subject, predicate, value

    def targets(self) -> set[str]:
        """Return the IRIs, without brackets, of the classes and properties that are targeted."""
        return {
            value.strip("<>")
            for _, predicate, value in self.triples()
            if predicate.startswith(SH + "target")
        }

    def mentioned_iris(self) -> set[str]:
        """Return every IRI that is the object of a triple, as a term."""
        return {value for _, _, value in self.triples() if value[0] == "<"}

    def code_of(self, shape: str) -> str:
        """Return the local name of a shape, or of the named shape that it is a property of."""
        for _ in range(len(self._parents)):  # The bound ends the climb if shapes form a cycle.
            if not shape.startswith("_:") or shape not in self._parents:
                break
            shape = self._parents[shape]
        if shape.startswith("_:"):
            return "unnamed-shape"
        return re.split("[#/:]", shape[1:-1])[-1]

    def path_of(self, shape: str) -> str | None:
        """Return the `sh:path` of a property shape as Turtle."""
        path = self._values_of(shape).get(SH + "path")
        return None if path is None else self._as_turtle(path)

    def _values_of(self, subject: str) -> dict[str, str]:
        """Return one object for each predicate of a subject."""
        return dict(self._statements.get(subject, ()))

    def _as_turtle(self, term: str) -> str:
        """Return a term as Turtle, with a blank node written out as `[ ... ]` or as a list."""
        if not term.startswith("_:"):
            return term
        values = self._values_of(term)
        if _RDF + "first" not in values:
            statements = [
                f"<{predicate}> {self._as_turtle(value)}" for predicate, value in values.items()
            ]
            return f"[ {' ; '.join(statements)} ]"
        members = []
        while _RDF + "first" in values:
            members.append(self._as_turtle(values[_RDF + "first"]))
            values = self._values_of(values.get(_RDF + "rest", ""))
        return f"( {' '.join(members)} )"


@cache
def load_bundled(*file_stems: str) -> Shapes:
    """Return the shapes that come with the package: those of some files, or all."""
    label = "the bundled shapes"
    graph = StoredGraph(label, bundled_shapes_text(file_stems).encode(), "turtle")
    return Shapes(graph.quads("s"), label)  # The names of their blank nodes begin with `s`.


# pySHACL describes broken shapes in a long report, of which a message quotes the first fault.
_DETAIL_HEADINGS = ("Result Path:", "Value Node:", "Message:")
_MOST_CAUSE_CHARACTERS = 300


def broken_shapes_error(shapes: Shapes, error: Exception) -> InputError:
    """Return the error for the user, with an engine's complaint cut down to one line."""
    lines = [line.strip() for line in str(error).splitlines()]
    details = [line for line in lines if line.startswith(_DETAIL_HEADINGS)]
    if details:
        cause = "; ".join(details[: len(_DETAIL_HEADINGS)])
    elif lines:
        cause = lines[0]
    else:
        cause = type(error).__name__
    return unreadable(shapes.label, f"the shapes are broken: {cause[:_MOST_CAUSE_CHARACTERS]}")
