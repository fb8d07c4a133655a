"""Names the sources of a merge, and reads them.

The name of a source is its *stem*. It begins the names of all that comes from that source, as in
`north:sig4`. Unless the user gives one, it is the file's name without its extension. Where two
files have the same, their folders are put in front, one at a time, until the stems differ.
"""

import os
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import Executor, Future
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from railml2srsm.errors import Error, UsageError
from railml2srsm.io.folders import inputs_to_merge
from railml2srsm.io.output import file_identity
from railml2srsm.io.paths import anchored
from railml2srsm.io.sources import label_of, stem_of
from railml2srsm.model.names import escape
from railml2srsm.options import Options
from railml2srsm.pipeline.conversion import convert_source
from railml2srsm.pipeline.executors import executor_failure, submit
from railml2srsm.pipeline.network_data import NetworkData
from railml2srsm.srsm.read.stored_graph import graph_label

# Before a colon, "urn" would begin an IRI and "_" a blank node.
_RESERVED_STEMS = frozenset({"", "urn", "_"})


class _UnnamedSource(NamedTuple):
    """A source with the words from which its stem is made: its folders, and last its own name."""

    words: list[str]
    source: Any


def read_sources(
    sources: Mapping[Any, Any] | Iterable[Any], executor: Executor | None
) -> dict[str, NetworkData]:
    """Return each source by its stem, in the order of the stems.

    A source is a path, a file, an rdflib graph or a network's contents. Outside a mapping, it may
    also be a folder, or a pair of a name and a source. Only paths are read on the executor.
    """
    by_stem = _by_stem(sources)
    running = {}
    for stem, source in by_stem.items():
        if executor and isinstance(source, str | os.PathLike):
            running[stem] = submit(executor, partial(convert_source, anchored(source), Options()))

    networks = {}
    for stem, source in by_stem.items():
        if stem in running:
            networks[stem] = _wait_for_network(running[stem], label_of(source))
        elif isinstance(source, NetworkData):
            networks[stem] = source
        else:
            networks[stem] = convert_source(source, Options())
    _refuse_repeated_stems(networks)
    return networks


def _wait_for_network(reading: Future[NetworkData], label: str) -> NetworkData:
    """A file whose worker has died is not read here instead, since it might end the caller too."""
    try:
        return reading.result()
    except (Error, MemoryError):
        raise
    except Exception as error:
        raise Error(f"{label}: {executor_failure(error)}") from error


def name_prefix(stem: str, network: NetworkData) -> str:
    """Return what is put before a source's names. Those of a merged source have theirs already."""
    return "" if network.railway.header.sources else stem


def _by_stem(sources: Mapping[Any, Any] | Iterable[Any]) -> dict[str, Any]:
    if isinstance(sources, Mapping):
        unnamed = [_UnnamedSource([str(name)], source) for name, source in sources.items()]
    else:
        unnamed = list(_each_source_once(sources))
    if not unnamed:
        raise UsageError("there is nothing to merge")

    named: dict[str, Any] = {}
    most_words = max(len(entry.words) for entry in unnamed)
    for word_count in range(1, most_words + 1):
        stems = [escape("_".join(entry.words[-word_count:])) for entry in unnamed]
        uses = Counter(stem.casefold() for stem in (*stems, *named))
        clashing = []
        for stem, entry in zip(stems, unnamed, strict=True):
            if uses[stem.casefold()] == 1:
                named[stem] = entry.source
            else:
                clashing.append(entry)
        unnamed = clashing

    if unnamed:
        raise _unusable_stem(unnamed[0].words[-1])
    if reserved := named.keys() & _RESERVED_STEMS:
        raise _unusable_stem(min(reserved))
    return dict(sorted(named.items()))


def _each_source_once(sources: Iterable[Any]) -> Iterator[_UnnamedSource]:
    """Yield the sources, with each folder replaced by its files. A named one may come twice."""
    seen = set()
    for given in sources:
        if isinstance(given, tuple):
            yield _UnnamedSource([given[0]], given[1])
            continue
        is_path = isinstance(given, str | os.PathLike)
        is_folder = is_path and os.path.isdir(given)  # noqa: PTH112
        files = inputs_to_merge(Path(given)) if is_folder else [given]
        for source in files:
            identity = file_identity(source) if is_path else id(source)
            if identity in seen:
                continue
            seen.add(identity)
            label = source.label if isinstance(source, NetworkData) else graph_label(source)
            folders = Path(label).absolute().parts[1:-1]
            yield _UnnamedSource([*folders, stem_of(label)], source)


def _unusable_stem(stem: str) -> UsageError:
    advice = "name them, as NAME=FILE on the command line or with a dict in Python"
    return UsageError(f"the stem {stem!r} does not tell a source from the others; {advice}")


def _refuse_repeated_stems(networks: dict[str, NetworkData]) -> None:
    """A source that is a merge itself brings the stems of its own sources along."""
    uses: Counter[str] = Counter()
    for stem, network in networks.items():
        uses.update(network.railway.header.sources or [stem])
    for stem, count in uses.items():
        if count > 1:
            raise UsageError(f"a merged source has a source {stem!r} already; merge the files anew")
