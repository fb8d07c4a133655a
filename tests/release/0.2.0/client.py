"""A program written against 0.2.0. It uses every public name, argument and flag of that release.

Run it in an empty folder: python client.py DATA, where DATA is the folder with the samples.
It is never changed to suit a later release. So it relies on nothing that may change: not on the
words of a message, the order in a list of values, or the choice between equally long routes.
"""

import csv
import io
import json
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from xml.etree import ElementTree

from rdflib import RDF, SH, Literal, URIRef

import railml2srsm
from railml2srsm import (
    Change,
    Comparison,
    Conversion,
    Diff,
    Error,
    Finding,
    InputError,
    Network,
    Outcome,
    OutputError,
    Plan,
    Position,
    Report,
    Route,
    UsageError,
    __version__,
    check,
    compare,
    convert,
    convert_many,
    diff,
    load,
    merge,
)

DATA = Path(sys.argv[1])
SAMPLE = DATA / "sample.xml"
TWIN = DATA / "sample-2.5.xml"
LATER = DATA / "sample-later.xml"
NEIGHBOUR = DATA / "neighbour.xml"

BASE = "https://example.org/railml/sample#"
LINE = "ne_a3_to_ne_b1"
SIGNALS_FROM_A1_TO_B4 = ["sig_a1", "sig_ae", "sig_k2", "sig_k1", "sig_be", "sig_b2", "sig_b4"]
FORMATS = ["turtle", "ntriples", "jsonld", "rdfxml", "trig", "nquads"]
COLUMNS = {
    "elements": "id name level length parts",
    "composites": "id name level length ports parts",
    "ports": "id element connected_with navigable_to",
    "locations": "id entity kind element begin end begin_metres end_metres direction side",
    "findings": "severity code message id line",
    "signalIS": "id name element coordinate metres direction side mileage kind mileage_system "
    "longitude latitude station station_name isSwitchable designator.entry",
}
OPTIONS = {
    "base": "https://example.org/x#",
    "join": "within",
    "level": "micro",
    "same_as": True,
    "topology_only": True,
    "expect_identifier": 1,
    "min_format": "1.0.0",
    "schema": "lenient.xsd",
}

# No signal of the sample has this property, so each of the ten breaks the rule.
SHAPES = """@prefix sh: <http://www.w3.org/ns/shacl#> .
<urn:x:coded> a sh:NodeShape ; sh:targetClass <urn:railml2srsm:railml#SignalIS> ;
  sh:property [ sh:path <urn:x:code> ; sh:minCount 1 ] ."""
SCHEMA = """<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema"
  targetNamespace="https://www.railml.org/schemas/3.2"><xs:element name="{root}"/></xs:schema>"""


def write_inputs():
    """Write the files that the samples lack. Most are a sample with one thing changed."""

    def write_changed(name, source, old, new):
        text = source.read_text(encoding="utf-8")
        assert old in text
        Path(name).write_text(text.replace(old, new), encoding="utf-8")

    write_changed("longer.xml", SAMPLE, '"ne_b5" length="120.0"', '"ne_b5" length="122.0"')
    write_changed("no-crs.xml", NEIGHBOUR, ' crsDefinition="EPSG:4326"', "")
    open_track = '<track id="trk_b4" name="4" type="sidingTrack" mainDir="none">'
    closed_track = open_track + '<states><state disabled="true"/></states>'
    write_changed("closed.xml", TWIN, open_track, closed_track)
    Path("coded.ttl").write_text(SHAPES, encoding="utf-8")
    Path("lenient.xsd").write_text(SCHEMA.format(root="railML"), encoding="utf-8")
    Path("other.xsd").write_text(SCHEMA.format(root="other"), encoding="utf-8")
    Path("links.csv").write_text("bor_east,bor_west\n", encoding="utf-8")


@contextmanager
def raises(kind):
    assert issubclass(kind, Error)
    try:
        yield
    except kind:
        return
    raise AssertionError(f"no {kind.__name__} was raised")


def codes(result):
    return {finding.code for finding in result.findings}


def text_of(path):
    return Path(path).read_text(encoding="utf-8")


def json_of(path):
    return json.loads(text_of(path))


def rows_of(csv_text):
    return list(csv.DictReader(io.StringIO(csv_text)))


def is_svg(text):
    return ElementTree.fromstring(text).tag == "{http://www.w3.org/2000/svg}svg"


def first_point(geojson_path):
    """Return where the first line of a map begins, to a hundredth of a degree."""
    geometries = [feature["geometry"] for feature in json_of(geojson_path)["features"]]
    lines = [geometry for geometry in geometries if geometry["type"] == "LineString"]
    longitude, latitude = lines[0]["coordinates"][0]
    return round(longitude, 2), round(latitude, 2)


