"""Converts a stored graph: it is joined, brought up to today's terms, and moved to a new base."""

from railml2srsm.options import JoinMode
from railml2srsm.srsm.base_change import BaseChange
from railml2srsm.srsm.declarations import (
    ONTOLOGY,
    STANDARD_KINDS,
    declare_anew,
    declare_new_properties,
)
from railml2srsm.srsm.read.datasets import NamedGraphs, stored_graph_from_quads
from railml2srsm.srsm.read.reader import LoadedGraph
from railml2srsm.srsm.read.stored_graph import StoredGraph
from railml2srsm.srsm.read.triples import TYPE, TripleIndex, text_of
from railml2srsm.srsm.read.vocabulary_2024 import drop_untranslated
from railml2srsm.srsm.revision import revise
from railml2srsm.srsm.turtle import string
from railml2srsm.topology.build import build
from railml2srsm.topology.railway import Railway

_MODES_THAT_JOIN_LESS: dict[JoinMode, tuple[str, ...]] = {
    "all": ("within", "none"),
    "within": ("none",),
    "none": (),
}


def convert_stored_graph(
    loaded: LoadedGraph, mode: JoinMode, base: str
) -> tuple[StoredGraph, Railway]:
    """Return the new graph and its railway. If nothing needs to change, the bytes stay the same.

    The triples of `loaded` are changed in place, so it cannot be converted a second time.
    """
    source, graph = loaded.stored, loaded.context.graph
    railway = build(loaded.description, mode, loaded.context.findings)
    has_new_joins = railway.parts != loaded.description.parts
    outdated_documents = _documents_joined_less(graph, mode)
    has_new_base = base != source.base
    own_document = loaded.context.names.document
    lacks_header = own_document is not None and not graph.has(own_document, TYPE, ONTOLOGY)
    is_outdated = bool(outdated_documents) or loaded.is_translated or lacks_header
    if not (has_new_joins or is_outdated or has_new_base):
        return source, railway
    named_graphs = NamedGraphs(source)
    if loaded.is_translated:
        drop_untranslated(graph)
    if has_new_joins:
        railway = revise(loaded, named_graphs, build(loaded.description, "none"), railway)
    for document in outdated_documents:
        graph.set_objects(document, "rx:joinOption", [string(mode)])
    if own_document and (has_new_joins or lacks_header):
        declare_anew(graph, own_document, loaded.vocabulary)
        for standard_property in STANDARD_KINDS:
            named_graphs.put_beside(standard_property, own_document)
    elif has_new_joins:
        declare_new_properties(graph, loaded.vocabulary)
    quads = named_graphs.quads(graph)
    if has_new_base:
        quads = BaseChange(graph, source.base, base).moved(quads)
    return stored_graph_from_quads(quads, source, base), railway


def _documents_joined_less(graph: TripleIndex, mode: JoinMode) -> list[str]:
    """Return the documents whose `rx:joinOption` must be updated. Nothing is ever unjoined."""
    return [
        document
        for document, stated_mode in graph.by_property(["rx:joinOption"])["rx:joinOption"]
        if text_of(stated_mode) in _MODES_THAT_JOIN_LESS[mode]
    ]
