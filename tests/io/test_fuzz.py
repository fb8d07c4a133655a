"""Random damage to any kind of input gives a sound result, or an `InputError` that says why.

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
def original(kind):
    if kind in FORMATS:
        return turtle(convert(SAMPLE.read_bytes()), kind)
    data = TWIN.read_bytes()
    if kind in ZIP_METHODS:
        return zipped(data, ZIP_METHODS[kind])
    return gzip.compress(data, mtime=0) if kind == "gzip" else data


def garbled(data, seed):
    """Overwrite or drop a few bytes, often at either end, where archives have their headers."""
    draw = random.Random(seed)
    data = bytearray(data)
    for _ in range(draw.randint(1, 3)):
        start = draw.choice([draw.randrange(60), -draw.randrange(2, 90), draw.randrange(len(data))])
        dropped, inserted = draw.choice([(1, 1), (1, 1), (1, 1), (0, 0), (40, 0)])
        data[start : start + dropped] = draw.randbytes(inserted)
    end = draw.choice([None, None, None, draw.randrange(len(data))])
    return bytes(data[:end])


def muddled(data, seed):
    """Swap names and numbers, which keeps the syntax and breaks the sense."""
    draw = random.Random(seed)
    pattern = draw.choice([rb"(?<=[:#])[a-z]\w+_\w+", rb"\d+\.\d+", rb"(?<=[:#])[a-zA-Z]+\b"])
    words = re.findall(pattern, data)
    share = draw.choice([0.002, 0.02, 0.2])
    return re.sub(pattern, lambda m: draw.choice(words) if draw.random() < share else m[0], data)


@contextmanager
def naming(seed):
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


def test_damaged_xml():
    outcomes = Counter()
    for seed in FILE_SEEDS:
        with naming(seed):
            data = garbled(original("xml"), seed)
            network = result_or_none(railml2srsm.convert, data)
            if network is None:
                outcomes["refused"] += 1
                continue
            if data != original("xml"):
                outcomes["accepted"] += 1
            assert network.check().conforms
            assert_loads_again(network)
    assert outcomes["accepted"] >= 0.03 * len(FILE_SEEDS)
    assert outcomes["refused"] >= 0.5 * len(FILE_SEEDS)


@pytest.mark.parametrize("kind", ["gzip", *ZIP_METHODS])
def test_a_damaged_archive_is_refused_or_gives_the_same_network(kind):
    undamaged = content_of(railml2srsm.convert(as_file(original(kind))))
    outcomes = Counter()
    for seed in FILE_SEEDS:
        with naming(seed):
            data = garbled(original(kind), seed)
            network = result_or_none(railml2srsm.convert, data)
            if network is None:
                outcomes["refused"] += 1
                continue
            if data != original(kind):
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
    assert_loads_again(network)
    assert_loads_again(converted)
    plan = ElementTree.fromstring(network.draw().svg)
    assert plan.tag == "{http://www.w3.org/2000/svg}svg"
    assert railml2srsm.diff(network, network).changes == []
    return "conforming" if report.conforms else "faulty"


def outcomes_of(damage, format):
    outcomes = Counter()
    for seed in GRAPH_SEEDS:
        with naming(seed):
            # Each format gets other damage, or similar formats would repeat each other.
            outcomes[try_graph(damage(original(format), f"{format} {seed}"))] += 1
    return outcomes


@pytest.mark.parametrize("format", FORMATS)
def test_graphs_with_damaged_bytes(format):
    assert outcomes_of(garbled, format)["refused"] >= 0.5 * len(GRAPH_SEEDS)


@pytest.mark.parametrize("format", FORMATS)
def test_graphs_with_swapped_words(format):
    assert outcomes_of(muddled, format)["faulty"] >= 0.3 * len(GRAPH_SEEDS)


@pytest.mark.parametrize("format", FORMATS)
def test_an_undamaged_graph_passes_the_same_trial(format):
    assert try_graph(original(format)) == "conforming"


@pytest.mark.parametrize("root", [b"<a: >", b"<rail\x01ML>", b"<{a}b>"])
def test_a_root_without_a_name(root):
    with pytest.raises(railml2srsm.InputError, match="is not XML"):
        convert(root)


def test_a_document_that_is_a_blank_node(sample):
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
