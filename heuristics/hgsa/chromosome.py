"""Sections 3.4.1 and 3.4.3: the chromosome, period by period, and its fitness."""

from functools import lru_cache
from itertools import pairwise
from math import inf
from typing import NamedTuple

import numpy as np

from data.fuzzy import Floats
from data.outliers import Outliers
from data.plan import Tour, Tours
from data.problem import FREE, CrispPeriod, Problem

Stops = tuple[int, ...]  # the customers of one route, in order
Genes = tuple[tuple[Stops, ...], ...]  # [period][vehicle]


class Chromosome(NamedTuple):
    """As in Figure 3, each period holds each vehicle's route. Its two depots follow from the routes."""

    genes: Genes
    shares: tuple[float, ...]  # of the fitness, by vehicle

    @property
    def fitness(self) -> float:
        """The cost (20), and a penalty for whatever the repairs could not mend. Lower is better."""
        return sum(self.shares)


class Day:
    """One period as plain lists, which Python reads faster than arrays. A missing arc costs `forbidden`."""

    def __init__(self, period: CrispPeriod, outliers: Outliers, forbidden: float, timed: bool) -> None:
        def lists(values: Floats) -> list[list[float]]:
            return np.nan_to_num(values, posinf=forbidden).tolist()

        self.size = period.size
        self.outliers, self.forbidden = outliers, forbidden
        self.cost = lists(outliers.squeezed(period.cost.customers))
        self.depot_cost = lists(outliers.squeezed(period.cost.depots))
        self.time, self.depot_time = (lists(period.time.customers), lists(period.time.depots)) if timed else ([], [])
        self.home: list[float] = np.min(self.depot_cost, axis=0).tolist()  # to the nearest depot
        self.demand: list[float] = period.demand.tolist()
        self.service: list[float] = period.service.tolist()
        self.capacity: list[float] = period.load_limit.tolist()
        self.vehicles: list[int] = np.flatnonzero(period.available).tolist()
        ties = np.minimum(period.cost.customers, period.cost.customers.T)
        self.neighbours: list[list[int]] = np.argsort(ties, axis=1, kind="stable")[:, :12].tolist()
        self.neighbours = [[j for j in near if j != i] for i, near in enumerate(self.neighbours)]

    def load(self, stops: Stops | list[int]) -> float:
        return sum(map(self.demand.__getitem__, stops))


class Fitness:
    """Prices chromosomes. It also repairs row (34), by giving each vehicle its cheapest chain of depots."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.outliers = problem, Outliers(problem)
        arcs = (self.outliers.squeezed(costs) for p in problem.periods for costs in (p.cost.customers, p.cost.depots))
        dearest = max(float(costs.max(initial=0, where=np.isfinite(costs))) for costs in arcs) or 1.0
        # More than any plan can cost, so that a valid chromosome is always the fitter.
        self.penalty = dearest * (1 + 2 * sum(period.size for period in problem.periods))
        self.days = [Day(period, self.outliers, self.penalty, problem.has_durations) for period in problem.periods]
        self._starts, self._duration_limits = problem.start.tolist(), problem.duration_limit.tolist()
        self._itinerary = lru_cache(maxsize=50_000)(self._cheapest_itinerary)

    def chromosome(self, genes: Genes) -> Chromosome:
        routes = enumerate(zip(*genes, strict=True))
        return Chromosome(genes, tuple(self._itinerary(vehicle, stops)[0] for vehicle, stops in routes))

    def changed(self, parent: Chromosome, changes: dict[tuple[int, int], Stops]) -> Chromosome:
        """The parent with new routes for some (period, vehicle)."""
        genes, shares = list(parent.genes), list(parent.shares)
        for (t, vehicle), stops in changes.items():
            genes[t] = (*genes[t][:vehicle], stops, *genes[t][vehicle + 1 :])
        for vehicle in {vehicle for _, vehicle in changes}:
            shares[vehicle] = self._itinerary(vehicle, tuple([day[vehicle] for day in genes]))[0]
        return Chromosome(tuple(genes), tuple(shares))

    def tours(self, chromosome: Chromosome) -> list[list[Tour]]:
        days: list[list[Tour]] = [[] for _ in self.days]
        for vehicle, routes in enumerate(zip(*chromosome.genes, strict=True)):
            for t, start, end in self._itinerary(vehicle, routes)[1]:
                days[t].append(Tour(vehicle, start, end, routes[t]))
        return days

    def from_tours(self, tours: Tours) -> Chromosome:
        days = [{tour.vehicle: tour.customers for tour in day} for day in tours]
        return self.chromosome(tuple(tuple(day.get(k, ()) for k in range(self.problem.vehicle_count)) for day in days))

    def _excess(self, amount: float, limit: float) -> float:
        return 0.0 if amount <= limit else self.penalty * (1 + (amount - limit) / (amount + abs(limit)))

    def _cheapest_itinerary(self, vehicle: int, routes: tuple[Stops, ...]) -> tuple[float, tuple[tuple[int, ...], ...]]:
        """The vehicle's share of the fitness, and (period, start, end) for each route: a shortest path over depots."""
        depots, start = range(self.problem.depot_count), self._starts[vehicle]
        limit = self._duration_limits[vehicle]
        reach: list[tuple[float, tuple[tuple[int, ...], ...]]] = [
            (0 if start in (FREE, d) else inf, ()) for d in depots
        ]
        total = 0.0
        for t, (day, stops) in enumerate(zip(self.days, routes, strict=True)):
            if not stops:
                reach = reach if self.problem.idle_stays else [min(reach)] * len(depots)
                continue
            total += sum([day.cost[i][j] for i, j in pairwise(stops)])
            total += self._excess(day.load(stops), day.capacity[vehicle])
            first, last, legs = stops[0], stops[-1], day.depot_cost
            out = [(cost + legs[d][first], d, path) for d, (cost, path) in enumerate(reach)]
            if limit < inf:
                busy = sum([day.time[i][j] for i, j in pairwise(stops)]) + sum([day.service[i] for i in stops])
                ways = []
                for end in depots:
                    spent = [busy + times[first] + day.depot_time[end][last] for times in day.depot_time]
                    allowed = [out[end]] if self.problem.closed_routes else out
                    ways.append(min((cost + self._excess(spent[d], limit), d, path) for cost, d, path in allowed))
            else:
                ways = out if self.problem.closed_routes else [min(out)] * len(depots)
            reach = [(cost + legs[end][last], (*path, (t, d, end))) for end, (cost, d, path) in enumerate(ways)]
        cost, path = min(reach)
        return total + cost, path
