"""Changes one stated fact of an object in any railML file: an attribute, a child or a reference.

Each edit knows what `diff` may say of it. That is worked out from the XML alone: an edit belongs to
the object that it is made in.
"""

import copy
from collections.abc import Callable
from dataclasses import dataclass, field

from lxml import etree

from tests.laws.order_and_ids import TEXTS, kind_of

LOCATIONS = {"spotLocation", "linearLocation", "areaLocation"}
PLACES = LOCATIONS | {"associatedNetElement", "linearCoordinate"}
SWITCHES = {"switchIS", "crossing", "switch"}
# All within these describes the file, the cuts, the mileage, the coordinates or a drawing.
# `single_track_edits` makes the edits of those that count.
NOT_OBJECTS = {
    *("metadata", "positioning", "topology", "visualizations", "infrastructureVisualizations"),
    *("timetable", "rollingstock", "geoCoord", "geoMapping", "gmlLocation", "gmlLocations"),
    *("geometricCoordinate", "geometricCoordinateBegin", "geometricCoordinateEnd"),
}
CONTAINERS = {
    *("railML", "railml", "common", "infrastructure", "interlocking"),
    *("assetsForIL", "assetsForInterlocking"),
}
NOT_FACTS = {
    *("id", "measure", "positioningSystemRef", "absPos", "absPosIn", "absDir", "absPosOffset"),
    *("keepsOrientation", "sequence", "intrinsicCoord", "intrinsicCoordBegin", "intrinsicCoordEnd"),
    *("orientation", "passable", "netElementRef", "schemaLocation"),
}
OTHER_WORD = {
    "normal": "reverse",
    "reverse": "normal",
    "both": "normal",
    "left": "right",
    "right": "left",
    "up": "down",
    "down": "up",
    "true": "false",
    "false": "true",
    "en": "fr",
    "de": "fr",
    "da": "fr",
    "no": "fr",
    "straight": "left",
    "Both": "AB",
    "AB": "BA",
    "BA": "None",
    "None": "Both",
}
STEP = 7
"""What is added to a number. A position moves by so many metres."""


@dataclass
class SingleEdit:
    """One edit of a file, and what `diff` may report of it."""

    node: etree._Element
    sort: str
    """Edits of one sort differ only in the object that they are made in."""
    change: Callable
    """Makes the edit in a copy of the node."""
    ids: set = field(default_factory=set)
    """A change may be about an object with one of these ids."""
    types: set = field(default_factory=set)
    """Or it may have one of these types."""
    option: str | None = None
    """The option of `diff` without which nothing may be reported."""

    def __str__(self):
        return f"line {self.node.sourceline}: {self.sort}"

    def document(self):
        tree = self.node.getroottree()
        edited = copy.deepcopy(tree)
        self.change(edited.find(tree.getelementpath(self.node)))
        return etree.tostring(edited)


def ancestry(node):
    return [node, *node.iterancestors()]


def is_object(node):
    return node.get("id") is not None and kind_of(node) not in PLACES | CONTAINERS


def is_railml2_end(node):
    return kind_of(node) in ("trackBegin", "trackEnd") and node.get("ref") is None


def owners_of(node):
    """Return the object that a node is in, and the one around that if it has no place itself."""
    objects = [above for above in ancestry(node) if is_object(above)]
    if not objects:
        return []
    has_place = objects[0].get("pos") or any(kind_of(child) in LOCATIONS for child in objects[0])
    return objects[:1] if has_place else objects[:2]


def editable_nodes(root):
    """Yield all that is an object, or lies within one."""
    for node in root.iter():
        kinds = {kind_of(above) for above in ancestry(node)}
        if not kinds.isdisjoint(NOT_OBJECTS) or kind_of(node) in CONTAINERS or not owners_of(node):
            continue
        is_at_railml2_end = is_railml2_end(node) or is_railml2_end(node.getparent())
        # A switch is where its junction is, whatever its spot says.
        is_spot_of_switch = not kinds.isdisjoint(SWITCHES) and not kinds.isdisjoint(LOCATIONS)
        if not is_at_railml2_end and not is_spot_of_switch and "mileageChange" not in kinds:
            yield node


