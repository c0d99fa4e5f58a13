"""Labels: their order by load, and dominance among them."""

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from data.compiling.kernels import inline, signed, unsigned
from model.bcp.pricing.graph import WEAK, Graph, Store

LABELS, HEAP, FOUND, MOST = range(4)  # positions in `Store.sizes`


@inline
def push(store: Store, label: int) -> None:
    heap, load, at = store.heap, store.labels[label].load, store.sizes[HEAP]
    store.sizes[HEAP] += 1
    while at > 0 and heap[(at - 1) >> 1].load > load:
        heap[at] = heap[(at - 1) >> 1]
        at = (at - 1) >> 1
    heap[at].load, heap[at].label = load, label


@inline
def pop_lightest(store: Store) -> int:
    store.sizes[HEAP] -= 1
    heap, size, lightest, at = store.heap, store.sizes[HEAP], store.heap[0].label, 0
    while 2 * at + 1 < size:
        child = 2 * at + 1
        child += child + 1 < size and heap[child + 1].load < heap[child].load
        if heap[child].load >= heap[size].load:
            break
        heap[at] = heap[child]
        at = child
    heap[at] = heap[size]
    return lightest


@inline
def price_of_cuts(graph: Graph, word: int, bits: int) -> float:
    """The sum of the prices of the cuts whose bits are set."""
    total = 0.0
    while bits:
        total += graph.cut_price[unsigned(64 * word + signed(trailing_zeros(bits)))]  # type: ignore[call-arg]
        bits &= bits - unsigned(1)
    return total


@inline
def _folded_memory(graph: Graph, store: Store, label: int) -> int:
    words, folded = graph.remembered.shape[1], unsigned(0)
    for word in range(words):
        folded |= store.bits[unsigned(label * (words + graph.member.shape[1]) + word)]
    return folded


@inline
def is_dominated(graph: Graph, store: Store, label: int, dominance: int) -> bool:
    """Whether a kept label, which is no heavier, can go wherever this one can, and at no more cost.

    The kept label may be one visit ahead in a cut, so it must be cheaper by the prices of all such cuts.
    """
    new, bits, kept = store.labels[label], store.bits, store.kept
    words, cut_words = graph.remembered.shape[1], graph.member.shape[1]
    at, mine = unsigned(new.base * len(graph.demand) + new.customer), label * (words + cut_words)
    forgotten = ~_folded_memory(graph, store, label) if dominance != WEAK else unsigned(0)
    for rank in range(store.kept_count[at]):
        rival = kept[at, rank]
        lead = new.cost - rival.cost
        if lead < 0:
            return False
        if rival.memory & forgotten or rival.time > new.time:
            continue
        if dominance == WEAK:
            return True
        theirs = rival.label * (words + cut_words)
        for word in range(words + cut_words):
            extra = bits[unsigned(theirs + word)] & ~bits[unsigned(mine + word)]
            if extra:
                lead -= np.inf if word < words else price_of_cuts(graph, word - words, extra)
                if lead < 0:
                    break
        if lead >= 0:
            return True
    return False


@inline
def keep(graph: Graph, store: Store, label: int) -> bool:
    """File the label by its cost. Say whether there was room."""
    new, kept = store.labels[label], store.kept
    at = new.base * len(graph.demand) + new.customer
    rank = store.kept_count[at]
    if rank == kept.shape[1]:
        return False
    while rank > 0 and kept[at, rank - 1].cost > new.cost:
        kept[at, rank] = kept[at, rank - 1]
        rank -= 1
    kept[at, rank].cost, kept[at, rank].time, kept[at, rank].label = new.cost, new.time, label
    kept[at, rank].memory = _folded_memory(graph, store, label)
    store.kept_count[at] += 1
    return True


@inline
def is_best_of_its_set(graph: Graph, store: Store, label: int) -> bool:
    """In enumeration, only a path through the same customers to the same last one can replace another."""
    new, bits, words = store.labels[label], store.bits, graph.remembered.shape[1]
    stride, key = words + graph.member.shape[1], unsigned(new.base * len(graph.demand) + new.customer)
    for word in range(words):
        key = (key ^ (key >> unsigned(29))) * unsigned(0x9E3779B97F4A7C15) + bits[label * stride + word]
    slot = ((key ^ (key >> unsigned(32))) * unsigned(0xBF58476D1CE4E5B9)) >> unsigned(43)
    other = signed(store.table[slot])
    while other >= 0:
        rival = store.labels[other]
        same = rival.base == new.base and rival.customer == new.customer
        for word in range(words if same else 0):
            same &= bits[other * stride + word] == bits[label * stride + word]
        if same and rival.real <= new.real and rival.time <= new.time:
            return False
        rival.dead |= same and new.real <= rival.real and new.time <= rival.time
        other = signed(rival.chain)
    new.chain, store.table[slot] = store.table[slot], label
    return True
