"""Tests `merge` on sources that hold some of the same track.

Most cases share the 200 m of `m`, with the border X on it. The signals A and C are 1,000 m apart.

    w:  o---A----- a -----o---X--- m ---o
        0   100          400  80       200
    e:                    o---X--- m ---o------ c ------C---o
                          0   80       200             500  600
"""

import io

import pytest

import railml2srsm
from tests.merging.test_merge import UUID, border, merged, route_length
from tests.tracks import (
    SAMPLE,
    buffer_stop,
    codes,
    composite,
    convert,
    element,
    piece,
    point,
    railml,
    reloaded,
    signal,
    stretch,
    tag,
    turtle,
)
from tests.tracks2 import document, link, track

LENGTHS = """SELECT (SUM(?length) AS ?metres) {
    ?element rx:level rx:Micro ; rgeo:hasNominalMetricLength ?length }"""


def west(*objects, m="m", length=200):
    return railml(
        f"a:400 {m}:{length}", relations("a", 1, m, 0), signal("A", "a", pos=100), *objects
    )


def east(*objects, m="m", length=200, is_reversed=False):
    joint = relations(m, 0 if is_reversed else 1, "c", 0)
    return railml(f"{m}:{length} c:600", joint, signal("C", "c", pos=500), *objects)


def relations(a, end_a, b, end_b, navigability="Both"):
    ends = tag("elementA", ref=a), tag("elementB", ref=b)
    positions = {"positionOnA": end_a, "positionOnB": end_b}
    name = f"r_{a[:4]}_{b[:4]}"
    return [tag("netRelation", *ends, id=name, navigability=navigability, **positions)]


def border_x(pos=80, on="m"):
    return border("X", on, pos, "X")


def designated(on, begin, end, entry="T9"):
    designator = tag("designator", register="_tracks", entry=entry)
    return stretch("T", piece(on, begin, end), kind="track", more=designator)


def named_signal(name, label, pos, direction="normal", *children, on="m", **attributes):
    spot = tag("spotLocation", netElementRef=on, pos=pos, applicationDirection=direction)
    return tag("signalIS", tag("name", name=label), spot, *children, id=name, **attributes)


def track_metres(network):
    """Return the metres of track, on which the table and the graph must agree."""
    metres = network.table("elements")["length"].sum()
    assert float(network.query(LENGTHS)["metres"][0]) == pytest.approx(metres)
    return metres


def assert_is_one_line(network, between_signals=1000, metres=1200):
    for form in (network, reloaded(network)):
        assert route_length(form, "A", "C") == pytest.approx(between_signals)
        assert route_length(form, "C", "A") == pytest.approx(between_signals)
        assert track_metres(form) == pytest.approx(metres)
    assert network.check().findings == ()


def message_of(network, code):
    [message] = [finding.message for finding in network.findings if finding.code == code]
    return message


def rows(frame, *columns):
    return list(frame[list(columns)].itertuples(index=False, name=None))


@pytest.mark.parametrize("is_reversed", [False, True], ids=["same way", "other way round"])
@pytest.mark.parametrize("proof", ["UUID", "designator", "both with a border"])
def test_a_shared_element_counts_once(proof, is_reversed):
    m = UUID if proof == "UUID" else "m"
    western = [] if proof == "UUID" else [designated(m, 0, 200)]
    eastern = list(western)
    if proof == "both with a border":
        western.append(border_x())
        eastern.append(border_x(120 if is_reversed else 80))
    network = merged(w=west(*western, m=m), e=east(*eastern, m=m, is_reversed=is_reversed))
    assert_is_one_line(network)
    assert "200 m" in message_of(network, "track-shared")


def test_both_sources_keep_their_element_and_are_linked():
    network = merged(w=west(m=UUID), e=east(m=UUID, is_reversed=True))
    links = network.query("SELECT ?copy ?keeper { ?copy rx:sameTrackAs ?keeper }")
    assert rows(links, "copy", "keeper") == [(f"w#urn:uuid:{UUID}", f"e#urn:uuid:{UUID}")]
    for form in (network, reloaded(network)):
        quarter = form.locate(f"w:{UUID}", 0.25)
        assert form.route("A", quarter).length == pytest.approx(300 + 50)


def test_an_element_that_has_given_way_is_no_object_along_a_route():
    network = merged(w=west(m=UUID), e=east(m=UUID))
    for form in (network, reloaded(network)):
        assert list(form.route("A", "C").objects()["id"]) == ["w:A", "e:C"]


