"""Refuses the terms that an RDF format, or rdflib, cannot hold.

pyoxigraph would write an ill-formed file for some of them, and rdflib would get another term.

- RDF/XML makes an XML name of each property, and of the class with which a description begins. Its
  texts cannot have the characters that XML 1.0 forbids.
- JSON-LD has no triple terms.
- rdflib has no triple terms, and no texts with a base direction.

Turtle, TriG, N-Triples and N-Quads hold everything.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import TypeAlias

from lxml import etree

from railml2srsm.errors import OutputError
from railml2srsm.options import RdfFormat
from railml2srsm.srsm.namespaces import expand
from railml2srsm.srsm.oxigraph import ox
from railml2srsm.text import printable

Statement: TypeAlias = "ox.Quad | ox.Triple"

_TYPE = expand("rdf:type")
_BARRED_FROM_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_SHOWN_CHARACTERS = 200
"""A message shows so much of a term."""


def fit_for_format(
    statements: Iterator[Statement], format: RdfFormat, label: str
) -> Iterator[Statement]:
    """Pass statements on, and raise `OutputError` at the first that a format cannot hold."""
    if format == "rdfxml":
        return _fit_for_rdfxml(statements, f"{label}: cannot be written as RDF/XML")
    if format == "jsonld":
        return _without_triple_terms(statements, f"{label}: cannot be written as JSON-LD")
    return statements


def fit_for_rdflib(quads: Iterable[ox.Quad], label: str) -> Iterator[ox.Quad]:
    """Pass quads on, and raise `OutputError` at the first that rdflib cannot hold."""
    heading = f"{label}: cannot be made an rdflib graph"
    for quad in quads:
        value = quad.object
        if isinstance(value, ox.Triple):
            raise _refusal(heading, f"rdflib has no triple terms, such as {_shown(value)}")
        if isinstance(value, ox.Literal) and value.direction:
            raise _refusal(
                heading, f"rdflib has no texts with a direction, such as {_shown(value)}"
            )
        yield quad


def _without_triple_terms(statements: Iterable[Statement], heading: str) -> Iterator[Statement]:
    for statement in statements:
        if isinstance(statement.object, ox.Triple):
            raise _refusal(heading, f"it has no triple terms, such as {_shown(statement.object)}")
        yield statement


def _fit_for_rdfxml(statements: Iterable[Statement], heading: str) -> Iterator[Statement]:
    """The loop runs for each triple, so quick tests spare most of them the exact one."""
    previous: Statement | None = None
    plain_properties: set[ox.NamedNode] = set()
    classes: set[object] = set()
    rdf_type, literal, named_node = ox.NamedNode(_TYPE), ox.Literal, ox.NamedNode
    for statement in statements:
        predicate, value = statement.predicate, statement.object
        if predicate in plain_properties:
            is_fit = type(value) is named_node or (
                type(value) is literal and value.value.isprintable()
            )
        else:
            is_fit = value in classes and predicate == rdf_type
        if not is_fit:
            begins_description = previous is None or previous.subject != statement.subject
            if cause := _rdfxml_fault(statement, begins_description=begins_description):
                raise _refusal(heading, cause)
            if predicate != rdf_type:
                plain_properties.add(predicate)
            elif begins_description:
                classes.add(value)
        previous = statement
        yield statement


def _rdfxml_fault(statement: Statement, *, begins_description: bool) -> str | None:
    """Return why RDF/XML cannot hold a statement, if it cannot."""
    predicate, value = statement.predicate.value, statement.object
    if not _is_spellable(predicate):
        return f"the property {_shown(statement.predicate)} gives no XML name that it allows"
    if isinstance(value, ox.NamedNode):
        if begins_description and predicate == _TYPE and not _is_spellable(_TYPE, value.value):
            return f"the class {_shown(value)} gives no XML name that it allows"
    elif isinstance(value, ox.Literal):
        if barred := _BARRED_FROM_XML.search(value.value):
            text = f"the text {_shown(value)} of {_shown(statement.subject)}"
            return f"{text} has the character U+{ord(barred[0]):04X}, which XML forbids"
    elif isinstance(value, ox.Triple):
        return _rdfxml_fault(value, begins_description=True)
    return None


@lru_cache(maxsize=4096)
def _is_spellable(predicate: str, value: str = "urn:x:value") -> bool:
    """Return whether a triple can be written as RDF/XML and read again. The parsers decide."""
    triple = ox.Triple(ox.NamedNode("urn:x:subject"), ox.NamedNode(predicate), ox.NamedNode(value))
    try:
        text = ox.serialize([triple], format=ox.RdfFormat.RDF_XML) or b""
        etree.fromstring(text)
        return [quad.triple for quad in ox.parse(text, ox.RdfFormat.RDF_XML)] == [triple]
    except (OSError, SyntaxError):
        return False


def _shown(term: object) -> str:
    text = printable(f"<<( {term} )>>" if isinstance(term, ox.Triple) else str(term))
    return text if len(text) <= _SHOWN_CHARACTERS else text[:_SHOWN_CHARACTERS] + "…"


def _refusal(heading: str, cause: str) -> OutputError:
    return OutputError(f"{heading}: {cause}; Turtle and TriG can hold it")
