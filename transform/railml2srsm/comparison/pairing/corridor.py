"""A corridor: one stretch of track that both states of a railway have."""

from typing import NamedTuple

from railml2srsm.topology.layout import Port

PortPath = tuple[Port, ...]
"""The ports by which a train enters some elements in a row."""

ROUNDING_METRES = 1e-6
"""Added to the user's tolerance, so that float rounding does not push a distance beyond it."""


class Corridor(NamedTuple):
    """One stretch of track in both states. A junction within it is in one of them only."""

    old: PortPath
    new: PortPath

    def ends(self) -> list[tuple[Port, Port]]:
        """Return the old and the new port at the corridor's begin, and then those at its end."""
        return [(self.old[0], self.new[0]), (self.old[-1].opposite, self.new[-1].opposite)]
