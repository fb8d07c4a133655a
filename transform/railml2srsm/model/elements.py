"""Net elements, the relations that connect them, and the devices that stand at their junctions.

The package's docstring defines the terms.
"""

from enum import IntEnum
from itertools import product
from typing import Literal, NamedTuple

from msgspec import Struct

from railml2srsm.model.entities import Entity, Reference
from railml2srsm.model.locations import Mileage


class Level(IntEnum):
    """How coarsely an element describes the railway."""

    MICRO = 0
    """Each track is an element, and ends at a switch or before it."""
    MESO = 1
    """Stations, and the single tracks between them, are elements."""
    MACRO = 2
    """Stations, and the whole lines between them, are elements."""

    def __str__(self) -> str:
        return self.name.lower()


class IntrinsicCoordinate(Struct, frozen=True, gc=False):
    """A place that an element lists, usually to state the mileage or the coordinates there."""

    name: str | None
    """The name under which its geometries are kept, if it has one."""
    at: float
    """The place, from 0 at the element's begin to 1 at its end."""
    mileage: tuple[Mileage, ...] = ()
    """The measures that are stated for the place."""
    expired: bool = False
    """Whether its validity has ended and a later mileage has replaced it."""


class Element(Struct, frozen=True, gc=False):
    """A net element: a stretch of track, or on a coarser level a whole station or line."""

    name: str
    length: float | None = None
    """The length in metres, stated or derived. None means unknown; 0 is a valid length."""
    level: Level = Level.MICRO
    parts: tuple[str, ...] = ()
    """The names of the elements that a composite is made of. Other elements have none."""
    linear: bool = True
    """Whether it has two ends, with positions from 0 to 1 between them.

    A composite is not linear. Nor is a coarse node: a meso or macro element without parts, such as
    a station, that has neither a length nor relations at both ends.
    """
    coordinates: tuple[IntrinsicCoordinate, ...] = ()
    """The places that the file lists for it."""
    record: Entity | None = None
    """Its labels and all else that the file says of it."""
    port_count: int = 2
    """How many ports it has in a layout. A coarse node has one for each of its relations."""
    ordered_parts: tuple[str, ...] = ()
    """The parts in their order, if the composite states one."""
    known_length: float = 0.0
    """For a joined element of unknown length: the metres of those of its parts that have one."""


class Relation(Struct, frozen=True, gc=False):
    """A net relation: an end of one element meets an end of another.

    None stands for what the file leaves open.
    """

    name: str
    a: str
    """The name of the first element."""
    end_a: int | None
    """The port of the first element, 0 or 1."""
    b: str
    """The name of the second element."""
    end_b: int | None
    """The port of the second element, 0 or 1."""
    a_to_b: bool | None
    """Whether trains can pass from the first element into the second.

    The two branches of a switch meet, but trains cannot pass between them.
    """
    b_to_a: bool | None
    """Whether trains can pass from the second element into the first."""


class TotalLength(NamedTuple):
    """The sum of the lengths of some elements, where the single lengths are unknown.

    It comes from a track that states its length and runs over these elements.
    """

    name: str
    """A name of its own, derived from that of the track."""
    elements: frozenset[str]
    """The names of the elements."""
    length: float
    """The sum in metres."""


class TravelPath(NamedTuple):
    """A way across a coarse node, from one of its neighbours to another."""

    source: str
    """The name of the element from which the train comes."""
    via: str
    """The name of the coarse node."""
    target: str
    """The name of the element into which the train goes on."""
    length: float | None = None
    """The metres across the node, if they are stated."""


DeviceKind = Literal["turnout", "diamond", "single slip", "double slip", "crossing", "buffer stop"]
"""What a device is.

A turnout is an ordinary switch. At a diamond two tracks cross, and trains cannot change between
them. A slip is a diamond with one or two turning routes. `crossing` is one of unstated type.
"""

BranchRole = Literal["left", "right", "through", "deviated", "other"]
"""Which way over a device a branch is.

Left and right are seen from the toe of a turnout, where its branches part. `through` leads straight
on, and `deviated` turns off. `other` is a way whose role is not known.
"""


class Device(Struct, frozen=True, gc=False):
    """A switch, crossing or buffer stop, as the file states it."""

    name: str
    """The name of the entity that describes it."""
    kind: DeviceKind
    branches: tuple[tuple[BranchRole, str], ...] = ()
    """For each way over the device: its role, and the name of the relation that stands for it."""


class MileageSystem(Struct, frozen=True, gc=False):
    """A linear positioning system: the mileage of one railway line."""

    method: str | None
    """railML's `linearReferencingMethod`, such as `absolute`."""
    unit: float | None
    """The metres in one unit of measure, if that is known: 1000 for kilometres."""
    jumps: tuple[tuple[float, float], ...] = ()
    """The measures before and after each jump that the system's anchors show.

    An anchor is a post with its measure and the distance to the next post. The mileage jumps where
    these do not add up to the next post's measure.
    """


NAVIGABILITY: dict[str | None, tuple[bool | None, bool | None]] = {
    "Both": (True, True),
    "AB": (True, False),
    "BA": (False, True),
    "None": (False, False),
}
"""For each value of railML's `navigability`: whether trains pass from A to B, and from B to A."""

_PORT_AT_POSITION: dict[float | None, int] = {0: 0, 1: 1}
_BRANCH_ROLES: dict[str, BranchRole] = {
    "leftBranch": "left",
    "rightBranch": "right",
    "straightBranch": "through",
    "turningBranch": "deviated",
}


def stated_relation(record: Entity) -> Relation | None:
    """Return what a `netRelation` states, or None if it does not refer to two elements."""
    facts = dict(record.facts)
    a, b = facts.get("elementA"), facts.get("elementB")
    if not isinstance(a, Reference) or not isinstance(b, Reference):
        return None
    end_a = _PORT_AT_POSITION.get(record.first("positionOnA", float))
    end_b = _PORT_AT_POSITION.get(record.first("positionOnB", float))
    a_to_b, b_to_a = NAVIGABILITY.get(record.first("navigability", str), (None, None))
    return Relation(record.name or "", a.target, end_a, b.target, end_b, a_to_b, b_to_a)


def stated_branches(record: Entity) -> list[tuple[BranchRole, str]]:
    """Return the role and the relation of each branch that a railML 3 switch or crossing names."""
    branches: list[tuple[BranchRole, str]] = []
    for key, value in record.facts:
        if key in _BRANCH_ROLES and isinstance(value, Entity):
            role = _BRANCH_ROLES[key]
            branches += [(role, relation) for relation in value.targets("netRelationRef")]
    return branches


def travel_paths_of(record: Entity) -> list[TravelPath]:
    """Return the ways that a `netTravelPath` opens without a change of direction."""
    if record.first("changesDirection", bool) or record.first("numberOfDirectionChanges", float):
        return []
    vias = record.targets("via")
    # A distance over several nodes does not tell the length across any one of them.
    length = record.first("distance", float) if len(vias) == 1 else None
    paths = [
        TravelPath(source, via, target, length)
        for source, via, target in product(record.targets("from"), vias, record.targets("to"))
    ]
    if record.first("directed", bool) is False:
        paths += [path._replace(source=path.target, target=path.source) for path in paths]
    return paths
