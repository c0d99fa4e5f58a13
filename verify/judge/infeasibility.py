"""Simple proofs that an instance has no plan, in words that say what would help."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from data import fuzzy
from data.errors import quote
from data.fuzzy import Fuzzy
from data.instance import Instance, Period
from data.settings import Settings
from verify.judge.plans import credibility_reached, holds, total


def simple_causes(instance: Instance, settings: Settings) -> list[str]:
    """Reasons, each a proof by itself, that no plan exists. An empty list proves nothing."""
    causes: list[str] = []
    for number, period in enumerate(instance.periods, start=1):
        if period.customers:
            causes += _causes_in(instance, period, number, settings)
    return causes if len(causes) <= 4 else [*causes[:3], f"There are {len(causes) - 3} more such causes."]


def _causes_in(instance: Instance, period: Period, number: int, settings: Settings) -> Iterator[str]:
    alpha, level = settings.alpha, settings.level
    fleet = [capacity for vehicle in instance.vehicles if (capacity := period.capacity(vehicle)) is not None]
    if not fleet:
        yield f"Period {number} has customers, but no vehicle is available."
        return
    if period.depot_costs is not None and np.isnan(period.depot_costs).all():
        yield f"Period {number} has customers, but every depot is closed."
    elif period.depot_costs is not None and period.customer_costs is not None:
        arcs, legs = ~np.isnan(period.customer_costs[..., 0]), ~np.isnan(period.depot_costs[..., 0]).all(axis=0)
        for at in np.flatnonzero(~legs & ~(arcs.any(axis=0) & arcs.any(axis=1))):
            yield f"Customer {quote(period.customers[at].id)} of period {number} has no way in, or no way out."
    largest = max(fleet, key=lambda capacity: fuzzy.left(capacity, level))
    for customer in period.customers:
        if not holds(customer.demand, largest, alpha):
            yield (
                f"Customer {quote(customer.id)} of period {number} needs {fuzzy.right(customer.demand, level):.6g} "
                f"units at α = {alpha:g}, but the largest vehicle carries {fuzzy.left(largest, level):.6g}. "
                f"It needs a larger vehicle{_or_lower_alpha(customer.demand, fleet)}"
            )
    demand, capacity = total(customer.demand for customer in period.customers), total(fleet)
    if not holds(demand, capacity, alpha):
        yield (
            f"Period {number} needs {fuzzy.right(demand, level):.6g} units at α = {alpha:g}, but the fleet carries "
            f"{fuzzy.left(capacity, level):.6g}. It needs another vehicle{_or_lower_alpha(demand, [capacity])}"
        )


def _or_lower_alpha(demand: Fuzzy, capacities: Sequence[Fuzzy]) -> str:
    reached = [credibility_reached(demand, capacity) for capacity in capacities if holds(demand, capacity, 0.5)]
    return f", or α ≤ {math.floor(max(reached) * 1000) / 1000:g}." if reached else "; no lower α would help."
