"""Cheap bounds for periods too hard to price. They take each period alone, and drop all that links it to vehicles.

What is left: each customer has two edges, to customers or to the nearest depot, and capacity cuts hold.
"""

import math
from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from data.fuzzy import Floats
from data.problem import CrispPeriod
from data.running.tracker import Tracker
from model.common.capacity_cuts import crowded_sets, vehicles_needed
from model.common.highs_tools import Status, quiet_highs, run_for, sparse
from model.common.units import typical_cost

_MOST_CUSTOMERS = 2_500  # for the LP, which holds square matrices
_FIRST_EDGES = 8


def _home(period: CrispPeriod) -> Floats:
    return np.minimum(period.cost.depots, period.cost.returns).min(axis=0)


def two_edge_bound(period: CrispPeriod, should_stop: Callable[[], bool], rate: float = 1.0) -> float:
    """Each customer pays its penalty, or two edges: half of one to a customer, all of one to a depot.

    That misses the long ways out. So give each customer a height, its cost from the nearest depot. A share of what an
    edge climbs or falls is taken off its cost, and the same share of what all routes must climb and fall is added.
    """
    home, everyone = _home(period), np.arange(period.size)
    height = np.minimum(home, home.max(initial=0, where=np.isfinite(home)))
    climb = rate * _least_climb(period, height)

    def paid(some: NDArray[np.int64], shares: Floats) -> Iterator[float]:
        rows = some[:, None]
        costs = np.minimum(period.cost.between(rows, everyone), period.cost.between(everyone, rows))
        for share in shares:
            halves, legs = (costs - share * np.abs(height[rows] - height)) / 2, home[some] - share * height[some]
            edges = np.partition(np.c_[halves, legs, legs], 1, axis=1)[:, :2].sum(axis=1)
            yield np.minimum(edges * rate if rate else 0.0, period.penalty[some]).sum()

    # Any share gives a bound. The second is about the best for scattered customers.
    parts = 1 + period.size // 100
    level = parts * next(paid(everyone[::parts], np.zeros(1)))
    shares = np.array([0.0, climb / (math.hypot(climb, 1.3 * level) or 1.0)])
    totals = shares * (climb - 1e-12 * rate * height.sum())  # rounding, which shows only beside huge heights
    for some in np.array_split(everyone, parts):
        if should_stop():
            return 0.0
        totals += list(paid(some, shares))
    return float(totals.max())


def _least_climb(period: CrispPeriod, height: Floats) -> float:
    """Each height is passed twice by as many routes as the required demand above it needs."""
    required = np.flatnonzero(np.isinf(period.penalty))
    downwards = required[np.argsort(-height[required], kind="stable")]
    return float(-2 * np.diff(height[downwards], append=0) @ vehicles_needed(period, period.demand[downwards].cumsum()))


