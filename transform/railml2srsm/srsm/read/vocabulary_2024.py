"""Translates a graph from the vocabulary of UIC's 2024 datasets into the current one.

An *older* term is one in a namespace of 2024. Its *current* term is what replaces it, if anything.

1. Each older property and class is replaced in place. A length also becomes a decimal in metres.
2. Each subject that step 1 changed gets the triples that the current vocabulary needs and the
   older one did without: which port is 0, a composite's level, and so on.
3. One finding counts the terms that were translated, and those that were not.

An older term that cannot be translated stays in the graph until `drop_untranslated` is called.
Faults in the data are never mended. `docs/graphs.md` has the table of terms.
"""

import re
from collections import Counter
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from railml2srsm.findings import FindingLog
from railml2srsm.io import values
from railml2srsm.srsm.read.triples import (
    TYPE,
    TripleIndex,
    decimal_term,
    derived_term,
    is_blank,
    is_literal,
    term,
    text_of,
)
from railml2srsm.srsm.terms import UNITS
from railml2srsm.srsm.turtle import decimal

# The older namespaces, each of which has had several spellings. The group is the local name.
_OLDER_TOPOLOGY = re.compile(
    r"<https?://cdm\.ovh/rsm/topology/(?:[\w.]+/)?topology(?:\.owl)?#(\w+)>"
)
_OLDER_GEOMETRY = re.compile(r"<https?://cdm\.ovh/rsm/adapters/(?:geosparql_adapter/?){1,2}#(\w+)>")
_OLDER_POSITIONING = re.compile(
    r"<https?://cdm\.ovh/rsm/(?:positioning/positioning|location)#(\w+)>"
)

_LENGTH = "rgeo:hasNominalMetricLength"
_CURRENT_NAMES: dict[re.Pattern[str], dict[str, str]] = {
    _OLDER_TOPOLOGY: {
        "LinearElement": "topo:LinearElement",
        "NonlinearElement": "topo:NonlinearElement",
        "BoundaryElement": "topo:BoundaryElement",
        "NetElement": "topo:NetElement",
        "Port": "topo:Port",
        "Navigability": "topo:Navigability",
        "onElement": "topo:onElement",
        "connectedWith": "topo:connectedWith",
        "navigableTo": "topo:navigableTo",
        "nonNavigableTo": "topo:nonNavigableTo",
        "navigableFrom": "topo:navigableFrom",
        "nonNavigableFrom": "topo:nonNavigableFrom",
        "port": "topo:port",
        "hasPort": "topo:port",
        "port_0": "topo:port0",
        "port_1": "topo:port1",
        "fromExitPort": "topo:fromPort",
        "toExitPort": "topo:toPort",
        "hasComponent": "rx:hasPart",
        "hasNominalMetricLength": _LENGTH,
    },
    _OLDER_GEOMETRY: {
        "Geometry": "rgeo:Geometry",
        "hasGeometry": "rgeo:hasGeometry",
        "hasNominalGeometry": "rgeo:hasNominalGeometry",
        "hasNominalMetricLength": _LENGTH,
        "hasNominaMetriclLength": _LENGTH,  # UIC's railML converter misspells it like this.
    },
    _OLDER_POSITIONING: {},  # No current term matches any of these exactly.
}
"""For each older namespace: the current prefixed name for each local name that has one."""

_METRES_PER_UNIT = {term(unit): Decimal(str(metres)) for metres, unit in UNITS.items()}
_PORT_PROPERTIES = {term("topo:port"), term("topo:port0"), term("topo:port1")}
_LINEAR_CLASSES = {term("topo:LinearElement"), term("topo:BoundaryElement")}


class _OlderTerm(NamedTuple):
    """A property or class of the older vocabulary."""

    local_name: str
    current: str | None
    """The term that replaces it, if there is one."""


