"""Gurobi as a backend. Its callback rejects solutions and adds rows inside one search tree."""

from collections.abc import Sequence
from typing import Any

import gurobipy
import numpy as np

from data.running.tracker import Tracker
from model.milp.backends.backend import Listener, Outcome, failures_of
from model.milp.columns import Row
from model.milp.separation import Separator

GRB = gurobipy.GRB
_INFEASIBLE = (GRB.INFEASIBLE, GRB.INF_OR_UNBD)  # costs are not negative, so nothing is unbounded


def _describe(error: Any) -> str:
    """An error can come with a number and no words."""
    names = (name.lower().replace("_", " ") for name in dir(GRB.Error) if getattr(GRB.Error, name) == error.errno)
    return error.message or f"{next(names, 'failure')} (Gurobi's error {error.errno})."


class Gurobi:
    def __init__(self, separator: Separator, tracker: Tracker) -> None:
        self._separator, self._tracker, columns = separator, tracker, separator.columns
        with failures_of("gurobi", gurobipy.GurobiError, _describe):
            # Set before the environment starts, or it prints its licence.
            self._model: Any = gurobipy.Model(env=gurobipy.Env(params={"OutputFlag": 0}))
        settings = {"Threads": 1, "Seed": tracker.limits.seed % GRB.MAXINT, "LazyConstraints": 1}
        for name, value in (settings | {"MIPGap": 1e-7, "MIPGapAbs": 0, "IntFeasTol": 1e-7}).items():
            self._model.setParam(name, value)
        kinds = np.where(columns.integer, GRB.INTEGER, GRB.CONTINUOUS)
        self._variables = self._model.addMVar(len(kinds), columns.lower, columns.upper, columns.cost, kinds).tolist()

    def _total(self, row: Row) -> Any:
        return gurobipy.LinExpr(list(map(float, row.coefficients)), [self._variables[c] for c in row.columns])

    def add_rows(self, rows: Sequence[Row]) -> None:
        for row in rows:
            for sense, side in row.sides():
                self._model.addLConstr(self._total(row), sense, side)

    def solve(self, start: dict[int, float] | None, listener: Listener) -> Outcome:
        model, stats, events = self._model, self._tracker.stats, GRB.Callback

        def watch(_: Any, where: int) -> None:
            if where == events.MIPSOL:
                values = np.array(model.cbGetSolution(self._variables))
                for row in self._separator.lazy_rows(values):
                    model.cbLazy(self._total(row) <= float(row.upper))
                    stats["rows_added_in_tree"] = stats.get("rows_added_in_tree", 0) + 1
                listener.on_solution(values)
            elif where == events.MIP and abs(bound := model.cbGet(events.MIP_OBJBND)) < GRB.INFINITY:
                listener.on_bound(bound)
            if self._tracker.expired():
                model.terminate()

        with failures_of("gurobi", gurobipy.GurobiError, _describe):
            if start:
                model.setAttr("Start", [self._variables[column] for column in start], list(start.values()))
            model.setParam("TimeLimit", min(self._tracker.remaining(), GRB.INFINITY))
            model.optimize(watch)
            if model.Status not in (GRB.OPTIMAL, GRB.TIME_LIMIT, GRB.INTERRUPTED):
                return Outcome(finished=model.Status in _INFEASIBLE)
            best = np.array(model.getAttr("X", self._variables)) if model.SolCount else None
            bound = getattr(model, "ObjBound", GRB.INFINITY)
            return Outcome(model.Status == GRB.OPTIMAL, bound if abs(bound) < GRB.INFINITY else None, best)
