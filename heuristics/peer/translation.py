"""One period in PyVRP's whole numbers, on scales that suit its penalties."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from data.errors import import_extra
from data.fuzzy import Floats
from data.outliers import Outliers
from data.problem import windows_of
from heuristics.peer.fleet import Fleet

pyvrp: Any = import_extra("pyvrp", "pyvrp", "The method pyvrp")

# PyVRP's penalty for a unit of overload starts at 50,000, falls slowly, and stops at 100,000. To suit that range in any
# units, costs are scaled so that a trip from the depot is worth at least this much for each unit of demand.
_TRIP_PER_DEMAND = 2_000
_VEHICLES_PER_DEMAND = 15  # overloading by one customer costs this many fixed costs at first, so the fleet settles well
_LARGEST, _MISSING = 2**40, 2**44  # whole numbers: the most for anything that exists, and the cost of a missing arc


@dataclass
class _Penalties(pyvrp.PenaltyParams):
    """PyVRP starts halfway to its largest penalty. This lets the largest be raised alone."""

    first: float = 0.0

    def midpoint_penalties(self, data: Any) -> tuple[list[float], float, float]:
        return [self.first], self.first, self.first


def _whole_scale(values: Floats, most: float, others: ArrayLike = ()) -> float:
    """The least power of ten that makes the values and the others whole, or the greatest with values under `most`."""
    values, others = (each[np.isfinite(each) & (each > 0)] for each in (values, np.asarray(others, dtype=float)))
    if not values.size:
        return _whole_scale(others, most) if others.size else 1.0
    largest, every = values.max(), np.append(values, others)
    scale = 10.0 ** -math.floor(math.log10(largest))
    while 10 * scale * largest <= most and not np.allclose(every * scale, (every * scale).round(), 1e-12, 0):
        scale *= 10
    return scale


def _whole(values: Any, scale: float, rounding: Callable[..., Any] = np.round) -> Any:
    return rounding(np.minimum(np.round(values * scale, 6), _LARGEST)).astype(np.int64)


class _Prices:
    """What a plan pays. A unit cost is a whole number too, so its scale multiplies that of the distances."""

    def __init__(self, fleet: Fleet, outliers: Outliers, demand: float) -> None:
        period, costs = fleet.period, outliers.squeezed(fleet.matrix(fleet.period.cost))
        fixed, units = np.array([(kind.fixed_cost, kind.unit_cost) for kind in fleet.types]).T
        # A vehicle that drives for nothing pays a thousandth of the usual, so that it still avoids missing arcs.
        units = np.maximum(units, (units.max() or 1) / 1000) if units.min() < 1e-3 * (units.max() or 1) else units
        unit_scale = _whole_scale(units, 1e4)
        self.units = _whole(units, unit_scale)
        trips = period.cost.depots.min(axis=0)
        trips = trips[outliers.are_ordinary(trips)]
        trip = (trips.mean() if trips.any() else outliers.ceiling) + fixed.mean() / units.mean() / 2
        scale = _whole_scale(costs[outliers.are_ordinary(costs)], 1e6, unit_scale * np.append(fixed, period.penalty))
        scale *= math.ceil(_TRIP_PER_DEMAND * demand / (trip * scale)) or 1
        self.trip = trip * scale  # one way, as a distance
        self.fixed, self.prizes = (_whole(each, scale * unit_scale) for each in (fixed, period.penalty))
        exists, largest = np.isfinite(costs), int(self.units.max())
        self.distances = np.where(exists, np.minimum(_whole(costs, scale), _LARGEST // largest), _MISSING // largest)
        arc, prize = self.distances.max(where=exists, initial=0), self.prizes[np.isfinite(period.penalty)]
        self.dearest = float(arc * largest + self.fixed.max() + prize.max(initial=0))


class _Times:
    """Rounded to the safe side: travel and service up, and windows inwards. They count from the first opening."""

    def __init__(self, fleet: Fleet, outliers: Outliers) -> None:
        problem, period, places = fleet.problem, fleet.period, fleet.depots + fleet.period.size
        times = fleet.matrix(period.time) if problem.has_durations or problem.has_windows else np.zeros((places,) * 2)
        depots, origin = np.arange(fleet.depots) % problem.depot_count, problem.opens.min()
        windows = np.vstack([windows_of(problem.instance.depots)[depots], windows_of(period.fuzzy.customers)])
        opens, closes = np.maximum(0, windows.T - origin)
        slowest = times.max(initial=0, where=times < np.inf) + period.service.max()
        closes[closes > opens.max() + places * slowest] = np.inf  # no route lasts until then
        limits = np.concatenate([problem.duration_limit, opens, closes])
        too_long = 2 * limits.max(initial=0, where=np.isfinite(limits))
        ordinary = outliers.are_ordinary(fleet.matrix(period.cost)) & (times <= too_long)
        self.scale = _whole_scale(np.append(times[ordinary], period.service), 1e6, opens)
        self.travel = _whole(np.minimum(times, too_long + 1 / self.scale), self.scale, np.ceil)
        self.service = _whole(period.service, self.scale, np.ceil)
        self.windows = [
            {"tw_early": int(min(early, late))} | ({"tw_late": int(late)} if late < _LARGEST else {})
            for early, late in zip(
                _whole(opens, self.scale, np.ceil), _whole(closes, self.scale, np.floor), strict=True
            )
        ]
        self.most_excess = (
            2.0 * self.travel.max() + self.service.max() + min(self.scale * opens.max(), _LARGEST)
        )  # at one stop


def translated(fleet: Fleet, outliers: Outliers) -> tuple[Any, _Penalties]:
    """PyVRP's data for the period, and the range of its penalties."""
    period, depots = fleet.period, fleet.depots
    load_scale = _whole_scale(np.append(period.demand, np.minimum(period.capacity, period.demand.sum())), 2e6)
    demand, demands = load_scale * period.demand.mean(), _whole(period.demand, load_scale, np.floor)
    prices, times = _Prices(fleet, outliers, demand), _Times(fleet, outliers)
    clients = [
        pyvrp.Client(
            depots + i,
            [int(demands[i])],
            service_duration=int(times.service[i]),
            **times.windows[depots + i],
            **({"prize": int(prices.prizes[i]), "required": False} if period.penalty[i] < math.inf else {}),
        )
        for i in range(period.size)
    ]
    types = [
        pyvrp.VehicleType(
            len(vehicles),
            [int(kind.capacity * load_scale)],
            kind.start,
            kind.end,
            fixed_cost=int(prices.fixed[at]),
            unit_distance_cost=int(prices.units[at]),
            **({"shift_duration": int(_whole(kind.duration, times.scale, np.floor))} if kind.duration < np.inf else {}),
        )
        for at, (kind, vehicles) in enumerate(fleet.types.items())
    ]
    places = [pyvrp.Location(0, 0) for _ in prices.distances]
    homes = [pyvrp.Depot(depot, **times.windows[depot]) for depot in range(depots)]
    data = pyvrp.ProblemData(places, clients, homes, types, [prices.distances], [times.travel])
    # One unit of excess must be able to outweigh what it saves, as far as 64 bits allow. Past them, PyVRP hangs.
    usual = pyvrp.PenaltyParams()
    first = max(usual.midpoint_penalties(data)[1], prices.trip / max(1.0, demand)) * prices.units.mean()
    first = max(first, _VEHICLES_PER_DEMAND * prices.fixed.mean() / max(1.0, demand))
    most = 2.0**61 / (1 + period.size * (demand + times.most_excess))
    most = min(most, max(usual.max_penalty, 4 * prices.dearest, first))
    return data, _Penalties(max_penalty=most, first=min(first, most))
