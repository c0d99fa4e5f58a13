"""The fuzzy instance in whole numbers, rounded so that every plan stays a plan and costs no more.

A crisp value is first a weighted sum of a fuzzy number's corners, in floating point, which is right to a few parts in
10^16. It is then moved by `SAFETY` to the safe side, and rounded that way. From here on nothing is rounded.
"""

import math
from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from data.fuzzy import RANKINGS
from data.instance import Customer, Depot, Instance, Period
from data.settings import LIMIT_TOLERANCE, Settings
from verify.judge.legs import Kind, Legs

Array = Any

NEVER = 2**61  # the cost of a missing arc, and the time of a missing limit
SAFETY = 1e-13
_RANGE = 2**45  # the largest limit of a load or a time is this many units
_DEAREST = 2**52  # units; no plan under the target pays so much for anything


class Money:
    """Costs are rounded down to multiples of a grain, so a plan's cost is such a multiple too."""

    def __init__(self, target: float, grain: float, multipliers: float) -> None:
        """The unit is as fine as leaves room for multipliers of this total size."""
        units = max(2**24, 2**54 * target / max(multipliers, 2**12 * target))  # in the target
        self._grain = min(max(grain, target / units), target)
        self.step = round(self._grain / target * units)  # units in a grain
        self._unit = self._grain / self.step

    def cost(self, values: Any) -> Array:
        """A cost a hair below a multiple, as 0.3 is in binary, counts as that multiple. `value` pays that back."""
        payable = values < _DEAREST * self._unit
        grains = np.floor(np.where(payable, values, 0) / self._grain * (1 + 10 * SAFETY))
        return np.where(payable, grains.astype(np.int64) * self.step, NEVER)

    def multiplier(self, value: float) -> int:
        """Any number will do for one, so its rounding needs no care."""
        return round(max(-NEVER, min(NEVER, value / self._unit)))

    def rounded_up(self, units: int) -> int:
        return -(-units // self.step) * self.step

    def value(self, units: int) -> float:
        return float(units // self.step * Fraction(self._grain) * (1 - Fraction(100 * SAFETY)))


class Day:
    """One period. Its vertices are the customers and then the depots, and a matrix is indexed [to, from]."""

    def __init__(self, instance: Instance, period: Period, settings: Settings) -> None:
        self.size, self._legs = len(period.customers), Legs(instance, period)
        places: list[Customer | Depot] = [*period.customers, *instance.depots]
        h = min(1.0, 2 - 2 * settings.alpha)
        self.rank = RANKINGS[settings.ranking](np.eye(4), settings.beta)  # a ranking is linear: these are its weights
        low, self._high = np.array([1 - h, h, 0, 0]), np.array([0, 0, h, 1 - h])  # those of L_h and R_h
        self.vertices, zeros = len(places), [0.0] * len(instance.depots)

        demand = np.array([*(np.dot(customer.demand, self._high) for customer in period.customers), *zeros])
        capacity = [period.capacity(vehicle) for vehicle in instance.vehicles]
        holds = np.array([min(np.dot(each, low), demand.sum()) if each else 0.0 for each in capacity])
        self.demand = _amounts(demand, holds.max())
        self.capacity = np.where([each is not None for each in capacity], _limits(holds, holds.max()), -1)
        self.most_routes = min(self.size, sum(each is not None for each in capacity))
        self.required = np.array([customer.penalty is None for customer in period.customers], bool)
        self.penalty = np.array([np.dot(each.penalty or (np.nan,) * 4, self.rank) for each in period.customers])
        self.light = (2000 * self.demand <= self.capacity.max()) * (np.arange(self.vertices) < self.size)

        self._service = np.array([*(customer.service for customer in period.customers), *zeros])
        earliest, latest = np.array([place.window or (0.0, np.inf) for place in places]).T
        limits = np.array([np.inf if each.max_duration is None else each.max_duration for each in instance.vehicles])
        bounds = np.r_[earliest, latest, limits]
        self._longest = bounds.max(initial=0, where=np.isfinite(bounds))
        self.timed = bool(np.isfinite(np.r_[latest, limits]).any())
        self.earliest = _amounts(earliest, self._longest) * self.timed
        self.latest, self.limit = _limits(latest, self._longest), _limits(limits, self._longest)

    @cached_property
    def costs(self) -> Array:
        """Ranked, and not yet whole; NaN where there is no arc."""
        return self._matrix(self._legs.cost, self.rank)

    @cached_property
    def times(self) -> Array:
        """The service at an arc's origin, and the high end of its travel time."""
        if not self.timed:
            return np.zeros((self.vertices, self.vertices), np.int64)
        return _amounts(np.nan_to_num(self._matrix(self._legs.time, self._high) + self._service), self._longest)

    def vehicles_needed(self, members: Iterable[int]) -> int:
        """For the required ones among these customers, the largest vehicles first; one more than all, if they fail."""
        demands = [int(self.demand[i]) for i in members if self.required[i]]
        capacities, left, needed = sorted(self.capacity[self.capacity >= 0].tolist(), reverse=True), sum(demands), 0
        if max(demands, default=0) > max(capacities, default=0):  # such a demand is not kept at its full size
            return len(capacities) + 1
        for capacity in capacities:
            left, needed = left - capacity, needed + (left > 0)
        return needed + (left > 0)

    def _matrix(self, measure: Callable[[Kind, Any, Any], Array], weights: Array) -> Array:
        size, values = self.size, np.full((self.vertices,) * 2, np.nan)
        customers, depots = np.arange(size), np.arange(self.vertices - size)
        for customer in customers:
            values[:size, customer] = measure("customer", customer, customers) @ weights
            values[customer, size:] = measure("depot", depots, customer) @ weights
            values[size:, customer] = measure("return", depots, customer) @ weights
        np.fill_diagonal(values, np.nan)
        return values


def _amounts(values: Array, largest_limit: float) -> Array:
    """Rounded down. One that passes every limit needs no size."""
    scaled = values / largest_limit * (1 - SAFETY) if largest_limit else 2.0 * (values > 0)
    return np.floor(np.minimum(scaled, 2) * _RANGE).astype(np.int64)


def _limits(values: Array, largest_limit: float) -> Array:
    """Rounded up, with the allowance that the checker of plans gives."""
    scaled = values / (largest_limit or 1) * (1 + LIMIT_TOLERANCE) * (1 + SAFETY)
    return np.where(np.isinf(values), NEVER, np.ceil(np.minimum(scaled, 2) * _RANGE)).astype(np.int64)


def ceiling(instance: Instance, days: list[Day]) -> float:
    """More than any plan costs: each customer is reached by one arc, and left for a depot by at most one."""
    rate, total = max(vehicle.unit_cost for vehicle in instance.vehicles), 0.0
    for day in days:
        total += math.fsum(np.dot(each.fixed_cost, day.rank) for each in instance.vehicles if each.fixed_cost)
        costs = np.nan_to_num(day.costs)
        dearest = costs[: day.size].max(axis=1) + costs[day.size :, : day.size].max(axis=0)
        total += rate * dearest.sum() + np.nansum(day.penalty)
    return total * 1.001 or 1.0
