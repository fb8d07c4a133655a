"""However a run ends, the old file is whole."""

import os
import signal
import subprocess
import sys
import time
from importlib.util import find_spec

import pytest

import railml2srsm
from tests.command import COMMAND, files_in, run
from tests.tracks import SAMPLE, railml

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and limits")


@pytest.mark.parametrize("jobs", [1, 2])
@pytest.mark.parametrize(
    ("name", "code"), [("SIGINT", 130), ("SIGTERM", 143), ("SIGHUP", 129), ("SIGKILL", -9)]
)
def test_a_signal_while_writing(name, code, jobs, tmp_path, monkeypatch):
    def listen():  # A background job ignores these, and so would its children.
        for number in (signal.SIGINT, signal.SIGHUP):
            signal.signal(number, signal.SIG_DFL)

    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setenv("TMPDIR", str(scratch))
    document = railml(" ".join(f"e{i}:1" for i in range(20_000)))
    for stem in "ab":
        (tmp_path / f"{stem}.xml").write_text(document)
        (tmp_path / f"{stem}.ttl").write_text("old")
    command = [*COMMAND, "convert", "a.xml", "b.xml", "--jobs", str(jobs)]
    options = {"stderr": subprocess.PIPE, "text": True, "start_new_session": True}
    with subprocess.Popen(command, cwd=tmp_path, preexec_fn=listen, **options) as process:
        while not list(scratch.glob("*/*" if find_spec("shacl") else "*")):
            assert process.poll() is None
            time.sleep(0.005)
        process.send_signal(getattr(signal, name))
        assert "Traceback" not in process.communicate()[1]
    assert process.returncode == code
    assert [(tmp_path / f"{stem}.ttl").read_text() for stem in "ab"] == ["old", "old"]
    if name != "SIGKILL":
        assert files_in(tmp_path) == ["a.ttl", "a.xml", "b.ttl", "b.xml"]
        assert list(scratch.iterdir()) == []
        with pytest.raises(ProcessLookupError):  # No worker and no engine is left.
            os.killpg(process.pid, 0)


@pytest.mark.parametrize("name", ["old.ttl", "old.jsonld"])
def test_a_full_disk(name, tmp_path):
    import resource

    def shrink():
        resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000))

    (tmp_path / name).write_text("old")
    done = run("convert", SAMPLE, "-o", name, cwd=tmp_path, preexec_fn=shrink)
    assert done.returncode == 2
    assert done.stderr == f"error: {name}: cannot be written: file too large\n"
    assert ((tmp_path / name).read_text(), files_in(tmp_path)) == ("old", [name])


@pytest.mark.parametrize("arguments", [["convert", SAMPLE, "-o", "-"], ["shapes"]])
def test_a_closed_pipe_ends_quietly(arguments):
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run(
        [*COMMAND, *arguments], stdout=writer, stderr=subprocess.PIPE, check=False
    )
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")


def test_an_input_is_not_overwritten_through_a_link(tmp_path):
    (tmp_path / "n.xml").write_text(railml("a:1"))
    (tmp_path / "soft.ttl").symlink_to("n.xml")
    (tmp_path / "hard.ttl").hardlink_to(tmp_path / "n.xml")
    for name in ("soft.ttl", "hard.ttl"):
        with pytest.raises(railml2srsm.OutputError, match="never overwritten"):
            railml2srsm.convert(tmp_path / "n.xml").write(tmp_path / name)


def test_a_replaced_file_keeps_its_mode_and_its_link(sample, tmp_path):
    (tmp_path / "real.ttl").touch(mode=0o600)
    (tmp_path / "link.ttl").symlink_to("real.ttl")
    sample.write(tmp_path / "link.ttl")
    status = (tmp_path / "real.ttl").stat()
    assert (tmp_path / "link.ttl").is_symlink() is True
    assert status.st_mode & 0o777 == 0o600
    assert status.st_size > 0


def test_a_device_is_written_in_place(tmp_path):
    assert "topo:LinearElement" in run("convert", SAMPLE, "-o", "/dev/stdout", cwd=tmp_path).stdout


@pytest.mark.parametrize(
    ("closed", "arguments", "code"),
    [
        (0, ["convert", "-"], 2),
        (1, ["convert", SAMPLE, "-o", "-"], 2),
        (1, ["shapes"], 2),
        (1, ["compare", SAMPLE, SAMPLE], 2),
        (1, ["convert", SAMPLE], 0),
        (2, ["convert", SAMPLE], 0),
    ],
)
def test_a_closed_stream(closed, arguments, code, tmp_path):
    assert run(*arguments, cwd=tmp_path, preexec_fn=lambda: os.close(closed)).returncode == code
    assert files_in(tmp_path) == ["sample.ttl"] * (code == 0)


def test_nobody_reads_standard_error(tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([*COMMAND, "convert", SAMPLE], cwd=tmp_path, stderr=writer, check=False)
    os.close(writer)
    assert (done.returncode, files_in(tmp_path)) == (0, ["sample.ttl"])


@pytest.mark.skipif(sys.platform != "linux", reason="needs a limit on memory that holds")
@pytest.mark.parametrize("command", ["convert", "check", "table"])
def test_out_of_memory(command, tmp_path):
    import resource

    lines = (f"<a:{i}> a <a:b> .\n" for i in range(1_500_000))
    (tmp_path / "big.ttl").write_text("".join(lines))
    limit = (resource.RLIMIT_DATA, (150_000_000,) * 2)
    more = {"convert": ["-o", "out.ttl"], "table": ["ports"]}.get(command, [])
    done = run(
        command, "big.ttl", *more, cwd=tmp_path, preexec_fn=lambda: resource.setrlimit(*limit)
    )
    assert (done.returncode, files_in(tmp_path)) == (2, ["big.ttl"])
    assert "out of memory" in done.stderr


@pytest.mark.skipif(sys.platform != "linux", reason="other systems have no such names")
def test_names_that_are_not_utf8(tmp_path):
    name = os.fsdecode(b"S\xfcd")
    (tmp_path / f"{name}.xml").write_bytes(SAMPLE.read_bytes())
    assert run("convert", f"{name}.xml", "--report", f"{name}.html", cwd=tmp_path).returncode == 0
    assert run("check", f"{name}.ttl", "--report", "r.json", cwd=tmp_path).returncode == 0
    assert run("merge", f"{name}.xml", SAMPLE, "-o", f"{name}.nq", cwd=tmp_path).returncode == 0


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is full")  # noqa: PTH110
def test_a_report_that_fails_late_leaves_the_output_alone(tmp_path):
    (tmp_path / "sample.ttl").write_text("old")
    (tmp_path / "r.json").symlink_to("/dev/full")
    assert run("convert", SAMPLE, "--report", "r.json", cwd=tmp_path).returncode == 2
    assert (tmp_path / "sample.ttl").read_text() == "old"
