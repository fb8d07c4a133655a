"""Made-up inputs with their right values. Each folder's cases.toml says what is right and why."""

import re
import tomllib
from decimal import Decimal
from pathlib import Path

import pytest
from rdflib import Literal

import railml2srsm

HERE = Path(__file__).parent
BASE = "https://example.org/case#"
PREFIXES = {
    "": BASE,
    "topo": "https://cdm.ovh/rsm/topology/topo#",
    "loca": "https://cdm.ovh/rsm/localisation/loca#",
    "rlrs": "https://cdm.ovh/rsm/linearReferencing/rlrs#",
    "rgeo": "https://cdm.ovh/rsm/geosparql_adapter/rgeo#",
    "trfn": "https://cdm.ovh/rsm/track/trfn#",
    "list": "https://cdm.ovh/rsm/list2/list2#",
    "geo": "http://www.opengis.net/ont/geosparql#",
    "rx": "urn:railml2srsm:core#",
    "railml": "urn:railml2srsm:railml#",
}


def plain(term):
    """Return an RDF term as a case states it: a number, a text, or the last word of an IRI."""
    if not isinstance(term, Literal):
        return re.split("[#/]", str(term))[-1]
    value = term.toPython()
    if isinstance(value, Decimal):
        return float(value)
    return value if isinstance(value, int | float) else str(term)


def railml_probes(path, options):
    """Convert a file, and return the functions that the `expect` table of its case may call."""
    result = railml2srsm.convert(path, base=BASE, **options)

    def select(body):
        """The sorted answers of a query: values for one column, rows for more."""
        rows = sorted(
            ([plain(term) for term in row] for row in result.graph.query(body, initNs=PREFIXES)),
            key=str,
        )
        return [row[0] if len(row) == 1 else row for row in rows]

    def position(id, term):
        return select(
            "SELECT DISTINCT ?v"
            f" {{ :{id} loca:relatedLocation/rlrs:positionedBy"
            f"/rlrs:hasPositionExpression/{term} ?v }}"
        )

    def metres(id):
        """Every position of an object, in metres from port 0 of its joined element, ascending."""
        return sorted(
            select(f"""SELECT DISTINCT (?at * ?length AS ?m) {{
            :{id} loca:relatedLocation/rlrs:positionedBy/list:hasNext*/rlrs:hasPositionExpression
            [ rlrs:icValue ?at ; rlrs:linearElement/rgeo:hasNominalMetricLength ?length ] }}""")
        )

    def route(start, goal):
        shortest = result.route(start, goal)
        return shortest.length if shortest else "none"

    return {
        "result": result,
        "select": select,
        "metres": metres,
        "route": route,
        "direction": lambda id: position(id, "rlrs:applicationDirection"),
        "lengths": lambda: sorted(
            select(
                "SELECT ?m"
                " { ?e rx:level rx:Micro ; topo:port0 ?p ; rgeo:hasNominalMetricLength ?m }"
            )
        ),
        "lock": lambda id, hand: select(
            f"SELECT DISTINCT ?e {{ :{id} trfn:{hand}Lock/topo:toPort/topo:onElement ?e }}"
        ),
        "value": lambda id, name: select(f"SELECT ?v {{ :{id} railml:{name} ?v }}"),
        "errors": lambda: sorted({f.code for f in result.findings if f.severity == "error"}),
        "warned": lambda id: any(f.id == id and f.severity != "info" for f in result.findings),
        "conforms": lambda: result.check().conforms,
    }


def graph_probes(path, options):
    return {
        "conforms": lambda: railml2srsm.check(path, **options).conforms,
        "same": lambda other: railml2srsm.compare(path, path.with_name(other)).same,
    }


def agree(got, right):
    """Compare an answer with the right one. Numbers may be off by two millimetres."""
    if isinstance(right, list):
        return isinstance(got, list) and len(got) == len(right) and all(map(agree, got, right))
    if type(right) in (int, float):
        return type(got) in (int, float) and abs(got - right) < 0.002
    return type(got) is type(right) and got == right


CASES = [
    pytest.param(table.parent / case["file"], case, id=name)
    for table in sorted(HERE.glob("*/cases.toml"))
    for name, case in tomllib.loads(table.read_text("utf-8")).items()
    if "expect" in case
]


@pytest.mark.parametrize(("path", "case"), CASES)
def test_case(path, case):
    probes = graph_probes if path.suffix == ".ttl" else railml_probes
    names = probes(path, case.get("options", {})) | {"railml2srsm": railml2srsm, "path": path}
    for call, right in case["expect"].items():
        got = eval(call, names)
        assert agree(got, right), (call, got, case["right"])
    if probes is railml_probes:
        assert names["conforms"]()
