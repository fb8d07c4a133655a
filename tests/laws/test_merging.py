"""Cut a railway into files anywhere, and merge them: it is the whole.

The files touch on plain track, overlap, or part at the switches and crossings.

Routes, what they pass, their profiles, and what can be reached on each level are those of the
uncut file. And it does not matter in which order or in how many steps the files are merged, or
whether they were stored as graphs before or after.
"""

import io
import re
from collections import Counter
from dataclasses import replace
from functools import cache
from itertools import pairwise
from random import Random

import networkx as nx
import pytest

import railml2srsm
from tests.laws.differences import differences, fail_on
from tests.laws.file_shares import cut_at_junctions, cut_railway
from tests.laws.questions import PROFILES, GroundPoint, Journey, Subject, rows_of, table
from tests.laws.sources import GENERATED
from tests.tracks import convert, reloaded, turtle

CASES = [f"{name}-{how}" for name in GENERATED for how in ("touching", "overlapping")]
CASES += [f"{name}-junctions" for name in GENERATED]
EVERY_THIRD_CASE = CASES[1::3]
"""These are merged in further ways too. More of them would make the law slow."""
JOURNEYS = 16
COUNTED_TYPES = ["signalIS", "signal", "switchIS", "switch", "crossing", "bufferStop"]
MERGE_CODES = ("seam", "border-", "sources-", "overlap-", "track-shared", "cut-away")
LEVEL_PORTS = """SELECT ?port ?composite ?element ?at WHERE {
    ?port topo:onElement ?composite ;
        loca:relatedLocation/rlrs:positionedBy/rlrs:hasPositionExpression ?expression .
    ?expression rlrs:linearElement ?element ; rlrs:icValue ?at }"""
LEVEL_ARCS = "SELECT ?from ?to WHERE { ?from topo:navigableTo ?to ; topo:onElement/rx:hasPart [] }"


class Case:
    """A cut railway, with what its uncut file answers."""

    def __init__(self, name):
        source, _, how = name.rpartition("-")
        if how == "junctions":
            self.cut = cut_at_junctions(*GENERATED[source])
        else:
            self.cut = cut_railway(*GENERATED[source], with_overlap=how == "overlapping")
        self.journeys = draw_journeys(self.cut.railway, Random(name))
        self.whole = convert(self.cut.whole.document)
        self.expected = answers(Subject(self.whole, self.cut.whole.parts), self.journeys)
        self.merged = railml2srsm.merge(self.files())

    def files(self):
        return {stem: io.BytesIO(file.document) for stem, file in self.cut.files.items()}

    def complaints(self, merged):
        """Return how a merged network answers otherwise than the whole."""
        parts = [
            replace(part, name=f"{stem}:{part.name}")
            for stem, file in self.cut.files.items()
            for part in file.parts
        ]
        found = answers(Subject(merged, parts), self.journeys)
        complaints = differences(self.expected, found, exact=False)
        expected_reach = reach_on_levels(self.whole)
        reach = reach_on_levels(merged)
        # The merged network has further ports, where a border cuts a composite.
        for port, targets in expected_reach.items():
            if reach.get(port, set()) & expected_reach.keys() != targets:
                complaints.append(f"levels: from {port}, {targets ^ reach.get(port, set())} differ")
        return complaints


case_of = cache(Case)


def draw_journeys(railway, chance):
    places = [signal.name for signal in railway.of_kind("signalIS")]
    measured = [track for track in railway.tracks if track.is_measured]
    places += [GroundPoint(track.name, chance.randrange(1, 45)) for track in measured]
    main = [track for track in railway.lines()["main"] if track.is_measured]
    ends = GroundPoint(main[0].name, 3), GroundPoint(main[-2].name, main[-2].length - 3)
    journeys = [Journey(ends), Journey(ends[::-1])]
    for _ in range(JOURNEYS):
        reversals = chance.choice([0, 0, 1, 2])
        train_length = chance.choice([0, 60, 250]) if reversals else 0
        chosen = chance.sample(places, chance.choice([2, 2, 3]))
        journeys.append(Journey(tuple(chosen), reversals, train_length))
    return journeys


def id_in_file(name):
    return re.split("[:#]", name)[-1]


def answers(subject, journeys):
    network = subject.network
    found = {"routes": [], "objects": [], "profiles": []}
    found["track"] = [{"metres": network.table("elements")["length"].sum()}]
    for name in COUNTED_TYPES:
        ids = sorted(id_in_file(row["id"]) for row in table(network, name))
        found[f"table {name}"] = [{"id": object_id} for object_id in ids]
    for journey in journeys:
        asked, route = {"journey": str(journey)}, subject.route(journey)
        if route is None:
            found["routes"].append(asked)
            continue
        found["routes"].append(asked | {"length": route.length, "reversals": route.reversals})
        found["objects"] += [asked | row for row in passed_objects(route)]
        profiles = {name: route.profile(name) for name in PROFILES}
        for name, frame in (profiles | {"limits": route.speed_limits()}).items():
            found["profiles"] += [asked | {"asked": name} | row for row in values_along(frame)]
    return found


