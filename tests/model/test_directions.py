"""Tests which attributes of an entity change when its element is reversed."""

import pytest

from railml2srsm.model.directions import opposite, turn_entity, unknown_directions
from railml2srsm.model.entities import Entity


def entity(kind, locations=(), **facts):
    return Entity(None, kind, tuple(facts.items()), locations)


def test_what_has_no_opposite_stays():
    assert [opposite(word) for word in ("up", "both", None)] == ["down", "both", None]
    both_ways = entity("track", mainDirection="both")
    assert turn_entity(both_ways) == both_ways


def test_the_side_of_a_derailer_turns_with_the_track_in_railml_2_only():
    in_railml_2 = entity("derailer", derailSide="left")
    assert turn_entity(in_railml_2) == entity("derailer", derailSide="right")
    in_railml_3 = entity("derailerIS", derailSide="left")
    assert turn_entity(in_railml_3) == in_railml_3


def test_the_radius_of_a_curve_changes_its_sign_on_a_spot_without_a_direction():
    curve = entity("horizontalCurve", radius=300.0)
    assert turn_entity(curve, undirected=True) == entity("horizontalCurve", radius=-300.0)


@pytest.mark.parametrize(("undirected", "side"), [(True, "right"), (False, "left")])
def test_a_nested_value_turns_like_one_of_its_owner(undirected, side):
    def signal(side):
        return entity("signalIS", post=entity("signalConstruction", positionAtTrack=side))

    assert turn_entity(signal("left"), undirected=undirected) == signal(side)


def test_what_is_nested_and_has_a_location_of_its_own_is_left_alone():
    sign = entity("sign", locations=("elsewhere",), side="left", hinge="left")
    platform = entity("platform", sign=sign)
    assert turn_entity(platform) == platform
    assert unknown_directions(platform) == []


def test_unknown_attributes_that_sound_directed_are_named_at_any_depth():
    gate = entity("gate", **{"https://example.org/extension#opens": "up"})
    crossing = entity("levelCrossingIS", hinge="left", side="left", colour="red", gate=gate)
    assert unknown_directions(crossing) == ["hinge='left'", "opens='up'"]
