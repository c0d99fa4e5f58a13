"""Units in which the solvers' absolute tolerances are small beside the data, whatever units the user chose."""

import math

import numpy as np

from data.fuzzy import Floats
from data.problem import CrispPeriod, Problem


def unit_for(typical: float, ceiling: float = 500) -> float:
    """1 if the typical value is from 1 to `ceiling`; else the power of ten that brings it between 10 and 100."""
    if not 0 < typical < math.inf or 1 <= typical <= ceiling:
        return 1.0
    return 10.0 ** (math.floor(math.log10(typical)) - 1)


def shares_of(amounts: Floats, limit: float) -> Floats:
    """Each amount as a share of a limit, or a little less, so that whatever fits has shares that add up to under 1.

    Solvers cut off valid plans if a row's numbers lie many orders of magnitude apart, or if a plan is within their
    tolerance of breaking it. So a share is 0, or lies from 0.0001 to 2, and leaves a margin wider than that tolerance.
    """
    shares = np.minimum(amounts, 2 * limit) / limit if limit > 0 else 2.0 * (amounts > 0)
    return np.where(shares < 1e-4, 0.0, shares * (1 - 1e-5))


def load_shares(period: CrispPeriod, vehicle: int) -> Floats:
    """Each demand as a share of the most that the vehicle could have to carry."""
    return shares_of(period.demand, min(period.capacity[vehicle], period.demand.sum()))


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
