"""Rows for the richer model's costs, optional customers, end depots and one-way legs. Its times are in `timing`.

A family that a key changes is restated here under its own name. An instance without the key keeps the first form.
"""

import numpy as np
import pyomo.core as pyo

from data.problem import FREE, Problem
from model.assembly.parameters import Units, numbered
from model.formulation import Model, Relation


def withdraw(m: Model, *names: str) -> None:
    """Make room for new forms of these families."""
    for name in names:
        m.del_component(name)
        m.restated.add(name)


def add_richer_rows(m: Model, problem: Problem, units: Units) -> None:
    if problem.keys & {"return_costs", "fixed_cost", "unit_cost", "penalty"}:
        _restate_objective(m, problem, units)
    if "penalty" in problem.keys:
        _let_customers_be_left_out(m)
    if "return_costs" in problem.keys:
        _tell_directions_apart(m, problem)
    if ends := [(k, int(d) + 1, len(m.periods)) for k, d in enumerate(problem.end, start=1) if d != FREE]:
        m.given_ends = pyo.Set(dimen=3, initialize=ends)

        @m.Constraint(m.given_ends)
        def ends_where_given(m: Model, k: int, d: int, t: int) -> Relation:
            """(end) A vehicle with an end depot stands there when the last period ends."""
            return m.f[k, d, t] == 1


def _restate_objective(m: Model, problem: Problem, units: Units) -> None:
    periods = problem.periods
    m.optional = pyo.Set(dimen=2, initialize=[(i, t) for i, t in m.visits if periods[t - 1].penalty[i - 1] < np.inf])
    m.w = pyo.Var(m.optional, domain=pyo.Binary, doc="(penalty) Customer i is left out in period t.")
    penalties = numbered((p.penalty for p in periods), units.cost)
    m.penalty = pyo.Param(m.optional, initialize={visit: penalties[visit] for visit in m.optional})
    m.return_cost = pyo.Param(m.depots, m.visits, initialize=numbered((p.cost.returns for p in periods), units.cost))
    m.fixed_cost = pyo.Param(m.vehicles, initialize=dict(enumerate((problem.fixed_cost / units.cost).tolist(), 1)))
    m.unit_cost = pyo.Param(m.vehicles, initialize=dict(enumerate(problem.unit_cost.tolist(), 1)))
    withdraw(m, "total_cost")

    @m.Objective(sense=pyo.minimize)
    def total_cost(m: Model) -> Relation:
        """(20) Every arc driven, at its vehicle's unit cost; a fixed cost for each route; and the penalties."""
        return (
            sum(m.unit_cost[k] * m.cost[i, j, t] * m.x[i, j, k, t] for i, j, t in m.arcs for k in m.vehicles)
            + sum(
                (m.fixed_cost[k] + m.unit_cost[k] * m.depot_cost[d, i, t]) * m.y[d, i, k, t]
                + m.unit_cost[k] * m.return_cost[d, i, t] * m.z[i, d, k, t]
                for d in m.depots
                for i, t in m.visits
                for k in m.vehicles
            )
            + sum(m.penalty[i, t] * m.w[i, t] for i, t in m.optional)
        )


def _let_customers_be_left_out(m: Model) -> None:
    m.required = pyo.Set(dimen=2, initialize=[visit for visit in m.visits if visit not in m.optional])
    withdraw(m, "entered_once", "left_once")

    @m.Constraint(m.required)
    def entered_once(m: Model, i: int, t: int) -> Relation:
        """(21) Exactly one vehicle arrives at each customer that must be served."""
        return (
            sum(m.x[j, i, k, t] for j in m.customers[t] if j != i for k in m.vehicles)
            + sum(m.y[d, i, k, t] for d in m.depots for k in m.vehicles)
            == 1
        )

    @m.Constraint(m.required)
    def left_once(m: Model, i: int, t: int) -> Relation:
        """(22) Exactly one vehicle leaves each customer that must be served."""
        return (
            sum(m.x[i, j, k, t] for j in m.customers[t] if j != i for k in m.vehicles)
            + sum(m.z[i, d, k, t] for d in m.depots for k in m.vehicles)
            == 1
        )

    @m.Constraint(m.optional)
    def entered_or_left_out(m: Model, i: int, t: int) -> Relation:
        """(penalty) One vehicle arrives at an optional customer, and by (26) leaves again; or it is left out."""
        return (
            m.w[i, t]
            + sum(m.y[d, i, k, t] for d in m.depots for k in m.vehicles)
            + sum(m.x[j, i, k, t] for j in m.customers[t] if j != i for k in m.vehicles)
            == 1
        )

    if m.subtours == "flow":
        withdraw(m, "count_grows")

        @m.Constraint(m.visits)
        def count_grows(m: Model, i: int, t: int) -> Relation:
            """(flow) One more unit leaves a customer than arrives, if it is served."""
            return sum(m.g[i, j, t] for j in m.customers[t] if j != i) + m.g_home[i, t] == sum(
                m.g[j, i, t] + sum(m.x[j, i, k, t] for k in m.vehicles) for j in m.customers[t] if j != i
            ) + sum(m.y[d, i, k, t] for d in m.depots for k in m.vehicles)


def _tell_directions_apart(m: Model, problem: Problem) -> None:
    if m.component("no_missing_leg") is not None:
        withdraw(m, "no_missing_leg")

        @m.Constraint(m.missing_legs)
        def no_missing_leg(m: Model, d: int, i: int, t: int) -> Relation:
            """(depot_costs) No vehicle leaves a depot by a missing arc."""
            return sum(m.y[d, i, k, t] for k in m.vehicles) == 0

    back = {t: period.cost.returns for t, period in enumerate(problem.periods, start=1)}
    if missing := [(d, i, t) for d in m.depots for i, t in m.visits if np.isinf(back[t][d - 1, i - 1])]:
        m.missing_returns = pyo.Set(dimen=3, initialize=missing)

        @m.Constraint(m.missing_returns)
        def no_missing_return(m: Model, d: int, i: int, t: int) -> Relation:
            """(return_costs) No vehicle returns to a depot by a missing arc."""
            return sum(m.z[i, d, k, t] for k in m.vehicles) == 0
