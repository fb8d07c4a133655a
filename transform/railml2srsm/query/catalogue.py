"""Finds the objects of a railway by id, by name and by kind."""

from difflib import get_close_matches
from functools import cached_property

from railml2srsm.errors import UsageError
from railml2srsm.model.entities import LABEL, Entity, Reference, Text
from railml2srsm.model.names import escape, id_of, name_of
from railml2srsm.topology.railway import Railway

_LISTED = 10


class Catalogue:
    """Every object that has an id, be it nested in another or not."""

    def __init__(self, railway: Railway) -> None:
        self._railway = railway
        self.entities = railway.objects
        self.kinds: dict[str, list[Entity]] = {}
        for entity in self.entities.values():
            self.kinds.setdefault(entity.kind, []).append(entity)

    @cached_property
    def owners(self) -> dict[str, str]:
        """For each location, the nearest object with an id that it belongs to."""
        owners: dict[str, str] = {}
        for name, entity in self.entities.items():
            for own in entity.walk():
                owners |= dict.fromkeys(filter(None, (*own.locations, own.holds_on)), name)
        return owners

    def of_kind(self, *kinds: str) -> list[Entity]:
        """Return the objects of some kinds, by name."""
        found = (entity for kind in set(kinds) for entity in self.kinds.get(kind, ()))
        return sorted(found, key=lambda entity: entity.name or "")

    def children(self, entity: Entity, *path: str) -> list[Entity]:
        """Return what lies down a path of keys, nested or referred to."""
        found = [entity]
        for key in path:
            values = (value for parent in found for own, value in parent.facts if own == key)
            named = (self.entities.get(v.target) if isinstance(v, Reference) else v for v in values)
            found = [value for value in named if isinstance(value, Entity)]
        return found

    def name(self, wanted: str) -> str:
        """Return the name for an id, a name that the output uses, or a label that is unique."""
        if not isinstance(wanted, str):
            raise UsageError(f"a place is an id, a name or a Position, not {wanted!r}")
        stem, colon, rest = wanted.partition(":")
        own = name_of(rest) if colon else ""
        for name in (name_of(wanted), wanted, f"{escape(stem)}:{own}", own if ":" in own else ""):
            if self._has(name):
                return name
        found = sorted(self._aliases.get(wanted.strip(), ()))
        placed = [
            name for name in found if name not in self.entities or self.entities[name].locations
        ]
        if len(found := placed or found) == 1:
            return found[0]
        if found:
            more = f" and {len(found) - _LISTED:,} more" if found[_LISTED:] else ""
            raise UsageError(
                f"{wanted!r} is ambiguous; use one of {', '.join(found[:_LISTED])}{more}"
            )
        raise UsageError(f"there is nothing with the id or name {wanted!r}{self._advice(wanted)}")

    def _has(self, name: str) -> bool:
        railway = self._railway
        known = (railway.layout.elements, railway.original_elements, railway.levels.composites)
        return any(
            name in names for names in (self.entities, railway.locations, railway.systems, *known)
        )

    @cached_property
    def _aliases(self) -> dict[str, set[str]]:
        """The labels, and in a merged network each id without its source and label with it."""
        railway = self._railway
        aliases: dict[str, set[str]] = {}
        for name, entity in self.entities.items():
            stem = railway.source_of(name)
            for label in entity.every(LABEL, Text):
                for text in (
                    {label.text.strip(), f"{stem}:{label.text.strip()}"}
                    if stem
                    else [label.text.strip()]
                ):
                    aliases.setdefault(text, set()).add(name)
        bare: dict[str, set[str]] = {}
        for name in (
            (*self.entities, *railway.layout.elements, *railway.locations)
            if railway.header.sources
            else ()
        ):
            if stem := railway.source_of(name):
                bare.setdefault(id_of(name[len(stem) + 1 :]), set()).add(name)
        return aliases | bare

    def _advice(self, wanted: str) -> str:
        names = [*self._aliases, *(name for name, e in self.entities.items() if e.locations)]
        folded = {name.casefold(): name for name in (*names, *self._railway.layout.elements)}
        close = get_close_matches(wanted.casefold(), folded, n=3, cutoff=0.6)
        return (
            f"; did you mean {' or '.join(repr(folded[name]) for name in close)}?" if close else ""
        )
