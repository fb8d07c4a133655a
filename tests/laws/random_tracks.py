"""Draws the tracks of a railway by chance.

A main line runs from west to east. Along it come, in any order, two passing loops, a siding and
a crossing or slip. For railML 3 there are also a one-way joint, a closed joint and a track of
unknown length, which railML 2 cannot state.

The two tracks of a loop are mostly of one length, so routes tie. Left and right are always
known, so the facts can break each tie.
"""

from tests.laws.ground import GroundJump, GroundJunction, GroundRailway, GroundTrack

SPACING = 5  # Metres between parallel tracks.
LEG = 50  # Metres from a junction to the first post, where a branch has reached its spacing.


def draw_tracks(chance, version):
    builder = TrackBuilder(chance, GroundRailway(version))
    steps = [builder.add_loop, builder.add_loop, builder.add_siding, builder.add_crossing]
    if version == 3:
        steps.append(builder.add_one_way_joint)
    chance.shuffle(steps)
    track = builder.open_line()
    for step in steps:
        track = step(track)
    if version == 3:
        builder.add_far_end(track)
    return builder.railway


class TrackBuilder:
    """Each `add_` method takes the last track of the main line, and returns the new last one."""

    def __init__(self, chance, railway):
        self.chance, self.railway = chance, railway
        self.mileage_step = chance.choice([1, -1])
        self.east, self.mileage = 0, 20_000  # Where the main line has come to.

    def track(self, west, east, north, *, line=None, detour=0):
        name = f"t{len(self.railway.tracks)}"
        length = east - west + detour
        posts = [LEG, *sorted(self.chance.sample(range(LEG + 10, length - LEG - 5, 10), 2))]
        posts.append(length - LEG)
        if self.chance.random() < 0.3 and length % 2 == 0:
            posts = [LEG, length // 2, length - LEG]  # Two halves leave open which way it runs.
        mileage = self.mileage + self.mileage_step * (west - self.east)
        line = line or f"line_{name}"
        track = GroundTrack(
            name, line, length, west, east, north, mileage, self.mileage_step, posts
        )
        track.has_second_mileage = self.railway.version == 3 and self.chance.random() < 0.4
        self.railway.tracks.append(track)
        return track

    def main_track(self, length):
        track = self.track(self.east, self.east + length, (0, 0, 0), line="main")
        self.east += length
        self.mileage += self.mileage_step * length
        return track

    def open_line(self):
        track = self.main_track(self.chance.randrange(450, 900))
        if self.chance.random() < 0.5:
            by = self.chance.choice([-30, 70, 200])
            track.jump = GroundJump(
                track.posts[1], by, is_mileage_change=self.chance.random() < 0.5
            )
            self.mileage += self.mileage_step * by
        return track

    def stub(self, towards, north):
        length = self.chance.choice([180, 200, 217])
        if towards == "east":
            return self.track(self.east, self.east + length, (0, north, north))
        return self.track(self.east - length, self.east, (north, north, 0))

    def junction(self, kind, west, east, **more):
        name = f"j{len(self.railway.junctions)}"
        self.railway.junctions.append(GroundJunction(name, kind, west, east, **more))

    def turnout(self, west, east):
        through, branch = max(west, east, key=len)
        straight = through
        if self.railway.version == 3:
            straight = self.chance.choice([through, through, branch, None, None])
        self.junction("turnout", west, east, straight=straight)

    def either_side(self):
        return self.chance.choice([SPACING, -SPACING])

    def add_loop(self, before):
        length = self.chance.randrange(300, 500, 2)
        detour = self.chance.choice([0, 0, 0, 1])
        side = self.track(self.east, self.east + length, (0, self.either_side(), 0), detour=detour)
        through = self.main_track(length)
        side.main_direction = self.chance.choice(["normal", "reverse", None])
        side.is_closed = self.chance.random() < 0.15
        if self.railway.version == 3:
            through.main_direction = self.chance.choice(["normal", "reverse", None, None])
        after = self.open_line()
        self.turnout([before], [through, side])
        self.turnout([through, side], [after])
        self.railway.loops.append((through, side))
        return after

    def add_siding(self, before):
        towards = self.chance.choice(["east", "west"])
        siding = self.stub(towards, self.either_side())
        siding.is_closed = self.chance.random() < 0.5
        after = self.open_line()
        if towards == "east":
            self.turnout([before], [after, siding])
        else:
            self.turnout([before, siding], [after])
        return after

    def add_crossing(self, before):
        north = self.either_side()
        west, east = self.stub("west", north), self.stub("east", -north)
        after = self.open_line()
        kind = self.chance.choice(["crossing", "single slip", "double slip"])
        self.junction(kind, [before, west], [after, east])
        return after

    def add_one_way_joint(self, before):
        after = self.open_line()
        self.junction("joint", [before], [after], passage=self.chance.choice("><"))
        return after

    def add_far_end(self, before):
        """Add a track of unknown length, and one behind a joint that is closed or unknown."""
        unmeasured = self.main_track(200)
        unmeasured.is_measured, unmeasured.posts = False, []
        self.junction("joint", [before], [unmeasured])
        beyond = self.main_track(200)
        self.junction("joint", [unmeasured], [beyond], passage=self.chance.choice("||?="))
