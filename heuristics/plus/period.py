"""Moving one period between a plan and the workspace."""

import numpy as np

from data.compiled import step
from heuristics.plus.slots import begin_iteration, is_overloaded, list_spares, recount, reverse
from heuristics.plus.state import ANYWHERE, UNSERVED, Network, Routes, Work


@step
def open_period(net: Network, plan: Routes, work: Work, t: int) -> None:
    """Fill the slots, each route in its better direction. Customers on no route are listed as removed."""
    day, counts = net.days[t], work.counts[0]
    counts.load_price, counts.time_price = work.penalties[t].load, work.penalties[t].time
    work.vehicle_of[: day.size] = UNSERVED
    for k in range(len(work.slots)):
        slot, route = work.slots[k], plan.routes[t, k]
        _meet_horizon(net, work, t, k)
        slot.size, slot.capacity, slot.limit = route.size, net.capacity[t, k], net.limit[k]
        for position in range(route.size):
            work.stops[k, position] = plan.order[route.offset + position]
        recount(net, t, work, k)
        if route.size > 1 and (slot.home == ANYWHERE or day.cost != day.cost_back or net.timed):
            for _ in range(2):  # turn it round, and back again unless that was better
                before = slot.value
                reverse(work, k, np.int64(0), slot.size)
                recount(net, t, work, k)
                if slot.value <= before:
                    break
    list_spares(net, work)
    begin_iteration(work)
    for customer in range(day.size):
        if work.vehicle_of[customer] == UNSERVED:
            work.removed[counts.removed] = customer
            counts.removed += 1


@step
def _meet_horizon(net: Network, work: Work, t: int, k: int) -> None:
    """What the other periods cost this vehicle at the least (`floor`) and if it is idle, and its only depot, if so."""
    slot, reachable = work.slots[k], 0
    before = after = staying = np.inf
    for d in range(work.arrive.shape[2]):
        before, after = min(before, work.arrive[t, k, d]), min(after, work.leave[t, k, d])
        staying = min(staying, work.arrive[t, k, d] + work.leave[t, k, d])
        if work.arrive[t, k, d] < np.inf:
            reachable, slot.home = reachable + 1, d
    slot.idle = staying if net.idle_stays else before + after
    slot.floor = staying if net.closed_routes else before + after
    if reachable > 1 or not (net.closed_routes or work.arrive.shape[2] == 1):
        slot.home = ANYWHERE


@step
def take_stock(work: Work) -> None:
    """Total the whole plan's value, and count the routes of this period that break a limit."""
    counts = work.counts[0]
    counts.total, counts.overloaded, counts.overtime = 0.0, 0, 0
    for slot in work.slots:
        counts.total += slot.value
        counts.overloaded += is_overloaded(slot)
        counts.overtime += slot.overtime > 0


@step
def store_period(net: Network, plan: Routes, work: Work, t: int) -> None:
    offset = net.days[t].first
    for k in range(len(work.slots)):
        slot, route = work.slots[k], plan.routes[t, k]
        route.offset, route.size, route.start, route.end = offset, slot.size, slot.start, slot.end
        for position in range(slot.size):
            plan.order[offset + position] = work.stops[k, position]
        offset += slot.size


@step
def keep_if_best(net: Network, plan: Routes, best: Routes, work: Work, t: int) -> None:
    """A broken rule in another period shows in the total, which it lifts above `forbidden`."""
    counts = work.counts[0]
    take_stock(work)
    if counts.overloaded == 0 and counts.overtime == 0 and counts.total < counts.best:
        counts.best = counts.total * (1 - 1e-12)
        if not counts.copied:
            counts.copied = True
            for at in range(len(plan.order)):
                best.order[at] = plan.order[at]
            for other in range(len(net.days)):
                for k in range(len(work.slots)):
                    best.routes[other, k] = plan.routes[other, k]
        store_period(net, best, work, t)
