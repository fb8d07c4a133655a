"""Checks a conversion while it is being written, on the second core and in little memory.

The general check reads a whole graph back into memory. Our own Turtle does not need that, because
it is written in chunks that never split a location. The bundled rules fall into two groups:

- The local rules look no further than one location or geometry, so they can run on each chunk.
- The topology rules follow ports and elements across the network, so they need all of those.

The fast engine runs in another process (`fast_engine.py`), and the two work side by side:

1. We write the file. Whenever it has grown by a chunk, we tell the engine its new size.
2. The engine reads the chunk and runs the local rules on it. It copies what the topology rules
   target to a second, smaller file.
3. We run `network_rules.py` on the model. The caller can then let go of the model.
4. When the verdict is asked for, the engine runs the topology rules on the second file, and answers
   for both groups.

The engine may give up on a group, as when there are too many results. The topology rules are then
run in shards. For the local rules, the whole file gets the general check. So does any file if the
engine is pySHACL, or if the user has given shapes.
"""

from pathlib import Path
from typing import IO

from railml2srsm.model import garbage_collection
from railml2srsm.srsm.namespaces import shorten
from railml2srsm.srsm.read.indexing import index_triples
from railml2srsm.srsm.read.stored_graph import StoredGraph
from railml2srsm.srsm.read.triples import TripleIndex
from railml2srsm.srsm.write.document import RailwayDocument
from railml2srsm.srsm.write.origins import OriginFinder
from railml2srsm.validation.checker import Checker
from railml2srsm.validation.engines import FastEngine, results_from_rows
from railml2srsm.validation.network_rules import network_violations
from railml2srsm.validation.results import ResultCollector, Verdict
from railml2srsm.validation.shapes import load_bundled
from railml2srsm.validation.shards import check_in_shards

# The files in `shapes/` that hold each group of rules.
_LOCAL_RULES = ("locations", "geometry")
_TOPOLOGY_RULES = ("elements", "navigability", "devices", "rx-levels", "rx-micro")

_CHUNK_BYTES = 512 * 1024
"""The engine is told when the file has grown by more than this. It holds a few chunks at a time."""


class StreamingCheck:
    """Writes a document as Turtle with `write`, and then judges what was written with `verdict`."""

    def __init__(self, checker: Checker, path: Path, scratch_folder: Path) -> None:
        """`path` is the file to write."""
        self._checker = checker
        self._path = path
        self._topology_path = scratch_folder / "topology.trig"
        self._results = ResultCollector()
        self._engine: FastEngine | None = None
        """The engine that checks while we write. Without one, the file is checked afterwards."""
        if isinstance(checker.engine, FastEngine) and not checker.user_shapes:
            self._engine = checker.engine

    def write(self, document: RailwayDocument) -> int:
        """Write the file, and return the number of its triples. The document is not kept."""
        self._origins = OriginFinder(document.railway, document.base)
        with garbage_collection.paused(), self._path.open("wb") as file:
            if self._engine is None:
                return document.write(file, "turtle")
            self._write_for_engine(document, file, self._engine)

        def term_of(name: str) -> str:
            is_whole_iri = ":" in name
            return f"<{name}>" if is_whole_iri else f"<{document.base}{name}>"

        self._results.add_rule_notes(network_violations(document.railway), term_of)
        return document.triple_count

    def _write_for_engine(
        self, document: RailwayDocument, file: IO[bytes], engine: FastEngine
    ) -> None:
        """Write the file, and tell the engine as it grows. `fast_engine.py` has the protocol."""
        engine.send_request(
            growing_file=str(self._path),
            topology_file=str(self._topology_path),
            local_shapes=load_bundled(*_LOCAL_RULES).text,
            topology_shapes=load_bundled(*_TOPOLOGY_RULES).text,
            topology_markers=_topology_markers(),
        )
        reported_size = 0
        for text in document.chunks():
            file.write(text.encode())
            if file.tell() - reported_size > _CHUNK_BYTES:
                file.flush()
                reported_size = file.tell()
                engine.send_bytes(b"%d\n" % reported_size)
        file.flush()
        engine.send_bytes(b"%d\n\n" % file.tell())  # The empty line says that the file is complete.

    def verdict(self) -> Verdict:
        """Return the verdict. What the engine could not finish is checked the general way."""
        engine = self._engine
        if engine is None:
            return self._general_check()
        engine.send_bytes(b"\n")  # It has waited for this before running the topology rules.
        answer = engine.read_answer(load_bundled())
        if answer["local_rows"] is None:
            return self._general_check()
        self._results.add(results_from_rows(answer["local_rows"], load_bundled(*_LOCAL_RULES)))
        topology_shapes = load_bundled(*_TOPOLOGY_RULES)
        if answer["topology_rows"] is None:
            check_in_shards(self._read_topology_file(), topology_shapes, engine, self._results)
        else:
            self._results.add(results_from_rows(answer["topology_rows"], topology_shapes))
        return self._results.verdict(engine.name, self._origins)

    def _read_topology_file(self) -> TripleIndex:
        return index_triples(StoredGraph(str(self._path), self._topology_path.read_bytes(), "trig"))

    def _general_check(self) -> Verdict:
        written = StoredGraph(str(self._path), self._path.read_bytes(), "turtle")
        return self._checker.check(written, self._origins)


def _topology_markers() -> list[str]:
    """Return the texts by which the engine spots, in our Turtle, what the topology rules target.

    The targets in `topo:` and `trfn:` are many, so the prefix stands for them all.
    """
    markers = set()
    for target in load_bundled(*_TOPOLOGY_RULES).targets():
        name = shorten(target)
        prefix = name.partition(":")[0]
        markers.add(f" {prefix}:" if prefix in ("topo", "trfn") else f" {name}")
    return sorted(markers)
