"""The crisp problem that the methods solve, as NumPy arrays, for one choice of α, β and ranking."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from data import fuzzy
from data.arcs import Arcs, TravelTimes
from data.fuzzy import Floats, Fuzzy
from data.instance import Customer, Depot, Instance, Period
from data.plan import Plan, Route, Tour, Tours
from data.settings import LIMIT_TOLERANCE, Settings

FREE = -1  # in `Problem.start` and `Problem.end`: any depot will do


def windows_of(places: Sequence[Customer | Depot]) -> Floats:
    """A row for each place: its earliest and its latest time, as stated."""
    return np.array([place.window or (0.0, np.inf) for place in places], dtype=float).reshape(-1, 2)


def _windows(places: Sequence[Customer | Depot]) -> tuple[Floats, Floats]:
    """The earliest times, and what a time is compared with to be no later than the latest."""
    windows = windows_of(places)
    return windows[:, 0].copy(), windows[:, 1] * (1 + LIMIT_TOLERANCE)


def _ranked(costs: Sequence[Fuzzy | None], settings: Settings, default: float) -> Floats:
    return np.array([default if cost is None else settings.rank(cost) for cost in costs], dtype=float)


class CrispPeriod:
    """One period. Row (24) reads Σ demand ≤ capacity, and a duration is Σ time + Σ service + waiting."""

    def __init__(self, instance: Instance, period: Period, settings: Settings) -> None:
        self.fuzzy = period
        self.size = len(period.customers)
        capacities = [period.capacity(vehicle) for vehicle in instance.vehicles]
        self.available = np.array([capacity is not None for capacity in capacities], dtype=bool)
        self.fuzzy_demand: Floats = np.array([customer.demand for customer in period.customers]).reshape(-1, 4)
        self.fuzzy_capacity: Floats = np.array([c or (0.0,) * 4 for c in capacities]).reshape(-1, 4)  # 0: unavailable
        self.demand: Floats = fuzzy.right(self.fuzzy_demand, settings.level)
        self.capacity: Floats = fuzzy.left(self.fuzzy_capacity, settings.level)
        # What a load is compared with. No route fits an unavailable vehicle, not even one of zero demand.
        self.load_limit: Floats = np.where(self.available, self.capacity * (1 + LIMIT_TOLERANCE), -1.0)
        self.service: Floats = np.array([customer.service for customer in period.customers], dtype=float)
        self.penalty = _ranked([customer.penalty for customer in period.customers], settings, np.inf)  # ∞: required
        self.earliest, self.latest = _windows(period.customers)
        self.cost, self.time = Arcs(instance, period, settings.rank), TravelTimes(instance, period, settings.level)

    def load(self, tour: Tour) -> float:
        return float(self.demand[list(tour.customers)].sum())

    def duration(self, tour: Tour) -> float:
        """Travel and service, without waiting."""
        return self.time.along(tour) + float(self.service[list(tour.customers)].sum())

    def left_out(self, day: Sequence[Tour]) -> NDArray[np.bool_]:
        """Which customers are on none of the tours."""
        absent = np.ones(self.size, dtype=bool)
        absent[[customer for tour in day for customer in tour.customers]] = False
        return absent


class Problem:
    """An instance made crisp. Vehicles, depots, periods and customers are positions, counted from 0."""

    def __init__(self, instance: Instance, settings: Settings | None = None) -> None:
        self.instance = instance
        self.settings = settings or Settings()
        self.depot_count, self.vehicle_count = len(instance.depots), len(instance.vehicles)
        self.closed_routes = instance.rules.end_depot == "start"
        self.idle_stays = instance.rules.idle == "stay"
        self.periods = tuple(CrispPeriod(instance, period, self.settings) for period in instance.periods)
        self._depot_at = {depot.id: position for position, depot in enumerate(instance.depots)}
        self.start = self._positions([vehicle.start for vehicle in instance.vehicles])
        self.end = self._positions([vehicle.end for vehicle in instance.vehicles])
        self.fixed_cost = _ranked([vehicle.fixed_cost for vehicle in instance.vehicles], self.settings, 0.0)
        self.unit_cost: Floats = np.array([vehicle.unit_cost for vehicle in instance.vehicles], dtype=float)
        self.opens, self.closes = _windows(instance.depots)
        self.keys = instance.rich_keys
        self.has_windows = "window" in self.keys
        self.max_duration: Floats = np.array(
            [np.inf if v.max_duration is None else v.max_duration for v in instance.vehicles], dtype=float
        )
        self.duration_limit: Floats = self.max_duration * (1 + LIMIT_TOLERANCE)  # what a duration is compared with
        self.has_durations = bool(np.isfinite(self.max_duration).any())

    def _positions(self, depots: Sequence[str | None]) -> NDArray[np.int64]:
        return np.array([FREE if depot is None else self._depot_at[depot] for depot in depots], dtype=np.int64)

    def interchangeable_vehicles(self) -> list[list[int]]:
        """The vehicles in groups that agree in start, end, costs, duration limit, and capacity in every period."""
        traits = [self.start, self.end, self.fixed_cost, self.unit_cost, self.max_duration]
        traits += [period.load_limit for period in self.periods]
        groups: dict[tuple[Any, ...], list[int]] = {}
        for k, kind in enumerate(zip(*traits, strict=True)):
            groups.setdefault(kind, []).append(k)
        return list(groups.values())

    def cost(self, tours: Tours) -> float:
        """The objective (20), with fixed costs and penalties; infinite if a tour takes a missing arc."""
        terms = self.arc_costs(tours) + self.other_costs(tours)
        return math.fsum(terms)  # rounded once, so that a huge cost does not swallow the others

    def arc_costs(self, tours: Tours) -> list[float]:
        """The cost of each arc that the tours take, times the unit cost of its vehicle."""
        return [
            cost * self.unit_cost[tour.vehicle] if cost < math.inf else cost
            for period, day in zip(self.periods, tours, strict=True)
            for tour in day
            for cost in period.cost.each_of(tour)
        ]

    def other_costs(self, tours: Tours) -> list[float]:
        """The fixed cost of each tour, and the penalty of each optional customer that is left out."""
        costs = [self.fixed_cost[tour.vehicle] for day in tours for tour in day] if "fixed_cost" in self.keys else []
        for period, day in zip(self.periods, tours, strict=True) if "penalty" in self.keys else ():
            costs += period.penalty[period.left_out(day) & np.isfinite(period.penalty)].tolist()
        return costs

    def duration(self, period: CrispPeriod, tour: Tour) -> float | None:
        """The least time from leaving to arriving, waiting included; None if the tour cannot keep its windows."""
        return self.stretch_duration(period, tour, slice(None)) if self.has_windows else period.duration(tour)

    def stretch_duration(self, period: CrispPeriod, tour: Tour, arcs: slice) -> float | None:
        """The same for some arcs in a row. No route that has them takes less, or keeps its windows if they do not."""
        places = [(self.opens[tour.start], self.closes[tour.start], 0.0)]
        places += [(period.earliest[i], period.latest[i], period.service[i]) for i in tour.customers]
        places.append((0.0, self.closes[tour.end], 0.0))
        # `clock` follows a vehicle that leaves at once. `busy` is its travel and service so far.
        opens, last_leave, busy = places[arcs][0]
        clock = opens + busy
        for travel, (earliest, latest, service) in zip(period.time.each_of(tour)[arcs], places[1:][arcs], strict=True):
            clock = max(clock + travel, earliest)
            if clock > latest or travel == math.inf:
                return None
            last_leave = min(last_leave, latest - busy - travel)
            clock, busy = clock + service, busy + travel + service
        return float(max(busy, clock - last_leave))

    def fits(self, period: CrispPeriod, tour: Tour) -> bool:
        """Whether the tour keeps its vehicle's capacity and duration limit, and every window."""
        if period.load(tour) > period.load_limit[tour.vehicle]:
            return False
        if not self.has_durations and not self.has_windows:
            return True
        duration = self.duration(period, tour)
        return duration is not None and bool(duration <= self.duration_limit[tour.vehicle])

    def keeps_rules(self, tours: Tours) -> bool:
        """Whether the tours serve all that they must, fit their vehicles and link up. Missing arcs show in `cost`."""
        position = self.start.copy()
        for period, day in zip(self.periods, tours, strict=True):
            served = [customer for tour in day for customer in tour.customers]
            if len(set(served) & set(range(period.size))) < len(served) or len({t.vehicle for t in day}) < len(day):
                return False
            if np.isinf(period.penalty[period.left_out(day)]).any():
                return False
            after = position.copy() if self.idle_stays else np.full_like(position, FREE)
            for tour in day:
                if position[tour.vehicle] not in (FREE, tour.start) or not self.fits(period, tour):
                    return False
                if self.closed_routes and tour.start != tour.end:
                    return False
                after[tour.vehicle] = tour.end
            position = after
        return bool(((position == self.end) | (position == FREE) | (self.end == FREE)).all())

    def plan(self, tours: Tours) -> Plan:
        """The tours with ids in place of positions."""
        vehicles, depots = self.instance.vehicles, self.instance.depots

        def route(period: Period, tour: Tour) -> Route:
            customers = tuple(period.customers[customer].id for customer in tour.customers)
            return Route(vehicles[tour.vehicle].id, depots[tour.start].id, depots[tour.end].id, customers)

        days = zip(self.instance.periods, tours, strict=True)
        return Plan([[route(period, tour) for tour in sorted(day)] for period, day in days])

    def tours(self, plan: Plan) -> list[list[Tour]]:
        """The inverse of `plan`, for a plan whose ids all exist."""
        vehicle_at = {vehicle.id: position for position, vehicle in enumerate(self.instance.vehicles)}

        def day(period: Period, routes: Any) -> list[Tour]:
            at = {customer.id: position for position, customer in enumerate(period.customers)}
            depot_at = self._depot_at
            return [
                Tour(vehicle_at[r.vehicle], depot_at[r.start], depot_at[r.end], tuple(at[c] for c in r.customers))
                for r in routes
                if r.customers
            ]

        return [day(period, routes) for period, routes in zip(self.instance.periods, plan.periods, strict=True)]
