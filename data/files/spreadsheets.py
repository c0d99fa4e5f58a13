"""Rows of values as CSV and xlsx, in which no text can run as a formula."""

import csv
import datetime
import io
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from data.errors import InputError
from data.files.tables.grids import FORMULA_START

_MOST_ROWS = 2**20


class Sheet(NamedTuple):
    title: str
    rows: Sequence[Sequence[Any]]
    header: int | None = 0  # the position of the row that heads the columns; rows above it are titles


def csv_bytes(table: Sequence[Sequence[Any]]) -> bytes:
    """Excel needs the byte-order mark to show other scripts."""
    text = io.StringIO()
    csv.writer(text).writerows(
        [f"'{cell}" if isinstance(cell, str) and FORMULA_START.match(cell) else cell for cell in row] for row in table
    )
    return text.getvalue().encode("utf-8" if text.getvalue().isascii() else "utf-8-sig", "backslashreplace")


def xlsx_bytes(sheets: Sequence[Sheet]) -> bytes:
    """Each sheet prints one page wide, with its header on every page."""
    from openpyxl import Workbook
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
    from openpyxl.utils import get_column_letter

    for sheet in sheets:
        if len(sheet.rows) > _MOST_ROWS:
            raise InputError(f"It needs {len(sheet.rows):,} rows, and a sheet has {_MOST_ROWS:,}.")
        for value in (value for row in sheet.rows for value in row if isinstance(value, str)):
            if ILLEGAL_CHARACTERS_RE.search(value):
                raise InputError(f"The name {value!r} holds a control character.")
    book, taken = Workbook(write_only=True), set[str]()
    for title, rows, header in sheets:
        page = book.create_sheet(_tab(title, taken))
        page.sheet_properties.pageSetUpPr.fitToPage, page.page_setup.fitToHeight = True, 0
        if header is not None:
            page.freeze_panes, page.print_title_rows = f"A{header + 2}", f"{header + 1}:{header + 1}"
            page.print_options.gridLines = True
        sample = [row for row in rows[header or 0 :][:200] if len(row) > 1 or header is None]
        for at in range(max(map(len, sample), default=0)):
            longest = max(len(str(row[at] or "")) for row in sample if at < len(row))
            page.column_dimensions[get_column_letter(at + 1)].width = min(
                max(longest + 2, 8), 120 if header is None else 40
            )
        for number, row in enumerate(rows):
            page.append([_cell(page, value, number in (0, header)) for value in row])
        page.close()  # each open sheet holds a file, and a plan has one for each route
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def _tab(title: str, taken: set[str]) -> str:
    """A name that Excel takes: short, without some signs, and unlike the others in any letter case."""
    name = plain = re.sub(r"[\[\]:*?/\\'\x00-\x1f]", " ", title)[:31].strip() or "Sheet"
    while name.lower() in taken or name.lower() == "history":
        name = f"{plain[:24]} ({len(taken) + (name != plain)})"
        plain = plain[:-1] if name.lower() in taken else plain
    taken.add(name.lower())
    return name


def _cell(page: Any, value: Any, bold: bool) -> Any:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font

    if value is None or isinstance(value, datetime.time):
        return value
    # The type is set by hand: openpyxl takes "=1+1" for a formula, and would drop a float's seventeenth digit.
    cell = WriteOnlyCell(page, str(value))
    cell.data_type = "s" if isinstance(value, str) else "n"
    if bold:
        cell.font = Font(bold=True)
    return cell