class EdgeRelaxation:
    """The two-index LP, on a growing set of edges. Its bound is Lagrangian, and counts the edges left out."""

    def __init__(self, period: CrispPeriod, unit: float, should_stop: Callable[[], bool]) -> None:
        self.period, self.unit, self.done = period, unit, False
        size, everyone = period.size, np.arange(period.size, dtype=np.int32)
        cost = period.cost.between(everyone[:, None], everyone) / unit
        self._cost = np.minimum(cost, cost.T)
        # A finite stand-in for a missing depot leg relaxes the problem further, and keeps the LP feasible.
        self._home = np.minimum(_home(period) / unit, 1e6)
        self._edges = np.zeros((0, 2), dtype=int)
        self._sets, self._most = np.zeros((0, size), dtype=bool), np.zeros(0)
        self._highs = quiet_highs(should_stop)
        self._highs.setOptionValue("presolve", "off")
        self._highs.addRows(size, np.full(size, 2.0), np.full(size, 2.0), *sparse([[]] * size, [[]] * size))
        self._highs.addCols(
            size, self._home, np.zeros(size), np.full(size, 2.0), size, everyone, everyone, np.ones(size)
        )
        nearest = np.argsort(self._cost, axis=1)[:, :_FIRST_EDGES]
        self._add_edges(np.c_[everyone.repeat(nearest.shape[1]), nearest.ravel()])
        self._add_cuts([everyone], [max(0, size - int(vehicles_needed(period, period.demand.sum())))])

    def improve(self, seconds: float) -> float:
        """One round of solving, pricing and cutting. Returns a bound."""
        if run_for(self._highs, seconds, integer=False) != Status.kOptimal:
            self.done = True
            return 0.0
        size, solution = self.period.size, self._highs.getSolution()
        duals = np.array(solution.row_dual)
        degree, on_sets = duals[:size], np.minimum(0, duals[size:])
        sets = self._sets[on_sets < 0].astype(float)
        reduced = np.triu(self._cost - degree[:, None] - degree - (sets.T * on_sets[on_sets < 0]) @ sets, 1)
        bound = 2 * degree.sum() + on_sets @ self._most + 2 * np.minimum(0, self._home - degree).sum()
        bound += np.minimum(0, reduced).sum()
        flow = np.zeros((size, size))
        flow[*self._edges.T] = solution.col_value[size:]
        reduced[*self._edges.T] = 0
        slack = np.array(solution.row_value)[size:] < self._most - 0.5
        self._highs.deleteRows(int(slack.sum()), size + np.flatnonzero(slack).astype(np.int32))
        self._sets, self._most = self._sets[~slack], self._most[~slack]
        missing = np.flatnonzero(reduced.min(axis=1) < -1e-6)
        self._add_edges(np.c_[missing, reduced[missing].argmin(axis=1)])
        cuts = [cut for cut in crowded_sets(self.period, flow, 30 + size // 4) if cut.most_arcs >= 0]
        self._add_cuts([cut.customers for cut in cuts], [cut.most_arcs for cut in cuts])
        self.done = not cuts and not len(missing)
        return float(bound) * self.unit

    def _add_edges(self, edges: Floats) -> None:
        new = np.unique(np.sort(edges, axis=1), axis=0).astype(int)
        new = new[np.isfinite(self._cost[*new.T])]
        rows = [[i, j, *(self.period.size + np.flatnonzero(self._sets[:, i] & self._sets[:, j]))] for i, j in new]
        entries = sparse(rows, [np.ones(len(each)) for each in rows])
        self._highs.addCols(len(new), self._cost[*new.T], np.zeros(len(new)), np.ones(len(new)), *entries)
        self._edges = np.vstack([self._edges, new])

    def _add_cuts(self, sets: list, most: list[int]) -> None:
        members = np.zeros((len(sets), self.period.size), bool)
        for row, customers in zip(members, sets, strict=True):
            row[list(customers)] = True
        columns = [self.period.size + np.flatnonzero(each[self._edges].all(axis=1)) for each in members]
        entries = sparse(columns, [np.ones(len(each)) for each in columns])
        self._highs.addRows(len(sets), np.full(len(sets), -np.inf), np.array(most, dtype=float), *entries)
        self._sets, self._most = np.vstack([self._sets, members]), np.append(self._most, most)


class CheapBounds:
    """The sum over the periods, which starts with the two cheapest edges. No certificate covers it."""

    def __init__(self, tracker: Tracker) -> None:
        self._tracker, self._rate = tracker, float(tracker.problem.unit_cost.min())
        self._bounds = [two_edge_bound(period, tracker.expired, self._rate) for period in tracker.problem.periods]
        self.infeasible = np.inf in self._bounds
        tracker.raise_bound(sum(self._bounds), "two cheapest edges of each customer, and the ways out")

    def raise_by_lp(self, seconds: float) -> None:
        """Each period in turn, in its share of the time. The LP knows no optional customers."""
        tracker, bounds, periods = self._tracker, self._bounds, self._tracker.problem.periods
        waiting = [t for t, p in enumerate(periods) if 1 < p.size <= _MOST_CUSTOMERS and np.isinf(p.penalty).all()]
        end, unit = tracker.elapsed() + min(seconds, 600), typical_cost(tracker.problem) / 10
        while waiting and not tracker.proved and not tracker.expired():
            until, t = tracker.elapsed() + (end - tracker.elapsed()) / len(waiting), waiting.pop(0)
            relaxation, rounds = EdgeRelaxation(periods[t], unit, tracker.expired), 0
            while not relaxation.done and rounds != tracker.limits.iterations and not tracker.expired():
                if (left := until - tracker.elapsed()) <= 0:
                    break
                bounds[t], rounds = max(bounds[t], self._rate * relaxation.improve(left)), rounds + 1
                tracker.raise_bound(sum(bounds), "edge LP with capacity cuts, each period alone")
