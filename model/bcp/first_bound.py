"""The first bound of a period. It needs no LP and no square matrix, so it comes within seconds at any size."""

import math
from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from data.fuzzy import Floats
from data.problem import CrispPeriod
from model.common.capacity_cuts import vehicles_needed


def home_costs(period: CrispPeriod) -> Floats:
    """Each customer's cheapest leg to or from any depot."""
    return np.minimum(period.cost.depots, period.cost.returns).min(axis=0)


def two_edge_bound(period: CrispPeriod, should_stop: Callable[[], bool], rate: float = 1.0) -> float:
    """Each customer pays its penalty, or two edges: half of one to a customer, all of one to a depot.

    That misses the long ways out. So give each customer a height, its cost from the nearest depot. A share of what an
    edge climbs or falls is taken off its cost, and the same share of what all routes must climb and fall is added.
    """
    home, everyone = home_costs(period), np.arange(period.size)
    height = np.minimum(home, home.max(initial=0, where=np.isfinite(home)))
    climb = rate * _least_climb(period, height)

    def paid(some: NDArray[np.int64], shares: Floats) -> Iterator[float]:
        rows = some[:, None]
        costs = np.minimum(period.cost.between(rows, everyone), period.cost.between(everyone, rows))
        for share in shares:
            halves, legs = (costs - share * np.abs(height[rows] - height)) / 2, home[some] - share * height[some]
            edges = np.partition(np.c_[halves, legs, legs], 1, axis=1)[:, :2].sum(axis=1)
            yield np.minimum(edges * rate if rate else 0.0, period.penalty[some]).sum()

    # Any share gives a bound. The second is about the best for scattered customers.
    parts = 1 + period.size // 100
    level = parts * next(paid(everyone[::parts], np.zeros(1)))
    shares = np.array([0.0, climb / (math.hypot(climb, 1.3 * level) or 1.0)])
    totals = shares * (climb - 1e-12 * rate * height.sum())  # rounding, which shows only beside huge heights
    for some in np.array_split(everyone, parts):
        if should_stop():
            return 0.0
        totals += list(paid(some, shares))
    return float(totals.max())


def _least_climb(period: CrispPeriod, height: Floats) -> float:
    """Each height is passed twice by as many routes as the required demand above it needs."""
    required = np.flatnonzero(np.isinf(period.penalty))
    downwards = required[np.argsort(-height[required], kind="stable")]
    return float(-2 * np.diff(height[downwards], append=0) @ vehicles_needed(period, period.demand[downwards].cumsum()))


def least_fixed_cost(period: CrispPeriod, fixed: Floats) -> float:
    """Of the vehicles for the required demand: the cheapest by their number, or by their cost for each unit of room."""
    required = period.demand[np.isinf(period.penalty)]
    if not required.size:
        return 0.0
    by_number = np.sort(fixed[period.available])[: vehicles_needed(period, required.sum())].sum()
    fixed, room = fixed[period.load_limit > 0], period.load_limit[period.load_limit > 0]
    order = np.argsort(fixed / room, kind="stable")
    by_room = np.interp(required.sum() * (1 - 1e-12), np.r_[0, room[order].cumsum()], np.r_[0, fixed[order].cumsum()])
    return float(max(by_number, by_room))
