"""Changes one stated fact of the tracks in a railML file, such as a passage or a length."""

from collections import Counter

from tests.laws.order_and_ids import kind_of
from tests.laws.single_edits import (
    OTHER_WORD,
    STEP,
    SingleEdit,
    attribute_edit,
    concerned_ids,
    removal,
)

DEGREE_STEP = 0.0001
"""What is added to a latitude or a longitude. It is six to eleven metres."""


def track_edits(root, chance):
    lengths = {
        element.get("id"): float(element.get("length"))
        for element in root.iter("{*}netElement")
        if element.get("length") and not has_parts(element)
    }
    yield from relation_edits(root)
    yield from element_edits(root, lengths)
    yield from moves_to_other_elements(root, lengths, chance)
    yield from switch_edits(root)
    yield from landmark_edits(root)


def has_parts(element):
    return element.find("{*}*/{*}elementPart") is not None


def ends_of(relation):
    return [
        (relation.find(f"{{*}}element{end}").get("ref"), relation.get(f"positionOn{end}"))
        for end in "AB"
    ]


def relation_edits(root):
    composites = {element.get("id") for element in root.iter("{*}netElement") if has_parts(element)}
    relations = list(root.iter("{*}netRelation"))
    uses = Counter(end for relation in relations for end in ends_of(relation))
    for relation in relations:
        ends = ends_of(relation)
        if composites.isdisjoint(element for element, _ in ends):
            place = "joint" if all(uses[end] == 1 for end in ends) else "junction"
            stated = relation.get("navigability")
            value = OTHER_WORD.get(stated, "Both")
            edits = [attribute_edit(relation, "navigability", value, types={"netRelation"})]
            if stated:
                edits.append(attribute_edit(relation, "navigability", None, types={"netRelation"}))
            if place == "joint":
                edits.append(removal(relation, types={"netRelation"}))
            for edit in edits:
                edit.sort += f" at a {place}, where it was {stated}"
                yield edit


def element_edits(root, lengths):
    for element in root.iter("{*}netElement"):
        name = element.get("id")
        yield attribute_edit(element, "description", "Planted", ids={name})
        if name in lengths:
            # What lies on it now ends short of its end, or keeps its share of the length.
            on_it = root.xpath("//*[@netElementRef=$name or @intrinsicCoord]", name=name)
            ids = {owner for node in on_it for owner in concerned_ids(node)}
            value = str(lengths[name] + STEP)
            yield attribute_edit(element, "length", value, ids=ids, types={"netElement"})


def moves_to_other_elements(root, lengths, chance):
    for spot in root.iterfind(".//{*}signalIS/{*}spotLocation[@pos]"):
        others = [
            name
            for name, length in lengths.items()
            if name != spot.get("netElementRef") and 0 < float(spot.get("pos")) < length
        ]
        if others:
            other = chance.choice(others)
            yield attribute_edit(spot, "netElementRef", other, ids=concerned_ids(spot))


def switch_edits(root):
    def swap_legs(switch):
        left, right = (switch.find(f"{{*}}{side}Branch") for side in ("left", "right"))
        was_left = left.get("netRelationRef")
        left.set("netRelationRef", right.get("netRelationRef"))
        right.set("netRelationRef", was_left)

    for switch in root.iterfind(".//{*}switchIS[{*}leftBranch][{*}rightBranch]"):
        sort = f"{switch.get('type')} swaps its legs"
        yield SingleEdit(switch, sort, swap_legs, ids={switch.get("id")})
    # What the course of an incoming branch means is read from the coordinates.
    for branch in root.iterfind(".//{*}switch/{*}connection[@course][@orientation='outgoing']"):
        ids = {branch.getparent().get("id")}
        yield attribute_edit(branch, "course", OTHER_WORD[branch.get("course")], ids=ids)
    for switch in root.iterfind(".//{*}switch[@pos]"):
        if float(switch.get("pos")) > STEP:
            value = str(float(switch.get("pos")) - STEP)
            ids = {node.get("id") for node in switch.getparent().getparent().getparent().iter()}
            yield attribute_edit(switch, "pos", value, ids=ids - {None})


def landmark_edits(root):
    for point in root.iterfind(".//{*}netElement//{*}geometricCoordinate"):
        value = str(float(point.get("y")) + DEGREE_STEP)
        yield attribute_edit(point, "y", value, types={"coordinates"}, option="coordinates")
    for point in root.iterfind(".//{*}geoMapping/{*}geoCoord"):
        latitude, longitude = point.get("coord").split()[:2]
        # Further north or south, it could put a branch on the other side of its switch.
        value = f"{latitude} {float(longitude) + DEGREE_STEP}"
        yield attribute_edit(point, "coord", value, types={"coordinates"}, option="coordinates")
    for element in root.iterfind(".//{*}netElement"):
        if element.get("length") and element.find(".//{*}linearCoordinate") is not None:
            sort = f"{kind_of(element)} has another mileage"
            yield SingleEdit(element, sort, shift_mileage, types={"mileage"}, option="mileage")


def shift_mileage(element):
    for coordinate in element.iter("{*}linearCoordinate"):
        coordinate.set("measure", str(float(coordinate.get("measure")) + STEP))
