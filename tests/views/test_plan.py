"""The plan of a whole network: its source, symbols, mileposts, scale bar and findings."""

import math
import re

import pytest
from lxml import etree

import railml2srsm
from railml2srsm.findings import Finding
from railml2srsm.views.plan import renderer
from railml2srsm.views.plan.viewport import Viewport
from tests.command import run
from tests.tracks import ROOT, TWIN, convert, element, point, railml, signal, tag
from tests.views.plans import NO_COORDINATES, NO_DRAWING, SAMPLE_TEXT, drawn_paths, points_of

UPSIDE_DOWN = re.sub(r'(<coordinate x="[\d.]+" y=")', r"\1-", SAMPLE_TEXT)
FIVE_ELEMENTS = renderer.PlanSizeLimit(elements=5, entities_and_parts=1000)


@pytest.mark.parametrize(
    ("document", "source"),
    [
        (SAMPLE_TEXT, "schematic"),
        (UPSIDE_DOWN, "schematic"),
        (NO_DRAWING, "geographic"),
        (NO_COORDINATES, "topology"),
    ],
    ids=["schematic", "y upwards", "geographic", "topology"],
)
def test_each_source_shows_everything_and_no_signal_is_turned_round(document, source):
    network = convert(document)
    assert re.search(f"Drawn from [^<]*{source}", network.draw().svg)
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
    assert {style: len(drawn_paths(network, style)) for style in counts} == counts
    assert all(
        f">{name}</text>" in network.draw().svg for name in ("Alder Bay", "Birch Hill", "K1")
    )
    signals = drawn_paths(network, "signal") | drawn_paths(network, "signal main")
    # Alder Bay is on the left. K1 faces Birch Hill and K2 Alder Bay, both on the driver's right.
    for name, heading in (("sig_k1", 1), ("sig_k2", -1)):
        foot, _, _, tip, *_ = points_of(signals[name])
        assert (tip[0] - foot[0]) * heading > 0
        assert (tip[1] - foot[1]) * heading > 0
    tracks = drawn_paths(network, "track")
    assert points_of(tracks["ne_a2"])[0][1] < points_of(tracks["ne_a1"])[0][1]


def test_a_route_and_findings_are_shown_on_request(sample):
    assert len(drawn_paths(sample, "route", route=sample.route("sig_a1", "sig_b4"))) == 3
    network = convert(railml("a:10", "", signal("s", "a", pos=10.2)))
    assert not drawn_paths(network, "finding warning")
    [ring] = drawn_paths(network, "finding warning", findings=True).values()
    assert "position-clamped" in ring.findtext("{*}title")


def test_a_large_network_shows_tracks_only_except_around_a_place_or_on_a_page(
    sample, monkeypatch, tmp_path
):
    monkeypatch.setattr(renderer, "SVG_DETAIL_LIMIT", FIVE_ELEMENTS)
    assert (len(drawn_paths(sample, "track thin")), drawn_paths(sample, "signal")) == (10, {})
    assert set(drawn_paths(sample, "signal main", around="K1", radius=100)) == {"sig_k1"}
    sample.draw().save(tmp_path / "plan.html")
    assert 'data-id="sig_k1"' in (tmp_path / "plan.html").read_text("utf-8")


def test_a_large_network_shows_itself_by_its_first_station(sample, monkeypatch):
    monkeypatch.setattr(renderer, "NOTEBOOK_LIMIT", FIVE_ELEMENTS)
    html = sample._repr_html_()
    assert 'data-id="sig_a1"' in html
    assert 'data-id="sig_b1"' not in html


def object_on_a(kind, name, pos, *children, **attributes):
    spot = tag(
        "spotLocation", id=f"{name}_at", netElementRef="a", pos=pos, applicationDirection="normal"
    )
    return tag(kind, spot, *children, id=name, **attributes)


SIGNAL_KINDS = ("main", "distant", "shunting", "combined")
EQUIPPED_RAILML_3 = railml(
    "a:1000",
    "",
    object_on_a("trainDetectionElement", "detector", 100),
    object_on_a("derailerIS", "derailer", 200),
    object_on_a("levelCrossingIS", "road", 300),
    *(
        object_on_a("signalIS", kind, 500 + 100 * i, tag("isTrainMovementSignal", type=kind))
        for i, kind in enumerate(SIGNAL_KINDS)
    ),
    version="3.3",
)
EQUIPPED_RAILML_2 = TWIN.read_text("utf-8").replace(
    "<signals>",
    tag("trainDetectionElements", tag("trainDetector", id="detector", pos=10))
    + tag("derailers", tag("derailer", id="derailer", pos=20))
    + tag("levelCrossings", tag("levelCrossing", id="road", pos=30))
    + "<signals>"
    + "".join(tag("signal", id=kind, pos=40, dir="up", type=kind) for kind in SIGNAL_KINDS),
    1,
)


