"""What every method is given beside the problem (`Limits`), and how it keeps time and score (`Tracker`)."""

import math
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from numbers import Integral, Real
from typing import Any

from data.errors import InputError
from data.plan import Plan, Tours
from data.problem import Problem
from data.result import Run, Status, TracePoint, meets_bound, undercuts_bound


@dataclass(frozen=True)
class Limits:
    """When a run ends. With neither limit, an exact method runs to its proof and a heuristic by its own rule."""

    time_limit: float | None = None  # wall-clock seconds
    iterations: int | None = None  # in the method's own unit; the same seed and count give the same plan
    seed: int = 0
    workers: int = 1
    may_settle: bool = False  # a heuristic may end by its own rule, although it has time or iterations left
    start: Plan | None = None  # a checked plan to start from
    stop: threading.Event = field(default_factory=threading.Event)  # set from outside to end the run
    on_progress: Callable[["Tracker"], None] | None = None  # called at the start, and with each better plan or bound

    def __post_init__(self) -> None:
        seconds = self.time_limit
        if seconds is not None and not (isinstance(seconds, Real) and 0 < seconds < math.inf):
            raise InputError(f"The time limit is {seconds!r}; it must be a positive number of seconds.")
        for name, value, least, most in (
            ("number of iterations", 1 if self.iterations is None else self.iterations, 1, 2**62),
            ("seed", self.seed, 0, 2**31 - 1),
            ("number of workers", self.workers, 1, 1024),
        ):
            if not (isinstance(value, Integral) and least <= value <= most):
                raise InputError(f"The {name} is {value!r}; it must be a whole number from {least} to {most}.")

    @property
    def ends_by_own_rule(self) -> bool:
        return self.may_settle or (self.time_limit is None and self.iterations is None)


class Tracker:
    """The clock, best plan and best bound of a run. It alone decides the run's status."""

    def __init__(self, method: str, problem: Problem, limits: Limits) -> None:
        self.method, self.problem, self.limits = method, problem, limits
        self.stats: dict[str, Any] = {}
        self._began = time.perf_counter()
        # Each pair changes in one step, so that another thread can take a consistent `result` at any moment.
        self._best: tuple[float, Tours | None] = (math.inf, None)
        self._proved: tuple[float | None, str | None] = (None, None)
        self._trace: list[TracePoint] = []
        if limits.on_progress:
            limits.on_progress(self)
        if limits.start:
            self.offer(problem.tours(limits.start))

    @property
    def cost(self) -> float:
        """The best plan's cost; infinite while there is none."""
        return self._best[0]

    @property
    def tours(self) -> Tours | None:
        return self._best[1]

    @property
    def bound(self) -> float | None:
        return self._proved[0]

    @property
    def proved(self) -> bool:
        """Whether the best plan meets the bound."""
        return self.bound is not None and meets_bound(self.cost, self.bound)

    def elapsed(self) -> float:
        return time.perf_counter() - self._began

    def remaining(self) -> float:
        """Seconds left: infinite without a time limit, and 0 once told to stop."""
        if self.limits.stop.is_set():
            return 0.0
        return math.inf if self.limits.time_limit is None else max(0.0, self.limits.time_limit - self.elapsed())

    def expired(self) -> bool:
        return self.remaining() <= 0

    def offer(self, tours: Tours, wins_ties: bool = False) -> bool:
        """Keep these tours if they are valid and cheaper than the best so far; say whether they were kept."""
        cost = self.problem.cost(tours)
        if not cost < self.cost * (1 + 1e-12 if wins_ties else 1 - 4e-16) or not self.problem.keeps_rules(tours):
            return False
        self._best = (cost, tuple(tuple(day) for day in tours))
        self._record()
        return True

    def raise_bound(self, bound: float, source: str) -> None:
        """Record a proved, finite lower bound on the optimum, and what proved it."""
        if math.isfinite(bound) and (self.bound is None or bound > self.bound):
            self._proved = (max(0.0, float(bound)), source)
            self._record()

    def result(self, infeasible: bool = False) -> Run:
        """The run so far. `infeasible` says that the method has proved that no plan exists."""
        (cost, tours), (bound, source) = self._best, self._proved
        status: Status = "infeasible" if infeasible else "unknown"
        if tours is not None:
            if infeasible:
                raise RuntimeError(f"{self.method} claims that no plan exists, yet it holds a valid one.")
            status = "feasible"
            # A bound well above a valid plan is a fault. It is left as it is, for `verify` to expose.
            if bound is not None and not undercuts_bound(cost, bound):
                bound = min(bound, cost)
                status = "optimal" if meets_bound(cost, bound) else "feasible"
        elif infeasible:
            bound, source = None, None
        return Run(
            method=self.method,
            status=status,
            cost=None if tours is None else cost,
            bound=bound,
            seconds=self.elapsed(),
            seed=self.limits.seed,
            plan=None if tours is None else self.problem.plan(tours),
            bound_source=source,
            trace=tuple(self._trace),
            stats=dict(self.stats),
        )

    def _record(self) -> None:
        self._trace.append(TracePoint(self.elapsed(), None if self.tours is None else self.cost, self.bound))
        if self.limits.on_progress:
            self.limits.on_progress(self)
