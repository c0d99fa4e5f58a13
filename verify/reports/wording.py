"""How numbers and routes are written in every report."""

from data.plan import Route
from verify.reports.decimals import Number

NOTHING = "–"


def number(value: float | None) -> str:
    """Up to four decimals, or six digits of a small number."""
    if value is None:
        return NOTHING
    text = f"{value:.6g}" if abs(value) < 10 else f"{value:.{4 if abs(value) < 1000 else 2}f}".rstrip("0").rstrip(".")
    return Number(text, value)


def percent(fraction: float | None, decimals: int = 2) -> str:
    return NOTHING if fraction is None else f"{round(100 * fraction, decimals) + 0.0:.{decimals}f} %"


def path_of(route: Route) -> str:
    return " → ".join((route.start, *route.customers, route.end))
