"""A user's shapes find the same on either engine, and never pass without having run."""

import io
from collections import Counter

import pytest
from rdflib import SH, Literal

import railml2srsm
from railml2srsm.validation import user_check
from tests.command import run
from tests.tracks import BASE, convert, railml, turtle
from tests.validation.turtle_files import PREFIXES, ttl

pytest.importorskip("shacl")

THINGS = """
:x a :Thing ; :n 1 ; :name "ab" ; :part :px . :px :n 1 ; :colour "red" .
:y a :Thing ; :n 2, 3 ; :name "aa" .
:x :since "2020-01-01"^^xsd:date ; :size 1.50 . :y :since "2022-01-01"^^xsd:date ; :size 1.5 .
:x :zero 0.0 ; :form "a(?=b)" . :y :long 0.1234567890123456789012 .
:z a :Special . :Special rdfs:subClassOf :Thing .
"""
FOR_THINGS = ":s a sh:NodeShape ; sh:targetClass :Thing ;"


def check(shapes, engine="auto", more_turtle=THINGS):
    """Check a good graph of one element, with some more triples."""
    graph = io.BytesIO(turtle(convert(railml("a:1"))) + more_turtle.encode())
    return railml2srsm.check(graph, shapes=ttl(shapes), engine=engine)


def findings_with_shapes(shapes, engine="auto", more_turtle=""):
    """Return the severity and code of each finding."""
    findings = check(shapes, engine, more_turtle).findings
    return [(finding.severity, finding.code) for finding in findings]


def query(text):
    prologue = "" if "my:" in text else f"PREFIX : <{BASE}> "
    return f'"""{prologue}{text}"""'


def constraint(where, more=""):
    return f"sh:sparql [ sh:select {query(f'SELECT $this WHERE {{ {where} }}')} {more} ]"


def target(where, modifier=""):
    select = query(f"SELECT ?this WHERE {{ {where} }} {modifier}")
    return f"sh:target [ a sh:SPARQLTarget ; sh:select {select} ]"


def component(kind, text):
    form = text.split()[0].lower()
    return f""":c a sh:ConstraintComponent ; sh:parameter [ sh:path :limit ] ;
        sh:{kind} [ a sh:SPARQL{form.title()}Validator ; sh:{form} {query(text)} ] ."""


AT_MOST = component("validator", "ASK { FILTER ($value <= $limit) }")
IMPORTED_PREFIX = f"""
:outer owl:imports :inner . :inner owl:imports :outer ;
  sh:declare [ sh:prefix "my" ; sh:namespace "{BASE}"^^<http://www.w3.org/2001/XMLSchema#anyURI> ] .
:elsewhere sh:declare [ sh:prefix "my" ; sh:namespace "urn:x:wrong#" ] ."""
NEW_YEAR = "'2021-01-01'^^xsd:date"
COUNT_OF_N = "{ SELECT $this (COUNT(?n) AS ?count) { $this :n ?n } GROUP BY $this }"
FUNCTION = f""":twice a sh:SPARQLFunction ; sh:parameter [ sh:path :of ] ;
    sh:select {query("SELECT (2 * $of AS ?result) WHERE { }")} ."""
RULE = """:r a sh:NodeShape ; sh:targetNode :z ;
    sh:rule [ a sh:TripleRule ; sh:subject sh:this ; sh:predicate :odd ; sh:object true ] .
"""

