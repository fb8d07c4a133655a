"""Reads a SPARQL query of a shape, to learn what it needs before an engine runs it.

The parser is rdflib's, which pySHACL uses too. It gives a tree whose nodes are named after the
rules of SPARQL's grammar.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from railml2srsm.validation.pyshacl_engine import quiet_and_offline

_KEYWORDS = {
    "MinusGraphPattern": "MINUS",
    "InlineData": "VALUES",
    "ValuesClause": "VALUES",
    "ServiceGraphPattern": "SERVICE",
    "DatasetClause": "FROM",
}
_ASSIGNED_VARIABLE = {"Bind": "var", "GroupAs": "var", "vars": "evar"}
"""For each node that may have an `AS`: its key for the variable after that."""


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
    patterns: set[tuple[str, str]]
    """The regular expressions that it states, each with its flags."""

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
        if _is_node(value):
            return namespaces[value.prefix or ""] + str(value.localname or "")
        return str(value)

    def named(*names: str) -> list[Any]:
        return [node for node in nodes if node.name in names]

    prefix_lines = "".join(f"PREFIX {prefix}: <{prefixes[prefix]}>\n" for prefix in sorted(needed))
    assigned = [getattr(node, _ASSIGNED_VARIABLE[node.name]) for node in named(*_ASSIGNED_VARIABLE)]
    sources = [node.expr for node in named(*_ASSIGNED_VARIABLE)]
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
            (_text_in(call.pattern), _text_in(call.flags))
            for call in named("Builtin_REGEX", "Builtin_REPLACE")
        },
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


def _is_node(value: Any) -> bool:
    return isinstance(value, dict)


def _walk(value: Any, skipped: tuple[str, ...] = ()) -> Iterator[Any]:
    """Yield every node and leaf of a tree, but for the nodes of some names and all below them."""
    if _is_node(value):
        if value.name not in skipped:
            yield value
            yield from _walk(list(dict.values(value)), skipped)
    elif isinstance(value, str) or not hasattr(value, "__iter__"):
        yield value
    else:
        for child in value:
            yield from _walk(child, skipped)


def _nodes(tree: Any) -> Iterator[Any]:
    return filter(_is_node, _walk(tree))


def _variables(tree: Any, skipped: tuple[str, ...] = ()) -> set[str]:
    from rdflib import Variable

    return {str(leaf) for leaf in _walk(tree, skipped) if isinstance(leaf, Variable)}


def _results_of(subquery: Any) -> set[str]:
    """Return the variables that a subquery returns. `*` returns none that only a filter has."""
    if not subquery.projection:
        return _variables(subquery.where, skipped=("Filter",))
    return {str(column.evar or column.var) for column in subquery.projection}


def _text_in(expression: Any) -> str:
    """Return the text that an expression is, or the empty text if it is anything else."""
    while _is_node(expression) and len(expression) == 1 and "expr" in expression:
        expression = expression.expr
    is_text = _is_node(expression) and expression.name == "literal"
    return str(expression.string) if is_text else ""
