"""Draws a whole railway from a seed: its tracks first, and then what lies on them.

Objects like to stand where it is hard: at the ends of tracks, and at the posts where a file may
cut them. The railML 2 writer adds speeds, gradients and curves itself, as change points.
"""

from random import Random

from tests.laws.ground import INNER_STOP, GroundComposite, GroundObject, GroundSpot, GroundStretch
from tests.laws.random_tracks import draw_tracks


def draw_railway(seed, version):
    chance = Random(f"railway {seed} in railML {version}")
    railway = draw_tracks(chance, version)
    steps = [add_signals, add_buffer_stops, add_platform_edges, add_stations]
    if version == 3:
        steps += [add_levels, add_yards, add_sections, add_directed_sections, add_named_tracks]
        steps += [add_speed_profiles]
    steps += [add_inner_buffer_stop]
    for step in steps:
        step(railway, chance)
    return railway


def measured_tracks(railway):
    return [track for track in railway.tracks if track.is_measured]


def any_place(track, chance):
    return chance.choice([0, track.length, *track.posts, *chance.sample(range(track.length), 3)])


def any_stretch(track, chance):
    places = {0, track.length, *track.posts, *chance.sample(range(track.length), 2)}
    return GroundStretch(track, *chance.sample(sorted(places), 2))


def add_signals(railway, chance):
    for number in range(14):
        track = chance.choice(measured_tracks(railway))
        direction = chance.choice(["normal", "reverse", "normal", "reverse", "both", None])
        side = chance.choice(["left", "right", None])
        signal = GroundObject(f"signal{number}", "signalIS")
        signal.spots = [GroundSpot(track, any_place(track, chance), direction, side)]
        signal.labels = [("en", f"S{number}")]
        if number % 4 == 0:
            signal.labels += [("en", f"Old {number}"), ("de", f"Signal {number}")]
            signal.designators = [("_assets", f"Z{number}"), ("_plans", f"A{number}")]
        railway.objects.append(signal)


def add_buffer_stops(railway, _chance):
    for track in measured_tracks(railway):
        if not any(track in junction.east for junction in railway.junctions):
            spot = GroundSpot(track, 0)
            railway.objects.append(
                GroundObject(f"{track.name}_west_stop", "bufferStop", spots=[spot])
            )
        if not any(track in junction.west for junction in railway.junctions):
            spot = GroundSpot(track, track.length)
            railway.objects.append(
                GroundObject(f"{track.name}_east_stop", "bufferStop", spots=[spot])
            )


def add_platform_edges(railway, chance):
    for loop in railway.loops:
        track = chance.choice(loop)
        edge = GroundObject(
            f"{track.name}_edge", "platformEdge", side=chance.choice(["left", "right"])
        )
        edge.path = [GroundStretch(track, 20, track.posts[1] + 7)]
        edge.labels = [("en", f"Platform at {track.name}")]
        railway.objects.append(edge)


def add_stations(railway, chance):
    """Each loop is a station, with a spot on each track. The spots differ in mileage."""
    for number, loop in enumerate(railway.loops):
        station = GroundObject(f"station{number}", "operationalPoint")
        places = chance.sample(range(100, 250, 10), 2)
        station.spots = [GroundSpot(track, at) for track, at in zip(loop, places, strict=True)]
        station.area = [track.whole() for track in loop]
        station.has_bounds = chance.random() < 0.5
        station.labels = [("de", f"Bahnhof {number}"), ("da", f"Station {number}")]
        station.designators = [("_codes", f"ST{number}"), ("_numbers", f"N{number}")]
        station.signals = [signal.name for signal in railway.of_kind("signalIS")[number::6]]
        railway.objects.append(station)


def add_levels(railway, chance):
    """The first station is a composite that reaches into the track before it."""
    loop = railway.loops[0]
    approach = next(junction.west[0] for junction in railway.junctions if loop[0] in junction.east)
    border = approach.posts[-1]
    # With one part only, an ordered composite would have no direction but that of the part.
    approach.joints |= {approach.posts[0], border}
    inside = [GroundStretch(approach, border, approach.length), *(track.whole() for track in loop)]
    meso = [
        GroundComposite("meso_station", "Meso", inside),
        GroundComposite(
            "meso_approach", "Meso", [GroundStretch(approach, border, 0)], is_ordered=True
        ),
    ]
    for track in railway.tracks:
        if track is not approach and track not in loop:
            is_ordered = track.is_measured and chance.random() < 0.5
            meso.append(GroundComposite(f"meso_{track.name}", "Meso", [track.whole()], is_ordered))
    names = [composite.name for composite in meso]
    macro = [
        GroundComposite("macro_a", "Macro", names[:2]),
        GroundComposite("macro_b", "Macro", names[2:]),
    ]
    railway.composites = meso + macro
    if chance.random() < 0.5:
        station = railway.of_kind("operationalPoint")[0]
        station.area, station.composite = [], "meso_station"
    railway.objects.append(GroundObject("approach", "line", composite="meso_approach"))
    railway.objects.append(
        GroundObject("detector", "trainDetectionElement", composite="meso_approach")
    )


