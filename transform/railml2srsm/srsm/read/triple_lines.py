"""A stored graph as one line for each triple. A large one is parsed on the second core."""

import os
import subprocess
import sys
import threading
from collections.abc import Generator, Iterator
from contextlib import suppress
from pathlib import Path

from railml2srsm.srsm.formats import syntax_of
from railml2srsm.srsm.oxigraph import ox
from railml2srsm.srsm.read.stored_graph import StoredGraph

LARGE_BYTES = 1 << 22
_BLOCK = 1 << 16
_SCRIPT = """
import sys
sys.path.append(sys.argv[1])
import pyoxigraph as ox
format = ox.RdfFormat.from_extension(sys.argv[2])
quads = ox.parse(sys.stdin.buffer, format, base_iri=sys.argv[3])
triples = (quad.triple for quad in quads) if format.supports_datasets else quads
ox.serialize(triples, sys.stdout.buffer, ox.RdfFormat.N_QUADS)
"""


class NotParsedError(Exception):
    """The other process has failed. Parsing the graph in ours tells why."""


def is_worth_a_process(graph: StoredGraph) -> bool:
    """Return whether to parse a graph beside the work on its lines."""
    return len(graph.data) > LARGE_BYTES and (os.cpu_count() or 1) > 1


def lines_of(graph: StoredGraph) -> Iterator[str]:
    """Yield subject, predicate and object with a space between them."""
    quads = graph.raw()
    is_dataset = syntax_of(graph.format).supports_datasets
    return map(str, (quad.triple for quad in quads) if is_dataset else quads)


def blocks_of(graph: StoredGraph) -> Generator[list[str], None, None]:
    """Yield the same lines from another process, many at a time."""
    site, extension = Path(ox.__file__).parents[1], syntax_of(graph.format).file_extension
    command = [sys.executable, "-I", "-S", "-c", _SCRIPT, str(site), extension, graph.location]
    pipe = subprocess.PIPE
    try:
        process = subprocess.Popen(
            command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, pipesize=1 << 20
        )
    except OSError as error:
        raise NotParsedError from error
    assert process.stdin and process.stdout
    feed, rest = process.stdin, b""

    def send() -> None:
        with suppress(OSError), feed:
            feed.write(graph.data)

    (sender := threading.Thread(target=send, daemon=True)).start()
    try:
        while block := process.stdout.read(_BLOCK):
            if b"\n" not in block:  # Joining the blocks of a long text would take quadratic time.
                block += process.stdout.readline()
            whole, _, rest = (rest + block).rpartition(b"\n")
            yield whole[:-2].decode().split(" .\n") if whole else []
        if process.wait():
            raise NotParsedError
    finally:
        process.kill()
        sender.join()
        process.stdout.close()
        process.wait()
