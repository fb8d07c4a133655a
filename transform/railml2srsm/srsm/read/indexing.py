"""Makes a `TripleIndex` of a stored graph, and holds the graph to the limits on its terms.

Every graph comes through here before anything else parses it. `parsing.py` shows the Turtle that
is split up here. A *statement* is the text up to a full stop, which is all about one subject.
"""

import math
import re
from contextlib import suppress

from railml2srsm.errors import InputError, unreadable
from railml2srsm.io import limits
from railml2srsm.srsm.read import parsing
from railml2srsm.srsm.read.jsonld import require_valid_terms
from railml2srsm.srsm.read.stored_graph import StoredGraph, text_too_long_error
from railml2srsm.srsm.read.triples import TYPE, PredicateObjects, TripleIndex, term

_END_OF_STATEMENT = " .\n"
_NEXT_PREDICATE = " ;\n\t"
_NEXT_OBJECT = ","
_OPEN_TRIPLE_TERM, _CLOSE_TRIPLE_TERM = "<<(", ")>>"
_LONGEST_IRI_TERM = limits.IRI_BYTES + len("<>")
_LITERAL = re.compile(r'"[^"\\]*(?:\\.[^"\\]*)*"[^ ]*')
_WORD = re.compile(_LITERAL.pattern + "|[^ ]+")
"""A literal, which may hold spaces, or else all up to the next space."""


def index_triples(graph: StoredGraph) -> TripleIndex:
    """Parse and index a stored graph. Blank nodes are numbered in the order of their first use.

    The graph learns whether it repeats a triple. If it begins like N-Quads but turns out to be
    TriG, its `format` is corrected.
    """
    if graph.format != "nquads":
        index = _index(graph)
        if graph.format == "jsonld":
            require_valid_terms(graph)
        return index
    try:
        return _index(graph)
    except InputError as error:
        if not isinstance(error.__cause__, SyntaxError):
            raise
        error_as_nquads = error
    graph.format = "trig"
    try:
        return _index(graph)
    except InputError as error:
        # The parser that has come further is the right one.
        if _line_of(error) >= _line_of(error_as_nquads):
            raise
    raise error_as_nquads


def index_for_its_railway(graph: StoredGraph) -> TripleIndex:
    """Index the graph of a network, with each blank node as the network's railway names it."""
    return _index(graph, keeps_labels=graph.labels_are_names)


def _line_of(error: InputError) -> float:
    """Return the line of a syntax error. Any other error comes after all lines."""
    cause = error.__cause__
    return (cause.lineno or 0) if isinstance(cause, SyntaxError) else math.inf


def _index(graph: StoredGraph, *, keeps_labels: bool = False) -> TripleIndex:
    if parsing.needs_a_process(graph):
        with suppress(parsing.SubprocessParseError):
            builder = _IndexBuilder(graph, _Terms(graph.label, keeps_labels=keeps_labels))
            parsing.parse_in_subprocess(graph, builder.add_block)
            return builder.finish()
    builder = _IndexBuilder(graph, _Terms(graph.label, keeps_labels=keeps_labels))
    parsing.parse_here(graph, builder.add_block)
    return builder.finish()


class _TermWithSpacesError(Exception):
    """A word is only the start of a literal or of a triple term."""


class _Terms(dict[str, str]):
    """The term for each word of the Turtle. To save memory, equal terms share one string."""

    def __init__(self, label: str, *, keeps_labels: bool) -> None:
        super().__init__({"a": TYPE, TYPE: TYPE, _NEXT_OBJECT: _NEXT_OBJECT})
        self._label = label
        self._keeps_labels = keeps_labels
        self._blank_nodes = 0

    def __missing__(self, word: str) -> str:
        first = word[0]
        if first == "<":
            if len(word) > _LONGEST_IRI_TERM:
                raise self._iri_too_long_error()
            if word == _OPEN_TRIPLE_TERM:
                raise _TermWithSpacesError
            value = word
        elif first == '"':
            if len(word) > limits.TEXT_BYTES:
                raise text_too_long_error(self._label)
            if not _LITERAL.fullmatch(word):
                raise _TermWithSpacesError
            value = word
        elif first == "_":
            self._blank_nodes += 1
            value = word if self._keeps_labels else f"_:b{self._blank_nodes}"
        else:
            value = f'"{word}"^^{_datatype_of(word)}'
        self[word] = value
        return value

    def _iri_too_long_error(self) -> InputError:
        cause = f"one IRI is longer than the limit of {limits.IRI_BYTES:,} characters"
        return unreadable(self._label, cause)


