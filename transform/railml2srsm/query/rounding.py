"""How many decimal places count when places, tracks or stations are ranked.

A number changes in its last digits when an element is reversed, split or stored. It is rounded
before it is compared, so that this noise does not decide a tie.
"""

from railml2srsm.model.geometry import Point

MEASURE_DIGITS = 4
"""For a measure of mileage, in the unit of its positioning system."""
LENGTH_DIGITS = 4
"""For the length of an element, or a distance on it, in metres."""
MILLIMETRE_DIGITS = 3
"""For metres that are added up over several elements."""
CENTIMETRE_DIGITS = 2
"""For metres that are added up over the whole railway."""
_RANKING_DEGREE_DIGITS = 8
"""For longitude and latitude. The last digit is about a millimetre on the ground."""


def west_then_south(point: Point | None) -> list[float]:
    """Return a key that sorts by longitude and then by latitude. No point at all comes first."""
    if not point:
        return []
    return [round(degrees, _RANKING_DEGREE_DIGITS) for degrees in point[:2]]
