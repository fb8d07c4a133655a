"""Where a train reverses, with and without vias. The lengths are those that its front runs."""

from collections import deque
from random import Random

import pytest

from tests.tracks import TURNOUT, buffer_stop, convert, piece, railml, signals, stretch


def length(network, *places, reversals=1, train_length=0):
    start, *via, goal = places
    route = network.route(start, goal, via=via, reversals=reversals, train_length=train_length)
    return route and route.length


@pytest.mark.parametrize("neck", [100, 40])
def test_a_via_counts_while_the_train_pulls_forward(neck):
    objects = signals(s=("b", 50), t=("c", 70), v=("a", neck - 10), w=("a", neck - 30))
    network = convert(railml(f"a:{neck} b:200 c:300", TURNOUT, *objects))
    assert length(network, "s", "v", "w", "t", train_length=40) == 50 + 40 + 70


def test_a_train_pulls_forward_into_the_branch_that_has_its_via():
    relations = f"{TURNOUT} a.0=d.1 a.0=e.1 d.1|e.1"
    objects = signals(s=("b", 50), t=("c", 70), v=("d", 95), w=("e", 95))
    network = convert(railml("a:10 b:200 c:300 d:100 e:100", relations, *objects))
    for via, branch in (("v", "d"), ("w", "e")):
        route = network.route("s", "t", via=[via], reversals=1, train_length=40)
        assert route.length == 50 + 40 + 70
        assert branch in route.elements


@pytest.mark.parametrize("join", ["all", "none"])
@pytest.mark.parametrize(
    ("elements", "relations"),
    [("a:500 b:500", "a.1=b.0"), ("a:500 b:500 c:500", TURNOUT)],
    ids=["joint", "turnout"],
)
def test_a_train_reverses_at_a_via_whatever_is_under_it(elements, relations, join):
    objects = signals(s=("a", 100), t=("a", 200), under=("a", 450), v=("b", 20))
    network = convert(railml(elements, relations, *objects), join=join)
    # Its tail is then at 420 m.
    assert length(network, "s", "v", "t", train_length=100) == 420 + 220
    # It runs on until its tail has reached the goal.
    assert length(network, "s", "v", "under", train_length=100) == 450


def test_the_tail_may_be_behind_the_start_only_where_one_track_leads_there():
    objects = signals(s=("a", 90), v=("a", 70), t=("b", 100))
    plain = convert(railml("a:100 b:200", "a.1=b.0", *objects), join="none")
    assert length(plain, "s", "v", "t", train_length=50) == 20 + 80
    # It could stand on b or on c, so the train first runs its own length.
    forked = convert(railml("a:100 b:200 c:200", TURNOUT, *objects))
    assert length(forked, "s", "v", "t", train_length=50) == 50 + 10 + 100


def test_a_train_reverses_where_it_first_touches_a_stretch():
    platform = stretch("p", piece("a", 600, 400), kind="platformEdge")
    network = convert(railml("a:1000", "", platform, *signals(s=("a", 100), t=("a", 200))))
    assert length(network, "s", "p", "t", train_length=50) == 300 + 150


def test_a_train_may_stand_where_a_ring_closes():
    objects = signals(s=("a", 800), v=("a", 20), t=("a", 850))
    network = convert(railml("a:1000", "a.1=a.0", *objects))
    assert length(network, "s", "v", "t", train_length=100) == 220 + 70


def test_not_every_way_under_a_long_train_is_tried():
    """Each loop doubles the ways to the via, and no two of them are equally long."""
    elements, relations = ["w0:10"], []
    for i in range(40):
        elements += [f"p{i}:10", f"q{i}:{10 + 2.0**-i}", f"w{i + 1}:10"]
        relations += [f"w{i}.1={leg}{i}.0 {leg}{i}.1=w{i + 1}.0" for leg in "pq"]
    objects = signals(s=("w0", 0), v=("w40", 10), t=("w0", 5))
    network = convert(railml(elements, relations, *objects))
    assert length(network, "s", "v", "t", train_length=500) == 810 + 305


