"""`locate`, `route`, `query` and `table` on the sample."""

import sys

import pytest

import railml2srsm
from tests.tracks import TURNOUT, convert, railml, signal

LINE = "ne_a3_to_ne_b1"


def test_a_place_on_a_reversed_part_is_given_on_the_joined_element(sample):
    # ne_l2 is 900 m long, and its end 1 lies 150 + 1,200 m along the line.
    assert sample.locate("ne_l2", 0.25) == railml2srsm.Position(
        LINE, round(2025 / 3450, 12), 2025, True
    )
    assert sample.locate("ne_a1", 1) == railml2srsm.Position("ne_a1", 1, 400, False)


def test_a_mileage_is_found_on_every_track_that_has_it_and_not_inside_a_jump(sample):
    def places(mileage):
        positions = sample.locate(mileage=mileage, system="lps_coast")
        return [(position.element, position.metres) for position in positions]

    assert places(100) == [("ne_a1", 100), ("ne_a2", 100)]
    assert places(1750) == [(LINE, 1350)]
    assert places(2650) == places(2700) == [(LINE, 2250)]
    assert places(2675) == []


@pytest.mark.parametrize(
    "ask",
    [
        lambda network: network.locate("nowhere", 0),
        lambda network: network.locate("ne_a1", 1.5),
        lambda network: network.locate("ne_alder", 0.5),
        lambda network: network.locate(mileage=1, system="ne_a1"),
        lambda network: network.locate("ne_a1"),
        lambda network: network.route("sig_a1", "im_coast"),
        lambda network: network.route("sig_a1", "sig_b4", reversals=-1),
        lambda network: network.route("sig_a1", "sig_b4").profile("cant"),
        lambda network: network.table("unicorns"),
        lambda network: network.query("SELECT oops"),
    ],
)
def test_a_question_that_makes_no_sense_is_a_usage_error(sample, ask):
    with pytest.raises(railml2srsm.UsageError):
        ask(sample)


def test_a_route_runs_between_the_nearest_points_of_its_start_and_goal(sample):
    route = sample.route("sig_a1", "sig_b4")
    assert (route.elements, route.length) == (["ne_a1", LINE, "ne_b3"], 60 + 3450 + 510)
    assert sample.route("sig_k1", "sig_k2").length == 400
    assert sample.route("bus_a1", "bus_a2") is None
    assert sample.route("ne_a1", "ne_l2").length == 150 + 1200
    assert sample.route("ne_alder", "ple_b1").length == 3300 + 190


def test_a_route_keeps_to_one_way_joints_and_admits_unknown_lengths():
    spots = signal("s", "a", intrinsicCoord=0), signal("t", "b", intrinsicCoord=1)
    network = convert(railml("a:5 b c:5", TURNOUT.replace("a.1=b.0", "a.1>b.0"), *spots))
    route = network.route("s", "t")
    assert (route.elements, route.length) == (["a", "b"], None)
    assert network.route("t", "s") is None


def test_query_gives_python_values_and_short_names(sample):
    answer = sample.query(
        "SELECT ?e ?type ?length ?none (COUNT(?p) AS ?ports) { ?p topo:onElement ?e ."
        " ?e a ?type ; rgeo:hasNominalMetricLength ?length FILTER (?e = :ne_a1) }"
        " GROUP BY ?e ?type ?length ?none"
    )
    assert answer.values.tolist() == [["ne_a1", "topo:LinearElement", 400.0, None, 2]]
    assert (answer["length"].dtype, answer["ports"].dtype) == (float, int)
    only_mentions_service = "ASK { ?service railml:service 'SERVICE' } # SERVICE"
    assert sample.query(only_mentions_service).values.tolist() == [[False]]
    assert len(sample.query("CONSTRUCT WHERE { ?s a trfn:Turnout }")) == 3


def test_the_tables_describe_the_joined_network(sample):
    elements = sample.table("elements").set_index("id")
    assert (len(elements), elements["length"].sum()) == (10, 6570)
    assert elements.loc[LINE, "parts"] == ["ne_a3", "ne_l1", "ne_l2", "ne_l3", "ne_b1"]
    assert len(sample.table("ports")) == 20
    assert sample.table("composites").set_index("id")["ports"].to_dict() == {
        "ne_alder": 3,
        "ne_birch": 4,
        "ne_line": 2,
    }
    assert sample.table("findings")["code"].tolist() == ["linear-as-area"]
    tunnel = sample.table("locations").set_index("entity").loc["tun_heath"]
    assert (tunnel["begin_metres"], tunnel["end_metres"]) == (2100, 2450)
    k1 = sample.table("signalIS").set_index("id").loc["sig_k1"]
    assert k1[["name", "metres", "direction", "side", "mileage", "isSwitchable"]].tolist() == [
        "K1",
        1950,
        "normal",
        "right",
        2350,
        True,
    ]


def test_without_pandas_a_call_says_what_to_install(sample, monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    for ask in (lambda: sample.table("ports"), lambda: sample.query("ASK {}")):
        with pytest.raises(railml2srsm.Error, match=r"railml2srsm\[notebook\]"):
            ask()


def test_results_show_themselves_as_text_and_in_a_notebook(sample):
    assert "14 into 10 elements, 6,570 m" in repr(sample)
    assert "<svg" in sample._repr_html_()
    for shown, words in (
        (sample.check(), "conforms"),
        (sample.route("sig_k1", "sig_k2"), "400 m"),
        (railml2srsm.compare(sample, sample), "The same network"),
    ):
        assert words in repr(shown)
        assert words in shown._repr_html_()
