"""Moves the resources of a stored graph to another base."""

from collections.abc import Container

from railml2srsm.model.names import UUID_SCHEME, UUID_SIZE
from railml2srsm.srsm.read.triples import Triples


def rebase(graph: Triples, old: str, new: str, local: Container[str] = ()) -> None:
    """Rename all below `old`, the document and the tags of WKT too. So also the `local` UUIDs."""
    if old == new and not local:
        return
    document = f"<{old.removesuffix('#')}>"

    def moved(term: str) -> str:
        if term == document:
            return f"<{new.removesuffix('#')}>"
        start = 2 if term.endswith("#wktLiteral>") and term[0] == '"' else 1
        if term[start - 1] != "<":
            return term
        if term.startswith(old, start):
            return term[:start] + new + term[start + len(old) :]
        if term.startswith(UUID_SCHEME, start) and term[start : start + UUID_SIZE] in local:
            return (
                term[:start] + new + term[start:].replace("#", "_", term[start + UUID_SIZE] == "#")
            )
        return term

    graph.facts = {moved(subject): list(map(moved, own)) for subject, own in graph.facts.items()}
