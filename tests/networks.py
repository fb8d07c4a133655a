"""Hypothesis strategies for random networks, and for random ways of writing one as railML.

`networks` draws tracks that run from junction to junction. `railml_variants` cuts them into
elements, which it reverses, renames and shuffles. Converting a variant must give the network back,
so what is true of the result is known beforehand.

Lengths and positions are whole millimetres. A port is `(name, end)`, with the end 0 or 1. A
relation is `(port, sign, port)`, with the signs of `tests/tracks.py`.
"""

from dataclasses import dataclass
from itertools import combinations, pairwise

from hypothesis import strategies as st

from tests.tracks import composite, element, mileage, piece, railml, relation, signal, stretch

FLIP = {"normal": "reverse", "reverse": "normal", "left": "right", "right": "left"}
"""Each direction and side as it is seen the other way round."""

WAYS = {"=": (True, True), ">": (True, False), "<": (False, True), "|": (False, False)}
"""For each sign of a relation but `?`: whether trains can pass from A to B, and from B to A."""

# What stands several times in these is drawn more often.
_JUNCTION_SIZES = [3, 3, 1, 2, 4]
_ANY_SIGN = "===><||?"
_SIGNS_THAT_KEEP_A_JOINT = "><|?"

_MAX_CUTS = 3


@dataclass
class RandomNetwork:
    """Tracks from junction to junction, so that nothing in it can be joined."""

    lengths: dict
    """By the name of the track."""
    relations: list
    signals: list
    """Each is (track, position, direction, side)."""
    path: list
    """The pieces of one linear location, each as (track, begin, end)."""

    def passages(self):
        """Return for each (port left, port entered) whether it is open, where that is known."""
        passages = {}
        for a, sign, b in self.relations:
            if sign in WAYS:
                passages[a, b], passages[b, a] = WAYS[sign]
        return passages

    def is_ring(self, track):
        """Return whether a track has a length, and meets nothing but itself, open both ways."""
        track_relations = [
            (track_a, sign, track_b)
            for (track_a, _), sign, (track_b, _) in self.relations
            if track in (track_a, track_b)
        ]
        return self.lengths[track] > 0 and track_relations == [(track, "=", track)]


@st.composite
def networks(draw, most=6, lengths=None):
    """Draw a `RandomNetwork` of at most `most` tracks, with lengths from a strategy."""
    if lengths is None:
        lengths = st.sampled_from([0, 1000, 1000]) | st.integers(10, 9_000_000)
    track_count = draw(st.integers(1, most))
    track_lengths = {f"t{i}": draw(lengths) for i in range(track_count)}
    relations = _draw_relations(draw, track_lengths)
    signals = _draw_signals(draw, track_lengths)
    network = RandomNetwork(track_lengths, relations, signals, path=[])
    network.path = _draw_path(draw, network)
    return network


def _draw_relations(draw, track_lengths):
    """Deal the ports out to junctions, and give every two ports of a junction a relation."""
    ports = draw(st.permutations([(track, end) for track in track_lengths for end in (0, 1)]))
    relations = []
    while ports:
        size = draw(st.sampled_from(_JUNCTION_SIZES))
        junction, ports = ports[:size], ports[size:]
        for a, b in combinations(junction, 2):
            (track_a, _), (track_b, _) = a, b
            have_lengths = track_lengths[track_a] > 0 and track_lengths[track_b] > 0
            could_be_joined = len(junction) == 2 and track_a != track_b and have_lengths
            signs = _SIGNS_THAT_KEEP_A_JOINT if could_be_joined else _ANY_SIGN
            relations.append((a, draw(st.sampled_from(signs)), b))
    return relations


def _draw_signals(draw, track_lengths):
    signals = []
    for track in draw(st.lists(st.sampled_from(sorted(track_lengths)), min_size=2, max_size=4)):
        position = draw(st.integers(0, track_lengths[track]))
        direction = draw(st.sampled_from(["normal", "reverse", "both", None]))
        side = draw(st.sampled_from(["left", "right", None]))
        signals.append((track, position, direction, side))
    return signals


