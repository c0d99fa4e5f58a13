"""The coefficients of routes in the rows that cuts and branches add, and the cost of those rows on arcs."""

from typing import Any, NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from data.compiling.kernels import kernel, signed, unsigned

Array = Any

ENTRIES, PAIR, RANK1, MOVES, VISITS = range(5)  # what a row counts; `model.bcp.rows` says how
_MIX: Any = np.uint64(0x9E3779B97F4A7C15)


class RowIndex(NamedTuple):
    """Rows of one period, by the vertices that they count."""

    first: Array  # [vertex]: where its memberships begin
    row: Array  # [membership]
    weight: Array  # [membership]
    kind: Array  # [row]
    denominator: Array  # [row]
    bit: Array  # [row]: its lowest bit in `survive`
    survive: Array  # [from, to, word]: the rank-1 cuts that remember the arc
    by_sets: bool  # the order of a route's customers plays no part


@kernel
def count(index: RowIndex, stops: Array, chosen: Array, duals: Array, sums: Array) -> tuple[Array, Array, Array]:
    """For the chosen routes, the columns of a sparse matrix. Given duals, it adds their products to `sums` instead."""
    rows, room = len(index.kind), 0
    for route in chosen[: 0 if len(duals) else len(chosen)]:
        for vertex in stops[route]:
            room += index.first[vertex + 1] - index.first[vertex] if vertex >= 0 else 0
    starts, indices, values = np.zeros(len(chosen) + 1, np.int32), np.empty(room, np.int32), np.empty(room)
    last, state, total = np.full(rows, -1), np.zeros(rows, np.int64), np.zeros(rows, np.int64)
    touched, size = np.empty(rows, np.int32), 0
    for at in range(len(chosen)):
        path, many = stops[chosen[at]], 0
        for position in range(len(path)):
            if path[position] < 0:
                break
            for member in range(index.first[path[position]], index.first[path[position] + 1]):
                row = unsigned(index.row[member])
                if last[row] < 0:
                    touched[many], many, state[row], total[row] = row, many + 1, 0, 0
                follows = last[row] >= 0 and (index.by_sets or last[row] == position - 1)
                if index.kind[row] != RANK1:
                    total[row] += follows == (index.kind[row] == PAIR)
                else:
                    word, bit = index.bit[row] >> 6, unsigned(1) << unsigned(index.bit[row] & 63)
                    for between in range(last[row], position if state[row] and not index.by_sets else last[row]):
                        if not index.survive[path[between], path[between + 1], word] & bit:
                            state[row] = 0
                            break
                    state[row] += index.weight[member]
                    if state[row] >= index.denominator[row]:
                        total[row], state[row] = total[row] + 1, state[row] - index.denominator[row]
                last[row] = position
        for each in touched[:many]:
            last[each] = -1
            if len(duals):
                sums[at] += duals[each] * total[each]
            elif total[each]:
                indices[size], values[size], size = each, total[each], size + 1
        starts[at + 1] = size
    return values[:size], indices[:size], starts


@kernel
def add_inside(first: Array, origin: Array, sets: Array, prices: Array, cost: Array) -> None:
    """Add to each arc the prices of the sets that hold both its ends. `sets[vertex]` has a bit for each."""
    for target in range(len(sets)):
        for word in range(sets.shape[1]):
            for arc in range(first[target], first[target + 1] if sets[target, word] else 0):
                both = sets[target, word] & sets[origin[arc], word]
                while both:
                    cost[arc] += prices[64 * word + signed(trailing_zeros(both))]  # type: ignore[call-arg]
                    both &= both - unsigned(1)


@kernel
def add_up(stops: Array, cost: Array, time: Array, places: Array, customers: int, totals: Array, keys: Array) -> None:
    """Each route's load, least duration and cost; and a hash that is the same for its reverse.

    `places[vertex]` holds its demand, and its earliest and latest time.
    """
    for route in range(len(stops)):
        origin = stops[route, 0]
        load, duration, start, price = 0.0, 0.0, -places[origin, 2], 0.0
        key, mirror, power = unsigned(origin), unsigned(origin), _MIX
        for target in stops[route, 1:]:
            if target < 0:
                break
            load, price = load + places[target, 0], price + cost[origin, target]
            duration += time[origin, target] if len(time) else 0.0
            if target < customers:
                duration, start = max(duration, start + places[target, 1]), max(start, duration - places[target, 2])
            key, origin = key * _MIX + unsigned(target), target
            mirror, power = mirror + power * unsigned(target), power * _MIX
        totals[route, 0], totals[route, 1], totals[route, 2], keys[route] = load, duration, price, min(key, mirror)
