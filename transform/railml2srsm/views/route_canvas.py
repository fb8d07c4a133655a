"""The canvas of a route's line diagram, on which x is the distance from the start."""

from railml2srsm.views.plan.canvas import Canvas


class RouteCanvas(Canvas):
    """A canvas with the route running from x = 0 to x = `width`, at y = 0."""

    def __init__(self, width: int, route_length: float) -> None:
        super().__init__()
        self.width = width
        self.route_length = route_length
        """In metres, or 0 if it is not known."""
        self._claimed_slots: set[tuple[str, int]] = set()

    def x_at(self, metres: float | None) -> float:
        """Return the x of a distance from the start. The route must have a length."""
        return (metres or 0) * self.width / self.route_length

    def claim_slot(self, kind: str, x: float, slot_width: int) -> bool:
        """Claim the slot at x for one kind of shape, and return whether it was still free.

        Drawing one shape of a kind in each slot keeps the picture small, however long the route.
        """
        slot = kind, int(x // slot_width)
        was_free = slot not in self._claimed_slots
        self._claimed_slots.add(slot)
        return was_free
