"""Collects the text of a Turtle document, and counts its triples.

The modules of this package share four words:

- A *name* is what the model calls an object, such as `ne_1`. See `model/names.py`.
- A *term* is a name or a value as it is spelled in Turtle: `:ne_1`, `<urn:uuid:…>`, `12.5`.
- A *statement* is a predicate with its objects: `topo:port0 :ne_1_port_0`.
- A *block* is one subject with its types and all its statements, up to the full stop.

An owner's block comes before the blocks of what belongs to it, such as its locations. But those
are written while the owner's statements are worked out. So the owner reserves a *slot* in the list
of blocks first, and fills it last.

This code runs for each of millions of triples. That is why it joins plain strings and builds no
objects for triples, and why the triples are counted on the way and not by parsing the text.
"""

import re
from collections.abc import Callable, Container, Iterable
from functools import lru_cache

from railml2srsm.model.names import UUID_SCHEME
from railml2srsm.srsm import turtle
from railml2srsm.srsm.namespaces import expand
from railml2srsm.srsm.property_kinds import (
    DATATYPE_PROPERTY,
    OBJECT_PROPERTY,
    OWN_PROPERTIES,
    STANDARD_PROPERTIES,
    PropertyUse,
    kinds_of,
)
from railml2srsm.srsm.terms import property_of
from railml2srsm.topology.railway import Railway

_STATEMENT_SEPARATOR = " ;\n  "
_MOST_OBJECTS_ON_ONE_LINE = 3
"""A statement with more objects gets a line for each, so that the text stays readable."""


def iri_below(base: str, name: str) -> str:
    """Return the IRI for a name from a railML file: the base, followed by the name.

    A `urn:uuid:` name is an IRI already and stays as it is.
    """
    return name if name.startswith(UUID_SCHEME) else base + name.replace("#", "_")


class _PredicateCache(dict[str, str]):
    """The predicate for each key of a fact, worked out when the key is first looked up.

    As a dict it costs no function call after that, and its keys are those in use.
    """

    def __missing__(self, key: str) -> str:
        return self.setdefault(key, turtle.iri(property_of(key)))


