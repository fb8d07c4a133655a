"""Runs the RDF parser on a stored graph, and hands on the triples as plain Turtle.

That Turtle is pyoxigraph's. It has whole IRIs, no graphs, and one space around each term, and it is
the quickest way to get many triples out of the parser:

    <subject> <predicate> <object> , <object> ;
    <tab><predicate> "a text" .

The parser runs in a process of its own (`parser_process.py`) for either of two reasons:

- The graph is large. A second core then parses while this process indexes.
- The graph might kill the parser, which is native code and has no limits for nesting or memory.
  Then it is only that process which dies, and not a user's program or notebook.
"""

import io
import os
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import IO, Any, cast

from railml2srsm.errors import unreadable
from railml2srsm.io import limits
from railml2srsm.srsm.formats import syntax_of
from railml2srsm.srsm.oxigraph import ox
from railml2srsm.srsm.read import parser_process
from railml2srsm.srsm.read.stored_graph import StoredGraph

Sink = Callable[[bytes], None]
"""Takes the Turtle in blocks, which may end anywhere."""

LARGE_BYTES = 4 * 2**20
"""Beyond this size, a graph is worth starting another process for."""
_BLOCK_BYTES = 64 * 2**10
_PIPE_BYTES = 2**20
"""The pipe holds many blocks, so that the parser can work ahead."""
_ORDINARY_FAILURE = 1
"""The exit code of a Python that has met an exception, and has not been killed."""


class SubprocessParseError(Exception):
    """The subprocess has failed, and done no harm. To learn why, call `parse_here`."""


def is_large(graph: StoredGraph) -> bool:
    """Return whether a graph is large, and there is a second core to work on it."""
    return graph.size > LARGE_BYTES and (os.cpu_count() or 1) > 1


def needs_a_process(graph: StoredGraph) -> bool:
    """Return whether to use `parse_in_subprocess`. It errs on the side of a needless process."""
    if graph.size > LARGE_BYTES or graph.format in ("jsonld", "rdfxml"):
        return True
    may_nest_too_deeply = graph.data.count(b"<<") > limits.NESTING
    # The parser keeps each prefix, and a relative one may be as long as the whole file.
    most_prefix_bytes = graph.data.lower().count(b"prefix") * graph.size
    return may_nest_too_deeply or most_prefix_bytes > limits.PARSER_GRACE_BYTES


def parse_here(graph: StoredGraph, sink: Sink) -> None:
    """Parse a graph in this process."""
    triples = (quad.triple for quad in graph.raw_quads())
    ox.serialize(triples, cast(IO[bytes], _SinkFile(sink)), ox.RdfFormat.TURTLE)


class _SinkFile(io.RawIOBase):
    def __init__(self, sink: Sink) -> None:
        self._sink = sink

    def write(self, data: Any) -> int:
        self._sink(bytes(data))
        return len(data)


def parse_in_subprocess(graph: StoredGraph, sink: Sink) -> None:
    """Parse a graph in another process, and refuse it if that is killed."""
    process = _start_parser(graph)
    assert process.stdin and process.stdout
    # A thread writes the input. Otherwise both processes would wait once the pipes are full.
    sender = threading.Thread(target=_send, args=(graph.data, process.stdin), daemon=True)
    sender.start()
    try:
        while block := process.stdout.read(_BLOCK_BYTES):
            sink(block)
        exit_code = process.wait()
    finally:
        process.kill()
        sender.join()
        process.stdout.close()
        process.wait()
    if exit_code == _ORDINARY_FAILURE:
        raise SubprocessParseError
    if exit_code != 0:
        cause = (
            "is beyond the limits of the RDF parser: its terms are nested too deeply, or are"
            " defined by each other, or swell too much when they are written out"
        )
        raise unreadable(graph.label, cause)


def _start_parser(graph: StoredGraph) -> subprocess.Popen[bytes]:
    format = "turtle" if graph.is_plain_turtle() else graph.format  # That parser is the quickest.
    arguments = [
        Path(ox.__file__).parents[1],
        syntax_of(format).file_extension,
        graph.source_iri,
        limits.PARSER_GRACE_BYTES + limits.PARSER_MEMORY_RATIO * graph.size,
        limits.PARSER_GRACE_SECONDS + graph.size // limits.PARSER_BYTES_PER_SECOND,
    ]
    try:
        return subprocess.Popen(
            [sys.executable, "-I", "-S", parser_process.__file__, *map(str, arguments)],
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
