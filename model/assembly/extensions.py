"""Rows for the keys of the instance format that the paper does not have. Each is added only where it is used."""

import numpy as np
import pyomo.core as pyo

from data.problem import FREE, Problem
from model.assembly.parameters import Units, numbered
from model.formulation import Model, Relation


def add_extensions(m: Model, problem: Problem, units: Units) -> None:
    _add_depot_rules(m, problem)
    _add_exclusions(m, problem)
    if problem.has_durations:
        _add_duration_limits(m, problem, units)


def _add_depot_rules(m: Model, problem: Problem) -> None:
    if starts := [(k, int(d) + 1) for k, d in enumerate(problem.start, start=1) if d != FREE]:
        m.given_starts = pyo.Set(dimen=2, initialize=starts)

        @m.Constraint(m.given_starts)
        def starts_where_given(m: Model, k: int, d: int) -> Relation:
            """(start) A vehicle with a start depot stands there when the first period begins."""
            return m.s[k, d, 1] == 1

    if problem.closed_routes:

        @m.Constraint(m.vehicles, m.depots, m.busy_periods)
        def ends_where_it_began(m: Model, k: int, d: int, t: int) -> Relation:
            """(end_depot) A route returns to the depot that it left."""
            return sum(m.y[d, i, k, t] for i in m.customers[t]) == sum(m.z[i, d, k, t] for i in m.customers[t])

    if problem.idle_stays:

        @m.Constraint(m.vehicles, m.depots, m.periods)
        def moves_only_by_route(m: Model, k: int, d: int, t: int) -> Relation:
            """(idle) A vehicle changes depot only by running a route."""
            return m.s[k, d, t] + sum(m.z[i, d, k, t] for i in m.customers[t]) == m.f[k, d, t] + sum(
                m.y[d, i, k, t] for i in m.customers[t]
            )


def _add_exclusions(m: Model, problem: Problem) -> None:
    period = dict(enumerate(problem.periods, start=1))
    if absent := [(k, t) for t in m.busy_periods for k in m.vehicles if not period[t].available[k - 1]]:
        m.absences = pyo.Set(dimen=2, initialize=absent)

        @m.Constraint(m.absences)
        def unavailable_stays_idle(m: Model, k: int, t: int) -> Relation:
            """(capacities) An unavailable vehicle runs no route."""
            return sum(m.y[d, i, k, t] for d in m.depots for i in m.customers[t]) == 0

    if missing := [(i, j, t) for i, j, t in m.arcs if np.isinf(period[t].cost.customers[i - 1, j - 1])]:
        m.missing_arcs = pyo.Set(dimen=3, initialize=missing)

        @m.Constraint(m.missing_arcs)
        def no_missing_arc(m: Model, i: int, j: int, t: int) -> Relation:
            """(customer_costs) No vehicle drives where there is no arc."""
            return sum(m.x[i, j, k, t] for k in m.vehicles) == 0

    if closed := [(d, i, t) for d in m.depots for i, t in m.visits if np.isinf(period[t].cost.depots[d - 1, i - 1])]:
        m.missing_legs = pyo.Set(dimen=3, initialize=closed)

        @m.Constraint(m.missing_legs)
        def no_missing_leg(m: Model, d: int, i: int, t: int) -> Relation:
            """(depot_costs) No vehicle leaves or enters a closed depot, or takes a missing arc to a depot."""
            return sum(m.y[d, i, k, t] + m.z[i, d, k, t] for k in m.vehicles) == 0


def _add_duration_limits(m: Model, problem: Problem, units: Units) -> None:
    periods = problem.periods
    limits = {k: float(limit) / units.time for k, limit in enumerate(problem.max_duration, 1) if np.isfinite(limit)}
    m.timed_vehicles = pyo.Set(initialize=list(limits))
    m.max_duration = pyo.Param(m.timed_vehicles, initialize=limits)
    m.travel = pyo.Param(m.arcs, initialize=numbered((p.time.customers for p in periods), units.time, True))
    m.depot_travel = pyo.Param(m.depots, m.visits, initialize=numbered((p.time.depots for p in periods), units.time))
    m.service = pyo.Param(m.visits, initialize=numbered((p.service for p in periods), units.time))

    @m.Constraint(m.timed_vehicles, m.busy_periods)
    def duration_fits(m: Model, k: int, t: int) -> Relation:
        """(max_duration) The high ends of a route's travel times, with its service times, fit the vehicle's limit."""
        return (
            sum(
                (m.depot_travel[d, i, t] + m.service[i, t]) * m.y[d, i, k, t]
                + m.depot_travel[d, i, t] * m.z[i, d, k, t]
                for d in m.depots
                for i in m.customers[t]
            )
            + sum(
                (m.travel[i, j, t] + m.service[j, t]) * m.x[i, j, k, t]
                for i in m.customers[t]
                for j in m.customers[t]
                if j != i
            )
            <= m.max_duration[k]
        )
