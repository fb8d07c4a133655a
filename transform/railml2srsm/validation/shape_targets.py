"""Tells what each of a user's shapes is aimed at, and which other shapes it needs.

A *root* is a shape with a target. An engine begins at the roots, and runs any other shape only
where one of them refers to it. So a part of the shapes is run by taking the targets off the others.
"""

from collections.abc import Container, Iterable
from typing import NamedTuple

from railml2srsm.srsm.read.datasets import Triple
from railml2srsm.srsm.read.reader import StatedGraph
from railml2srsm.srsm.read.triples import TYPE, term
from railml2srsm.topology.traversal import reachable
from railml2srsm.validation.shapes import FIRST, REST, SH, Shapes, sh

TARGET_PREDICATES = tuple(
    map(sh, ("targetClass", "targetSubjectsOf", "targetObjectsOf", "targetNode", "target"))
)
_SHAPE_LINKS = (
    *map(sh, ("property", "node", "not", "and", "or", "xone", "qualifiedValueShape")),
    *map(sh, ("rule", "condition", "expression", "filterShape", "nodes", "union", "intersection")),
    FIRST,
    REST,
)
"""The predicates that lead from a shape, directly or not, to the shapes that it needs."""
_NO_CONSTRAINTS = {
    *TARGET_PREDICATES,
    *map(sh, ("message", "severity", "name", "description")),
    *map(term, ("rdf:type", "rdfs:label", "rdfs:comment")),
}
_SUBCLASS_OF = term("rdfs:subClassOf")


class Targets(NamedTuple):
    """What one root is meant to check."""

    classes: list[str]
    subjects_of: list[str]
    objects_of: list[str]
    nodes: list[str]
    computed: list[str]
    """The values of `sh:target`, such as SPARQL queries, which only an engine can work out."""


def targets_of(shapes: Shapes, root: str) -> Targets:
    """Return the targets of a shape."""
    return Targets(*(shapes.objects(root, predicate) for predicate in TARGET_PREDICATES))


def roots_of(shapes: Shapes) -> list[str]:
    """Return the shapes that have a target and are not deactivated."""
    targeted = dict.fromkeys(subject for subject, _, _ in shapes.with_predicate(*TARGET_PREDICATES))
    return [shape for shape in targeted if not shapes.is_set(shape, "deactivated")]


def shapes_needed_by(shapes: Shapes, roots: Iterable[str]) -> set[str]:
    """Return some roots, and all that they refer to and that is not deactivated."""

    def referred_to(shape: str) -> list[str]:
        linked = shapes.objects(shape, *_SHAPE_LINKS)
        return [other for other in linked if not shapes.is_set(other, "deactivated")]

    return set(reachable(roots, referred_to))


def roots_that_need(shapes: Shapes, needed: set[str]) -> set[str]:
    """Return the roots that are among some shapes, or refer to one of them."""
    roots = roots_of(shapes) if needed else []
    return {root for root in roots if not needed.isdisjoint(shapes_needed_by(shapes, [root]))}


def referrers_of(shapes: Shapes, shape: str) -> list[str]:
    """Return the shapes and lists that refer to a shape."""
    return [referrer for link in _SHAPE_LINKS for referrer in shapes.subjects(link, shape)]


def has_constraints(shapes: Shapes, root: str) -> bool:
    """Return whether a root has anything but targets and words for people."""
    return not _NO_CONSTRAINTS.issuperset(shapes.predicates(root))


def with_plain_targets(shapes: Shapes) -> Shapes:
    """Return the shapes with all targets stated in the way that every engine finds.

    A shape that is also a class targets its own instances, so it gets that as `sh:targetClass`
    and ceases to be a class. A root with a `sh:target` is declared a shape.
    """
    class_types = reachable(
        [term("rdfs:Class"), term("owl:Class")], lambda kind: shapes.subjects(_SUBCLASS_OF, kind)
    )
    all_shapes = {
        subject
        for subject, predicate, value in shapes.triples
        if predicate.startswith(f"<{SH}") or value in (sh("NodeShape"), sh("PropertyShape"))
    }
    as_classes = [
        (shape, TYPE, kind)
        for kind in class_types
        for shape in shapes.subjects(TYPE, kind)
        if shape in all_shapes and not shapes.objects(shape, sh("parameter"))
    ]
    added = [(shape, sh("targetClass"), shape) for shape, _, _ in as_classes]
    for root, _, _ in shapes.with_predicate(sh("target")):
        kind = "PropertyShape" if shapes.objects(root, sh("path")) else "NodeShape"
        added.append((root, TYPE, sh(kind)))
    return shapes.changed(as_classes, added)


def triples_of_other_shapes(
    shapes: Shapes, roots: Container[str], needed: set[str]
) -> list[Triple]:
    """Return what must go, for some roots to run alone.

    Those are the targets of all other roots. An engine also compiles the queries and patterns of
    shapes that it does not run, and might refuse them.
    """
    targets = shapes.with_predicate(*TARGET_PREDICATES)
    compiled = shapes.with_predicate(sh("sparql"), sh("pattern"))
    return [
        *(triple for triple in targets if triple[0] not in roots),
        *(triple for triple in compiled if triple[0] not in needed),
    ]


def focus_nodes(targets: Targets, graph: StatedGraph) -> list[str]:
    """Return the nodes that a root checks, sorted, but for those of its computed targets."""
    nodes = set(targets.nodes)
    for kind, instances in graph.instances.items():
        if not set(targets.classes).isdisjoint(with_superclasses([kind], graph)):
            nodes.update(instances)
    if properties := graph.properties & {*targets.subjects_of, *targets.objects_of}:
        for subject, predicate, value in graph.index.with_predicates(properties):
            if predicate in targets.subjects_of:
                nodes.add(subject)
            if predicate in targets.objects_of:
                nodes.add(value)
    return sorted(nodes)


def with_superclasses(classes: Iterable[str], graph: StatedGraph) -> list[str]:
    """Return some classes, and all that the graph says they are subclasses of."""
    return reachable(classes, lambda kind: graph.index.objects(kind, "rdfs:subClassOf"))
