"""Whatever is done to a file, it is converted to a conforming graph or clearly refused."""

import copy
import random

import pytest
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree

import railml2srsm
from tests.graphs import Graph
from tests.tracks import SAMPLE, TWIN, convert

NUMBERS = ["0", "1", "-1", "0.5", "1e-30", "9e14", "1e400", "NaN", "5OO", "1,5"]
WORDS = ["", " ", "null", "None", "AB", "Meso", "Macro", "<&\"'>", "ΑΘ Η%~", "true", "EPSG:3006"]
GARBAGE = NUMBERS + WORDS
# A kind that is listed twice is twice as likely.
KINDS_OF_DAMAGE = [
    "delete",
    "repeat",
    "copy elsewhere",
    "delete attribute",
    "write garbage",
    "write garbage",
    "write an id",
    "write the value of a like element",
]


def damaged_xml(path, chance):
    """Return a file with some of its elements and attributes damaged."""
    root = etree.parse(path).getroot()
    nodes_by_tag = {}
    for node in root.iterdescendants():
        nodes_by_tag.setdefault(node.tag, []).append(node)
    for _ in range(chance.choice([1, 3, 10, 60])):
        node = choose_node(root, nodes_by_tag, chance)
        kind = chance.choice(KINDS_OF_DAMAGE)
        if node.getparent() is not None:  # Otherwise it has been deleted already.
            do_damage(kind, node, root, nodes_by_tag, chance)
    return etree.tostring(root)


def choose_node(root, nodes_by_tag, chance):
    """Choose an element. Half the time a rare kind of element is as likely as a common one."""
    groups = list(nodes_by_tag.values())
    nodes = list(root.iterdescendants()) if chance.random() < 0.5 else chance.choice(groups)
    return chance.choice(nodes or groups[0])


def do_damage(kind, node, root, nodes_by_tag, chance):
    keys = node.keys()
    match kind:
        case "delete":
            node.getparent().remove(node)
        case "repeat":
            node.getparent().append(copy.deepcopy(node))
        case "copy elsewhere":
            new_parents = chance.choice(list(nodes_by_tag.values()))
            chance.choice(new_parents).append(copy.deepcopy(node))
        case "delete attribute" if keys:
            del node.attrib[chance.choice(keys)]
        case "write garbage" if keys:
            node.set(chance.choice(keys), chance.choice(GARBAGE))
        case "write an id" if keys:
            node.set(chance.choice(keys), chance.choice(root.xpath("//@id") or [""]))
        case "write the value of a like element" if keys:
            key = chance.choice(keys)
            values = [like_node.get(key, "") for like_node in nodes_by_tag[node.tag]]
            node.set(key, chance.choice(values))


def assert_sound(result):
    """Assert that a graph conforms, and that each of its subjects has a type."""
    report = result.check()
    assert report.conforms, report
    graph = Graph(result)
    for subject in graph.subjects:
        assert graph.types(subject), subject


@pytest.mark.parametrize("path", [SAMPLE, TWIN], ids=["3.2", "2.5"])
@given(seed=st.integers(0, 2**32))
def test_a_file_with_damaged_elements_is_converted_soundly_or_refused(path, seed):
    chance = random.Random(seed)
    options = {
        "join": chance.choice(["all", "all", "within", "none"]),
        "level": chance.choice(["all", "all", "all", "micro", "meso"]),
        "topology_only": chance.random() < 0.1,
    }
    try:
        result = convert(damaged_xml(path, chance), **options)
    except railml2srsm.InputError as error:
        assert str(error).startswith("<stream>")
        return
    assert_sound(result)
    assert etree.fromstring(result.draw(findings=True).svg) is not None


@given(st.integers(0, 2**32))
def test_a_file_with_garbled_bytes_is_converted_soundly_or_refused(seed):
    chance, data = random.Random(seed), bytearray(SAMPLE.read_bytes())
    for _ in range(chance.randint(1, 3)):
        # Half the time the damage is in the first bytes, which tell the encoding.
        start = chance.randrange(chance.choice([60, len(data)]))
        new_bytes = chance.randbytes(chance.randint(0, 2))
        replaced_length = chance.choice([0, 1, 1, 40])
        data[start : start + replaced_length] = new_bytes
    try:
        result = convert(bytes(data))
    except railml2srsm.InputError as error:
        assert str(error).startswith("<stream>")
    else:
        assert_sound(result)
