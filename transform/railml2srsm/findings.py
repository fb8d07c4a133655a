"""Findings: what was left out, assumed or is worth knowing.

Any layer notes one with `FindingLog.add`, and goes on. Only input that cannot be used at all raises
an error.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Literal

from railml2srsm.model.names import id_of

Severity = Literal["error", "warning", "info"]
SEVERITIES: tuple[Severity, ...] = ("error", "warning", "info")

# Users filter on these codes: add new ones, never rename. docs/findings.md explains each.
CODES: dict[str, Severity] = {
    "bad-coordinate": "error",
    "bad-value": "error",
    "composite-cycle": "error",
    "contradictory-relations": "error",
    "dangling-connection": "error",
    "dangling-reference": "error",
    "graph-fault": "error",
    "negative-length": "error",
    "repeated-id": "error",
    "schema-violation": "error",
    "unknown-element": "error",
    "unusable-position": "error",
    "unusable-relation": "error",
    "axis-order": "warning",
    "border-ambiguous": "warning",
    "bound-assumed": "warning",
    "composite-overlap": "warning",
    "composite-relation": "warning",
    "course-assumed": "warning",
    "course-disagrees": "warning",
    "cut-away": "warning",
    "datum-shift": "warning",
    "device-incomplete": "warning",
    "device-overlap": "warning",
    "direction-kept": "warning",
    "direction-per-element": "warning",
    "encoding-assumed": "warning",
    "end-assumed": "warning",
    "entry-skipped": "warning",
    "foreign-relation": "warning",
    "geometry-disagrees": "warning",
    "geometry-unused": "warning",
    "inferred": "warning",
    "junction-hairpin": "warning",
    "joined-away": "warning",
    "invalid-language": "warning",
    "kept-as-text": "warning",
    "length-derived": "warning",
    "length-unknown": "warning",
    "lengths-disagree": "warning",
    "level-conflict": "warning",
    "mileage-uneven": "warning",
    "missing-id": "warning",
    "navigability-unknown": "warning",
    "nil-uuid": "warning",
    "no-topology": "warning",
    "off-the-map": "warning",
    "offset-in-metres": "warning",
    "one-sided-connection": "warning",
    "pieces-opposed": "warning",
    "position-carried": "warning",
    "overlap-assumed": "warning",
    "position-clamped": "warning",
    "position-missing": "warning",
    "position-off-element": "warning",
    "position-projected": "warning",
    "positions-disagree": "warning",
    "sections-contradict": "warning",
    "sequence-ignored": "warning",
    "seam-doubtful": "warning",
    "sources-disagree": "warning",
    "sources-overlap": "warning",
    "stand-in": "warning",
    "unknown-crs": "warning",
    "unknown-unit": "warning",
    "version-mismatch": "warning",
    "border-open": "info",
    "change-ends": "info",
    "course-read": "info",
    "junction-all-navigable": "info",
    "linear-as-area": "info",
    "mileage-expired": "info",
    "no-crs": "info",
    "off-the-tracks": "info",
    "older-vocabulary": "info",
    "seam": "info",
    "section-skipped": "info",
    "track-shared": "info",
}
NOT_RUN = "not-run"
"""In a check: the code of the error that a constraint could not be run. It is no violation."""


@dataclass(frozen=True, slots=True)
class Finding:
    """One thing to know about a conversion or a check.

    Attributes:
        severity: `"error"` if something was left out or, in a check, a rule is violated.
            `"warning"` if something was assumed, or a recommendation is not followed. Otherwise
            `"info"`.
        code: A short name for the kind of finding, to filter on. In a check, it is the rule.
        message: What was found, in a sentence or two.
        id: The railML id of the object concerned, if known.
        line: Its line in the railML file, if known.
        focus: In a check, the resource that breaks the rule.
        value: In a check, the offending value.

    Example:
        >>> import railml2srsm
        >>> [finding] = railml2srsm.convert("data/sample.xml").findings
        >>> finding.severity, finding.code
        ('info', 'linear-as-area')
        >>> finding.message
        'Its pieces do not form one unbranched path, so it is written as an area.'
    """

    severity: Severity
    code: str
    message: str
    id: str | None = None
    line: int | None = None
    focus: str | None = None
    value: str | None = None

    def __str__(self) -> str:
        where = f" [{self.where}]" if self.where else ""
        return f"{self.severity} {self.code}: {self.message}{where}"

    @property
    def where(self) -> str:
        """The place in a few words: the resource and its value, the id, and the line.

        Example:
            >>> import railml2srsm
            >>> railml2srsm.convert("data/sample.xml").findings[0].where
            'sps_birch_lloc, line 699'
        """
        focus, value = self._short_focus(), self._short_value()
        words = []
        if focus:
            words.append(f"{focus} → {value}" if value else focus)
        if self.id and self.id != focus:
            words.append(self.id)
        if self.line:
            words.append(f"line {self.line}")
        return ", ".join(words)

    def _short_focus(self) -> str | None:
        if not self.focus:
            return None
        return _local_name(self.focus)

    def _short_value(self) -> str | None:
        if not self.value or self.value == self.focus:
            return None
        return _local_name(self.value)


def _local_name(node: str) -> str:
    """Return what follows the `#` of an IRI. A literal or a triple term stays whole."""
    if node.startswith(('"', "<")):
        return node
    return node.rpartition("#")[2] or node


class FindingLog(list[Finding]):
    """Gathers the findings of one conversion."""

    def __init__(self, lines: Mapping[str, int]) -> None:
        """`lines` has the line of the file on which each object stands, by its name."""
        super().__init__()
        self._lines = lines

    def add(self, code: str, message: str, name: str | None, line: int | None = None) -> None:
        """Note a finding about the object of that name. The code decides the severity.

        Without `line`, the finding gets the line on which that object stands.
        """
        line = line or self._lines.get(name or "")
        self.append(Finding(CODES[code], code, message, name and id_of(name), line))


def sorted_findings(findings: Iterable[Finding]) -> tuple[Finding, ...]:
    """Sort findings: the gravest first, then by code and by place."""
    return tuple(sorted(findings, key=_sort_key))


def _sort_key(finding: Finding) -> tuple[int, str, int, str, str]:
    gravity = SEVERITIES.index(finding.severity)
    return gravity, finding.code, finding.line or 0, finding.where, finding.message


def grouped_by_code(findings: Iterable[Finding]) -> list[list[Finding]]:
    """Group findings of one severity and code, in the order given."""
    groups: dict[tuple[str, str], list[Finding]] = {}
    for finding in findings:
        groups.setdefault((finding.severity, finding.code), []).append(finding)
    return list(groups.values())


def count_severity(findings: Iterable[Finding], severity: Severity) -> int:
    """Return how many findings have this severity."""
    return [finding.severity for finding in findings].count(severity)
