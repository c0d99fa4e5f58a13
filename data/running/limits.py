"""What every method is given beside the problem."""

import math
import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from numbers import Integral, Real
from typing import Any, NamedTuple

from data.errors import InputError
from data.plan import Plan
from data.running.result import Run


class Hint(NamedTuple):
    """A route of which a relaxation uses some share. It has no vehicle, and may visit a customer twice."""

    share: float
    start: int
    end: int
    customers: Sequence[int]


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
    on_progress: Callable[[Any], None] | None = None  # gets the `Tracker`, at its start and each improvement
    certify: bool = False  # state only a bound that has a certificate, and return that too
    improver: Callable[["Limits"], Run] | None = None  # runs the method that this one starts from, for a better plan
    hints: Sequence[Sequence[Hint]] = ()  # for each period; a heuristic may build its first plans from them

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
