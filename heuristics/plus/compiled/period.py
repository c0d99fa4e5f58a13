"""Moving one period between a plan and the workspace."""

import numpy as np

from data.compiling.kernels import signed, step
from heuristics.plus.compiled.horizon import needs_place, total_forgone
from heuristics.plus.compiled.records import ANYWHERE, UNSERVED
from heuristics.plus.compiled.slots import begin_iteration, call_roster, is_overloaded, meet_horizon, recount, reverse
from heuristics.plus.compiled.state import Network, Routes, Work


@step
def open_period(net: Network, plan: Routes, work: Work, t: int) -> None:
    """Fill the slots, each route in its better direction. Customers that need a place are listed as removed."""
    day, counts = net.days[t], work.counts[0]
    counts.load_price, counts.time_price = work.penalties[t].load, work.penalties[t].time
    work.vehicle_of[: day.size] = UNSERVED
    for k in range(len(work.slots)):
        slot, route = work.slots[k], plan.routes[t, k]
        slot.future, slot.rate, slot.fixed, slot.latest = k, net.rate[k], net.fixed[k], np.inf
        slot.strain = route.strain
        meet_horizon(net, t, work, k)
        slot.size, slot.capacity, slot.limit = route.size, net.capacity[t, k], net.limit[k]
        slot.per_capacity = 1 / slot.capacity if slot.capacity > 0 else 0.0
        for position in range(route.size):
            work.stops[k, position] = plan.order[route.offset + position]
        recount(net, t, work, k)
        if route.size > 1 and (slot.home == ANYWHERE or not day.reversible or net.timed or net.one_way):
            for _ in range(2):  # turn it round, and back again unless that was better
                before = slot.value
                reverse(work, k, signed(0), slot.size)
                recount(net, t, work, k)
                if slot.value <= before:
                    break
    call_roster(net, work)
    begin_iteration(work)
    for customer in range(day.size):
        if work.vehicle_of[customer] == UNSERVED and needs_place(net, work, day.first + customer):
            work.removed[counts.removed] = customer
            counts.removed += 1


@step
def take_stock(net: Network, t: int, work: Work) -> None:
    """Total the whole plan's value, and count the routes of this period that break a limit."""
    counts = work.counts[0]
    counts.total, counts.overloaded, counts.overtime = 0.0, 0, 0
    if net.optional:
        total_forgone(net, work, t)
        for penalties in work.forgone:
            counts.total += penalties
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
        route.strain = slot.strain
        for position in range(slot.size):
            plan.order[offset + position] = work.stops[k, position]
        offset += slot.size


@step
def hand_over_futures(plan: Routes, work: Work, t: int) -> None:
    """Give each vehicle the later routes that its slot has chosen."""
    vehicles, depots = work.spare_costs.shape
    changed = False
    for k in range(vehicles):
        changed |= work.slots[k].future != k
    for later in range(t + 1, len(plan.routes) if changed else 0):
        for k in range(vehicles):
            work.spare_routes[k] = plan.routes[later, work.slots[k].future]
            for d in range(depots):
                work.spare_costs[k, d] = work.leave[later, work.slots[k].future, d]
        for k in range(vehicles):
            plan.routes[later, k] = work.spare_routes[k]
            for d in range(depots):
                work.leave[later, k, d] = work.spare_costs[k, d]


@step
def keep_if_best(net: Network, plan: Routes, best: Routes, work: Work, t: int) -> None:
    """A broken rule in another period shows in the total, which it lifts above `forbidden`."""
    counts = work.counts[0]
    take_stock(net, t, work)
    if counts.overloaded == 0 and counts.overtime == 0 and counts.total < counts.best and counts.jump == np.inf:
        counts.best = counts.total * (1 - 1e-13)
        # The earlier periods stay as they are during this one's search. The later ones may change vehicles.
        for at in range(0 if counts.copied else len(plan.order)):
            best.order[at] = plan.order[at]
        for other in range(t + 1 if counts.copied else 0, len(net.days)):
            for k in range(len(work.slots)):
                best.routes[other, k] = plan.routes[other, work.slots[k].future if other > t else k]
        counts.copied = True
        store_period(net, best, work, t)
