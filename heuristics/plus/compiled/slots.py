"""The period being searched: pricing a vehicle's route, and undoing an iteration."""

import numpy as np

from data.compiling.kernels import inline, narrow, pick, signed, step, unsigned
from heuristics.plus.compiled.basics import arc_cost, arc_time, priced
from heuristics.plus.compiled.records import ANYWHERE, UNSERVED, Slot
from heuristics.plus.compiled.schedule import Span, overtime_of, reschedule, span_of
from heuristics.plus.compiled.state import Network, Work


@inline
def best_ends(
    net: Network, t: int, work: Work, k: int, first: int, last: int, span: Span
) -> tuple[float, float, int, int]:
    """`ends` for vehicle k on a route between these customers, with the overtime and the two depots behind it."""
    slot, row = work.slots[k], net.days[t].first
    if slot.home == ANYWHERE or net.timed:
        return _choose_ends(net, t, work, k, row + first, row + last, span)
    home = unsigned(slot.home)
    legs = net.legs[unsigned(row + first), home] + net.returns[unsigned(row + last), home]
    return slot.floor + priced(net, slot.rate, legs), -np.inf, slot.home, slot.home


@step
def _choose_ends(
    net: Network, t: int, work: Work, k: int, first: int, last: int, span: Span
) -> tuple[float, float, int, int]:
    slot, out, back, price = work.slots[k], unsigned(first), unsigned(last), work.slots[k].time_price
    if slot.home != ANYWHERE:
        legs = priced(net, slot.rate, net.legs[out, unsigned(slot.home)] + net.returns[back, unsigned(slot.home)])
        overtime = overtime_of(net, span, first, last, slot.home, slot.home, slot.limit)
        return slot.floor + legs + price * max(0.0, overtime), overtime, slot.home, slot.home
    day, vehicle, future, depots, start, end = unsigned(t), unsigned(k), unsigned(slot.future), len(net.opens), 0, 0
    if not net.closed_routes and slot.limit == np.inf and not net.windows:
        head = tail = np.inf
        for d in range(depots):
            leaving = work.arrive[day, vehicle, d] + priced(net, slot.rate, net.legs[out, d])
            returning = priced(net, slot.rate, net.returns[back, d]) + work.leave[day, future, d]
            start, head = pick(leaving < head, d, start), min(head, leaving)
            end, tail = pick(returning < tail, d, end), min(tail, returning)
        return head + tail + slot.fixed, -np.inf, start, end
    least, its_overtime = np.inf, 0.0
    for d in range(depots):
        head = work.arrive[day, vehicle, d] + priced(net, slot.rate, net.legs[out, d])
        if head < least:
            for other in range(d if net.closed_routes else 0, d + 1 if net.closed_routes else depots):
                cost = head + priced(net, slot.rate, net.returns[back, other]) + work.leave[day, future, other]
                if cost < least:
                    overtime = overtime_of(net, span, first, last, d, other, slot.limit)
                    cost += price * max(0.0, overtime)
                    if cost < least:
                        least, its_overtime, start, end = cost, overtime, d, other
    return least + slot.fixed, its_overtime, start, end


@step
def meet_horizon(net: Network, t: int, work: Work, k: int) -> None:
    """What the other periods cost this vehicle at the least (`floor`) and if it is idle, and its only depot, if so."""
    slot, reachable = work.slots[k], 0
    before = after = staying = np.inf
    for d in range(work.arrive.shape[2]):
        arrive, leave = work.arrive[t, k, d], work.leave[t, slot.future, d]
        before, after, staying = min(before, arrive), min(after, leave), min(staying, arrive + leave)
        if arrive < np.inf:
            reachable, slot.home = reachable + 1, d
    slot.earlier, slot.idle = before, staying if net.idle_stays else before + after
    slot.floor = slot.fixed + (staying if net.closed_routes else before + after)
    if reachable > 1 or not (net.closed_routes or work.arrive.shape[2] == 1):
        slot.home = ANYWHERE


@inline
def overload_price(slot: Slot, capacity: float) -> float:
    """Of this slot's route on a vehicle of some capacity."""
    return slot.load_price * max(0.0, slot.load - capacity)


@step
def reprice(net: Network, t: int, work: Work, k: int) -> None:
    """Bring a slot's depots and value up to date with its totals."""
    slot, row = work.slots[unsigned(k)], net.days[unsigned(t)].first
    slot.time_price = work.counts[0].time_price * (1 + slot.strain)
    if slot.size == 0:
        slot.ends = slot.value = slot.idle
        slot.overtime, slot.load_price = -slot.limit, work.counts[0].load_price
        return
    first, last = signed(work.stops[unsigned(k), 0]), signed(work.stops[unsigned(k), unsigned(slot.size - 1)])
    slot.ends, slot.overtime, slot.start, slot.end = best_ends(net, t, work, k, first, last, span_of(slot))
    out, back = net.nearest_leg[unsigned(row + first)], net.nearest_return[unsigned(row + last)]
    slot.legs, both_ways = out + back, slot.ends - slot.floor
    if net.closed_routes or net.timed:
        slot.way_out, slot.way_back = both_ways - slot.rate * back, both_ways - slot.rate * out
    else:  # each depot is chosen by itself
        leg = priced(net, slot.rate, net.legs[unsigned(row + first), unsigned(slot.start)])
        slot.way_out = work.arrive[unsigned(t), unsigned(k), unsigned(slot.start)] - slot.earlier + leg
        slot.way_back = both_ways - slot.way_out
    revalue(net, work, slot)


