"""A graph in memory, by subject. Terms are strings in the syntax of N-Triples."""

import re
from collections.abc import Callable, Iterable, Iterator, Set
from contextlib import closing, suppress
from functools import cache, lru_cache
from itertools import chain

from railml2srsm.io import limits, values
from railml2srsm.srsm.namespaces import PREFIXES, expand
from railml2srsm.srsm.read.stored_graph import StoredGraph, too_long
from railml2srsm.srsm.read.triple_lines import (
    NotParsedError,
    blocks_of,
    is_worth_a_process,
    lines_of,
)

PredicateObjects = list[str]
"""Predicates and objects in turn: the most compact form that is quick to build."""

_ESCAPE = re.compile(r"\\(?:u(....)|U(........)|(.))")
_ESCAPED = {"n": "\n", "r": "\r", "t": "\t", "b": "\b", "f": "\f"}
_NUMERIC = re.compile(r"(decimal|double|float|\w*[iI]nteger|\w*([iI]nt|[lL]ong|[sS]hort|[bB]yte))>")


@cache
def term(name: str) -> str:
    """Return the term for a prefixed name."""
    return f"<{expand(name)}>"


TYPE = term("rdf:type")


class TripleIndex:
    """The triples of a graph, those of its named graphs included."""

    def __init__(self, facts: dict[str, PredicateObjects], label: str) -> None:
        self.facts, self.label = facts, label

    def __iter__(self) -> Iterator[tuple[str, str, str]]:
        for subject, own in self.facts.items():
            for index in range(0, len(own), 2):
                yield subject, own[index], own[index + 1]

    def pairs(self, subject: str) -> Iterable[tuple[str, str]]:
        """Return the predicates and objects of a subject."""
        both = iter(self.facts.get(subject, ()))
        return zip(both, both, strict=False)

    def all(self, subject: str, name: str) -> list[str]:
        """Return the objects of a subject for a prefixed name, each once."""
        own, predicate = self.facts.get(subject, ()), term(name)
        if predicate not in own:
            return []
        found = [own[i + 1] for i in range(0, len(own), 2) if own[i] == predicate]
        return list(dict.fromkeys(found)) if len(found) > 1 else found

    def one(self, subject: str | None, *path: str) -> str | None:
        """Return the first object along a path of prefixed names."""
        for name in path:
            own, predicate = self.facts.get(subject or "", ()), term(name)
            if predicate not in own:
                return None
            index = own.index(predicate)
            subject = (
                own[index + 1]
                if index % 2 == 0
                else next(iter(self.all(subject or "", name)), None)
            )
        return subject

    def number(self, subject: str | None, *path: str) -> float | None:
        """Return the first object along a path, if it is a number."""
        found = self.one(subject, *path)
        return number_of(found) if found else None

    def flag(self, subject: str, name: str) -> bool | None:
        """Return the truth value that a subject has for a prefixed name, if it has one."""
        found = self.one(subject, name)
        return is_true(found) if found else None

    def has(self, subject: str, predicate: str, value: str) -> bool:
        """Return whether a triple is in the graph."""
        return value in self.facts.get(subject, ()) and (predicate, value) in self.pairs(subject)

    def add(self, subject: str, predicate: str, value: str) -> bool:
        """Add a triple, and return whether it is new."""
        if self.has(subject, predicate, value):
            return False
        self.facts.setdefault(subject, []).extend((predicate, value))
        return True

    def keep(self, subject: str, wanted: Callable[[str, str], bool]) -> None:
        """Remove a subject's other predicates and objects, and the subject with the last."""
        if own := [part for pair in self.pairs(subject) if wanted(*pair) for part in pair]:
            self.facts[subject] = own
        else:
            self.facts.pop(subject, None)

    def put(self, subject: str, name: str, *objects: str) -> None:
        """Give a subject these objects for a prefixed name, and no others."""
        predicate = term(name)
        own = [part for pair in self.pairs(subject) if pair[0] != predicate for part in pair]
        self.facts[subject] = own + [part for value in objects for part in (predicate, value)]

    def using(self, names: Iterable[str]) -> dict[str, list[tuple[str, str]]]:
        """Return the subjects and objects of some properties, in one pass."""
        wanted = {term(name): name for name in names}
        found: dict[str, list[tuple[str, str]]] = {name: [] for name in wanted.values()}
        is_without = wanted.keys().isdisjoint
        for subject, own in self.facts.items():
            if not is_without(own):
                for predicate, value in self.pairs(subject):
                    if predicate in wanted:
                        found[wanted[predicate]].append((subject, value))
        return found

    def mentioning(self, terms: Set[str]) -> list[str]:
        """Return the subjects of the triples in which one of some terms occurs."""
        return [s for s, own in self.facts.items() if s in terms or not terms.isdisjoint(own)]

    def rename(self, renamed: Callable[[str], str]) -> None:
        """Put other terms in the place of subjects, predicates and objects."""
        facts: dict[str, PredicateObjects] = {}
        for subject, own in self.facts.items():
            facts.setdefault(renamed(subject), []).extend(map(renamed, own))
        self.facts = facts


