"""The Pyomo model as the arrays that a solver takes, and the way between a vector of values and tours."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pyomo.core as pyo
from pyomo.repn.standard_repn import generate_standard_repn

from data.errors import InputError
from data.fuzzy import Floats
from data.plan import Tour, Tours
from data.problem import FREE, Problem
from model.assembly.timing import TIMING_FAMILIES
from model.common.units import shares_of
from model.formulation import Model

_LIMIT_FAMILIES = ("load_necessarily_fits", "load_possibly_fits", "duration_fits")


class Row(NamedTuple):
    """lower ≤ Σ coefficients × columns ≤ upper."""

    columns: Any
    coefficients: Any
    upper: float
    lower: float = -np.inf

    def sides(self) -> list[tuple[str, float]]:
        """Each sense (<, > or =) with its right-hand side, for a solver that takes one at a time."""
        sides = [("=", self.upper)] if self.lower == self.upper else [(">", self.lower), ("<", self.upper)]
        return [(sense, float(side)) for sense, side in sides if np.isfinite(side)]


def _eased(row: Row) -> Row:
    """A limit on loads or durations, in per cent of that limit. The separator holds each route to the exact one."""
    if row.upper < 0:
        return row
    shares = shares_of(np.array(row.coefficients, dtype=float), row.upper)
    return Row(np.array(row.columns, dtype=int)[shares > 0], 100 * shares[shares > 0], 100.0)


def _delayed(row: Row) -> Row:
    """A row on times, wider than a solver's tolerance and without its tiny terms, which are all positive."""
    coefficients = np.array(row.coefficients, dtype=float)
    margin = 1e-5 * max(10.0, coefficients.max(initial=0))
    kept = (coefficients < 0) | (coefficients >= min(margin, 1))
    return Row(np.array(row.columns, dtype=int)[kept], coefficients[kept], row.upper + margin)


class PeriodColumns(NamedTuple):
    """Column numbers by position from 0. The diagonal of x, which has no variable, holds −1."""

    x: Any  # [vehicle, from, to]
    y: Any  # [vehicle, depot, customer]
    z: Any  # [vehicle, depot, customer]
    s: Any  # [vehicle, depot]
    f: Any  # [vehicle, depot]
    serves: Any  # [vehicle, customer], in a strengthened model; else −1
    w: Any  # [customer], if it is optional; else −1


