"""However jumps are stated, placing by mileage and `locate` are inverse to each other."""

from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.graphs import Graph, graph
from tests.tracks import convert, element, mileage, railml, signal, tag
from tests.tracks2 import document, track


@st.composite
def lines(draw):
    """Return stretches as (metres, measure at its begin, measure at its end)."""
    stretches, measure = [], 5000
    for metres in draw(st.lists(st.integers(200, 900), min_size=1, max_size=4)):
        stretches.append((metres, measure, measure + metres))
        measure += metres + draw(st.integers(5, 400) | st.integers(-90, -5))
    return stretches


def falling(stretches):
    return [(metres, end, begin) for metres, begin, end in reversed(stretches)]


def joints(stretches):
    return [sum(row[0] for row in stretches[:i]) for i in range(len(stretches) + 1)]


def version_3(stretches, form, scale, measure):
    *inner, length = joints(stretches)[1:]
    ends = [(0, stretches[0][1] / scale), (1, stretches[-1][2] / scale)]
    jumps = [
        (at, a[2] / scale, b[1] / scale)
        for at, (a, b) in zip(inner, pairwise(stretches), strict=True)
    ]
    objects, anchors = [signal("s", "a", mileage(measure / scale))], ""
    if form == "coordinates":
        ends += [(at / length, m) for at, *both in jumps for m in both]
    elif form == "anchors":
        rising = sorted((min(a, b), metres) for metres, a, b in stretches)
        anchors = "".join(
            tag("anchor", measure=m / scale, measureToNext=n / scale) for m, n in rising
        )
    for number, (at, *both) in enumerate(jumps if form == "changes" else ()):
        spots = (
            tag("spotLocation", mileage(m), id=f"c{number}_{i}", netElementRef="a", pos=at)
            for i, m in enumerate(both)
        )
        objects.append(tag("mileageChange", *spots, id=f"c{number}"))
    text = railml([element("a", length, *ends)], "", *objects, units="km" if scale > 1 else "m")
    return text.replace('"absolute"/>', f'"absolute">{anchors}</linearPositioningSystem>')


def version_2(stretches):
    *inner, length = joints(stretches)[1:]
    changes = [
        tag("mileageChange", id=f"c{at}", pos=at, absPosIn=a[2], absPos=b[1])
        for at, (a, b) in zip(inner, pairwise(stretches), strict=True)
    ]
    text = document(track("m", length, *changes, km=stretches[0][1]))
    return text.replace(
        f'"{length}" absPos="{stretches[0][1] + length}"', f'"{length}" absPos="{stretches[-1][2]}"'
    )


@given(
    lines(), st.booleans(), st.sampled_from(["coordinates", "anchors", "changes", "2"]), st.data()
)
def test_placing_and_locating_agree(stretches, falls, form, data):
    stretches = falling(stretches) if falls else stretches
    scale = 1 if form == "2" else data.draw(st.sampled_from([1, 1000]))
    measure = data.draw(st.integers(4990, max(max(row[1:]) for row in stretches) + 9)) + 0.75
    expected = [
        start + abs(measure - begin)
        for start, (_, begin, end) in zip(joints(stretches), stretches, strict=False)
        if min(begin, end) < measure < max(begin, end)
    ]
    result = convert(
        version_2(stretches) if form == "2" else version_3(stretches, form, scale, measure)
    )
    found = result.locate(mileage=measure / scale)
    assert [position.metres for position in found] == pytest.approx(expected, abs=1e-4)
    for position in found:
        again = result.locate(position.element, position.coordinate)
        assert list(again.mileage.values()) == [pytest.approx(measure / scale)]
    if form != "2" and expected:
        placed = [metres for _, metres in Graph(result).places("s_loc")]
        assert placed == pytest.approx(expected if len(expected) == 1 else [], abs=1e-3)


def test_a_measure_that_fits_two_places_names_both():
    line = element("a", 1000, (0, 0), (0.5, 500), (0.5, 400), (1, 900))
    [finding] = graph([line], "", signal("s", "a", mileage(450))).result.findings
    assert "450 m and 550 m" in finding.message


def test_a_jump_that_is_not_stated_is_reported_and_narrowed_by_objects():
    line = element("a", 1000, (0, 0), (1, 1200))
    known = signal("k", "a", mileage(400), pos=400), signal("l", "a", mileage(700), pos=500)
    g = graph([line], "", *known, signal("s", "a", mileage(300)), signal("t", "a", mileage(550)))
    assert g.places("s_loc") == [("a", 300)]
    assert [(f.code, f.id) for f in g.result.findings] == [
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


def test_falling_mileage_of_railml_2_runs_on_after_the_last_mark():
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
    stretches = [(500, 3500, 3000), (300, 2300, 2000), (200, 1200, 1000)]
    network = convert(version_3(stretches, "anchors", scale=1, measure=2100))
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