def step_back(step):
    name, at, sign = step
    return name, at + sign, -sign


class Yard:
    """A small network by chance, and a train that crawls over it metre by metre.

    A step is an element, the metre at which the step begins, and 1 or -1 for its direction. Places
    lie inside the elements. The start has a train's length of plain track on either side.
    """

    def __init__(self, seed):
        chance = Random(seed)
        self.train_length = chance.choice([0, 2, 5])
        self.lengths = {"s": 12} | {f"e{i}": chance.randint(2, 7) for i in range(7)}
        ports = [(name, end) for name in self.lengths for end in (0, 1)]
        chance.shuffle(ports)
        self.links = []
        for branches in (2, 2, 2, 1, 1):
            toe = ports.pop()
            self.links += [(toe, ports.pop()) for _ in range(branches)]
        inside = [
            (name, at) for name in list(self.lengths)[1:] for at in range(1, self.lengths[name])
        ]
        *self.places, self.stop = [("s", 6), *chance.sample(inside, chance.choice([2, 3, 3, 4]))]

    def document(self):
        elements = [f"{name}:{metres}" for name, metres in self.lengths.items()]
        relations = [f"{a}.{end_a}={b}.{end_b}" for (a, end_a), (b, end_b) in self.links]
        objects = signals(**{f"p{i}": place for i, place in enumerate(self.places)})
        return railml(elements, relations, *objects, buffer_stop("stop", *self.stop))

    def steps_after(self, step):
        name, at, sign = step
        at += sign
        if (name, at) == self.stop:
            return []
        if 0 < at < self.lengths[name]:
            return [(name, at, sign)]
        port = name, min(at, 1)
        entries = [b if a == port else a for a, b in self.links if port in (a, b)]
        return [(on, self.lengths[on], -1) if end else (on, 0, 1) for on, end in entries]

    def after_reversing(self, body):
        if self.train_length > 0:
            return [tuple(map(step_back, reversed(body)))]
        # A train of no length is as if it had come back over any step that lies ahead.
        name, at, sign = body[-1]
        ahead = [(name, at + sign, sign)] if (name, at + sign) == self.stop else []
        return [(step_back(step),) for step in ahead or self.steps_after(body[-1])]

    def shortest(self):
        """Search breadth first. A train is its last steps, and may reverse once, anywhere."""
        size = max(self.train_length, 1)
        waiting, seen = deque(), set()
        for sign in (1, -1):
            body = tuple(("s", 6 - sign * back, sign) for back in range(size, 0, -1))
            waiting.append((0, body, 1, False))
        while waiting:
            metres, body, leg, has_reversed = waiting.popleft()
            name, at, sign = body[-1]
            if (name, at + sign) == self.places[leg]:
                leg += 1
                if leg == len(self.places):
                    return metres
            if (body, leg, has_reversed) in seen:
                continue
            seen.add((body, leg, has_reversed))
            # Reversing at once would only move the start by the length of the train.
            if not has_reversed and metres >= self.train_length:
                for reversed_body in self.after_reversing(body):
                    waiting.appendleft((metres, reversed_body, leg, True))
            for step in self.steps_after(body[-1]):
                waiting.append((metres + 1, (*body[1:], step), leg, has_reversed))
        return None


def test_a_route_is_as_short_as_a_train_that_may_reverse_anywhere():
    reversals_at_vias = 0
    for seed in range(150):
        yard = Yard(seed)
        start, *via, goal = [f"p{i}" for i in range(len(yard.places))]
        for join in ("all", "none"):
            network = convert(yard.document(), join=join)
            route = network.route(start, goal, via=via, reversals=1, train_length=yard.train_length)
            assert (route and route.length) == yard.shortest(), (seed, join)
            if route and via:
                reversals_at_vias += route.reversals
    assert reversals_at_vias > 20
