"""Turns what entities say of directions, where joining has reversed their elements."""

from collections.abc import Iterator

from msgspec.structs import replace

from railml2srsm.findings import FindingLog
from railml2srsm.model.directions import turn_entity, unknown_directions
from railml2srsm.model.entities import Entity
from railml2srsm.model.locations import Location, Piece
from railml2srsm.topology.parts import JoinedLayout
from railml2srsm.topology.relocation import is_reversed


def reorient(
    entities: list[Entity],
    locations: dict[str, Location],
    earlier: JoinedLayout,
    step: JoinedLayout,
    findings: FindingLog,
) -> list[Entity]:
    """Return the entities for the elements that `step` joins. `locations` are those before it.

    A value stands turned exactly while all the file's elements under its object are reversed. An
    `earlier` joining may have reversed some of them already.
    """
    backwards = {name for name, part in step.parts.items() if part.is_reversed}
    touched = {
        name
        for name, location in (locations.items() if backwards else ())
        if any(piece.element in backwards for piece in location.pieces)
    }
    if not touched:
        return entities
    borrowed = dict(_fields(entities))

    def visit(entity: Entity, owner: str | None) -> Entity:
        owner = entity.name or owner
        names = entity.locations or borrowed.get(entity.name or "", ())
        if touched.isdisjoint(names):
            return entity
        facts = ((k, visit(v, owner) if isinstance(v, Entity) else v) for k, v in entity.facts)
        entity = replace(entity, facts=tuple(facts))
        own = [locations[name] for name in names]
        pieces = [piece for location in own for piece in location.pieces]
        aimless = not any(
            location.signed and location.kind != "spot" for location in own
        ) and not any(piece.direction in ("normal", "reverse") for piece in pieces)
        flipped = turn_entity(entity, aimless=aimless)
        kept = unknown_directions(entity)
        before, after = zip(*_reversals(pieces, earlier, step), strict=True)
        if any(after) and not all(after):
            nested = (v for k in own for _, v in k.facts if isinstance(v, Entity))
            if flipped != entity or any(turn_entity(value) != value for value in nested):
                kept.insert(0, "mainDirection, a side or the like")
        if kept:
            message = (
                f"Joining reversed elements under it, but {' and '.join(kept)} stays as stated,"
                " and so holds for the elements of the file; --join none keeps those."
            )
            findings.add("direction-kept", message, owner)
        return entity if all(before) == all(after) else flipped

    return [visit(entity, None) for entity in entities]


def _reversals(
    pieces: list[Piece], earlier: JoinedLayout, step: JoinedLayout
) -> Iterator[tuple[bool, bool]]:
    """Yield for each element of the file under some pieces: was it reversed, and is it now?"""
    for piece in pieces:
        states = [part.is_reversed for _, part in earlier.parts_under(piece)] or [False]
        for was_reversed in states:
            yield was_reversed, was_reversed != is_reversed(piece, step.parts)


def _fields(entities: list[Entity]) -> Iterator[tuple[str, tuple[str, ...]]]:
    """Yield each train number field with the locations of the track that it belongs to."""
    if not any(entity.kind == "trainNumberField" for entity in entities):
        return
    named = {entity.name: entity for entity in entities}
    for link in (e for own in entities for e in own.walk() if e.kind == "hasTrainNumberField"):
        assets = [named[name] for name in link.targets("refersToTrackElement") if name in named]
        assets += [named[n] for asset in assets for n in asset.targets("refersTo") if n in named]
        for field in link.targets("refersToTrainNumberField"):
            yield field, tuple(name for asset in assets for name in asset.locations)
