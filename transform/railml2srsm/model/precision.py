"""How exact a number is: in a stored graph, in an answer, and after arithmetic on floats."""

FRACTION_DIGITS = 12
"""The decimals that a graph keeps. Native SHACL engines hold no more than 18."""

NOISE = 1e-9
"""Two coordinates or measures that differ by no more are equal but for the error of floats."""
NOISE_DIGITS = 9
"""A sum or a difference is rounded to so many decimals, so that 0.1 and 0.2 make 0.3."""

MICROMETRE_DIGITS = 6
"""The decimals of metres that come from intrinsic coordinates, which magnify the error."""
DEGREE_DIGITS = 9
"""The decimals of a longitude or a latitude. The last is a tenth of a millimetre on the ground."""


def round_as_stored(number: float) -> float:
    """Return a number as it would be after writing it to a graph and reading it back."""
    return round(float(number), FRACTION_DIGITS)