@pytest.mark.parametrize(
    "document", [EQUIPPED_RAILML_3, EQUIPPED_RAILML_2], ids=["railML 3", "railML 2"]
)
def test_each_kind_of_equipment_has_its_symbol_and_its_key(document):
    network = convert(document)
    for style in ("detector", "derailer", "road", *(f"signal {kind}" for kind in SIGNAL_KINDS)):
        assert style.split()[-1] in drawn_paths(network, style)
        assert f'class="{style} key"' in network.draw().svg


def test_mileage_is_marked_where_it_lies():
    # The mileage falls, and b runs against a.
    a, b = element("a", 600, (0, 2300), (1, 1700)), element("b", 900, (0, 800), (1, 1700))
    network = convert(
        railml([a, b], "a.1=b.1", signal("s", "a", pos=300), signal("t", "b", pos=200))
    )
    everything = {"around": "s", "radius": 5000}
    stems = drawn_paths(network, "mileage", **everything).values()
    signals = drawn_paths(network, "signal", **everything)
    marks = {stem.findtext("{*}title"): points_of(stem)[0] for stem in stems}
    feet = {name: points_of(path)[0] for name, path in signals.items()}
    assert (marks["km 2.0 in lps"], marks["km 1.0 in lps"]) == (feet["s"], feet["t"])


def test_only_a_plan_to_scale_has_a_scale_bar(sample):
    assert "data-scale" not in sample.draw().svg
    # 0.01 degrees of latitude are 1,112 m there.
    line = element("a", None, (0, point(15, 48)), (1, point(15, 48.01)))
    network = convert(railml([line], crs="urn:ogc:def:crs:OGC:1.3:CRS84"))
    [scale] = etree.fromstring(network.draw().svg).findall(".//{*}g[@data-scale]")
    bar, label = scale
    bar_pixels = points_of(bar)[-1][0] - points_of(bar)[0][0]
    bar_metres = float(label.text.removesuffix(" m"))
    track_pixels = math.dist(*points_of(drawn_paths(network, "track")["a"]))
    assert bar_metres * track_pixels / bar_pixels == pytest.approx(1112, rel=0.01)


def test_a_place_with_an_error_and_a_warning_is_ringed_as_an_error(sample):
    index = sample._data.index
    findings = [
        Finding("warning", "w", "", "sig_k1"),
        Finding("error", "e", "", "sig_k1"),
        Finding("warning", "w", "", "sig_k2"),
    ]
    svg = renderer.draw_plan(index, Viewport(index.railway), "", findings=findings)
    # Each circle of a ring ends in Z, and its title ends with the id in brackets.
    rings = re.findall(r'class="finding (\w+)" d="([^"]*)".*\[(\w+)', svg)
    assert [(severity, outline.count("Z"), name) for severity, outline, name in rings] == [
        ("error", 2, "sig_k1"),
        ("warning", 1, "sig_k2"),
    ]


def test_the_picture_in_the_readme_is_current(sample):
    assert (ROOT / "docs" / "sample-plan.svg").read_text(encoding="utf-8") == sample.draw().svg


def test_the_extension_decides_the_format_of_a_saved_plan(sample, tmp_path):
    sample.draw().save(tmp_path / "plan.SVG")
    assert etree.parse(tmp_path / "plan.SVG").getroot().tag.endswith("svg")
    with pytest.raises(railml2srsm.UsageError, match=r"\.svg or \.html"):
        sample.draw().save(tmp_path / "plan.png")


def test_the_command_shows_errors_and_with_v_every_finding(tmp_path):
    lost = [signal(f"lost{i}", f"nowhere{i}", pos=1) for i in range(5)]
    document = railml("a:10", "", signal("s", "a", pos=10.2), *lost)
    brief, verbose = (
        run("draw", "-", "-o", "plan.svg", *flags, cwd=tmp_path, input=document)
        for flags in ([], ["-v"])
    )
    assert (brief.returncode, verbose.returncode) == (1, 1)
    assert "2 more; -v shows all" in brief.stderr
    assert "position-clamped" not in brief.stderr
    assert all(f"nowhere{i}" in verbose.stderr for i in range(5))
    assert "position-clamped" in verbose.stderr


def test_a_plan_has_its_colours_without_css_variables(sample):
    assert ".paper { fill: #fff; fill: var(--paper, #fff); }" in sample.draw().svg


def test_the_route_of_another_network_is_refused(sample):
    other = convert(railml("a:100", "", signal("s", "a", pos=0), signal("t", "a", pos=50)))
    with pytest.raises(railml2srsm.UsageError, match="another network"):
        sample.draw(route=other.route("s", "t"))
