"""The routes that a period may still use: all over some arcs, or those of a list. Each can be priced and narrowed."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from verify.judge.proofs import labelling
from verify.judge.proofs.certificate import Cut
from verify.judge.proofs.labelling import DURATION, FIELDS, LIGHT, LOAD, MEMORY, REAL, SOURCE, VERTEX, Book, Goal, Graph
from verify.judge.proofs.whole_numbers import NEVER, Array, Day, Money

MOST_BYTES = 10**9  # of the labels of one run, the cuts' memories in one period, or one list


class GaveUp(Exception):
    """The labelling was stopped, or numbers or tables grew too large. The step proves nothing."""


class Prices(NamedTuple):
    """A route's reduced cost is its cost and its vehicle's price, less its prizes, and plus or minus its rows."""

    prizes: Array  # [vertex]
    entries: list[tuple[list[int], int]]  # minus so much each time that it enters a set; if listed, only once
    pairs: list[tuple[list[int], int]]  # minus so much each time that it drives between two; if listed, if it has both
    rank1: list[tuple[Cut, int]]  # plus so much for each full count; if listed, no count is forgotten
    vehicles: dict[tuple[float, int, int], Array]  # by unit cost, capacity and limit: [first depot, last depot]


class Listed(NamedTuple):
    visits: Array  # [vertex, route]
    facts: Array  # [fact, route]: cost, load, duration, first depot, last depot
    rate: Array  # [route]: the unit cost of its vehicle

    @property
    def nbytes(self) -> int:
        return sum(table.nbytes for table in self)

    def reduced_costs(self, prices: Prices) -> Array:
        visits, (cost, load, duration, first, last) = self.visits, self.facts
        vehicle = np.full(len(cost), NEVER)
        for (rate, capacity, limit), price in prices.vehicles.items():
            fits = (self.rate == rate) & (load <= capacity) & (duration <= limit)
            vehicle[fits] = np.minimum(vehicle, price[first, last])[fits]
        reduced = cost + vehicle - np.einsum("v,vr->r", prices.prizes, visits)
        for members, y in prices.entries:
            reduced -= y * visits[members].any(axis=0)
        for members, y in prices.pairs:
            reduced -= y * visits[members].all(axis=0)
        for cut, y in prices.rank1:
            reduced += y * (np.einsum("v,vr->r", cut.weights, visits[cut.members]) // cut.denominator)
        return np.where(vehicle < NEVER, reduced, NEVER)

    def least(self, prices: Prices) -> int:
        return int(self.reduced_costs(prices).min(initial=0))

    def narrowed(self, prices: Prices, gap: int, enumerates: bool = False) -> "Listed":
        return self._only(self.reduced_costs(prices) < gap)

    def apart(self, one: int, other: int) -> "Listed":
        return self._only(~(self.visits[one] & self.visits[other]))

    def _only(self, keep: Array) -> "Listed":
        return Listed(*(table.compress(keep, axis=-1) for table in self))


@dataclass(frozen=True)
class Labelled:
    day: Day
    money: Money
    remembers: Array  # [vertex, customer]
    arcs: dict[tuple[float, int | None], Array]  # by unit cost, and by depot if routes are closed: [to, from]
    stop: Array

    @property
    def nbytes(self) -> int:
        return sum(table.nbytes for table in self.arcs.values())

    def least(self, prices: Prices) -> int:
        return min((self._forward(*self._graphs(key, prices), 0)[1] for key in self.arcs), default=0)

    def narrowed(self, prices: Prices, gap: int, enumerates: bool = False) -> "Labelled | Listed":
        """Only the arcs of routes under the gap; or those routes, each set of customers in its best orders."""
        arcs, lists = {}, list[Listed]()
        for key in self.arcs:
            forward, backward = self._graphs(key, prices)
            goal = Goal(forward.most[LOAD], 0, gap, enumerates=False)
            behind = self._run(backward, goal, self._forward(forward, backward, gap)[0])[0]
            arcs[key] = behind.used.T
            if enumerates:
                elementary = forward._replace(remembers=np.full_like(forward.remembers, -1))
                book = self._run(elementary, goal._replace(enumerates=True), behind)[0]
                lists.append(self._listed(book, key[0], MOST_BYTES - sum(each.nbytes for each in lists)))
        if not lists:
            return replace(self, arcs=arcs)
        return Listed(*map(np.hstack, zip(*lists, strict=True))).narrowed(prices, gap)

    def apart(self, one: int, other: int) -> "Labelled":
        allowed = np.ones((self.day.vertices,) * 2, bool)
        allowed[one, other] = allowed[other, one] = False
        return replace(self, arcs={key: arcs & allowed for key, arcs in self.arcs.items()})

    def _forward(self, forward: Graph, backward: Graph, threshold: int) -> tuple[Book, int]:
        """All of the forward labels that matter. Past half the load, the first backward ones tell which those are."""
        capacity = forward.most[LOAD]
        behind = self._run(backward, Goal(capacity // 2, NEVER, 0, enumerates=False))[0]
        return self._run(forward, Goal(capacity, capacity - capacity // 2, threshold, enumerates=False), behind)

    def _run(self, graph: Graph, goal: Goal, other: Book | None = None) -> tuple[Book, int]:
        book = labelling.empty_book(graph, MOST_BYTES // 8, goal.enumerates)
        least = labelling.label(graph, goal, book, other or book, self.stop)
        if least == labelling.FAILED:
            raise GaveUp
        return book, least

    def _listed(self, book: Book, rate: float, most_bytes: int) -> Listed:
        """The labels that have come back to a depot. The first rows of a book have not left theirs."""
        size, vertices = self.day.size, self.day.vertices
        labels = book.labels[book.count[size:vertices].sum() : book.count[-1]]
        if (is_route := labels[:, VERTEX] >= size).sum() * (vertices + 48) > most_bytes:
            raise GaveUp
        routes = labels[is_route]
        visits = np.array([(routes[:, MEMORY + v // 64] >> v % 64 & 1).astype(bool) for v in range(vertices)])
        facts = routes[:, [REAL, LOAD, DURATION, SOURCE, VERTEX]] - [0, 0, 0, 0, size]
        return Listed(visits, facts.T, np.full(len(routes), rate))

    def _graphs(self, key: tuple[float, int | None], prices: Prices) -> tuple[Graph, Graph]:
        """Forward, and backward: with the arcs reversed, and the clock negated."""
        (rate, depot), day, depots = key, self.day, self.day.vertices - self.day.size
        real, prize = self.money.cost(rate * day.costs), prices.prizes.copy()
        cost, partners = real.copy(), np.zeros(real.shape, bool)
        for members, y in prices.entries:  # to enter a set is to visit a member, but not by an arc inside it
            prize[members] += y
            cost[np.ix_(members, members)] += y
        for members, y in prices.pairs:
            cost[members, members[::-1]] -= y
            partners[members, members[::-1]] = True
        cost[~self.arcs[key] | (real == NEVER)] = NEVER

        limits, price = _kinds(prices, rate, depot, depots)
        leaving = price.min(axis=(1, 2))  # it is split into parts for the two depots, and an extra of at least 0
        arriving = (price := _less(price, leaving[:, None, None])).min(axis=(0, 2))
        extra, most = _less(price, arriving[:, None]), np.zeros(MEMORY, np.int64)
        (most[LOAD], most[DURATION]), most[LIGHT] = limits.max(axis=0), day.light.sum()

        arcs = cost, real, day.times
        vertices = prize, day.demand, day.earliest, day.latest, -day.latest, day.light
        memories = _words(self.remembers), _words(partners), *_rank1_tables(prices.rank1, day.vertices)
        vehicles = leaving, extra, _handicap(extra), limits, most, int(most[LOAD] // labelling.LEVELS).bit_length()
        timed, limited = day.timed or bool(day.light.any()), bool((limits[1:, 1] < NEVER).any())
        forward = Graph(*arcs, *vertices, *memories, *vehicles, timed, limited)
        extra, latest = extra.swapaxes(0, 1).copy(), -day.earliest
        backward = forward._replace(cost=cost.T.copy(), time=day.times.T.copy(), earliest=-day.latest, latest=latest)
        return forward, backward._replace(
            starts=np.full(day.vertices, -NEVER), entry=arriving, extra=extra, handicap=_handicap(extra)
        )


def _kinds(prices: Prices, rate: float, depot: int | None, depots: int) -> tuple[Array, Array]:
    """The capacity and limit of each kind of vehicle, after one of nothing; and its price [first, last, kind]."""
    kinds = [kind for kind in prices.vehicles if kind[0] == rate]
    limits = np.array([(0, 0), *(kind[1:] for kind in kinds)])
    price = np.stack([np.full((depots, depots), NEVER), *(prices.vehicles[kind] for kind in kinds)], axis=2)
    if depot is not None:
        price[np.arange(depots) != depot] = NEVER
    for at, own in enumerate(limits):  # what fits one kind fits any larger; this keeps the handicaps small
        price[..., at] = price[..., (limits >= own).all(axis=1)].min(axis=2)
    return limits, price


def _rank1_tables(cuts: list[tuple[Cut, int]], vertices: int) -> tuple[Array, Array, Array, Array]:
    """A graph's `weights`, `survive`, `denominators` and `prices`."""
    words = -(-len(cuts) // FIELDS)
    if 8 * vertices**2 * words > MOST_BYTES:
        raise GaveUp
    weights, survive = np.zeros((vertices, words), np.int64), np.zeros((vertices, vertices, words), np.int64)
    denominators, prices = np.full(words, labelling.EIGHTS), np.zeros((words, FIELDS), np.int64)
    for at, (cut, y) in enumerate(cuts):
        (word, field), edges = divmod(at, FIELDS), np.array(cut.memory, np.int64).reshape(-1, 2)
        weights[cut.members, word] += np.array(cut.weights) << 4 * field
        survive[edges, edges[:, ::-1], word] |= 15 << 4 * field
        denominators[word] -= (8 - cut.denominator) << 4 * field
        prices[word, field] = y
    return weights, survive, denominators, prices


def _less(price: Array, part: Array) -> Array:
    return np.where(price < NEVER, price - part, NEVER)


def _handicap(extra: Array) -> Array:
    return np.array([np.where(extra < NEVER, _less(first, extra), 0).max(axis=(1, 2)) for first in extra])


def _words(table: Array) -> Array:
    """Each row's truth values, packed into words of 64 bits."""
    padded = np.pad(table, ((0, 0), (0, -table.shape[1] % 64)))
    return np.packbits(padded, axis=1, bitorder="little").view("<i8").astype(np.int64)
