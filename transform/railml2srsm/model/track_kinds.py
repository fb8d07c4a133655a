"""Says which objects belong on the tracks, so that they are missed if they have no place there."""

from collections.abc import Collection, Mapping

from railml2srsm.model import kinds
from railml2srsm.model.entities import Entity
from railml2srsm.model.locations import Location

# Lines, platforms and balise groups are not listed. They may consist of references to their tracks,
# edges and balises, and then need no location.
_IN_BOTH_VERSIONS = (
    *(kinds.BUFFER_STOP, kinds.CROSSING, kinds.DERAILER, kinds.SWITCH),
    *(kinds.LEVEL_CROSSING, kinds.PLATFORM_EDGE, kinds.SIGNAL, kinds.STATION, kinds.TRAIN_DETECTOR),
    *(kinds.ELECTRIFICATION, kinds.GRADIENT, kinds.RADIUS, kinds.SPEED),
)
_TRACK_KINDS = frozenset(
    (
        *(kind for names in _IN_BOTH_VERSIONS for kind in names),
        *("balise", "border", "serviceSection", "track", "trainProtectionElement"),
        *("overCrossing", "underCrossing", "stoppingPlace", "restrictionArea"),
        # These are railML 2's, whose schema misspells the bridge.
        *("bridge", "brigde", "tunnel", "crossSection", "stopPost", "trackCircuitBorder"),
        *("mileageChange", "trainProtectionChange"),
    )
)


def lacking_a_location(
    entities: Collection[Entity], locations: Mapping[str, Location]
) -> list[Entity]:
    """Return the entities that belong on the tracks, and name no element that they lie on.

    A template for others needs no location, nor does what is stated to hold on a whole network.
    """
    lacking = [
        entity
        for entity in entities
        if entity.kind in _TRACK_KINDS and not _names_an_element(entity, locations)
    ]
    if not lacking:
        return []
    templates = {name for entity in entities for name in entity.targets("basedOnTemplate")}
    return [
        entity
        for entity in lacking
        if entity.name not in templates and "networkLocation" not in dict(entity.facts)
    ]


def _names_an_element(entity: Entity, locations: Mapping[str, Location]) -> bool:
    for name in entity.locations:
        if locations[name].pieces or locations[name].elements_without_position:
            return True
    return False
