"""A terminal gets no control character of a user's, and nothing that its encoding lacks."""

import csv
import io
import json
import os
import re
import subprocess
from contextlib import suppress

import pyoxigraph as ox
import pytest
from lxml import etree

from tests.command import COMMAND, run
from tests.tracks import element, point, railml, tag

pty = pytest.importorskip("pty")

NAME = "Süd\x9b2J\x7f\u202e→🚂"
FILE = "Süd\x1b[2J\x9b.xml"
OUR_CODES = re.compile(r"\x1b\[(\d+m|\?25[lh]|K)")
"""Colours, and what the progress bar does to the cursor and its line."""
CONTROL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
RDF_FORMATS = {
    "turtle": ox.RdfFormat.TURTLE,
    "trig": ox.RdfFormat.TRIG,
    "ntriples": ox.RdfFormat.N_TRIPLES,
    "nquads": ox.RdfFormat.N_QUADS,
    "jsonld": ox.RdfFormat.JSON_LD,
    "rdfxml": ox.RdfFormat.RDF_XML,
}


def named_signal(id, name, pos):
    spot = tag("spotLocation", id=f"{id}_loc", netElementRef="a", pos=pos)
    return tag("signalIS", tag("name", name=name, language="en"), spot, id=id)


@pytest.fixture
def folder(tmp_path):
    """FILE has a signal called NAME, which `old.xml` lacks. Both have one with the id `Öst`."""
    track = element("a", 100, (0, point(10, 55)), (1, point(10.001563, 55)))
    signals = [named_signal("Öst", "East", 90), named_signal("s", NAME, 10)]
    for file, count in (("old.xml", 1), (FILE, 2)):
        document = railml([track], "", *signals[:count], crs="EPSG:4326")
        (tmp_path / file).write_text(document, encoding="utf-8")
    return tmp_path


def on_terminal(*arguments, cwd, encoding="utf-8", streams=("stdout",)):
    """Return the exit code and what the terminal shows, which must be safe and in its encoding."""
    ours, theirs = pty.openpty()
    options = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    options |= dict.fromkeys(streams, theirs)
    environment = os.environ | {"PYTHONIOENCODING": encoding}
    shown = b""
    with subprocess.Popen([*COMMAND, *arguments], cwd=cwd, env=environment, **options) as process:
        os.close(theirs)
        with suppress(OSError):  # That is how Linux says that the command has ended.
            while chunk := os.read(ours, 2**16):
                shown += chunk
    os.close(ours)
    text = OUR_CODES.sub("", shown.decode(encoding)).replace("\r\n", "\n")
    assert not CONTROL.search(text)
    assert "internal error" not in text
    return process.returncode, text


def quads(text, format):
    return set(ox.parse(text, RDF_FORMATS[format]))


@pytest.mark.parametrize(
    ("format", "encoding"), [*((format, "ascii") for format in RDF_FORMATS), ("turtle", "utf-8")]
)
def test_a_graph_on_a_terminal_is_the_graph_that_a_pipe_gets(format, encoding, folder):
    arguments = ("convert", FILE, "-o", "-", "--format", format, "--no-check")
    code, shown = on_terminal(*arguments, cwd=folder, encoding=encoding)
    assert code == 0
    assert ox.Literal(NAME, language="en") in {quad.object for quad in quads(shown, format)}
    assert quads(shown, format) == quads(run(*arguments, cwd=folder).stdout, format)


def test_the_names_of_a_stored_graph_survive_an_ascii_terminal(folder):
    run("convert", "old.xml", "--no-check", cwd=folder)
    with (folder / "old.ttl").open("a", encoding="utf-8") as file:
        file.write('_:süd rdfs:seeAlso :Öst\\,1, :a, _:süd ; rdfs:comment "<:Öst # \\" :Öst" .')
    arguments = ("convert", "old.ttl", "-o", "-", "--no-check")
    shown = on_terminal(*arguments, cwd=folder, encoding="ascii")[1]
    piped = run(*arguments, cwd=folder).stdout
    datasets = [ox.Dataset(quads(text, "turtle")) for text in (shown, piped)]
    for dataset in datasets:
        dataset.canonicalize(ox.CanonicalizationAlgorithm.UNSTABLE)
    assert set(datasets[0]) == set(datasets[1])


