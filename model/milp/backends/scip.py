"""SCIP as a backend. Its constraint handler rejects solutions and adds rows inside one search tree."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from data.errors import import_extra
from data.fuzzy import Floats
from data.running.tracker import Tracker
from model.milp.backends.backend import Listener, Outcome
from model.milp.columns import Row
from model.milp.separation import Separator

scip: Any = import_extra("pyscipopt", "scip", "The solver SCIP")
Verdict = dict[str, Any]


class Scip:
    def __init__(self, separator: Separator, tracker: Tracker) -> None:
        self.tracker, self.separator, columns = tracker, separator, separator.columns
        self.model = model = scip.Model()
        model.hideOutput()
        model.setParams({"limits/gap": 1e-7, "misc/catchctrlc": False, "misc/usesymmetry": 0})
        model.setParam("randomization/randomseedshift", tracker.limits.seed)
        # These would treat the rows that SCIP can see as the whole model.
        model.setParams({"constraints/components/maxprerounds": 0, "constraints/components/propfreq": -1})
        self.variables = [
            model.addVar(vtype="I" if integer else "C", lb=_finite(lower), ub=_finite(upper), obj=cost)
            for integer, lower, upper, cost in zip(
                columns.integer, columns.lower, columns.upper, columns.cost, strict=True
            )
        ]
        handler = _LazyRows(self)
        priorities = {"sepapriority": 1, "enfopriority": -1, "chckpriority": -9_000_000}  # after the integer test
        frequency = 1 if separator.strengthen else -1
        model.includeConshdlr(handler, "subtours", "rows (28) and capacity cuts", sepafreq=frequency, **priorities)
        model.addPyCons(model.createCons(handler, "subtours", initial=False, propagate=False))

    def add_rows(self, rows: Sequence[Row]) -> None:
        for row in rows:
            terms = zip(row.columns, row.coefficients, strict=True)
            total = scip.quicksum(float(coefficient) * self.variables[column] for column, coefficient in terms)
            self.model.addCons(scip.ExprCons(total, lhs=_finite(row.lower), rhs=_finite(row.upper)))

    def values(self, solution: Any) -> Floats:
        """Of a solution, or of the current LP if it is None."""
        return np.array([self.model.getSolVal(solution, variable) for variable in self.variables])

    def solve(self, start: dict[int, float] | None, listener: Listener) -> Outcome:
        model = self.model
        if start:
            solution = model.createSol() if len(start) == len(self.variables) else model.createPartialSol()
            for column, value in start.items():
                model.setSolVal(solution, self.variables[column], value)
            model.addSol(solution)

        def watch(_: Any, event: Any) -> None:
            if event.getType() == scip.SCIP_EVENTTYPE.BESTSOLFOUND:
                listener.on_solution(self.values(model.getBestSol()))
            elif event.getType() & scip.SCIP_EVENTTYPE.NODESOLVED and not model.isInfinity(abs(model.getDualbound())):
                listener.on_bound(model.getDualbound())
            if self.tracker.expired():
                model.interruptSolve()

        events = scip.SCIP_EVENTTYPE
        model.attachEventHandlerCallback(watch, [events.BESTSOLFOUND, events.NODESOLVED, events.LPSOLVED])
        model.setParam("limits/time", min(self.tracker.remaining(), 1e20))
        model.optimizeNogil()
        if model.getStatus() in ("infeasible", "inforunbd"):
            return Outcome(finished=True)
        best = self.values(model.getBestSol()) if model.getNSols() else None
        bound = None if model.isInfinity(abs(model.getDualbound())) else model.getDualbound()
        return Outcome(model.getStatus() in ("optimal", "gaplimit"), bound, best)


def _finite(value: float) -> float | None:
    return float(value) if np.isfinite(value) else None


class _LazyRows(scip.Conshdlr):
    def __init__(self, owner: Scip) -> None:
        self.owner = owner

    def conscheck(self, constraints: Any, solution: Any, *flags: bool) -> Verdict:
        values = self.owner.values(solution)
        broken = self.owner.separator.lazy_rows(values)
        return {"result": scip.SCIP_RESULT.INFEASIBLE if broken else scip.SCIP_RESULT.FEASIBLE}

    def consenfolp(self, *context: Any) -> Verdict:
        rows = self.owner.separator.lazy_rows(self.owner.values(None))
        self._count(rows)
        self.owner.add_rows(rows)
        return {"result": scip.SCIP_RESULT.CONSADDED if rows else scip.SCIP_RESULT.FEASIBLE}

    def consenfops(self, *context: Any) -> Verdict:
        return self.conscheck(None, None)

    def conssepalp(self, *context: Any) -> Verdict:
        rows, model = self.owner.separator.cuts(self.owner.values(None)), self.model
        self._count(rows)
        for row in rows:
            cut = model.createEmptyRowUnspec("capacity", lhs=None, rhs=float(row.upper), local=False)
            model.cacheRowExtensions(cut)
            for column, coefficient in zip(row.columns, row.coefficients, strict=True):
                model.addVarToRow(cut, model.getTransformedVar(self.owner.variables[column]), float(coefficient))
            model.flushRowExtensions(cut)
            infeasible = model.addCut(cut)
            model.releaseRow(cut)
            if infeasible:
                return {"result": scip.SCIP_RESULT.CUTOFF}
        return {"result": scip.SCIP_RESULT.SEPARATED if rows else scip.SCIP_RESULT.DIDNOTFIND}

    def conslock(self, constraint: Any, locktype: Any, up: int, down: int) -> None:
        """A row not yet seen may bind any variable either way, so SCIP must not fix one by a dual argument."""
        for variable in self.owner.variables:
            seen = variable if constraint is None or constraint.isOriginal() else self.model.getTransformedVar(variable)
            self.model.addVarLocksType(seen, locktype, up + down, up + down)

    def _count(self, rows: Sequence[Row]) -> None:
        self.owner.tracker.stats["rows_added_in_tree"] = self.owner.tracker.stats.get("rows_added_in_tree", 0) + len(
            rows
        )
