"""CSV text and xlsx workbooks, down to rows of named cells. `data.files.readers.table` gives the rows their meaning."""

import contextlib
import csv
import datetime
import io
import re
import warnings
import zipfile
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import Any, NamedTuple

from data.errors import InputError, quote, warn
from data.files.readers.period_labels import period_key
from data.files.readers.text import fold, nearest, trim
from data.files.size_limits import MOST_UNPACKED_BYTES, check_count

NUMBER_COLUMNS = ("x", "y", "lat", "lon", "low", "likely", "likely_high", "high", "service", "max_duration")
COLUMNS = ("kind", "id", "to", "period", *NUMBER_COLUMNS, "start", "value")
# A spreadsheet program runs text that starts so as a formula. An apostrophe in front keeps it text.
FORMULA_START = re.compile(r"'*[=+\-@\t\r]")
_ALIASES = {"latitude": "lat", "longitude": "lon", "lng": "lon", "long": "lon", "service_time": "service"}
_NOT_MODELLED = re.compile(r"time_?window|^tw_|earliest|latest|ready_time|due_(time|date)|pickup|backhaul")
_HEADER_WITHIN = 50  # rows
_LONG = 1_000_000  # characters
_WIDEST = 256  # columns of a workbook

Cell = str | float  # a workbook keeps its numbers as numbers
RawRow = tuple[int, list[Cell]]


class Row(NamedTuple):
    """The filled cells of one row, by column."""

    where: str
    number: int
    cells: dict[str, Cell]

    def text(self, column: str) -> str:
        cell = self.cells.get(column, "")
        return cell if isinstance(cell, str) else str(int(cell)) if cell.is_integer() else repr(cell)

    def refuse(self, cause: str) -> InputError:
        return InputError(f"{self.where}, row {self.number}: {cause}.")


class Sheet(NamedTuple):
    rows: Iterator[Row]
    usual_mark: str  # the decimal mark where no number shows it; "" if that cannot be told


def _is_header(cells: Iterable[Cell]) -> bool:
    names = {fold(cell[:100]) for cell in cells if isinstance(cell, str)}
    return {"kind", "id"} <= names or len(names & {*COLUMNS, *_ALIASES}) >= 4


def read_csv(text: str, where: str) -> Sheet | None:
    """The table, or None if no early line is a header under any separator."""
    for number, line in enumerate(islice(_lines(text), _HEADER_WITHIN), start=1):
        for separator in ",;\t|":
            header = [cell.strip("\"' \r\n") for cell in line[:10_000].split(separator)]
            if _is_header(header):
                if len(text) > _LONG:
                    _count_customers(text, where, separator, [fold(name) for name in header])
                raw = _csv_rows(text, where, separator, number)
                return Sheet(_named_rows(raw, where), "." if separator == "," else "")
    return None


def _lines(text: str) -> Iterator[str]:
    """In pieces, so that a long text is never copied whole."""
    begin = 0
    while begin < len(text):
        end = text.find("\n", begin + 100_000) + 1 or len(text)
        yield from io.StringIO(text[begin:end], newline="")
        begin = end


def _count_customers(text: str, where: str, separator: str, header: list[str]) -> None:
    """Too many periods may show only at the end of a table. This gets there ten times as fast as reading it."""
    if "kind" not in header or "period" not in header:
        return
    kind, period, sizes = header.index("kind"), header.index("period"), Counter[str]()
    rows, width = csv.reader(_lines(text), delimiter=separator, skipinitialspace=True), max(kind, period)
    labels = (row[period] for row in rows if len(row) > width and row[kind].lower() == "customer")
    with contextlib.suppress(csv.Error):  # reading it will say where
        while some := Counter(islice(labels, 50_000)):
            for label, count in some.items():
                sizes[period_key(label)] += count
            check_count(len(sizes), "periods", where)
            check_count(max(sizes.values()), "customers in one period", where)
            check_count(sizes.total(), "customers in all", where)


