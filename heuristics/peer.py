"""The method `pyvrp`: PyVRP (Wouda, Lan and Kool 2024), the peer that `hgsa-plus` is measured against.

A classical file is PyVRP's own kind of problem. PyVRP cannot link periods, so otherwise it solves them in turn: each
vehicle starts where it last ended, and a virtual depot stands for "the nearest".
"""

import math
import warnings
from collections import defaultdict, deque
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from data.errors import InputError, import_extra
from data.fuzzy import Floats
from data.outliers import Outliers
from data.plan import Tour
from data.problem import FREE, CrispPeriod, Problem
from data.running.limits import Limits
from data.running.result import Run
from data.running.tracker import Tracker

pyvrp: Any = import_extra("pyvrp", "pyvrp", "The method pyvrp")

_OWN_ITERATIONS = 5_000  # for each period, when no limit is given
# PyVRP's penalty for a unit of overload starts at 50,000, falls slowly, and stops at 100,000. To suit that range in any
# units, costs are scaled so that a trip from the depot is worth at least this much for each unit of demand.
_TRIP_PER_DEMAND = 2_000
_LARGEST, _MISSING = 2**40, 2**44  # whole numbers: the most for anything that exists, and the cost of a missing arc


@dataclass
class _Penalties(pyvrp.PenaltyParams):
    """PyVRP starts halfway to its largest penalty. This lets the largest be raised alone."""

    first: float = 0.0

    def midpoint_penalties(self, data: Any) -> tuple[list[float], float, float]:
        return [self.first], self.first, self.first


def solve(problem: Problem, limits: Limits) -> Run:
    """An iteration is one of PyVRP's, in each period. The time is shared among the periods by their size."""
    if limits.workers > 1:
        raise InputError("The method pyvrp runs on one core; leave out --workers.")
    tracker = Tracker("pyvrp", problem, limits)
    iterations = limits.iterations or (_OWN_ITERATIONS if limits.ends_by_own_rule else math.inf)
    stands, days, outliers = problem.start.copy(), list[list[Tour]](), Outliers(problem)
    for t, period in enumerate(problem.periods):
        tours: list[Tour] | None = []
        if period.size:
            share = period.size / sum(later.size for later in problem.periods[t:])
            deadline = tracker.elapsed() + share * tracker.remaining()
            is_last = not any(later.size for later in problem.periods[t + 1 :])
            rest: list[list[Tour]] = [[] for _ in problem.periods[t + 1 :]]
            on_best = (lambda day: tracker.offer([*days, day, *rest])) if is_last else None  # noqa: B023
            tours = _Day(problem, period, stands, outliers).solve(tracker, deadline, iterations, on_best)
        if tours is None:
            return tracker.result()
        days.append(tours)
        stands = stands if problem.idle_stays else np.full_like(stands, FREE)
        for tour in tours:
            stands[tour.vehicle] = tour.end
    tracker.offer(days)
    return tracker.result()


def _whole_scale(values: Floats, most: float) -> float:
    """The least power of ten that makes the values whole, or the greatest that keeps them under `most`."""
    values = values[np.isfinite(values) & (values > 0)]
    if not values.size:
        return 1.0
    scale = 10.0 ** -math.floor(math.log10(values.max()))
    while 10 * scale * values.max() <= most and not np.allclose(values * scale, (values * scale).round(), 1e-12, 0):
        scale *= 10
    return scale


