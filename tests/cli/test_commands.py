"""Each command as a user runs it: what it writes, what it says, and its exit code."""

import json
import os
import re
import subprocess
import sys

import pytest
from rdflib import SH, Graph, Literal

from tests.command import COMMAND, files_in, run
from tests.tracks import SAMPLE, TWIN, line_with, railml, signal, tag

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX")


def test_convert_writes_beside_the_user_and_sums_up(tmp_path):
    done = run("convert", SAMPLE, cwd=tmp_path)
    assert done.returncode == 0
    assert done.stdout == ""
    assert files_in(tmp_path) == ["sample.ttl"]
    triples = len(Graph().parse(tmp_path / "sample.ttl"))
    for words in (
        "14 into 10 elements, 6,570 m",
        f"{triples:,} triples to sample.ttl",
        "conforms",
        "linear-as-area",
    ):
        assert words in done.stderr
    assert "\x1b" not in done.stderr


@pytest.mark.parametrize(
    ("arguments", "name", "format"),
    [
        (["-o", "g.NT"], "g.NT", "nt"),
        (["-o", "g.jsonld"], "g.jsonld", "json-ld"),
        (["--format", "rdfxml"], "sample.rdf", "xml"),
        (["-o", "new/"], "new/sample.ttl", "turtle"),
    ],
)
def test_the_output_and_its_format(arguments, name, format, sample, tmp_path):
    assert run("convert", SAMPLE, "-q", *arguments, cwd=tmp_path).stderr == ""
    assert set(Graph().parse(tmp_path / name, format=format)) == set(sample.graph)


def test_standard_input_to_standard_output(tmp_path):
    done = run("convert", "-", input=railml("a:5"), cwd=tmp_path)
    assert "stdin#" in done.stdout
    assert "conforms" in done.stderr
    assert files_in(tmp_path) == []
    assert run("check", "-", input=done.stdout, cwd=tmp_path).returncode == 0


@pytest.mark.parametrize(
    ("document", "flags", "code"),
    [
        (railml("a"), [], 0),
        (railml("a"), ["--strict"], 1),
        (railml("a:1 a:2"), [], 1),
        (railml("a:1"), ["--strict"], 0),
    ],
    ids=["warning", "strict warning", "error", "strict and clean"],
)
def test_exit_codes_of_a_written_graph(document, flags, code, tmp_path):
    (tmp_path / "n.xml").write_text(document)
    assert run("convert", "n.xml", *flags, cwd=tmp_path).returncode == code
    assert files_in(tmp_path) == ["n.ttl", "n.xml"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("convert missing.xml -o old.ttl", "missing.xml: cannot be read: no such file"),
        ("convert cut.xml -o old.ttl --report r.json", r"cut.xml:\d+: the file is truncated"),
        ("convert good.xml -o good.xml", "never overwritten"),
        ("convert good.xml -o no/such/g.ttl", "there is no folder no/such"),
        ("convert good.xml -o old.ttl --report no/r.json", "there is no folder no"),
        ("convert good.xml -o old.ttl --report old.ttl", "different names"),
        ("convert good.xml -o old.ttl --report r.pdf", "a report is written as"),
        ("convert good.xml -o old.ttl --expect-identifier 7", "dc:source: 'railml2srsm sample'"),
        ("convert good.xml -o old.ttl --min-format 1.0.10", "at least 1.0.10"),
        ("convert good.xml cut.xml -o old.ttl", "need a folder"),
        ("convert good.xml cut.xml -o -", "stands for one file"),
        ("check old.ttl", "old.ttl:1: cannot be read as RDF"),
        ("check old.ttl --report old.ttl", "never overwritten"),
        ("check old.ttl --shapes missing.ttl", "missing.ttl: cannot be read"),
        ("draw good.xml -o old.ttl", "a plan is written as"),
        ("draw good.xml -o p.svg --route bus_a1 bus_a2", "no way from"),
        ("compare good.xml cut.xml", "truncated"),
        ("compare good.xml good.xml --tolerance -1", "0 or more"),
    ],
)
def test_what_cannot_be_done_gives_one_message_and_touches_nothing(arguments, cause, tmp_path):
    before = {
        "good.xml": SAMPLE.read_bytes(),
        "cut.xml": SAMPLE.read_bytes()[:9000],
        "old.ttl": b"old",
    }
    for name, content in before.items():
        (tmp_path / name).write_bytes(content)
    done = run(*arguments.split(), cwd=tmp_path)
    assert (done.returncode, done.stdout) == (2, "")
    assert re.fullmatch(f"error: .*{cause}.*\n", done.stderr)
    assert {name: (tmp_path / name).read_bytes() for name in files_in(tmp_path)} == before


@pytest.mark.parametrize("arguments", [[], ["convert"], ["convert", "x", "--join", "some"]])
def test_a_wrong_call_exits_with_2(arguments, tmp_path):
    done = run(*arguments, cwd=tmp_path)
    assert done.returncode == 2
    assert "Usage: railml2srsm" in done.stderr


