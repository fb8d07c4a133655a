"""Checks a conversion while it is being written, on the second core and in little memory."""

from pathlib import Path

from railml2srsm.model import garbage_collection
from railml2srsm.srsm.namespaces import shorten
from railml2srsm.srsm.read.stored_graph import StoredGraph
from railml2srsm.srsm.read.triples import index_triples
from railml2srsm.srsm.write.document import RailwayDocument
from railml2srsm.srsm.write.origins import Origins
from railml2srsm.validation.checker import Checker, ResultCollector, Verdict
from railml2srsm.validation.engines import FastEngine, results_of
from railml2srsm.validation.network_rules import network_violations
from railml2srsm.validation.shapes import bundled

# The files whose rules look no further than one location, and the others.
_LOCAL = ("locations", "geometry")
_CORE = ("elements", "navigability", "devices", "rx-levels", "rx-micro")
_CHUNK_BYTES = 1 << 19


class StreamingCheck:
    """Writes a document as Turtle, and then gives the verdict on what was written."""

    def __init__(self, checker: Checker, path: Path, folder: Path) -> None:
        """`path` is the file to write, and `folder` one for scratch."""
        self._checker, self._path, self._core = checker, path, folder / "core.trig"
        self._fast = (
            checker.engine
            if isinstance(checker.engine, FastEngine) and not checker.user_shapes
            else None
        )
        self._results = ResultCollector()

    def write(self, document: RailwayDocument) -> int:
        """Write the file, and return the number of its triples. The document is not kept."""
        railway, fast = document.railway, self._fast
        self._origins = Origins(railway, document.base)
        with garbage_collection.paused(), self._path.open("wb") as file:
            if not fast:
                return document.write(file, "turtle")
            names = (shorten(target) for target in bundled(*_CORE).targets())
            markers = {" " + (n[:5] if n.startswith(("topo:", "trfn:")) else n) for n in names}
            fast.ask(
                follow=str(self._path),
                core=str(self._core),
                local=bundled(*_LOCAL).text,
                shapes=bundled(*_CORE).text,
                markers=sorted(markers),
            )
            told = 0
            for chunk in document.chunks():
                file.write(chunk.encode())
                if file.tell() - told > _CHUNK_BYTES:
                    file.flush()
                    fast.send(b"%d\n" % (told := file.tell()))
            file.flush()
            fast.send(b"%d\n\n" % file.tell())
        self._results.add_remarks(
            network_violations(railway),
            lambda name: f"<{name if ':' in name else document.base + name}>",
        )
        return document.triples

    def verdict(self) -> Verdict:
        """Return the verdict. What the engine could not finish is checked the general way."""
        fast, results = self._fast, self._results
        if fast:
            fast.send(b"\n")
            answer = fast.answer(bundled())
            if answer["local"] is not None:
                results.add(results_of(answer["local"], bundled(*_LOCAL)))
                if answer["core"] is None:
                    core = index_triples(
                        StoredGraph(str(self._path), self._core.read_bytes(), "trig")
                    )
                    results.add_shards(core, bundled(*_CORE), fast)
                results.add(results_of(answer["core"] or [], bundled(*_CORE)))
                return results.verdict(fast.name, self._origins)
        written = StoredGraph(str(self._path), self._path.read_bytes(), "turtle")
        return self._checker.check(written, self._origins)
