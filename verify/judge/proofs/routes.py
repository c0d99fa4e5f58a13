"""The routes that a period may still use: all over some arcs, or those of a list. Each can be priced and narrowed."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from verify.judge.proofs import labelling
from verify.judge.proofs.certificate import Cut
from verify.judge.proofs.labelling import DURATION, LOAD, MEMORY, REAL, SOURCE, VERTEX, Book, Graph
from verify.judge.proofs.whole_numbers import NEVER, Day, Money

Array = Any

_ROOMS = (50_000, 150_000_000)  # for the labels of one run, in numbers; the small one spares small cases time


class GaveUp(Exception):
    """The labelling was stopped, or ran out of room. The step proves nothing."""


class Prices(NamedTuple):
    """A route's reduced cost is its cost and its vehicle's price, less its prizes, and plus or minus its rows."""

    prizes: Array  # [vertex]
    entries: list[tuple[list[int], int]]  # minus so much each time that it enters a set; if listed, only once
    pairs: list[tuple[list[int], int]]  # minus so much each time that it drives between two; if listed, if it has both
    rank1: list[tuple[Cut, int]]  # plus so much for each full count; if listed, no count is forgotten
    vehicles: dict[tuple[float, int, int], Array]  # by unit cost, capacity and limit: [first depot, last depot]


@dataclass(frozen=True)
class Listed:
    visits: Any  # sparse: [route, vertex]
    facts: Array  # [route]: cost, load, duration, first depot, last depot
    rate: Array

    def reduced_costs(self, prices: Prices) -> Array:
        cost, load, duration, first, last = self.facts.T
        rows = [(members, [1] * len(members), 0, -y) for members, y in prices.entries]
        rows += [(members, [1, 1], 2, -y) for members, y in prices.pairs]
        rows += [(cut.members, cut.weights, cut.denominator, y) for cut, y in prices.rank1]
        weights = np.zeros((self.visits.shape[1], len(rows)), np.int64)
        for at, (members, own, _, _) in enumerate(rows):
            weights[members, at] = own
        counts = self.visits @ sparse.csr_array(weights)
        denominator, multipliers = np.array([row[2:] for row in rows], np.int64).reshape(-1, 2).T
        each = denominator[counts.indices]
        counts.data = np.where(each, counts.data // np.maximum(each, 1), np.minimum(counts.data, 1))
        vehicle = np.full(len(cost), NEVER)
        for (rate, capacity, limit), price in prices.vehicles.items():
            fits = (self.rate == rate) & (load <= capacity) & (duration <= limit)
            vehicle[fits] = np.minimum(vehicle, price[first, last])[fits]
        return np.where(vehicle < NEVER, cost + vehicle - self.visits @ prices.prizes + counts @ multipliers, NEVER)

    def least(self, prices: Prices) -> int:
        return int(self.reduced_costs(prices).min(initial=0))

    def narrowed(self, prices: Prices, gap: int, enumerates: bool = False) -> "Listed":
        return self._only(self.reduced_costs(prices) < gap)

    def apart(self, one: int, other: int) -> "Listed":
        return self._only(self.visits @ np.isin(np.arange(self.visits.shape[1]), (one, other)).astype(int) < 2)

    def _only(self, keep: Array) -> "Listed":
        return Listed(self.visits[keep], self.facts[keep], self.rate[keep])


@dataclass(frozen=True)
class Labelled:
    day: Day
    money: Money
    remembers: Array  # [vertex, customer]
    arcs: dict[tuple[float, int | None], Array]  # by unit cost, and by depot if routes are closed: [to, from]
    stop: Array

    def least(self, prices: Prices) -> int:
        return min((self._forward(*self._graphs(key, prices), 0)[1] for key in self.arcs), default=0)

    def narrowed(self, prices: Prices, gap: int, enumerates: bool = False) -> "Labelled | Listed":
        """Only the arcs of routes under the gap; or those routes, each set of customers in its best orders."""
        arcs, found, size = {}, [], self.day.size
        for key in self.arcs:
            forward, backward = self._graphs(key, prices)
            behind, _, used = self._run(backward, self._forward(forward, backward, gap)[0], 0, gap)
            arcs[key] = used.T
            if enumerates:
                everyone = forward._replace(remembers=np.full(forward.remembers.shape, -1))
                book = self._run(everyone, behind, 0, gap, enumerates=True)[0]
                paths = book.labels[self.day.vertices : book.count[-1]]
                paths = paths[paths[:, VERTEX] >= size]
                words = paths[:, MEMORY : MEMORY + forward.remembers.shape[1]].astype("<i8", order="C")
                visits = np.unpackbits(words.view(np.uint8), axis=1, bitorder="little")[:, : self.day.vertices]
                facts = paths[:, [REAL, LOAD, DURATION, SOURCE, VERTEX]] - [0, 0, 0, 0, size]
                found.append(
                    Listed(sparse.csr_array(visits), facts, np.full(len(facts), key[0]))._only(words.any(axis=1))
                )
        if not found:
            return replace(self, arcs=arcs)
        visits = sparse.vstack([each.visits for each in found], format="csr", dtype=np.int64)
        whole = Listed(visits, np.vstack([each.facts for each in found]), np.concatenate([each.rate for each in found]))
        return whole.narrowed(prices, gap)

    def apart(self, one: int, other: int) -> "Labelled":
        allowed = np.ones((self.day.vertices,) * 2, bool)
        allowed[one, other] = allowed[other, one] = False
        return replace(self, arcs={key: arcs & allowed for key, arcs in self.arcs.items()})

    def _forward(self, forward: Graph, backward: Graph, threshold: int) -> tuple[Book, int]:
        """All of the forward labels that matter. Past half the load, the first backward ones tell which those are."""
        half = forward.most[LOAD] // 2
        behind = self._run(backward, None, NEVER, 0, most_load=half)[0]
        return self._run(forward, behind, forward.most[LOAD] - half, threshold)[:2]

    def _run(
        self,
        graph: Graph,
        other: Book | None,
        known_from: int,
        threshold: int,
        most_load: Any = None,
        enumerates: bool = False,
    ) -> tuple[Book, int, Array]:
        vertices, width = self.day.vertices, MEMORY + graph.remembers.shape[1] + len(graph.denominators)
        most_load = graph.most[LOAD] if most_load is None else most_load
        for room in _ROOMS[vertices > 20 :]:
            labels, ranked = (
                np.empty((room // width, width), np.int64),
                np.empty((vertices, room // 8 // vertices, 4), np.int64),
            )
            book = Book(labels, ranked, np.zeros(vertices + 1, np.int64), np.full((vertices, labelling.LEVELS), NEVER))
            table, used = np.full(enumerates * (room // 100 + 1), -1), np.zeros((vertices, vertices), bool)
            least = labelling.label(
                graph, book, most_load, other or book, known_from, threshold, table, used, self.stop
            )
            if least != labelling.FAILED:
                return book, int(least), used
        raise GaveUp

    def _graphs(self, key: tuple[float, int | None], prices: Prices) -> tuple[Graph, Graph]:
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
        fields = -(-len(prices.rank1) // 16) * 16
        weights, survive = np.zeros((day.vertices, fields), np.uint8), np.zeros((*real.shape, fields // 16), np.uint64)
        denominators, cut_prices = np.full((1, fields), 8, np.uint8), np.zeros(fields, np.int64)
        for at, (cut, y) in enumerate(prices.rank1):
            weights[cut.members, at], denominators[0, at], cut_prices[at] = cut.weights, cut.denominator, y
            edges = np.array(cut.memory, np.int64).reshape(-1, 2)
            survive[edges, edges[:, ::-1], at // 16] |= np.uint64(15 << 4 * (at % 16))
        kinds = [kind for kind in prices.vehicles if kind[0] == rate]
        price = np.stack([np.full((depots, depots), NEVER), *(prices.vehicles[kind] for kind in kinds)], axis=2)
        if depot is not None:
            price[np.arange(depots) != depot] = NEVER
        limits, most = np.array([(0, 0), *(kind[1:] for kind in kinds)]), np.zeros(MEMORY, np.int64)
        (most[LOAD], most[DURATION]), most[labelling.LIGHT] = limits.max(axis=0), day.light.sum()
        leaving = price.min(axis=(1, 2))
        arriving = (price := _less(price, leaving[:, None, None])).min(axis=(0, 2))
        extra = _less(price, arriving[:, None])
        forward = Graph(
            *(cost, real, day.times, prize, day.demand, day.earliest, day.latest, -day.latest, day.light),
            *(_words(self.remembers, 1), _words(partners, 1), _words(weights, 4), survive.view(np.int64)),
            *(_words(denominators, 4)[0], cut_prices, leaving, extra, _handicap(extra), limits, most),
            timed=day.timed or bool(day.light.any()),
            limited=any(kind[2] < NEVER for kind in kinds),
        )
        extra, latest = extra.swapaxes(0, 1).copy(), -day.earliest
        backward = forward._replace(cost=cost.T.copy(), time=day.times.T.copy(), earliest=-day.latest, latest=latest)
        return forward, backward._replace(
            starts=np.full(day.vertices, -NEVER), entry=arriving, extra=extra, handicap=_handicap(extra)
        )


def _less(price: Array, part: Array) -> Array:
    return np.where(price < NEVER, price - part, NEVER)


def _handicap(extra: Array) -> Array:
    return np.where(extra < NEVER, _less(extra[:, None], extra), 0).max(axis=(2, 3))


def _words(table: Array, bits: int) -> Array:
    """Each row's entries, so many bits each, packed into words of 64."""
    each = 64 // bits
    padded = np.pad(table, ((0, 0), (0, -table.shape[1] % each))).astype(np.int64)
    return np.bitwise_or.reduce(
        padded.reshape(len(table), -1 if padded.size else 0, each) << bits * np.arange(each), axis=2
    )
