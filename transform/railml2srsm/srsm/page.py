"""The Turtle being written: one block per subject, each before the blocks that it refers to."""

from collections.abc import Container, Iterable

from railml2srsm.names import UUID_SCHEME
from railml2srsm.srsm import turtle
from railml2srsm.topology.system import RailSystem


class Page:
    """Gathers blocks. A statement is a predicate and its objects, as Turtle."""

    def __init__(self, system: RailSystem, base: str, written: Container[str]) -> None:
        self.system, self.base = system, base
        self.written = written
        """The objects of the file that get a block, and so may be linked to."""
        self.derive = system.network.names.fork().derive
        self.blocks: list[str] = []
        self.triples = 0

    def term(self, name: str) -> str:
        """Return a name as Turtle."""
        return ":" + name if turtle.is_local_name(name) else f"<{self.iri(name)}>"

    def iri(self, name: str) -> str:
        """Return the IRI of a name."""
        return name if name.startswith(UUID_SCHEME) else self.base + name

    def links(self, predicate: str, names: Iterable[str]) -> list[str]:
        """Return one statement for any number of objects, or none for none."""
        terms = [self.term(name) for name in names]
        if not terms:
            return []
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
        self.triples += 1 + types.count(", ") + len(statements)
        text = " ;\n  ".join([f"{subject} a {types}", *statements]) + " .\n"
        if slot is None:
            self.blocks.append(text)
        else:
            self.blocks[slot] = text

    def take(self) -> str:
        """Return the text gathered so far, and start afresh."""
        text = "".join(self.blocks)
        self.blocks.clear()
        return text
