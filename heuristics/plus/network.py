"""From the crisp problem to the search's arrays."""

import math
from collections.abc import Sequence

import numpy as np

from data.instance import EARTH_RADIUS_KM
from data.outliers import Outliers
from data.plan import Tours
from data.problem import FREE, CrispPeriod, Problem
from data.settings import LIMIT_TOLERANCE
from heuristics.plus.compiled.records import BY_DISTANCE, Day, Records, zeros
from heuristics.plus.compiled.state import Array, Network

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
    matrices = [m for p in busy for m in (p.fuzzy.depot_costs, p.fuzzy.return_costs) if m is not None]
    complete = not any(np.isnan(m).any() for m in matrices) and not any(
        np.isnan(m[..., 0]).sum() > p.size for p in busy if (m := p.fuzzy.customer_costs) is not None
    )
    only_loads_bind = complete and not problem.has_durations and not problem.has_windows
    for group in problem.interchangeable_vehicles():
        loads = [p.demand.sum() / p.capacity[group[0]] for p in busy if p.capacity[group[0]] > 0]
        enough = sum(period.size for period in busy)
        if only_loads_bind:
            enough = min(enough, 2 * math.ceil(max(loads, default=0)) + 10)
        must_move = problem.idle_stays and problem.end[group[0]] not in (FREE, problem.start[group[0]])
        keep.update(group if must_move else group[:enough])
    return sorted(keep)


