"""A script that runs the fast SHACL engine in a process of its own. `engines.py` starts it.

The engine gets its own process because its threads do not survive a fork: after one check, every
forked worker would hang in the next. It also gives its memory back, can be interrupted, and works
while we write. The script runs in isolated mode, so it must import nothing of railml2srsm.

A request is a line of JSON on standard input, and its answer is a line of JSON on standard output.
A row in an answer is one validation result. If the engine refuses, the answer is `{"error": ...}`,
and if a file cannot be written, `{"os_error": ...}`.

1. To check a text, `{"shapes": ..., "size": n}` is followed by n bytes of Turtle. The answer is
   `{"rows": ...}`.
2. To check a whole file, the request is `{"shapes": ..., "file": ..., "most_results": ...}`. The
   answer is the same, and then the process ends.
3. To check a file while it is written, as `streaming.py` explains, `{"growing_file": ..., ...}` is
   followed by a line with the size of that file each time it has grown. An empty line says that it
   is complete, and a second one that the topology rules may run. The answer is
   `{"local_rows": ..., "topology_rows": ...}`, with null for a group that was not finished.

The third kind relies on how our writer lays out Turtle. The prefixes come first, up to an empty
line. Then come blocks, each about one subject.
"""

import json
import os
import re
import sys
from collections import deque
from concurrent.futures import Future, ThreadPoolExecutor
from functools import cache
from typing import IO, Any

_ResultRows = list[dict[str, Any]]

_ROW_KEYS = (
    "focus_node",
    "value",
    "path",
    "source_shape",
    "component_iri",
    "severity_iri",
    "messages",
)
MOST_RESULTS = 3000
"""Results take much memory. With so many, a group is left to the caller to check in shards."""
_NICENESS = 5
"""A whole file is checked while the caller reads it, which takes longer and so goes first."""
_THREADS = 2
"""How many chunks are checked at once. Reading waits for them, which bounds the memory."""

_BLOCK_END = b" .\n"
_LINEAR_ELEMENT = re.compile(rb"\n(\S+) a topo:LinearElement")
_ELEMENT_OF_POSITION = re.compile(rb"rlrs:linearElement (\S+) ; rlrs:icValue")
# These find the lists of locations and of geometries that something has. Each begins with plain
# text, which makes it ten times as quick as one pattern for both.
_OWNED_LISTS = [
    re.compile(predicate + rb" ((?:\S+,\s+)*\S+) [;.]\n")
    for predicate in (rb"loca:relatedLocation", rb"rgeo:has(?:Nominal)?Geometry")
]


def main(site_folder: str) -> None:
    """Serve requests with the engine that is installed in a folder, until the input ends."""
    sys.path.append(site_folder)
    requests = sys.stdin.buffer
    while line := requests.readline():
        request = json.loads(line)
        try:
            if "growing_file" in request:
                answer = _check_growing_file(request, requests)
            elif "file" in request:
                answer = _check_file(request)
            else:
                answer = _check_text(request, requests)
        except ValueError as error:
            answer = {"error": str(error)}
        except OSError as error:
            answer = {"os_error": [error.errno, error.strerror or str(error)]}
        print(json.dumps(answer), flush=True)
        if "file" in request or "os_error" in answer:
            return


def _check_file(request: dict[str, Any]) -> dict[str, object]:
    if sys.platform != "win32":
        os.nice(_NICENESS)
    shapes = _compile_shapes(request["shapes"])
    report = shapes.validate_file(request["file"], max_results=request["most_results"])
    return {"rows": _rows_of(report)}


def _check_text(request: dict[str, Any], payload: IO[bytes]) -> dict[str, object]:
    turtle = payload.read(request["size"]).decode()
    report = _compile_shapes(request["shapes"]).validate_text(turtle, "turtle")
    return {"rows": _rows_of(report)}


def _check_growing_file(request: dict[str, Any], messages: IO[bytes]) -> dict[str, object]:
    """Run the local rules as the file grows, and then the topology rules."""
    local_rows = _read_growing_file(request, messages)
    messages.readline()  # Wait until the writer has freed its memory.
    shapes = _compile_shapes(request["topology_shapes"])
    rows = _rows_of(shapes.validate_file(request["topology_file"], max_results=MOST_RESULTS))
    return {"local_rows": local_rows, "topology_rows": rows if len(rows) < MOST_RESULTS else None}