def test_findings_that_say_the_same_are_one_line_unless_all_are_asked_for(tmp_path):
    (tmp_path / "n.xml").write_text(
        railml("a:1", "", *(signal(f"s{i}", "null") for i in range(379)))
    )
    [line] = re.findall(".*null.*", run("convert", "n.xml", cwd=tmp_path).stderr)
    assert "unknown-element (379)" in line
    assert run("convert", "n.xml", "-v", cwd=tmp_path).stderr.count("null") == 379


def test_a_users_text_cannot_steer_the_terminal(tmp_path):
    (tmp_path / "n.xml").write_text(
        railml("a:1", "", tag("x", id="x\x9b31m\u202e", maxSpeed="?")), "utf-8"
    )
    assert "[x\\x9b31m\\u202e, line" in run("convert", "n.xml", cwd=tmp_path).stderr


def test_the_json_report_keeps_its_format(tmp_path):
    (tmp_path / "n.xml").write_text(document := railml("a"))
    run("convert", "n.xml", "--report", "r.json", cwd=tmp_path)
    report = json.loads((tmp_path / "r.json").read_text("utf-8"))
    assert report.keys() == {
        "format",
        "format_version",
        "converter_version",
        "command",
        "conforms",
        "files",
    }
    assert report["format"] == "railml2srsm-report"
    assert report["format_version"] == 1
    assert report["conforms"] is True
    [file] = report["files"]
    assert file["input"] == "n.xml"
    assert file["output"] == "n.ttl"
    assert file["error"] is None
    assert file["summary"].keys() == {
        *("railml_version", "micro_elements", "joined_elements", "coarse_elements", "relations"),
        *("entities", "locations", "length", "triples"),
    }
    assert file["check"].keys() == {"engine", "conforms", "findings"}
    for [finding], code in (
        (file["findings"], "length-unknown"),
        (file["check"]["findings"], "length-missing"),
    ):
        assert finding.keys() == {"severity", "code", "message", "id", "line", "focus", "value"}
        assert finding["code"] == code
        assert finding["id"] == "a"
        assert finding["line"] == line_with(document, 'id="a"')


def test_check_groups_by_rule_and_writes_the_w3c_report(tmp_path):
    ports = "".join(f"<a:p{i}> a <https://cdm.ovh/rsm/topology/topo#Port> .\n" for i in range(5))
    (tmp_path / "g.ttl").write_text(ports)
    done = run("check", "g.ttl", "--report", "r.ttl", "--engine", "pyshacl", cwd=tmp_path)
    assert done.returncode == 1
    assert "violation port-element (5)" in done.stderr
    assert "pyshacl" in done.stderr
    report = Graph().parse(tmp_path / "r.ttl")
    assert len(list(report.objects(None, SH.result))) == 5
    assert (None, SH.conforms, Literal(False)) in report


def test_the_printed_shapes_work_in_another_validator(tmp_path, sample):
    import pyshacl

    shapes = Graph().parse(data=run("shapes", cwd=tmp_path).stdout)
    assert pyshacl.validate(sample.graph, shacl_graph=shapes)[0]


def test_draw_and_compare(tmp_path):
    done = run("draw", SAMPLE, "-o", "p.html", "--route", "sig_k1", "sig_k2", cwd=tmp_path)
    assert done.returncode == 0
    assert 'class="route"' in (tmp_path / "p.html").read_text("utf-8")
    done = run("compare", SAMPLE, TWIN, cwd=tmp_path)
    assert done.returncode == 0
    assert done.stdout.splitlines()[0] == "The same network: 10 elements, 6,570 m."
    longer = SAMPLE.read_text("utf-8").replace(
        'id="ne_b4" length="500.0"', 'id="ne_b4" length="520"'
    )
    done = run("compare", TWIN, "-", input=longer, cwd=tmp_path)
    assert done.returncode == 1
    assert "ne_b4 in B is 20 m longer" in done.stdout


def test_help_loads_no_heavy_library():
    command = [sys.executable, "-X", "importtime", *COMMAND[1:], "convert", "--help"]
    imports = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert "click" in imports
    assert not re.findall(
        r"\b(rdflib|networkx|lxml|pyshacl|pyproj|pandas|pyoxigraph|shacl)\b", imports
    )


@posix
def test_a_terminal_gets_colour_and_a_progress_bar(tmp_path):
    import pty

    ours, theirs = pty.openpty()
    environment = {key: value for key, value in os.environ.items() if key != "NO_COLOR"}
    subprocess.run(
        [*COMMAND, "convert", SAMPLE], cwd=tmp_path, stderr=theirs, env=environment, check=True
    )
    shown = b""
    while b"linear-as-area" not in shown:
        shown += os.read(ours, 4096)
    assert b"checking" in shown
    assert b"\x1b[32mconforms" in shown


@pytest.mark.parametrize(
    "arguments",
    [("route", SAMPLE, "A1", "B4"), ("table", SAMPLE, "ports"), ("diff", SAMPLE, SAMPLE)],
    ids=lambda arguments: arguments[0],
)
def test_every_finding_is_shown_on_request(tmp_path, arguments):
    assert "linear-as-area" not in run(*arguments, cwd=tmp_path).stderr
    assert "linear-as-area" in run(*arguments, "-v", cwd=tmp_path).stderr
