"""Labelling for ng-routes (Baldacci, Mingozzi and Roberti 2011), lightest label first.

Loads stay real numbers. Buckets of load serve only the completion bounds, where rounding can weaken a bound but never
cut off a route. The same pass, with every customer remembered, enumerates elementary routes.
"""

import numpy as np

from data.compiling.by_reference import by_reference
from data.compiling.kernels import inline, kernel, signed, step, unsigned
from model.bcp.pricing.graph import BUCKETS, ELEMENTARY, FINISHED, OVERFLOW, STOPPED, Array, Graph, Pass, Store
from model.bcp.pricing.labels import (
    FOUND,
    HEAP,
    LABELS,
    MOST,
    is_best_of_its_set,
    is_dominated,
    keep,
    pop_lightest,
    price_of_cuts,
    push,
)


@kernel
def run_pass(graph: Graph, job: Pass, store: Store, bases: Array) -> int:
    """Label from the given bases. Only if it returns FINISHED do its outputs hold for all routes."""
    graph, job, store = by_reference(graph), by_reference(job), by_reference(store)
    size, longest = len(graph.demand), 0.0
    for limit in graph.limit:
        longest = max(longest, limit)
    store.sizes[LABELS] = store.sizes[HEAP] = store.sizes[FOUND] = 0
    for base in bases:
        if store.sizes[LABELS] + size > store.sizes[MOST]:
            return OVERFLOW
        for customer in range(size):
            if graph.leg[base, customer] < np.inf:
                job.arrival[base, customer, 0] = graph.leg[base, customer]
                _extend(graph, job, store, signed(-1), base, customer, longest)
        while store.sizes[HEAP]:
            if store.stop[0]:
                return STOPPED
            if store.sizes[LABELS] + size > store.sizes[MOST] or store.sizes[FOUND] + len(graph.leg) > len(store.found):
                return OVERFLOW
            if not _take_next(graph, job, store, longest):
                return OVERFLOW
    return FINISHED


@step
def _take_next(graph: Graph, job: Pass, store: Store, longest: float) -> bool:
    """Close and extend the lightest waiting label. Say whether there was room to keep it."""
    label = pop_lightest(store)
    here = store.labels[label]
    if here.dead or (job.dominance != ELEMENTARY and is_dominated(graph, store, label, job.dominance)):
        return True
    if job.dominance != ELEMENTARY and not keep(graph, store, label):
        return False
    if job.closes:
        _close(graph, job, store, label)
    base, origin, bucket = signed(here.base), signed(here.customer), _bucket(job, here.load)
    memory = label * (graph.remembered.shape[1] + graph.member.shape[1])
    for target in range(len(graph.demand)):
        if graph.allowed[base, origin, target] and not store.bits[memory + (target >> 6)] & _bit(target):
            cost = here.cost + graph.arc[origin, target]
            job.arrival[base, target, bucket] = min(job.arrival[base, target, bucket], cost)
            if here.load + graph.demand[target] <= job.most_load:
                _extend(graph, job, store, label, base, target, longest)
    return True


@inline
def _bit(customer: int) -> int:
    return unsigned(1) << unsigned(customer & 63)


@inline
def _bucket(job: Pass, load: float) -> int:
    return min(BUCKETS - 1, int(load / job.bucket_width))


