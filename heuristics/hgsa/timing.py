"""How late a route is, by the time warp of Vidal and others (2013). The paper has no windows, so this is ours."""

from functools import lru_cache
from itertools import pairwise
from math import inf

import numpy as np

from data.problem import CrispPeriod, Problem

Stops = tuple[int, ...]  # the customers of one route, in order
# Consecutive stops as (duration, warp, earliest, latest): the least time that they take, the least sum by which they
# miss their windows, and the range of times to begin at that gives both.
Stretch = tuple[float, float, float, float]


def joined(one: Stretch, travel: float, other: Stretch) -> Stretch:
    (duration, warp, earliest, latest), (more, more_warp, opens, closes) = one, other
    gap = duration - warp + travel
    wait, late = max(0.0, opens - gap - latest), max(0.0, earliest + gap - closes)
    begin = max(opens - gap, earliest) - wait, min(closes - gap, latest) + late
    return duration + travel + wait + more, warp + late + more_warp, *begin


class Timing:
    """The times of one period, as plain lists."""

    def __init__(self, problem: Problem, period: CrispPeriod) -> None:
        times = (period.time.customers, period.time.depots, period.time.returns)
        self._time, self._out, self._back = (np.nan_to_num(each, posinf=1e30).tolist() for each in times)
        self._stops: list[Stretch] = [
            (service, 0.0, earliest, latest)
            for service, earliest, latest in np.c_[period.service, period.earliest, period.latest].tolist()
        ]
        self._hours = np.c_[problem.opens, problem.closes].tolist()
        self._limits: list[float] = problem.duration_limit.tolist()
        stated = np.concatenate([period.latest, problem.closes])
        self.span = float(stated.max(initial=0, where=stated < inf))  # a measure for lateness
        self._closed, self._has_windows = problem.closed_routes, problem.has_windows
        # The depot that a vehicle can never leave, or −1; and each customer's nearest depot in either direction.
        self._bases: list[int] = np.where(problem.closed_routes and problem.idle_stays, problem.start, -1).tolist()
        self._origin, self._goal = (each.argmin(axis=0).tolist() for each in times[1:])
        self.heads, self._tails = (lru_cache(maxsize=2000)(each) for each in (self._find_heads, self._find_tails))

    def whole(self, stops: Stops) -> Stretch:
        if self._has_windows:
            return self.heads(stops)[-1]
        travel = sum([self._time[i][j] for i, j in pairwise(stops)])
        return travel + sum([self._stops[i][0] for i in stops]), 0.0, 0.0, inf

    def _find_heads(self, stops: Stops) -> list[Stretch]:
        """The first stop, the first two, and so on."""
        heads = [self._stops[stops[0]]]
        for at in range(1, len(stops)):
            heads.append(joined(heads[-1], self._time[stops[at - 1]][stops[at]], self._stops[stops[at]]))
        return heads

    def _find_tails(self, stops: Stops) -> list[Stretch]:
        """All stops, all from the second, and so on."""
        tails = [self._stops[stops[-1]]]
        for at in range(len(stops) - 2, -1, -1):
            tails.append(joined(self._stops[stops[at]], self._time[stops[at]][stops[at + 1]], tails[-1]))
        return tails[::-1]

    def lateness(self, vehicle: int, start: int, first: int, stretch: Stretch, last: int, end: int) -> float:
        """By how much a whole route misses its windows and the vehicle's duration limit."""
        if not self._has_windows:
            return max(0.0, self._out[start][first] + stretch[0] + self._back[end][last] - self._limits[vehicle])
        opens, closes = self._hours[start]
        route = joined((0.0, 0.0, opens, closes), self._out[start][first], stretch)
        duration, warp, _, _ = joined(route, self._back[end][last], (0.0, 0.0, -inf, self._hours[end][1]))
        return warp + max(0.0, duration - self._limits[vehicle])

    def lateness_with(self, vehicle: int, stops: Stops, place: int, customer: int) -> float:
        """With the customer put in at this place, and between the depots that the route is likely to get."""
        stretch, first, last = self._stops[customer], customer, customer
        if place > 0:
            stretch, first = (
                joined(self.heads(stops)[place - 1], self._time[stops[place - 1]][customer], stretch),
                stops[0],
            )
        if place < len(stops):
            stretch, last = joined(stretch, self._time[customer][stops[place]], self._tails(stops)[place]), stops[-1]
        start = self._origin[first] if self._bases[vehicle] < 0 else self._bases[vehicle]
        return self.lateness(vehicle, start, first, stretch, last, start if self._closed else self._goal[last])