def _read_growing_file(request: dict[str, Any], sizes: IO[bytes]) -> _ResultRows | None:
    """Check each chunk, and copy its topology to a file. Return the results of the local rules."""
    local_check = _LocalCheck(request["local_shapes"])
    markers = [marker.encode() for marker in request["topology_markers"]]
    with (
        open(request["growing_file"], "rb") as growing_file,  # noqa: PTH123
        open(request["topology_file"], "wb") as topology_file,  # noqa: PTH123
    ):
        while size := sizes.readline().strip():
            chunk = growing_file.read(int(size) - growing_file.tell())
            if not local_check.prefixes:
                local_check.prefixes, _, chunk = chunk.partition(b"\n\n")
                topology_file.write(local_check.prefixes + b"\n")
            topology = _blocks_with_markers(chunk, markers)
            topology_file.write(topology)
            local_check.linear_elements.update(_LINEAR_ELEMENT.findall(b"\n" + topology))
            local_check.add_chunk(chunk)
    return local_check.finish()


class _LocalCheck:
    """Runs the local rules on one chunk after another.

    A chunk holds whole locations, so the rules need just two things from other chunks:

    - Whether the element that a position lies on is linear. That is added to the chunk's text. If
      the element has not come yet, the chunk is put off until the end.
    - Whether a location or geometry has a second owner. If it has, this check cannot be trusted.
    """

    def __init__(self, shapes_text: str) -> None:
        self.prefixes = b""
        """The head of the file, without which no chunk can be parsed."""
        self.linear_elements: set[bytes] = set()
        """Those that the file has had so far."""
        self._shapes = _compile_shapes(shapes_text)
        self._rows: _ResultRows = []
        self._put_off: list[tuple[bytes, set[bytes]]] = []
        """Chunks, each with the elements that its positions lie on."""
        self._owned_hashes: set[int] = set()
        """Of the locations and geometries that have an owner. Hashes take less room than names."""
        self._has_owners_in_two_chunks = False
        self._pool = ThreadPoolExecutor(_THREADS)
        self._running: deque[Future[Any]] = deque()

    def add_chunk(self, chunk: bytes) -> None:
        """Start to check a chunk, or put it off."""
        owned_hashes = _hashes_of_owned(chunk)
        if not self._owned_hashes.isdisjoint(owned_hashes):
            self._has_owners_in_two_chunks = True
        self._owned_hashes |= owned_hashes
        elements = set(_ELEMENT_OF_POSITION.findall(chunk))
        if elements <= self.linear_elements:
            self._start_check(chunk, elements)
        else:
            self._put_off.append((chunk, elements))

    def finish(self) -> _ResultRows | None:
        """Return the results of all chunks, or None if they may not be complete."""
        for chunk, elements in self._put_off:
            self._start_check(chunk, elements)
        for future in self._running:
            self._rows += _rows_of(future.result())
        self._pool.shutdown()
        if self._has_owners_in_two_chunks or len(self._rows) >= MOST_RESULTS:
            return None
        return self._rows

    def _start_check(self, chunk: bytes, elements: set[bytes]) -> None:
        if len(self._rows) < MOST_RESULTS:
            linear = elements & self.linear_elements
            classes = b"".join(name + b" a topo:LinearElement .\n" for name in linear)
            text = (self.prefixes + classes + chunk).decode()
            validate = self._shapes.validate_text
            future = self._pool.submit(validate, text, "trig", max_results=MOST_RESULTS)
            self._running.append(future)
        while len(self._running) > _THREADS:
            self._rows += _rows_of(self._running.popleft().result())


def _hashes_of_owned(chunk: bytes) -> set[int]:
    """Return the hashes of the names of the locations and geometries whose owner is in a chunk."""
    hashes: set[int] = set()
    for pattern in _OWNED_LISTS:
        for names in pattern.findall(chunk):
            hashes.update(map(hash, names.replace(b",", b"").split()))
    return hashes


def _blocks_with_markers(chunk: bytes, markers: list[bytes]) -> bytes:
    """Return the blocks in which one of the markers stands, each once.

    Searching for the markers is quicker than splitting a chunk into all its blocks.
    """
    blocks_by_end = {}
    for marker in markers:
        position = chunk.find(marker)
        while position >= 0:
            previous_end = chunk.rfind(_BLOCK_END, 0, position)
            start = previous_end + len(_BLOCK_END) if previous_end >= 0 else 0
            end = chunk.index(_BLOCK_END, position) + len(_BLOCK_END)
            blocks_by_end[end] = chunk[start:end]
            position = chunk.find(marker, end)
    return b"".join(blocks_by_end.values())


@cache
def _compile_shapes(text: str) -> Any:
    import shacl  # It can be found only once `main` has added its folder to the path.

    return shacl.Shapes.from_turtle(text)


def _rows_of(report: Any) -> _ResultRows:
    return [{key: getattr(result, key) for key in _ROW_KEYS} for result in report.results]


if __name__ == "__main__":
    main(*sys.argv[1:])
