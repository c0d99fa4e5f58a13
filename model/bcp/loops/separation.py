"""Searching a fractional solution for violated capacity cuts and rank-1 cuts."""

from typing import Any

import numpy as np

from data.compiling.kernels import inline, kernel

Array = Any


@kernel
def grow_sets(
    ties: tuple[Array, Array, Array], degree: Array, demand: Array, carried: Array, lean: Array, sets: Array
) -> Array:
    """From the seed in each row of `sets`, add the customer most tied to those before, as far as the row goes.

    `ties` is the flow between customers, both ways together, and `carried[r]` what r vehicles hold. A row's `lean`
    favours heavy or light customers. Returns for each row the violation and size of its most violated beginning.
    """
    flow, other, first = ties
    best, pull, inside = np.zeros((len(sets), 2)), np.zeros(len(demand)), np.zeros(len(demand), np.bool_)
    near = np.empty(len(demand), np.int64)
    for row in range(len(sets)):
        near[0], frontier, load, entries, needed = sets[row, 0], 1, 0.0, 0.0, 0
        pull[:], inside[:] = 0.0, False
        for size in range(sets.shape[1]):
            choice, most = 0, -np.inf
            for at in range(frontier):
                score = pull[near[at]] - degree[near[at]] + lean[row] * demand[near[at]]
                if score > most:
                    choice, most = at, score
            if not frontier:
                break
            customer, frontier = near[choice], frontier - 1
            near[choice], sets[row, size], inside[customer] = near[frontier], customer, True
            load, entries = load + demand[customer], entries + degree[customer] - pull[customer]
            while needed < len(carried) and carried[needed] < load:
                needed += 1
            if needed - entries > best[row, 0] + 0.01:
                best[row, 0], best[row, 1] = needed - entries, size + 1
            for at in range(first[customer], first[customer + 1]):
                if not inside[other[at]] and pull[other[at]] == 0:
                    near[frontier], frontier = other[at], frontier + 1
                pull[other[at]] += flow[at]
    return best


@inline
def _count_member(routes_of: tuple[Array, Array], customer: int, weight: int, sums: Array) -> None:
    route, first = routes_of
    for at in range(first[customer], first[customer + 1]):
        sums[route[at]] += weight


@kernel
def improve_members(
    routes_of: tuple[Array, Array], stops_of: tuple[Array, Array], x: Array, pattern: Array, members: Array
) -> Array:
    """Local search from each row of members, replacing one at a time by the best. Returns Σ x ⌊Σ weights / d⌋ for each.

    `pattern` holds the denominator d, and then the members' weights. A member of −1 is still to be chosen.
    """
    (route, first), (stop, begin) = routes_of, stops_of
    denominator, size = pattern[0], members.shape[1]
    sums, gain, counted = np.zeros(len(x), np.int64), np.zeros(len(first) - 1), np.zeros(len(members))
    seen, found, turn = np.full(len(x), -1), np.empty(len(gain), np.int64), 0
    for row in range(len(members)):
        own = members[row]
        for k in range(size):
            if own[k] >= 0:
                _count_member(routes_of, own[k], pattern[k + 1], sums)
        k, unchanged, last_turn = size - 1, 0, turn + 5 * size  # routes with cycles can keep it from settling
        while unchanged < size and turn < last_turn:
            weight, many, turn = pattern[k + 1], 0, turn + 1
            if own[k] >= 0:
                _count_member(routes_of, own[k], -weight, sums)
            for m in range(size):
                for at in range(first[own[m]], first[own[m] + 1]) if m != k and own[m] >= 0 else range(0):
                    each = route[at]
                    if seen[each] != turn and sums[each] % denominator + weight >= denominator:
                        for position in range(begin[each], begin[each + 1]):
                            if gain[stop[position]] == 0:
                                found[many], many = stop[position], many + 1
                            gain[stop[position]] += x[each]
                    seen[each] = turn
            best, most = own[k], gain[own[k]] + 1e-6 if own[k] >= 0 else 0.0
            for m in range(size):
                gain[own[m]] *= own[m] < 0
            for customer in found[:many]:
                if gain[customer] > most:
                    best, most = customer, gain[customer]
                gain[customer] = 0
            unchanged, own[k] = (unchanged + 1 if best == own[k] else 1), best
            if best >= 0:
                _count_member(routes_of, best, weight, sums)
            k = (k + size - 1) % size
        for k in range(size):
            for at in range(first[own[k]], first[own[k] + 1]) if own[k] >= 0 else range(0):
                counted[row] += x[route[at]] * (sums[route[at]] // denominator)
                sums[route[at]] = 0
    return counted
