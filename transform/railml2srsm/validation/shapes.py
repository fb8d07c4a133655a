"""A set of SHACL shapes, indexed so that a result can be traced to its rule."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from functools import cache, cached_property

from railml2srsm.errors import InputError, unreadable
from railml2srsm.srsm.namespaces import shorten
from railml2srsm.srsm.read.datasets import Triple
from railml2srsm.srsm.read.indexing import index_triples
from railml2srsm.srsm.read.stored_graph import StoredGraph
from railml2srsm.srsm.read.triples import is_blank, is_iri, parse_literal, term, text_of
from railml2srsm.validation.bundle import bundled_shapes_text

SH = "http://www.w3.org/ns/shacl#"
FIRST, REST = term("rdf:first"), term("rdf:rest")
_BARE_DATATYPES = ("#integer", "#decimal", "#double", "#boolean")
"""Turtle writes these without quotes."""
_MOST_CAUSE_CHARACTERS = 300
_MOST_VALUE_CHARACTERS = 100
_MOST_LEVELS = 20
"""How deeply blank nodes are written out. This also ends a cycle."""


def sh(name: str) -> str:
    """Return the term for a local name of SHACL."""
    return f"<{SH}{name}>"


class Shapes:
    """A shapes graph. Its triples are terms, and it is never changed."""

    def __init__(self, triples: Iterable[Triple], label: str) -> None:
        self.triples = list(dict.fromkeys(triples))
        self.label = label
        """What messages call these shapes."""
        self._objects: dict[str, dict[str, list[str]]] = {}
        self._subjects: dict[tuple[str, str], list[str]] = {}
        for subject, predicate, value in self.triples:
            self._objects.setdefault(subject, {}).setdefault(predicate, []).append(value)
            self._subjects.setdefault((predicate, value), []).append(subject)

    @cached_property
    def text(self) -> str:
        """The shapes as N-Triples."""
        return "".join(f"{' '.join(triple)} .\n" for triple in self.triples)

    @cached_property
    def blank_nodes(self) -> list[str]:
        """Its blank nodes, in the order of their first use in `text`."""
        nodes = (node for triple in self.triples for node in triple if is_blank(node))
        return list(dict.fromkeys(nodes))

    def objects(self, subject: str, *predicates: str) -> list[str]:
        """Return the objects that a subject has for any of some predicates."""
        by_predicate = self._objects.get(subject, {})
        return [value for predicate in predicates for value in by_predicate.get(predicate, ())]

    def predicates(self, subject: str) -> list[str]:
        """Return the predicates that a subject has."""
        return list(self._objects.get(subject, ()))

    def subjects(self, predicate: str, value: str) -> list[str]:
        """Return the subjects that have an object for a predicate."""
        return self._subjects.get((predicate, value), [])

    def with_predicate(self, *predicates: str) -> list[Triple]:
        """Return the triples that have any of some predicates."""
        return [triple for triple in self.triples if triple[1] in predicates]

    def is_set(self, subject: str, name: str) -> bool:
        """Return whether a flag of SHACL, such as `deactivated`, is true for a subject."""
        return any(value.startswith('"true"') for value in self.objects(subject, sh(name)))

    def changed(self, removed: Iterable[Triple], added: Iterable[Triple] = ()) -> Shapes:
        """Return a copy without some triples, and with others."""
        removed = set(removed)
        kept = [triple for triple in self.triples if triple not in removed]
        return Shapes([*kept, *added], self.label)

    def targets(self) -> set[str]:
        """Return the IRIs, without brackets, of the classes and properties that are targeted."""
        return {
            value.strip("<>")
            for _, predicate, value in self.triples
            if predicate.startswith(f"<{SH}target")
        }

    def mentioned_iris(self) -> set[str]:
        """Return every IRI that is the object of a triple, as a term."""
        return {value for _, _, value in self.triples if is_iri(value)}

    def code_of(self, shape: str) -> str:
        """Return the local name of a shape, or of the named shape that it is a property of."""
        for _ in range(_MOST_LEVELS):
            if not is_blank(shape):
                return re.split("[#/:]", shape[1:-1])[-1]
            shape = next(iter(self.subjects(sh("property"), shape)), shape)
        return "unnamed-shape"

    def path_of(self, shape: str) -> str | None:
        """Return the `sh:path` of a property shape as Turtle."""
        paths = self.objects(shape, sh("path"))
        return " ".join(self._words_of(paths[0])) if paths else None

    def default_message(self, shape: str, component: str) -> str:
        """Return the message for a result whose shape has none."""
        if component == sh("SPARQLConstraintComponent"):
            return "A query of the shape has found it. The query has no sh:message to say why."
        return f"The shape demands {self.demand_of(shape, component)}."

    def demand_of(self, shape: str, component: str) -> str:
        """Return a constraint in a few words, as in `sh:minCount 1 of railml:code`."""
        name = re.split("[#/:]", component[1:-1])[-1].removesuffix("ConstraintComponent")
        parameter = sh(name[:1].lower() + name[1:])
        values = self.objects(shape, parameter)
        if len(values) == 1:
            words = f"{short_term(parameter)} {self._in_short(values[0])}"
        else:
            words = short_term(component)
        paths = self.objects(shape, sh("path"))
        return f"{words} of {self._in_short(paths[0])}" if paths else words

    def _in_short(self, node: str) -> str:
        text = ""
        for word in self._words_of(node):
            text += " " + short_term(word)
            if len(text) > _MOST_VALUE_CHARACTERS:
                return text[1:_MOST_VALUE_CHARACTERS] + "..."
        return text[1:]

    def _words_of(self, node: str, level: int = 0) -> Iterator[str]:
        """Yield a term as Turtle, with a blank node written out as `[ ... ]` or as a list."""
        if not is_blank(node) or level == _MOST_LEVELS:
            yield node
        elif self.objects(node, FIRST):
            yield "("
            for member in self._members(node):
                yield from self._words_of(member, level + 1)
            yield ")"
        else:
            yield "["
            for i, (predicate, values) in enumerate(self._objects.get(node, {}).items()):
                yield from (";", predicate) if i > 0 else (predicate,)
                yield from self._words_of(values[0], level + 1)
            yield "]"

    def _members(self, item: str) -> Iterator[str]:
        seen = set()
        while item not in seen and self.objects(item, FIRST):
            seen.add(item)
            yield self.objects(item, FIRST)[0]
            item = next(iter(self.objects(item, REST)), "")

    def error(self, cause: str) -> InputError:
        """Return the error that these shapes are broken, with the first line of the cause."""
        first_line = cause.strip().partition("\n")[0]
        short_cause = first_line[:_MOST_CAUSE_CHARACTERS]
        return unreadable(self.label, f"the shapes are broken: {short_cause}")


def short_term(node: str) -> str:
    """Return a term as a person would write it in Turtle."""
    if is_iri(node):
        iri = node[1:-1]
        name = "sh:" + iri.removeprefix(SH) if iri.startswith(SH) else shorten(iri)
        return node if name == iri else name
    is_bare = node.startswith('"') and parse_literal(node)[2].endswith(_BARE_DATATYPES)
    return text_of(node) if is_bare else node


def triples_of(graph: StoredGraph, blank_prefix: str) -> Iterator[Triple]:
    """Yield the triples of a graph. The prefix keeps its blank nodes apart from those of others."""

    def renamed(node: str) -> str:
        return f"_:{blank_prefix}{node[2:]}" if is_blank(node) else node

    for subject, predicate, value in index_triples(graph):
        yield renamed(subject), predicate, renamed(value)


@cache
def load_bundled(*file_stems: str) -> Shapes:
    """Return the shapes that come with the package: those of some files, or all."""
    label = "the bundled shapes"
    graph = StoredGraph(label, bundled_shapes_text(file_stems).encode(), "turtle")
    return Shapes(triples_of(graph, "s"), label)
