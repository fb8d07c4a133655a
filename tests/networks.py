"""Random networks, and random ways of cutting one up. What is true of them is known beforehand."""

from dataclasses import dataclass
from itertools import combinations, pairwise

from hypothesis import strategies as st

from tests.tracks import composite, element, mileage, piece, railml, relation, signal, stretch

FLIP = {"normal": "reverse", "reverse": "normal", "left": "right", "right": "left"}
WAYS = {"=": (True, True), ">": (True, False), "<": (False, True), "|": (False, False)}


@dataclass
class Network:
    """Tracks from junction to junction: nothing in it can be joined. Lengths are millimetres."""

    lengths: dict
    relations: list
    """(port, sign, port), a port being (track, end)."""
    signals: list
    """(track, millimetres, direction, side)"""
    path: list
    """(track, begin, end) of one linear location."""

    def passages(self):
        return {
            way: is_open
            for a, sign, b in self.relations
            if sign in WAYS
            for way, is_open in zip(((a, b), (b, a)), WAYS[sign], strict=True)
        }

    def is_ring(self, track):
        own = [r for r in self.relations if track in (r[0][0], r[2][0])]
        return self.lengths[track] > 0 and [(a[0], s, b[0]) for a, s, b in own] == [
            (track, "=", track)
        ]


@st.composite
def networks(draw, most=6, lengths=None):
    if lengths is None:
        lengths = st.sampled_from([0, 1000, 1000]) | st.integers(10, 9_000_000)
    tracks = {f"t{i}": draw(lengths) for i in range(draw(st.integers(1, most)))}
    ports = draw(st.permutations([(track, end) for track in tracks for end in (0, 1)]))
    relations = []
    while ports:
        size = draw(st.sampled_from([3, 3, 1, 2, 4]))
        junction, ports = ports[:size], ports[size:]
        for a, b in combinations(junction, 2):
            joinable = len(junction) == 2 and a[0] != b[0] and tracks[a[0]] and tracks[b[0]]
            relations.append((a, draw(st.sampled_from("><|?" if joinable else "===><||?")), b))
    signals = [
        (
            track,
            draw(st.integers(0, tracks[track])),
            draw(st.sampled_from(["normal", "reverse", "both", None])),
            draw(st.sampled_from(["left", "right", None])),
        )
        for track in draw(st.lists(st.sampled_from(sorted(tracks)), min_size=2, max_size=4))
    ]
    network = Network(tracks, relations, signals, [])
    network.path = _walk(draw, network)
    return network


def _walk(draw, network):
    """Run from inside one track to inside another, over no junction twice."""
    usable = [t for t, length in network.lengths.items() if length and not network.is_ring(t)]
    if not usable:
        return []
    exits, passed = [(draw(st.sampled_from(usable)), draw(st.integers(0, 1)))], set()
    while exits[-1] not in passed and draw(st.integers(0, 4)):
        passed |= {p for r in network.relations if exits[-1] in r for p in r[::2]}
        onward = [
            (b[0], 1 - b[1])
            for (a, b), is_open in network.passages().items()
            if a == exits[-1] and is_open and b[0] in usable and b[0] not in dict(exits)
        ]
        if not onward:
            break
        exits.append(draw(st.sampled_from(onward)))
    path = [[t, network.lengths[t] * (1 - end), network.lengths[t] * end] for t, end in exits]
    for (track, *bounds), index, row in ((path[0], 0, path[0]), (path[-1], 1, path[-1])):
        inset = draw(st.integers(1, network.lengths[track] // 3))
        row[1 + index] = abs(bounds[index] - inset)
    return [tuple(row) for row in path]


@dataclass
class Part:
    """A stretch of a track, from `begin` to `end`, as an element of the file."""

    name: str
    track: str
    begin: int
    end: int

    def metres(self, at):
        return abs(at - self.begin) / 1000

    def seen(self, word):
        return FLIP.get(word, word) if self.end < self.begin else word


@dataclass
class Description:
    network: Network
    parts: list
    relations: list
    xml: str
    groups: dict


@st.composite
def descriptions(draw, network=None, *, grouped=False):
    """Cut, reverse, rename and shuffle a network; with `grouped`, put it into nested composites."""
    network = network or draw(networks())
    names = iter(draw(st.permutations([f"e{i}" for i in range(4 * len(network.lengths))])))
    parts, ends, relations = [], {}, []
    for track, length in network.lengths.items():
        cuts = draw(st.sets(st.integers(1, length // 2 - 1), max_size=3)) if length else ()
        row = []
        for bounds in pairwise([0, *sorted(2 * cut for cut in cuts), length]):
            back = draw(st.booleans()) and length > 0
            parts.append(Part(next(names), track, *(bounds[::-1] if back else bounds)))
            row.append(((parts[-1].name, int(back)), (parts[-1].name, int(not back))))
        ends[track, 0], ends[track, 1] = row[0][0], row[-1][1]
        relations += [(before[1], "=", after[0]) for before, after in pairwise(row)]
    relations += [(ends[a], sign, ends[b]) for a, sign, b in network.relations]
    objects = [_signal(f"s{i}", parts, *spot) for i, spot in enumerate(network.signals)]
    if pieces := [found for row in network.path for found in _pieces(parts, *row)]:
        objects.append(stretch("path", *draw(st.permutations(pieces))))
    groups = _groups(draw, [part.name for part in parts]) if grouped else {}
    elements = [element(p.name, abs(p.end - p.begin) / 1000, (0,), (1,)) for p in parts]
    elements += [composite(name, " ".join(members)) for name, members in groups.items()]
    lines = [relation(*a, sign, *b, name=f"r{i}") for i, (a, sign, b) in enumerate(relations)]
    xml = railml(draw(st.permutations(elements)), draw(st.permutations(lines)), *objects)
    return Description(network, parts, relations, xml, groups)


def _signal(name, parts, track, at, direction, side):
    part = next(
        p for p in parts if p.track == track and min(p.begin, p.end) <= at <= max(p.begin, p.end)
    )
    beside = [mileage(0, lateralSide=part.seen(side), lateralDistance=2)] if side else []
    return signal(name, part.name, *beside, direction=part.seen(direction), pos=part.metres(at))


def _pieces(parts, track, begin, end):
    for part in parts:
        low = max(min(part.begin, part.end), min(begin, end))
        high = min(max(part.begin, part.end), max(begin, end))
        if part.track == track and low < high:
            yield piece(part.name, *map(part.metres, (low, high) if begin < end else (high, low)))


def _groups(draw, members):
    groups = {}
    for level in ("meso", "macro"):
        made = {}
        for member in members:
            if number := draw(st.integers(0, 3)):
                made.setdefault(f"{level}{number}", []).append(member)
        groups |= made
        members = list(made)
    return groups