# The shapes, and the nodes of `THINGS` that break them.
FAST_ENGINE_RUNS = {
    "Core": (f"{FOR_THINGS} sh:property [ sh:path :n ; sh:maxCount 1 ] .", "y"),
    "a constraint": (f"{FOR_THINGS} {constraint('$this :n 1')} .", "x"),
    "a subquery": (f"{FOR_THINGS} {constraint(COUNT_OF_N + ' FILTER (?count > 1)')} .", "y"),
    "a date": (FOR_THINGS + constraint(f"$this :since ?day FILTER (?day < {NEW_YEAR})") + ".", "x"),
    "the text of a name": (
        FOR_THINGS
        + constraint("$this :name ?a ; :size ?b FILTER (STR(?a) = 'aa' && ?b > 1)")
        + ".",
        "y",
    ),
    "the text of $this": (FOR_THINGS + constraint("FILTER STRENDS(STR($this), 'z')") + ".", "z"),
    "a - b - c": (FOR_THINGS + constraint("$this :n ?n FILTER (?n - 2 - 1 = 0)") + ".", "y"),
    "a / b * c": (FOR_THINGS + constraint("$this :n ?n FILTER (?n / 2 * 4 = 2)") + ".", "x"),
    "zero times a whole number": (
        FOR_THINGS + constraint("$this :zero ?z FILTER (3 * ?z = 0 && ?z / 7 = 0)") + ".",
        "x",
    ),
    "a date in a target": (
        ":s sh:in () ;" + target(f"?this :since ?day FILTER (?day < {NEW_YEAR})") + ".",
        "x",
    ),
    "a date before today": (
        FOR_THINGS
        + constraint("$this :since ?d FILTER (STR(?d) < SUBSTR(STR(NOW()), 1, 10))")
        + ".",
        "x y",
    ),
    "a copy of $this": (f"{FOR_THINGS} {constraint('BIND ($this AS ?it) ?it :n 3')} .", "y"),
    "$PATH": (
        f"{FOR_THINGS} sh:property [ sh:path (:part :n) ; {constraint('$this $PATH 1')} ] .",
        "x",
    ),
    "a prefix of ours": (f"{FOR_THINGS} {constraint('$this a ?c . ?c rdfs:subClassOf ?d')} .", "z"),
    "an imported prefix": (
        f"{FOR_THINGS} {constraint('$this my:n 1', '; sh:prefixes :outer')} . {IMPORTED_PREFIX}",
        "x",
    ),
    "$shapesGraph": (
        f"{FOR_THINGS} :banned 2 ;"
        + constraint("GRAPH $shapesGraph { $currentShape :banned ?n } $this :n ?n")
        + ".",
        "y",
    ),
    "$shapesGraph without the data": (
        FOR_THINGS + constraint("FILTER NOT EXISTS { GRAPH $shapesGraph { $this :n ?n } }") + ".",
        "x y z",
    ),
    "the data without the shapes": (
        f"{FOR_THINGS} {constraint('FILTER BOUND($shapesGraph) FILTER NOT EXISTS { :s ?p ?o }')} .",
        "x y z",
    ),
    "a deactivated constraint": (
        f"{FOR_THINGS} {constraint('$this :n 1')} ; {constraint('', '; sh:deactivated true')} .",
        "x",
    ),
    "a SPARQL target": (f":s {target('?this :n 2')} ; {constraint('')} .", "y"),
    "a SPARQL target with a limit": (f":s {target('?this :n 2', 'LIMIT 5')} ; sh:in () .", "y"),
    "an OWL class as a shape": (":Special a owl:Class, sh:NodeShape ; sh:in () .", "z"),
    "a validator with ASK": (
        f"{FOR_THINGS} sh:property [ sh:path :n ; :limit 2 ] . {AT_MOST}",
        "y",
    ),
}
FAST_ENGINE_LACKS = {
    "a validator with SELECT": (
        f"{FOR_THINGS} sh:property [ sh:path :n ; :limit 1 ] ."
        + component("propertyValidator", "SELECT $this { FILTER NOT EXISTS { $this $PATH ?n } }"),
        "z",
    ),
    "$currentShape in a validator": (
        f"{FOR_THINGS} :limit 1 ."
        + component("validator", "ASK { FILTER (!BOUND($currentShape)) }"),
        "x y z",
    ),
    "a pattern that refers back": (
        rf'{FOR_THINGS} sh:property [ sh:path :name ; sh:pattern "(.)\\1" ] .',
        "x",
    ),
    "a pattern that looks ahead, in a query": (
        FOR_THINGS + constraint("$this :name ?name FILTER REGEX(?name, 'a(?=b)')") + ".",
        "x",
    ),
    "$this in an aggregate": (
        FOR_THINGS
        + constraint("{ SELECT $this { $this :n ?n } GROUP BY $this HAVING (COUNT($this) > 1) }")
        + ".",
        "y",
    ),
    "a closed property shape": (
        FOR_THINGS + "sh:property [ sh:path :part ; sh:closed true ; sh:ignoredProperties (:n) ] .",
        "x",
    ),
    "the text of a number": (
        FOR_THINGS + constraint("$this :size ?n FILTER (STR(?n) = '1.50')") + ".",
        "x",
    ),
    "the text of a copied number": (
        FOR_THINGS + constraint("$this :size ?n BIND (?n AS ?m) FILTER (STR(?m) = '1.50')") + ".",
        "x",
    ),
    "the text of a value in a validator": (
        f"{FOR_THINGS} sh:property [ sh:path :size ; :limit 3 ] ."
        + component("validator", "ASK { FILTER (STRLEN(STR($value)) <= $limit) }"),
        "x",
    ),
    "a - b - c in a validator": (
        f"{FOR_THINGS} sh:property [ sh:path :n ; :limit 2 ] ."
        + component("validator", "ASK { FILTER ($value - $limit - 1 < 0) }"),
        "y",
    ),
    "zero times a fraction": (
        FOR_THINGS + constraint("$this :zero ?z ; :size ?s FILTER (?z * ?s = 0)") + ".",
        "x",
    ),
    "a product with many decimals": (
        FOR_THINGS + constraint("$this :part/:n ?v FILTER ((?v / 3.6) * (?v / 3.6) > 0)") + ".",
        "x",
    ),
    "a long decimal": (FOR_THINGS + constraint("$this :long ?v FILTER (?v > 0.1)") + ".", "y"),
    "a pattern from the graph": (
        FOR_THINGS + constraint("$this :name ?a ; :form ?p FILTER REGEX(?a, ?p)") + ".",
        "x",
    ),
    "a class beside what is lacking": (
        f"{FOR_THINGS} sh:class :Special ; sh:property [ sh:path :name ; sh:pattern '(?=a)' ] .",
        "x y",
    ),
    "a date as the focus node": (
        f"{FOR_THINGS} sh:property [ sh:path :since ; sh:node :t ] ."
        + f":t {constraint(f'FILTER ($this < {NEW_YEAR})')} .",
        "x",
    ),
    "VALUES in a target": (f":s {target('VALUES ?this { :x }')} ; sh:in () .", "x"),
    "a target that only rdflib parses": (
        f":s {target('?this :part ?p BIND (1 AS ?twice) BIND (1 AS ?twice)')} ; sh:in () .",
        "x",
    ),
    "a function of the shapes": (
        f"{FOR_THINGS} {constraint('$this :n ?n FILTER (:twice(?n) = 6)')} . {FUNCTION}",
        "y",
    ),
    "an expression": (":s a sh:NodeShape ; sh:targetNode :x ; sh:expression false .", "x"),
    "a rule": (RULE + ":s sh:targetSubjectsOf :odd ; sh:in () .", "z"),
}
CASES = FAST_ENGINE_RUNS | FAST_ENGINE_LACKS


