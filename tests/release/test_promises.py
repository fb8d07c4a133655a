"""What 0.1.0 offered and wrote keeps working. The folder 0.1.0 holds its output for the samples."""

import gzip
import io
import json
import subprocess
import sys
from pathlib import Path

import pytest
from rdflib import Graph

import railml2srsm
from tests.command import run
from tests.tracks import ROOT, SAMPLE, TWIN

HERE = Path(__file__).parent
STORED = sorted(path.stem for path in (HERE / "0.1.0").glob("*.gz"))


def stored(name):
    return io.BytesIO(gzip.decompress((HERE / "0.1.0" / f"{name}.gz").read_bytes()))


def test_a_program_written_against_it_runs(tmp_path):
    command = [sys.executable, HERE / "0.1.0" / "client.py", SAMPLE, TWIN]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.parametrize("name", STORED)
def test_its_graphs_conform(name):
    assert railml2srsm.check(stored(name)).findings == ()


@pytest.mark.parametrize("source", [SAMPLE, TWIN], ids=lambda path: path.stem)
def test_every_triple_that_it_wrote_is_still_written(source):
    lost = Graph().parse(stored(f"{source.stem}.ttl"), format="turtle")
    lost -= railml2srsm.convert(source).graph
    assert {key.partition("#")[2] for key in lost.predicates()} <= {"converterVersion"}


def holds(new, old):
    if isinstance(old, dict):
        return all(holds(new[key], value) for key, value in old.items())
    if isinstance(old, list):
        return all(any(holds(item, wanted) for item in new) for wanted in old)
    return type(new) is type(old)


def test_a_report_has_every_key_that_it_had(tmp_path):
    report = tmp_path / "report.json"
    run("convert", SAMPLE, TWIN, "-o", tmp_path, "--report", report, cwd=ROOT)
    new, old = (json.loads(p.read_bytes()) for p in (report, HERE / "0.1.0" / "report.json"))
    assert (new["format"], new["format_version"]) == (old["format"], old["format_version"])
    assert holds(new, old)
