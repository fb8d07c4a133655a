"""Where things are on the network: locations, their pieces, and mileage.

The package's docstring defines the terms. Directions and sides are those of the element, seen from
its port 0 towards its port 1.
"""

import math
from enum import IntEnum
from typing import Literal, NamedTuple

from msgspec import Struct, structs

from railml2srsm.model.entities import Fact
from railml2srsm.model.precision import round_as_stored

LocationKind = Literal["spot", "linear", "area"]
"""A single point, an unbranched path of pieces in their order, or any other set of pieces."""


class Mileage(NamedTuple):
    """A position along a railway line."""

    system: str
    """The name of the linear positioning system."""
    measure: float
    """The value, in the unit of that system."""


class MileageRun(Struct, frozen=True, gc=False, order=True):
    """A stretch of an element over which its mileage rises or falls evenly, or a single point."""

    begin: float
    """The intrinsic coordinate at which it begins."""
    end: float
    """The intrinsic coordinate at which it ends, which is never less than `begin`."""
    begin_measure: float
    """The measure at `begin`, in the unit of the positioning system."""
    end_measure: float
    """The measure at `end`. It is less than `begin_measure` where the mileage falls."""

    def coordinate_of(self, measure: float) -> float:
        """Return the intrinsic coordinate of a measure, as if the run went on without end.

        A single point never reaches another measure, and gives infinity for it.
        """
        if self.begin_measure == self.end_measure:
            return self.begin if measure == self.begin_measure else math.inf
        share = (measure - self.begin_measure) / (self.end_measure - self.begin_measure)
        return self.begin + share * (self.end - self.begin)

    def measure_at(self, at: float) -> float:
        """Return the measure at an intrinsic coordinate."""
        share = (at - self.begin) / (self.end - self.begin) if self.begin < self.end else 0
        return self.begin_measure + share * (self.end_measure - self.begin_measure)

    def overshoot(self, at: float) -> float:
        """Return how far an intrinsic coordinate lies outside the run, or 0 if it lies on it."""
        return max(self.begin - at, at - self.end, 0.0)


RunsBySystem = dict[str, list[MileageRun]]
"""The mileage of one element: its runs in their order, by the name of the positioning system."""


class StatedMileage(Struct, frozen=True, gc=False):
    """The mileage that the file states for a spot, or for the two ends of a piece."""

    system: str
    """The name of the linear positioning system."""
    begin: float | None
    """The measure of the spot, or at the begin of the piece if that is stated."""
    end: float | None = None
    """The measure at the end of the piece, if that is stated. A spot has none."""

    def sort_key(self) -> tuple[str, float, float, bool, bool]:
        """Return the key by which the mileages of one location are sorted.

        Its last two fields keep a missing measure apart from a measure of 0.
        """
        first = self.end if self.begin is None else self.begin
        return self.system, first or 0, self.end or 0, self.begin is None, self.end is None


class Offset(Struct, frozen=True, gc=False):
    """How far something is beside or above the track. None stands for what is not stated."""

    side: str | None = None
    """`left`, `right` or `both`, seen from port 0 of the element."""
    distance: float | None = None
    """The metres to that side, without a sign."""
    vertical_side: str | None = None
    """Whether it is above or below the track, in railML's word."""
    vertical_distance: float | None = None
    """The metres above or below, without a sign."""

    def facts(self) -> list[Fact]:
        """Return the offset as railML's attributes, for a location that has no piece to hold it."""
        keys = ("lateralSide", "lateralDistance", "verticalSide", "verticalDistance")
        pairs = zip(keys, structs.astuple(self), strict=True)
        return [(key, value) for key, value in pairs if value is not None]


class Bounds(IntEnum):
    """Where the begin and end of a piece come from, and so how much their order means."""

    EXTENT = 0
    """The piece stands for a whole element of an area or a composite, and has no direction."""
    DEFAULT = 1
    """The file names the element alone, so the piece covers it and runs as the path does."""
    STATED = 2
    """The file states where the piece begins or ends, and so which way it runs."""


class Piece(Struct, frozen=True, gc=False):
    """A stretch of one linear element, or a single point on it."""

    element: str
    """The name of the element."""
    begin: float
    """The intrinsic coordinate at which it begins."""
    end: float
    """The same for its end: equal to `begin` for a spot, and less if it runs towards port 0."""
    direction: str | None = None
    """The trains that the object applies to, if that is stated.

    `normal` are those that run towards port 1, `reverse` those towards port 0, and `both` are all.
    This does not depend on which way the piece runs.
    """
    begin_offset: Offset | None = None
    """Where the object is beside the track, at the spot or at the begin."""
    end_offset: Offset | None = None
    """Where the object is beside the track at the end."""
    bounds: Bounds = Bounds.STATED
    """Whether `begin` and `end` are stated or assumed."""
    sequence: float | None = None
    """Its number in the order of the location's pieces, if they are numbered."""


def swap_bounds(piece: Piece) -> Piece:
    """Return a piece that runs from its end to its begin."""
    return structs.replace(
        piece,
        begin=piece.end,
        end=piece.begin,
        begin_offset=piece.end_offset,
        end_offset=piece.begin_offset,
    )


def stored_bounds(piece: Piece) -> tuple[float, float]:
    """Return the lower and the higher bound of a piece, as exact as a graph keeps them."""
    low, high = sorted((round_as_stored(piece.begin), round_as_stored(piece.end)))
    return low, high


class Location(Struct, frozen=True, gc=False):
    """Where an entity is: at a spot, along a path, or on a set of pieces."""

    name: str
    kind: LocationKind
    pieces: tuple[Piece, ...] = ()
    """What it covers. This is empty if no position could be found."""
    mileage: tuple[StatedMileage, ...] = ()
    """The mileage as the file states it. It is carried along, and never recomputed."""
    elements_without_position: tuple[str, ...] = ()
    """Elements that it lies on at no known place: composites, or for want of a usable position."""
    facts: tuple[Fact, ...] = ()
    """What else the file says of the location."""
    turnable: bool = False
    """Whether a piece may be turned round to fit the path without changing the meaning."""
    closed: bool = False
    """Whether the path is a loop whose start the file leaves open."""
    signed: bool = False
    """Whether its entity has a value, such as a gradient, whose sign is meant along each piece.

    Turning such a piece round would make a rise into a fall, so none may be turned.
    """
