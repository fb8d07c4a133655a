"""Wherever PROJ only guesses the shift between a CRS and WGS 84, the user is told.

The EPSG register has no shift for RT38 (4308). For DHDN (4314, and its grid 31467) it has one of
3 m, and one of 1 m that needs the file BETA2007. Both hold in Germany only.
"""

import io
import os
import threading
import warnings
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

import railml2srsm
from tests import tracks2
from tests.command import run
from tests.tracks import BASE, codes, convert, element, point, railml, reloaded, signal, tag, turtle

STOCKHOLM = (18, 59.3), (18.001755, 59.3)
GAUSS_KRUEGER = (3_500_000, 5_540_000), (3_500_100, 5_540_000)
GRID = "de_adv_BETA2007.tif"


def track(begin, end, crs):
    line = element("a", 100, (0, point(*begin)), (1, point(*end)))
    return railml([line], "", signal("s", "a", pos=0), crs=crs and f"EPSG:{crs}")


def test_a_guessed_shift_is_reported_once_on_its_positioning_system():
    [finding] = convert(track(*STOCKHOLM, 4308)).findings
    assert (finding.severity, finding.code, finding.id) == ("warning", "datum-shift", "gps")
    assert "no datum shift between EPSG:4308 and WGS 84" in finding.message


@pytest.mark.parametrize(
    ("crs", "ends"),
    [
        (4258, STOCKHOLM),
        (4979, STOCKHOLM),
        (10284, ((9, 50), (9.001395, 50))),  # The German ETRS89, for which PROJ lists no shift.
        (25832, ((500_000, 5_540_000), (500_100, 5_540_000))),
        (32633, ((500_000, 5_540_000), (500_100, 5_540_000))),
        (3006, ((670_000, 6_580_000), (670_100, 6_580_000))),
        (27700, ((450_000, 250_000), (450_100, 250_000))),  # It has 2 m without its grid.
    ],
)
def test_a_sound_crs_gets_no_finding(crs, ends):
    network = convert(track(*ends, crs))
    assert codes(network) == codes(reloaded(network)) == []


def test_a_missing_grid_is_named_also_in_the_stored_graph():
    network = convert(track(*GAUSS_KRUEGER, 31467))
    for [finding] in (network.findings, reloaded(network).findings):
        assert finding.code == "datum-shift"
        assert f"Install {GRID}" in finding.message


def test_one_point_beyond_the_area_of_a_shift_is_enough():
    """ED50 has shifts for Europe, and none for Kazakhstan."""
    places = [(9 + number / 1000, 50) for number in range(100)]
    places[51] = 60, 50
    objects = [
        tag("op", tag("gmlLocations", tag("point", tag("pos", f"{y} {x}"), srsName="4230")), id=x)
        for x, y in places
    ]
    [finding] = convert(railml("a:1", "", *objects)).findings
    assert "no datum shift" in finding.message


def test_railml2_a_stored_graph_and_a_merge_are_told_too():
    coordinate = tag("geoCoord", coord="59.3 18", epsgCode=4308)
    assert "datum-shift" in codes(
        convert(tracks2.document(tracks2.track("t", 9, begin=coordinate)))
    )

    wkt = "<http://www.opengis.net/def/crs/EPSG/0/4308> LINESTRING (59.3 18, 59.3 18.001755)"
    triples = f'<{BASE}a> geo:hasGeometry [ geo:asWKT "{wkt}"^^geo:wktLiteral ] .'
    stored = railml2srsm.load(io.BytesIO(turtle(convert(railml("a:100"))) + triples.encode()))
    assert codes(stored) == ["datum-shift"]

    merged = railml2srsm.merge({"one": stored, "two": convert(track(*STOCKHOLM, 4308))})
    assert codes(merged).count("datum-shift") == 2


@pytest.mark.parametrize("own_crs", [None, 4326])
def test_a_crs_that_the_user_names_is_doubted_in_each_result(own_crs, tmp_path):
    network = convert(track(*STOCKHOLM, own_crs))
    for make in (
        lambda crs: network.table("signalIS", crs=crs),
        lambda crs: network.table("elements", geometry=True, crs=crs),
        lambda crs: network.write(tmp_path / "map.gpkg", crs=crs),
    ):
        with pytest.warns(match="datum-shift: .*EPSG:4308") as caught:
            make(4308)
        assert [warning.filename for warning in caught] == [__file__]
        with warnings.catch_warnings(action="error", category=UserWarning):
            make(4258)


@pytest.mark.parametrize(("own_crs", "is_used"), [(None, True), (4326, False)])
def test_geojson_doubts_the_named_crs_only_if_it_is_used(own_crs, is_used, tmp_path):
    text = track(*STOCKHOLM, own_crs)
    for command in ("convert - --no-check", "table - signalIS"):
        done = run(*command.split(), "-o", "a.geojson", "--crs", 4308, input=text, cwd=tmp_path)
        assert ("no datum shift" in done.stderr) == is_used


def test_no_grid_is_fetched_even_if_the_environment_allows_it(tmp_path):
    requests = []

    class Recorder(BaseHTTPRequestHandler):
        def do_GET(self):
            requests.append(self.path)
            self.send_error(404)

    with HTTPServer(("127.0.0.1", 0), Recorder) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        environment = os.environ | {
            "PROJ_NETWORK": "ON",
            "PROJ_NETWORK_ENDPOINT": f"http://127.0.0.1:{server.server_port}",
            "PROJ_USER_WRITABLE_DIRECTORY": str(tmp_path),
            "no_proxy": "127.0.0.1",
        }
        arguments = "convert", "-", "-o", "a.gpkg", "--crs", 4314, "--no-check"
        try:
            done = run(
                *arguments, input=track(*GAUSS_KRUEGER, 31467), cwd=tmp_path, env=environment
            )
        finally:
            server.shutdown()
    assert (done.returncode, requests) == (0, [])
    assert GRID in done.stderr


def test_a_diff_notes_which_state_is_in_doubt():
    old, new = (convert(track(*STOCKHOLM, crs)) for crs in (4308, 4258))
    [note] = railml2srsm.diff(old, new, coordinates=True).notes
    assert note.startswith("The coordinates of the old state are in doubt.")


def test_a_command_that_hides_other_warnings_shows_this_one(tmp_path):
    (tmp_path / "net.xml").write_text(track(*STOCKHOLM, 4308), encoding="utf-8")
    done = run("table", "net.xml", "elements", cwd=tmp_path)
    assert "datum-shift" in done.stderr
