"""Recreate: put each removed customer at its cheapest place, or leave it out if its penalty is less."""

import numpy as np

from data.compiling.kernels import inline, narrow, pick, signed, step, unsigned
from heuristics.plus.compiled.basics import arc_cost, arc_time, below, uniform
from heuristics.plus.compiled.insertion import cheapest_place
from heuristics.plus.compiled.records import UNSERVED
from heuristics.plus.compiled.schedule import reschedule
from heuristics.plus.compiled.slots import change_so_far, consider, overload_price, recount, reprice, revalue, touch
from heuristics.plus.compiled.state import Network, Tuning, Work


@step
def recreate(net: Network, t: int, work: Work, tuning: Tuning, everywhere: bool, allowance: float) -> bool:
    """Say whether all were dealt with: it gives up once the iteration has cost more than its allowance.

    `everywhere` tries all routes, and not only the near ones.
    """
    counts, row = work.counts[0], net.days[t].first
    _sort_removed(net, t, work)
    _list_candidates(net, t, work, tuning, everywhere)
    new_route, spent = uniform(work.random) < tuning.new_route_rate, change_so_far(work)
    thorough = everywhere or uniform(work.random) < tuning.thorough_rate
    hopeful = net.optional and (counts.filling or uniform(work.random) < tuning.hopeful_rate)
    for at in range(counts.removed):
        customer = signed(work.removed[at])
        penalty = worth = net.penalty[unsigned(row + customer)]
        if hopeful and penalty < np.inf:
            worth *= 2 * uniform(work.random) * (counts.removed - at)
        if new_route and at == 0 and counts.spares > 0 and not counts.filling:
            k, position = signed(work.roster[below(work.random, counts.spares)]), 0
        else:
            k, position = cheapest_place(net, t, work, tuning, customer, worth, thorough)
        if k == UNSERVED:
            counts.forgone += penalty
            spent += penalty
        else:
            spent -= work.slots[k].value
            _insert(net, t, work, customer, k, position)
            spent += work.slots[k].value
        if spent > allowance and _is_hopeless(net, t, work, spent, allowance):
            return False
    return True


@inline
def _is_hopeless(net: Network, t: int, work: Work, spent: float, allowance: float) -> bool:
    """A later customer may yet bridge a huge or missing arc, and another vehicle may cost less or carry more."""
    if net.own_costs or spent >= net.huge / 2:
        return False
    for at in range(work.counts[0].touched if net.days[t].mixed_fleet else 0):
        slot = work.slots[work.touched[at]]
        spent -= overload_price(slot, slot.capacity) if slot.load <= net.days[t].most_load else 0.0
    return spent > allowance


@inline
def _sort_removed(net: Network, t: int, work: Work) -> None:
    """At random, by demand, far from the depots first, or near first, in the ratio 4 : 4 : 2 : 1."""
    rule, row = below(work.random, 11), net.days[t].first
    for at in range(work.counts[0].removed):
        customer = work.removed[at]
        if rule < 4:
            key = uniform(work.random)
        elif rule < 8:
            key = -net.demand[row + customer]
        else:
            key = net.nearest_leg[row + customer] * (1 if rule == 10 else -1)
        place = narrow(at)
        while place > 0 and work.keys[narrow(place - 1)] > key:
            before = narrow(place - 1)
            work.keys[place], work.removed[place], place = work.keys[before], work.removed[before], before
        work.keys[place], work.removed[place] = key, customer


@inline
def _list_candidates(net: Network, t: int, work: Work, tuning: Tuning, everywhere: bool) -> None:
    day, counts = net.days[t], work.counts[0]
    if everywhere:
        for at in range(len(work.slots) if counts.filling else counts.roster):
            k = at if counts.filling else signed(work.roster[at])
            if work.slots[k].capacity >= 0:
                consider(work, k)
        return
    some_listed, ranks = signed(work.candidates[0]), min(day.neighbours, tuning.near_routes + 1)
    for at in range(counts.removed):
        row = unsigned(day.first + work.removed[at])
        for rank in range(1, ranks):
            k = signed(work.vehicle_of[net.neighbours[row, rank]])
            consider(work, pick(k == UNSERVED, some_listed, k))
    for at in range(counts.spares):
        consider(work, signed(work.roster[at]))


@inline
def _insert(net: Network, t: int, work: Work, customer: int, k: int, position: int) -> None:
    day, slot, stops = net.days[t], work.slots[k], work.stops
    touch(work, k)
    carried = np.uint16(customer)
    for at in range(position, slot.size + 1):
        work.position_of[carried] = at
        stops[k, unsigned(at)], carried = carried, stops[k, unsigned(at)]
    slot.size += 1
    work.vehicle_of[customer] = k
    slot.load += net.demand[unsigned(day.first + customer)]
    slot.time += net.service[unsigned(day.first + customer)]
    summed = net.timed and not net.windows
    has_previous, has_following = position > 0, position < slot.size - 1
    previous = signed(stops[k, unsigned(position - has_previous)])
    following = signed(stops[k, unsigned(position + has_following)])
    if has_previous and has_following:
        if work.onward[previous] >= net.huge:  # taking so large a cost off a sum would leave rounding behind
            recount(net, t, work, k)
            return
        slot.inner -= work.onward[previous]
        slot.time -= arc_time(net, day, previous, following) if summed else 0.0
    if has_previous:
        work.onward[previous] = arc_cost(net, day, previous, customer)
        slot.inner += work.onward[previous]
        slot.time += arc_time(net, day, previous, customer) if summed else 0.0
    if has_following:
        work.onward[customer] = arc_cost(net, day, customer, following)
        slot.inner += work.onward[customer]
        slot.time += arc_time(net, day, customer, following) if summed else 0.0
    if net.windows:
        reschedule(net, t, work, k, position, position + 1)
    if has_previous and has_following and not net.timed:
        revalue(net, work, slot)
    else:
        reprice(net, t, work, k)
