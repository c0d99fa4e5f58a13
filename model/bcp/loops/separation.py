"""Searching a fractional solution for violated capacity cuts and rank-1 cuts."""

from typing import Any

import numpy as np

from data.compiling.kernels import inline, kernel

Array = Any

WALK = np.dtype([("seed", np.int64), ("turns", np.int64), ("goal", np.float64), ("lean", np.float64)])
_NOTICEABLE = 0.01  # a violation. Even a small one can be worth much, since a cut may call for a far trip
_TABU = 4  # steps for which a customer stays where it was put


@kernel
def walk_sets(ties: tuple[Array, Array, Array], customers: Array, carried: Array, walks: Array, sets: Array) -> Array:
    """Tabu search for sets that routes enter less often than their demand needs (Augerat and others 1998).

    `ties` is the flow between customers, both ways together, and `carried[r]` what r vehicles hold. `customers` has the
    rows DEGREE and DEMAND. A walk begins by moving its seed into the empty set, or out of the full one, as its row of
    `sets` says. It adds customers while its load is within its `goal`, and else drops some. Its `lean` favours heavy
    or light ones. Its most violated set replaces its row, and the violations are returned.
    """
    (flow, other, first), degree, demand, size = ties, customers[0], customers[1], sets.shape[1]
    best, pull, inside = np.zeros(len(walks)), np.zeros(size), np.zeros(size, np.bool_)
    near, free_from = np.empty(size, np.int64), np.empty(size, np.int64)  # 0 while a customer is not near
    for row in range(len(walks)):
        walk, load, entries, many, turns, step = walks[row], 0.0, 0.0, 0, 0, 0
        for customer in range(size):
            inside[customer], pull[customer], free_from[customer] = sets[row, customer], 0.0, sets[row, customer]
            if inside[customer]:
                for at in range(first[customer], first[customer + 1]):
                    pull[customer] += flow[at]
                load, entries = load + demand[customer], entries + degree[customer] - pull[customer] / 2
                near[many], many = customer, many + 1
        chosen, needed = walk.seed, 0
        if not many:
            near[0], many = chosen, 1
        while chosen >= 0 and turns < walk.turns and step < 2 * size + walk.turns:
            sign, step = -1.0 if inside[chosen] else 1.0, step + 1
            inside[chosen], free_from[chosen] = sign > 0, step + _TABU
            load, entries = load + sign * demand[chosen], entries + sign * (degree[chosen] - pull[chosen])
            for at in range(first[chosen], first[chosen + 1]):
                pull[other[at]] += sign * flow[at]
                if not free_from[other[at]]:
                    near[many], many, free_from[other[at]] = other[at], many + 1, 1
            while needed > 0 and carried[needed - 1] >= load:
                needed -= 1
            while needed < len(carried) and carried[needed] < load:
                needed += 1
            if needed - entries > best[row] + _NOTICEABLE:
                best[row] = needed - entries
                for customer in range(size):
                    sets[row, customer] = inside[customer]
            dropping = load > walk.goal
            turns, sign, chosen, most = turns + (dropping == (sign > 0)), -1.0 if dropping else 1.0, -1, -np.inf
            for customer in near[:many]:
                if inside[customer] == dropping and free_from[customer] <= step:
                    score = sign * (pull[customer] - degree[customer] + walk.lean * demand[customer])
                    if score > most:
                        chosen, most = customer, score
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


@kernel
def memory_of(routes_of: tuple[Array, Array], stops_of: tuple[Array, Array], cut: Array, denominator: int) -> Array:
    """The edges among a cut's members, and those that each route needs to count in full. `cut` has members and weights.

    Of the stretches of a route that give it its coefficient, it takes the one with the fewest new edges.
    """
    stop, begin = stops_of
    size, sums = len(routes_of[1]) - 1, np.zeros(len(begin) - 1, np.int64)
    weight, known = np.zeros(size, np.int64), np.zeros((size, size), np.bool_)
    edges, many = np.empty((len(stop) + cut.size**2, 2), np.int64), 0
    for k in range(cut.shape[1]):
        weight[cut[0, k]] = cut[1, k]
        _count_member(routes_of, cut[0, k], cut[1, k], sums)
        for other in range(k):
            many = _add_edge(known, edges, many, cut[0, other], cut[0, k])
    for each in range(len(sums)):
        fewest, chosen = size, (0, 0)
        for start in range(begin[each], begin[each + 1] if sums[each] >= denominator else 0):
            missing, end, new = sums[each] - sums[each] % denominator - weight[stop[start]], start, 0
            while weight[stop[start]] and missing > 0 and end + 1 < begin[each + 1]:
                missing, end, new = (
                    missing - weight[stop[end + 1]],
                    end + 1,
                    new + (not known[stop[end], stop[end + 1]]),
                )
            if missing <= 0 and new < fewest:
                fewest, chosen = new, (start, end)
        for at in range(chosen[0], chosen[1]):
            many = _add_edge(known, edges, many, stop[at], stop[at + 1])
    return edges[:many]


@inline
def _add_edge(known: Array, edges: Array, many: int, one: int, other: int) -> int:
    edges[many, 0], edges[many, 1], is_new = min(one, other), max(one, other), not known[one, other]
    known[one, other] = known[other, one] = True
    return many + is_new
