"""Section 3.2: the auction algorithm for the assignment problem (Bertsekas 1988), with ε-scaling."""

from collections.abc import Callable

import numpy as np

from data.fuzzy import Floats

_SCALING = 6  # each phase divides ε by this


def auction(costs: Floats, tolerance: float, should_stop: Callable[[], bool] = lambda: False) -> list[int] | None:
    """Give each row (a person) its own column (an object), at a total within `tolerance` of the least.

    The costs must be finite. A coarse phase settles the prices roughly and fast, and finer phases start from them.
    Returns None if it is told to stop.
    """
    size = len(costs)
    if size < 2:
        return [0] * size
    prices, last_epsilon = np.zeros(size), tolerance / size
    epsilon = float(np.ptp(costs))
    while True:
        epsilon = max(epsilon / _SCALING, last_epsilon)
        owners = _bid_until_assigned(costs, prices, epsilon, should_stop)
        if owners is None:
            return None
        if epsilon <= last_epsilon:
            return np.argsort(owners).tolist()


def _bid_until_assigned(
    costs: Floats, prices: Floats, epsilon: float, should_stop: Callable[[], bool]
) -> list[int] | None:
    """One phase. A person bids their best object up to ε past their second best, and evicts its owner."""
    owners, waiting = [-1] * len(costs), list(range(len(costs)))
    while waiting:
        if should_stop():
            return None
        person = waiting.pop()
        outlay = costs[person] + prices
        best = outlay.argmin()
        least, outlay[best] = outlay[best], np.inf
        prices[best] += outlay.min() - least + epsilon
        if owners[best] >= 0:
            waiting.append(owners[best])
        owners[best] = person
    return owners
