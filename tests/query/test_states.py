"""Which tracks are planned or closed, on which dates, and what a route does about it."""

import datetime

import pytest

import railml2srsm
from tests import tracks2
from tests.command import run
from tests.tracks import LOOP, codes, convert, piece, railml, reloaded, signals, stretch, tag

ENDS = signals(s=("a", 100), t=("d", 100))
BY_MAIN, BY_LOOP = 800, 850


def loop(*states, inside="", version="3.2"):
    """Return a passing loop whose shorter side is the track `main`."""
    main = stretch("main", piece("b"), kind="track", more=inside)
    return railml("a:200 b:600 c:650 d:200", LOOP, main, *ENDS, *states, version=version)


def period(begin=None, end=None, kind="validityTime"):
    return tag(kind, tag("period", from_=begin, to=end))


def element_state(value, *times, of="main"):
    return tag("elementState", *times, refersToElement=of, value=value)


def group(*children, value=None):
    return tag("infrastructureState", *children, id="group", value=value)


def length_on(document, date=None):
    """Return the length of the route, which must be the same once the graph is stored."""
    network = convert(document)
    length = network.route("s", "t", date=date).length
    assert reloaded(network).route("s", "t", date=date).length == length
    return length


@pytest.mark.parametrize(
    ("value", "length"),
    [
        *((value, BY_LOOP) for value in ("planned", "conceptual", "closed", "disabled")),
        *((value, BY_LOOP) for value in ("dismantled", "withdrawn", "Planned")),
        *((value, BY_MAIN) for value in ("operational", "other:unknown")),
    ],
)
def test_every_form_of_a_state_counts(value, length):
    assert length_on(loop(group(element_state(value)))) == length
    assert length_on(loop(group(element_state(value, of="b"), value="operational"))) == length
    assert length_on(loop(group(element_state(None), value=value))) == length
    assert length_on(loop(inside=tag("elementState", value=value), version="3.3")) == length


def test_a_train_of_no_length_does_not_reverse_on_closed_track():
    ends = signals(s=("b", 100), t=("c", 100))

    def route(*closed):
        states = group(*(element_state("dismantled", of=name) for name in closed))
        network = convert(railml("a:200 b:600 c:650 d:200", LOOP, *ends, states))
        return network.route("s", "t", reversals=1)

    assert (route("a").length, route("a").closed) == (500 + 550, [])
    assert (route("a", "d").length, route("a", "d").closed) == (200, ["a"])


def test_a_state_of_the_whole_file_holds_but_for_its_exceptions():
    planned = convert(loop(group(value="planned"))).route("s", "t")
    assert (planned.length, planned.closed) == (BY_MAIN, ["group"])
    exceptions = [element_state("operational", of=name) for name in "acd"]
    route = convert(loop(group(*exceptions, value="planned"))).route("s", "t")
    assert (route.length, route.closed) == (BY_LOOP, [])

    common = tag("states", tag("state", id="all", value="planned")) + "<positioning>"
    document = loop(version="3.3").replace("<positioning>", common)
    assert convert(document).route("s", "t").closed == ["all"]


def test_the_state_of_one_source_does_not_close_another():
    sources = {"new": convert(loop(group(value="planned"))), "old": convert(loop())}
    merged = railml2srsm.merge(sources)
    assert merged.route("new:s", "new:t").closed == ["new:group"]
    assert merged.route("old:s", "old:t").closed == []


@pytest.mark.parametrize(
    ("date", "length"),
    [
        ("2027-02-28", BY_MAIN),
        ("2027-03-01", BY_LOOP),  # Some of that day is enough.
        ("2027-03-01T21:59:59", BY_MAIN),
        (datetime.datetime(2027, 3, 1, 22), BY_LOOP),
        ("2027-03-01T21:30:00+00:00", BY_LOOP),
        (datetime.date(2027, 3, 9), BY_LOOP),
        ("2027-03-10", BY_MAIN),
    ],
)
def test_a_date_decides_a_closure(date, length):
    times = "2027-03-01T22:00:00+01:00", "2027-03-10T00:00:00+01:00"
    assert length_on(loop(group(element_state("closed", period(*times)))), date) == length
    assert length_on(loop(group(element_state("closed"), period(*times))), date) == length
    inside = tag("elementState", period(*times, kind="validity"), value="closed")
    assert length_on(loop(inside=inside, version="3.3"), date) == length


Y2027, Y2028 = "2027-01-01T00:00:00", "2028-01-01T00:00:00"
PLANNED_IN_2027 = element_state("planned", period(Y2027, Y2028))
IN_USE_FROM_2028 = element_state("operational", period(Y2028))