def _csv_rows(text: str, where: str, separator: str, header: int) -> Iterator[RawRow]:
    reader = csv.reader(islice(_lines(text), header - 1, None), delimiter=separator, skipinitialspace=True)
    number, short, last_is_short = header - 1, 0, False
    try:
        for number, cells in enumerate(reader, start=header):
            if number == header:
                width = len(cells)
            last_is_short = 0 < len(cells) < width
            short += last_is_short
            if any(cell.count("\n") > 1 and cell.count(separator) >= width - 1 for cell in cells if len(cell) > 8):
                raise InputError(f"{where}, row {number}: a quotation mark is opened and not closed.")
            yield number, [cell[1:] if cell[:1] == "'" and FORMULA_START.match(cell) else cell for cell in cells]
    except csv.Error as error:
        raise InputError(f"{where}, row {number + 1}: this is not valid CSV ({error}).") from None
    if last_is_short and short == 1 and not text.endswith(("\n", "\r")):
        raise InputError(f"{where}, row {number}: the file is cut off in the middle of this row.")


def read_xlsx(content: bytes, where: str) -> Sheet:
    return Sheet(_named_rows(_workbook_rows(content, where), where), "")


def _workbook_rows(content: bytes, where: str) -> Iterator[RawRow]:
    try:
        has_formulas = _inspect_archive(content, where)
        tables = {}
        formulas = dict(_sheets(content, values=False)) if has_formulas else {}
        for title, cells in _sheets(content, values=True):
            rows = _sheet_rows(cells, formulas.get(title), where)
            if header := next((row for row in islice(rows, _HEADER_WITHIN) if _is_header(row[1])), None):
                tables[title] = chain([header], rows)
        if len(tables) != 1:
            cause = f"the sheets {', '.join(map(quote, tables))} each hold a table; keep one"
            raise InputError(f"{where}: {cause if tables else 'no sheet has a header row with kind and id'}.")
        yield from tables.popitem()[1]
    except InputError:
        raise
    except Exception as error:  # openpyxl and the zip and XML parsers below it raise many kinds
        raise InputError(f"{where}: the workbook is cut off, damaged or not xlsx ({error}).") from None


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
    for number, row in enumerate(values, start=1):
        if number > 2**20:
            raise InputError(f"{where}: the sheet has more rows than a workbook can hold.")
        written = next(formulas) if formulas else row
        if row:
            cells = zip(row[:_WIDEST], written, strict=False)
            # A formula that was never calculated stays as its text, so that it cannot pass for an empty cell.
            yield number, [_cell(formula if value is None else value) for value, formula in cells]


def _cell(value: Any) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value) if abs(value) < 2**53 else str(value)
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        value = value.date()
    return "" if value is None else str(value)


def _named_rows(raw: Iterator[RawRow], where: str) -> Iterator[Row]:
    number, header = next(raw)
    columns = _columns(header, f"{where}, row {number}")
    for number, cells in raw:
        tidy = [trim(cell) if isinstance(cell, str) else cell for cell in cells]
        if any(cell != "" for cell in tidy[len(header) :]):
            raise InputError(
                f"{where}, row {number}: there are more cells than the header has columns. "
                "Put quotation marks around a name or number that holds the separator."
            )
        filled = {column: cell for column, cell in zip(columns, tidy, strict=False) if column and cell != ""}
        if filled and not (fold(str(filled.get("kind"))) == "kind" and _is_header(tidy)):
            yield Row(where, number, filled)


def _columns(header: list[Cell], where: str) -> list[str | None]:
    """The known name of each column, or None for one that is passed over."""
    names = [_ALIASES.get(name, name) for name in (fold(str(cell)) for cell in header)]
    for name, count in Counter(names).items():
        if count > 1 and name in COLUMNS:
            raise InputError(f"{where}: the column {quote(name)} stands twice.")
    absent = [name for name in (*COLUMNS, *_ALIASES) if _ALIASES.get(name, name) not in names]
    extra = [name for name in names if name and name not in COLUMNS]
    for name in extra:
        if _NOT_MODELLED.search(name):
            raise InputError(f"{where}: the column {quote(name)} is not modelled. Remove it to solve without it.")
        if guess := nearest(name, absent):
            raise InputError(f"{where}: the column {quote(name)} is unknown. Did you mean {quote(guess)}?")
    for name in ("kind", "id", "likely"):
        if name not in names:
            raise InputError(f'{where}: there is no column "{name}".')
    if extra:
        warn(f"{where}: these columns are not read: {', '.join(map(quote, extra))}.")
    return [name if name in COLUMNS else None for name in names]
