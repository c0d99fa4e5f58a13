"""Time along a route. A late vehicle "warps" back in time at a price, after Vidal and others (2013)."""

from typing import NamedTuple

import numpy as np

from data.compiling.kernels import inline, narrow, signed, step, unsigned
from heuristics.plus.compiled.basics import arc_time
from heuristics.plus.compiled.records import Slot
from heuristics.plus.compiled.state import Array, Network, Work


class Span(NamedTuple):
    """A run of stops, summed up so that two runs join in constant time. Without windows only `time` counts."""

    time: float  # its least duration, with waiting
    warp: float  # its least total lateness
    earliest: float  # the first start of service that achieves both
    latest: float  # the last


@inline
def join(one: Span, travel: float, other: Span) -> Span:
    reached = one.time - one.warp + travel
    wait = max(other.earliest - reached - one.latest, 0.0)
    warp = max(one.earliest + reached - other.latest, 0.0)
    return Span(
        one.time + travel + wait + other.time,
        one.warp + warp + other.warp,
        max(other.earliest - reached, one.earliest) - wait,
        min(other.latest - reached, one.latest) + warp,
    )


@inline
def span_in(spans: Array, row: int) -> Span:
    at = unsigned(row)
    return Span(spans[at, 0], spans[at, 1], spans[at, 2], spans[at, 3])


@inline
def _keep(spans: Array, row: int, span: Span) -> None:
    at = unsigned(row)
    spans[at, 0], spans[at, 1], spans[at, 2], spans[at, 3] = span


@inline
def span_of(slot: Slot) -> Span:
    return Span(slot.time, slot.warp, slot.earliest, slot.latest)


@inline
def overtime_of(net: Network, span: Span, first: int, last: int, start: int, end: int, limit: float) -> float:
    """A route's lateness and its excess over the limit; negative while it has time to spare.

    The span runs between the rows `first` and `last`, and the route between the depots `start` and `end`.
    """
    origin, target = unsigned(start), unsigned(end)
    out, back = net.leg_times[unsigned(first), origin], net.return_times[unsigned(last), target]
    if not net.windows:
        return span.time + out + back - limit
    leaving, arriving = Span(0.0, 0.0, net.opens[origin], net.closes[origin]), Span(0.0, 0.0, 0.0, net.closes[target])
    whole = join(join(leaving, out, span), back, arriving)
    return whole.warp + max(0.0, whole.time - whole.warp - limit) if whole.warp > 0 else whole.time - limit


@step
def span_along(net: Network, t: int, order: Array, begin: int, size: int, turned: bool) -> Span:
    """Of some stops of a plan."""
    day, previous, span = net.days[t], 0, Span(0.0, 0.0, 0.0, np.inf)
    for at in range(size):
        customer = signed(order[begin + (size - 1 - at if turned else at)])
        visit = span_in(net.visits, day.first + customer)
        span, previous = join(span, arc_time(net, day, previous, customer), visit) if at else visit, customer
    return span


@step
def reschedule(net: Network, t: int, work: Work, k: int, begin: int, end: int) -> None:
    """Work out a slot's span, its `heads` from the position `begin` on, and its `tails` before `end`."""
    day, slot, stops, vehicle = net.days[t], work.slots[k], work.stops, unsigned(k)
    if slot.stale:
        begin, end, slot.stale = 0, slot.size, False
    previous = signed(stops[vehicle, narrow(max(0, begin - 1))])
    span = span_in(work.heads, previous)
    for position in range(begin, slot.size):
        customer = signed(stops[vehicle, narrow(position)])
        visit = span_in(net.visits, day.first + customer)
        span, previous = join(span, arc_time(net, day, previous, customer), visit) if position else visit, customer
        _keep(work.heads, customer, span)
    slot.time, slot.warp, slot.earliest, slot.latest = span
    following = signed(stops[vehicle, narrow(end)])
    span = span_in(work.tails, following)
    for position in range(end - 1, -1, -1):
        customer = signed(stops[vehicle, narrow(position)])
        visit = span_in(net.visits, day.first + customer)
        span = join(visit, arc_time(net, day, customer, following), span) if position < slot.size - 1 else visit
        _keep(work.tails, customer, span)
        following = customer
