"""The plain values by which `diff` knows an object: what it states, and where it is."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from railml2srsm.model.directions import opposite
from railml2srsm.model.entities import Entity


class Stretch(NamedTuple):
    """Where an object lies on a track, in metres. For a spot, `low` and `high` are equal."""

    track: Any
    """The name of a track, or the number of a corridor."""
    low: float
    high: float
    direction: str | None = None
    """None if the object applies to both directions."""
    side: str | None = None
    value: float | None = None
    """A gradient or radius, as seen along the track."""
    is_vague: bool = False
    """If so, the file names only an element, and the object is somewhere on this stretch."""

    @property
    def directed_values(self) -> tuple[str | None, str | None, float | None]:
        """The direction, the side and the value: all that turns with the track."""
        return self.direction, self.side, self.value

    def turned(self) -> "Stretch":
        """Return the same bounds, with all else as it is seen the other way round."""
        value = -self.value if self.value else self.value
        direction, side = opposite(self.direction), opposite(self.side)
        return Stretch(self.track, self.low, self.high, direction, side, value, self.is_vague)


def covered_metres(stretches: Iterable[Stretch]) -> float:
    """Return the length of some stretches together."""
    return sum(stretch.high - stretch.low for stretch in stretches)


class ChangeBounds(NamedTuple):
    """The two ends of the stretch on which the value of a railML 2 change point holds.

    Each is a spot whose direction points into the stretch. The change point stands at the begin.
    """

    begin: Stretch
    end: Stretch


class ObjectKey(NamedTuple):
    """Something that identifies an object across files, as its id does not."""

    scheme: str
    """`uuid`, `designator` or `code`."""
    register: str | None
    """Only a designator has one."""
    entry: str


@dataclass(eq=False, slots=True)
class InventoryItem:
    """An object, by what it is and where."""

    name: str
    """Its id, as the output has it. An object without an id has that of its owner."""
    kind: str
    """What it is compared as. Across versions, this is railML 3's word."""
    entity: Entity
    label: str | None
    """What people call it, such as `A1`."""
    keys: set[ObjectKey]
    statement: Entity
    """All that is compared of it, but for its place."""
    turned_statement: Entity
    """The same as a reversed track would have it. Mostly this is the very same object."""
    facts: Hashable
    """The statement without labels, with all references alike, and in no order."""
    turned_facts: Hashable
    references: Sequence[tuple[str, str]]
    """The names of what it refers to, each after the key of its attribute."""
    stretches: list[Stretch] = field(default_factory=list)
    """Where it is. A change point is where its value holds."""
    is_junction: bool = False
    """If so, its stretches are the ends that meet there, any of which is its place."""
    change_bounds: ChangeBounds | None = None
    frame: Sequence[Stretch] = ()
    """If its statement turns with the track: stretches in the direction that it calls `normal`."""
    links: list[tuple[str, "InventoryItem"]] = field(default_factory=list)
    """The objects among its references."""
    backlinks: list[tuple[str, "InventoryItem"]] = field(default_factory=list)
    """The objects that refer to it."""


ItemPairs = dict[InventoryItem, InventoryItem]
"""For some objects of the old state, the same objects in the new one."""
PairNumbers = dict[InventoryItem, int]
"""For both objects of each pair, one number. It grows while the objects are being paired."""