@pytest.mark.parametrize("engine", ["auto", "pyshacl"])
@pytest.mark.parametrize("name", CASES)
def test_either_engine_finds_the_nodes_that_break_a_shape(name, engine):
    shapes, at_fault = CASES[name]
    report = check(shapes, engine)
    assert [(finding.severity, finding.focus) for finding in report.findings] == [
        ("error", BASE + node) for node in at_fault.split()
    ]
    assert ("pyshacl" in report.engine) == (engine == "pyshacl" or name in FAST_ENGINE_LACKS)


@pytest.mark.parametrize("engine", ["auto", "pyshacl"])
@pytest.mark.parametrize(
    ("where", "at_fault"),
    [
        ("$this :n 1", ["first"]),
        ("FILTER NOT EXISTS { $this :n 1 }", ["second"]),
        ("FILTER isBlank($this)", ["first", "second"]),
        ("FILTER BOUND($this)", ["first", "second"]),
        ("{ $this :n 1 } UNION { FILTER EXISTS { $this :n 2 } }", ["first", "second"]),
        ("OPTIONAL { $this :n ?n FILTER (?n = 1) } FILTER (!BOUND(?n))", ["second"]),
        ("?other :n 1 FILTER (?other != $this)", ["second"]),
        ("BIND ($this AS ?same) ?same :n 2", ["second"]),
        (COUNT_OF_N + "FILTER (?count = 2)", ["second"]),
    ],
)
def test_a_query_is_run_on_each_blank_node_and_the_result_is_traced(where, at_fault, engine):
    data = ":first :has [ :n 1 ] . :second :has [ :n 2, 3 ] ."
    report = check(f":s sh:targetObjectsOf :has ; {constraint(where)} .", engine, data)
    assert sorted(finding.id for finding in report.findings) == at_fault


