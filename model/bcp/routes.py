"""Tables of routes."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

LOAD, DURATION, COST = range(3)


class RouteTable(NamedTuple):
    stops: Any  # [route, position]: its vertices, from depot to depot, padded with −1
    ends: Any  # [route, 2]: its first and last depot
    totals: Any  # [route, 3]: load, duration and cost
    key: Any  # a hash of its stops, the same for its reverse
    rate: Any  # the unit cost at which it is priced
    period: Any

    @classmethod
    def empty(cls) -> "RouteTable":
        stops, ends = np.zeros((0, 3), np.int16), np.zeros((0, 2), np.int16)
        return cls(stops, ends, np.zeros((0, 3)), np.zeros(0, np.uint64), np.zeros(0), np.zeros(0, np.int16))

    @classmethod
    def join(cls, tables: Sequence["RouteTable"]) -> "RouteTable":
        tables = [cls.empty(), *tables]
        stops = np.full((sum(t.size for t in tables), max(t.stops.shape[1] for t in tables)), -1, np.int16)
        for table, end in zip(tables, np.cumsum([t.size for t in tables]), strict=True):
            stops[end - table.size : end, : table.stops.shape[1]] = table.stops
        return cls(stops, *(np.concatenate([table[at] for table in tables]) for at in range(1, len(cls._fields))))

    @property
    def size(self) -> int:
        return len(self.period)

    def take(self, rows: Any) -> "RouteTable":
        return RouteTable(*(field[rows] for field in self))

    def turned(self, which: Any) -> "RouteTable":
        """With these routes reversed, in a period where the direction changes no total."""
        stops, ends, mirror = self.stops.copy(), self.ends.copy(), self.stops[which]
        positions = (mirror >= 0).sum(axis=1, keepdims=True) - 1 - np.arange(stops.shape[1])
        stops[which], ends[which] = np.take_along_axis(mirror, positions, axis=1), ends[which, ::-1]
        return self._replace(stops=stops, ends=ends)

    def customers(self, row: int | np.integer) -> list[int]:
        return [vertex for vertex in self.stops[row].tolist() if vertex >= 0][1:-1]

    def visits(self) -> tuple[Any, Any]:
        """The route and the customer of each visit, route by route."""
        route, position = np.nonzero(self.stops[:, 2:] >= 0)
        return route, self.stops[route, position + 1].astype(np.int64)

    def arcs(self) -> tuple[Any, Any, Any]:
        """The route and the two vertices of each arc."""
        route, position = np.nonzero(self.stops[:, 1:] >= 0)
        return route, self.stops[route, position].astype(np.int64), self.stops[route, position + 1].astype(np.int64)

    def is_elementary(self) -> Any:
        ordered = np.sort(self.stops[:, 1:], axis=1)  # without the first depot, which may also be the last
        return ~((ordered[:, 1:] == ordered[:, :-1]) & (ordered[:, 1:] >= 0)).any(axis=1)
