"""Joining a label with those of the other direction, into whole routes."""

import numpy as np

from data.compiling.by_reference import by_reference
from data.compiling.kernels import boolean, inline, kernel, signed, step, unsigned
from model.bcp.pricing.graph import DONE, FINISHED, LOAD_STEPS, MINE, MOST, STOPPED, THEIRS, Array, Graph, Store
from model.bcp.pricing.labels import advance_of, count_in, level_of, lowest_bit, travel

MARGIN = 1e-6  # of a level, a step or a cost, against rounding
NOTHING = 1e-9  # a reduced cost so little below 0 raises no toll


@inline
def _step_of(graph: Graph, load: float) -> int:
    return unsigned(min(LOAD_STEPS, int(load * graph.per_load)))


@inline
def least_extra(graph: Graph, source: int, load: float) -> float:
    return graph.least_extra[unsigned(source), _step_of(graph, load)] + graph.toll[0] * load


@inline
def _price_of_overflows(graph: Graph, word: int, mine: int, theirs: int) -> float:
    """Of the cuts in which the counts of the two halves reach the denominator together."""
    cuts, total = graph.cuts, 0.0
    both = mine & theirs & ~cuts.inner[word]
    while both:
        shift = lowest_bit(both)
        bit = unsigned(64) * unsigned(word) + shift
        width = cuts.width[bit]
        if width == 1 or count_in(mine, shift, width) + count_in(theirs, shift, width) > width:
            total += cuts.price[bit]
        both &= both - unsigned(1)
    return total


@inline
def _price_of_vehicle(graph: Graph, first: int, last: int, load: float, duration: float) -> float:
    least, end = np.inf, 0
    for stop in graph.runs:  # each is searched for the smallest class that holds the load
        low, high, end = end, stop, stop
        while low < high:
            middle = (low + high) >> 1
            low, high = (middle + 1, high) if graph.capacity[unsigned(middle)] < load else (low, middle)
        if low < end and duration <= graph.limit[low]:
            least = min(least, graph.extra[first, last, low])
    return least + graph.toll[0] * load


@step
def join(graph: Graph, store: Store, slot: int, other: Store, limit: float, any_will_do: bool) -> float:
    """The cheapest route under the limit that goes on from a label that has travelled; else the limit.

    Its other half is left in `store.sizes[THEIRS]`.
    """
    new, clock, words = store.labels[slot], store.clocks[slot], unsigned(len(graph.cuts.inner))
    vertex, cost, load, memory, labels = signed(new.vertex), new.cost, new.load, new.memory, other.labels
    level = level_of(graph, vertex, load + graph.demand[vertex], max(clock.time, graph.earliest[vertex]))
    at = other.head[max(0, min(graph.levels - 1 - level, other.sizes[DONE] - 1)), vertex]
    floor = cost + least_extra(graph, new.source, load)
    while at >= 0 and floor + other.batches[at].floor < limit:
        batch = other.batches[at]
        at, least = batch.older, cost + least_extra(graph, new.source, load + batch.load)
        for label in range(unsigned(batch.begin), unsigned(batch.end)):
            rest = labels[label]
            if not least + rest.cost < limit:
                break
            if (memory & rest.memory != 0) | (load + rest.load > graph.most_load):
                continue
            total, duration = cost + rest.cost, 0.0
            if graph.timed:
                theirs = other.clocks[label]
                if clock.time + theirs.time > 0 or clock.light + theirs.light > graph.most_light:
                    continue
                duration = max(clock.duration + theirs.duration, clock.start + theirs.start)
            for word in range(words):
                mine = store.bits[unsigned(slot) * words + word]
                total += _price_of_overflows(graph, word, mine, other.bits[label * words + word])
            if total < limit:
                total += _price_of_vehicle(graph, new.source, rest.source, load + rest.load, duration)
            if total < limit:
                limit, store.sizes[THEIRS] = total, label
                if any_will_do:
                    return limit
    return limit


