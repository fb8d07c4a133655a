"""Tests mileage jumps from the railML file to the answer, in each form that a file can state them.

Placing an object by its mileage and `locate` must be inverse to each other.
"""

from itertools import accumulate, pairwise
from typing import NamedTuple

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.graphs import Graph, graph
from tests.tracks import convert, element, mileage, railml, signal, tag
from tests.tracks2 import document, track

# railML 3 can state a jump in three ways, and railML 2 in one.
FORMS = ["coordinates", "anchors", "changes", "railML 2"]


class Stretch(NamedTuple):
    """A part of a track without a jump. The mileage jumps between one stretch and the next."""

    metres: int
    begin_measure: int
    end_measure: int


@st.composite
def rising_stretches(draw):
    """Draw the stretches of a track whose mileage rises, with gaps and overlaps between them."""
    gaps, overlaps = st.integers(5, 400), st.integers(-90, -5)
    stretches = []
    measure = 5000
    for metres in draw(st.lists(st.integers(200, 900), min_size=1, max_size=4)):
        stretches.append(Stretch(metres, measure, measure + metres))
        measure += metres + draw(gaps | overlaps)
    return stretches


def from_the_other_end(stretches):
    return [Stretch(metres, end, begin) for metres, begin, end in reversed(stretches)]


def length_of(stretches):
    return sum(stretch.metres for stretch in stretches)


def starts_of(stretches):
    """Return the metres along the track at which each stretch begins."""
    return list(accumulate((stretch.metres for stretch in stretches[:-1]), initial=0))


def jumps_of(stretches):
    """Return each jump as (metres along the track, measure before it, measure after it)."""
    return [
        (pos, a.end_measure, b.begin_measure)
        for pos, (a, b) in zip(starts_of(stretches)[1:], pairwise(stretches), strict=True)
    ]


def anchors_of(stretches, unit):
    """Return an anchor at the lower measure of each stretch."""
    rising = sorted((min(begin, end), metres) for metres, begin, end in stretches)
    return "".join(
        tag("anchor", measure=measure / unit, measureToNext=metres / unit)
        for measure, metres in rising
    )


def mileage_change(name, pos, before, after):
    return tag(
        "mileageChange",
        tag("spotLocation", mileage(before), id=f"{name}_0", netElementRef="a", pos=pos),
        tag("spotLocation", mileage(after), id=f"{name}_1", netElementRef="a", pos=pos),
        id=name,
    )


def as_railml_3(stretches, form, unit, signal_measure):
    """Return the element `a`, with a signal `s` that has only its mileage.

    `unit` is the metres in a unit of the file's mileage.
    """
    length = length_of(stretches)
    coordinates = [(0, stretches[0].begin_measure / unit), (1, stretches[-1].end_measure / unit)]
    objects = [signal("s", "a", mileage(signal_measure / unit))]
    for number, (pos, before, after) in enumerate(jumps_of(stretches)):
        if form == "coordinates":
            coordinates += [(pos / length, before / unit), (pos / length, after / unit)]
        elif form == "changes":
            objects.append(mileage_change(f"c{number}", pos, before / unit, after / unit))
    anchors = anchors_of(stretches, unit) if form == "anchors" else ""
    text = railml(
        [element("a", length, *coordinates)], "", *objects, units="km" if unit > 1 else "m"
    )
    return text.replace('"absolute"/>', f'"absolute">{anchors}</linearPositioningSystem>')


def as_railml_2(stretches):
    length = length_of(stretches)
    begin_measure, end_measure = stretches[0].begin_measure, stretches[-1].end_measure
    changes = [
        tag("mileageChange", id=f"c{pos}", pos=pos, absPosIn=before, absPos=after)
        for pos, before, after in jumps_of(stretches)
    ]
    text = document(track("m", length, *changes, abs_pos=begin_measure))
    # `track` gives its end the mileage that it would have without jumps.
    return text.replace(
        f'"{length}" absPos="{begin_measure + length}"', f'"{length}" absPos="{end_measure}"'
    )


