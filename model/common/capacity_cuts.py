"""Rounded capacity inequalities, for `milp` and `bcp` alike.

If the customers S need r(S) vehicles, at most |S| − r(S) arcs lie inside S. With r(S) = 1 that is a subtour row.
"""

from typing import Any, NamedTuple

import numpy as np

from data.fuzzy import Floats
from data.problem import CrispPeriod


class CrowdedSet(NamedTuple):
    violation: float
    customers: tuple[int, ...]
    most_arcs: int


def vehicles_needed(period: CrispPeriod, load: Any) -> Any:
    """The fewest vehicles, largest first, that together hold this load; one more than the fleet if none do."""
    carried = np.cumsum(np.sort(period.load_limit[period.available])[::-1])
    return np.searchsorted(carried, np.asarray(load) * (1 - 1e-12)) + 1  # in doubt, the weaker cut


def grown_sets(period: CrispPeriod, flow: Floats, lean: float) -> Any:
    """For each seed, the order in which customers join it: always the one most tied to those before.

    `lean` favours heavy customers, which tip a set into needing one more vehicle.
    """
    ties, seeds = flow + flow.T, np.arange(0, period.size, 1 + period.size // 200)
    pull = np.tile(lean * period.demand / max(period.load_limit.max(), 1e-300), (len(seeds), 1))
    order = [seeds]
    for _ in range(period.size - 1):
        pull += ties[order[-1]]
        pull[np.arange(len(seeds)), order[-1]] = -np.inf
        order.append(pull.argmax(axis=1))
    return np.array(order).T


def crowded_sets(period: CrispPeriod, flow: Floats, most: int, least_violation: float = 0.01) -> list[CrowdedSet]:
    """The most violated sets among those of `grown_sets`."""
    found: dict[tuple[int, ...], CrowdedSet] = {}
    origins, targets = np.nonzero(flow > 1e-9)
    for lean in (1e-6, 0.3, 1.0):
        for order in grown_sets(period, flow, lean):
            joined_at = np.argsort(order)
            closed_at = np.maximum(joined_at[origins], joined_at[targets])
            inside = np.bincount(closed_at, flow[origins, targets], period.size).cumsum()
            most_arcs = np.arange(1, period.size + 1) - vehicles_needed(period, period.demand[order].cumsum())
            violation = (inside - most_arcs).round(6)
            violation[0] = 0.0
            # The most violated set, and the smallest violated one, which makes the sparser row.
            for at in {int(violation.argmax()), int((violation > least_violation).argmax())}:
                if violation[at] > least_violation:
                    customers = tuple(sorted(order[: at + 1].tolist()))
                    found[customers] = CrowdedSet(float(violation[at]), customers, int(most_arcs[at]))
    return sorted(found.values(), key=lambda each: (-each.violation, len(each.customers)))[:most]
