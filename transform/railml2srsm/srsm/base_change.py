"""Moves the resources of a stored graph to another base."""

from collections.abc import Callable, Container

from railml2srsm.model.names import UUID_SCHEME, UUID_SIZE


def base_changer(old: str, new: str, local: Container[str] = ()) -> Callable[[str], str]:
    """Return what renames all below `old`, the document and the tags of WKT too.

    The `local` UUIDs go below the new base as well.
    """
    document = f"<{old.removesuffix('#')}>"

    def moved(term: str) -> str:
        if term == document:
            return f"<{new.removesuffix('#')}>"
        start = 2 if term.endswith("#wktLiteral>") and term[0] == '"' else 1
        if not term.startswith("<", start - 1):
            return term
        if term.startswith(old, start):
            return term[:start] + new + term[start + len(old) :]
        if term.startswith(UUID_SCHEME, start) and term[start : start + UUID_SIZE] in local:
            return (
                term[:start] + new + term[start:].replace("#", "_", term[start + UUID_SIZE] == "#")
            )
        return term

    return moved
