"""Plans of the tracks around a place, and plans of stored graphs and merged networks."""

import io
import math
import re

import pytest

import railml2srsm
from railml2srsm import Finding, UsageError
from railml2srsm.views.plan.renderer import draw_plan
from railml2srsm.views.plan.viewport import Viewport, viewport_around
from tests.command import run
from tests.tracks import (
    SAMPLE,
    TURNOUT,
    TWIN,
    convert,
    element,
    mileage,
    railml,
    signal,
    tag,
    turtle,
)
from tests.views.plans import NO_COORDINATES, NO_DRAWING, SAMPLE_TEXT, drawn_paths, points_of

NO_GEOGRAPHY = re.sub("<geometricCoordinate [^>]*>", "", SAMPLE_TEXT)


def stretches_around(network, place, radius):
    """Return each stretch around a place as its element, its begin and its end."""
    viewport = viewport_around(network._data.index, place, radius)
    return [
        (stretch.element, round(stretch.begin, 6), round(stretch.end, 6))
        for stretch in viewport.stretches.values()
    ]


def signal_ids(svg):
    return set(re.findall(r'class="signal[^>]*data-id="([^"]*)"', svg))


def test_elements_are_cut_at_the_radius():
    network = convert(railml("a:1000 b:2000 c:50", TURNOUT, signal("s", "a", pos=900)))
    assert stretches_around(network, "s", 300) == [("a", 0.6, 1), ("b", 0, 0.1), ("c", 0, 1)]
    assert len(drawn_paths(network, "onward", around="s", radius=300)) == 2


@pytest.mark.parametrize(
    ("length", "shown"), [(2000, [("b", 0, 0.1), ("b", 0.9, 1)]), (500, [("b", 0, 1)])]
)
def test_a_loop_is_cut_twice_unless_little_would_be_missing(length, shown):
    loop = "a.1=b.0 a.1=b.1 b.0|b.1"
    network = convert(railml(f"a:100 b:{length}", loop, signal("s", "a", pos=0)))
    assert stretches_around(network, "s", 300) == [("a", 0, 1), *shown]
    assert drawn_paths(network, "track", around="s", radius=300)["b"].get("d").count("M") == len(
        shown
    )


def test_an_element_without_a_length_does_not_end_a_viewport():
    network = convert(railml("a:100 b c:50", TURNOUT, signal("s", "a", pos=100)))
    assert stretches_around(network, "s", 125) == [("a", 0, 1), ("b", 0, 0.5), ("c", 0, 1)]
    assert "counts as 250 m" in network.draw(around="s").svg


@pytest.mark.parametrize("document", [SAMPLE_TEXT, NO_DRAWING, NO_COORDINATES], ids=range(3))
def test_a_partial_viewport_fills_the_page_and_keeps_its_objects_in_place(document):
    # K2 stands 400 m before K1.
    network = convert(document)
    options = {"around": "K1", "radius": 800}
    assert signal_ids(network.draw(**options).svg) == {"sig_k1", "sig_k2"}
    [track] = drawn_paths(network, "track", **options).values()
    drawn = drawn_paths(network, "signal", **options) | drawn_paths(
        network, "signal main", **options
    )
    width = abs(points_of(track)[-1][0] - points_of(track)[0][0])
    assert width > 800
    apart = points_of(drawn["sig_k1"])[0][0] - points_of(drawn["sig_k2"])[0][0]
    assert apart / width == pytest.approx(400 / 1600, abs=0.06)


@pytest.mark.parametrize("source", [SAMPLE, TWIN], ids=["railML 3", "railML 2"])
def test_a_station_counts_with_its_extent(source):
    svg = railml2srsm.convert(source).draw(around="Birch Hill").svg
    assert {name[-2:] for name in signal_ids(svg)} == {"be", "b1", "b2", "b3", "b4"}
    assert ">Birch Hill<" in svg
    assert ">Alder Bay<" not in svg


