"""From the crisp problem to the search's arrays, and from its plans back to tours."""

import math
from collections.abc import Sequence

import numpy as np

from data.instance import EARTH_RADIUS_KM
from data.outliers import Outliers
from data.plan import Tour, Tours
from data.problem import CrispPeriod, Problem
from data.settings import LIMIT_TOLERANCE
from heuristics.plus.records import BY_DISTANCE, Day, zeros
from heuristics.plus.state import Array, Network, Routes, empty_plan

_NEIGHBOURS = 64
_ENOUGH_ROADS = 16  # from a customer; the search seldom uses more
_MOST_ROUGHNESS = 4
_MATRIX_UP_TO = 700  # customers; beyond, a distance is computed faster than it is fetched from memory
_MATRIX_CELLS = 20_000_000  # over all periods
_MARGIN = 1 - LIMIT_TOLERANCE / 2  # the search adds up in another order than the checker does


def useful_vehicles(problem: Problem, start: Tours | None) -> list[int]:
    """The fleet, less those of many identical vehicles that no good plan needs, as in an unlimited fleet."""
    keep = {tour.vehicle for day in start or () for tour in day}
    busy = [period for period in problem.periods if period.size]
    complete = not any(np.isnan(m).any() for p in busy if (m := p.fuzzy.depot_costs) is not None) and not any(
        np.isnan(m[..., 0]).sum() > p.size for p in busy if (m := p.fuzzy.customer_costs) is not None
    )
    for group in problem.interchangeable_vehicles():
        loads = [p.demand.sum() / p.capacity[group[0]] for p in busy if p.capacity[group[0]] > 0]
        enough = 2 * math.ceil(max(loads, default=0)) + 10
        keep.update(group[:enough] if complete and not problem.has_durations else group)
    return sorted(keep)


def build_network(problem: Problem, vehicles: Sequence[int]) -> Network:
    periods, timed = problem.periods, problem.has_durations
    days = zeros(len(periods), Day)
    days["size"] = [period.size for period in periods]
    days["first"] = np.cumsum(days["size"]) - days["size"]
    days["neighbours"] = np.minimum(days["size"], _NEIGHBOURS)
    days["cost"] = days["cost_back"] = days["time"] = BY_DISTANCE
    points = np.zeros((days["size"].sum(), 3))
    neighbours = np.zeros((len(points), _NEIGHBOURS), np.uint16)
    matrices: list[Array] = [np.zeros(0)]
    dearest, outliers = 0.0, Outliers(problem)
    # Beyond every limit, one time is as bad as another. A huge one would only swamp the sums and the prices.
    too_long = max(
        2 * problem.duration_limit.max(initial=0, where=np.isfinite(problem.duration_limit)), outliers.ceiling
    )

    def times(values: Array) -> Array:
        return np.where(np.isfinite(values), np.minimum(values, too_long), values) if outliers.exist else values

    def stored(matrix: Array) -> int:
        matrices.append(matrix.ravel())
        return sum(len(each) for each in matrices[:-1])

    roomy = (days["size"] ** 2).sum() <= _MATRIX_CELLS
    for day, period in zip(days, periods, strict=True):
        rows = slice(day["first"], day["first"] + period.size)
        day["cost_per_distance"], day["time_per_distance"] = period.cost.per_distance, period.time.per_distance
        day["mixed_fleet"] = len(set(period.capacity[period.available])) > 1
        if not period.size:
            continue
        if period.fuzzy.customer_costs is not None or (roomy and period.size <= _MATRIX_UP_TO):
            cost = outliers.squeezed(period.cost.customers)
            day["cost"] = stored(cost)
            day["cost_back"] = day["cost"] if np.array_equal(cost, cost.T) else stored(cost.T)
            if timed:
                time = times(period.time.customers)
                day["time"] = day["cost"] if np.array_equal(cost, time) else stored(time)
            neighbours[rows, : day["neighbours"]] = _nearest_by_cost(cost, day["neighbours"])
            dearest = max(dearest, cost.max(initial=0, where=np.isfinite(cost)))
        else:
            points[rows] = _positions(problem, period)
            neighbours[rows, : day["neighbours"]] = _nearest_in_space(points[rows], day["neighbours"])
            dearest = max(dearest, period.cost.per_distance * (2 * np.ptp(points[rows], axis=0).sum() + 1))
    legs = outliers.squeezed(np.concatenate([period.cost.depots.T for period in periods]))
    forbidden = (max(dearest, legs.max(initial=0, where=np.isfinite(legs))) or 1.0) * (1 + 2 * len(points))
    legs, arcs = np.ascontiguousarray(np.minimum(legs, forbidden)), np.concatenate(matrices)
    leg_times = times(np.concatenate([period.time.depots.T for period in periods])) if timed else legs
    kind = np.zeros(problem.vehicle_count, np.int64)
    for group in problem.interchangeable_vehicles():
        kind[group] = group[0]
    return Network(
        days=days,
        arcs=np.nan_to_num(arcs, copy=False, posinf=forbidden),
        points=points,
        legs=legs,
        leg_times=np.ascontiguousarray(np.nan_to_num(leg_times, posinf=forbidden)),
        nearest_leg=legs.min(axis=1),
        demand=np.concatenate([period.demand for period in periods]),
        service=np.concatenate([period.service for period in periods]),
        neighbours=neighbours,
        capacity=np.array([period.load_limit[vehicles] for period in periods]) * _MARGIN,
        limit=problem.duration_limit[vehicles] * _MARGIN,
        start=problem.start[vehicles],
        kind=np.unique(kind[vehicles], return_inverse=True)[1].astype(np.int64),
        closed_routes=problem.closed_routes,
        idle_stays=problem.idle_stays,
        timed=timed,
        geographic=problem.instance.geographic,
        rounded=problem.instance.rounded,
        forbidden=float(forbidden),
        dearest_ordinary=outliers.ceiling,
        huge=min(outliers.least, float(forbidden)),
    )


