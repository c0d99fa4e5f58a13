"""Running a method so that Ctrl-C and the time limit always take effect, whatever the method is doing.

The method runs in a thread. Asked to stop, it normally returns at once. If it is deep in a solver or a compiler, it is
left behind, and its tracker gives the best plan and bound so far. Only a solver's program is waited for, since it must
hand over its plan and be cleared away.
"""

import math
import threading
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any, Protocol, TypeVar

from data.problem import Problem
from data.running.limits import Limits
from data.running.result import Run
from data.running.tracker import Tracker
from data.running.winding_down import is_waited_for
from verify.running.methods import Method

Value = TypeVar("Value")

THREAD_NAME = "fuzzyvrp-method"
_GRACE = 0.8  # seconds for a method to return after Ctrl-C


class Observer(Protocol):
    def announce(self, message: str) -> None: ...

    def show(self, tracker: Tracker | None) -> None:
        """Called about ten times a second, and with None when the run is over."""


class Silent:
    def announce(self, message: str) -> None:
        """The Python API prints nothing."""

    def show(self, tracker: Tracker | None) -> None:
        """Nor does it show progress."""


def stragglers() -> bool:
    """Whether a method was left behind and still runs."""
    return any(thread.name == THREAD_NAME for thread in threading.enumerate())


def supervise(method: Method, problem: Problem, limits: Limits, observer: Observer, **options: Any) -> Run:
    trackers: list[Tracker] = []

    def work() -> Run:
        method.prepare(observer.announce)
        return method.solve(problem, replace(limits, on_progress=watch), **options)

    def watch(tracker: Tracker) -> None:
        trackers[:] = [tracker]

    def is_overdue() -> bool:
        limit = limits.time_limit or math.inf
        return bool(trackers) and trackers[0].elapsed() > limit + max(0.2, 0.03 * limit)

    try:
        run = in_thread(work, limits.stop, is_overdue, lambda: observer.show(trackers[0]) if trackers else None)
    finally:
        observer.show(None)
    return run or (trackers[0].result() if trackers else Run(method.name, "unknown", seed=limits.seed))


def interruptibly(work: Callable[[], Value], stop: threading.Event) -> Value:
    """For work that solves but has nothing to keep. A solver in the main thread would not hear Ctrl-C."""
    value = in_thread(work, stop, lambda: False, lambda: None)
    if value is None or stop.is_set():
        raise KeyboardInterrupt
    return value


def in_thread(
    work: Callable[[], Value], stop: threading.Event, is_overdue: Callable[[], bool], tick: Callable[[], Any]
) -> Value | None:
    """None if the work was left behind."""
    outcome: list[Value | BaseException] = []
    done = threading.Event()

    def attempt() -> None:
        try:
            outcome.append(work())
        except BaseException as error:
            outcome.append(error)
        finally:
            done.set()

    thread = threading.Thread(target=attempt, name=THREAD_NAME, daemon=True)
    thread.start()
    _wait(thread, done, stop, is_overdue, tick)
    if not outcome:
        return None
    thread.join()
    if isinstance(outcome[0], BaseException):
        raise outcome[0]
    return outcome[0]


def _wait(
    thread: threading.Thread,
    done: threading.Event,
    stop: threading.Event,
    is_overdue: Callable[[], bool],
    tick: Callable[[], Any],
) -> None:
    give_up = math.inf
    while True:
        try:
            while ((time.monotonic() < give_up and not is_overdue()) or is_waited_for(thread)) and not done.wait(0.05):
                tick()
                if stop.is_set():
                    give_up = min(give_up, time.monotonic() + _GRACE)
            return
        except KeyboardInterrupt:
            stop.set()
