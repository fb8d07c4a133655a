"""Change one stated fact: `diff` reports that change, and no other.

The old state is a drawn railway, written plainly. The new one is the same railway, cut and reversed
by chance, with one edit, and with new ids. A file that is not drawn gets only the edit and the ids.
Each network tries a share of all sorts of edit, so that together they try every sort.
"""

from random import Random

import pytest

import railml2srsm
from tests.laws.differences import fail_on
from tests.laws.order_and_ids import Renaming, parse, with_unique_ids
from tests.laws.single_edits import object_edits
from tests.laws.single_track_edits import track_edits
from tests.laws.sources import FEWEST_SEEDS, GENERATED, read, written
from tests.tracks import convert

FILES = [
    "data/sample.xml",
    "data/sample-2.5.xml",
    "corpus/osrd-tiny-infra-3.1.xml",
    "corpus/simple-example-rtc-3.2.xml",
    "corpus/simplest-example-2.4.xml",
    "corpus/simplest-example-3.2.xml",
]
EDITS_IN_A_FILE = 25


def one_edit_of_each_sort(edits, chance):
    by_sort = {}
    for edit in edits:
        by_sort.setdefault(edit.sort, []).append(edit)
    return [chance.choice(by_sort[sort]) for sort in sorted(by_sort)]


def complaints_about(old, edit, chance):
    renaming = Renaming(edit.document(), chance)
    new = convert(renaming.document)
    changes = railml2srsm.diff(old, new).changes
    if edit.option:
        if changes:
            return [f"{edit}: without the option, {renaming.undo(changes[0].sentence)}"]
        changes = railml2srsm.diff(old, new, **{edit.option: True}).changes
    if not changes:
        return [f"{edit}: was missed"]
    return [
        f"{edit}: also {renaming.undo(change.sentence)}"
        for change in changes
        if change.type not in edit.types
        and edit.ids.isdisjoint([change.old, renaming.undo(change.new)])
    ]


def try_edits(old_document, edits, chance):
    assert edits
    old = convert(old_document)
    fail_on([text for edit in edits for text in complaints_about(old, edit, chance)])


@pytest.mark.parametrize("name", GENERATED)
def test_one_edit_of_a_drawn_railway(name):
    chance, (seed, _) = Random(name), GENERATED[name]
    root = parse(written(name).document)
    edits = one_edit_of_each_sort([*object_edits(root, chance), *track_edits(root, chance)], chance)
    share = edits[seed % FEWEST_SEEDS :: FEWEST_SEEDS]
    try_edits(written(name, plain=True).document, share, chance)


@pytest.mark.parametrize("name", FILES)
def test_one_edit_of_a_file(name, request):
    chance, document = Random(name), with_unique_ids(read(name, request))
    edits = one_edit_of_each_sort(object_edits(parse(document), chance), chance)
    try_edits(document, chance.sample(edits, EDITS_IN_A_FILE), chance)