@lru_cache(maxsize=4096)
def _as_older_term(any_term: str) -> _OlderTerm | None:
    """Return None for a term that is not in an older namespace."""
    for namespace, current_names in _CURRENT_NAMES.items():
        if match := namespace.fullmatch(any_term):
            local_name = match[1]
            current_name = current_names.get(local_name)
            return _OlderTerm(local_name, term(current_name) if current_name else None)
    return None


def _current_term(any_term: str) -> str | None:
    """Return the term that replaces this one, or None if nothing does."""
    older = _as_older_term(any_term)
    return older.current if older else None


def _older_term_in(predicate: str, value: str) -> _OlderTerm | None:
    """Return the older class or property that a triple uses, if any."""
    return _as_older_term(value if predicate == TYPE else predicate)


def translate(graph: TripleIndex, vocabulary: set[str], findings: FindingLog) -> bool:
    """Translate a graph in place, and return whether it had any older terms to translate.

    `vocabulary` holds the properties and classes that the graph uses.
    """
    if not any(map(_current_term, vocabulary)):
        return False
    ports = _find_ports(graph)
    translated: Counter[str] = Counter()
    untranslated: Counter[str] = Counter()
    changed_subjects = []
    for subject, row in graph.rows.items():
        for i in range(0, len(row), 2):
            predicate, value = row[i], row[i + 1]
            older = _older_term_in(predicate, value)
            if older is None:
                continue
            new_pair = _translate_pair(graph, predicate, value, older, is_on_port=subject in ports)
            if new_pair is None:
                untranslated[older.local_name] += 1
            else:
                row[i], row[i + 1] = new_pair
                translated[older.local_name] += 1
                changed_subjects.append(subject)
    for subject in dict.fromkeys(changed_subjects):
        _number_ports(graph, subject)
        _add_level(graph, subject)
        _add_reverse_connections(graph, subject)
        _add_arc_of_navigability(graph, subject)
        if subject in ports:
            _move_wkt_to_a_geometry(graph, subject)
    _report(translated, untranslated, findings)
    return True


def _find_ports(graph: TripleIndex) -> set[str]:
    """Return what the older terms show to be a port: by its class, or since an element has it."""
    ports = set()
    for subject, predicate, value in graph:
        if _current_term(predicate) in _PORT_PROPERTIES:
            ports.add(value)
        elif predicate == TYPE and _current_term(value) == term("topo:Port"):
            ports.add(subject)
    return ports


def _translate_pair(
    graph: TripleIndex, predicate: str, value: str, older: _OlderTerm, *, is_on_port: bool
) -> tuple[str, str] | None:
    """Return the new predicate and object of a triple, or None if it cannot be translated."""
    if older.current is None:
        return None
    if older.local_name == "onElement" and not is_on_port:
        return None  # Older data also uses it for locations, but the current term is for ports.
    if predicate == TYPE:
        new_predicate, new_value = TYPE, older.current
    else:
        new_predicate, new_value = older.current, value
    if older.current == term(_LENGTH):
        length = _length_in_metres(graph, value)
        return (new_predicate, length) if length else None
    return new_predicate, new_value


def _length_in_metres(graph: TripleIndex, length: str) -> str | None:
    """Return an older length as an `xsd:decimal`, or None if it lacks its value or a known unit.

    The older length is a literal in metres, or a node with a value and a unit. A literal that is
    not a number is returned unchanged, so that the check reports it.
    """
    if is_literal(length):
        literal, metres_per_unit = length, Decimal(1)
    else:
        unit = graph.one(length, "qudt:unit")
        literal = graph.one(length, "qudt:numericValue") or ""
        if unit not in _METRES_PER_UNIT or not is_literal(literal):
            return None
        metres_per_unit = _METRES_PER_UNIT[unit]
    number = values.parse_number(text_of(literal).strip())
    if number is None:
        return literal
    metres = Decimal(repr(number)) * metres_per_unit  # Floats would add a rounding error.
    return decimal_term(decimal(float(metres)))


