"""Take the coordinates from some elements: the others stay where they are, and no more is drawn.

That holds joined or not, and the other laws of storing hold too.
"""

from random import Random

import pytest
from lxml import etree

from tests.laws.differences import differences, fail_on
from tests.laws.questions import table
from tests.laws.sources import GENERATED, original_of, written
from tests.tracks import convert, reloaded, turtle

RAILML_3 = [name for name in GENERATED if name.startswith("railml3")]
SHARE_WITHOUT_COORDINATES = 0.4


def with_fewer_coordinates(name):
    """Return a generated file, and the ids of the elements whose coordinates were taken."""
    root = etree.fromstring(written(name).document)
    elements = root.findall(".//{*}netElement")
    bare = Random(name).sample(elements, round(SHARE_WITHOUT_COORDINATES * len(elements)))
    for element in bare:
        etree.strip_elements(element, "{*}geometricCoordinate")
    return etree.tostring(root), {element.get("id") for element in bare}


@pytest.mark.parametrize("name", RAILML_3)
@pytest.mark.parametrize("join", ["all", "none"])
def test_each_element_is_where_it_was_or_nowhere(name, join):
    document, bare = with_fewer_coordinates(name)
    whole, partial = convert(written(name).document, join="none"), convert(document, join=join)
    measured = [row["id"] for row in table(whole, "elements") if row["length"]]
    assert bare.intersection(measured)
    for element in measured:
        place = whole.locate(element, 0.37).lonlat
        expected = pytest.approx(place, abs=2e-8) if place and element not in bare else None
        assert partial.locate(element, 0.37).lonlat == expected, element


@pytest.mark.parametrize("name", RAILML_3)
def test_loaded_and_joined_later(name):
    document, _ = with_fewer_coordinates(name)
    original = original_of(document)
    no_findings = {"findings": []}
    before = original.answers | no_findings
    loaded = original.answers_of(reloaded(original.network)) | no_findings
    later = original.answers_of(convert(turtle(convert(document, join="none")))) | no_findings
    assert before["off the map"]
    fail_on(differences(before, loaded, exact=True) + differences(before, later, exact=False))
