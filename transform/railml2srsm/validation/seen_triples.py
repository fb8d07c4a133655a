"""Picks the triples that some of a user's shapes can see, since pySHACL pays dearly for each."""

from collections.abc import Iterator

from railml2srsm.srsm.oxigraph import ox
from railml2srsm.srsm.read.triples import TYPE, TripleIndex, term
from railml2srsm.validation.queries import all_of
from railml2srsm.validation.shape_targets import roots_of, shapes_needed_by
from railml2srsm.validation.shapes import Shapes, sh
from railml2srsm.validation.user_shapes import UserShapes

_SUBCLASS_OF = term("rdfs:subClassOf")


def quads_seen_by(shapes: Shapes, user: UserShapes, graph: TripleIndex) -> Iterator[ox.Quad]:
    """Yield the triples whose property or class the shapes mention. `user` has their queries."""
    predicates = _predicates_seen_by(shapes, user)
    if predicates is None:
        triples = iter(graph)
    else:
        sees_all_classes = TYPE in predicates or _SUBCLASS_OF in graph.properties()
        triples = (
            (subject, predicate, value)
            for subject, predicate, value in graph.with_predicates(predicates | {TYPE})
            if predicate != TYPE or sees_all_classes or value in predicates
        )
    text = "".join(f"{' '.join(triple)} .\n" for triple in triples)
    return ox.parse(text, ox.RdfFormat.N_TRIPLES, lenient=True)


def _predicates_seen_by(shapes: Shapes, user: UserShapes) -> set[str] | None:
    """Return all IRIs that the shapes or their queries mention, or None if they may see any."""
    needed = shapes_needed_by(shapes, roots_of(shapes))
    if any(shapes.objects(shape, sh("closed"), sh("rule")) for shape in needed):
        return None
    uses = (use for use in user.uses if not use.users or not needed.isdisjoint(use.users))
    in_queries = (user.queries[use.node].needed_predicates() for use in uses)
    return all_of([shapes.mentioned_iris(), {_SUBCLASS_OF}, *in_queries])
