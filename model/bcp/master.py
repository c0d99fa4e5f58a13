"""The restricted master problem on HiGHS."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from data.fuzzy import Floats
from data.running.tracker import Tracker
from model.bcp.layout import Layout
from model.bcp.routes import RouteTable, Row, coefficients
from model.common.highs_tools import Status, quiet_highs, run_for

_DUAL_SIMPLEX, _PRIMAL_SIMPLEX = 1, 4


class OutOfTime(Exception):
    """The run must end. Every bound recorded so far stays valid."""


class SolverFailed(Exception):
    """HiGHS gave up on an LP that has an optimum. That proves nothing, so the node keeps the bound that it has."""


class Solution(NamedTuple):
    value: float
    moves: Floats
    routes: Floats
    artificial: float
    duals: Floats


class Snapshot(NamedTuple):
    """A master, put aside in a node of the tree."""

    lp: Any
    basis: Any
    routes: RouteTable
    rows: tuple[Row, ...]
    penalties: Floats


class Master:
    def __init__(self, layout: Layout, tracker: Tracker, source: Snapshot | Floats) -> None:
        """From a snapshot, or new, with these costs for the artificial columns."""
        self.layout, self.tracker = layout, tracker
        self.highs = highs = quiet_highs(tracker.expired)
        highs.setOptionValue("presolve", "off")
        self._base_rows, self._base_columns = layout.matrix.shape
        if isinstance(source, Snapshot):
            highs.passModel(source.lp)
            highs.setBasis(source.basis)
            self.routes, self.rows, self.penalties = source.routes, list(source.rows), source.penalties
        else:
            self.routes, self.rows = RouteTable.empty(), []
            highs.addRows(self._base_rows, layout.rhs, layout.rhs, 0, *_nothing(self._base_rows))
            self._add_columns(np.zeros(self._base_columns), layout.matrix)
            self.set_penalties(source)
        self._strategy = _DUAL_SIMPLEX

    def snapshot(self) -> Snapshot:
        return Snapshot(self.highs.getLp(), self.highs.getBasis(), self.routes, tuple(self.rows), self.penalties)

    def set_penalties(self, penalties: Floats) -> None:
        self.penalties = penalties
        self.highs.changeColsCost(len(penalties), self.layout.artificials, penalties)

    def _add_columns(self, costs: Floats, matrix: Any) -> None:
        count = len(costs)
        entries = matrix.nnz, matrix.indptr[:-1].astype(np.int32), matrix.indices.astype(np.int32), matrix.data
        self.highs.addCols(count, costs, np.zeros(count), np.full(count, np.inf), *entries)

    def add_routes(self, routes: RouteTable) -> None:
        layout = self.layout
        traits = zip(routes.period.tolist(), routes.bases.tolist(), routes.totals.tolist(), strict=True)
        filed = [
            (at, row)
            for at, (t, bases, totals) in enumerate(traits)
            for row in layout.link_rows(t, *bases, *totals[:2])
        ]
        if not filed:
            return
        sources, links = np.array(filed).T
        routes = routes.take(sources)
        visiting, position = np.nonzero(routes.stops >= 0)
        counts = coefficients(self.rows, routes, layout.sizes)
        added, counted = np.nonzero(counts)
        served = layout.first_row[routes.period[visiting]] + routes.stops[visiting, position]
        rows = np.concatenate([served, links, self._base_rows + added])
        columns = np.concatenate([visiting, np.arange(routes.size), counted])
        values = np.concatenate([np.ones(len(served) + len(links)), counts[added, counted]])
        matrix = sparse.csc_array((values, (rows, columns)), shape=(self._base_rows + len(self.rows), routes.size))
        self._add_columns(routes.totals[:, 2].copy(), matrix)
        self.routes = RouteTable.join([self.routes, routes])
        self._strategy = _PRIMAL_SIMPLEX

    def keep_routes(self, keep: Any) -> None:
        gone = self._base_columns + np.flatnonzero(~keep).astype(np.int32)
        self.highs.deleteCols(len(gone), gone)
        self.routes = self.routes.take(keep)

    def add_rows(self, rows: Sequence[Row]) -> None:
        for row, counts in zip(rows, coefficients(rows, self.routes, self.layout.sizes), strict=True):
            columns = [*row.moves, *(self._base_columns + np.flatnonzero(counts))]
            values = [*np.ones(len(row.moves)), *counts[counts > 0]]
            if row.is_branch or row.upper < 0:  # even a plan that serves nobody may break these
                columns.append(self._base_columns - 1)
                values.append(1 if row.lower > 0 else -1)
            self.highs.addRow(row.lower, row.upper, len(columns), np.array(columns, np.int32), np.array(values, float))
        self.rows += rows
        self._strategy = _DUAL_SIMPLEX

    def keep_rows(self, keep: Sequence[bool]) -> None:
        gone = self._base_rows + np.flatnonzero(~np.array(keep, dtype=bool)).astype(np.int32)
        self.highs.deleteRows(len(gone), gone)
        self.rows = [row for row, kept in zip(self.rows, keep, strict=True) if kept]

    def solve(self) -> Solution:
        """The artificial columns keep the LP feasible, so it ends optimal unless time or arithmetic fails."""
        for _ in range(2):
            self.highs.setOptionValue("simplex_strategy", self._strategy)
            if self.tracker.expired():
                raise OutOfTime
            status = run_for(self.highs, self.tracker.remaining(), integer=False)
            if status == Status.kOptimal:
                return self.read()
            if status in (Status.kTimeLimit, Status.kInterrupt):
                raise OutOfTime
            self.highs.clearSolver()
            self._strategy = _DUAL_SIMPLEX
        raise SolverFailed(self.highs.modelStatusToString(status))

    def read(self) -> Solution:
        solution = self.highs.getSolution()
        values = np.array(solution.col_value)
        return Solution(
            value=self.highs.getObjectiveValue(),
            moves=values[: len(self.layout.fleet.moves.kind)],
            routes=values[self._base_columns :],
            artificial=float(values[self.layout.artificials].sum()),
            duals=np.array(solution.row_dual),
        )

    def drop_unused(self, most_routes: int) -> None:
        """Delete slack cuts, and the dearest columns beyond this many. The basis stays valid."""
        solution = self.highs.getSolution()
        activity, reduced = np.array(solution.row_value)[self._base_rows :], np.array(solution.col_dual)
        self.keep_rows([row.is_branch or at > row.upper - 1e-4 for row, at in zip(self.rows, activity, strict=True)])
        if self.routes.size > most_routes:
            reduced = reduced[self._base_columns :]
            self.keep_routes(reduced <= max(1e-6, np.partition(reduced, most_routes * 2 // 3)[most_routes * 2 // 3]))

    def value_with(self, row: Row, iterations: int) -> float:
        """An estimate of the LP's value with one more row and no new columns. It serves to choose a branch."""
        basis = self.highs.getBasis()
        self.add_rows([row])
        self.highs.setOptionValue("simplex_strategy", _DUAL_SIMPLEX)
        self.highs.setOptionValue("simplex_iteration_limit", iterations)
        run_for(self.highs, self.tracker.remaining(), integer=False)
        value = self.highs.getObjectiveValue()
        self.highs.setOptionValue("simplex_iteration_limit", 2**31 - 1)
        self.keep_rows([True] * (len(self.rows) - 1) + [False])
        self.highs.setBasis(basis)
        return float(value)

    def solve_integer(self, cutoff: float, most_nodes: int, seconds: float) -> tuple[Solution | None, float]:
        """Spend this master on a MIP. Returns its best solution, and a bound for plans made of its columns alone."""
        highs, layout = self.highs, self.layout
        zeros, moves = np.zeros(len(layout.artificials)), len(layout.fleet.moves.kind)
        highs.changeColsBounds(len(zeros), layout.artificials, zeros, zeros)
        highs.changeColsCost(len(zeros), layout.artificials, zeros)
        whole = np.r_[:moves, self._base_columns : highs.getNumCol()].astype(np.int32)
        highs.changeColsIntegrality(len(whole), whole, np.ones(len(whole), np.uint8))
        for option, value in (("presolve", "on"), ("objective_bound", cutoff), ("mip_max_nodes", most_nodes)):
            highs.setOptionValue(option, value)
        highs.setOptionValue("simplex_strategy", _DUAL_SIMPLEX)
        highs.clearSolver()
        status = run_for(highs, min(seconds, self.tracker.remaining()), integer=True)
        if status == Status.kInfeasible:
            return None, cutoff
        sound = status in (Status.kOptimal, Status.kTimeLimit, Status.kInterrupt, Status.kSolutionLimit)
        found = self.read() if highs.getSolution().value_valid else None
        return found, min(cutoff, highs.getInfo().mip_dual_bound) if sound else -np.inf


def _nothing(rows: int) -> tuple[Any, Any, Any]:
    return np.zeros(rows, np.int32), np.zeros(0, np.int32), np.zeros(0)
