"""One label: how it travels an arc, how it serves a customer, and when another dominates it."""

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from data.compiling.kernels import inline, signed, unsigned
from model.bcp.pricing.graph import Graph, Store


@inline
def lowest_bit(bits: int) -> int:
    return unsigned(trailing_zeros(bits))  # type: ignore[call-arg]


@inline
def ones(count: int) -> int:
    return (unsigned(1) << unsigned(count)) - unsigned(1)


@inline
def count_in(bits: int, shift: int, width: int) -> int:
    """A cut's count: the number of its bits that are set."""
    return signed(lowest_bit(~((bits >> shift) & ones(width))))


@inline
def level_of(graph: Graph, vertex: int, load: float, time: float) -> int:
    key = time + graph.offset if graph.by_time else load - graph.demand[vertex] / 2
    return int(key * graph.per_key)


@inline
def advance_of(graph: Graph, arc: int, origin: int, target: int) -> float:
    """The least number of levels that the arc takes."""
    return graph.per_key * (graph.time[arc] if graph.by_time else (graph.demand[origin] + graph.demand[target]) / 2)


@inline
def travel(graph: Graph, store: Store, parent: int, target: int, cost: float, time: float, slot: int) -> bool:
    """Write into the slot the label that arrives at the target, and has not served it yet. False if it may not go."""
    parent, target, slot = unsigned(parent), unsigned(target), unsigned(slot)
    old, new = store.labels[parent], store.labels[slot]
    origin, remembered, position = unsigned(old.vertex), old.memory, graph.position
    if position[origin, target] >= 0 and (remembered >> unsigned(position[origin, target])) & unsigned(1):
        return False
    if graph.timed:
        before, after = store.clocks[parent], store.clocks[slot]
        after.time, after.duration = before.time + time, before.duration + time
        after.start, after.light = before.start, before.light
        if after.time > graph.latest[target] or after.duration > graph.most_duration:
            return False
    memory = unsigned(position[target, origin] >= 0) << unsigned(position[target, origin] & 63)
    while remembered:
        at = position[target, unsigned(graph.neighbours[origin, lowest_bit(remembered)])]
        memory |= unsigned(at >= 0) << unsigned(at & 63)
        remembered &= remembered - unsigned(1)
    new.cost, new.load, new.memory = old.cost + cost, old.load, memory
    new.parent, new.vertex, new.source = parent, target, old.source
    bits, survive = store.bits, graph.cuts.survive
    words = unsigned(survive.shape[2])
    for word in range(words):
        bits[slot * words + word] = bits[parent * words + word] & survive[target, origin, word]
    return True


@inline
def serve(graph: Graph, store: Store, slot: int) -> bool:
    """Complete a label that has travelled. False if no vehicle can run it."""
    new, cuts = store.labels[unsigned(slot)], graph.cuts
    vertex, cost = unsigned(new.vertex), new.cost
    new.load += graph.demand[vertex]
    if graph.timed:
        clock = store.clocks[unsigned(slot)]
        clock.time, clock.light = max(clock.time, graph.earliest[vertex]), clock.light + graph.light[vertex]
        latest_start = max(clock.start, clock.duration - graph.latest[vertex])
        clock.duration, clock.start = max(clock.duration, clock.start + graph.earliest[vertex]), latest_start
        if clock.duration > graph.most_duration or clock.light > graph.most_light:
            return False
        if not graph.limited:
            clock.duration, clock.start = 0.0, -np.inf  # of no interest, and so no hindrance to dominance
    for at in range(cuts.first[vertex], cuts.first[vertex + unsigned(1)]):
        counter = cuts.counters[unsigned(at)]
        word, width = unsigned(slot * len(cuts.inner) + counter.word), counter.denominator - 1
        count = count_in(store.bits[word], counter.shift, width) + counter.weight
        cost += counter.price * (count > width)
        count -= counter.denominator * (count > width)
        store.bits[word] = store.bits[word] & ~(ones(width) << counter.shift) | ones(count) << counter.shift
    new.cost = cost - graph.prize[vertex]
    return new.load <= graph.most_load


@inline
def price_of_lead(graph: Graph, word: int, ahead: int) -> float:
    """The prices of the cuts that have any of these bits. Within a cut they are in one run."""
    ahead &= ~((ahead << unsigned(1)) & graph.cuts.inner[word])
    total, price = 0.0, graph.cuts.price
    while ahead:
        total += price[unsigned(64) * unsigned(word) + lowest_bit(ahead)]
        ahead &= ahead - unsigned(1)
    return total


@inline
def is_no_later(store: Store, one: int, other: int) -> bool:
    a, b = store.clocks[one], store.clocks[other]
    return a.time <= b.time and a.duration <= b.duration and a.start <= b.start and a.light <= b.light


@inline
def is_dominated(graph: Graph, store: Store, label: int, begin: int, end: int) -> bool:
    """Whether one of these labels, cheapest first, can go wherever this one can, and at no more cost.

    The rival may be ahead in a cut, or come from another depot, so it must be cheaper by all that this can cost it.
    """
    label, labels, bits, words = unsigned(label), store.labels, store.bits, unsigned(len(graph.cuts.inner))
    cost, load, forgotten, source = labels[label].cost, labels[label].load, ~labels[label].memory, labels[label].source
    for at in range(unsigned(begin), unsigned(end)):
        rival = labels[at]
        lead = cost - rival.cost
        if lead < 0:
            return False
        if (rival.memory & forgotten != 0) | (rival.load > load):
            continue
        if graph.timed and not is_no_later(store, at, label):
            continue
        if rival.source != source:
            lead -= graph.handicap[rival.source, source]
        for word in range(words):
            if lead < 0:
                break
            lead -= price_of_lead(graph, word, bits[at * words + word] & ~bits[label * words + word])
        if lead >= 0:
            return True
    return False


@inline
def copy_label(graph: Graph, store: Store, label: int, slot: int) -> None:
    label, slot, words = unsigned(label), unsigned(slot), unsigned(len(graph.cuts.inner))
    store.labels[slot] = store.labels[label]
    if graph.timed:
        store.clocks[slot] = store.clocks[label]
    for word in range(words):
        store.bits[slot * words + word] = store.bits[label * words + word]


@inline
def start_at(graph: Graph, store: Store, depot: int, slot: int) -> None:
    """The label that has not left its depot."""
    new, clock, vertex, words = store.labels[slot], store.clocks[slot], graph.customers + depot, len(graph.cuts.inner)
    new.cost, new.load, new.memory, new.parent, new.vertex, new.source = graph.entry[depot], 0.0, 0, -1, vertex, depot
    clock.time, clock.duration, clock.start, clock.light = graph.earliest[vertex], 0.0, -graph.latest[vertex], 0.0
    for word in range(words):
        store.bits[slot * words + word] = 0
