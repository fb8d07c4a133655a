"""A script that parses RDF in a process of its own, within limits. `parsing.py` starts it.

It reads a graph from standard input, and writes its triples to standard output as `parsing.py`
describes. A syntax error ends it with exit code 1, and a breach of a limit kills it. The script
runs in isolated mode, so it must import nothing of railml2srsm.
"""

import sys
import threading
from contextlib import suppress

_STACK_BYTES = 2**20
"""Less than the caller's stack, so that the caller can safely parse whatever has passed here."""


def main(site_folder: str, extension: str, base_iri: str, most_bytes: str, seconds: str) -> int:
    """Parse the format of a file extension, with the pyoxigraph that is installed in a folder."""
    sys.path.append(site_folder)
    import pyoxigraph as ox

    format = ox.RdfFormat.from_extension(extension)
    is_complete = threading.Event()

    def parse() -> None:
        quads = ox.parse(sys.stdin.buffer, format, base_iri=base_iri)
        has_graphs = format is None or format.supports_datasets
        triples = (quad.triple for quad in quads) if has_graphs else quads
        ox.serialize(triples, sys.stdout.buffer, ox.RdfFormat.TURTLE)
        is_complete.set()

    _limit_resources(int(most_bytes), int(seconds))
    threading.stack_size(_STACK_BYTES)  # Only a thread can be given a stack on every system.
    thread = threading.Thread(target=parse)
    thread.start()
    thread.join()
    return 0 if is_complete.is_set() else 1


def _limit_resources(most_bytes: int, seconds: int) -> None:
    if sys.platform == "win32":
        return
    import resource

    most = {resource.RLIMIT_DATA: most_bytes, resource.RLIMIT_CPU: seconds, resource.RLIMIT_CORE: 0}
    for kind, limit in most.items():
        with suppress(ValueError, OSError):  # A lower limit is in force already.
            resource.setrlimit(kind, (limit, limit))


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