class _Day:
    """One period in PyVRP's whole numbers. Its depots are ours, and then the virtual one."""

    def __init__(self, problem: Problem, period: CrispPeriod, stands: Any, outliers: Outliers) -> None:
        self.problem, self.period, self.virtual = problem, period, problem.depot_count
        self.nearest = period.cost.depots.argmin(axis=0)
        is_open = np.flatnonzero(np.isfinite(period.cost.depots).any(axis=1)).tolist()
        fleet = defaultdict(list)
        for k in np.flatnonzero(period.available).tolist():
            start = int(stands[k])
            if start == FREE:  # PyVRP cannot choose the depot of a closed route, so such vehicles are spread out
                start = is_open[k % len(is_open)] if problem.closed_routes and is_open else self.virtual
            if start in is_open or start == self.virtual:
                end = start if problem.closed_routes else self.virtual
                fleet[start, end, min(period.load_limit[k], 2 * period.demand.sum()), problem.duration_limit[k]].append(
                    k
                )
        self.fleet = dict(fleet)
        self.depots = self.virtual + any(self.virtual in kind[:2] for kind in fleet)
        self.timed, self.outliers = problem.has_durations, outliers

    def _matrix(self, arcs: Any) -> Floats:
        legs = np.vstack([arcs.depots, arcs.depots[self.nearest, np.arange(self.period.size)]])[: self.depots]
        matrix = np.block([[np.zeros((self.depots, self.depots)), legs], [legs.T, arcs.customers]])
        np.fill_diagonal(matrix, 0)
        return matrix

    def _data(self) -> tuple[Any, _Penalties]:
        period, costs = self.period, self.outliers.squeezed(self._matrix(self.period.cost))
        load_scale = _whole_scale(np.append(period.demand, np.minimum(period.capacity, period.demand.sum())), 2e6)
        ordinary, trips = self.outliers.are_ordinary(costs), period.cost.depots.min(axis=0)
        trips = trips[self.outliers.are_ordinary(trips)]
        trip, demand = trips.mean() if trips.any() else self.outliers.ceiling, load_scale * period.demand.mean()
        cost_scale = _whole_scale(costs[ordinary], 1e6)
        cost_scale *= math.ceil(_TRIP_PER_DEMAND * demand / (trip * cost_scale)) or 1
        times = self._matrix(period.time) if self.timed else np.zeros(costs.shape)
        time_scale = _whole_scale(np.append(times[ordinary], period.service), 1e6)
        limits = self.problem.duration_limit
        times = np.minimum(times, 2 * limits.max(initial=0, where=np.isfinite(limits)) + 1 / time_scale)

        def whole(values: Any, scale: float, rounding: Callable[..., Any]) -> Any:
            return rounding(np.minimum(np.round(values * scale, 6), _LARGEST)).astype(np.int64)

        distances = np.where(np.isfinite(costs), whole(costs, cost_scale, np.round), _MISSING)
        durations = whole(times, time_scale, np.ceil)

        clients = [
            pyvrp.Client(self.depots + i, [int(demand)], service_duration=int(service))
            for i, (demand, service) in enumerate(
                zip(whole(period.demand, load_scale, np.floor), whole(period.service, time_scale, np.ceil), strict=True)
            )
        ]
        types = [
            pyvrp.VehicleType(
                len(vehicles),
                [int(capacity * load_scale)],
                start,
                end,
                **({"shift_duration": int(min(limit * time_scale, _LARGEST))} if limit < math.inf else {}),
            )
            for (start, end, capacity, limit), vehicles in self.fleet.items()
        ]
        data = pyvrp.ProblemData(
            [pyvrp.Location(0, 0) for _ in costs],
            clients,
            [pyvrp.Depot(depot) for depot in range(self.depots)],
            types,
            [distances],
            [durations],
        )
        # One unit of excess must be able to outweigh the arcs that it saves, as far as 64 bits allow.
        most_excess = 1 + period.size * (demand + 2.0 * durations.max() + time_scale * period.service.max())
        enough = min(4.0 * distances.max(initial=0, where=distances < _MISSING), 2.0**61 / most_excess)
        usual = pyvrp.PenaltyParams()
        first = max(usual.midpoint_penalties(data)[1], trip * cost_scale / max(1.0, demand))
        return data, _Penalties(max_penalty=max(usual.max_penalty, enough), first=first)

    def solve(
        self, tracker: Tracker, deadline: float, iterations: float, on_best: Callable[[list[Tour]], Any] | None
    ) -> list[Tour] | None:
        if not self.fleet:
            return None
        done, next_report, tours_of = 0, 0.0, self._tours

        latest: deque[Any] = deque(maxlen=20)

        def stop(_: float) -> bool:
            nonlocal done
            done += 1
            return done > iterations or tracker.expired() or tracker.elapsed() >= deadline

        class Reporter(pyvrp.IteratedLocalSearchCallbacks):
            def on_best(self, best: Any) -> None:
                nonlocal next_report
                latest.append(best)
                if on_best and best.is_feasible() and (began := tracker.elapsed()) >= next_report:
                    on_best(tours_of(best))
                    next_report = began + 50 * (tracker.elapsed() - began)

        data, penalties = self._data()
        parameters = pyvrp.SolveParams(ils=pyvrp.IteratedLocalSearchParams(callbacks=Reporter()), penalty=penalties)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # that its penalties reached their ceiling
            best = pyvrp.solve(data, stop, tracker.limits.seed, collect_stats=False, params=parameters).best
        # Demands are rounded down, so that an exactly full route fits. If that overloads one, an earlier plan serves.
        plans = (self._tours(solution) for solution in (best, *reversed(latest)) if solution.is_feasible())
        return next((tours for tours in plans if all(self.problem.fits(self.period, tour) for tour in tours)), None)

    def _tours(self, solution: Any) -> list[Tour]:
        unused, tours = [list(vehicles) for vehicles in self.fleet.values()], []
        for route in solution.routes():
            stops = tuple(visit.idx for visit in route if visit.is_client())
            start, end = (
                int(self.nearest[customer]) if depot == self.virtual else depot
                for depot, customer in ((route.start_depot(), stops[0]), (route.end_depot(), stops[-1]))
            )
            tours.append(Tour(unused[route.vehicle_type()].pop(0), start, end, stops))
        return tours
