"""Many files at once: each has its own outcome, and one that fails does not stop the rest."""

import gzip
import json
import multiprocessing
import os
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial

import pytest

import railml2srsm
from railml2srsm.batch import workers
from tests import command
from tests.command import files_in, run
from tests.tracks import railml

WRITTEN = ["a.ttl", "north/a.ttl", "north/b c.ttl"]


@pytest.fixture
def exports(tmp_path):
    folder = tmp_path / "in"
    (folder / "north").mkdir(parents=True)
    (folder / "a.XML").write_text(railml("a:1"))
    (folder / "bad.xml").write_text("<railML>")
    (folder / "notes.txt").write_text("not for us")
    (folder / "north" / "a.railml").write_text(railml("a:1 a:2"))
    (folder / "north" / "b c.xml.gz").write_bytes(gzip.compress(railml("b:1").encode()))
    return folder


@pytest.mark.parametrize(("jobs", "spawn"), [(1, False), (2, False), (2, True)])
def test_a_folder_is_mirrored_and_a_bad_file_does_not_stop_the_rest(
    exports, jobs, spawn, tmp_path, monkeypatch
):
    if spawn:  # As on Windows and macOS.
        start = "import multiprocessing as m, railml2srsm.cli as c; m.set_start_method('spawn')"
        monkeypatch.setattr(command, "COMMAND", [sys.executable, "-c", start + "; c.main()"])
    done = run("convert", "in", "-o", "out", "--jobs", jobs, "--report", "r.json", cwd=tmp_path)
    assert (done.returncode, files_in(tmp_path / "out")) == (2, WRITTEN)
    assert [line.split()[-1] for line in done.stderr.splitlines()[-5:-1]] == [
        "conforms",
        "failed",
        "errors",
        "conforms",
    ]
    report = json.loads((tmp_path / "r.json").read_text())
    assert [bool(file["error"]) for file in report["files"]] == [False, True, False, False]
    assert (
        "@prefix : <https://example.org/railml/north/b%20c#>"
        in (tmp_path / "out" / WRITTEN[2]).read_text()
    )
    assert run("check", "out", cwd=tmp_path).returncode == 0


@pytest.mark.parametrize(
    "executor",
    [
        None,
        ThreadPoolExecutor,
        ProcessPoolExecutor,
        partial(ProcessPoolExecutor, mp_context=multiprocessing.get_context("spawn")),
    ],
)
def test_convert_many_on_any_executor(exports, executor, tmp_path):
    pool = executor and executor(2)
    outcomes = railml2srsm.convert_many(
        [exports], tmp_path / "out", executor=pool, base="https://x.org/rail/"
    )
    assert [(outcome.ok, bool(outcome.error)) for outcome in outcomes] == [
        (True, False),
        (False, True),
        (False, False),
        (True, False),
    ]
    assert outcomes[2].findings[0].code == "repeated-id"
    assert outcomes[2].report.conforms is True
    assert "@prefix : <https://x.org/rail/north/a#>" in outcomes[2].output.read_text()
    if pool:
        assert pool.submit(int).result() == 0  # It is still the caller's to use.
        pool.shutdown()


@pytest.mark.parametrize("own_executor", [False, True])
def test_a_dead_worker_costs_one_file(exports, own_executor, tmp_path, monkeypatch):
    if multiprocessing.get_start_method() != "fork":
        pytest.skip("only a forked worker inherits the fault")
    run_job = workers.run_job
    monkeypatch.setattr(
        workers,
        "run_job",
        lambda job: os._exit(9) if "bad.xml" in str(job.source) else run_job(job),
    )
    with ProcessPoolExecutor(2) as pool:
        outcomes = railml2srsm.convert_many(
            exports, tmp_path / "out", jobs=2, executor=pool if own_executor else None
        )
    assert ["died" in (outcome.error or "") for outcome in outcomes] == [False, True, False, False]
    assert files_in(tmp_path / "out") == WRITTEN


def test_workers_can_check_after_their_parent_has(tmp_path):
    pytest.importorskip("shacl")
    # Large enough for the fast engine to start its threads.
    for stem in "ab":
        (tmp_path / f"{stem}.xml").write_text(railml(" ".join(f"e{i}:1" for i in range(8000))))
    script = (
        "import railml2srsm as r; r.convert('a.xml').check();"
        " assert all(outcome.ok for outcome in r.convert_many('.', 'out', jobs=2))"
    )
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, timeout=300, check=True)
    assert files_in(tmp_path / "out") == ["a.ttl", "b.ttl"]


def test_two_inputs_for_one_output_are_refused_before_anything_is_written(exports, tmp_path):
    with pytest.raises(railml2srsm.UsageError, match="would both be written"):
        railml2srsm.convert_many([exports, exports / "north" / "a.railml"], tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_a_folder_without_railml_is_explained(tmp_path):
    with pytest.raises(railml2srsm.InputError, match="holds no railML file"):
        railml2srsm.convert_many(tmp_path, tmp_path / "out")
