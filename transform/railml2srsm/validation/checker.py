"""Checks a stored graph, and turns the results into findings.

1. The graph is read into a model. Reading completes it with what follows from the rest, and notes
   the faults that it meets.
2. `coverage.py` says whether the rules see the graph at all.
3. `network_rules.py` checks on the model what SHACL cannot express.
4. An engine runs the bundled shapes on the completed graph, shard by shard.
5. An engine runs the user's shapes, if there are any, on the whole graph as it is stated.
"""

from contextlib import closing
from functools import cache
from typing import Any

from railml2srsm.findings import Finding
from railml2srsm.io.sources import Progress
from railml2srsm.model import garbage_collection
from railml2srsm.options import EngineChoice, require_choice
from railml2srsm.srsm.oxigraph import ox
from railml2srsm.srsm.read.indexing import index_triples
from railml2srsm.srsm.read.reader import read_graph
from railml2srsm.srsm.read.stored_graph import (
    GraphSource,
    StoredGraph,
    graph_label,
    is_one_source,
    open_graph,
)
from railml2srsm.srsm.read.triples import TripleIndex
from railml2srsm.validation.coverage import coverage_findings
from railml2srsm.validation.engines import (
    choose_engine,
)
from railml2srsm.validation.network_rules import network_violations
from railml2srsm.validation.pyshacl_engine import PyshaclEngine, require_valid_shacl
from railml2srsm.validation.results import OriginLookup, ResultCollector, Verdict
from railml2srsm.validation.shapes import Shapes, load_bundled
from railml2srsm.validation.shards import check_in_shards
from railml2srsm.validation.user_shapes import (
    idle_shape_warnings,
    is_shacl_core,
    require_runnable,
    skipped_import_notes,
)


class Checker:
    """Checks graphs against the bundled shapes, and against a user's shapes on top."""

    def __init__(self, shapes: Any = None, engine: EngineChoice = "auto") -> None:
        """`shapes` are the user's: None, one graph or several. Broken ones are refused here."""
        require_choice("engine", engine, EngineChoice)
        self.engine = choose_engine(engine, for_bundled=True)
        """The engine for the bundled shapes."""
        self._user_engine = choose_engine(engine, for_bundled=False)
        sources: list[GraphSource] = [shapes] if is_one_source(shapes) else list(shapes or ())
        self.user_shapes = _load_user_shapes(sources) if sources else None
        if self.user_shapes and not is_shacl_core(self.user_shapes):
            self._user_engine = PyshaclEngine(advanced=True)

    def check(
        self,
        source: StoredGraph,
        origin_of: OriginLookup | None = None,
        progress: Progress | None = None,
    ) -> Verdict:
        """Check any graph: by our rules once it is completed, and by a user's as it is stated."""
        results = ResultCollector()
        engine_name = self.engine.name
        with garbage_collection.paused(), closing(self):
            self.engine.start()
            loaded = read_graph(source)
            findings = coverage_findings(loaded)
            results.add_rule_notes([*loaded.inference_notes, *loaded.context.rule_notes])
            violations = network_violations(loaded.description)
            results.add_rule_notes(violations, loaded.context.names.term)
            completed_graph, stated_graph = loaded.context.graph, loaded.stored
            del loaded  # The engine needs the memory that the model takes.
            check_in_shards(completed_graph, load_bundled(), self.engine, results, progress)
            if self.user_shapes:
                findings += self._run_user_shapes(self.user_shapes, stated_graph, results)
                if self._user_engine.name != engine_name:
                    engine_name += f", and {self._user_engine.name} for {self.user_shapes.label}"
            origin_of = origin_of or _blank_node_origins(completed_graph)
            return results.verdict(engine_name, origin_of, findings)

    def _run_user_shapes(
        self, shapes: Shapes, graph: StoredGraph, results: ResultCollector
    ) -> list[Finding]:
        """Add the results of a user's shapes, and return the findings on the shapes themselves."""
        engine = self._user_engine
        triples = "".join(f"{quad.triple} .\n" for quad in graph.quads())
        results.add(engine.validate(triples, shapes))
        with_focus_nodes: set[str] = set()
        if isinstance(engine, PyshaclEngine):
            with_focus_nodes = engine.shapes_with_focus_nodes
        idle = idle_shape_warnings(shapes, index_triples(graph), with_focus_nodes)
        return [*idle, *skipped_import_notes(shapes)]

    def close(self) -> None:
        """End the engines' processes. They start again if they are needed."""
        self.engine.close()
        self._user_engine.close()


def _load_user_shapes(sources: list[GraphSource]) -> Shapes:
    """Read some graphs as one set of shapes, and refuse those that cannot be run."""
    quads: list[ox.Quad] = []
    for i, source in enumerate(sources):
        graph = open_graph(source)
        index_triples(graph)  # This holds it to the limits.
        quads += graph.quads(f"u{i}x")  # The prefix keeps their blank nodes apart.
    shapes = Shapes(quads, ", ".join(map(graph_label, sources)))
    require_runnable(shapes)
    require_valid_shacl(shapes)
    return shapes


def _blank_node_origins(graph: TripleIndex) -> OriginLookup:
    """Return the lookup for a graph without its railML: it names what a blank node is nested in."""

    @cache
    def holders() -> dict[str, str]:
        """For each blank node, a subject that refers to it. Most checks never need this."""
        return {value: subject for subject, _, value in graph if value[0] == "_"}

    def origin_of(node: str) -> tuple[str | None, None]:
        if not node.startswith("_:"):
            return None, None
        seen = set()
        while node.startswith("_:") and node not in seen:
            seen.add(node)
            node = holders().get(node, "")
        if not node.startswith("<"):
            return None, None
        local_name = node[1:-1].rpartition("#")[2]
        return local_name, None

    return origin_of
