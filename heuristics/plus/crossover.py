"""Exchanging routes between two plans, after Nagata and Kobayashi's SREX (2010). It also works with one period."""

from random import Random

import numpy as np
from scipy.optimize import linear_sum_assignment

from heuristics.plus.compiled.state import Array, Network, Routes
from heuristics.plus.plans import inner_costs, routes_in, set_routes
from heuristics.plus.worker import Member

Day = list[list[int]]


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
    kept, wanted = [], np.zeros(len(net.demand), np.bool_)
    wanted[net.days["first"][t] + np.array(list(given))] = True
    for route in own:
        rest = [customer for customer in route if customer not in given]
        if len(rest) < len(route):
            wanted[net.days["first"][t] + np.array(route)] = True
        if 2 * len(rest) > len(route):  # otherwise the rest are left to be inserted anew
            kept.append(rest)
    child = mother.plan.copy()
    set_routes(net, child, t, _assign_vehicles(net, t, mother, kept + gifts, load_price))
    return child, wanted


def exchange_periods(
    net: Network, mother: Member, father: Member, load_price: float, rng: Random
) -> tuple[Routes, Array]:
    """The paper's crossover: one parent's periods before a cut, and the other's after it.

    Each vehicle goes on with the later routes that suit it best. The two periods at the cut are to be searched.
    """
    cut, (early, late) = rng.randrange(1, len(net.days)), rng.sample((mother, father), 2)
    assert early.outlook is not None and late.outlook is not None
    costs = (early.outlook[0][cut][:, None] + late.outlook[1][cut - 1]).min(axis=2)
    overload = late.plan.routes["load"][cut:, None, :] - np.maximum(net.capacity[cut:, :, None], 0)
    barred = (net.capacity[cut:, :, None] < 0) & (late.plan.routes["size"][cut:, None, :] > 0)
    costs += load_price * np.maximum(0, overload).sum(axis=0) + net.forbidden * barred.sum(axis=0)
    costs += net.forbidden * (net.terms[:, None] != net.terms)  # the outlook holds only on the same terms
    futures = linear_sum_assignment(costs)[1]
    child, first = early.plan.copy(), net.days["first"]
    child.order[first[cut] :], child.routes[cut:] = late.plan.order[first[cut] :], late.plan.routes[cut:, futures]
    wanted = np.zeros(len(net.demand), np.bool_)
    wanted[first[cut - 1] : first[cut] + net.days["size"][cut]] = True
    return child, wanted


def _cluster(foreign: Day, own: Day, count: int, rng: Random) -> Day:
    """Grow a set of the father's routes so that it covers whole routes of the mother as nearly as it can."""
    own_of = {customer: at for at, route in enumerate(own) for customer in route}
    shared = np.zeros((len(foreign), len(own)))
    for at, route in enumerate(foreign):
        shared[at] = np.bincount([own_of[each] for each in route if each in own_of], minlength=len(own))
    sizes = np.maximum([len(route) for route in own], 1)
    chosen = [rng.randrange(len(foreign))]
    while len(chosen) < count:
        pull = shared @ (shared[chosen].sum(axis=0) / sizes) / np.maximum(1, shared.sum(axis=1))
        pull[chosen] = 0
        if pull.max() == 0:
            break
        chosen.append(int(pull.argmax()))
    return [foreign[at] for at in chosen]


def _assign_vehicles(net: Network, t: int, mother: Member, routes: Day, load_price: float) -> Day:
    """Give the routes to the vehicles at the least cost, given the mother's other periods."""
    assert mother.outlook is not None
    arrive, leave = (costs[t] for costs in mother.outlook)
    row = net.days["first"][t]
    ends, rate = [[row + route[end] for route in routes] for end in (0, -1)], net.rate[:, None]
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
    loads = np.array([net.demand[row + np.array(route)].sum() for route in routes])
    costs += load_price * np.maximum(0, loads[:, None] - net.capacity[t])
    available = np.flatnonzero(net.capacity[t] >= 0)
    day: Day = [[] for _ in net.limit]
    for route, vehicle in zip(*linear_sum_assignment(costs[:, available]), strict=True):
        day[available[vehicle]] = routes[route]
    return day
