"""The laws are only as good as their networks, and as the comparison of their answers.

So the seeds must hold every hard case, a file must say what its ground railway says, and a
difference must be seen.
"""

from itertools import pairwise

import pytest

from tests.laws.differences import differences
from tests.laws.ground import INNER_STOP
from tests.laws.ground_terms import GroundTerms
from tests.laws.questions import Subject, answers
from tests.laws.sources import FEWEST_SEEDS, GENERATED, original_of, written
from tests.tracks import codes, convert

# What the railways are meant to have, and what a file of railML 2 cannot avoid.
EXPECTED_FINDINGS = {
    *("dangling-reference", "length-unknown", "navigability-unknown"),
    *("change-ends", "course-read", "sections-contradict"),
}


def hard_tracks(railway, cut_plan):
    for track in railway.tracks:
        parts = cut_plan.parts[track.name]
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
            is_at_joint = len(cut_plan.parts_at(track, jump.at)) == 2
            yield "jump at a joint", is_at_joint and not jump.is_mileage_change
            yield "mileageChange", jump.is_mileage_change
            yield "jump within an element", not is_at_joint
            yield "overlap of the mileage", jump.by < 0


def hard_junctions(railway, _cut_plan):
    for junction in railway.junctions:
        yield junction.kind, True
        yield "one-way joint", junction.passage in "<>"
        yield "closed joint", junction.passage == "|"
        if junction.kind == "turnout":
            yield "turnout with a straight leg", junction.straight
            yield "turnout without a straight leg", not junction.straight
    for through, side in railway.loops:
        yield "loop that ties", through.length == side.length


def hard_objects(railway, cut_plan):
    for composite in railway.composites:
        order = "ordered" if composite.is_ordered else "unordered"
        yield f"{order} {composite.level} composite", True
    for ground_object in railway.objects:
        parts = [part for stretch in ground_object.path for part, _, _ in cut_plan.pieces(stretch)]
        has_turn = any(a.is_reversed != b.is_reversed for a, b in pairwise(parts))
        is_directed = ground_object.direction in ("normal", "reverse")
        is_station = ground_object.kind == "operationalPoint"
        yield ground_object.kind, True
        yield f"{ground_object.kind} over opposed parts", has_turn
        yield "directed section over parts", is_directed and len(parts) > 1
        yield "numbered pieces", ground_object.is_numbered and len(parts) > 1
        yield "area without bounds", ground_object.area and not ground_object.has_bounds
        yield "station with several spots", is_station and len(ground_object.spots) > 1
        yield "station within a station", ground_object.name == "yard"
        yield (
            "repeated children",
            len(ground_object.labels) > 1 and len(ground_object.designators) > 1,
        )
        for spot in ground_object.spots:
            if spot.side and spot.direction in ("normal", "reverse"):
                yield "signal at a joint", len(cut_plan.parts_at(spot.track, spot.at)) == 2
                at_east_junction = any(
                    spot.track in junction.west for junction in railway.junctions
                )
                yield "signal at a junction", spot.at == spot.track.length and at_east_junction


def hard_answers(generated):
    original = original_of(generated.document)
    rows = original.answers
    track_of = GroundTerms(Subject(original.network, generated.parts)).track
    ties = set()
    for through, side in generated.railway.loops:
        if through.length == side.length:
            ties |= {through.name, side.name}
    for route in rows["route"]:
        passed = [track_of(element) for element in route.get("elements", [])[1:-1]]
        yield "route through a tie", ties.intersection(passed)
        yield "route that reverses", route.get("reversals")
        yield "route over closed track", route.get("closed")
        yield "route that is missing", route.get("reason")
        yield "route over closed track at times", route.get("closed_at_times")
        is_via_stop = f"> {INNER_STOP} >" in route["journey"]
        yield "route that reverses at a buffer stop", is_via_stop and route.get("reversals")
        yield "route with a via", route["journey"].count(">") > 1 and route.get("length")
    yield from rows.items()
    yield "coordinates", any(feature.get("geometry") for feature in rows["map"])
    yield "two positioning systems", len(rows["table linearPositioningSystem"]) == 2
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
    *("route that is missing", "route that reverses at a buffer stop", "route speed limits"),
    *("route profile speed", "route profile gradient", "route profile radius"),
    *("route profile electrification", "route objects", "locate mileage"),
}
IN_RAILML_2 = {"table switch", "table speedChange", "table ocp", "table crossSection"}
IN_RAILML_3 = {
    "route over closed track at times",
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
    cases = set()
    for seed in range(FEWEST_SEEDS):
        generated = written(f"railml{version}-seed{seed:03}")
        checks = list(hard_answers(generated))
        for search in (hard_tracks, hard_junctions, hard_objects):
            checks += search(generated.railway, generated.cut_plan)
        cases |= {name for name, is_there in checks if is_there}
    assert (IN_BOTH | wanted) - cases == set()


@pytest.mark.parametrize("name", GENERATED)
def test_a_file_says_what_is_on_the_ground(name):
    generated = written(name)
    railway, original = generated.railway, original_of(generated.document)
    assert set(codes(original.network)) <= EXPECTED_FINDINGS
    rows = GroundTerms(Subject(original.network, generated.parts)).translate(original.answers)
    lengths = {row["id"]: row["length"] for row in rows["table elements"]}
    assert lengths == {
        track.name: track.length if track.is_measured else None for track in railway.tracks
    }
    signals = {row["id"]: row for row in rows.get("table signalIS") or rows["table signal"]}
    for signal in railway.of_kind("signalIS"):
        [spot], row = signal.spots, signals[signal.name]
        assert (row["direction"], row["side"]) == (spot.direction, spot.side)
        if 0 < spot.at < spot.track.length:  # In railML 2, a junction lies on two tracks.
            assert (row["element"], row["metres"]) == (spot.track.name, pytest.approx(spot.at))
    for row in rows["locate object"]:
        if row["id"] in signals:
            [spot] = next(
                ground_object.spots
                for ground_object in railway.objects
                if ground_object.name == row["id"]
            )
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
