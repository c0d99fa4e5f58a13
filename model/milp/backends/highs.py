"""HiGHS as a backend.

Its callbacks can show each integer solution and stop the search, but cannot reject a solution or add a row:
`cbMipDefineLazyConstraints` takes a handler and never calls it. So the callback collects subtours, and their rows go
in before the next solve. Stopping at the first subtour is slower than collecting them all.
"""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from data.running.tracker import Tracker
from model.common.highs_tools import Status, quiet_highs, run_for, sparse
from model.milp.backends.backend import Listener, Outcome
from model.milp.columns import Row
from model.milp.separation import Separator

_INFEASIBLE = (Status.kInfeasible, Status.kUnboundedOrInfeasible)  # costs are not negative, so nothing is unbounded


class Highs:
    def __init__(self, separator: Separator, tracker: Tracker) -> None:
        columns = separator.columns
        self._tracker, self._integer = tracker, columns.integer.astype(np.uint8)
        self._all = np.arange(len(columns.cost), dtype=np.int32)
        self._highs = quiet_highs(tracker.expired)
        self._highs.setOptionValue("random_seed", tracker.limits.seed)
        self._highs.addVars(len(self._all), columns.lower, columns.upper)
        self._highs.changeColsCost(len(self._all), self._all, columns.cost)

    def add_rows(self, rows: Sequence[Row]) -> None:
        lower, upper = np.array([row.lower for row in rows], float), np.array([row.upper for row in rows], float)
        entries = sparse([row.columns for row in rows], [row.coefficients for row in rows])
        before = self._highs.getNumRow()
        self._highs.addRows(len(rows), lower, upper, *entries)
        if self._highs.getNumRow() != before + len(rows):
            raise RuntimeError("HiGHS refused rows of the model; its numbers may span too many orders of magnitude.")

    def relax(self) -> Outcome:
        """Solve the LP relaxation. Call it before the first `solve`."""
        status = run_for(self._highs, self._tracker.remaining(), integer=False)
        if status != Status.kOptimal:
            return Outcome(finished=status in _INFEASIBLE)
        return Outcome(True, self._highs.getObjectiveValue(), np.array(self._highs.getSolution().col_value))

    def binding(self, rows: Sequence[Row]) -> list[Row]:
        """Of these rows, the last added, keep those that the LP solution meets with equality, and delete the others."""
        first = self._highs.getNumRow() - len(rows)
        slack = np.array([row.upper for row in rows]) - np.array(self._highs.getSolution().row_value)[first:] > 0.3
        self._highs.deleteRows(int(slack.sum()), (first + np.flatnonzero(slack)).astype(np.int32))
        return [row for row, loose in zip(rows, slack, strict=True) if not loose]

    def write(self, path: Path) -> None:
        """The integer model, for another solver."""
        self._highs.changeColsIntegrality(len(self._all), self._all, self._integer)
        self._highs.writeModel(str(path))

    def complete(self, start: dict[int, float]) -> Any:
        """The solution, with every column and row, that has these values; None if there is none. They stay fixed."""
        fixed, values = np.array(list(start), dtype=np.int32), np.array(list(start.values()))
        self._highs.changeColsBounds(len(fixed), fixed, values, values)
        status = run_for(self._highs, self._tracker.remaining(), integer=True)
        return self._highs.getSolution() if status == Status.kOptimal else None

    def solve(self, start: dict[int, float] | None, listener: Listener) -> Outcome:
        highs = self._highs
        highs.changeColsIntegrality(len(self._all), self._all, self._integer)
        highs.clearSolver()
        if start:
            highs.setSolution(len(start), np.array(list(start), dtype=np.int32), np.array(list(start.values())))

        def collect(event: Any) -> None:
            listener.on_solution(np.array(event.data_out.mip_solution))

        def watch(event: Any) -> None:
            listener.on_bound(event.data_out.mip_dual_bound)

        highs.cbMipSolution.subscribe(collect)
        highs.cbMipInterrupt.subscribe(watch)
        status = run_for(highs, self._tracker.remaining(), integer=True)
        highs.cbMipInterrupt.unsubscribe(watch)
        highs.cbMipSolution.unsubscribe(collect)
        if status in _INFEASIBLE:
            return Outcome(finished=True)
        if status not in (Status.kOptimal, Status.kTimeLimit, Status.kInterrupt):
            return Outcome(finished=False)
        solution = highs.getSolution()
        values = np.array(solution.col_value) if status == Status.kOptimal else None
        return Outcome(status == Status.kOptimal, highs.getInfo().mip_dual_bound, values)
