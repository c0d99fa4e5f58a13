"""Sections 3.4.1 and 3.4.3: the chromosome, period by period, and its fitness."""

from functools import lru_cache
from itertools import pairwise
from math import inf
from typing import NamedTuple

import numpy as np

from data.outliers import Outliers
from data.plan import Tour, Tours
from data.problem import FREE, Problem
from heuristics.hgsa.day import Day
from heuristics.hgsa.timing import Stops, Timing

Genes = tuple[tuple[Stops, ...], ...]  # [period][vehicle]
Way = tuple[
    float, int, tuple[tuple[int, ...], ...]
]  # the cost so far, this route's start depot, and the earlier routes


class Chromosome(NamedTuple):
    """As in Figure 3, each period holds each vehicle's route. Its two depots follow from the routes."""

    genes: Genes
    shares: tuple[float, ...]  # of the fitness, by vehicle

    @property
    def fitness(self) -> float:
        """The cost (20), and a penalty for whatever the repairs could not mend. Lower is better."""
        return sum(self.shares)


class Fitness:
    """Prices chromosomes. It also repairs row (34), by giving each vehicle its cheapest chain of depots."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.outliers = problem, Outliers(problem)
        periods, squeezed = problem.periods, self.outliers.squeezed
        arcs = (squeezed(costs) for p in periods for costs in (p.cost.customers, p.cost.depots, p.cost.returns))
        dearest = max(float(costs.max(initial=0, where=np.isfinite(costs))) for costs in arcs) or 1.0
        # More than any plan can cost, so that a valid chromosome is always the fitter.
        self.penalty = dearest * max(1.0, float(problem.unit_cost.max())) * (1 + 2 * sum(p.size for p in periods))
        for period in periods:
            self.penalty += float(period.size * problem.fixed_cost.max() + period.penalty[period.penalty < inf].sum())
        self.days = [Day(problem, period, self.outliers, self.penalty) for period in periods]
        self._starts, self._ends = problem.start.tolist(), problem.end.tolist()
        self._duration_limits = problem.duration_limit.tolist()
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
        genes = []
        for period, day, own in zip(self.problem.periods, self.days, tours, strict=True):
            routes = {tour.vehicle: tour.customers for tour in own}
            left_out = [tuple(np.flatnonzero(period.left_out(own)).tolist()) for _ in day.pool]
            genes.append((*(routes.get(k, ()) for k in range(self.problem.vehicle_count)), *left_out))
        return self.chromosome(tuple(genes))

    def _excess(self, over: float, scale: float) -> float:
        """Nothing within a limit. Past it, the penalty and up to as much again, so that less excess is fitter."""
        return 0.0 if over <= 0 else self.penalty * (1 + over / (over + 2 * max(scale, 0)))

    def _in_time(self, timing: Timing, vehicle: int, stops: Stops, out: list[Way], ways: list[Way]) -> None:
        """Where the cheapest way to an end depot is late, take the one that is cheapest with its lateness."""
        stretch, limit = timing.whole(stops), self._duration_limits[vehicle]

        def penalty(start: int, end: int) -> float:
            late = timing.lateness(vehicle, start, stops[0], stretch, stops[-1], end)
            return self._excess(late, timing.span if limit == inf else limit)

        for end, (cost, start, path) in enumerate(ways):
            if cost < inf and (late := penalty(start, end)):
                others = [] if self.problem.closed_routes else [way for way in out if way[1] != start]
                ways[end] = min([(cost + late, start, path), *((c + penalty(d, end), d, p) for c, d, p in others)])

    def _cheapest_itinerary(self, vehicle: int, routes: tuple[Stops, ...]) -> tuple[float, tuple[tuple[int, ...], ...]]:
        """The vehicle's share of the fitness, and (period, start, end) for each route: a shortest path over depots."""
        if vehicle == self.problem.vehicle_count:
            return sum(day.penalty[i] for day, stops in zip(self.days, routes, strict=True) for i in stops), ()
        depots, start, unit = range(self.problem.depot_count), self._starts[vehicle], self.days[0].unit_cost[vehicle]
        timed = self.problem.has_windows or self._duration_limits[vehicle] < inf
        reach: list[tuple[float, tuple[tuple[int, ...], ...]]] = [
            (0 if start in (FREE, d) else inf, ()) for d in depots
        ]
        total = 0.0
        for t, (day, stops) in enumerate(zip(self.days, routes, strict=True)):
            if not stops:
                reach = reach if self.problem.idle_stays else [min(reach)] * len(depots)
                continue
            between = sum([day.cost[i][j] for i, j in pairwise(stops)])
            there, back = day.ways_out[stops[0]], day.ways_back[stops[-1]]
            if unit != 1:  # a missing arc is as bad for every vehicle
                (between,), there, back = (
                    [unit * cost if cost < self.penalty else cost for cost in costs]
                    for costs in ([between], there, back)
                )
            total += day.fixed_cost[vehicle] + between
            if (over := day.load(stops) - day.capacity[vehicle]) > 0:
                total += self._excess(over, day.capacity[vehicle])
            out = [(cost + there[d], d, path) for d, (cost, path) in enumerate(reach)]
            ways = out if self.problem.closed_routes else [min(out)] * len(depots)
            if timed and day.timing:
                self._in_time(day.timing, vehicle, stops, out, ways)
            reach = [(cost + back[end], (*path, (t, d, end))) for end, (cost, d, path) in enumerate(ways)]
        if (goal := self._ends[vehicle]) != FREE:
            reach = [(cost + self.penalty * (d != goal), path) for d, (cost, path) in enumerate(reach)]
        cost, path = min(reach)
        return total + cost, path
