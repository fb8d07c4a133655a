"""Where things are on the network."""

import math
from enum import IntEnum
from typing import Literal, NamedTuple

from msgspec import Struct, structs

from railml2srsm.model.entities import Fact

LocationKind = Literal["spot", "linear", "area"]


class Mileage(NamedTuple):
    """A measure in a linear positioning system, in that system's unit."""

    system: str
    measure: float


class MileageRun(Struct, frozen=True, gc=False, order=True):
    """A stretch of an element over which its mileage runs evenly, or a single point."""

    begin: float
    end: float
    begin_measure: float
    end_measure: float

    def at(self, measure: float) -> float:
        """Return the intrinsic coordinate of a measure, which may lie outside the run."""
        if self.begin_measure == self.end_measure:
            return self.begin if measure == self.begin_measure else math.inf
        share = (measure - self.begin_measure) / (self.end_measure - self.begin_measure)
        return self.begin + share * (self.end - self.begin)

    def measure(self, at: float) -> float:
        """Return the measure at an intrinsic coordinate."""
        share = (at - self.begin) / (self.end - self.begin) if self.begin < self.end else 0
        return self.begin_measure + share * (self.end_measure - self.begin_measure)

    def overshoot(self, at: float) -> float:
        """Return how far a coordinate lies outside the run."""
        return max(self.begin - at, at - self.end, 0.0)


RunsBySystem = dict[str, list[MileageRun]]
"""The mileage of one element, by positioning system."""


class StatedMileage(Struct, frozen=True, gc=False):
    """The mileage stated for a spot (`begin` alone) or for the bounds of a piece."""

    system: str
    begin: float | None
    end: float | None = None

    def order(self) -> tuple[str, float, float, bool, bool]:
        """Return what the spans of one location are sorted by."""
        first = self.end if self.begin is None else self.begin
        return self.system, first or 0, self.end or 0, self.begin is None, self.end is None


class Offset(Struct, frozen=True, gc=False):
    """A place beside or above the track, seen from port 0. Distances are unsigned metres."""

    side: str | None = None
    distance: float | None = None
    vertical_side: str | None = None
    vertical_distance: float | None = None

    def facts(self) -> list[Fact]:
        """Return it in railML's terms, for where there is no position to put it on."""
        keys = ("lateralSide", "lateralDistance", "verticalSide", "verticalDistance")
        pairs = zip(keys, structs.astuple(self), strict=True)
        return [(key, value) for key, value in pairs if value is not None]


class Bounds(IntEnum):
    """How firmly a piece runs from its begin to its end."""

    EXTENT = 0
    """It stands for a whole element of an area or a composite, and has no direction."""
    DEFAULT = 1
    """The file names the element alone."""
    STATED = 2


class Piece(Struct, frozen=True, gc=False):
    """A stretch of one linear element, in intrinsic coordinates. A spot has `begin == end`."""

    element: str
    begin: float
    end: float
    direction: str | None = None
    """`normal`, `reverse` or `both`, relative to the element."""
    begin_offset: Offset | None = None
    end_offset: Offset | None = None
    bounds: Bounds = Bounds.STATED
    sequence: float | None = None


class Location(Struct, frozen=True, gc=False):
    """A spot, a path or a set of pieces."""

    name: str
    kind: LocationKind
    pieces: tuple[Piece, ...] = ()
    mileage: tuple[StatedMileage, ...] = ()
    elements_without_position: tuple[str, ...] = ()
    """Elements that it lies on with no position: composites, or for want of a usable one."""
    facts: tuple[Fact, ...] = ()
    turnable: bool = False
    """Whether a piece may be turned round to fit the path without changing the meaning."""
    closed: bool = False
    """Whether the path is a loop whose start the file leaves open."""
    signed: bool = False
    """Whether a sign is meant from each piece's begin to its end, so that none may be turned."""
