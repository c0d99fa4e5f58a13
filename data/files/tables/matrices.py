"""Square, triangular or oblong matrices of costs or times, with the names of places on their edges."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from itertools import islice

import numpy as np

from data.errors import quote, warn
from data.files.readers.numbers import decimal_mark, parse_number
from data.files.readers.schema import to_amount
from data.files.readers.text import fold
from data.files.size_limits import LARGEST_NUMBER, check_count
from data.files.tables.cells import NONE, clock_minutes
from data.files.tables.grids import Cell, Grid, text_of
from data.files.tables.rows import Faults
from data.files.tables.vocabulary import KM_IN, MINUTES_IN, UNITS, Label, kind_named
from data.fuzzy import Floats

OPEN = -1.0  # a cell that nothing has set
_NO_ROAD = (NONE, "-", "–", "—", "x", "inf", "∞", "n/a", "na", "closed")
_PLAIN = re.compile(r"[0-9.\n]*")


@dataclass(eq=False)
class Matrix:
    grid: Grid
    origins: list[str]
    targets: list[str]
    values: Floats  # OPEN where a cell is empty, and NaN where there is no road; times are in minutes
    measure: str  # "cost" or "time"
    unit: str


def find_edge(grid: Grid, is_place: Callable[[str], bool]) -> int | None:
    """The position in `grid.head` of the row of names."""
    for at, (_, cells) in enumerate(grid.head[:-1]):
        names = [name for name in map(text_of, cells) if name]
        labels = [next(name for name in map(text_of, row) if name) for _, row in grid.head[at + 1 :]]
        is_square = len({*map(fold, labels)} & {*map(fold, names)}) >= max(2, len(labels) // 2)
        has_places = any(map(is_place, names[1:] or names)) and any(map(is_place, labels))
        if (is_square or has_places) and (len(names) > 1 or not text_of(cells[0])):
            return at
    return None


def read_matrix(
    grid: Grid, at: int, mark: str | None, faults: Faults, is_place: Callable[[str], bool], is_cost: bool
) -> Matrix:
    """`mark` is the decimal mark of the other tables. `is_cost` is the user's word, whatever the matrix is called."""
    header, first = [text_of(cell) for cell in grid.head[at][1]], grid.head[at + 1][1]
    left = min(next(column for column, cell in enumerate(row) if text_of(cell)) for _, row in grid.head[at + 1 :])
    if grid.text and len(first) == len(header) + 1 and text_of(first[-1]):
        header.insert(0, "")  # as R writes it, without a corner
    while not header[-1]:
        header.pop()
    targets = header[left + 1 :]
    stated = min(len(targets) * (grid.text.count("\n") - at - 1), grid.text.count(grid.separator) - len(header))
    check_count(stated, "cost matrix cells", grid.where)  # before the long read
    above = [" ".join(map(text_of, cells)) for _, cells in grid.head[:at]]
    measure, unit = _measure([*header[left : left + 1], grid.title, *above])
    early = (cell for _, row in grid.head[at + 1 :] for cell in row[left + 1 :] if isinstance(cell, str))
    if (shown := decimal_mark(islice(early, 20_000))) != "":
        mark = shown
    reader = _Numbers(grid, targets, (mark or grid.usual_mark) if shown is not None else None, faults, is_place)
    reader.scale = MINUTES_IN.get(unit, 1.0)
    origins, rows = [], []
    for number, cells in grid.rows_after(at):
        if len(cells) > len(header) and any(map(text_of, cells[len(header) :])):
            faults.add_at(grid, number, f"there are more cells than the {len(targets)} places in the top row")
        elif name := "".join(map(text_of, cells[left : left + 1])):
            origins.append(name)
            check_count(len(origins) * len(targets), "cost matrix cells", grid.where)
            rows.append(reader.row(number, name, cells[left + 1 : len(header)]))
        elif (texts := {fold(text_of(cell)).strip("()[]") for cell in cells} - {""}) and texts <= UNITS and not rows:
            warn(f"{grid.where}, row {number}: this row was read as the units of the columns.")
            if not unit and len(texts) == 1 and texts <= {*KM_IN, *MINUTES_IN}:
                reader.scale = MINUTES_IN.get(unit := texts.pop(), 1.0)
        elif texts:
            faults.add_at(grid, number, "the name of the place is missing")
    values = np.array(rows).reshape(len(origins), len(targets))
    measure, unit = ("time", "min") if reader.saw_clock or unit in MINUTES_IN else (measure, unit)
    matrix = Matrix(grid, origins, targets, values, "cost" if is_cost else measure, unit)
    _check_edges(matrix, grid.head[at][0], faults)
    _open_half_of_zeros(matrix)
    if not any(map(is_place, targets)):
        warn(f"{grid.where}: no name on its edges is that of a depot or customer, so it prices no road.")
    return matrix


