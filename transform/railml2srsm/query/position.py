"""`Position`, the public value for a place on the tracks."""

from dataclasses import dataclass, field


@dataclass(frozen=True, slots=True)
class Position:
    """A place on a joined element."""

    element: str
    coordinate: float
    """From 0 at port 0 to 1 at port 1."""
    metres: float | None
    """The distance from port 0, if the element has a length."""
    reversed: bool
    """Whether the railML element runs against the joined one."""
    mileage: dict[str, float] = field(default_factory=dict, compare=False)
    """The measure in each positioning system that has one here."""
    lonlat: tuple[float, float] | None = field(default=None, compare=False)
    """Longitude and latitude, if the network is on the earth."""
