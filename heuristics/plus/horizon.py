"""The horizon as one problem: each vehicle's cheapest depots and driving directions, by dynamic programming."""

import numpy as np

from data.compiling.kernels import boolean, inline, signed, step
from heuristics.plus.basics import arc_cost, arc_time
from heuristics.plus.records import ANYWHERE, Route
from heuristics.plus.state import Array, Network, Routes, Work


@step
def summarise(net: Network, plan: Routes, t: int) -> int:
    """Total each route of a period, in both directions. Returns how many customers are on no route."""
    day = net.days[t]
    unserved = day.size
    for route in plan.routes[t]:
        route.load = route.inner = route.inner_back = route.time = route.time_back = 0.0
        unserved -= route.size
        for at in range(route.offset, route.offset + route.size):
            customer = signed(plan.order[at])
            route.load += net.demand[day.first + customer]
            route.time += net.service[day.first + customer]
            route.time_back += net.service[day.first + customer]
            if at == route.offset:
                route.first = customer
            else:
                route.inner += arc_cost(net, day, route.last, customer)
                route.inner_back += arc_cost(net, day, customer, route.last)
                if net.timed:
                    route.time += arc_time(net, day, route.last, customer)
                    route.time_back += arc_time(net, day, customer, route.last)
            route.last = customer
    return unserved


@inline
def _hard_penalty(net: Network, amount: float, limit: float) -> float:
    return 0.0 if amount <= limit else net.forbidden * (1 + (amount - limit) / (amount + abs(limit)))


@step
def cross_period(net: Network, t: int, k: int, route: Route, near: Array, far: Array, forward: bool) -> None:
    """From the costs of standing at each depot on one side of a period, those on its other side."""
    depots, least = len(near), np.inf
    if route.size == 0:
        for d in range(depots):
            least = min(least, near[d])
        for d in range(depots):
            far[d] = near[d] if net.idle_stays else least
        return
    far[:] = np.inf
    overload, row = _hard_penalty(net, route.load, net.capacity[t, k]), net.days[t].first
    for turned in range(2):
        inner, time = (route.inner_back, route.time_back) if turned else (route.inner, route.time)
        entry, exit_ = (route.first, route.last) if forward != bool(turned) else (route.last, route.first)
        least = np.inf
        for d in range(depots):
            least = min(least, near[d] + net.legs[row + entry, d])
        for end in range(depots):
            cost = least
            if net.closed_routes or net.limit[k] < np.inf:
                cost = np.inf
                for d in range(end if net.closed_routes else 0, end + 1 if net.closed_routes else depots):
                    duration = time + net.leg_times[row + entry, d] + net.leg_times[row + exit_, end]
                    cost = min(cost, near[d] + net.legs[row + entry, d] + _hard_penalty(net, duration, net.limit[k]))
            far[end] = min(far[end], cost + inner + overload + net.legs[row + exit_, end])


@step
def look_ahead(net: Network, plan: Routes, work: Work) -> None:
    """Begin a sweep: fill `leave` for every period, and `arrive` for the first."""
    periods, vehicles = plan.routes.shape
    for k in range(vehicles):
        for d in range(work.arrive.shape[2]):
            work.arrive[0, k, d] = 0.0 if net.start[k] == ANYWHERE or net.start[k] == d else np.inf
            work.leave[periods - 1, k, d] = 0.0
        for t in range(periods - 1, 0, -1):
            cross_period(net, t, k, plan.routes[t, k], work.leave[t, k], work.leave[t - 1, k], boolean(False))
            _soften(work, work.leave[t - 1, k])


@step
def move_on(net: Network, plan: Routes, work: Work, t: int, settle: bool) -> None:
    """Carry `arrive` over period t. To `settle` is to hold each vehicle to the end depot that it has now."""
    for k in range(len(work.slots)):
        route = plan.routes[t, k]
        cross_period(net, t, k, route, work.arrive[t, k], work.arrive[t + 1, k], boolean(True))
        _soften(work, work.arrive[t + 1, k])
        for d in range(work.arrive.shape[2]):
            if settle and route.size > 0 and d != route.end:
                work.arrive[t + 1, k, d] = np.inf


@inline
def _soften(work: Work, costs: Array) -> None:
    least = np.inf
    for d in range(len(costs)):
        least = min(least, costs[d])
    for d in range(len(costs)):
        costs[d] = min(costs[d], least + work.counts[0].jump)
