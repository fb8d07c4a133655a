"""Tests that a randomly damaged input gives a sound result, or an `InputError` that says why.

Each test tries a fixed range of seeds, and counts how many inputs were accepted and refused. If
all went one way, half of its assertions would never run. A failure names its seed.
"""

import gzip
import io
import random
import re
import zipfile
from collections import Counter
from contextlib import contextmanager
from functools import cache
from xml.etree import ElementTree

import pyoxigraph as ox
import pytest
from hypothesis import settings

import railml2srsm
from tests.tracks import SAMPLE, TWIN, convert, turtle

FORMATS = ["turtle", "ntriples", "jsonld", "rdfxml", "trig", "nquads"]
ZIP_METHODS = {"zip": zipfile.ZIP_DEFLATED, "bzip2": zipfile.ZIP_BZIP2, "lzma": zipfile.ZIP_LZMA}

# RAILML2SRSM_EXAMPLES adds seeds. With fewer than these, the counts would mean nothing.
FILE_SEEDS = range(max(100, settings().max_examples))
GRAPH_SEEDS = range(len(FILE_SEEDS) // 10)

# A refusal names the file, perhaps a line, and one of these causes.
CAUSES = [
    r"the file is empty",
    r"the file is truncated or not well-formed",
    r"is not XML",
    r"is not well-formed",
    r"is not railML",
    r"unknown encoding .+",
    r"byte 0x[0-9A-F]{2} is not valid in the encoding \S+",
    r"the archive is damaged or cut short",
    r"the archive holds no railML file",
    r"entry .+ is encrypted, or packed in an unknown way",
    r"unpacks to more than the limit",
    r"is larger than the limit",
    r"cannot be read: \w+",
    r"cannot be read as RDF: \S+",
    r"holds no sRSM",
]
REFUSAL = re.compile(rf"damaged\.bin(:\d+)?: ({'|'.join(CAUSES)})")
SOURCE_DIGEST = ox.NamedNode("urn:railml2srsm:core#sourceSha256")


def zipped(data, method):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", method) as archive:
        archive.writestr(zipfile.ZipInfo("Süd.xml"), data, method)
    return file.getvalue()


@cache
def undamaged_input(kind):
    """Return a graph in one of `FORMATS`, or railML as `xml`, `gzip` or one of `ZIP_METHODS`."""
    if kind in FORMATS:
        return turtle(convert(SAMPLE.read_bytes()), kind)
    data = TWIN.read_bytes()
    if kind in ZIP_METHODS:
        return zipped(data, ZIP_METHODS[kind])
    return gzip.compress(data, mtime=0) if kind == "gzip" else data


def with_damaged_bytes(data, seed):
    """Overwrite or drop a few bytes, often at either end, where archives have their headers."""
    chance = random.Random(seed)
    data = bytearray(data)
    overwrite_one, change_nothing, drop_forty = (1, 1), (0, 0), (40, 0)
    edits = [overwrite_one, overwrite_one, overwrite_one, change_nothing, drop_forty]
    for _ in range(chance.randint(1, 3)):
        near_begin = chance.randrange(60)
        near_end = -chance.randrange(2, 90)
        anywhere = chance.randrange(len(data))
        start = chance.choice([near_begin, near_end, anywhere])
        dropped, inserted = chance.choice(edits)
        data[start : start + dropped] = chance.randbytes(inserted)
    # One input in four is also cut short.
    end = chance.choice([None, None, None, chance.randrange(len(data))])
    return bytes(data[:end])


def with_swapped_words(data, seed):
    """Swap names and numbers, which keeps the syntax and breaks the sense."""
    chance = random.Random(seed)
    ids, numbers, terms = rb"(?<=[:#])[a-z]\w+_\w+", rb"\d+\.\d+", rb"(?<=[:#])[a-zA-Z]+\b"
    pattern = chance.choice([ids, numbers, terms])
    words = re.findall(pattern, data)
    swapped_share = chance.choice([0.002, 0.02, 0.2])

    def perhaps_swap(match):
        return chance.choice(words) if chance.random() < swapped_share else match[0]

    return re.sub(pattern, perhaps_swap, data)


@contextmanager
def seed_noted_on_failure(seed):
    try:
        yield
    except Exception as error:
        error.add_note(f"The seed was {seed}.")
        raise


def as_file(data):
    file = io.BytesIO(data)
    file.name = "damaged.bin"
    return file


def result_or_none(function, data):
    """Return what the function makes of the data, or None if it refuses them and says why."""
    try:
        return function(as_file(data))
    except railml2srsm.InputError as error:
        assert REFUSAL.match(str(error)), str(error)
        return None


def quads_of(network):
    """Write a network, and read it with a parser that knows nothing of railways."""
    return set(ox.parse(turtle(network, "trig"), ox.RdfFormat.TRIG))


def content_of(network):
    """Return the quads but for the digest of the input, which any damage changes."""
    return {quad for quad in quads_of(network) if quad.predicate != SOURCE_DIGEST}


def lengths_of(network):
    elements = network.table("elements").set_index("id")
    return elements["length"].dropna().to_dict()


def assert_loads_again(network):
    again = railml2srsm.load(io.BytesIO(turtle(network, "trig")))
    assert quads_of(again) == quads_of(network)
    assert lengths_of(again) == lengths_of(network)


def test_damaged_xml_is_refused_or_gives_a_conforming_graph():
    outcomes = Counter()
    for seed in FILE_SEEDS:
        with seed_noted_on_failure(seed):
            data = with_damaged_bytes(undamaged_input("xml"), seed)
            network = result_or_none(railml2srsm.convert, data)
            if network is None:
                outcomes["refused"] += 1
                continue
            if data != undamaged_input("xml"):
                outcomes["accepted"] += 1
            assert network.check().conforms
            assert_loads_again(network)
    assert outcomes["accepted"] >= 0.03 * len(FILE_SEEDS)
    assert outcomes["refused"] >= 0.5 * len(FILE_SEEDS)


@pytest.mark.parametrize("kind", ["gzip", *ZIP_METHODS])
def test_a_damaged_archive_is_refused_or_gives_the_same_network(kind):
    undamaged = content_of(railml2srsm.convert(as_file(undamaged_input(kind))))
    outcomes = Counter()
    for seed in FILE_SEEDS:
        with seed_noted_on_failure(seed):
            data = with_damaged_bytes(undamaged_input(kind), seed)
            network = result_or_none(railml2srsm.convert, data)
            if network is None:
                outcomes["refused"] += 1
                continue
            if data != undamaged_input(kind):
                outcomes["accepted"] += 1
            assert content_of(network) == undamaged
    assert outcomes["accepted"] >= 0.005 * len(FILE_SEEDS)
    assert outcomes["refused"] >= 0.5 * len(FILE_SEEDS)


def try_graph(data):
    """Put a graph through all that takes one. Return `refused`, `faulty` or `conforming`."""
    report = result_or_none(railml2srsm.check, data)
    network = result_or_none(railml2srsm.load, data)
    converted = result_or_none(railml2srsm.convert, data)
    if network is None:
        assert report is None or not report.conforms
        assert converted is None
        return "refused"

    assert network.check().findings == report.findings
    if any(finding.severity == "error" for finding in network.findings):
        assert not report.conforms
    assert_loads_again(network)
    assert_loads_again(converted)
    plan = ElementTree.fromstring(network.draw().svg)
    assert plan.tag == "{http://www.w3.org/2000/svg}svg"
    assert railml2srsm.diff(network, network).changes == []
    return "conforming" if report.conforms else "faulty"


def outcomes_of(damage, format):
    """Count the outcomes of `try_graph` over all seeds, for one function that damages a graph."""
    outcomes = Counter()
    for seed in GRAPH_SEEDS:
        with seed_noted_on_failure(seed):
            # Each format gets other damage, or similar formats would repeat each other.
            data = damage(undamaged_input(format), f"{format} {seed}")
            outcomes[try_graph(data)] += 1
    return outcomes


@pytest.mark.parametrize("format", FORMATS)
def test_a_graph_with_damaged_bytes_is_refused_or_stays_usable(format):
    assert outcomes_of(with_damaged_bytes, format)["refused"] >= 0.5 * len(GRAPH_SEEDS)


@pytest.mark.parametrize("format", FORMATS)
def test_a_graph_with_swapped_words_is_refused_or_stays_usable(format):
    assert outcomes_of(with_swapped_words, format)["faulty"] >= 0.3 * len(GRAPH_SEEDS)


@pytest.mark.parametrize("format", FORMATS)
def test_an_undamaged_graph_passes_the_same_trial(format):
    assert try_graph(undamaged_input(format)) == "conforming"


@pytest.mark.parametrize("root", [b"<a: >", b"<rail\x01ML>", b"<{a}b>"])
def test_a_root_without_a_valid_name_is_refused(root):
    with pytest.raises(railml2srsm.InputError, match="is not XML"):
        convert(root)


def test_a_document_that_is_a_blank_node_is_loaded(sample):
    data = turtle(sample).replace(b"<https://example.org/railml/sample> a", b"_:document a")
    assert b"_:document" in data
    network = railml2srsm.load(io.BytesIO(data))
    assert len(quads_of(network)) == len(quads_of(sample))
    assert network.route("sig_a1", "sig_b4").length == 4020


def test_a_graph_with_a_port_on_two_elements_does_not_differ_from_itself():
    data = b"""@prefix : <urn:x:> . @prefix rx: <urn:railml2srsm:core#> .
    @prefix topo: <https://cdm.ovh/rsm/topology/topo#> .
    :a topo:port0 :p ; topo:port1 :q . :p topo:onElement :b . :b rx:level rx:Micro ."""
    network = railml2srsm.load(io.BytesIO(data))
    faulty = {finding.id for finding in network.findings if finding.code == "graph-fault"}
    assert faulty == {"p", "b"}
    assert railml2srsm.diff(network, network).changes == []
