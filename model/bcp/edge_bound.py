"""Cheap bounds for periods too hard to price. They take each period alone, and drop all that links it to vehicles.

What is left: each customer has two edges, to customers or to the nearest depot, and capacity cuts hold.
"""

from collections.abc import Callable

import numpy as np

from data.fuzzy import Floats
from data.problem import CrispPeriod
from data.running.tracker import Tracker
from model.bcp.first_bound import home_costs, least_fixed_cost, two_edge_bound
from model.common.capacity_cuts import crowded_sets, vehicles_needed
from model.common.highs_tools import Status, quiet_highs, run_for, sparse
from model.common.units import typical_cost

_MOST_CUSTOMERS = 2_500  # for the LP, which holds square matrices
_FIRST_EDGES = 8


class EdgeRelaxation:
    """The two-index LP, on a growing set of edges. Its bound is Lagrangian, and counts the edges left out."""

    def __init__(self, period: CrispPeriod, unit: float, should_stop: Callable[[], bool]) -> None:
        self.period, self.unit, self.done = period, unit, False
        size, everyone = period.size, np.arange(period.size, dtype=np.int32)
        cost = period.cost.between(everyone[:, None], everyone) / unit
        self._cost = np.minimum(cost, cost.T)
        # A finite stand-in for a missing depot leg relaxes the problem further, and keeps the LP feasible.
        self._home = np.minimum(home_costs(period) / unit, 1e6)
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
        self._fixed = sum(least_fixed_cost(period, tracker.problem.fixed_cost) for period in tracker.problem.periods)
        self.infeasible = np.inf in self._bounds
        tracker.raise_bound(self._fixed + sum(self._bounds), "two cheapest edges of each customer, and the ways out")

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
                tracker.raise_bound(self._fixed + sum(bounds), "edge LP with capacity cuts, each period alone")
