"""What all nodes of the tree share: the problem's structure, the best plan, and the limits."""

import numpy as np

from data.fuzzy import Floats
from data.running.result import OPTIMALITY_TOLERANCE
from data.running.tracker import Tracker
from model.bcp.fleet import Fleet
from model.bcp.layout import Layout
from model.bcp.master import Master, OutOfTime, Solution
from model.bcp.network import Network
from model.bcp.plans import tours_of
from model.bcp.routes import RouteTable
from model.bcp.techniques import Techniques
from model.common.units import typical_cost


class UnitTooSmall(Exception):
    """The bound shows that every plan takes arcs far dearer than usual. Rounding would keep pricing from ending."""


class Context:
    """Costs and bounds here are in `unit`s, in which a customer's cheapest arc costs about 10."""

    def __init__(self, tracker: Tracker, techniques: Techniques) -> None:
        problem = tracker.problem
        self.tracker, self.techniques, self.unit = tracker, techniques, typical_cost(problem) / 10
        self.fleet = Fleet(problem)
        self.layout = Layout(self.fleet)
        if tracker.bound and self._outgrows_unit(tracker.bound):
            self.unit = tracker.bound / self.layout.customers / 10
        self.networks = {
            t: Network(self.fleet, t, self.unit, techniques) for t, period in enumerate(problem.periods) if period.size
        }
        # No plan costs this much: each customer is reached by one arc, and left for a depot by at most one.
        self.ceiling = 1 + 1.01 * sum(
            float(_dearest(np.vstack([each.cost, each.leg])).sum() + _dearest(each.leg).sum())
            for each in self.networks.values()
        )
        self.subset_rows_allowed = True
        self.mip_routes = techniques.mip_routes
        self._bound_due = 0.6  # the share of the time at which pricing is next made exact for a bound's sake
        self._next_search = 0
        tracker.stats = {"nodes": 0, "pricing_rounds": 0, "cuts": 0} | tracker.stats

    def _outgrows_unit(self, bound: float) -> bool:
        return bound > 10_000 * self.unit * self.layout.customers

    def raise_bound(self, bound: float, source: str) -> None:
        self.tracker.raise_bound(bound * self.unit, source)
        if self._outgrows_unit(bound * self.unit) and not self.tracker.proved:
            raise UnitTooSmall

    @property
    def cutoff(self) -> float:
        """Only plans cheaper than this are of interest."""
        return min(self.tracker.cost / self.unit, self.ceiling)

    def prunes(self, bound: float) -> bool:
        return bound >= self.cutoff * (1 - OPTIMALITY_TOLERANCE / 2)

    def first_penalties(self) -> Floats:
        """About the cost of a trip to each customer alone. Low costs on the artificials steady the first duals."""
        trips = np.concatenate([2 * each.leg.min(axis=0) for each in self.networks.values()])
        return np.append(np.minimum(trips + 10, min(self.ceiling, 1e5)), 100.0)

    def count_round(self) -> None:
        if self.tracker.stats["pricing_rounds"] == self.tracker.limits.iterations:
            raise OutOfTime
        self.tracker.stats["pricing_rounds"] += 1

    def needs_a_bound(self) -> bool:
        """Near the time limit, exact pricing is worth its cost even though columns are still easy to find."""
        limit = self.tracker.limits.time_limit
        if limit is None or self.tracker.elapsed() < self._bound_due * limit:
            return False
        self._bound_due = self.tracker.elapsed() / limit + 0.12
        return True

    def offer(self, routes: RouteTable, solution: Solution) -> None:
        if (tours := tours_of(self.fleet, self.networks, routes, solution)) is not None:
            self.tracker.offer(tours)

    def look_for_plan(self, master: Master, solution: Solution, depth: int, now: bool = False) -> None:
        """Now and then, solve a small MIP over the master's most promising columns. Its bound is of no use."""
        rounds, gap = self.tracker.stats["pricing_rounds"], self.cutoff - solution.value
        if not self.techniques.plan_search or (not now and (rounds < self._next_search or gap < 0.03 * self.cutoff)):
            return
        self._next_search = 2 * rounds + 20
        some = Master(self.layout, self.tracker, master.snapshot())
        some.solve()
        some.drop_unused(1500)
        some.keep_rows([row.is_branch for row in some.rows])
        found, _ = some.solve_integer(self.cutoff, 50, (self.tracker.limits.time_limit or 200) / 20)
        if found:
            self.offer(some.routes, found)


def _dearest(costs: Floats) -> Floats:
    return costs.max(axis=0, initial=0, where=np.isfinite(costs))
