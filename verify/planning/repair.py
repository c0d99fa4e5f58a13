"""Making an old plan fit new data, so that it can start a search."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from data.errors import InputError
from data.plan import Plan, Route, Tour
from data.problem import FREE, CrispPeriod, Problem
from verify.judge.plans import check_plan


def refuse_foreign(problem: Problem, old: Plan) -> None:
    """A plan without any customer of the instance is surely the wrong file."""
    named = {customer for routes in old.periods for route in routes for customer in route.customers}
    if named and named.isdisjoint(customer.id for period in problem.instance.periods for customer in period.customers):
        raise InputError("The plan to start from is not valid: none of its customers is in this instance.")


def repaired(problem: Problem, old: Plan) -> tuple[Plan | None, list[str]]:
    """A valid plan that keeps what it can of the old one, or None; and what the user should be told."""
    instance = problem.instance
    if not (faults := check_plan(instance, old, problem.settings).violations):
        return old, []
    stands, days = problem.start.copy(), []
    for t, period in enumerate(problem.periods):
        day = _Day(problem, period, stands, is_last=t == len(problem.periods) - 1)
        day.adopt(old.periods[t] if t < len(old.periods) else ())
        days.append(day.completed())
        stands = stands.copy() if problem.idle_stays else np.full_like(stands, FREE)
        for tour in days[-1]:
            stands[tour.vehicle] = tour.end
    plan, unfit = problem.plan(days), f"The plan to start from no longer fits the data. {faults[0]}"
    if check_plan(instance, plan, problem.settings).violations:
        return None, [f"{unfit} It could not be repaired, so the search began without it."]
    return plan, [f"{unfit} It was repaired, and the search began from that."]


def _positions(entries: Sequence[Any]) -> dict[str, int]:
    return {entry.id: at for at, entry in enumerate(entries)}


class _Day:
    """One period: stops that no longer fit are dropped, and who is missing is put where that costs least."""

    def __init__(self, problem: Problem, period: CrispPeriod, stands: np.ndarray, is_last: bool) -> None:
        self._problem, self._period, self._stands, self._is_last = problem, period, stands, is_last
        self._tours: dict[int, Tour] = {}

    def adopt(self, routes: Sequence[Route]) -> None:
        instance, period = self._problem.instance, self._period
        depot_at, vehicle_at, waiting = map(_positions, (instance.depots, instance.vehicles, period.fuzzy.customers))
        for route in routes:
            if (vehicle := vehicle_at.pop(route.vehicle, None)) is None:
                continue
            stops = [waiting.pop(name) for name in route.customers if name in waiting]
            ends = self._ends(vehicle, depot_at.get(route.start, 0), depot_at.get(route.end, 0))
            if stops and not self._take(Tour(vehicle, *ends, tuple(stops))):
                kept: tuple[int, ...] = ()
                for stop in stops:
                    kept += (stop,) if self._take(Tour(vehicle, *ends, (*kept, stop))) else ()

    def completed(self) -> list[Tour]:
        """If someone finds no place, ever more of the routes are emptied, the lightest first."""
        period, adopted = self._period, sorted(self._tours.values(), key=self._period.load, reverse=True)
        for emptied in sorted({0, min(2, len(adopted)), len(adopted)}):
            self._tours = {tour.vehicle: tour for tour in adopted[: len(adopted) - emptied]}
            missing = np.flatnonzero(period.left_out(list(self._tours.values())))
            in_turn = sorted(missing.tolist(), key=lambda at: (period.penalty[at] < math.inf, -period.demand[at]))
            if all(self._insert(at) or period.penalty[at] < math.inf for at in in_turn):
                break
        return list(self._tours.values())

    def _ends(self, vehicle: int, start: int, end: int) -> tuple[int, int]:
        problem, home = self._problem, self._problem.end[vehicle]
        must_end = home != FREE and (self._is_last or problem.idle_stays)
        if self._stands[vehicle] != FREE:
            start = int(self._stands[vehicle])
        elif must_end and problem.closed_routes:
            start = int(home)
        return start, start if problem.closed_routes else int(home) if must_end else end

    def _take(self, tour: Tour) -> bool:
        if fits := self._problem.fits(self._period, tour) and self._period.cost.along(tour) < math.inf:
            self._tours[tour.vehicle] = tour
        return fits

    def _insert(self, customer: int) -> bool:
        options = sorted(self._insertions(customer), key=lambda option: option[0])
        for extra, tour, at in options:
            if extra >= self._period.penalty[customer]:
                break
            if self._take(tour._replace(customers=(*tour.customers[:at], customer, *tour.customers[at:]))):
                return True
        return False

    def _insertions(self, customer: int) -> Iterator[tuple[float, Tour, int]]:
        """What each place would add to the cost, in the vehicles that have room."""
        problem, period, cost = self._problem, self._period, self._period.cost
        out, back = cost.depots[:, customer], cost.returns[:, customer]
        for vehicle in np.flatnonzero(period.load_limit >= period.demand[customer]).tolist():
            if (tour := self._tours.get(vehicle)) is None:
                tour = Tour(vehicle, *self._ends(vehicle, int(out.argmin()), int(back.argmin())), ())
                extras, fixed = np.array([out[tour.start] + back[tour.end]]), problem.fixed_cost[vehicle]
            elif period.load(tour) + period.demand[customer] <= period.load_limit[vehicle]:
                stops = np.array(tour.customers)
                there = np.r_[out[tour.start], cost.between(stops, customer)]
                extras, fixed = there + np.r_[cost.between(customer, stops), back[tour.end]] - cost.each_of(tour), 0.0
            else:
                continue
            for at in np.flatnonzero(np.isfinite(extras)).tolist():
                yield fixed + problem.unit_cost[vehicle] * extras[at], tour, at
