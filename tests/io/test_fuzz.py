"""Random damage to any kind of input gives a result or an `InputError`, and nothing else."""

import gzip
import io
import random
import re
import zipfile
from contextlib import suppress
from functools import cache

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import railml2srsm
from tests.tracks import SAMPLE, TWIN, convert, turtle

FORMATS = ["turtle", "ntriples", "jsonld", "rdfxml", "trig", "nquads"]
EXAMPLES = settings().max_examples // 5


def zipped(data, method):
    with zipfile.ZipFile(file := io.BytesIO(), "w", method) as archive:
        archive.writestr(zipfile.ZipInfo("Süd.xml"), data, method)
    return file.getvalue()


@cache
def original(kind):
    if kind in FORMATS:
        return turtle(convert(SAMPLE.read_bytes()), kind)
    data = TWIN.read_bytes()
    methods = {"zip": zipfile.ZIP_DEFLATED, "bzip2": zipfile.ZIP_BZIP2, "lzma": zipfile.ZIP_LZMA}
    if kind in methods:
        return zipped(data, methods[kind])
    return gzip.compress(data, mtime=0) if kind == "gzip" else data


def garbled(data, draw):
    """The headers of archives are at both ends."""
    data = bytearray(data)
    for _ in range(draw.randint(1, 3)):
        start = draw.choice([draw.randrange(60), -draw.randrange(2, 90), draw.randrange(len(data))])
        size = draw.choice([1, 1, 1, 0, 40])
        data[start : start + size] = draw.randbytes(size % 40)
    return bytes(data[: draw.choice([None, None, None, draw.randrange(len(data))])])


def muddled(data, draw):
    """Swap names and numbers, which keeps the syntax and breaks the sense."""
    pattern = draw.choice([rb"(?<=[:#])[a-z]\w+_\w+", rb"\d+\.\d+", rb"(?<=[:#])[a-zA-Z]+\b"])
    words, share = re.findall(pattern, data), draw.choice([0.002, 0.02, 0.2])
    return re.sub(pattern, lambda m: draw.choice(words) if draw.random() < share else m[0], data)


@pytest.mark.parametrize("kind", ["xml", "gzip", "zip", "bzip2", "lzma"])
@given(seed=st.integers(0, 2**32))
def test_damaged_files_and_archives(kind, seed):
    try:
        result = convert(garbled(original(kind), random.Random(seed)))
    except railml2srsm.InputError as error:
        assert str(error).startswith("<stream>")
    else:
        assert turtle(result).startswith(b"@prefix")


@pytest.mark.parametrize("kind", FORMATS)
@settings(max_examples=EXAMPLES)
@given(seed=st.integers(0, 2**32))
def test_damaged_graphs(kind, seed):
    draw = random.Random(seed)
    data = draw.choice([garbled, muddled, muddled])(original(kind), draw)
    with suppress(railml2srsm.InputError):
        assert railml2srsm.check(io.BytesIO(data)).engine
        network = railml2srsm.load(io.BytesIO(data))
        assert network.draw().svg.startswith("<svg")
        assert "length" in network.table("elements")
        assert "moved" not in {own.kind for own in railml2srsm.diff(network, network).changes}
        assert turtle(convert(data))


@pytest.mark.parametrize("root", [b"<a: >", b"<rail\x01ML>", b"<{a}b>"])
def test_a_root_without_a_name(root):
    with pytest.raises(railml2srsm.InputError, match="is not XML"):
        convert(root)


def test_a_document_that_is_a_blank_node(sample):
    data = turtle(sample).replace(b"<https://example.org/railml/sample> a", b"_:document a")
    assert b"sig_a1" in turtle(railml2srsm.load(io.BytesIO(data)))
