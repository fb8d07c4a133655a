"""An element may list its relations. One that does not touch it is reported."""

import pytest

from tests.tracks import codes, composite, convert, railml, signal, tag

JOINT = "nr_a1_b0"


def listing(name, *relations, parts=""):
    children = [tag("relation", ref=relation) for relation in relations]
    if parts:
        references = (tag("elementPart", ref=part) for part in parts.split())
        children.append(tag("elementCollectionUnordered", *references))
    return tag("netElement", *children, id=name, length=None if parts else 100)


def foreign(network):
    return [finding.id for finding in network.findings if finding.code == "foreign-relation"]


@pytest.mark.parametrize("version", ["3.1", "3.2", "3.3"])
def test_a_relation_of_others_is_reported_once_and_connects_nothing_more(version):
    elements = [listing("a", JOINT), listing("b"), listing("yard", JOINT, JOINT)]
    network = convert(railml(elements, "a.1=b.0", version=version))
    [finding] = network.findings
    assert (finding.code, finding.id) == ("foreign-relation", "yard")
    assert "'nr_a1_b0', which joins 'a' and 'b'" in finding.message
    assert network.route("a", "yard") is None


def test_a_composite_may_list_the_relations_of_its_parts_at_any_depth():
    elements = [
        "a:100 b:100 c:100",
        listing("west", JOINT, parts="a"),
        listing("all_west", JOINT, parts="west"),
        listing("apart", JOINT, parts="c"),
    ]
    assert foreign(convert(railml(elements, "a.1=b.0"))) == ["apart"]


def test_a_part_may_list_the_relations_of_its_composite():
    elements = [listing("a", "nr_west_east"), "b:100", listing("c", "nr_west_east")]
    elements += [composite("west", "a"), composite("east", "b")]
    assert foreign(convert(railml(elements, "a.1=b.0 west=east"))) == ["c"]


def test_a_relation_that_is_missing_is_only_dangling():
    assert codes(convert(railml([listing("a", "gone")]))) == ["dangling-reference"]


def test_parts_that_are_missing_or_form_a_circle_do_not_stop_the_check():
    elements = ["a:100 b:100", listing("x", JOINT, parts="gone y"), listing("y", parts="x")]
    assert foreign(convert(railml(elements, "a.1=b.0"))) == ["x"]


@pytest.mark.parametrize("listed", ["b", "s"], ids=["an element", "a signal"])
def test_something_that_is_no_relation_is_reported(listed):
    text = railml([listing("a", listed), "b:100"], "a.1=b.0", signal("s", "a", pos=5))
    [finding] = convert(text).findings
    assert (finding.code, finding.id) == ("foreign-relation", "a")
    assert f"{listed!r} as a relation, but that is no net relation" in finding.message


@pytest.mark.parametrize("other_end", [tag("elementB", ref="s"), ""], ids=["signal", "none"])
def test_a_relation_that_cannot_be_used_is_reported_only_as_that(other_end):
    broken = tag("netRelation", tag("elementA", ref="a"), other_end, id="broken")
    text = railml([listing("a", "broken")], [broken], signal("s", "a", pos=5))
    assert codes(convert(text)) == ["unusable-relation"]
