"""Gathers what the engines and our own rules have found, and turns it into findings."""

from collections import Counter
from collections.abc import Callable, Iterable
from typing import NamedTuple

from railml2srsm.findings import Finding, Severity, sorted_findings
from railml2srsm.srsm.read.inference import RuleNote
from railml2srsm.validation.network_rules import WARNING_RULES
from railml2srsm.validation.shapes import SH

OriginLookup = Callable[[str], tuple[str | None, int | None]]
"""Gives the railML id and the line that a focus node comes from, as far as they are known."""

_MOST_RESULTS_PER_RULE = 1000
"""Further results are only counted, so that a fault all over a graph does not fill the memory."""
_SEVERITIES: dict[str, Severity] = {f"<{SH}Warning>": "warning", f"<{SH}Info>": "info"}
"""Any other severity is an error."""
_RULE_NAMESPACE = "urn:railml2srsm:shapes#"


class ValidationResult(NamedTuple):
    """One breach of a rule. All but the code, the path and the message are terms."""

    code: str
    """The name of the rule, such as `far-port`."""
    focus: str
    """The node that breaks it."""
    value: str | None
    """The value that is at fault, if there is one."""
    path: str | None
    """The path from the focus node to its values, as Turtle."""
    shape: str
    component: str
    """The kind of constraint, such as `sh:MinCountConstraintComponent`."""
    severity: str
    message: str


class Verdict(NamedTuple):
    """The outcome of checking one graph."""

    engine: str
    """The names and versions of the engines that ran."""
    results: tuple[ValidationResult, ...]
    findings: tuple[Finding, ...]
    """One for each result, and those on the check as a whole."""
    unlisted: dict[tuple[Severity, str], int]
    """By severity and rule: how many more results there are than are listed."""


class ResultCollector:
    """Gathers validation results. It lists so many of each rule, and counts the others."""

    def __init__(self) -> None:
        self._listed: dict[tuple[Severity, str], set[ValidationResult]] = {}
        self._unlisted: Counter[tuple[Severity, str]] = Counter()

    def add(self, results: Iterable[ValidationResult]) -> None:
        """Add results. They are sorted first, so that every engine has the same ones listed."""
        for result in sorted(set(results), key=_result_order):
            rule = _severity_of(result), result.code
            listed = self._listed.setdefault(rule, set())
            if len(listed) < _MOST_RESULTS_PER_RULE:
                listed.add(result)
            else:
                self._unlisted[rule] += 1

    def add_rule_notes(
        self, notes: Iterable[RuleNote], term_of: Callable[[str], str] = str
    ) -> None:
        """Add what was found without a shape. `term_of` gives the term for the focus of a note."""
        self.add(_note_as_result(note, term_of(note.focus)) for note in notes)

    def add_unless_at_fault(self, notes: Iterable[RuleNote]) -> None:
        """Add the notes on those resources that have no violation so far."""
        at_fault = {
            result.focus
            for (severity, _), listed in self._listed.items()
            if severity == "error"
            for result in listed
        }
        self.add_rule_notes(note for note in notes if note.focus not in at_fault)

    def verdict(
        self, engine_name: str, origin_of: OriginLookup, other_findings: Iterable[Finding] = ()
    ) -> Verdict:
        """Return all that was gathered, with a finding for each result that is listed."""
        results: list[ValidationResult] = []
        for listed in self._listed.values():
            results += listed
        results.sort(key=_result_order)
        findings = list(other_findings)
        findings += (_result_as_finding(result, origin_of) for result in results)
        for (severity, code), count in self._unlisted.items():
            message = f"There are {count:,} more results of this rule, which are not listed."
            findings.append(Finding(severity, code, message))
        return Verdict(engine_name, tuple(results), sorted_findings(findings), dict(self._unlisted))


def _severity_of(result: ValidationResult) -> Severity:
    return _SEVERITIES.get(result.severity, "error")


def _result_order(result: ValidationResult) -> list[str]:
    return [field or "" for field in result]


def _note_as_result(note: RuleNote, focus: str) -> ValidationResult:
    """Return a note as if a shape had found it, so that it can stand in the W3C report."""
    severity = "Warning" if note.rule in WARNING_RULES else "Violation"
    return ValidationResult(
        code=note.rule,
        focus=focus,
        value=note.value,
        path=None,
        shape=f"<{_RULE_NAMESPACE}{note.rule}>",
        component=f"<{_RULE_NAMESPACE}NetworkConstraintComponent>",
        severity=f"<{SH}{severity}>",
        message=note.message,
    )


def _result_as_finding(result: ValidationResult, origin_of: OriginLookup) -> Finding:
    focus, value = _without_brackets(result.focus), _without_brackets(result.value)
    railml_id, line = origin_of(focus or "")
    return Finding(_severity_of(result), result.code, result.message, railml_id, line, focus, value)


def _without_brackets(term: str | None) -> str | None:
    """Return an IRI without its angle brackets, and any other term as it is."""
    return term[1:-1] if term and term[0] == "<" and not term.startswith("<<") else term
