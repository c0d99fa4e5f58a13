"""Sections 3.4.4 and 3.4.5: selection and crossover."""

from collections.abc import Sequence
from random import Random

from heuristics.hgsa.chromosome import Chromosome, Fitness


def roulette(population: Sequence[Chromosome], count: int, rng: Random) -> list[Chromosome]:
    """Spin the wheel `count` times. Fitness is a cost, so a slot is as wide as 1 / fitness."""
    least = min(chromosome.fitness for chromosome in population)
    widths = [least / each.fitness if each.fitness > 0 else 1.0 for each in population]
    return rng.choices(population, widths, k=count)


def crossover(fitness: Fitness, mother: Chromosome, father: Chromosome, cut: int) -> list[Chromosome]:
    """Figure 5: the parents exchange all periods after the cut. Pricing the children mends row (34) across it."""
    return [fitness.chromosome(one.genes[:cut] + two.genes[cut:]) for one, two in ((mother, father), (father, mother))]


def breed(fitness: Fitness, population: Sequence[Chromosome], rate: float, rng: Random) -> list[Chromosome]:
    """The next generation. With one period there is no place to cut, and the children are copies."""
    children: list[Chromosome] = []
    while len(children) < len(population):
        mother, father = roulette(population, 2, rng)
        periods = len(mother.genes)
        crosses = periods > 1 and rng.random() < rate
        children += crossover(fitness, mother, father, rng.randint(1, periods - 1)) if crosses else [mother, father]
    return children[: len(population)]
