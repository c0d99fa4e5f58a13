"""The script that `AnySolver` runs: it reads the file `task`, solves it through Pyomo, and writes the file `answer`."""

import json
import math
import pickle
import signal
import time
from pathlib import Path
from typing import Any

import pyomo.environ as pyo

# Each solver's names for its time limit, relative gap, threads and seed, by the start of its Pyomo name.
_OPTIONS = {
    "gurobi": ("TimeLimit", "MIPGap", "Threads", "Seed"),
    "cplex": ("timelimit", "mipgap", "threads", "randomseed"),
    "xpress": ("maxtime", "miprelstop", "threads", "randomseed"),
    "highs": ("time_limit", "mip_rel_gap", "threads", "random_seed"),
    "scip": ("limits/time", "limits/gap", "lp/threads", "randomization/randomseedshift"),
}


def as_model(columns: list[Any], rows: list[Any], start: dict[int, float]) -> Any:
    m: Any = pyo.ConcreteModel()
    m.x = pyo.Var(range(len(columns)))
    m.one = pyo.Var(bounds=(1, 1), initialize=1)  # Pyomo refuses a row that has no variable
    for number, (lower, upper, integer, _) in enumerate(columns):
        m.x[number].domain, m.x[number].bounds = pyo.Integers if integer else pyo.Reals, (lower, upper)
        m.x[number].set_value(start.get(number), skip_validation=True)
    m.cost = pyo.Objective(expr=sum(column[3] * m.x[number] for number, column in enumerate(columns)))
    m.rows = pyo.ConstraintList()
    for numbers, coefficients, lower, upper in rows:
        terms = [c * m.x[number] for number, c in zip(numbers, coefficients, strict=True) if c]
        m.rows.add((lower, sum(terms), upper) if terms else (lower + 1, m.one, upper + 1))
    return m


def solve(
    name: str, columns: list[Any], rows: list[Any], start: dict[int, float], seed: int, deadline: float
) -> tuple[bool, float | None, list[float] | None]:
    """The fields of an `Outcome`."""
    m, solver, ends = as_model(columns, rows, start), pyo.SolverFactory(name), pyo.TerminationCondition
    keys = next((keys for family, keys in _OPTIONS.items() if name.removeprefix("appsi_").startswith(family)), ())
    seconds = math.ceil(min(max(deadline - time.time(), 1), 1e8))
    arguments: dict[str, Any] = {"options": dict(zip(keys, (seconds, 0, 1, seed), strict=False))}
    if start and getattr(solver, "warm_start_capable", lambda: False)():
        arguments["warmstart"] = True
    if name.endswith("_persistent"):
        solver.set_instance(m)
    signal.signal(signal.SIGINT, lambda *_: None)  # a solver may stop at an interrupt; we stay to take its answer
    results = solver.solve(m, load_solutions=False, **arguments)
    ending, stated, values = results.solver.termination_condition, results.problem.lower_bound, None
    if ending in (ends.infeasible, ends.infeasibleOrUnbounded):
        return True, None, None
    if len(results.solution):
        m.solutions.load_from(results)
        values = [variable.value or 0.0 for variable in m.x.values()]
    believed = ending in (ends.optimal, ends.maxTimeLimit) and isinstance(stated, int | float) and abs(stated) < 1e20
    bound = stated if believed else None
    if values is None or ending != ends.optimal:
        return False, bound, values
    # "Optimal" is a proof only at a gap of 0. Where we cannot set that, only a bound that the solver states counts.
    cost = sum(column[3] * value for column, value in zip(columns, values, strict=True))
    return True, cost if keys else None if bound is None else min(bound, cost), values


if __name__ == "__main__":
    Path("draft").write_text(json.dumps(solve(**pickle.loads(Path("task").read_bytes()))))
    Path("draft").rename("answer")
