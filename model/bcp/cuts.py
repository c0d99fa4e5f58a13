"""Cuts for the master: rounded capacity cuts, and rank-1 cuts on up to five customers."""

from collections import Counter
from collections.abc import Sequence
from itertools import combinations, pairwise
from typing import Any

import numpy as np
from scipy import sparse

from data.fuzzy import Floats
from model.bcp.loops.counting import ENTRIES, RANK1
from model.bcp.loops.separation import grow_sets, improve_members
from model.bcp.network import Network
from model.bcp.pricing.graph import Array
from model.bcp.routes import RouteTable
from model.bcp.rows import Row

_LEAST_VIOLATION = 0.04
_LARGEST_SET = 300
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
    seeds = np.tile(np.arange(size), 4 if size < 400 else 1)
    sets = np.repeat(seeds[:, None], min(size, _LARGEST_SET), axis=1)
    lean = rng.choice([0.0, 0.0, 0.3, 1.0, 2.0, -0.3], len(seeds)) / (network.most_load or 1.0)
    arrays = ties.data, ties.indices.astype(np.int64), ties.indptr.astype(np.int64)
    best = grow_sets(arrays, degree, _required_demand(network), _carried(network), lean, sets)
    cuts, chosen = list[Row](), np.zeros((20 + size // 10, size), bool)
    for at in np.argsort(best[:, 1] * 0.002 - best[:, 0], kind="stable"):
        members: Array = sets[at, : int(best[at, 1])]
        if best[at, 0] > _LEAST_VIOLATION and len(cuts) < len(chosen):
            shared = chosen[: len(cuts), members].sum(axis=1)
            if not (shared > 0.9 * np.maximum(len(members), [len(cut.members) for cut in cuts])).any():
                chosen[len(cuts), members] = True
                cuts.append(capacity_cut(network, members))
    return cuts


def rank1_cuts(
    network: Network, routes: RouteTable, x: Floats, known: Sequence[Row], listed: bool, rng: np.random.Generator
) -> list[Row]:
    """The most violated, simple ones first. One that is `known` comes again, with its memory widened."""
    size, (route, customer) = network.size, routes.visits()
    order = np.argsort(customer, kind="stable")
    routes_of = route[order], np.searchsorted(customer[order], np.arange(size + 1))
    stops_of = customer, np.searchsorted(route, np.arange(routes.size + 1))
    memories = {(row.members, row.weights, row.denominator): row.memory for row in known}
    cuts: dict[tuple, Row] = {}
    used: Counter[int] = Counter()
    most = int(10 + 0.6 * size)
    for patterns in _PATTERNS:
        found: set[Any] = set()
        for pattern in patterns:
            members = _first_members(routes_of, stops_of, 12 if len(patterns) == 1 else 3, len(pattern) - 1, rng)
            excess = (
                improve_members(routes_of, stops_of, x, np.array(pattern), members) - sum(pattern[1:]) // pattern[0]
            )
            for at in np.flatnonzero((excess > _LEAST_VIOLATION) & (members >= 0).all(axis=1)):
                own, weights = zip(*sorted(zip(members[at].tolist(), pattern[1:], strict=True)), strict=True)
                found.add((-round(excess[at], 2), own, weights, pattern[0]))
        for _, *key in sorted(found, key=lambda cut: (cut[0], _spread(network, cut[1]), cut)):
            own, weights, denominator = key
            if len(cuts) < most and max(used[member] for member in own) < _CUTS_OF_A_CUSTOMER:
                used.update(own)
                memory = (
                    frozenset() if listed else _memory(routes, routes_of, *key) | memories.get(tuple(key), frozenset())
                )
                cuts[tuple(key)] = Row(
                    RANK1, network.t, own, -np.inf, sum(weights) // denominator, weights, denominator, memory
                )
        if len(cuts) > most / 2:
            break
    return list(cuts.values())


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


def _spread(network: Network, members: Sequence[int]) -> float:
    return sum(min(network.cost[a, b], network.cost[b, a], 1e9) for a, b in pairwise((*members, members[0])))


def _memory(
    routes: RouteTable,
    routes_of: tuple[Array, Array],
    members: tuple[int, ...],
    weights: tuple[int, ...],
    denominator: int,
) -> frozenset[tuple[int, int]]:
    """The edges among the members, and those of each route's shortest stretch that gives it its full coefficient."""
    weight_of, (route, first) = dict(zip(members, weights, strict=True)), routes_of
    sums: Counter[int] = Counter()
    for member, weight in weight_of.items():
        for each in route[first[member] : first[member + 1]].tolist():
            sums[each] += weight
    edges = set(combinations(members, 2))
    for each, total in sums.items():
        if total >= denominator:
            path = routes.stops[each].tolist()
            visits = [(position, weight_of[vertex]) for position, vertex in enumerate(path) if vertex in weight_of]
            stretches = []
            for at, (begin, _) in enumerate(visits):
                missing = total - total % denominator
                for end, weight in visits[at:]:
                    if (missing := missing - weight) <= 0:
                        stretches.append({(min(pair), max(pair)) for pair in pairwise(path[begin : end + 1])} - edges)
                        break
            edges |= min(stretches, key=len)
    return frozenset(edges)
