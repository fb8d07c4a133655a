"""Findings: what was left out, assumed or is worth knowing."""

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
    "device-incomplete": "warning",
    "device-overlap": "warning",
    "direction-kept": "warning",
    "direction-per-element": "warning",
    "encoding-assumed": "warning",
    "end-assumed": "warning",
    "entry-skipped": "warning",
    "geometry-disagrees": "warning",
    "inferred": "warning",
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
    "offset-in-metres": "warning",
    "one-sided-connection": "warning",
    "pieces-opposed": "warning",
    "position-carried": "warning",
    "position-clamped": "warning",
    "position-missing": "warning",
    "position-off-element": "warning",
    "position-projected": "warning",
    "positions-disagree": "warning",
    "sequence-ignored": "warning",
    "seam-doubtful": "warning",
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
    "older-vocabulary": "info",
    "seam": "info",
    "section-skipped": "info",
}


@dataclass(frozen=True, slots=True)
class Finding:
    """One thing to know about a conversion or a check.

    An *error* means that something was left out or, in a check, that a rule is violated. A
    *warning* means that something was assumed, or that a recommendation is not followed.
    """

    severity: Severity
    code: str
    message: str
    id: str | None = None
    """The railML id of the object concerned."""
    line: int | None = None
    """Its line in the railML file."""
    focus: str | None = None
    """In a check: the resource that breaks the rule."""
    value: str | None = None
    """In a check: the offending value."""

    def __str__(self) -> str:
        where = f" [{self.where}]" if self.where else ""
        return f"{self.severity} {self.code}: {self.message}{where}"

    @property
    def where(self) -> str:
        """The place in a few words."""
        focus = self.focus and (self.focus.rpartition("#")[2] or self.focus)
        value = self.value and self.value != self.focus and self.value
        if value and not value.startswith('"'):
            value = value.rpartition("#")[2]
        places = [
            f"{focus} → {value}" if focus and value else focus,
            self.id != focus and self.id,
            self.line and f"line {self.line}",
        ]
        return ", ".join(place for place in places if place)


class FindingLog(list[Finding]):
    """Gathers the findings of one conversion."""

    def __init__(self, lines: Mapping[str, int]) -> None:
        super().__init__()
        self._lines = lines

    def add(self, code: str, message: str, name: str | None, line: int | None = None) -> None:
        """Note a finding about the object of that name; by default on the object's own line."""
        line = line or self._lines.get(name or "")
        self.append(Finding(CODES[code], code, message, name and id_of(name), line))


def sorted_findings(findings: Iterable[Finding]) -> tuple[Finding, ...]:
    """Sort findings: the gravest first, then by code and by place."""
    return tuple(
        sorted(
            findings,
            key=lambda f: (SEVERITIES.index(f.severity), f.code, f.line or 0, f.where, f.message),
        )
    )


def grouped_by_code(findings: Iterable[Finding]) -> list[list[Finding]]:
    """Group findings of one severity and code, in the order given."""
    groups: dict[tuple[str, str], list[Finding]] = {}
    for finding in findings:
        groups.setdefault((finding.severity, finding.code), []).append(finding)
    return list(groups.values())


def count_severity(findings: Iterable[Finding], severity: Severity) -> int:
    """Return how many findings have this severity."""
    return sum(finding.severity == severity for finding in findings)
