"""Compiled labelling, in whole numbers. Every label is carried along every arc, unless it cannot matter:

- another label of its vertex can go wherever it can, at no more cost; or
- the labels of the opposite direction show that no route under the threshold goes on from it.

The order of the work has no bearing on the result.
"""

from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from data.compiling.kernels import inline, kernel
from verify.judge.proofs.whole_numbers import NEVER, Array

# A label is a row. In each of COST to LIGHT, less is better. START is minus the latest time to leave the depot. From
# MEMORY on, it has a bit for each customer that it may not visit, and then four bits for the count of each rank-1 cut.
COST, LOAD, TIME, DURATION, START, LIGHT, REAL, SOURCE, VERTEX, TWIN, MEMORY = range(11)
FIELDS = 15  # of four bits in a word, which leaves its sign alone
ONES, EIGHTS = int(FIELDS * "1", 16), int(FIELDS * "8", 16)  # one in each field
LEVELS = 128  # of the load
FAILED = -NEVER
_STAGES = 64  # in which the load may grow
_HUGE = 2**59  # no step changes a cost by more than 2^58, so nothing overflows


class Graph(NamedTuple):
    cost: Array  # [to, from]: reduced, without the prize; NEVER where there is no arc
    real: Array  # [to, from]
    time: Array  # [to, from]
    prize: Array  # [vertex], as are the next five
    demand: Array
    earliest: Array
    latest: Array
    starts: Array  # START at a depot; backwards there is none, as nobody waits for the last depot to open
    light: Array  # 1 if it is too light for the capacity to end a cycle; a route makes no more such visits than exist
    remembers: Array  # [vertex, word]: the customers that stay forbidden after a visit to it
    partners: Array  # [vertex, word]: the customers that a branch wants next to it
    weights: Array  # [vertex, word]: in the rank-1 cuts
    survive: Array  # [to, from, word]: the counts that the arc keeps
    denominators: Array  # [word]
    prices: Array  # [word, field]
    entry: Array  # [depot]: the part of the vehicle's price that a label starts with; NEVER if none starts there
    extra: Array  # [source, other end, kind of vehicle]: the rest, from 0 to NEVER
    handicap: Array  # [source, source]: how much more `extra` the first can pay than the second
    kinds: Array  # [kind]: its capacity and its limit on the duration
    most: Array  # [column of a label]: the most that LOAD, DURATION and LIGHT may be
    shift: int  # a load without so many bits is its level
    timed: bool  # any of TIME to LIGHT matters
    limited: bool  # some vehicle has a limit on the duration


class Goal(NamedTuple):
    most_load: int  # of a label
    known_from: int  # the opposite book has the rest of any route whose first part has at least this load
    threshold: int  # only routes under it matter
    enumerates: bool  # then the labels at depots are those routes


class Book(NamedTuple):
    """The labels of one run."""

    labels: Array
    queue: Array  # [vertex, position]: cost, load and label, of those to be carried on from it; oldest first
    ranked: Array  # [vertex, rank]: cost, load, all words of the memory in one, and label; cheapest first
    count: Array  # [vertex]: the length of those two; and in its last place, the number of labels
    floor: Array  # [vertex, level]: the least cost of those with a load up to that level
    twins: Array  # in enumeration, a hash table of the labels
    used: Array  # [to, from]: if all is known from a load of 0, the arcs of the routes under the threshold


