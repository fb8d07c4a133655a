import math
import re

import pytest
from lxml import etree

import railml2srsm
from railml2srsm.findings import Finding
from railml2srsm.views.plan import renderer
from railml2srsm.views.plan.viewport import Viewport
from tests.tracks import ROOT, SAMPLE, TWIN, convert, element, point, railml, signal, tag

TEXT = SAMPLE.read_text(encoding="utf-8")
NO_DRAWING = re.sub("<visualizations>.*</visualizations>", "", TEXT, flags=re.DOTALL)
NO_COORDINATES = re.sub("<geometricCoordinate [^>]*>", "", NO_DRAWING)
UPSIDE_DOWN = re.sub(r'(<coordinate x="[\d.]+" y=")', r"\1-", TEXT)
ALL = {"around": "s", "radius": 5000}


def shapes(result, style, **options):
    root = etree.fromstring(result.draw(**options).svg)
    return {
        node.get("data-id") or index: node
        for index, node in enumerate(root.findall(f"{{*}}path[@class='{style}']"))
    }


def points(node):
    return [
        tuple(map(float, pair)) for pair in re.findall(r"[ML](-?[\d.]+) (-?[\d.]+)", node.get("d"))
    ]


@pytest.mark.parametrize(
    ("document", "origin"),
    [
        (TEXT, "schematic"),
        (UPSIDE_DOWN, "schematic"),
        (NO_DRAWING, "geographic"),
        (NO_COORDINATES, "topology"),
    ],
    ids=["schematic", "y upwards", "geographic", "topology"],
)
def test_each_source_shows_everything_and_no_signal_is_turned_round(document, origin):
    result = convert(document)
    assert re.search(f"Drawn from [^<]*{origin}", result.draw().svg)
    counts = {
        "track": 10,
        "joint": 4,
        "switch": 3,
        "crossing": 1,
        "buffer": 4,
        "signal": 8,
        "signal main": 2,
        "platform": 4,
    }
    assert {style: len(shapes(result, style)) for style in counts} == counts
    assert all(f">{name}</text>" in result.draw().svg for name in ("Alder Bay", "Birch Hill", "K1"))
    signals = shapes(result, "signal") | shapes(result, "signal main")
    # Alder Bay is on the left. K1 faces Birch Hill and K2 Alder Bay, both on the driver's right.
    for name, heading in (("sig_k1", 1), ("sig_k2", -1)):
        foot, _, _, tip, *_ = points(signals[name])
        assert (tip[0] - foot[0]) * heading > 0
        assert (tip[1] - foot[1]) * heading > 0
    tracks = shapes(result, "track")
    assert points(tracks["ne_a2"])[0][1] < points(tracks["ne_a1"])[0][1]


def test_a_route_and_findings_are_shown_on_request(sample):
    assert len(shapes(sample, "route", route=sample.route("sig_a1", "sig_b4"))) == 3
    result = convert(railml("a:10", "", signal("s", "a", pos=10.2)))
    assert not shapes(result, "finding warning")
    [mark] = shapes(result, "finding warning", findings=True).values()
    assert "position-clamped" in mark[0].text


def test_a_large_network_shows_tracks_only_but_for_a_part_or_a_page(sample, monkeypatch, tmp_path):
    monkeypatch.setattr(renderer, "MOST_DETAILED", (5, 1000))
    assert (len(shapes(sample, "track thin")), shapes(sample, "signal")) == (10, {})
    assert set(shapes(sample, "signal main", around="K1", radius=100)) == {"sig_k1"}
    sample.draw().save(tmp_path / "plan.html")
    assert 'data-id="sig_k1"' in (tmp_path / "plan.html").read_text("utf-8")


def test_a_large_network_shows_itself_by_its_first_station(sample, monkeypatch):
    monkeypatch.setattr(renderer, "MOST_UNASKED", (5, 1000))
    shown = sample._repr_html_()
    assert ('data-id="sig_a1"' in shown, 'data-id="sig_b1"' in shown) == (True, False)


def spotted(kind, name, pos, *children, **attributes):
    spot = tag(
        "spotLocation", id=f"{name}_at", netElementRef="a", pos=pos, applicationDirection="normal"
    )
    return tag(kind, spot, *children, id=name, **attributes)