@step
def _extend(graph: Graph, job: Pass, store: Store, parent: int, base: int, target: int, longest: float) -> None:
    """Make the label that goes on to `target`, from a parent or from the base, unless it cannot matter."""
    label, bits = store.sizes[LABELS], store.bits
    new, words, cut_words = store.labels[label], graph.remembered.shape[1], graph.member.shape[1]
    if parent < 0:
        origin, load, cost = target, graph.demand[target], graph.leg[base, target]
        new.real, new.time = cost, graph.leg_time[base, target]
    else:
        old = store.labels[parent]
        origin, load = signed(old.customer), old.load + graph.demand[target]
        cost = old.cost + graph.arc[origin, target]
        new.real, new.time = old.real + graph.real[origin, target], old.time + graph.time[origin, target]
    cost -= graph.prize[target]
    new.time += graph.service[target]
    room = job.threshold - job.completion[base, target, _bucket(job, load)]
    if not cost < room or load > job.most_load or new.time > longest:
        return
    mine, theirs = label * (words + cut_words), parent * (words + cut_words)
    for word in range(cut_words):
        counts = bits[unsigned(theirs + words + word)] & graph.memory[target, word] if parent >= 0 else unsigned(0)
        cost += price_of_cuts(graph, word, counts & graph.member[target, word])  # every second visit pays
        bits[unsigned(mine + words + word)] = counts ^ graph.member[target, word]
    if not cost < room:
        return
    for word in range(words):
        before = bits[unsigned(theirs + word)] if parent >= 0 else unsigned(0)
        bits[unsigned(mine + word)] = before & graph.remembered[target, word]
    bits[mine + (target >> 6)] |= _bit(target)
    new.cost, new.load, new.customer, new.base, new.parent, new.dead = cost, load, target, base, parent, False
    job.used[base, origin, target] = True
    if job.dominance == ELEMENTARY:
        worthy = is_best_of_its_set(graph, store, label)
    else:
        worthy = not is_dominated(graph, store, label, job.dominance)
    if worthy:
        store.sizes[LABELS] += 1
        push(store, label)


@step
def cheapest_vehicle(graph: Graph, first: int, last: int, load: float, time: float) -> float:
    """The least price of a vehicle that can run a route of this load and duration between two bases."""
    least = np.inf
    for kind in range(len(graph.capacity)):
        if load <= graph.capacity[kind] and time <= graph.limit[kind]:
            least = min(least, graph.vehicle_price[first, last, kind])
    return least


@inline
def _close(graph: Graph, job: Pass, store: Store, label: int) -> None:
    here = store.labels[label]
    first, customer = signed(here.base), signed(here.customer)
    for last in range(len(graph.leg)):
        cost = here.cost + graph.leg[last, customer]
        cost += cheapest_vehicle(graph, first, last, here.load, here.time + graph.leg_time[last, customer])
        if cost < job.threshold and job.dominance == ELEMENTARY:
            store.found[store.sizes[FOUND], 0], store.found[store.sizes[FOUND], 1] = label, last
            store.sizes[FOUND] += 1
        if cost < job.best[first, customer, last]:
            job.best[first, customer, last], job.best_label[first, customer, last] = cost, label


@kernel
def trace_back(labels: Array, ends: Array, stops: Array) -> int:
    """Write each label's path into a row of `stops`, as far as it fits. Returns the longest path's length."""
    longest = 0
    for row in range(len(ends)):
        label, length = ends[row], 0
        while label >= 0:
            label, length = labels[label].parent, length + 1
        longest, label = max(longest, length), ends[row]
        for position in range(length - 1 if length <= stops.shape[1] else -1, -1, -1):
            stops[row, position], label = labels[label].customer, labels[label].parent
    return longest


@kernel
def complete_from(graph: Graph, arrival: Array, known_load: float, width: float, completion: Array) -> None:
    """Completion bounds for one direction, from the `arrival` of a pass in the other that covered `known_load`.

    They overlook a customer on both halves and a cut shared by both, and either could only add to the cost.
    """
    bases, size, _ = arrival.shape
    for first in range(bases):
        for last in range(bases):
            for kind in range(len(graph.capacity)):
                price = graph.vehicle_price[first, last, kind]
                for bucket in range(BUCKETS if price < np.inf else 0):
                    left = graph.capacity[kind] - bucket * width * (1 - 1e-12)
                    reach = min(BUCKETS - 1, int(left / width + 1e-9))
                    for customer in range(size if left >= 0 else 0):
                        cost = price + arrival[last, customer, reach] if left <= known_load else -np.inf
                        completion[first, customer, bucket] = min(completion[first, customer, bucket], cost)