class Columns:
    """Every variable of the model, the user's own too, in a fixed order."""

    def __init__(self, m: Model) -> None:
        self.model = m
        self.problem: Problem = m.problem
        self.variables = list(m.component_data_objects(pyo.Var))
        self._number = {id(variable): number for number, variable in enumerate(self.variables)}
        bounds = [(v.value, v.value) if v.fixed else v.bounds for v in self.variables]
        self.lower = np.array([-np.inf if low is None else low for low, _ in bounds], dtype=float)
        self.upper = np.array([np.inf if high is None else high for _, high in bounds], dtype=float)
        self.integer = np.array([variable.is_integer() for variable in self.variables])
        self.cost = np.zeros(len(self.variables))
        columns, coefficients, _ = self._linear(m.total_cost.expr, m.total_cost)
        self.cost[columns] = coefficients
        self.periods = self._by_period()
        self.is_whole = all(family.active for family in m.component_objects(pyo.Constraint))  # no family is removed

    def _linear(self, expression: Any, owner: Any) -> tuple[list[int], list[float], float]:
        terms = generate_standard_repn(expression, quadratic=False)
        if not terms.is_linear():
            raise InputError(f"The row {owner.name} is not linear.")
        return [self._number[id(v)] for v in terms.linear_vars], list(terms.linear_coefs), terms.constant

    def row(self, constraint: Any) -> Row:
        columns, coefficients, constant = self._linear(constraint.body, constraint)
        lower, upper = constraint.lb, constraint.ub
        upper, lower = np.inf if upper is None else upper - constant, -np.inf if lower is None else lower - constant
        return Row(columns, coefficients, upper, lower)

    def rows(self) -> Iterator[Row]:
        for family in self.model.component_objects(pyo.Constraint, active=True):
            yield from self._rows_of(family)

    def _rows_of(self, family: Any) -> Iterator[Row]:
        rows = (self.row(constraint) for constraint in family.values() if constraint.active)
        if family.name in TIMING_FAMILIES:
            return map(_delayed, rows)
        return map(_eased, rows) if family.name in _LIMIT_FAMILIES else rows

    def _by_period(self) -> list[PeriodColumns]:
        m, vehicles, depots = self.model, self.problem.vehicle_count, self.problem.depot_count
        periods = [
            PeriodColumns(
                np.full((vehicles, period.size, period.size), -1),
                np.zeros((vehicles, depots, period.size), dtype=int),
                np.zeros((vehicles, depots, period.size), dtype=int),
                np.zeros((vehicles, depots), dtype=int),
                np.zeros((vehicles, depots), dtype=int),
                np.full((vehicles, period.size), -1),
                np.full(period.size, -1),
            )
            for period in self.problem.periods
        ]
        for (i, j, k, t), variable in m.x.items():
            periods[t - 1].x[k - 1, i - 1, j - 1] = self._number[id(variable)]
        for (d, i, k, t), variable in m.y.items():
            periods[t - 1].y[k - 1, d - 1, i - 1] = self._number[id(variable)]
            periods[t - 1].z[k - 1, d - 1, i - 1] = self._number[id(m.z[i, d, k, t])]
        for (k, d, t), variable in m.s.items():
            periods[t - 1].s[k - 1, d - 1] = self._number[id(variable)]
            periods[t - 1].f[k - 1, d - 1] = self._number[id(m.f[k, d, t])]
        for (i, t, k), variable in getattr(m, "serves", {}).items():
            periods[t - 1].serves[k - 1, i - 1] = self._number[id(variable)]
        for (i, t), variable in m.w.items() if "penalty" in self.problem.keys else ():
            periods[t - 1].w[i - 1] = self._number[id(variable)]
        return periods

    def flows(self, values: Floats, period: int) -> Floats:
        """The values of x as [vehicle, from, to]."""
        columns = self.periods[period].x
        return np.where(columns >= 0, values[columns], 0.0)

    def tours(self, values: Floats) -> list[list[Tour]]:
        """The paths from depot to depot in an integer solution. Cycles that touch no depot are left out."""
        days = []
        for t, columns in enumerate(self.periods):
            following = {int(i): int(j) for _, i, j in np.argwhere(self.flows(values, t) > 0.5)}
            ends = {int(i): int(d) for _, d, i in np.argwhere(values[columns.z] > 0.5)}
            day = []
            for vehicle, depot, first in np.argwhere(values[columns.y] > 0.5).tolist():
                stops = [first]
                while stops[-1] in following and following[stops[-1]] not in stops:
                    stops.append(following[stops[-1]])
                day.append(Tour(vehicle, depot, ends.get(stops[-1], depot), tuple(stops)))
            days.append(day)
        return days

    def arcs_of(self, period: int, tour: Tour) -> Any:
        """The columns of the tour's way for every vehicle, as [vehicle, arc] in the order of driving."""
        columns, stops = self.periods[period], list(tour.customers)
        out, back = columns.y[:, tour.start, stops[0]], columns.z[:, tour.end, stops[-1]]
        return np.column_stack([out, columns.x[:, stops[:-1], stops[1:]], back])

    def assignment(self, tours: Tours) -> dict[int, float]:
        """The values of the binary variables for a valid plan, by column."""
        values = {int(column): 0.0 for period in self.periods for block in period for column in block[block >= 0]}
        for columns, period, day in zip(self.periods, self.problem.periods, tours, strict=True):
            values.update((int(column), 1.0) for column in columns.w[period.left_out(day)])
        for k, (start, end) in enumerate(zip(self.problem.start, self.problem.end, strict=True)):
            runs = [next((tour for tour in day if tour.vehicle == k), None) for day in tours]
            stands = start if start != FREE else next((tour.start for tour in runs if tour), max(end, 0))
            for t, tour in enumerate(runs):
                values[int(self.periods[t].s[k, stands])] = 1.0
                # An idle vehicle goes to where it is next needed. Under `stay`, it is there already.
                last = stands if end == FREE else end
                stands = tour.end if tour else next((later.start for later in runs[t:] if later), last)
                values[int(self.periods[t].f[k, stands])] = 1.0
                if tour:
                    chosen = [*self.arcs_of(t, tour)[k], *self.periods[t].serves[k, list(tour.customers)]]
                    values.update((int(column), 1.0) for column in chosen if column >= 0)
        return values
