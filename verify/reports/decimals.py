"""The same number of decimals down a column. Numbers are written anew from their values, so no digit is made up."""

import re
from collections.abc import Sequence

_DIGITS = re.compile(r"-?\d+(?:\.(\d+))?")


class Number(str):
    """The text of a cell that holds one number, such as "≤ 12.5", with that number in full."""

    value: float

    def __new__(cls, text: str, value: float = 0.0) -> "Number":
        made = super().__new__(cls, text)
        made.value = value
        return made


def aligned(rows: Sequence[Sequence[object]]) -> list[list[object]]:
    """Each `Number` with as many decimals as any in its column has. One with an exponent stays as it is."""
    return [list(row) for row in zip(*map(_column, zip(*rows, strict=True)), strict=True)]


def _column(cells: Sequence[object]) -> list[object]:
    found = {at: cell for at, cell in enumerate(cells) if isinstance(cell, Number) and len(_DIGITS.findall(cell)) == 1}
    decimals = max((len(_DIGITS.findall(cell)[0]) for cell in found.values()), default=0)
    written = {at: _DIGITS.sub(f"{round(cell.value, decimals) + 0.0:.{decimals}f}", cell) for at, cell in found.items()}
    return [written.get(at, cell) for at, cell in enumerate(cells)]
