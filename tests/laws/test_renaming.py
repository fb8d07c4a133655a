"""Give every object a new id: every answer is the same, but for the ids.

The old ids are put back into the answers. A joined element is named after its parts, and their
ids may decide which way it runs, so both sets of answers are compared in terms of the ground.
"""

import re
from random import Random

import pytest

from tests.laws.differences import differences, fail_on, reported_changes
from tests.laws.ground_terms import GroundTerms, sort_key
from tests.laws.order_and_ids import Renaming, kind_of, parse, with_unique_ids
from tests.laws.questions import Subject, answers, table
from tests.laws.sources import NETWORKS, original_of, read
from tests.tracks import convert

# The lists in these columns follow the tracks. Any other may follow the ids of what it lists.
ORDERED_COLUMNS = {"elements", "parts", "geometry"}
# These findings are about the whole file. They may pick their example by its id.
WITH_AN_EXAMPLE = {"course-read", "course-assumed", "no-crs", "off-the-tracks"}


def with_sorted_cells(rows):
    def sorted_cell(column, cell):
        if isinstance(cell, list) and column not in ORDERED_COLUMNS:
            return sorted((sorted_cell(column, item) for item in cell), key=sort_key)
        return cell

    return [{column: sorted_cell(column, cell) for column, cell in row.items()} for row in rows]


def without_choice_by_id(finding):
    if finding["code"] in WITH_AN_EXAMPLE:
        return finding | {"id": None}
    if finding["code"] == "navigability-unknown":  # It may be filed under either of two elements.
        others = re.findall(r"'([^' ]+)'", finding["message"])
        return finding | {"id": min([finding["id"], *others])}
    return finding


def comparable(answers, terms, document):
    findings = [without_choice_by_id(row) for row in terms.old_ids(answers["findings"])]
    translated = terms.translate(answers | {"findings": findings})
    if kind_of(parse(document)) == "railml":
        # railML 2 has no relations. Ours are named, and have their A and B, by the ids of tracks.
        del translated["table netRelation"]
    return {
        name: with_sorted_cells(rows) if name.startswith(("table ", "map")) else rows
        for name, rows in translated.items()
    }


@pytest.mark.parametrize("name", NETWORKS)
def test_new_ids(name, request):
    document = with_unique_ids(read(name, request))
    original = original_of(document)
    renaming = Renaming(document, Random(name))
    network = convert(renaming.document)
    ids = [row["id"] for kind in original.survey.types for row in table(network, kind)]
    subject = Subject(network, original.subject.parts, {renaming.undo(id): id for id in ids})
    before = comparable(original.answers, GroundTerms(original.subject), document)
    terms = GroundTerms(subject, renaming.undo)
    after = comparable(answers(subject, original.survey), terms, document)
    fail_on(differences(before, after, exact=False) + reported_changes(original.network, network))
