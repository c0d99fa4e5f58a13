"""The horizon as one problem: each vehicle's cheapest depots and driving directions, by dynamic programming."""

import numpy as np

from data.compiling.kernels import boolean, inline, signed, step
from heuristics.plus.compiled.basics import arc_cost, priced
from heuristics.plus.compiled.records import ANYWHERE, UNSERVED
from heuristics.plus.compiled.schedule import Span, overtime_of, span_along
from heuristics.plus.compiled.state import Array, Network, Routes, Work


@step
def summarise(net: Network, plan: Routes, work: Work, t: int) -> int:
    """Total each route of a period, in both directions. Returns how many customers need a place."""
    day, waiting = net.days[t], 0
    work.vehicle_of[: day.size] = UNSERVED
    for k in range(len(work.slots)):
        route = plan.routes[t, k]
        route.load = route.inner = route.inner_back = 0.0
        for at in range(route.offset, route.offset + route.size):
            customer = signed(plan.order[at])
            work.vehicle_of[customer] = k
            route.load += net.demand[day.first + customer]
            if at == route.offset:
                route.first = customer
            else:
                route.inner += arc_cost(net, day, route.last, customer)
                route.inner_back += arc_cost(net, day, customer, route.last)
            route.last = customer
    for customer in range(day.size):
        waiting += work.vehicle_of[customer] == UNSERVED and needs_place(net, work, day.first + customer)
    total_forgone(net, work, t)
    return waiting


@inline
def needs_place(net: Network, work: Work, row: int) -> bool:
    """Whether a customer on no route is to be inserted before its period is searched."""
    return (net.penalty[row] == np.inf or work.counts[0].filling != 0) and not work.elsewhere[row]


@step
def total_forgone(net: Network, work: Work, t: int) -> None:
    day = net.days[t]
    work.forgone[t] = 0.0
    for customer in range(day.size if net.optional else 0):
        if work.vehicle_of[customer] == UNSERVED and not work.elsewhere[day.first + customer]:
            work.forgone[t] += net.penalty[day.first + customer]


@inline
def _hard_penalty(net: Network, excess: float, scale: float) -> float:
    return 0.0 if excess <= 0 else net.forbidden * (1 + excess / (excess + 2 * abs(scale)))


@step
def cross_period(net: Network, plan: Routes, t: int, k: int, near: Array, far: Array, forward: bool) -> None:
    """From the costs of standing at each depot on one side of a period, those on its other side."""
    route, depots, least = plan.routes[t, k], len(near), np.inf
    if route.size == 0:
        for d in range(depots):
            least = min(least, near[d])
        for d in range(depots):
            far[d] = near[d] if net.idle_stays else least
        return
    far[:] = np.inf
    row, rate, limit, timed = net.days[t].first, net.rate[k], net.limit[k], net.windows or net.limit[k] < np.inf
    own = net.fixed[k] + _hard_penalty(net, route.load - net.capacity[t, k], net.capacity[t, k])
    near_legs, far_legs = (net.legs, net.returns) if forward else (net.returns, net.legs)
    for turned in range(2):
        inner = own + priced(net, rate, route.inner_back if turned else route.inner)
        first, last = (row + route.last, row + route.first) if turned else (row + route.first, row + route.last)
        entry, exit_ = (first, last) if forward else (last, first)
        span, least = Span(0.0, 0.0, 0.0, np.inf), np.inf
        if timed:
            span = span_along(net, t, plan.order, route.offset, route.size, turned == 1)
        for d in range(depots):
            least = min(least, near[d] + priced(net, rate, near_legs[entry, d]))
        for beyond in range(depots):
            cost = least
            if net.closed_routes or timed:
                cost = np.inf
                for d in range(beyond if net.closed_routes else 0, beyond + 1 if net.closed_routes else depots):
                    start, end = (d, beyond) if forward else (beyond, d)
                    late = _hard_penalty(net, overtime_of(net, span, first, last, start, end, limit), span.time)
                    cost = min(cost, near[d] + priced(net, rate, near_legs[entry, d]) + late)
            far[beyond] = min(far[beyond], cost + inner + priced(net, rate, far_legs[exit_, beyond]))


@step
def look_ahead(net: Network, plan: Routes, work: Work) -> None:
    """Begin a sweep: fill `leave` for every period, and `arrive` for the first."""
    periods, vehicles = plan.routes.shape
    for k in range(vehicles):
        for d in range(work.arrive.shape[2]):
            work.arrive[0, k, d] = 0.0 if net.start[k] == ANYWHERE or net.start[k] == d else np.inf
            work.leave[periods - 1, k, d] = 0.0 if net.end[k] == ANYWHERE or net.end[k] == d else net.forbidden
        for t in range(periods - 1, 0, -1):
            cross_period(net, plan, t, k, work.leave[t, k], work.leave[t - 1, k], boolean(False))
            _soften(work, work.leave[t - 1, k])


@step
def move_on(net: Network, plan: Routes, work: Work, t: int, settle: bool) -> None:
    """Carry `arrive` over period t. To `settle` is to hold each vehicle to the end depot that it has now."""
    for k in range(len(work.slots)):
        route = plan.routes[t, k]
        cross_period(net, plan, t, k, work.arrive[t, k], work.arrive[t + 1, k], boolean(True))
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
