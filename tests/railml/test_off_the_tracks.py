"""Objects that belong on the tracks, and have no location, are counted."""

import pytest

from tests import tracks2
from tests.tracks import TURNOUT, codes, convert, railml, signal, tag


def counted(network):
    findings = [finding for finding in network.findings if finding.code == "off-the-tracks"]
    return {finding.id: finding.message.partition(",")[0] for finding in findings}


def test_each_type_is_counted_by_itself():
    text = railml(
        "a:100",
        "",
        signal("placed", "a", pos=1),
        tag("signalIS", id="s2"),
        tag("signalIS", id="s1"),
        tag("speedSection", tag("linearLocation", id="empty"), id="limit"),
        tag("platform", id="needs_no_location"),
    )
    assert counted(convert(text)) == {
        "s1": "2 objects of the type signalIS have no location",
        "limit": "1 object of the type speedSection has no location",
    }


def test_railml_2():
    track = tracks2.track(
        "a", 100, tag("signal", id="s"), tag("crossSection", id="c", pos=5, ocpRef="on")
    )
    network = convert(tracks2.document(track, ocps=tag("ocp", id="on") + tag("ocp", id="off")))
    assert counted(network).keys() == {"s", "off"}


@pytest.mark.parametrize(
    ("text", "code"),
    [
        (railml("a:100", "", signal("s", "nowhere", pos=1)), "unknown-element"),
        (railml("a:100", "", signal("s", "a")), "position-missing"),
        (tracks2.document(tracks2.track("a", 100, tag("signal", id="s", pos="x"))), "bad-value"),
        (railml("", "", tag("signalIS", id="s")), "no-topology"),
    ],
    ids=["unknown element", "no position", "bad pos", "no tracks"],
)
def test_what_another_finding_says_is_not_said_again(text, code):
    assert codes(convert(text)) == [code]


def test_a_template_and_what_holds_on_the_whole_network_need_no_location():
    copy = signal("s", "a", pos=1).replace('id="s"', 'id="s" basedOnTemplate="model"')
    everywhere = tag("speedSection", tag("networkLocation", id="all", networkRef="network"), id="v")
    assert codes(convert(railml("a:100", "", copy, tag("signalIS", id="model"), everywhere))) == []


def test_a_switch_that_names_its_branches_has_its_place_by_them():
    branches = (
        tag("leftBranch", netRelationRef="nr_a1_b0"),
        tag("rightBranch", netRelationRef="nr_a1_c0"),
    )
    assert codes(convert(railml("a:1 b:1 c:1", TURNOUT, tag("switchIS", *branches, id="w")))) == []


def test_the_corpus(corpus, converted):
    names = [path.name for path in corpus.glob("*ml")]
    assert {name: counted(converted(name)) for name in names if counted(converted(name))} == {
        "hs-trains-3.3.xml": {"OP_A": "4 objects of the type operationalPoint have no location"},
        "osrd-tiny-infra-3.1.xml": {
            "grad1": "1 object of the type gradientCurve has no location",
            "hor1": "1 object of the type horizontalCurve has no location",
        },
    }
