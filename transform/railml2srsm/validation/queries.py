"""Reads a SPARQL query of a shape, to learn what it needs before an engine runs it.

The parser is rdflib's, which pySHACL uses too. It gives a tree whose nodes are named after the
rules of SPARQL's grammar.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from railml2srsm.srsm.namespaces import PREFIXES
from railml2srsm.validation.pyshacl_engine import quiet_and_offline

PATH = "$PATH"
"""In a query, this stands for the path of its shape."""

_TriplePattern = tuple[Any, Any, Any]

_KEYWORDS = {
    "MinusGraphPattern": "MINUS",
    "InlineData": "VALUES",
    "ValuesClause": "VALUES",
    "ServiceGraphPattern": "SERVICE",
    "DatasetClause": "FROM",
}
_ASSIGNED_VARIABLE = {"Bind": "var", "GroupAs": "var", "vars": "evar"}
"""For each node that may have an `AS`: its key for the variable after that."""
_SEE_SPELLING = ("Builtin_STR", "Builtin_DATATYPE", "Aggregate_GroupConcat")
"""These tell `1.50` from `1.5`, and so does a cast to a string."""
_ARITHMETIC = ("AdditiveExpression", "MultiplicativeExpression")
_EXPRESSIONS = ("ConditionalOrExpression", "Filter", "OrderCondition")


class Step(NamedTuple):
    """One triple pattern of a query."""

    variables: set[str]
    """Its subject and its object, as far as they are variables."""
    predicates: set[str] | None
    """The terms in its path, or None if it may match any property. `$PATH` stands for itself."""


class BrokenQueryError(Exception):
    """A query is not SPARQL. The text says why."""


@dataclass(frozen=True)
class Query:
    """What a query uses. Variables are named without their `?` or `$`."""

    text: str
    """The query, with a `PREFIX` line for each prefix that it needs."""
    form: str
    """`select`, `ask`, `construct` or `describe`."""
    keywords: set[str]
    """Those of `_KEYWORDS` that it has."""
    takes_a_limit: bool
    """Whether a `LIMIT` may be written after it."""
    variables: set[str]
    assigned_variables: set[str]
    """Those that stand after `AS`."""
    copied_variables: set[str]
    """Those that stand before `AS`, or inside `BOUND`."""
    aggregated_variables: set[str]
    """Those inside an aggregate, such as `COUNT`."""
    subquery_results: list[set[str]]
    """For each subquery: the variables that it returns."""
    functions: set[str]
    """The IRIs of the functions that it calls, other than SPARQL's own."""
    graphs: set[str]
    """What stands after each `GRAPH`: the name of a variable, or an IRI."""
    patterns: set[tuple[str | None, str | None]]
    """Its regular expressions, each with its flags. What is computed as it runs is None."""
    chains_operators: bool
    """Whether it has arithmetic such as `a - b - c`, where the order of the steps matters."""
    multiplies_fractions: bool
    """Whether it multiplies or divides by anything but a whole number that it states."""
    results: set[str]
    """The variables that it returns."""
    has_joins: bool
    """Whether it looks further than one step from `$this`."""
    steps: list[Step]
    has_optional_steps: bool
    """Whether a path may have no steps. It then matches any node that is in the graph."""
    matches_terms: bool
    """Whether it has `sameTerm`, or a number or a date in a triple pattern."""
    spelled_variables: set[str]
    """Those whose text or datatype it asks for."""
    operands: set[str]
    """The variables that stand in any expression."""

    def needed_predicates(self) -> set[str] | None:
        """Return the terms of the only properties that matter to it, or None if any triple may."""
        return None if self.has_optional_steps else all_of(step.predicates for step in self.steps)

    def forbidden_with(self, pre_bound: set[str]) -> str | None:
        """Return what SHACL forbids in the query, if these variables get their values beforehand.

        The rules are those of appendix A of SHACL, "Pre-binding of Variables in SPARQL Queries".
        """
        if keywords := self.keywords & {"MINUS", "VALUES", "SERVICE"}:
            return min(keywords)
        if assigned := self.assigned_variables & pre_bound:
            return f"AS ${min(assigned)}"
        for results in self.subquery_results:
            if missing := pre_bound - {"shapesGraph", "currentShape"} - results:
                return f"a subquery that does not return ${min(missing)}"
        return None


def all_of(needs: Iterable[set[str] | None]) -> set[str] | None:
    """Return the union of some sets of properties, in which None stands for every property."""
    union: set[str] = set()
    for predicates in needs:
        if predicates is None:
            return None
        union |= predicates
    return union