def test_files_that_reach_past_a_border_inside_an_element_share_those_metres():
    """West has 50 m beyond the border, and east 30 m before it."""
    network = merged(
        w=railml("a:450", "", signal("A", "a", pos=100), border_x(400, "a")),
        e=railml("c:630", "", signal("C", "c", pos=530), border_x(30, "c")),
    )
    assert_is_one_line(network, between_signals=300 + 500, metres=1000)
    assert "80 m" in message_of(network, "overlap-assumed")


def test_the_map_tells_which_way_round_two_tracks_lie():
    """By their lengths alone, the two would be laid on each other the wrong way round."""

    def on_map(name, begin, end):
        ends = ((at, point(10 + metres / 63_994, 55)) for at, metres in enumerate((begin, end)))
        return [element(name, abs(end - begin), *ends)]

    western = signal("A", "a", pos=10), border_x(100, "a")
    eastern = signal("C", "c", pos=1000), border_x(50, "c")
    network = merged(
        w=railml(on_map("a", 0, 400), "", *western, crs="EPSG:4326"),
        e=railml(on_map("c", 50, 1100), "", *eastern, crs="EPSG:4326"),
    )
    assert_is_one_line(network, between_signals=1040, metres=1100)
    assert "overlap-assumed" not in codes(network)


def test_tracks_that_could_lie_either_way_round_are_left_apart():
    network = merged(
        w=railml("a:200", "", signal("A", "a", pos=10), border_x(110, "a")),
        e=railml("c:200", "", signal("C", "c", pos=150), border_x(95, "c")),
    )
    assert (route_length(network, "A", "C"), track_metres(network)) == (None, 400)
    assert "which way round" in message_of(network, "sources-overlap")


@pytest.mark.parametrize("m", ["m", UUID])
def test_one_track_that_goes_on_over_a_border_is_no_overlap(m):
    network = merged(
        w=west(designated(m, 0, 200), border_x(200, m), m=m),
        e=east(designated(m, 0, 200), border_x(0, m), m=m),
    )
    assert_is_one_line(network, between_signals=1200, metres=1400)
    assert codes(network) == ["seam"]


def test_a_link_outweighs_a_designator():
    sources = {"w": west(designated("m", 0, 200)), "e": east(designated("m", 0, 200))}
    network = merged(links=[("w:m", "e:m")], **sources)
    assert_is_one_line(network, between_signals=1200, metres=1400)


@pytest.mark.parametrize("is_reversed", [False, True], ids=["same way", "other way round"])
def test_two_end_tracks_with_one_designator_may_also_continue_each_other(is_reversed):
    """That each has one speed from end to end fits both readings."""
    track_9 = designated("m", 0, 200), stretch("v", piece("m", 0, 200), maxSpeed=80)
    network = merged(w=west(*track_9), e=east(*track_9, is_reversed=is_reversed))
    assert_is_one_line(network)
    message = message_of(network, "overlap-assumed")
    assert all(words in message for words in ("200 m", "continue each other", "link"))


@pytest.mark.parametrize(
    "evidence", [border_x(), named_signal("s", "S1", 50)], ids=["a border", "a signal"]
)
def test_an_object_at_one_place_of_both_tracks_rules_out_that_they_continue_each_other(evidence):
    track_9 = designated("m", 0, 200), evidence
    network = merged(w=west(*track_9), e=east(*track_9))
    assert_is_one_line(network)
    assert not any("continue each other" in finding.message for finding in network.findings)


def test_track_1_of_two_stations_is_not_one_track():
    def station(name, before, after):
        place = tag("spotLocation", netElementRef="m", pos=100)
        stop = tag("operationalPoint", tag("name", name=name), place, id="station")
        elements = f"a:{before} m:200 c:{after}"
        return railml(elements, "a.1=m.0 m.1=c.0", designated("m", 0, 200, "1"), stop)

    network = merged(w=station("Aston", 100, 300), e=station("Colby", 300, 100))
    assert track_metres(network) == 1200
    assert codes(network) == ["sources-overlap"]


def test_a_code_proves_nothing():
    first = stretch("T", piece("m", 0, 200), kind="track", code="1")
    network = merged(w=west(first), e=east(first))
    assert (track_metres(network), codes(network)) == (1400, [])


