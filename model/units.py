"""Units in which the solvers' absolute tolerances are small beside the data, whatever units the user chose."""

import math

import numpy as np

from data.problem import Problem


def unit_for(typical: float, ceiling: float = 500) -> float:
    """1 if the typical value is from 1 to `ceiling`; else the power of ten that brings it between 10 and 100."""
    if not 0 < typical < math.inf or 1 <= typical <= ceiling:
        return 1.0
    return 10.0 ** (math.floor(math.log10(typical)) - 1)


def typical_cost(problem: Problem) -> float:
    """A cost that the optimum reaches for each customer: by their cheapest ways in, or by one depot leg a period."""
    cheapest, least_positive, legs = [np.zeros(0)], math.inf, 0.0
    for period in problem.periods:
        if period.size:
            sample = np.arange(0, period.size, 1 + period.size // 200)
            ways_in = period.cost.between(np.arange(period.size)[:, None], sample)
            ways_in = np.vstack([ways_in, period.cost.depots[:, sample]])
            legs += float(np.nan_to_num(period.cost.depots.min(), posinf=0))
            cheapest.append(ways_in.min(axis=0))
            least_positive = min(least_positive, ways_in[ways_in > 0].min(initial=math.inf))
    costs = np.concatenate(cheapest)
    costs = costs[np.isfinite(costs)]
    typical = max(float(costs.sum()) / max(1, len(costs)), legs / max(1, sum(p.size for p in problem.periods)))
    return typical or (float(least_positive) if least_positive < math.inf else 1.0)
