"""The file's version and Dublin Core header, and what a caller may demand of them."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from railml2srsm.errors import unreadable
from railml2srsm.findings import FindingLog
from railml2srsm.model.entities import Text
from railml2srsm.railml.xml.stream import XmlElement, line_of
from railml2srsm.railml.xml.tags import split

DC = "http://purl.org/dc/elements/1.1/"
DCTERMS = "http://purl.org/dc/terms/"

_VERSION = re.compile(r"\d{1,9}(?:\.\d{1,9})*", re.ASCII)


def version_of(root: XmlElement, label: str, findings: FindingLog) -> str | None:
    """Return the railML version, or refuse a document that is not railML 2 or 3."""
    namespace, name = split(root.tag)
    is_own = "railml.org" in namespace.lower()
    if name.lower() != "railml" and not (name == "infrastructure" and is_own):
        cause = f"is not railML: its root element is <{name}>, not <railML>"
        raise unreadable(label, cause, line_of(root))
    stated = root.get("version", "").strip() or None
    match = re.search(r"/schemas/(?:(\d\.\d)|20\d\d)", namespace) if is_own else None
    implied = match and (match[1] or "2")
    if stated and implied and not stated.startswith(implied):
        message = (
            f"The file says version {stated}, but its namespace is that of railML {implied}."
            " It was read by its content."
        )
        findings.add("version-mismatch", message, None, line_of(root))
    elif stated and re.match(r"([014-9]|\d\d+)(\.|$)", stated):
        cause = f"is railML {stated}, but only versions 2 and 3 can be read"
        raise unreadable(label, cause, line_of(root))
    return stated or implied


class HeaderRequirements(NamedTuple):
    """What the header must say for the file to be accepted."""

    identifier: str | None = None
    min_format: str | None = None

    def enforce(self, metadata: Iterable[tuple[str, Text]], label: str, line: int | None) -> None:
        """Refuse a file whose header falls short."""
        stated: dict[str, list[str]] = {"identifier": [], "format": [], "source": []}
        for iri, text in metadata:
            stated.get(iri.removeprefix(DC).removeprefix(DCTERMS), []).append(text.text)
        if self.identifier is not None and not any(
            _same(value, self.identifier) for value in stated["identifier"]
        ):
            key, wanted = "identifier", self.identifier
        elif self.min_format is not None and not any(
            _numbers(value) >= _numbers(self.min_format)
            for value in stated["format"]
            if _VERSION.search(value)
        ):
            key, wanted = "format", f"at least {self.min_format}"
        else:
            return
        found = ", ".join(map(repr, stated[key])) or "missing"
        source = ", ".join(map(repr, stated["source"])) or "not stated"
        cause = f"dc:{key} is {found}, but {wanted} is expected (dc:source: {source})"
        raise unreadable(label, cause, line)


def _same(a: str, b: str) -> bool:
    return a.lstrip("0") == b.lstrip("0") if a.isdigit() and b.isdigit() else a == b


def _numbers(version: str) -> list[int]:
    """Return a version in comparable form; 2.1 equals 2.1.0. `railML 3.2` counts as 3.2."""
    found = max(_VERSION.findall(version), key=lambda text: "." in text)
    numbers = [int(part) for part in found.split(".")]
    while numbers and not numbers[-1]:
        numbers.pop()
    return numbers
