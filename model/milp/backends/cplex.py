"""CPLEX as a backend. As on HiGHS, a callback collects subtours, and their rows go in before the next solve."""

from collections.abc import Sequence
from types import SimpleNamespace
from typing import Any

import cplex
import numpy as np

from data.running.tracker import Tracker
from model.milp.backends.backend import Listener, Outcome, failures_of
from model.milp.columns import Row
from model.milp.separation import Separator

_SENSES = {"<": "L", ">": "G", "=": "E"}


class Cplex:
    def __init__(self, separator: Separator, tracker: Tracker) -> None:
        self._tracker, columns = tracker, separator.columns
        self._model = model = cplex.Cplex()
        for silence in (model.set_log_stream, model.set_results_stream, model.set_warning_stream):
            silence(None)
        model.set_error_stream(None)
        model.parameters.threads.set(1)
        model.parameters.randomseed.set(tracker.limits.seed % model.parameters.randomseed.max())
        model.parameters.mip.tolerances.mipgap.set(1e-7)
        model.parameters.mip.tolerances.absmipgap.set(0)
        model.parameters.mip.tolerances.integrality.set(1e-7)
        lower, upper = np.clip([columns.lower, columns.upper], -cplex.infinity, cplex.infinity).tolist()
        model.variables.add(columns.cost.tolist(), lower, upper, "".join(np.where(columns.integer, "I", "C")))

    def add_rows(self, rows: Sequence[Row]) -> None:
        sides = [(row, sense, side) for row in rows for sense, side in row.sides()]
        self._model.linear_constraints.add(
            [[list(map(int, row.columns)), list(map(float, row.coefficients))] for row, _, _ in sides],
            [_SENSES[sense] for _, sense, _ in sides],
            [side for _, _, side in sides],
        )

    def solve(self, start: dict[int, float] | None, listener: Listener) -> Outcome:
        model, events = self._model, cplex.callbacks.Context.id

        def watch(context: Any) -> None:
            if context.in_candidate() and context.is_candidate_point():
                listener.on_solution(np.array(context.get_candidate_point()))
            elif context.in_global_progress() and context.get_double_info(context.info.best_bound) < cplex.infinity:
                listener.on_bound(context.get_double_info(context.info.best_bound))
            if self._tracker.expired():
                context.abort()

        with failures_of("cplex", cplex.exceptions.CplexError):
            if start:
                model.MIP_starts.add([list(start), list(start.values())], model.MIP_starts.effort_level.solve_MIP)
            model.set_callback(SimpleNamespace(invoke=watch), events.candidate | events.global_progress)
            model.parameters.timelimit.set(min(self._tracker.remaining(), model.parameters.timelimit.max()))
            model.solve()
            solution, ends = model.solution, model.solution.status
            status = solution.get_status()
            optimal = status in (ends.MIP_optimal, ends.optimal_tolerance)
            aborted = status in (ends.MIP_abort_feasible, ends.MIP_abort_infeasible)
            if aborted and not self._tracker.expired():  # while it solves, CPLEX takes Ctrl-C for itself
                self._tracker.limits.stop.set()
            if not (optimal or aborted or status in (ends.MIP_time_limit_feasible, ends.MIP_time_limit_infeasible)):
                return Outcome(finished=status in (ends.MIP_infeasible, ends.MIP_infeasible_or_unbounded))
            best = np.array(solution.get_values()) if solution.is_primal_feasible() else None
            # When the tree is exhausted, the stated bound may still be that of its last node.
            bound = solution.get_objective_value() if status == ends.MIP_optimal else solution.MIP.get_best_objective()
            return Outcome(optimal, bound if abs(bound) < cplex.infinity else None, best)
