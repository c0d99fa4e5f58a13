"""The two ways to price a period: labelling over its arcs, or going through a complete list of its routes.

Both hold only what a plan cheaper than the best known could use. `narrowed` gives a pricer that holds less.
"""

import contextlib
import threading
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from model.bcp.duals import Prices
from model.bcp.failures import OutOfTime, TooManyLabels
from model.bcp.graphs import Arcs, Graphs
from model.bcp.loops.counting import count
from model.bcp.network import Network
from model.bcp.pricing.graph import LABELS, OVERFLOW, STOPPED, Array, Graph, Paths, Store, fitted, new_store
from model.bcp.pricing.joining import NOTHING, join_halves, mark_usable, raise_tolls, trace
from model.bcp.pricing.labelling import grow
from model.bcp.pricing.listing import list_routes
from model.bcp.routes import COST, LOAD, RouteTable
from model.bcp.rows import index_of
from model.bcp.techniques import Techniques

NEGATIVE = -1e-6  # a route prices out below this
EXACT = 0  # in place of a width
_ROUTES_EACH = 3  # that a round of pricing finds for each vertex; twice as many with a margin
_JOINED_ARCS = 2  # into each vertex, for each unit of a heuristic's width
_PROBE = 50_000  # paths; with room for more, listing first tries half the gap


class Offer(NamedTuple):
    routes: RouteTable
    least: float  # the lowest reduced cost found, at most 0
    tolls: Array  # on each unit of each customer's demand, which lift every reduced cost found to −NOTHING
    exact: bool  # both hold for all routes
    labels: int = 0  # the effort


class Workshop(threading.local):
    """Each thread's room for labels: forward, backward, and for listing."""

    def __init__(self, labels: int, stop: Array) -> None:
        self.labels, self.stores = labels, [new_store(labels, stop) for _ in range(2)]


def _finished(status: int) -> None:
    if status in (STOPPED, OVERFLOW):
        raise OutOfTime if status == STOPPED else TooManyLabels


def _tolls_for(routes: RouteTable, costs: Array, customers: int) -> Array:
    negative, tolls = routes.take(costs < -NOTHING), np.zeros(customers)
    route, customer = negative.visits()
    with np.errstate(divide="ignore"):
        np.maximum.at(tolls, customer, (-costs[costs < -NOTHING] / negative.totals[:, LOAD])[route])
    return tolls


@dataclass(frozen=True)
class Listed:
    network: Network
    routes: RouteTable

    def reduced_costs(self, prices: Prices) -> Array:
        network, routes = self.network, self.routes
        costs, counted = (
            routes.totals[:, COST] - np.append(prices.prize, 0)[routes.stops].sum(axis=1),
            np.zeros(routes.size),
        )
        if prices.rows:
            count(
                index_of(prices.rows, network.vertices, True),
                routes.stops,
                np.arange(routes.size),
                prices.duals,
                counted,
            )
        return costs - counted + prices.of_vehicles(routes.ends, self._fits)

    @cached_property
    def _fits(self) -> Array:
        return self.network.fits(self.routes)

    def price(self, prices: Prices, width: int, margin: float) -> Offer:
        costs = self.reduced_costs(prices)
        negative = np.flatnonzero(costs < margin + NEGATIVE)
        chosen = negative[np.argsort(costs[negative], kind="stable")[: 50 + 2 * self.network.size]]
        return Offer(
            self.routes.take(chosen),
            float(costs.min(initial=0)),
            _tolls_for(self.routes, costs, self.network.size),
            True,
        )

    def narrowed(self, prices: Prices, gap: float, most_paths: int) -> "Listed":
        return Listed(self.network, self.routes.take(self.reduced_costs(prices) < gap))

    def apart(self, one: int, other: int) -> "Listed":
        """Without the routes that serve both."""
        return Listed(self.network, self.routes.take(self.holds_apart(self.routes, one, other)))

    def holds_apart(self, routes: RouteTable, one: int, other: int) -> Array:
        return ~((routes.stops == one).any(axis=1) & (routes.stops == other).any(axis=1))


