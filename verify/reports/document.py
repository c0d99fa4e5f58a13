"""A report as a list of blocks. Every string in a block is plain text, and each renderer escapes it."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from data.displayed import Displayed
from verify.reports.decimals import aligned
from verify.reports.wording import named

_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_NUMERIC = re.compile(r"[-+−<>≥≤ ]*(\d[\d.,e+-]*( %| s| MB|×)?( of \d+)?|–|∞|)")


def printable(text: str) -> str:
    """With control characters spelt out, so that a name cannot move the cursor or reverse a line."""
    return _CONTROL.sub(lambda match: ascii(match[0])[1:-1], text)


@dataclass(frozen=True)
class Heading:
    text: str
    level: int = 2


@dataclass(frozen=True)
class Paragraph:
    text: str
    strong: bool = False


@dataclass(frozen=True)
class Table:
    header: Sequence[str]
    rows: Sequence[Sequence[object]]

    def cells(self) -> list[list[str]]:
        return [[re.sub(r"[\t\n]", " ", printable(str(cell))) for cell in row] for row in aligned(self.rows)]

    def numeric_columns(self) -> list[bool]:
        """Those to align on the right."""
        return [all(_NUMERIC.fullmatch(str(row[at])) for row in self.rows) for at in range(len(self.header))]


@dataclass(frozen=True)
class Picture:
    """`draw` gives a Matplotlib figure. The terminal never calls it."""

    caption: str
    draw: Callable[[], Any]


@dataclass(frozen=True)
class RouteMap(Picture):
    """In a page it can be zoomed and filtered; elsewhere it is its picture."""

    period: str
    chart: Callable[[], Any]  # gives a `dispatch.chart.Chart`


@dataclass(frozen=True)
class Handout(Table):
    """One driver's stops in one period. It is printed on a page of its own."""

    period: str
    vehicle: str
    briefing: str

    @property
    def title(self) -> str:
        return f"{named(self.vehicle)}, {self.period}"


@dataclass(frozen=True)
class Formula:
    text: str
    mathml: Sequence[str]  # pieces between which a line may break; made from the model, never from users' text


@dataclass(frozen=True)
class Code:
    text: str


Block = Heading | Paragraph | Table | Picture | Formula | Code


@dataclass
class Document(Displayed):
    title: str
    blocks: list[Block] = field(default_factory=list, repr=False)