@inline
def revalue(net: Network, work: Work, slot: Slot) -> None:
    """Bring a route's value up to date, where its `ends` are.

    Overload costs at least what the route costs for each unit of its capacity. At one price for all, it would either
    pay to overload every far route, or be out of reach on the near ones.
    """
    length = slot.legs + slot.inner
    own = (slot.fixed + slot.rate * length) * slot.per_capacity if length < net.huge else 0.0
    slot.load_price = (work.counts[0].load_price + own) * (1 + slot.strain)
    slot.value = priced(net, slot.rate, slot.inner) + slot.ends + overload_price(slot, slot.capacity)


@step
def recount(net: Network, t: int, work: Work, k: int) -> None:
    """Total a slot afresh from its stops."""
    day, slot, previous = net.days[t], work.slots[k], 0
    load = inner = time = 0.0
    for position in range(slot.size):
        customer = signed(work.stops[k, position])
        work.vehicle_of[unsigned(customer)], work.position_of[unsigned(customer)] = k, position
        load += net.demand[unsigned(day.first + customer)]
        if position > 0:
            work.onward[unsigned(previous)] = cost = arc_cost(net, day, previous, customer)
            inner += cost
        if net.timed and not net.windows:
            time += net.service[day.first + customer] + (arc_time(net, day, previous, customer) if position else 0.0)
        previous = customer
    slot.load, slot.inner, slot.time = load, inner, time
    if net.windows and slot.size > 0:
        reschedule(net, t, work, k, signed(0), slot.size)
    reprice(net, t, work, k)


@step
def reverse(work: Work, k: int, begin: int, end: int) -> None:
    """Reverse the stops from `begin` up to `end`. The caller recounts."""
    stops = work.stops
    for at in range((end - begin) // 2):
        early, late = stops[k, begin + at], stops[k, end - 1 - at]
        stops[k, begin + at], stops[k, end - 1 - at] = late, early
        work.position_of[late], work.position_of[early] = begin + at, end - 1 - at


@inline
def begin_iteration(work: Work) -> None:
    counts = work.counts[0]
    counts.stamp += 1
    counts.touched = counts.candidates = counts.removed = counts.saved = 0
    counts.forgone = 0.0


@inline
def consider(work: Work, k: int) -> None:
    """List a vehicle among those that removed customers may join."""
    counts, slot = work.counts[0], work.slots[unsigned(k)]
    listed, stamp = counts.candidates, counts.stamp
    counts.candidates = listed + (slot.listed != stamp)
    work.candidates[unsigned(listed)], slot.listed = k, stamp


@inline
def touch(work: Work, k: int) -> None:
    """Save a slot before its first change in this iteration."""
    counts, slot = work.counts[0], work.slots[k]
    if slot.touched != counts.stamp:
        consider(work, k)
        slot.touched, slot.saved_at = counts.stamp, counts.saved
        work.saved_slots[k] = slot
        work.touched[counts.touched] = k
        counts.touched += 1
        saved = narrow(counts.saved)
        for position in range(slot.size):
            customer = work.stops[k, position]
            work.saved_stops[saved + position], work.saved_onward[saved + position] = customer, work.onward[customer]
        counts.saved += slot.size


@inline
def change_so_far(work: Work) -> float:
    """What this iteration has added to the plan's value."""
    change = work.counts[0].forgone
    for at in range(work.counts[0].touched):
        change += work.slots[work.touched[at]].value - work.saved_slots[work.touched[at]].value
    return change


@inline
def undo(net: Network, work: Work) -> None:
    for at in range(work.counts[0].removed if net.optional else 0):
        work.vehicle_of[work.removed[at]] = UNSERVED
    for at in range(work.counts[0].touched):
        k = work.touched[at]
        work.slots[k] = work.saved_slots[k]
        work.slots[k].stale = True
        saved = narrow(work.slots[k].saved_at)
        for position in range(work.slots[k].size):
            work.stops[k, position] = customer = work.saved_stops[saved + position]
            work.onward[customer] = work.saved_onward[saved + position]
            work.vehicle_of[customer], work.position_of[customer] = k, position


@inline
def is_overloaded(slot: Slot) -> bool:
    return slot.size > 0 and slot.load > slot.capacity


@step
def call_roster(net: Network, work: Work) -> None:
    """List the idle vehicles and the busy ones. Of those with nothing else to do, one stands for all of its kind."""
    counts, seen, listed = work.counts[0], work.keys, 0
    seen[: len(work.slots)] = 0.0
    for k in range(len(work.slots)):
        slot = work.slots[k]
        if slot.size == 0 and slot.capacity >= 0 and not (slot.idle == 0 and seen[net.kind[k]]):
            seen[net.kind[k]] += slot.idle == 0
            work.roster[listed] = k
            listed += 1
    counts.spares = listed
    for k in range(len(work.slots)):
        if work.slots[k].size > 0:
            work.roster[listed] = k
            listed += 1
    counts.roster = listed
