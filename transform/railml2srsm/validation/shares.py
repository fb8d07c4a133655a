"""Shares a user's shapes out among the engines, for one graph.

1. A root goes to pySHACL if it needs what the fast engine lacks (`fast_engine_gaps.py`), or has a
   query that would misread this graph (`graph_gaps.py`).
2. Of the other roots, pyoxigraph runs the plain constraints that have joins, or that it alone gets
   right (`join_constraints.py`). Where that helps, it first works out their SPARQL targets
   (`listed_targets.py`).
3. A root goes to pySHACL after all if it still has a query that the fast engine gets wrong.
"""

from dataclasses import replace
from typing import NamedTuple

from railml2srsm.srsm.read.reader import StatedGraph
from railml2srsm.validation.graph_gaps import GraphGaps
from railml2srsm.validation.join_constraints import run_join_constraints
from railml2srsm.validation.listed_targets import with_listed_targets
from railml2srsm.validation.results import ValidationResult
from railml2srsm.validation.shape_targets import roots_of, roots_that_need
from railml2srsm.validation.shapes import sh
from railml2srsm.validation.user_shapes import UserShapes


class Shares(NamedTuple):
    """What is left for the two engines, and what has been found without them."""

    user: UserShapes
    fast_roots: set[str]
    """All other roots are pySHACL's."""
    results: list[ValidationResult]


def share_out(user: UserShapes, graph: StatedGraph) -> Shares:
    """Return the shares for a graph as it is stated."""
    gaps = GraphGaps(user, graph.index)
    misread = {shape for use in user.uses if gaps.needs_pyshacl(use) for shape in use.users}
    roots = set(roots_of(user.shapes)) - user.roots_for_pyshacl
    roots -= roots_that_need(user.shapes, misread)

    wrong_on_the_engine = [use for use in user.uses if gaps.needs_pyoxigraph(use)]
    with_joins = [
        use for use in user.uses if use.role == "constraint" and user.queries[use.node].has_joins
    ]
    for_pyoxigraph = {shape for use in wrong_on_the_engine + with_joins for shape in use.users}
    roots_for_pyoxigraph = roots & roots_that_need(user.shapes, for_pyoxigraph)
    user = with_listed_targets(user, roots_for_pyoxigraph, graph.index)
    # A target that has become a list of nodes is no longer among the uses.
    wrong_on_the_engine = [use for use in wrong_on_the_engine if use in user.uses]
    taken = run_join_constraints(user, roots, graph, {use.node for use in wrong_on_the_engine})

    still_wrong = {
        shape
        for use in wrong_on_the_engine
        for shape in use.users
        if (shape, sh("sparql"), use.node) not in taken
    }
    return Shares(
        user=replace(user, shapes=user.shapes.changed(taken)),
        fast_roots=roots - roots_that_need(user.shapes, still_wrong),
        results=[result for results in taken.values() for result in results],
    )
