"""A chromosome has a gene for each vehicle. So of a vast fleet, HGSA takes only those that could be of use."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import ceil

import numpy as np

from data.plan import Tours
from data.problem import FREE, CrispPeriod, Problem

_LARGE_FLEET = 100


def working_fleet(problem: Problem, start: Tours | None) -> list[int]:
    """Some vehicles of each type, and all that run in the plan to start from, or must run to reach their end."""
    if problem.vehicle_count <= max(_LARGE_FLEET, *(period.size for period in problem.periods)):
        return list(range(problem.vehicle_count))
    working = {tour.vehicle for day in start or () for tour in day}
    by_load = [_only_loads_limit(problem, period) for period in problem.periods]
    for group in problem.interchangeable_vehicles():
        k, enough = group[0], 1
        for period, simple in zip(problem.periods, by_load, strict=True):
            room = period.load_limit[k]  # −1 if it is unavailable
            half_full = 2 * period.demand.sum() / room + 2 if simple and room else np.inf
            enough = max(enough, ceil(min(half_full, period.size)))
        must_run = problem.idle_stays and FREE not in (problem.start[k], problem.end[k])
        working.update(group if must_run and problem.start[k] != problem.end[k] else group[:enough])
    return sorted(working)


def with_fleet(problem: Problem, fleet: Sequence[int]) -> Problem:
    if len(fleet) == problem.vehicle_count:
        return problem
    instance = problem.instance
    return Problem(replace(instance, vehicles=tuple(instance.vehicles[k] for k in fleet)), problem.settings)


def renumbered(tours: Tours, number_of: Sequence[int] | Mapping[int, int]) -> Tours:
    return [[tour._replace(vehicle=number_of[tour.vehicle]) for tour in day] for day in tours]


def _only_loads_limit(problem: Problem, period: CrispPeriod) -> bool:
    """Whether any two routes could be joined if their loads fit."""
    arcs = period.cost
    missing = np.isinf(arcs.customers).sum() > period.size or np.isinf(arcs.depots + arcs.returns).any()
    return not (missing or problem.has_windows or problem.has_durations)
