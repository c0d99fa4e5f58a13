"""A period's pricing graphs under given prices.

Vehicles of one unit cost share a graph, whatever their capacity and their depots. Only closed routes need one for each
depot.
"""

from itertools import permutations
from typing import NamedTuple

import numpy as np

from model.bcp.duals import Prices
from model.bcp.loops.counting import PAIR, RANK1, add_inside
from model.bcp.network import Adjacency, Network
from model.bcp.pricing.graph import LOAD_STEPS, Array, Graph
from model.bcp.rows import cut_bits, index_of

_NEAR = 10, 40  # arcs into each customer in heuristic pricing: for a small period, and from 1,000 customers up


class Arcs(NamedTuple):
    """The arcs that one kind of vehicle may still take. The two directions are one object if they are mirror images."""

    rate: float
    depot: int | None  # of closed routes
    forward: Adjacency
    backward: Adjacency

    def only(self, forward: Array, backward: Array) -> "Arcs":
        kept = self.forward.only(forward)
        return self._replace(
            forward=kept, backward=kept if self.backward is self.forward else self.backward.only(backward)
        )

    def within(self, allowed: Array) -> "Arcs":
        """Those of a boolean matrix [from, to]; of mirror images, also their reverses."""
        allowed = allowed | allowed.T if self.backward is self.forward else allowed
        return self.only(
            allowed[self.forward.origin, self.forward.targets()], allowed[self.backward.targets(), self.backward.origin]
        )

    def as_matrix(self, keep: Array | slice = slice(None)) -> Array:
        allowed = np.zeros((len(self.forward.first) - 1,) * 2, bool)
        allowed[self.forward.origin[keep], self.forward.targets()[keep]] = True
        return allowed

    def short(self, customers: int, also: Array) -> "Arcs":
        """The cheapest arcs into each customer, all depot legs, and those of a boolean matrix."""
        targets = self.forward.targets()
        rank = np.arange(len(targets), dtype=np.int32) - self.forward.first.astype(np.int32)[targets]
        return self.within(
            self.as_matrix(
                (rank < np.interp(customers, (0, 1000), _NEAR))
                | (np.maximum(targets, self.forward.origin) >= customers)
            )
            | also
        )


def all_arcs(network: Network) -> tuple[Arcs, ...]:
    forward = network.adjacency(backward=False)
    backward = forward if network.symmetric else network.adjacency(backward=True)
    depots = range(network.vertices - network.size) if network.closed else [None]
    return tuple(Arcs(rate, depot, forward, backward) for rate in np.unique(network.rate).tolist() for depot in depots)