def test_lengths_that_disagree_are_both_reported():
    network = merged(e=east(signal("S", UUID, pos=105), m=UUID, length=210), a=west(m=UUID))
    assert_is_one_line(network)
    assert network.route("A", "S").length == pytest.approx(300 + 100)
    message = message_of(network, "sources-disagree")
    assert "200 m" in message
    assert "210 m" in message


def test_lengths_that_are_far_apart_do_not_tell_which_metre_is_which():
    network = merged(w=west(m=UUID), e=east(m=UUID, length=350))
    assert track_metres(network) == 400 + 200 + 350 + 600
    assert "350 m and 200 m" in message_of(network, "sources-overlap")


@pytest.mark.parametrize("stems", ["we", "ew"], ids=["it is the keeper's", "it is the copy's"])
def test_what_both_state_counts_once_and_what_one_states_is_kept(stems):
    """The eastern file has the shared track the other way round."""
    western = west(border_x(), designated("m", 0, 200), named_signal("s", "S1", 50))
    eastern = east(
        border_x(120),
        designated("m", 0, 200),
        named_signal("x", "S1", 150, "reverse", isSwitchable="true"),
        named_signal("y", "S2", 20, "reverse"),
        is_reversed=True,
    )
    network = merged(**dict(zip(stems, (western, eastern), strict=True)))
    for form in (network, reloaded(network)):
        passed = form.route("A", "C").objects("signalIS").dropna(subset="name")
        assert rows(passed, "name", "metres", "facing") == [("S1", 350, True), ("S2", 480, True)]
        assert form.table("signalIS").set_index("name").loc["S1", "isSwitchable"]
        assert form.locate(f"{stems[0]}:s") == form.locate(f"{stems[1]}:x") == form.locate("S1")
        assert len(form.table("track")) == len(form.table("border")) == 1
    assert len(network.query("SELECT * { ?s a railml:SignalIS ; rx:duplicateOf ?kept }")) == 1


def test_objects_that_disagree_are_reported_with_both_values():
    def version(kind):
        return designated("m", 0, 200), named_signal("s", "S1", 50, function=kind)

    network = merged(w=west(*version("home")), e=east(*version("exit")))
    assert "function is exit against home" in message_of(network, "sources-disagree")


def test_two_signals_at_one_place_with_other_names_are_both_kept():
    network = merged(
        w=west(designated("m", 0, 200), named_signal("s", "S1", 50)),
        e=east(designated("m", 0, 200), named_signal("s", "80", 50)),
    )
    assert len(network.table("signalIS")) == 4
    assert "name is 80 against S1" in message_of(network, "sources-disagree")


def on_shared_track(western, eastern):
    """Return the number of signals on `m`, and what the sources disagree on."""
    network = merged(w=west(*western, m=UUID), e=east(*eastern, m=UUID))
    found = [finding.message for finding in network.findings if finding.code == "sources-disagree"]
    return len(network.table("signalIS")) - 2, " ".join(found)


def test_a_main_signal_and_a_speed_signal_at_one_place_are_two():
    count, message = on_shared_track(
        [signal("s", UUID, pos=50).replace("</signalIS>", "<isTrainMovementSignal/></signalIS>")],
        [signal("s", UUID, pos=50.5).replace("</signalIS>", "<isSpeedSignal/></signalIS>")],
    )
    assert count == 2
    assert "speed against trainMovement. They count as two objects." in message


def test_signals_with_different_uuids_are_not_taken_as_one_in_silence():
    western, eastern = UUID.replace("0a", "aa"), UUID.replace("0a", "ee")
    count, message = on_shared_track(
        [signal(western, UUID, pos=50)], [signal(eastern, UUID, pos=50)]
    )
    assert count == 1
    assert f"the UUID is {eastern} against {western}. They count as one." in message


@pytest.mark.parametrize(("eastern_pos", "is_reported"), [(53, True), (120, False)])
def test_signals_with_one_name_that_stand_near_each_other_are_reported(eastern_pos, is_reported):
    count, message = on_shared_track(
        [named_signal("s", "N1", 50, on=UUID)], [named_signal("s", "N1", eastern_pos, on=UUID)]
    )
    assert count == 2
    assert all(words in message for words in ("N1", "53 m", "50 m")) == is_reported


def test_two_signals_with_one_name_that_both_sources_have_are_no_disagreement():
    both = [named_signal("s", "60", 50, on=UUID), named_signal("t", "60", 55, on=UUID)]
    assert on_shared_track(both, both) == (2, "")