def options_in(network):
    """Return the options that a graph says it was made with."""
    options = {}
    for name in ("join", "level", "sameAs", "topologyOnly"):
        [value] = network.graph.objects(None, URIRef(f"urn:railml2srsm:core#{name}Option"))
        options[name] = value.toPython()
    return options


def assert_options_were_used(network):
    expected = {"join": "within", "level": "micro", "sameAs": True, "topologyOnly": True}
    assert options_in(network) == expected
    assert network.base.startswith("https://example.org/x")
    assert network.query(sparql="SELECT ?s { ?s a railml:SignalIS }").empty


def converting(network):
    assert isinstance(network, Conversion)
    assert isinstance(network, Network)
    assert network.base == BASE
    assert (URIRef(BASE + "sig_a1"), None, Literal("A1", lang="en")) in network.graph

    [finding] = [finding for finding in network.findings if finding.code == "linear-as-area"]
    assert isinstance(finding, Finding)
    assert (finding.severity, finding.id, finding.line) == ("info", "sps_birch_lloc", 699)
    assert (finding.focus, finding.value) == (None, None)
    assert "area" in finding.message
    assert "699" in finding.where

    with SAMPLE.open("rb") as file:
        with_options = convert(source=file, **OPTIONS)
    assert_options_were_used(with_options)
    assert "schema-violation" not in codes(with_options)
    assert "schema-violation" in codes(convert(SAMPLE, schema="other.xsd"))
    with raises(InputError):
        convert(SAMPLE, expect_identifier=987)
    with raises(InputError):
        convert(SAMPLE, min_format="99.1")
    with raises(UsageError):
        convert(SAMPLE, join="some")
    assert issubclass(UsageError, ValueError)


def writing_and_loading(network):
    for name in FORMATS:
        stream = io.BytesIO()
        network.write(target=stream, format=name)
        loaded = load(source=io.BytesIO(stream.getvalue()))
        assert isinstance(loaded, Network)
        assert len(loaded.graph) == len(network.graph)
    network.write(target="sample.ttl")
    assert load(source="sample.ttl").base == BASE
    assert load(source=network.graph).locate(element="K1").metres == 1950
    assert convert(source="sample.ttl", base="urn:x:", join="none").base == "urn:x:"
    with raises(OutputError):
        network.write("nowhere/x.ttl")

    without_crs = convert("no-crs.xml")
    with raises(Error):
        without_crs.write("map.geojson")
    without_crs.write(target="map.geojson", format="geojson", crs=4326)
    assert first_point("map.geojson") == (10.48, 55)
    elements = without_crs.table(name="elements", geometry=True, crs="EPSG:4326")
    assert list(elements.geometry.geom_type) == ["LineString"]


def networkx_graphs(network):
    assert network.topology.is_directed()
    assert len(network.topology) == 20
    assert network.topology.edges["ne_a1_port_1", f"{LINE}_port_1"]["length"] == 3450

    tracks = network.track_graph
    edges = {name: values for _, _, name, values in tracks.edges(keys=True, data=True)}
    assert len(edges) == 10
    assert edges["ne_a1"]["length"] == 400
    assert (edges["ne_a1"]["port0"], edges["ne_a1"]["port1"]) == ("ne_a1_port_0", "ne_a1_port_1")
    assert set(edges["ne_a1"]["ports"]) == {"ne_a1_port_0", "ne_a1_port_1"}
    turnout = tracks.nodes["ne_a1_port_1"]
    assert set(turnout["ports"]) == {"ne_a1_port_1", "ne_a2_port_1", f"{LINE}_port_0"}


def places(network):
    place = network.locate(element="ne_l2", coordinate=0.25)
    assert isinstance(place, Position)
    assert (place.element, place.metres, place.reversed) == (LINE, 2025, True)
    assert round(place.coordinate * 3450, 3) == 2025
    assert place.mileage == {"lps_coast": 2425}
    longitude, latitude = place.lonlat
    assert (round(longitude, 3), round(latitude, 3)) == (10.438, 55)
    assert place == Position(
        element=LINE,
        coordinate=place.coordinate,
        metres=2025,
        reversed=True,
        mileage=place.mileage,
        lonlat=place.lonlat,
    )
    assert network.locate(element="K1").mileage == {"lps_coast": 2350}
    in_the_loop = network.locate(mileage=4200, system="lps_coast")
    assert {(found.element, found.metres) for found in in_the_loop} == {
        ("ne_b2", 300),
        ("ne_b3", 300),
    }


