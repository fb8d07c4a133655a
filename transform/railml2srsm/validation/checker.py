"""Checks a stored graph, and turns the results into findings.

1. The graph is read into a model. Reading completes it with what follows from the rest, and notes
   the faults that it meets.
2. `coverage.py` says whether the rules see the graph at all.
3. `network_rules.py` checks on the model what SHACL cannot express.
4. An engine runs the bundled shapes on the completed graph, shard by shard.
5. Each fault from step 1 is a violation, unless its resource has one by now.
6. `user_check.py` runs the user's shapes, if there are any, on the whole graph as it is stated.

A large graph gets a *head start*: the fast engine runs the bundled shapes on the whole of it while
step 1 goes on. That takes the place of step 4 if there was nothing to complete, as in every graph
of ours, and if the results are not too many.
"""

from __future__ import annotations

from contextlib import ExitStack, closing, suppress
from functools import cache
from typing import TYPE_CHECKING, Any

from railml2srsm.errors import InputError
from railml2srsm.findings import Finding
from railml2srsm.io.sources import Progress
from railml2srsm.model import garbage_collection
from railml2srsm.options import EngineChoice, require_choice
from railml2srsm.srsm.read import parsing
from railml2srsm.srsm.read.reader import LoadedGraph, StatedGraph, read_model, read_stated
from railml2srsm.srsm.read.stored_graph import GraphSource, StoredGraph, is_one_source
from railml2srsm.srsm.read.triples import TripleIndex, term
from railml2srsm.validation import fast_engine
from railml2srsm.validation.coverage import coverage_findings, why_not_srsm
from railml2srsm.validation.engines import FastEngine, GraphFile, choose_engine
from railml2srsm.validation.network_rules import network_violations
from railml2srsm.validation.results import OriginLookup, ResultCollector, ValidationResult, Verdict
from railml2srsm.validation.shapes import load_bundled
from railml2srsm.validation.shards import check_in_shards

if TYPE_CHECKING:  # Most checks have no shapes of a user's, and do not load these modules.
    from railml2srsm.validation.user_check import UserCheck
    from railml2srsm.validation.user_shapes import UserShapes


class Checker:
    """Checks graphs against the bundled shapes, and against a user's shapes on top."""

    def __init__(self, shapes: Any = None, engine: EngineChoice = "auto") -> None:
        """`shapes` are the user's: None, one graph or several. Broken ones are refused here."""
        require_choice("engine", engine, EngineChoice)
        self.engine = choose_engine(engine)
        """The engine for the bundled shapes."""
        self._user_engine = FastEngine() if isinstance(self.engine, FastEngine) else None
        """A second process of the fast engine, for the user's shapes."""
        sources: list[GraphSource] = [shapes] if is_one_source(shapes) else list(shapes or ())
        self.user_shapes: UserShapes | None = None
        if sources:
            from railml2srsm.validation.user_shapes import load_user_shapes

            with closing(self):
                self.user_shapes = load_user_shapes(sources, self.engine)

    def check(
        self,
        source: StoredGraph,
        origin_of: OriginLookup | None = None,
        progress: Progress | None = None,
    ) -> Verdict:
        """Check any graph: by our rules once it is completed, and by a user's as it is stated."""
        results = ResultCollector()
        # The engines end first, since Windows removes no file that one of them has open.
        with garbage_collection.paused(), ExitStack() as files, closing(self):
            file = GraphFile(source, files)
            head_start = self._give_head_start(file)
            stated = read_stated(source)
            user_check = self._begin_user_check(
                stated, GraphFile(stated.stored, files) if stated.is_translated else file
            )
            loaded = read_model(stated)
            findings = _check_model(loaded, results)
            early_results = _results_of_head_start(head_start, loaded) if head_start else None
            completed_graph = loaded.context.graph
            faults = [] if why_not_srsm(loaded) else loaded.context.other_faults
            del loaded  # The engine needs the memory that the model takes.
            if early_results is None:
                check_in_shards(completed_graph, load_bundled(), self.engine, results, progress)
            else:
                results.add(early_results)
            results.add_unless_at_fault(faults)
            if user_check:
                findings += user_check.finish(results)
            origin_of = origin_of or _blank_node_origins(completed_graph)
            return results.verdict(self._engine_names(user_check), origin_of, findings)

    def _give_head_start(self, file: GraphFile) -> FastEngine | None:
        """Return the engine if it has begun. XML and JSON are never handed to it unread."""
        self.engine.start()
        is_plain_text = file.graph.format in ("turtle", "trig", "nquads")
        if isinstance(self.engine, FastEngine) and is_plain_text and parsing.is_large(file.graph):
            self.engine.begin(file, load_bundled(), fast_engine.MOST_RESULTS)
            return self.engine
        return None

    def _begin_user_check(self, stated: StatedGraph, file: GraphFile) -> UserCheck | None:
        if not self.user_shapes:
            return None
        from railml2srsm.validation.user_check import UserCheck

        user_check = UserCheck(self.user_shapes, stated, file, self._user_engine)
        user_check.begin()
        return user_check

    def _engine_names(self, user_check: UserCheck | None) -> str:
        names = user_check.engine_names if user_check else []
        others = [name for name in names if name != self.engine.name]
        if not others or not self.user_shapes:
            return self.engine.name
        share = "some of " if len(names) > 1 else ""
        return f"{self.engine.name}, and {others[0]} for {share}{self.user_shapes.shapes.label}"

    def close(self) -> None:
        """End the engines' processes. They start again if they are needed."""
        self.engine.close()
        if self._user_engine:
            self._user_engine.close()


def _check_model(graph: LoadedGraph, results: ResultCollector) -> list[Finding]:
    """Add what is found without shapes, and return the findings on the graph as a whole."""
    results.add_rule_notes([*graph.inference_notes, *graph.context.rule_notes])
    results.add_rule_notes(network_violations(graph.description), graph.context.names.term)
    return coverage_findings(graph)


def _results_of_head_start(engine: FastEngine, graph: LoadedGraph) -> list[ValidationResult] | None:
    """Return the results on the stated graph, or None unless the shards would give the same."""
    has_own_classes = term("rdfs:subClassOf") in graph.vocabulary  # Shards leave those out.
    with closing(engine), suppress(InputError):  # The engine may have been told the wrong format.
        if not (graph.is_translated or graph.is_completed or has_own_classes):
            results = engine.finish()
            return results if len(results) < fast_engine.MOST_RESULTS else None
    return None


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
