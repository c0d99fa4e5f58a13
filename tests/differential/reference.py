"""The optimum by dynamic programming over sets of customers. It shares only the crisp arrays with the methods."""

import itertools
from functools import cache

import numpy as np

from data.plan import Tour
from data.problem import FREE


@cache
def orders_of(size, length):
    return np.array(list(itertools.permutations(range(size), length)))


@cache
def splits_of(size):
    """Every set with each of its subsets, sorted by the set; and where each set's pairs begin."""
    whole, part = np.array([(s, p) for s in range(1 << size) for p in range(1 << size) if s & p == p]).T
    return whole, part, np.flatnonzero(np.diff(whole, prepend=-1))


def along(arcs, orders, start, end):
    inner = arcs.customers[orders[:, :-1], orders[:, 1:]].sum(axis=1)
    return arcs.depots[start, orders[:, 0]] + inner + arcs.depots[end, orders[:, -1]]


def route_costs(problem, period, vehicle, orders, start, end):
    """Infinite where the vehicle cannot run the route."""
    duration = along(period.time, orders, start, end) + period.service[orders].sum(axis=1)
    fits = period.demand[orders].sum(axis=1) <= period.load_limit[vehicle]
    return np.where(
        fits & (duration <= problem.duration_limit[vehicle]), along(period.cost, orders, start, end), np.inf
    )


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
            states[..., 0] = reach
            for vehicle in range(problem.vehicle_count):
                states = self._after(t, vehicle, states)
            reach = states[..., -1]
        self.reach = reach
        self.cost = float(self.sign * reach.min()) if np.isfinite(reach.min()) else None

    def _moves(self, period, vehicle):
        """[start, end, set] → the best cost, and its order."""
        problem = self.problem
        costs, best = np.full((problem.depot_count, problem.depot_count, 1 << period.size), np.inf), {}
        for start, end in itertools.product(range(problem.depot_count), repeat=2):
            costs[start, end, 0] = 0 if start == end or not problem.idle_stays else np.inf
            for length in range(1, period.size + 1) if start == end or not problem.closed_routes else ():
                orders = orders_of(period.size, length)
                prices, sets = route_costs(problem, period, vehicle, orders, start, end), (1 << orders).sum(axis=1)
                prices = np.where(np.isfinite(prices), self.sign * prices, np.inf)
                np.minimum.at(costs[start, end], sets, prices)
                chosen = prices == costs[start, end, sets]
                best[start, end, length] = sets[chosen], orders[chosen]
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
