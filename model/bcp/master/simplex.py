"""The master on HiGHS: exact solutions, from which the tree can branch."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from data.fuzzy import Floats
from data.running.tracker import Tracker
from model.bcp.failures import OutOfTime, SolverFailed
from model.bcp.layout import Layout
from model.bcp.master.columns import Content, Master, Solution
from model.bcp.rows import Row
from model.common.highs_tools import Status, quiet_highs, run_for

_DUAL, _PRIMAL = 1, 4
_LOOK_AHEAD = 100  # iterations for each side of a branch that is tried


class Simplex(Master):
    def __init__(self, layout: Layout, content: Content, tracker: Tracker, basis: Any = None) -> None:
        super().__init__(layout, content)
        self.tracker, self.highs, self._strategy = tracker, quiet_highs(tracker.expired), _DUAL
        self.highs.setOptionValue("presolve", "off")
        self.highs.setOptionValue("simplex_scale_strategy", 0)
        lower, upper = (
            np.r_[layout.rhs, [row.lower for row in self.rows]],
            np.r_[layout.rhs, [row.upper for row in self.rows]],
        )
        self.highs.addRows(
            len(lower), lower, upper, 0, np.zeros(len(lower), np.int32), np.zeros(0, np.int32), np.zeros(0)
        )
        self._append_columns(self._costs(), self._matrix())
        self.forbid(self.links < 0)
        if basis is not None:
            self.highs.setBasis(basis)

    def _append_columns(self, costs: Floats, matrix: Any) -> None:
        self.highs.addCols(len(costs), costs, np.zeros(len(costs)), np.full(len(costs), np.inf), *_entries(matrix))
        self._strategy = _PRIMAL

    def _set_upper(self, columns: Any, upper: float) -> None:
        at = self.base_columns + np.flatnonzero(columns).astype(np.int32)
        self.highs.changeColsBounds(len(at), at, np.zeros(len(at)), np.full(len(at), upper))
        self._strategy = _DUAL

    def forbid(self, columns: Any) -> None:
        super().forbid(columns)
        self._set_upper(columns, 0.0)

    def keep_routes(self, keep: Any) -> None:
        gone = self.base_columns + np.flatnonzero(~keep).astype(np.int32)
        self.highs.deleteCols(len(gone), gone)
        super().keep_routes(keep)

    def add_rows(self, rows: Sequence[Row]) -> None:
        if rows:
            lower, upper = np.array([(row.lower, row.upper) for row in rows], float).T.copy()
            self.highs.addRows(len(rows), lower, upper, *_entries(self._rows_of(rows)))
            super().add_rows(rows)
            self._strategy = _DUAL

    def keep_rows(self, keep: Any) -> None:
        gone = self.base_rows + np.flatnonzero(~np.array(keep, dtype=bool)).astype(np.int32)
        self.highs.deleteRows(len(gone), gone)
        super().keep_rows(keep)

    def set_penalties(self, penalties: Floats) -> None:
        super().set_penalties(penalties)
        self.highs.changeColsCost(len(penalties), self.layout.artificials, penalties)

    def solve(self) -> Solution:
        """The artificial columns keep the LP feasible, so it ends optimal unless time or arithmetic fails."""
        for _ in range(2):
            self.highs.setOptionValue("simplex_strategy", self._strategy)
            if self.tracker.expired():
                raise OutOfTime
            status = run_for(self.highs, self.tracker.remaining(), integer=False)
            if status == Status.kOptimal:
                self._value = self.highs.getObjectiveValue()
                return self._read()
            if status in (Status.kTimeLimit, Status.kInterrupt):
                raise OutOfTime
            self.highs.clearSolver()
            self._strategy = _DUAL
        raise SolverFailed(self.highs.modelStatusToString(status))

    def _read(self) -> Solution:
        solution = self.highs.getSolution()
        values = np.array(solution.col_value)
        return Solution(
            value=self.highs.getObjectiveValue(),
            moves=values[: len(self.layout.fleet.moves.kind)],
            routes=values[self.base_columns :],
            artificial=float(values[self.layout.artificials].sum()),
            duals=np.array(solution.row_dual),
        )

    def drop_unused(self, most_routes: int, cuts_too: bool) -> None:
        """Only after `solve`. The basis stays valid."""
        solution, basic = self.highs.getSolution(), self.highs.getBasicVariables()[1]
        reduced = np.where(self.links < 0, np.inf, np.array(solution.col_dual)[self.base_columns :])
        reduced[basic[basic >= self.base_columns] - self.base_columns] = -np.inf
        if cuts_too:
            slack = np.isin(-1 - self.base_rows - np.arange(len(self.rows)), basic)
            self.keep_rows([row.is_branch or not spare for row, spare in zip(self.rows, slack, strict=True)])
        dearest = np.partition(reduced, most_routes)[most_routes] if len(reduced) > most_routes else np.inf
        self.keep_routes(reduced < max(1e-6, dearest))

    def snapshot(self) -> Callable[[], Master]:
        return partial(Simplex, self.layout, self.content, self.tracker, self.highs.getBasis())

    def gain_from(self, side: Row, banned: Any) -> float:
        basis, banned = self.highs.getBasis(), banned & (self.links >= 0)
        self._set_upper(banned, 0.0)
        self.add_rows([] if side.is_ban else [side])
        self.highs.setOptionValue("simplex_strategy", _DUAL)
        self.highs.setOptionValue("simplex_iteration_limit", _LOOK_AHEAD)
        run_for(self.highs, self.tracker.remaining(), integer=False)
        value = self.highs.getObjectiveValue()
        self.highs.setOptionValue("simplex_iteration_limit", 2**31 - 1)
        self._set_upper(banned, np.inf)
        if not side.is_ban:
            self.keep_rows([True] * (len(self.rows) - 1) + [False])
        self.highs.setBasis(basis)
        return float(value) - self._value

    def solve_integer(self, cutoff: float, most_nodes: int, seconds: float) -> Solution | None:
        """Spend this master on a MIP, to find a plan. It has only some of the routes, so it proves nothing."""
        highs, layout = self.highs, self.layout
        zeros, moves = np.zeros(len(layout.artificials)), len(layout.fleet.moves.kind)
        highs.changeColsBounds(len(zeros), layout.artificials, zeros, zeros)
        highs.changeColsCost(len(zeros), layout.artificials, zeros)
        whole = np.r_[:moves, self.base_columns : highs.getNumCol()].astype(np.int32)
        highs.changeColsIntegrality(len(whole), whole, np.ones(len(whole), np.uint8))
        for option, value in (("presolve", "on"), ("objective_bound", cutoff), ("mip_max_nodes", most_nodes)):
            highs.setOptionValue(option, value)
        highs.setOptionValue("simplex_strategy", _DUAL)
        highs.clearSolver()
        run_for(highs, min(seconds, self.tracker.remaining()), integer=True)
        return self._read() if highs.getSolution().value_valid else None


def _entries(matrix: Any) -> tuple[int, Any, Any, Any]:
    return matrix.nnz, matrix.indptr[:-1].astype(np.int32), matrix.indices.astype(np.int32), matrix.data
