"""The values in a row's cells: numbers, clock times and fuzzy numbers, in common units."""

import math
import re
from collections.abc import Callable, Iterable, Sequence

from data.errors import quote, warn
from data.files.readers.numbers import decimal_mark, parse_number
from data.files.readers.schema import to_amount, to_fuzzy, to_number
from data.files.readers.shapes import to_window
from data.files.readers.text import latin_digits
from data.files.tables.grids import Cell
from data.files.tables.rows import Faults, Heading, Row
from data.files.tables.vocabulary import CORNERS, KG_IN, LITRES_IN, MINUTES_IN, POINT, corners_of
from data.fuzzy import Fuzzy
from data.instance import Window

NONE = "none"  # in `likely`: an unavailable vehicle, or no arc
_TIMES = {"service", "max_duration", "earliest", "latest", "window", "time"}
_LOADS, _LOAD_UNITS = (
    ("demand", "capacity"),
    (*KG_IN, *LITRES_IN, "pcs", "pallets", "boxes", "cases", "crates", "units"),
)
_WITH_UNIT = re.compile(r"(.{0,30}\d)\s*([^\W\d]+)")  # as in 200 kg
_TEXTS = {"kind", "id", "alias", "to", "period", "start", "end", "value", "window"}
_CLOCK = re.compile(r"(\d{1,3})(?:[:h]([0-5]\d)(?::([0-5]\d))?)?\s*(?:([ap])\.?m\.?)?", re.IGNORECASE)
_PART = r"(\d{1,3}(?:\.\d+)?)\s*"
_DEGREES = re.compile(rf"(-?){_PART}(?:°\s*(?:{_PART}['′]\s*(?:{_PART}(?:\"|″|'')\s*)?)?)?([NSEW]?)")


def clock_minutes(text: str) -> float | None:
    """`09:30`, `9h30` or `2 pm` as minutes; None for anything else."""
    match = _CLOCK.fullmatch(latin_digits(text).replace("：", ":"))
    if not match or not (match[2] or match[4]) or (match[4] and int(match[1]) > 12):
        return None
    hours = int(match[1]) % 12 + 12 * (match[4].lower() == "p") if match[4] else int(match[1])
    return 60 * hours + int(match[2] or 0) + int(match[3] or 0) / 60


def _degrees(text: str, axis: str) -> float | None:
    """`3.2 W` or `40°12'30"N` as a signed number; None for anything else."""
    match = _DEGREES.fullmatch(text.replace(",", "."))
    if not match or not (match[5] or "°" in text) or match[5] not in ("", *("NS" if axis == "lat" else "EW")):
        return None
    size = float(match[2]) + float(match[3] or 0) / 60 + float(match[4] or 0) / 3600
    return -size if match[1] or match[5] in ("S", "W") else size


def settle_marks(rows: Iterable[Row]) -> str | None:
    """Give each list the decimal mark that its numbers show, or else that of the others, which is returned."""
    texts: dict[Heading, list[str]] = {}
    for row in rows:
        numbers = texts.setdefault(row.heading, [])
        numbers += (cell for name, cell in row.cells.items() if name not in _TEXTS and isinstance(cell, str))
    shown = {heading: decimal_mark(cells) for heading, cells in texts.items()}
    marks = set(shown.values()) - {""}
    common = marks.pop() if len(marks) == 1 else ""
    for heading, mark in shown.items():
        heading.mark = (common or heading.grid.usual_mark) if mark == "" else mark
    return common


