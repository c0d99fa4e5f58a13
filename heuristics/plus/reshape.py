"""Changes to whole routes, which ruin and recreate would reach only by a long climb."""

import numpy as np

from data.compiled import inline, step
from heuristics.plus.basics import arc_cost, below, uniform
from heuristics.plus.slots import best_ends, is_overloaded, overload_price, position_of, recount, reverse, touch
from heuristics.plus.state import Network, Work


@step
def exchange_tails(net: Network, t: int, work: Work, customer: int) -> None:
    """Make a neighbour the customer's successor: by 2-opt* between two routes, or by 2-opt within one."""
    day = net.days[t]
    neighbour = np.int64(net.neighbours[day.first + customer, min(day.neighbours - 1, 1 + below(work.random, 12))])
    k, other = np.int64(work.vehicle_of[customer]), np.int64(work.vehicle_of[neighbour])
    touch(work, k)
    touch(work, other)
    for each in (k, other):
        if uniform(work.random) < 0.5 and k != other and day.cost == day.cost_back:
            reverse(work, each, np.int64(0), work.slots[each].size)
    here, there = position_of(work, k, customer), position_of(work, other, neighbour)
    if k == other:
        reverse(work, k, min(here, there) + 1, max(here, there) + 1)
    else:
        _swap_from(work, k, here + 1, other, there)
        recount(net, t, work, other)
    recount(net, t, work, k)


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
    """Give each of two vehicles the other's route, opened where that suits it best. One vehicle just reopens its own."""
    touch(work, k)
    if k != other:
        touch(work, other)
        _swap_from(work, k, np.int64(0), other, np.int64(0))
        _reopen(net, t, work, other)
    _reopen(net, t, work, k)


@step
def _reopen(net: Network, t: int, work: Work, k: int) -> None:
    """See the route as a ring, and start it at the stop and in the direction that cost this vehicle least."""
    day, slot = net.days[t], work.slots[k]
    least, first, turned = np.inf, 0, False
    for position in range(slot.size):
        before = np.int64(work.stops[k, position - 1 if position else slot.size - 1])
        after = np.int64(work.stops[k, position])
        saved = arc_cost(net, day, before, after)
        for turn in range(2 if day.cost == day.cost_back and not net.closed_routes else 1):
            one, two = (before, after) if turn else (after, before)
            cost = best_ends(net, t, work, k, one, two, -np.inf)[0] - saved
            if cost < least:
                least, first, turned = cost, position, turn == 1
    reverse(work, k, np.int64(0), first)
    reverse(work, k, first, slot.size)
    if not turned:
        reverse(work, k, np.int64(0), slot.size)
    recount(net, t, work, k)


@step
def find_larger_vehicles(net: Network, t: int, work: Work) -> None:
    """Let each route that this iteration overloaded change places with one on a larger vehicle, where that pays."""
    for at in range(work.counts[0].touched):
        k = np.int64(work.touched[at])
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
    first, last, least = np.int64(work.stops[owner, 0]), np.int64(work.stops[owner, slot.size - 1]), np.inf
    for _ in range(2 if day.cost == day.cost_back else 1):
        least = min(least, best_ends(net, t, work, k, first, last, slot.time)[0])
        first, last = last, first
    return least
