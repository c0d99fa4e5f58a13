"""Listing every route under a reduced cost (Baldacci, Christofides and Mingozzi 2008).

Paths grow one customer at a time, while the backward labels show a way to complete them. Of two paths through the same
customers, between the same ends, one that is no dearer and no later replaces the other.
"""

import numpy as np

from data.compiling.by_reference import by_reference
from data.compiling.kernels import boolean, inline, kernel, signed, step, unsigned
from model.bcp.pricing.graph import DONE, FINISHED, LABELS, MOST, OVERFLOW, STOPPED, Graph, Paths, Store
from model.bcp.pricing.joining import join
from model.bcp.pricing.labels import is_no_later, serve, start_at, travel


@kernel
def list_routes(graph: Graph, store: Store, paths: Paths, backward: Graph, behind: Store, threshold: float) -> int:
    """The routes are the labels that end at a depot, and have a parent and a finite `paths.real`."""
    graph, store, paths = by_reference(graph), by_reference(store), by_reference(paths)
    backward, behind = by_reference(backward), by_reference(behind)
    for depot in range(len(graph.entry)):
        if graph.entry[depot] < np.inf:
            slot = store.sizes[LABELS]
            start_at(graph, store, depot, slot)
            paths.real[slot], store.sizes[LABELS] = 0.0, slot + 1
            for word in range(paths.visited.shape[1]):
                paths.visited[slot, word] = 0
    label = 0
    while label < store.sizes[LABELS]:
        if store.stop[0] or store.sizes[LABELS] + len(graph.prize) > store.sizes[MOST]:
            return STOPPED if store.stop[0] else OVERFLOW
        here = store.labels[label]
        if paths.real[label] < np.inf and (here.vertex < graph.customers or here.parent < 0):
            _extend(graph, store, paths, signed(label), backward, behind, threshold)
        label += 1
    return FINISHED


@step
def _extend(
    graph: Graph, store: Store, paths: Paths, label: int, backward: Graph, behind: Store, threshold: float
) -> None:
    origin, cost = store.labels[label].vertex, store.labels[label].cost
    for arc in range(backward.first[origin], backward.first[origin + 1]):
        target, slot = signed(backward.origin[arc]), store.sizes[LABELS]
        bit = unsigned(target < graph.customers) << unsigned(target & 63)
        if paths.visited[label, target >> 6] & bit or _passes_a_partner(paths, label, origin, target, bit):
            continue
        if not cost + backward.cost[arc] + behind.floor[behind.sizes[DONE] - 1, target] < threshold:
            continue
        if not travel(
            graph, store, label, target, backward.cost[arc], backward.time[arc] if graph.timed else 0.0, slot
        ):
            continue
        if join(graph, store, slot, behind, threshold, boolean(True)) < threshold and (
            not bit or serve(graph, store, slot)
        ):
            for word in range(paths.visited.shape[1]):
                paths.visited[slot, word] = paths.visited[label, word]
            paths.visited[slot, target >> 6] |= bit
            paths.real[slot] = paths.real[label] + paths.real_cost[arc]
            if not bit:  # at its depot, only the duration still matters
                store.clocks[slot].time = store.clocks[slot].start = 0.0
            store.sizes[LABELS] += _is_best_of_its_set(graph, store, paths, slot)


@inline
def _passes_a_partner(paths: Paths, label: int, origin: int, target: int, bit: int) -> bool:
    """Such a path breaks a branch. It must not replace one that keeps it."""
    for word in range(paths.visited.shape[1]):
        if paths.partners[origin, word] & ~paths.visited[label, word] & ~(bit * unsigned(word == target >> 6)):
            return True
    return False


@inline
def _is_best_of_its_set(graph: Graph, store: Store, paths: Paths, label: int) -> bool:
    new, visited, real = store.labels[label], paths.visited, paths.real
    key = unsigned(new.source * len(graph.prize) + new.vertex)
    for word in range(visited.shape[1]):
        key = (key ^ (key >> unsigned(29))) * unsigned(0x9E3779B97F4A7C15) + visited[label, word]
    key = ((key ^ (key >> unsigned(32))) * unsigned(0xBF58476D1CE4E5B9)) >> unsigned(32)
    slot = key & unsigned(len(paths.table) - 1)
    other = signed(paths.table[slot])
    while other >= 0:
        same = store.labels[other].source == new.source and store.labels[other].vertex == new.vertex
        for word in range(visited.shape[1]):
            same &= visited[other, word] == visited[label, word]
        if same and real[other] <= real[label] and (not graph.timed or is_no_later(store, other, label)):
            return False
        if same and real[label] <= real[other] and (not graph.timed or is_no_later(store, label, other)):
            real[other] = np.inf
        other = signed(paths.chain[other])
    paths.chain[label], paths.table[slot] = paths.table[slot], label
    return True
