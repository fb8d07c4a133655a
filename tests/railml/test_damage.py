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


def damaged(path, draw):
    root = etree.parse(path).getroot()
    by_tag = {}
    for node in root.iterdescendants():
        by_tag.setdefault(node.tag, []).append(node)
    for _ in range(draw.choice([1, 3, 10, 60])):
        # Half the time a rare kind of element is as likely as a common one.
        nodes = (
            list(root.iterdescendants())
            if draw.random() < 0.5
            else draw.choice(list(by_tag.values()))
        )
        node = draw.choice(nodes or by_tag[next(iter(by_tag))])
        parent, keys, action = node.getparent(), node.keys(), draw.randrange(8)
        if parent is None:
            continue
        if action == 0:
            parent.remove(node)
        elif action == 1:
            parent.append(copy.deepcopy(node))
        elif action == 2:
            draw.choice(draw.choice(list(by_tag.values()))).append(copy.deepcopy(node))
        elif keys and action == 3:
            del node.attrib[draw.choice(keys)]
        elif keys and action < 6:
            node.set(draw.choice(keys), draw.choice(GARBAGE))
        elif keys:
            key = draw.choice(keys)
            values = (
                root.xpath("//@id")
                if action == 6
                else [n.get(key, "") for n in by_tag.get(node.tag, [node])]
            )
            node.set(key, draw.choice(values or [""]))
    return etree.tostring(root)


def assert_sound(result):
    report = result.check()
    assert report.conforms, report
    g = Graph(result)
    for subject in g.subjects:
        assert g.types(subject), subject


@pytest.mark.parametrize("path", [SAMPLE, TWIN], ids=["3.2", "2.5"])
@given(seed=st.integers(0, 2**32))
def test_deleted_repeated_and_garbled_parts(path, seed):
    draw = random.Random(seed)
    options = {
        "join": draw.choice(["all", "all", "within", "none"]),
        "level": draw.choice(["all", "all", "all", "micro", "meso"]),
        "topology_only": draw.random() < 0.1,
    }
    try:
        result = convert(damaged(path, draw), **options)
    except railml2srsm.InputError as error:
        assert str(error).startswith("<stream>")
        return
    assert_sound(result)
    assert etree.fromstring(result.draw(findings=True).svg) is not None


@given(st.integers(0, 2**32))
def test_garbled_bytes(seed):
    draw, data = random.Random(seed), bytearray(SAMPLE.read_bytes())
    for _ in range(draw.randint(1, 3)):
        start = draw.randrange(draw.choice([60, len(data)]))
        data[start : start + draw.choice([0, 1, 1, 40])] = draw.randbytes(draw.randint(0, 2))
    try:
        result = convert(bytes(data))
    except railml2srsm.InputError as error:
        assert str(error).startswith("<stream>")
    else:
        assert_sound(result)
