"""Finds the shapes of a user that are *idle*: they have no focus node, and so check nothing.

A shape whose target is misspelt finds no fault, and no engine says so. The graph's classes and
properties show for most shapes that they have focus nodes. Each of the others is *doubtful*, and
gets a *probe*: a shape with the same targets, which every node breaks. If the engine has no result
for the probe, the shape is idle.
"""

from collections.abc import Container, Iterator, Mapping

from railml2srsm.findings import Finding, Severity
from railml2srsm.srsm.read.datasets import Triple
from railml2srsm.srsm.read.reader import StatedGraph
from railml2srsm.srsm.read.triples import TYPE, term
from railml2srsm.srsm.turtle import string
from railml2srsm.validation.queries import Query
from railml2srsm.validation.shape_targets import (
    TARGET_PREDICATES,
    roots_of,
    targets_of,
    with_superclasses,
)
from railml2srsm.validation.shapes import Shapes, load_bundled, sh

_PROBE_NAMESPACE = "urn:railml2srsm:probe:"


def probes_for(shapes: Shapes, graph: StatedGraph) -> dict[str, str]:
    """Return a name for the probe of each doubtful root."""
    classes = set(with_superclasses(graph.instances, graph))
    probes = {}
    for number, root in enumerate(roots_of(shapes)):
        targets = targets_of(shapes, root)
        has_focus_nodes = (
            targets.nodes
            or not classes.isdisjoint(targets.classes)
            or not graph.properties.isdisjoint(targets.subjects_of + targets.objects_of)
        )
        if not has_focus_nodes:
            probes[root] = f"<{_PROBE_NAMESPACE}{number}>"
    return probes


def probe_triples(
    shapes: Shapes, root: str, probe: str, queries: Mapping[str, Query]
) -> Iterator[Triple]:
    """Yield the probe of a root. Of a SPARQL target, it asks for one node only."""
    yield probe, TYPE, sh("NodeShape")
    yield probe, sh("in"), term("rdf:nil")
    for predicate in TARGET_PREDICATES:
        for number, target in enumerate(shapes.objects(root, predicate)):
            if target in queries and queries[target].takes_a_limit:
                first_only = f"{probe[:-1]}:{number}>"
                yield probe, predicate, first_only
                yield first_only, TYPE, sh("SPARQLTarget")
                yield first_only, sh("select"), string(queries[target].text + "\nLIMIT 1")
            else:
                yield probe, predicate, target


def is_probe(shape: str) -> bool:
    """Return whether the source of a result is a probe, and not a shape of the user's."""
    return shape.startswith("<" + _PROBE_NAMESPACE)


def idle_shape_findings(shapes: Shapes, idle_roots: Container[str]) -> Iterator[Finding]:
    """Yield a finding for each shape that has checked nothing.

    It is a warning, unless the graph seems just to lack what the shape is for. That is taken to be
    so if other shapes had focus nodes, and the bundled shapes have the same target.
    """
    roots = roots_of(shapes)
    without_target = _shapes_without_target(shapes)
    if not roots and not without_target:
        yield no_target_finding("warning", f"No active shape of {shapes.label} has a target")
    for shape in without_target:
        yield no_target_finding("warning", f"The shape {shapes.code_of(shape)} has no target")
    has_checked_something = any(root not in idle_roots for root in roots)
    for root in roots:
        if root in idle_roots:
            is_harmless = has_checked_something and _bundled_shapes_target_too(shapes, root)
            cause = f"The shape {shapes.code_of(root)} targets nothing in this graph"
            yield no_target_finding("info" if is_harmless else "warning", cause)


def no_target_finding(severity: Severity, cause: str) -> Finding:
    """Return the finding that a shape has checked nothing, for a cause without a full stop."""
    return Finding(severity, "no-target", f"{cause}, so it has checked nothing.")


def _shapes_without_target(shapes: Shapes) -> list[str]:
    """Return the shapes that need a target: they are active, and no other shape refers to them."""
    referred_to = {value for _, _, value in shapes.triples}
    declared = shapes.subjects(TYPE, sh("NodeShape")) + shapes.subjects(TYPE, sh("PropertyShape"))
    return [
        shape
        for shape in dict.fromkeys(declared)
        if shape not in referred_to
        and not shapes.objects(shape, *TARGET_PREDICATES)
        and not shapes.is_set(shape, "deactivated")
    ]


def _bundled_shapes_target_too(shapes: Shapes, root: str) -> bool:
    """Return whether each class and each property that a root targets is one of ours too."""
    ours = load_bundled().with_predicate(*TARGET_PREDICATES)
    our_classes = {value for _, predicate, value in ours if predicate == sh("targetClass")}
    our_properties = {value for _, _, value in ours} - our_classes
    targets = targets_of(shapes, root)
    others = targets.subjects_of + targets.objects_of + targets.nodes + targets.computed
    return our_classes.issuperset(targets.classes) and our_properties.issuperset(others)
