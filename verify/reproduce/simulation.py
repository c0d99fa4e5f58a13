"""The fuzzy simulation of the paper's section 4.3: one crisp scenario, chosen among random ones."""

from dataclasses import replace
from typing import Any

import numpy as np

from data import fuzzy
from data.fuzzy import Floats, Fuzzy
from data.instance import Instance, Period

SCENARIOS = 1000  # the paper's M, which it does not state


def _closest(numbers: Floats, target: Floats, rng: np.random.Generator) -> list[Fuzzy]:
    """Of vectors drawn uniformly from the supports, the one nearest to the target."""
    drawn = rng.uniform(numbers[:, 0], numbers[:, 3], (SCENARIOS, len(numbers)))
    return [Fuzzy.of(value) for value in drawn[np.linalg.norm(drawn - target, axis=1).argmin()]]


def _most_plausible(costs: Any, rng: np.random.Generator) -> Any:
    """For each cost, the value of highest membership among those drawn."""
    if costs is None:
        return None
    chosen = np.empty(costs.shape[:2])
    for row, numbers in enumerate(costs):
        low, core_low, core_high, high = numbers.T
        drawn = low + (high - low) * rng.random((SCENARIOS, len(numbers)))
        with np.errstate(all="ignore"):
            membership = np.fmin((drawn - low) / (core_low - low), (high - drawn) / (high - core_high))
        chosen[row] = drawn[np.nan_to_num(membership).argmax(axis=0), np.arange(len(numbers))]
    return np.repeat(chosen[..., None], 4, axis=2)


def simulated_scenario(instance: Instance, alpha: float, seed: int) -> Instance:
    """Demands near the right ends of their cuts at α, capacities near the left ends, and costs near their peaks."""
    rng = np.random.default_rng(seed)
    demands = np.array([customer.demand for period in instance.periods for customer in period.customers])
    drawn_demands = iter(_closest(demands, fuzzy.right(demands, alpha), rng))
    sizes = list(dict.fromkeys((v.id, c) for p in instance.periods for v in instance.vehicles if (c := p.capacity(v))))
    capacities = np.array([capacity for _, capacity in sizes])
    drawn_sizes: dict[Any, Fuzzy] = dict(
        zip(sizes, _closest(capacities, fuzzy.left(capacities, alpha), rng), strict=True)
    )

    def crisp(period: Period) -> Period:
        return Period(
            tuple(replace(customer, demand=next(drawn_demands)) for customer in period.customers),
            _most_plausible(period.customer_costs, rng),
            _most_plausible(period.depot_costs, rng),
            {vehicle.id: drawn_sizes.get((vehicle.id, period.capacity(vehicle))) for vehicle in instance.vehicles},
        )

    return replace(instance, name=f"{instance.name}-simulated", periods=tuple(map(crisp, instance.periods)))
