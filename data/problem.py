"""The crisp problem that the methods solve, as NumPy arrays, for one choice of α, β and ranking."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from data import fuzzy
from data.fuzzy import Floats
from data.instance import Instance, Period
from data.plan import Plan, Route, Tour, Tours
from data.settings import LIMIT_TOLERANCE, Settings

FREE = -1  # in `Problem.start`: the vehicle may begin at any depot


class Arcs:
    """One crisp measure (cost, or travel time) on a period's arcs; infinite where there is no arc.

    The full matrices are built on first use, since 5,000 customers take 200 MB. `between` and `along` need neither.
    """

    def __init__(self, instance: Instance, period: Period, make_crisp: Callable[[ArrayLike], Any]) -> None:
        self._instance, self._period, self._make_crisp = instance, period, make_crisp
        self.per_distance = float(make_crisp(instance.cost_factor))

    @cached_property
    def points(self) -> Floats:
        """The customers' coordinates. They exist wherever a matrix is absent."""
        return np.array([customer.point for customer in self._period.customers], dtype=float).reshape(-1, 2)

    @cached_property
    def customers(self) -> Floats:
        """From row customer to column customer. The diagonal is infinite."""
        everyone = np.arange(len(self._period.customers))
        return self.between(everyone[:, None], everyone[None, :])

    @cached_property
    def depots(self) -> Floats:
        """Between row depot and column customer, in both directions."""
        if not self._period.customers:
            return np.zeros((len(self._instance.depots), 0))
        if self._period.depot_costs is not None:
            return self._from_fuzzy(self._period.depot_costs)
        depots = np.array([depot.point for depot in self._instance.depots], dtype=float)
        return self.per_distance * self._instance.distance(depots[:, None], self.points[None, :])

    def between(self, origins: Any, targets: Any) -> Floats:
        """The entries `customers[origins, targets]`."""
        if self._period.customer_costs is not None:
            values = self._from_fuzzy(self._period.customer_costs[origins, targets])
        else:
            values = self.per_distance * self._instance.distance(self.points[origins], self.points[targets])
        return np.where(origins == targets, np.inf, values)

    def each_of(self, tour: Tour) -> list[float]:
        """The value of each arc of a tour, with both depot legs."""
        stops = np.array(tour.customers)
        inner = self.between(stops[:-1], stops[1:]).tolist() if len(stops) > 1 else []
        return [self.depots[tour.start, stops[0]], *inner, self.depots[tour.end, stops[-1]]]

    def along(self, tour: Tour) -> float:
        """The total over a tour, with both depot legs."""
        return math.fsum(self.each_of(tour))

    def _from_fuzzy(self, costs: Floats) -> Floats:
        values = self._make_crisp(costs)
        return np.where(np.isnan(values), np.inf, values)


class CrispPeriod:
    """One period. Row (24) reads Σ demand ≤ capacity, and a duration is Σ time + Σ service."""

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
        self.cost = Arcs(instance, period, lambda cost: fuzzy.RANKINGS[settings.ranking](cost, settings.beta))
        self.time = Arcs(instance, period, lambda cost: fuzzy.right(cost, settings.level))

    def load(self, tour: Tour) -> float:
        return float(self.demand[list(tour.customers)].sum())

    def duration(self, tour: Tour) -> float:
        return self.time.along(tour) + float(self.service[list(tour.customers)].sum())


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
        self.start = np.array(
            [FREE if v.start is None else self._depot_at[v.start] for v in instance.vehicles], dtype=np.int64
        )
        self.max_duration: Floats = np.array(
            [np.inf if v.max_duration is None else v.max_duration for v in instance.vehicles], dtype=float
        )
        self.duration_limit: Floats = self.max_duration * (1 + LIMIT_TOLERANCE)  # what a duration is compared with
        self.has_durations = bool(np.isfinite(self.max_duration).any())

    def interchangeable_vehicles(self) -> list[list[int]]:
        """The vehicles in groups that agree in start, duration limit, and capacity in every period."""
        groups: dict[tuple[Any, ...], list[int]] = {}
        for k in range(self.vehicle_count):
            traits = (self.start[k], self.max_duration[k], *(period.load_limit[k] for period in self.periods))
            groups.setdefault(traits, []).append(k)
        return list(groups.values())

    def cost(self, tours: Tours) -> float:
        """The objective (20); infinite if a tour takes a missing arc."""
        return math.fsum(self.arc_costs(tours))  # rounded once, so that a huge cost does not swallow the others

    def arc_costs(self, tours: Tours) -> list[float]:
        """The cost of each arc that the tours take."""
        days = zip(self.periods, tours, strict=True)
        return [cost for period, day in days for tour in day for cost in period.cost.each_of(tour)]

    def fits(self, period: CrispPeriod, tour: Tour) -> bool:
        """Whether the tour keeps its vehicle's capacity and duration limit."""
        if period.load(tour) > period.load_limit[tour.vehicle]:
            return False
        return not self.has_durations or bool(period.duration(tour) <= self.duration_limit[tour.vehicle])

    def keeps_rules(self, tours: Tours) -> bool:
        """Whether the tours serve everyone once, fit their vehicles and link up. Missing arcs show in `cost`."""
        position = self.start.copy()
        for period, day in zip(self.periods, tours, strict=True):
            served = sorted(customer for tour in day for customer in tour.customers)
            if served != list(range(period.size)) or len({tour.vehicle for tour in day}) < len(day):
                return False
            after = position.copy() if self.idle_stays else np.full_like(position, FREE)
            for tour in day:
                if position[tour.vehicle] not in (FREE, tour.start) or not self.fits(period, tour):
                    return False
                if self.closed_routes and tour.start != tour.end:
                    return False
                after[tour.vehicle] = tour.end
            position = after
        return True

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
