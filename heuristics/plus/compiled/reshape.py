"""Changes to whole routes, which ruin and recreate would reach only by a long climb."""

import numpy as np

from data.compiling.kernels import inline, signed, step
from heuristics.plus.compiled.basics import arc_cost, below, priced, uniform
from heuristics.plus.compiled.records import UNSERVED
from heuristics.plus.compiled.schedule import Span, span_of
from heuristics.plus.compiled.slots import (
    best_ends,
    is_overloaded,
    meet_horizon,
    overload_price,
    recount,
    reprice,
    reverse,
    touch,
)
from heuristics.plus.compiled.state import Network, Routes, Work


@step
def exchange_tails(net: Network, plan: Routes, t: int, work: Work, customer: int) -> None:
    """Make a neighbour the customer's successor: by 2-opt* between two routes, or by 2-opt within one."""
    day = net.days[t]
    neighbour = signed(net.neighbours[day.first + customer, min(day.neighbours - 1, 1 + below(work.random, 12))])
    if net.visits[day.first + customer, 2] > net.visits[day.first + neighbour, 3]:  # their windows allow one order only
        customer, neighbour = neighbour, customer
    k, other = signed(work.vehicle_of[customer]), signed(work.vehicle_of[neighbour])
    if k == UNSERVED or other == UNSERVED:
        return
    touch(work, k)
    touch(work, other)
    for each in (k, other):
        if uniform(work.random) < 0.5 and k != other and day.reversible:
            reverse(work, each, signed(0), work.slots[each].size)
    here, there = signed(work.position_of[customer]), signed(work.position_of[neighbour])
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
    if k == other or t == len(net.days) - 1 or net.terms[k] != net.terms[other]:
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
        work.slots[k].strain, work.slots[other].strain = work.slots[other].strain, work.slots[k].strain
        _reopen(net, t, work, other)
    _reopen(net, t, work, k)


@step
def _reopen(net: Network, t: int, work: Work, k: int) -> None:
    """See the route as a ring, and start it at the stop and in the direction that cost this vehicle least.

    Windows fix the order, so under them it stays as it is.
    """
    day, slot = net.days[t], work.slots[k]
    least, first, turned = np.inf, 0, False
    for position in range(0 if net.windows else slot.size):
        before = signed(work.stops[k, position - 1 if position else slot.size - 1])
        after = signed(work.stops[k, position])
        saved = priced(net, slot.rate, arc_cost(net, day, before, after))
        for turn in range(2 if day.reversible and not net.closed_routes else 1):
            one, two = (before, after) if turn else (after, before)
            cost = best_ends(net, t, work, k, one, two, Span(-np.inf, 0.0, 0.0, np.inf))[0] - saved
            if cost < least:
                least, first, turned = cost, position, turn == 1
    reverse(work, k, signed(0), first)
    reverse(work, k, first, slot.size)
    if not turned:
        reverse(work, k, signed(0), slot.size)
    recount(net, t, work, k)


@step
def find_better_vehicles(net: Network, t: int, work: Work) -> None:
    """Let each route that this iteration changed swap vehicles with another, if it fits there and that pays."""
    for at in range(work.counts[0].touched):
        k = signed(work.touched[at])
        slot, best, partner = work.slots[k], 0.0, k
        if not (is_overloaded(slot) or (net.own_costs and slot.size > 0)):
            continue
        length, overload = _length(net, t, work, k), overload_price(slot, slot.capacity)
        for place in range(work.counts[0].roster):
            other = signed(work.roster[place])
            theirs = work.slots[other]
            if theirs.capacity < slot.load or net.kind[k] == net.kind[other]:
                continue
            # The gain if the depots were the same. Only where that is positive are the depots priced.
            gain = overload - overload_price(theirs, slot.capacity)
            if net.own_costs:
                gain += (slot.rate - theirs.rate) * (length - _length(net, t, work, other))
                gain += slot.fixed - theirs.fixed if theirs.size == 0 else 0.0
            if gain > 0:
                gain = slot.value + theirs.value - _value_on(net, t, work, k, other)
                if gain - slot.floor > best or theirs.size == 0:
                    gain -= _value_on(net, t, work, other, k)
                    if gain > best:
                        best, partner = gain, other
        if partner != k:
            exchange_vehicles(net, t, work, k, partner)


@inline
def _length(net: Network, t: int, work: Work, k: int) -> float:
    """The cost of a route's arcs, with its present depots, at a rate of 1."""
    slot, row = work.slots[k], net.days[t].first
    if slot.size == 0:
        return 0.0
    first, last = row + work.stops[k, 0], row + work.stops[k, slot.size - 1]
    return net.legs[first, slot.start] + slot.inner + net.returns[last, slot.end]


@step
def _value_on(net: Network, t: int, work: Work, owner: int, k: int) -> float:
    """The `value` of the owner's route if vehicle k drove it, in the better direction."""
    slot, driver = work.slots[owner], work.slots[k]
    if slot.size == 0:
        return driver.idle
    first, last, least = signed(work.stops[owner, 0]), signed(work.stops[owner, slot.size - 1]), np.inf
    for _ in range(2 if net.days[t].reversible else 1):
        least = min(least, best_ends(net, t, work, k, first, last, span_of(slot))[0])
        first, last = last, first
    return least + priced(net, driver.rate, slot.inner) + overload_price(slot, driver.capacity)