def _draw_path(draw, network):
    """Draw the pieces of a path that begins and ends inside a track."""
    exits = _draw_exits(draw, network)
    if not exits:
        return []
    path = []
    for track, end in exits:
        length = network.lengths[track]
        path.append((track, 0, length) if end == 1 else (track, length, 0))

    def moved_inwards(track, bound):
        inset = draw(st.integers(1, network.lengths[track] // 3))
        return inset if bound == 0 else bound - inset

    track, begin, end = path[0]
    path[0] = track, moved_inwards(track, begin), end
    track, begin, end = path[-1]
    path[-1] = track, begin, moved_inwards(track, end)
    return path


def _draw_exits(draw, network):
    """Draw the ports by which a train leaves track after track, over no junction twice."""
    usable = [
        track for track, length in network.lengths.items() if length and not network.is_ring(track)
    ]
    if not usable:
        return []
    exits = [(draw(st.sampled_from(usable)), draw(st.integers(0, 1)))]
    passed_ports = set()
    while exits[-1] not in passed_ports and draw(st.integers(0, 4)) != 0:
        for a, _, b in network.relations:
            if exits[-1] in (a, b):
                passed_ports |= {a, b}
        unused_tracks = set(usable) - {track for track, _ in exits}
        next_exits = [
            (track, 1 - end)
            for (leave, (track, end)), is_open in network.passages().items()
            if leave == exits[-1] and is_open and track in unused_tracks
        ]
        if not next_exits:
            break
        exits.append(draw(st.sampled_from(next_exits)))
    return exits


@dataclass
class TrackCut:
    """The stretch of a track from `begin` to `end`, as an element of the file."""

    name: str
    track: str
    begin: int
    end: int

    @property
    def length(self):
        return abs(self.end - self.begin)

    @property
    def is_reversed(self):
        return self.end < self.begin

    def covers(self, track, at):
        """Return whether a position on a track lies on this element."""
        low, high = sorted((self.begin, self.end))
        return track == self.track and low <= at <= high

    def metres(self, at):
        """Return a position on the track as metres along this element."""
        return abs(at - self.begin) / 1000

    def seen(self, word):
        """Return a direction or side of the track as it is seen along this element."""
        return FLIP.get(word, word) if self.is_reversed else word


@dataclass
class RailmlVariant:
    """One way of writing a network as a railML file."""

    network: RandomNetwork
    parts: list
    """The elements that the tracks were cut into."""
    relations: list
    """Between the ports of those elements."""
    xml: str
    groups: dict
    """The members of each composite."""


@st.composite
def railml_variants(draw, network=None, *, grouped=False):
    """Cut, reverse, rename and shuffle a network; with `grouped`, put it into nested composites.

    The signals are named `s0`, `s1` and so on, and the object on the network's path is `path`.
    """
    network = network or draw(networks())
    parts, relations = _draw_parts(draw, network)

    objects = [_signal_xml(f"s{i}", parts, *spot) for i, spot in enumerate(network.signals)]
    pieces = []
    for track, begin, end in network.path:
        pieces += _pieces_xml(parts, track, begin, end)
    if pieces:
        objects.append(stretch("path", *draw(st.permutations(pieces))))

    groups = _draw_groups(draw, [part.name for part in parts]) if grouped else {}
    elements = [element(part.name, part.length / 1000, (0,), (1,)) for part in parts]
    elements += [composite(name, " ".join(members)) for name, members in groups.items()]
    relations_xml = [
        relation(*a, sign, *b, name=f"r{i}") for i, (a, sign, b) in enumerate(relations)
    ]
    xml = railml(draw(st.permutations(elements)), draw(st.permutations(relations_xml)), *objects)
    return RailmlVariant(network, parts, relations, xml, groups)


def _draw_parts(draw, network):
    """Cut each track into elements. Return them, and the relations between their ports."""
    name_count = (_MAX_CUTS + 1) * len(network.lengths)
    names = iter(draw(st.permutations([f"e{i}" for i in range(name_count)])))
    parts = []
    relations = []
    element_ports = {}  # For each port of a track: the port of the element that lies there.
    for track, length in network.lengths.items():
        low_ports, high_ports = [], []
        for low, high in pairwise([0, *_draw_cuts(draw, length), length]):
            name = next(names)
            is_reversed = draw(st.booleans()) and length > 0
            parts.append(
                TrackCut(name, track, high, low)
                if is_reversed
                else TrackCut(name, track, low, high)
            )
            low_end, high_end = (1, 0) if is_reversed else (0, 1)
            low_ports.append((name, low_end))
            high_ports.append((name, high_end))
        element_ports[track, 0], element_ports[track, 1] = low_ports[0], high_ports[-1]
        relations += [(a, "=", b) for a, b in zip(high_ports[:-1], low_ports[1:], strict=True)]
    relations += [(element_ports[a], sign, element_ports[b]) for a, sign, b in network.relations]
    return parts, relations


def _draw_cuts(draw, length):
    """Draw where a track is cut. Cuts lie at even millimetres, so no element is below 2 mm."""
    if length == 0:
        return []
    halves = draw(st.sets(st.integers(1, length // 2 - 1), max_size=_MAX_CUTS))
    return sorted(2 * half for half in halves)


def _signal_xml(name, parts, track, at, direction, side):
    """Return a signal on the first element that covers its place. With a side, it is 2 m aside."""
    part = next(part for part in parts if part.covers(track, at))
    beside = [mileage(0, lateralSide=part.seen(side), lateralDistance=2)] if side else []
    return signal(name, part.name, *beside, direction=part.seen(direction), pos=part.metres(at))


def _pieces_xml(parts, track, begin, end):
    """Yield a piece for each element that a stretch of a track runs over."""
    for part in parts:
        low = max(min(part.begin, part.end), min(begin, end))
        high = min(max(part.begin, part.end), max(begin, end))
        if part.track == track and low < high:
            piece_begin, piece_end = (low, high) if begin < end else (high, low)
            yield piece(part.name, part.metres(piece_begin), part.metres(piece_end))


def _draw_groups(draw, members):
    """Put elements into meso composites, and those into macro ones. Some are left in none."""
    groups = {}
    for level in ("meso", "macro"):
        level_groups = {}
        for member in members:
            number = draw(st.integers(0, 3))
            if number != 0:
                level_groups.setdefault(f"{level}{number}", []).append(member)
        groups |= level_groups
        members = list(level_groups)
    return groups
