"""A table's `cost` rows, as matrices.

A row gives one direction. If no pair of customers is given in both, each row counts for both. An arc that is still
open takes its cost from the coordinates, and without them does not exist.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from data.errors import quote, warn
from data.files.readers.sheet import Row
from data.files.readers.text import Names
from data.files.size_limits import check_count
from data.fuzzy import Floats, Fuzzy
from data.instance import Instance

_OPEN = -1.0  # a cell that no row has set


class RoadCost(NamedTuple):
    row: Row
    period: int | None  # None: every period in which both ends exist
    cost: Fuzzy | None  # None: no arc


def add_matrices(document: dict[str, Any], costs: Sequence[RoadCost], where: str) -> None:
    """Give each period the matrices that its rows touch. Cells that no row sets are left for `fill_open_cells`."""
    depots, cells = Names(depot["id"] for depot in document["depots"]), 0
    by_period: dict[int | None, list[RoadCost]] = {}
    for cost in costs:
        if "to" not in cost.row.cells:
            raise cost.row.refuse('a cost row needs the place it leads to, in the column "to"')
        by_period.setdefault(cost.period, []).append(cost)
    unused = {cost.row.number: cost.row for cost in by_period.get(None, [])}
    for at, period in enumerate(document["periods"]):
        customers, size = Names(customer["id"] for customer in period["customers"]), len(period["customers"])
        set_by: dict[tuple[str, int, int], RoadCost] = {}
        for cost in (*by_period.get(None, ()), *by_period.get(at, ())):
            ends = [_find(cost, column, depots, customers) for column in ("id", "to")]
            if ends[0] is None or ends[1] is None:
                continue
            unused.pop(cost.row.number, None)
            (to_depot, target), (from_depot, origin) = sorted(ends, key=lambda end: end[0])  # type: ignore[index, misc]
            if not to_depot:  # no route leads from depot to depot
                cell = ("depot_costs", origin, target) if from_depot else ("customer_costs", target, origin)
                _set_once(set_by, cell, cost)
        for key in {key for key, _, _ in set_by}:
            height = size if key == "customer_costs" else len(document["depots"])
            check_count(cells := cells + height * size, "cost matrix cells", where)
            period[key] = np.full((height, size, 4), _OPEN)
        for (key, origin, target), cost in set_by.items():
            period[key][origin, target] = cost.cost or np.nan
    for row in unused.values():
        raise row.refuse(f"{quote(row.text('id'))} or {quote(row.text('to'))} is unknown, or they share no period")


def _find(cost: RoadCost, column: str, depots: Names, customers: Names) -> tuple[bool, int] | None:
    """Whether this end is a depot, and its position."""
    name = cost.row.text(column)
    depot, customer = depots.exact(name), customers.exact(name)
    if depot is None and customer is None:
        depot, customer = depots.find(name), customers.find(name)
    if depot is not None and customer is not None:
        raise cost.row.refuse(f"{quote(name)} is both a depot and a customer; cost rows need different ids for them")
    if depot is not None:
        return True, depot
    if customer is not None:
        return False, customer
    if cost.period is not None:
        raise cost.row.refuse(f"{quote(name)} is unknown: it is no depot, and no customer of that period")
    return None


def _set_once(set_by: dict[tuple[str, int, int], RoadCost], cell: tuple[str, int, int], cost: RoadCost) -> None:
    """A period's own row replaces a row for all periods. Two rows of the same reach must agree."""
    earlier = set_by.get(cell)
    if earlier and earlier.period == cost.period and earlier.cost != cost.cost:
        reason = ", and a depot's cost is the same in both directions" if cell[0] == "depot_costs" else ""
        raise cost.row.refuse(f"row {earlier.row.number} gives this arc another cost{reason}")
    set_by[cell] = cost


def fill_open_cells(instance: Instance, where: str) -> None:
    """Complete the matrices of `add_matrices` in place, and say what was assumed."""
    assumed: dict[str, int] = {}

    def fill(matrix: Floats, cells: Any, values: Any, assumption: str) -> None:
        if cells.any():
            matrix[cells] = values
            assumed[assumption] = assumed.get(assumption, 0) + int(cells.sum())

    for period in instance.periods:
        if (square := period.customer_costs) is not None:
            listed = (square[..., 0] != _OPEN) & ~np.eye(len(square), dtype=bool)
            if not (listed & listed.T).any():
                fill(square, listed.T, square.transpose(1, 0, 2)[listed.T], "cost the same as the opposite direction")
        for matrix, origins in ((square, period.customers), (period.depot_costs, instance.depots)):
            if matrix is not None:
                points = [np.array([p.point or (np.nan,) * 2 for p in group]) for group in (origins, period.customers)]
                distance, is_open = instance.distance(points[0][:, None], points[1]), matrix[..., 0] == _OPEN
                known = is_open & ~np.isnan(distance)
                fill(matrix, known, distance[known][:, None] * instance.cost_factor, "are priced by distance")
                fill(matrix, is_open & ~known, np.nan, "do not exist")
    for assumption, count in assumed.items():
        warn(f"{where}: {count} arcs have no cost row, and {assumption}.")