@pytest.mark.parametrize("encoding", ["utf-8", "latin-1"])
@pytest.mark.parametrize(
    "arguments",
    [
        ("convert", FILE, "-o", "-", "--format", "geojson", "--no-check"),
        ("merge", FILE, "-o", "/dev/stdout", "--format", "geojson", "--no-check"),
        ("diff", "old.xml", FILE, "-o", "-"),
    ],
    ids=lambda arguments: arguments[0],
)
def test_json_on_a_terminal_is_the_json_that_a_pipe_gets(arguments, encoding, folder):
    shown = on_terminal(*arguments, cwd=folder, encoding=encoding)[1]
    piped = run(*arguments, cwd=folder).stdout
    assert "Süd" in shown
    assert "\x9b" in piped
    assert json.loads(shown) == json.loads(piped)


def test_a_file_that_is_a_terminal_is_guarded_too(folder):
    for name in ("report.json", "plan.svg", "plan.html"):
        (folder / name).symlink_to("/dev/stdout")
    options = {"cwd": folder, "encoding": "ascii"}
    report = on_terminal("convert", FILE, "--no-check", "--report", "report.json", **options)[1]
    assert json.loads(report)["files"][0]["input"] == FILE
    plan = on_terminal("draw", FILE, "-o", "plan.svg", **options)[1]
    assert "Süd" in "".join(etree.fromstring(plan).itertext())
    assert "S&#xFC;d" in on_terminal("draw", FILE, "-o", "plan.html", **options)[1]


@pytest.mark.parametrize("output", ["-", "/dev/stdout"])
def test_csv_is_spelled_out_on_a_terminal_alone(output, folder):
    def cells(text):
        return {cell for row in csv.reader(io.StringIO(text)) for cell in row}

    arguments = ("table", FILE, "signalIS", "-o", output)
    assert r"Süd\x9b2J\x7f\u202e→🚂" in cells(on_terminal(*arguments, cwd=folder)[1])
    assert NAME in cells(run(*arguments, cwd=folder).stdout)


def test_a_geopackage_is_not_written_to_a_terminal(folder):
    pytest.importorskip("pyogrio")
    arguments = ("convert", FILE, "-o", "-", "--format", "gpkg", "--no-check")
    code, shown = on_terminal(*arguments, cwd=folder, streams=("stdout", "stderr"))
    assert (code, "SQLite" in shown) == (2, False)
    assert "standard output: is a terminal" in shown


@pytest.mark.parametrize(
    ("arguments", "expected_code"),
    [
        (("convert", FILE, "old.xml", "-v", "--no-check"), 0),
        (("check", FILE), 2),
        (("compare", FILE, "old.xml"), 0),
        (("diff", "old.xml", FILE), 1),
        (("draw", FILE, "-o", "plan.svg", "--route", "s", "Öst"), 0),
        (("merge", FILE, "-o", "merged.ttl", "--no-check"), 0),
        (("table", FILE, NAME), 2),
        (("shapes", FILE), 2),
    ],
    ids=lambda value: value[0] if isinstance(value, tuple) else "",
)
def test_messages_on_an_ascii_terminal(arguments, expected_code, folder):
    code, shown = on_terminal(
        *arguments, cwd=folder, encoding="ascii", streams=("stdout", "stderr")
    )
    assert (code, r"S\xfcd" in shown) == (expected_code, True)


@pytest.mark.parametrize(("encoding", "name"), [("latin-1", "Süd"), ("ascii", r"S\xfcd")])
def test_a_route_keeps_its_arrows_and_columns(encoding, name, folder):
    code, shown = on_terminal("route", FILE, "s", "Öst", cwd=folder, encoding=encoding)
    assert code == 0
    assert shown.startswith("route s -> ")
    heading, first, second = shown.split("objects\n")[1].splitlines()[:3]
    assert heading.index("name") == first.index(name) == second.index("East")
