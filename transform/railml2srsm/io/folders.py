"""Finds the files in a folder."""

import os
from pathlib import Path

from railml2srsm.errors import InputError, cause_of
from railml2srsm.io.sources import SUFFIXES, stem_of

GRAPH_SUFFIXES = (".ttl", ".nt", ".jsonld", ".rdf", ".trig", ".nq")


def networks_below(folder: Path) -> list[Path]:
    """Return a folder's railML files. Its graphs may be their output, so count only alone."""
    files = files_below(folder, SUFFIXES + GRAPH_SUFFIXES, "railML")
    return [file for file in files if file.name.lower().endswith(SUFFIXES)] or files


def files_below(folder: Path, suffixes: tuple[str, ...], what: str) -> list[Path]:
    """Return the files in a folder and below it, hidden ones aside."""

    def refuse(error: OSError) -> None:
        raise InputError(f"{error.filename}: cannot be read: {cause_of(error)}")

    files = []
    for parent, folders, names in os.walk(folder, onerror=refuse):
        folders[:] = (name for name in folders if not name.startswith((".", "__MACOSX")))
        files += [Path(parent, n) for n in names if n.lower().endswith(suffixes) and n[0] != "."]
    if not files:
        raise InputError(f"{folder}: holds no {what} file ({', '.join(suffixes)})")
    return sorted(files)


def sources_below(folder: Path) -> list[Path]:
    """Return a folder's railML files, and its graphs but for those named after one of them."""
    files = files_below(folder, SUFFIXES + GRAPH_SUFFIXES, "railML or RDF")
    stems = {(f.parent, stem_of(f.name)) for f in files if f.name.lower().endswith(SUFFIXES)}
    return [
        f
        for f in files
        if f.name.lower().endswith(SUFFIXES) or (f.parent, stem_of(f.name)) not in stems
    ]