@pytest.mark.parametrize(
    "document",
    [
        loop(group(PLANNED_IN_2027, IN_USE_FROM_2028)),
        loop(group(PLANNED_IN_2027)),
        loop(group(IN_USE_FROM_2028)),
        loop(group(element_state("planned"), IN_USE_FROM_2028)),
        loop(inside=tag("isValid", from_="2028-01-01", to="9999-12-31")),
    ],
    ids=["both", "planned until", "in use from", "planned but for", "isValid"],
)
def test_new_track_is_used_from_the_day_on_which_it_opens(document):
    days = "2020-01-01", "2027-12-31", "2028-01-01", "9999-12-31"
    assert [length_on(document, day) for day in days] == [BY_LOOP, BY_LOOP, BY_MAIN, BY_MAIN]


def test_the_last_day_of_a_lifetime_is_included():
    document = loop(inside=tag("isValid", to="2027-06-30"))
    assert [length_on(document, day) for day in ("2027-06-30", "2027-07-01")] == [BY_MAIN, BY_LOOP]


def test_a_bitmask_closes_the_days_that_have_a_1():
    days = tag("validityTime", tag("periodBitmask", fromDate="2027-03-01", bitmask="0101"))
    document = loop(group(element_state("disabled", days)))
    lengths = [length_on(document, f"2027-03-0{day}") for day in range(1, 6)]
    assert lengths == [BY_MAIN, BY_LOOP, BY_MAIN, BY_LOOP, BY_MAIN]


def test_what_the_date_does_not_decide_is_named():
    network = convert(loop(group(PLANNED_IN_2027)))
    route = network.route("s", "t")
    assert (route.length, route.closed, route.closed_at_times) == (BY_MAIN, [], ["main"])
    assert "at some times: main" in repr(route)
    assert network.route("s", "t", date="2030-01-01").closed_at_times == []

    for unreadable in (tag("validityTime"), period("next spring")):
        network = convert(loop(group(element_state("closed", unreadable))))
        assert network.route("s", "t", date="2030-01-01").closed_at_times == ["main"]


@pytest.mark.parametrize("date", ["tomorrow", "2027-02-30", "", 2027])
def test_a_date_that_is_none_is_refused(sample, date):
    with pytest.raises(railml2srsm.UsageError, match="a date must be like"):
        sample.route("A1", "B4", date=date)


def one_track(*states, rest=""):
    track = tracks2.track("a", 1000).replace(
        "<trackTopology>", f"{tag('states', *states)}<trackTopology>"
    )
    return tracks2.document(track, version="2.5").replace("</tracks>", f"</tracks>{rest}")


def closed_on(document, date=None):
    return convert(document).route("a_begin", "a_end", date=date).closed


def test_the_states_of_railml_2_count():
    assert closed_on(one_track(tag("state", disabled="false", status="planned"))) == ["a"]
    assert closed_on(one_track(tag("state", disabled="false"))) == []
    dated = one_track(tag("state", disabled="true", startDateTime=Y2027, endDateTime=Y2028))
    assert (closed_on(dated, "2027-06-01"), closed_on(dated, "2028-06-01")) == (["a"], [])

    closed = tag("states", tag("state", id="shut", status="closed"))
    line = tag("trackGroups", tag("line", closed, tag("trackRef", ref="a"), id="branch"))
    assert closed_on(one_track(rest=line)) == ["branch"]
    assert closed_on(one_track(rest=closed)) == ["shut"]
    assert closed_on(one_track(tag("state", status="operational"), rest=closed)) == []


@pytest.mark.parametrize(
    "days",
    [
        {"bitMask": "0011000", "timetablePeriodRef": "week"},
        {"startDate": "2027-03-03", "endDate": "2027-03-04"},
    ],
    ids=["bitmask", "dates"],
)
def test_an_operating_period_dates_a_state(days):
    """The track is closed in the nights that begin on 3 and 4 March."""
    week = tag("timetablePeriod", id="week", startDate="2027-03-01", endDate="2027-03-07")
    periods = tag("operatingPeriod", id="nights", **days), tag("operatingPeriod", id="for_trains")
    timetable = tag("timetable", tag("timetablePeriods", week), tag("operatingPeriods", *periods))
    hours = {"startTime": "22:00:00", "endTime": "05:00:00", "endDayOffset": 1}
    state = tag("state", disabled="true", operatingPeriodRef="nights", **hours)
    network = convert(one_track(state).replace("</railml>", f"{timetable}</railml>"))
    assert codes(network) == ["section-skipped"]
    assert network.table("operatingPeriod")["id"].tolist() == ["nights"]
    for form in (network, reloaded(network)):
        moments = "02", "03T21:59", "03T22:00", "04T12:00", "05T04:59", "05", "05T05:00", "06"
        closed = [form.route("a_begin", "a_end", date=f"2027-03-{day}").closed for day in moments]
        assert closed == [[], [], ["a"], [], ["a"], ["a"], [], []]


def test_the_command_takes_a_date(tmp_path):
    path = tmp_path / "loop.xml"
    path.write_text(loop(group(PLANNED_IN_2027)))
    assert "850 m" in run("route", path, "s", "t", "--date", "2027-06-01", cwd=tmp_path).stdout
    assert "800 m" in run("route", path, "s", "t", "--date", "2028-06-01", cwd=tmp_path).stdout