def test_a_subquery_may_return_this_by_a_star():
    report = check(f"{FOR_THINGS} {constraint('{ SELECT * { $this :n 3 } }')} .")
    assert [finding.focus for finding in report.findings] == [BASE + "y"]


def test_only_the_shapes_that_need_pyshacl_run_on_it():
    lacking, _ = FAST_ENGINE_LACKS["a pattern that refers back"]
    report = check(f"{lacking} :t sh:targetNode :y ; sh:in () .")
    assert [finding.code for finding in report.findings] == ["s", "t"]
    assert report.engine.startswith("fast") and "for some of <stream>" in report.engine


def test_what_the_fast_engine_refuses_as_it_runs_goes_to_pyshacl():
    nested = "".join(f":s{level} sh:node :s{level + 1} ." for level in range(50))
    report = check(f":s0 sh:targetNode :x . {nested} :s50 sh:in () .")
    assert [finding.code for finding in report.findings] == ["s0"]
    assert "pyshacl" in report.engine


@pytest.mark.parametrize("engine", ["auto", "pyshacl"])
def test_a_constraint_has_its_own_severity_and_message(engine):
    more = '; sh:severity sh:Warning ; sh:message "It is {?n}."'
    select = query("SELECT $this ?n { $this :n 1, ?n }")
    shapes = f"{FOR_THINGS} sh:sparql [ sh:select {select} {more} ] ."
    [finding] = check(shapes, engine).findings
    assert (finding.severity, finding.message) == ("warning", "It is 1.")


@pytest.mark.parametrize("engine", ["auto", "pyshacl"])
@pytest.mark.parametrize(
    ("select", "of_the_shape"),
    [
        ("SELECT $this ?message { $this :name ?message ; :n 1 }", "Not this."),
        ("SELECT $this ?value { $this :name ?value ; :n 1 }", "{?value}"),
    ],
)
def test_a_query_without_a_message_has_its_variable_or_its_shapes(select, of_the_shape, engine):
    shapes = f'{FOR_THINGS} sh:message "{of_the_shape}" ; sh:sparql [ sh:select {query(select)} ] .'
    assert "ab" in [finding.message for finding in check(shapes, engine).findings]


def test_a_shape_that_is_needed_and_not_defined_is_a_warning():
    [finding] = check(f"{FOR_THINGS} sh:node :Missing .").findings
    assert (finding.severity, finding.code) == ("warning", "no-target")
    assert "#Missing" in finding.message