@step
def note_completions(graph: Graph, store: Store, target: int, other: Store) -> None:
    """For each source and step of load, the least that the other half from the target and the vehicle can cost.

    Where a load earns or costs much, this is far nearer than the cheapest label of a level, which is its heaviest.
    """
    table, halves, at = store.completion, store.half, other.head[other.sizes[DONE] - 1, target]
    table[:], halves[:] = np.inf, np.inf
    while at >= 0:
        for label in range(unsigned(other.batches[at].begin), unsigned(other.batches[at].end)):
            rest = other.labels[label]
            last, theirs = unsigned(rest.source), _step_of(graph, rest.load)
            halves[last, theirs] = min(halves[last, theirs], rest.cost + graph.toll[0] * rest.load)
        at = other.batches[at].older
    for last in range(len(halves)):
        for theirs in range(unsigned(LOAD_STEPS)):
            halves[last, theirs + 1] = min(halves[last, theirs + 1], halves[last, theirs])
        for kind in range(len(graph.capacity) if halves[last, LOAD_STEPS] < np.inf else 0):
            room = unsigned(min(LOAD_STEPS, int(graph.capacity[kind] * graph.per_load + MARGIN)))
            for first in range(len(table)):
                extra, larger = graph.extra[first, last, kind], min(kind + 1, len(graph.capacity) - 1)
                if graph.capacity[larger] > graph.capacity[kind] and graph.extra[first, last, larger] <= extra:
                    continue
                for mine in range(room + unsigned(1) if extra < np.inf else unsigned(0)):
                    table[first, mine] = min(table[first, mine], extra + halves[last, room - mine])


@inline
def is_hopeless(graph: Graph, store: Store, label: int, limit: float) -> bool:
    """Whether the label and its completion, as last noted, exceed the limit without the arc between them."""
    own = store.labels[unsigned(label)]
    rest = store.completion[unsigned(own.source), _step_of(graph, own.load)]
    return own.cost + graph.toll[0] * own.load + rest > limit + MARGIN


@step
def _join_over(
    graph: Graph, store: Store, arc: int, target: int, other: Store, limit: float, halfway: int, any_will_do: bool
) -> float:
    """As `join`, for the labels that the arc takes to the halfway level or beyond. It sets `store.sizes[MINE]`."""
    origin, cost, slot = signed(graph.origin[arc]), graph.cost[arc], store.sizes[MOST]
    advance, last = advance_of(graph, arc, origin, target), other.sizes[DONE] - 1
    at, floor = store.head[store.sizes[DONE] - 1, origin], cost + other.floor[last, target]
    while at >= 0 and store.batches[at].floor + floor < limit:
        batch = store.batches[at]
        at, top = batch.older, graph.levels - 1 - int(batch.level + advance - MARGIN)
        if batch.level + 1 + advance + MARGIN < halfway:
            break
        least = cost + other.floor[max(0, min(top, last)), target]
        for label in range(batch.begin, batch.end if top >= 0 else 0):
            if not store.labels[label].cost + least < limit:
                break
            if is_hopeless(graph, store, label, limit - cost):
                continue
            if travel(graph, store, label, target, cost, graph.time[arc] if graph.timed else 0.0, slot):
                found = join(graph, store, slot, other, limit, any_will_do)
                if found < limit:
                    limit, store.sizes[MINE] = found, label
                    if any_will_do:
                        return limit
    return limit


@step
def _last_arc(graph: Graph, store: Store, target: int, other: Store, limit: float) -> int:
    """Where the arcs into the target end that are cheap enough for a route under the limit."""
    least, end = np.inf, graph.first[target]
    for level in range(store.sizes[DONE]):
        least = min(least, store.lowest[level] + other.floor[min(graph.levels - level, other.sizes[DONE] - 1), target])
    while end < graph.first[target + 1] and graph.bare_cost[end] - graph.rebate + least < limit:
        end += 1
    return end


