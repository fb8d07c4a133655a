"""GeoPackages, as GDAL reads them."""

import sqlite3
import sys
from contextlib import closing

import pyogrio
import pytest

import railml2srsm
from tests.command import files_in, run
from tests.tracks import (
    SAMPLE,
    convert,
    element,
    piece,
    point,
    railml,
    signal,
    stretch,
    tag,
    turtle,
)

pytestmark = pytest.mark.filterwarnings("ignore:off-the-map")

TRACKS = [
    element("a", 1000, (0, point(9, 50)), (1, point(9, 50.009))),
    element("b", 1000, (0, point(10, 50)), (1, point(10, 50.009))),
    "siding:100",
]


def spot(kind, name, on="a", *children, **attributes):
    location = tag("spotLocation", id=f"{name}_loc", netElementRef=on, pos=50)
    return tag(kind, location, *children, id=name, **attributes)


@pytest.fixture
def package(tmp_path):
    def write(*objects):
        convert(railml(TRACKS, "", *objects, crs="EPSG:4326")).write(tmp_path / "map.gpkg")
        return tmp_path / "map.gpkg"

    return write


def read(path, layer):
    return pyogrio.read_dataframe(path, layer=layer).set_index("id")


def test_each_type_is_a_layer_of_the_narrowest_kind(package):
    path = package(
        signal("s", "a", pos=500),
        signal("lost", "siding", pos=5),
        stretch("one", piece("a", 0, 500)),
        stretch("two", piece("a"), piece("b"), area=True),
        spot("platformEdge", "point"),
        stretch("line", piece("a", 0, 500), kind="platformEdge"),
        spot("balise", "nowhere", "siding"),
    )
    assert dict(pyogrio.list_layers(path)) == {
        "element": "LineString",
        "balise": "Point",
        "platformEdge": "Unknown",
        "signalIS": "Point",
        "speedSection": "MultiLineString",
    }
    signals = read(path, "signalIS")
    assert signals.crs.to_epsg() == 4326
    assert signals.geometry.to_wkt().dropna().to_dict() == {"s": "POINT (9 50.0045)"}
    assert list(signals.index) == ["lost", "s"]
    assert read(path, "platformEdge").geom_type.to_dict() == {
        "line": "LineString",
        "point": "Point",
    }


def test_columns_have_types_and_what_is_missing_is_null(package):
    designators = tag("designator", entry="A"), tag("designator", entry="B")
    path = package(
        spot("signalIS", "full", "a", *designators, isSwitchable="false", height=2.5, code="007"),
        spot("signalIS", "plain"),
    )
    names = ["isSwitchable", "height", "code", "designator.entry"]
    with closing(sqlite3.connect(path)) as database:
        types = dict(database.execute("SELECT name, type FROM pragma_table_info('signalIS')"))
        quoted = ", ".join(f'"{name}"' for name in names)
        rows = database.execute(f"SELECT {quoted} FROM signalIS ORDER BY id").fetchall()
    assert [types[name] for name in names] == ["BOOLEAN", "REAL", "TEXT", "TEXT"]
    assert rows == [(0, 2.5, "007", "A | B"), (None, None, None, None)]


def test_no_attribute_is_lost_to_a_clash_of_names(package):
    stated = {"fid": "f", "geom": "g", "ID": "i", "Code": "upper", "code": "lower", "code_2": "two"}
    row = read(package(spot("signalIS", "s", **stated)), "signalIS").loc["s"]
    names = ["fid_2", "geom_2", "ID_2", "Code", "code_3", "code_2"]
    assert list(row[names]) == list(stated.values())


def test_the_layers_of_extensions_have_short_names_of_their_own(package):
    def extension(kind, name):
        return spot(f"x:{kind}", name).replace(" id=", ' xmlns:x="https://example.org/x#" id=', 1)

    kinds = {"m": "mast", "x": "SignalIS", "e": "element", "g": "gpkg_contents"}
    path = package(
        signal("s", "a", pos=1), *(extension(kind, name) for name, kind in kinds.items())
    )
    assert {layer: list(read(path, layer).index) for layer, _ in pyogrio.list_layers(path)} == {
        "element": ["a", "b", "siding"],
        "signalIS": ["s"],
        "SignalIS_2": ["x"],
        "element_2": ["e"],
        "_gpkg_contents": ["g"],
        "mast": ["m"],
    }


def test_the_same_input_gives_the_same_bytes(sample, tmp_path):
    run("convert", SAMPLE, "-o", "map.gpkg", "--no-check", cwd=tmp_path)
    assert files_in(tmp_path) == ["map.gpkg"]
    assert (tmp_path / "map.gpkg").read_bytes() == turtle(sample, "gpkg")
    assert pyogrio.get_gdal_config_option("OGR_CURRENT_DATE") is None


def test_an_old_file_is_replaced_whole_or_not_at_all(package, tmp_path):
    package(signal("s", "a", pos=1))
    path = package()
    assert list(dict(pyogrio.list_layers(path))) == ["element"]
    before = path.read_bytes()
    too_wide = {f"attribute{number}": "x" for number in range(2001)}  # SQLite holds 2,000 columns.
    with pytest.raises(railml2srsm.OutputError, match="cannot be written"):
        package(spot("signalIS", "s", **too_wide))
    assert (files_in(tmp_path), path.read_bytes()) == (["map.gpkg"], before)


def test_without_the_extra_the_error_says_what_to_install(sample, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyogrio", None)
    with pytest.raises(railml2srsm.Error, match=r"railml2srsm\[geo\]"):
        sample.write(tmp_path / "map.gpkg")
    assert files_in(tmp_path) == []
