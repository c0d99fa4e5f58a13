"""The arrays that the pricing kernels work on.

The vertices are a period's customers, and then the depots. The backward graph has the arcs reversed and the clock
negated, so that one labelling serves both directions.

Labels are sorted into levels by their key: the time, where windows bind, and else the load. Both are taken in the
middle of a stop, so the keys of a stop's forward and backward label add up to at most the number of levels.
"""

from typing import Any, NamedTuple

import numpy as np

Array = Any
Record = Any  # one element of a structured array

FINISHED, OVERFLOW, STOPPED = 0, 1, 2
LOAD_STEPS = 128  # of `Graph.least_extra`

LABEL = np.dtype(
    [
        ("cost", np.float64),  # reduced
        ("load", np.float64),
        ("memory", np.uint64),  # bit k: it may not visit the k-th neighbour of its vertex
        ("parent", np.int32),
        ("vertex", np.int16),
        ("source", np.int16),  # the depot that it came from
    ],
    align=True,
)
CLOCK = np.dtype(
    [
        ("time", np.float64),  # the earliest at which it can be here
        ("duration", np.float64),  # the least, with waiting that a later start cannot avoid
        ("start", np.float64),  # minus the latest time at which it can leave its depot
        ("light", np.float64),  # its visits to customers too light for the capacity to end a cycle among them
    ]
)
BATCH = np.dtype(  # labels of one vertex and level, cheapest first
    [
        ("begin", np.int32),
        ("end", np.int32),
        ("older", np.int32),  # the vertex's batch before it, or −1
        ("level", np.int32),
        ("least", np.float64),  # its cheapest cost…
        ("floor", np.float64),  # …and that of all batches down from it
        ("load", np.float64),  # its lightest
    ],
    align=True,
)
COUNTER = np.dtype(  # how a visit to a vertex counts in one rank-1 cut
    [("word", np.int64), ("shift", np.uint64), ("weight", np.int64), ("denominator", np.int64), ("price", np.float64)]
)


class CutBits(NamedTuple):
    """The rank-1 cuts with a price. One of denominator d has d − 1 bits, of which a count of s sets the lowest s."""

    first: Array  # [vertex]: where its counters begin
    counters: Array
    survive: Array  # [from, to, word]: the bits that the arc keeps
    inner: Array  # [word]: the bits that are not the lowest of their cut
    price: Array  # [bit]
    width: Array  # [bit]: the number of bits of its cut


class Graph(NamedTuple):
    """One period under one vector of duals, for one kind of vehicle, in one direction of travel."""

    first: Array  # [vertex]: where the arcs into it begin
    origin: Array  # [arc]
    cost: Array  # [arc]: reduced, without the prize at its end
    bare_cost: Array  # [arc]: without any price; the arcs into a vertex are in its order
    time: Array  # [arc]: from the middle of one stop to the middle of the next
    prize: Array  # [vertex]
    demand: Array  # [vertex]
    earliest: Array  # [vertex]
    latest: Array  # [vertex]
    light: Array  # [vertex]: 1 or 0
    sweep: Array  # the customers, near ones together, so that the labels that are read together lie together
    neighbours: Array  # [vertex, k]: those that it remembers
    position: Array  # [vertex, other]: the k of the other among them, or −1
    cuts: CutBits
    entry: Array  # [depot]: the part of the vehicle's price that a label starts with; infinite if none starts there
    extra: Array  # [source, other end, class]: the rest of that price, at least 0, for this class or a larger one
    least_extra: Array  # [source, step of load]
    handicap: Array  # [source, source]: how much more `extra` the first can pay than the second
    capacity: Array  # [class]
    limit: Array  # [class]
    runs: Array  # where each run of classes ends that have one limit, and rising capacities
    toll: Array  # its one entry is added to a whole route's cost, for each unit of its load
    customers: int
    levels: int
    per_key: float  # levels for one unit of load or time
    least_advance: float  # levels that any arc between customers takes at least
    rebate: float  # the most by which an arc's cost is below its bare cost
    per_load: float  # steps of `least_extra` for one unit of load
    offset: float  # added to a time, to make a key
    most_load: float
    most_duration: float
    most_light: float
    limited: bool  # some class has a limit on the duration
    by_time: bool  # the key is the time
    timed: bool  # labels need their CLOCK


class Store(NamedTuple):
    """One direction's labels. The room is reserved once, and only the part in use takes memory."""

    labels: Array
    clocks: Array
    bits: Array  # for each label, the words of its cuts' counts
    batches: Array
    order: Array  # scratch, for sorting
    head: Array  # [level, vertex]: its newest batch up to that level, or −1
    floor: Array  # [level, vertex]: its cheapest cost up to that level
    lowest: Array  # [level]: the least of `floor`
    cheapest: Array  # [vertex, source]: of its labels
    clean: Array  # [vertex, source]: a cost from which any label of a higher level is dominated
    completion: Array  # [source, step of load]: a floor under the rest of a route, in a join
    half: Array  # scratch for it: the other direction's cheapest label up to each step
    sizes: Array  # by the positions below
    stop: Array  # set from another thread to end the work


# DONE counts levels, and NEWEST the labels of the last. MINE and THEIRS are the labels of a join.
LABELS, BATCHES, DONE, NEWEST, MOST, MINE, THEIRS = range(7)


class Paths(NamedTuple):
    """What the listing of routes keeps beside its `Store`."""

    visited: Array  # [label, word]
    real: Array  # [label]: its true cost; infinite once a better path has replaced it
    chain: Array  # [label]: the next of its hash
    table: Array  # the first label of each hash
    partners: Array  # [vertex, word]: the customers that a branch wants right before or after it
    real_cost: Array  # [arc] of the backward graph


def new_store(labels: int, stop: Array) -> Store:
    """About 100 bytes a label, and 200 MB for cuts. The arrays by level or vertex are made for each graph."""
    return Store(
        labels=np.empty(labels, LABEL),
        clocks=np.empty(labels, CLOCK),
        bits=np.empty(max(labels, 24_000_000), np.uint64),
        batches=np.empty(labels, BATCH),
        order=np.empty(labels, np.int32),
        head=np.empty((0, 0), np.int32),
        floor=np.empty((0, 0)),
        lowest=np.empty(0),
        cheapest=np.empty((0, 0)),
        clean=np.empty((0, 0)),
        completion=np.empty((0, 0)),
        half=np.empty((0, 0)),
        sizes=np.zeros(7, np.int64),
        stop=stop,
    )


def fitted(store: Store, graph: Graph, most_labels: int) -> Store:
    """The store, emptied and ready for this graph. Its last slot is scratch."""
    shape = graph.levels, len(graph.prize)
    store.sizes[:] = 0
    store.sizes[MOST] = min(most_labels, len(store.labels), len(store.bits) // max(1, len(graph.cuts.inner))) - 1
    return store._replace(
        head=np.full(shape, -1, np.int32),
        floor=np.full(shape, np.inf),
        lowest=np.full(graph.levels, np.inf),
        cheapest=np.full((shape[1], len(graph.entry)), np.inf),
        clean=np.where(graph.entry < np.inf, np.inf, -np.inf) + np.zeros((shape[1], 1)),
        completion=np.full((len(graph.entry), LOAD_STEPS + 1), -np.inf),
        half=np.empty((len(graph.entry), LOAD_STEPS + 1)),
    )
