"""From any vector of duals to prices for the routes, and to a Lagrangian bound.

For duals y of the right signs, every plan costs at least y·b plus the reduced costs of its routes and idle periods.
That holds whatever y is, so nothing here rests on the LP being solved exactly.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from data.fuzzy import Floats
from model.bcp.fleet import IDLE
from model.bcp.layout import Layout
from model.bcp.routes import Row


class Prices(NamedTuple):
    """Of one period."""

    prize: Floats
    on_arcs: Floats  # added to the arcs' costs
    subset_rows: list[Row]
    subset_prices: Floats
    vehicle: Floats  # [first base, last base, class]


class Duals:
    def __init__(self, layout: Layout, rows: Sequence[Row], vector: Floats) -> None:
        self._layout, self._rows, self._vector = layout, rows, vector
        lower, upper = np.array([row.lower for row in rows]), np.array([row.upper for row in rows])
        added = vector[len(layout.rhs) :]
        sides = np.where(added > 0, lower, upper)
        self._added = np.where(np.isfinite(sides) & (np.abs(added) > 1e-9), added, 0.0)
        # The rows that link routes to vehicles take no part: a route's price holds that of its vehicle's move.
        flow_duals = vector[: layout.flow_rows]
        self._move_prices = -(layout.move_matrix.T @ flow_duals)
        for row, dual in zip(rows, self._added, strict=True):
            self._move_prices[list(row.moves)] -= dual
        moves, counts = layout.fleet.moves, np.array([len(group) for group in layout.fleet.groups])
        idling = (np.minimum(0, self._move_prices) * counts[moves.group])[moves.kind == IDLE].sum()
        active = self._added != 0
        self._constant = flow_duals @ layout.rhs[: layout.flow_rows] + self._added[active] @ sides[active] + idling
        self._constant -= 1e-14 * np.abs(vector).sum()  # rounding, which shows only beside huge duals

    def bound(self, least_reduced_costs: Sequence[float]) -> float:
        """Given, for each period, a number that no route's reduced cost is below."""
        most = self._layout.fleet.most_routes
        return float(
            self._constant + sum(most(t) * min(0, cost) for t, cost in enumerate(least_reduced_costs) if most(t))
        )

    def prices(self, t: int) -> Prices:
        layout, fleet, size = self._layout, self._layout.fleet, self._layout.sizes[t]
        on_arcs, subset_rows, subset_prices = np.zeros((size, size)), [], []
        for row, dual in zip(self._rows, self._added, strict=True):
            if dual and row.period == t and row.memory is not None:
                subset_rows.append(row)
                subset_prices.append(-dual)
            elif dual and row.period == t and row.members:
                on_arcs[np.ix_(row.members, row.members)] -= dual
        moves = fleet.moves
        own = (moves.period == t) & (moves.kind != IDLE)
        vehicle = np.full((fleet.anywhere + 1, fleet.anywhere + 1, len(fleet.classes[t])), np.inf)
        np.minimum.at(vehicle, (moves.first[own], moves.last[own], moves.kind[own]), self._move_prices[own])
        prize = self._vector[layout.first_row[t] : layout.first_row[t + 1]]
        return Prices(prize, on_arcs, subset_rows, np.array(subset_prices), vehicle)
