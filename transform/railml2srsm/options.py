"""The choices that a user has: the options of a conversion, the formats, and the base IRI."""

import os
import re
from dataclasses import dataclass
from pathlib import PurePath
from typing import Literal, get_args
from urllib.parse import quote

from railml2srsm.errors import UsageError

JoinMode = Literal["all", "within", "none"]
LevelChoice = Literal["all", "micro", "meso", "macro"]
CourseView = Literal["auto", "toe", "track-end"]
"""From where a railML 2 file sees the course of its incoming switches."""
PlanLayout = Literal["auto", "drawing", "coordinates", "computed"]
"""What a plan is drawn from."""
RdfFormat = Literal["turtle", "ntriples", "jsonld", "rdfxml", "trig", "nquads"]
MapFormat = Literal["geojson", "gpkg"]
OutputFormat = Literal[RdfFormat, MapFormat]
TableFormat = Literal["csv", "xlsx", MapFormat]
EngineChoice = Literal["auto", "pyshacl", "fast"]

EXTENSIONS: dict[OutputFormat, tuple[str, ...]] = {
    "turtle": (".ttl",),
    "ntriples": (".nt",),
    "jsonld": (".jsonld", ".json"),
    "rdfxml": (".rdf", ".xml", ".owl"),
    "trig": (".trig",),
    "nquads": (".nq",),
    "geojson": (".geojson",),
    "gpkg": (".gpkg",),
}
"""The file name extensions of each format. The first is the one that we give to a file."""

_TABLE_FORMATS: dict[str, TableFormat] = {f".{name}": name for name in get_args(TableFormat)}
"""The formats of a table, by their extensions."""

_WELL_KNOWN_EXTENSIONS = frozenset(
    (
        *(extension for extensions in EXTENSIONS.values() for extension in extensions),
        *_TABLE_FORMATS,
        *(".xls", ".xlsm", ".xlsb", ".ods", ".tsv", ".dbf", ".parquet", ".feather", ".arrow"),
        *(".shp", ".gdb", ".fgb", ".geoparquet", ".topojson", ".gml", ".kml", ".kmz", ".gpx"),
        *(".dxf", ".dwg", ".ifc", ".osm", ".pbf", ".railml", ".railmlx", ".graphml", ".hdt"),
        *(".db", ".sqlite", ".mdb", ".accdb", ".pkl", ".h5", ".jsonl", ".yaml", ".yml"),
        *(".pdf", ".doc", ".docx", ".odt", ".html", ".htm", ".svg", ".png", ".jpg", ".jpeg"),
        *(".zip", ".gz", ".bz2", ".xz", ".zst", ".7z", ".tar", ".tgz"),
    )
)
"""Other programs go by these, so such a file holds what its name says, or is not written."""

DEFAULT_BASE = "https://example.org/railml/"

DEFAULT_TOLERANCE = 0.5
"""The metres by which a length or a place may differ in `compare` and `diff`."""

_VERSION_NUMBER = re.compile(r"\d{1,9}(\.\d{1,9})*")


def require_choice(name: str, value: object, choices: object) -> None:
    """Refuse a value that is not among `choices`, which is a `Literal` type."""
    if value not in get_args(choices):
        raise UsageError(f"{name} must be one of {', '.join(get_args(choices))}, not {value!r}")


def require_tolerance(tolerance: float) -> None:
    """Refuse a tolerance that is negative, infinite or not a number."""
    if not 0 <= tolerance < float("inf"):
        raise UsageError(f"the tolerance must be 0 or more metres, not {tolerance!r}")


def format_of(path: str) -> OutputFormat | None:
    """Return the format that a file name's extension stands for."""
    for format, extensions in EXTENSIONS.items():
        if path.lower().endswith(extensions):
            return format
    return None


def unknown_extension(path: str) -> str | None:
    """Return a warning if a file name has an extension that stands for none of our formats.

    Raises:
        UsageError: If it is that of a well-known format, as which Turtle would not open.
    """
    extension = PurePath(path).suffix
    if not extension or format_of(path):
        return None
    formats = ", ".join(f"{name} ({extensions[0]})" for name, extensions in EXTENSIONS.items())
    if extension.lower() in _WELL_KNOWN_EXTENSIONS:
        advice = f"the formats are {formats}"
        if extension.lower() in _TABLE_FORMATS:
            advice += "; the command `table` writes tables"
        raise UsageError(f"{path}: a network cannot be written as {extension}; {advice}")
    cause = f"the extension {extension} is not known, so it holds Turtle"
    return f"{path}: {cause}; the formats are {formats}"


def table_format_of(path: str) -> TableFormat:
    """Return the format in which a table is written to a file. An unknown extension gets CSV.

    Raises:
        UsageError: If the extension is that of another well-known format.
    """
    extension = PurePath(path).suffix.lower()
    if extension in _WELL_KNOWN_EXTENSIONS and extension not in _TABLE_FORMATS:
        advice = f"use one of {', '.join(_TABLE_FORMATS)}"
        raise UsageError(f"{path}: a table cannot be written as {extension}; {advice}")
    return _TABLE_FORMATS.get(extension, "csv")


def as_root(base: str | None) -> str:
    """Return the IRI below which each of several files gets a base of its own."""
    root = base or DEFAULT_BASE
    return root if root.endswith(("/", "#", ":")) else root + "/"


def base_for(path: str, root: str | None = None) -> str:
    """Return the base of one file among others: its path, without extension, below a root."""
    root = as_root(root)
    separator = "/" if "#" in root else "#"  # An IRI can have only one "#".
    return root + quote(path, errors="surrogateescape") + separator


@dataclass(frozen=True, slots=True)
class Options:
    """How to convert. `railml2srsm.convert` says what each option means."""

    base: str | None = None
    join: JoinMode = "all"
    level: LevelChoice = "all"
    same_as: bool = False
    topology_only: bool = False
    expect_identifier: str | int | None = None
    min_format: str | None = None
    schema: str | os.PathLike[str] | None = None
    default_base: str | None = None
    """What a batch gives to railML where the user gave no base. A stored graph keeps its own."""
    course: CourseView = "auto"

    def __post_init__(self) -> None:
        require_choice("join", self.join, JoinMode)
        require_choice("level", self.level, LevelChoice)
        require_choice("course", self.course, CourseView)
        if self.min_format is not None and not _VERSION_NUMBER.fullmatch(self.min_format):
            raise UsageError(f"the least format must be like 2.0.3, not {self.min_format!r}")
        if self.base is not None:
            _require_absolute_iri(self.base)

    def base_of(self, stem: str) -> str:
        """Return what the ids of a file are appended to. `stem` is its name without extension."""
        if self.base is None:
            return self.default_base or base_for(stem)
        if self.base[-1].isalnum() and "#" not in self.base:
            return self.base + "#"  # Otherwise the ids would run into the base's last word.
        return self.base


def _require_absolute_iri(base: str) -> None:
    from pyoxigraph import NamedNode  # Imported late, since most runs name no base.

    try:
        NamedNode(base + "x")  # The letter stands for an id.
    except ValueError as error:
        example = "such as https://example.org/net#"
        raise UsageError(f"base must be an absolute IRI {example}: {error}") from error
