"""The fixed part of the master: who is served, how vehicles flow, and how routes get a vehicle.

- Each customer is served once.
- For each group, period and place, as many vehicles go on as came.
- For each period, pair of bases and class of vehicle, the routes equal the vehicles that make that trip. A route is
  filed under the smallest class that holds it, and a spare vehicle steps down from one class to the next smaller.
  So a route is one column, however many vehicles of different capacity could run it.
"""

from bisect import bisect_left
from collections import defaultdict
from itertools import pairwise
from typing import Any

import numpy as np
from scipy import sparse

from model.bcp.fleet import IDLE, Fleet


class Layout:
    """Columns: the moves, the steps down, an artificial for each customer, and one for all added rows."""

    def __init__(self, fleet: Fleet) -> None:
        self.fleet = fleet
        self.sizes = [period.size for period in fleet.problem.periods]
        self.first_row = np.cumsum([0, *self.sizes])
        self.customers = int(self.first_row[-1])
        moves = list(zip(*(field.tolist() for field in fleet.moves), strict=True))
        places = {key: self.customers + at for at, key in enumerate(sorted({move[:3] for move in moves}))}
        self.flow_rows = self.customers + len(places)  # those after them link routes to vehicles
        trips = sorted({(t, first, last, kind) for t, _, _, _, first, last, kind in moves if kind != IDLE})
        links = {trip: self.flow_rows + at for at, trip in enumerate(trips)}
        self.rhs = np.zeros(self.flow_rows + len(links))
        self.rhs[: self.customers] = 1
        for g, (group, start) in enumerate(zip(fleet.groups, fleet.starts, strict=True)):
            self.rhs[places[0, g, start]] = len(group)
        columns: list[dict[Any, int]] = [
            {places[t, g, origin]: 1, places.get((t + 1, g, target)): -1, links.get((t, first, last, kind)): -1}
            for t, g, origin, target, first, last, kind in moves
        ]
        # (period, first, last) → duration limit → the capacities in rising order, and their rows
        self._ladders: dict[tuple[int, ...], dict[float, list[tuple[float, int]]]] = defaultdict(dict)
        for (t, first, last, kind), row in links.items():
            limit, capacity = fleet.classes[t][kind].tolist()
            self._ladders[t, first, last].setdefault(limit, []).append((capacity, row))
        for ladder in (ladder for ladders in self._ladders.values() for ladder in ladders.values()):
            columns += [{larger: 1, smaller: -1} for (_, smaller), (_, larger) in pairwise(ladder)]
        self.artificials = np.arange(len(columns), len(columns) + self.customers + 1, dtype=np.int32)
        columns += [{row: 1} for row in range(self.customers)] + [{}]
        entries = [(v, row, at) for at, column in enumerate(columns) for row, v in column.items() if row is not None]
        values, rows, positions = np.array(entries).T
        self.matrix = sparse.csc_array((values.astype(float), (rows, positions)), shape=(len(self.rhs), len(columns)))
        self.move_matrix = self.matrix[: self.flow_rows, : len(moves)]

    def link_rows(self, t: int, first: int, last: int, load: float, duration: float) -> list[int]:
        """Where such a route is filed: once for each duration limit that it keeps."""
        rows = []
        for limit, ladder in self._ladders.get((t, first, last), {}).items():
            if duration <= limit and (at := bisect_left(ladder, (load, 0))) < len(ladder):
                rows.append(ladder[at][1])
        return rows
