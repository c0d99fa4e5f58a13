"""The method `hgsa-plus`: HGSA's population, crossover and annealing, around a compiled ruin-and-recreate search."""

import math
from collections.abc import Callable

from data.compiling.kernels import is_compiled
from data.generator import random_instance
from data.instance import RICH_KEYS
from data.problem import Problem
from data.running.limits import Limits
from data.running.result import Run
from data.running.tracker import Tracker
from heuristics.plus.compiled.anneal import sweep
from heuristics.plus.compiled.state import Tuning
from heuristics.plus.population import Parameters, Search

KEYS = RICH_KEYS


def prepare(announce: Callable[[str], None]) -> None:
    """Load the kernel, or compile it, by a short search on a tiny instance."""
    if not is_compiled(sweep):
        announce("Compiling hgsa-plus. This happens once, takes about 25 s, and is not counted in the run.")
    if not sweep.signatures:  # type: ignore[attr-defined]
        solve(Problem(random_instance(3, 1, 1, 2, seed=0)), Limits(iterations=1))


def solve(problem: Problem, limits: Limits) -> Run:
    """An iteration is one ruin and recreate."""
    tracker = Tracker("hgsa-plus", problem, limits)
    if not any(period.size for period in problem.periods):
        tracker.offer([[] for _ in problem.periods])
    elif all(((p.demand <= p.load_limit.max()) | (p.penalty < math.inf)).all() for p in problem.periods):
        Search(tracker, Parameters(), Tuning()).run()
    return tracker.result()
