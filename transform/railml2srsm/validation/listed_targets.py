"""Replaces each SPARQL target with the list of its nodes, which pyoxigraph finds.

A root with such a list is like any other. Its constraints with joins take linear time, and it can
be run in batches. A target stays as it is if it finds a blank node or a literal.
"""

from contextlib import suppress
from dataclasses import replace

from railml2srsm.srsm.read.datasets import Triple
from railml2srsm.srsm.read.triples import TripleIndex, is_iri
from railml2srsm.validation.lateral_queries import for_each_focus_node
from railml2srsm.validation.query_store import QUERY_ERRORS, QueryStore
from railml2srsm.validation.shapes import sh
from railml2srsm.validation.user_shapes import UserShapes

_EMPTY_CLASS = "<urn:railml2srsm:nothing>"
"""The target of a root whose query has found no node, so that it is still a root."""


def with_listed_targets(user: UserShapes, roots: set[str], graph: TripleIndex) -> UserShapes:
    """Return the shapes with the SPARQL targets of some roots worked out."""
    uses = [
        use
        for use in user.uses
        if use.role == "target"
        and roots.issuperset(use.users)
        and "FROM" not in user.queries[use.node].keywords
    ]
    if not uses:
        return user
    store = QueryStore(graph, (user.queries[use.node].needed_predicates() for use in uses))
    listed = []
    added: list[Triple] = []
    for use in uses:
        query = user.queries[use.node]
        if not store.answers_exactly(query, query.needed_predicates()):
            continue
        with suppress(*QUERY_ERRORS):  # An engine will run it, or say why not.
            solutions = store.solutions(for_each_focus_node(query.text, focus_pattern=""))
            nodes = sorted({solution.get("this", "") for solution in solutions})
            if all(map(is_iri, nodes)):
                listed.append(use)
                added += ((root, sh("targetClass"), _EMPTY_CLASS) for root in use.users)
                added += ((root, sh("targetNode"), node) for root in use.users for node in nodes)
    shapes = user.shapes.changed((link for use in listed for link in use.links), added)
    return replace(user, shapes=shapes, uses=[use for use in user.uses if use not in listed])
