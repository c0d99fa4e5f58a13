"""Labelling for ng-routes (Baldacci, Mingozzi and Roberti 2011), level by level, from both ends.

Each customer gathers the labels that reach it in the current level. Loads and times stay real numbers: the levels only
order the work, and let whole batches of labels be passed over.
"""

import numpy as np

from data.compiling.by_reference import by_reference
from data.compiling.kernels import boolean, inline, kernel, signed, step, unsigned
from model.bcp.pricing.graph import BATCHES, DONE, FINISHED, LABELS, MOST, NEWEST, OVERFLOW, STOPPED, Graph, Store
from model.bcp.pricing.joining import MARGIN, is_hopeless, join, note_completions
from model.bcp.pricing.labels import (
    advance_of,
    copy_label,
    is_dominated,
    level_of,
    price_of_lead,
    serve,
    start_at,
    travel,
)


@kernel
def grow(
    forward: Graph, ahead: Store, backward: Graph, behind: Store, mirrored: bool, width: int, threshold: float
) -> int:
    """Label until the two directions meet; or, given a threshold, on from there to the ends, for routes under it.

    A positive `width` keeps about so many labels in a batch, which makes it a heuristic. If the graphs are `mirrored`,
    the two stores are one. Only if it returns FINISHED do the labels stand for all routes.
    """
    forward, ahead = by_reference(forward), by_reference(ahead)
    backward, behind = by_reference(backward), by_reference(behind)
    if not ahead.sizes[DONE]:
        _leave_depots(forward, ahead)
        if not mirrored:
            _leave_depots(backward, behind)
    levels, status = forward.levels, FINISHED
    while status == FINISHED and ahead.sizes[DONE] + behind.sizes[DONE] < (2 if threshold < np.inf else 1) * levels:
        fewer = ahead.sizes[NEWEST] <= behind.sizes[NEWEST] and behind.sizes[DONE] > 0
        if mirrored or not ahead.sizes[DONE] or behind.sizes[DONE] == levels or (fewer and ahead.sizes[DONE] < levels):
            status = _fill_level(forward, ahead, behind, width, threshold)
        else:
            status = _fill_level(backward, behind, ahead, width, threshold)
    return status


@step
def _leave_depots(graph: Graph, store: Store) -> None:
    for depot in range(len(graph.entry)):
        if graph.entry[depot] < np.inf:
            slot, vertex = store.sizes[LABELS], graph.customers + depot
            start_at(graph, store, depot, slot)
            _file_batch(graph, store, vertex, signed(0), slot + 1)
            store.batches[store.sizes[BATCHES] - 1].level = level_of(graph, vertex, 0.0, graph.earliest[vertex])


@step
def _file_batch(graph: Graph, store: Store, vertex: int, level: int, end: int) -> None:
    batch, begin = store.batches[store.sizes[BATCHES]], store.sizes[LABELS]
    batch.begin, batch.end, batch.older, batch.level = begin, end, store.head[level, vertex], level
    batch.least, batch.load = store.labels[begin].cost, np.inf
    for label in range(begin, end):
        new = store.labels[label]
        batch.load = min(batch.load, new.load)
        store.cheapest[vertex, new.source] = min(store.cheapest[vertex, new.source], new.cost)
    batch.floor = store.floor[level, vertex] = min(store.floor[level, vertex], batch.least)
    store.lowest[level] = min(store.lowest[level], batch.least)
    store.head[level, vertex], store.sizes[LABELS] = store.sizes[BATCHES], end
    store.sizes[BATCHES] += 1


@step
def _fill_level(graph: Graph, store: Store, other: Store, width: int, threshold: float) -> int:
    """An arc may stay within a level, so it sweeps over the customers until a sweep adds nothing."""
    level, first_label, seen = store.sizes[DONE], store.sizes[LABELS], signed(-1)
    store.lowest[level] = store.lowest[max(0, level - 1)]
    for vertex in range(len(graph.prize) if level else 0):
        store.head[level, vertex], store.floor[level, vertex] = (
            store.head[level - 1, vertex],
            store.floor[level - 1, vertex],
        )
    while seen < store.sizes[BATCHES]:
        before = store.sizes[BATCHES]
        for vertex in graph.sweep:
            end = _gather(graph, store, other, vertex, seen, width, threshold)
            if end < 0 or store.stop[0]:
                return OVERFLOW if end < 0 else STOPPED
            if end > store.sizes[LABELS]:
                _file_batch(graph, store, vertex, level, end)
        seen = before if graph.least_advance <= 1 + MARGIN else store.sizes[BATCHES]
    for label in range(first_label, 0 if graph.timed else store.sizes[LABELS]):
        _note_if_clean(graph, store, label)
    store.sizes[DONE], store.sizes[NEWEST] = level + 1, store.sizes[LABELS] - first_label
    return FINISHED


@inline
def _note_if_clean(graph: Graph, store: Store, label: int) -> None:
    """A label that remembers nobody dominates every heavier one that is dearer by its handicaps."""
    new, words = store.labels[label], len(graph.cuts.inner)
    if not new.memory:
        cost = new.cost
        for word in range(words):
            cost += price_of_lead(graph, word, store.bits[label * words + word])
        for source in range(len(graph.entry)):
            dearer = cost + graph.handicap[new.source, source]
            store.clean[new.vertex, source] = min(store.clean[new.vertex, source], dearer)


