"""The cheapest place for one customer, now and then overlooking one. The search spends most of its time here."""

import numpy as np

from data.compiling.kernels import inline, narrow, pick, signed, step, unsigned
from heuristics.plus.compiled.basics import arc_cost, arc_time, priced, uniform
from heuristics.plus.compiled.records import BY_DISTANCE, UNSERVED, Slot
from heuristics.plus.compiled.schedule import join, overtime_of, reschedule, span_in, span_of
from heuristics.plus.compiled.slots import best_ends
from heuristics.plus.compiled.state import Network, Tuning, Work


@inline
def cheapest_place(
    net: Network, t: int, work: Work, tuning: Tuning, customer: int, least: float, thorough: bool
) -> tuple[int, int]:
    """A vehicle among the candidates, and a position. UNSERVED if no place costs less than `least`.

    At either end of a route the customer may change the depots, and with them the vehicle's other periods. That is
    slow to price, so those places are only bounded at first, and the few that can still win are priced last.
    """
    day, counts = net.days[t], work.counts[0]
    row = unsigned(day.first + customer)
    demand, service, out, back = net.demand[row], net.service[row], net.nearest_leg[row], net.nearest_return[row]
    best_vehicle, best_position, ends = signed(UNSERVED), signed(0), signed(0)
    blink = int(uniform(work.random) / tuning.blink_rate)  # how many places are seen before one is overlooked
    for at in range(counts.candidates):
        k = signed(work.candidates[at])
        slot = work.slots[k]
        penalty = _added_overload(slot, demand)
        if slot.size == 0:
            bound = penalty + slot.floor + slot.rate * (out + back) - slot.idle
            ends += _note_end(work, ends, k, signed(0), bound, least)
            continue
        at_least = penalty
        if net.timed and not net.windows:
            at_least += slot.time_price * min(service, max(0.0, slot.overtime + service))
        if at_least > max(least, 0.0):
            continue
        overlooked, blink = blink, blink - slot.size
        if net.windows:
            extra, position = _cheapest_gap_in_time(net, t, work, k, customer, overlooked, least - penalty)
        else:
            if slot.size > tuning.long_route and not thorough:
                extra, position = _cheapest_near_gap(net, t, work, k, customer, overlooked, tuning.near_gaps)
            else:
                extra, position = _cheapest_gap(net, t, work, k, customer, overlooked)
            extra = priced(net, slot.rate, extra)
            if net.timed and extra + penalty < least:
                before, after = signed(work.stops[k, position - 1]), signed(work.stops[k, position])
                longer = service + _detour_time(net, t, before, customer, after)
                extra += slot.time_price * (max(0.0, slot.overtime + longer) - max(0.0, slot.overtime))
        wins = extra + penalty < least
        best_vehicle, best_position = pick(wins, k, best_vehicle), pick(wins, position, best_position)
        least = min(least, extra + penalty)
        first, last = signed(work.stops[k, 0]), signed(work.stops[k, unsigned(slot.size - 1)])
        bound = penalty + slot.rate * (out + arc_cost(net, day, customer, first)) - slot.way_out
        ends += _note_end(work, ends, k, signed(0), bound, least) & (overlooked != 0)
        bound = penalty + slot.rate * (arc_cost(net, day, last, customer) + back) - slot.way_back
        ends += _note_end(work, ends, k, slot.size, bound, least)
    for at in range(ends):
        end = work.ends[at]
        if end.bound < least:
            extra = _cost_at_end(net, t, work, end.vehicle, customer, end.position)
            if extra < least:
                least, best_vehicle, best_position = extra, end.vehicle, end.position
    return best_vehicle, best_position


@inline
def _added_overload(slot: Slot, demand: float) -> float:
    return slot.load_price * min(demand, max(0.0, slot.load + demand - slot.capacity))


@inline
def _note_end(work: Work, at: int, k: int, position: int, bound: float, least: float) -> bool:
    """Write a place into `Work.ends`, and say whether it is worth keeping there."""
    end = work.ends[unsigned(at)]
    end.vehicle, end.position, end.bound = k, position, bound
    return bound < least


@step
def _cost_at_end(net: Network, t: int, work: Work, k: int, customer: int, position: int) -> float:
    """What the customer adds as a route's first stop, its last, or its only one."""
    day, slot = net.days[t], work.slots[k]
    first, last, arc, span = customer, customer, 0.0, span_in(net.visits, day.first + customer)
    if position > 0:
        first, displaced = signed(work.stops[k, 0]), signed(work.stops[k, unsigned(position - 1)])
        arc = arc_cost(net, day, displaced, customer)
        if net.timed:
            span = join(span_of(slot), arc_time(net, day, displaced, customer), span)
    elif slot.size > 0:
        displaced, last = signed(work.stops[k, 0]), signed(work.stops[k, unsigned(slot.size - 1)])
        arc = arc_cost(net, day, customer, displaced)
        if net.timed:
            span = join(span, arc_time(net, day, customer, displaced), span_of(slot))
    overload = _added_overload(slot, net.demand[unsigned(day.first + customer)])
    return overload + priced(net, slot.rate, arc) + (best_ends(net, t, work, k, first, last, span)[0] - slot.ends)


