"""The laws are only as good as their networks, and as the comparison of their answers.

So the seeds must hold every hard thing, a file must say what its ground railway says, and a
difference must be seen.
"""

from itertools import pairwise

import pytest

from tests.laws.differences import differences
from tests.laws.ground_terms import GroundTerms
from tests.laws.questions import Subject, answers
from tests.laws.sources import FEWEST_SEEDS, GENERATED, original_of, written
from tests.tracks import codes, convert

# What the railways are meant to have, and what a spelling of railML 2 cannot avoid.
EXPECTED_FINDINGS = {
    *("dangling-reference", "length-unknown", "navigability-unknown"),
    *("change-ends", "course-read"),
}


def hard_tracks(railway, spelling):
    for track in railway.tracks:
        parts = spelling.parts[track.name]
        reversed_metres = sum(part.length for part in parts if part.is_reversed)
        yield "reversed part", 0 < reversed_metres < track.length
        yield "reversed track", reversed_metres == track.length
        yield "half of a track reversed", 2 * reversed_metres == track.length
        yield "falling mileage", track.mileage_step < 0
        yield "rising mileage", track.mileage_step > 0
        yield "second mileage", track.has_second_mileage
        yield "no length", not track.is_measured
        yield "closed track", track.is_closed
        yield "main direction", track.main_direction
        if jump := track.jump:
            is_at_joint = len(spelling.parts_at(track, jump.at)) == 2
            yield "jump at a joint", is_at_joint and not jump.is_mileage_change
            yield "mileageChange", jump.is_mileage_change
            yield "jump within an element", not is_at_joint
            yield "overlap of the mileage", jump.by < 0


def hard_junctions(railway, _spelling):
    for junction in railway.junctions:
        yield junction.kind, True
        yield "one-way joint", junction.passage in "<>"
        yield "closed joint", junction.passage == "|"
        if junction.kind == "turnout":
            yield "turnout with a straight leg", junction.straight
            yield "turnout without a straight leg", not junction.straight
    for through, side in railway.loops:
        yield "loop that ties", through.length == side.length


def hard_objects(railway, spelling):
    for composite in railway.composites:
        order = "ordered" if composite.is_ordered else "unordered"
        yield f"{order} {composite.level} composite", True
    for thing in railway.things:
        parts = [part for stretch in thing.path for part, _, _ in spelling.pieces(stretch)]
        has_turn = any(a.is_reversed != b.is_reversed for a, b in pairwise(parts))
        yield thing.kind, True
        yield f"{thing.kind} over opposed parts", has_turn
        yield "directed section over parts", thing.direction in ("normal", "reverse") and parts[1:]
        yield "numbered pieces", thing.is_numbered and parts[1:]
        yield "area without bounds", thing.area and not thing.has_bounds
        yield "station with several spots", thing.kind == "operationalPoint" and thing.spots[1:]
        yield "station within a station", thing.name == "yard"
        yield "repeated children", thing.labels[1:] and thing.designators[1:]
        for spot in thing.spots:
            if spot.side and spot.direction in ("normal", "reverse"):
                yield "signal at a joint", len(spelling.parts_at(spot.track, spot.at)) == 2
                at_east_junction = any(spot.track in j.west for j in railway.junctions)
                yield "signal at a junction", spot.at == spot.track.length and at_east_junction


def hard_answers(spelt):
    original = original_of(spelt.document)
    found = original.answers
    track_of = GroundTerms(Subject(original.network, spelt.parts)).track
    ties = {t.name for a, b in spelt.railway.loops if a.length == b.length for t in (a, b)}
    for route in found["route"]:
        passed = [track_of(element) for element in route.get("elements", [])[1:-1]]
        yield "route through a tie", ties.intersection(passed)
        yield "route that reverses", route.get("reversals")
        yield "route over closed track", route.get("closed")
        yield "route with a via", route["journey"].count(">") > 1 and route.get("length")
    yield from found.items()
    yield "coordinates", any(feature.get("geometry") for feature in found["map"])
    yield "two positioning systems", len(found["table linearPositioningSystem"]) == 2
    yield "reference to nowhere", "dangling-reference" in codes(original.network)


