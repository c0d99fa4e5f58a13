"""Simple proofs that an instance has no plan, in words that say what would help."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from data import fuzzy
from data.errors import quote
from data.fuzzy import Fuzzy
from data.instance import Instance, Period
from data.settings import Settings
from verify.judge.credibility import credibility_reached, holds, total
from verify.judge.reach import missed_windows


def simple_causes(instance: Instance, settings: Settings) -> list[str]:
    """Reasons, each a proof by itself, that no plan exists. An empty list proves nothing."""
    causes = list(_stranded_vehicles(instance))
    for number, period in enumerate(instance.periods, start=1):
        if any(customer.penalty is None for customer in period.customers):
            causes += _causes_in(instance, period, number, settings)
    return causes if len(causes) <= 4 else [*causes[:3], f"There are {len(causes) - 3} more such causes."]


def _stranded_vehicles(instance: Instance) -> Iterator[str]:
    for vehicle in instance.vehicles if instance.rules.idle == "stay" else ():
        if vehicle.start is not None and vehicle.end not in (None, vehicle.start):
            must = f"Vehicle {quote(vehicle.id)} must get from {quote(vehicle.start)} to {quote(vehicle.end)}"
            if instance.rules.end_depot == "start":
                yield f"{must}, but routes end where they began, and idle vehicles stay. It needs --end-depot any."
            elif not any(period.customers and period.capacity(vehicle) for period in instance.periods):
                yield f"{must}, but it can run no route, and idle vehicles stay. It needs --idle relocate."


def _without_roads(period: Period, number: int) -> Iterator[str]:
    """Of a period in which someone must be served."""
    back = period.depot_costs if period.return_costs is None else period.return_costs
    out, home = (
        np.ones(len(period.customers), bool) if legs is None else ~np.isnan(legs[..., 0]).all(axis=0)
        for legs in (period.depot_costs, back)
    )
    if not (out.any() and home.any()):
        yield f"Period {number} has customers, but every depot is closed."
    elif period.customer_costs is not None:
        arcs = ~np.isnan(period.customer_costs[..., 0])
        for at in np.flatnonzero(~((out | arcs.any(axis=0)) & (home | arcs.any(axis=1)))):
            if period.customers[at].penalty is None:
                yield f"Customer {quote(period.customers[at].id)} of period {number} has no way in, or no way out."


def _causes_in(instance: Instance, period: Period, number: int, settings: Settings) -> Iterator[str]:
    alpha, level, unit = settings.alpha, settings.level, instance.units.get("load", "units")
    fleet = [capacity for vehicle in instance.vehicles if (capacity := period.capacity(vehicle)) is not None]
    if not fleet:
        yield f"Period {number} has customers, but no vehicle is available."
        return
    if cut_off := list(_without_roads(period, number)):
        yield from cut_off
    elif any(depot.window for depot in instance.depots) or any(customer.window for customer in period.customers):
        yield from missed_windows(instance, number, settings)
    required = [customer for customer in period.customers if customer.penalty is None]
    largest = max(fleet, key=lambda capacity: fuzzy.left(capacity, level))
    for customer in required:
        if not holds(customer.demand, largest, alpha):
            yield (
                f"Customer {quote(customer.id)} of period {number} needs {fuzzy.right(customer.demand, level):.6g} "
                f"{unit} at α = {alpha:g}, but the largest vehicle carries {fuzzy.left(largest, level):.6g}. "
                f"It needs a larger vehicle{_or_lower_alpha(customer.demand, fleet)}"
            )
    demand, capacity = total(customer.demand for customer in required), total(fleet)
    if not holds(demand, capacity, alpha):
        yield (
            f"Period {number} needs {fuzzy.right(demand, level):.6g} {unit} at α = {alpha:g}, but the fleet carries "
            f"{fuzzy.left(capacity, level):.6g}. It needs another vehicle{_or_lower_alpha(demand, [capacity])}"
        )


def _or_lower_alpha(demand: Fuzzy, capacities: Sequence[Fuzzy]) -> str:
    reached = [credibility_reached(demand, capacity) for capacity in capacities if holds(demand, capacity, 0.5)]
    return f", or α ≤ {math.floor(max(reached) * 1000) / 1000:g}." if reached else "; no lower α would help."
