"""The sets and data of the Pyomo model, from the crisp problem."""

from itertools import combinations, permutations
from typing import Any, NamedTuple

import numpy as np
import pyomo.core as pyo

from data import fuzzy
from data.problem import Problem
from model.assembly.clock import Clock
from model.common.units import typical_cost, unit_for
from model.formulation import Model, add_mu


class Units(NamedTuple):
    """The model's numbers are the instance's, divided by these."""

    cost: float = 1.0
    load: float = 1.0
    time: float = 1.0
    from_dawn: bool = False  # see `Clock`

    @classmethod
    def for_solvers(cls, problem: Problem) -> "Units":
        loads = [min(period.capacity.max(), period.demand.sum()) for period in problem.periods]
        cost = unit_for(_cost_of_a_customer(problem))
        time = unit_for(max(Clock(problem, from_dawn=True).horizon), ceiling=5000) if problem.has_windows else cost
        return cls(cost, unit_for(float(max(loads))), time, from_dawn=True)


def _cost_of_a_customer(problem: Problem) -> float:
    """About the least that one adds to a plan, whether it is served or left out."""
    travel, penalties = typical_cost(problem), np.concatenate([period.penalty for period in problem.periods])
    served = travel * problem.unit_cost + problem.fixed_cost / max(1, *(period.size for period in problem.periods))
    if np.isfinite(penalties).any() and (mean := np.minimum(penalties, served.min()).mean()):
        return float(mean)
    prices = np.concatenate([served, penalties])
    return float(prices.min(initial=np.inf, where=prices > 0))


def numbered(arrays: Any, unit: float = 1.0, without_diagonal: bool = False) -> dict[tuple[int, ...], float]:
    """One array for each period, as {(indices…, t): value} counted from 1. A missing arc gets 0; a row forbids it."""
    return {
        (*(at + 1 for at in index), t): float(value) / unit if np.isfinite(value) else 0.0
        for t, array in enumerate(arrays, start=1)
        for index, value in np.ndenumerate(array)
        if not (without_diagonal and index[0] == index[1])
    }


def add_sets(m: Model, problem: Problem, every_subset: bool) -> None:
    sizes = {t: period.size for t, period in enumerate(problem.periods, start=1)}
    m.periods = pyo.Set(initialize=list(sizes))
    m.customers = pyo.Set(m.periods, dimen=1, initialize={t: range(1, size + 1) for t, size in sizes.items()})
    m.later_periods = pyo.Set(dimen=1, initialize=list(sizes)[1:])
    m.busy_periods = pyo.Set(dimen=1, initialize=[t for t in sizes if sizes[t]])
    m.vehicles = pyo.Set(initialize=range(1, problem.vehicle_count + 1))
    m.depots = pyo.Set(initialize=range(1, problem.depot_count + 1))
    m.visits = pyo.Set(dimen=2, initialize=[(i, t) for t in sizes for i in m.customers[t]])
    m.arcs = pyo.Set(dimen=3, initialize=[(i, j, t) for t in sizes for i, j in permutations(m.customers[t], 2)])
    m.x_index = pyo.Set(dimen=4, initialize=[(i, j, k, t) for i, j, t in m.arcs for k in m.vehicles])
    m.y_index = pyo.Set(dimen=4, initialize=[(d, i, k, t) for i, t in m.visits for d in m.depots for k in m.vehicles])
    m.z_index = pyo.Set(dimen=4, initialize=[(i, d, k, t) for d, i, k, t in m.y_index])
    members = {
        (b, t): subset
        for t in (sizes if every_subset else ())
        for b, subset in enumerate((c for n in range(2, sizes[t] + 1) for c in combinations(m.customers[t], n)), 1)
    }
    m.subsets = pyo.Set(dimen=2, initialize=list(members))
    m.members = pyo.Set(m.subsets, dimen=1, initialize={key: list(subset) for key, subset in members.items()})


def add_data(m: Model, problem: Problem, units: Units) -> None:
    periods, alpha = problem.periods, problem.settings.alpha
    add_mu(m, alpha, problem.settings.mu)
    level = min(1.0, 2 * alpha - pyo.value(m.mu))  # of row (25); the crisp problem already holds the cuts of row (24)
    m.cost = pyo.Param(m.arcs, initialize=numbered((p.cost.customers for p in periods), units.cost, True))
    m.depot_cost = pyo.Param(m.depots, m.visits, initialize=numbered((p.cost.depots for p in periods), units.cost))
    m.demand_high = pyo.Param(m.visits, initialize=numbered((p.demand for p in periods), units.load))
    m.capacity_low = pyo.Param(m.vehicles, m.periods, initialize=numbered((p.capacity for p in periods), units.load))
    demands = (fuzzy.left(p.fuzzy_demand, level) for p in periods)
    capacities = (fuzzy.right(p.fuzzy_capacity, level) for p in periods)
    m.demand_low = pyo.Param(m.visits, initialize=numbered(demands, units.load))
    m.capacity_high = pyo.Param(m.vehicles, m.periods, initialize=numbered(capacities, units.load))
    m.big_m = pyo.Param(m.busy_periods, initialize={t: len(m.customers[t]) - 1 for t in m.busy_periods})