def _number_ports(graph: TripleIndex, element: str) -> None:
    """State which port of a linear element is 0 and which is 1, if their IRIs end in 0 and 1."""
    ports = graph.objects(element, "topo:port")
    if _LINEAR_CLASSES.isdisjoint(graph.objects(element, "rdf:type")):
        return
    by_last_character = {port[-2]: port for port in ports}  # The term ends in `>`.
    if len(ports) == 2 and by_last_character.keys() == {"0", "1"}:
        graph.set_objects(element, "topo:port", [])
        graph.add(element, term("topo:port0"), by_last_character["0"])
        graph.add(element, term("topo:port1"), by_last_character["1"])


def _add_level(graph: TripleIndex, element: str) -> None:
    """Put a composite on the meso level, or on the macro level if it contains a composite."""
    if parts := graph.objects(element, "rx:hasPart"):
        is_macro = any(graph.objects(part, "rx:hasPart") for part in parts)
        graph.add(element, term("rx:level"), term("rx:Macro" if is_macro else "rx:Meso"))


def _add_reverse_connections(graph: TripleIndex, port: str) -> None:
    """State each connection of a port in the other direction too, which older graphs omit."""
    for neighbour in graph.objects(port, "topo:connectedWith"):
        if not is_literal(neighbour):
            graph.add(neighbour, term("topo:connectedWith"), port)


def _add_arc_of_navigability(graph: TripleIndex, navigability: str) -> None:
    """State the `topo:navigableTo` that followed from a navigability in the older ontology."""
    from_port = graph.one(navigability, "topo:fromPort")
    to_port = graph.one(navigability, "topo:toPort")
    if from_port and to_port and not is_literal(from_port):
        graph.add(from_port, term("topo:navigableTo"), to_port)


def _move_wkt_to_a_geometry(graph: TripleIndex, port: str) -> None:
    """Give a port that has WKT directly on it a geometry, with that text as a typed literal."""
    literal = graph.one(port, "geo:asWKT")
    if not literal or not is_literal(literal):
        return
    quoted_text = literal[: literal.rindex('"') + 1]
    geometry = derived_term(port, "geometry_1")
    graph.set_objects(port, "geo:asWKT", [])
    graph.add(port, term("rgeo:hasGeometry"), geometry)
    graph.add(geometry, TYPE, term("rgeo:Geometry"))
    graph.add(geometry, term("geo:asWKT"), f"{quoted_text}^^{term('geo:wktLiteral')}")


def _report(translated: Counter[str], untranslated: Counter[str], findings: FindingLog) -> None:
    message = (
        "The graph uses an older sRSM vocabulary, and was read as translated:"
        f" {_list_counts(translated)}."
    )
    if untranslated:
        message += f" Not translated, and not read: {_list_counts(untranslated)}."
    findings.add("older-vocabulary", message, None)


def _list_counts(counts: Counter[str]) -> str:
    return ", ".join(f"{name} ({count:,})" for name, count in sorted(counts.items()))


def drop_untranslated(graph: TripleIndex) -> None:
    """Remove the triples with older terms, and the blank nodes that only those led to."""
    nested_nodes = {value for _, _, value in graph if is_blank(value)}
    for subject in list(graph.rows):
        graph.retain(subject, lambda predicate, value: not _older_term_in(predicate, value))
    for orphan in _unreachable(graph, nested_nodes):
        graph.rows.pop(orphan, None)


def _unreachable(graph: TripleIndex, nodes: set[str]) -> set[str]:
    """Return those of some nodes that no chain of triples leads to from any other subject."""
    unreached = set(nodes)
    to_visit = [subject for subject in graph.rows if subject not in nodes]
    while to_visit:
        for _, value in graph.pairs(to_visit.pop()):
            if value in unreached:
                unreached.remove(value)
                to_visit.append(value)
    return unreached
