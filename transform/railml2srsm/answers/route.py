"""A route."""

from dataclasses import dataclass, field

from railml2srsm.model.locations import Piece
from railml2srsm.query.routing import Way
from railml2srsm.text import metres, printable
from railml2srsm.views import html


@dataclass(frozen=True, slots=True, repr=False)
class Route:
    """The shortest way without reversal."""

    start: str
    goal: str
    elements: list[str]
    """The joined elements that it runs over, in order."""
    length: float | None
    """In metres; None if it runs over an element without a length."""
    _way: Way | None = field(default=None, compare=False)

    @property
    def closed(self) -> list[str]:
        """The ids of what it runs over though that is closed, since there is no other way."""
        return list(self._way.closed) if self._way else []

    def __repr__(self) -> str:
        return "\n".join(printable(f"{heading:6}{text}") for heading, text in route_rows(self))

    def _repr_html_(self) -> str:
        return html.facts(route_rows(self))


def pieces_of(route: Route) -> list[Piece]:
    """Return the stretches that a route runs over."""
    return [move.piece for move in route._way.moves] if route._way else []


def route_rows(route: Route) -> list[tuple[str, str]]:
    """Return a route as headings with their text."""
    length = "length unknown" if route.length is None else metres(route.length)
    return [
        ("route", f"{route.start} → {route.goal}, {length}"),
        ("over", " → ".join(route.elements)),
        *[("note", f"no open way; this is closed: {', '.join(route.closed)}")] * bool(route.closed),
    ]