def index_triples(graph: StoredGraph) -> TripleIndex:
    """Read a stored graph, with blank nodes numbered as they appear."""
    if is_worth_a_process(graph):
        with suppress(NotParsedError), closing(blocks_of(graph)) as blocks:
            return _indexed(graph, chain.from_iterable(blocks))
    return _indexed(graph, lines_of(graph))


def _indexed(graph: StoredGraph, lines: Iterable[str]) -> TripleIndex:
    facts: dict[str, PredicateObjects] = {}
    blanks: dict[str, str] = {}
    known: dict[str, str] = {}
    shared, last, own, longest = known.setdefault, "", list[str](), limits.TEXT_BYTES
    for line in lines:
        subject, predicate, value = line.split(" ", 2)
        if subject != last:
            last = subject
            if subject[0] == "_":
                subject = blanks.setdefault(subject, f"_:b{len(blanks) + 1}")
            own = facts.setdefault(shared(subject, subject), [])
        if value[0] == "_":
            value = blanks.setdefault(value, f"_:b{len(blanks) + 1}")
        elif len(value) > longest:
            raise too_long(graph.label)
        own += shared(predicate, predicate), shared(value, value)
    return TripleIndex(facts, graph.label)


def literal_of(value: str) -> tuple[str, str | None, str]:
    """Return a literal's text, language and datatype. The datatype's IRI may be empty."""
    text, _, rest = value[1:].rpartition('"')
    if "\\" in text:
        text = _ESCAPE.sub(
            lambda m: _ESCAPED.get(m[3], m[3]) if m[3] else chr(int(m[1] or m[2], 16)), text
        )
    return text, rest[1:] if rest[:1] == "@" else None, rest[3:-1] if rest[:1] == "^" else ""


@lru_cache(maxsize=8192)
def number_of(value: str) -> float | None:
    """Return the number that a term is, by its lexical form."""
    text, _, datatype = value.partition('"^^<' + PREFIXES["xsd"])
    is_numeric = datatype == "decimal>" or _NUMERIC.fullmatch(datatype)
    return values.parse_number(text[1:]) if is_numeric else None


def is_true(value: str) -> bool:
    """Return whether a term is the truth value true, in either of its spellings."""
    return value.startswith(('"true"', '"1"'))


def decimal_term(text: str) -> str:
    """Return an `xsd:decimal`."""
    return f'"{text}"^^{term("xsd:decimal")}'


def derived(owner: str, suffix: str) -> str:
    """Return the term for something that is named after its owner."""
    if owner[0] == "_":
        return f"{owner}_{suffix}"
    is_bare_uuid = owner.startswith("<urn:uuid:") and "#" not in owner
    return f"{owner[:-1]}{'#' if is_bare_uuid else '_'}{suffix}>"
