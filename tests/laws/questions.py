"""Asks a network every question, and gives the answers as plain rows.

A `Survey` holds what to ask about: tables, objects, points, mileages and journeys. It is drawn
once, and then put to both networks of a law. A question is a function that yields names with
their rows. To add one, write it and mark it with `@question`.
"""

import io
import json
import re
import warnings
from dataclasses import dataclass, field, replace

from railml2srsm import UsageError
from railml2srsm.query.no_way import why_no_way

FIXED_TABLES = ["elements", "composites", "ports", "locations"]
PROFILES = ["speed", "gradient", "radius", "electrification"]
ROUTE_FACTS = ["length", "reversals", "elements", "closed", "closed_at_times"]
SIGNAL = ["signalIS", "signal"]
WEB_MERCATOR = 3857
REFUSED = {"refused": True}
QUESTIONS = []


@dataclass(frozen=True)
class GroundPoint:
    """A place on a ground track. `at` is in the measure of the parts: metres, or a share."""

    track: str
    at: float


@dataclass(frozen=True)
class Journey:
    """A route to ask for."""

    places: tuple
    """The start, the vias and the goal: ids or points."""
    reversals: int = 0
    train_length: float = 0
    date: str | None = None

    def __str__(self):
        places = " > ".join(map(str, self.places))
        return f"{places}, {self.reversals} reversals of {self.train_length} m, on {self.date}"


@dataclass
class Survey:
    """What to ask a network about."""

    types: list
    objects: list
    points: list
    mileages: list
    """Pairs of a measure and a positioning system, or None for any."""
    journeys: list
    trains: list
    """The speed profiles and the categories to ask for the limits of."""


@dataclass
class Subject:
    """A network, and how to name in its terms what a survey asks about."""

    network: object
    parts: list
    """Where its railML elements lie on the ground."""
    ids: dict = field(default_factory=dict)
    """The network's id for each id of the survey, where they differ."""

    def id(self, name):
        return self.ids.get(name, name)

    def locate(self, place):
        if not isinstance(place, GroundPoint):
            return self.network.locate(self.id(place))
        on_track = (part for part in self.parts if part.track == place.track)
        part = next(part for part in on_track if part.low <= place.at <= part.high)
        return self.network.locate(self.id(part.name), part.coordinate(place.at))

    def waypoints(self, journey):
        return [
            self.locate(place) if isinstance(place, GroundPoint) else self.id(place)
            for place in journey.places
        ]

    def route(self, journey):
        start, *via, goal = self.waypoints(journey)
        return self.network.route(
            start,
            goal,
            via=via,
            reversals=journey.reversals,
            train_length=journey.train_length,
            date=journey.date,
        )

    def why_no_way(self, journey):
        """Return the kinds of reason that the command gives. Its names may be those of elements."""
        router = self.network._data.index.router_on(journey.date)
        places = self.waypoints(journey)
        trip = router.trip_over(places, journey.reversals, journey.train_length)
        reason = why_no_way(router, trip, ["place"] * len(places)).reason
        return re.sub("'.*?'", "x", reason)

    def with_network(self, network):
        return replace(self, network=network)


def answers(subject, survey):
    """Return the rows of each answer, by the name of its question."""
    return {name: rows for ask in QUESTIONS for name, rows in ask(subject, survey)}


def question(function):
    QUESTIONS.append(function)
    return function


def rows_of(frame):
    """Return a DataFrame as dicts, with None for what is missing."""
    columns = list(frame.columns)
    # Only NaN differs from itself.
    return [
        {column: None if cell != cell else cell for column, cell in zip(columns, row, strict=True)}
        for row in frame.to_numpy(dtype=object).tolist()
    ]


def table(network, name):
    try:
        return rows_of(network.table(name))
    except UsageError:
        return []


def position_row(position):
    longitude, latitude = position.lonlat or (None, None)
    return {
        "element": position.element,
        "coordinate": position.coordinate,
        "metres": position.metres,
        "reversed": position.reversed,
        "mileage": position.mileage,
        "longitude": longitude,
        "latitude": latitude,
    }


def located(subject, place):
    try:
        return position_row(subject.locate(place))
    except UsageError:
        return REFUSED


@question
def tables(subject, survey):
    for name in FIXED_TABLES + survey.types:
        rows = table(subject.network, name)
        yield f"table {name}", rows
        yield f"columns of {name}", [{"columns": list(rows[0])}] if rows else []


@question
def findings(subject, _survey):
    yield "findings", table(subject.network, "findings")


@question
def places(subject, survey):
    yield "locate object", [{"id": name} | located(subject, name) for name in survey.objects]
    yield "locate point", [{"point": str(at)} | located(subject, at) for at in survey.points]


@question
def mileages(subject, survey):
    rows = []
    for measure, system in survey.mileages:
        positions = subject.network.locate(mileage=measure, system=subject.id(system))
        rows += [{"asked": f"{measure} in {system}"} | position_row(place) for place in positions]
    yield "locate mileage", rows


@question
def routes(subject, survey):
    """A route of no length has no heading, so what it meets is a question of its own."""
    names = ["route", "route objects", "route objects, at no length", "route speed limits"]
    rows_by_name = {name: [] for name in names + [f"route profile {name}" for name in PROFILES]}
    for journey in survey.journeys:
        asked = {"journey": str(journey)}
        try:
            route = subject.route(journey)
        except UsageError:
            rows_by_name["route"].append(asked | REFUSED)
            continue
        if route is None:
            rows_by_name["route"].append(asked | {"reason": subject.why_no_way(journey)})
            continue
        facts = {key: getattr(route, key) for key in ROUTE_FACTS}
        rows_by_name["route"].append(asked | facts)
        name = "route objects, at no length" if route.length == 0 else "route objects"
        rows_by_name[name] += [asked | row for row in rows_of(route.objects())]
        for name in PROFILES:
            rows_by_name[f"route profile {name}"] += [
                asked | row for row in rows_of(route.profile(name))
            ]
        for train in [None, *survey.trains]:
            limits = rows_of(route.speed_limits(subject.id(train)))
            rows_by_name["route speed limits"] += [asked | {"train": train} | row for row in limits]
    yield from rows_by_name.items()


@question
def tables_in_a_crs(subject, survey):
    """Every network here that is on the earth can be shown in the web's Mercator."""
    for name in [name for name in SIGNAL if name in survey.types]:
        try:
            shapes = subject.network.table(name, crs=WEB_MERCATOR, geometry=True).geometry
            frame = subject.network.table(name, crs=WEB_MERCATOR)
        except UsageError:
            yield f"table {name} in a CRS", [REFUSED]
            continue
        rows = [
            {"id": row["id"], "x": row.get("x"), "y": row.get("y"), "bounds": bounds}
            for row, bounds in zip(rows_of(frame), rows_of(shapes.bounds), strict=True)
        ]
        yield f"table {name} in a CRS", rows


@question
def geojson(subject, _survey):
    """Of the warning, only the counts are kept, since it picks its examples by their ids."""
    file = io.BytesIO()
    try:
        with warnings.catch_warnings(record=True, action="always") as caught:
            subject.network.write(file, format="geojson")
    except UsageError:
        yield "map", [REFUSED]
        return
    rows = []
    for feature in json.loads(file.getvalue())["features"]:
        geometry = feature["geometry"] or {}
        shape = {"shape": geometry.get("type"), "geometry": geometry.get("coordinates")}
        rows.append(feature["properties"] | shape)
    yield "map", rows
    messages = [str(warning.message) for warning in caught if warning.category is UserWarning]
    yield "off the map", [{"counts": re.sub(r" \(.*?\)", "", message)} for message in messages]
