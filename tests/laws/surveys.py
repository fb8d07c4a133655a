"""Chooses what to ask about a network, by looking at its file and its tables."""

from contextlib import suppress
from random import Random

from lxml import etree

from railml2srsm import UsageError
from tests.laws.cuts import FileElement
from tests.laws.ground import INNER_STOP
from tests.laws.questions import GroundPoint, Journey, Survey, table

# The converter makes these for railML 2, which has no such tags.
DERIVED_TYPES = {"netElement", "netRelation", "linearPositioningSystem"}
MOST_OBJECTS, MOST_POINTS, MOST_MILEAGES, JOURNEYS = 150, 40, 12, 24
MOST_TRAINS = 2
DATES = [None, "2027-03-15", "2030-01-01"]
"""No date, one on which the generated railways have works, and one after those."""


def parts_of(network):
    """Take the joined elements as the ground, and return where the railML elements lie on it."""
    parts = []
    for row in table(network, "elements"):
        with suppress(UsageError):  # The joints of a chain may be unknown.
            for name in row["parts"]:
                begin, end = (network.locate(name, at).coordinate for at in (0, 1))
                parts.append(FileElement(name, row["id"], begin, end))
        if not any(part.track == row["id"] for part in parts):
            parts.append(FileElement(row["id"], row["id"], 0, 1))
    return parts


def points_on(parts):
    """Return both ends of each part, and a point inside it that is not its middle."""
    return [
        GroundPoint(part.track, at)
        for part in parts
        for at in (part.low, part.low + 0.37 * part.length, part.high)
    ]


def types_in(document):
    nodes = etree.fromstring(document).iter("{*}*")
    return sorted({etree.QName(node).localname for node in nodes if node.get("id")} | DERIVED_TYPES)


def sample_at_most(chance, items, most):
    return chance.sample(items, min(most, len(items)))


def draw_survey(document, network, points, without_types=frozenset()):
    chance = Random(0)
    types = [name for name in types_in(document) if name not in without_types]
    rows = [row for name in types for row in table(network, name)]
    placed = {row["entity"] for row in table(network, "locations")}
    objects = sorted({row["id"] for row in rows} & placed)
    points = sample_at_most(chance, points, MOST_POINTS)
    measures = {(row.get("mileage"), row.get("mileage_system")) for row in rows}
    for name in objects:
        with suppress(UsageError):
            for system, measure in network.locate(name).mileage.items():
                measures.add((measure, system))
    measures = sorted(pair for pair in measures if None not in pair)
    mileages = sample_at_most(chance, measures, MOST_MILEAGES)
    mileages += [(measure + 12.5, None) for measure, _ in mileages[:4]]
    journeys = draw_journeys(chance, objects + points[:8])
    objects = sample_at_most(chance, objects, MOST_OBJECTS)
    trains = [row["id"] for row in table(network, "speedProfile")][:MOST_TRAINS]
    categories = {row.get("trainCategory") for row in table(network, "speedChange")} - {None}
    return Survey(types, objects, points, mileages, journeys, trains + sorted(categories))


def draw_journeys(chance, places):
    journeys = []
    for number in range(min(JOURNEYS, 2 * len(places))):
        chosen = chance.choices(places, k=chance.choice([2, 2, 2, 3]))
        reversals = chance.choice([0, 0, 1, 2])
        train_length = chance.choice([0, 60, 250]) if reversals else 0
        journeys.append(Journey(tuple(chosen), reversals, train_length, DATES[number % len(DATES)]))
    if INNER_STOP in places:
        for train_length in (0, 60):
            start, goal = chance.choices(places, k=2)
            journeys.append(Journey((start, INNER_STOP, goal), 2, train_length))
    return journeys
