"""`merge`, which makes one network of many."""

import os
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import Executor
from pathlib import Path
from typing import Any

from railml2srsm.api.network import Network, unwrap
from railml2srsm.errors import UsageError
from railml2srsm.pipeline.merge import merge_networks
from railml2srsm.srsm.read.stored_graph import is_one_source


def merge(
    sources: Any,
    *,
    links: Any = None,
    within: float | None = None,
    base: str | None = None,
    executor: Executor | None = None,
) -> Network:
    """Merge networks at their borders.

    The merged network answers as one file of the whole railway would. What comes from a source has
    that source's name in front, as in `sample:sig_a1`.

    Open ends that meet are connected by a boundary element of length 0, which is called a seam.
    Ends meet where their files say so, as by a border with the same designator. `links` and
    `within` pair further ends.

    Track that several sources hold counts once, if a UUID, a designator or a border shows which
    metre is which. So do the signals, speeds and other objects that they state on it. Where they
    disagree, a finding gives both values, and the lower speed governs.

    Args:
        sources: railML files, stored graphs, folders or networks. Each is named after its file,
            and counts once if it is given twice. To choose the names, give a dict of files or
            networks. A tuple in a list is a name and a source.
        links: Further ends that meet, as a CSV file with two in a row, or as a list of pairs. An
            end is named by its border, its port or its element.
        within: If given, ends also meet if they point at each other on the map and are no more
            than so many metres apart.
        base: The IRI below which each source gets a base of its own.
        executor: Any `concurrent.futures.Executor` on which the files are read, such as Dask's.

    Returns:
        The merged network. Its `findings` have each seam, each stretch of shared track, and the
        findings of the sources.

    Raises:
        InputError: A source or the links cannot be read, or a link names no open end.
        UsageError: There is no source, the sources cannot be told apart by their names, a tuple is
            no name and source, or `within` or `base` makes no sense.
        Error: The executor has failed, as when one of its workers has died.

    Example:
        >>> import railml2srsm
        >>> coast = railml2srsm.merge(["data/sample.xml", "data/neighbour.xml"], within=1)
        >>> coast.route("sample:sig_a1", "neighbour:sig_ce").elements[-2:]
        ['seam_neighbour_ne_c1_port_0_sample_ne_border_port_1', 'neighbour:ne_c1']
    """
    data = merge_networks(
        _unwrap_all(sources), links=links, within=within, base=base, executor=executor
    )
    return Network(data)


def _unwrap_all(sources: Any) -> Mapping[Any, Any] | Iterable[Any]:
    """Return the sources as a mapping or an iterable, with each network's data in its place."""
    if isinstance(sources, Mapping):
        return {name: unwrap(source) for name, source in sources.items()}
    if is_one_source(sources) or isinstance(sources, Network):
        return [unwrap(sources)]
    return _unwrap_each(sources)


def _unwrap_each(sources: Iterable[Any]) -> Iterator[Any]:
    """This is lazy, so that a call with a wrong option does not use up the caller's generator."""
    for source in sources:
        if isinstance(source, tuple):  # A name, and the source that gets it.
            yield _as_name_and_source(source)
        else:
            yield unwrap(source)


def _as_name_and_source(pair: tuple[Any, ...]) -> tuple[str, Any]:
    """Two files in a tuple must not pass for a name and a source, since one would be left out."""
    is_named = len(pair) == 2 and isinstance(pair[0], str)
    if not is_named or (Path(pair[0]).suffix and os.path.isfile(pair[0])):  # noqa: PTH113
        raise UsageError(
            f"a tuple among the sources is a name and a source, unlike {pair!r};"
            " list the files without the tuple, or name them with a dict"
        )
    return pair[0], unwrap(pair[1])
