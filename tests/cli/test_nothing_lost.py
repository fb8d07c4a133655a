"""However a run ends, the old file is whole."""

import os
import signal
import subprocess
import time

import pytest

import railml2srsm
from tests.command import COMMAND, files_in, run
from tests.tracks import SAMPLE, railml

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and limits")


@pytest.mark.parametrize("jobs", [1, 2])
@pytest.mark.parametrize(("name", "code"), [("SIGINT", 130), ("SIGTERM", 143), ("SIGKILL", -9)])
def test_a_signal_while_writing(name, code, jobs, tmp_path):
    document = railml(" ".join(f"e{i}:1" for i in range(20_000)))
    for stem in "ab":
        (tmp_path / f"{stem}.xml").write_text(document)
        (tmp_path / f"{stem}.ttl").write_text("old")
    command = [*COMMAND, "convert", "a.xml", "b.xml", "--jobs", str(jobs)]
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True) as process:
        while not list(tmp_path.glob(".*.tmp")):
            assert process.poll() is None
            time.sleep(0.005)
        process.send_signal(getattr(signal, name))
        assert "Traceback" not in process.communicate()[1]
    assert process.returncode == code
    assert [(tmp_path / f"{stem}.ttl").read_text() for stem in "ab"] == ["old", "old"]
    assert name == "SIGKILL" or files_in(tmp_path) == ["a.ttl", "a.xml", "b.ttl", "b.xml"]


@pytest.mark.parametrize("name", ["old.ttl", "old.jsonld"])
def test_a_full_disk(name, tmp_path):
    import resource

    def shrink():
        resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000))

    (tmp_path / name).write_text("old")
    done = run("convert", SAMPLE, "-o", name, cwd=tmp_path, preexec_fn=shrink)
    assert (done.returncode, done.stderr) == (
        2,
        f"error: {name}: cannot be written: file too large\n",
    )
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
    assert ((tmp_path / "link.ttl").is_symlink(), status.st_mode & 0o777, status.st_size > 0) == (
        True,
        0o600,
        True,
    )


def test_a_device_is_written_in_place(tmp_path):
    assert "topo:LinearElement" in run("convert", SAMPLE, "-o", "/dev/stdout", cwd=tmp_path).stdout
