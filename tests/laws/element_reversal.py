"""Reverses elements in any railML 3 file, where that can be done without changing what it says.

The elements of a location that states a direction once, for all its pieces, are reversed together
or not at all. A main direction stays one value after joining, so there this holds for the whole
chains. An element is left as it is if

1. it has no length above 0, or a position that is not a number on it;
2. a linear location takes its own direction from it, for want of bounds;
3. it is part of a composite without an order, and a spot or a path lies on that alone;
4. a value on it is meant along the element, and not turned here.
"""

import networkx as nx
from lxml import etree

from tests.laws.ground import opposite
from tests.laws.order_and_ids import kind_of, parse

METRES = ("pos", "posBegin", "posEnd")
COORDINATES = ("intrinsicCoord", "intrinsicCoordBegin", "intrinsicCoordEnd")
DIRECTIONS = ("mainDirection", "validForDirection", "usedForDirection")
ALONG_THE_OBJECT = ("derailSide", "positionAtTrack", "gradient", "azimuth", "radius")
ONE_WAY = ("normal", "reverse")


def reversed_elements(document, chains, chance):
    """Return the new file, and the ids of the elements that are reversed in it.

    `chains` are the lists of elements that are joined into one.
    """
    root = parse(document)
    lengths = {
        node.get("id"): parse_number(node.get("length")) for node in root.iter("{*}netElement")
    }
    groups = nx.Graph()
    groups.add_nodes_from(lengths)
    for location in locations(root):
        if is_directed(location):
            nx.add_path(groups, elements_of(location))
        if any(location.getparent().get(key) in ONE_WAY for key in DIRECTIONS):
            for chain in chains:
                if set(chain) & set(elements_of(location)):
                    nx.add_path(groups, chain)
    fixed = fixed_elements(root, lengths)
    chosen = set()
    for group in sorted(nx.connected_components(groups), key=min):
        if group <= lengths.keys() - fixed and chance.random() < 0.7:
            chosen |= group
    reverse(root, {name: lengths[name] for name in chosen})
    return etree.tostring(root), chosen


def parse_number(text):
    try:
        return float(text)
    except (TypeError, ValueError):
        return None


def locations(root):
    return list(root.iter("{*}spotLocation", "{*}linearLocation", "{*}areaLocation"))


def places_of(location):
    """Return the pieces of a location, or else the spot itself."""
    return [node for node in location.iter() if node.get("netElementRef")]


def elements_of(location):
    return [place.get("netElementRef") for place in places_of(location)]


def is_directed(location):
    words = [location.get("applicationDirection"), *map(location.getparent().get, DIRECTIONS)]
    return any(word in ONE_WAY for word in words)


def has_bounds(piece):
    return piece.get("posBegin") is not None or piece.get("intrinsicCoordBegin") is not None


def fixed_elements(root, lengths):
    """Return the elements that must be left as they are, by the rules above."""
    fixed = {name for name, length in lengths.items() if not length}
    oriented = set()
    for location in locations(root):
        names, owner = elements_of(location), location.getparent()
        if not all(is_on_element(place, lengths) for place in places_of(location)):
            fixed.update(names)
        if kind_of(location) != "areaLocation" and len(names) == 1:
            oriented.update(names)
        if kind_of(location) == "linearLocation" and not all(map(has_bounds, places_of(location))):
            fixed.update(names)
        has_values = any(node.get(key) for node in owner.iter() for key in ALONG_THE_OBJECT)
        if has_values and kind_of(location) == "spotLocation" and not is_directed(location):
            fixed.update(names)
    for collection in root.iter("{*}elementCollectionUnordered"):
        if collection.getparent().get("id") in oriented:
            fixed.update(part.get("ref") for part in collection)
    return fixed


def is_on_element(place, lengths):
    length = lengths.get(place.get("netElementRef")) or 0
    stated = [parse_number(place.get(key)) for key in METRES if place.get(key) is not None]
    return all(pos is not None and 0 <= pos <= length for pos in stated)


def mirror(node, keys, whole):
    for key in keys:
        if parse_number(node.get(key)) is not None:
            node.set(key, f"{whole - float(node.get(key)):.12g}")


def turn(node, keys):
    for key in keys:
        if node.get(key):
            node.set(key, opposite(node.get(key)))


def reverse(root, lengths):
    """Reverse the elements that `lengths` has."""
    for element in root.iter("{*}netElement"):
        if element.get("id") in lengths:
            for coordinate in element.iter("{*}intrinsicCoordinate"):
                mirror(coordinate, COORDINATES, 1)
    for relation in root.iter("{*}netRelation"):
        for end in "AB":
            if relation.find("{*}element" + end).get("ref") in lengths:
                mirror(relation, ["positionOn" + end], 1)
    turned_objects = set()
    for location in locations(root):
        places = [place for place in places_of(location) if place.get("netElementRef") in lengths]
        for place in places:
            reverse_place(place, lengths[place.get("netElementRef")])
        if places and is_directed(location):
            turn(location, ["applicationDirection"])
            turned_objects.add(location.getparent())
    for owner in turned_objects:
        turn(owner, DIRECTIONS)


def reverse_place(place, length):
    mirror(place, METRES, length)
    mirror(place, COORDINATES, 1)
    if keeps := place.get("keepsOrientation"):
        place.set("keepsOrientation", "false" if keeps == "true" else "true")
    for coordinate in place:
        turn(coordinate, ["lateralSide"])
