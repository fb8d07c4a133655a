"""Writes a table as an Excel workbook (.xlsx), in which text stays text and numbers are numbers."""

import io
import re
from datetime import UTC, datetime
from typing import IO, Any

from railml2srsm.errors import OutputError
from railml2srsm.views.table_formats import Table, cell_text, import_optional, short_name

# The limits of Excel.
_MOST_ROWS = 1_048_576
_MOST_COLUMNS = 16_384
_MOST_CHARACTERS_IN_CELL = 32_767
_MOST_CHARACTERS_IN_SHEET_NAME = 31

_FIXED_DATE = datetime(1980, 1, 1, tzinfo=UTC)
"""A workbook says when it was made. With a fixed date, the same input gives the same bytes."""
_WIDEST_COLUMN = 60
"""In characters. One long message must not push all other columns off the screen."""
_COLUMN_MARGIN = 4
"""In characters. It leaves room for the filter's button beside a heading."""
_ESCAPED_IN_WORKBOOKS = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_x[0-9A-Fa-f]{4}_")


def require_library() -> Any:
    """Return XlsxWriter, or raise an error that says what to install."""
    return import_optional("xlsxwriter", "workbooks", "notebook")


def write_workbook(name: str, table: Table, file: IO[bytes]) -> None:
    """Write one sheet, with a heading that stays in view and has filters."""
    if len(table.rows) >= _MOST_ROWS or len(table.columns) > _MOST_COLUMNS:
        raise OutputError(f"the table {name} is too large for a workbook; write it as .csv")
    content = io.BytesIO()
    workbook = require_library().Workbook(content, {"in_memory": True})
    workbook.set_properties({"created": _FIXED_DATE})
    # With the format "@", a cell stays text even when the user edits it.
    text_format = workbook.add_format({"num_format": "@"})
    heading_format = workbook.add_format({"num_format": "@", "bold": True})
    # Without a format, LibreOffice shows a truth value as 1 or 0.
    truth_format = workbook.add_format({"num_format": '"TRUE";"TRUE";"FALSE"'})
    sheet = workbook.add_worksheet(short_name(name)[:_MOST_CHARACTERS_IN_SHEET_NAME])

    for column_number, heading in enumerate(table.columns):
        cells = [heading, *(row[column_number] for row in table.rows)]
        for row_number, cell in enumerate(cells):
            if isinstance(cell, bool):
                sheet.write_boolean(row_number, column_number, cell, truth_format)
            elif isinstance(cell, int | float):
                sheet.write_number(row_number, column_number, cell)
            elif text := cell_text(cell).encode(errors="backslashreplace").decode():
                _require_storable(text, heading, row_number)
                cell_format = heading_format if row_number == 0 else text_format
                _write_text(sheet, (row_number, column_number), text, cell_format)
        width = max(len(cell_text(cell)) for cell in cells) + _COLUMN_MARGIN
        sheet.set_column(column_number, column_number, min(width, _WIDEST_COLUMN))
    sheet.freeze_panes(1, 1)
    sheet.autofilter(0, 0, len(table.rows), len(table.columns) - 1)
    workbook.close()
    file.write(content.getvalue())


def _require_storable(text: str, heading: str, row_number: int) -> None:
    """Refuse a text that would be cut off or changed."""
    characters = len(text.encode("utf-16-le")) // 2  # Excel counts an emoji as two.
    if characters > _MOST_CHARACTERS_IN_CELL:
        raise OutputError(
            f"the column {heading} has {characters:,} characters in row {row_number}, but a"
            f" cell of a workbook holds {_MOST_CHARACTERS_IN_CELL:,}; write the table as .csv"
        )
    if _looks_like_markup(text) and _ESCAPED_IN_WORKBOOKS.search(text):
        # In fragments, XlsxWriter would escape these twice.
        raise OutputError(
            f"the column {heading} has a text in row {row_number} that a workbook would change;"
            " write the table as .csv"
        )


def _looks_like_markup(text: str) -> bool:
    """Return whether XlsxWriter would take a text for its own markup, and store it as XML."""
    return text.startswith("<r>") and text.endswith("</r>")


def _write_text(sheet: Any, place: tuple[int, int], text: str, cell_format: Any) -> None:
    if _looks_like_markup(text):  # In three fragments, it stays text.
        sheet.write_rich_string(*place, text[0], text[1], text[2:], cell_format)
    else:
        sheet.write_string(*place, text, cell_format)
