"""Tests `merge` on sources that were cut apart at a switch or crossing.

In most cases the siding `b` leaves the main line `a`, and each is a source of its own.

                     o------ b ---B--o
                    / 0          150  200
    a:  o---A------+-----------------------C---o
        0   100   300                     900  1000
"""

import io

import pytest

import railml2srsm
from tests.laws.questions import rows_of
from tests.merging.test_merge import UUID, border, merged, route_length
from tests.merging.test_overlaps import message_of, rows, track_metres
from tests.tracks import codes, convert, railml, relation, reloaded, signal, tag, turtle
from tests.tracks2 import document, link, track

OTHER_UUID = UUID.replace("0a1b", "ffff")


def signal2(name, pos, direction=None):
    return tag("signal", id=name, pos=pos, dir=direction)


def switch(name="s>b", orientation="outgoing", pos=300, id="sw"):
    branch = link(name, orientation=orientation, course="left", maxSpeed=40)
    return tag("switch", branch, id=id, pos=pos)


def main_line(*contents, junctions=None):
    signals = signal2("A", 100), signal2("C", 900)
    return track("a", 1000, *signals, *contents, junctions=junctions or switch())


def siding(*contents):
    return track("b", 200, signal2("B", 150), *contents, begin=link("b>s"))


def speed(name, value, direction="up", pos=0):
    return tag("speedChange", id=name, pos=pos, dir=direction, vMax=value)


def stored(network):
    return io.BytesIO(turtle(network))


def answers(network, signals):
    found = {}
    for start in signals:
        for goal in signals.replace(start, ""):
            if route := network.route(start, goal):
                passed = [
                    row
                    for row in rows_of(route.objects())
                    if row["type"] in ("switch", "crossing", "signal")
                ]
                objects = {
                    (row["id"].split(":")[-1], row["metres"], row["branch"]) for row in passed
                }
                limits = rows(route.speed_limits(), "start", "end", "value")
                found[start, goal] = route.length, objects, limits
    return found


def assert_answers_as_one_file(signals="ABC", **tracks):
    """Merge the tracks at once, and from stored graphs with each of them as the last step."""
    expected = answers(convert(document(*tracks.values())), signals)
    sources = {stem: convert(document(text)) for stem, text in tracks.items()}
    networks = [railml2srsm.merge(sources)]
    for last in sources:
        others = {stem: stored(source) for stem, source in sources.items() if stem != last}
        earlier = stored(railml2srsm.merge(others))
        networks.append(railml2srsm.merge({"earlier": earlier, last: stored(sources[last])}))
    for network in networks:
        assert answers(network, signals) == answers(reloaded(network), signals) == expected
        assert network.check().findings == ()
    return networks[0]


def test_a_siding_in_a_file_of_its_own_is_connected():
    network = assert_answers_as_one_file(main=main_line(), siding=siding())
    route = network.route("A", "B")
    assert route.length == 200 + 150
    assert rows(route.objects("switch"), "metres", "branch") == [(200, "left")]
    assert rows(route.speed_limits(), "start", "value") == [(200, 40)]
    assert route_length(network, "B", "C") is None
    assert codes(network) == []


@pytest.mark.parametrize("direction", ["up", "down", None])
@pytest.mark.parametrize("orientation", ["outgoing", "incoming"])
def test_a_signal_at_the_switch_stays_on_its_side(orientation, direction):
    main = main_line(signal2("D", 300, direction), junctions=switch(orientation=orientation))
    assert_answers_as_one_file("ABCD", main=main, siding=siding())


def test_a_speed_goes_on_over_a_trailing_switch():
    branch = track("b", 200, signal2("B", 150), speed("v", 60), end=link("b>s"))
    main = main_line(junctions=switch(orientation="incoming"))
    network = assert_answers_as_one_file(main=main, siding=branch)
    assert rows(network.route("B", "C").profile("speed"), "end", "value") == [(50 + 600, 60)]


def test_an_incoming_switch_that_nothing_shows_the_sides_of_is_reported():
    main = main_line(junctions=switch(orientation="incoming"))
    network = merged(main=document(main), siding=document(siding()))
    assert codes(network) == ["course-assumed"]