@inline
def _cheapest_gap(net: Network, t: int, work: Work, k: int, customer: int, overlooked: int) -> tuple[float, int]:
    """The least detour between two stops of a route, and its position."""
    day, stops, onward, arcs = net.days[t], work.stops, work.onward, net.arcs
    least, best, previous, vehicle = np.inf, 0, stops[k, 0], narrow(k)
    if day.cost == BY_DISTANCE:
        inward = arc_cost(net, day, customer, signed(previous))
        for position in range(1, work.slots[k].size):
            following = stops[vehicle, narrow(position)]
            outward = arc_cost(net, day, customer, signed(following))
            detour = pick(position == overlooked, np.inf, inward + outward - onward[previous])
            best, least = pick(detour < least, position, best), min(least, detour)
            previous, inward = following, outward
        return least, best
    out_of, into = narrow(day.cost + customer * day.size), narrow(day.cost_back + customer * day.size)
    for position in range(1, work.slots[k].size):
        following = stops[vehicle, narrow(position)]
        detour = arcs[into + previous] + arcs[out_of + following] - onward[previous]
        detour = pick(position == overlooked, np.inf, detour)
        best, least = pick(detour < least, position, best), min(least, detour)
        previous = following
    return least, best


@step
def _cheapest_near_gap(
    net: Network, t: int, work: Work, k: int, customer: int, overlooked: int, near: int
) -> tuple[float, int]:
    """The same among the gaps beside the customer's nearest neighbours, and where the route was cut."""
    day, slot, vehicle, anchors = net.days[t], work.slots[k], unsigned(k), work.buffer
    anchors[0], count = slot.cut, signed(work.vehicle_of[unsigned(slot.cut)] == k and slot.cut < day.size)
    for rank in range(1, min(day.neighbours, near + 1)):
        anchors[unsigned(count)] = neighbour = net.neighbours[unsigned(day.first + customer), unsigned(rank)]
        count += work.vehicle_of[neighbour] == k
    least, best = np.inf, 0
    for at in range(count):
        anchor = signed(anchors[at])
        here = signed(work.position_of[unsigned(anchor)])
        previous = signed(work.stops[vehicle, unsigned(max(0, here - 1))])
        following = signed(work.stops[vehicle, unsigned(min(slot.size - 1, here + 1))])
        inward = arc_cost(net, day, anchor, customer)
        outward = inward if day.cost == day.cost_back else arc_cost(net, day, customer, anchor)
        before = arc_cost(net, day, previous, customer) + outward - work.onward[unsigned(previous)]
        before = pick((here == 0) | (here == overlooked), np.inf, before)
        best, least = pick(before < least, here, best), min(least, before)
        after = inward + arc_cost(net, day, customer, following) - work.onward[unsigned(anchor)]
        after = pick((here + 1 == slot.size) | (here + 1 == overlooked), np.inf, after)
        best, least = pick(after < least, here + 1, best), min(least, after)
    return least, best


@step
def _cheapest_gap_in_time(
    net: Network, t: int, work: Work, k: int, customer: int, overlooked: int, bound: float
) -> tuple[float, int]:
    """The same under windows, with the price of lateness. Infinite if no gap costs less than the bound."""
    day, slot, stops, vehicle = net.days[t], work.slots[k], work.stops, unsigned(k)
    if slot.stale:
        reschedule(net, t, work, k, signed(0), slot.size)
    visit, price = span_in(net.visits, day.first + customer), slot.time_price
    paid, least, best = price * max(0.0, slot.overtime), bound, 0
    first, last = signed(stops[vehicle, 0]), signed(stops[vehicle, narrow(slot.size - 1)])
    following = first
    for position in range(1, slot.size):
        previous, following = following, signed(stops[vehicle, narrow(position)])
        detour = arc_cost(net, day, previous, customer) + arc_cost(net, day, customer, following)
        extra = priced(net, slot.rate, detour - work.onward[unsigned(previous)]) - paid
        if extra >= least or position == overlooked:
            continue
        span = join(span_in(work.heads, previous), arc_time(net, day, previous, customer), visit)
        if price * span.warp - paid > max(least, 0.0):  # further on, the vehicle would come later still
            break
        span = join(span, arc_time(net, day, customer, following), span_in(work.tails, following))
        if extra + price * span.warp < least:
            overtime = overtime_of(net, span, day.first + first, day.first + last, slot.start, slot.end, slot.limit)
            extra += price * max(0.0, overtime)
            if extra < least:
                least, best = extra, position
    return least if best else np.inf, best


@inline
def _detour_time(net: Network, t: int, previous: int, customer: int, following: int) -> float:
    day = net.days[t]
    there_and_on = arc_time(net, day, previous, customer) + arc_time(net, day, customer, following)
    return there_and_on - arc_time(net, day, previous, following)