def _datatype_of(word: str) -> str:
    """Return the datatype of a truth value or a number that Turtle writes without quotes."""
    if word in ("true", "false"):
        return term("xsd:boolean")
    if "e" in word or "E" in word:
        return term("xsd:double")
    return term("xsd:decimal" if "." in word else "xsd:integer")


class _IndexBuilder:
    """Takes the Turtle of one graph block by block."""

    def __init__(self, graph: StoredGraph, terms: _Terms) -> None:
        self._graph = graph
        self._label = graph.label
        self._bytes_left = limits.SWELLING_GRACE_BYTES + limits.SWELLING_RATIO * graph.size
        self._terms = terms
        self._rows: dict[str, PredicateObjects] = {}
        self._may_repeat: set[str] = set()
        """The subjects that may have a triple twice."""
        self._unfinished: list[bytes] = []

    def add_block(self, block: bytes) -> None:
        """Index the statements that end in a block, and keep the rest for the next."""
        self._bytes_left -= len(block)
        if self._bytes_left < 0:
            cause = f"its IRIs swell it beyond the limit of {limits.SWELLING_RATIO} times"
            raise unreadable(self._label, f"{cause} when they are written out")
        finished, full_stop, rest = block.rpartition(_END_OF_STATEMENT.encode())
        if full_stop:
            self._add_statements(b"".join([*self._unfinished, finished]))
            self._unfinished.clear()
        self._unfinished.append(rest)

    def finish(self) -> TripleIndex:
        """Return the index, which has each triple once."""
        if rest := b"".join(self._unfinished):
            self._add_statements(rest.removesuffix(_END_OF_STATEMENT.encode()))
        index = TripleIndex(self._rows, self._label)
        has_repeats = False
        for subject in self._may_repeat:
            pairs = dict.fromkeys(index.pairs(subject))
            if 2 * len(pairs) < len(self._rows[subject]):
                self._rows[subject] = [value for pair in pairs for value in pair]
                has_repeats = True
        self._graph.may_repeat_triples = has_repeats
        return index

    def _add_statements(self, turtle: bytes) -> None:
        """Add whole statements. The loop runs for each subject, so it leaves all it can to C."""
        rows, term_of = self._rows, self._terms.__getitem__
        text = turtle.decode().replace(_NEXT_PREDICATE, " ")
        for statement in text.split(_END_OF_STATEMENT):
            try:
                terms = [*map(term_of, statement.split(" "))]
            except _TermWithSpacesError:
                terms = self._terms_with_spaces(statement)
            subject, row = terms[0], terms[1:]
            distinct_terms = set(row)
            if _NEXT_OBJECT in distinct_terms:
                _repeat_predicates(row)
            if len(distinct_terms) < len(row):
                self._may_repeat.add(subject)
            if subject in rows:
                rows[subject] += row
                self._may_repeat.add(subject)
            else:
                rows[subject] = row

    def _terms_with_spaces(self, statement: str) -> list[str]:
        """Return the terms of a statement, in which `<<( subject predicate object )>>` is one."""
        levels: list[list[str]] = [[]]
        for word in _WORD.findall(statement):
            if word == _OPEN_TRIPLE_TERM:
                if len(levels) > limits.NESTING:
                    raise limits.nesting_error(self._label)
                levels.append([])
            elif word == _CLOSE_TRIPLE_TERM:
                inner = " ".join(levels.pop())
                levels[-1].append(f"{_OPEN_TRIPLE_TERM} {inner} {_CLOSE_TRIPLE_TERM}")
            else:
                levels[-1].append(self._terms[word])
        return levels[0]


def _repeat_predicates(row: PredicateObjects) -> None:
    """Replace each comma, which stands where a predicate would, with the predicate before it."""
    for i in range(2, len(row), 2):
        if row[i] == _NEXT_OBJECT:
            row[i] = row[i - 2]
