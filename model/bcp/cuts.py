"""Cuts for the master: rounded capacity cuts, and rank-1 cuts on up to five customers."""

from collections.abc import Sequence
from itertools import repeat

import numpy as np
from scipy import sparse

from data.fuzzy import Floats
from model.bcp.loops.counting import ENTRIES, RANK1
from model.bcp.loops.separation import WALK, improve_members, memory_of, walk_sets
from model.bcp.network import Network
from model.bcp.pricing.graph import Array
from model.bcp.routes import RouteTable
from model.bcp.rows import Row

_LEAST_VIOLATION = 0.04  # of a rank-1 cut
_FULL_WALKS = 100  # at most, from the set of all customers; three times as many, and one for each, start from none
_TURNS = 30  # of a walk, between adding and dropping
_STARTS = 12, 3  # of the local search, for each customer: for three members, and for each larger pattern
_CUTS_OF_A_CUSTOMER = 4  # new rank-1 cuts in one round
# The denominator and the weights: all that are not dominated on three to five rows (Pecin and others 2017).
_PATTERNS = (
    ((2, 1, 1, 1),),
    ((3, 2, 1, 1, 1), (3, 1, 1, 1, 1, 1), (2, 1, 1, 1, 1, 1), (4, 2, 2, 1, 1, 1), (4, 3, 1, 1, 1, 1)),
    ((5, 3, 2, 2, 1, 1), (3, 2, 2, 1, 1, 1), (4, 3, 3, 2, 2, 1)),
)


def _required_demand(network: Network) -> Floats:
    return np.where(np.isinf(network.period.penalty), network.demand[: network.size], 0.0)


def _carried(network: Network) -> Floats:
    """What 0, 1, 2, … vehicles hold, the largest first; in doubt a little more, which makes the weaker cut."""
    period = network.period
    return np.cumsum([0, *np.sort(period.load_limit[period.available])[::-1]]) * (1 + 1e-11)


def capacity_cut(network: Network, members: Array) -> Row:
    """Routes enter a set at least as often as its required customers need vehicles."""
    needed = int(np.searchsorted(_carried(network), _required_demand(network)[members].sum()))
    return Row(ENTRIES, network.t, tuple(sorted(members.tolist())), lower=needed)


def capacity_cuts(network: Network, routes: RouteTable, x: Floats, rng: np.random.Generator) -> list[Row]:
    size, (route, origin, target) = network.size, routes.arcs()
    inner = np.maximum(origin, target) < size
    flow = sparse.csr_array((x[route[inner]], (origin[inner], target[inner])), shape=(size, size))
    ties, degree = (flow + flow.T).tocsr(), np.bincount(target, x[route], network.vertices)[:size]
    demand, carried = _required_demand(network), _carried(network)
    walks, sets = _walks(network, carried, demand.sum(), rng)
    arrays = ties.data, ties.indices.astype(np.int64), ties.indptr.astype(np.int64)
    violation = walk_sets(arrays, np.array([degree, demand]), carried, walks, sets)
    sets, violation = sets[violation > 0], violation[violation > 0]
    sizes, chosen = sets.sum(axis=1), list[int]()
    for at in np.argsort(np.minimum(sizes, size - sizes) * 0.002 - violation, kind="stable").tolist():
        apart = (sets[chosen] != sets[at]).sum(axis=1)
        if (apart > 0.1 * min(sizes[at], size - sizes[at])).all():
            chosen.append(at)
        if len(chosen) == 20 + size // 10:
            break
    return [capacity_cut(network, np.flatnonzero(sets[at])) for at in chosen]