def routes(network):
    route = network.route(start="A1", goal="B4")
    assert isinstance(route, Route)
    assert (route.start, route.goal, route.length) == ("A1", "B4", 4020)
    assert route.elements == ["ne_a1", LINE, "ne_b3"]
    assert (route.reversals, route.closed) == (0, [])
    assert route == Route(start="A1", goal="B4", elements=route.elements, length=4020)
    assert pickle.loads(pickle.dumps(route)) == route

    assert list(route.objects(type="signalIS")["id"]) == SIGNALS_FROM_A1_TO_B4
    objects = route.objects().set_index("id")
    columns = ["type", "name", "metres", "facing", "side"]
    assert list(objects.loc["sig_k1", columns]) == ["signalIS", "K1", 2010, True, "right"]
    assert objects.loc["swi_2", "branch"] == "right"
    assert objects.loc["ple_b2", "end"] == 3920

    def profile(name):
        return route.profile(name=name)[["id", "start", "end", "value"]].values.tolist()

    assert profile("speed") == [["sps_line", 210, 3310, 120], ["sps_birch", 3310, 4020, 60]]
    assert set(route.profile(name="speed")["profile"]) == {"spp_basic"}
    assert profile("gradient") == [["grc_climb", 810, 2310, 8.5]]
    assert profile("radius") == []
    assert profile("electrification") == []

    assert "ne_b2" in network.route(start="A1", goal="bus_b7", via=["B3"]).elements
    assert "ne_b3" in network.route(start="A1", goal="bus_b7", via=["B4"]).elements
    assert network.route(start=network.locate("K2"), goal=network.locate("K1")).length == 400
    assert network.route(start="bus_a1", goal="bus_a2") is None
    shunting = network.route(start="bus_a1", goal="bus_a2", reversals=1, train_length=100)
    assert (shunting.length, shunting.reversals) == (900, 1)
    assert convert("closed.xml").route(start="A1", goal="bus_b7").closed == ["trk_b4"]


def tables(network):
    for name, columns in COLUMNS.items():
        assert set(columns.split()) <= set(network.table(name=name).columns)
    assert network.table(name="elements")["length"].sum() == 6570
    signals = network.table(name="signalIS", geometry=True).set_index("name")
    assert round(signals.geometry["K1"].x, 3) == 10.437
    turnouts = network.query(sparql="SELECT (COUNT(?s) AS ?n) { ?s a trfn:Turnout }")
    assert list(turnouts["n"]) == [3]
    lengths = network.query(sparql="SELECT ?m { :ne_b5 rgeo:hasNominalMetricLength ?m }")
    assert list(lengths["m"]) == [120]
    copy = pickle.loads(pickle.dumps(network))
    assert copy.table(name="signalIS").equals(network.table(name="signalIS"))


def plans(network):
    plan = network.draw()
    assert isinstance(plan, Plan)
    assert is_svg(plan.svg)
    assert ">B4<" in plan.svg
    with_route = network.draw(route=network.route("A1", "B4"), findings=True)
    assert with_route.svg != plan.svg
    part = network.draw(around="A1", radius=200)
    assert ">A1<" in part.svg
    assert ">B4<" not in part.svg
    plan.save(path="plan.svg")
    assert text_of("plan.svg") == plan.svg
    plan.save(path="plan.html")
    assert "<svg" in text_of("plan.html")


def checking(network):
    for report in (network.check(), check(graph="sample.ttl"), check(network.graph, engine="auto")):
        assert isinstance(report, Report)
        assert (report.conforms, report.findings) == (True, ())
        assert (None, SH.conforms, Literal(True)) in report.graph

    report = network.check(shapes="coded.ttl", engine="pyshacl")
    assert not report.conforms
    assert "pyshacl" in report.engine.lower()
    assert len(list(report.graph.subjects(RDF.type, SH.ValidationResult))) == 10
    [finding] = [finding for finding in report.findings if finding.id == "sig_a1"]
    assert (finding.severity, finding.code, finding.focus) == ("error", "coded", BASE + "sig_a1")
    assert 'id="sig_a1"' in text_of(SAMPLE).splitlines()[finding.line - 1]
    assert pickle.loads(pickle.dumps(report)).findings == report.findings
    assert codes(check(graph="sample.ttl", shapes=[io.BytesIO(SHAPES.encode())])) == {"coded"}


