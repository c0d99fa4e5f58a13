"""CSV text, xlsx workbooks and folders of them, down to rows of cells that have no meaning yet."""

import contextlib
import csv
import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from functools import cached_property
from itertools import chain, islice
from pathlib import Path
from typing import Any

from data.errors import InputError, quote, warn
from data.files.readers.text import decode, read_bytes, trim
from data.files.size_limits import MOST, MOST_FILE_BYTES, MOST_UNPACKED_BYTES, check_count

# A spreadsheet program runs text that starts so as a formula. An apostrophe in front keeps it text.
FORMULA_START = re.compile(r"'*[=+\-@\t\r]")
_FOOTNOTE = re.compile(r"\s*(\*|(sources?|notes?|remarks?|n\.?b\.?|(last )?updated)\s*:)", re.IGNORECASE)
_HEAD = 50  # rows, within which a header must stand
_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls")

Cell = str | float  # a workbook keeps its numbers as numbers
RawRow = tuple[int, list[Cell]]


def text_of(cell: Cell) -> str:
    return trim(cell) if isinstance(cell, str) else str(int(cell)) if cell.is_integer() else repr(cell)


def _is_filled(row: RawRow) -> bool:
    """A row of dashes is as good as an empty one."""
    return any(text_of(cell).strip("-–—") for cell in row[1])


def _is_footnote(cells: list[Cell]) -> bool:
    first = cells[0] if cells else ""
    return isinstance(first, str) and bool(_FOOTNOTE.match(first)) and not any(map(text_of, cells[1:]))


class Grid:
    """One sheet or file. `part` names it among several; `text` and `separator` are those of a CSV file."""

    def __init__(
        self, book: str, part: str, title: str, rows: Iterator[RawRow], text: str = "", separator: str = ""
    ) -> None:
        self.part, self.title, self.text, self.separator = part, title, text, separator
        self.where = f"{book}, {part}" if part else book
        self._rows = rows

    @cached_property
    def head(self) -> list[RawRow]:
        """The first rows that are not empty. A fault among them is raised only when they are read for good."""
        head: list[RawRow] = []
        try:
            head += islice(filter(_is_filled, self._rows), _HEAD)
        except _BadRow as fault:
            self._rows = _raising(fault)
        return head

    def rows_after(self, at: int) -> Iterator[RawRow]:
        """All that follows the row `head[at]`. It can be read once."""
        for number, cells in chain(self.head[at + 1 :], filter(_is_filled, self._rows)):
            if _is_footnote(cells):
                warn(f"{self.where}, row {number}: this row holds a remark, and was skipped.")
            else:
                yield number, cells

    @property
    def usual_mark(self) -> str:
        """The decimal mark where no number shows it; "" if that cannot be told."""
        return "." if self.separator == "," else ""


class _BadRow(InputError):
    """A fault of a CSV row, which is none if the file turns out to be no table."""


def _raising(fault: Exception) -> Iterator[RawRow]:
    yield from ()
    raise fault


def is_workbook(content: bytes, where: str) -> bool:
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{where}: this is an old xls file, or a workbook with a password. Save it as xlsx or CSV.")
    return content.startswith(b"PK\x03\x04")


def _table_files(folder: Path) -> list[Path]:
    """Without hidden files, and the locks that Excel leaves."""
    try:
        files = [f for f in folder.iterdir() if f.suffix.lower() in _SUFFIXES and not f.name.startswith((".", "~$"))]
        return sorted(file for file in files if file.is_file())
    except OSError as error:
        raise InputError(f"Cannot read the folder {folder}: {error.strerror}.") from None


def folder_grids(folder: Path, encoding: str | None) -> Iterator[tuple[Path, list[Grid]]]:
    """Each file, with its grids."""
    files = _table_files(folder)
    check_count(len(files), "tables", str(folder))
    if sum(file.stat().st_size for file in files) > MOST_FILE_BYTES:
        raise InputError(f"{folder}: its tables are larger than {MOST_FILE_BYTES // 10**6} MB, which is the limit.")
    for file in files:
        if is_workbook(content := read_bytes(file), str(file)):
            yield file, workbook_grids(content, str(folder), file.name)
        elif content.strip():
            yield file, [csv_grid(decode(content, str(file), encoding), str(folder), file.name)]
        else:
            warn(f"{file} is empty.")


def csv_grid(text: str, book: str, file: str = "") -> Grid:
    """The separator is the one that most early lines hold. On a tie it is not the comma, which numbers hold too."""
    early = [re.sub(r'"[^"]*"', "", line[:10_000]) for line in islice(lines(text), _HEAD)]
    separator = max(";\t|,", key=lambda sign: sum(sign in line for line in early))
    separator = separator if any(separator in line for line in early) else ","
    rows = _csv_rows(text, f"{book}, {file}" if file else book, separator)
    return Grid(book, file, Path(file or book).stem, rows, text, separator)


