"""A script that runs the fast engine. It answers each request with one line of JSON.

The engine gets a process of its own because its threads do not survive a fork: after one check,
every forked worker would hang in the next. It also gives its memory back, can be interrupted, and
works while we write.

A request is a line of JSON. `{"shapes": ..., "size": n}` is followed by n bytes to check.
`{"follow": path, ...}` is followed by the size of that file each time it has grown, and an empty
line.
"""

import json
import re
import sys
from collections import deque
from concurrent.futures import Future, ThreadPoolExecutor
from functools import cache
from typing import IO, Any

_KEYS = (
    *("focus_node", "value", "path", "source_shape", "root_shape"),
    *("component", "component_iri", "severity_iri", "messages"),
)
_END = b" .\n"
_LINEAR = re.compile(rb"\n(\S+) a topo:LinearElement")
_POSITIONED = re.compile(rb"rlrs:linearElement (\S+) ; rlrs:icValue")
# Each begins with plain text, which makes it ten times as quick as one pattern for both.
_OWNED = [
    re.compile(start + rb" ((?:\S+,\s+)*\S+) [;.]\n")
    for start in (rb"loca:relatedLocation", rb"rgeo:has(?:Nominal)?Geometry")
]
_MOST_RESULTS = 3000
_THREADS = 2


@cache
def _compiled(text: str) -> Any:
    import shacl

    return shacl.Shapes.from_turtle(text)


def _rows(report: Any) -> list[dict[str, Any]]:
    return [{key: getattr(result, key) for key in _KEYS} for result in report.results]


def _follow(request: dict[str, Any], sizes: IO[bytes]) -> dict[str, Any]:
    """Check our own Turtle as it is written.

    Each chunk holds whole locations, so their rules need only the classes of the elements beside
    it. The blocks that any other rule aims at are gathered in one file.
    """
    local = _compiled(request["local"])
    markers = [marker.encode() for marker in request["markers"]]
    linear: set[bytes] = set()
    owned: set[int] = set()
    rows: list[dict[str, Any]] = []
    waiting: list[tuple[bytes, set[bytes]]] = []
    is_whole, prefixes = True, b""
    pool, running = ThreadPoolExecutor(_THREADS), deque[Future[Any]]()

    def check(chunk: bytes, elements: set[bytes]) -> None:
        classes = b"".join(name + b" a topo:LinearElement .\n" for name in elements & linear)
        if len(rows) < _MOST_RESULTS:
            text = (prefixes + classes + chunk).decode()
            running.append(
                pool.submit(local.validate_text, text, "trig", max_results=_MOST_RESULTS)
            )
        while len(running) > _THREADS:
            rows.extend(_rows(running.popleft().result()))

    with open(request["follow"], "rb") as file, open(request["core"], "wb") as core:  # noqa: PTH123
        while size := sizes.readline().strip():
            chunk = file.read(int(size) - file.tell())
            if not prefixes:
                prefixes, _, chunk = chunk.partition(b"\n\n")
                core.write(prefixes + b"\n")
            blocks = _blocks(chunk, markers)
            core.write(blocks)
            linear.update(_LINEAR.findall(b"\n" + blocks))
            own = {
                hash(name)
                for pattern in _OWNED
                for found in pattern.findall(chunk)
                for name in found.replace(b",", b"").split()
            }
            is_whole &= owned.isdisjoint(own)
            owned |= own
            if (elements := set(_POSITIONED.findall(chunk))) <= linear:
                check(chunk, elements)
            else:
                waiting.append((chunk, elements))
    for chunk, elements in waiting:
        check(chunk, elements)
    rows += (row for future in running for row in _rows(future.result()))
    pool.shutdown()
    del owned, waiting
    sizes.readline()  # The writer frees its memory first.
    rest = _rows(
        _compiled(request["shapes"]).validate_file(request["core"], max_results=_MOST_RESULTS)
    )
    return {
        "local": rows if is_whole and len(rows) < _MOST_RESULTS else None,
        "core": rest if len(rest) < _MOST_RESULTS else None,
    }


def _blocks(chunk: bytes, markers: list[bytes]) -> bytes:
    """Return the blocks in which one of the markers stands."""
    found = {}
    for marker in markers:
        end = 0
        while (at := chunk.find(marker, end)) >= 0:
            end = chunk.index(_END, at) + len(_END)
            before = chunk.rfind(_END, 0, at)
            found[end] = chunk[before + len(_END) if before >= 0 else 0 : end]
    return b"".join(found.values())


def main(site: str) -> None:
    """Serve requests with the engine installed in the folder `site`."""
    sys.path.append(site)
    while line := sys.stdin.buffer.readline():
        request = json.loads(line)
        try:
            if "follow" in request:
                answer = _follow(request, sys.stdin.buffer)
            else:
                data = sys.stdin.buffer.read(request["size"]).decode()
                answer = {"rows": _rows(_compiled(request["shapes"]).validate_text(data, "turtle"))}
        except ValueError as error:
            answer = {"error": str(error)}
        print(json.dumps(answer), flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