def add_yards(railway, chance):
    """Add a yard within a station, and two areas without spots and without bounds."""
    _, side = chance.choice(railway.loops)
    yard = GroundObject(
        "yard", "operationalPoint", area=[GroundStretch(side, 10, side.length - 30)]
    )
    railway.objects.append(yard)
    for name, count in (("small_area", 1), ("large_area", 3)):
        area = [track.whole() for track in chance.sample(measured_tracks(railway), count)]
        railway.objects.append(GroundObject(name, "restrictionArea", area=area, has_bounds=False))


def any_path(railway, chance):
    """Return a path along the main line, over a junction or two, in either direction."""
    main = railway.lines()["main"][:-2]
    first = chance.randrange(len(main) - 1)
    path = [track.whole() for track in main[first : first + chance.choice([2, 3])]]
    path[0].begin = chance.choice([0, 33, *path[0].track.posts])
    path[-1].end = chance.choice([path[-1].end, 77, *path[-1].track.posts])
    if chance.random() < 0.5:
        return [stretch.turned() for stretch in reversed(path)]
    return path


def add_sections(railway, chance):
    for number in range(2):
        kinds = {
            "speedSection": {"maxSpeed": 100 + 20 * number},
            "gradientCurve": {"curveType": "straight", "gradient": 2.5 - 9 * number},
            "horizontalCurve": {"curveType": "arc", "radius": 800 - 2000 * number},
            "electrificationSection": {"contactLineType": ["overhead", "thirdRail"][number]},
        }
        for kind, values in kinds.items():
            section = GroundObject(f"{kind}{number}", kind, values, path=any_path(railway, chance))
            section.is_numbered = chance.random() < 0.6
            section.direction = chance.choice(["both", None])
            railway.objects.append(section)
    # A reference that leads nowhere.
    railway.of_kind("speedSection")[0].values["belongsToParent"] = "nowhere"


def add_directed_sections(railway, chance):
    for number, track in enumerate(chance.sample(measured_tracks(railway), 3)):
        section = GroundObject(f"limit{number}", "speedSection", {"maxSpeed": 40 + 10 * number})
        section.path = [any_stretch(track, chance)]
        section.direction = chance.choice(["normal", "reverse"])
        section.is_numbered = True
        railway.objects.append(section)


def add_named_tracks(railway, chance):
    for track in railway.tracks:
        if track.main_direction or track.is_closed:
            named = GroundObject(
                f"{track.name}_track", "track", {"type": "mainTrack"}, is_numbered=True
            )
            named.path, named.main_direction = [track.whole()], track.main_direction
            railway.objects.append(named)
    track = chance.choice([track for track in measured_tracks(railway) if not track.main_direction])
    short = GroundObject("short_track", "track", {"type": "mainTrack"}, is_numbered=True)
    short.path = [GroundStretch(track, 0, track.posts[1])]
    short.main_direction = chance.choice(["normal", "reverse"])
    railway.objects.append(short)


def add_speed_profiles(railway, chance):
    """Give one train a higher limit than the basic one, on a part of the main line."""
    for name, speed, is_basic in (("basic", 90, "true"), ("tilting", 110, "false")):
        values = {"influence": "increasing", "isBasicSpeedProfile": is_basic}
        railway.objects.append(GroundObject(name, "speedProfile", values))
        section = GroundObject(f"{name}_limit", "speedSection", {"maxSpeed": speed}, profile=name)
        section.path, section.direction = any_path(railway, chance), "both"
        railway.objects.append(section)


def add_inner_buffer_stop(railway, chance):
    """Block the side track of a loop, at a place where a file may cut it."""
    _, side = chance.choice(railway.loops)
    if side.is_measured and not side.jumps_at(side.posts[-1]):
        spot = GroundSpot(side, side.posts[-1])
        railway.objects.append(GroundObject(INNER_STOP, "bufferStop", spots=[spot]))