def ids_at_the_spot_of(node, name):
    """Return the objects that stand where one does. Nothing may tell them from it."""
    for spot in node.xpath("//*[@id=$name]/*[@pos]", name=name):
        place = {"on": spot.get("netElementRef", ""), "pos": spot.get("pos")}
        return set(node.xpath("//*[*[@netElementRef=$on][@pos=$pos]]/@id", **place))
    return set()


def other_value(node, key, ids_by_kind, chance):
    """Return another value for an attribute, or None if it has none that makes a single change."""
    value = node.get(key)
    if etree.QName(key).localname in NOT_FACTS:
        return None
    if kind_of(node) in SWITCHES and key in ("type", "pos", "dir", "trackContinueCourse"):
        return None  # These change the passages or the tracks as well.
    for kind, ids in ids_by_kind.items():
        if value in ids and key not in TEXTS:
            is_of_topology = kind in ("netElement", "netRelation", "connection")
            stated = {sibling.get(key) for sibling in node.getparent()}
            others = sorted(ids - stated - ids_at_the_spot_of(node, value))
            return chance.choice(others) if others and not is_of_topology else None
    if key == "course":
        return None
    if (key, value) == ("dir", "both"):
        return "up"
    if value in OTHER_WORD and key not in ("name", "description"):
        return OTHER_WORD[value]
    try:
        number = float(value)
    except ValueError:
        return f"x{value}"
    is_position = key in ("pos", "posBegin", "posEnd")
    return f"{number - STEP if is_position and number >= STEP else number + STEP:g}"


def object_edits(root, chance):
    """Yield an edit for each attribute, child and reference of the objects."""
    ids_by_kind = {}
    for node in root.iterfind(".//*[@id]"):
        ids_by_kind.setdefault(kind_of(node), set()).add(node.get("id"))
    for node in editable_nodes(root):
        ids = concerned_ids(node)
        # On a reversed track, the bound between two values belongs to the other change point.
        neighbours = {kind_of(node)} if kind_of(node).endswith("Change") else set()
        for key in node.attrib:
            if (value := other_value(node, key, ids_by_kind, chance)) is not None:
                yield attribute_edit(
                    node, key, value, ids=ids, types=neighbours if key == "pos" else set()
                )
                if may_be_left_out(node, key):
                    yield attribute_edit(node, key, None, ids=ids)
        if may_be_removed(node):
            yield removal(node, ids=ids, types=neighbours)
        if is_object(node) and kind_of(node) != "connection":
            yield attribute_edit(node, "description", "Planted", ids=ids)


def may_be_left_out(node, key):
    """No direction means both. The mileage also gives a position, and one bound the side."""
    is_place = key in ("pos", "posBegin", "posEnd")
    is_at_one_bound = kind_of(node) in ("linearCoordinateBegin", "linearCoordinateEnd")
    return not is_place and not is_at_one_bound and node.get(key) not in ("both", "")


def may_be_removed(node):
    """What defines the tracks stays, and so does a list, whose removal would be several edits."""
    kind = kind_of(node)
    if kind in SWITCHES | {"connection", "associatedNetElement"} or kind.startswith("linearCoord"):
        return False
    inner = list(node.iterdescendants())
    return bool(node.attrib) and not any(is_object(child) for child in inner)


def concerned_ids(node):
    return {owner.get("id") for owner in owners_of(node)}


def attribute_edit(node, key, value, **expected):
    """Set an attribute, or leave it out if the value is None."""

    def change(edited):
        if value is None:
            del edited.attrib[key]
        else:
            edited.set(key, value)

    verb = "leaves out" if value is None else "has another"
    return SingleEdit(node, f"{kind_of(node)} {verb} {key}", change, **expected)


def removal(node, **expected):
    def change(edited):
        edited.getparent().remove(edited)

    return SingleEdit(node, f"{kind_of(node)} is removed", change, **expected)
