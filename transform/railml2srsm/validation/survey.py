"""Prepares a graph of unknown origin for the engines, and tells whether it is sRSM at all."""

import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pyoxigraph as ox

from railml2srsm.findings import Finding
from railml2srsm.srsm.namespaces import PREFIXES, expand
from railml2srsm.srsm.read.parsing import GraphSource, quads_of
from railml2srsm.text import plural
from railml2srsm.validation.shapes import bundled

BLANK = "urn:railml2srsm:blank:"
"""The fast engine renames blank nodes, so for the bundled shapes they get an IRI for the run."""

_TYPE = expand("rdf:type")


class Survey:
    """What one pass over a graph shows."""

    def __init__(self, source: GraphSource, copy: Path) -> None:
        """Read the graph, and write it to `copy` as N-Triples."""
        self._terms: Counter[str] = Counter()
        self._holders: dict[str, str] = {}
        self._size = 0
        ox.serialize(self._watch(source), copy, ox.RdfFormat.N_TRIPLES)

    def _watch(self, source: GraphSource) -> Iterator[ox.Triple]:
        def named(term: Any) -> Any:
            return ox.NamedNode(BLANK + term.value) if isinstance(term, ox.BlankNode) else term

        for quad in quads_of(source):
            subject, predicate, value = triple = quad.triple
            self._size += 1
            term = predicate.value
            self._terms[getattr(value, "value", "") if term == _TYPE else term] += 1
            if isinstance(value, ox.BlankNode):
                self._holders.setdefault(str(value), str(subject))
            elif not isinstance(subject, ox.BlankNode):
                yield triple
                continue
            yield ox.Triple(named(subject), quad.predicate, named(value))

    def holder_of(self, blank: str) -> str | None:
        """Return the named resource in which a blank node is nested."""
        for _ in range(len(self._holders) + 1):
            if not blank.startswith("_:"):
                return blank.strip("<>") or None
            blank = self._holders.get(blank, "")
        return None

    def findings(self) -> list[Finding]:
        """Say so if the shapes would pass the graph, or part of it, without looking."""
        namespaces: Counter[str] = Counter()
        for term, uses in self._terms.items():
            namespaces[re.sub(r"[^#/]*$", "", term) or term] += uses
        older = [n for n in sorted(namespaces) if re.search(r"cdm\.ovh/.*topo", n)]
        older = [namespace for namespace in older if namespace != PREFIXES["topo"]]
        advice = f"the shapes are for {PREFIXES['topo']}"
        if any(t in self._terms for t in bundled().targets() if not t.startswith(PREFIXES["geo"])):
            message = "Terms of another sRSM version, {}, were not checked: {}."
            return [Finding("warning", "other-namespace", message.format(n, advice)) for n in older]
        if older:
            found = f"It uses another sRSM version, {older[0]}; {advice}."
        elif self._size:
            common = ", ".join(namespace for namespace, _ in namespaces.most_common(3))
            found = (
                f"Its {plural(self._size, 'triple')} hold no sRSM data, but terms from {common}."
            )
        else:
            found = "It is empty."
        return [Finding("error", "nothing-to-check", f"No rule applies to this graph. {found}")]
