"""Holds an RDF graph in memory, indexed by subject.

A *term* is a string in the syntax of N-Triples, so its first character tells what it is:

    <https://example.org/a>             an IRI
    _:b1                                a blank node
    "Birch Hill"@en, "1.5"^^<datatype>  a literal

A *prefixed name*, such as `topo:port0`, is the short form of an IRI. `term` makes a term of it.

A subject's *row* is one flat list of its predicates and objects in turn:
`[predicate, object, predicate, object, ...]`. So the predicates are `row[::2]`.

Much of this module runs once for each triple. That is why it uses plain strings and lists, and
why it asks `x in row` before it looks through a row in Python.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence, Set
from functools import cache, lru_cache
from itertools import chain
from operator import itemgetter

from railml2srsm.io import values
from railml2srsm.srsm.namespaces import PREFIXES, expand

PredicateObjects = list[str]
"""The row of one subject. It is the most compact form that is quick to build."""

_PREDICATES_OF_ROW = itemgetter(slice(0, None, 2))
_SIMPLE_TERM = re.compile(r'<[^<>\s]*>|_:\S+|"(?:\\.|[^"\\])*+"\S*')
_ESCAPE = re.compile(r"\\(?:u(?P<short>....)|U(?P<long>........)|(?P<character>.))")
_CONTROL_CHARACTERS = {"n": "\n", "r": "\r", "t": "\t", "b": "\b", "f": "\f"}
_NUMERIC_DATATYPE = re.compile(
    r"(decimal|double|float|\w*[iI]nteger|\w*([iI]nt|[lL]ong|[sS]hort|[bB]yte))>"
)
"""Matches what follows the XML Schema namespace in the term of a number."""


@cache
def term(name: str) -> str:
    """Return the term for a prefixed name."""
    return f"<{expand(name)}>"


TYPE = term("rdf:type")


class TripleIndex:
    """The triples of a graph, including those of its named graphs, in the order of the source.

    A parameter called `name` or `path` takes prefixed names. All others take terms.
    """

    def __init__(self, facts: dict[str, PredicateObjects], label: str) -> None:
        self.rows = facts
        """The row of each subject."""
        self.label = label
        """What messages call the graph."""

    def __iter__(self) -> Iterator[tuple[str, str, str]]:
        for subject, row in self.rows.items():
            for i in range(0, len(row), 2):
                yield subject, row[i], row[i + 1]

    def count(self) -> int:
        """Return the number of triples."""
        return sum(map(len, self.rows.values())) // 2

    def has_blank_nodes(self) -> bool:
        """Return whether any subject or object is a blank node."""
        return any(map(is_blank, chain(self.rows, *self.rows.values())))

    def pairs(self, subject: str) -> Iterable[tuple[str, str]]:
        """Return the predicate and object of each triple of a subject."""
        terms = iter(self.rows.get(subject, ()))
        return zip(terms, terms, strict=False)  # Each pair takes two terms from the one iterator.

    def objects(self, subject: str, name: str) -> list[str]:
        """Return the objects that a subject has for a property, each once."""
        row, predicate = self.rows.get(subject, ()), term(name)
        if predicate not in row:
            return []
        first = row.index(predicate)
        if first % 2 == 0 and row.count(predicate) == 1:
            return [row[first + 1]]
        objects = [row[i + 1] for i in range(0, len(row), 2) if row[i] == predicate]
        return list(dict.fromkeys(objects)) if len(objects) > 1 else objects

    def one(self, subject: str | None, *path: str) -> str | None:
        """Follow a path of properties from a subject, taking the first object at each step."""
        node = subject
        for name in path:
            if node is None:
                return None
            node = first_object(self.rows.get(node, ()), term(name))
        return node

    def number(self, subject: str | None, *path: str) -> float | None:
        """Return the number at the end of a path of properties, if there is one."""
        value = self.one(subject, *path)
        return number_of(value) if value else None

    def boolean(self, subject: str, name: str) -> bool | None:
        """Return the truth value that a subject has for a property, or None if it has none."""
        value = self.one(subject, name)
        return is_true(value) if value else None

    def has(self, subject: str, predicate: str, value: str) -> bool:
        """Return whether a triple is in the graph."""
        return value in self.rows.get(subject, ()) and (predicate, value) in self.pairs(subject)

    def add(self, subject: str, predicate: str, value: str) -> bool:
        """Add a triple, and return whether it is new."""
        if self.has(subject, predicate, value):
            return False
        self.rows.setdefault(subject, []).extend((predicate, value))
        return True

    def retain(self, subject: str, is_wanted: Callable[[str, str], bool]) -> None:
        """Remove the triples of a subject whose predicate and object are not wanted.

        A subject that has none left is removed from the index.
        """
        row: PredicateObjects = []
        for pair in self.pairs(subject):
            if is_wanted(*pair):
                row += pair
        if row:
            self.rows[subject] = row
        else:
            self.rows.pop(subject, None)

    def set_objects(self, subject: str, name: str, objects: Iterable[str]) -> None:
        """Replace all the objects that a subject has for a property."""
        replaced = term(name)
        row: PredicateObjects = []
        for predicate, value in self.pairs(subject):
            if predicate != replaced:
                row += predicate, value
        for value in objects:
            row += replaced, value
        self.rows[subject] = row

    def instances_by_class(self) -> dict[str, list[str]]:
        """Return the subjects of each class, by the term of the class."""
        instances: dict[str, list[str]] = defaultdict(list)
        for subject, row in self.rows.items():
            # Most subjects have one class, in their first triple. That spares them a search.
            if row and row[0] == TYPE and row.count(TYPE) == 1:
                instances[row[1]].append(subject)
            else:
                for class_term in self.objects(subject, "rdf:type"):
                    instances[class_term].append(subject)
        return dict(instances)

    def properties(self) -> set[str]:
        """Return the terms of the properties that the graph uses."""
        return set(chain.from_iterable(map(_PREDICATES_OF_ROW, self.rows.values())))

    def with_predicates(self, predicates: Set[str]) -> Iterator[tuple[str, str, str]]:
        """Yield the triples of some properties, in one pass."""
        has_none_wanted = predicates.isdisjoint
        for subject, row in self.rows.items():
            if not has_none_wanted(row):
                for i in range(0, len(row), 2):
                    if row[i] in predicates:
                        yield subject, row[i], row[i + 1]

    def by_property(self, names: Iterable[str]) -> dict[str, list[tuple[str, str]]]:
        """Return the subject and object of each triple of some properties."""
        wanted = {term(name): name for name in names}
        pairs: dict[str, list[tuple[str, str]]] = {name: [] for name in wanted.values()}
        for subject, predicate, value in self.with_predicates(set(wanted)):
            pairs[wanted[predicate]].append((subject, value))
        return pairs

    def subjects_mentioning(self, terms: Set[str]) -> list[str]:
        """Return the subjects of the triples in which any of the terms occurs, in any place."""
        return [
            subject
            for subject, row in self.rows.items()
            if subject in terms or not terms.isdisjoint(row)
        ]

    def rename(self, new_term: Callable[[str], str]) -> None:
        """Pass every subject, predicate and object through a function, also in a triple term."""

        def renamed(old: str) -> str:
            return renamed_inside(old, new_term) if old.startswith("<<") else new_term(old)

        facts: dict[str, PredicateObjects] = {}
        for subject, row in self.rows.items():
            facts.setdefault(new_term(subject), []).extend(map(renamed, row))
        self.rows = facts


def renamed_inside(triple_term: str, new_term: Callable[[str], str]) -> str:
    """Return a triple term with each IRI, blank node and literal passed through a function."""
    return _SIMPLE_TERM.sub(lambda inner: new_term(inner[0]), triple_term)


def first_object(row: Sequence[str], predicate: str) -> str | None:
    """Return the first object that a row has for a predicate."""
    if predicate not in row:
        return None
    i = row.index(predicate)
    if i % 2 == 0:
        return row[i + 1]
    # It stands as the object of a triple here, as a property can.
    return next((row[j + 1] for j in range(i + 1, len(row), 2) if row[j] == predicate), None)


def is_iri(value: str) -> bool:
    """Return whether a term is an IRI."""
    return value[:1] == "<"


def is_blank(value: str) -> bool:
    """Return whether a term is a blank node."""
    return value[:1] == "_"


def is_literal(value: str) -> bool:
    """Return whether a term is a literal."""
    return value[:1] == '"'


def parse_literal(value: str) -> tuple[str, str | None, str]:
    """Return a literal's text, language and datatype. The datatype is an IRI, or empty."""
    text, _, suffix = value[1:].rpartition('"')
    if "\\" in text:
        text = _ESCAPE.sub(_unescape, text)
    language = suffix[1:] if suffix[:1] == "@" else None
    datatype = suffix[3:-1] if suffix[:1] == "^" else ""  # From `^^<datatype>`.
    return text, language, datatype


