"""How often a plan fails in sampled scenarios. Every plan meets the same ones."""

from itertools import pairwise
from typing import Any

import numpy as np

from data.fuzzy import Floats, Fuzzy
from data.instance import Instance
from data.plan import Plan
from data.settings import LIMIT_TOLERANCE
from verify.judge.plans import Check

SAMPLING = (
    "Overload is the share of sampled scenarios in which some route carries more than its vehicle's capacity. Each "
    "demand and capacity is drawn independently, with a density proportional to its membership. That is our "
    "assumption: a fuzzy number is no probability distribution, and demands that rise together overload more often."
)
MISSING = (
    "Window missed is the share of scenarios in which some vehicle reaches a customer after its window, or its depot "
    "after closing. Each road's travel time is drawn in the same way, and each route leaves at its planned time."
)


def sample(number: Fuzzy, count: int, rng: np.random.Generator) -> Floats:
    """From the trapezoid as a density: its two slopes and its flat top, each by its area."""
    rise, top, fall = (
        (number.core_low - number.low) / 2,
        number.core_high - number.core_low,
        (number.high - number.core_high) / 2,
    )
    area = rng.uniform(0, rise + top + fall, count)
    on_rise = number.low + 2 * np.sqrt(area * rise)
    on_fall = number.high - 2 * np.sqrt((rise + top + fall - area) * fall)
    return np.where(area < rise, on_rise, np.where(area <= rise + top, number.core_low + area - rise, on_fall))


def overload_rates(instance: Instance, plan: Plan, samples: int, seed: int) -> tuple[float, float]:
    """Of any route, and of the riskiest one."""
    anywhere, riskiest = np.zeros(samples, bool), 0.0
    for t, (period, routes) in enumerate(zip(instance.periods, plan.periods, strict=True)):
        customers = {customer.id: (at, customer.demand) for at, customer in enumerate(period.customers)}
        vehicles = {vehicle.id: (at, period.capacity(vehicle)) for at, vehicle in enumerate(instance.vehicles)}

        def drawn(kind: int, at: int, number: Any, t: int = t) -> Floats:
            return sample(number, samples, np.random.default_rng([seed, t, kind, at]))

        for route in routes:
            load = sum(drawn(0, *customers[customer]) for customer in route.customers)
            over = load > drawn(1, *vehicles[route.vehicle]) * (1 + LIMIT_TOLERANCE)
            anywhere, riskiest = anywhere | over, max(riskiest, float(over.mean()))
    return float(anywhere.mean()), riskiest


def miss_rate(instance: Instance, check: Check, samples: int, seed: int) -> float:
    """Of any window. A vehicle that is late still serves the customer, and drives on."""
    anywhere = np.zeros(samples, bool)
    depots = {depot.id: at for at, depot in enumerate(instance.depots)}
    days = [{c.id: (len(depots) + at, c.service) for at, c in enumerate(p.customers)} for p in instance.periods]
    for checked in check.routes:
        assert checked.schedule
        route, clock = checked.route, np.full(samples, checked.schedule.leave)
        places = [(depots[route.start], 0.0), *map(days[checked.period - 1].__getitem__, route.customers)]
        legs = pairwise([*places, (depots[route.end], 0.0)])
        for ((origin, _), (target, service)), stop in zip(legs, checked.schedule.stops, strict=True):
            clock += sample(stop.travel, samples, np.random.default_rng([seed, checked.period, 2, origin, target]))
            if stop.latest is not None:
                anywhere |= clock > stop.latest * (1 + LIMIT_TOLERANCE)
            clock = np.maximum(clock, stop.earliest or 0) + service
    return float(anywhere.mean())