@kernel
def empty_book(graph: Graph, room: int, enumerates: bool) -> Book:
    """For about so many numbers. Memory is only taken as it is filled; NumPy would take it in large pages."""
    vertices, width = len(graph.prize), MEMORY + graph.remembers.shape[1] + len(graph.denominators)
    return Book(
        np.empty((vertices + room // width, width), np.int64),
        np.empty((vertices, 1 + room // 8 // vertices, 3), np.int64),
        np.empty((vertices, 1 + room // 8 // vertices, 4), np.int64),
        np.zeros(vertices + 1, np.int64),
        np.full((vertices, LEVELS), NEVER),
        np.full(2 ** min(vertices, 20) + 3 if enumerates else 0, -1),
        np.zeros((vertices, vertices), np.bool_),
    )


@inline
def _price(graph: Graph, word: int, eights: int) -> int:
    """Of the cuts in this word whose highest bit is set."""
    total = 0
    while eights:
        total += graph.prices[word, trailing_zeros(eights) // 4]  # type: ignore[call-arg]
        eights &= eights - 1
    return total


@inline
def _full(graph: Graph, word: int, counts: int) -> int:
    """The highest bit of each count that has reached its denominator."""
    return (counts + (EIGHTS - graph.denominators[word])) & EIGHTS


@inline
def _completion(graph: Graph, mine: Array, target: int, other: Book, threshold: int) -> int:
    """The cost of some route under the threshold that goes on from this label to the target; else the threshold."""
    origin, cuts = mine[VERTEX], MEMORY + graph.remembers.shape[1]
    cost, time = mine[COST] + graph.cost[target, origin], graph.time[target, origin]
    room = graph.most[LOAD] - mine[LOAD]
    for rank in range(other.count[target] if cost + other.floor[target, room >> graph.shift] < threshold else 0):
        total = cost + other.ranked[target, rank, 0]
        if total >= threshold:
            break
        if other.ranked[target, rank, 1] > room:
            continue
        rest = other.labels[other.ranked[target, rank, 3]]
        fits = mine[TIME] + time + rest[TIME] <= 0 and mine[LIGHT] + rest[LIGHT] <= graph.most[LIGHT]
        for at in range(MEMORY, cuts):
            fits &= not mine[at] & rest[at]
        for word in range(len(graph.denominators) if fits else 0):
            counts = (mine[cuts + word] & graph.survive[target, origin, word]) + rest[cuts + word]
            total += _price(graph, word, _full(graph, word, counts))
        duration, extra = max(mine[DURATION] + time + rest[DURATION], mine[START] + rest[START]), NEVER
        for kind in range(len(graph.kinds) if fits else 0):
            if mine[LOAD] + rest[LOAD] <= graph.kinds[kind, 0] and duration <= graph.kinds[kind, 1]:
                extra = min(extra, graph.extra[mine[SOURCE], rest[SOURCE], kind])
        if extra < NEVER and total + extra < threshold:
            return total + extra
    return threshold


@inline
def _extend(graph: Graph, old: Array, target: int, new: Array) -> bool:
    """Write the label that goes on to the target. False if there is none."""
    origin, words = old[VERTEX], graph.remembers.shape[1]
    time, is_customer = graph.time[target, origin], target < len(graph.prize) - len(graph.entry)
    if is_customer and old[MEMORY + target // 64] >> (target % 64) & 1:
        return False
    earliest = graph.earliest[target] if is_customer else -NEVER
    new[LOAD], new[LIGHT] = old[LOAD] + graph.demand[target], old[LIGHT] + graph.light[target]
    new[TIME], new[DURATION] = max(old[TIME] + time, earliest), max(old[DURATION] + time, old[START] + earliest)
    new[START] = max(old[START], old[DURATION] + time - graph.latest[target])
    if new[TIME] > graph.latest[target] or new[DURATION] > graph.most[DURATION] or new[LIGHT] > graph.most[LIGHT]:
        return False
    if not graph.limited:  # then they are of no interest, and should not hinder dominance
        new[DURATION], new[START] = 0, -NEVER
    new[REAL], new[SOURCE], new[VERTEX] = min(old[REAL] + graph.real[target, origin], _HUGE), old[SOURCE], target
    for word in range(words):
        new[MEMORY + word] = old[MEMORY + word] & graph.remembers[target, word]
    new[MEMORY + target // 64] |= is_customer << (target % 64)
    cost = old[COST] + graph.cost[target, origin] - graph.prize[target]
    for word in range(len(graph.denominators)):
        counts = (old[MEMORY + words + word] & graph.survive[target, origin, word]) + graph.weights[target, word]
        full = _full(graph, word, counts)
        cost += _price(graph, word, full)
        new[MEMORY + words + word] = counts - (graph.denominators[word] & 15 * (full >> 3 & ONES))
    new[COST] = min(cost, _HUGE)
    return True


@inline
def _folded(graph: Graph, label: Array) -> int:
    folded = 0
    for word in range(graph.remembers.shape[1]):
        folded |= label[MEMORY + word]
    return folded


@inline
def _covers(graph: Graph, rival: Array, new: Array) -> bool:
    """Whether the rival can go wherever the new one can."""
    for at in range(LOAD, LIGHT + 1):
        if rival[at] > new[at]:
            return False
    for at in range(MEMORY, MEMORY + graph.remembers.shape[1]):  # noqa: SIM110 (Numba has no generators)
        if rival[at] & ~new[at]:
            return False
    return True


@inline
def _is_dominated(graph: Graph, book: Book, new: Array) -> bool:
    """A rival that is ahead in a cut, or comes from another depot, must be cheaper by all that this can cost it."""
    vertex, cost, load, cuts = new[VERTEX], new[COST], new[LOAD], MEMORY + graph.remembers.shape[1]
    ranked, forgotten = book.ranked[vertex], ~_folded(graph, new)
    for rank in range(book.count[vertex]):
        if ranked[rank, 0] > cost:
            break
        if (ranked[rank, 1] <= load) & (not ranked[rank, 2] & forgotten):
            rival = book.labels[ranked[rank, 3]]
            lead = cost - rival[COST] - graph.handicap[rival[SOURCE], new[SOURCE]]
            for word in range(len(graph.denominators)):
                if lead < 0:
                    break
                lead -= _price(graph, word, ((rival[cuts + word] | EIGHTS) - new[cuts + word] - ONES) & EIGHTS)
            if lead >= 0 and _covers(graph, rival, new):
                return True
    return False


@inline
def _has_better_twin(graph: Graph, book: Book, label: int) -> bool:
    """In enumeration: a path between the same ends and through the same customers, no dearer and no later."""
    new = book.labels[label]
    key, words = new[VERTEX] * 1024 + new[SOURCE], range(MEMORY, MEMORY + graph.remembers.shape[1])
    for at in words:
        key = (key * 8191 ^ new[at]) % len(book.twins)
    other = new[TWIN] = book.twins[key]
    while other >= 0:
        rival = book.labels[other]
        same = rival[VERTEX] == new[VERTEX] and rival[SOURCE] == new[SOURCE]
        for at in words:
            same &= rival[at] == new[at]
        if same and rival[REAL] <= new[REAL] and _covers(graph, rival, new):
            return True
        other = rival[TWIN]
    book.twins[key] = label
    return False


@inline
def _passes_a_partner(graph: Graph, old: Array, new: Array) -> bool:
    """In enumeration: whether it has left a customer, and its partner came neither before nor next."""
    for word in range(graph.remembers.shape[1]):  # noqa: SIM110
        if graph.partners[old[VERTEX], word] & ~new[MEMORY + word]:
            return True
    return False


@inline
def _file(graph: Graph, book: Book, label: int, enumerates: bool) -> None:
    new = book.labels[label]
    queue, ranked, rank = book.queue[new[VERTEX]], book.ranked[new[VERTEX]], book.count[new[VERTEX]]
    queue[rank, 0], queue[rank, 1], queue[rank, 2] = new[COST], new[LOAD], label
    book.count[new[VERTEX]] += 1
    if enumerates:  # then nothing is dominated or completed by it
        return
    while rank and ranked[rank - 1, 0] > new[COST]:
        for at in range(4):
            ranked[rank, at] = ranked[rank - 1, at]
        rank -= 1
    ranked[rank, 0], ranked[rank, 1] = new[COST], new[LOAD]
    ranked[rank, 2], ranked[rank, 3] = _folded(graph, new), label
    for level in range(new[LOAD] >> graph.shift, LEVELS):
        book.floor[new[VERTEX], level] = min(book.floor[new[VERTEX], level], new[COST])


@inline
def _note_if_clean(graph: Graph, new: Array, clean: Array) -> None:
    """One that remembers only its vertex dominates all of a higher level that are dearer by all its handicaps."""
    cost, vertex, words = new[COST], new[VERTEX], graph.remembers.shape[1]
    for word in range(words):
        if graph.timed or new[MEMORY + word] != (word == vertex // 64) << (vertex % 64):
            return
    for word in range(len(graph.denominators)):
        cost += _price(graph, word, (new[MEMORY + words + word] + 7 * ONES) & EIGHTS)
    handicap = 0
    for source in range(len(graph.entry)):
        handicap = max(handicap, graph.handicap[new[SOURCE], source])
    for level in range((new[LOAD] >> graph.shift) + 1, LEVELS if handicap < _HUGE else 0):
        clean[vertex, level] = min(clean[vertex, level], cost + handicap)


@inline
def _begin(graph: Graph, book: Book) -> int:
    """Write a label for each depot at which routes start. Returns their number."""
    size = 0
    for source, entry in enumerate(graph.entry):
        if entry < NEVER:
            vertex, new = len(graph.prize) - len(graph.entry) + source, book.labels[size]
            new[:] = 0
            new[COST], new[TIME], new[START] = entry, graph.earliest[vertex], graph.starts[vertex]
            new[SOURCE], new[VERTEX] = source, vertex
            _file(graph, book, size, False)
            size += 1
    return size


@kernel
def label(graph: Graph, goal: Goal, book: Book, other: Book, stop: Array) -> int:
    """Fill the book. Returns the least cost of a route, the threshold if none is under it, or FAILED."""
    most_load, known_from, threshold, enumerates = goal
    labels, queue, count, vertices = book.labels, book.queue, book.count, len(graph.prize)
    size, least, customers = _begin(graph, book), threshold, vertices - len(graph.entry)
    carried, clean = np.zeros((vertices, vertices), np.int32), np.full((vertices, LEVELS), NEVER)
    for stage in range(1, _STAGES + 1):  # light labels first, as they dominate most
        before = 0
        while before < size:
            before, ceiling = size, most_load * stage // _STAGES
            for target in range(vertices if known_from < NEVER else customers):
                end, demand, prize = size, graph.demand[target], graph.prize[target]  # candidates: from size to end
                for origin in range(vertices):
                    arc = graph.cost[target, origin]
                    for at in range(carried[target, origin], count[origin] if arc < NEVER else 0):
                        cost, load = queue[origin, at, 0] + arc - prize, queue[origin, at, 1] + demand
                        if ceiling < load <= most_load:
                            break
                        carried[target, origin] = at + 1
                        if load > most_load or cost >= clean[target, load >> graph.shift]:
                            continue
                        old = labels[queue[origin, at, 2]]
                        if old[LOAD] >= known_from or target >= customers:
                            total = _completion(graph, old, target, other, threshold)
                            if total >= threshold:
                                continue
                            book.used[target, origin], least = True, min(least, total)
                        if end == len(labels) or old[COST] < -_HUGE or stop[0]:
                            return FAILED
                        if _extend(graph, old, target, labels[end]):
                            if enumerates:
                                end += not _passes_a_partner(graph, old, labels[end])
                            else:
                                end += target < customers and not _is_dominated(graph, book, labels[end])
                if end == size:
                    continue
                batch = labels[size:end].copy()
                for at in np.argsort(batch[:, REAL if enumerates else COST]):
                    new = labels[size]
                    for column in range(len(new)):
                        new[column] = batch[at, column]
                    if _has_better_twin(graph, book, size) if enumerates else _is_dominated(graph, book, new):
                        continue
                    if (target < customers and count[target] == queue.shape[1]) or stop[0]:
                        return FAILED
                    if target < customers:
                        _file(graph, book, size, enumerates)
                    if known_from:  # else `used` must learn of dominated labels too
                        _note_if_clean(graph, new, clean)
                    size += 1
    count[vertices] = size
    return least
