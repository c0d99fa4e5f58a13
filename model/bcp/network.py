"""One period's arcs, in the solver's units, and its pricing graph under given prices."""

from collections.abc import Sequence

import numpy as np

from data.plan import Tour
from model.bcp.duals import Prices
from model.bcp.fleet import Fleet
from model.bcp.pricing.graph import Array, Graph, as_bits
from model.bcp.routes import RouteTable, flags
from model.bcp.techniques import Techniques


class Network:
    def __init__(self, fleet: Fleet, t: int, unit: float, techniques: Techniques) -> None:
        self.t, self.period, self._most_neighbours = t, fleet.problem.periods[t], techniques.most_neighbours
        period, size, timed = self.period, self.period.size, fleet.problem.has_durations
        self.size, self._anywhere = size, fleet.anywhere
        self.cost = period.cost.customers / unit
        self.leg = np.vstack([period.cost.depots, period.cost.depots.min(axis=0)]) / unit
        self.time = period.time.customers if timed else np.zeros((size, size))
        self.leg_time = np.vstack([period.time.depots, np.zeros(size)]) if timed else np.zeros(self.leg.shape)
        self.service = period.service * timed
        self.limit, self.capacity = fleet.classes[t].T.copy()
        self.most_load = float(self.capacity.max(initial=0))
        # Enumeration keeps one of two paths that cost the same. All nodes of the tree must keep the same one.
        self.tie_broken = self.cost + 1e-9 * np.random.default_rng(t).random((size, size))
        nearest = np.argsort(np.minimum(self.cost, self.cost.T), axis=1, kind="stable")[:, : techniques.neighbours - 1]
        self.remembered = flags(nearest.tolist(), size) | np.eye(size, dtype=bool)
        # Capacity does not end a cycle among weightless customers, so these are never forgotten.
        self.remembered[:, period.demand <= self.most_load / 500] = True

    def possible_arcs(self) -> Array:
        demand = self.period.demand
        return np.isfinite(self.cost) & (demand[:, None] + demand <= self.most_load)

    def graph(self, prices: Prices, allowed: Array, backward: bool = False, elementary: bool = False) -> Graph:
        def oriented(matrix: Array) -> Array:
            return np.ascontiguousarray(matrix.swapaxes(0, 1) if backward else matrix)

        rows = prices.subset_rows
        return Graph(
            demand=self.period.demand,
            service=self.service,
            prize=prices.prize,
            arc=oriented(self.cost + prices.on_arcs),
            real=oriented(self.tie_broken),
            time=oriented(self.time),
            leg=self.leg,
            leg_time=self.leg_time,
            allowed=allowed,
            remembered=as_bits(self.remembered | elementary),
            member=as_bits(flags([row.members for row in rows], self.size).T),
            memory=as_bits(flags([row.memory or () for row in rows], self.size).T),
            cut_price=prices.subset_prices,
            vehicle_price=oriented(prices.vehicle),
            capacity=self.capacity,
            limit=self.limit,
        )

    def table(self, stops: Array, bases: Array) -> RouteTable:
        """Routes with their totals, added up in the order in which the labelling does."""
        rows, totals = np.arange(len(stops)), np.zeros((len(stops), 3))
        last = stops[rows, (stops >= 0).sum(axis=1) - 1]
        totals[:, 1], totals[:, 2] = self.leg_time[bases[:, 0], stops[:, 0]], self.leg[bases[:, 0], stops[:, 0]]
        for position in range(stops.shape[1]):
            on = stops[:, position] >= 0
            here, before = stops[on, position], stops[on, position - 1]
            if position:
                totals[on, 1] += self.time[before, here]
                totals[on, 2] += self.cost[before, here]
            totals[on, 0] += self.period.demand[here]
            totals[on, 1] += self.service[here]
        totals[:, 1] += self.leg_time[bases[:, 1], last]
        totals[:, 2] += self.leg[bases[:, 1], last]
        return RouteTable(stops.astype(np.int16), bases.astype(np.int16), totals, np.full(len(stops), self.t, np.int16))

    def variants(self, tours: Sequence[Tour]) -> RouteTable:
        """A plan's tours as columns, from their own depots and from the virtual one."""
        trips = [(t.customers, s, e) for t in tours for s in (t.start, self._anywhere) for e in (t.end, self._anywhere)]
        stops = np.full((len(trips), max((len(tour.customers) for tour in tours), default=1)), -1)
        for row, (customers, _, _) in zip(stops, trips, strict=True):
            row[: len(customers)] = customers
        return self.table(stops, np.array([trip[1:] for trip in trips], dtype=int).reshape(-1, 2))

    def tour(self, vehicle: int, first: int, last: int, customers: Sequence[int]) -> Tour:
        start, end = (
            int(self.leg[:-1, customer].argmin()) if base == self._anywhere else base
            for base, customer in ((first, customers[0]), (last, customers[-1]))
        )
        return Tour(vehicle, start, end, tuple(customers))

    def forbid_cycles(self, customers: Sequence[int], at_any_price: bool) -> bool:
        """Let the customers on each cycle of this route remember its start. Say whether any memory grew."""
        before, seen_at = self.remembered.sum(), dict[int, int]()
        for position, customer in enumerate(customers):
            if customer in seen_at:
                between = list(customers[seen_at[customer] + 1 : position])
                if at_any_price or self.remembered[between].sum(axis=1).max() < self._most_neighbours:
                    self.remembered[between, customer] = True
            seen_at[customer] = position
        return bool(self.remembered.sum() > before)

    def is_ng_route(self, customers: Sequence[int]) -> bool:
        memory: set[int] = set()
        for customer in customers:
            if customer in memory:
                return False
            memory = {other for other in memory if self.remembered[customer, other]} | {customer}
        return True
