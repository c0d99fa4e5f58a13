"""Rows whose cells have a meaning, and the faults that are found in them."""

from dataclasses import dataclass, field
from typing import NamedTuple

from data.errors import InputError
from data.files.tables.grids import Cell, Grid, text_of

_SCREENFUL = 20


@dataclass(eq=False)
class Heading:
    """What was understood of one list."""

    grid: Grid
    at: int  # the header's position in `grid.head`
    kind: str  # of all its rows; "" if a column gives each row's kind
    columns: dict[str, int] = field(default_factory=dict)  # by meaning
    names: dict[str, str] = field(default_factory=dict)  # by meaning, as the user wrote them
    units: dict[str, str] = field(default_factory=dict)  # by meaning
    days: dict[str, int] = field(default_factory=dict)  # columns of demand that are headed by their period
    unread: list[str] = field(default_factory=list)
    mark: str | None = ""  # the decimal mark

    @property
    def is_standard(self) -> bool:
        """Whether this is the single table that `convert` writes, which needs no word on how it was read."""
        return all(self.names.get(name, "").lower() == name for name in ("kind", "id", "likely"))


class Row(NamedTuple):
    """The filled cells of one row, by meaning."""

    heading: Heading
    number: int
    cells: dict[str, Cell]

    def text(self, column: str) -> str:
        cell = self.cells.get(column, "")
        return cell if isinstance(cell, str) else text_of(cell)

    def having(self, **cells: Cell) -> "Row":
        return self._replace(cells=self.cells | cells)

    @property
    def place(self) -> str:
        part = self.heading.grid.part
        return f"{part}, row {self.number}" if part else f"row {self.number}"


class Faults:
    """Gathers the bad cells, so that one run reports them all, up to a screenful."""

    def __init__(self) -> None:
        self._found: dict[str, tuple[str, int]] = {}

    def add(self, row: Row, cause: str) -> None:
        self.add_at(row.heading.grid, row.number, cause)

    def add_at(self, grid: Grid, number: int, cause: str) -> None:
        if len(self._found) == _SCREENFUL:
            raise InputError(f"{self._listed()}\nThere are more faults; mend these {_SCREENFUL} first.")
        self._found[f"{grid.where}, row {number}: {cause}{'' if cause.endswith('?') else '.'}"] = (grid.where, number)

    def raise_any(self) -> None:
        if self._found:
            raise InputError(self._listed())

    def _listed(self) -> str:
        return "\n".join(sorted(self._found, key=self._found.__getitem__))
