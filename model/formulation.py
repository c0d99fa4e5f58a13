"""The paper's crisp credibility model: the objective (20) and rows (21) to (40), and nothing else.

Indices count from 1, as in the paper: customers i and j, vehicle k, depot d, period t. `model.assembly.parameters`
declares the sets and the data. `model.written.algebra` reads the rules below to typeset them and to write them as AMPL,
so each is one `return` of sums, products and a comparison.
"""

from typing import Any

import pyomo.core as pyo

Model = Any  # a pyo.ConcreteModel, whose components are attributes made at run time
Relation = Any


def add_paper_rows(m: Model) -> None:
    m.x = pyo.Var(m.x_index, domain=pyo.Binary, doc="(35) Vehicle k drives from customer i to customer j in period t.")
    m.y = pyo.Var(m.y_index, domain=pyo.Binary, doc="(36) Vehicle k drives from depot d to customer i in period t.")
    m.z = pyo.Var(m.z_index, domain=pyo.Binary, doc="(37) Vehicle k drives from customer i to depot d in period t.")
    m.s = pyo.Var(m.vehicles, m.depots, m.periods, domain=pyo.Binary, doc="(38) Vehicle k starts period t at depot d.")
    m.f = pyo.Var(m.vehicles, m.depots, m.periods, domain=pyo.Binary, doc="(39) Vehicle k ends period t at depot d.")

    @m.Objective(sense=pyo.minimize)
    def total_cost(m: Model) -> Relation:
        """(20) The cost of every arc driven: between customers, out of depots, and back into depots."""
        return (
            sum(m.cost[i, j, t] * m.x[i, j, k, t] for i, j, t in m.arcs for k in m.vehicles)
            + sum(m.depot_cost[d, i, t] * m.y[d, i, k, t] for d in m.depots for i, t in m.visits for k in m.vehicles)
            + sum(m.depot_cost[d, i, t] * m.z[i, d, k, t] for d in m.depots for i, t in m.visits for k in m.vehicles)
        )

    @m.Constraint(m.visits)
    def entered_once(m: Model, i: int, t: int) -> Relation:
        """(21) Exactly one vehicle arrives at each customer, from another customer or from a depot."""
        return (
            sum(m.x[j, i, k, t] for j in m.customers[t] if j != i for k in m.vehicles)
            + sum(m.y[d, i, k, t] for d in m.depots for k in m.vehicles)
            == 1
        )

    @m.Constraint(m.visits)
    def left_once(m: Model, i: int, t: int) -> Relation:
        """(22) Exactly one vehicle leaves each customer, for another customer or for a depot."""
        return (
            sum(m.x[i, j, k, t] for j in m.customers[t] if j != i for k in m.vehicles)
            + sum(m.z[i, d, k, t] for d in m.depots for k in m.vehicles)
            == 1
        )

    @m.Constraint(m.vehicles, m.busy_periods)
    def returns_to_a_depot(m: Model, k: int, t: int) -> Relation:
        """(23) A vehicle that leaves a depot comes back to one, which need not be the same."""
        return sum(m.y[d, i, k, t] for d in m.depots for i in m.customers[t]) == sum(
            m.z[j, d, k, t] for j in m.customers[t] for d in m.depots
        )

    @m.Constraint(m.vehicles, m.busy_periods)
    def load_necessarily_fits(m: Model, k: int, t: int) -> Relation:
        """(24) The high ends of a route's demands fit the low end of its vehicle's capacity, both cut at 1 − μ."""
        return (
            sum(m.demand_high[i, t] * m.y[d, i, k, t] for d in m.depots for i in m.customers[t])
            + sum(m.demand_high[j, t] * m.x[i, j, k, t] for i in m.customers[t] for j in m.customers[t] if j != i)
            <= m.capacity_low[k, t]
        )

    @m.Constraint(m.vehicles, m.busy_periods)
    def load_possibly_fits(m: Model, k: int, t: int) -> Relation:
        """(25) The low ends of a route's demands fit the high end of its vehicle's capacity, both cut at 2α − μ."""
        return (
            sum(m.demand_low[i, t] * m.y[d, i, k, t] for d in m.depots for i in m.customers[t])
            + sum(m.demand_low[j, t] * m.x[i, j, k, t] for i in m.customers[t] for j in m.customers[t] if j != i)
            <= m.capacity_high[k, t]
        )

    @m.Constraint(m.visits, m.vehicles)
    def same_vehicle_leaves(m: Model, i: int, t: int, k: int) -> Relation:
        """(26) The vehicle that arrives at a customer is the one that leaves."""
        return sum(m.y[d, i, k, t] for d in m.depots) + sum(m.x[j, i, k, t] for j in m.customers[t] if j != i) == sum(
            m.x[i, j, k, t] for j in m.customers[t] if j != i
        ) + sum(m.z[i, d, k, t] for d in m.depots)

    @m.Constraint(m.vehicles, m.busy_periods)
    def starts_from_a_depot(m: Model, k: int, t: int) -> Relation:
        """(27) A vehicle drives between customers only if it has left a depot; M = N − 1 is large enough."""
        return sum(m.x[i, j, k, t] for i in m.customers[t] for j in m.customers[t] if j != i) <= m.big_m[t] * sum(
            m.y[d, i, k, t] for d in m.depots for i in m.customers[t]
        )

    # There is a set B for every two or more customers. `m.subsets` lists them all only under `--subtours all`.
    # Otherwise it is empty, and `model.milp.separation` finds the few rows that are needed.
    @m.Constraint(m.subsets, m.vehicles)
    def no_subtour(m: Model, b: int, t: int, k: int) -> Relation:
        """(28) A set B of customers holds at most |B| − 1 arcs of a vehicle, so no cycle avoids the depots."""
        return (
            sum(m.x[i, j, k, t] for i in m.members[b, t] for j in m.members[b, t] if j != i) <= len(m.members[b, t]) - 1
        )

    @m.Constraint(m.vehicles, m.busy_periods)
    def one_route_at_most(m: Model, k: int, t: int) -> Relation:
        """(29) A vehicle runs one route in a period, or stays idle."""
        return sum(m.y[d, i, k, t] for d in m.depots for i in m.customers[t]) <= 1

    @m.Constraint(m.vehicles, m.periods)
    def starts_at_one_depot(m: Model, k: int, t: int) -> Relation:
        """(30) A vehicle stands at exactly one depot when a period begins."""
        return sum(m.s[k, d, t] for d in m.depots) == 1

    @m.Constraint(m.vehicles, m.periods)
    def ends_at_one_depot(m: Model, k: int, t: int) -> Relation:
        """(31) A vehicle stands at exactly one depot when a period ends."""
        return sum(m.f[k, d, t] for d in m.depots) == 1

    @m.Constraint(m.vehicles, m.depots, m.busy_periods)
    def leaves_where_it_stands(m: Model, k: int, d: int, t: int) -> Relation:
        """(32) A vehicle can leave only the depot at which it stands."""
        return sum(m.y[d, i, k, t] for i in m.customers[t]) <= m.s[k, d, t]

    @m.Constraint(m.vehicles, m.depots, m.busy_periods)
    def stands_where_it_returned(m: Model, k: int, d: int, t: int) -> Relation:
        """(33) A vehicle ends the period at the depot to which it returned."""
        return sum(m.z[i, d, k, t] for i in m.customers[t]) <= m.f[k, d, t]

    @m.Constraint(m.vehicles, m.depots, m.later_periods)
    def starts_where_it_ended(m: Model, k: int, d: int, t: int) -> Relation:
        """(34) A vehicle begins a period at the depot where it finished the last."""
        return m.f[k, d, t - 1] == m.s[k, d, t]


def add_mu(m: Model, alpha: float, mu: float) -> None:
    """(40) μ lies between max(0, 2α − 1) and min(2α, 1). Its least value is best, so here it is a parameter."""
    m.mu = pyo.Param(initialize=mu, validate=lambda m, value: max(0, 2 * alpha - 1) <= value <= min(2 * alpha, 1))
