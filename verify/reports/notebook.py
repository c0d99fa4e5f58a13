"""How instances, results and documents show in a notebook. The API imports this when it is first used."""

from collections.abc import Iterable, Sequence
from html import escape

from data.displayed import html_of
from data.instance import Instance
from data.running.result import Result
from verify.reports.decimals import aligned
from verify.reports.document import Document
from verify.reports.wording import number, path_of, percent

_MOST_ROWS = 40


def _table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    def line(tag: str, cells: Sequence[object]) -> str:
        return "".join(f'<{tag} style="text-align:left">{escape(str(cell))}</{tag}>' for cell in cells)

    listed = aligned(list(rows))
    body = "".join(f"<tr>{line('td', row)}</tr>" for row in listed[:_MOST_ROWS])
    more = f"<p>… and {len(listed) - _MOST_ROWS} more rows</p>" if len(listed) > _MOST_ROWS else ""
    return f"<table><tr>{line('th', header)}</tr>{body}</table>{more}"


def _block(title: str, *parts: str) -> str:
    """The classes keep a notebook from reading a $ in a name as mathematics."""
    return f'<div class="tex2jax_ignore mathjax_ignore"><p><b>{escape(title)}</b></p>{"".join(parts)}</div>'


@html_of.register
def _instance_html(instance: Instance) -> str:
    vehicles = ((v.id, v.capacity, v.start or "any", number(v.max_duration)) for v in instance.vehicles)
    customers = ((t, c.id, c.demand) for t, period in enumerate(instance.periods, start=1) for c in period.customers)
    rules = instance.rules
    return _block(
        f"{instance.name}: {len(instance.periods)} periods, {len(instance.depots)} depots; "
        f"end_depot = {rules.end_depot}, idle = {rules.idle}",
        _table(("Vehicle", "Capacity", "Start", "Longest duration"), vehicles),
        _table(("Period", "Customer", "Demand"), customers),
    )


@html_of.register
def _result_html(result: Result) -> str:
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


@html_of.register
def _document_html(document: Document) -> str:
    from verify.reports.html import render_fragment

    return render_fragment(document)
