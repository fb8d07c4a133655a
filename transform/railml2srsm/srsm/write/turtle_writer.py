"""The Turtle being written: one block per subject, each before the blocks that it refers to."""

import re
from collections.abc import Callable, Container, Iterable
from functools import lru_cache

from railml2srsm.model.names import UUID_SCHEME, UUID_SIZE
from railml2srsm.srsm import turtle
from railml2srsm.srsm.namespaces import PREFIXES
from railml2srsm.srsm.terms import LITERAL, MIXED_PROPERTIES, OBJECT, OWN_PROPERTIES, property_of
from railml2srsm.topology.railway import Railway

_SEPARATOR = " ;\n  "
_OURS = ("railml:", "rx:", "<" + PREFIXES["railml"])


class _Predicates(dict[str, str]):
    def __missing__(self, key: str) -> str:
        return self.setdefault(key, turtle.iri(property_of(key)))


@lru_cache(maxsize=64)
def _searches(properties: frozenset[str]) -> list[re.Pattern[str]]:
    """Return one search for the properties of each prefix. Its last letter is quick to find."""
    names: dict[str, list[str]] = {}
    for prefix, _, name in (own.partition(":") for own in properties):
        names.setdefault(prefix[-1], []).append(name)
    return [re.compile(f"{letter}:(?:{'|'.join(own)}) ") for letter, own in names.items()]


def iri_below(base: str, local: Container[str], name: str) -> str:
    """Return the IRI of a name of a railML file. A UUID is one already, unless it is `local`."""
    is_global = name.startswith(UUID_SCHEME) and name[:UUID_SIZE] not in local
    return name if is_global else base + name.replace("#", "_")


class TurtleWriter:
    """Gathers blocks. A statement is a predicate and its objects, as Turtle."""

    def __init__(
        self, railway: Railway, written: Container[str], iri: Callable[[str], str]
    ) -> None:
        self.railway = railway
        self.iri = iri
        """Gives the IRI of a name. A plain name is always below the base."""
        self.written = written
        """The objects of the file that get a block, and so may be linked to."""
        self.names = railway.names.fork()
        self.derive = self.names.derive
        self.blocks: list[str] = []
        self.triples = 0
        self.to_objects, self.to_literals = _Predicates(), _Predicates()
        """The property for each key of a fact, as it has been used so far."""
        self._unseen = frozenset(OWN_PROPERTIES)

    def term(self, name: str) -> str:
        """Return a name as Turtle."""
        if (name.isidentifier() and name.isascii()) or turtle.is_local_name(name):
            return ":" + name
        return f"<{self.iri(name)}>"

    def links(self, predicate: str, names: Iterable[str]) -> list[str]:
        """Return one statement for any number of objects, or none for none."""
        return self.objects(predicate, list(map(self.term, names)))

    def objects(self, predicate: str, terms: list[str]) -> list[str]:
        """Do as `links` does, for objects that are Turtle already."""
        if len(terms) < 2:
            return [f"{predicate} {terms[0]}"] if terms else []
        self.triples += len(terms) - 1
        separator = ", " if len(terms) < 4 else ",\n    "
        return [f"{predicate} {separator.join(terms)}"]

    def reserve(self) -> int:
        """Keep a place for a block whose statements will add blocks of their own."""
        self.blocks.append("")
        return len(self.blocks) - 1

    def block(
        self, subject: str, types: str, statements: list[str], slot: int | None = None
    ) -> None:
        """Add the block of a subject. Several types are separated by `, `."""
        self.triples += 1 + len(statements) + ("," in types and types.count(","))
        body = _SEPARATOR + _SEPARATOR.join(statements) if statements else ""
        text = f"{subject} a {types}{body} .\n"
        if slot is None:
            self.blocks.append(text)
        else:
            self.blocks[slot] = text

    def take(self) -> str:
        """Return the text gathered so far, and start afresh."""
        text = "".join(self.blocks)
        self.blocks.clear()
        if any(search.search(text) for search in _searches(self._unseen)):
            self._unseen = frozenset(p for p in self._unseen if f" {p} " not in text)
        return text

    def declare(self) -> None:
        """Say of each property of ours that was used whether it takes objects or literals.

        Ontology editors take any other for an annotation, which no reasoner sees.
        """
        kinds = {p: {kind} for p, kind in OWN_PROPERTIES.items() if p not in self._unseen}
        for used, kind in ((self.to_objects, OBJECT), (self.to_literals, LITERAL)):
            for predicate in used.values():
                kinds.setdefault(predicate, set()).add(kind)
        for predicate, own in sorted(kinds.items()):
            if len(own) == 1 and predicate.startswith(_OURS) and predicate not in MIXED_PROPERTIES:
                self.block(predicate, own.pop(), [])
