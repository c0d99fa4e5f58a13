"""One period's vehicles as PyVRP's types, each with a fixed start and end, and the way back from its routes."""

from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np

from data.arcs import Arcs
from data.fuzzy import Floats
from data.plan import Tour
from data.problem import FREE, Problem


class VehicleType(NamedTuple):
    start: int
    end: int
    capacity: float
    duration: float
    fixed_cost: float
    unit_cost: float


class Fleet:
    """PyVRP's depots are ours, and then the virtual one, if a vehicle uses it.

    That has one pair of opening hours, so it serves only where the depots agree in theirs.
    """

    def __init__(self, problem: Problem, t: int, stands: Any) -> None:
        self.problem, self.period, self.virtual = problem, (period := problem.periods[t]), problem.depot_count
        self._origin, self._goal = period.cost.depots.argmin(axis=0), period.cost.returns.argmin(axis=0)
        self._exits, self._entries = (
            np.flatnonzero(np.isfinite(legs).any(axis=1)).tolist() for legs in (period.cost.depots, period.cost.returns)
        )
        self._may_choose = not problem.closed_routes and len({depot.window for depot in problem.instance.depots}) == 1
        # A vehicle that stays when idle ends every route at its end depot, since it may never run again.
        goals = problem.end if problem.idle_stays or t == len(problem.periods) - 1 else np.full_like(stands, FREE)
        types, most = defaultdict(list), 2 * period.demand.sum()
        for k in np.flatnonzero(period.available).tolist():
            if ends := self._start_and_end(k, int(stands[k]), int(goals[k])):
                limits = min(period.load_limit[k], most), problem.duration_limit[k]
                types[VehicleType(*ends, *limits, problem.fixed_cost[k], problem.unit_cost[k])].append(k)
        self.types = dict(types)
        self.depots = self.virtual + any(self.virtual in (kind.start, kind.end) for kind in types)

    def _start_and_end(self, k: int, start: int, end: int) -> tuple[int, int] | None:
        """None if the vehicle can run no route. Where PyVRP cannot choose a depot, the vehicles are spread out."""
        if not self._exits or not self._entries:
            return None
        if start == FREE:
            spread = self._exits[k % len(self._exits)] if end == FREE else end
            start = self.virtual if self._may_choose else spread
        if end == FREE:
            home = start if self.problem.closed_routes or start in self._entries else self._entries[0]
            end = self.virtual if self._may_choose else home
        has_roads = start in (*self._exits, self.virtual) and end in (*self._entries, self.virtual)
        return (start, end) if has_roads and (start == end or not self.problem.closed_routes) else None

    def matrix(self, arcs: Arcs) -> Floats:
        """Over PyVRP's depots, and then the customers."""
        out, back = (
            np.vstack([legs, legs[nearest, np.arange(self.period.size)]])[: self.depots]
            for legs, nearest in ((arcs.depots, self._origin), (arcs.returns, self._goal))
        )
        matrix = np.block([[np.zeros((self.depots, self.depots)), out], [back.T, arcs.customers]])
        np.fill_diagonal(matrix, 0)
        return matrix

    def tours(self, solution: Any) -> list[Tour]:
        unused, tours = [list(vehicles) for vehicles in self.types.values()], []
        for route in solution.routes():
            stops = tuple(visit.idx for visit in route if visit.is_client())
            start = int(self._origin[stops[0]]) if route.start_depot() == self.virtual else route.start_depot()
            end = int(self._goal[stops[-1]]) if route.end_depot() == self.virtual else route.end_depot()
            tours.append(Tour(unused[route.vehicle_type()].pop(0), start, end, stops))
        return tours
