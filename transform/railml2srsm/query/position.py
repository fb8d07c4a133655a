"""`Position`, the public value for a place on the tracks."""

from dataclasses import dataclass, field


@dataclass(frozen=True, slots=True)
class Position:
    """A place on the joined tracks. `Network.locate` returns one, and `route` and `draw` take one.

    Attributes:
        element: The joined element that it lies on.
        coordinate: Its intrinsic coordinate, from 0 at the element's port 0 to 1 at its port 1.
        metres: Its distance from port 0, or None if the element has no length.
        reversed: Whether the railML element by which it was found runs against the joined one.
        mileage: Its measure in each positioning system that has one here.
        lonlat: Its longitude and latitude, or None if the network is not on the earth.

    Example:
        >>> import railml2srsm
        >>> position = railml2srsm.convert("data/sample.xml").locate("K1")
        >>> position.element, position.metres, position.reversed, position.mileage
        ('ne_a3_to_ne_b1', 1950.0, True, {'lps_coast': 2350.0})
    """

    element: str
    coordinate: float
    metres: float | None
    reversed: bool
    mileage: dict[str, float] = field(default_factory=dict, compare=False)
    lonlat: tuple[float, float] | None = field(default=None, compare=False)
