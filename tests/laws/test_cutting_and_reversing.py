"""Reverse elements, or split them at plain joints: every answer is the same on the ground.

A drawn railway is written twice: plainly, and cut and reversed by chance. A railML 3 file has
some of its elements reversed. What describes the cuts themselves is left out of the comparison.
"""

from dataclasses import replace
from random import Random

import pytest

from tests.laws.cuts import FileElement
from tests.laws.differences import differences, fail_on, reported_changes
from tests.laws.element_reversal import reversed_elements
from tests.laws.ground_terms import GroundTerms, without_repeats
from tests.laws.order_and_ids import with_unique_ids
from tests.laws.questions import GroundPoint, Subject, answers, table
from tests.laws.sources import GENERATED, original_of, read, written
from tests.laws.surveys import draw_survey
from tests.tracks import convert

# The tables of these types list the elements of the file, and positions on them.
ELEMENT_TYPES = {
    *("netElement", "netRelation", "intrinsicCoordinate", "associatedPositioningSystem"),
    *("network", "level", "elementCollectionOrdered", "elementCollectionUnordered"),
}
# In railML 2, tracks are the elements. A change point that has no direction stands where its
# stretch begins, so it moves when that is reversed. What it says is compared in the profiles.
RAILML_2_ELEMENT_TYPES = ELEMENT_TYPES | {
    *("track", "trackBegin", "trackEnd", "connection", "geoMapping", "line"),
    *("gradientChange", "radiusChange", "electrificationChange", "mileageChange"),
}
# These name railML 2 tracks, or are meant along them.
RAILML_2_COLUMNS = {
    *("propEquipment.trackRef", "line.trackRef"),
    *("connection.orientation", "connection.course"),
}
RAILML_2_FINDINGS = {"change-ends", "course-read"}
# A railML 2 platform edge begins where its track has it begin, and these tell where that is.
BEGIN_COLUMNS = {
    *("mileage", "longitude", "latitude", "element", "coordinate", "metres"),
    *("begin", "begin_element", "begin_mileage", "end", "end_element", "end_mileage"),
}
FILES = [
    "data/sample.xml",
    "corpus/advanced-example-3.2.xml",
    "corpus/simple-example-rtc-3.2.xml",
    "corpus/simplest-example-3.2.xml",
]


def ground_points(railway):
    """A point at a jump has the mileage of the element that it is asked on, so it is left out."""
    return [
        GroundPoint(track.name, at)
        for track in railway.tracks
        for at in (0, 17, *track.posts, track.length)
        if not track.jumps_at(at)
    ]


def in_ground_terms(subject, survey):
    return GroundTerms(subject).translate(answers(subject, survey))


def railml_2_in_ground_terms(subject, survey, railway):
    def ids_of(types):
        return {row["id"] for kind in types for row in table(subject.network, kind)}

    left_out, edges = ids_of(RAILML_2_ELEMENT_TYPES), ids_of(["platformEdge"])
    lines = {row["id"]: row["name"] for row in table(subject.network, "track")}
    terms = GroundTerms(subject)
    terms.areas |= edges
    # A switch is a place on its through track. Which of the two sections has it is not stated.
    junctions = {}
    for junction in railway.junctions:
        junctions[junction.west[0].name, 1] = junction.name
        junctions[junction.east[0].name, 0] = junction.name

    def is_kept(question, row):
        if question.startswith("route profile"):
            return True
        is_about_cuts = row.get("id") in left_out or row.get("entity") in left_out
        return not is_about_cuts and row.get("code") not in RAILML_2_FINDINGS

    def cleaned(question, row):
        dropped = RAILML_2_COLUMNS
        if row.get("id") in edges and not question.startswith("route"):
            dropped = dropped | BEGIN_COLUMNS
        row = {column: cell for column, cell in row.items() if column not in dropped}
        if row.get("closed"):
            row["closed"] = without_repeats(lines[name] for name in row["closed"])
        is_spot = row.get("kind") == "spot"
        place = row.get("element"), row.get("begin" if is_spot else "coordinate")
        if place in junctions and question not in ("locate point", "locate mileage"):
            position_columns = (
                "coordinate",
                "metres",
                "begin",
                "end",
                "begin_metres",
                "end_metres",
            )
            row |= dict.fromkeys(position_columns) | {"element": junctions[place]}
        return row

    return {
        question: [cleaned(question, row) for row in rows if is_kept(question, row)]
        for question, rows in terms.translate(answers(subject, survey)).items()
    }


@pytest.mark.parametrize("name", GENERATED)
def test_cut_and_reversed(name):
    plain, cut = written(name, plain=True), written(name)
    railway = plain.railway
    a = Subject(convert(plain.document), plain.parts)
    b = Subject(convert(cut.document), cut.parts)
    without = RAILML_2_ELEMENT_TYPES if railway.version == 2 else ELEMENT_TYPES
    survey = draw_survey(plain.document, a.network, ground_points(railway), without)
    if railway.version == 2:
        before = railml_2_in_ground_terms(a, survey, railway)
        after = railml_2_in_ground_terms(b, survey, railway)
    else:
        before, after = in_ground_terms(a, survey), in_ground_terms(b, survey)
    fail_on(differences(before, after, exact=False) + reported_changes(a.network, b.network))


@pytest.mark.parametrize("name", FILES)
def test_reversed_file(name, request):
    document = with_unique_ids(read(name, request))
    original = original_of(document)
    chains = [row["parts"] for row in original.answers["table elements"]]
    turned, names = reversed_elements(document, chains, Random(name))
    assert names, "no element of this file can be reversed"
    parts = [
        FileElement(part.name, part.track, part.end, part.begin) if part.name in names else part
        for part in original.subject.parts
    ]
    subject = Subject(convert(turned), parts)
    types = [kind for kind in original.survey.types if kind not in ELEMENT_TYPES]
    survey = replace(original.survey, types=types)
    before, after = in_ground_terms(original.subject, survey), in_ground_terms(subject, survey)
    complaints = differences(before, after, exact=False)
    fail_on(complaints + reported_changes(original.network, subject.network))
