"""Where a file is read changes neither the result nor the error."""

import os
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import pytest

import railml2srsm
from railml2srsm import convert_many, merge
from railml2srsm.io.output import temp_file_path
from tests.command import files_in
from tests.tracks import codes, convert, railml

ILL_FORMED = "<railML><infrastructure></railML>"
SCHEMA = """<schema xmlns="http://www.w3.org/2001/XMLSchema"
  targetNamespace="https://www.railml.org/schemas/3.2"><element name="{root}"/></schema>"""


def lengths(network):
    return sorted(length for *_, length in network.track_graph.edges(data="length"))


@pytest.fixture
def pool_elsewhere(tmp_path, monkeypatch):
    """A worker in the folder `theirs`, for a caller in `ours`. Their files have equal names."""
    for name, length, root in (("theirs", 100, "other"), ("ours", 200, "railML")):
        (tmp_path / name).mkdir()
        (tmp_path / name / "net.xml").write_text(railml(f"a:{length}"))
        (tmp_path / name / "railml.xsd").write_text(SCHEMA.format(root=root))
    monkeypatch.chdir(tmp_path / "ours")
    with ProcessPoolExecutor(1, initializer=os.chdir, initargs=[tmp_path / "theirs"]) as pool:
        yield pool


@pytest.fixture(scope="module")
def dask_executor(tmp_path_factory):
    distributed = pytest.importorskip("distributed")
    with distributed.Client(
        n_workers=1,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        local_directory=str(tmp_path_factory.mktemp("dask")),
    ) as client:
        yield client.get_executor()


def test_the_relative_paths_of_a_batch_are_the_callers(pool_elsewhere, tmp_path):
    [outcome] = convert_many("net.xml", "out", schema="railml.xsd", executor=pool_elsewhere)
    assert (outcome.source, outcome.output) == ("net.xml", Path("out/net.ttl"))
    assert "schema-violation" not in codes(outcome)
    assert str(tmp_path) not in repr(outcome.report)
    assert lengths(railml2srsm.load("out/net.ttl")) == [200]
    assert files_in(tmp_path / "theirs") == ["net.xml", "railml.xsd"]


def test_the_relative_paths_of_a_merge_are_the_callers(pool_elsewhere):
    convert(railml("b:300")).write("stored.ttl")
    merged = merge(["net.xml", "stored.ttl"], executor=pool_elsewhere)
    assert lengths(merged) == [200, 300]
    with pytest.raises(railml2srsm.OutputError, match="is an input"):
        merged.write("stored.ttl")


def test_messages_name_a_path_as_it_was_given(pool_elsewhere):
    Path("out/net.ttl").mkdir(parents=True)
    outcomes = convert_many(["net.xml", "missing.xml"], "out", check=False, executor=pool_elsewhere)
    outcomes += convert_many("net.xml", "net.xml/out", check=False, executor=pool_elsewhere)
    outcomes += convert_many("net.xml", "other", schema="missing.xsd", executor=pool_elsewhere)
    assert [outcome.error.split(": ")[:2] for outcome in outcomes] == [
        [str(Path("out/net.ttl")), "cannot be written"],
        ["missing.xml", "cannot be read"],
        [str(Path("net.xml/out")), "cannot be made"],
        ["missing.xsd", "cannot be read"],
    ]
    with pytest.raises(railml2srsm.InputError, match=r"^\./missing.xml: cannot be read"):
        merge(["net.xml", "./missing.xml"], executor=pool_elsewhere)


@pytest.mark.parametrize("content", [ILL_FORMED, "<a:b> <a:c> .", '{"@id": ', "\x1f\x8b"])
def test_an_error_keeps_its_type_and_text_on_dask(content, dask_executor, tmp_path):
    bad = tmp_path / "bad.xml"
    bad.write_bytes(content.encode("latin-1"))
    with pytest.raises(railml2srsm.InputError) as here:
        railml2srsm.convert(bad)
    with pytest.raises(railml2srsm.InputError) as in_merge:
        merge([bad], executor=dask_executor)
    with pytest.raises(railml2srsm.InputError) as in_users_task:
        dask_executor.submit(railml2srsm.convert, bad).result()
    assert str(in_merge.value) == str(in_users_task.value) == str(here.value)


def test_an_error_keeps_a_cause_that_can_be_pickled(tmp_path):
    with ThreadPoolExecutor(1) as pool, pytest.raises(railml2srsm.InputError) as raised:
        merge([tmp_path / "missing.xml"], executor=pool)
    assert isinstance(raised.value.__cause__, FileNotFoundError)


def test_dask_reads_a_changed_file_again(dask_executor, tmp_path):
    class Remembering(Executor):
        """Dask keeps a result for as long as something refers to its task."""

        def submit(self, function, *arguments):
            tasks.append(distributed.get_client().submit(function, *arguments))
            return dask_executor.submit(function, *arguments)

    distributed, tasks = pytest.importorskip("distributed"), []
    source = tmp_path / "net.xml"
    for length in (100, 200):
        source.write_text(railml(f"a:{length}"))
        assert lengths(merge([source], executor=Remembering())) == [length]
        [outcome] = convert_many(source, tmp_path, check=False, executor=Remembering())
        assert lengths(railml2srsm.load(outcome.output)) == [length]


def test_a_broken_pool_fails_a_merge_but_not_a_batch(pool_elsewhere):
    assert pool_elsewhere.submit(os._exit, 1).exception()
    with pytest.raises(railml2srsm.Error, match=r"^net.xml: the executor failed: BrokenProcess"):
        merge(["net.xml"], executor=pool_elsewhere)
    [outcome] = convert_many("net.xml", "out", check=False, executor=pool_elsewhere)
    assert (outcome.ok, outcome.output) == (True, Path("out/net.ttl"))


class Cancelling(Executor):
    def submit(self, *_):
        future = Future()
        future.cancel()
        return future


def shut_down():
    with ThreadPoolExecutor(1) as pool:
        return pool


@pytest.mark.parametrize("make_executor", [shut_down, Cancelling])
def test_an_executor_that_does_no_work_is_named_as_the_cause(make_executor, tmp_path):
    (tmp_path / "net.xml").write_text(railml("a:1"))
    with pytest.raises(railml2srsm.Error, match=r"net\.xml: the executor failed"):
        merge(tmp_path, executor=make_executor())
    [outcome] = convert_many(tmp_path, tmp_path, executor=make_executor())
    assert "net.xml: the executor failed" in outcome.error


def test_a_job_that_the_executor_starts_again_is_not_hindered_by_its_first_try(tmp_path):
    class Retrying(ThreadPoolExecutor):
        def submit(self, function, task, *arguments):
            [job] = task.args
            temp_file_path(job.target, job.token).write_text("left by a worker that died")
            return super().submit(function, task, *arguments)

    (tmp_path / "net.xml").write_text(railml("a:1"))
    with Retrying(1) as executor:
        [outcome] = convert_many(tmp_path, tmp_path, check=False, executor=executor)
    assert (outcome.error, files_in(tmp_path)) == (None, ["net.ttl", "net.xml"])