KINDS = ("main", "distant", "shunting", "combined")
EQUIPPED = railml(
    "a:1000",
    "",
    spotted("trainDetectionElement", "detector", 100),
    spotted("derailerIS", "derailer", 200),
    spotted("levelCrossingIS", "road", 300),
    *(
        spotted("signalIS", kind, 500 + 100 * index, tag("isTrainMovementSignal", type=kind))
        for index, kind in enumerate(KINDS)
    ),
    version="3.3",
)
EQUIPPED_2 = TWIN.read_text("utf-8").replace(
    "<signals>",
    tag("trainDetectionElements", tag("trainDetector", id="detector", pos=10))
    + tag("derailers", tag("derailer", id="derailer", pos=20))
    + tag("levelCrossings", tag("levelCrossing", id="road", pos=30))
    + "<signals>"
    + "".join(tag("signal", id=kind, pos=40, dir="up", type=kind) for kind in KINDS),
    1,
)


@pytest.mark.parametrize("document", [EQUIPPED, EQUIPPED_2], ids=["railML 3", "railML 2"])
def test_each_kind_of_equipment_has_its_symbol_and_its_key(document):
    result = convert(document)
    for style in ("detector", "derailer", "road", *(f"signal {kind}" for kind in KINDS)):
        assert style.split()[-1] in shapes(result, style)
        assert f'class="{style} key"' in result.draw().svg


def test_mileage_is_marked_where_it_lies():
    # The mileage falls, and b runs against a.
    a, b = element("a", 600, (0, 2300), (1, 1700)), element("b", 900, (0, 800), (1, 1700))
    result = convert(
        railml([a, b], "a.1=b.1", signal("s", "a", pos=300), signal("t", "b", pos=200))
    )
    marks = {node[0].text: points(node)[0] for node in shapes(result, "mileage", **ALL).values()}
    feet = {name: points(node)[0] for name, node in shapes(result, "signal", **ALL).items()}
    assert (marks["km 2.0 in lps"], marks["km 1.0 in lps"]) == (feet["s"], feet["t"])


def test_only_a_plan_to_scale_has_a_scale_bar(sample):
    assert "data-scale" not in sample.draw().svg
    # 0.01 degrees of latitude are 1,112 m there.
    line = element("a", None, (0, point(15, 48)), (1, point(15, 48.01)))
    result = convert(railml([line], crs="urn:ogc:def:crs:OGC:1.3:CRS84"))
    [bar] = etree.fromstring(result.draw().svg).findall(".//{*}g[@data-scale]")
    pixels = points(bar[0])[-1][0] - points(bar[0])[0][0]
    drawn = math.dist(*points(shapes(result, "track")["a"]))
    assert float(bar[1].text.removesuffix(" m")) * drawn / pixels == pytest.approx(1112, rel=0.01)


def test_a_place_with_an_error_and_a_warning_is_ringed_as_an_error(sample):
    railway_index = sample._contents.index
    findings = [
        Finding("warning", "w", "", "sig_k1"),
        Finding("error", "e", "", "sig_k1"),
        Finding("warning", "w", "", "sig_k2"),
    ]
    svg = renderer.draw_plan(railway_index, Viewport(railway_index.railway), "", findings=findings)
    rings = re.findall(r'class="finding (\w+)" d="([^"]*)".*\[(\w+)', svg)
    assert [(kind, data.count("Z"), name) for kind, data, name in rings] == [
        ("error", 2, "sig_k1"),
        ("warning", 1, "sig_k2"),
    ]


def test_the_picture_in_the_readme_is_current(sample):
    assert (ROOT / "docs" / "sample-plan.svg").read_text(encoding="utf-8") == sample.draw().svg


def test_save_goes_by_the_extension(sample, tmp_path):
    sample.draw().save(tmp_path / "plan.SVG")
    assert etree.parse(tmp_path / "plan.SVG").getroot().tag.endswith("svg")
    with pytest.raises(railml2srsm.UsageError, match=r"\.svg or \.html"):
        sample.draw().save(tmp_path / "plan.png")
