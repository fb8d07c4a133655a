"""`Route`, a way over the tracks with what lies along it."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from textwrap import shorten
from typing import TYPE_CHECKING

from railml2srsm.errors import UsageError
from railml2srsm.options import require_choice
from railml2srsm.query.catalogue import Catalogue
from railml2srsm.query.periods import Period
from railml2srsm.query.position import Position
from railml2srsm.query.profiles import ProfileName, ProfileRow
from railml2srsm.query.railway_index import RailwayIndex
from railml2srsm.query.track_objects import PassedObject
from railml2srsm.query.ways import Way
from railml2srsm.text import format_metres, plural, printable
from railml2srsm.views import html
from railml2srsm.views.route_diagram import draw_route_diagram
from railml2srsm.views.table_formats import Table, as_dataframe

if TYPE_CHECKING:
    import pandas as pd

_MOST_CHARACTERS_IN_NOTEBOOK = 600
"""A route across a country has thousands of elements, which would push its diagram out of sight."""


@dataclass(frozen=True, slots=True, repr=False)
class Route:
    """The shortest way from a start to a goal. `Network.route` returns one.

    In a notebook, it shows itself as a line diagram with its objects, speeds and gradients.

    Attributes:
        start: The start, as you named it.
        goal: The goal, as you named it.
        elements: The joined elements that it runs over, in order.
        length: Its length in metres, or None if it runs over an element without a length.

    Example:
        >>> import railml2srsm
        >>> route = railml2srsm.convert("data/sample.xml").route("A1", "B4")
        >>> route.elements, route.length
        (['ne_a1', 'ne_a3_to_ne_b1', 'ne_b3'], 4020.0)
    """

    start: str | Position
    goal: str | Position
    elements: list[str]
    length: float | None
    # A user may make a route of the four fields above, to compare it. It then has no objects.
    _way: Way = field(default=Way((), None), compare=False)
    _index: RailwayIndex | None = field(default=None, compare=False)
    _date: Period | None = field(default=None, compare=False)

    @property
    def closed(self) -> list[str]:
        """The ids of the planned or closed tracks and switches on it, for want of an open way.

        Example:
            >>> import railml2srsm
            >>> railml2srsm.convert("data/sample.xml").route("A1", "B4").closed
            []
        """
        return list(self._way.closed)

    @property
    def closed_at_times(self) -> list[str]:
        """The ids of the tracks and switches on it that are planned or closed at some times.

        These are listed if the route has no `date`, or if their times cannot be worked out. They
        are not avoided.

        Example:
            >>> import railml2srsm
            >>> railml2srsm.convert("data/sample.xml").route("A1", "B4").closed_at_times
            []
        """
        return list(self._way.undecided)

    @property
    def reversals(self) -> int:
        """How often the train changes its direction.

        Example:
            >>> import railml2srsm
            >>> network = railml2srsm.convert("data/sample.xml")
            >>> network.route("bus_a1", "bus_a2", reversals=3).reversals
            1
        """
        return self._way.reversals

    def objects(self, type: str | None = None) -> "pd.DataFrame":
        """Return the objects that the train passes, in order.

        Args:
            type: A railML type such as `"signalIS"`, to list only objects of that type.

        Returns:
            A DataFrame with the columns `id`, `type`, `name`, `metres` from the start, `facing`
            (whether the object applies to this train), `side` as the driver sees it, the `branch`
            taken over a switch, and the `end` of an object that has a length.

        Raises:
            UsageError: The network has no object of that type.
            Error: pandas is not installed.

        Example:
            >>> import railml2srsm
            >>> route = railml2srsm.convert("data/sample.xml").route("A1", "K1")
            >>> route.objects("signalIS")[["name", "metres", "facing", "side"]]
              name  metres  facing   side
            0   A1     0.0    True  right
            1   AE   210.0   False   left
            2   K2  1610.0   False   left
            3   K1  2010.0    True  right
        """
        return as_dataframe(self._object_table(type))

    def profile(self, name: ProfileName) -> "pd.DataFrame":
        """Return the speed limits, gradients, curves or electrification along the route.

        Signs are as the train meets them, and limits for the other direction are left out. Where
        the file states nothing, there is no row. Speeds may overlap; `speed_limits` says which one
        governs.

        Args:
            name: `"speed"`, `"gradient"`, `"radius"` or `"electrification"`.

        Returns:
            A DataFrame with the columns `id`, `start` and `end` in metres from the route's start,
            and `value`. A speed limit also has the speed `profile` that it is for and, if the
            network has any, the train `category`.

        Raises:
            UsageError: There is no profile of that name.
            Error: pandas is not installed.

        Example:
            >>> import railml2srsm
            >>> railml2srsm.convert("data/sample.xml").route("A1", "B4").profile("speed")
                      id   start     end  value    profile
            0   sps_line   210.0  3310.0  120.0  spp_basic
            1  sps_birch  3310.0  4020.0   60.0  spp_basic
        """
        return as_dataframe(self._profile_table(name))

    def speed_limits(self, train: str | int | Iterable[str | int] | None = None) -> "pd.DataFrame":
        """Return the speed limit that governs at each place of the route.

        The rows do not overlap. They count the speed of each turnout on the branch that is taken;
        if the file gives that branch no length, its row ends where it starts. Where no limit is
        stated for the train, there is no row.

        Args:
            train: The id or name of a speed profile, or a train category. Give several if the
                train has several. Without any, the lowest limit of all holds.

        Returns:
            A DataFrame with the columns `id` of the object that sets the limit, `start` and `end`
            in metres, `value` in km/h, and the `profile` and `category` that the limit is for.

        Raises:
            UsageError: The network has no such speed profile or category.
            Error: pandas is not installed.

        Example:
            >>> import railml2srsm
            >>> route = railml2srsm.convert("data/sample.xml").route("A1", "B4")
            >>> route.speed_limits("spp_basic")[["id", "start", "end", "value"]]
                      id   start     end  value
            0   sps_line   210.0  3310.0  120.0
            1  sps_birch  3310.0  4020.0   60.0
        """
        return as_dataframe(self._limit_table(train))

    # The command and the notebook's diagram use these methods, because they need no pandas.

    def _object_table(self, kind: str | None = None) -> Table:
        columns = list(PassedObject._fields)
        if not self._index:
            return Table(columns, [])
        rows = self._index.wayside.track_objects.objects(self._way)
        if kind is not None:
            _require_kind(kind, self._index.places.catalogue)
            rows = [row for row in rows if row.type.lower() == kind.lower()]
        return Table(columns, rows)

    def _profile_table(self, name: ProfileName) -> Table:
        require_choice("a profile", name, ProfileName)
        rows = self._index.wayside.profiles.profile(self._way, name) if self._index else []
        columns = list(ProfileRow._fields)
        has_categories = self._index and self._index.wayside.stated_speeds.has_categories
        if name != "speed":
            columns = columns[: columns.index("profile")]
        elif not has_categories:
            columns.remove("category")
        return Table(columns, [row[: len(columns)] for row in rows])

    def _limit_table(self, train: str | int | Iterable[str | int] | None = None) -> Table:
        rows = []
        if self._index:
            rows = self._index.wayside.speed_limits.governing(self._way, train, self._date)
        return Table(list(ProfileRow._fields), rows)

    def _summary_rows(self) -> list[tuple[str, str]]:
        overview = [
            f"{_describe_place(self.start)} → {_describe_place(self.goal)}",
            "length unknown" if self.length is None else format_metres(self.length),
        ]
        if self.reversals:
            overview.append(plural(self.reversals, "reversal"))
        rows = [("route", ", ".join(overview)), ("over", " → ".join(self.elements))]
        if self.closed:
            rows.append(("note", f"no open way; planned or closed: {', '.join(self.closed)}"))
        if self.closed_at_times:
            times = "at times that cannot be worked out" if self._date else "at some times"
            rows.append(("note", f"planned or closed {times}: {', '.join(self.closed_at_times)}"))
        return rows

    def __repr__(self) -> str:
        return "\n".join(printable(f"{heading:6}{text}") for heading, text in self._summary_rows())

    def _repr_html_(self) -> str:
        summary = html.fact_table(
            (heading, shorten(text, _MOST_CHARACTERS_IN_NOTEBOOK, placeholder=" …"))
            for heading, text in self._summary_rows()
        )
        if not self._index:
            return summary
        diagram = draw_route_diagram(self._index, self._way, self._date)
        return summary + html.scrolling_picture(diagram)


def _require_kind(kind: str, catalogue: Catalogue) -> None:
    """Refuse a type that the network lacks, so that a typing error gives no empty table."""
    if kind.lower() in map(str.lower, catalogue.entities_by_kind):
        return
    located_kinds = sorted(
        name
        for name, entities in catalogue.entities_by_kind.items()
        if any(entity.locations for entity in entities)
    )
    raise UsageError(f"there are no objects of the type {kind!r}; try {', '.join(located_kinds)}")


def _describe_place(place: str | Position) -> str:
    if isinstance(place, str):
        return place
    distance = place.coordinate if place.metres is None else format_metres(place.metres)
    return f"{place.element} at {distance}"