def speeds(western, eastern):
    """Each file gives all its track one speed."""
    limit_w = stretch("vw", piece("a", 0, 400), piece(UUID, 0, 200), maxSpeed=western)
    limit_e = stretch("ve", piece(UUID, 0, 200), piece("c", 0, 600), maxSpeed=eastern)
    return merged(w=west(limit_w, m=UUID), e=east(limit_e, m=UUID))


def test_an_equal_speed_is_listed_once():
    profile = speeds(80, 80).route("A", "C").profile("speed")
    assert rows(profile, "start", "end", "value") == [(0, 300, 80), (300, 1000, 80)]


@pytest.mark.parametrize(("western", "eastern", "change"), [(80, 120, 500), (120, 80, 300)])
def test_of_two_speeds_the_lower_governs(western, eastern, change):
    network = speeds(western, eastern)
    limits = network.route("A", "C").speed_limits()
    assert rows(limits, "start", "end", "value") == [(0, change, western), (change, 1000, eastern)]
    message = message_of(network, "sources-disagree")
    assert all(words in message for words in ("200 m", "80 km/h", "120 km/h"))


@pytest.mark.parametrize(("eastern", "is_disagreement"), [(-5, False), (5, True)])
def test_gradients_are_compared_as_a_train_meets_them(eastern, is_disagreement):
    def slope(value):
        return stretch("g", piece(UUID, 0, 200), kind="gradientCurve", gradient=value)

    network = merged(
        w=west(slope(5), m=UUID, length=200), e=east(slope(eastern), m=UUID, is_reversed=True)
    )
    values = list(network.route("A", "C").profile("gradient")["value"])
    assert sorted(values) == ([-5, 5] if is_disagreement else [5])
    assert ("sources-disagree" in codes(network)) == is_disagreement


@pytest.mark.parametrize("stems", ["we", "ew"], ids=["it is the keeper's", "it is the copy's"])
def test_a_branch_that_only_one_source_has_is_connected(stems):
    """The siding leaves the shared track 50 m before its end, towards the west."""
    eastern = railml(
        "m:150 n:50 c:600 siding:70",
        "m.1=n.0 siding.1=n.0 m.1|siding.1 n.1=c.0",
        border_x(),
        named_signal("s", "S1", 30),
        signal("C", "c", pos=500),
        signal("D", "siding", pos=10),
    )
    western = west(border_x(), named_signal("s", "S1", 30))
    network = merged(**dict(zip(stems, (western, eastern), strict=True)))
    assert_is_one_line(network, metres=1270)
    assert route_length(network, "D", "C") == pytest.approx(60 + 50 + 500)
    assert route_length(network, "A", "D") is None


def test_a_passage_that_one_source_closes_is_closed():
    eastern = railml(
        "m:150 n:650", "m.1>n.0", border_x(), named_signal("s", "S1", 30), signal("C", "n", pos=550)
    )
    network = merged(a=west(border_x(), named_signal("s", "S1", 30)), e=eastern)
    assert (route_length(network, "A", "C"), route_length(network, "C", "A")) == (1000, None)
    assert "in a, but not in e" in message_of(network, "sources-disagree")


def test_a_buffer_stop_on_shared_track_is_reported_and_stops_trains():
    network = merged(w=west(buffer_stop("stop", UUID, 200), m=UUID), e=east(m=UUID))
    assert (route_length(network, "A", "C"), track_metres(network)) == (None, 1200)
    assert "buffer stop" in message_of(network, "sources-disagree")


def test_an_element_of_no_length_on_shared_track_is_no_obstacle():
    western = railml(
        f"a:400 {UUID}:200 z:0",
        relations("a", 1, UUID, 0) + relations(UUID, 1, "z", 0),
        signal("A", "a", pos=100),
        signal("Z", "z", pos=0),
    )
    for stem in "aw":
        network = merged(**{stem: western}, e=east(m=UUID))
        assert_is_one_line(network)
        assert route_length(network, "A", "Z") == pytest.approx(500)


def double_track(length, border_pos, labels):
    tracks = [
        tag("netElement", tag("name", name=label) if label else "", id=name, length=length)
        for name, label in zip("ab", labels, strict=True)
    ]
    borders = (border(f"X{name}", name, border_pos, "X") for name in "ab")
    return railml(tracks, "", *borders, signal("s", "a", pos=300))


