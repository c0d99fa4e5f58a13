"""Section 3.4.2: a first chromosome in two phases. The auction makes routes, and vehicles are assigned to them."""

from collections.abc import Callable
from random import Random

import numpy as np

from data.fuzzy import Floats
from data.problem import FREE
from heuristics.hgsa.auction import auction
from heuristics.hgsa.chromosome import Chromosome, Fitness
from heuristics.hgsa.day import Day
from heuristics.hgsa.moves import insert_cheapest
from heuristics.hgsa.timing import Stops

Routes = list[list[int]]


def auction_routes(day: Day, noise: float, rng: Random, should_stop: Callable[[], bool]) -> tuple[Routes, Routes]:
    """Phase one (Figure 4): the paths and the cycles that arise when each customer is assigned its successor.

    Each vehicle has a copy of both dummy depots. They reach the real depots for free, so a dummy's arc to a customer
    costs as much as that customer's nearest depot. Noise on the costs makes the population diverse.
    """
    size, copies = day.size, max(1, min(len(day.vehicles), day.size))
    costs = np.zeros((size + copies, size + copies))  # from dummy to dummy is an idle vehicle
    costs[:size, :size], costs[size:, :size], costs[:size, size:] = day.cost, day.out, np.c_[day.home]
    ordinary = (costs > 0) & (costs < day.forbidden) & day.outliers.are_ordinary(costs)
    costs = _perturbed(costs, noise, rng)
    typical = float(np.median(costs[ordinary])) if ordinary.any() else day.outliers.ceiling
    successor = auction(np.minimum(costs, 100 * typical), 0.5 * typical, should_stop)
    if successor is None:
        return [], [list(range(size))]
    unseen = set(range(size))

    def follow(customer: int) -> list[int]:
        stops = []
        while customer in unseen:
            unseen.remove(customer)
            stops.append(customer)
            customer = successor[customer]
        return stops

    paths = [stops for first in successor[size:] if (stops := follow(first))]
    return paths, [stops for customer in range(size) if (stops := follow(customer))]


def _perturbed(costs: Floats, noise: float, rng: Random) -> Floats:
    return costs * np.random.default_rng(rng.getrandbits(32)).uniform(1 - noise, 1 + noise, costs.shape)


def open_cycle(day: Day, cycle: list[int]) -> list[int]:
    """Our repair: break a cycle where joining it to the depots costs least."""

    def extra(at: int) -> float:
        return day.home[cycle[at - 1]] + day.out[cycle[at]] - day.cost[cycle[at - 1]][cycle[at]]

    at = min(range(len(cycle)), key=extra)
    return cycle[at:] + cycle[:at]


def assign_vehicles(day: Day, routes: Routes, stands: list[int], rng: Random) -> tuple[Stops, ...]:
    """Phase two: heaviest first, a route gets the smallest vehicle that holds it, if possible one at its depot.

    The auction ignores capacity, windows and the fleet's size. Customers that are left over go where they cost least.
    """
    assigned: Routes = [[] for _ in stands + day.pool]
    free, left_over = list(day.vehicles), list[int]()
    for stops in sorted(routes, key=day.load, reverse=True):
        depot, load = day.ways_out[stops[0]].index(day.out[stops[0]]), day.load(stops)
        if free:
            ranks = {
                k: (max(0.0, load - day.capacity[k]), stands[k] not in (depot, FREE), day.capacity[k]) for k in free
            }
            free.remove(vehicle := min(free, key=ranks.__getitem__))
            while stops and day.load([*assigned[vehicle], stops[0]]) <= day.capacity[vehicle]:
                route, stop = assigned[vehicle], stops.pop(0)
                late = day.windows and day.windows.lateness_with(vehicle, tuple(route), len(route), stop)
                (left_over if late else route).append(stop)
        left_over += stops
    for customer in sorted(left_over, key=lambda customer: -day.demand[customer] * rng.uniform(0.5, 1)):
        insert_cheapest(day, assigned, customer, rng)
    return tuple(map(tuple, assigned))


def auction_chromosome(fitness: Fitness, noise: float, rng: Random, should_stop: Callable[[], bool]) -> Chromosome:
    genes, stands = [], fitness.problem.start.tolist()
    for day in fitness.days:
        paths, cycles = auction_routes(day, noise, rng, should_stop) if day.size else ([], [])
        genes.append(assign_vehicles(day, paths + [open_cycle(day, cycle) for cycle in cycles], stands, rng))
        for vehicle, stops in enumerate(genes[-1][: len(stands)]):
            if stops:
                stands[vehicle] = day.ways_back[stops[-1]].index(day.home[stops[-1]])
    return fitness.chromosome(tuple(genes))


def random_chromosome(fitness: Fitness, rng: Random) -> Chromosome:
    """The ablation without the auction: phase two on routes that are drawn at random."""
    genes = []
    for day in fitness.days:
        order, count = rng.sample(range(day.size), day.size), max(1, min(len(day.vehicles), day.size))
        routes = [stops for at in range(count) if (stops := order[at::count])]
        genes.append(assign_vehicles(day, routes, fitness.problem.start.tolist(), rng))
    return fitness.chromosome(tuple(genes))
