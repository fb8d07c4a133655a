"""Plain rows, as a DataFrame, as CSV and as aligned text."""

from collections.abc import Sequence
from importlib import import_module
from typing import TYPE_CHECKING, Any, NamedTuple

from railml2srsm.errors import Error
from railml2srsm.text import format_number, printable

if TYPE_CHECKING:
    import pandas as pd

_FORMULA = tuple("=+-@\t\r\n＝＋－＠")


class Table(NamedTuple):
    """Columns and rows."""

    columns: list[str]
    rows: Sequence[Sequence[Any]]


def import_optional(module: str, purpose: str, extra: str) -> Any:
    """Return an optional library, or say what to install."""
    try:
        return import_module(module)
    except ImportError as error:
        advice = f'install railml2srsm[{extra}]: pip install ".[{extra}]" in its folder'
        raise Error(f"{purpose} need {module}; {advice}") from error


def require_pandas() -> Any:
    """Return pandas, or say what to install."""
    return import_optional("pandas", "tables and queries", "notebook")


def as_dataframe(table: Table) -> "pd.DataFrame":
    """Return a DataFrame."""
    found: pd.DataFrame = require_pandas().DataFrame(list(table.rows), columns=table.columns)
    return found


def deep_copy(original: "pd.DataFrame") -> "pd.DataFrame":
    """Return a copy that shares not even the lists in its cells."""
    copy = original.copy()
    for column in copy.columns[copy.dtypes == "object"]:
        if any(type(cell) is list for cell in copy[column]):
            copy[column] = copy[column].map(lambda cell: list(cell) if type(cell) is list else cell)
    return copy


def as_csv(table: Table) -> str:
    """Return CSV. A text that a spreadsheet would take for a formula gets an apostrophe first."""

    def safe(cell: object) -> str:
        text = _text(cell)
        is_formula = not isinstance(cell, int | float) and (
            text.startswith(_FORMULA) or text.lstrip().startswith(_FORMULA)
        )
        return "'" * is_formula + text

    def quoted(cell: object) -> str:
        text = safe(cell)
        # The module csv would leave a semicolon bare, and many spreadsheets split there.
        is_plain = not any(sign in text for sign in ',;"\t\r\n')
        return text if is_plain else '"' + text.replace('"', '""') + '"'

    return "".join(",".join(map(quoted, row)) + "\r\n" for row in (table.columns, *table.rows))


def as_aligned_lines(table: Table) -> list[str]:
    """Return lines for a terminal, with numbers to the right."""
    cells = [
        [printable(_text(round(c, 3) if isinstance(c, float) else c)) for c in row]
        for row in (table.columns, *table.rows)
    ]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    numeric = [any(isinstance(row[i], float) for row in table.rows) for i in range(len(widths))]
    return [
        "  ".join(
            c.rjust(w) if n else c.ljust(w) for c, w, n in zip(row, widths, numeric, strict=True)
        ).rstrip()
        for row in cells
    ]


def _text(cell: object) -> str:
    if isinstance(cell, list):
        return " | ".join(map(_text, cell))
    if isinstance(cell, bool):
        return str(cell).lower()
    return "" if cell is None else format_number(cell) if isinstance(cell, float) else str(cell)
