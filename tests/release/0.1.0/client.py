"""A program written against 0.1.0. It uses every public name, argument and flag of that release.

Run it in an empty folder: python client.py SAMPLE TWIN. It is never changed to suit a later one.
"""

import io
import json
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import railml2srsm
from railml2srsm import (
    Comparison,
    Conversion,
    Error,
    Finding,
    InputError,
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
)

LINE = "ne_a3_to_ne_b1"
SHAPES = b"""@prefix sh: <http://www.w3.org/ns/shacl#> .
<urn:x:coded> a sh:NodeShape ; sh:targetClass <urn:railml2srsm:railml#SignalIS> ;
  sh:property [ sh:path <urn:x:code> ; sh:minCount 1 ] ."""
OPTIONS = {
    "base": "https://example.org/x#",
    "join": "within",
    "level": "micro",
    "same_as": True,
    "topology_only": True,
    "expect_identifier": None,
    "min_format": None,
}


def raises(kind, call):
    try:
        call()
    except kind as error:
        return isinstance(error, Error)
    return False


def conversions(sample):
    result = convert(source=sample)
    assert isinstance(result, Conversion)
    assert result.base == "https://example.org/railml/sample#"
    assert len(result.graph) > 1000
    assert len(result.topology) == 20
    assert result.topology.edges["ne_a1_port_1", f"{LINE}_port_1"]["length"] == 3450
    finding = result.findings[0]
    assert isinstance(finding, Finding)
    assert (finding.severity, finding.code) == ("info", "linear-as-area")
    assert all([finding.message, finding.id, finding.line, finding.where])
    assert (finding.focus, finding.value) == (None, None)
    with sample.open("rb") as file:
        assert convert(file, **OPTIONS).base == OPTIONS["base"]
    for name in ("turtle", "ntriples", "jsonld", "rdfxml"):
        result.write(target=(stream := io.BytesIO()), format=name)
        assert b"sig_a1" in stream.getvalue()
    result.write("sample.ttl")
    assert raises(InputError, lambda: convert(sample, expect_identifier=987))
    assert raises(InputError, lambda: convert(sample, min_format="99.1"))
    assert raises(OutputError, lambda: result.write("nowhere/x.ttl"))
    assert raises(UsageError, lambda: convert(sample, join="some"))
    assert issubclass(UsageError, ValueError)
    return result


def questions(result):
    place = result.locate(element="ne_l2", coordinate=0.25)
    assert place == result.locate("ne_l2", 0.25) == Position(LINE, place.coordinate, 2025, True)
    assert (place.element, place.metres, place.reversed) == (LINE, 2025, True)
    assert [p.metres for p in result.locate(mileage=1750, system="lps_coast")] == [1350]
    route = result.route(start="sig_a1", goal="sig_b4")
    assert isinstance(route, Route)
    assert route == Route("sig_a1", "sig_b4", ["ne_a1", LINE, "ne_b3"], 4020)
    assert (route.start, route.goal, route.elements[1], route.length) == (
        "sig_a1",
        "sig_b4",
        LINE,
        4020,
    )
    assert result.route("bus_a1", "bus_a2") is None
    assert len(result.query(sparql="SELECT ?s { ?s a trfn:Turnout }")) == 3
    for name, columns in {
        "elements": "id name level length parts",
        "composites": "id name level length ports parts",
        "ports": "id element connected_with navigable_to",
        "locations": "id entity kind element begin end begin_metres end_metres direction side",
        "findings": "severity code message id line",
        "signalIS": "id name element coordinate metres direction side mileage isSwitchable",
    }.items():
        assert set(columns.split()) <= set(result.table(name=name).columns)
    plan = result.draw(route=route, findings=True)
    assert isinstance(plan, Plan)
    assert plan.svg.startswith("<svg")
    plan.save(path="plan.svg")
    plan.save("plan.html")


def checks(result):
    for report in (result.check(), check(graph="sample.ttl"), check(result.graph, engine="auto")):
        assert isinstance(report, Report)
        assert (report.conforms, report.findings) == (True, ())
        assert report.engine
        assert len(report.graph)
    assert not result.check(shapes=io.BytesIO(SHAPES), engine="pyshacl").conforms
    assert check("sample.ttl", shapes=[io.BytesIO(SHAPES)]).findings[0].code == "coded"


def comparisons(result, sample, twin):
    comparison = compare(a=result, b=twin, tolerance=0.1)
    assert isinstance(comparison, Comparison)
    assert (comparison.same, len(comparison.mapping), comparison.differences) == (True, 10, [])
    assert comparison.reversed <= set(comparison.mapping)
    assert compare(result.graph, sample).same


def batches(sample, twin):
    [outcome] = convert_many(paths=sample, out_dir="one", jobs=1, format="ntriples", **OPTIONS)
    assert isinstance(outcome, Outcome)
    assert (outcome.source, outcome.output) == (str(sample), Path("one/sample.nt"))
    assert (outcome.ok, outcome.error, outcome.report.conforms) == (True, None, True)
    assert outcome.findings
    with ThreadPoolExecutor(2) as executor:
        outcomes = convert_many([sample, twin], "two", executor=executor, check=False)
    assert [outcome.report for outcome in outcomes] == [None, None]


def commands(sample, twin):
    def run(code, *words):
        command = [sys.executable, "-m", "railml2srsm", *map(str, words)]
        done = subprocess.run(command, capture_output=True, check=False)
        assert done.returncode == code, (words, done.stderr)
        return done.stdout

    assert __version__.encode() in run(0, "--version")
    assert b"convert" in run(0, "-h")
    flags = "--format jsonld --base urn:x: --join none --level micro --same-as --topology-only"
    assert json.loads(run(0, "convert", sample, "-o", "-", *flags.split(), "--no-check", "-q"))
    run(2, "convert", sample, "--expect-identifier", 987, "--min-format", "1.0", "--verbose")
    run(0, "convert", sample, twin, "--output", "all", "--jobs", 2, "--report", "r.json", "-v")
    run(0, "convert", sample, "-j", 1, "--strict", "--quiet", "--report", "r.html")
    Path("shapes.ttl").write_bytes(run(0, "shapes"))
    flags = "--shapes shapes.ttl --engine auto --strict --report r.ttl -q"
    run(0, "check", "sample.ttl", *flags.split())
    flags = "--join within --route sig_a1 sig_b4 --findings"
    run(0, "draw", sample, "-o", "drawn.svg", *flags.split())
    assert b"The same network" in run(0, "compare", sample, twin, "--tolerance", 1)


if __name__ == "__main__":
    sample, twin = map(Path, sys.argv[1:])
    assert railml2srsm.__version__ == __version__
    result = conversions(sample)
    questions(result)
    checks(result)
    comparisons(result, sample, twin)
    batches(sample, twin)
    commands(sample, twin)