def read_query(text: str, prefixes: Mapping[str, str]) -> Query:
    """Parse a query. `prefixes` are the namespaces of those that it need not declare itself."""
    prologue, body = _parse(text)
    nodes = list(_nodes(body))
    declared = {node.prefix or "": str(node.iri) for node in prologue if node.name == "PrefixDecl"}
    needed = {node.prefix or "" for node in nodes if node.name == "pname"} - declared.keys()
    if missing := needed - prefixes.keys():
        raise BrokenQueryError(f"the prefix {min(missing)}: is not declared")
    namespaces = {**prefixes, **declared}

    def iri_or_name(value: Any) -> str:
        if is_node(value):
            return namespaces[value.prefix or ""] + str(value.localname or "")
        return str(value)

    def named(*names: str) -> list[Any]:
        return [node for node in nodes if node.name in names]

    prefix_lines = "".join(f"PREFIX {prefix}: <{prefixes[prefix]}>\n" for prefix in sorted(needed))
    assigned = [getattr(node, _ASSIGNED_VARIABLE[node.name]) for node in named(*_ASSIGNED_VARIABLE)]
    sources = [node.expr for node in named(*_ASSIGNED_VARIABLE)]
    triples = [triple for block in named("TriplesBlock") for triple in triples_in(block)]
    cast = PREFIXES["xsd"] + "string"
    string_casts = [call for call in named("Function") if iri_or_name(call.iri) == cast]
    return Query(
        text=prefix_lines + text,
        form=body.name.removesuffix("Query").lower(),
        keywords={_KEYWORDS[node.name] for node in named(*_KEYWORDS)},
        takes_a_limit=not body.limitoffset and not body.valuesClause,
        variables=_variables(body),
        assigned_variables=_variables(assigned),
        copied_variables=_variables([sources, named("Builtin_BOUND")]),
        aggregated_variables=_variables([node for node in nodes if "Aggregate" in node.name]),
        subquery_results=[_results_of(subquery) for subquery in named("SubSelect")],
        functions={iri_or_name(call.iri) for call in named("Function")},
        graphs={iri_or_name(pattern.term) for pattern in named("GraphGraphPattern")},
        patterns={
            (_text_in(call.pattern), _text_in(call.flags) if call.flags else "")
            for call in named("Builtin_REGEX", "Builtin_REPLACE")
        },
        chains_operators=any(len(node.op or ()) > 1 for node in named(*_ARITHMETIC)),
        multiplies_fractions=any(map(_multiplies_fractions, named("MultiplicativeExpression"))),
        results=_results_of(body),
        has_joins=not all(map(_is_one_step_from_this, triples)),
        steps=[_step_of(triple, iri_or_name) for triple in triples],
        has_optional_steps=any(step.mod in ("*", "?") for step in named("PathElt")),
        matches_terms=bool(named("Builtin_sameTerm"))
        or any(_is_typed_literal(value) for _, _, value in triples),
        spelled_variables=_variables([named(*_SEE_SPELLING), string_casts]),
        operands=_variables(named(*_EXPRESSIONS), skipped=("TriplesBlock", "Builtin_BOUND")),
    )


def _parse(text: str) -> tuple[Any, Any]:
    """Return the prologue of a query, and the rest."""
    from rdflib.plugins.sparql.parser import parseQuery

    try:
        with quiet_and_offline():
            prologue, body = parseQuery(text)
    except Exception as error:  # Most are pyparsing's, but rdflib's own actions raise others.
        raise BrokenQueryError(str(error)) from None
    return prologue, body


def is_node(value: Any) -> bool:
    """Return whether a part of the parse tree is a node, and not a list or a term."""
    return isinstance(value, dict)


def _walk(value: Any, skipped: tuple[str, ...] = ()) -> Iterator[Any]:
    """Yield every node and leaf of a tree, but for the nodes of some names and all below them."""
    if is_node(value):
        if value.name not in skipped:
            yield value
            yield from _walk(list(dict.values(value)), skipped)
    elif isinstance(value, str) or not hasattr(value, "__iter__"):
        yield value
    else:
        for child in value:
            yield from _walk(child, skipped)


def _nodes(tree: Any) -> Iterator[Any]:
    return filter(is_node, _walk(tree))


def _variables(tree: Any, skipped: tuple[str, ...] = ()) -> set[str]:
    from rdflib import Variable

    return {str(leaf) for leaf in _walk(tree, skipped) if isinstance(leaf, Variable)}


def _results_of(query: Any) -> set[str]:
    """Return the variables that a query returns. `*` returns none that only a filter has."""
    if not query.projection:
        return _variables(query.where, skipped=("Filter",))
    return {str(column.evar or column.var) for column in query.projection}


def triples_in(block: Any) -> list[_TriplePattern]:
    """Return the triple patterns of a block, whose terms the parser gives in a row."""
    terms = [term for same_subject in block.triples for term in same_subject]
    return list(zip(terms[::3], terms[1::3], terms[2::3], strict=True))


def _is_one_step_from_this(triple: _TriplePattern) -> bool:
    subject, path, value = triple
    is_sequence = any(node.name == "PathSequence" and len(node.part) > 1 for node in _nodes(path))
    return "this" in _variables([subject, value]) and not is_sequence


def _step_of(triple: _TriplePattern, iri_of: Callable[[Any], str]) -> Step:
    subject, path, value = triple
    ends = _variables([subject, value])
    if _variables(path):
        return Step(ends, {PATH} if _variables(path) == {"PATH"} else None)
    if any(node.name == "PathNegatedPropertySet" for node in _nodes(path)):
        return Step(ends, None)
    parts = [node.part for node in _nodes(path) if node.name == "PathElt"]
    iris = [part for part in parts if not is_node(part) or part.name == "pname"]
    return Step(ends, {f"<{iri_of(iri)}>" for iri in iris})


def _is_typed_literal(value: Any) -> bool:
    """The parser gives a number or a truth value as a literal, and all in quotes as a node."""
    return bool(getattr(value, "datatype", None))


def _multiplies_fractions(product: Any) -> bool:
    factors = list(product.other or ())
    if product.op and product.op[0] == "*" and _is_whole_number(product.expr):
        factors.pop(0)
    return not all(map(_is_whole_number, factors))


def _is_whole_number(expression: Any) -> bool:
    return str(getattr(expression, "datatype", "")) == PREFIXES["xsd"] + "integer"


def _text_in(expression: Any) -> str | None:
    """Return the text that an expression is, or None if it is anything else."""
    while is_node(expression) and len(expression) == 1 and "expr" in expression:
        expression = expression.expr
    is_text = is_node(expression) and expression.name == "literal"
    return str(expression.string) if is_text else None
