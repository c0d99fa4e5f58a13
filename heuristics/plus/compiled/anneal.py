"""The compiled search: simulated annealing over ruin and recreate, sweeping through the periods."""

import math

import numpy as np

from data.compiling.by_reference import by_reference
from data.compiling.kernels import boolean, inline, kernel, signed, step
from heuristics.plus.compiled.basics import below, uniform
from heuristics.plus.compiled.horizon import look_ahead, move_on, summarise
from heuristics.plus.compiled.period import hand_over_futures, keep_if_best, open_period, store_period, take_stock
from heuristics.plus.compiled.records import UNSERVED
from heuristics.plus.compiled.recreate import recreate
from heuristics.plus.compiled.reshape import (
    exchange_futures,
    exchange_futures_if_cheaper,
    exchange_tails,
    exchange_vehicles,
    find_better_vehicles,
)
from heuristics.plus.compiled.ruin import remove_strings
from heuristics.plus.compiled.slots import begin_iteration, call_roster, change_so_far, is_overloaded, reprice, undo
from heuristics.plus.compiled.state import Network, Routes, Tuning, Work

_MOST_STRAIN = 1e3


@kernel
def sweep(
    net: Network, plan: Routes, best: Routes, work: Work, tuning: Tuning, temperatures: np.ndarray, effort: float
) -> None:
    """Sweep through the horizon once at each temperature, with `effort` iterations for each wanted customer.

    A valid plan cheaper than `counts.best` is copied to `best`. At no effort, the plan's depots are settled.
    """
    net, plan, best = by_reference(net), by_reference(plan), by_reference(best)
    work, tuning = by_reference(work), by_reference(tuning)
    counts, unserved = work.counts[0], 0
    for t in range(len(net.days)):
        unserved += summarise(net, plan, work, t)
    for done in range(len(temperatures)):
        counts.temperature = temperatures[done]
        look_ahead(net, plan, work)
        for t in range(len(net.days)):
            if done > 0 and not _is_wanted(net, work, t):
                move_on(net, plan, work, t, effort == 0)
                continue
            open_period(net, plan, work, t)
            unserved -= counts.removed
            if counts.removed:
                recreate(net, t, work, tuning, boolean(True), np.inf)
                call_roster(net, work)
            counts.copied, filling, counts.filling = False, counts.filling, False
            if effort > 0 and unserved == 0:
                keep_if_best(net, plan, best, work, t)
                _search_period(net, plan, best, work, tuning, t, effort)
            store_period(net, plan, work, t)
            hand_over_futures(plan, work, t)
            summarise(net, plan, work, t)
            move_on(net, plan, work, t, effort == 0)
            counts.filling = filling and unserved > 0


@step
def _is_wanted(net: Network, work: Work, t: int) -> bool:
    row, end = net.days[t].first, net.days[t].first + net.days[t].size
    while row < end and not work.wanted[row]:
        row += 1
    return row < end


@step
def _search_period(net: Network, plan: Routes, best: Routes, work: Work, tuning: Tuning, t: int, effort: float) -> None:
    day, counts, wanted, routes, served = net.days[t], work.counts[0], 0, 0, 0
    for customer in range(day.size):
        work.focus[wanted] = customer
        wanted += work.wanted[day.first + customer]
    for slot in work.slots:
        routes, served = routes + (slot.size > 0), served + slot.size
    iterations, mean_route = math.ceil(effort * wanted), max(1.0, served / max(1, routes))
    done = overloaded = late = valid = 0
    # Extra iterations at rising prices bring the period within its limits, if others are to be searched around it.
    repairs = iterations if (len(net.days) > 1 and counts.jump == np.inf) or _is_lost(net, work) else 0
    while done < iterations or (done < iterations + repairs and _breaks_limits(work)):
        if done < iterations:
            seed = signed(work.focus[below(work.random, wanted)])
            overloaded, late = overloaded + counts.overloaded, late + counts.overtime
            valid += counts.overloaded + counts.overtime <= counts.tolerated
        else:
            seed = _seed_of_repair(net, t, work, (done - iterations) % 12 == 11)
        allowance = -counts.temperature * math.log(1 - uniform(work.random))  # the annealing rule, drawn beforehand
        if _change(net, plan, t, work, tuning, seed, mean_route, allowance) and change_so_far(work) <= allowance:
            _accept(net, t, work)
            if counts.total < counts.best and not _breaks_limits(work):
                keep_if_best(net, plan, best, work, t)
        else:
            undo(net, work)
        done += 1
        if done == iterations:
            _adapt_strains(net, t, work, tuning)
    if done:
        # Without a valid plan neither price falls, or the search could go on trading one limit for the other.
        least = -1.0 if valid else 0.0
        work.penalties[t].load *= _price_factor(work, overloaded / iterations, least)
        work.penalties[t].time *= _price_factor(work, late / iterations, least)
    counts.iterations += done


