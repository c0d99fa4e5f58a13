"""The optimum by dynamic programming over sets of customers. It shares only the crisp arrays with the methods."""

import itertools
from functools import cache

import numpy as np

from data.plan import Tour
from data.problem import FREE


def orders_in(period):
    """For each length, every order of customers that has a road from each to the next."""
    orders = np.arange(period.size)[:, None]
    while len(orders):
        yield orders
        onward = np.isfinite(period.cost.customers[orders[:, -1]])
        onward[np.arange(len(orders)), orders.T] = False
        before, last = np.nonzero(onward)
        orders = np.c_[orders[before], last]


@cache
def splits_of(size):
    """Every set with each of its subsets, sorted by the set; and where each set's pairs begin."""
    whole, part = np.array([(s, p) for s in range(1 << size) for p in range(1 << size) if s & p == p]).T
    return whole, part, np.flatnonzero(np.diff(whole, prepend=-1))


def legs(arcs, orders, start, end):
    """[order, leg]."""
    inner = arcs.customers[orders[:, :-1], orders[:, 1:]]
    return np.c_[arcs.depots[start, orders[:, 0]], inner, arcs.returns[end, orders[:, -1]]]


def route_costs(problem, period, vehicle, orders, start, end):
    """Infinite where the vehicle cannot run the route. It leaves as late as it can, which makes it the quickest."""
    costs = legs(period.cost, orders, start, end).sum(axis=1)
    times = np.where(np.isfinite(costs)[:, None], legs(period.time, orders, start, end), 0)
    busy = (times + np.c_[np.zeros(len(orders)), period.service[orders]]).cumsum(axis=1)
    slack = np.c_[period.latest[orders], np.full(len(orders), problem.closes[end])] - busy
    pushed = np.c_[np.full(len(orders), problem.opens[start]), period.earliest[orders] - busy[:, :-1]]
    pushed = np.maximum.accumulate(pushed, axis=1)  # as if it had left this late, and never waited
    waiting = (pushed[:, -1] - np.minimum(slack.min(axis=1), problem.closes[start])).clip(0)
    fits = (period.demand[orders].sum(axis=1) <= period.load_limit[vehicle]) & (pushed <= slack).all(axis=1)
    fits &= np.isfinite(costs) & (busy[:, -1] + waiting <= problem.duration_limit[vehicle])
    return np.where(fits, problem.fixed_cost[vehicle] + problem.unit_cost[vehicle] * np.where(fits, costs, 0), np.inf)


class Reference:
    """With `poor`, it prefers dear routes, which gives a valid plan to start from that is far from the best."""

    def __init__(self, problem, poor=False):
        self.problem, self.sign, self.steps = problem, -1 if poor else 1, []
        depots = range(problem.depot_count)
        # An axis for where each vehicle stands, and a last one for the set of customers served.
        reach = np.full((problem.depot_count,) * problem.vehicle_count, np.inf)
        reach[np.ix_(*(depots if d == FREE else [d] for d in problem.start))] = 0
        for t, period in enumerate(problem.periods):
            states = np.full((*reach.shape, 1 << period.size), np.inf)
            members = np.arange(1 << period.size)[:, None] >> np.arange(period.size) & 1
            left_out = np.where(members, period.penalty, 0).sum(axis=1)  # these count as served from the start
            states[:] = reach[..., None] + np.where(np.isfinite(left_out), self.sign * left_out, np.inf)
            for vehicle in range(problem.vehicle_count):
                states = self._after(t, vehicle, states)
            reach = states[..., -1]
        ends = np.ix_(*(depots if d == FREE else [d] for d in problem.end))
        self.reach = np.full(reach.shape, np.inf)
        self.reach[ends] = reach = reach[ends]
        self.cost = float(self.sign * reach.min()) if np.isfinite(reach.min()) else None

    def _moves(self, period, vehicle):
        """[start, end, set] → the best cost, and its order."""
        problem, every_order = self.problem, list(orders_in(period))
        costs, best = np.full((problem.depot_count, problem.depot_count, 1 << period.size), np.inf), {}
        for start, end in itertools.product(range(problem.depot_count), repeat=2):
            costs[start, end, 0] = 0 if start == end or not problem.idle_stays else np.inf
            for orders in every_order if start == end or not problem.closed_routes else ():
                prices, sets = route_costs(problem, period, vehicle, orders, start, end), (1 << orders).sum(axis=1)
                prices = np.where(np.isfinite(prices), self.sign * prices, np.inf)
                np.minimum.at(costs[start, end], sets, prices)
                chosen = prices == costs[start, end, sets]
                best[start, end, orders.shape[1]] = sets[chosen], orders[chosen]
        return costs, best

    def _after(self, t, vehicle, states):
        period = self.problem.periods[t]
        (costs, best), (whole, part, begins) = self._moves(period, vehicle), splits_of(period.size)
        self.steps.append((t, vehicle, states, costs, best))
        before = np.moveaxis(states, vehicle, -2)[..., None, whole ^ part]
        return np.moveaxis(np.minimum.reduceat((before + costs[..., part]).min(axis=-3), begins, axis=-1), -2, vehicle)

    def plan(self):
        stands, days = list(np.unravel_index(self.reach.argmin(), self.reach.shape)), [[] for _ in self.problem.periods]
        left = [(1 << period.size) - 1 for period in self.problem.periods]
        for t, vehicle, states, costs, best in reversed(self.steps):
            end, parts = int(stands[vehicle]), np.array([p for p in range(left[t] + 1) if p & left[t] == p])
            before = states[(*stands[:vehicle], slice(None), *stands[vehicle + 1 :])][:, left[t] ^ parts]
            start, at = divmod(int((before + costs[:, end, parts]).argmin()), len(parts))
            if part := int(parts[at]):
                sets, orders = best[start, end, part.bit_count()]
                days[t].append(Tour(vehicle, start, end, tuple(orders[sets == part][0].tolist())))
            stands[vehicle], left[t] = start, left[t] ^ part
        return self.problem.plan(days)