def comparing(network):
    comparison = compare(a=network, b=TWIN, tolerance=0.1)
    assert isinstance(comparison, Comparison)
    assert (comparison.same, comparison.differences) == (True, [])
    assert len(comparison.mapping) == 10
    assert comparison.mapping[LINE] == "trk_main_section_2"
    assert LINE not in comparison.reversed

    longer = compare(a=network.graph, b="longer.xml")
    assert not longer.same
    assert "ne_b5" in longer.differences[0]
    assert compare(a=network, b="longer.xml", tolerance=3).same


def diffing(network):
    found = diff(old=network, new=LATER)
    assert isinstance(found, Diff)
    assert all(isinstance(change, Change) for change in found.changes)
    assert {(change.kind, change.type, change.old, change.new) for change in found.changes} == {
        ("removed", "signalIS", "sig_b1", None),
        ("moved", "signalIS", "sig_k1", "sig_k1"),
        ("changed", "speedSection", "sps_birch", "sps_birch"),
    }
    [moved] = [change for change in found.changes if change.kind == "moved"]
    assert "K1" in moved.sentence
    assert {"kind", "type", "old", "new", "sentence"} <= set(found.table().columns)
    assert sorted(found.table()["kind"]) == ["changed", "moved", "removed"]
    backwards = diff(old=LATER, new=SAMPLE, tolerance=50)
    assert sorted(change.kind for change in backwards.changes) == ["added", "changed"]

    found.save(path="changes.json")
    assert len(json_of("changes.json")["changes"]) == 3
    found.save(path="changes.csv")
    assert len(rows_of(text_of("changes.csv"))) == 3
    found.save(path="changes.html")
    assert moved.sentence in text_of("changes.html")


def merging(network):
    def length_across(merged):
        return merged.route(start="sig_a1", goal="sig_ce").length

    assert merge(sources=[network, NEIGHBOUR]).route("sig_a1", "sig_ce") is None
    with ThreadPoolExecutor(2) as executor:
        coast = merge(sources=[SAMPLE, NEIGHBOUR], within=1, base="urn:x:", executor=executor)
    assert isinstance(coast, Network)
    assert coast.base == "urn:x:"
    assert "seam" in codes(coast)
    assert length_across(coast) == 5610
    assert length_across(merge(sources=["sample.ttl", NEIGHBOUR], links="links.csv")) == 5610
    named = merge(sources={"west": network, "east": NEIGHBOUR}, links=[("bor_east", "bor_west")])
    assert named.route(start="west:sig_a1", goal="east:sig_ce").length == 5610


def batches():
    [outcome] = convert_many(
        paths=SAMPLE, out_dir="one", jobs=1, format="ntriples", check=True, **OPTIONS
    )
    assert isinstance(outcome, Outcome)
    assert (outcome.source, outcome.output) == (str(SAMPLE), Path("one/sample.nt"))
    assert (outcome.ok, outcome.error, outcome.report.conforms) == (True, None, True)
    assert "linear-as-area" in codes(outcome)
    assert_options_were_used(load(outcome.output))

    Path("empty.xml").touch()
    with ThreadPoolExecutor(2) as executor:
        good, bad = convert_many(
            paths=["no-crs.xml", "empty.xml"],
            out_dir="maps",
            executor=executor,
            format="geojson",
            check=False,
            crs=4326,
        )
    assert (good.ok, good.report) == (True, None)
    assert first_point(good.output) == (10.48, 55)
    assert (bad.ok, bad.output) == (False, None)
    assert "empty.xml" in bad.error


def run(command, *paths, exits_with=0, stdin=None):
    """Run a command. The paths come last and apart, since they may hold spaces."""
    words = [sys.executable, "-m", "railml2srsm", *command.split(), *map(str, paths)]
    done = subprocess.run(words, input=stdin, capture_output=True, encoding="utf-8", check=False)
    assert done.returncode == exits_with, (command, done.stderr)
    return done


def help_commands():
    assert run("--version").stdout.split() == ["railml2srsm", __version__]
    commands = {"convert", "check", "shapes", "draw", "compare", "route", "table", "merge", "diff"}
    assert commands <= set(run("-h").stdout.split())
    assert "--within" in run("merge --help").stdout