@inline
def _may_matter(store: Store, origin: int, target: int, cost: float) -> bool:
    """Whether, at this added cost, the labels of some source can arrive under the target's clean cost."""
    for source in range(store.clean.shape[1]):
        if store.cheapest[origin, source] + cost < store.clean[target, source]:
            return True
    return False


@step
def _gather(graph: Graph, store: Store, other: Store, target: int, seen: int, width: int, threshold: float) -> int:
    """The target's new labels from the batches from `seen` on. Returns where they end, or −1 if there is no room."""
    level, begin, floors, heads = store.sizes[DONE], store.sizes[LABELS], store.floor, store.head
    end, crowded, limit, prize = begin, begin + (4 * width or 2000), -np.inf, graph.prize[target]
    sources = 0
    for source in range(len(graph.entry)):
        limit, sources = max(limit, store.clean[target, source]), sources + (graph.entry[source] < np.inf)
    opens = level_of(graph, target, graph.demand[target], graph.earliest[target])
    if level < opens or (graph.by_time and level > level_of(graph, target, 0.0, graph.latest[target])):
        return begin
    if threshold < np.inf:
        note_completions(graph, store, target, other)
        limit = min(
            limit, threshold - prize - other.floor[min(graph.levels - 1 - level, other.sizes[DONE] - 1), target]
        )
    for arc in range(unsigned(graph.first[target]), unsigned(graph.first[target + 1])):
        if graph.bare_cost[arc] - graph.rebate + store.lowest[level] - prize >= limit:
            break
        origin, cost = unsigned(graph.origin[arc]), graph.cost[arc]
        if floors[unsigned(level), origin] + cost - prize >= limit or heads[unsigned(level), origin] < seen:
            continue
        if not _may_matter(store, origin, target, cost - prize):
            continue
        reach = level - advance_of(graph, arc, origin, target)
        at = heads[unsigned(max(0, min(level, int(reach + 1 + MARGIN)))), origin]
        while at >= max(seen, 0) and (store.batches[at].level + 1 + MARGIN > reach or level == opens):
            batch = store.batches[at]
            at = batch.older
            for label in range(unsigned(batch.begin), unsigned(batch.end)):
                least = store.labels[label].cost + cost - prize
                if least >= limit:
                    break
                if least >= store.clean[target, store.labels[label].source]:
                    continue
                if threshold < np.inf and is_hopeless(graph, store, label, threshold - cost):
                    continue
                if 2 * end - begin + 2 > store.sizes[MOST]:
                    return -1
                end += _is_worthy(graph, store, other, label, arc, target, end, threshold)
                if end == crowded:
                    end = _sift(graph, store, end, width)
                    crowded = end + (3 * width or max(crowded - begin, end - begin))
                    limit = store.labels[end - 1].cost if end - begin == width and sources == 1 else limit
    return _sift(graph, store, end, width) if end > begin else end


@inline
def _is_worthy(
    graph: Graph, store: Store, other: Store, parent: int, arc: int, target: int, slot: int, threshold: float
) -> bool:
    """Whether the arc takes the parent into this level, to a label that no filed one dominates."""
    level, time = store.sizes[DONE], graph.time[arc] if graph.timed else 0.0
    arrival = max(store.clocks[parent].time + time, graph.earliest[target]) if graph.by_time else 0.0
    if level_of(graph, target, store.labels[parent].load + graph.demand[target], arrival) != level:
        return False
    if not travel(graph, store, parent, target, graph.cost[arc], time, slot):
        return False
    if threshold < np.inf and not join(graph, store, slot, other, threshold, boolean(True)) < threshold:
        return False
    if not serve(graph, store, slot):
        return False
    at, cost = store.head[level, target], store.labels[slot].cost
    while at >= 0 and store.batches[at].floor <= cost:
        batch = store.batches[unsigned(at)]
        if batch.least <= cost and is_dominated(graph, store, slot, batch.begin, batch.end):
            return False
        at = batch.older
    return True


@step
def _sift(graph: Graph, store: Store, end: int, width: int) -> int:
    """Sort the unfiled labels by cost, and keep those that none of the others dominates. Returns where they end."""
    begin, order, labels = store.sizes[LABELS], store.order, store.labels
    count, gap, kept = end - begin, 1, end
    for at in range(count):
        order[at] = begin + at
    while gap < count // 3:
        gap = 3 * gap + 1
    while gap:  # Shell's sort
        for at in range(gap, count):
            label, to = order[unsigned(at)], at
            while to >= gap and labels[unsigned(order[unsigned(to - gap)])].cost > labels[unsigned(label)].cost:
                order[unsigned(to)], to = order[unsigned(to - gap)], to - gap
            order[unsigned(to)] = label
        gap //= 3
    for at in range(count):
        has_room = not width or _has_room(store, labels[order[at]].source, end, kept, width)
        if has_room and not is_dominated(graph, store, signed(order[at]), end, kept):
            copy_label(graph, store, signed(order[at]), kept)
            kept += 1
    for at in range(kept - end):
        copy_label(graph, store, end + at, begin + at)
    return begin + kept - end


@inline
def _has_room(store: Store, source: int, begin: int, end: int, width: int) -> bool:
    """Beyond the width, each depot keeps some labels. A far one's are dear, but it may have the better vehicle."""
    alike = 0
    for label in range(begin, end):
        alike += store.labels[label].source == source
    return end - begin < width or alike < width // 2
