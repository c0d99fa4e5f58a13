"""The search's plans as Python sees them: lists of stops, and tours."""

from collections.abc import Sequence

import numpy as np

from data.plan import Tour, Tours
from heuristics.plus.compiled.records import BY_DISTANCE
from heuristics.plus.compiled.state import Array, Network, Routes, empty_plan


def routes_in(plan: Routes, t: int) -> list[list[int]]:
    """Each vehicle's stops in one period."""
    spans = zip(plan.routes["offset"][t].tolist(), plan.routes["size"][t].tolist(), strict=True)
    return [plan.order[at : at + size].tolist() for at, size in spans]


def costs_between(net: Network, t: int, origins: Array, targets: Array) -> Array:
    """Distances come as straight lines, unrounded."""
    day = net.days[t]
    if day["cost"] == BY_DISTANCE:
        points = net.points[day["first"] :]
        return day["cost_per_distance"] * np.linalg.norm(points[origins] - points[targets], axis=-1)
    return net.arcs[day["cost"] + origins * day["size"] + targets]


def inner_costs(net: Network, t: int, stops: Sequence[int]) -> Array:
    """The cost of each arc between the stops."""
    return costs_between(net, t, np.array(stops[:-1], int), np.array(stops[1:], int))


def near_costs(net: Network, count: int) -> Array:
    """The cost from each customer to so many of its nearest neighbours."""
    costs = []
    for t, day in enumerate(net.days):
        near = net.neighbours[day["first"] :][: day["size"], 1 : min(count + 1, day["neighbours"])]
        costs.append(costs_between(net, t, np.arange(day["size"])[:, None], near).ravel())
    return np.concatenate(costs)


def arc_costs(net: Network, plan: Routes) -> Array:
    """The cost of each arc of a plan, with each route's legs to the nearest depots."""
    costs: list[Array] = [np.zeros(0)]
    for t, row in enumerate(net.days["first"]):
        for stops in filter(None, routes_in(plan, t)):
            costs += [
                inner_costs(net, t, stops),
                [net.nearest_leg[row + stops[0]], net.nearest_return[row + stops[-1]]],
            ]
    return np.concatenate(costs)


def links_of(net: Network, plan: Routes) -> Array:
    """A number for each customer, which stands for the two stops beside it. It is 0 if the customer is left out."""
    sizes, offsets = plan.routes["size"].ravel(), plan.routes["offset"].ravel()
    ends = np.cumsum(sizes)
    stops = plan.order[np.repeat(offsets - ends + sizes, sizes) + np.arange(ends[-1])].astype(np.int64)
    before, after = np.roll(stops, 1) + 2, np.roll(stops, -1) + 2
    before[(ends - sizes)[sizes > 0]] = after[ends[sizes > 0] - 1] = 1
    links, rows = np.zeros(len(net.demand), np.int64), np.repeat(net.days["first"], plan.routes["size"].sum(axis=1))
    links[rows + stops] = np.maximum(before, after) << 20 | np.minimum(before, after)
    return links


def set_routes(net: Network, plan: Routes, t: int, day: list[list[int]]) -> None:
    """The routes' totals are filled in when the kernel next reads the plan."""
    first, sizes = net.days["first"][t], np.array([len(stops) for stops in day])
    plan.routes["size"][t], plan.routes["offset"][t] = sizes, first + np.cumsum(sizes) - sizes
    plan.order[first : first + sizes.sum()] = [customer for stops in day for customer in stops]


def plan_from_tours(net: Network, vehicles: Sequence[int], tours: Tours) -> Routes:
    plan = empty_plan(net)
    for t, day in enumerate(tours):
        stops = {tour.vehicle: list(tour.customers) for tour in day}
        set_routes(net, plan, t, [stops.get(vehicle, []) for vehicle in vehicles])
    return plan


def tours_of(plan: Routes, vehicles: Sequence[int]) -> list[list[Tour]]:
    """Of a plan whose depots have been settled."""
    stops = (routes_in(plan, t) for t in range(len(plan.routes)))
    days = zip(plan.routes["start"].tolist(), plan.routes["end"].tolist(), stops, strict=True)
    return [
        [Tour(k, start, end, tuple(own)) for k, start, end, own in zip(vehicles, *day, strict=True) if own]
        for day in days
    ]
