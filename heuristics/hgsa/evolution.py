"""Section 3.4 and Figure 1: the hybrid algorithm, for one population from its birth to its convergence."""

import math
from collections.abc import Sequence
from operator import attrgetter
from random import Random

import numpy as np

from data.running.tracker import Tracker
from heuristics.hgsa.annealing import Annealer, Mutation
from heuristics.hgsa.chromosome import Chromosome, Fitness
from heuristics.hgsa.cooling import SCHEDULES, Moment
from heuristics.hgsa.fleet import renumbered
from heuristics.hgsa.genetic import breed
from heuristics.hgsa.initial import auction_chromosome, random_chromosome
from heuristics.hgsa.parameters import Parameters

by_fitness = attrgetter("fitness")


class Evolution:
    def __init__(self, fitness: Fitness, parameters: Parameters, tracker: Tracker, fleet: Sequence[int] = ()) -> None:
        """`fleet` says which of the tracker's vehicles the genes stand for, if not for all."""
        self.fleet = fleet or range(tracker.problem.vehicle_count)
        self.fitness, self.parameters, self.tracker = fitness, parameters, tracker
        self.rng = Random(tracker.limits.seed)
        self.annealer = Annealer(fitness, self.rng, tracker.expired)
        self.generations = 0  # over all populations

    def is_over(self) -> bool:
        return self.tracker.expired() or self.generations == self.tracker.limits.iterations

    def evolve(self, guest: Chromosome | None = None) -> bool:
        """Run one population, which a given chromosome may join. Say whether it converged."""
        parameters, alone = self.parameters, self.parameters.variant == "annealing-only"
        population = self._first_population(1 if alone else parameters.population, guest)
        best, stalled = min(population, key=by_fitness), 0
        initial = temperature = parameters.initial_temperature or self._cost_of_a_stop(best)
        for t in range(1, parameters.most_generations + 1):
            if self.is_over():
                break
            self.generations += 1
            if not alone:
                population = breed(self.fitness, population, parameters.crossover_rate, self.rng)
                population[0] = best  # the fittest always survives
            mutations = [self._mutate(chromosome, temperature) for chromosome in population]
            population = [mutation.last for mutation in mutations]
            fittest = min((mutation.best for mutation in mutations), key=by_fitness)
            stalled = 0 if fittest.fitness < best.fitness * (1 - 1e-13) else stalled + 1
            if not stalled:
                best = self._offer(fittest)
            frozen = parameters.variant == "no-annealing" or not any(mutation.uphill for mutation in mutations)
            if frozen and stalled >= parameters.patience:
                return True
            temperature = SCHEDULES[parameters.cooling](Moment(t, initial, temperature, best.fitness))
        return False

    def _first_population(self, size: int, guest: Chromosome | None) -> list[Chromosome]:
        population = [guest] if guest else []
        while len(population) < size and not (population and self.tracker.expired()):
            if self.parameters.variant in ("no-auction", "annealing-only"):
                chromosome = random_chromosome(self.fitness, self.rng)
            else:
                noise = self.parameters.noise if population else 0.0
                chromosome = auction_chromosome(self.fitness, noise, self.rng, self.tracker.expired)
            population.append(self._offer(chromosome))
        return population

    def _mutate(self, chromosome: Chromosome, temperature: float) -> Mutation:
        parameters = self.parameters
        if parameters.variant != "annealing-only" and self.rng.random() >= parameters.mutation_rate:
            return Mutation(chromosome, chromosome, 0)
        if parameters.variant == "no-annealing":  # a plain genetic mutation: one change, kept unless it breaks a rule
            return self.annealer.mutate(chromosome, 1, math.inf)
        return self.annealer.mutate(chromosome, parameters.steps_per_customer * len(self.annealer.visits), temperature)

    def _cost_of_a_stop(self, chromosome: Chromosome) -> float:
        problem, total = self.fitness.problem, 0.0
        for period, day in zip(problem.periods, self.fitness.tours(chromosome), strict=True):
            for tour in day:
                costs = np.array(period.cost.each_of(tour))
                ordinary = costs.sum(where=self.fitness.outliers.are_ordinary(costs))
                total += float(problem.fixed_cost[tour.vehicle] + problem.unit_cost[tour.vehicle] * ordinary)
        return total / max(1, len(self.annealer.visits))

    def _offer(self, chromosome: Chromosome) -> Chromosome:
        if chromosome.fitness < min(self.tracker.cost, self.fitness.penalty):
            self.tracker.offer(renumbered(self.fitness.tours(chromosome), self.fleet))
        return chromosome