def _walks(network: Network, carried: Floats, total: float, rng: np.random.Generator) -> tuple[Array, Array]:
    """From random seeds, to the loads of random numbers of vehicles. Short walks are cheap, and so more frequent."""
    size, goals = network.size, carried[: max(1, np.searchsorted(carried, total))]
    full = np.arange(4 * min(size, _FULL_WALKS) + size) < min(size, _FULL_WALKS)
    walks = np.zeros(len(full), WALK)
    walks["seed"], walks["turns"] = rng.integers(size, size=len(walks)), _TURNS
    walks["lean"] = rng.choice([0.0, 0.0, 0.3, 1.0, 2.0, -0.3], len(walks)) / (network.most_load or 1.0)
    chance = 1 / np.arange(1, len(goals) + 1) ** 1.5
    length = rng.choice(len(goals), len(walks), p=chance / chance.sum())
    walks["goal"] = goals[np.where(full, -1 - length, np.minimum(length + 1, len(goals) - 1))]
    return walks, full[:, None].repeat(size, axis=1)


def rank1_cuts(
    network: Network, routes: RouteTable, x: Floats, known: Sequence[Row], listed: bool, rng: np.random.Generator
) -> list[Row]:
    """The most violated, simple ones first. One that is `known` comes again, with its memory widened."""
    size, (route, customer) = network.size, routes.visits()
    order = np.argsort(customer, kind="stable")
    routes_of = route[order], np.searchsorted(customer[order], np.arange(size + 1))
    stops_of = customer, np.searchsorted(route, np.arange(routes.size + 1))
    memories = {(row.members, row.weights, row.denominator): row.memory for row in known}
    cuts, used, most = list[Row](), [0] * size, int(10 + 0.6 * size)
    for patterns in _PATTERNS:
        found = []
        for pattern in map(np.array, patterns):
            members = _first_members(routes_of, stops_of, _STARTS[len(patterns) > 1], len(pattern) - 1, rng)
            excess = improve_members(routes_of, stops_of, x, pattern, members) - pattern[1:].sum() // pattern[0]
            found += _violated(network, members, pattern, excess)
        for *_, own, weights, denominator in sorted(found):
            if len(cuts) < most and max(used[member] for member in own) < _CUTS_OF_A_CUSTOMER:
                for member in own:
                    used[member] += 1
                edges = [] if listed else memory_of(routes_of, stops_of, np.array([own, weights]), denominator).tolist()
                memory = frozenset(map(tuple, edges)).union(memories.get((own, weights, denominator), ()))
                cuts.append(
                    Row(RANK1, network.t, own, -np.inf, sum(weights) // denominator, weights, denominator, memory)
                )
        if len(cuts) > most / 2:
            break
    return cuts


def _violated(network: Network, members: Array, pattern: Array, excess: Floats) -> list[tuple]:
    """Each distinct cut as its members, weights and denominator, after what sorts the strong and compact ones first."""
    good = np.flatnonzero((excess > _LEAST_VIOLATION) & (members >= 0).all(axis=1))
    keys, first = np.unique(np.sort(8 * members[good] + pattern[1:], axis=1), axis=0, return_index=True)
    own, weights = np.divmod(keys, 8)
    ring = own, np.roll(own, 1, axis=1)
    spread = np.minimum(network.cost[ring], network.cost[ring[::-1]]).clip(max=1e9).sum(axis=1)
    ranks = (-excess[good[first]].round(2)).tolist(), spread.tolist()
    return list(zip(*ranks, map(tuple, own.tolist()), map(tuple, weights.tolist()), repeat(int(pattern[0]))))


def _first_members(
    routes_of: tuple[Array, Array], stops_of: tuple[Array, Array], each: int, count: int, rng: np.random.Generator
) -> Array:
    """Starts for the local search: each served customer, and a random walk from it to others on the same routes."""
    served = np.flatnonzero(np.diff(routes_of[1]))
    members = np.full((each * len(served), count), -1)
    members[:, 0] = np.tile(served, each)
    for k in range(1, count - 1):
        walker = members[:, 0] if k == 1 else np.where(members[:, k - 1] < 0, members[:, 0], members[:, k - 1])
        for values, first in (routes_of, stops_of):
            walker = values[rng.integers(first[walker], first[walker + 1])]
        members[:, k] = np.where((members == walker[:, None]).any(axis=1), -1, walker)
    return members
