"""Decides what two states can be compared in, and says what they cannot."""

from collections.abc import Collection, Iterator
from itertools import chain
from typing import NamedTuple

from railml2srsm.comparison.inventory.children import embedded_kinds
from railml2srsm.model.elements import Level
from railml2srsm.topology.railway import Railway


class Scope(NamedTuple):
    """What is compared in both states."""

    across_versions: bool
    """Whether one state is railML 2 and the other is not."""
    levels: Collection[Level]
    """The levels that both have."""
    embedded_kinds: Collection[str]
    """The kinds of child that are compared within their owners."""


def scope_of(old: Railway, new: Railway) -> Scope:
    """Return what is compared in two states."""
    return Scope(
        across_versions=_is_railml2(old) != _is_railml2(new),
        levels=_levels(old) & _levels(new),
        embedded_kinds=embedded_kinds(chain(old.objects.values(), new.objects.values())),
    )


def notes_on_scope(old: Railway, new: Railway, scope: Scope) -> Iterator[str]:
    """Yield a sentence for each part of the two states that is not compared."""
    if scope.across_versions:
        yield (
            "Only one state is railML 2. So just the tracks were compared, and the names and places"
            " of signals, switches, stations and the like."
        )
        return
    for state, railway in (("old", old), ("new", new)):
        for level in sorted(_levels(railway).difference(scope.levels)):
            yield f"Only the {state} state has a {level} level, so its elements were not compared."


def _is_railml2(railway: Railway) -> bool:
    """A merged network has no version, so the content decides."""
    return any(entity.kind == "trackBegin" for entity in railway.objects.values())


def _levels(railway: Railway) -> set[Level]:
    return {element.level for element in railway.original_elements.values()}