def test_the_coordinates_of_two_files_show_the_side_of_an_incoming_branch():
    """The siding comes in from the south, which is on the left for a train that runs west."""

    def at(east, north=0):
        return tag(
            "geoCoord", coord=f"{55 + north / 111_000} {10 + east / 64_000}", epsgCode="4326"
        )

    incoming = tag(
        "switch", at(300), link("s>b", orientation="incoming", course="left"), id="sw", pos=300
    )
    main = track("a", 1000, signal2("C", 900), junctions=incoming, begin=at(0), end=at(1000))
    branch = track("b", 200, signal2("B", 150), begin=at(101, -20), end=at(300) + link("b>s"))
    network = merged(main=document(main), siding=document(branch))
    assert list(network.route("C", "B").objects("switch")["branch"]) == ["left"]
    assert codes(network) == []


def test_an_incoming_switch_is_read_as_the_others_of_its_file():
    switches = switch(orientation="incoming") + switch("t>d", "incoming", pos=600, id="other")
    own_siding = track("d", 50, end=link("d>t"))
    main = convert(document(main_line(junctions=switches), own_siding), course="toe")
    network = railml2srsm.merge({"main": main, "siding": convert(document(siding()))})
    assert network.route("C", "B").objects("switch")["branch"].iloc[-1] == "left"
    assert "course-assumed" not in codes(network)


@pytest.mark.parametrize("orientation", ["outgoing", "incoming"])
@pytest.mark.parametrize("files", ["a b c", "ab c", "ac b", "a bc"])
def test_a_switch_at_the_end_of_its_track(files, orientation):
    at_end = switch(orientation=orientation)
    tracks = {
        "a": track("a", 300, signal2("A", 100), speed("v", 80), junctions=at_end, end=link("a>c")),
        "b": siding(),
        "c": track("c", 700, signal2("C", 600), begin=link("c>a")),
    }
    assert_answers_as_one_file(**{stem: "".join(map(tracks.get, stem)) for stem in files.split()})


@pytest.mark.parametrize("kind", ["simpleCrossing", "doubleSwitchCrossing"])
def test_a_crossing_with_each_branch_in_another_file(kind):
    branches = link("s>b", orientation="outgoing"), link("s>d", orientation="incoming")
    main = main_line(junctions=tag("crossing", *branches, id="x", pos=300, type=kind))
    western = track("d", 100, signal2("D", 20), speed("v", 60), end=link("d>s"))
    network = assert_answers_as_one_file("ABCD", main=main, east=siding(), west=western)
    assert route_length(network, "D", "B") == 80 + 150


def test_two_switches_that_lead_straight_into_each_other():
    other = track("b", 500, signal2("B", 400), junctions=switch("b>s", "incoming", 250, id="sw2"))
    network = assert_answers_as_one_file(main=main_line(), other=other)
    assert route_length(network, "A", "B") == 200 + 150


def test_a_switch_on_shared_track_gets_its_branch():
    main = document(main_line())
    network = merged(one=main, same=main, siding=document(siding()))
    assert (route_length(network, "one:A", "B"), track_metres(network)) == (350, 1200)
    assert "dangling-connection" not in codes(network)


def test_a_branch_that_two_sidings_claim_is_not_guessed():
    other = track("b", 70, begin=link("b>s"))
    network = merged(main=document(main_line()), one=document(siding()), two=document(other))
    assert route_length(network, "A", "B") is None
    about_switch = [finding for finding in network.findings if finding.id == "main:s_b"]
    assert {finding.code for finding in about_switch} == {"dangling-connection", "border-ambiguous"}


def test_an_id_that_only_one_file_names_connects_nothing():
    stranger = track("b", 200, signal2("B", 150), begin=tag("connection", id="b_s", ref="other"))
    network = merged(main=document(main_line()), siding=document(stranger))
    assert route_length(network, "A", "B") is None
    assert codes(network).count("dangling-connection") == 2


def test_a_border_at_the_switch_is_no_overlap_in_any_step():
    def marker(pos):
        return tag("border", tag("designator", register="R", entry="X"), id="X", pos=pos)

    far_away = track("z", 10)
    network = assert_answers_as_one_file(
        main=main_line(marker(300)), siding=siding(marker(0)), z=far_away
    )
    assert (track_metres(network), codes(network)) == (1210, [])


