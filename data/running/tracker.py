"""How a method keeps time and score."""

import math
import threading
import time
from collections.abc import Callable
from typing import Any

from data.plan import Tours
from data.problem import Problem
from data.running.limits import Limits
from data.running.result import Run, Status, TracePoint, meets_bound, undercuts_bound

Proof = Callable[[float | None], dict[str, Any]]  # makes the certificate of a bound or, for None, of infeasibility


class Tracker:
    """The clock, best plan and best bound of a run. It alone decides the run's status."""

    def __init__(self, method: str, problem: Problem, limits: Limits) -> None:
        self.method, self.problem, self.limits = method, problem, limits
        self.stats: dict[str, Any] = {}
        self._began = time.perf_counter()
        # Each pair changes in one step, so that another thread can take a consistent `result` at any moment.
        self._best: tuple[float, Tours | None] = (math.inf, None)
        self._proved: tuple[float | None, str | None, Proof | None] = (None, None, None)
        self._offering = threading.Lock()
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
    def bound_source(self) -> str | None:
        return self._proved[1]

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
        with self._offering:
            if cost > self.cost * (1 + 1e-12):  # another thread has found a better one meanwhile
                return False
            self._best = (cost, tuple(tuple(day) for day in tours))
        self._record()
        return True

    def raise_bound(self, bound: float, source: str, proof: Proof | None = None) -> None:
        """Record a proved, finite lower bound on the optimum, and what proved it."""
        if math.isfinite(bound) and (self.bound is None or bound > self.bound):
            self._proved = (max(0.0, float(bound)), source, proof)
            self._record()

    def result(self, infeasible: bool = False, proof: Proof | None = None) -> Run:
        """The run so far. `infeasible` says that the method has proved that no plan exists."""
        (cost, tours), (bound, source, proof_of_bound) = self._best, self._proved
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
            certificate=proof(bound) if (proof := proof or proof_of_bound) and self.limits.certify else None,
        )

    def _record(self) -> None:
        self._trace.append(TracePoint(self.elapsed(), None if self.tours is None else self.cost, self.bound))
        if self.limits.on_progress:
            self.limits.on_progress(self)