@given(rising_stretches(), st.booleans(), st.sampled_from(FORMS), st.data())
def test_placing_and_locating_agree(stretches, falls, form, data):
    highest_measure = max(stretch.end_measure for stretch in stretches)
    if falls:
        stretches = from_the_other_end(stretches)
    unit = 1 if form == "railML 2" else data.draw(st.sampled_from([1, 1000]))
    # The measure may lie a little beyond the track, but never exactly at the end of a stretch.
    measure = data.draw(st.integers(4990, highest_measure + 9)) + 0.75
    expected_metres = [
        start + abs(measure - begin)
        for start, (_, begin, end) in zip(starts_of(stretches), stretches, strict=True)
        if min(begin, end) < measure < max(begin, end)
    ]
    if form == "railML 2":
        network = convert(as_railml_2(stretches))
    else:
        network = convert(as_railml_3(stretches, form, unit, measure))

    positions = network.locate(mileage=measure / unit)
    assert [position.metres for position in positions] == pytest.approx(expected_metres, abs=1e-4)
    for position in positions:
        again = network.locate(position.element, position.coordinate)
        assert list(again.mileage.values()) == [pytest.approx(measure / unit)]
    if form != "railML 2" and expected_metres:
        placed = [metres for _, metres in Graph(network).places("s_loc")]
        is_unambiguous = len(expected_metres) == 1
        assert placed == pytest.approx(expected_metres if is_unambiguous else [], abs=1e-3)


def test_a_measure_that_fits_two_places_names_both():
    line = element("a", 1000, (0, 0), (0.5, 500), (0.5, 400), (1, 900))
    [finding] = graph([line], "", signal("s", "a", mileage(450))).result.findings
    assert "450 m and 550 m" in finding.message


def test_a_jump_that_is_not_stated_is_reported_and_narrowed_by_objects():
    line = element("a", 1000, (0, 0), (1, 1200))
    with_pos = signal("k", "a", mileage(400), pos=400), signal("l", "a", mileage(700), pos=500)
    without_pos = signal("s", "a", mileage(300)), signal("t", "a", mileage(550))
    written = graph([line], "", *with_pos, *without_pos)
    assert written.places("s_loc") == [("a", 300)]
    assert [(finding.code, finding.id) for finding in written.result.findings] == [
        ("mileage-uneven", "a"),
        ("mileage-uneven", "t_loc"),
    ]


def test_objects_of_railml_2_whose_mileage_and_pos_disagree_are_reported():
    signals = (
        tag("signal", id="s", pos=100, absPos=5100),
        tag("signal", id="t", pos=600, absPos=5900),
    )
    assert Graph(convert(document(track("m", 900, *signals)))).codes == ["mileage-uneven"]


def metres_at(network, measure):
    return [position.metres for position in network.locate(mileage=measure)]


def test_falling_mileage_of_railml_2_runs_on_after_the_last_stated_measure():
    change = tag("mileageChange", id="c", pos=0, absPos=5000, absDir="falling")
    network = convert(document(track("m", 900, change)))
    assert metres_at(network, 4700) == [300]
    assert metres_at(network, 5300) == []


def test_falling_mileage_of_railml_2_runs_on_to_both_ends_from_two_objects():
    signals = (
        tag("signal", id="s", pos=200, absPos=4800),
        tag("signal", id="t", pos=500, absPos=4500),
    )
    network = convert(document(track("m", 900, *signals)))
    assert metres_at(network, 4950) == [50]
    assert metres_at(network, 4200) == [800]


def test_falling_mileage_passes_two_jumps_between_anchors_in_reverse_order():
    stretches = [Stretch(500, 3500, 3000), Stretch(300, 2300, 2000), Stretch(200, 1200, 1000)]
    network = convert(as_railml_3(stretches, "anchors", unit=1, signal_measure=2100))
    assert Graph(network).places("s_loc") == [("a", 700)]
    assert metres_at(network, 3400) == [100]
    assert metres_at(network, 1050) == [950]
    assert metres_at(network, 2500) == []


def test_a_mileage_change_is_stated_along_the_line_also_where_the_element_runs_against_it():
    # The track is 1 % longer than its mileage, so no side of the jump fits its length exactly.
    line = element("a", 1010, (0, 2100), (1, 1000))
    change = tag(
        "mileageChange",
        tag("spotLocation", mileage(1500), id="low", netElementRef="a", pos=505),
        tag("spotLocation", mileage(1600), id="high", netElementRef="a", pos=505),
        tag("from", ref="low"),
        tag("to", ref="high"),
        id="c",
    )
    network = convert(railml([line], "", change))
    assert metres_at(network, 2000) == [101]
    assert metres_at(network, 1100) == [909]
    assert metres_at(network, 1550) == []
    assert network.findings == ()


def test_the_finding_on_uneven_mileage_names_the_stretch():
    line = element("a", 1000, (0, 0), (0.6, 600), (1, 900))
    [finding] = graph([line]).result.findings
    assert "from 600 to 900 over 400 m" in finding.message


def test_the_mileage_of_railml_2_runs_on_to_both_ends_from_two_switches():
    switches = (
        tag("switch", id="v", pos=200, absPos=1200),
        tag("switch", id="w", pos=700, absPos=1700),
    )
    network = convert(document(track("m", 1000, junctions="".join(switches))))
    assert metres_at(network, 1900) == [900]
    assert metres_at(network, 1100) == [100]
