"""The lesson's first part: the instance's data, and its best plan."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from data.fuzzy import Fuzzy
from data.instance import MATRICES, Instance
from data.problem import Problem
from data.running.result import Result
from verify.judge.plans import check_plan
from verify.reports import maps, single
from verify.reports.document import Block, Heading, Paragraph, Table
from verify.reports.wording import NOTHING, number

_MOST_ROWS, _WIDEST_MATRIX = 40, 10


def blocks(problem: Problem, result: Result) -> Iterator[Block]:
    instance = problem.instance
    where = "where it began" if problem.closed_routes else "at any depot"
    visits = "is visited once" + ", unless its penalty is paid" * ("penalty" in problem.keys)
    yield Paragraph(
        f"{single.title_of(instance, result)}. In each period every customer {visits}. A vehicle runs at "
        f"most one route, ends it {where}, and starts the next period there. Demands, capacities and costs are "
        "known only roughly, as fuzzy numbers: (least, most likely, greatest). "
        "We want the cheapest plan in which every load credibly fits."
    )
    yield Heading("The data", 3)
    yield from _places_and_vehicles(instance)
    yield from _costs(instance)
    yield Heading("The best plan", 3)
    yield Paragraph(single.verdict(result), strong=True)
    if plan := result.runs[0].plan:
        yield single.routes_table(check_plan(instance, plan, problem.settings))
        yield from maps.pictures(instance, plan)


def _cell(value: Any) -> str:
    if isinstance(value, tuple) and not isinstance(value, Fuzzy):
        return f"({', '.join(f'{each:g}' for each in value)})"
    return number(value) if value is None or isinstance(value, float) else str(value)


def _table(header: Sequence[str], rows: Sequence[Sequence[Any]]) -> Iterator[Block]:
    """Without the columns that the instance does not use."""
    used = [at for at in range(len(header)) if any(row[at] is not None for row in rows)]
    yield Table([header[at] for at in used], [[_cell(row[at]) for at in used] for row in rows[:_MOST_ROWS]])
    if len(rows) > _MOST_ROWS:
        yield Paragraph(f"There are {len(rows) - _MOST_ROWS} more.")


def _places_and_vehicles(instance: Instance) -> Iterator[Block]:
    depots = [(d, depot.id, depot.point, depot.window) for d, depot in enumerate(instance.depots, start=1)]
    yield from _table(("d", "Depot", "Place", "Window"), depots)
    vehicles = []
    for k, v in enumerate(instance.vehicles, start=1):
        periods = enumerate(instance.periods, start=1)
        changes = [f"{p.capacity(v) or 'unavailable'} in period {t}" for t, p in periods if v.id in p.capacities]
        costs = v.fixed_cost, None if v.unit_cost == 1 else v.unit_cost
        vehicles.append((k, v.id, v.capacity, "; ".join(changes) or None, v.start, v.end, v.max_duration, *costs))
    header = ("k", "Vehicle", "Capacity", "But", "Starts at", "Ends at", "Longest route", "Fixed cost", "Unit cost")
    yield from _table(header, vehicles)
    customers = [
        (t, i, c.id, c.demand, c.point, c.service or None, c.window, c.penalty)
        for t, period in enumerate(instance.periods, start=1)
        for i, c in enumerate(period.customers, start=1)
    ]
    yield from _table(("t", "i", "Customer", "Demand", "Place", "Service", "Window", "Penalty"), customers)


def _costs(instance: Instance) -> Iterator[Block]:
    if any(p.customers and (p.customer_costs is None or p.depot_costs is None) for p in instance.periods):
        yield Paragraph(f"A unit of distance costs {instance.cost_factor}.")
    if instance.time_factor:
        yield Paragraph(f"Where no times are given, an arc takes {instance.time_factor} times its likely cost.")
    for t, period in enumerate(instance.periods, start=1):
        for key in (key for key in MATRICES if getattr(period, key) is not None and period.customers):
            title = f"{key.replace('_', ' ').capitalize()} in period {t}"
            if len(period.customers) > _WIDEST_MATRIX:
                yield Paragraph(f"{title} are too many to show.")
                continue
            origins = (
                [c.id for c in period.customers] if key.startswith("customer") else [d.id for d in instance.depots]
            )
            rows = [
                (origin, *(NOTHING if np.isnan(cell[0]) else Fuzzy.of(cell) for cell in cells))
                for origin, cells in zip(origins, getattr(period, key), strict=True)
            ]
            yield Paragraph(f"{title}:")
            yield Table(("To" if key.startswith("return") else "From", *(c.id for c in period.customers)), rows)
