"""When the temporary folder has no room, the message says so, and blames no other file."""

import errno
import io
import os
import tempfile

import pytest

import railml2srsm
from tests.command import files_in, run
from tests.tracks import SAMPLE, railml

resource = pytest.importorskip("resource")


def run_with_room(size, *arguments, folder, **options):
    """Run the command so that no file can grow beyond a size."""
    return run(
        *arguments,
        cwd=folder,
        env=os.environ | {"TMPDIR": str(folder)},
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size)),
        **options,
    )


def assert_blames(done, folder):
    assert (done.returncode, done.stdout, files_in(folder)) == (2, "", [])
    assert done.stderr.startswith(f"error: the temporary folder {folder} cannot be written: file")


@pytest.mark.parametrize("lacking", [1, 2**24], ids=["the last byte", "most"])
def test_no_room_for_a_large_standard_input(lacking, tmp_path):
    document = railml("a:1") + " " * 17 * 2**20
    room = len(document) - lacking
    done = run_with_room(room, "table", "-", "ports", folder=tmp_path, input=document)
    assert_blames(done, tmp_path)


@pytest.mark.parametrize("output", ["-", "/dev/stdout"])
@pytest.mark.parametrize("options", [[], ["--no-check"], ["--format", "jsonld"]], ids=str)
def test_no_room_for_a_graph_on_its_way_to_a_pipe(output, options, tmp_path):
    done = run_with_room(20_000, "convert", SAMPLE, "-o", output, *options, folder=tmp_path)
    assert_blames(done, tmp_path)


def test_no_room_for_a_geopackage(tmp_path):
    pytest.importorskip("pyogrio")
    done = run_with_room(20_000, "convert", SAMPLE, "-o", "map.gpkg", "--no-check", folder=tmp_path)
    assert (done.returncode, files_in(tmp_path)) == (2, [])
    assert f"the temporary folder {tmp_path}, which may be full" in done.stderr


def test_no_temporary_folder_can_be_used_at_all(tmp_path):
    done = run_with_room(0, "convert", SAMPLE, "-o", "-", folder=tmp_path)
    assert done.stderr.startswith("error: the temporary folder cannot be written: no usable")


def test_a_check_in_python_names_the_temporary_folder(sample, tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "gone"))
    with pytest.raises(railml2srsm.OutputError, match=r"^the temporary folder .*gone cannot be"):
        sample.check()


def test_a_stream_that_fails_is_still_blamed_itself():
    class Failing(io.BytesIO):
        def read(self, size):
            if size:
                raise OSError(errno.EIO, "Input/output error")
            return b""

    with pytest.raises(railml2srsm.InputError, match="<stream>: cannot be read: input/output"):
        railml2srsm.convert(Failing())
