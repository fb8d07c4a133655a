from tests.graphs import graph
from tests.tracks import convert, element, mileage, railml, signal, tag


def test_of_several_runs_that_which_holds_the_measure_places_it():
    line = element("a", 1000, (0, 0), (0.2, 200), (0.2, 500), (0.6, 900), (0.6, 2000), (1, 2400))
    signals = [signal(f"s{m}", "a", mileage(m)) for m in (100, 600, 2300)]
    g = graph([line], "", *signals)
    assert [g.places(f"s{m}_loc")[0][1] for m in (100, 600, 2300)] == [100, 300, 900]


def test_locate_keeps_to_the_system_that_it_is_asked_for():
    line = element(
        "a", 1000, (0, 0, mileage(300, system="old")), (1, 1000, mileage(1300, system="old"))
    )
    old = tag("linearPositioningSystem", id="old", units="m")
    result = convert(railml([line]).replace("</systems>", old + "</systems>"))
    found = [[p.metres for p in result.locate(mileage=500, system=s)] for s in ("lps", "old", None)]
    assert found == [[500], [200], [200, 500]]