def convert_command():
    done = run(
        "convert - -o - --format jsonld --base https://example.org/x# --join within --level micro "
        "--same-as --topology-only --expect-identifier 1 --min-format 1.0.0 --schema lenient.xsd "
        "--no-check -q",
        stdin=text_of(SAMPLE),
    )
    assert json.loads(done.stdout)
    assert_options_were_used(load(io.BytesIO(done.stdout.encode())))
    run("convert --expect-identifier 987 --verbose", SAMPLE, exits_with=2)
    run("convert --min-format 99.1", SAMPLE, exits_with=2)
    run("convert --schema other.xsd -o invalid.ttl --no-check", SAMPLE, exits_with=1)

    done = run("convert --output all --jobs 2 --report batch.json -v", SAMPLE, TWIN)
    assert "linear-as-area" in done.stderr
    outputs = {Path(file["output"]) for file in json_of("batch.json")["files"]}
    assert outputs == {Path("all/sample.ttl"), Path("all/sample-2.5.ttl")}

    # A graph that is not joined conforms, but with warnings.
    flags = "-o unjoined.ttl --join none -j 1 --strict --quiet --report unjoined.html"
    run(f"convert {flags}", SAMPLE, exits_with=1)
    assert "unjoined-chain" in text_of("unjoined.html")
    run("convert no-crs.xml -o converted.geojson --crs 4326")
    assert first_point("converted.geojson") == (10.48, 55)


def check_commands():
    assert "sh:NodeShape" in run("shapes").stdout
    assert "unjoined-chain" in run("check unjoined.ttl -v --report w3c.ttl").stderr
    assert "ValidationReport" in text_of("w3c.ttl")
    run("check unjoined.ttl --strict -q", exits_with=1)
    assert run("check all --quiet").stderr == ""
    flags = "--shapes coded.ttl --engine auto --report checked.json --verbose"
    run(f"check sample.ttl {flags}", exits_with=1)
    assert json_of("checked.json")["conforms"] is False


def question_commands():
    run("draw -o drawn.svg --join within --route sig_a1 sig_b4 --findings", SAMPLE)
    assert is_svg(text_of("drawn.svg"))
    run("draw sample.ttl --output part.html --around lps_coast:340 --radius 200")
    assert ">A1<" in text_of("part.html")
    assert ">B4<" not in text_of("part.html")

    printed = run("route sample.ttl A1 bus_b7 --via K1 --via B4 --type signalIS").stdout
    assert set(SIGNALS_FROM_A1_TO_B4) <= set(printed.split())
    assert "swi_2" not in printed
    run("route sample.ttl bus_a1 bus_a2", exits_with=1)
    assert "900" in run("route sample.ttl bus_a1 bus_a2 --reversals 1 --train-length 100").stdout

    assert len(rows_of(run("table unjoined.ttl elements --join none -o -").stdout)) == 14
    run("table sample.ttl signalIS --output signals.csv")
    mileages = {row["name"]: float(row["mileage"]) for row in rows_of(text_of("signals.csv"))}
    assert mileages["K1"] == 2350


def merge_command():
    flags = "-o coast.trig --base urn:x: --within 1 --strict --report merged.json -v"
    run(f"merge {flags}", f"west={SAMPLE}", NEIGHBOUR)
    assert load("coast.trig").base == "urn:x:"
    assert load("coast.trig").route("west:sig_a1", "sig_ce").length == 5610
    assert json_of("merged.json")["conforms"] is True

    flags = "--output - --format nquads --links links.csv --no-check --quiet"
    quads = run(f"merge {flags}", SAMPLE, NEIGHBOUR).stdout
    assert load(io.BytesIO(quads.encode())).route("sig_a1", "sig_ce").length == 5610
    run("merge no-crs.xml -o merged.geojson --crs 4326 -q")
    assert first_point("merged.geojson") == (10.48, 55)
    done = run("merge -o apart.ttl --no-check --verbose", SAMPLE, NEIGHBOUR)
    assert "border-open" in done.stderr


def comparison_commands():
    run("compare sample.ttl longer.xml --tolerance 3")
    assert "ne_b5" in run("compare sample.ttl longer.xml", exits_with=1).stdout
    printed = run("diff --tolerance 50 -o -", SAMPLE, LATER, exits_with=1).stdout
    assert {change["kind"] for change in json.loads(printed)["changes"]} == {"removed", "changed"}
    run("diff --output later.csv", SAMPLE, LATER, exits_with=1)
    assert len(rows_of(text_of("later.csv"))) == 3
    run("diff --report same.json sample.ttl", SAMPLE)
    assert json_of("same.json")["changes"] == []


if __name__ == "__main__":
    assert railml2srsm.__version__ == __version__
    write_inputs()
    sample = convert(source=SAMPLE)
    converting(sample)
    writing_and_loading(sample)
    networkx_graphs(sample)
    places(sample)
    routes(sample)
    tables(sample)
    plans(sample)
    checking(sample)
    comparing(sample)
    diffing(sample)
    merging(sample)
    batches()
    help_commands()
    convert_command()
    check_commands()
    question_commands()
    merge_command()
    comparison_commands()
