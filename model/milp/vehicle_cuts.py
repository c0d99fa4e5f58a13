"""Cuts that tell the vehicles apart. With entries(k, S) = Σ serves(i, k) over i in S, less k's arcs inside S:

- a vehicle enters S if it serves one customer there: entries(k, S) ≥ serves(i, k);
- it brings no more than its capacity: capacity(k) × entries(k, S) ≥ Σ demand(i) × serves(i, k);
- the fleet brings all of S's required demand. Counted in loads of size q and rounded up (Yaman 2006), that is
  Σ ⌈min(capacity(k), demand(S)) / q⌉ × entries(k, S) ≥ ⌈demand(S) / q⌉.
"""

from functools import cache
from typing import Any

import numpy as np

from data.fuzzy import Floats
from data.problem import CrispPeriod
from model.common.capacity_cuts import grown_sets
from model.common.units import load_shares
from model.milp.columns import PeriodColumns, Row

_EVERY_SET_UP_TO = 12  # customers
_LEAST_VIOLATION = 0.02


@cache
def _every_set(size: int) -> Floats:
    sets = (np.arange(2**size)[:, None] >> np.arange(size) & 1).astype(float)
    return sets[sets.sum(axis=1) > 1]


def _likely_sets(period: CrispPeriod, flow: Floats) -> Floats:
    """A sample of the sets that grow along the solution's arcs."""
    orders = grown_sets(period, flow, lean=1e-6)
    orders = orders[:: 1 + orders.size // 3000]
    joined_at = np.argsort(orders, axis=1)
    return (joined_at[:, None, :] <= np.arange(1, period.size)[:, None]).reshape(-1, period.size).astype(float)


def vehicle_cuts(period: CrispPeriod, columns: PeriodColumns, values: Floats, most: int) -> list[Row]:
    """The most violated few of each kind."""
    flows, serves = np.where(columns.x >= 0, values[columns.x], 0.0), values[columns.serves]
    sets = _every_set(period.size) if period.size <= _EVERY_SET_UP_TO else _likely_sets(period, flows.sum(axis=0))
    entries = sets @ serves.T - np.stack([((sets @ flow) * sets).sum(axis=1) for flow in flows], axis=1)
    capacity, sizes = np.maximum(period.load_limit, 0), sets.sum(axis=1)
    rows = []

    def worst(violation: Floats, count: int) -> Any:
        """The sets with the largest violation for their size."""
        violated = np.flatnonzero(violation > _LEAST_VIOLATION)
        return violated[np.argsort(-violation[violated] / np.sqrt(sizes[violated]), kind="stable")[:count]]

    for k in np.flatnonzero(period.available):
        alone = np.eye(len(capacity))[k]
        for at in worst((sets * serves[k]).max(axis=1) - entries[:, k], 3):
            customer = np.eye(period.size)[(sets[at] * serves[k]).argmax()]
            rows.append(_row(columns, sets[at], alone, np.outer(alone, customer), 0.0))
        shares = load_shares(period, int(k))
        for at in worst(sets @ (shares * serves[k]) - entries[:, k], 3):
            rows.append(_row(columns, sets[at], alone, np.outer(alone, shares * sets[at]), 0.0))
    demand = sets @ (period.demand * np.isinf(period.penalty)) * (1 - 1e-12)  # in doubt, the weaker cut
    best = np.zeros(len(sets)), np.zeros(entries.shape), np.zeros(len(sets))
    distinct = np.unique(capacity[capacity > period.demand.sum() / 1000])  # finer counts make huge coefficients
    for load in (*distinct[-8:], *distinct[-4:] / 2, *distinct[-2:] / 3):
        weights, needed = np.ceil(np.minimum(capacity, demand[:, None]) / load), np.ceil(demand / load)
        violation = (needed - (weights * entries).sum(axis=1)) / np.maximum(weights.max(axis=1), 1)
        better = violation > best[0]
        best[0][better], best[1][better], best[2][better] = violation[better], weights[better], needed[better]
    for at in worst(best[0], most // 3):
        rows.append(_row(columns, sets[at], best[1][at], np.zeros(serves.shape), best[2][at]))
    return rows


def _row(columns: PeriodColumns, members: Floats, weights: Floats, served: Floats, least: float) -> Row:
    """Σ weights(k) × entries(k, S) ≥ least + Σ served(k, i) × serves(i, k), written with ≤."""
    on_arcs = weights[:, None, None] * np.outer(members, members) * (columns.x >= 0)
    on_serves = served - np.outer(weights, members)
    numbers = np.concatenate([columns.x[on_arcs != 0], columns.serves[on_serves != 0]])
    return Row(numbers, np.concatenate([on_arcs[on_arcs != 0], on_serves[on_serves != 0]]), -float(least))