@step
def _adapt_strains(net: Network, t: int, work: Work, tuning: Tuning) -> None:
    """A route pays more for every sweep that it ends beyond a limit, and less again for every other.

    Otherwise all the excess settles in a route or two, and only a price that freezes the others would drive it out.
    """
    for k in range(len(work.slots)):
        slot = work.slots[k]
        if is_overloaded(slot) or slot.overtime > 0:
            slot.strain = min((1 + slot.strain) * (1 + tuning.strain_step) - 1, _MOST_STRAIN)
            reprice(net, t, work, k)
        elif slot.strain > 0:
            slot.strain = max((1 + slot.strain) / (1 + tuning.strain_step / 2) - 1, 0.0)
            reprice(net, t, work, k)
    take_stock(net, t, work)


@inline
def _is_lost(net: Network, work: Work) -> bool:
    """Whether the rules are in force, and this run has yet to find a plan that keeps them."""
    return work.counts[0].best == net.forbidden and work.counts[0].tolerated < 1 and work.counts[0].jump == np.inf


@inline
def _breaks_limits(work: Work) -> bool:
    return work.counts[0].overloaded + work.counts[0].overtime > 0


@inline
def _seed_of_repair(net: Network, t: int, work: Work, raise_prices: bool) -> int:
    """A customer on a route that breaks a limit."""
    counts, vehicles = work.counts[0], len(work.slots)
    if raise_prices and counts.load_price < 1e6 * work.penalties[t].load:
        counts.load_price *= 1.5
        counts.time_price *= 1.5
        for k in range(vehicles):
            reprice(net, t, work, k)
        take_stock(net, t, work)
    first = below(work.random, vehicles)
    for at in range(first, first + vehicles):
        slot = work.slots[at % vehicles]
        if is_overloaded(slot) or slot.overtime > 0:
            return signed(work.stops[at % vehicles, below(work.random, slot.size)])
    return signed(work.focus[0])  # the higher prices alone have mended it, by a choice of other depots


@inline
def _price_factor(work: Work, broken_routes: float, least: float) -> float:
    counts = work.counts[0]
    return math.exp(counts.price_step * max(least, min(1.0, broken_routes / counts.tolerated - 1)))


@inline
def _change(
    net: Network, plan: Routes, t: int, work: Work, tuning: Tuning, seed: int, mean_route: float, allowance: float
) -> bool:
    """Change the period around one customer. Say whether the change was completed."""
    begin_iteration(work)
    draw, mixed = uniform(work.random), net.days[t].mixed_fleet
    if draw < tuning.tail_rate:
        exchange_tails(net, plan, t, work, seed)
    elif draw < tuning.tail_rate + tuning.vehicle_rate and work.vehicle_of[seed] != UNSERVED:
        k, other = signed(work.vehicle_of[seed]), below(work.random, len(work.slots))
        if uniform(work.random) < 0.7 or not exchange_futures(net, plan, t, work, k, other):
            other = signed(work.roster[below(work.random, work.counts[0].roster)])
            exchange_vehicles(net, t, work, k, other)
            exchange_futures_if_cheaper(net, plan, t, work, k, other)
    if work.counts[0].touched == 0 or uniform(work.random) < 0.5:
        remove_strings(net, t, work, tuning, seed, mean_route)
        everywhere = uniform(work.random) < (0.25 if _is_lost(net, work) else 5 / max(250, net.days[t].size))
        if not recreate(net, t, work, tuning, everywhere, allowance):
            return False
    if mixed:
        find_better_vehicles(net, t, work)
    return True


@inline
def _accept(net: Network, t: int, work: Work) -> None:
    counts = work.counts[0]
    change, fleet_changed = change_so_far(work), False
    counts.total += change
    for at in range(counts.touched):
        now, before = work.slots[work.touched[at]], work.saved_slots[work.touched[at]]
        counts.overloaded += signed(is_overloaded(now)) - signed(is_overloaded(before))
        counts.overtime += signed(now.overtime > 0) - signed(before.overtime > 0)
        fleet_changed |= (now.size == 0) != (before.size == 0)
    if (
        change < -min(net.huge, 1e3 * counts.total) / 2
    ):  # the total was large, and what is left of it holds that rounding
        take_stock(net, t, work)
    if fleet_changed:
        call_roster(net, work)
