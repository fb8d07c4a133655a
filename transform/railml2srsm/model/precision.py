"""Rounds numbers as a graph stores them, so that a stored network gives the same answers."""

FRACTION_DIGITS = 12
"""The decimals that a graph keeps. Native SHACL engines hold no more than 18."""


def round_as_stored(number: float) -> float:
    """Return a number as it would be after writing it to a graph and reading it back."""
    return round(float(number), FRACTION_DIGITS)
