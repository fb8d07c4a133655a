"""Translates answers into terms of the ground, so that two files of it can be compared.

Only what a law lets differ is touched:

1. An element becomes its ground track. Where it runs against that, so do the positions,
   directions and sides on it. `Position.reversed` speaks of elements alone, and is dropped.
2. What is listed in the order of names or ids is sorted: the rows of a table, the ports of a
   junction, the pieces of an area, and what a train meets at one and the same place.
3. An area has no direction, so the bounds of its pieces are sorted too.

A mileage, a longitude or a length is never touched, nor the order of a path or a route.
"""

from contextlib import suppress
from itertools import groupby, pairwise

from railml2srsm import UsageError
from tests.laws.ground import opposite
from tests.laws.questions import table

# Like `direction`, these are relative to the element, and docs/mapping.md says they turn with it.
TURNING = ["side", "mainDirection", "validForDirection", "usedForDirection"]
LISTED_BY_NAME = ("table ", "map", "locate mileage", "findings")


def sort_key(value):
    """Return a key that orders any plain data, and that noise below a centimetre leaves alone."""
    if isinstance(value, float):
        return f"{value + 1e9:020.2f}"
    if isinstance(value, dict):
        return sort_key(list(value.values()))
    if isinstance(value, list):
        return repr([sort_key(cell) for cell in value])
    return repr(value)


def without_repeats(items):
    return [item for item, _ in groupby(items)]


