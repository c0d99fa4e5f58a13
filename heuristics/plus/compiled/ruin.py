"""Ruin: remove strings of customers from neighbouring routes (Christiaens and Vanden Berghe 2020)."""

from data.compiling.kernels import inline, signed, step, unsigned
from heuristics.plus.compiled.basics import below, uniform
from heuristics.plus.compiled.records import UNSERVED
from heuristics.plus.compiled.slots import recount, touch
from heuristics.plus.compiled.state import Network, Tuning, Work


@inline
def remove_strings(net: Network, t: int, work: Work, tuning: Tuning, seed: int, mean_route: float) -> None:
    day, stamp = net.days[t], work.counts[0].stamp
    if net.optional:
        _recall_left_out(net, t, work, seed, 1 + below(work.random, int(2 * tuning.mean_removed)))
    longest = min(tuning.longest_string, mean_route)
    strings = int(1 + uniform(work.random) * min(4 * tuning.mean_removed / (1 + longest) - 1, tuning.more_strings))
    for rank in range(day.neighbours):
        customer = signed(net.neighbours[day.first + seed, rank])
        k = signed(work.vehicle_of[customer])
        if k != UNSERVED and work.slots[k].ruined != stamp:
            touch(work, k)
            work.slots[k].ruined = stamp
            _remove_string(work, tuning, k, signed(work.position_of[customer]), longest)
            recount(net, t, work, k)
            strings -= 1
            if strings == 0:
                break


@step
def _recall_left_out(net: Network, t: int, work: Work, seed: int, ranks: int) -> None:
    """Give those of the seed's nearest neighbours that are left out another chance."""
    day, counts = net.days[t], work.counts[0]
    for rank in range(min(ranks, day.neighbours)):
        customer = net.neighbours[day.first + seed, rank]
        if work.vehicle_of[customer] == UNSERVED and not work.elsewhere[day.first + customer]:
            work.removed[counts.removed] = customer
            counts.removed += 1
            counts.forgone -= net.penalty[day.first + customer]


@inline
def _remove_string(work: Work, tuning: Tuning, k: int, position: int, longest: float) -> None:
    """Remove a string that covers the position. A split string spares some stops in its middle."""
    slot, counts = work.slots[k], work.counts[0]
    length = min(slot.size, int(1 + uniform(work.random) * min(slot.size, longest)))
    spared, spare_from = 0, 0
    if 1 < length < slot.size and uniform(work.random) < tuning.split_rate:
        spared, spare_from = 1, 1 + below(work.random, length - 1)
        while length + spared < slot.size and uniform(work.random) < tuning.split_growth:
            spared += 1
    span = length + spared
    earliest = max(0, position - span + 1)
    begin = earliest + below(work.random, min(position, slot.size - span) - earliest + 1)
    kept = begin
    for at in range(begin, slot.size):
        customer = work.stops[k, unsigned(at)]
        if at >= begin + span or begin + spare_from <= at < begin + spare_from + spared:
            work.stops[k, unsigned(kept)] = customer
            kept += 1
        else:
            work.vehicle_of[customer] = UNSERVED
            work.removed[unsigned(counts.removed)] = customer
            counts.removed += 1
    slot.size, slot.cut = kept, work.stops[k, unsigned(max(0, begin - 1))]
