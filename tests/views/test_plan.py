import re

import pytest
from lxml import etree

import railml2srsm
from railml2srsm.views.plan import drawing
from tests.tracks import ROOT, SAMPLE, convert, railml, signal

TEXT = SAMPLE.read_text(encoding="utf-8")
NO_DRAWING = re.sub("<visualizations>.*</visualizations>", "", TEXT, flags=re.DOTALL)
NO_COORDINATES = re.sub("<geometricCoordinate [^>]*>", "", NO_DRAWING)
UPSIDE_DOWN = re.sub(r'(<coordinate x="[\d.]+" y=")', r"\1-", TEXT)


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
        "signal": 10,
        "platform": 4,
    }
    assert {style: len(shapes(result, style)) for style in counts} == counts
    assert all(f">{name}</text>" in result.draw().svg for name in ("Alder Bay", "Birch Hill", "K1"))
    signals = shapes(result, "signal")
    # Alder Bay is on the left. K1 faces Birch Hill and K2 Alder Bay, both on the driver's right.
    for name, heading in (("sig_k1", 1), ("sig_k2", -1)):
        foot, *_, tip, _ = points(signals[name])
        assert (tip[0] - foot[0]) * heading > 0
        assert (tip[1] - foot[1]) * heading > 0
    tracks = shapes(result, "track")
    assert points(tracks["ne_a2"])[0][1] < points(tracks["ne_a1"])[0][1]


def test_a_route_and_findings_are_shown_on_request(sample):
    assert len(shapes(sample, "route", route=sample.route("sig_a1", "sig_b4"))) == 3
    result = convert(railml("a:10", "", signal("s", "a", pos=10.2)))
    assert not shapes(result, "finding")
    [mark] = shapes(result, "finding", findings=True).values()
    assert "position-clamped" in mark[0].text


def test_a_large_network_shows_tracks_only(sample, monkeypatch):
    monkeypatch.setattr(drawing, "MOST_DETAILED_ELEMENTS", 5)
    assert (len(shapes(sample, "track thin")), shapes(sample, "signal")) == (10, {})


def test_the_picture_in_the_readme_is_current(sample):
    assert (ROOT / "docs" / "sample-plan.svg").read_text(encoding="utf-8") == sample.draw().svg


def test_save_goes_by_the_extension(sample, tmp_path):
    sample.draw().save(tmp_path / "plan.SVG")
    assert etree.parse(tmp_path / "plan.SVG").getroot().tag.endswith("svg")
    with pytest.raises(railml2srsm.UsageError, match=r"\.svg or \.html"):
        sample.draw().save(tmp_path / "plan.png")
