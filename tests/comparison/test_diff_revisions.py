"""`diff` needs no more changes for a revision than were made, where the tracks look much alike.

The railways are drawn by chance from a few lengths, and have no mileage and no coordinates. Each
state is written with other ids, and with other elements reversed.
"""

import copy
from dataclasses import dataclass, field
from random import Random

import pytest

from tests.comparison.states import named_signal, sentences, turnout
from tests.laws.ground import opposite
from tests.laws.order_and_ids import Renaming
from tests.tracks import element, railml, relation, signal

LENGTHS = [200, 300, 300, 500]


@dataclass
class PlainSignal:
    track: str
    pos: int
    direction: str
    label: str | None


@dataclass
class PlainRailway:
    has_switches: bool
    """Whether its turnouts are objects too, which tell left from right."""
    lengths: dict = field(default_factory=dict)
    turnouts: list = field(default_factory=list)
    """For each: its toe, its left leg and its right leg, as a track and an end."""
    signals: list = field(default_factory=list)

    def track(self, length):
        name = f"t{len(self.lengths)}"
        self.lengths[name] = length
        return name

    def cut(self, track, pos):
        """Cut a track in two for a new turnout, and return the second half."""
        rest = self.track(self.lengths[track] - pos)
        self.lengths[track] = pos
        for ends in self.turnouts:
            ends[:] = [(rest, 1) if end == (track, 1) else end for end in ends]
        for behind in self.signals:
            if behind.track == track and behind.pos > pos:
                behind.track, behind.pos = rest, behind.pos - pos
        return rest

    def long_tracks(self):
        return [name for name, length in self.lengths.items() if length >= min(LENGTHS)]


def draw_single_line(railway, chance):
    before = railway.track(chance.choice(LENGTHS))
    for _ in range(chance.randint(1, 5)):
        after, length = railway.track(chance.choice(LENGTHS)), chance.choice(LENGTHS)
        if chance.random() < 0.6:
            north, south = railway.track(length), railway.track(length)
            railway.turnouts.append([(before, 1), (north, 0), (south, 0)])
            railway.turnouts.append([(after, 0), (south, 1), (north, 1)])
        else:
            railway.turnouts.append([(before, 1), (after, 0), (railway.track(200), 0)])
        before = after


def draw_double_line(railway, chance):
    before = [railway.track(300), railway.track(300)]
    for _ in range(chance.randint(1, 4)):
        length, crossover = chance.choice(LENGTHS), railway.track(60)
        after = [railway.track(length), railway.track(length)]
        a, b = chance.sample([0, 1], 2)
        railway.turnouts.append([(before[a], 1), (after[a], 0), (crossover, 0)])
        railway.turnouts.append([(after[b], 0), (crossover, 1), (before[b], 1)])
        before = after


def draw(chance):
    railway = PlainRailway(has_switches=chance.random() < 0.6)
    chance.choice([draw_single_line, draw_double_line])(railway, chance)
    has_labels = chance.random() < 0.5
    for number in range(chance.randint(1, 2 * len(railway.lengths))):
        track, length = chance.choice(list(railway.lengths.items()))
        pos = chance.choice([10, 50, length - 50, length - 10])
        direction = chance.choice(["normal", "reverse"])
        label = f"S{number}" if has_labels else None
        railway.signals.append(PlainSignal(track, pos, direction, label))
    return railway


# Each of these revises a railway, and returns how many changes that is.


def move_a_signal(railway, chance):
    chance.choice(railway.signals).pos += 7
    return 1


def lengthen_a_track(railway, chance):
    railway.lengths[chance.choice(list(railway.lengths))] += 13
    return 1


def add_a_siding(railway, chance):
    track = chance.choice(railway.long_tracks())
    rest = railway.cut(track, 93)
    railway.turnouts.append([(track, 1), (rest, 0), (railway.track(200), 0)])
    return 2 if railway.has_switches else 1


def add_a_crossover(railway, chance):
    a, b = chance.sample(railway.long_tracks(), 2)
    rest_of_a, rest_of_b, crossover = railway.cut(a, 93), railway.cut(b, 111), railway.track(60)
    railway.turnouts.append([(a, 1), (rest_of_a, 0), (crossover, 0)])
    railway.turnouts.append([(rest_of_b, 0), (b, 1), (crossover, 1)])
    return 3 if railway.has_switches else 1


def written(railway, chance):
    reversed_tracks = {name for name in railway.lengths if chance.random() < 0.5}

    def port(track, end):
        return track, 1 - end if track in reversed_tracks else end

    relations, objects = [], []
    for number, ends in enumerate(railway.turnouts):
        toe, left, right = (port(*end) for end in ends)
        relations.append(relation(*toe, "=", *left, name=f"left{number}"))
        relations.append(relation(*toe, "=", *right, name=f"right{number}"))
        relations.append(relation(*left, "|", *right, name=f"heel{number}"))
        if railway.has_switches:
            track, end = toe
            pos = end * railway.lengths[track]
            objects.append(turnout(f"w{number}", track, pos, f"left{number}", f"right{number}"))
    for number, plain in enumerate(railway.signals):
        place = {"pos": plain.pos, "direction": plain.direction}
        if plain.track in reversed_tracks:
            pos = railway.lengths[plain.track] - plain.pos
            place = {"pos": pos, "direction": opposite(plain.direction)}
        if plain.label:
            objects.append(named_signal(f"s{number}", plain.label, plain.track, **place))
        else:
            objects.append(signal(f"s{number}", plain.track, **place))
    elements = [element(name, length) for name, length in railway.lengths.items()]
    return Renaming(railml(elements, relations, *objects).encode(), chance).document


@pytest.mark.parametrize("revise", [move_a_signal, lengthen_a_track, add_a_siding, add_a_crossover])
def test_a_revision_and_its_undoing_are_no_more_changes_than_were_made(revise):
    for seed in range(30):
        chance = Random(seed)
        old = draw(chance)
        new = copy.deepcopy(old)
        made = revise(new, chance)
        states = [written(old, chance), written(new, chance)]
        chance.shuffle(states)
        found = sentences(*states)
        assert 0 < len(found) <= made, (seed, found)
