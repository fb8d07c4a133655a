"""The user chooses what a plan is drawn from, and is told if the network lacks it."""

import io
import re

import pytest

import railml2srsm
from railml2srsm import UsageError
from railml2srsm.views.plan import renderer
from tests.command import files_in, run
from tests.tracks import TURNOUT, TWIN, convert, element, point, railml, reloaded, signal
from tests.views.plans import NO_COORDINATES, NO_DRAWING, SAMPLE_TEXT, drawn_paths, points_of

NO_GEOGRAPHY = re.sub("<geometricCoordinate [^>]*>", "", SAMPLE_TEXT)
NOTES = {
    "auto": "Drawn from the file's schematic drawing",
    "drawing": "Drawn from the file's schematic drawing",
    "coordinates": "Drawn from geographic coordinates",
    "computed": "Drawn from the topology",
}


def note_of(text):
    return re.search("Drawn from [^<]*", text)[0].replace("&#x27;", "'")


def merged(**documents):
    return railml2srsm.merge({stem: io.BytesIO(text.encode()) for stem, text in documents.items()})


@pytest.mark.parametrize("layout", NOTES)
def test_the_layout_holds_for_the_whole_a_part_a_route_and_a_stored_graph(sample, layout):
    route = sample.route("sig_a1", "sig_b4")
    plans = [
        sample.draw(layout=layout),
        sample.draw(layout=layout, around="Birch Hill"),
        sample.draw(layout=layout, route=route, findings=True),
        reloaded(sample).draw(layout=layout),
    ]
    for plan in plans:
        assert note_of(plan.svg).startswith(NOTES[layout])
    assert len(drawn_paths(sample, "route", route=route, layout=layout)) == 3


def test_coordinates_keep_a_bend_that_a_computed_layout_does_not_have():
    bent = element("a", 200, (0, point(0, 0)), (0.5, point(80, 60)), (1, point(160, 0)))
    network = convert(railml([bent], "", signal("s", "a", pos=200.2)))

    def heights(layout):
        return {y for _, y in points_of(drawn_paths(network, "track", layout=layout)["a"])}

    assert (len(heights("coordinates")), len(heights("computed"))) == (2, 1)
    for layout in ("coordinates", "computed"):
        assert len(drawn_paths(network, "finding warning", findings=True, layout=layout)) == 1


@pytest.mark.parametrize(
    ("document", "layout", "message"),
    [
        (NO_DRAWING, "drawing", "no schematic drawing .* layout 'coordinates' or 'computed'$"),
        (NO_GEOGRAPHY, "coordinates", "no coordinates .* layout 'drawing' or 'computed'$"),
        (NO_COORDINATES, "coordinates", "no coordinates .* layout 'computed'$"),
        (SAMPLE_TEXT, "map", "layout must be one of auto, drawing, coordinates, computed"),
    ],
    ids=["no drawing", "no coordinates", "neither", "unknown"],
)
def test_a_layout_that_the_network_lacks_is_refused(document, layout, message):
    with pytest.raises(UsageError, match=message):
        convert(document).draw(layout=layout)


def test_coordinates_on_too_few_elements_serve_only_a_part():
    a = element("a", 1000, (0, point(0, 0)), (1, point(1000, 0)))
    network = convert(railml([a, "b:100 c:100"], TURNOUT, signal("s", "a", pos=100)))
    with pytest.raises(UsageError, match="only 1 of 3 elements"):
        network.draw(layout="coordinates")
    assert "coordinates" in note_of(network.draw(layout="coordinates", around="s").svg)
    with pytest.raises(UsageError, match="this part of the network has no coordinates"):
        convert(railml([a, "far:100"])).draw(layout="coordinates", around="far")


def test_scattered_coordinates_are_drawn_only_on_request():
    west = element("west", 100, (0, 0, point(0, 0)), (1, 100, point(100, 0)))
    east = element("east", 100, (0, 0, point(9000, 0)), (1, 100, point(9100, 0)))
    network = convert(railml([west, east]))
    assert "topology" in note_of(network.draw(around=50).svg)
    assert "coordinates" in note_of(network.draw(around=50, layout="coordinates").svg)


def test_merged_sources_share_the_earth_but_no_drawing():
    # The same file twice would be one network, and so would two with the same designators.
    southern = SAMPLE_TEXT.replace('register="', 'register="south')
    network = merged(north=SAMPLE_TEXT, south=southern)
    assert note_of(network.draw(layout="coordinates").svg).startswith(NOTES["coordinates"])
    part = network.draw(layout="drawing", around="north:sig_k1")
    assert note_of(part.svg).startswith(NOTES["drawing"])
    with pytest.raises(UsageError, match=r"merged sources .* 'coordinates' or 'computed'$"):
        network.draw(layout="drawing")


def test_no_merged_source_is_left_out_for_want_of_coordinates():
    with pytest.raises(UsageError, match="the source 'south' would be left out"):
        merged(north=SAMPLE_TEXT, south=railml("a:100")).draw(layout="coordinates")


def test_the_page_of_a_large_network_keeps_the_layout(sample, monkeypatch, tmp_path):
    monkeypatch.setattr(renderer, "SVG_DETAIL_LIMIT", renderer.PlanSizeLimit(5, 1000))
    sample.draw(layout="computed").save(tmp_path / "plan.html")
    page = (tmp_path / "plan.html").read_text("utf-8")
    assert note_of(page).startswith(NOTES["computed"])
    assert 'data-id="sig_k1"' in page


def test_the_command_draws_the_layout_or_writes_nothing(tmp_path):
    assert run("draw", TWIN, "-o", "a.svg", "--layout", "computed", cwd=tmp_path).returncode == 0
    assert note_of((tmp_path / "a.svg").read_text("utf-8")).startswith(NOTES["computed"])
    refused = run("draw", "-", "-o", "b.svg", "--layout", "drawing", cwd=tmp_path, input=NO_DRAWING)
    assert refused.returncode == 2
    assert "no schematic drawing" in refused.stderr
    assert files_in(tmp_path) == ["a.svg"]