def lines(text: str) -> Iterator[str]:
    """In pieces, so that a long text is never copied whole."""
    begin = 0
    while begin < len(text):
        end = text.find("\n", begin + 100_000) + 1 or len(text)
        yield from io.StringIO(text[begin:end], newline="")
        begin = end


def _csv_rows(text: str, where: str, separator: str) -> Iterator[RawRow]:
    reader = csv.reader(lines(text), delimiter=separator, skipinitialspace=True)
    number, line, width, short, last_is_short = 0, 0, 0, 0, False
    try:
        for number, cells in enumerate(reader, start=1):
            if len(cells) > width:
                width, short = len(cells), 0
            last_is_short = 0 < len(cells) < width
            short += last_is_short
            spans, line = reader.line_num - line, reader.line_num
            if spans > 1 and any(cell.count("\n") > 1 and cell.count(separator) >= width - 1 for cell in cells):
                raise _BadRow(f"{where}, row {number}: a quotation mark is opened and not closed.")
            if "'" in "".join(cells):
                cells = [cell[1:] if cell[:1] == "'" and FORMULA_START.match(cell) else cell for cell in cells]
            yield number, list(cells)
    except csv.Error as error:
        raise _BadRow(f"{where}, row {number + 1}: this is not valid CSV ({error}).") from None
    if last_is_short and short == 1 and not text.endswith(("\n", "\r")):
        raise _BadRow(f"{where}, row {number}: the file is cut off in the middle of this row.")


@contextlib.contextmanager
def _as_damage(where: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # openpyxl and the zip and XML parsers below it raise many kinds
        raise InputError(f"{where}: the workbook is cut off, damaged or not xlsx ({error}).") from None


def workbook_grids(content: bytes, book: str, file: str = "") -> list[Grid]:
    where, grids = f"{book}, {file}" if file else book, []
    with _as_damage(where):
        formulas = dict(_sheets(content, values=False)) if _inspect_archive(content, where) else {}
        sheets = list(_sheets(content, values=True))
    check_count(len(sheets), "tables", where)
    for title, cells in sheets:
        part = ", ".join(filter(None, (file, f"sheet {quote(title)}" * (len(sheets) > 1))))
        title_or_file = Path(file).stem if file and len(sheets) == 1 else title
        grids.append(Grid(book, part, title_or_file, _sheet_rows(cells, formulas.get(title), where)))
    return grids


def _inspect_archive(content: bytes, where: str) -> bool:
    """Refuse a workbook that unpacks to a huge size; say whether it has formulas."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        size = sum(member.file_size for member in archive.infolist())
        if size > min(MOST_UNPACKED_BYTES, 5_000_000 + 100 * len(content)):
            raise InputError(
                f"{where}: the workbook unpacks to {size / 1e6:,.0f} MB. The limit is "
                f"{MOST_UNPACKED_BYTES // 10**6} MB, and 100 times the file's size. Save it as CSV."
            )
        parts = [archive.read(name) for name in archive.namelist() if name.endswith((".xml", ".rels"))]
    if any(b"<!ENTITY" in part for part in parts):
        raise InputError(f"{where}: the workbook defines XML entities, which can unpack to any size.")
    return any(b"<f>" in part or b"<f " in part for part in parts)


def _sheets(content: bytes, values: bool) -> Iterator[tuple[str, Iterator[tuple[Any, ...]]]]:
    import openpyxl

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which do not matter here
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=values)
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # the stated size may be wrong
        yield sheet.title, sheet.iter_rows(values_only=True)


def _sheet_rows(
    values: Iterator[tuple[Any, ...]], formulas: Iterator[tuple[Any, ...]] | None, where: str
) -> Iterator[RawRow]:
    size = 0
    with _as_damage(where):
        for number, row in enumerate(values, start=1):
            if number > 2**20 or (size := size + len(row)) > MOST["cost matrix cells"]:
                raise InputError(f"{where}: a sheet has more than {MOST['cost matrix cells']:,} cells, or 2²⁰ rows.")
            written = next(formulas) if formulas else row
            if row:
                # A formula that was never calculated stays as its text, so that it cannot pass for an empty cell.
                cells = (formula if value is None else value for value, formula in zip(row, written, strict=False))
                yield number, ["" if value is None else _cell(value) for value in cells]


def _cell(value: Any) -> Cell:
    """A time cell becomes a clock time as it would be typed."""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value) if abs(value) < 2**53 else str(value)
    if isinstance(value, datetime.datetime):
        if value.year <= 1900:  # a time of 24:00 or later
            value = value - datetime.datetime(1899, 12, 31)
        elif value.time() == datetime.time():
            value = value.date()
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return str(value)
