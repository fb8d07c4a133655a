"""Rewrites any railML file without changing what it says: in another order, or with other ids."""

import re
from urllib.parse import quote

from lxml import etree

# Attributes that hold text, even where that happens to be an id too.
TEXTS = {"name", "code", "entry", "description", "type", "value", "anchorName"}
# The points of a line, and the anchors of a mileage, follow each other.
IN_ORDER = {"coordinate", "pos", "posList", "point", "pointProperty", "anchor"}
NEW_ID = re.compile(r"x\d{5}x")


def kind_of(node):
    return etree.QName(node).localname


def parse(document):
    return etree.fromstring(document, etree.XMLParser(remove_comments=True, remove_pis=True))


def has_meaningful_order(node):
    if kind_of(node) in IN_ORDER:
        return True
    is_listed = kind_of(node) in ("associatedNetElement", "elementPart")
    is_in_path = kind_of(node.getparent()) in ("linearLocation", "elementCollectionOrdered")
    return is_listed and is_in_path and node.get("sequence") is None


def shuffled(document, chance):
    """Shuffle the children of every node. Those whose order has a meaning keep it."""
    root = parse(document)
    for parent in list(root.iter()):
        fixed = [child for child in parent if has_meaningful_order(child)]
        children = chance.sample(list(parent), len(parent))
        parent[:] = [fixed.pop(0) if has_meaningful_order(child) else child for child in children]
    return etree.tostring(root)


def with_unique_ids(document):
    """References to a repeated id go to its first use. Set the others apart, to keep that so."""
    root, seen, is_changed = parse(document), set(), False
    for node in root.iterfind(".//*[@id]"):
        while node.get("id") in seen:
            node.set("id", node.get("id") + "_again")
            is_changed = True
        seen.add(node.get("id"))
    return etree.tostring(root) if is_changed else document


def twin_spots(root):
    """Return the ids of those spots of one object that state the same mileage."""
    groups = {}
    for spot in root.iter("{*}spotLocation"):
        measures = tuple(child.get("measure") for child in spot.iter("{*}linearCoordinate"))
        groups.setdefault((spot.getparent(), measures), []).append(spot.get("id"))
    for spot in root.iter("{*}crossSection"):
        groups.setdefault((spot.get("ocpRef"), spot.get("absPos")), []).append(spot.get("id"))
    return [ids for ids in groups.values() if len(ids) > 1 and None not in ids]


class Renaming:
    """Gives every object a new id. The new ids sort in an order that chance decides.

    Only twin spots keep their order, as nothing but their ids may tell which stands for its object.
    """

    def __init__(self, document, chance):
        root = parse(document)
        ids = sorted({node.get("id") for node in root.iter() if node.get("id")})
        chance.shuffle(ids)
        new_ids = {old: f"x{number:05}x" for number, old in enumerate(ids)}
        for twins in twin_spots(root):
            new_ids |= zip(sorted(twins), sorted(new_ids[old] for old in twins), strict=True)
        for node in root.iter():
            for key, value in node.items():
                if value in new_ids and key not in TEXTS:
                    node.set(key, new_ids[value])
        self.document = etree.tostring(root)
        self._old_ids = {new: quote(old, safe="") for old, new in new_ids.items()}

    def undo(self, value):
        """Put the old ids back into plain data, also where they are part of a longer name."""
        if isinstance(value, str):
            return NEW_ID.sub(lambda match: self._old_ids[match[0]], value)
        if isinstance(value, list):
            return [self.undo(item) for item in value]
        if isinstance(value, dict):
            return {self.undo(key): self.undo(item) for key, item in value.items()}
        return value
