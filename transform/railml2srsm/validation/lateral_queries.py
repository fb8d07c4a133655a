"""Rewrites the query of a constraint with `LATERAL`, so that pyoxigraph runs it in linear time.

`A LATERAL { B }` runs B once for each solution of A, with the variables of that solution bound.

1. The whole query becomes the B of an A that lists the focus nodes.
2. Oxigraph plans no joins inside `EXISTS`, and scans the graph for each triple pattern there. So
   each of those patterns becomes a B, in an order in which it has a bound variable. For a triple
   pattern, that gives the same solutions as a join.
"""

import re
from collections.abc import Iterator
from itertools import count, pairwise
from typing import Any, NamedTuple

from railml2srsm.srsm.sparql import keywords_alone
from railml2srsm.srsm.turtle import string
from railml2srsm.validation.pyshacl_engine import quiet_and_offline
from railml2srsm.validation.queries import is_node, triples_in

_SELECT = re.compile(r"SELECT(?![\w.-]*:)", re.IGNORECASE)
_BRACE = re.compile(r"(?P<exists>EXISTS\s*)?[{}]", re.IGNORECASE)
_VARIABLE = re.compile(r"[?$](\w+)")
_NEW_VARIABLE = "?railml2srsm_"


class _Pattern(NamedTuple):
    """A triple pattern whose path is one step, as SPARQL."""

    subject: str
    step: str
    value: str


class _OddPathError(Exception):
    """A path has more than plain steps in a row."""


def for_each_focus_node(select: str, focus_pattern: str) -> str:
    """Return a query that runs a SELECT query for each `?this` that a pattern gives."""
    keyword = _SELECT.search(keywords_alone(select))
    start = keyword.start() if keyword else 0
    prologue, body = select[:start], _with_lateral_exists(select[start:])
    return f"{prologue} SELECT * {{ {focus_pattern} LATERAL {{ {body}\n}} }}"


def _with_lateral_exists(query: str) -> str:
    """Return a query in which the triple patterns that follow a brace in `EXISTS` are rewritten."""
    braces = list(_BRACE.finditer(keywords_alone(query)))
    new_variables = (f"{_NEW_VARIABLE}{number}" for number in count())
    open_groups: list[bool] = []  # For each, whether it is that of an `EXISTS`.
    pieces = [query[: braces[0].end()]]
    for brace, next_brace in pairwise(braces):
        if brace[0].endswith("{"):
            open_groups.append(bool(brace["exists"]))
        else:
            open_groups.pop()
        piece = query[brace.end() : next_brace.end()]
        if any(open_groups):
            seen = {f"?{name}" for name in _VARIABLE.findall(query, braces[0].end(), brace.end())}
            piece = _with_lateral_patterns(piece, seen | {"?this"}, new_variables)
        pieces.append(piece)
    return "".join(pieces) + query[braces[-1].end() :]


def _with_lateral_patterns(text: str, bound: set[str], new_variables: Iterator[str]) -> str:
    """Return a text with the triple patterns at its start rewritten, if they are plain ones."""
    from rdflib.plugins.sparql.parser import TriplesBlock
    from rdflib.plugins.sparql.parserutils import Comp

    with quiet_and_offline():
        grammar = Comp("TriplesBlock", TriplesBlock).parse_with_tabs()
        match = next(grammar.scan_string(text, max_matches=1), None)
    if match is None:
        return text
    [block], start, end = match
    if keywords_alone(text[:start]).strip(" \t\r\n."):
        return text
    try:
        patterns = list(_patterns_of(block, new_variables))
    except _OddPathError:
        return text
    ordered = _bound_ones_first(patterns, bound)
    return "".join(f" LATERAL {{ {' '.join(pattern)} }} " for pattern in ordered) + text[end:]


def _patterns_of(block: Any, new_variables: Iterator[str]) -> Iterator[_Pattern]:
    """Yield a pattern for each step of each triple. A blank node becomes a variable."""
    from rdflib import BNode

    variables_of_blank_nodes: dict[Any, str] = {}

    def text_of(node: Any) -> str:
        if isinstance(node, BNode):
            return variables_of_blank_nodes.setdefault(node, next(new_variables))
        return _as_sparql(node)

    for subject, path, value in triples_in(block):
        steps = _steps_of(path)
        nodes = [text_of(subject), *(next(new_variables) for _ in steps[1:]), text_of(value)]
        for step, (start, end) in zip(steps, pairwise(nodes), strict=True):
            yield _Pattern(start, step, end)


def _steps_of(path: Any) -> list[str]:
    """Return the steps of a path. Each is a property, perhaps with `^`, `*`, `+` or `?`."""
    if not is_node(path) or path.name == "pname":
        return [_as_sparql(path)]
    if len(path.part) != 1:
        raise _OddPathError
    steps = []
    for step in path.part[0].part:
        inverse = "^" if step.name == "PathEltOrInverse" else ""
        element = step.part if inverse else step
        steps.append(inverse + _as_sparql(element.part) + (element.mod or ""))
    return steps


def _as_sparql(node: Any) -> str:
    """Return a variable, an IRI or a literal of the parse tree as text."""
    if not is_node(node):
        return str(node.n3())
    if node.name == "pname":
        return f"{node.prefix or ''}:{node.localname or ''}"
    if node.name != "literal":
        raise _OddPathError
    text = string(str(node.string), node.lang)
    return f"{text}^^{_as_sparql(node.datatype)}" if node.datatype else text


def _bound_ones_first(patterns: list[_Pattern], bound: set[str]) -> Iterator[_Pattern]:
    """Yield the patterns so that each begins from a variable that has a value, if one does."""

    def cost(pattern: _Pattern) -> tuple[bool, int]:
        variables = {end for end in (pattern.subject, pattern.value) if end.startswith("?")}
        return bound.isdisjoint(variables), len(variables - bound)

    bound = set(bound)
    while patterns:
        cheapest = min(patterns, key=cost)
        patterns.remove(cheapest)
        bound.update(cheapest)
        yield cheapest
