"""A SPARQL constraint with joins has the same results in pyoxigraph as on the fast engine."""

import io
import random
import re

import pytest
from rdflib import RDF

import railml2srsm
from railml2srsm.validation import shares
from railml2srsm.validation.lateral_queries import for_each_focus_node
from tests.tracks import BASE
from tests.validation.turtle_files import PREFIXES, ttl

pytest.importorskip("shacl")

GRAPH = """:a topo:port0 :a0 ; topo:port1 :a1 .
:x a :Thing ; :n 1 ; :next :y ; :size 1.50 .
:y a :Thing ; :n 2, 3 ; :next :z, [ :n 1 ] ; :size 2.0 .
:z a :Special ; :n 1 . :Special rdfs:subClassOf :Thing .
:alone a :Thing ; :name "} # {"@en .
"""
CLAUSES = [
    "$this :next ?other .",
    "$this :next/:n ?n .",
    "$this ^:next/:n ?value .",
    "$this :next* ?other .",
    "$this !:next ?value .",
    "$this ?path ?n .",
    "$this :n ?n .",
    "?other :n ?n .",
    "?other :size ?value .",
    "FILTER (?other != $this)",
    "FILTER BOUND($this)",
    "FILTER (?n > 1)",
    "BIND ($this AS ?same) ?same :n 1 .",
    "FILTER NOT EXISTS { $this :next/:next ?far }",
    "FILTER NOT EXISTS { ?t a :Special . $this :next ?t . ?t :n 1 }",
    "FILTER EXISTS { $this ^:next [ :n ?k, 3 ; a :Thing ] FILTER (?k < 3) }",
    "FILTER (EXISTS { $this :next+/^:next/:n 2 } || NOT EXISTS {\t$this :name '} # {'@en })",
    "FILTER NOT EXISTS { $this :next ?u # A brace: }\n FILTER NOT EXISTS { ?u :next/:n ?v } }",
    "FILTER EXISTS { { $this :n 2 } UNION { $this :next/:n 2 } . $this (:n|:size) ?any }",
    "FILTER EXISTS { $this :next ?u OPTIONAL { ?u :next/:size ?v } ?u :n 1 FILTER (!BOUND(?v)) }",
    "FILTER EXISTS { ?q :n 1 FILTER (?q = $this) }",
    "OPTIONAL { $this :next ?o . ?o :size ?s } FILTER (!BOUND(?s))",
    "OPTIONAL { ?o :next ?p FILTER (?p = $this) } FILTER BOUND(?o)",
    "{ $this :n 2 } UNION { ?o :next ?p FILTER (?o = $this) }",
    "{ ?o :n 1 FILTER (?o = $this) }",
    "{ SELECT $this (COUNT(?m) AS ?c) { $this :next/:n ?m } GROUP BY $this } FILTER (?c = 2)",
    "{ SELECT $this (COUNT(?m) AS ?d) { OPTIONAL { $this :next/:n ?m } } GROUP BY $this }"
    " FILTER (?d = 0)",
    "{ SELECT $this ?value { $this :next/:n ?value } ORDER BY ?value LIMIT 1 }",
]


def constraint(where, select="$this ?value ?path ?n", modifier=""):
    query = f"PREFIX : <{BASE}> # Not SELECT yet.\nSELECT {select} WHERE {{ {where} }} {modifier}"
    return f'sh:sparql [ sh:message "{{?path}} has {{?n}}." ; sh:select """{query}""" ]'


def check(shapes, graph=GRAPH):
    return railml2srsm.check(io.BytesIO((PREFIXES + graph).encode()), shapes=ttl(shapes))


def taken_over_with_the_same_findings(shapes, monkeypatch, graph=GRAPH):
    """Return how many constraints pyoxigraph has run, once the engine alone has found the same."""
    taken = {}
    run = shares.run_join_constraints
    monkeypatch.setattr(
        shares, "run_join_constraints", lambda *given: taken.update(run(*given)) or taken
    )
    findings = check(shapes, graph).findings
    monkeypatch.setattr(shares, "run_join_constraints", lambda *given: {})
    assert findings == check(shapes, graph).findings
    assert any(finding.severity == "error" for finding in findings)
    return len(taken)


