"""One period's vertices and arcs, in the solver's units, and what each customer remembers."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from data.arcs import Arcs
from data.plan import Tour
from model.bcp.fleet import SLACK, Fleet
from model.bcp.loops.counting import add_up
from model.bcp.pricing.graph import Array
from model.bcp.routes import COST, DURATION, LOAD, RouteTable
from model.bcp.techniques import Techniques

LIGHT = 2000  # a customer is light if a vehicle holds this many like it
_LARGE = 1000, 3000  # customers, between which the first memories shrink, so that exact pricing can finish
_ROOM = 64  # neighbours, as the bits of one word


class Adjacency(NamedTuple):
    """Arcs by the vertex at which they end, the cheapest first."""

    first: Array
    origin: Array
    cost: Array
    time: Array

    def targets(self) -> Array:
        return np.repeat(np.arange(len(self.first) - 1, dtype=np.int16), np.diff(self.first))

    def only(self, keep: Array) -> "Adjacency":
        first = np.searchsorted(np.flatnonzero(keep), self.first)
        return Adjacency(first, self.origin[keep], self.cost[keep], self.time[keep] if len(self.time) else self.time)


class Network:
    """The vertices are the customers and then the depots. Times are those of the middle of a stop."""

    def __init__(self, fleet: Fleet, t: int, unit: float, techniques: Techniques) -> None:
        problem, period = fleet.problem, fleet.problem.periods[t]
        self.t, self.period, self.size, self.closed = t, period, period.size, problem.closed_routes
        self.vertices, at_depots = period.size + problem.depot_count, np.zeros(problem.depot_count)
        self.rate, self.limit, self.capacity = fleet.classes[t].T.copy()
        self.most_load = float(self.capacity.max(initial=0))
        grid = 2.0 ** (np.frexp(self.most_load)[1] - 50)  # on which sums are exact, whatever their order
        self.demand = np.r_[np.floor(period.demand / grid) * grid, at_depots]
        self.light = np.r_[self.demand[: self.size] * LIGHT <= self.most_load, at_depots].astype(float)
        self.timed = bool(problem.has_windows or problem.has_durations or self.light.any())
        half = np.r_[period.service / 2, at_depots]
        # Without windows the clock stays at −∞, and so reads the same in both directions.
        self.earliest = np.where(problem.has_windows, (np.r_[period.earliest, problem.opens] + half) / SLACK, -np.inf)
        self.latest = (np.r_[period.latest, problem.closes] + half) * SLACK
        self.cost = self._matrix(period.cost)
        self.cost /= unit
        # Each customer is reached by one arc, and left for a depot by at most one.
        self.dearest = dearest_in_each(self.cost[:, : self.size]) + dearest_in_each(
            self.cost[: self.size, self.size :].T
        )
        self.time = np.zeros(self.cost.shape if self.timed else (0, 0))
        if problem.has_windows or problem.has_durations:
            self.time = self._matrix(period.time) + (half[:, None] + half)
        self._close_impossible_arcs(problem.has_windows)
        self.symmetric = not problem.has_windows and all(np.array_equal(m, m.T) for m in (self.cost, self.time))
        self.sweep = _tour(self.cost[: self.size, : self.size])
        self.proven = np.zeros(self.cost.shape, bool)  # the arcs that exact pricing has found useful
        self.neighbours, self.remembers = np.zeros((self.vertices, _ROOM), np.int16), np.zeros(self.vertices, int)
        self.position = np.full((self.vertices, self.vertices), -1, np.int8)
        neighbours = min(techniques.neighbours, round(np.interp(self.size, _LARGE, (techniques.neighbours, 3))))
        for customer in range(self.size):
            apart = np.minimum(self.cost[customer, : self.size], self.cost[: self.size, customer])
            for other in np.argsort(apart, kind="stable")[: neighbours - 1].tolist():
                self._remember(customer, other)

    def _matrix(self, arcs: Arcs) -> Array:
        size, matrix = self.size, np.full((self.vertices, self.vertices), np.inf)
        for some in np.array_split(np.arange(size), 1 + size // 200):
            matrix[some, :size] = arcs.between(some[:, None], np.arange(size))
        matrix[size:, :size], matrix[:size, size:] = arcs.depots, arcs.returns.T
        return matrix

    def _close_impossible_arcs(self, has_windows: bool) -> None:
        self.cost[self.demand[:, None] > self.most_load - self.demand] = np.inf
        if has_windows:
            self.cost[self.earliest[:, None] + self.time > self.latest] = np.inf

    def trips(self) -> Array:
        """The cheapest way to each customer alone, and back."""
        return self.cost[self.size :, : self.size].min(axis=0) + self.cost[: self.size, self.size :].min(axis=1)

    def adjacency(self, backward: bool) -> Adjacency:
        cost, time = (self.cost, self.time) if backward else (self.cost.T, self.time.T)
        origins = [np.argsort(row, kind="stable")[: np.isfinite(row).sum()].astype(np.int16) for row in cost]
        costs, times = (np.concatenate([np.zeros(0), *map(np.take, matrix, origins)]) for matrix in (cost, time))
        return Adjacency(np.cumsum([0, *map(len, origins)]), np.concatenate(origins), costs, times)

    def table(self, stops: Array, rate: float) -> RouteTable:
        totals, keys = np.empty((len(stops), 3)), np.empty(len(stops), np.uint64)
        add_up(stops, self.cost, self.time, np.c_[self.demand, self.earliest, self.latest], self.size, totals, keys)
        totals[:, COST] *= rate
        ends = np.c_[stops[:, 0], stops[np.arange(len(stops)), (stops >= 0).sum(axis=1) - 1]] - self.size
        return RouteTable(stops, ends, totals, keys, np.full(len(stops), rate), np.full(len(stops), self.t, np.int16))

    def fits(self, routes: RouteTable) -> Array:
        """[route, class]."""
        fits = (routes.totals[:, [LOAD]] <= self.capacity) & (routes.totals[:, [DURATION]] <= self.limit)
        return fits & (routes.rate[:, None] == self.rate)

    def table_of(self, tour: Tour, rate: float) -> RouteTable:
        return self.table(np.array([[self.size + tour.start, *tour.customers, self.size + tour.end]], np.int16), rate)

    def learn(self, routes: RouteTable) -> bool:
        """Note their arcs. Say whether any is new."""
        _, origin, target = routes.arcs()
        known = self.proven[origin, target].all()
        self.proven[origin, target] = True
        return not known

    def _remember(self, customer: int, other: int) -> None:
        if self.position[customer, other] < 0 and other != customer and self.remembers[customer] < _ROOM:
            self.position[customer, other] = self.remembers[customer]
            self.neighbours[customer, self.remembers[customer]] = other
            self.remembers[customer] += 1

    def forbid_cycles(self, customers: Sequence[int], most: int) -> None:
        """Let the customers on each cycle of this route remember its start, if all remember fewer than `most`."""
        seen_at: dict[int, int] = {}
        for position, customer in enumerate(customers):
            between = list(customers[seen_at.get(customer, position) + 1 : position])
            if between and self.remembers[between].max() + 1 < most:
                for other in between:
                    self._remember(other, customer)
            seen_at[customer] = position

    def are_ng_routes(self, stops: Array) -> Array:
        """Whether each route forgets every customer before it comes back to it."""
        allowed, remembered = np.ones(len(stops), bool), stops >= 0
        for position in range(1, stops.shape[1]):
            here, before = stops[:, [position]], stops[:, :position]
            allowed &= ~(remembered[:, :position] & (before == here) & (here < self.size)).any(axis=1)
            remembered[:, :position] &= self.position[here, before] >= 0
        return allowed


def _tour(cost: Array) -> Array:
    """From each customer to the nearest that is left."""
    tour, left = [0], np.arange(1, len(cost))
    while len(left):
        tour.append(left[nearest := cost[tour[-1], left].argmin()])
        left = np.delete(left, nearest)
    return np.array(tour, np.int64)


def dearest_in_each(costs: Array) -> float:
    """The sum of each column's largest finite entry."""
    return float(costs.max(axis=0, initial=0, where=np.isfinite(costs)).sum())
