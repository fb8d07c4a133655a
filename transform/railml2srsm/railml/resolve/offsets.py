"""Converts to metres how far a position lies beside, above or under the track."""

from railml2srsm.findings import FindingLog
from railml2srsm.model.elements import MileageSystem
from railml2srsm.model.locations import Offset
from railml2srsm.model.precision import NOISE_DIGITS
from railml2srsm.railml.draft import StatedPosition

_IMPLAUSIBLE_METRES = 200.0
"""No object stands so far from its track.

railML gives an offset in the unit of its positioning system. If that unit is, say, kilometres and
puts the object this far away, the exporter is taken to have written metres.
"""
_POSITIVE_SIDES = ("right", "above")
"""Offsets count positive towards these sides, so a negative distance contradicts them."""


class OffsetResolver:
    """Converts the offsets of one file, and reports those that cannot be taken as stated."""

    def __init__(self, systems: dict[str, MileageSystem], findings: FindingLog) -> None:
        self._systems = systems
        self._findings = findings

    def resolve(self, position: StatedPosition, owner: str, line: int) -> Offset | None:
        """Return the first offset that the measures of a position state, in metres."""
        for measure in position.measures:
            if stated := measure.offset:
                system = self._systems.get(measure.system)
                unit = system.unit if system else None
                lateral = self._in_metres(stated.distance, stated.side, unit, owner, line)
                vertical = self._in_metres(
                    stated.vertical_distance, stated.vertical_side, unit, owner, line
                )
                return Offset(stated.side, lateral, stated.vertical_side, vertical)
        return None

    def _in_metres(
        self, distance: float | None, side: str | None, unit: float | None, owner: str, line: int
    ) -> float | None:
        """Convert a distance, of which one is `unit` metres. With a side, it loses its sign."""
        if distance is None:
            return None
        if unit is None or (distance < 0 and side in _POSITIVE_SIDES):
            why = "its unit is not known" if unit is None else f"it contradicts the side {side!r}"
            message = f"The offset {distance:g} was left out: {why}."
            self._findings.add("bad-value", message, owner, line)
            return None
        if unit > 1 and abs(distance) * unit >= _IMPLAUSIBLE_METRES:
            message = f"The offset {distance:g} is too large for its system's unit; read as metres."
            self._findings.add("offset-in-metres", message, owner, line)
            unit = 1.0
        if side:
            distance = abs(distance)
        return round(distance * unit, NOISE_DIGITS)
