"""Finds the objects of a railway by id, by name and by kind.

An id is what the file says. A name is what the model calls the object: its id, escaped, and in a
merged network with the source before it, as in `west:sig1`. A label is a name for people.
"""

from difflib import get_close_matches
from functools import cached_property

from railml2srsm.errors import UsageError
from railml2srsm.model.entities import LABEL, Entity, Reference, Text
from railml2srsm.model.names import escape, id_of, name_of
from railml2srsm.topology.railway import Railway

_MOST_CANDIDATES_LISTED = 10
"""In the message for an ambiguous label. The others are counted."""
_MOST_SUGGESTIONS = 3
_LEAST_SIMILARITY = 0.6
"""From 0 to 1: how like an unknown name a suggestion must be. It is difflib's default."""


class Catalogue:
    """Every object that has an id, be it nested in another or not."""

    def __init__(self, railway: Railway) -> None:
        self._railway = railway
        self.objects = railway.objects
        """The objects by name."""
        self.duplicates = railway.duplicates
        """In a merged network: the name of the object that counts for each duplicate."""
        self.entities_by_kind: dict[str, list[Entity]] = {}
        """The objects by kind."""
        for entity in self.objects.values():
            self.entities_by_kind.setdefault(entity.kind, []).append(entity)

    @cached_property
    def location_owners(self) -> dict[str, str]:
        """For each location, the nearest object with an id that it belongs to."""
        owners: dict[str, str] = {}
        for name, entity in self.objects.items():
            for nested in entity.walk():
                for location in (*nested.locations, nested.holds_on):
                    if location:
                        owners[location] = name
        return owners

    def of_kind(self, *kinds: str) -> list[Entity]:
        """Return the objects of some kinds, sorted by name."""
        entities: list[Entity] = []
        for kind in set(kinds):
            entities += self.entities_by_kind.get(kind, ())
        return sorted(entities, key=lambda entity: entity.name or "")

    def children(self, entity: Entity, *path: str) -> list[Entity]:
        """Return the objects that a path of keys leads to, be they nested or referred to."""
        reached = [entity]
        for key in path:
            parents, reached = reached, []
            for parent in parents:
                for value in [value for fact_key, value in parent.facts if fact_key == key]:
                    if isinstance(value, Entity):
                        reached.append(value)
                    elif isinstance(value, Reference) and value.target in self.objects:
                        reached.append(self.objects[value.target])
        return reached

    def resolve_name(self, wanted: str) -> str:
        """Return the name for what a user has typed: an id, a name, or a label that is unique."""
        if not isinstance(wanted, str):
            raise UsageError(f"a place is an id, a name or a Position, not {wanted!r}")
        candidates = self.candidates(wanted)
        if not candidates:
            suggestion = self._suggestion(wanted)
            raise UsageError(f"there is nothing with the id or name {wanted!r}{suggestion}")
        if len(candidates) > 1:
            raise UsageError(f"{wanted!r} is ambiguous; use one of {_short_list(candidates)}")
        return candidates[0]

    def candidates(self, wanted: str) -> list[str]:
        """Return all names that a user may mean by an id, a name or a label."""
        for name in _possible_names(wanted):
            if name in self._railway.duplicates:
                return [self._railway.duplicates[name]]
            if self._exists(name):
                return [name]
        spellings = (wanted.strip(), name_of(wanted))
        known = (self._aliases[spelling] for spelling in spellings if spelling in self._aliases)
        matches = sorted(next(known, ()))
        # A place is wanted, so what lies on the tracks wins over a namesake that does not.
        return [name for name in matches if self._is_on_the_tracks(name)] or matches

    def id_without_source(self, name: str) -> str:
        """Return the id that an object has in its own file, also in a merged network."""
        source = self._railway.source_of(name)
        return id_of(name[len(source) + 1 :] if source else name)

    def _exists(self, name: str) -> bool:
        railway = self._railway
        return (
            name in self.objects
            or name in railway.locations
            or name in railway.systems
            or name in railway.layout.elements
            or name in railway.original_elements
            or name in railway.levels.composites
        )

    def _is_on_the_tracks(self, name: str) -> bool:
        """Return whether an alias stands for an element, a location or an object that has one."""
        return name not in self.objects or bool(self.objects[name].locations)

    @cached_property
    def _aliases(self) -> dict[str, set[str]]:
        """The names that each other spelling may stand for. An id wins over an equal label."""
        return self._names_by_label() | self._names_by_id_without_source()

    def _names_by_label(self) -> dict[str, set[str]]:
        """In a merged network, a label may also be given with its source, as in `west:A1`."""
        names: dict[str, set[str]] = {}
        for name, entity in self.objects.items():
            source = self._railway.source_of(name)
            for label in entity.values_of(LABEL, Text):
                text = label.text.strip()
                names.setdefault(text, set()).add(name)
                if source:
                    names.setdefault(f"{source}:{text}", set()).add(name)
        for duplicate, name in self._railway.duplicates.items():
            for label in self.objects[name].values_of(LABEL, Text):
                spelling = f"{self._railway.source_of(duplicate)}:{label.text.strip()}"
                names.setdefault(spelling, set()).add(name)
        return names

    def _names_by_id_without_source(self) -> dict[str, set[str]]:
        """In a merged network, an id may be given without its source."""
        railway = self._railway
        if not railway.header.sources:
            return {}
        names: dict[str, set[str]] = {}
        for name in (
            *self.objects,
            *railway.layout.elements,
            *railway.locations,
            *railway.duplicates,
        ):
            if railway.source_of(name):
                counting = railway.duplicates.get(name, name)
                names.setdefault(self.id_without_source(name), set()).add(counting)
        return names

    def _suggestion(self, wanted: str) -> str:
        """Return the end of a message that offers similar names, or nothing if there are none."""
        located = [name for name, entity in self.objects.items() if entity.locations]
        spellings = (*self._aliases, *located, *self._railway.layout.elements)
        by_folded_case = {spelling.casefold(): spelling for spelling in spellings}
        similar = get_close_matches(
            wanted.casefold(), by_folded_case, n=_MOST_SUGGESTIONS, cutoff=_LEAST_SIMILARITY
        )
        if not similar:
            return ""
        offers = " or ".join(repr(by_folded_case[folded]) for folded in similar)
        return f"; did you mean {offers}?"


def _possible_names(wanted: str) -> list[str]:
    """Return the names that a text means if it is an id, a name, or a source with an id."""
    source, colon, id_in_source = wanted.partition(":")
    name_in_source = name_of(id_in_source) if colon else ""
    # The name of a UUID is a whole IRI, which gets no source before it.
    uuid_name = name_in_source if ":" in name_in_source else ""
    return [name_of(wanted), wanted, f"{escape(source)}:{name_in_source}", uuid_name]


def _short_list(names: list[str]) -> str:
    listed = ", ".join(names[:_MOST_CANDIDATES_LISTED])
    unlisted = len(names) - _MOST_CANDIDATES_LISTED
    return f"{listed} and {unlisted:,} more" if unlisted > 0 else listed
