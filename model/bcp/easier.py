"""Bounds from an easier instance. In a large period with limits on time, one exact pricing can take minutes."""

from collections.abc import Callable
from dataclasses import replace

from data.instance import Instance
from data.problem import Problem
from data.running.limits import Limits
from data.running.result import Run
from data.running.tracker import Tracker

_SHARE, _MOST_SECONDS = 0.45, 600  # of the time that is left
_ROUNDS = 60  # of pricing; later ones gain little beside what the dropped rule costs


def raise_by_easier(tracker: Tracker, solve: Callable[[Problem, Limits], Run]) -> None:
    """Drop the duration limits or, if there are none, the windows. Each plan stays one, so each bound holds."""
    problem, limits = tracker.problem, tracker.limits
    dropped, without = (
        ("duration limits", _without_durations) if problem.has_durations else ("windows", _without_windows)
    )

    def take(other: Tracker) -> None:
        if other.bound is not None:
            tracker.raise_bound(other.bound, f"{other.bound_source}, without the {dropped}")

    if (seconds := min(_SHARE * tracker.remaining(), _MOST_SECONDS)) > 0:
        start = None if tracker.tours is None else problem.plan(tracker.tours)
        rounds = min(limits.iterations or _ROUNDS, _ROUNDS)
        solve(
            Problem(without(problem.instance), problem.settings),
            Limits(seconds, rounds, limits.seed, limits.workers, start=start, stop=limits.stop, on_progress=take),
        )


def _without_durations(instance: Instance) -> Instance:
    return replace(instance, vehicles=tuple(replace(vehicle, max_duration=None) for vehicle in instance.vehicles))


def _without_windows(instance: Instance) -> Instance:
    periods = tuple(
        replace(period, customers=tuple(replace(customer, window=None) for customer in period.customers))
        for period in instance.periods
    )
    return replace(instance, depots=tuple(replace(depot, window=None) for depot in instance.depots), periods=periods)
