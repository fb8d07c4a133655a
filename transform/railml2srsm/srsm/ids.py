"""Tells whether an IRI is an id under a base. Only ids have short names, and move to a new base.

An IRI that starts with the base need not be an id. With the base `https://example.org/data/`:

    https://example.org/data/a                  the id `a`
    https://example.org/data/vocabulary#owner   no id, since it lies further down the path
    https://example.org/data/a/port0            the id `a/port0`, if `a` is an element
    https://example.org/data/east#a             the id `a` of `east`, if that is a merged source
"""

from collections.abc import Callable, Iterable


def id_below(iri: str, base: str) -> str | None:
    """Return what follows the base in an IRI, unless that is empty or further down the path."""
    if not iri.startswith(base):
        return None
    rest = iri[len(base) :]
    if "#" in base:  # The path has ended, so all that follows is one fragment.
        return rest or None
    colons_part_the_path = base.endswith(":") or "/" not in base
    is_further_down = "/" in rest or "#" in rest or (colons_part_the_path and ":" in rest)
    return None if is_further_down else rest or None


def document_of(base: str) -> str:
    """Return the IRI of the document itself, which is its base without a final `#`."""
    return base.removesuffix("#")


def base_of_source(document: str) -> str:
    """Return the base of a merged source, from the IRI of its document."""
    return document if "#" in document else document + "#"


class IdSpace:
    """The ids of one graph: those under its base, and those of its sources if it is merged."""

    def __init__(
        self, base: str, source_bases: Iterable[str], is_element: Callable[[str], bool]
    ) -> None:
        self.base = base
        self._source_bases = frozenset(source_bases)
        self._is_element = is_element

    def split(self, iri: str) -> tuple[str, str] | None:
        """Return the base and the id of an IRI, or None if it is no id."""
        if self._source_bases and (source_base := self.source_base_of(iri)):
            source_id = id_below(iri, source_base)
            return (source_base, source_id) if source_id else None
        own_id = id_below(iri, self.base) or self._id_below_an_element(iri)
        return (self.base, own_id) if own_id else None

    def source_base_of(self, iri: str) -> str | None:
        """Return the base of the source that an IRI lies under, if there is one."""
        # Such a base ends in the `#`, or else in a `/` after it. The longest one counts.
        fragment_start = iri.find("#") + 1
        base_end = len(iri)
        while (base_end := iri.rfind("/", fragment_start, base_end)) >= 0:
            if iri[: base_end + 1] in self._source_bases:
                return iri[: base_end + 1]
        return iri[:fragment_start] if iri[:fragment_start] in self._source_bases else None

    def _id_below_an_element(self, iri: str) -> str | None:
        if not iri.startswith(self.base):
            return None
        rest = iri[len(self.base) :]
        owner, slash, _ = rest.partition("/")
        if slash and "#" not in rest and self._is_element(self.base + owner):
            return rest
        return None
