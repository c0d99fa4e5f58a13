"""Finding the rows that a solution breaks. HiGHS, SCIP and every other solver use this one separator."""

from collections.abc import Sequence
from copy import copy
from typing import Any

import networkx as nx
import numpy as np

from data.fuzzy import Floats
from data.plan import Tour
from data.problem import CrispPeriod, Problem
from model.common.capacity_cuts import crowded_sets, vehicles_needed
from model.milp.columns import Columns, Row
from model.milp.vehicle_cuts import vehicle_cuts

_CUTS_PER_PERIOD = 30  # in one round


def find_subtours(flow: Floats) -> list[tuple[int, ...]]:
    """The cycles among the arcs that an integer solution drives between customers."""
    driven = nx.DiGraph(np.argwhere(flow > 0.5).tolist())
    return [tuple(cycle) for cycle in nx.simple_cycles(driven)]


def slow_stretch(problem: Problem, period: CrispPeriod, tour: Tour) -> tuple[slice, list[int]]:
    """Of a tour that is late or too long: a few arcs in a row that are so on any route, and for which vehicles."""

    def too_slow_for(first: int, end: int) -> list[int]:
        duration = problem.stretch_duration(period, tour, slice(first, end))
        return [k for k, limit in enumerate(problem.duration_limit) if duration is None or duration > limit]

    first, end = 0, len(tour.customers) + 1
    while first + 1 < end and tour.vehicle in too_slow_for(first + 1, end):
        first += 1
    while first + 1 < end and tour.vehicle in too_slow_for(first, end - 1):
        end -= 1
    return slice(first, end), sorted({tour.vehicle, *too_slow_for(first, end)})


def _required_only(period: CrispPeriod) -> CrispPeriod:
    """The period as capacity cuts may see it: an optional customer's demand calls for no vehicle."""
    lighter = copy(period)
    lighter.demand = np.where(np.isinf(period.penalty), period.demand, 0.0)
    return lighter


class Separator:
    """`strengthen` sums rows (28) over the vehicles and rounds them up by capacity; without it they are as printed."""

    def __init__(self, columns: Columns, strengthen: bool) -> None:
        self.columns, self.problem, self.strengthen = columns, columns.problem, strengthen

    def subtours(self, values: Floats) -> list[tuple[int, tuple[int, ...]]]:
        """Each subtour of an integer solution, with its period."""
        if not self.columns.model.no_subtour.active:
            return []
        periods = range(len(self.problem.periods))
        return [(t, cycle) for t in periods for flow in self.columns.flows(values, t) for cycle in find_subtours(flow)]

    def subtour_rows(self, t: int, customers: Sequence[int]) -> list[Row]:
        period, x = _required_only(self.problem.periods[t]), self.columns.periods[t].x
        if self.strengthen:
            needed = int(vehicles_needed(period, period.demand[list(customers)].sum()))
            return [_inside(x, customers, len(customers) - needed)]
        return [_inside(x[k : k + 1], customers, len(customers) - 1) for k in range(self.problem.vehicle_count)]

    def lazy_rows(self, values: Floats) -> list[Row]:
        """The rows that cut off an integer solution that is no valid plan; none if it is one."""
        rows = [row for t, cycle in self.subtours(values) for row in self.subtour_rows(t, cycle)]
        if not self.columns.is_whole:
            return rows
        # The solver's rows for loads and times are a little wide. Forbid a route that slips through.
        for t, (period, day) in enumerate(zip(self.problem.periods, self.columns.tours(values), strict=True)):
            for tour in day:
                if period.load(tour) > period.load_limit[tour.vehicle]:
                    heaviest = sorted(tour.customers, key=lambda customer: -period.demand[customer])
                    fitting = int((period.demand[heaviest[:-1]].cumsum() <= period.load_limit[tour.vehicle]).sum())
                    arrivals = self._arrivals(t, tour.vehicle, heaviest[: fitting + 1])
                    rows.append(Row(arrivals, np.ones(len(arrivals)), fitting))
                elif not self.problem.fits(period, tour):
                    stretch, vehicles = slow_stretch(self.problem, period, tour)
                    arcs = self.columns.arcs_of(t, tour)[vehicles, stretch]
                    rows.append(Row(arcs.ravel(), np.ones(arcs.size), arcs.shape[1] - 1))
        return rows

    def cuts(self, values: Floats) -> list[Row]:
        """Subtour and capacity cuts that a fractional solution breaks, over all vehicles and for each."""
        rows = []
        for t, period in enumerate(self.problem.periods):
            if period.size > 1:
                flows = self.columns.flows(values, t)
                for crowded in crowded_sets(_required_only(period), flows.sum(axis=0), _CUTS_PER_PERIOD):
                    rows.append(_inside(self.columns.periods[t].x, crowded.customers, crowded.most_arcs))
                rows += vehicle_cuts(period, self.columns.periods[t], values, _CUTS_PER_PERIOD)
        return rows

    def _arrivals(self, t: int, k: int, customers: Sequence[int]) -> Any:
        columns = self.columns.periods[t]
        arcs = np.concatenate([columns.x[k][:, list(customers)].ravel(), columns.y[k][:, list(customers)].ravel()])
        return arcs[arcs >= 0]


def _inside(x: Any, customers: Sequence[int], most_arcs: int) -> Row:
    """At most so many arcs among these customers, over the vehicles in x."""
    members = sorted(customers)
    arcs = x[:, members][:, :, members].ravel()
    return Row(arcs[arcs >= 0], np.ones((arcs >= 0).sum()), most_arcs)
