"""A large graph is checked as a whole while it is read, with the results that shards would give."""

import io

import pytest

import railml2srsm
from railml2srsm.srsm.read import parsing
from railml2srsm.validation import checker, fast_engine
from tests.tracks import convert, railml, signal, turtle

pytest.importorskip("shacl")

NETWORK = convert(railml("a:10 b:20 c:5", "a.1=b.0 a.1=c.0 b.0|c.0", signal("s", "a", pos=5)))
GOOD = turtle(NETWORK)
TRIPLES = turtle(NETWORK, "ntriples")
OLDER = b"""@prefix old: <http://cdm.ovh/rsm/topology/topology#> .
    <urn:x:a> a old:LinearElement ; old:hasPort <urn:x:a_0>, <urn:x:a_1> ."""

WHOLE = {
    "sound": GOOD,
    "with a fault": GOOD.replace(b"rlrs:icValue 0.5", b"rlrs:icValue 1.5"),
    "with faulty blank nodes": GOOD
    + b":s :at [ :is _:x ] . _:y rlrs:icValue 2 . _:x rlrs:icValue 3 .",
    "with a relative IRI": GOOD + b"<here> rlrs:icValue 2 .",
    "in a named graph": GOOD + b":g { :x rlrs:icValue 2 }",
    "as N-Triples": TRIPLES + b"_:x <https://cdm.ovh/rsm/linearReferencing/rlrs#icValue> _:y .",
}
IN_SHARDS = {
    "incomplete": GOOD.replace(b"topo:onElement :a", b"rdfs:seeAlso :a"),
    "with a class of its own": GOOD + b":Mine rdfs:subClassOf rgeo:Geometry .",
    "older": OLDER,
    "Turtle after N-Triples": TRIPLES + b"<urn:x:a> <urn:x:b> 1 .",
    "with many results": GOOD + b"".join(b":p%d rlrs:icValue 2 ." % n for n in range(20)),
    "as JSON-LD": turtle(NETWORK, "jsonld"),
}


@pytest.mark.parametrize("name", WHOLE | IN_SHARDS)
def test_a_head_start_changes_no_finding(name, monkeypatch):
    data = (WHOLE | IN_SHARDS)[name]
    reference = railml2srsm.check(io.BytesIO(data), engine="pyshacl")
    assert reference.conforms == (
        b"icValue 1.5" not in data and b"icValue 2" not in data and b"_:y" not in data
    )

    sharded = []
    check_in_shards = checker.check_in_shards
    monkeypatch.setattr(
        checker, "check_in_shards", lambda *given: sharded.append(check_in_shards(*given))
    )
    monkeypatch.setattr(parsing, "is_large", lambda graph: True)
    monkeypatch.setattr(fast_engine, "MOST_RESULTS", 10)
    assert railml2srsm.check(io.BytesIO(data)).findings == reference.findings
    assert bool(sharded) == (name in IN_SHARDS)