class _Roads:
    """The arcs of all periods, with huge values narrowed. The cost of a missing arc is still infinite."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.outliers, periods = problem, Outliers(problem), problem.periods
        self.timed = problem.has_durations or problem.has_windows
        # Beyond every limit, one time is as bad as another. A huge one would only swamp the sums and the prices.
        limits = np.concatenate([problem.duration_limit, problem.closes, *(period.latest for period in periods)])
        self.too_long = max(2 * limits.max(initial=0, where=np.isfinite(limits)), self.outliers.ceiling)
        self.legs, self.returns = (self.outliers.squeezed(self._joined("cost", way)) for way in ("depots", "returns"))
        self.leg_times, self.return_times = self.legs, self.returns
        if self.timed:
            self.leg_times, self.return_times = (
                self._times(self._joined("time", way)) for way in ("depots", "returns")
            )
        self.dearest = max(_greatest(self.legs), _greatest(self.returns))
        self.days: Records[Day] = zeros(len(periods), Day)
        self.days["size"] = sizes = np.array([period.size for period in periods])
        self.days["first"], self.days["neighbours"] = np.cumsum(sizes) - sizes, np.minimum(sizes, _NEIGHBOURS)
        self.days["cost"] = self.days["cost_back"] = self.days["time"] = BY_DISTANCE
        self.points, self.neighbours = np.zeros((sizes.sum(), 3)), np.zeros((sizes.sum(), _NEIGHBOURS), np.uint16)
        self.matrices: list[Array] = [np.zeros(0)]
        for day, period in zip(self.days, periods, strict=True):
            if period.size:
                self._add(day, period, roomy=(sizes**2).sum() <= _MATRIX_CELLS)
        self.days["reversible"] = (self.days["cost"] == self.days["cost_back"]) & (not problem.has_windows)

    def _joined(self, measure: str, way: str) -> Array:
        return np.concatenate([getattr(getattr(period, measure), way).T for period in self.problem.periods])

    def _times(self, values: Array) -> Array:
        return np.minimum(values, self.too_long) if self.outliers.exist or np.isinf(values).any() else values

    def _stored(self, matrix: Array) -> int:
        self.matrices.append(matrix.ravel())
        return sum(len(each) for each in self.matrices[:-1])

    def _add(self, day: Day, period: CrispPeriod, roomy: bool) -> None:
        rows, count = slice(day["first"], day["first"] + period.size), day["neighbours"]
        day["cost_per_distance"], day["time_per_distance"] = period.cost.per_distance, period.time.per_distance
        if period.cost.by_distance and period.time.by_distance and not (roomy and period.size <= _MATRIX_UP_TO):
            self.points[rows] = points = _positions(self.problem, period)
            self.neighbours[rows, :count] = _nearest_in_space(points, count)
            self.dearest = max(self.dearest, period.cost.per_distance * (2 * np.ptp(points, axis=0).sum() + 1))
            return
        cost = self.outliers.squeezed(period.cost.customers)
        day["cost"] = self._stored(cost)
        day["cost_back"] = day["cost"] if np.array_equal(cost, cost.T) else self._stored(cost.T)
        if self.timed:
            time = period.time.customers
            same = np.array_equal(cost, time) and np.isinf(time).sum() == period.size and not self.outliers.exist
            day["time"] = day["cost"] if same else self._stored(self._times(time))
        self.neighbours[rows, :count] = _nearest_by_cost(cost, count)
        self.dearest = max(self.dearest, _greatest(cost))


def _greatest(values: Array) -> float:
    return float(values.max(initial=0, where=np.isfinite(values)))


def _classes(*traits: Array) -> Array:
    """A number for each vehicle, the same where all its traits are."""
    return np.unique(np.column_stack(traits), axis=0, return_inverse=True)[1].ravel().astype(np.int64)


def build_network(problem: Problem, vehicles: Sequence[int]) -> Network:
    periods, roads = problem.periods, _Roads(problem)
    demand, service, penalty, earliest, latest = (
        np.concatenate([getattr(period, name) for period in periods])
        for name in ("demand", "service", "penalty", "earliest", "latest")
    )
    unit = float(problem.unit_cost[vehicles].max()) or 1.0
    rate, fixed, penalty = problem.unit_cost[vehicles] / unit, problem.fixed_cost[vehicles] / unit, penalty / unit
    others = fixed.max() * len(demand) + penalty.sum(where=np.isfinite(penalty))
    forbidden = float((roads.dearest or 1.0) * (3 + 2 * len(demand)) + 2 * others)
    legs, returns = (np.ascontiguousarray(np.minimum(way, forbidden)) for way in (roads.legs, roads.returns))
    one_way = not np.array_equal(legs, returns)
    capacity = np.array([period.load_limit[vehicles] for period in periods]) * _MARGIN
    limit, start, end = problem.duration_limit[vehicles] * _MARGIN, problem.start[vehicles], problem.end[vehicles]
    terms, own_costs = _classes(limit, end, rate, fixed), bool(_classes(rate, fixed).any())
    roads.days["mixed_fleet"] = [own_costs or len(set(row[row >= 0])) > 1 for row in capacity]
    roads.days["most_load"] = capacity.max(axis=1)
    return Network(
        days=roads.days,
        arcs=np.nan_to_num(np.concatenate(roads.matrices), copy=False, posinf=forbidden),
        points=roads.points,
        legs=legs,
        returns=returns if one_way else legs,
        leg_times=np.ascontiguousarray(roads.leg_times) if roads.timed else legs,
        return_times=np.ascontiguousarray(roads.return_times) if roads.timed else legs,
        nearest_leg=legs.min(axis=1),
        nearest_return=returns.min(axis=1),
        demand=demand,
        service=service,
        visits=np.ascontiguousarray(np.column_stack([service, np.zeros(len(service)), earliest, latest * _MARGIN])),
        penalty=penalty,
        neighbours=roads.neighbours,
        capacity=capacity,
        limit=limit,
        start=start,
        end=end,
        rate=rate,
        fixed=fixed,
        terms=terms,
        model=_classes(terms, *capacity),
        kind=_classes(terms, start, *capacity),
        opens=problem.opens,
        closes=problem.closes * _MARGIN,
        closed_routes=problem.closed_routes,
        idle_stays=problem.idle_stays,
        timed=roads.timed,
        windows=problem.has_windows,
        one_way=one_way,
        optional=bool(np.isfinite(penalty).any()),
        own_costs=own_costs,
        geographic=problem.instance.geographic,
        rounded=problem.instance.rounding == "nearest",
        cut=problem.instance.rounding == "dimacs",
        unit=unit,
        forbidden=forbidden,
        dearest_ordinary=roads.outliers.ceiling,
        huge=min(roads.outliers.least, forbidden),
    )


def roughness(net: Network) -> float:
    """Where a customer has few ordinary roads, plans lie far apart, and the search needs more heat and time."""
    days = net.days[(net.days["cost"] != BY_DISTANCE) & (net.days["size"] > 1)]
    roads = sum(np.count_nonzero(net.arcs[day["cost"] :][: day["size"] ** 2] < net.huge) for day in days)
    enough = (days["size"] * np.minimum(days["size"] - 1, _ENOUGH_ROADS)).sum()
    return float(np.clip(enough / max(1, roads), 1, _MOST_ROUGHNESS))


def neighbourhood(net: Network, row: int, size: int) -> Array:
    """Marks on a customer and its nearest neighbours; on the whole horizon, if that has no more customers."""
    day = net.days[int(np.searchsorted(np.cumsum(net.days["size"]), row, side="right"))]
    marks = np.full(len(net.demand), len(net.demand) <= size)
    marks[day["first"] + net.neighbours[row, : min(size, day["neighbours"])].astype(int)] = True
    return marks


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
