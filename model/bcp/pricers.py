"""The two ways to price a period: labelling over its arcs, or going through a complete list of its routes.

Both hold only what a plan cheaper than the best known could use. `narrowed` gives a pricer that holds less.
"""

from typing import NamedTuple

import numpy as np

from model.bcp.duals import Prices
from model.bcp.master import OutOfTime
from model.bcp.network import Network
from model.bcp.pricing.graph import BUCKETS, ELEMENTARY, EXACT, OVERFLOW, STOPPED, WEAK, Array, Pass, Store
from model.bcp.pricing.inspection import reduced_costs
from model.bcp.pricing.labelling import complete_from, run_pass, trace_back
from model.bcp.pricing.labels import FOUND, LABELS, MOST
from model.bcp.routes import RouteTable

NEGATIVE = -1e-6  # a route prices out below this
_COLUMNS = 60  # from one period in one round
_CHEAP_ARCS = 8  # at each customer, in heuristic pricing
_FORWARD, _BACKWARD = 0, 1


class TooManyLabels(Exception):
    """Labelling ran out of room, and so proved nothing."""


class Offer(NamedTuple):
    routes: RouteTable
    least: float | None  # no route has a lower reduced cost; None if the pricing was heuristic
    labels: int = 0  # the effort


def reduced_costs_of(network: Network, prices: Prices, routes: RouteTable, rows: Array) -> Array:
    costs = np.empty(len(rows))
    graph = network.graph(prices, np.zeros((0, 0, 0), np.bool_))
    reduced_costs(graph, routes.stops, routes.bases, routes.totals, rows, costs)
    return costs


class Listed(NamedTuple):
    network: Network
    routes: RouteTable
    rows: Array  # those still in play

    def price(self, prices: Prices, exact: bool) -> Offer:
        costs = reduced_costs_of(self.network, prices, self.routes, self.rows)
        negative = np.flatnonzero(costs < NEGATIVE)
        chosen = negative[np.argsort(costs[negative], kind="stable")[:_COLUMNS]]
        return Offer(self.routes.take(self.rows[chosen]), float(costs.min(initial=0)))

    def narrowed(self, prices: Prices, gap: float, most_labels: int) -> "Listed":
        return self._replace(rows=self.rows[reduced_costs_of(self.network, prices, self.routes, self.rows) < gap])


