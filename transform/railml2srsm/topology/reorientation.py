"""Turns the directions and sides that objects state, where joining has reversed their elements.

A value such as `mainDirection="normal"` is meant relative to the element under its object. Which
values those are is listed in `model/directions.py`.

1. A value stands turned exactly while all the file's elements under its object are reversed. An
   earlier joining may have reversed some of them already, so a value may also be turned back.
2. If only some of the elements are reversed, no single value is right for all. It stays as the file
   states it, and is reported.
3. An attribute that is not listed, but whose value sounds like a direction, stays and is reported.

An object that is nested in another and has a location of its own is judged by that location alone.
"""

from collections.abc import Iterator

from msgspec.structs import replace

from railml2srsm.findings import FindingLog
from railml2srsm.model.directions import turn_entity, unknown_directions
from railml2srsm.model.entities import Entity, Fact
from railml2srsm.model.locations import Location
from railml2srsm.topology.parts import JoinedLayout
from railml2srsm.topology.relocation import is_reversed


def reorient(
    entities: list[Entity],
    locations: dict[str, Location],
    earlier: JoinedLayout,
    step: JoinedLayout,
    findings: FindingLog,
) -> list[Entity]:
    """Return the entities as they read after `step`. `locations` are those before it."""
    affected_locations = _locations_on_reversed_parts(locations, step)
    if not affected_locations:
        return entities
    borrowed_locations = dict(locations_of_train_number_fields(entities))
    # Most files nest no located object in another, which spares a walk through all their facts.
    may_affect_nested = not affected_locations <= _locations_of_outermost(entities)

    def reorient_entity(entity: Entity, owner: str | None) -> Entity:
        """`owner` is the nearest entity around it that has an id, for a finding to name."""
        location_names = entity.locations or borrowed_locations.get(entity.name or "", ())
        is_affected = not affected_locations.isdisjoint(location_names)
        if not is_affected and not may_affect_nested:
            return entity
        owner = entity.name or owner
        facts: list[Fact] = []
        for key, value in entity.facts:
            if isinstance(value, Entity):
                value = reorient_entity(value, owner)
            facts.append((key, value))
        entity = replace(entity, facts=tuple(facts))
        if not is_affected:
            return entity

        entity_locations = [locations[name] for name in location_names]
        turned = turn_entity(entity, undirected=not gives_direction(entity_locations))
        reversed_before, reversed_after = _reversal_states(entity_locations, earlier, step)

        unturned_values = unknown_directions(entity)
        is_partly_reversed = any(reversed_after) and not all(reversed_after)
        if is_partly_reversed and (turned != entity or _has_turnable_facts(entity_locations)):
            unturned_values.insert(0, "mainDirection, a side or the like")
        if unturned_values:
            _report_unturned(unturned_values, owner, findings)
        return entity if all(reversed_before) == all(reversed_after) else turned

    return [reorient_entity(entity, None) for entity in entities]


def _locations_on_reversed_parts(locations: dict[str, Location], step: JoinedLayout) -> set[str]:
    """Return the names of the locations that have a piece on an element which `step` reverses."""
    reversed_parts = {name for name, part in step.parts.items() if part.is_reversed}
    if not reversed_parts:
        return set()
    return {
        name
        for name, location in locations.items()
        if any(piece.element in reversed_parts for piece in location.pieces)
    }


def _locations_of_outermost(entities: list[Entity]) -> set[str]:
    """Return the entities' own locations, and the stretches on which their values hold."""
    names = {name for entity in entities for name in entity.locations}
    return names | {entity.holds_on for entity in entities if entity.holds_on}


def gives_direction(locations: list[Location]) -> bool:
    """Return whether locations give their object a direction of its own.

    They do by an application direction, or by pieces whose sign is meant from begin to end.
    """
    for location in locations:
        if location.signed and location.kind != "spot":
            return True
        if any(piece.direction in ("normal", "reverse") for piece in location.pieces):
            return True
    return False


def _has_turnable_facts(locations: list[Location]) -> bool:
    """Return whether something nested in the locations, such as a side, turns with the track."""
    for location in locations:
        for _, value in location.facts:
            if isinstance(value, Entity) and turn_entity(value) != value:
                return True
    return False


def _reversal_states(
    locations: list[Location], earlier: JoinedLayout, step: JoinedLayout
) -> tuple[list[bool], list[bool]]:
    """Return whether each element of the file under the locations is reversed.

    The first list holds before `step`, and the second after it.
    """
    before, after = [], []
    pieces = [piece for location in locations for piece in location.pieces]
    for piece in pieces:
        earlier_states = [part.is_reversed for _, part in earlier.parts_under(piece)]
        if not earlier_states:  # The piece lies on an element that was not joined before.
            earlier_states = [False]
        step_reverses = is_reversed(piece, step.parts)
        for was_reversed in earlier_states:
            before.append(was_reversed)
            after.append(was_reversed != step_reverses)
    return before, after


def _report_unturned(values: list[str], owner: str | None, findings: FindingLog) -> None:
    message = (
        f"Joining reversed elements under it, but {' and '.join(values)} stays as stated,"
        " and so holds for the elements of the file; --join none keeps those."
    )
    findings.add("direction-kept", message, owner)


def locations_of_train_number_fields(
    entities: list[Entity],
) -> Iterator[tuple[str, tuple[str, ...]]]:
    """Yield each train number field with the locations of the track that it belongs to.

    A field states a direction, but has no location of its own. A `hasTrainNumberField` links it to
    the track, or to an interlocking object that in turn refers to the track.
    """
    if not any(entity.kind == "trainNumberField" for entity in entities):
        return
    entities_by_name = {entity.name: entity for entity in entities}

    def referred_to(source: Entity, key: str) -> list[Entity]:
        return [entities_by_name[name] for name in source.targets(key) if name in entities_by_name]

    for entity in entities:
        for link in entity.walk():
            if link.kind != "hasTrainNumberField":
                continue
            direct = referred_to(link, "refersToTrackElement")
            indirect = [track for asset in direct for track in referred_to(asset, "refersTo")]
            location_names = tuple(name for asset in direct + indirect for name in asset.locations)
            for field in link.targets("refersToTrainNumberField"):
                yield field, location_names
