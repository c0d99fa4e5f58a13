"""Solving a Pyomo model: cuts on its LP relaxation first, then integer solves until no subtour is left."""

from typing import NamedTuple

import numpy as np

from data.fuzzy import Floats
from data.plan import Tour
from data.running.result import Run
from data.running.tracker import Tracker
from model.assembly.strengthening import in_symmetry_order
from model.formulation import Model
from model.milp.backends.backend import Backend, Outcome
from model.milp.backends.highs import Highs
from model.milp.backends.solvers import find_backend
from model.milp.columns import Columns, Row
from model.milp.separation import Separator, find_subtours

_MOST_LP_ROUNDS = 60
_BOUND_INTERVAL = 0.2  # seconds between the bounds that a running solver puts in the trace
_DEAREST = 1e8  # in the model's units


class Round(NamedTuple):
    """One integer solve that ran to its end."""

    cost: float
    tours: list[list[Tour]]
    cycles: list[tuple[int, tuple[int, ...]]]  # period and customers
    rows_added: int  # after it, for all the subtours that it met on its way
    answer: dict[str, float]  # the variables that are not 0, by name


def solve_model(
    m: Model, tracker: Tracker, solver: str = "highs", strengthen: bool = True, rounds: list[Round] | None = None
) -> Run:
    """Only solutions without subtours reach the tracker. Each round solves a relaxation, so its bound is valid.

    If a list is given as `rounds`, they are appended to it.
    """
    columns = Columns(m)
    if columns.cost.max() > _DEAREST:
        # Rounding beside such costs could lift the bound. Lowering them relaxes the model, and seldom changes it.
        true_costs, columns.cost = columns.cost, np.minimum(columns.cost, _DEAREST)
        run = _solve(columns, tracker, solver, strengthen, rounds)
        if run.status == "infeasible" or (tracker.bound or 0) < 0.99 * _DEAREST * m.units.cost:
            return run
        columns.cost = true_costs
    return _solve(columns, tracker, solver, strengthen, rounds)


def _solve(columns: Columns, tracker: Tracker, solver: str, strengthen: bool, rounds: list[Round] | None) -> Run:
    separator = Separator(columns, strengthen)
    rows = []
    for row in columns.rows():
        if tracker.expired():
            return tracker.result()
        rows.append(row)
    tracker.stats |= {"variables": len(columns.variables), "rows": len(rows), "rounds": 0, "lazy_rows": 0}
    highs = Highs(separator, tracker)
    highs.add_rows(rows)
    cuts = _tighten(highs, separator, tracker)
    backend: Backend = highs
    if solver != "highs":
        backend = find_backend(solver)(separator, tracker)
        backend.add_rows(rows + cuts)
    infeasible = _solve_in_rounds(backend, separator, tracker, f"branch and bound on {solver}", rounds)
    if tracker.tours is not None:
        for column, value in columns.assignment(tracker.tours).items():
            columns.variables[column].set_value(value)
    return tracker.result(infeasible)


def _tighten(highs: Highs, separator: Separator, tracker: Tracker) -> list[Row]:
    """Cut the LP relaxation until no cut is found; return the cuts that are worth keeping."""
    cuts: list[Row] = []
    for round_number in range(_MOST_LP_ROUNDS + 1):
        relaxed = highs.relax()
        if relaxed.values is None or relaxed.bound is None:
            return cuts
        bound = relaxed.bound * separator.columns.model.units.cost
        tracker.stats.setdefault("lp_bound", bound)
        tracker.stats["cut_bound"] = bound
        tracker.raise_bound(bound, "LP relaxation with cuts" if cuts else "LP relaxation")
        if not separator.strengthen or round_number == _MOST_LP_ROUNDS or tracker.proved or tracker.expired():
            break
        if not (found := separator.cuts(relaxed.values)):
            break
        highs.add_rows(found)
        cuts += found
    cuts = highs.binding(cuts)
    tracker.stats["cuts"] = len(cuts)
    return cuts


class _Findings:
    """Passes a solver's plans and bounds to the tracker, and keeps the rows that its other solutions break."""

    def __init__(self, separator: Separator, tracker: Tracker, source: str) -> None:
        self._separator, self._tracker, self._source = separator, tracker, source
        self._due = tracker.elapsed() + _BOUND_INTERVAL
        self.pending: dict[tuple[bytes, float], Row] = {}

    def on_solution(self, values: Floats) -> None:
        broken = self._separator.lazy_rows(values)
        self.pending.update({(np.sort(row.columns).tobytes(), row.upper): row for row in broken})
        if not broken:
            self._tracker.offer(self._separator.columns.tours(values))

    def on_bound(self, bound: float) -> None:
        if bound > 0 and self._tracker.elapsed() >= self._due:
            self._due = self._tracker.elapsed() + _BOUND_INTERVAL
            self._raise_bound(bound)

    def on_end(self, outcome: Outcome) -> None:
        if outcome.values is not None:
            self.on_solution(outcome.values)
        if outcome.bound is not None:
            self._raise_bound(outcome.bound)

    def _raise_bound(self, bound: float) -> None:
        self._tracker.raise_bound(bound * self._separator.columns.model.units.cost, self._source)


def _solve_in_rounds(
    backend: Backend, separator: Separator, tracker: Tracker, source: str, rounds: list[Round] | None
) -> bool:
    """Say whether the model is infeasible."""
    columns, findings = separator.columns, _Findings(separator, tracker, source)
    pending = findings.pending
    while not (tracker.proved or tracker.expired() or tracker.stats["rounds"] == tracker.limits.iterations):
        tracker.stats["rounds"] += 1
        tours = tracker.tours
        if tours is not None and columns.model.component("twins_in_order") is not None:
            tours = in_symmetry_order(columns.problem, tours)
        outcome = backend.solve(None if tours is None else columns.assignment(tours), findings)
        if outcome.infeasible:
            return True
        findings.on_end(outcome)
        if not outcome.finished or outcome.values is None:
            break
        broken = bool(separator.lazy_rows(outcome.values))
        if rounds is not None:
            cost = float(columns.cost @ outcome.values) * columns.model.units.cost
            flows = [columns.flows(outcome.values, t).sum(axis=0) for t in range(len(columns.periods))]
            cycles = [(t, cycle) for t, flow in enumerate(flows) for cycle in find_subtours(flow)]
            answer = {v.name: x for v, x in zip(columns.variables, outcome.values.round(6), strict=True) if x}
            rounds.append(Round(cost, columns.tours(outcome.values), cycles, len(pending) * broken, answer))
        if not broken:
            break
        backend.add_rows(list(pending.values()))
        tracker.stats["lazy_rows"] += len(pending)
        pending.clear()
    return False
