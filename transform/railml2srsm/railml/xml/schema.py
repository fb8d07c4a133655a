"""Validates a file against the user's own copy of the railML schemas. Nothing is fetched.

A schema imports others, often by a URL. Each is looked for on disk and given a made-up URL such as
`local:/3`, and the import is rewritten to name that. libxml2 is then served these documents alone.
"""

import os
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlsplit

from lxml import etree

from railml2srsm.errors import cause_of, unreadable
from railml2srsm.findings import FindingLog
from railml2srsm.io.paths import path_as_given

_XS = "{http://www.w3.org/2001/XMLSchema}"
_IMPORT_TAGS = [_XS + name for name in ("import", "include", "redefine")]
_MAIN_URL = "local:/0"
_NAMESPACE_IN_MESSAGE = re.compile(r"\{\w+:[^}\s]*\}")


class _LocalSchemaResolver(etree.Resolver):
    """Serves the given documents by their URLs, and an empty one for any other URL."""

    def __init__(self, documents: dict[str, bytes]) -> None:
        self._documents = documents

    def resolve(self, url: str, public_id: str, context: Any) -> Any:  # type: ignore[override]
        return self.resolve_string(self._documents.get(url, b""), context, base_url=url)


def load_schema(path: str | os.PathLike[str]) -> etree.XMLSchema:
    """Compile a schema. What it imports is looked for by its path, then by its name nearby."""
    label, main_file = path_as_given(path), Path(path).resolve()
    try:
        documents = _collect_documents(main_file, label)
        parser = _offline_parser()
        parser.resolvers.add(_LocalSchemaResolver(documents))
        return etree.XMLSchema(etree.fromstring(documents[_MAIN_URL], parser, base_url=_MAIN_URL))
    except OSError as error:
        raise unreadable(label, f"cannot be read: {cause_of(error)}") from error
    except etree.LxmlError as error:
        raise unreadable(label, f"is no usable XML schema: {error}") from error


def validate(chunks: Iterable[bytes], schema: etree.XMLSchema, findings: FindingLog) -> None:
    """Report each violation of a schema with its line. The whole document is held in memory."""
    parser = _offline_parser()
    for chunk in chunks:
        parser.feed(chunk)
    if not schema.validate(parser.close()):
        for entry in schema.error_log:  # type: ignore[attr-defined]
            message = _NAMESPACE_IN_MESSAGE.sub("", entry.message)
            findings.add("schema-violation", message, None, entry.line)


def _offline_parser() -> etree.XMLParser:
    return etree.XMLParser(resolve_entities=False, load_dtd=False, no_network=True)


def _collect_documents(main_file: Path, label: str) -> dict[str, bytes]:
    """Return a schema and all that it imports by their made-up URLs, with the imports rewritten."""
    urls = {main_file: _MAIN_URL}
    documents: dict[str, bytes] = {}
    missing: set[str] = set()
    files = [main_file]
    for file in files:  # The list grows as imports are found.
        root = etree.fromstring(file.read_bytes(), _offline_parser())
        for node in root.iterchildren(*_IMPORT_TAGS):
            location = node.get("schemaLocation")
            if not location:
                continue
            imported = _find_import(location, file.parent, main_file.parent)
            if imported is None:
                missing.add(location)
                continue
            if imported not in urls:
                urls[imported] = f"local:/{len(urls)}"
                files.append(imported)
            node.set("schemaLocation", urls[imported])
        documents[urls[file]] = etree.tostring(root)
    if missing:
        advice = f"put a copy of each in {main_file.parent} or below it"
        raise unreadable(label, f"imports {', '.join(sorted(missing))}, not found; {advice}")
    return documents


def _find_import(location: str, importing_folder: Path, main_folder: Path) -> Path | None:
    """Return the file at a `schemaLocation`, or else one of that name in or below `main_folder`."""
    try:
        url = urlsplit(location)
    except ValueError:
        return None
    stated_path = Path(unquote(url.path))
    if not url.netloc and (importing_folder / stated_path).is_file():
        return (importing_folder / stated_path).resolve()
    namesakes = sorted(path for path in main_folder.rglob("*.xsd") if path.name == stated_path.name)
    if not namesakes:
        return None
    return max(namesakes, key=lambda path: _count_equal_parts(path, stated_path)).resolve()


def _count_equal_parts(path_a: Path, path_b: Path) -> int:
    """Return how many names two paths share when they are lined up from the file's name back."""
    lined_up = zip(reversed(path_a.parts), reversed(path_b.parts), strict=False)
    return sum(1 for a, b in lined_up if a == b)
