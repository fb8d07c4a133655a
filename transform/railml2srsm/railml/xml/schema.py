"""Validates a file against the user's own copy of the railML schemas. Nothing is fetched."""

import os
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlsplit

from lxml import etree

from railml2srsm.errors import cause_of, unreadable
from railml2srsm.findings import FindingLog

_XS = "{http://www.w3.org/2001/XMLSchema}"
_REFERRING = [_XS + name for name in ("import", "include", "redefine")]


class _Local(etree.Resolver):
    """Serves the schema documents that were found, by their paths, and nothing else."""

    def __init__(self, documents: dict[str, bytes]) -> None:
        self._documents = documents

    def resolve(self, url: str, public_id: str, context: Any) -> Any:  # type: ignore[override]
        return self.resolve_string(self._documents.get(url, b""), context, base_url=url)


def _parser() -> etree.XMLParser:
    return etree.XMLParser(resolve_entities=False, load_dtd=False, no_network=True)


def load_schema(path: str | os.PathLike[str]) -> etree.XMLSchema:
    """Compile a schema. What it imports is looked for by its path, then by its name nearby."""
    label, main = os.fspath(path), Path(path).resolve()
    numbers, documents, missing = {main: 0}, {}, set()
    waiting = [main]
    try:
        for file in waiting:
            root = etree.fromstring(file.read_bytes(), _parser())
            for node in root.iterchildren(*_REFERRING):
                if not (location := node.get("schemaLocation")):
                    continue
                if not (found := _find(location, file.parent, main.parent)):
                    missing.add(location)
                    continue
                if found not in numbers:
                    numbers[found] = len(numbers)
                    waiting.append(found)
                node.set("schemaLocation", f"local:/{numbers[found]}")
            documents[f"local:/{numbers[file]}"] = etree.tostring(root)
        if missing:
            advice = f"put a copy of each in {main.parent} or below it"
            raise unreadable(label, f"imports {', '.join(sorted(missing))}, not found; {advice}")
        parser = _parser()
        parser.resolvers.add(_Local(documents))
        return etree.XMLSchema(etree.fromstring(documents["local:/0"], parser, base_url="local:/0"))
    except OSError as error:
        raise unreadable(label, f"cannot be read: {cause_of(error)}") from error
    except etree.LxmlError as error:
        raise unreadable(label, f"is no usable XML schema: {error}") from error


def _find(location: str, folder: Path, top: Path) -> Path | None:
    try:
        parts = urlsplit(location)
    except ValueError:
        return None
    stated = Path(unquote(parts.path))
    if not parts.netloc and (folder / stated).is_file():
        return (folder / stated).resolve()

    def likeness(path: Path) -> int:
        return sum(a == b for a, b in zip(path.parts[::-1], stated.parts[::-1], strict=False))

    namesakes = sorted(path for path in top.rglob("*.xsd") if path.name == stated.name)
    return max(namesakes, key=likeness).resolve() if namesakes else None


def validate(chunks: Iterable[bytes], schema: etree.XMLSchema, findings: FindingLog) -> None:
    """Note each violation with its line. The document is held whole meanwhile."""
    parser = _parser()
    for chunk in chunks:
        parser.feed(chunk)
    if not schema.validate(parser.close()):
        for entry in schema.error_log:  # type: ignore[attr-defined]
            findings.add(
                "schema-violation", re.sub(r"\{\w+:[^}\s]*\}", "", entry.message), None, entry.line
            )
