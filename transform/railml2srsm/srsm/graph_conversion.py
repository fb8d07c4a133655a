"""What `convert` makes of a stored graph: joined, in today's terms, and under a base."""

from railml2srsm.options import JoinMode
from railml2srsm.srsm.base_change import base_changer
from railml2srsm.srsm.read.datasets import NamedGraphs, as_stored
from railml2srsm.srsm.read.reader import LoadedGraph
from railml2srsm.srsm.read.stored_graph import StoredGraph
from railml2srsm.srsm.read.triples import literal_of
from railml2srsm.srsm.read.vocabulary_2024 import drop_untranslated
from railml2srsm.srsm.revision import revise
from railml2srsm.srsm.turtle import string
from railml2srsm.topology.build import build
from railml2srsm.topology.railway import Railway

_JOINED_LESS: dict[JoinMode, tuple[str, ...]] = {
    "all": ("within", "none"),
    "within": ("none",),
    "none": (),
}


def convert_stored_graph(
    reading: LoadedGraph, mode: JoinMode, base: str
) -> tuple[StoredGraph, Railway]:
    """Return the new graph and its railway. Where nothing needs to change, the bytes stay.

    The graph of the reading is used up.
    """
    source, graph = reading.stored, reading.context.graph
    railway = build(reading.description, mode, reading.context.findings)
    is_joined = railway.parts != reading.description.parts
    outdated = [
        document
        for document, stated in graph.by_property(["rx:joinOption"])["rx:joinOption"]
        if literal_of(stated)[0] in _JOINED_LESS[mode]
    ]
    if not (is_joined or outdated or reading.is_older or base != source.base):
        return source, railway
    graphs = NamedGraphs(source)
    if reading.is_older:
        drop_untranslated(graph)
    if is_joined:
        railway = revise(reading, graphs, build(reading.description, "none"), railway)
    for document in outdated:
        graph.set_objects(document, "rx:joinOption", [string(mode)])
    quads = graphs.quads(graph)
    if base != source.base:
        moved = base_changer(source.base, base)
        quads = ((moved(s), moved(p), moved(o), moved(g)) for s, p, o, g in quads)
    return as_stored(quads, source, base), railway
