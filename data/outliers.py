"""Telling ordinary arc costs from huge ones, such as 999999 typed for "no road".

A huge arc stays legal. But a temperature, a price or a unit is measured on the ordinary arcs alone.
"""

import math
from typing import Any

import numpy as np

from data.fuzzy import Floats
from data.problem import CrispPeriod, Problem

_GAP = 5  # a huge cost is more than this many times the dearest ordinary one
_HEADROOM = 100  # a squeezed cost is still this many times the most that a plan of cheaper arcs can cost
_SAMPLE = 200  # customers, of a period whose costs are distances


class Outliers:
    """Costs are huge if they lie above a wide gap, and the arcs below that gap connect most of the customers.

    So it does not matter how many arcs are huge, and a few very short arcs do not make all others huge.
    """

    def __init__(self, problem: Problem) -> None:
        periods = [period for period in problem.periods if period.size]
        tables = [_table(period) for period in periods]
        self.ceiling = _dearest_ordinary(tables)
        huge = [costs[(costs > self.ceiling) & (costs < np.inf)] for table in tables for costs in table]
        self._levels = np.unique(np.concatenate([[self.ceiling], *huge]))
        self.exist = len(self._levels) > 1
        typed = [m is not None for p in periods for m in (p.fuzzy.customer_costs, p.fuzzy.depot_costs)]
        widest = _HEADROOM * (1 + 2 * sum(period.size for period in periods))
        steps = self._levels[1:] / self._levels[:-1]
        # A method may work distances out for itself, so huge ones cannot be changed.
        self._squeezes = (steps > widest).any() and all(t or not h.size for t, h in zip(typed, huge, strict=True))
        self._squeezed = np.cumprod([self.ceiling, *np.minimum(steps, widest)]) if self._squeezes else self._levels

    @property
    def least(self) -> float:
        """The least huge cost, as `squeezed` gives it. Infinite if there is none."""
        return float(self._squeezed[1]) if self.exist else math.inf

    def are_ordinary(self, costs: Floats) -> Any:
        """Which of the costs, squeezed or not, are neither huge nor missing."""
        return costs < (_GAP * self.ceiling if self.exist else math.inf)

    def squeezed(self, costs: Floats) -> Floats:
        """The costs for a search, with vast gaps narrowed so that a sum with a huge cost keeps the ordinary ones.

        A plan without a huge arc costs what it did, and stays cheaper than any plan with a squeezed one.
        """
        if not self._squeezes:
            return costs
        costs, huge = costs.copy(), ~self.are_ordinary(costs) & (costs < np.inf)
        costs[huge] = np.interp(costs[huge], self._levels, self._squeezed)
        return costs


def _table(period: CrispPeriod) -> tuple[Floats, Floats]:
    """The costs among some of the customers, which come first in the costs from the depots to all of them."""
    legs = period.cost.depots
    if period.fuzzy.return_costs is not None:
        legs = np.vstack([legs, period.cost.returns])
    if period.fuzzy.customer_costs is not None:
        return period.cost.customers, legs
    stride = 1 + period.size // _SAMPLE
    order = np.argsort(np.arange(period.size) % stride, kind="stable")
    sample = order[: math.ceil(period.size / stride)]
    return period.cost.between(sample[:, None], sample), legs[:, order]


def _dearest_ordinary(tables: list[tuple[Floats, Floats]]) -> float:
    """Climb from the least positive cost to the first gap that counts. If there is no such cost, 1."""
    matrices, level = [costs for table in tables for costs in table], 0.0
    while (above := min((m.min(initial=np.inf, where=m > level) for m in matrices), default=np.inf)) < np.inf:
        if level > 0 and above > _GAP * level and _connects_most(tables, level):
            break
        level = max(float(m.max(initial=0, where=m <= max(above, _GAP * level))) for m in matrices)
    return level or 1.0


def _connects_most(tables: list[tuple[Floats, Floats]], level: float) -> bool:
    """Whether arcs up to this cost join more than half of the customers into one group for each period."""
    joined = 0
    for customers, depots in tables:
        size, legs = len(customers), depots[:, : len(customers)] <= level
        near = np.block([[customers <= level, legs.T], [legs, np.ones((len(legs), len(legs)), bool)]])
        near, unseen, largest = near | near.T, np.ones(len(near), bool), 0
        while unseen.any():
            before, front = unseen[:size].sum(), np.array([unseen.argmax()])
            while front.size:
                unseen[front] = False
                front = np.flatnonzero(near[front].any(axis=0) & unseen)
            largest = max(largest, before - unseen[:size].sum())
        joined += largest
    return 2 * joined > sum(len(customers) for customers, _ in tables)
