"""The command says what it did, where that may not be what was meant."""

import pytest

from tests.command import files_in, run
from tests.tracks import SAMPLE, TWIN, railml


def test_an_unknown_extension_gets_turtle_and_a_warning(tmp_path):
    done = run("convert", SAMPLE, "-o", "x.graph", cwd=tmp_path)
    warning = done.stderr.splitlines()[0]
    assert all(word in warning for word in ("warning", ".graph", ".geojson", ".ttl"))
    assert (done.returncode, (tmp_path / "x.graph").read_text("utf-8")[:7]) == (0, "@prefix")


def test_one_name_for_two_inputs_points_to_merge(tmp_path):
    assert "merge" in run("convert", SAMPLE, TWIN, "-o", "both.ttl", cwd=tmp_path).stderr
    assert files_in(tmp_path) == ["both.ttl/sample-2.5.ttl", "both.ttl/sample.ttl"]


def test_the_last_line_says_what_the_exit_code_says(tmp_path):
    (tmp_path / "twice.xml").write_text(railml("a:1 a:2"))
    done = run("convert", "twice.xml", cwd=tmp_path)
    last = done.stderr.splitlines()[-1]
    assert done.returncode == 1
    assert "1 error" in last
    assert "conforms" not in last


@pytest.mark.parametrize("arguments", [["shapes", "\x1b]0;x\x07"], ["check", "--\x1b]0;x\x07"]])
def test_escape_codes_in_a_stray_argument(arguments, tmp_path):
    done = run(*arguments, cwd=tmp_path)
    assert done.returncode == 2
    assert "]0;x" in done.stderr
    assert "\x1b" not in done.stderr
