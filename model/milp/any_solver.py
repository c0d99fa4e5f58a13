"""Any other installed Pyomo solver as a backend. It solves again after each round of rows."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.log import LoggingIntercept

from data.errors import InputError, quote
from data.fuzzy import Floats
from data.limits import Tracker
from model.milp.backend import Outcome
from model.milp.columns import LIMIT_FAMILIES, Columns, Row

# Each solver's names for its time limit and its relative gap, by the start of its Pyomo name.
_OPTIONS = {
    "glpk": ("tmlim", "mipgap"),
    "cbc": ("sec", "ratio"),
    "gurobi": ("TimeLimit", "MIPGap"),
    "cplex_": ("timelimit", "mip_tolerances_mipgap"),
    "cplex": ("timelimit", "mipgap"),
    "xpress": ("maxtime", "miprelstop"),
    "highs": ("time_limit", "mip_rel_gap"),
    "scip": ("limits/time", "limits/gap"),
}


def find_solver(name: str) -> Any:
    with LoggingIntercept(module="pyomo"):
        if name in pyo.SolverFactory and (solver := pyo.SolverFactory(name)).available(exception_flag=False):
            return solver
    raise InputError(f"The solver {quote(name)} is not installed, or Pyomo does not know it. The default is highs.")


class AnySolver:
    def __init__(self, columns: Columns, tracker: Tracker, name: str) -> None:
        self._columns, self._tracker, self._name, self._solver = columns, tracker, name, find_solver(name)
        self._options = next((keys for s, keys in _OPTIONS.items() if name.removeprefix("appsi_").startswith(s)), None)
        columns.model.del_component("added_rows")
        columns.model.added_rows = pyo.ConstraintList()
        for family in filter(None, map(columns.model.component, LIMIT_FAMILIES)):
            self.add_rows([row for row in columns.rows_of(family) if len(row.columns)])
            family.deactivate()

    def add_rows(self, rows: Sequence[Row]) -> None:
        variables = self._columns.variables
        for row in rows:
            total = sum(float(c) * variables[column] for column, c in zip(row.columns, row.coefficients, strict=True))
            self._columns.model.added_rows.add(total <= float(row.upper))

    def solve(self, start: dict[int, float] | None, on_solution: Callable[[Floats], None]) -> Outcome:
        m, seconds, options = self._columns.model, self._tracker.remaining(), {}
        if self._options:
            options = {self._options[1]: 0} | ({self._options[0]: math.ceil(seconds)} if seconds < math.inf else {})
        ends = pyo.TerminationCondition
        with LoggingIntercept(module="pyomo"):
            try:
                if hasattr(self._solver, "set_instance") and self._name.endswith("_persistent"):
                    self._solver.set_instance(m)
                results = self._solver.solve(m, options=options, load_solutions=False)
            except Exception as error:  # each plugin raises its own kinds
                if self._tracker.expired():
                    return Outcome(finished=False)
                raise InputError(f"The solver {quote(self._name)} failed on this model: {error}") from None
            ending = results.solver.termination_condition
            if ending in (ends.infeasible, ends.infeasibleOrUnbounded):
                return Outcome(finished=True)
            if not len(results.solution):
                return Outcome(finished=False)
            m.solutions.load_from(results)
        values = np.array([variable.value or 0.0 for variable in self._columns.variables])
        if np.abs(values - values.round())[self._columns.integer].max() > 1e-4:
            return Outcome(finished=False)
        on_solution(values)
        stated, cost = results.problem.lower_bound, float(self._columns.cost @ values)
        # GLPK's tolerance grows with the dearest arc. Beside one of 1e12, it calls almost any plan optimal.
        if ending != ends.optimal or 0 < 1e4 * cost < self._columns.cost.max():
            return Outcome(finished=False)
        # "Optimal" is a proof only at a gap of 0. Where we cannot set that, only a bound that the solver states counts.
        return Outcome(
            True, cost if self._options else min(stated, cost) if isinstance(stated, float) else None, values
        )