def test_the_tracks_of_a_double_line_are_told_apart_by_their_names():
    network = merged(w=double_track(450, 400, "12"), e=double_track(630, 30, "21"))
    assert track_metres(network) == 2000
    assert route_length(network, "w:s", "e:s") is None
    assert network.route("w:s", network.locate("e:b", 1)).length == pytest.approx(700)


def test_the_tracks_of_a_double_line_are_not_guessed():
    network = merged(w=double_track(450, 400, [None] * 2), e=double_track(630, 30, [None] * 2))
    assert (track_metres(network), set(codes(network))) == (2160, {"sources-overlap"})


def test_railml_2_shares_track_with_railml_3():
    designator = tag("designator", register="R", entry="X")
    eastern = track(
        "t",
        800,
        tag("border", designator, id="X", pos=80),
        tag("signal", id="s", name="S1", pos=50, dir="up"),
        tag("speedChange", id="v", pos=0, dir="up", vMax=80),
        tag("signal", id="C", pos=700),
    )
    limit = stretch("v", piece("a", 0, 400), piece("m", 0, 200), maxSpeed=80)
    network = merged(a=west(border_x(), named_signal("s", "S1", 50), limit), e=document(eastern))
    assert_is_one_line(network)
    route = network.route("A", "C")
    assert list(route.objects()["name"].dropna()) == ["S1"]
    assert rows(route.profile("speed"), "start", "end") == [(0, 500), (500, 1000)]


def test_a_value_that_a_file_restates_at_its_begin_ends_that_of_its_neighbour():
    def shared(name, length, border_pos, signal_pos, *contents):
        designator = tag("designator", register="R", entry="X")
        marks = [tag("border", designator, id="X", pos=border_pos)]
        marks.append(tag("signal", id="s", name="S1", pos=signal_pos, dir="up"))
        return document(track(name, length, *marks, *contents))

    def change(speed):
        return tag("speedChange", id="v", pos=0, dir="up", vMax=speed)

    network = merged(
        w=shared("a", 600, 480, 450, change(120), tag("signal", id="A", pos=100)),
        e=shared("c", 800, 80, 50, change(60), tag("signal", id="C", pos=700)),
    )
    profile = network.route("A", "C").profile("speed")
    assert rows(profile, "start", "end", "value") == [(0, 500, 120), (300, 1000, 60)]


@pytest.mark.parametrize(("profile_id", "end"), [("fast", 800), ("other", 300)])
def test_a_speed_for_a_profile_goes_on_only_where_that_is_known(profile_id, end):
    change = tag("speedChange", id="v", pos=0, dir="up", vMax=160, profileRef="fast")
    western = track("a", 400, change, tag("signal", id="A", pos=100), end=link("a>c"))
    eastern = track("c", 600, tag("signal", id="C", pos=500), begin=link("c>a"))

    def with_profile(text, name):
        profiles = tag("speedProfiles", tag("speedProfile", id=name))
        return document(text).replace("</tracks>", "</tracks>" + profiles)

    network = merged(w=with_profile(western, "fast"), e=with_profile(eastern, profile_id))
    assert rows(network.route("A", "C").profile("speed"), "start", "end") == [(0, end)]


def test_a_speed_for_both_directions_gives_way_to_one_beyond_the_seam():
    both = tag("speedChange", id="both", pos=0, vMax=100)
    down = tag("speedChange", id="down", pos=550, dir="down", vMax=120)
    western = track("a", 400, both, tag("signal", id="A", pos=100), end=link("a>c"))
    eastern = track("c", 600, down, tag("signal", id="C", pos=500), begin=link("c>a"))
    network = merged(w=document(western), e=document(eastern))
    for form in (network, reloaded(network)):
        assert rows(form.route("A", "C").profile("speed"), "end", "value") == [(800, 100)]
        assert rows(form.route("C", "A").profile("speed"), "end", "value") == [(800, 120)]
    assert network.check().findings == ()


def test_a_station_that_only_the_copy_has_stays_on_its_level():
    def with_levels(*objects):
        elements = [f"{UUID}:200", "c:600", composite("halt", UUID), composite("line", "c")]
        levels = {"Micro": f"{UUID} c", "Meso": "halt line"}
        return railml(elements, relations(UUID, 1, "c", 0), *objects, levels=levels)

    network = merged(a=west(m=UUID), e=with_levels(signal("C", "c", pos=500)))
    assert_is_one_line(network)
    composites = rows(network.table("composites"), "id", "length")
    assert composites == [("e:halt", 200), ("e:line", 600)]


