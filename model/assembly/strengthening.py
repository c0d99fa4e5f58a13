"""Rows of ours that keep an optimum but tighten the model. The cuts found on the way are in `model.milp.separation`."""

from itertools import pairwise

import pyomo.core as pyo

from data.plan import Tour, Tours
from data.problem import Problem
from model.common.units import load_shares
from model.formulation import Model, Relation


def add_valid_rows(m: Model) -> None:
    """Rows that every plan keeps. Branching on who serves whom settles far more than branching on one arc."""
    m.serves = pyo.Var(m.visits, m.vehicles, domain=pyo.Binary)

    @m.Constraint(m.visits, m.vehicles)
    def serves_on_arrival(m: Model, i: int, t: int, k: int) -> Relation:
        arrivals = sum(m.y[d, i, k, t] for d in m.depots) + sum(m.x[j, i, k, t] for j in m.customers[t] if j != i)
        return m.serves[i, t, k] == arrivals

    @m.Constraint(m.vehicles, m.busy_periods)
    def load_needs_a_route(m: Model, k: int, t: int) -> Relation:
        """(24) again, but half a departure brings only half the capacity."""
        shares = load_shares(m.problem.periods[t - 1], k - 1).tolist()
        load = sum(shares[i - 1] * m.serves[i, t, k] for i in m.customers[t])
        return load <= sum(m.y[d, i, k, t] for d in m.depots for i in m.customers[t])

    @m.Constraint(m.visits, m.vehicles)
    def visit_needs_a_route(m: Model, i: int, t: int, k: int) -> Relation:
        """(27) for one customer at a time, and so without M."""
        return m.serves[i, t, k] <= sum(m.y[d, j, k, t] for d in m.depots for j in m.customers[t])


def break_symmetry(m: Model, problem: Problem) -> None:
    """Order interchangeable vehicles by the lowest customer that they serve in the first period with customers."""
    twins = [(k + 1, other + 1) for group in problem.interchangeable_vehicles() for k, other in pairwise(group)]
    if twins and m.busy_periods:
        t = m.busy_periods.first()

        @m.Constraint(twins, m.customers[t])
        def twins_in_order(m: Model, k: int, later: int, i: int) -> Relation:
            return m.serves[i, t, later] <= sum(m.serves[j, t, k] for j in range(1, i))


def in_symmetry_order(problem: Problem, tours: Tours) -> list[list[Tour]]:
    """The same plan with interchangeable vehicles renamed as `break_symmetry` asks."""
    lowest = {tour.vehicle: min(tour.customers) for tour in next((day for day in tours if day), ())}
    renamed: dict[int, int] = {}
    for group in problem.interchangeable_vehicles():
        renamed.update(zip(sorted(group, key=lambda k: lowest.get(k, float("inf"))), group, strict=True))
    return [[tour._replace(vehicle=renamed[tour.vehicle]) for tour in day] for day in tours]