def roughness(net: Network) -> float:
    """Where a customer has few ordinary roads, plans lie far apart, and the search needs more heat and time."""
    days = net.days[(net.days["cost"] != BY_DISTANCE) & (net.days["size"] > 1)]
    roads = sum(np.count_nonzero(net.arcs[day["cost"] :][: day["size"] ** 2] < net.huge) for day in days)
    enough = (days["size"] * np.minimum(days["size"] - 1, _ENOUGH_ROADS)).sum()
    return float(np.clip(enough / max(1, roads), 1, _MOST_ROUGHNESS))


def _positions(problem: Problem, period: CrispPeriod) -> Array:
    """Points in space. On the globe, the straight line between two of them gives the great circle."""
    if not problem.instance.geographic:
        return np.c_[period.cost.points, np.zeros(period.size)]
    lat, lon = np.radians(period.cost.points).T
    return EARTH_RADIUS_KM * np.c_[np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]


def _nearest_by_cost(cost: Array, count: int) -> Array:
    ties = np.minimum(cost, cost.T)
    np.fill_diagonal(ties, -1)
    return np.argsort(ties, axis=1, kind="stable")[:, :count]


def _nearest_in_space(points: Array, count: int) -> Array:
    from scipy.spatial import KDTree

    return KDTree(points).query(points, k=np.arange(1, count + 1))[1]


def routes_in(plan: Routes, t: int) -> list[list[int]]:
    """Each vehicle's stops in one period."""
    spans = zip(plan.routes["offset"][t].tolist(), plan.routes["size"][t].tolist(), strict=True)
    return [plan.order[at : at + size].tolist() for at, size in spans]


def arc_costs(net: Network, plan: Routes) -> Array:
    """The cost of each arc of a plan, with each route's legs to the nearest depots. Distances come as their mean."""
    costs = [np.zeros(0)]
    for t, day in enumerate(net.days):
        for route, stops in zip(plan.routes[t], map(np.array, routes_in(plan, t)), strict=True):
            if len(stops):
                costs.append(net.nearest_leg[day["first"] + stops[[0, -1]]])
            if len(stops) > 1 and day["cost"] == BY_DISTANCE:
                costs.append(np.full(len(stops) - 1, route["inner"] / (len(stops) - 1)))
            elif len(stops) > 1:
                costs.append(net.arcs[day["cost"] + stops[:-1] * day["size"] + stops[1:]])
    return np.concatenate(costs)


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
