"""The rows that cuts and branches add to the master.

Once a period's routes are listed, only the cheapest order of each set of customers is kept. So there a row is read
`by_sets`, in a way that does not depend on the order.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from model.bcp.loops.counting import MOVES, PAIR, RANK1, VISITS, RowIndex, count
from model.bcp.pricing.graph import COUNTER, Array, CutBits


@dataclass(frozen=True)
class Row:
    """lower ≤ a count ≤ upper. Its `kind` says what each route adds to the count:

    - ENTRIES, in a capacity cut: how often it enters the members. By sets: 1 if it serves any.
    - PAIR, in a branch: how often it drives between the two members. By sets: 1 if it serves both.
    - VISITS, in a branch: how often it serves the one member, an optional customer.
    - RANK1: ⌊Σ weights of its visits / denominator⌋. An arc outside the memory forgets the remainder (Pecin and others
      2017), which weakens the cut and eases pricing. By sets, nothing is forgotten.
    - MOVES, in a branch: nothing. The row counts the vehicles that make the moves in `members`.
    """

    kind: int
    period: int
    members: tuple[int, ...]
    lower: float = -math.inf
    upper: float = math.inf
    weights: tuple[int, ...] = ()
    denominator: int = 0
    memory: frozenset[tuple[int, int]] = frozenset()  # edges, the lower end first

    @property
    def is_branch(self) -> bool:
        return self.kind in (PAIR, MOVES, VISITS)

    @property
    def is_ban(self) -> bool:
        """A branch that is kept by deleting arcs and routes, and so needs no row."""
        return self.kind == PAIR and self.upper == 0

    @cached_property
    def memberships(self) -> Array:
        """[member]: the customer and its weight."""
        return np.array([self.members, self.weights or [1] * len(self.members)], np.int64).T

    @cached_property
    def edges(self) -> Array:
        return np.array(list(self.memory), np.int64).reshape(-1, 2)


def index_of(rows: Sequence[Row], vertices: int, by_sets: bool) -> RowIndex:
    """Of rows of one period that count routes."""
    members = np.concatenate([np.zeros((0, 2), np.int64), *(row.memberships for row in rows)])
    owner = np.repeat(np.arange(len(rows)), [len(row.members) for row in rows])
    order, bits, free = np.argsort(members[:, 0], kind="stable"), [], 0
    for row in rows:
        width = row.denominator - 1 if row.kind == RANK1 and not by_sets else 0
        free += -free % 64 if free % 64 + width > 64 else 0  # a cut's bits lie in one word
        bits.append(free)
        free += width
    survive = np.zeros((vertices, vertices, -(-free // 64)), np.uint64)
    if cuts := [(row, bit) for row, bit in zip(rows, bits, strict=True) if row.kind == RANK1 and free]:
        low, high = np.concatenate([row.edges for row, _ in cuts]).T
        counts = [len(row.edges) for row, _ in cuts]
        masks = np.array([(2 ** (row.denominator - 1) - 1) << bit % 64 for row, bit in cuts], np.uint64).repeat(counts)
        words = np.repeat([bit // 64 for _, bit in cuts], counts)
        np.add.at(survive.reshape(-1), (low * vertices + high) * survive.shape[2] + words, masks)
        survive[high, low, words] = survive[low, high, words]
    return RowIndex(
        first=np.searchsorted(members[order, 0], np.arange(vertices + 1)),
        row=owner[order],
        weight=members[order, 1],
        kind=np.array([row.kind for row in rows], np.int64),
        denominator=np.array([row.denominator for row in rows], np.int64),
        bit=np.array(bits, np.int64),
        survive=survive,
        by_sets=by_sets,
    )


def coefficients(index: RowIndex, stops: Array, chosen: Array) -> tuple[Array, Array, Array]:
    """The values, rows and starts of a column for each chosen route."""
    return count(index, stops, chosen, np.zeros(0), np.zeros(0))


def cut_bits(index: RowIndex, prices: Array) -> CutBits:
    """Of an index of rank-1 cuts alone, as the labelling takes them."""
    counters, bit = np.empty(len(index.row), COUNTER), index.bit[index.row]
    counters["word"], counters["shift"], counters["weight"] = bit >> 6, bit & 63, index.weight
    counters["denominator"], counters["price"] = index.denominator[index.row], prices[index.row]
    owner = np.searchsorted(index.bit, np.arange(64 * index.survive.shape[2]), side="right") - 1
    inner = np.packbits(np.arange(len(owner)) != index.bit[owner], bitorder="little").view("<u8").astype(np.uint64)
    return CutBits(index.first, counters, index.survive, inner, prices[owner], index.denominator[owner] - 1)