@pytest.mark.parametrize("seed", range(3))
def test_random_queries_find_the_same(seed, monkeypatch):
    chance = random.Random(seed)
    shapes = ""
    for number in range(60):
        where = " ".join(chance.sample(CLAUSES, chance.randint(1, 3)))
        select, modifier = chance.choice(
            [("$this ?value ?path ?n", ""), ("$this", "GROUP BY $this HAVING (COUNT(*) > 1)")]
        )
        shapes += f":s{number} sh:targetClass :Thing ; {constraint(where, select, modifier)} .\n"
    # A blank node would send some queries to pySHACL, and a respelt number to the engine.
    graph = GRAPH.replace("[ :n 1 ]", ":w").replace("1.50", "1.5").replace("2.0", "2.5")
    graph += ":w :n 1 ."
    assert taken_over_with_the_same_findings(shapes, monkeypatch, graph) >= 20


JOIN = constraint("$this :next/:n ?n")
TAKEN_OVER = {
    "below a SPARQL target": ":s sh:target [ a sh:SPARQLTarget ;"
    f" sh:select 'SELECT ?this {{ ?this a <{BASE}Thing> }}' ] ; {JOIN}",
    "blank focus nodes": ":s sh:targetObjectsOf :next ;" + constraint("?o :next $this ; :n ?n"),
    "a property shape of two roots": """
        :s sh:targetNode :x ; sh:property :p ; sh:in () . :t sh:targetNode :y ; sh:property :p .
        :p sh:path :next ; sh:severity sh:Info ;"""
    + constraint("$this $PATH ?value . ?value :n 1"),
    "a number as it is stated": ":s sh:targetNode :y ;" + constraint("$this ^:next/:size ?value"),
}
LEFT_TO_THE_ENGINE = {
    "one step": ":s sh:targetClass :Thing ;" + constraint("$this :n ?n"),
    "a shape that another needs": ":s sh:targetNode :y ; sh:node :t . :t sh:targetNode :x ;" + JOIN,
    "a property shape below another": ":s sh:targetNode :x ; sh:path :next ; sh:property :p ."
    f":p sh:path :n ; {JOIN}",
    "a path of two steps": ":s sh:targetNode :x ; sh:property :p . :p sh:path (:next :n) ;" + JOIN,
    "a number in a pattern": ":s sh:targetNode :y ;"
    + constraint("FILTER NOT EXISTS { $this ^:next/:size 1.5 }"),
    "literals as focus nodes": ":s sh:targetObjectsOf :size ;" + constraint("?o :size $this, ?n"),
}


@pytest.mark.parametrize("name", TAKEN_OVER | LEFT_TO_THE_ENGINE)
def test_a_constraint_is_taken_over_only_where_that_changes_nothing(name, monkeypatch):
    shapes = (TAKEN_OVER | LEFT_TO_THE_ENGINE)[name] + " ."
    assert taken_over_with_the_same_findings(shapes, monkeypatch) == (
        1 if name in TAKEN_OVER else 0
    )


def test_two_spellings_of_a_number_stay_two(monkeypatch):
    unique = constraint("$this :size ?n FILTER NOT EXISTS { :z :size ?n }")
    shapes = f":s sh:targetNode :x ; {unique} ."
    assert taken_over_with_the_same_findings(shapes, monkeypatch, GRAPH + ":z :size 1.5 .") == 0


def test_each_pattern_in_exists_begins_from_a_bound_variable():
    query = "SELECT $this { FILTER NOT EXISTS { ?b a :B . ?a :q ?b . $this ^:p ?a } }"
    patterns = re.findall(r"LATERAL { (\S+ \S+ \S+) }", for_each_focus_node(query, "?s ?p ?this"))
    assert patterns == ["?this ^:p ?a", "?a :q ?b", f"?b <{RDF.type}> :B"]
