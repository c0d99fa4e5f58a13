"""The master by the proximal method of multipliers (Rockafellar 1976): rough, steady and quick at any size.

Each solve finds the best duals near the last ones, by coordinate descent over the columns. So the duals never swing,
and pricing finds useful routes from the first round. A bound needs no more, since it holds for any duals.
"""

import copy
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse

from data.fuzzy import Floats
from model.bcp.layout import Layout
from model.bcp.loops.descent import descend
from model.bcp.master.columns import Content, Master, Solution
from model.bcp.rows import Row

# How far a dual moves when its row is broken by 1. A vehicle's price has far to go, and steers no route by itself.
_STEP, _FLOW_STEP, _LINK_STEP, _CUT_STEP = 8.0, 200.0, 50.0, 4.0
_TOLERANCE = 0.05  # of a reduced cost
_PASSES = 150.0  # over all entries, at most, in one solve
_STEPS_AHEAD = 3  # the value is expected to rise as in so many steps like the last


class Proximal(Master):
    """Each added row has one finite side. The columns are the layout's, the routes, and the added rows' slacks."""

    def __init__(self, layout: Layout, content: Content, centre: Floats) -> None:
        super().__init__(layout, content)
        self.centre = centre
        self._x, self._slacks = np.zeros(self.base_columns + self.routes.size), np.zeros(len(self.rows))
        self._cached: Any = None
        self._objective: float | None = None  # without a branch

    def _append_columns(self, costs: Floats, matrix: Any) -> None:
        self._x = np.r_[self._x, np.zeros(len(costs))]
        if self._cached is not None:
            self._cached = sparse.hstack([self._cached, matrix], format="csc")

    def forbid(self, columns: Any) -> None:
        self.keep_routes(~columns)

    def keep_routes(self, keep: Any) -> None:
        columns = np.r_[np.ones(self.base_columns, bool), keep]
        self._x, self._cached = self._x[columns], None if self._cached is None else self._cached[:, columns]
        super().keep_routes(keep)

    def add_rows(self, rows: Sequence[Row]) -> None:
        self.centre, self._slacks = (np.r_[each, np.zeros(len(rows))] for each in (self.centre, self._slacks))
        if self._cached is not None:
            self._cached = sparse.vstack([self._cached, self._rows_of(rows).tocsc()], format="csc")
        super().add_rows(rows)

    def keep_rows(self, keep: Any) -> None:
        rows = np.r_[np.ones(self.base_rows, bool), np.array(keep, dtype=bool)]
        self.centre, self._slacks = self.centre[rows], self._slacks[rows[self.base_rows :]]
        self._cached = None if self._cached is None else self._cached[rows]
        super().keep_rows(keep)

    def snapshot(self) -> Callable[[], Master]:
        return partial(Proximal, self.layout, self.content, self.centre)

    def solve(self) -> Solution:
        """One step, after which its duals are the centre."""
        y, rhs, steps = self._step()
        moved, self.centre, self._objective = y - self.centre, y, None
        return Solution(
            value=float(y @ rhs),
            moves=self._x[: len(self.layout.fleet.moves.kind)],
            routes=self._x[self.base_columns :],
            artificial=float(self._x[self.layout.artificials].sum()),
            duals=y,
            drift=float(_STEPS_AHEAD * moved @ (moved / steps)),
        )

    def gain_from(self, side: Row, banned: Any) -> float:
        """In one step, in which rows may be broken at a price. So it only estimates what the LP gains."""
        self._objective, trial = self._objective or self._least_objective(), copy.copy(self)
        if side.is_ban:
            trial.forbid(banned)
        else:
            trial.add_rows([side])
        return trial._least_objective() - self._objective

    def _least_objective(self) -> float:
        """Of the next step. It is far less touched by the descent's errors than the value is."""
        y, _, steps = self._step()
        return float(self._costs() @ self._x + (y - self.centre) / steps @ (y + self.centre) / 2)

    def _step(self) -> tuple[Floats, Floats, Floats]:
        """Returns the duals, and each row's right-hand side and step."""
        if self._cached is None:
            self._cached = self._matrix()
        matrix, count = self._cached, len(self.rows)
        signs = np.array([-1.0 if row.upper == np.inf else 1.0 for row in self.rows])
        rhs = np.r_[self.layout.rhs, [row.lower if row.upper == np.inf else row.upper for row in self.rows]]
        ends = 0, self.layout.customers, self.layout.flow_rows, self.base_rows
        steps = np.r_[
            np.repeat([_STEP, _FLOW_STEP, _LINK_STEP], np.diff(ends)),
            [_LINK_STEP if row.is_branch else _CUT_STEP for row in self.rows],
        ]
        residual = rhs - matrix @ self._x
        residual[self.base_rows :] -= signs * self._slacks
        x, y = np.r_[self._x, self._slacks], self.centre + steps * residual
        rows = np.r_[matrix.indices, self.base_rows : self.base_rows + count].astype(np.int32)
        starts = np.r_[matrix.indptr, matrix.nnz + 1 : matrix.nnz + count + 1].astype(np.int64)
        costs = np.r_[self._costs(), np.zeros(count)]
        descend((np.r_[matrix.data, signs], rows, starts), costs, steps, x, y, _TOLERANCE, _PASSES * matrix.nnz)
        self._x, self._slacks = x[: len(self._x)], x[len(self._x) :]
        return y, rhs, steps

    def drop_unused(self, most_routes: int, cuts_too: bool) -> None:
        if self.routes.size > most_routes and self._cached is not None:
            reduced = (self._costs() - self.centre @ self._cached)[self.base_columns :]
            self.keep_routes(
                (reduced < np.partition(reduced, most_routes)[most_routes]) | (self._x[self.base_columns :] > 0)
            )
        if cuts_too:
            self.keep_rows([row.is_branch or slack <= 0 for row, slack in zip(self.rows, self._slacks, strict=True)])