class TurtleWriter:
    """The blocks of one document, from when they are added until their text is taken."""

    def __init__(
        self, railway: Railway, written_names: Container[str], iri_of: Callable[[str], str]
    ) -> None:
        self.railway = railway
        self.iri_of = iri_of
        """Returns the IRI of a name. `term` does not ask it for names that can follow `:`."""
        self.written_names = written_names
        """The objects of the file that get a block in this document, and so may be linked to."""
        self.names = railway.names.fork()
        """A copy of the railway's names, so that writing twice derives the same names twice."""
        self.derive_name = self.names.derive
        """Returns a new name after an owner and a suffix. No two calls return the same name."""
        self.blocks: list[str] = []
        """The text that has not been taken yet. Who appends to it must count the triples too."""
        self.triple_count = 0
        self.object_predicates = _PredicateCache()
        """The predicates for facts whose value is another resource."""
        self.literal_predicates = _PredicateCache()
        """The predicates for facts whose value is a literal."""
        self._unused_properties = frozenset(OWN_PROPERTIES)
        """Those of our fixed properties that have not occurred in the text so far."""

    def term(self, name: str) -> str:
        """Return a name as Turtle: `:name` where the syntax allows it, or else the whole IRI."""
        # Most names pass the two string tests, which are quicker than the regular expression.
        if (name.isidentifier() and name.isascii()) or turtle.is_local_name(name):
            return ":" + name
        return f"<{self.iri_of(name)}>"

    def link_to_names(self, predicate: str, names: Iterable[str]) -> list[str]:
        """Return a list of one statement with these names as its objects; empty if none."""
        return self.link_to_terms(predicate, list(map(self.term, names)))

    def link_to_terms(self, predicate: str, terms: list[str]) -> list[str]:
        """Return a list of one statement with these terms as its objects; empty if none.

        The statement must go into a block, because its further objects are counted here.
        """
        if not terms:
            return []
        if len(terms) == 1:
            return [f"{predicate} {terms[0]}"]
        self.triple_count += len(terms) - 1  # `add_block` counts one triple for the statement.
        separator = ", " if len(terms) <= _MOST_OBJECTS_ON_ONE_LINE else ",\n    "
        return [f"{predicate} {separator.join(terms)}"]

    def reserve_slot(self) -> int:
        """Keep a place in the order of blocks, to be filled by `add_block` before `take_text`."""
        self.blocks.append("")
        return len(self.blocks) - 1

    def add_block(
        self, subject: str, types: str, statements: list[str], slot: int | None = None
    ) -> None:
        """Add the block of a subject, in its slot or else at the end.

        `subject` is a term. `types` is the term of a class, or several separated by `, `.
        """
        self.triple_count += 1 + len(statements)
        if "," in types:  # Most subjects have one type, and this test spares them a call.
            self.triple_count += types.count(",")
        body = _STATEMENT_SEPARATOR + _STATEMENT_SEPARATOR.join(statements) if statements else ""
        text = f"{subject} a {types}{body} .\n"
        if slot is None:
            self.blocks.append(text)
        else:
            self.blocks[slot] = text

    def take_text(self) -> str:
        """Return the text of the blocks added since the last call, and forget them."""
        text = "".join(self.blocks)
        self.blocks.clear()
        self._note_used_properties(text)
        return text

    def _note_used_properties(self, text: str) -> None:
        """Strike the properties that occur in a text off the unused ones.

        Searching the finished text spares each statement from recording its predicate. Most
        chunks bring no new property, so a quick search for all at once comes before the exact
        search for each.
        """
        patterns = _quick_patterns(self._unused_properties)
        if any(pattern.search(text) for pattern in patterns):
            self._unused_properties = frozenset(
                predicate for predicate in self._unused_properties if f" {predicate} " not in text
            )

    def forget_properties(self) -> None:
        """Begin a new graph, which declares only the properties that are used from now on."""
        self._unused_properties = frozenset(OWN_PROPERTIES)
        self.object_predicates.clear()
        self.literal_predicates.clear()

    def property_uses(self) -> set[PropertyUse]:
        """Return how the text that has been taken uses its properties, but for standard ones."""
        used = OWN_PROPERTIES.keys() - self._unused_properties
        uses = {(expand(name), OWN_PROPERTIES[name]) for name in used}
        uses.update((property_of(key), OBJECT_PROPERTY) for key in self.object_predicates)
        uses.update((property_of(key), DATATYPE_PROPERTY) for key in self.literal_predicates)
        return uses

    def declare_properties(self) -> None:
        """Add a block that gives the kind of each property. All other text must have been taken."""
        for name, kind in STANDARD_PROPERTIES.items():
            self.add_block(name, kind, [])
        for iri, kind in kinds_of(self.property_uses()).items():
            self.add_block(turtle.iri(iri), kind, [])


@lru_cache(maxsize=64)
def _quick_patterns(predicates: frozenset[str]) -> list[re.Pattern[str]]:
    """Return one pattern for each prefix, which finds any of its predicates in a text.

    A pattern such as `x:(?:level|hasPart) ` has only the last letter of the prefix. The search
    stops at each occurrence of its first character, and that letter is rarer in the text than the
    `r` of `rx` and `railml`. A false match does no harm, since an exact search follows.
    """
    names_by_letter: dict[str, list[str]] = {}
    for predicate in predicates:
        prefix, _, local_name = predicate.partition(":")
        names_by_letter.setdefault(prefix[-1], []).append(local_name)
    return [
        re.compile(f"{letter}:(?:{'|'.join(local_names)}) ")
        for letter, local_names in names_by_letter.items()
    ]
