"""What both solvers of the master share: its routes and added rows, and their coefficients."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from data.fuzzy import Floats
from model.bcp.layout import Layout
from model.bcp.loops.counting import MOVES, RowIndex
from model.bcp.routes import COST, RouteTable
from model.bcp.rows import Row, coefficients, index_of


class Solution(NamedTuple):
    value: float
    moves: Floats
    routes: Floats
    artificial: float
    duals: Floats
    drift: float = 0.0  # how much the value may still rise, with these columns

    @property
    def is_rough(self) -> bool:
        """Whether it may break rows a little, and so is no plan however whole it looks."""
        return self.drift > 0


class Content(NamedTuple):
    """All that defines a master beyond its layout."""

    routes: RouteTable
    links: Any  # [column]: the row under which it is filed, or −1 once it is forbidden
    rows: tuple[Row, ...]
    listed: frozenset[int]  # the periods whose rows are read by sets
    penalties: Floats  # the costs of the artificial columns


class Master(ABC):
    def __init__(self, layout: Layout, content: Content) -> None:
        self.layout = layout
        self.routes, self.links, self.rows, self.listed, self.penalties = content
        self.base_rows, self.base_columns = layout.matrix.shape
        self._indexes: dict[int, tuple[Any, RowIndex]] | None = None

    @property
    def content(self) -> Content:
        return Content(self.routes, self.links, self.rows, self.listed, self.penalties)

    @abstractmethod
    def solve(self) -> Solution: ...

    @abstractmethod
    def drop_unused(self, most_routes: int, cuts_too: bool) -> None:
        """Delete the dearest columns beyond this many, and perhaps the slack cuts."""

    @abstractmethod
    def gain_from(self, side: Row, banned: Any) -> float:
        """After `solve`: about how much one side of a branch adds, with no new columns. A ban comes as its columns."""

    @abstractmethod
    def snapshot(self) -> Callable[[], "Master"]:
        """What makes a master of this kind that begins as this one is now."""

    @abstractmethod
    def _append_columns(self, costs: Floats, matrix: Any) -> None: ...

    def add_routes(self, routes: RouteTable) -> int:
        """File those that are new. Returns the number of new columns."""
        sources, links = self.layout.filed(routes)
        keys, first = np.unique(_keys(routes.take(sources), links), return_index=True)
        new = np.sort(first[~np.isin(keys, _keys(self.routes, self.links))])
        routes, links = routes.take(sources[new]), links[new]
        if routes.size:
            self._append_columns(routes.totals[:, COST].copy(), self._columns_of(routes, links))
            self.routes, self.links = RouteTable.join([self.routes, routes]), np.r_[self.links, links]
        return routes.size

    def forbid(self, columns: Any) -> None:
        """Keep these columns at 0. They are deleted later, since that can spoil a basis."""
        self.links = np.where(columns, -1, self.links)

    def keep_routes(self, keep: Any) -> None:
        self.routes, self.links = self.routes.take(keep), self.links[keep]

    def add_rows(self, rows: Sequence[Row]) -> None:
        self.rows, self._indexes = (*self.rows, *rows), None

    def keep_rows(self, keep: Any) -> None:
        self.rows, self._indexes = tuple(row for row, kept in zip(self.rows, keep, strict=True) if kept), None

    def set_penalties(self, penalties: Floats) -> None:
        self.penalties = penalties

    def _costs(self) -> Floats:
        return np.r_[self.layout.costs, self.penalties, self.routes.totals[:, COST]]

    def _matrix(self) -> Any:
        values, *positions = self._on_base_columns(self.rows)
        added = sparse.csc_array((values, positions), shape=(len(self.rows), self.base_columns))
        base = sparse.vstack([self.layout.matrix, added], format="csc")
        return sparse.hstack([base, self._columns_of(self.routes, self.links)], format="csc")

    def _columns_of(self, routes: RouteTable, links: Any) -> Any:
        if self._indexes is None:
            self._indexes = self._indexes_of(self.rows)
        (visitor, customer), filed = routes.visits(), np.flatnonzero(links >= 0)
        counts, rows, columns = self._on_routes(self._indexes, routes)
        rows = np.r_[self.layout.first_row[routes.period[visitor]] + customer, links[filed], self.base_rows + rows]
        entries = np.r_[np.ones(len(visitor) + len(filed)), counts], (rows, np.r_[visitor, filed, columns])
        return sparse.csc_array(entries, shape=(self.base_rows + len(self.rows), routes.size))

    def _rows_of(self, rows: Sequence[Row]) -> Any:
        counts, at, columns = self._on_routes(self._indexes_of(rows), self.routes)
        base = self._on_base_columns(rows)
        entries = np.r_[base[0], counts], (np.r_[base[1], at], np.r_[base[2], self.base_columns + columns])
        return sparse.csr_array(entries, shape=(len(rows), self.base_columns + self.routes.size))

    def _on_base_columns(self, rows: Sequence[Row]) -> tuple[Any, Any, Any]:
        """The moves that the rows count, and the artificial for each row that a plan without routes could break."""
        entries = [(1, at, move) for at, row in enumerate(rows) if row.kind == MOVES for move in row.members]
        last = self.base_columns - 1
        entries += [
            (1 if row.lower > 0 else -1, at, last) for at, row in enumerate(rows) if row.is_branch or row.lower > 0
        ]
        values, positions, columns = np.array(entries, np.int64).reshape(-1, 3).T
        return values.astype(float), positions, columns

    def _indexes_of(self, rows: Sequence[Row]) -> dict[int, tuple[Any, RowIndex]]:
        positions: dict[int, list[int]] = {}
        for at, row in enumerate(rows):
            if row.kind != MOVES:
                positions.setdefault(row.period, []).append(at)
        sizes, depots = self.layout.sizes, self.layout.fleet.anywhere
        return {
            t: (np.array(own), index_of([rows[at] for at in own], sizes[t] + depots, t in self.listed))
            for t, own in positions.items()
        }

    def _on_routes(self, indexes: dict[int, tuple[Any, RowIndex]], routes: RouteTable) -> tuple[Any, Any, Any]:
        parts = [(np.zeros(0), np.zeros(0, np.int64), np.zeros(0, np.int64))]
        for t, (positions, index) in indexes.items():
            chosen = np.flatnonzero(routes.period == t)
            counts, rows, starts = coefficients(index, routes.stops, chosen)
            parts.append((counts, positions[rows], chosen.repeat(np.diff(starts))))
        counts, rows, columns = map(np.concatenate, zip(*parts, strict=True))
        return counts, rows, columns


def _keys(routes: RouteTable, links: Any) -> Any:
    """The multiplier differs from that of `routes.key`, so that another link cannot make up for another stop."""
    costs = routes.totals[:, COST].view(np.uint64) >> np.uint64(16)
    return routes.key + (costs * np.uint64(1_000_003) + links.astype(np.uint64)) * np.uint64(0xBF58476D1CE4E5B9)
