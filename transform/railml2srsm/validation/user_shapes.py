"""Makes sure that a user's shapes do not pass a graph without having checked it.

An engine silently skips what it does not know, and a shape whose target is misspelt finds nothing.
So shapes that cannot be run are refused beforehand. Afterwards, a shape that had no focus node in
the graph, an idle one, gets a finding.
"""

from collections import defaultdict
from collections.abc import Container, Iterator
from typing import NamedTuple

from railml2srsm.errors import unreadable
from railml2srsm.findings import Finding, Severity
from railml2srsm.srsm.read.triples import TYPE, TripleIndex, parse_literal, term
from railml2srsm.srsm.sparql import calls_service
from railml2srsm.topology.traversal import reachable
from railml2srsm.validation.shapes import SH, Shapes, load_bundled

# Properties of SHACL, by their local names.
_BEYOND_CORE = ("target", "expression", "rule", "sparql", "parameter")
_QUERIES = ("select", "ask", "construct")
_TARGETS = ("targetClass", "targetSubjectsOf", "targetObjectsOf", "targetNode", "target")

_SHAPE_TYPES = {f"<{SH}NodeShape>", f"<{SH}PropertyShape>"}
_CLASS_TYPES = {term("rdfs:Class"), term("owl:Class")}


class _ShapeTargets(NamedTuple):
    """What one shape is meant to check."""

    shape: str
    classes: list[str]
    properties: list[str]
    """Those whose subjects or objects it checks."""
    nodes: list[str]
    advanced: list[str]
    """The values of `sh:target`, such as SPARQL queries, which only an engine can work out."""

    def is_empty(self) -> bool:
        return not (self.classes or self.properties or self.nodes or self.advanced)


def require_runnable(shapes: Shapes) -> None:
    """Refuse by name what pySHACL would pass over, and what would use the network."""
    import rdflib

    predicates = {predicate for _, predicate, _ in shapes.triples()}
    shacl_names = [iri.removeprefix(SH) for iri in predicates if iri.startswith(SH)]
    if not shacl_names:
        raise unreadable(shapes.label, "holds no SHACL shapes")
    for name in sorted(shacl_names):
        if name.startswith("js") or name == "entailment" or SH + name not in rdflib.SH:
            cause = "is no term of SHACL that we can run, so it would not be checked"
            raise unreadable(shapes.label, f"sh:{name} {cause}")
    query_predicates = {SH + name for name in _QUERIES}
    for _, predicate, value in shapes.triples():
        if predicate in query_predicates:
            query, _, _ = parse_literal(value)
            if calls_service(query):
                raise unreadable(shapes.label, "SERVICE is not supported: no network is ever used")


def is_shacl_core(shapes: Shapes) -> bool:
    """Return whether shapes use SHACL Core alone."""
    predicates = {predicate for _, predicate, _ in shapes.triples()}
    return predicates.isdisjoint(SH + name for name in _BEYOND_CORE)


def idle_shape_warnings(
    shapes: Shapes, graph: TripleIndex, with_focus_nodes: Container[str]
) -> Iterator[Finding]:
    """Yield a finding for each shape that has checked nothing.

    `with_focus_nodes` are shapes for which the engine is known to have found some. A finding is a
    warning, unless the graph seems just to lack what the shape is for. That is taken to be so if
    other shapes had focus nodes, and the bundled shapes have the same target, so it is no typo.
    """
    properties, classes = _properties_and_classes(graph)

    def has_focus_nodes(targets: _ShapeTargets) -> bool:
        return not targets.is_empty() and (
            not classes.isdisjoint(targets.classes)
            or not properties.isdisjoint(targets.properties)
            or bool(targets.nodes)
            or targets.shape in with_focus_nodes
        )

    all_targets = list(_targets_by_shape(shapes))
    if not all_targets:
        yield _no_target_finding("warning", f"No shape of {shapes.label} has a target")
    idle = [targets for targets in all_targets if not has_focus_nodes(targets)]
    has_checked_something = len(idle) < len(all_targets)
    for targets in idle:
        name = shapes.code_of(targets.shape)
        if targets.is_empty():
            yield _no_target_finding("warning", f"The shape {name} has no target")
        else:
            is_harmless = has_checked_something and _bundled_shapes_target_too(targets)
            severity: Severity = "info" if is_harmless else "warning"
            yield _no_target_finding(severity, f"The shape {name} targets nothing in this graph")


def skipped_import_notes(shapes: Shapes) -> Iterator[Finding]:
    """Yield a finding for each `owl:imports`, since none is followed."""
    for _, predicate, value in shapes.triples():
        if f"<{predicate}>" == term("owl:imports"):
            message = f"The shapes import {value}, which is never loaded; pass it as shapes too."
            yield Finding("info", "import-skipped", message)


def _no_target_finding(severity: Severity, cause: str) -> Finding:
    return Finding(severity, "no-target", f"{cause}, so it has checked nothing.")


def _targets_by_shape(shapes: Shapes) -> Iterator[_ShapeTargets]:
    """Yield the targets of each shape that has some, or ought to.

    A shape needs none if it is deactivated, or if another one refers to it.
    """
    values_by_subject: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for subject, predicate, value in shapes.triples():
        values_by_subject[subject][predicate.removeprefix(SH)].append(value)
    referred_to = {value for _, _, value in shapes.triples()}
    for subject, values in values_by_subject.items():
        if any(value.startswith('"true"') for value in values["deactivated"]):
            continue
        types = values[TYPE.strip("<>")]
        is_declared_shape = not _SHAPE_TYPES.isdisjoint(types)
        classes = values["targetClass"]
        if is_declared_shape and not _CLASS_TYPES.isdisjoint(types):
            classes.append(subject)  # A shape that is also a class targets its own instances.
        properties = values["targetSubjectsOf"] + values["targetObjectsOf"]
        targets = _ShapeTargets(
            subject, classes, properties, values["targetNode"], values["target"]
        )
        if not targets.is_empty() or (is_declared_shape and subject not in referred_to):
            yield targets


def _bundled_shapes_target_too(targets: _ShapeTargets) -> bool:
    """Return whether each class and each other target of a shape is one of a bundled shape too."""
    bundled_classes, bundled_others = set(), set()
    for _, predicate, value in load_bundled().triples():
        if predicate == SH + "targetClass":
            bundled_classes.add(value)
        elif predicate.removeprefix(SH) in _TARGETS:
            bundled_others.add(value)
    others = targets.properties + targets.nodes + targets.advanced
    return bundled_classes.issuperset(targets.classes) and bundled_others.issuperset(others)


def _properties_and_classes(graph: TripleIndex) -> tuple[set[str], set[str]]:
    """Return the properties that a graph uses, and the classes that have instances in it."""
    properties, stated_classes = set(), set()
    for _, predicate, value in graph:
        properties.add(predicate)
        if predicate == TYPE:
            stated_classes.add(value)
    classes = reachable(stated_classes, lambda subclass: graph.objects(subclass, "rdfs:subClassOf"))
    return properties, set(classes)
