"""A railway as it lies on the ground, before anyone writes it down.

Tracks run from junction to junction, and all of them from west to east. So `normal` means
eastwards, and `left` means north. Places are whole metres from the west end of a track.
"""

from dataclasses import dataclass, field

METRES_PER_DEGREE_EAST, METRES_PER_DEGREE_NORTH = 63_994, 111_323  # At 55 degrees north.
INNER_STOP = "inner_stop"
"""The id of the one buffer stop that is not at the end of a track."""
OPPOSITE = {"normal": "reverse", "reverse": "normal", "left": "right", "right": "left"}


def opposite(word):
    return OPPOSITE.get(word, word)


@dataclass
class GroundJump:
    """A jump of the mileage, stated by a mileageChange or else only by the measures."""

    at: int
    by: int
    is_mileage_change: bool


@dataclass
class GroundTrack:
    """A track from one junction or end to the next."""

    name: str
    line: str
    """Tracks of one line continue each other straight through their junctions."""
    length: int
    west: int
    east: int
    """Where its ends are, in metres east of the origin."""
    north: tuple
    """How far north it lies at its west end, in between, and at its east end."""
    west_mileage: int
    mileage_step: int
    """1 if the mileage rises eastwards, and -1 if it falls."""
    posts: list
    """The places between its ends that have coordinates. A file may cut it at any of them."""
    joints: set = field(default_factory=set)
    """The posts at which every file cuts it."""
    jump: GroundJump | None = None
    has_second_mileage: bool = False
    is_measured: bool = True
    """If not, it has no length, no mileage and no coordinates."""
    main_direction: str | None = None
    is_closed: bool = False

    def eastwards(self, at):
        """Return how far a place is east of the west end. A detour makes that less than `at`."""
        return at * (self.east - self.west) / self.length

    def mileage(self, at, *, after_jump=False):
        """At the jump itself, this is the measure on its west side unless `after_jump`."""
        run = self.eastwards(at)
        if self.jump and (at > self.jump.at or (at == self.jump.at and after_jump)):
            run += self.jump.by
        return round(self.west_mileage + self.mileage_step * run, 6)

    def second_mileage(self, at):
        return round(70_000 - self.west - self.eastwards(at), 6)

    def jumps_at(self, at):
        return self.jump is not None and self.jump.at == at

    def lonlat(self, at):
        at_west, between, at_east = self.north
        north = {0: at_west, self.length: at_east}.get(at, between)
        longitude = 10 + (self.west + self.eastwards(at)) / METRES_PER_DEGREE_EAST
        return round(longitude, 9), round(55 + north / METRES_PER_DEGREE_NORTH, 9)

    def whole(self):
        return GroundStretch(self, 0, self.length)


@dataclass
class GroundStretch:
    """A stretch of one track. It runs westwards if it ends before it begins."""

    track: GroundTrack
    begin: int
    end: int

    @property
    def low(self):
        return min(self.begin, self.end)

    @property
    def high(self):
        return max(self.begin, self.end)

    def turned(self):
        return GroundStretch(self.track, self.end, self.begin)

    def surrounds(self, track, at):
        return track is self.track and self.low < at < self.high


@dataclass
class GroundSpot:
    """Where a signal or the like stands."""

    track: GroundTrack
    at: int
    direction: str | None = None
    side: str | None = None


@dataclass
class GroundJunction:
    """Where tracks meet. On each side, the first track is that of the main line."""

    name: str
    kind: str
    """`turnout`, `crossing`, `single slip`, `double slip` or `joint`."""
    west: list
    east: list
    passage: str = "="
    """For a joint, a sign of `tests.tracks`: `>` lets trains pass eastwards only."""
    straight: GroundTrack | None = None
    """For a turnout, the leg that does not diverge, if that is stated."""


@dataclass
class GroundComposite:
    """An element of the meso or the macro level."""

    name: str
    level: str
    members: list
    """Stretches at the meso level, and the names of meso composites at the macro level."""
    is_ordered: bool = False


@dataclass
class GroundObject:
    """Any object on the tracks. Its kind and its values have the names of railML 3."""

    name: str
    kind: str
    values: dict = field(default_factory=dict)
    spots: list = field(default_factory=list)
    path: list = field(default_factory=list)
    area: list = field(default_factory=list)
    has_bounds: bool = True
    is_numbered: bool = False
    direction: str | None = None
    side: str | None = None
    main_direction: str | None = None
    composite: str | None = None
    """The composite that it lies on, in place of tracks."""
    profile: str | None = None
    """For a speed section, the speed profile that it is for."""
    labels: list = field(default_factory=list)
    """Pairs of language and name."""
    designators: list = field(default_factory=list)
    """Pairs of register and entry."""
    signals: list = field(default_factory=list)
    """For a station, the names of the signals that it owns."""


@dataclass
class GroundRailway:
    """Tracks, and all that lies on them."""

    version: int
    """2 or 3. It holds only what that version of railML can say."""
    tracks: list = field(default_factory=list)
    junctions: list = field(default_factory=list)
    loops: list = field(default_factory=list)
    """The two tracks of each passing loop."""
    composites: list = field(default_factory=list)
    objects: list = field(default_factory=list)

    def lines(self):
        """Return the tracks of each line, from west to east."""
        lines = {}
        for track in self.tracks:
            lines.setdefault(track.line, []).append(track)
        return lines

    def of_kind(self, kind):
        return [ground_object for ground_object in self.objects if ground_object.kind == kind]