class GroundTerms:
    """The translation for one network. `old_ids` undoes a renaming in any plain data."""

    def __init__(self, subject, old_ids=lambda value: value):
        self.old_ids = old_ids
        self.parts = {part.name: part for part in subject.parts}
        self.tracks, self.is_against = {}, {}
        for part in subject.parts:
            self.tracks[part.name] = part.track
            with suppress(UsageError):
                begin, end = (subject.network.locate(subject.id(part.name), at) for at in (0, 1))
                joined = old_ids(begin.element)
                self.tracks[joined] = part.track
                self.is_against[joined] = (end.coordinate < begin.coordinate) != part.is_reversed

        def rows(name):
            return old_ids(table(subject.network, name))

        self.lengths = {row["id"]: row["length"] for row in rows("elements")}
        self.ports = {row["id"]: self.port(row) for row in rows("ports")}
        self.areas = {row["entity"] for row in rows("locations") if row["kind"] == "area"}
        self.elements_of = {}

    def translate(self, answers):
        answers = self.old_ids(answers)
        # A feature of the map has a direction, but only its row tells on which elements.
        self.elements_of = {}
        for name, rows in answers.items():
            if name.startswith("table "):
                for row in rows:
                    if "metres" in row and row["element"]:
                        self.elements_of[row["id"]] = [row["element"]]
                    elif row.get("elements"):
                        self.elements_of[row["id"]] = row["elements"]
        return {name: self.rows(name, rows) for name, rows in answers.items()}

    def rows(self, question, rows):
        special = {
            "table elements": self.element_row,
            "table composites": self.composite_row,
            "table ports": self.port_row,
            "table locations": self.location_row,
            "map": self.feature,
            "findings": self.finding,
        }
        rows = [special.get(question, self.row)(dict(row)) for row in rows]
        if question == "table locations":
            return sorted(rows, key=location_order)
        if question == "findings":  # One finding for each part is one for their track.
            return without_repeats(sorted(rows, key=sort_key))
        if question.startswith(LISTED_BY_NAME):
            return sorted(rows, key=sort_key)
        if question.startswith(("route objects", "route profile")):
            return sorted_at_one_place(rows)
        return rows

    def track(self, element):
        return self.tracks.get(element, element)

    def metres(self, element, metres):
        if metres is None or not self.is_against.get(element):
            return metres
        return self.lengths[element] - metres

    def coordinate(self, element, coordinate):
        if coordinate is None or not self.is_against.get(element):
            return coordinate
        return 1 - coordinate

    def turn(self, row, elements):
        if elements and all(self.is_against.get(element) for element in elements):
            row |= {key: opposite(row[key]) for key in TURNING if key in row}
        if elements and row.get("direction"):
            row["direction"] = self.direction(row["direction"], elements)

    def direction(self, cell, elements):
        """Return one direction for all tracks, or else one for each, as a cell has for elements."""
        words = cell if isinstance(cell, list) else [cell] * len(elements)
        by_track = {
            self.track(element): opposite(word) if self.is_against.get(element) else word
            for element, word in zip(elements, words, strict=True)
        }
        different = set(by_track.values())
        return different.pop() if len(different) == 1 else dict(sorted(by_track.items()))

    def port(self, row):
        end = self.coordinate(row["element"], int(row["id"][-1]))
        return f"{self.track(row['element'])} port {end}"

    def row(self, row):
        """Translate the row of an object, a position or a route."""
        row.pop("reversed", None)
        element, elements = row.get("element"), row.get("elements")
        self.turn(row, [element] if element else elements)
        if element:
            row["element"] = self.track(element)
            row["coordinate"] = self.coordinate(element, row["coordinate"])
            row["metres"] = self.metres(element, row["metres"])
        for bound in ("begin", "end"):
            if element := row.get(f"{bound}_element"):
                row[f"{bound}_element"] = self.track(element)
                row[bound] = self.metres(element, row[bound])
        if elements:
            tracks = [self.track(element) for element in elements]
            row["elements"] = sorted(tracks) if row.get("id") in self.areas else tracks
        if row.get("closed"):
            row["closed"] = [self.track(name) for name in row["closed"]]
        return row

    def covered(self, names):
        """Return the ground that some parts cover, those that continue each other as one."""
        stretches = []
        for name in names:
            part = self.parts.get(name)
            if part is None:
                stretches.append([name])
            elif stretches and is_continued_by(stretches[-1], part):
                stretches[-1][-1] = part.high
            else:
                stretches.append([part.track, part.low, part.high])
        return stretches

    def element_row(self, row):
        names = row["parts"] or [row["id"]]
        if self.is_against.get(row["id"]):
            names = names[::-1]
        return row | {"id": self.track(row["id"]), "parts": self.covered(names)}

    def composite_row(self, row):
        def place(name):
            part = self.parts.get(name)
            return (part.track, part.low) if part else (name, 0)

        return row | {"parts": self.covered(sorted(row["parts"], key=place))}

    def port_row(self, row):
        for column in ("connected_with", "navigable_to"):
            row[column] = sorted(self.ports.get(name, name) for name in row[column])
        return row | {"id": self.ports[row["id"]], "element": self.track(row["element"])}

    def location_row(self, row):
        element = row["element"]
        row["id"] = row["id"].partition("~")[0]  # An ocp's spots are numbered by their tracks' ids.
        self.turn(row, [element])
        row["element"] = self.track(element)
        coordinates = [self.coordinate(element, row[bound]) for bound in ("begin", "end")]
        metres = [self.metres(element, row[bound]) for bound in ("begin_metres", "end_metres")]
        if (
            row["entity"] in self.areas
            and None not in coordinates
            and coordinates[0] > coordinates[1]
        ):
            coordinates, metres = coordinates[::-1], metres[::-1]
        row["begin"], row["end"] = coordinates
        row["begin_metres"], row["end_metres"] = metres
        return row

    def feature(self, row):
        name = row.get("id")
        if row.get("type") == "element":
            row["id"] = self.track(name)
            if row["geometry"] and self.is_against.get(name):
                row["geometry"] = row["geometry"][::-1]
            return row
        self.turn(row, self.elements_of.get(name))
        if name in self.areas and row["shape"] in ("LineString", "MultiLineString"):
            lines = [row["geometry"]] if row["shape"] == "LineString" else row["geometry"]
            segments = [sorted(pair) for line in lines for pair in pairwise(line)]
            row["shape"], row["geometry"] = "segments", sorted(segments, key=rounded)
        return row

    def finding(self, row):
        """A message may name elements and positions on them, so it is left out."""
        return {"code": row["code"], "id": self.track(row["id"]), "severity": row["severity"]}


def is_continued_by(stretch, part):
    """A stretch is a track with its two bounds, or else only a name."""
    if len(stretch) == 1:
        return False
    track, _, high = stretch
    return (track, high) == (part.track, part.low)


def location_order(row):
    """Sort by location. The pieces of a path keep their order, and all others are sorted."""
    return row["id"], "" if row["kind"] == "linear" else sort_key(row)


def rounded(segment):
    return [[round(degrees, 6) for degrees in point] for point in segment]


def sorted_at_one_place(rows):
    def place(row):
        metres = row.get("metres", row.get("start"))
        return row["journey"], None if metres is None else round(metres, 3)

    return [row for _, group in groupby(rows, place) for row in sorted(group, key=sort_key)]
