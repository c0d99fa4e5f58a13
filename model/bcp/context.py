"""What all nodes of the tree share: the problem's structure, the best plan, and the limits."""

import math
from itertools import product

import numpy as np

from data.fuzzy import Floats
from data.running.result import OPTIMALITY_TOLERANCE
from data.running.tracker import Proof, Tracker
from model.bcp.crew import Crew
from model.bcp.failures import OutOfTime, UnitTooSmall
from model.bcp.fleet import Fleet
from model.bcp.layout import Layout
from model.bcp.network import Network, dearest_in_each
from model.bcp.techniques import Techniques
from model.common.units import typical_cost


class Context:
    """Costs and bounds here are in `unit`s, in which a customer's cheapest arc costs about 10."""

    def __init__(self, tracker: Tracker, techniques: Techniques, crew: Crew) -> None:
        problem = tracker.problem
        self.tracker, self.techniques, self.crew = tracker, techniques, crew
        self.customers, self.rng = (
            sum(period.size for period in problem.periods),
            np.random.default_rng(tracker.limits.seed),
        )
        rate = float(np.clip(1, problem.unit_cost.min(), problem.unit_cost.max()))  # as near to 1 as the fleet has it
        self.unit = typical_cost(problem) / 10 * (rate or 1.0)
        if tracker.bound and self._outgrows_unit(tracker.bound):
            self.unit = tracker.bound / self.customers / 10
        self.fleet = Fleet(problem)
        self.layout = Layout(self.fleet, self.unit)
        self.networks = {
            t: Network(self.fleet, t, self.unit, techniques) for t, p in enumerate(problem.periods) if p.size
        }
        dearest = sum(network.dearest for network in self.networks.values())
        others = len(problem.periods) * problem.fixed_cost.sum() / self.unit + dearest_in_each(
            self.layout.penalty[None]
        )
        self.grain, self.aim = self._grain(), math.inf
        # Every plan costs at least a grain less than this.
        self.ceiling = 1 + self.grain + 1.01 * float(dearest * problem.unit_cost.max() + others)
        tracker.stats = {"nodes": 0, "pricing_rounds": 0, "cuts": 0} | tracker.stats

    def _grain(self) -> float:
        """A step of which every cost is a multiple, so that a bound can be rounded up to one; else 0."""
        tables = [(1.0, self.fleet.problem.fixed_cost / self.unit), (1.0, self.layout.penalty)]
        for network in self.networks.values():
            tables += product(set(network.rate), np.array_split(network.cost, 1 + network.size // 100))
        for grain in np.array([1, 0.1, 0.01]) / self.unit:
            multiples = (rate * table[np.isfinite(table)] / grain for rate, table in tables)
            if all((np.abs(each - each.round()) <= 1e-13 * each).all() for each in multiples):
                return float(grain)
        return 0.0

    def _outgrows_unit(self, bound: float) -> bool:
        return bound > 10_000 * self.unit * self.customers > 0

    def rounded(self, bound: float) -> float:
        if not self.grain or not math.isfinite(bound):
            return bound
        return max(bound, self.grain * math.ceil((bound * (1 - 1e-7) - 1e-5) / self.grain))

    def raise_bound(self, bound: float, source: str, proof: Proof) -> None:
        self.tracker.raise_bound(bound * self.unit, source, proof)
        if self._outgrows_unit(bound * self.unit) and not self.tracker.proved:
            raise UnitTooSmall

    @property
    def cutoff(self) -> float:
        """Only plans cheaper than this are of interest, for now."""
        return min(self.tracker.cost / self.unit, self.ceiling, self.aim)

    def aim_at(self, cost: float) -> None:
        """Search only for plans under this cost. `gap` needs a cutoff that is a multiple of the grain."""
        self.aim = self.grain * math.ceil(cost / self.grain) if self.grain and cost < math.inf else cost

    def prunes(self, bound: float) -> bool:
        return self.rounded(bound) >= self.cutoff * (1 - OPTIMALITY_TOLERANCE / 2)

    def gap(self, bound: float) -> float:
        """A plan with a route of reduced cost r costs at least the bound plus r, so only r below this can matter."""
        return self.cutoff * (1 + 1e-7) + 1e-5 - self.grain - bound

    def first_penalties(self) -> Floats:
        """About the cost of a trip to each customer alone. Low costs on the artificials steady the first duals."""
        problem, trips = self.fleet.problem, np.concatenate([[], *(each.trips() for each in self.networks.values())])
        alone = np.minimum(
            trips * (problem.unit_cost.max() or 1) + problem.fixed_cost.max() / self.unit + 10, min(self.ceiling, 1e5)
        )
        return np.r_[
            alone, np.full(len(self.layout.artificials) - len(alone), max(alone.sum() / 4, alone.max(initial=5) * 2))
        ]

    def count_round(self) -> None:
        if self.tracker.stats["pricing_rounds"] == self.tracker.limits.iterations or self.tracker.expired():
            raise OutOfTime
        self.tracker.stats["pricing_rounds"] += 1
