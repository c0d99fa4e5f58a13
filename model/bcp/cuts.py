"""Cuts for the master: rounded capacity cuts, and subset-row cuts on three customers."""

from collections import Counter

import numpy as np

from data.fuzzy import Floats
from model.bcp.network import Network
from model.bcp.routes import RouteTable, Row
from model.common.capacity_cuts import crowded_sets

_LEAST_VIOLATION = 0.04
_CUTS_PER_CUSTOMER = 4  # in one round, to spread the cuts


def capacity_cuts(network: Network, routes: RouteTable, weights: Floats) -> list[Row]:
    crowded = crowded_sets(network.period, routes.flow(weights, network.size), 20, _LEAST_VIOLATION)
    return [Row(network.t, -np.inf, each.most_arcs, each.customers) for each in crowded]


def subset_row_cuts(network: Network, routes: RouteTable, weights: Floats, most: int, forgetful: bool) -> list[Row]:
    """Of any three customers, at most one route can serve two. A `forgetful` cut gets only the memory it needs."""
    visits = routes.visits(network.size)
    together = (visits.T * weights) @ visits
    np.fill_diagonal(together, 0)
    violated = []
    for i in range(network.size):
        pairs = together[i, i + 1 :]
        j, k = np.nonzero(np.triu(pairs[:, None] + pairs + together[i + 1 :, i + 1 :], 1) > 1 + _LEAST_VIOLATION)
        j, k = j + i + 1, k + i + 1
        excess = weights @ ((visits[:, [i]] + visits[:, j] + visits[:, k]) // 2) - 1
        violated += [
            (-round(excess[at], 4), i, int(j[at]), int(k[at])) for at in np.flatnonzero(excess > _LEAST_VIOLATION)
        ]
    spread = np.minimum(network.cost, network.cost.T)
    violated.sort(key=lambda cut: (cut[0], spread[cut[1], cut[2]] + spread[cut[1], cut[3]] + spread[cut[2], cut[3]]))
    cuts: list[Row] = []
    used: Counter[int] = Counter()
    for _, *members in violated:
        if len(cuts) < most and max(used[member] for member in members) < _CUTS_PER_CUSTOMER:
            used.update(members)
            counted = np.flatnonzero(visits[:, members].sum(axis=1) > 1)
            memory = _memory(members, [routes.customers(at) for at in counted]) if forgetful else range(network.size)
            cuts.append(Row(network.t, -np.inf, 1, tuple(members), tuple(memory)))
    return cuts


def _memory(members: list[int], routes: list[list[int]]) -> list[int]:
    """The customers that these routes visit between two members."""
    memory = set(members)
    for customers in routes:
        at = [position for position, customer in enumerate(customers) if customer in members]
        if len(at) == 3 and at[2] - at[1] < at[1] - at[0]:
            at = at[1:]
        for begin, end in zip(at[::2], at[1::2], strict=False):
            memory.update(customers[begin:end])
    return sorted(memory)