def _measure(texts: list[str]) -> tuple[str, str]:
    """By the corner, the title, or a line above the matrix."""
    labels = [Label.of(text) for text in texts]
    named = next(
        (kind for text in texts if (kind := kind_named(text.lower().replace("matrix", ""))) in ("cost", "time")), None
    )
    units = {*KM_IN} if named == "cost" else {*MINUTES_IN} if named == "time" else {*KM_IN, *MINUTES_IN}
    unit = next((word for label in labels for word in (label.unit, *label.words[-1:]) if word in units), "")
    unit = unit or next((label.unit for label in labels if named == "cost" and len(label.unit) in range(1, 6)), "")
    return named or "cost", unit


class _Numbers:
    def __init__(
        self, grid: Grid, targets: list[str], mark: str | None, faults: Faults, is_place: Callable[[str], bool]
    ) -> None:
        self._is_place = is_place
        self._grid, self._targets, self._mark, self._faults = grid, targets, mark, faults
        self._known: dict[Cell, float] = {"": OPEN}
        self.scale, self.saw_clock = 1.0, False

    def row(self, number: int, origin: str, cells: list[Cell]) -> Floats:
        values = np.full(len(self._targets), OPEN)
        if (plain := self._plain(cells)) is not None:
            values[: len(cells)] = plain
            return values
        for at, cell in enumerate(cells):
            try:
                if cell not in self._known:
                    self._known[cell] = self._value(cell)
                values[at] = self._known[cell]
            except ValueError as error:
                # A cell that no route can use is no fault, so a column of remarks does no harm.
                if fold(origin) != fold(target := self._targets[at]) and all(map(self._is_place, (origin, target))):
                    cause = f"the cell from {quote(origin)} to {quote(target)} {error}"
                    self._faults.add_at(self._grid, number, cause)
        if len(self._known) > 100_000:
            self._known = {"": OPEN}
        return values

    def _plain(self, cells: list[Cell]) -> Floats | None:
        """The row at once, if it holds nothing but digits and the decimal mark."""
        try:
            text = "\n".join(cells)  # type: ignore[arg-type]
            if self._mark != "." and "." in text:
                return None
            text = text.replace(",", ".") if self._mark == "," else text
            if not _PLAIN.fullmatch(text) or text.count("\n") != len(cells) - 1:
                return None
            values = np.array([cell or "-1" for cell in text.split("\n")], dtype=float)
        except (TypeError, ValueError):
            return None
        return np.where(values < 0, OPEN, values * self.scale) if values.max() <= LARGEST_NUMBER else None

    def _value(self, cell: Cell) -> float:
        if not isinstance(cell, str):
            return to_amount(cell) * self.scale
        if (text := text_of(cell)).lower() in ("", *_NO_ROAD):
            return np.nan if text else OPEN
        if (minutes := clock_minutes(text)) is not None:
            self.saw_clock = True
            return minutes
        return to_amount(parse_number(text, self._mark)) * self.scale


def _open_half_of_zeros(matrix: Matrix) -> None:
    """Programs fill the unused half of a triangle with zeros, which would make half the roads free."""
    if len(matrix.origins) > 2 and [*map(fold, matrix.origins)] == [*map(fold, matrix.targets)]:
        below = np.tri(len(matrix.origins), k=-1, dtype=bool)
        for side, half in (("below", below), ("above", below.T)):
            if (matrix.values[half] == 0).all() and (matrix.values[half.T] > 0).any():
                warn(f"{matrix.grid.where}: all cells {side} the diagonal are 0, so the others count for both ways.")
                matrix.values[half] = OPEN


def _check_edges(matrix: Matrix, number: int, faults: Faults) -> None:
    for edge, names in (("top row", matrix.targets), ("first column", matrix.origins)):
        seen = set()
        for name in names:
            if name in seen and name:
                faults.add_at(matrix.grid, number, f"{quote(name)} stands twice in the {edge}")
            seen.add(name)
    column = {name: at for at, name in enumerate(matrix.targets)}
    own = [(name, matrix.values[at, column[name]]) for at, name in enumerate(matrix.origins) if name in column]
    if len({value for _, value in own if value >= 0}) > 1:
        name, value = max((entry for entry in own if entry[1] >= 0), key=lambda entry: entry[1])
        warn(f"{matrix.grid.where}: from {quote(name)} to itself it has {value:g}. Its cells may be shifted.")
