"""Reorder the siblings of the XML, where order has no meaning: every answer is exactly the same.

Findings come in the order of their lines, so they are compared without their lines and sorted.
"""

import re
from random import Random

import pytest

from tests.laws.differences import differences, fail_on, reported_changes
from tests.laws.order_and_ids import shuffled, with_unique_ids
from tests.laws.sources import NETWORKS, original_of, read
from tests.tracks import convert


def without_lines(answers):
    findings = [
        row | {"line": None, "message": re.sub(r"line \d+", "line", row["message"])}
        for row in answers["findings"]
    ]
    for finding in findings:
        if finding["code"] == "no-crs":  # It is about the whole file, and cites its first example.
            finding["id"] = None
    return answers | {"findings": sorted(findings, key=repr)}


@pytest.mark.parametrize("name", NETWORKS)
def test_reordered_siblings(name, request):
    document = with_unique_ids(read(name, request))
    original = original_of(document)
    network = convert(shuffled(document, Random(name)))
    before, after = without_lines(original.answers), without_lines(original.answers_of(network))
    fail_on(differences(before, after, exact=True) + reported_changes(original.network, network))
