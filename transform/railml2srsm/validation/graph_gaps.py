"""Finds the queries that the fast engine would get wrong on one particular graph.

1. In `BIND` and `BOUND`, it may take `$this` for unbound if that is a blank node.
2. It gives the text and datatype of a literal's standard form, so `STR(1.50)` is `"1.5"`.
3. It takes a decimal with more than 18 digits after the point for no number.
4. Of dates and times, it can compare only `xsd:dateTime`. For any other, a filter is just false.

pyoxigraph has gaps 1 to 3 too. It does not have gap 4, and it computes `a - b - c` from the left,
which the engine does from the right.

Which literals a variable may hold is told from the properties of the triple patterns that have it.
In doubt, a query counts as affected, which costs only time.
"""

import re
from functools import cached_property

from railml2srsm.srsm.namespaces import PREFIXES
from railml2srsm.srsm.oxigraph import ox
from railml2srsm.srsm.read.triples import TripleIndex, is_literal
from railml2srsm.validation.queries import PATH, all_of
from railml2srsm.validation.shape_queries import QueryUse
from railml2srsm.validation.shape_targets import referrers_of, targets_of
from railml2srsm.validation.shapes import sh
from railml2srsm.validation.user_shapes import UserShapes

_LONG_DECIMAL = re.compile(r'\.\d{18,}[1-9]0*"\^\^<[^>]*#decimal>$')
_DATE_OR_TIME = re.compile(rf'"\^\^<{PREFIXES["xsd"]}(date|time|\w*[dD]uration|g[A-Z]\w+)>$')


class GraphGaps:
    """Tells for each query of a user whether one graph meets a gap in it."""

    def __init__(self, user: UserShapes, graph: TripleIndex) -> None:
        self._user = user
        self._graph = graph

    def needs_pyshacl(self, use: QueryUse) -> bool:
        """Return whether a query meets a gap that pyoxigraph has too."""
        query = self._user.queries[use.node]
        if query.copied_variables & use.pre_bound & {"this", "value"} and self._has_blank_nodes:
            return True
        if any(map(_LONG_DECIMAL.search, self._literals_in(query.operands, use))):
            return True
        as_stored = literals_as_stored(self._literals_in(query.spelled_variables, use))
        return any(stated != stored for stated, stored in as_stored.items())

    def needs_pyoxigraph(self, use: QueryUse) -> bool:
        """Return whether a query meets a gap that the engine alone has."""
        query = self._user.queries[use.node]
        operands = self._literals_in(query.operands, use)
        return query.chains_operators or any(map(_DATE_OR_TIME.search, operands))

    @cached_property
    def _has_blank_nodes(self) -> bool:
        return self._graph.has_blank_nodes()

    @cached_property
    def _typed_literals(self) -> dict[str, set[str]]:
        """The literals with a datatype, by their property."""
        literals: dict[str, set[str]] = {}
        for _, predicate, value in self._graph:
            if value[0] == '"' and value[-1] == ">":
                literals.setdefault(predicate, set()).add(value)
        return literals

    def _literals_in(self, variables: set[str], use: QueryUse) -> set[str]:
        """Return the literals with a datatype that some variables of a query may hold."""
        query, shapes = self._user.queries[use.node], self._user.shapes
        if variables & query.assigned_variables:
            variables = variables | query.copied_variables
        if all(map(self._checks_only_resources, use.users)):
            variables = variables - {"this"}
        if not variables:
            return set()
        predicates = all_of(step.predicates for step in query.steps if step.variables & variables)
        if predicates is None:
            return set().union(*self._typed_literals.values())
        literals = set()
        if PATH in predicates or variables & use.pre_bound:
            predicates |= shapes.mentioned_iris()  # Every path and target is among these.
            literals = {value for *_, value in shapes.with_predicate(sh("targetNode"))}
        return {
            *filter(is_literal, literals),
            *(value for name in predicates for value in self._typed_literals.get(name, ())),
        }

    def _checks_only_resources(self, shape: str) -> bool:
        """Return whether no focus node of a shape can be a literal, for the usual shapes."""
        shapes = self._user.shapes
        parents = referrers_of(shapes, shape)
        for holder in (shape, *parents):
            targets = targets_of(shapes, holder)
            if targets.objects_of or any(map(is_literal, targets.nodes)):
                return False
        return not any(
            referrers_of(shapes, parent) or shapes.objects(parent, sh("path")) for parent in parents
        )


def literals_as_stored(literals: set[str]) -> dict[str, str]:
    """Return the standard form of each literal, as it comes back from Oxigraph's store."""
    stated = list(literals)
    store = ox.Store()
    lines = (f"<a:{number}> <a:is> {literal} .\n" for number, literal in enumerate(stated))
    store.load("".join(lines), ox.RdfFormat.N_TRIPLES, lenient=True)
    return {stated[int(str(quad.subject)[3:-1])]: str(quad.object) for quad in store}