def test_a_result_without_a_message_says_what_the_shape_demands():
    shapes = """:s sh:targetNode :x ;
        sh:property [ sh:path [ sh:inversePath topo:port0 ] ; sh:minCount 1 ] ."""
    report = check(shapes)
    [finding] = report.findings
    assert finding.message == "The shape demands sh:minCount 1 of [ sh:inversePath topo:port0 ]."
    assert (None, SH.inversePath, None) in report.graph


@pytest.mark.parametrize("engine", ["auto", "pyshacl"])
@pytest.mark.parametrize(
    ("shapes", "cause"),
    [
        (constraint("$this :n ?n MINUS { $this :n 1 }"), "has MINUS"),
        (constraint("FILTER NOT EXISTS { VALUES ?n { 1 } $this :n ?n }"), "has VALUES"),
        (constraint("BIND (:x AS $this)"), "has AS .this"),
        (constraint("{ SELECT ?other { ?other :n 1 } }"), "does not return .this"),
        (constraint("{ SELECT (COUNT(*) AS ?all) { ?s :n ?n } }"), "does not return .this"),
        (constraint("{ SELECT * { FILTER ($this = :x) } }"), "does not return .this"),
        (constraint(r"SERVIC\\u0045 <urn:x:nowhere> { }"), "SERVICE"),
        (constraint("$this unknown:n 1"), "prefix unknown: is not declared"),
        (constraint("$this :n"), "cannot be read"),
        (f"sh:sparql [ sh:select {query('ASK { }')} ]", "has ASK as its sh:select"),
        (target("?this :n"), "SPARQL target of the shape s cannot be read"),
        (
            constraint("", "; sh:prefixes :outer, :elsewhere") + "." + IMPORTED_PREFIX[:-1],
            "my: is declared twice",
        ),
        ("sh:minCount 1", "needs one well-formed sh:path"),
        ('sh:property [ sh:path :p ; sh:minCount "one" ]', 'shape s, .* sh:minCount, .* "one"'),
    ],
)
def test_ill_formed_shapes_are_refused_even_without_a_focus_node(shapes, cause, engine):
    with pytest.raises(railml2srsm.InputError, match=cause):
        check(f":s a sh:NodeShape ; sh:targetClass :Unused ; {shapes} .", engine)


def test_a_keyword_in_a_text_or_a_deactivated_shape_is_no_cause_to_refuse():
    sound = constraint("$this :n ?values FILTER (?values = 1 && 'MINUS { VALUES ' != '')")
    resting = f":t a sh:NodeShape ; sh:targetNode :x ; sh:deactivated true ; {constraint('oops')} ."
    assert findings_with_shapes(f"{FOR_THINGS} {sound} . {resting}", "auto", THINGS) == [
        ("error", "s")
    ]


NOT_RUNNABLE = {
    "urn:x:distance": constraint("$this :n ?n FILTER (<urn:x:distance>(?n) > 0)") + ".",
    "urn:x:near": target("?this :n ?n FILTER <urn:x:near>(?n)") + ".",
    "GRAPH": constraint("GRAPH ?g { $this :n 1 }") + ".",
    "several values": f"sh:property [ sh:path :n ; :limit 0, 9 ] . {AT_MOST}",
}


@pytest.mark.parametrize("engine", ["auto", "pyshacl"])
@pytest.mark.parametrize("cause", NOT_RUNNABLE)
def test_what_no_engine_can_run_is_an_error_and_the_rest_runs(cause, engine):
    soft = constraint("$this :n 1", "; sh:severity sh:Warning")
    report = check(f"{FOR_THINGS} {soft} ; {NOT_RUNNABLE[cause]}", engine)
    error, warning = report.findings
    assert (error.severity, error.code, warning.focus) == ("error", "not-run", BASE + "x")
    assert cause in error.message
    assert not report.conforms
    assert (None, SH.conforms, Literal(False)) in report.graph


