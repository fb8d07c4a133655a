"""What the command says when there is no route."""

import re

import pytest

from tests.command import run
from tests.tracks import TURNOUT, buffer_stop, railml, signals

FORK = "a:100 b:200 c:300 d:50"
DIAMOND = "b.0=d.1 c.0=a.1 b.0|a.1 b.0|c.0 c.0|d.1 a.1|d.1"
STOP = buffer_stop("x", "b", 20)


def reason(tmp_path, document, *options):
    path = tmp_path / "net.xml"
    path.write_text(document)
    done = run("route", path, "s", "t", *options, cwd=tmp_path)
    assert (done.returncode, done.stdout) == (1, "")
    return re.search("There is no way from 's' to 't': (.*)", done.stderr)[1]


@pytest.mark.parametrize(
    ("relations", "more", "goal", "expected"),
    [
        (TURNOUT, "", "d", "'s' and 't' are not connected by any track."),
        (TURNOUT, "", "c", "the train needs 1 reversal; try --reversals 1."),
        ("a.1>b.0", "", "a", "the track is one way, from 'a' to 'b'."),
        ("a.1|b.0", "", "a", "the passage from 'b' to 'a' is closed."),
        ("a.1?b.0", "", "a", "the file does not say whether trains can pass from 'b' to 'a'."),
        ("a.1=b.0", STOP, "a", "the buffer stop 'x' is in the way."),
        ("a.1|b.0 a.1=c.0 b.0|c.0", "", "c", "the passage from 'b' to 'a' or 'c' is closed."),
        (DIAMOND, "", "a", "the junction has no passage from 'b' to 'a'."),
        # Reversing would not be enough, so it is not advised.
        (f"{TURNOUT} c.1<d.0", "", "d", "the track is one way, from 'd' to 'c'."),
        (f"{TURNOUT} c.1|d.0", "", "d", "the passage from 'c' to 'd' is closed."),
        (
            "a.1>b.0",
            STOP,
            "a",
            "the buffer stop 'x' is in the way and the track is one way, from 'a' to 'b'.",
        ),
    ],
)
def test_the_reason_is_the_true_one(tmp_path, relations, more, goal, expected):
    document = railml(FORK, relations, more, *signals(s=("b", 50), t=(goal, 10)))
    assert reason(tmp_path, document) == expected


def test_the_advice_is_the_fewest_reversals_that_help(tmp_path):
    zigzag = f"{TURNOUT} c.1=d.0 e.1=d.0 c.1|e.1"
    document = railml(f"{FORK} e:50", zigzag, *signals(s=("b", 50), t=("e", 10)))
    for options in ([], ["--reversals", "1"]):
        assert reason(tmp_path, document, *options).endswith("try --reversals 2.")
    assert (
        run("route", tmp_path / "net.xml", "s", "t", "--reversals", "2", cwd=tmp_path).returncode
        == 0
    )


def test_no_reversal_is_advised_to_a_train_that_is_too_long(tmp_path):
    document = railml(FORK, TURNOUT, *signals(s=("b", 50), t=("c", 10)))
    expected = "the train must reverse, and no track is known to have room for 101 m."
    assert reason(tmp_path, document, "--train-length", "101") == expected


def test_a_via_that_is_not_connected_is_named(tmp_path):
    document = railml(FORK, TURNOUT, *signals(s=("b", 50), t=("a", 10), v=("d", 5)))
    assert reason(tmp_path, document, "--via", "v").startswith("'s' and 'v' are not connected")


def test_draw_gives_the_reason_too(tmp_path):
    (tmp_path / "net.xml").write_text(railml(FORK, "a.1>b.0", *signals(s=("b", 50), t=("a", 10))))
    done = run("draw", "net.xml", "-o", "plan.svg", "--route", "s", "t", cwd=tmp_path)
    assert done.returncode == 2
    assert "the track is one way" in done.stderr
