"""Writes a railway as railML 2, by a given cut plan.

A railML 2 track runs from one cut of a line to the next, straight through the switches between.
Each ground track has two blocks, which meet at its change post. A block states its own speeds,
gradient, radius and electrification, under ids that are the same for every cut plan.
"""

from dataclasses import dataclass
from random import Random

from tests.laws.cuts import FileElement, change_post
from tests.laws.ground import INNER_STOP
from tests.tracks import tag
from tests.tracks2 import document, link

DIRECTIONS = {"normal": "up", "reverse": "down", "both": "both"}
CROSSING_TYPES = {
    "crossing": "simpleCrossing",
    "single slip": "simpleSwitchCrossing",
    "double slip": "doubleSwitchCrossing",
}


@dataclass
class FileTrack:
    """A railML 2 track."""

    name: str
    sections: list
    """Pairs of a ground track and a part of it, from the begin of this track to its end."""

    @property
    def line(self):
        track, _ = self.sections[0]
        return track.line

    def pos(self, track, at):
        before = 0
        for ground_track, part in self.sections:
            if ground_track is track:
                return before + part.pos(at)
            before += part.length
        raise LookupError(track.name)

    def as_written(self, word):
        _, part = self.sections[0]
        return part.as_written(word)


def file_tracks(railway, cut_plan):
    result = []
    for tracks in railway.lines().values():
        runs = []
        for track in tracks:
            for part in cut_plan.parts[track.name]:
                if part.low > 0 or not runs:
                    runs.append([])
                runs[-1].append((track, part))
        for run in runs:
            _, first = run[0]
            result.append(FileTrack(first.name, run[::-1] if first.is_reversed else run))
    return result


def sections(railway, cut_plan):
    """Return the parts under the names that the converter gives them."""
    return [
        FileElement(f"{file_track.name}_section_{number}", part.track, part.begin, part.end)
        for file_track in file_tracks(railway, cut_plan)
        for number, (_, part) in enumerate(file_track.sections, 1)
    ]


def write_railml2(railway, cut_plan, chance):
    writer = Railml2Writer(railway, cut_plan, chance)
    for track in railway.tracks:
        writer.add_changes(track)
        writer.add_mileage_change(track)
    for junction in railway.junctions:
        writer.add_device(junction)
    for signal in railway.of_kind("signalIS"):
        writer.add_signal(signal)
    for edge in railway.of_kind("platformEdge"):
        writer.add_platform_edge(edge)
    for stop in railway.of_kind("bufferStop"):
        if stop.name == INNER_STOP:
            writer.add_buffer_stop(stop)
    ocps = [writer.add_station(station) for station in railway.of_kind("operationalPoint")]
    tracks = [writer.track(file_track) for file_track in writer.file_tracks]
    # The main line has a positioning system of its own. All other tracks share a second one.
    members = [tag("trackRef", ref=name) for name in writer.tracks_of_line("main")]
    groups = tag("trackGroups", tag("line", *members, id="main_line"))
    text = document(*tracks, ocps="".join(ocps))
    return text.replace("</tracks>", "</tracks>" + groups).encode()


def geo_coord(track, at):
    longitude, latitude = track.lonlat(at)
    return tag("geoCoord", coord=f"{latitude} {longitude}", epsgCode="4326")


def names_of(ground_object):
    """Return the first name as attributes, and the others as children."""
    (language, text), *others = ground_object.labels
    children = [tag("additionalName", name=name, xml_lang=lang) for lang, name in others]
    return {"name": text, "xml_lang": language}, children