class Graphs:
    """What the graphs of one period share under these prices."""

    def __init__(self, network: Network, prices: Prices, levels_per_stop: float) -> None:
        self.network, self._vehicle = network, prices.vehicle
        cuts = np.array([row.kind == RANK1 for row in prices.rows], bool)
        index = index_of([row for row in prices.rows if row.kind == RANK1], network.vertices, by_sets=False)
        self._cuts = cut_bits(index, -prices.duals[cuts])
        # To enter a set is to visit a member, but not by an arc inside it.
        sets, duals = [row for row in prices.rows if row.kind != RANK1], prices.duals[~cuts]
        members = np.zeros((network.vertices, -(-len(sets) // 64) * 64), np.uint8)
        for at, row in enumerate(sets):
            members[row.memberships[:, 0], at] = 1
        entering = duals * [row.kind != PAIR for row in sets]
        self._prize, self._inside = prices.prize + members[:, : len(sets)] @ entering, 2 * entering - duals
        self._sets = np.packbits(members, axis=1, bitorder="little").view("<u8").astype(np.uint64)
        self.partners = np.zeros((network.vertices, -(-network.vertices // 64)), np.uint64)
        for one, other in (pair for row in sets if row.kind == PAIR for pair in permutations(row.members)):
            self.partners[one, other >> 6] |= np.uint64(1 << (other & 63))
        size, opens, closes = network.size, network.earliest[network.size :].min(), network.latest[network.size :].max()
        windows = np.minimum(network.latest[:size], closes) - np.maximum(network.earliest[:size], opens)
        self._by_time = bool(
            0 < closes < 1e6 * (closes - opens) and windows.mean() < 0.9 * (closes - opens) and (windows >= 0).all()
        )
        self._opens, self._closes = (float(opens), float(closes)) if self._by_time else (-np.inf, np.inf)
        self._levels_per_stop = levels_per_stop

    def pair(self, arcs: Arcs, mirror: bool = True) -> tuple[Graph, Graph]:
        """Forward and backward; one object if they are mirror images."""
        kinds = np.flatnonzero(self.network.rate == arcs.rate)
        runs = np.dsplit(self._vehicle[:, :, kinds], _runs(self.network.limit[kinds])[:-1])
        vehicle = np.dstack([np.minimum.accumulate(run[..., ::-1], axis=2)[..., ::-1] for run in runs])
        if arcs.depot is not None:
            own, vehicle = vehicle[arcs.depot, arcs.depot], np.full(vehicle.shape, np.inf)
            vehicle[arcs.depot, arcs.depot] = own
        if mirrored := arcs.forward is arcs.backward and mirror:  # then a route stands for its reverse too
            vehicle = np.minimum(vehicle, vehicle.swapaxes(0, 1))
        # Each end of a route starts with as much of the vehicle's price as is certain.
        leaving = vehicle.min(axis=(1, 2)) / (2 if mirrored else 1)
        arriving = leaving if mirrored else _less(vehicle, leaving[:, None, None]).min(axis=(0, 2))
        extra = _less(_less(vehicle, leaving[:, None, None]), arriving[:, None]).clip(0)
        forward = self._graph(arcs, kinds, leaving, extra, backward=False)
        return forward, forward if mirrored else self._graph(arcs, kinds, arriving, extra.swapaxes(0, 1), backward=True)

    def _graph(self, arcs: Arcs, kinds: Array, entry: Array, extra: Array, backward: bool) -> Graph:
        network, adjacency = self.network, arcs.backward if backward else arcs.forward
        bare_cost = adjacency.cost if arcs.rate == 1 else adjacency.cost * arcs.rate
        cost = bare_cost.copy() if len(self._inside) else bare_cost
        add_inside(adjacency.first, adjacency.origin, self._sets, self._inside, cost)
        earliest, latest = np.maximum(network.earliest, self._opens), np.minimum(network.latest, self._closes)
        if backward:  # a route may end before its depot opens
            earliest, latest = -latest, np.r_[-earliest[: network.size], np.full(len(entry), np.inf)]
        capacity, demand = network.capacity[kinds], network.demand[: network.size]
        most_load = float(capacity.max())
        stops = min(network.size, most_load / (demand.mean() or 1.0))
        levels = 2 * int(np.clip(self._levels_per_stop * stops / 2, 2, 50))
        per_key = (levels - 0.001) / (self._closes - self._opens if self._by_time else most_load or 1.0)
        per_load = (LOAD_STEPS - 0.001) / (most_load or 1.0)
        holds = capacity[:, None] * per_load >= np.arange(LOAD_STEPS + 1) - 1e-6
        handicap = np.where(np.isfinite(extra), _less(extra[:, None], extra), 0.0).max(axis=(2, 3))
        return Graph(
            first=adjacency.first,
            origin=adjacency.origin,
            cost=cost,
            bare_cost=bare_cost,
            time=adjacency.time,
            prize=self._prize,
            demand=network.demand,
            earliest=earliest,
            latest=latest,
            light=network.light,
            sweep=network.sweep,
            neighbours=network.neighbours,
            position=network.position,
            cuts=self._cuts,
            entry=entry,
            extra=np.ascontiguousarray(extra),
            least_extra=np.where(holds, extra.min(axis=1)[:, :, None], np.inf).min(axis=1),
            handicap=handicap,
            capacity=capacity,
            limit=network.limit[kinds],
            runs=_runs(network.limit[kinds]),
            toll=np.zeros(1),
            customers=network.size,
            levels=levels,
            per_key=float(per_key),
            least_advance=float(per_key * (adjacency.time.min(initial=np.inf) if self._by_time else demand.min())),
            rebate=-float(self._inside.clip(max=0).sum()),
            per_load=per_load,
            offset=float(self._closes if backward else -self._opens),
            most_load=most_load,
            most_duration=float(network.limit[kinds].max()),
            most_light=float(network.light.sum()),
            limited=bool(np.isfinite(network.limit[kinds]).any()),
            by_time=self._by_time,
            timed=network.timed,
        )


def _runs(limits: Array) -> Array:
    return np.flatnonzero(np.r_[limits[1:] != limits[:-1], True]) + 1


def _less(prices: Array, part: Array) -> Array:
    """The difference, where an infinite price stays infinite."""
    return prices - np.where(np.isfinite(part), part, 0.0)
