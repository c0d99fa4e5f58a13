"""The cores of a run. A gap has two ends, so they work on the plan as well as on the bound."""

import math
import threading
from collections.abc import Callable, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Self, TypeVar

from data.fuzzy import Floats
from data.running.limits import Hint, Limits
from data.running.tracker import Tracker
from model.bcp.routes import RouteTable

Value = TypeVar("Value")

_SHARE = 0.3  # of the time so far, for the plan, when the bound has stalled
_FIRST_TURN = 1.5  # seconds, before which it gets none
_LATE = 0.55  # of the time limit; a gap that is still wide by then will not be closed by a proof
_WIDE = 0.012
_FIRST_SEARCH, _GROWTH = 2.0, 4  # its seconds, and how much longer each search takes than the one before


class Crew:
    """Half of the workers improve the plan all along, and the others price. A lone worker takes turns.

    A run that is limited by iterations only prices, so that it can be repeated.
    """

    def __init__(self, tracker: Tracker) -> None:
        self._tracker, limits = tracker, tracker.limits
        self._improver = limits.improver if limits.iterations is None else None
        self._planners = limits.workers // 2 if self._improver else 0
        self._pricers = limits.workers - self._planners
        self._pool, self._over = ThreadPoolExecutor(self._pricers + bool(self._planners)), threading.Event()
        self._planning: Future[None] | None = None
        self._runs, self._due, self._was_late = 0, _FIRST_TURN, False
        self._solution: tuple[RouteTable, Floats] | None = None  # the root's latest
        self._halt, self._halfway = threading.Event(), 0.0  # of the planners' present search

    def __enter__(self) -> Self:
        self._planning = self._pool.submit(self._plan_all_along) if self._planners else None
        return self

    def __exit__(self, *_: object) -> None:
        self._over.set()
        self._halt.set()
        self._pool.shutdown()
        if self._planning:
            self._planning.result()

    def each_period(self, work: Callable[[int], Value], periods: Iterable[int]) -> dict[int, Value]:
        periods = list(periods)
        return dict(zip(periods, (self._pool.map if self._pricers > 1 else map)(work, periods), strict=True))

    def suggest(self, routes: RouteTable, x: Floats) -> None:
        """Later searches begin from these shares of routes. That is worth more than half a search without any."""
        is_first, self._solution = self._solution is None, (routes, x)
        if is_first and self._tracker.elapsed() < self._halfway:
            self._halt.set()

    def improve_plan(self, stalled: bool) -> None:
        """A lone worker's turn on the plan, if one is due."""
        tracker, elapsed = self._tracker, self._tracker.elapsed()
        if self._planners or tracker.proved:
            return
        late = elapsed > _LATE * (tracker.limits.time_limit or math.inf)
        if late and not self._was_late and tracker.cost > (1 + _WIDE) * (tracker.bound or 0):
            self._was_late = True
            self._search(0.7 * tracker.remaining(), 1, tracker.limits.stop)
        elif stalled and elapsed > self._due:
            self._due = 3 * elapsed
            self._search(_SHARE * elapsed, 1, tracker.limits.stop)

    def finish_plan(self) -> None:
        """The bound can rise no more, so the rest of a time limit goes to the plan."""
        if self._tracker.limits.time_limit and not self._tracker.proved:
            if self._planning:
                self._tracker.limits.stop.wait(self._tracker.remaining())
            else:
                self._search(math.inf, 1, self._tracker.limits.stop)

    def _plan_all_along(self) -> None:
        """A short search that helps the proof, and ever longer ones. The last takes all that is left."""
        while left := self._tracker.remaining():
            seconds = _FIRST_SEARCH * _GROWTH**self._runs
            seconds = seconds if (1 + _GROWTH) * seconds < left else 0.98 * left + 0.05
            self._halt, self._halfway = threading.Event(), self._tracker.elapsed() + seconds / 2
            if self._over.is_set():
                return
            self._search(seconds, self._planners, self._halt)

    def _search(self, seconds: float, workers: int, stop: threading.Event) -> None:
        tracker, self._runs = self._tracker, self._runs + 1

        def take(other: Tracker) -> None:
            if other.tours is not None and other.cost < tracker.cost:
                tracker.offer(other.tours)

        if self._improver and (seconds := min(seconds, tracker.remaining())) > 0:
            start = None if tracker.tours is None else tracker.problem.plan(tracker.tours)
            seed = (tracker.limits.seed + self._runs) % 2**31
            limits = Limits(seconds, None, seed, workers, start=start, stop=stop, on_progress=take, hints=self._hints())
            self._improver(limits)

    def _hints(self) -> list[list[Hint]]:
        if self._solution is None:
            return []
        (routes, x), hints = self._solution, [list[Hint]() for _ in self._tracker.problem.periods]
        for at, share in enumerate(x.tolist()):
            first, last = routes.ends[at].tolist()
            hints[routes.period[at]].append(Hint(share, first, last, routes.customers(at)))
        return hints
