"""Makes sure that a user's shapes are run, and are run on something."""

from collections import defaultdict
from collections.abc import Container, Iterator

from railml2srsm.errors import unreadable
from railml2srsm.findings import Finding, Severity
from railml2srsm.srsm.read.triples import TYPE, TripleIndex, literal_of, term
from railml2srsm.srsm.sparql import calls_service
from railml2srsm.validation.shapes import SH, Shapes, bundled

_BEYOND_CORE = ("target", "expression", "rule", "sparql", "parameter")
_TARGETS = ("targetClass", "targetSubjectsOf", "targetObjectsOf", "targetNode", "target")
_KINDS = (f"<{SH}NodeShape>", f"<{SH}PropertyShape>")
_CLASSES = (term("rdfs:Class"), term("owl:Class"))


def require_runnable(shapes: Shapes) -> None:
    """Refuse by name what pySHACL would pass over."""
    import rdflib

    used = {key[len(SH) :] for _, key, _ in shapes.triples() if key.startswith(SH)}
    if not used:
        raise unreadable(shapes.label, "holds no SHACL shapes")
    for name in sorted(used):
        if name.startswith("js") or name == "entailment" or SH + name not in rdflib.SH:
            cause = "is no term of SHACL that we can run, so it would not be checked"
            raise unreadable(shapes.label, f"sh:{name} {cause}")
    for _, key, value in shapes.triples():
        if key in (SH + "select", SH + "ask", SH + "construct") and calls_service(
            literal_of(value)[0]
        ):
            raise unreadable(shapes.label, "SERVICE is not supported: no network is ever used")


def is_core(shapes: Shapes) -> bool:
    """Return whether shapes use SHACL Core alone."""
    return {key for _, key, _ in shapes.triples()}.isdisjoint(SH + name for name in _BEYOND_CORE)


def idle_shape_warnings(
    shapes: Shapes, graph: TripleIndex, busy: Container[str]
) -> Iterator[Finding]:
    """Warn of each shape that looks at nothing. `busy` are those that the engine found work for."""
    said: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for subject, key, value in shapes.triples():
        said[subject][key.removeprefix(SH)].append(value)
    held = {value for *_, value in shapes.triples()}
    properties, classes = _used(graph)
    is_any_busy, idle = False, []
    known = {
        (key == SH + "targetClass", v)
        for _, key, v in bundled().triples()
        if key[len(SH) :] in _TARGETS
    }
    for shape, own in said.items():
        kinds = own[TYPE[1:-1]]
        is_shape = any(kind in _KINDS for kind in kinds)
        own["targetClass"] += [shape] * (is_shape and any(kind in _CLASSES for kind in kinds))
        if any(value.startswith('"true"') for value in own["deactivated"]):
            continue
        name = shapes.code_of(shape)
        if any(own[key] for key in _TARGETS):
            aims = own["targetSubjectsOf"] + own["targetObjectsOf"]
            is_hit = not (classes.isdisjoint(own["targetClass"]) and properties.isdisjoint(aims))
            if is_hit or own["targetNode"] or shape in busy:
                is_any_busy = True
            else:
                is_spelt_right = known.issuperset(
                    (key == "targetClass", value) for key in _TARGETS for value in own[key]
                )
                idle.append((f"The shape {name} targets nothing in this graph", is_spelt_right))
        elif is_shape and shape not in held:
            idle.append((f"The shape {name} has no target", False))
    if not (idle or is_any_busy):
        idle.append((f"No shape of {shapes.label} has a target", False))
    for words, is_spelt_right in idle:
        severity: Severity = "info" if is_spelt_right and is_any_busy else "warning"
        yield Finding(severity, "no-target", f"{words}, so it has checked nothing.")
    for _, key, value in shapes.triples():
        if f"<{key}>" == term("owl:imports"):
            message = f"The shapes import {value}, which is never loaded; pass it as shapes too."
            yield Finding("info", "import-skipped", message)


def _used(graph: TripleIndex) -> tuple[set[str], set[str]]:
    """Return a graph's properties, and the classes that have instances."""
    properties, found = set(), set()
    for _, key, value in graph:
        properties.add(key)
        if key == TYPE:
            found.add(value)
    waiting = list(found)
    for kind in waiting:
        wider = set(graph.all(kind, "rdfs:subClassOf")) - found
        found |= wider
        waiting += wider
    return properties, found
