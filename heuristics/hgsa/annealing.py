"""Section 3.3: mutation by simulated annealing."""

import math
from collections.abc import Callable
from random import Random
from typing import NamedTuple

from heuristics.hgsa.chromosome import Chromosome, Fitness
from heuristics.hgsa.moves import MOVES


class Mutation(NamedTuple):
    last: Chromosome
    best: Chromosome
    uphill: int  # how many worse chromosomes were accepted


def accepts(change: float, temperature: float, rng: Random) -> bool:
    """A better chromosome always; a worse one with probability exp(−ΔE / T)."""
    return change <= 0 or (temperature > 0 and rng.random() < math.exp(-change / temperature))


class Annealer:
    def __init__(self, fitness: Fitness, rng: Random, should_stop: Callable[[], bool]) -> None:
        self._fitness, self._rng, self._should_stop = fitness, rng, should_stop
        self.visits = [(t, i) for t, day in enumerate(fitness.days) if day.vehicles for i in range(day.size)]

    def mutate(self, chromosome: Chromosome, steps: int, temperature: float) -> Mutation:
        """A chain of small changes, each accepted or not. At an infinite temperature every valid one is accepted."""
        fitness, rng, best, uphill = self._fitness, self._rng, chromosome, 0
        for _ in range(steps if self.visits else 0):
            if self._should_stop():
                break
            t, customer = rng.choice(self.visits)
            changes = rng.choice(MOVES)(fitness.days[t], chromosome.genes, t, customer, rng)
            if not changes:
                continue
            mutant = fitness.changed(chromosome, changes)
            change = mutant.fitness - chromosome.fitness
            if change < fitness.penalty / 2 and accepts(change, temperature, rng):
                uphill += change > 1e-13 * chromosome.fitness
                chromosome = mutant
                best = mutant if mutant.fitness < best.fitness else best
        return Mutation(chromosome, best, uphill)
