"""Translates the vocabulary of UIC's 2024 datasets into today's. Faults are not mended."""

import re
from collections import Counter
from decimal import Decimal
from functools import lru_cache

from railml2srsm.findings import FindingLog
from railml2srsm.io import values
from railml2srsm.srsm.read.triples import TYPE, TripleIndex, decimal_term, derived, literal_of, term
from railml2srsm.srsm.terms import UNITS
from railml2srsm.srsm.turtle import decimal

_TOPOLOGY = re.compile(r"<https?://cdm\.ovh/rsm/topology/(?:[\w.]+/)?topology(?:\.owl)?#(\w+)>")
_ADAPTER = re.compile(r"<https?://cdm\.ovh/rsm/adapters/(?:geosparql_adapter/?){1,2}#(\w+)>")
_OTHERS = re.compile(r"<https?://cdm\.ovh/rsm/(?:positioning/positioning|location)#(\w+)>")
_LENGTH = "rgeo:hasNominalMetricLength"
_SAME = """LinearElement NonlinearElement BoundaryElement NetElement Port Navigability onElement
    connectedWith navigableTo nonNavigableTo navigableFrom nonNavigableFrom port"""
_RENAMED = {
    _TOPOLOGY: {
        **{name: f"topo:{name}" for name in _SAME.split()},
        "hasPort": "topo:port",
        "port_0": "topo:port0",
        "port_1": "topo:port1",
        "fromExitPort": "topo:fromPort",
        "toExitPort": "topo:toPort",
        "hasComponent": "rx:hasPart",
        "hasNominalMetricLength": _LENGTH,
    },
    _ADAPTER: {
        **{name: f"rgeo:{name}" for name in ("Geometry", "hasGeometry", "hasNominalGeometry")},
        "hasNominalMetricLength": _LENGTH,
        "hasNominaMetriclLength": _LENGTH,  # So spelt by UIC's railML converter.
    },
    _OTHERS: {},
}
_METRES = {term(unit): Decimal(str(size)) for size, unit in UNITS.items()}
_PORTS = {term("topo:port"), term("topo:port0"), term("topo:port1")}


@lru_cache(maxsize=4096)
def _today(old: str) -> tuple[str, str | None] | None:
    """Return the local name of an older term, and today's term if there is one."""
    for pattern, renamed in _RENAMED.items():
        if match := pattern.fullmatch(old):
            return match[1], term(renamed[match[1]]) if match[1] in renamed else None
    return None


def translate(graph: TripleIndex, vocabulary: set[str], findings: FindingLog) -> bool:
    """Put today's terms in the place of older ones, and return whether there were any.

    `vocabulary` are the properties and classes that the graph uses.
    """
    if not any(found[1] for found in map(_today, vocabulary) if found):
        return False
    done: Counter[str] = Counter()
    left: Counter[str] = Counter()
    ports = {o for _, p, o in graph if (found := _today(p)) and found[1] in _PORTS}
    ports |= {s for s, p, o in graph if p == TYPE and (_today(o) or "")[1:] == (term("topo:Port"),)}
    touched = []
    for subject, own in graph.facts.items():
        for index in range(0, len(own), 2):
            place = index + (own[index] == TYPE)
            if not (found := _today(own[place])):
                continue
            name, new = found
            length = new == term(_LENGTH) and _length(graph, own[index + 1])
            if not new or length is None or (name == "onElement" and subject not in ports):
                left[name] += 1
                continue
            done[name] += 1
            own[place], own[index + 1] = new, length or (new if place > index else own[index + 1])
            touched.append(subject)
    for subject in dict.fromkeys(touched):
        _reshape(graph, subject, subject in ports)
    said = ", ".join(f"{name} ({count:,})" for name, count in sorted(done.items()))
    unsaid = ", ".join(f"{name} ({count:,})" for name, count in sorted(left.items()))
    message = f"The graph uses an older sRSM vocabulary, and was read as translated: {said}."
    findings.add(
        "older-vocabulary", message + f" Not translated, and not read: {unsaid}." * bool(left), None
    )
    return True


def _length(graph: TripleIndex, stated: str) -> str | None:
    """Return a length as a decimal. What is no number stays, for the check to find."""
    unit: Decimal | None = Decimal(1)
    if stated[0] != '"':
        unit = _METRES.get(graph.one(stated, "qudt:unit") or "")
        stated = graph.one(stated, "qudt:numericValue") or ""
    if unit is None or stated[:1] != '"':
        return None
    text = literal_of(stated)[0].strip()
    if (number := values.parse_number(text)) is None:
        return stated
    return decimal_term(decimal(float(Decimal(repr(number)) * unit)))


def _reshape(graph: TripleIndex, subject: str, is_port: bool) -> None:
    """Say in today's way what the older vocabulary left to a name or a habit."""
    listed = graph.all(subject, "topo:port")
    kinds = graph.all(subject, "rdf:type")
    if listed and {term("topo:LinearElement"), term("topo:BoundaryElement")} & set(kinds):
        ends = sorted(listed, key=lambda port: port[-2])
        if [port[-2] for port in ends] == ["0", "1"]:
            graph.put(subject, "topo:port")
            graph.add(subject, term("topo:port0"), ends[0])
            graph.add(subject, term("topo:port1"), ends[1])
    if parts := graph.all(subject, "rx:hasPart"):
        is_macro = any(graph.all(part, "rx:hasPart") for part in parts)
        graph.add(subject, term("rx:level"), term("rx:Macro" if is_macro else "rx:Meso"))
    for other in graph.all(subject, "topo:connectedWith"):
        if other[0] != '"':
            graph.add(other, term("topo:connectedWith"), subject)
    start, goal = graph.one(subject, "topo:fromPort"), graph.one(subject, "topo:toPort")
    if start and goal and start[0] != '"':
        graph.add(start, term("topo:navigableTo"), goal)
    if is_port and (text := graph.one(subject, "geo:asWKT")) and text[0] == '"':
        geometry = derived(subject, "geometry_1")
        graph.put(subject, "geo:asWKT")
        graph.add(subject, term("rgeo:hasGeometry"), geometry)
        graph.add(geometry, TYPE, term("rgeo:Geometry"))
        graph.add(
            geometry, term("geo:asWKT"), text[: text.rindex('"')] + f'"^^{term("geo:wktLiteral")}'
        )


def drop_unread(graph: TripleIndex) -> None:
    """Remove the older terms that have no counterpart, and the blank nodes that only they held."""
    held = {value for _, _, value in graph if value[0] == "_"}
    for subject in list(graph.facts):
        graph.keep(subject, lambda p, o: not _today(o if p == TYPE else p))
    reached = [subject for subject in graph.facts if subject not in held]
    for subject in reached:
        found = [value for _, value in graph.pairs(subject) if value in held]
        held.difference_update(found)
        reached += found
    for subject in held:
        graph.facts.pop(subject, None)
