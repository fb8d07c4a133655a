"""Finds a file's railML version, and checks its Dublin Core header against the caller's demands."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from railml2srsm.errors import unreadable
from railml2srsm.findings import FindingLog
from railml2srsm.model.entities import Text
from railml2srsm.railml.xml.stream import XmlElement, line_of
from railml2srsm.railml.xml.tags import split_tag

DC = "http://purl.org/dc/elements/1.1/"
DCTERMS = "http://purl.org/dc/terms/"

_VERSION = re.compile(r"\d{1,9}(?:\.\d{1,9})*", re.ASCII)
_NEITHER_2_NOR_3 = re.compile(r"([014-9]|\d\d+)(\.|$)")
_VERSION_IN_NAMESPACE = re.compile(r"/schemas/(?:(\d\.\d)|20\d\d)")
"""The namespaces of railML 3 have the version, and those of railML 2 a year."""


def version_of(root: XmlElement, label: str, findings: FindingLog) -> str | None:
    """Return the railML version, or refuse a document that is not railML 2 or 3."""
    namespace, name = split_tag(root.tag)
    is_railml_namespace = "railml.org" in namespace.lower()
    is_bare_infrastructure = name == "infrastructure" and is_railml_namespace
    if name.lower() != "railml" and not is_bare_infrastructure:
        cause = f"is not railML: its root element is <{name}>, not <railML>"
        raise unreadable(label, cause, line_of(root))
    stated = root.get("version", "").strip() or None
    implied = _version_implied_by(namespace) if is_railml_namespace else None
    if stated and implied and not stated.startswith(implied):
        message = (
            f"The file says version {stated}, but its namespace is that of railML {implied}."
            " It was read by its content."
        )
        findings.add("version-mismatch", message, None, line_of(root))
    elif stated and _NEITHER_2_NOR_3.match(stated):
        cause = f"is railML {stated}, but only versions 2 and 3 can be read"
        raise unreadable(label, cause, line_of(root))
    return stated or implied


def _version_implied_by(namespace: str) -> str | None:
    match = _VERSION_IN_NAMESPACE.search(namespace)
    if match is None:
        return None
    return match[1] or "2"


class HeaderRequirements(NamedTuple):
    """What the header must say for the file to be accepted. None demands nothing."""

    identifier: str | None = None
    """What one `dc:identifier` must be."""
    min_format: str | None = None
    """The version that one `dc:format` must reach."""

    def enforce(self, metadata: Iterable[tuple[str, Text]], label: str, line: int | None) -> None:
        """Refuse a file whose header falls short."""
        stated: dict[str, list[str]] = {"identifier": [], "format": [], "source": []}
        for iri, text in metadata:
            term = iri.removeprefix(DC).removeprefix(DCTERMS)
            if term in stated:
                stated[term].append(text.text)
        if not self._accepts_identifier(stated["identifier"]):
            term, expected = "identifier", self.identifier
        elif not self._accepts_format(stated["format"]):
            term, expected = "format", f"at least {self.min_format}"
        else:
            return
        actual = ", ".join(map(repr, stated[term])) or "missing"
        source = ", ".join(map(repr, stated["source"])) or "not stated"
        cause = f"dc:{term} is {actual}, but {expected} is expected (dc:source: {source})"
        raise unreadable(label, cause, line)

    def _accepts_identifier(self, identifiers: list[str]) -> bool:
        if self.identifier is None:
            return True
        return any(_is_same_identifier(stated, self.identifier) for stated in identifiers)

    def _accepts_format(self, formats: list[str]) -> bool:
        if self.min_format is None:
            return True
        versions = [_comparable_version(text) for text in formats if _VERSION.search(text)]
        return any(version >= _comparable_version(self.min_format) for version in versions)


def _is_same_identifier(a: str, b: str) -> bool:
    """Compare two identifiers. On numbers, leading zeros do not count."""
    if a.isdigit() and b.isdigit():
        return a.lstrip("0") == b.lstrip("0")
    return a == b


def _comparable_version(text: str) -> list[int]:
    """Return the version in a text as numbers without trailing zeros, so that 2.1 equals 2.1.0.

    The version is the first number with a dot, or else the first number: `railML 3.2` gives 3.2.
    """
    candidates = _VERSION.findall(text)
    dotted = [candidate for candidate in candidates if "." in candidate]
    version = dotted[0] if dotted else candidates[0]
    numbers = [int(number) for number in version.split(".")]
    while numbers and numbers[-1] == 0:
        numbers.pop()
    return numbers
