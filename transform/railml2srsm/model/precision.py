"""Numbers as exact as a graph keeps them, so that a stored network gives the same answers."""

FRACTION_DIGITS = 12


def round_as_stored(number: float) -> float:
    """Return a number as the graph has it."""
    return round(float(number), FRACTION_DIGITS)
