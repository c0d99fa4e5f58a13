"""Two ways to cross plans: by periods as in the paper, and by routes after Nagata and Kobayashi's SREX (2010)."""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import chain
from random import Random

import numpy as np
from scipy.optimize import linear_sum_assignment

from heuristics.plus.compiled.state import Array, Network, Routes
from heuristics.plus.plans import inner_costs, routes_in, set_routes
from heuristics.plus.worker import Member, Worker

Day = list[list[int]]

_STRAY = 1.5  # what it will likely cost that a vehicle stands at the wrong depot, in `Scale.heat`


def exchange_routes(
    net: Network, mother: Member, father: Member, most_routes: int, load_price: float, rng: Random
) -> tuple[Routes, Array] | None:
    """The mother, with a cluster of the father's routes in one period; and the customers near the change.

    None if the parents have the same routes.
    """
    for t in rng.sample(range(len(net.days)), len(net.days)):
        own = routes_in(mother.plan, t)
        known = {tuple(way) for route in own for way in (route, route[::-1])}
        if foreign := [route for route in routes_in(father.plan, t) if route and tuple(route) not in known]:
            break
    else:
        return None
    gifts = _cluster(foreign, own, rng.randint(1, most_routes), rng)
    given = {customer for route in gifts for customer in route}
    kept, changed = [], list(given)
    for route in own:
        rest = [customer for customer in route if customer not in given]
        if len(rest) < len(route):
            changed += rest
        if 2 * len(rest) > len(route):  # otherwise the rest are left to be inserted anew
            kept.append(rest)
    child, wanted = mother.plan.copy(), np.zeros(len(net.demand), np.bool_)
    wanted[net.days["first"][t] :][changed] = True
    set_routes(net, child, t, _assign_vehicles(net, t, mother, kept + gifts, load_price))
    return child, wanted


def exchange_periods(worker: Worker, mother: Member, fathers: Sequence[Member], rng: Random) -> tuple[Routes, Array]:
    """The paper's crossover, with two cuts: the mother, with a run of one father's periods.

    A run is drawn from each father, and the most promising is taken. With the child come the customers to be searched:
    those on routes that do not meet at a cut.
    """
    net, price, periods = worker.net, worker.scale.load_price, len(worker.net.days)
    offers = [(father, *_run_of_periods(periods, rng)) for father in fathers]
    father, begin, end = min(offers, key=lambda offer: _likely_change(worker, mother, *offer))
    wanted = np.zeros(len(net.demand), np.bool_)
    plan = _splice(net, mother, father, begin, price, wanted) if begin else father.plan
    if end < periods:
        plan = _splice(net, worker.member(Member(0.0, plan)) if begin else father, mother, end, price, wanted)
    return plan, wanted


def _run_of_periods(periods: int, rng: Random) -> tuple[int, int]:
    """The first period and the one after the last. It is never the whole horizon."""
    length = rng.randrange(1, periods)
    begin = rng.randint(0, periods - length)
    return begin, begin + length


def _likely_change(worker: Worker, mother: Member, father: Member, begin: int, end: int) -> float:
    """What the father's periods cost more than the mother's, with a price for each vehicle that stands elsewhere."""
    own, other, net = mother.outlook, father.outlook, worker.net
    assert own is not None and other is not None
    change = other.spent[end] - other.spent[begin] - own.spent[end] + own.spent[begin]
    if abs(change) <= 1e-9 * own.spent[-1]:
        return math.inf
    for cut in sorted({begin, end} - {0, len(net.days)}):
        here, there = (
            Counter(zip(net.model.tolist(), each.nights[cut - 1].tolist(), strict=True)) for each in (own, other)
        )
        change += _STRAY * worker.scale.heat * (here - there).total()
    return float(change)