def test_a_position_and_a_mileage_are_places(sample):
    position = sample.locate("sig_k1")
    for place in (position, [position], position.mileage["lps_coast"]):
        assert stretches_around(sample, place, 100) == stretches_around(sample, "sig_k1", 100)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"radius": 5}, "needs a place"),
        *(
            ({"around": "K1", "radius": radius}, "0 or more")
            for radius in (-1, math.nan, math.inf, "5")
        ),
        ({"around": "K1", "radius": 0}, "is a point"),
        ({"around": "K9"}, "nothing with the id"),
        ({"around": 99_000}, "no track has the mileage 99000"),
        *(({"around": place}, "a place is") for place in (True, math.nan, [], {}, ["K1"])),
    ],
)
def test_a_bad_place_or_radius_is_refused(sample, options, message):
    with pytest.raises(UsageError, match=message):
        sample.draw(**options)


@pytest.mark.parametrize(
    ("place", "shown"), [("20", {"20"}), ("700", {"t"}), ("lps:50", {"s"}), ("other:50", {"u"})]
)
def test_on_the_command_line_a_number_is_an_id_or_else_a_mileage(place, shown, tmp_path):
    in_other_system = [(0, mileage(0, system="other")), (1, mileage(100, system="other"))]
    document = railml(
        [element("a", 1000, (0, 0), (1, 1000)), element("b", 100, *in_other_system)],
        "",
        *(signal(name, "a", pos=pos) for name, pos in (("s", 50), ("20", 400), ("t", 700))),
        signal("u", "b", pos=50),
    ).replace("<systems>", "<systems>" + tag("linearPositioningSystem", id="other", units="m"))
    (tmp_path / "a.xml").write_text(document, "utf-8")
    run("draw", "a.xml", "-o", "a.svg", "--around", place, "--radius", "40", cwd=tmp_path)
    assert signal_ids((tmp_path / "a.svg").read_text("utf-8")) == shown
    with pytest.raises(UsageError, match="several systems, such as lps, other"):
        convert(document).draw(around=50)


def test_a_stored_graph_gives_the_same_viewport(sample):
    loaded = railml2srsm.load(io.BytesIO(turtle(sample)))
    assert signal_ids(loaded.draw(around="Alder Bay").svg) == {"sig_a1", "sig_a2", "sig_ae"}


@pytest.fixture(scope="module")
def merged():
    """One source has a drawing that covers ten of the eleven elements."""
    text = b""
    for stem, document in (("north", railml("a:100")), ("south", NO_GEOGRAPHY)):
        base = f"https://example.org/{stem}#"
        text += turtle(convert(document, base=base))
        text += f'<{base[:-1]}> rx:sourceName "{stem}" .\n'.encode()
    return railml2srsm.load(io.BytesIO(text))


def test_the_drawing_of_one_source_is_used_only_for_a_viewport_within_it(merged):
    assert {"north:a", "south:ne_a1"} <= set(drawn_paths(merged, "track"))
    svg = merged.draw(around="south:Birch Hill").svg
    assert "schematic" in svg
    assert {name.partition(":")[0] for name in signal_ids(svg)} == {"south"}


def test_a_finding_of_a_merged_network_is_ringed(merged):
    index = merged._data.index
    findings = [Finding("error", "e", "", "south:sig_k1")]
    svg = draw_plan(index, Viewport(index.railway), "", findings=findings)
    [ring_position] = re.findall(r'class="finding error"[^>]*(data-at="[^"]*")', svg)
    assert re.search(f'data-id="south:sig_k1"[^>]*{ring_position}', svg)


@pytest.mark.parametrize("radius", [1e308, 10**400], ids=["float", "int"])
def test_a_vast_radius_shows_all_that_is_connected(radius):
    network = convert(railml("a:0.5 b:2 c:3 apart:4", TURNOUT, signal("s", "a", pos=0.1)))
    assert set(drawn_paths(network, "track", around="s", radius=radius)) == {"a", "b", "c"}
    assert "All that is connected with s. " in network.draw(around="s", radius=radius).svg


def test_a_plan_does_not_overwrite_a_source_of_a_merged_network(tmp_path):
    north, south = tmp_path / "north.svg", tmp_path / "south.xml"
    for path in (north, south):
        path.write_text(railml("a:100"), "utf-8")
    with pytest.raises(railml2srsm.OutputError, match="is an input"):
        railml2srsm.merge([north, south]).draw().save(north)
    assert north.read_text("utf-8") == railml("a:100")