def text_of(literal: str) -> str:
    """Return a literal's text, without its language or datatype."""
    return parse_literal(literal)[0]


def _unescape(escape: re.Match[str]) -> str:
    if character := escape["character"]:
        return _CONTROL_CHARACTERS.get(character, character)
    return chr(int(escape["short"] or escape["long"], 16))


@lru_cache(maxsize=8192)
def number_of(value: str) -> float | None:
    """Return the number that a term stands for, or None if it is not a numeric literal."""
    text, _, datatype = value.partition('"^^<' + PREFIXES["xsd"])
    is_numeric = datatype == "decimal>" or _NUMERIC_DATATYPE.fullmatch(datatype)
    return values.parse_number(text[1:]) if is_numeric else None


def is_true(value: str) -> bool:
    """Return whether a term is the truth value true, in either of its spellings."""
    return value.startswith(('"true"', '"1"'))


def decimal_term(text: str) -> str:
    """Return the term for an `xsd:decimal` with these digits."""
    return f'"{text}"^^{term("xsd:decimal")}'


def derived_term(owner: str, suffix: str) -> str:
    """Return the term for something that is named after its owner, as `a_port_0` is after `a`."""
    if is_blank(owner):
        return f"{owner}_{suffix}"
    is_bare_uuid = owner.startswith("<urn:uuid:") and "#" not in owner
    separator = "#" if is_bare_uuid else "_"
    return f"{owner[:-1]}{separator}{suffix}>"
