"""The Turtle being written: one block per subject, each before the blocks that it refers to."""

from collections.abc import Container, Iterable

from railml2srsm.model.names import UUID_SCHEME
from railml2srsm.srsm import turtle
from railml2srsm.topology.railway import Railway

_SEPARATOR = " ;\n  "


class Page:
    """Gathers blocks. A statement is a predicate and its objects, as Turtle."""

    def __init__(self, railway: Railway, base: str, written: Container[str]) -> None:
        self.railway, self.base = railway, base
        self.written = written
        """The objects of the file that get a block, and so may be linked to."""
        self.names = railway.names.fork()
        self.derive = self.names.derive
        self.blocks: list[str] = []
        self.triples = 0

    def term(self, name: str) -> str:
        """Return a name as Turtle."""
        if (name.isidentifier() and name.isascii()) or turtle.is_local_name(name):
            return ":" + name
        return f"<{self.iri(name)}>"

    def iri(self, name: str) -> str:
        """Return the IRI of a name."""
        return name if name.startswith(UUID_SCHEME) else self.base + name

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
        return text
