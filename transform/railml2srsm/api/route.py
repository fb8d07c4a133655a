"""A route, and what lies along it."""

from dataclasses import dataclass, field
from textwrap import shorten
from typing import TYPE_CHECKING

from railml2srsm.errors import UsageError
from railml2srsm.model.locations import Piece
from railml2srsm.options import require_choice
from railml2srsm.query.position import Position
from railml2srsm.query.railway_index import RailwayIndex
from railml2srsm.query.track_objects import PassedObject, ProfileName, ProfileRow
from railml2srsm.query.ways import Way
from railml2srsm.text import format_metres, plural, printable
from railml2srsm.views import html
from railml2srsm.views.route_diagram import draw_diagram
from railml2srsm.views.table_formats import Table, as_dataframe

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, slots=True, repr=False)
class Route:
    """The shortest way from a start to a goal."""

    start: str | Position
    goal: str | Position
    elements: list[str]
    """The joined elements that it runs over, in order."""
    length: float | None
    """In metres; None if it runs over an element without a length."""
    _way: Way = field(default=Way((), None, ()), compare=False)
    _guide: RailwayIndex | None = field(default=None, compare=False)

    @property
    def closed(self) -> list[str]:
        """The ids of what it runs over though that is closed, since there is no other way."""
        return list(self._way.closed)

    @property
    def reversals(self) -> int:
        """How often the train changes its direction."""
        return sum(move.reverses for move in self._way.moves)

    def objects(self, type: str | None = None) -> "pd.DataFrame":
        """Return the objects that the train passes, in order: all, or those of a railML type."""
        return as_dataframe(objects_along(self, type))

    def profile(self, name: ProfileName) -> "pd.DataFrame":
        """Return `speed`, `gradient`, `radius` or `electrification` in metres along the route."""
        return as_dataframe(profile_along(self, name))

    def __repr__(self) -> str:
        return "\n".join(printable(f"{heading:6}{text}") for heading, text in route_rows(self))

    def _repr_html_(self) -> str:
        facts = html.facts((k, shorten(v, 600, placeholder=" …")) for k, v in route_rows(self))
        if not self._guide:
            return facts
        rows = objects_along(self), profile_along(self, "speed"), profile_along(self, "gradient")
        return facts + html.scroller(draw_diagram(self._guide, self._way, *rows))


def objects_along(route: Route, kind: str | None = None) -> Table:
    """Return what `Route.objects` does, as plain rows."""
    rows = route._guide.track_objects.objects(route._way) if route._guide else []
    if kind is not None and route._guide:
        known = route._guide.places.catalogue.kinds
        if kind.lower() not in map(str.lower, known):
            located = (own for own, entities in known.items() if any(e.locations for e in entities))
            raise UsageError(
                f"there are no objects of the type {kind!r}; try {', '.join(sorted(located))}"
            )
        rows = [row for row in rows if row.type.lower() == kind.lower()]
    return Table(list(PassedObject._fields), rows)


def profile_along(route: Route, name: ProfileName) -> Table:
    """Return what `Route.profile` does, as plain rows."""
    require_choice("a profile", name, ProfileName)
    rows = route._guide.track_objects.profile(route._way, name) if route._guide else []
    columns = list(ProfileRow._fields)[: None if name == "speed" else -1]
    return Table(columns, [row[: len(columns)] for row in rows])


def pieces_of(route: Route) -> list[Piece]:
    """Return the stretches that a route runs over."""
    return [move.piece for move in route._way.moves]


def route_rows(route: Route) -> list[tuple[str, str]]:
    """Return a route as headings with their text."""
    length = "length unknown" if route.length is None else format_metres(route.length)
    turns = f", {plural(route.reversals, 'reversal')}" * bool(route.reversals)
    return [
        ("route", f"{_said(route.start)} → {_said(route.goal)}, {length}{turns}"),
        ("over", " → ".join(route.elements)),
        *[("note", f"no open way; this is closed: {', '.join(route.closed)}")] * bool(route.closed),
    ]


def _said(place: str | Position) -> str:
    if isinstance(place, str):
        return place
    distance = place.coordinate if place.metres is None else format_metres(place.metres)
    return f"{place.element} at {distance}"
