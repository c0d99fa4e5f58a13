"""Recreate: put each removed customer at its cheapest place, now and then overlooking one."""

import numpy as np

from data.compiling.kernels import inline, narrow, signed, step, unsigned
from heuristics.plus.basics import arc_cost, arc_time, below, uniform
from heuristics.plus.records import BY_DISTANCE, UNSERVED
from heuristics.plus.slots import best_ends, change_so_far, consider, recount, reprice, touch
from heuristics.plus.state import Network, Tuning, Work


@step
def recreate(net: Network, t: int, work: Work, tuning: Tuning, everywhere: bool, allowance: float) -> bool:
    """Say whether all were placed: it gives up once the iteration has cost more than its allowance.

    `everywhere` tries all routes, and not only the near ones.
    """
    counts = work.counts[0]
    _sort_removed(net, t, work)
    _list_candidates(net, t, work, tuning, everywhere)
    new_route, spent = uniform(work.random) < tuning.new_route_rate, change_so_far(work)
    for at in range(counts.removed):
        customer = signed(work.removed[at])
        if new_route and at == 0 and counts.spares > 0:
            k, position = signed(work.spares[below(work.random, counts.spares)]), 0
        else:
            k, position = _cheapest_insertion(net, t, work, tuning, customer)
        spent -= work.slots[k].value
        _insert(net, t, work, customer, k, position)
        spent += work.slots[k].value
        if spent > allowance and spent < net.huge / 2:  # a later customer may yet bridge a huge or missing arc
            return False
    return True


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
        for k in range(len(work.slots)):
            if work.slots[k].capacity >= 0:
                consider(work, k)
        return
    some_listed = signed(work.candidates[0])
    for at in range(counts.removed):
        row = unsigned(day.first + work.removed[at])
        for rank in range(1, min(day.neighbours, tuning.near_routes + 1)):
            k = signed(work.vehicle_of[net.neighbours[row, rank]])
            consider(work, some_listed if k == UNSERVED else k)
    for at in range(counts.spares):
        consider(work, signed(work.spares[at]))


@inline
def _cheapest_insertion(net: Network, t: int, work: Work, tuning: Tuning, customer: int) -> tuple[int, int]:
    day, counts = net.days[t], work.counts[0]
    row = unsigned(day.first + customer)
    demand, service, nearest = net.demand[row], net.service[row], net.nearest_leg[row]
    least, best_vehicle, best_position = np.inf, signed(work.candidates[0]), 0
    for at in range(counts.candidates):
        k = signed(work.candidates[at])
        slot = work.slots[k]
        penalty = counts.load_price * min(demand, max(0.0, slot.load + demand - slot.capacity))
        if slot.size == 0:
            if penalty + slot.floor + 2 * nearest - slot.idle < least:
                extra = penalty + best_ends(net, t, work, k, customer, customer, service)[0] - slot.idle
                if extra < least:
                    least, best_vehicle, best_position = extra, k, 0
            continue
        if penalty + counts.time_price * min(service, max(0.0, slot.overtime + service)) >= least:
            continue
        first, previous = signed(work.stops[k, 0]), signed(work.stops[k, unsigned(slot.size - 1)])
        extra, position = _cheapest_gap(net, t, work, k, customer, int(uniform(work.random) / tuning.blink_rate))
        extra += penalty
        if net.timed and extra < least:
            before, after = signed(work.stops[k, position - 1]), signed(work.stops[k, position])
            longer = service + _detour_time(net, t, before, customer, after)
            extra += counts.time_price * (max(0.0, slot.overtime + longer) - max(0.0, slot.overtime))
        if extra < least:
            least, best_vehicle, best_position = extra, k, position
        to_first = arc_cost(net, day, customer, first)
        # At either end the customer may change the depots, and with them the vehicle's other periods.
        at_least = penalty + slot.floor + nearest - slot.ends
        if at_least + to_first + net.nearest_leg[unsigned(day.first + previous)] < least:
            time = slot.time + service + arc_time(net, day, customer, first) if net.timed else 0.0
            extra = penalty + to_first + best_ends(net, t, work, k, customer, previous, time)[0] - slot.ends
            if extra < least and uniform(work.random) >= tuning.blink_rate:
                least, best_vehicle, best_position = extra, k, 0
        from_last = arc_cost(net, day, previous, customer)
        if at_least + from_last + net.nearest_leg[unsigned(day.first + first)] < least:
            time = slot.time + service + arc_time(net, day, previous, customer) if net.timed else 0.0
            extra = penalty + from_last + best_ends(net, t, work, k, first, customer, time)[0] - slot.ends
            if extra < least:
                least, best_vehicle, best_position = extra, k, slot.size
    return best_vehicle, best_position


@inline
def _cheapest_gap(net: Network, t: int, work: Work, k: int, customer: int, overlooked: int) -> tuple[float, int]:
    """The least detour between two stops of a route, and its position. The search spends most of its time here."""
    day, stops, onward, arcs = net.days[t], work.stops, work.onward, net.arcs
    least, best, previous, vehicle = np.inf, 0, stops[k, 0], narrow(k)
    if day.cost == BY_DISTANCE:
        inward = arc_cost(net, day, customer, signed(previous))
        for position in range(1, work.slots[k].size):
            following = stops[vehicle, narrow(position)]
            outward = arc_cost(net, day, customer, signed(following))
            detour = np.inf if position == overlooked else inward + outward - onward[previous]
            best, least = position if detour < least else best, min(least, detour)
            previous, inward = following, outward
        return least, best
    out_of, into = narrow(day.cost + customer * day.size), narrow(day.cost_back + customer * day.size)
    for position in range(1, work.slots[k].size):
        following = stops[vehicle, narrow(position)]
        detour = arcs[into + previous] + arcs[out_of + following] - onward[previous]
        detour = np.inf if position == overlooked else detour
        best, least = position if detour < least else best, min(least, detour)
        previous = following
    return least, best


@inline
def _detour_time(net: Network, t: int, previous: int, customer: int, following: int) -> float:
    day = net.days[t]
    there_and_on = arc_time(net, day, previous, customer) + arc_time(net, day, customer, following)
    return there_and_on - arc_time(net, day, previous, following)


@inline
def _insert(net: Network, t: int, work: Work, customer: int, k: int, position: int) -> None:
    day, slot, stops = net.days[t], work.slots[k], work.stops
    touch(work, k)
    carried = np.uint16(customer)
    for at in range(position, slot.size + 1):
        stops[k, unsigned(at)], carried = carried, stops[k, unsigned(at)]
    slot.size += 1
    work.vehicle_of[customer] = k
    slot.load += net.demand[unsigned(day.first + customer)]
    slot.time += net.service[unsigned(day.first + customer)]
    has_previous, has_following = position > 0, position < slot.size - 1
    previous = signed(stops[k, unsigned(position - has_previous)])
    following = signed(stops[k, unsigned(position + has_following)])
    if has_previous and has_following:
        if work.onward[previous] >= net.huge:  # taking so large a cost off a sum would leave rounding behind
            recount(net, t, work, k)
            return
        slot.inner -= work.onward[previous]
        slot.time -= arc_time(net, day, previous, following) if net.timed else 0.0
    if has_previous:
        work.onward[previous] = arc_cost(net, day, previous, customer)
        slot.inner += work.onward[previous]
        slot.time += arc_time(net, day, previous, customer) if net.timed else 0.0
    if has_following:
        work.onward[customer] = arc_cost(net, day, customer, following)
        slot.inner += work.onward[customer]
        slot.time += arc_time(net, day, customer, following) if net.timed else 0.0
    reprice(net, t, work, k)
