"""Reads the keys of an object: the identifiers that another file may state too.

A key is kept as the words that a message uses for it, such as `the code 'X'`. Two keys are the same
if their words are.
"""

from collections.abc import Iterator

from railml2srsm.model.entities import Entity
from railml2srsm.model.names import UUID_SCHEME, name_of
from railml2srsm.query.catalogue import Catalogue

Key = str
_UUID_KEY = "the UUID "
_IN_REGISTER = " in the register "


def unique_keys_of(entity: Entity, catalogue: Catalogue) -> Iterator[Key]:
    """Yield the keys that are meant to belong to one thing only: UUIDs and designators."""
    external_ref = entity.first("externalRef", str)
    for name in (entity.name or "", name_of(external_ref.strip()) if external_ref else ""):
        if UUID_SCHEME in name:
            yield _UUID_KEY + name.partition(UUID_SCHEME)[2].replace("#", "_")
    for designator in catalogue.children(entity, "designator"):
        if entry := designator.first("entry", str):
            yield f"the designator {entry!r}{_IN_REGISTER}{designator.first('register', str)!r}"


def keys_of(entity: Entity, catalogue: Catalogue) -> Iterator[Key]:
    """Yield all keys, also the `code` and the `externalRef`, which many things may have alike."""
    yield from unique_keys_of(entity, catalogue)
    if code := entity.first("code", str):
        yield f"the code {code!r}"
    if external_ref := (entity.first("externalRef", str) or "").strip():
        yield f"the externalRef {external_ref!r}"


def is_uuid(key: Key) -> bool:
    """Return whether a key is a UUID."""
    return key.startswith(_UUID_KEY)


def register_of(key: Key) -> str:
    """Return the words for the register of a designator. All UUIDs are in one register."""
    return _UUID_KEY if is_uuid(key) else key.rpartition(_IN_REGISTER)[2]
