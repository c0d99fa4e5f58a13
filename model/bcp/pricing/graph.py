"""The arrays that the pricing kernels work on.

A "base" is where a route starts or ends: a depot, or the virtual depot that stands for whichever is nearest.
"""

from typing import Any, NamedTuple

import numpy as np

Array = Any
Record = Any  # one element of a structured array

BUCKETS = 96  # of load, in the tables of completion bounds
WEAK, EXACT, ELEMENTARY = 0, 1, 2  # dominance: by cost and load alone; between ng-routes; between equal sets
FINISHED, OVERFLOW, STOPPED = 0, 1, 2

LABEL = np.dtype(
    [(name, np.float64) for name in ("cost", "load", "time", "real")]
    + [(name, np.int32) for name in ("customer", "base", "parent", "chain", "dead")],
    align=True,
)
KEPT = np.dtype([("cost", np.float64), ("time", np.float64), ("memory", np.uint64), ("label", np.int64)])
WAITING = np.dtype([("load", np.float64), ("label", np.int64)])


class Graph(NamedTuple):
    """One period under one vector of duals, in one direction of travel."""

    demand: Array
    service: Array
    prize: Array  # the dual of serving each customer
    arc: Array  # reduced cost, without prizes
    real: Array  # true cost, with a tiny fixed perturbation that breaks ties
    time: Array
    leg: Array  # [base, customer]
    leg_time: Array
    allowed: Array  # [base, from, to]
    remembered: Array  # [customer, word]: its ng-neighbourhood, as bits
    member: Array  # [customer, word]: the subset-row cuts that count it
    memory: Array  # [customer, word]: the subset-row cuts whose count survives a visit to it
    cut_price: Array
    vehicle_price: Array  # [first base, last base, class]: infinite where no vehicle can run such a route
    capacity: Array  # [class]
    limit: Array  # [class]


class Pass(NamedTuple):
    """One run of the labelling: what it may prune, and what it writes."""

    dominance: int
    most_load: float
    bucket_width: float
    threshold: float  # only routes of a lower reduced cost matter
    closes: bool  # whether to look for routes, or only to fill `arrival`
    completion: Array  # [base, customer, bucket of load]: no way on from such a label costs less
    arrival: Array  # written: [base, customer, bucket of the load before it], the cheapest way there
    used: Array  # written: [base, from, to], the arcs that survived the bounds
    best: Array  # written: [first base, last customer, last base], the least reduced cost…
    best_label: Array  # …and its label


class Store(NamedTuple):
    """Room for labels. It is reserved once, and only the part in use takes memory."""

    labels: Array
    bits: Array  # for each label, the words of its ng-memory and then of its cuts' counts
    kept: Array  # [base × customer, rank]: the undominated labels, cheapest first
    kept_count: Array
    heap: Array
    table: Array  # for ELEMENTARY: the first label of each hash chain
    found: Array  # for ELEMENTARY: (label, last base) of each route
    sizes: Array  # labels, heap, found, and the most labels allowed
    stop: Array  # set from another thread to end the pass


def new_store(customers: int, bases: int, periods: int) -> Store:
    """About 1 GB at the most. The lists of routes, all periods together, are held to about half of that."""
    labels, lists = 4_000_000, customers * bases
    return Store(
        labels=np.empty(labels, LABEL),
        bits=np.empty(40_000_000, np.uint64),
        kept=np.empty((lists, min(30_000, 20_000_000 // max(1, lists))), KEPT),
        kept_count=np.zeros(lists, np.int64),
        heap=np.empty(labels, WAITING),
        table=np.empty(1 << 21, np.int32),
        found=np.empty((min(2_000_000, 8_000_000 // periods), 2), np.int32),
        sizes=np.zeros(4, np.int64),
        stop=np.zeros(1, np.int64),
    )


def as_bits(flags: Array) -> Array:
    """Rows of booleans as rows of 64-bit words."""
    padded = np.zeros((len(flags), -(-flags.shape[1] // 64) * 64), np.uint8)
    padded[:, : flags.shape[1]] = flags
    return np.packbits(padded, axis=1, bitorder="little").view("<u8").astype(np.uint64)
