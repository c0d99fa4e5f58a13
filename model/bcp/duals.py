"""From any vector of duals to prices for the routes, and to a Lagrangian bound.

For duals y of the right signs, every plan costs at least y·b plus the reduced costs of its routes. That holds whatever
y is, so nothing here rests on the LP being solved exactly.
"""

import copy
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from data.fuzzy import Floats
from model.bcp.fleet import IDLE
from model.bcp.layout import Layout
from model.bcp.loops.counting import MOVES
from model.bcp.rows import Row


class Prices(NamedTuple):
    """Of one period."""

    prize: Floats  # [vertex]
    rows: list[Row]  # those that count its routes, and have a dual
    duals: Floats
    vehicle: Floats  # [first depot, last depot, class]

    def of_vehicles(self, ends: Any, fits: Any) -> Floats:
        """The cheapest for each route, by its depots [route, 2] and the classes that hold it [route, class]."""
        return self.vehicle[*ends.T].min(axis=1, initial=np.inf, where=fits)


class Duals:
    """The vector is mended so that no idle move, and no customer left out, has a negative reduced cost."""

    def __init__(self, layout: Layout, rows: Sequence[Row], vector: Floats) -> None:
        self.layout, moves = layout, layout.fleet.moves
        added = vector[len(layout.rhs) :]
        sides = np.where(added > 0, [row.lower for row in rows], [row.upper for row in rows])
        active = np.flatnonzero(np.isfinite(sides) & (np.abs(added) > 1e-7))
        self.rows, self.added = [rows[at] for at in active.tolist()], added[active]
        # The rows that link routes to vehicles take no part: a route's price holds that of its vehicle's move.
        self.flow = flow = np.append(vector[: layout.flow_rows], 0.0)
        flow[: layout.customers] = np.minimum(flow[: layout.customers], layout.penalty)
        costs = layout.costs[: len(moves.kind)].copy()
        for row, dual in zip(self.rows, self.added, strict=True):
            if row.kind == MOVES:
                costs[list(row.members)] -= dual
        for t in reversed(range(len(layout.sizes))):
            idle = np.flatnonzero((moves.period == t) & (moves.kind == IDLE))
            flow[layout.leaves[idle]] = np.minimum(flow[layout.leaves[idle]], costs[idle] + flow[layout.reaches[idle]])
        self._move_prices = costs + flow[layout.reaches] - flow[layout.leaves]
        self.value = float(flow[:-1] @ layout.rhs[: layout.flow_rows] + self.added @ sides[active])
        self.value -= 1e-14 * np.abs(vector).sum()  # rounding, which shows only beside huge duals

    def with_tolls(self, tolls: Mapping[int, Floats]) -> "Duals":
        """With so much less for each customer of these periods."""
        other = copy.copy(self)
        other.flow, other.value = self.flow.copy(), self.value - sum(float(toll.sum()) for toll in tolls.values())
        for t, toll in tolls.items():
            other.flow[self.layout.first_row[t] : self.layout.first_row[t + 1]] -= toll
        return other

    def vector_for(self, rows: Sequence[Row]) -> Floats:
        """For a master with these added rows."""
        known = dict(zip(self.rows, self.added, strict=True))
        return np.r_[
            self.flow[:-1],
            np.zeros(len(self.layout.rhs) - self.layout.flow_rows),
            [known.get(row, 0.0) for row in rows],
        ]

    def prices(self, t: int) -> Prices:
        layout, fleet, moves = self.layout, self.layout.fleet, self.layout.fleet.moves
        own = (moves.period == t) & (moves.kind != IDLE)
        vehicle = np.full((fleet.anywhere + 1, fleet.anywhere + 1, len(fleet.classes[t])), np.inf)
        np.minimum.at(vehicle, (moves.first[own], moves.target[own], moves.kind[own]), self._move_prices[own])
        vehicle = np.minimum(vehicle[:-1], vehicle[-1:])
        vehicle = np.minimum(vehicle[:, :-1], vehicle[:, -1:])
        counted = [at for at, row in enumerate(self.rows) if row.period == t and row.kind != MOVES]
        prize = np.r_[self.flow[layout.first_row[t] : layout.first_row[t + 1]], np.zeros(fleet.anywhere)]
        return Prices(prize, [self.rows[at] for at in counted], self.added[counted], vehicle)
