"""Finds the input files in a folder and in the folders below it."""

import os
from pathlib import Path
from typing import NoReturn

from railml2srsm.errors import InputError, cause_of
from railml2srsm.io.sources import RAILML_SUFFIXES, stem_of

GRAPH_SUFFIXES = (".ttl", ".nt", ".jsonld", ".rdf", ".trig", ".nq")
_SKIPPED_FOLDER_PREFIXES = (".", "__MACOSX")
"""Hidden folders, and those that macOS adds to a zip archive."""


def inputs_to_convert(folder: Path) -> list[Path]:
    """Return a folder's railML files, or its graphs if it has none.

    Graphs beside railML files are left out, since they may be the output of an earlier run.
    """
    files = files_below(folder, RAILML_SUFFIXES + GRAPH_SUFFIXES, "railML")
    railml_files = [file for file in files if _is_railml(file)]
    return railml_files or files


def inputs_to_merge(folder: Path) -> list[Path]:
    """Return a folder's railML files, and those of its graphs that are not named after one."""
    files = files_below(folder, RAILML_SUFFIXES + GRAPH_SUFFIXES, "railML or RDF")
    railml_stems = {_folder_and_stem(file) for file in files if _is_railml(file)}
    return [
        file for file in files if _is_railml(file) or _folder_and_stem(file) not in railml_stems
    ]


def files_below(folder: Path, suffixes: tuple[str, ...], file_type: str) -> list[Path]:
    """Return the files with one of the suffixes in a folder and below it, hidden ones aside.

    It is an error if there are none. `file_type` is what the message then calls them.
    """
    files = []
    for parent, subfolders, names in os.walk(folder, onerror=_refuse_unreadable_folder):
        # os.walk enters only the folders that are left in this very list.
        subfolders[:] = [
            name for name in subfolders if not name.startswith(_SKIPPED_FOLDER_PREFIXES)
        ]
        for name in names:
            if name.lower().endswith(suffixes) and not name.startswith("."):
                files.append(Path(parent, name))
    if not files:
        raise InputError(f"{folder}: holds no {file_type} file ({', '.join(suffixes)})")
    return sorted(files)


def _refuse_unreadable_folder(error: OSError) -> NoReturn:
    raise InputError(f"{error.filename}: cannot be read: {cause_of(error)}")


def _is_railml(file: Path) -> bool:
    return file.name.lower().endswith(RAILML_SUFFIXES)


def _folder_and_stem(file: Path) -> tuple[Path, str]:
    return file.parent, stem_of(file.name)
