"""Moves the resources of a stored graph to another base IRI."""

from collections.abc import Callable, Container

from railml2srsm.model.names import UUID_SCHEME, UUID_SIZE


def base_changer(old: str, new: str, local_uuids: Container[str] = ()) -> Callable[[str], str]:
    """Return a function that moves a term from the old base to the new, and leaves others alone.

    It also moves the document, which is the base without its `#`, and the IRI with which a WKT
    literal starts. The `local_uuids`, and all that is named after them, go below the new base too.
    """
    old_document = f"<{old.removesuffix('#')}>"
    new_document = f"<{new.removesuffix('#')}>"

    def move(term: str) -> str:
        if term == old_document:
            return new_document
        if term.startswith("<"):
            opening = "<"
        elif term.startswith('"<') and term.endswith("#wktLiteral>"):
            opening = '"<'
        else:
            return term
        iri_onwards = term[len(opening) :]
        if iri_onwards.startswith(old):
            return opening + new + iri_onwards[len(old) :]
        if iri_onwards.startswith(UUID_SCHEME) and iri_onwards[:UUID_SIZE] in local_uuids:
            if iri_onwards[UUID_SIZE] == "#":  # An IRI can have only one, and the base may too.
                iri_onwards = iri_onwards.replace("#", "_", 1)
            return opening + new + iri_onwards
        return term

    return move
