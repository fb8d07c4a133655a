"""Writes validation results as the report that the W3C defines for SHACL."""

from collections.abc import Sequence

from railml2srsm.srsm.turtle import string
from railml2srsm.validation.results import ValidationResult
from railml2srsm.validation.shapes import SH

_PREFIX_LINES = f"@prefix sh: <{SH}> .\n@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .\n"


def w3c_report(
    results: Sequence[ValidationResult], *, conforms: bool, comments: Sequence[str], number: int = 1
) -> str:
    """Return one report as Turtle. `number` keeps the blank nodes of several reports apart."""
    statements = ["[] a sh:ValidationReport", f"sh:conforms {str(conforms).lower()}"]
    statements += (f"rdfs:comment {string(comment)}" for comment in comments)
    statements += (_result_statement(result, number) for result in results)
    return _PREFIX_LINES + "\n" + " ;\n  ".join(statements) + " .\n"


def _result_statement(result: ValidationResult, report_number: int) -> str:
    values = {
        "resultSeverity": result.severity,
        "focusNode": result.focus,
        "resultPath": result.path,
        "value": result.value,
        "sourceShape": result.shape,
        "sourceConstraintComponent": result.component,
        "resultMessage": string(result.message),
    }
    lines = ["a sh:ValidationResult"]
    for name, value in values.items():
        if value:
            lines.append(f"sh:{name} {_term_in_report(value, report_number)}")
    return "sh:result [\n    " + " ;\n    ".join(lines) + "\n  ]"


def _term_in_report(term: str, report_number: int) -> str:
    """Number a blank node by its report, and shorten an IRI of SHACL."""
    if term.startswith("_:"):
        return f"_:report{report_number}_{term[2:]}"
    if term.startswith("<" + SH):
        return "sh:" + term[1:-1].removeprefix(SH)
    return term
