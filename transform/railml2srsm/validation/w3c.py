"""The validation report as the W3C defines it."""

from collections.abc import Sequence

from railml2srsm.srsm.turtle import string
from railml2srsm.validation.engines import ValidationResult
from railml2srsm.validation.shapes import SH


def w3c_report(
    results: Sequence[ValidationResult], *, conforms: bool, comments: Sequence[str], number: int = 1
) -> str:
    """Return one report as Turtle. `number` keeps the blank nodes of several reports apart."""

    def term(text: str) -> str:
        if text.startswith("_:"):
            return f"_:report{number}_{text[2:]}"
        return f"sh:{text[len(SH) + 1 : -1]}" if text.startswith("<" + SH) else text

    statements = [f"sh:conforms {str(conforms).lower()}"]
    statements += (f"rdfs:comment {string(comment)}" for comment in comments)
    for result in results:
        facts = {
            "resultSeverity": result.severity,
            "focusNode": result.focus,
            "resultPath": result.path,
            "value": result.value,
            "sourceShape": result.shape,
            "sourceConstraintComponent": result.component,
            "resultMessage": string(result.message),
        }
        lines = "".join(f" ;\n    sh:{key} {term(value)}" for key, value in facts.items() if value)
        statements.append(f"sh:result [\n    a sh:ValidationResult{lines}\n  ]")
    return (
        f"@prefix sh: <{SH}> .\n@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .\n\n"
        + " ;\n  ".join(["[] a sh:ValidationReport", *statements])
        + " .\n"
    )
