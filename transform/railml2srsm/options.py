"""The options of a conversion, checked once."""

import os
import re
from dataclasses import dataclass
from pathlib import PurePath
from typing import Literal, get_args
from urllib.parse import quote

from railml2srsm.errors import UsageError

JoinMode = Literal["all", "within", "none"]
LevelChoice = Literal["all", "micro", "meso", "macro"]
RdfFormat = Literal["turtle", "ntriples", "jsonld", "rdfxml", "trig", "nquads"]
OutputFormat = Literal[RdfFormat, "geojson"]
EngineChoice = Literal["auto", "pyshacl", "fast"]

EXTENSIONS: dict[OutputFormat, tuple[str, ...]] = {
    "turtle": (".ttl",),
    "ntriples": (".nt",),
    "jsonld": (".jsonld", ".json"),
    "rdfxml": (".rdf", ".xml", ".owl"),
    "trig": (".trig",),
    "nquads": (".nq",),
    "geojson": (".geojson",),
}
DEFAULT_BASE = "https://example.org/railml/"


def require_choice(name: str, value: object, choices: object) -> None:
    """Refuse a value that is none of a `Literal`'s."""
    if value not in get_args(choices):
        raise UsageError(f"{name} must be one of {', '.join(get_args(choices))}, not {value!r}")


def format_of(path: str) -> OutputFormat | None:
    """Return the format that a file name's extension stands for."""
    return next((name for name, ends in EXTENSIONS.items() if path.lower().endswith(ends)), None)


def unknown_extension(path: str) -> str | None:
    """Say so if a file name has an extension that stands for none of our formats."""
    extension = PurePath(path).suffix
    if not extension or format_of(path):
        return None
    known = ", ".join(f"{name} ({ends[0]})" for name, ends in EXTENSIONS.items())
    cause = f"the extension {extension} is not known, so it holds Turtle"
    return f"{path}: {cause}; the formats are {known}"


def base_for(path: str, root: str | None = None) -> str:
    """Return the base of one file among others: its path, without extension, below a root."""
    root = root or DEFAULT_BASE
    if not root.endswith(("/", "#", ":")):
        root += "/"
    return root + quote(path, errors="surrogateescape") + ("/" if "#" in root else "#")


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
    """For railML, where no base is given. A graph keeps its own."""

    def __post_init__(self) -> None:
        require_choice("join", self.join, JoinMode)
        require_choice("level", self.level, LevelChoice)
        if self.min_format is not None and not re.fullmatch(
            r"\d{1,9}(\.\d{1,9})*", self.min_format
        ):
            raise UsageError(f"the least format must be like 2.0.3, not {self.min_format!r}")
        if self.base is not None:
            from pyoxigraph import NamedNode

            try:
                NamedNode(self.base + "x")
            except ValueError as error:
                example = "such as https://example.org/net#"
                raise UsageError(f"base must be an absolute IRI {example}: {error}") from error

    def base_of(self, stem: str) -> str:
        """Return what the ids of a file are appended to."""
        if self.base is None:
            return self.default_base or base_for(stem)
        # Without a separator, the ids would run into the base's last word.
        return self.base + "#" if self.base[-1].isalnum() and "#" not in self.base else self.base