@dataclass(frozen=True)
class Labelled:
    network: Network
    workshop: Workshop
    arcs: tuple[Arcs, ...]
    techniques: Techniques

    _short: list[Arcs] = field(default_factory=list, init=False)  # for heuristic pricing

    def price(self, prices: Prices, width: int, margin: float) -> Offer:
        """The best routes through each vertex at the halfway point. A width makes the labelling a heuristic."""
        graphs, found, labels = Graphs(self.network, prices, self.techniques.levels_per_stop), [], 0
        least, tolls = 0.0, np.zeros(self.network.size)
        for arcs in self._arcs_for(width):
            forward, backward = graphs.pair(arcs, mirror=bool(width) or not self._is_crowded)
            ahead, behind = self._label(forward, backward, width)
            routes, costs = self._join(forward, ahead, behind, arcs.rate, margin, _JOINED_ARCS * width)
            found.append(routes.take(costs < margin + NEGATIVE))
            least, labels = (
                costs.min(initial=least),
                labels + ahead.sizes[LABELS] + behind.sizes[LABELS] * (behind is not ahead),
            )
            own = _tolls_for(routes, costs, self.network.size)
            if not width and own.any():
                own = self._exact_tolls(forward, ahead, backward, behind, own)
            tolls = np.maximum(tolls, own)
        routes = RouteTable.join(found)
        if self.network.symmetric:
            fits = self.network.fits(routes)
            there, back = prices.of_vehicles(routes.ends, fits), prices.of_vehicles(routes.ends[:, ::-1], fits)
            routes = routes.turned(back < there)
        if not width and self.network.learn(routes):
            self._short.clear()
        return Offer(routes, float(least), tolls, width == EXACT, int(labels))

    @property
    def _is_crowded(self) -> bool:
        """Labels of different depots crowd each other in a very large period; often only at one end of the routes."""
        depots = self.network.vertices - self.network.size
        return not self.network.closed and depots > 1 and self.network.size >= self.techniques.crowded_from * depots

    def _arcs_for(self, width: int) -> list[Arcs]:
        if not width:
            return list(self.arcs)
        self._short[:] = self._short or [arcs.short(self.network.size, self.network.proven) for arcs in self.arcs]
        return self._short

    def _exact_tolls(self, forward: Graph, ahead: Store, backward: Graph, behind: Store, tolls: Array) -> Array:
        """From those that some routes call for. A toll favours the labels that dominate anyway, so they serve again.

        One toll for all is found by joining the halves anew. One for each customer takes labels to the routes' ends.
        """
        if np.count_nonzero(tolls) > self.techniques.local_tolls_from:
            with contextlib.suppress(TooManyLabels):  # the finished levels still meet
                _finished(grow(forward, ahead, backward, behind, forward is backward, EXACT, 0.0))
                _finished(raise_tolls(forward, ahead, behind, tolls))
                return tolls
        toll, more = 0.0, tolls.max()
        while more and (toll := toll * (1 + 1e-9) + more) < np.inf:
            routes, costs = self._join(forward._replace(toll=np.array([toll])), ahead, behind, 1.0, -NOTHING)
            more = _tolls_for(routes, costs, len(tolls)).max()
        return np.full(len(tolls), toll)

    def _join(
        self, forward: Graph, ahead: Store, behind: Store, rate: float, limit: float, arcs: int = 0
    ) -> tuple[RouteTable, Array]:
        costs = np.full((self.network.vertices, _ROUTES_EACH * (2 if limit > 0 else 1)), limit)
        _finished(join_halves(forward, ahead, behind, arcs, costs, halves := np.zeros((*costs.shape, 2), np.int64)))
        return self._routes(ahead, behind, halves[costs < limit], rate), costs[costs < limit]

    def narrowed(self, prices: Prices, gap: float, most_paths: int) -> "Labelled | Listed":
        """Drop the arcs that no route under the gap takes, and list those routes if they are few enough."""
        graphs, kept, lists = Graphs(self.network, prices, self.techniques.levels_per_stop), [], []
        for arcs in self.arcs:
            try:
                forward, backward = graphs.pair(arcs)
                ahead, behind = self._label(forward, backward, EXACT)
                _finished(grow(forward, ahead, backward, behind, forward is backward, EXACT, gap))
                _finished(mark_usable(forward, ahead, behind, gap, usable := np.zeros(len(forward.origin), bool)))
                arcs = arcs.within(arcs.as_matrix(usable))
                if most_paths > 0:
                    if most_paths > _PROBE:  # halving the gap leaves a small share of the paths, and fails sooner
                        self._list(graphs, arcs, behind, gap / 2, most_paths // 6)
                    routes, paths = self._list(graphs, arcs, behind, gap, most_paths)
                    lists.append(routes)
                    most_paths -= paths
            except TooManyLabels:
                most_paths = 0
            kept.append(arcs)
        if len(lists) == len(kept):
            return Listed(self.network, RouteTable.join(lists)).narrowed(prices, gap, 0)
        return replace(self, arcs=tuple(kept))

    def apart(self, one: int, other: int) -> "Labelled":
        """Without the arcs between the two."""
        allowed = np.ones((self.network.vertices,) * 2, bool)
        allowed[one, other] = allowed[other, one] = False
        return replace(self, arcs=tuple(each.within(allowed) for each in self.arcs))

    def holds_apart(self, routes: RouteTable, one: int, other: int) -> Array:
        member = (routes.stops == one) | (routes.stops == other)
        return ~(member[:, 1:] & member[:, :-1]).any(axis=1)

    def can_take(self, routes: RouteTable) -> Array:
        """Whether each route keeps to the arcs that are left."""
        (route, origin, target), possible = routes.arcs(), np.zeros(routes.size, bool)
        for each in self.arcs:
            own = (routes.rate == each.rate) & (each.depot is None or routes.ends[:, 0] == each.depot)
            own[route[~each.as_matrix()[origin, target]]] = False
            possible |= own
        return possible

    def _label(self, forward: Graph, backward: Graph, width: int) -> tuple[Store, Store]:
        behind = fitted(self.workshop.stores[1], backward, self.workshop.labels)
        ahead = behind if forward is backward else fitted(self.workshop.stores[0], forward, self.workshop.labels)
        _finished(grow(forward, ahead, backward, behind, forward is backward, width, np.inf))
        return ahead, behind

    def _list(self, graphs: Graphs, arcs: Arcs, behind: Store, gap: float, most_paths: int) -> tuple[RouteTable, int]:
        forward, backward = graphs.pair(arcs)
        store = fitted(self.workshop.stores[0], forward, most_paths + 2 * self.network.vertices)
        room = most_paths + 2 * self.network.vertices
        visited = np.empty((room, graphs.partners.shape[1]), np.uint64)
        table = np.full(2 ** min(int(room).bit_length(), 8 + self.network.size), -1, np.int32)
        paths = Paths(visited, np.empty(room), np.empty(room, np.int32), table, graphs.partners, arcs.backward.cost)
        _finished(list_routes(forward, store, paths, backward, behind, gap))
        labels = store.labels[: store.sizes[LABELS]]
        whole = (
            (labels["vertex"] >= self.network.size) & (labels["parent"] >= 0) & np.isfinite(paths.real[: len(labels)])
        )
        return self._routes(store, behind, np.c_[np.flatnonzero(whole), np.full(whole.sum(), -1)], arcs.rate), len(
            labels
        )

    def _routes(self, ahead: Store, behind: Store, halves: Array, rate: float) -> RouteTable:
        longest = trace(ahead.labels, behind.labels, halves, np.zeros((len(halves), 0), np.int16))
        stops = np.full((len(halves), max(3, longest)), -1, np.int16)
        trace(ahead.labels, behind.labels, halves, stops)
        return self.network.table(stops, rate)


Pricer = Labelled | Listed
