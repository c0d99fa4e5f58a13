"""Tables of routes, and the rows that cuts and branches add to the master."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from model.bcp.pricing.inspection import count_in_rows


class RouteTable(NamedTuple):
    stops: Any  # [route, position], padded with −1
    bases: Any  # [route, 2]: first and last
    totals: Any  # [route, 3]: load, duration and cost
    period: Any

    @classmethod
    def empty(cls) -> "RouteTable":
        return cls(np.zeros((0, 1), np.int16), np.zeros((0, 2), np.int16), np.zeros((0, 3)), np.zeros(0, np.int16))

    @classmethod
    def join(cls, tables: Sequence["RouteTable"]) -> "RouteTable":
        tables = [cls.empty(), *tables]
        width = max(table.stops.shape[1] for table in tables)
        stops = [np.pad(t.stops, ((0, 0), (0, width - t.stops.shape[1])), constant_values=-1) for t in tables]
        return cls(np.concatenate(stops), *(np.concatenate([table[at] for table in tables]) for at in (1, 2, 3)))

    @property
    def size(self) -> int:
        return len(self.period)

    def take(self, rows: Any) -> "RouteTable":
        return RouteTable(*(field[rows] for field in self))

    def customers(self, row: int | np.integer) -> list[int]:
        return [customer for customer in self.stops[row].tolist() if customer >= 0]

    def visits(self, customers: int) -> Any:
        """[route, customer]: how often."""
        counts = np.zeros((self.size, customers + 1), np.int16)
        np.add.at(counts, (np.arange(self.size)[:, None], self.stops), 1)  # the padding lands in the spare column
        return counts[:, :customers]

    def is_elementary(self) -> Any:
        ordered = np.sort(self.stops, axis=1)
        return ~((ordered[:, 1:] == ordered[:, :-1]) & (ordered[:, 1:] >= 0)).any(axis=1)

    def flow(self, weights: Any, customers: int) -> Any:
        """[from, to]: the weight on each arc between customers."""
        flow = np.zeros((customers + 1, customers + 1))
        np.add.at(flow, (self.stops[:, :-1], self.stops[:, 1:]), weights[:, None])
        return flow[:customers, :customers]


class Row(NamedTuple):
    """lower ≤ a count ≤ upper. What it counts depends on the fields that are given:

    - `members`: the arcs between these customers, in a capacity cut or a branch on an edge;
    - `members` and `memory`: each route's pairs of visits to the members, in a subset-row cut (Jepsen and others 2008).
      A visit outside the memory forgets an odd one (Pecin and others 2017), which weakens the cut and eases pricing;
    - `moves`: the vehicles that make these moves, in a branch on the fleet.
    """

    period: int
    lower: float
    upper: float
    members: tuple[int, ...] = ()
    memory: tuple[int, ...] | None = None
    moves: tuple[int, ...] = ()
    is_branch: bool = False


def flags(sets: Sequence[Sequence[int]], size: int) -> Any:
    table = np.zeros((len(sets), size), np.bool_)
    for row, members in zip(table, sets, strict=True):
        row[list(members)] = True
    return table


def coefficients(rows: Sequence[Row], routes: RouteTable, sizes: Sequence[int]) -> Any:
    """[row, route]."""
    matrix = np.zeros((len(rows), routes.size), np.int16)
    for t in {row.period for row in rows if row.members}:
        own, columns = [at for at, row in enumerate(rows) if row.members and row.period == t], routes.period == t
        member = flags([rows[at].members for at in own], sizes[t])
        memory = flags([rows[at].memory or () for at in own], sizes[t])
        counts = np.zeros((len(own), columns.sum()), np.int16)
        by_pairs = np.array([rows[at].memory is not None for at in own])
        count_in_rows(routes.stops[columns], member, memory, by_pairs, counts)
        matrix[np.ix_(own, columns)] = counts
    return matrix