class Cells:
    """Reads values, and notes a bad one among the faults. What it returns in that case is never used."""

    def __init__(self, faults: Faults) -> None:
        self.faults = faults
        self.load_unit = ""  # the first that is met; other loads are converted to it
        self.in_minutes = False  # whether any time was a clock time, or had a unit

    def number(self, row: Row, column: str, check: Callable[[float], float] = to_amount) -> float | None:
        if (cell := row.cells.get(column)) is None:
            return None
        try:
            return check(self._value(row, column, cell, column))
        except ValueError as error:
            self._refuse(row, column, error)
            return None

    def point(self, row: Row) -> dict[str, float | None]:
        point = {axis: self.number(row, axis, to_number) for axis in POINT if axis in row.cells}
        if abs(point.get("lat") or 0) > 90 or not -180 <= (point.get("lon") or 0) <= 360:
            place = f"{quote(row.text('id'))} lies at lat {row.text('lat')}, lon {row.text('lon')}"
            self.faults.add(row, f"{place}, which is not on Earth. The two may be swapped")
        return point

    def window(self, row: Row) -> Window | None:
        ends: Sequence[Cell | None] = [row.cells.get("earliest"), row.cells.get("latest")]
        columns = ("earliest", "latest")
        if "window" in row.cells:
            ends, columns = re.split(r"\s*(?:[-–—]|to)\s*", row.text("window").strip("[]() ")), ("window", "window")
            if len(ends) != 2 or "" in ends:
                self._refuse(row, "window", ValueError(f"is {quote(row.text('window'))}; write it as 09:00-12:00"))
                return None
        elif ends == [None, None]:
            return None
        column = columns[0]
        try:
            times = []
            for column, end in zip(columns, ends, strict=True):
                times.append(None if end is None else self._value(row, column, end, column))
            column = "window"
            return to_window(times)
        except ValueError as error:
            self._refuse(row, column, error)
            return None

    def fuzzy(self, row: Row, quantity: str, main: bool = True, may_be_none: bool = False) -> Fuzzy | None:
        """A row's main quantity must be given, and may also stand in the columns low, likely and high."""
        given = {
            corner: own if own in row.cells else corner
            for corner, own in zip(CORNERS, corners_of(quantity), strict=True)
            if own in row.cells or (main and corner in row.cells)
        }
        if (not given and not main) or (may_be_none and row.text(given.get("likely", "")).lower() == NONE):
            return None
        numbers = {}
        for corner, column in given.items():
            try:
                numbers[corner] = self._value(row, column, row.cells[column], quantity)
            except ValueError as error:
                self._refuse(row, column, error)
        try:
            if len(numbers) == len(given):
                return to_fuzzy(_points(numbers, row.heading, quantity))
        except ValueError as error:
            self.faults.add(row, f"the {quantity} of {quote(row.text('id'))} {error}")
        return Fuzzy.of(0)

    def _value(self, row: Row, column: str, cell: Cell, quantity: str) -> float:
        if quantity in _TIMES and isinstance(cell, str) and (minutes := clock_minutes(cell)) is not None:
            self.in_minutes = True
            return minutes
        if quantity in ("lat", "lon") and isinstance(cell, str) and (angle := _degrees(cell, quantity)) is not None:
            return angle
        units = row.heading.units
        unit = units.get(column) or units.get(quantity) or (column in CORNERS and units.get("likely")) or ""
        typed = _WITH_UNIT.fullmatch(cell) if isinstance(cell, str) else None
        if typed and typed[2].lower() in (MINUTES_IN if quantity in _TIMES else _LOAD_UNITS * (quantity in _LOADS)):
            cell, unit = typed[1], typed[2].lower()
        value = parse_number(cell, row.heading.mark) if isinstance(cell, str) else cell
        if quantity in _TIMES and unit in MINUTES_IN:
            self.in_minutes = True
            return value * MINUTES_IN[unit]
        return value * self._load_scale(row.heading, unit) if quantity in _LOADS and unit else value

    def _load_scale(self, heading: Heading, unit: str) -> float:
        self.load_unit = common = self.load_unit or unit
        sizes = next((sizes for sizes in (KG_IN, LITRES_IN) if unit in sizes and common in sizes), None)
        if sizes and not math.isclose(sizes[unit], sizes[common]):
            warn(f"{heading.grid.where}: amounts in {unit} were converted to {common}.")
        elif not sizes and unit.lower().rstrip("s") != common.lower().rstrip("s"):
            warn(f"{heading.grid.where}: amounts in {unit} are compared with amounts in {common} as they stand.")
        return sizes[unit] / sizes[common] if sizes else 1.0

    def _refuse(self, row: Row, column: str, error: ValueError) -> None:
        hint = ". Save the workbook with its formulas calculated" if row.text(column).startswith("=") else ""
        name = row.heading.names.get(column, row.text("period") if row.heading.days else column)
        self.faults.add(row, f"the {quote(name)} of {quote(row.text('id'))} {error}{hint}")


def _points(numbers: dict[str, float], heading: Heading, quantity: str) -> float | list[float]:
    """An end for which the table has no column is the likely value. Without that, the ends are an interval."""
    if tuple(numbers) == ("likely",):
        return numbers["likely"]
    if tuple(numbers) in (("low", "likely", "high"), CORNERS):
        return list(numbers.values())
    columns = [c for c, own in zip(CORNERS, corners_of(quantity), strict=True) if heading.columns.keys() & {c, own}]
    if numbers and list(numbers) == columns and "likely_high" not in numbers and not heading.is_standard:
        low, high = next(iter(numbers.values())), next(reversed(numbers.values()))
        return [low, numbers.get("likely", low), numbers.get("likely", high), high]
    found = f"has only {' and '.join(numbers)}" if numbers else "is missing"
    raise ValueError(f"{found}; give likely alone, or low, likely and high")