IN_BOTH = {
    *("reversed part", "reversed track", "half of a track reversed"),
    *("falling mileage", "rising mileage", "two positioning systems", "coordinates"),
    *("jump at a joint", "jump within an element", "mileageChange", "overlap of the mileage"),
    *("turnout", "crossing", "single slip", "double slip", "turnout with a straight leg"),
    *("loop that ties", "main direction", "closed track", "reference to nowhere"),
    *("station with several spots", "repeated children", "platformEdge"),
    *("signal at a joint", "signal at a junction"),
    *("route through a tie", "route that reverses", "route with a via", "route over closed track"),
    *("route profile speed", "route profile gradient", "route profile radius"),
    *("route profile electrification", "route objects", "locate mileage"),
}
IN_RAILML_2 = {"table switch", "table speedChange", "table ocp", "table crossSection"}
IN_RAILML_3 = {
    *("second mileage", "no length", "one-way joint", "closed joint"),
    *("ordered Meso composite", "unordered Meso composite", "unordered Macro composite"),
    *("turnout without a straight leg", "station within a station", "area without bounds"),
    *("directed section over parts", "numbered pieces", "platformEdge over opposed parts"),
    *("gradientCurve over opposed parts", "horizontalCurve over opposed parts"),
}


@pytest.mark.parametrize(
    ("version", "wanted"), [(2, IN_RAILML_2), (3, IN_RAILML_3)], ids=["2", "3"]
)
def test_the_seeds_hold_every_hard_thing(version, wanted):
    found = set()
    for seed in range(FEWEST_SEEDS):
        spelt = written(f"railml{version}-seed{seed:03}")
        checks = list(hard_answers(spelt))
        for search in (hard_tracks, hard_junctions, hard_objects):
            checks += search(spelt.railway, spelt.spelling)
        found |= {name for name, is_there in checks if is_there}
    assert (IN_BOTH | wanted) - found == set()


@pytest.mark.parametrize("name", GENERATED)
def test_a_file_says_what_is_on_the_ground(name):
    spelt = written(name)
    railway, original = spelt.railway, original_of(spelt.document)
    assert set(codes(original.network)) <= EXPECTED_FINDINGS
    found = GroundTerms(Subject(original.network, spelt.parts)).translate(original.answers)
    lengths = {row["id"]: row["length"] for row in found["table elements"]}
    assert lengths == {t.name: t.length if t.is_measured else None for t in railway.tracks}
    signals = {row["id"]: row for row in found.get("table signalIS") or found["table signal"]}
    for signal in railway.of_kind("signalIS"):
        [spot], row = signal.spots, signals[signal.name]
        assert (row["direction"], row["side"]) == (spot.direction, spot.side)
        if 0 < spot.at < spot.track.length:  # In railML 2, a junction lies on two tracks.
            assert (row["element"], row["metres"]) == (spot.track.name, pytest.approx(spot.at))
    for row in found["locate object"]:
        if row["id"] in signals:
            [spot] = next(thing.spots for thing in railway.things if thing.name == row["id"])
            if not spot.track.jumps_at(spot.at):
                assert pytest.approx(spot.track.mileage(spot.at)) in list(row["mileage"].values())


def test_a_difference_names_its_question_and_its_row():
    document = written("railml3-seed000").document
    original = original_of(document)
    network = convert(document.replace(b'maxSpeed="100"', b'maxSpeed="90"'))
    changed = answers(original.subject.with_network(network), original.survey)
    text = "\n".join(differences(original.answers, changed, exact=False))
    assert "table speedSection: row" in text
    assert "after:  {'id': 'speedSection0', 'maxSpeed': 90.0}" in text
