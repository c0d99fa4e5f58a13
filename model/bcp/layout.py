"""The fixed part of the master: who is served, how vehicles flow, and how routes get a vehicle.

- Each customer is served once, or left out at its penalty.
- For each team, period and place, as many vehicles go on as came.
- For each period, pair of places and class of vehicle, the routes equal the vehicles that make that trip. A route is
  filed under the smallest class that holds it, and a spare vehicle steps down from one class to the next smaller.
  So a route is one column, however many vehicles of different capacity could run it.
"""

from itertools import pairwise, product
from typing import Any

import numpy as np
from scipy import sparse

from model.bcp.fleet import IDLE, Fleet
from model.bcp.routes import DURATION, LOAD, RouteTable


class Layout:
    """Columns: the moves, the steps down, the customers left out, and the artificials.

    There is an artificial for each customer, for each start of a team, and one for all added rows.
    """

    def __init__(self, fleet: Fleet, unit: float) -> None:
        self.fleet, periods = fleet, fleet.problem.periods
        self.sizes = [period.size for period in periods]
        self.first_row = np.cumsum([0, *self.sizes])
        self.customers = int(self.first_row[-1])
        moves = list(zip(*(field.tolist() for field in fleet.moves), strict=True))
        stands = {(0, *start) for start in fleet.supply} | {
            (t + 1, g, e) for t, g, _, e, _, _ in moves if t + 1 < len(periods)
        }
        self.places = {key: self.customers + at for at, key in enumerate(sorted(stands))}
        self.flow_rows = self.customers + len(self.places)  # those after them link routes to vehicles
        trips = sorted({(t, first, target, kind) for t, _, _, target, first, kind in moves if kind != IDLE})
        links = {trip: self.flow_rows + at for at, trip in enumerate(trips)}
        self.rhs = np.zeros(self.flow_rows + len(links))
        self.rhs[: self.customers] = 1
        starts = [self.places[0, *start] for start in fleet.supply]
        self.rhs[starts] = list(fleet.supply.values())
        columns: list[dict[Any, int]] = [
            {
                self.places[t, g, origin]: 1,
                self.places.get((t + 1, g, target)): -1,
                links.get((t, first, target, kind)): -1,
            }
            for t, g, origin, target, first, kind in moves
        ]
        for smaller, larger in pairwise(trips):
            classes = fleet.classes[smaller[0]]
            if smaller[:3] == larger[:3] and (classes[smaller[3], :2] == classes[larger[3], :2]).all():
                columns.append({links[larger]: 1, links[smaller]: -1})
        self._shelves = [self._shelves_of(t, links) for t in range(len(periods))]
        self.penalty = np.concatenate([period.penalty for period in periods]) / unit
        optional = np.flatnonzero(np.isfinite(self.penalty))
        self.costs = np.r_[fleet.move_costs / unit, np.zeros(len(columns) - len(moves)), self.penalty[optional]]
        columns += [{row: 1} for row in (*optional, *range(self.customers), *starts)] + [{}]
        self.artificials = np.arange(len(self.costs), len(columns), dtype=np.int32)
        entries = [(v, row, at) for at, column in enumerate(columns) for row, v in column.items() if row is not None]
        values, rows, positions = np.array(entries).T
        self.matrix = sparse.csc_array((values.astype(float), (rows, positions)), shape=(len(self.rhs), len(columns)))
        self.trips = np.array(trips, np.int64).reshape(-1, 4)
        # For each move, the rows of the places that it leaves and reaches; −1 after the last period.
        self.leaves = np.array([self.places[move[:3]] for move in moves], np.int64)
        self.reaches = np.array([self.places.get((t + 1, g, e), -1) for t, g, _, e, _, _ in moves], np.int64)

    def _shelves_of(self, t: int, links: dict[Any, int]) -> Any:
        """[first, last, class]: the row of the smallest class from this one up that makes the trip; else −1."""
        classes, places = self.fleet.classes[t], self.fleet.anywhere + 1
        shelves = np.full((places, places, len(classes) + 1), -1)
        for (period, *trip), row in links.items():
            if period == t:
                shelves[*trip] = row
        for kind in reversed(range(len(classes) - 1)):
            if (classes[kind, :2] == classes[kind + 1, :2]).all():
                shelves[..., kind] = np.where(shelves[..., kind] < 0, shelves[..., kind + 1], shelves[..., kind])
        return shelves

    def filed(self, routes: RouteTable) -> tuple[Any, Any]:
        """Each route with each link row under which it can be filed: by its depots or `anywhere`, and by limit."""
        found, anywhere = [np.zeros((2, 0), np.int64)], self.fleet.anywhere
        for t in np.unique(routes.period):
            classes = self.fleet.classes[t]
            for rate, limit in sorted(set(map(tuple, classes[:, :2].tolist()))):
                kinds = np.flatnonzero((classes[:, 0] == rate) & (classes[:, 1] == limit))
                own = np.flatnonzero(
                    (routes.period == t) & (routes.rate == rate) & (routes.totals[:, DURATION] <= limit)
                )
                kind = np.append(kinds, -1)[np.searchsorted(classes[kinds, 2], routes.totals[own, LOAD])]
                for first, last in product((routes.ends[own, 0], anywhere), (routes.ends[own, 1], anywhere)):
                    found.append(np.array([own, self._shelves[t][first, last, kind]]))
        route, row = np.concatenate(found, axis=1)
        return route[row >= 0], row[row >= 0]
