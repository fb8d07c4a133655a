"""Parses a stored graph into one line of text for each triple: `subject predicate object`.

A large graph is parsed by a subprocess, so that a second core parses while this process indexes
the lines. Both ways give the same lines.
"""

import os
import subprocess
import sys
import threading
from collections.abc import Generator, Iterator
from contextlib import suppress
from pathlib import Path
from typing import IO

from railml2srsm.srsm.formats import syntax_of
from railml2srsm.srsm.oxigraph import ox
from railml2srsm.srsm.read.stored_graph import StoredGraph

LARGE_BYTES = 4 * 2**20
"""A graph up to this size is parsed in this process, which saves starting another."""
_BLOCK_BYTES = 64 * 2**10
_PIPE_BYTES = 2**20
"""The pipe holds many blocks, so that the parser can work ahead."""
_END_OF_TRIPLE = " .\n"
_SCRIPT = """
import sys
sys.path.append(sys.argv[1])
import pyoxigraph as ox
format = ox.RdfFormat.from_extension(sys.argv[2])
quads = ox.parse(sys.stdin.buffer, format, base_iri=sys.argv[3])
triples = (quad.triple for quad in quads) if format.supports_datasets else quads
ox.serialize(triples, sys.stdout.buffer, ox.RdfFormat.N_QUADS)
"""
"""What the subprocess runs. Its arguments are pyoxigraph's folder, a format and a base IRI."""


class SubprocessParseError(Exception):
    """The subprocess has failed. To learn why, parse the graph with `parse_lines`."""


def is_worth_a_process(graph: StoredGraph) -> bool:
    """Return whether a graph is large, and there is a second core to parse it on."""
    return len(graph.data) > LARGE_BYTES and (os.cpu_count() or 1) > 1


def parse_lines(graph: StoredGraph) -> Iterator[str]:
    """Yield the line of each triple, parsed in this process."""
    quads = graph.raw_quads()
    if syntax_of(graph.format).supports_datasets:
        return map(str, (quad.triple for quad in quads))
    return map(str, quads)  # A quad in the default graph is printed as a triple.


def parse_in_subprocess(graph: StoredGraph) -> Generator[list[str], None, None]:
    """Yield the lines of `parse_lines`, many at a time. Closing the generator ends the process."""
    process = _start_parser(graph)
    assert process.stdin and process.stdout
    # A thread writes the input. Otherwise both processes would wait once the pipes are full.
    sender = threading.Thread(target=_send, args=(graph.data, process.stdin), daemon=True)
    sender.start()
    try:
        yield from _read_line_blocks(process.stdout)
        if process.wait() != 0:
            raise SubprocessParseError
    finally:
        process.kill()
        sender.join()
        process.stdout.close()
        process.wait()


def _start_parser(graph: StoredGraph) -> subprocess.Popen[bytes]:
    packages_folder = Path(ox.__file__).parents[1]
    extension = syntax_of(graph.format).file_extension
    isolated_python = [sys.executable, "-I", "-S"]
    try:
        return subprocess.Popen(
            [*isolated_python, "-c", _SCRIPT, str(packages_folder), extension, graph.source_iri],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            pipesize=_PIPE_BYTES,
        )
    except OSError as error:
        raise SubprocessParseError from error


def _send(data: bytes, pipe: IO[bytes]) -> None:
    with suppress(OSError), pipe:  # The parser may have stopped at a syntax error.
        pipe.write(data)


def _read_line_blocks(pipe: IO[bytes]) -> Iterator[list[str]]:
    """Yield the lines of N-Triples, without their final dots, in blocks."""
    unfinished_line = b""
    while block := pipe.read(_BLOCK_BYTES):
        if b"\n" not in block:  # Joining the blocks of a long text would take quadratic time.
            block += pipe.readline()
        whole_lines, _, unfinished_line = (unfinished_line + block).rpartition(b"\n")
        if whole_lines:
            yield whole_lines.removesuffix(b" .").decode().split(_END_OF_TRIPLE)