def _splice(net: Network, early: Member, late: Member, cut: int, load_price: float, wanted: Array) -> Routes:
    """One plan's periods before the cut, and the other's after it. Each vehicle goes on as suits it best."""
    assert early.outlook is not None and late.outlook is not None
    costs = (early.outlook.arrive[cut][:, None] + late.outlook.leave[cut - 1]).min(axis=2)
    overload = late.plan.routes["load"][cut:, None, :] - np.maximum(net.capacity[cut:, :, None], 0)
    barred = (net.capacity[cut:, :, None] < 0) & (late.plan.routes["size"][cut:, None, :] > 0)
    misfit = load_price * np.maximum(0, overload).sum(axis=0) + net.forbidden * barred.sum(axis=0)
    misfit += net.forbidden * (net.terms[:, None] != net.terms)  # the outlook holds only on the same terms
    vehicles, futures = linear_sum_assignment(costs + misfit)
    child, first = early.plan.copy(), net.days["first"]
    child.order[first[cut] :], child.routes[cut:] = late.plan.order[first[cut] :], late.plan.routes[cut:, futures]
    here, there = early.outlook.nights[cut - 1], late.outlook.nights[cut - 1]
    for t in (cut - 1, cut):
        for route in child.routes[t, (here != there[futures]) | (misfit[vehicles, futures] > 0)]:
            wanted[first[t] + child.order[route["offset"] :][: route["size"]].astype(int)] = True
    return child


def _cluster(foreign: Day, own: Day, count: int, rng: Random) -> Day:
    """Grow a set of the father's routes so that it covers whole routes of the mother as nearly as it can.

    Of the sets on the way, the one is taken that tears the fewest customers from their routes, for its size.
    """
    own_of = {customer: at for at, route in enumerate(own) for customer in route}
    cells = [at * len(own) + own_of[each] for at, route in enumerate(foreign) for each in route if each in own_of]
    shared = np.bincount(cells, minlength=len(foreign) * len(own)).reshape(len(foreign), len(own))
    sizes = np.maximum([len(route) for route in own], 1)
    lying_in, covering = shared / np.maximum(1, shared.sum(axis=1))[:, None], shared / sizes
    chosen, pull = [rng.randrange(len(foreign))], np.zeros(len(foreign))
    while len(chosen) < count:
        pull += lying_in @ covering[chosen[-1]]
        pull[chosen[-1]] = -np.inf
        if pull[most := int(pull.argmax())] <= 0:
            break
        chosen.append(most)
    taken = shared[chosen].cumsum(axis=0)
    torn = np.minimum(taken, sizes - taken).sum(axis=1) / np.sqrt(np.arange(1, len(chosen) + 1))
    return [foreign[at] for at in chosen[: 1 + int(torn.argmin())]]


def _assign_vehicles(net: Network, t: int, mother: Member, routes: Day, load_price: float) -> Day:
    """Give the routes to the vehicles at the least cost, given the mother's other periods."""
    assert mother.outlook is not None
    arrive, leave = mother.outlook.arrive[t], mother.outlook.leave[t]
    row = net.days["first"][t]
    ends, rate = row + np.array([(route[0], route[-1]) for route in routes]).T, net.rate[:, None]
    ways = [
        (arrive + rate * net.legs[first][:, None], rate * net.returns[last][:, None] + leave)
        for first, last in (ends, ends[::-1])[: 2 if net.days["reversible"][t] else 1]
    ]
    costs = np.min(
        [(a + b).min(axis=2) if net.closed_routes else a.min(axis=2) + b.min(axis=2) for a, b in ways], axis=0
    )
    if net.own_costs:
        costs += net.fixed + np.outer([inner_costs(net, t, route).sum() for route in routes], net.rate)
    costs -= (arrive + leave).min(axis=1) if net.idle_stays else arrive.min(axis=1) + leave.min(axis=1)
    sizes = np.array([len(route) for route in routes])
    loads = np.add.reduceat(net.demand[row:][list(chain.from_iterable(routes))], np.cumsum(sizes) - sizes)
    costs += load_price * np.maximum(0, loads[:, None] - net.capacity[t])
    available = np.flatnonzero(net.capacity[t] >= 0)
    day: Day = [[] for _ in net.limit]
    for route, vehicle in zip(*linear_sum_assignment(costs[:, available]), strict=True):
        day[available[vehicle]] = routes[route]
    return day
