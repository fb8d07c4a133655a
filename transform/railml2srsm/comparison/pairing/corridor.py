"""A corridor: one stretch of track that both states of a railway have."""

from typing import NamedTuple

from railml2srsm.comparison.inventory.state import Inventory
from railml2srsm.topology.layout import Port

PortPath = tuple[Port, ...]
"""The ports by which a train enters some tracks in a row."""

Place = tuple[str, float]
"""A track and an intrinsic coordinate."""

ROUNDING_METRES = 1e-6
"""Added to the user's tolerance, so that float rounding does not push a distance beyond it."""


class Corridor(NamedTuple):
    """One stretch of track in both states. A junction within it is in one of them only."""

    old: PortPath
    new: PortPath

    def is_one_to_one(self) -> bool:
        """Return whether it is a single track in each state."""
        return len(self.old) == len(self.new) == 1

    def ends(self) -> list[tuple[Port, Port]]:
        """Return the old and the new port at the corridor's begin, and then those at its end."""
        return [(self.old[0], self.new[0]), (self.old[-1].opposite, self.new[-1].opposite)]


def place_on_path(state: Inventory, path: PortPath, metres: float) -> Place:
    """Return the track and the intrinsic coordinate that lie some metres along a path."""
    for port in path:
        length = state.length(port.element)
        if metres <= length:
            break
        metres -= length
    else:
        metres = length
    share = max(metres / length, 0.0)
    return port.element, share if port.number == 0 else 1 - share
