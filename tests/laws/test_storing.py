"""Store a network as a graph and read it again: every answer is the same.

A graph has no findings of the file that it came from, so those are left aside. The samples are
stored in every way, and each other network in one way, by turns. A triple store respells numbers
and durations, so all of the corpus goes through one.
"""

import io
from random import Random

import pyoxigraph
import pytest

import railml2srsm
from tests.laws.differences import differences, fail_on, reported_changes
from tests.laws.questions import Subject, answers
from tests.laws.sources import CASES, CORPUS_3, NETWORKS, SAMPLES, original_of, read
from tests.laws.surveys import draw_survey, parts_of, points_on
from tests.tracks import convert, turtle

WAYS = [
    *("turtle", "ntriples", "jsonld", "rdfxml", "trig", "nquads"),
    *("shuffled-ntriples", "shuffled-nquads", "through-a-store"),
]
# What building a network finds, be it from railML or from a graph.
FINDINGS_ON_THE_NETWORK = {
    "course-disagrees",
    "junction-all-navigable",
    "junction-hairpin",
    "length-unknown",
    "navigability-unknown",
    "sections-contradict",
}


def names_with_ways(ways):
    others = [name for name in NETWORKS + CASES if name not in SAMPLES]
    pairs = [(name, way) for name in SAMPLES for way in ways]
    pairs += [(name, ways[number % len(ways)]) for number, name in enumerate(others)]
    pairs += [(name, "through-a-store") for name in others if name.startswith("corpus/")]
    return list(dict.fromkeys(pairs))


UNJOINED = [(name, "none") for name in NETWORKS + CASES]
# Without composites, joining within them is joining all.
UNJOINED += [(name, "within") for name in NETWORKS if name.startswith(("railml3", "data/"))]
UNJOINED += [(name, "within") for name in CORPUS_3 if "example" in name]


def stored(network, way):
    if way == "through-a-store":
        store = pyoxigraph.Store()
        store.load(turtle(network, "nquads"), pyoxigraph.RdfFormat.N_QUADS)
        return store.dump(format=pyoxigraph.RdfFormat.N_QUADS)
    if way.startswith("shuffled-"):
        lines = turtle(network, way.removeprefix("shuffled-")).splitlines(keepends=True)
        return b"".join(Random(0).sample(lines, len(lines)))
    return turtle(network, way)


def with_findings(answers, codes):
    """Return the answers with only the findings of these codes, each as its code and its id."""
    rows = [row for row in answers["findings"] if row["code"] in codes]
    findings = {(row["code"], row["id"] or "") for row in rows}
    return answers | {"findings": [{"code": code, "id": id} for code, id in sorted(findings)]}


@pytest.mark.parametrize(("name", "way"), names_with_ways(WAYS))
def test_written_and_loaded(name, way, request):
    original = original_of(read(name, request))
    network = railml2srsm.load(io.BytesIO(stored(original.network, way)))
    before = with_findings(original.answers, ())
    after = with_findings(original.answers_of(network), ())
    fail_on(differences(before, after, exact=True) + reported_changes(original.network, network))


@pytest.mark.parametrize(
    ("west", "east"),
    [
        ("data/sample.xml", "data/neighbour.xml"),
        ("data/sample-2.5.xml", "data/neighbour.xml"),
        ("railml3-seed000", "railml2-seed001"),
        ("railml3-seed002", "railml3-seed003"),
        ("corpus/simple-example-rtc-3.2.xml", "corpus/simple-example-rtc-3.2.xml"),
    ],
)
def test_merged_and_loaded(west, east, request):
    """A merged network is built from its sources, and not read from the graph that it writes."""
    documents = {"west": read(west, request), "east": read(east, request)}
    files = {name: io.BytesIO(document) for name, document in documents.items()}
    merged = railml2srsm.merge(files, within=1)
    loaded = railml2srsm.load(io.BytesIO(stored(merged, "shuffled-nquads")))
    subject = Subject(merged, parts_of(merged))
    survey = draw_survey(documents["west"], merged, points_on(subject.parts))
    before = with_findings(answers(subject, survey), ())
    after = with_findings(answers(subject.with_network(loaded), survey), ())
    assert before["route"]
    fail_on(differences(before, after, exact=True) + reported_changes(merged, loaded))


@pytest.mark.parametrize(("name", "join"), UNJOINED)
def test_joined_later(name, join, request):
    """A graph rounds its numbers, and joining rounds them again: so within a millimetre."""
    document = read(name, request)
    original = original_of(document)
    network = convert(turtle(convert(document, join=join)))
    before = with_findings(original.answers, FINDINGS_ON_THE_NETWORK)
    after = with_findings(original.answers_of(network), FINDINGS_ON_THE_NETWORK)
    fail_on(differences(before, after, exact=False) + reported_changes(original.network, network))
