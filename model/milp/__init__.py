"""The method `milp`: the paper's model, solved to a proof."""

from data.instance import RICH_KEYS
from data.problem import Problem
from data.running.limits import Limits
from data.running.result import Run
from data.running.tracker import Tracker
from model.assembly.build import build_model, check_size
from model.assembly.parameters import Units
from model.assembly.strengthening import add_valid_rows, break_symmetry
from model.milp.backends.solvers import find_backend
from model.milp.rounds import solve_model

KEYS = RICH_KEYS


def solve(
    problem: Problem, limits: Limits, *, solver: str = "highs", strengthen: bool = True, subtours: str = "lazy"
) -> Run:
    """An iteration is one integer solve."""
    tracker = Tracker("milp", problem, limits)
    tracker.stats |= {"solver": solver, "strengthen": strengthen, "subtours": subtours}
    m = build_model(problem, subtours, Units.for_solvers(problem))
    if strengthen and not tracker.expired():
        add_valid_rows(m)
        break_symmetry(m, problem)
    return tracker.result() if tracker.expired() else solve_model(m, tracker, solver, strengthen)


def validate(problem: Problem | None, solver: str = "highs", strengthen: bool = True, subtours: str = "lazy") -> None:
    """Refuse a model that is too large, or a solver that is not installed."""
    if problem:
        check_size(problem, subtours)
    find_backend(solver)
