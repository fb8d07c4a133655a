"""Runs a user's shapes on one graph, as it is stated.

The fast engine takes the roots that it can run, and works while the caller reads the model. pySHACL
takes the others, and whatever the fast engine refuses after all. `shares.py` says which is which.

A result takes the fast engine about 10 KB, so a run stops at a certain number of them. The roots
with the most results are then *noisy*. Each of those runs alone, on a batch of its focus nodes at a
time, and the others run again. So every shape runs on every node, and every result is counted.
"""

from collections import Counter
from collections.abc import Iterator

from railml2srsm.errors import InputError
from railml2srsm.findings import Finding
from railml2srsm.srsm.read.indexing import index_triples
from railml2srsm.srsm.read.reader import StatedGraph, read_stated
from railml2srsm.srsm.read.triples import is_blank
from railml2srsm.topology.traversal import reachable
from railml2srsm.validation.engines import FastEngine, GraphFile
from railml2srsm.validation.idle_shapes import (
    idle_shape_findings,
    is_probe,
    probe_triples,
    probes_for,
)
from railml2srsm.validation.pyshacl_engine import PyshaclEngine
from railml2srsm.validation.results import ResultCollector, ValidationResult
from railml2srsm.validation.seen_triples import quads_seen_by
from railml2srsm.validation.shape_targets import (
    focus_nodes,
    has_constraints,
    roots_of,
    shapes_needed_by,
    targets_of,
    triples_of_other_shapes,
)
from railml2srsm.validation.shapes import Shapes, sh
from railml2srsm.validation.shares import Shares, share_out
from railml2srsm.validation.user_shapes import UserShapes

_LEAST_RESULTS_PER_RUN = 10_000
_TRIPLES_PER_RESULT = 40
"""A larger graph is allowed more results in a run, since each run must read it again."""
_NOISY_SHARE = 0.1
"""A shape is noisy if it has at least this share of the results that the noisiest has."""


class UserCheck:
    """One check. Call `begin`, and later `finish`."""

    def __init__(
        self, user: UserShapes, graph: StatedGraph, file: GraphFile, fast: FastEngine | None
    ) -> None:
        """`file` holds the graph for the engine `fast`. Without that engine, pySHACL runs all."""
        self._graph = graph.stored
        self._file = file
        self._fast = fast
        self._pyshacl = PyshaclEngine(advanced=True)
        self._most_results = max(_LEAST_RESULTS_PER_RUN, graph.index.count() // _TRIPLES_PER_RESULT)
        self._shares = share_out(user, graph) if fast else Shares(user, set(), [])
        self._user = self._shares.user
        self._probes = probes_for(self._user.shapes, graph)
        self._pyshacl_roots = set(roots_of(self._user.shapes)) - self._shares.fast_roots
        self._fast_roots = {
            root
            for root in self._shares.fast_roots
            if root in self._probes or has_constraints(self._user.shapes, root)
        }
        self.engine_names = [fast.name] if fast and self._shares.fast_roots else []
        """Of the engines that have run any of the shapes."""

    def begin(self) -> None:
        """Set the fast engine to work."""
        if self._fast and self._fast_roots:
            self._fast.begin(self._file, self._only(self._fast_roots), self._most_results)

    def finish(self, collector: ResultCollector) -> list[Finding]:
        """Add all results to a collector, and return the findings on the shapes themselves."""
        shapes_with_results: set[str] = set()
        for results in self._results_by_run():
            shapes_with_results.update(result.shape for result in results)
            collector.add(result for result in results if not is_probe(result.shape))
        idle = {root for root, probe in self._probes.items() if probe not in shapes_with_results}
        return [*self._user.findings, *idle_shape_findings(self._user.shapes, idle)]

    def _results_by_run(self) -> Iterator[list[ValidationResult]]:
        yield self._shares.results
        while self._fast and self._fast_roots:
            results = self._wait_for(self._fast)
            if results is None:
                self._pyshacl_roots |= self._fast_roots
                break
            if len(results) < self._most_results:
                yield results
                break
            noisy = self._noisy_roots(results)
            for root in sorted(noisy):
                for batch in self._batches_of(root):
                    self._fast.begin(self._file, batch, None)
                    results = self._wait_for(self._fast)
                    yield self._on_pyshacl(batch) if results is None else results
            self._fast_roots -= noisy
            self.begin()
        if self._pyshacl_roots:
            yield self._on_pyshacl(self._only(self._pyshacl_roots))

    def _wait_for(self, fast: FastEngine) -> list[ValidationResult] | None:
        """Return the results of the run that has begun, or None if the engine refuses it."""
        try:
            return fast.finish()
        except InputError:
            return None

    def _on_pyshacl(self, shapes: Shapes) -> list[ValidationResult]:
        """Where it is the only engine, it is the reference, and sees the whole graph."""
        if self._pyshacl.name not in self.engine_names:
            self.engine_names.append(self._pyshacl.name)
        if not self._fast:
            return self._pyshacl.validate_quads(self._graph.quads(), shapes)
        quads = quads_seen_by(shapes, self._user, index_triples(self._graph))
        return self._pyshacl.validate_quads(quads, shapes)

    def _only(self, roots: set[str]) -> Shapes:
        """Return the shapes with only some of their roots, and with the probes of those."""
        shapes = self._user.shapes
        probes = [
            triple
            for root, probe in self._probes.items()
            if root in roots
            for triple in probe_triples(shapes, root, probe, self._user.queries)
        ]
        others = triples_of_other_shapes(shapes, roots, shapes_needed_by(shapes, roots))
        return shapes.changed(others, probes)

    def _noisy_roots(self, results: list[ValidationResult]) -> set[str]:
        """Return the roots that most results come from. There is always at least one."""
        counts = Counter(result.shape for result in results)
        least = _NOISY_SHARE * max(counts.values())
        noisy = [shape for shape, count in counts.items() if count >= least]
        holders = reachable(noisy, lambda shape: self._user.shapes.subjects(sh("property"), shape))
        return self._fast_roots.intersection(holders) or set(self._fast_roots)

    def _batches_of(self, root: str) -> Iterator[Shapes]:
        """Yield the shapes of a root, aimed at one batch of its focus nodes after another.

        A root runs in one piece if its nodes are blank, or if only a query finds them.
        """
        targets = targets_of(self._user.shapes, root)
        nodes = [] if targets.computed else focus_nodes(targets, read_stated(self._graph))
        whole = self._only({root})
        if not nodes or any(map(is_blank, nodes)):
            yield whole
            return
        its_targets = triples_of_other_shapes(whole, (), shapes_needed_by(whole, [root]))
        for start in range(0, len(nodes), self._most_results):
            batch = nodes[start : start + self._most_results]
            yield whole.changed(its_targets, [(root, sh("targetNode"), node) for node in batch])