@kernel
def join_halves(graph: Graph, store: Store, other: Store, arcs: int, costs: Array, halves: Array) -> int:
    """For each vertex, the cheapest routes that pass halfway on an arc into it, one for an arc.

    `costs[vertex]` comes with a limit for each route. `halves[vertex]` gets the two labels of those that undercut one.
    A positive number of `arcs` tries only so many into each vertex, which makes it a heuristic.
    """
    graph, store, other = by_reference(graph), by_reference(store), by_reference(other)
    for target in range(len(graph.prize)):
        halfway, dearest = store.sizes[DONE], 0
        if target >= graph.customers or level_of(graph, target, 0.0, graph.earliest[target]) >= halfway:
            halfway = 0
        if store.stop[0]:
            return STOPPED
        if not arcs:
            note_completions(graph, store, target, other)
        end = _last_arc(graph, store, target, other, costs[target, 0])
        for arc in range(graph.first[target], min(end, graph.first[target] + arcs) if arcs and halfway else end):
            found = _join_over(graph, store, arc, target, other, costs[target, dearest], halfway, boolean(False))
            if found < costs[target, dearest]:
                costs[target, dearest] = found
                halves[target, dearest, 0], halves[target, dearest, 1] = store.sizes[MINE], store.sizes[THEIRS]
                for rank in range(costs.shape[1]):
                    dearest = rank if costs[target, rank] > costs[target, dearest] else dearest
    return FINISHED


@kernel
def mark_usable(graph: Graph, store: Store, other: Store, threshold: float, usable: Array) -> int:
    """Mark each arc that a route under the threshold takes. Both directions must be labelled to their ends."""
    graph, store, other = by_reference(graph), by_reference(store), by_reference(other)
    for target in range(len(graph.prize)):
        if store.stop[0]:
            return STOPPED
        note_completions(graph, store, target, other)
        for arc in range(graph.first[target], _last_arc(graph, store, target, other, threshold)):
            usable[arc] = _join_over(graph, store, arc, target, other, threshold, signed(0), boolean(True)) < threshold
    return FINISHED


@step
def _raise_toll(graph: Graph, store: Store, parent: int, arc: int, target: int, other: Store) -> None:
    slot = store.sizes[MOST]
    travel(graph, store, parent, target, graph.cost[arc], graph.time[arc] if graph.timed else 0.0, slot)
    while graph.toll[0] < np.inf:
        cost = join(graph, store, slot, other, -NOTHING, boolean(False))
        if cost >= -NOTHING:
            return
        load = store.labels[parent].load + other.labels[store.sizes[THEIRS]].load
        graph.toll[0] = graph.toll[0] * (1 + 1e-9) - cost / load


@kernel
def raise_tolls(graph: Graph, store: Store, other: Store, tolls: Array) -> int:
    """For each customer, to a toll at which no route through it costs less than 0. Labels must reach the ends."""
    arc_from = np.empty(len(graph.prize), np.int64)
    graph, store, other = by_reference(graph), by_reference(store), by_reference(other)
    for target in range(graph.customers):
        if store.stop[0]:
            return STOPPED
        for arc in range(graph.first[target], graph.first[target + 1]):
            arc_from[graph.origin[arc]] = arc
        graph.toll[0], at = tolls[target], store.head[graph.levels - 1, target]
        while at >= 0:
            batch = store.batches[at]
            at = batch.older
            for label in range(batch.begin, batch.end):
                parent = signed(store.labels[label].parent)
                _raise_toll(graph, store, parent, arc_from[store.labels[parent].vertex], target, other)
        tolls[target], graph.toll[0] = graph.toll[0], 0.0
    return FINISHED


@kernel
def trace(forward: Array, backward: Array, halves: Array, stops: Array) -> int:
    """Write each pair of labels as a row of vertices, if there is room. Returns the longest row's length."""
    longest = 0
    for row in range(len(halves)):
        label, length = halves[row, 0], 0
        while label >= 0:
            label, length = forward[label].parent, length + 1
        label = halves[row, 0]
        for position in range(length - 1 if stops.shape[1] else -1, -1, -1):
            stops[row, position], label = forward[label].vertex, forward[label].parent
        label = halves[row, 1]
        while label >= 0:
            if stops.shape[1]:
                stops[row, length] = backward[label].vertex
            label, length = backward[label].parent, length + 1
        longest = max(longest, length)
    return longest
