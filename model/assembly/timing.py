"""Rows for the richer model's times: windows, waiting inside a duration, and a way back that takes its own time.

All times are the high ends R_h, since a window holds with credibility α exactly when the schedule on those keeps it.
"""

import numpy as np
import pyomo.core as pyo

from data.problem import Problem
from model.assembly.clock import Clock
from model.assembly.parameters import Units, numbered
from model.assembly.richer import withdraw
from model.formulation import Model, Relation

TIMING_FAMILIES = (
    "first_stop_in_time",
    "follows_in_time",
    "home_in_time",
    "leaves_while_open",
    "leaves_in_time",
    "wait_fits",
)


def add_timing(m: Model, problem: Problem, units: Units) -> None:
    two_ways = problem.has_durations and bool(problem.keys & {"return_costs", "return_times"})
    if not (problem.has_windows or two_ways):
        return
    clock = Clock(problem, units.from_dawn)
    _add_times(m, clock, units.time)
    if problem.has_durations:
        _restate_durations(m)
    if problem.has_windows:
        _add_windows(m, clock, units.time)
    if problem.has_windows and problem.has_durations:
        _add_waiting(m)


def _add_times(m: Model, clock: Clock, unit: float) -> None:
    for name in ("travel", "depot_travel", "service"):
        m.del_component(name)  # the clock's values take their place
    m.travel = pyo.Param(m.arcs, initialize=numbered(clock.travel, unit, True))
    m.depot_travel = pyo.Param(m.depots, m.visits, initialize=numbered(clock.out, unit))
    m.return_travel = pyo.Param(m.depots, m.visits, initialize=numbered(clock.back, unit))
    m.service = pyo.Param(m.visits, initialize=numbered(clock.service, unit))


def _restate_durations(m: Model) -> None:
    withdraw(m, "duration_fits")

    @m.Constraint(m.timed_vehicles, m.busy_periods)
    def duration_fits(m: Model, k: int, t: int) -> Relation:
        """(max_duration) The high ends of a route's travel times, with its service times, fit the vehicle's limit."""
        return (
            sum(
                (m.depot_travel[d, i, t] + m.service[i, t]) * m.y[d, i, k, t]
                + m.return_travel[d, i, t] * m.z[i, d, k, t]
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


def _add_windows(m: Model, clock: Clock, unit: float) -> None:
    m.dawn = dict(enumerate(clock.dawn, start=1))  # the instance's time at the model's time 0
    m.horizon = pyo.Param(m.periods, initialize={t: end / unit for t, end in enumerate(clock.horizon, start=1)})
    m.opens = pyo.Param(m.depots, m.periods, initialize=numbered(clock.opens, unit))
    m.closes = pyo.Param(m.depots, m.periods, initialize=numbered(clock.closes, unit))
    m.earliest = pyo.Param(m.visits, initialize=numbered(clock.earliest, unit))
    m.latest = pyo.Param(m.visits, initialize=numbered(clock.latest, unit))
    days = zip(clock.latest, clock.service, clock.travel, clock.earliest, strict=True)
    overruns = (np.maximum(0, (latest + stay)[:, None] + travel - earliest) for latest, stay, travel, earliest in days)
    m.overrun = pyo.Param(m.arcs, initialize=numbered(overruns, unit, True))  # the least M for `follows_in_time`
    m.a = pyo.Var(
        m.visits,
        bounds=lambda m, i, t: (m.earliest[i, t], m.latest[i, t]),
        doc="(window) When service starts at customer i in period t. It lies within the window.",
    )

    @m.Constraint(m.visits)
    def first_stop_in_time(m: Model, i: int, t: int) -> Relation:
        """(window) A route's first service starts no sooner than its depot opens and the vehicle gets there."""
        return (
            sum((m.opens[d, t] + m.depot_travel[d, i, t]) * m.y[d, i, k, t] for d in m.depots for k in m.vehicles)
            <= m.a[i, t]
        )

    @m.Constraint(m.arcs)
    def follows_in_time(m: Model, i: int, j: int, t: int) -> Relation:
        """(window) Service starts no sooner than the vehicle has served the customer before and driven on."""
        return m.a[i, t] + m.service[i, t] + m.travel[i, j, t] <= m.a[j, t] + m.overrun[i, j, t] * (
            1 - sum(m.x[i, j, k, t] for k in m.vehicles)
        )

    @m.Constraint(m.visits)
    def home_in_time(m: Model, i: int, t: int) -> Relation:
        """(window) After its last service, a vehicle reaches its end depot before that closes."""
        return (
            m.a[i, t]
            + sum(
                (m.service[i, t] + m.return_travel[d, i, t] + m.horizon[t] - m.closes[d, t]) * m.z[i, d, k, t]
                for d in m.depots
                for k in m.vehicles
            )
            <= m.horizon[t]
        )


def _add_waiting(m: Model) -> None:
    m.leave = pyo.Var(
        m.timed_vehicles,
        m.busy_periods,
        bounds=lambda m, k, t: (0, m.horizon[t]),
        doc="(max_duration) When vehicle k leaves its depot in period t.",
    )

    @m.Constraint(m.timed_vehicles, m.busy_periods)
    def leaves_while_open(m: Model, k: int, t: int) -> Relation:
        """(max_duration) A vehicle may leave late to save waiting, but not after its depot closes."""
        return (
            m.leave[k, t]
            + sum((m.horizon[t] - m.closes[d, t]) * m.y[d, i, k, t] for d in m.depots for i in m.customers[t])
            <= m.horizon[t]
        )

    @m.Constraint(m.visits, m.timed_vehicles)
    def leaves_in_time(m: Model, i: int, t: int, k: int) -> Relation:
        """(max_duration) A vehicle leaves in time for its first service."""
        return (
            m.leave[k, t] + sum((m.depot_travel[d, i, t] + m.horizon[t]) * m.y[d, i, k, t] for d in m.depots)
            <= m.a[i, t] + m.horizon[t]
        )

    @m.Constraint(m.visits, m.timed_vehicles)
    def wait_fits(m: Model, i: int, t: int, k: int) -> Relation:
        """(max_duration) From leaving to arriving, waiting included, a route fits the vehicle's limit."""
        return (
            m.a[i, t]
            + sum((m.service[i, t] + m.return_travel[d, i, t] + m.horizon[t]) * m.z[i, d, k, t] for d in m.depots)
            <= m.leave[k, t] + m.max_duration[k] + m.horizon[t]
        )