class Labelled(NamedTuple):
    network: Network
    store: Store
    allowed: tuple[Array, Array]  # forward and backward: [base, from, to]

    @classmethod
    def over_all_arcs(cls, network: Network, store: Store) -> "Labelled":
        arcs = network.possible_arcs()
        return cls(network, store, (np.tile(arcs, (len(network.leg), 1, 1)), np.tile(arcs.T, (len(network.leg), 1, 1))))

    def price(self, prices: Prices, exact: bool) -> Offer:
        """Exact pricing labels backwards to half the capacity, and uses that to prune a full pass forwards."""
        if exact:
            half = self._run(prices, _BACKWARD, EXACT, 0.0, None, share=0.5)
            labels = int(self.store.sizes[LABELS])
            job = self._run(prices, _FORWARD, EXACT, 0.0, half)
        else:
            job, labels = self._on_cheap_arcs(prices)._run(prices, _FORWARD, WEAK, 0.0, None), 0
        first, customer, last = np.nonzero(job.best < NEGATIVE)
        costs, ends = job.best[first, customer, last], job.best_label[first, customer, last]
        # A path's cheapest last base comes before its others, so that the columns differ in their customers.
        chosen = np.lexsort((costs, costs > job.best.min(axis=2)[first, customer]))[:_COLUMNS]
        least = float(job.best.min(initial=0)) if exact else None
        return Offer(self._routes(ends[chosen], last[chosen]), least, labels + int(self.store.sizes[LABELS]))

    def narrowed(self, prices: Prices, gap: float, most_labels: int) -> "Labelled | Listed":
        """Drop the arcs that no route under the gap takes, and list those routes if they are few enough."""
        narrow = self
        try:
            half = self._run(prices, _FORWARD, EXACT, gap, None, share=0.5)
            backward = self._run(prices, _BACKWARD, EXACT, gap, half, closes=False)
            forward = self._run(prices, _FORWARD, EXACT, gap, backward, closes=False)
            backward = self._run(prices, _BACKWARD, EXACT, gap, forward, closes=False)
            narrow = self._replace(allowed=(forward.used & self.allowed[0], backward.used & self.allowed[1]))
            narrow._run(prices, _FORWARD, ELEMENTARY, gap, backward, most_labels=most_labels)
        except TooManyLabels:
            return narrow
        routes = self._cheapest_of_each_set(*self.store.found[: self.store.sizes[FOUND]].T)
        return Listed(self.network, routes, np.arange(routes.size))

    def _on_cheap_arcs(self, prices: Prices) -> "Labelled":
        network = self.network
        costs = np.where(self.allowed[0].any(axis=0), network.cost + prices.on_arcs - prices.prize / 2, np.inf)
        cheap = costs <= np.sort(costs, axis=1)[:, [min(_CHEAP_ARCS, network.size - 1)]]
        return self._replace(allowed=(self.allowed[0] & (cheap | cheap.T), self.allowed[1]))

    def _run(
        self,
        prices: Prices,
        direction: int,
        dominance: int,
        threshold: float,
        opposite: Pass | None,
        share: float = 1.0,
        closes: bool = True,
        most_labels: int = 2**62,
    ) -> Pass:
        """One pass up to a share of the capacity, bounded by an earlier pass in the opposite direction."""
        network, store = self.network, self.store
        graph = network.graph(prices, self.allowed[direction], direction == _BACKWARD, dominance == ELEMENTARY)
        bases, size, width = len(network.leg), network.size, (network.most_load or 1.0) / BUCKETS
        completion = np.full((bases, size, BUCKETS), np.inf if opposite else -np.inf)
        if opposite:
            arrival = np.minimum.accumulate(opposite.arrival, axis=2)
            complete_from(graph, arrival, opposite.most_load, width, completion)
        job = Pass(
            dominance=dominance,
            most_load=min(network.most_load, share * network.most_load + width),
            bucket_width=width,
            threshold=float(threshold),
            closes=closes and share == 1,
            completion=completion,
            arrival=np.full((bases, size, BUCKETS), np.inf),
            used=np.zeros((bases, size, size), np.bool_),
            best=np.full((bases, size, bases), np.inf),
            best_label=np.zeros((bases, size, bases), np.int32),
        )
        words = graph.remembered.shape[1] + graph.member.shape[1]
        store.sizes[MOST] = min(most_labels, len(store.labels) - 1, len(store.bits) // words - 1)
        store.kept_count[:] = 0
        if dominance == ELEMENTARY:
            store.table[:] = -1
        status = run_pass(graph, job, store, np.flatnonzero(np.isfinite(graph.vehicle_price).any(axis=(1, 2))))
        if status in (STOPPED, OVERFLOW):
            raise OutOfTime if status == STOPPED else TooManyLabels
        return job

    def _routes(self, ends: Array, last: Array) -> RouteTable:
        ends = np.ascontiguousarray(ends, np.int32)
        longest = trace_back(self.store.labels, ends, np.zeros((len(ends), 0), np.int16))
        stops = np.full((len(ends), max(1, longest)), -1, np.int16)
        trace_back(self.store.labels, ends, stops)
        return self.network.table(stops, np.c_[self.store.labels["base"][ends], last])

    def _cheapest_of_each_set(self, ends: Array, last: Array) -> RouteTable:
        """One route for each set of customers and pair of bases; all of them where a dearer one may be quicker."""
        routes = self._routes(ends, last)
        if np.isfinite(self.network.limit).any() or not routes.size:
            return routes
        labels = self.store.labels[ends]
        keys = np.c_[np.sort(routes.stops, axis=1), routes.bases]
        order = np.lexsort((labels["real"] + self.network.leg[last, labels["customer"]], *keys.T))
        return routes.take(order[np.r_[True, (keys[order][1:] != keys[order][:-1]).any(axis=1)]])


Pricer = Labelled | Listed
