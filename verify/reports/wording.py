"""How numbers and routes are written in every report."""

import unicodedata
from collections.abc import Iterable
from typing import TYPE_CHECKING

from data.plan import Route
from verify.reports.decimals import Number

if TYPE_CHECKING:
    from data.instance import Instance

NOTHING = "–"
LEFT_TO_RIGHT, RIGHT_TO_LEFT = "\u200e", "\u200f"  # marks without width, which count as letters of that direction


def number(value: float | None) -> str:
    """Up to four decimals, or six digits of a small number."""
    if value is None:
        return NOTHING
    text = f"{value:.6g}" if abs(value) < 10 else f"{value:.{4 if abs(value) < 1000 else 2}f}".rstrip("0").rstrip(".")
    return Number(text, value)


def cost_found(value: float | None, proved: bool) -> str:
    """≤ marks a cost that is not proved to be the least."""
    return number(value) if proved or value is None else Number(f"≤ {number(value)}", value)


def percent(fraction: float | None, decimals: int = 2) -> str:
    return NOTHING if fraction is None else f"{round(100 * fraction, decimals) + 0.0:.{decimals}f} %"


def count(amount: int, thing: str) -> str:
    return f"{amount:,} {thing}{'' if amount == 1 else 's'}"


def named(name: str) -> str:
    """A name that keeps its place in a line. Unmarked, right-to-left names and the numbers among them swap places."""
    if name.isascii() or not {"R", "AL", "AN"} & set(map(unicodedata.bidirectional, name)):
        return name
    return f"{LEFT_TO_RIGHT}{RIGHT_TO_LEFT}{name}{RIGHT_TO_LEFT}{LEFT_TO_RIGHT}"


def period_name(instance: "Instance", period: int) -> str:
    """Periods count from 1."""
    return f"Period {period}" + (f" ({named(name)})" if (name := instance.periods[period - 1].name) else "")


def chain(names: Iterable[str]) -> str:
    return " → ".join(map(named, names))


def path_of(route: Route) -> str:
    return chain((route.start, *route.customers, route.end))