def test_the_command_fails_a_check_that_is_not_complete(sample, tmp_path):
    sample.write(tmp_path / "sample.ttl")
    shapes = f":s sh:targetClass topo:Port ; {NOT_RUNNABLE['urn:x:distance']}"
    (tmp_path / "shapes.ttl").write_text(PREFIXES + shapes)
    done = run("check", "sample.ttl", "--shapes", "shapes.ttl", cwd=tmp_path)
    assert done.returncode == 1
    assert "not fully checked: 0 violations, 0 warnings, 1 constraint not run" in done.stderr
    assert "error not-run" in done.stderr


def test_a_query_from_a_graph_that_is_not_there_is_a_warning():
    select = query("SELECT $this FROM <urn:x:other> WHERE { $this :n 1 }")
    shapes = f"{FOR_THINGS} sh:sparql [ sh:select {select} ] ."
    assert findings_with_shapes(shapes, "auto", THINGS) == [("warning", "no-target")]


def test_only_an_import_from_outside_the_shapes_is_noted():
    shapes = f":s sh:targetNode :x . :outer owl:imports <urn:x:outside> . {IMPORTED_PREFIX}"
    [note] = check(shapes).findings
    assert note.code == "import-skipped" and "<urn:x:outside>" in note.message


@pytest.mark.parametrize(
    "aim",
    [
        "sh:targetClass :Many",
        "sh:targetSubjectsOf :m",
        "sh:targetObjectsOf :holds",
        target("?this :m ?m"),
    ],
)
def test_a_flood_of_warnings_is_counted_and_hides_no_violation(aim, monkeypatch):
    monkeypatch.setattr(user_check, "_LEAST_RESULTS_PER_RUN", 7)
    monkeypatch.setattr(user_check, "_TRIPLES_PER_RESULT", 10**6)
    data = "".join(f":n{i} a :Kind ; :m {i} . :all :holds [ :i {i} ] ." for i in range(30))
    shapes = f"""
        :flood {aim} ; sh:in () ; sh:severity sh:Warning ; sh:property :late .
        :late sh:path [ sh:alternativePath (:m :i) ] ; sh:maxInclusive 28 .
        :other sh:targetNode :n0 ; sh:in () ."""
    findings = findings_with_shapes(shapes, "auto", data + ":Kind rdfs:subClassOf :Many .")
    assert Counter(findings) == {
        ("warning", "flood"): 30,
        ("error", "late"): 1,
        ("error", "other"): 1,
    }


@pytest.mark.parametrize("format", ["turtle", "ntriples", "jsonld", "rdfxml", "trig", "nquads"])
def test_the_shapes_see_a_graph_in_any_format(format):
    data = turtle(convert(railml("a:1"))) + b":g { :x :has [ :n 1 ] }"
    stored = io.BytesIO(turtle(railml2srsm.load(io.BytesIO(data)), format))
    report = railml2srsm.check(stored, shapes=ttl(":s sh:targetSubjectsOf :n ; sh:in () ."))
    assert [(finding.code, finding.id) for finding in report.findings] == [("s", "x")]


def test_a_relative_iri_is_the_same_in_the_graph_and_in_its_shapes(tmp_path):
    (tmp_path / "graph.ttl").write_bytes(turtle(convert(railml("a:1"))) + b"<x> :n 1 .")
    shapes = ":s sh:targetNode <x> ; sh:property [ sh:path :n ; sh:maxCount 0 ] ."
    (tmp_path / "shapes.ttl").write_text(PREFIXES + shapes)
    report = railml2srsm.check(tmp_path / "graph.ttl", shapes=tmp_path / "shapes.ttl")
    assert [finding.focus for finding in report.findings] == [(tmp_path / "x").as_uri()]