def passed_objects(route):
    rows = [row for row in rows_of(route.objects()) if row["type"] in COUNTED_TYPES]
    rows = [row | {"id": id_in_file(row["id"])} for row in rows]
    return sorted(rows, key=lambda row: (round(row["metres"] or 0, 2), row["id"], row["facing"]))


def values_along(frame):
    """Return the stretches of a profile with all their values. One that is there twice shows."""
    rows = [row for row in rows_of(frame) if row["end"] is not None]
    bounds = sorted({round(row[bound], 2) for row in rows for bound in ("start", "end")})
    stretches = []
    for start, end in pairwise(bounds):
        here = [row for row in rows if row["start"] < (start + end) / 2 < row["end"]]
        values = sorted(f"{row['value']} {row.get('category')}" for row in here)
        if stretches and stretches[-1]["values"] == values:
            stretches[-1]["end"] = end
        else:
            stretches.append({"start": start, "end": end, "values": values})
    return stretches


def reach_on_levels(network):
    """Return where trains get to from each port of a composite, which is known by its place."""
    places = {}
    for port, composite, element, at in network.query(LEVEL_PORTS).itertuples(index=False):
        name = element if element.startswith("urn:uuid:") else element.replace("#", ":")
        lonlat = network.locate(name, float(at)).lonlat or ()
        places[port] = id_in_file(composite), *(round(degrees, 6) for degrees in lonlat)
    arcs = nx.DiGraph(list(network.query(LEVEL_ARCS).itertuples(index=False)))
    arcs.add_nodes_from(places)
    reach = {}
    for port, place in places.items():
        reach.setdefault(place, set()).update(places[to] for to in nx.descendants(arcs, port))
    return reach


def merge_findings(network):
    """The evidence in a message may differ: a later step finds a seam by another landmark."""
    found = [finding for finding in network.findings if finding.code.startswith(MERGE_CODES)]
    return Counter((finding.code, finding.id) for finding in found)


def elements(network):
    rows = table(network, "elements")
    return {row["id"]: row["length"] and round(row["length"], 3) for row in rows}


def level_ports(network):
    return sorted(network.query(LEVEL_PORTS)["port"])


def stored(network):
    return io.BytesIO(turtle(network))


@pytest.mark.parametrize("name", CASES)
def test_the_merged_files_answer_as_the_whole(name):
    case = case_of(name)
    fail_on(case.complaints(case.merged))
    assert {code for code, _ in merge_findings(case.merged)} <= {"seam", "track-shared"}


@pytest.mark.parametrize("name", EVERY_THIRD_CASE)
def test_diff_finds_the_same_tracks_signals_and_landmarks(name):
    """What was cut with the files, such as a speed section, is several objects afterwards."""
    case = case_of(name)
    changes = railml2srsm.diff(case.whole, case.merged, mileage=True, coordinates=True).changes
    uncut_types = {*COUNTED_TYPES, "netRelation", "mileage", "coordinates"}
    fail_on([change.sentence for change in changes if change.type in uncut_types])


@pytest.mark.parametrize("name", EVERY_THIRD_CASE)
def test_the_written_graph_answers_so_too_and_conforms(name):
    case = case_of(name)
    fail_on(case.complaints(reloaded(case.merged, "trig")))
    fail_on(case.complaints(railml2srsm.convert(stored(case.merged))))
    assert [
        finding for finding in case.merged.check().findings if finding.severity == "error"
    ] == []


@pytest.mark.parametrize("name", EVERY_THIRD_CASE)
def test_the_order_of_the_files_does_not_matter(name):
    case = case_of(name)
    backwards = railml2srsm.merge(dict(reversed(case.files().items())))
    assert (turtle(backwards), backwards.findings) == (turtle(case.merged), case.merged.findings)


@pytest.mark.parametrize("name", EVERY_THIRD_CASE)
@pytest.mark.parametrize("form", ["networks", "graphs"])
def test_merging_in_steps_gives_what_merging_at_once_does(name, form):
    case = case_of(name)
    keep = stored if form == "graphs" else lambda network: network
    sources = [(stem, keep(railml2srsm.convert(file))) for stem, file in case.files().items()]
    Random(name).shuffle(sources)
    merged = railml2srsm.merge(sources[:-1])
    merged = railml2srsm.merge([("earlier", keep(merged)), sources[-1]])
    assert elements(merged) == elements(case.merged)
    assert level_ports(merged) == level_ports(case.merged)
    assert merge_findings(merged) == merge_findings(case.merged)
    fail_on(case.complaints(merged))
    fail_on(case.complaints(reloaded(merged)))
    assert merged.check().conforms
