"""How instances and results show in a notebook, and how numbers are written everywhere."""

from collections.abc import Iterable, Sequence
from html import escape

from data.instance import Instance
from data.plan import Route
from data.result import Result

_MOST_ROWS = 40
NOTHING = "–"


def number(value: float | None) -> str:
    """Up to four decimals, or six digits of a small number."""
    if value is None:
        return NOTHING
    return f"{value:.6g}" if abs(value) < 10 else f"{value:.{4 if abs(value) < 1000 else 2}f}".rstrip("0").rstrip(".")


def percent(fraction: float | None, decimals: int = 2) -> str:
    return NOTHING if fraction is None else f"{round(100 * fraction, decimals) + 0.0:.{decimals}f} %"


def path_of(route: Route) -> str:
    return " → ".join((route.start, *route.customers, route.end))


def _table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    def line(tag: str, cells: Sequence[object]) -> str:
        return "".join(f'<{tag} style="text-align:left">{escape(str(cell))}</{tag}>' for cell in cells)

    listed = list(rows)
    body = "".join(f"<tr>{line('td', row)}</tr>" for row in listed[:_MOST_ROWS])
    more = f"<p>… and {len(listed) - _MOST_ROWS} more rows</p>" if len(listed) > _MOST_ROWS else ""
    return f"<table><tr>{line('th', header)}</tr>{body}</table>{more}"


def _block(title: str, *parts: str) -> str:
    """The classes keep a notebook from reading a $ in a name as mathematics."""
    return f'<div class="tex2jax_ignore mathjax_ignore"><p><b>{escape(title)}</b></p>{"".join(parts)}</div>'


def instance_html(instance: Instance) -> str:
    vehicles = ((v.id, v.capacity, v.start or "any", number(v.max_duration)) for v in instance.vehicles)
    customers = ((t, c.id, c.demand) for t, period in enumerate(instance.periods, start=1) for c in period.customers)
    rules = instance.rules
    return _block(
        f"{instance.name}: {len(instance.periods)} periods, {len(instance.depots)} depots; "
        f"end_depot = {rules.end_depot}, idle = {rules.idle}",
        _table(("Vehicle", "Capacity", "Start", "Longest duration"), vehicles),
        _table(("Period", "Customer", "Demand"), customers),
    )


def result_html(result: Result) -> str:
    runs = (
        (run.method, run.status, number(run.cost), number(run.bound), percent(run.gap), f"{run.seconds:.2f}")
        for run in result.runs
    )
    days = result.best.plan.periods if result.best and result.best.plan else ()
    routes = [(t, route.vehicle, path_of(route)) for t, day in enumerate(days, start=1) for route in day]
    return _block(
        f"{result.instance} at {result.settings}",
        _table(("Method", "Status", "Cost", "Bound", "Gap", "Seconds"), runs),
        _table(("Period", "Vehicle", "Route"), routes) if routes else "",
        *(f"<p>{escape(note)}</p>" for note in result.notes),
    )