def test_eras_shapes_run_but_for_the_one_that_needs_geosparql(era):
    """The point has none of what ERA demands, and its type is in no code list."""
    data = """@prefix era: <http://data.europa.eu/949/> .
        :op a era:OperationalPoint ; era:opType :unlisted .
        era:opType era:inSkosConceptScheme :types ."""
    path = era / "shapes-3.1.7.ttl"
    graph = io.BytesIO(turtle(convert(railml("a:1"))) + data.encode())
    report = railml2srsm.check(graph, shapes=path)
    [not_run] = [finding for finding in report.findings if finding.code == "not-run"]
    assert "geosparql/distance" in not_run.message
    assert "pyshacl" not in report.engine
    components = set(report.graph.objects(None, SH.sourceConstraintComponent))
    assert {SH.MinCountConstraintComponent, SH.SPARQLConstraintComponent} <= components


SPARQL_TARGET = 'sh:target [ a sh:SPARQLTarget ; sh:select "SELECT ?this {{ ?this a <{}> }}" ]'
SPARQL_TARGET_PORTS = SPARQL_TARGET.format("https://cdm.ovh/rsm/topology/topo#Port")


@pytest.mark.parametrize("engine", ["auto", "fast"])
@pytest.mark.parametrize(
    "shape",
    [
        f"{SPARQL_TARGET_PORTS} ; sh:in ()",
        "sh:targetClass topo:Port ; sh:expression [ sh:path topo:onElement ]",
    ],
)
def test_advanced_features_are_run(shape, engine):
    assert findings_with_shapes(f":s a sh:NodeShape ; {shape} .", engine) == [("error", "s")] * 2


@pytest.mark.parametrize(
    ("shape", "name"),
    [
        ('sh:js [ sh:jsFunctionName "f" ]', "sh:js"),
        ("sh:property [ sh:path :p ; sh:minCont 1 ]", "sh:minCont"),
        ("sh:entailment :rdfs", "sh:entailment"),
        ("sh:target [ a :Mine ]", "Mine"),
        ('sh:target [ sh:select "SELECT ?this { SERVICE <a:b> { ?this ?p ?o } }" ]', "SERVICE"),
    ],
)
def test_what_cannot_be_run_is_refused_by_name(shape, name):
    with pytest.raises(railml2srsm.InputError, match=name):
        findings_with_shapes(f":s a sh:NodeShape ; sh:targetClass topo:Port ; {shape} .")


@pytest.mark.parametrize(
    "target",
    [
        "sh:targetClass topo:port",
        "sh:targetObjectsOf :p",
        SPARQL_TARGET.format("a:b"),
        'sh:name "none"',
    ],
)
def test_a_shape_that_targets_nothing_is_a_warning(target):
    good = ":t a sh:NodeShape ; sh:targetClass topo:Port ; sh:node :u . :u a sh:NodeShape ."
    shapes = f":s a sh:NodeShape ; {target} ; sh:in () . {good}"
    assert findings_with_shapes(shapes) == [("warning", "no-target")]


@pytest.mark.parametrize("engine", ["pyshacl", "fast"])
@pytest.mark.parametrize("number", ["007", "2.5e0", "1.50", "+1"])
@pytest.mark.parametrize("constraint", ["sh:hasValue {}", "sh:in ({})"])
def test_numbers_stay_as_they_are_written(constraint, number, engine):
    shape = f":s sh:targetNode :x ; sh:property [ sh:path :n ; {constraint.format(number)} ] ."
    assert findings_with_shapes(shape, engine, f":x :n {number} .") == []
    assert findings_with_shapes(shape, engine, ":x :n 3 .") == [("error", "s")]


def test_a_rule_for_what_the_graph_happens_to_lack_is_a_warning_only_alone():
    idle = ":s a sh:NodeShape ; sh:targetSubjectsOf rlrs:icValue ; sh:in () ."
    assert findings_with_shapes(idle) == [("warning", "no-target")]
    assert findings_with_shapes(idle + " :t sh:targetClass topo:Port .") == [("info", "no-target")]