@pytest.mark.parametrize("is_stored", [False, True])
def test_the_same_file_twice_is_that_file(is_stored):
    whole = railml2srsm.convert(SAMPLE)
    second = io.BytesIO(turtle(whole)) if is_stored else SAMPLE
    network = railml2srsm.merge({"a": SAMPLE, "b": second})
    assert track_metres(network) == whole.table("elements")["length"].sum()
    for name in ("signalIS", "switchIS", "speedSection", "operationalPoint", "composites"):
        assert len(network.table(name)) == len(whole.table(name))
    assert network.route("b:sig_a1", "B4").length == whole.route("A1", "B4").length
    assert "sources-disagree" not in codes(network)
    assert network.check().findings == ()


@pytest.mark.parametrize("last", ["w", "e", "x"])
def test_a_uuid_is_shared_in_whichever_step_its_sources_come(last):
    documents = {"w": west(m=UUID), "e": east(m=UUID), "x": railml(f"{UUID}:200")}
    at_once = merged(**documents)
    first = merged(**{stem: text for stem, text in documents.items() if stem != last})
    stored = io.BytesIO(turtle(first))
    network = railml2srsm.merge({"first": stored, last: io.BytesIO(documents[last].encode())})
    assert_is_one_line(network)
    assert list(network.table("elements")["id"]) == list(at_once.table("elements")["id"])


def test_a_uuid_of_an_earlier_merge_keeps_its_source():
    first = merged(w=west(m=UUID), other=railml("o:5"))
    for earlier in (first, io.BytesIO(turtle(first))):
        network = railml2srsm.merge({"first": earlier, "e": convert(east(m=UUID))})
        assert_is_one_line(network, metres=1205)
        assert f"w#urn:uuid:{UUID}" in set(network.query("SELECT ?e { ?e rx:sameTrackAs [] }")["e"])


def test_a_stored_graph_keeps_what_its_owner_has_added():
    note = b'\n:m <https://example.org/x#owner> "Western Rail" .\n'
    stored = io.BytesIO(turtle(convert(west(designated("m", 0, 200)))) + note)
    network = railml2srsm.merge({"w": stored, "e": convert(east(designated("m", 0, 200)))})
    assert_is_one_line(network)
    found = network.query("SELECT ?e { ?e <https://example.org/x#owner> [] ; rx:sameTrackAs [] }")
    assert list(found["e"]) == ["w#m"]


def test_a_graph_with_other_names_for_its_positions_is_moved_too():
    text = turtle(convert(west(designated("m", 0, 200), signal("S", "m", pos=50)))).decode()
    stored = io.BytesIO(text.replace("_loc_p", "_position").encode())
    network = railml2srsm.merge({"w": stored, "e": convert(east(designated("m", 0, 200)))})
    assert_is_one_line(network)
    assert route_length(reloaded(network), "A", "S") == pytest.approx(350)


def test_a_closure_of_the_shared_part_does_not_spread_over_the_whole_track():
    name = tag("name", name="1")
    whole = stretch("T", piece("a", 0, 400), piece(UUID, 0, 200), kind="track", more=name)
    state = tag("elementState", id="works", refersToElement="T", value="closed")
    part = stretch("T", piece(UUID, 0, 200), kind="track", more=name)
    closure = tag("infrastructureState", state, id="states")
    network = merged(
        a=west(whole, signal("B", "a", pos=300), m=UUID), e=east(part, closure, m=UUID)
    )
    assert not network.route("A", "B").closed
    assert network.route("A", "C").closed


def test_the_lower_speed_of_one_line_in_two_sources_governs():
    def line(speed):
        return stretch(
            "L", piece(UUID, 0, 200), kind="line", more=tag("name", name="L"), maxSpeed=speed
        )

    network = merged(a=west(line(120), m=UUID), e=east(line(80), m=UUID))
    assert list(network.route("A", "C").speed_limits()["value"]) == [80]
    assert "120 km/h against 80 km/h" in message_of(network, "sources-disagree")


def test_two_copies_of_a_railml_2_track_end_are_no_seam():
    western = track("a", 100, end=link("a>b"))
    network = merged(w=document(western), e=document(western, track("c", 5)))
    assert "seam" not in codes(network)
