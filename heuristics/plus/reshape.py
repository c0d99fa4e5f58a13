"""Changes to whole routes, which ruin and recreate would reach only by a long climb."""

import numpy as np

from data.compiling.kernels import inline, signed, step
from heuristics.plus.basics import arc_cost, below, uniform
from heuristics.plus.slots import (
    best_ends,
    is_overloaded,
    meet_horizon,
    overload_price,
    position_of,
    recount,
    reprice,
    reverse,
    touch,
)
from heuristics.plus.state import Network, Routes, Work


@step
def exchange_tails(net: Network, plan: Routes, t: int, work: Work, customer: int) -> None:
    """Make a neighbour the customer's successor: by 2-opt* between two routes, or by 2-opt within one."""
    day = net.days[t]
    neighbour = signed(net.neighbours[day.first + customer, min(day.neighbours - 1, 1 + below(work.random, 12))])
    k, other = signed(work.vehicle_of[customer]), signed(work.vehicle_of[neighbour])
    touch(work, k)
    touch(work, other)
    for each in (k, other):
        if uniform(work.random) < 0.5 and k != other and day.cost == day.cost_back:
            reverse(work, each, signed(0), work.slots[each].size)
    here, there = position_of(work, k, customer), position_of(work, other, neighbour)
    if k == other:
        reverse(work, k, min(here, there) + 1, max(here, there) + 1)
    else:
        _swap_from(work, k, here + 1, other, there)
        recount(net, t, work, other)
    recount(net, t, work, k)
    exchange_futures_if_cheaper(net, plan, t, work, k, other)


@step
def exchange_futures_if_cheaper(net: Network, plan: Routes, t: int, work: Work, k: int, other: int) -> None:
    """After a change that gives two vehicles each other's last customers, their later routes should often follow."""
    before = work.slots[k].value + work.slots[other].value
    if exchange_futures(net, plan, t, work, k, other) and work.slots[k].value + work.slots[other].value > before:
        _swap_futures(net, t, work, k, other)


@step
def exchange_futures(net: Network, plan: Routes, t: int, work: Work, k: int, other: int) -> bool:
    """Let two vehicles exchange all their routes after this period, if those fit both. Say whether they did."""
    if k == other or t == len(net.days) - 1 or net.limit[k] != net.limit[other]:
        return False
    for later in range(t + 1, len(net.days)):
        room = min(net.capacity[later, k], net.capacity[later, other])
        for each in (k, other):
            route = plan.routes[later, work.slots[each].future]
            if route.size > 0 and route.load > room:
                return False
    touch(work, k)
    touch(work, other)
    _swap_futures(net, t, work, k, other)
    return True


@step
def _swap_futures(net: Network, t: int, work: Work, k: int, other: int) -> None:
    work.slots[k].future, work.slots[other].future = work.slots[other].future, work.slots[k].future
    for each in (k, other):
        meet_horizon(net, t, work, each)
        reprice(net, t, work, each)


@step
def _swap_from(work: Work, k: int, here: int, other: int, there: int) -> None:
    """Exchange k's stops from `here` on with the other's from `there` on."""
    mine, theirs = work.slots[k].size - here, work.slots[other].size - there
    for at in range(mine):
        work.buffer[at] = work.stops[k, here + at]
    for at in range(theirs):
        work.stops[k, here + at] = work.stops[other, there + at]
    for at in range(mine):
        work.stops[other, there + at] = work.buffer[at]
    work.slots[k].size, work.slots[other].size = here + theirs, there + mine


@step
def exchange_vehicles(net: Network, t: int, work: Work, k: int, other: int) -> None:
    """Give each of two vehicles the other's route, opened where it suits best. One vehicle just reopens its own."""
    touch(work, k)
    if k != other:
        touch(work, other)
        _swap_from(work, k, signed(0), other, signed(0))
        _reopen(net, t, work, other)
    _reopen(net, t, work, k)


@step
def _reopen(net: Network, t: int, work: Work, k: int) -> None:
    """See the route as a ring, and start it at the stop and in the direction that cost this vehicle least."""
    day, slot = net.days[t], work.slots[k]
    least, first, turned = np.inf, 0, False
    for position in range(slot.size):
        before = signed(work.stops[k, position - 1 if position else slot.size - 1])
        after = signed(work.stops[k, position])
        saved = arc_cost(net, day, before, after)
        for turn in range(2 if day.cost == day.cost_back and not net.closed_routes else 1):
            one, two = (before, after) if turn else (after, before)
            cost = best_ends(net, t, work, k, one, two, -np.inf)[0] - saved
            if cost < least:
                least, first, turned = cost, position, turn == 1
    reverse(work, k, signed(0), first)
    reverse(work, k, first, slot.size)
    if not turned:
        reverse(work, k, signed(0), slot.size)
    recount(net, t, work, k)


@step
def find_larger_vehicles(net: Network, t: int, work: Work) -> None:
    """Let each route that this iteration overloaded change places with one on a larger vehicle, where that pays."""
    for at in range(work.counts[0].touched):
        k = signed(work.touched[at])
        slot, best, partner = work.slots[k], 0.0, k
        for other in range(len(work.slots) if is_overloaded(slot) else 0):
            larger = work.slots[other]
            if larger.capacity >= slot.load and larger.load < slot.load:
                relief = overload_price(work, slot.load, slot.capacity) - overload_price(
                    work, larger.load, slot.capacity
                )
                gain = relief + slot.ends + larger.ends - _ends_on(net, t, work, k, other)
                if gain - slot.floor > best or larger.size == 0:
                    gain -= _ends_on(net, t, work, other, k)
                    if gain > best:
                        best, partner = gain, other
        if partner != k:
            exchange_vehicles(net, t, work, k, partner)


@inline
def _ends_on(net: Network, t: int, work: Work, owner: int, k: int) -> float:
    """The `ends` of the owner's route if vehicle k drove it, in the better direction."""
    slot, day = work.slots[owner], net.days[t]
    if slot.size == 0:
        return work.slots[k].idle
    first, last, least = signed(work.stops[owner, 0]), signed(work.stops[owner, slot.size - 1]), np.inf
    for _ in range(2 if day.cost == day.cost_back else 1):
        least = min(least, best_ends(net, t, work, k, first, last, slot.time)[0])
        first, last = last, first
    return least
