"""Turns a table of plain rows into a DataFrame, CSV, or aligned text for a terminal."""

import re
from collections.abc import Callable, Sequence
from importlib import import_module
from typing import TYPE_CHECKING, Any, NamedTuple

from railml2srsm.errors import Error
from railml2srsm.text import format_number, printable

if TYPE_CHECKING:
    import pandas as pd

_FORMULA_STARTS = tuple("=+-@\t\r\n＝＋－＠")
"""The first characters by which a spreadsheet may take a text for a formula."""
_CHARACTERS_TO_QUOTE = ',;"\t\r\n'
"""The module `csv` is not used, as it leaves a semicolon bare, where many spreadsheets split."""
_TERMINAL_DIGITS = 3
"""For metres, this is to the millimetre."""


class Table(NamedTuple):
    """The names of some columns, and rows that have one cell for each."""

    columns: list[str]
    rows: Sequence[Sequence[Any]]


def import_optional(module: str, purpose: str, extra: str) -> Any:
    """Return an optional library, or raise an error that says which `extra` to install."""
    try:
        return import_module(module)
    except ImportError as error:
        advice = f'install railml2srsm[{extra}]: pip install ".[{extra}]" in its folder'
        raise Error(f"{purpose} need {module}; {advice}") from error


def short_name(kind: str) -> str:
    """Return a name for a layer or a sheet: a type without its namespace, in plain characters."""
    local_name = re.split("[#/]", kind)[-1]
    return re.sub(r"\W", "_", local_name) or "_"


def require_pandas() -> Any:
    """Return pandas, or raise an error that says what to install."""
    return import_optional("pandas", "tables and queries", "notebook")


def as_dataframe(table: Table) -> "pd.DataFrame":
    """Return the table as a pandas DataFrame."""
    dataframe: pd.DataFrame = require_pandas().DataFrame(list(table.rows), columns=table.columns)
    return dataframe


def deep_copy(original: "pd.DataFrame") -> "pd.DataFrame":
    """Return a copy that does not even share the lists in its cells, as that of pandas would."""
    copy = original.copy()
    for column in copy.columns[copy.dtypes == "object"]:
        if any(type(cell) is list for cell in copy[column]):
            copy[column] = copy[column].map(_copy_of_cell)
    return copy


def _copy_of_cell(cell: Any) -> Any:
    return list(map(_copy_of_cell, cell)) if type(cell) is list else cell


def as_csv(table: Table) -> str:
    """Return CSV. A text that a spreadsheet would take for a formula gets an apostrophe first."""
    return "".join(",".join(map(_csv_field, row)) + "\r\n" for row in (table.columns, *table.rows))


def _csv_field(cell: object) -> str:
    text = cell_text(cell)
    if not isinstance(cell, int | float) and _looks_like_formula(text):
        text = "'" + text
    if any(character in text for character in _CHARACTERS_TO_QUOTE):
        text = '"' + text.replace('"', '""') + '"'
    return text


def _looks_like_formula(text: str) -> bool:
    return text.startswith(_FORMULA_STARTS) or text.lstrip().startswith(_FORMULA_STARTS)


def as_aligned_lines(table: Table, spell: Callable[[str], str] = printable) -> list[str]:
    """Return lines for a terminal. Columns that hold floats are aligned to the right.

    `spell` gives a cell's text as it is shown, which decides its width.
    """
    text_rows = [
        [spell(_rounded_text(cell)) for cell in row] for row in (table.columns, *table.rows)
    ]
    padded_columns = []
    for i, texts in enumerate(zip(*text_rows, strict=True)):
        width = max(map(len, texts))
        has_floats = any(isinstance(row[i], float) for row in table.rows)
        pad = str.rjust if has_floats else str.ljust
        padded_columns.append([pad(text, width) for text in texts])
    return [
        "  ".join(column[i] for column in padded_columns).rstrip() for i in range(len(text_rows))
    ]


def _rounded_text(cell: object) -> str:
    if isinstance(cell, float):
        cell = round(cell, _TERMINAL_DIGITS)
    return cell_text(cell)


def cell_text(cell: object) -> str:
    """Return a cell as text, with ` | ` between the items of a list."""
    if cell is None:
        return ""
    if isinstance(cell, list):
        texts = [
            f"[{cell_text(item)}]" if isinstance(item, list) else cell_text(item) for item in cell
        ]
        return " | ".join(texts)
    if isinstance(cell, bool):
        return str(cell).lower()
    if isinstance(cell, float):
        return format_number(cell)
    return str(cell)