def test_a_users_triples_on_a_port_that_the_cut_renames_are_reported():
    main = convert(document(main_line()))
    [begin] = main.query("SELECT ?port { [] topo:port0 ?port }")["port"]
    note = f"\n:{begin} <https://example.org/x#welded> true .\n".encode()
    sources = {"main": io.BytesIO(turtle(main) + note), "siding": convert(document(siding()))}
    network = railml2srsm.merge(sources)
    assert [(one.code, one.id) for one in network.findings] == [("cut-away", f"main:{begin}")]
    assert len(network.query("SELECT * { ?port <https://example.org/x#welded> true }")) == 1


def main_line_3(*objects, relations=()):
    signals = signal("A", "a", pos=100), signal("C", "c", pos=600)
    return railml(
        "a:300 c:700", [relation("a", 1, "=", "c", 0, "ac"), *relations], *signals, *objects
    )


def siding_3(*objects):
    return railml(f"{UUID}:200", "", signal("B", UUID, pos=150), *objects)


def switch_3():
    left = tag("leftBranch", netRelationRef="ab", branchingSpeed=40)
    spot = tag("spotLocation", netElementRef="a", pos=300)
    return tag("switchIS", spot, left, tag("rightBranch", netRelationRef="ac"), id="sw")


def test_a_relation_to_a_uuid_of_another_source_is_followed():
    relations = relation("a", 1, "=", UUID, 0, "ab"), relation("c", 0, "|", UUID, 0, "cb")
    network = merged(main=main_line_3(switch_3(), relations=relations), siding=siding_3())
    for form in (network, reloaded(network)):
        route = form.route("A", "B")
        assert rows(route.objects("switchIS"), "metres", "branch") == [(200, "left")]
        assert rows(route.speed_limits(), "start", "value") == [(200, 40)]
        assert [route_length(form, *ends) for ends in ("AB", "AC", "BC")] == [350, 800, None]
    assert (codes(network), network.check().findings) == ([], ())


def test_of_two_relations_that_disagree_the_closed_one_counts():
    main = railml(
        f"{UUID}:300", [relation(UUID, 1, "=", OTHER_UUID, 0, "r")], signal("A", UUID, pos=100)
    )
    other = railml(
        f"{OTHER_UUID}:200",
        [relation(UUID, 1, ">", OTHER_UUID, 0, "r")],
        signal("B", OTHER_UUID, pos=150),
    )
    network = merged(main=main, other=other)
    assert (route_length(network, "A", "B"), route_length(network, "B", "A")) == (350, None)
    assert codes(network) == ["sources-disagree", "seam"]


@pytest.mark.parametrize(
    "main",
    [
        main_line_3(border("X", "a", 300, "X"), switch_3()),
        main_line_3(border("X", "a", 300, "X"), relations=[relation("a", 1, "?", UUID, 0, "ab")]),
        railml("a:300 c:700", "a.1|c.0", signal("A", "a", pos=100), border("X", "a", 300, "X")),
    ],
    ids=["a switch", "a relation without navigability", "two legs without a toe"],
)
def test_a_border_at_a_junction_does_not_say_where_trains_can_pass(main):
    network = merged(main=main, siding=siding_3(border("X", UUID, 0, "X")))
    assert (route_length(network, "A", "B"), track_metres(network)) == (None, 1200)
    assert "main:X lies at a junction" in message_of(network, "border-ambiguous")
    assert not {"border-open", "sources-overlap", "overlap-assumed"} & set(codes(network))


@pytest.mark.parametrize("files", [("ms", "p"), ("mp", "s"), ("m", "p", "s")], ids="+".join)
def test_the_speed_of_a_siding_does_not_run_on_past_a_switch_at_the_edge_of_a_file(files):
    """The switch stands at the very begin of `m`, and trains run down from there into `p`."""
    tracks = {
        "m": track(
            "m",
            1000,
            signal2("Z", 990),
            speed("main", 110, "down", 1000),
            begin=link("m>p"),
            junctions=switch("w>s", pos=0),
        ),
        "p": track("p", 500, signal2("A", 10), end=link("p>m")),
        "s": track("s", 300, speed("siding", 35, "down", 200), begin=link("s>w")),
    }
    network = merged(**{names: document(*map(tracks.get, names)) for names in files})
    assert set(network.route("Z", "A").speed_limits()["value"]) == {110}
