"""The method `pyvrp`: PyVRP (Wouda, Lan and Kool 2024), the peer that `hgsa-plus` is measured against.

A classical file is PyVRP's own kind of problem. PyVRP cannot link periods, so otherwise it solves them in turn: each
vehicle starts where it last ended, and a virtual depot stands for "the nearest".
"""

import math
import warnings
from collections import deque
from collections.abc import Callable
from typing import Any

import numpy as np

from data.errors import InputError, import_extra, quote
from data.instance import RICH_KEYS
from data.outliers import Outliers
from data.plan import Tour
from data.problem import FREE, Problem
from data.running.limits import Limits
from data.running.result import Run
from data.running.tracker import Tracker
from heuristics.peer.fleet import Fleet
from heuristics.peer.translation import translated

pyvrp: Any = import_extra("pyvrp", "pyvrp", "The method pyvrp")

KEYS = RICH_KEYS
_OWN_ITERATIONS = 5_000  # for each period, when no limit is given


def validate(problem: Problem | None) -> None:
    """PyVRP cannot make a vehicle run, so it cannot bring one to its end depot where only a route would."""
    for vehicle in problem.instance.vehicles if problem and problem.idle_stays else ():
        if None not in (vehicle.start, vehicle.end) and vehicle.start != vehicle.end:
            raise InputError(
                f"The method pyvrp cannot honour the end of vehicle {quote(vehicle.id)}, which must run a route to get "
                "there. Use hgsa-plus, or --idle relocate."
            )


def solve(problem: Problem, limits: Limits) -> Run:
    """An iteration is one of PyVRP's, in each period. The time is shared among the periods by their size."""
    if limits.workers > 1:
        raise InputError("The method pyvrp runs on one core; leave out --workers.")
    tracker = Tracker("pyvrp", problem, limits)
    iterations = limits.iterations or (_OWN_ITERATIONS if limits.ends_by_own_rule else math.inf)
    stands, days, outliers = problem.start.copy(), list[list[Tour]](), Outliers(problem)
    for t, period in enumerate(problem.periods):
        tours: list[Tour] | None = []
        if period.size:
            share = period.size / sum(later.size for later in problem.periods[t:])
            deadline = tracker.elapsed() + share * tracker.remaining()
            is_last = not any(later.size for later in problem.periods[t + 1 :])
            rest: list[list[Tour]] = [[] for _ in problem.periods[t + 1 :]]
            on_best = (lambda day: tracker.offer([*days, day, *rest])) if is_last else None  # noqa: B023
            tours = _search(Fleet(problem, t, stands), outliers, tracker, deadline, iterations, on_best)
        if tours is None:
            return tracker.result()
        days.append(tours)
        stands = stands if problem.idle_stays else np.full_like(stands, FREE)
        for tour in tours:
            stands[tour.vehicle] = tour.end
    tracker.offer(days)
    return tracker.result()


def _search(
    fleet: Fleet,
    outliers: Outliers,
    tracker: Tracker,
    deadline: float,
    iterations: float,
    on_best: Callable[[list[Tour]], Any] | None,
) -> list[Tour] | None:
    """The tours of one period, or None if PyVRP finds none that are valid."""
    problem, period = fleet.problem, fleet.period
    if not fleet.types:
        return [] if np.isfinite(period.penalty).all() else None
    done, next_report = 0, 0.0
    latest: deque[Any] = deque(maxlen=20)

    def stop(_: float) -> bool:
        nonlocal done
        done += 1
        return done > iterations or tracker.expired() or tracker.elapsed() >= deadline

    class Reporter(pyvrp.IteratedLocalSearchCallbacks):
        def on_best(self, best: Any) -> None:
            nonlocal next_report
            latest.append(best)
            if on_best and best.is_feasible() and (began := tracker.elapsed()) >= next_report:
                on_best(fleet.tours(best))
                next_report = began + 50 * (tracker.elapsed() - began)

    data, penalties = translated(fleet, outliers)
    parameters = pyvrp.SolveParams(ils=pyvrp.IteratedLocalSearchParams(callbacks=Reporter()), penalty=penalties)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # that its penalties reached their ceiling
        best = pyvrp.solve(data, stop, tracker.limits.seed, collect_stats=False, params=parameters).best
    # Demands are rounded down, so that an exactly full route fits. If that overloads one, an earlier plan serves.
    plans = (fleet.tours(solution) for solution in (best, *reversed(latest)) if solution.is_feasible())
    return next((tours for tours in plans if all(problem.fits(period, tour) for tour in tours)), None)