class Railml2Writer:
    def __init__(self, railway, cut_plan, chance):
        self.railway, self.cut_plan, self.chance = railway, cut_plan, chance
        self.file_tracks = file_tracks(railway, cut_plan)
        self.holder = {}  # The railML 2 track of each part.
        for file_track in self.file_tracks:
            self.holder |= {part.name: file_track for _, part in file_track.sections}
        self.contents = {file_track.name: [] for file_track in self.file_tracks}
        self.topology = {file_track.name: [] for file_track in self.file_tracks}

    def tracks_of_line(self, line):
        return [file_track.name for file_track in self.file_tracks if file_track.line == line]

    def track_at(self, track, at, side=None):
        """At a cut, return the railML 2 track on its west or its east side, or else either."""
        parts = self.cut_plan.parts_at(track, at)
        either = self.chance.choice(parts)  # Always drawn. The seeds depend on each draw.
        part = {"west": parts[0], "east": parts[-1], None: either}[side]
        return self.holder[part.name]

    def add(self, file_track, track, at, kind, *children, **attributes):
        text = tag(kind, *children, pos=file_track.pos(track, at), **attributes)
        is_topology = kind in ("switch", "crossing", "mileageChange", "crossSection")
        (self.topology if is_topology else self.contents)[file_track.name].append(text)

    def add_changes(self, track):
        middle = change_post(track)
        for low, high in ((0, middle), (middle, track.length)):
            name = f"{track.name}_block{low}"
            values = Random(f"{name} of {track.length}")  # The same for every cut plan.
            west, east = self.track_at(track, low, "east"), self.track_at(track, high, "west")
            for holder, at, direction in ((west, low, "normal"), (east, high, "reverse")):
                speed = {"vMax": values.randrange(40, 160, 10), "id": f"{name}_{direction}"}
                way = DIRECTIONS[holder.as_written(direction)]
                self.add(holder, track, at, "speedChange", dir=way, **speed)
                goods = {"vMax": speed["vMax"] - 7, "id": f"{name}_{direction}_goods"}
                if low == 0:
                    self.add(
                        holder, track, at, "speedChange", dir=way, trainCategory="goods", **goods
                    )
            runs_east = west.as_written("normal") == "normal"
            begin = (west, track, low) if runs_east else (east, track, high)
            sign = 1 if runs_east else -1
            slope, radius = values.randint(-12, 12), values.choice([-900, 0, 600])
            power = values.choice(["overhead", "3rdRail"])
            self.add(*begin, "gradientChange", id=f"{name}_gradient", slope=sign * slope)
            self.add(*begin, "radiusChange", id=f"{name}_radius", radius=sign * radius)
            self.add(*begin, "electrificationChange", id=f"{name}_power", type=power)

    def add_mileage_change(self, track):
        if not track.jump or not track.jump.is_mileage_change:
            return
        at = track.jump.at
        holder = self.track_at(track, at)
        before, after = track.mileage(at), track.mileage(at, after_jump=True)
        if holder.as_written("normal") == "reverse":
            before, after = after, before
        kind = "missing" if track.jump.by > 0 else "overlapping"
        values = {"absPosIn": before, "absPos": after, "type": kind}
        self.add(holder, track, at, "mileageChange", id=f"{track.name}_change", **values)

    def add_device(self, junction):
        """A course is seen towards the end of the track, as the wiki has it."""
        through = junction.west[0]
        holder = self.track_at(through, through.length)
        connections = []
        for branch in junction.west[1:] + junction.east[1:]:
            leads = "normal" if branch in junction.east else "reverse"
            course = "left" if branch.north[1] > 0 else "right"
            passable = None
            if junction.kind == "single slip":
                passable = "true" if branch in junction.east else "false"
            connections.append(
                link(
                    f"{junction.name}>{branch.name}",
                    orientation="outgoing" if holder.as_written(leads) == "normal" else "incoming",
                    course=holder.as_written(course),
                    passable=passable,
                    maxSpeed=35 if branch in junction.east else 25,
                )
            )
        kind, values = "switch", {"trackContinueCourse": "straight"}
        if junction.kind != "turnout":
            kind, values = "crossing", {"type": CROSSING_TYPES[junction.kind]}
        children = [geo_coord(through, through.length), *connections]
        self.add(holder, through, through.length, kind, *children, id=junction.name, **values)

    def add_signal(self, signal):
        [spot] = signal.spots
        # At a jump, the track that it stands on tells its mileage.
        side = "west" if spot.track.jumps_at(spot.at) else None
        holder = self.track_at(spot.track, spot.at, side)
        values, children = names_of(signal)
        values["dir"] = DIRECTIONS.get(holder.as_written(spot.direction))
        values["side"] = holder.as_written(spot.side)
        if signal.name == "signal1":
            values["ocpStationRef"] = "nowhere"
        self.add(holder, spot.track, spot.at, "signal", *children, id=signal.name, **values)

    def add_buffer_stop(self, stop):
        [spot] = stop.spots
        self.add(
            self.track_at(spot.track, spot.at), spot.track, spot.at, "bufferStop", id=stop.name
        )

    def add_platform_edge(self, edge):
        [stretch] = edge.path
        holder = self.track_at(stretch.track, stretch.low)
        at = stretch.low if holder.as_written("normal") == "normal" else stretch.high
        values, _ = names_of(edge)
        values |= {"length": stretch.high - stretch.low, "side": holder.as_written(edge.side)}
        self.add(holder, stretch.track, at, "platformEdge", id=edge.name, **values)

    def add_station(self, station):
        """Add its cross sections, and return the ocp. It covers the side track of its loop."""
        for number, spot in enumerate(station.spots):
            holder = self.track_at(spot.track, spot.at)
            values = {"id": f"{station.name}_cross{number}", "ocpRef": station.name}
            values["absPos"] = spot.track.mileage(spot.at)
            self.add(holder, spot.track, spot.at, "crossSection", **values)
        values, children = names_of(station)
        children += [
            tag("designator", register=register, entry=entry)
            for register, entry in station.designators
        ]
        covered = self.tracks_of_line(station.area[-1].track.line)
        children.append(tag("propEquipment", *(tag("trackRef", ref=name) for name in covered)))
        return tag("ocp", *children, id=station.name, **values)

    def beyond(self, track, part, at):
        """Return what follows the end of a railML 2 track."""
        if 0 < at < track.length:
            this_side = "west" if at == part.high else "east"
            far_side = "east" if at == part.high else "west"
            return link(f"{track.name}_{at}_{this_side}>{track.name}_{at}_{far_side}")
        for junction in self.railway.junctions:
            if track in (junction.east if at == 0 else junction.west):
                return link(f"{track.name}>{junction.name}")
        return tag("bufferStop", id=f"{track.name}_{'west' if at == 0 else 'east'}_stop")

    def end(self, file_track, kind, track, part, at):
        rising = "normal" if track.mileage_step > 0 else "reverse"
        counting = "raising" if file_track.as_written(rising) == "normal" else "falling"
        return tag(
            kind,
            geo_coord(track, at),
            self.beyond(track, part, at),
            id=f"{file_track.name}_{kind}",
            pos=file_track.pos(track, at),
            absPos=track.mileage(at, after_jump=at == part.low),
            absDir=counting if kind == "trackBegin" else None,
        )

    def track(self, file_track):
        (first_track, first), (last_track, last) = file_track.sections[0], file_track.sections[-1]
        for track, part in file_track.sections:
            for at in track.posts:
                if part.low < at < part.high:
                    name = f"{track.name}_post{at}"
                    self.add(file_track, track, at, "geoMapping", geo_coord(track, at), id=name)
        topology = tag(
            "trackTopology",
            self.end(file_track, "trackBegin", first_track, first, first.begin),
            self.end(file_track, "trackEnd", last_track, last, last.end),
            tag("connections", *self.topology[file_track.name]),
        )
        return tag(
            "track",
            tag("states", tag("state", disabled="true")) if first_track.is_closed else "",
            topology,
            tag("ocsElements", tag("things", *self.contents[file_track.name])),
            id=file_track.name,
            name=first_track.line,
            mainDir=DIRECTIONS.get(file_track.as_written(first_track.main_direction)),
        )
