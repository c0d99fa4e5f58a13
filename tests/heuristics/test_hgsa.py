import math
from random import Random

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

from data.files.loader import load
from data.problem import Problem
from data.running.limits import Limits
from heuristics import hgsa
from heuristics.hgsa.annealing import accepts
from heuristics.hgsa.auction import auction
from heuristics.hgsa.chromosome import Chromosome, Fitness
from heuristics.hgsa.cooling import SCHEDULES, Moment
from heuristics.hgsa.genetic import crossover, roulette
from heuristics.hgsa.initial import auction_chromosome
from heuristics.hgsa.parameters import VARIANTS
from tests.support import assert_valid


def test_the_auction_matches_an_exact_assignment():
    rng = np.random.default_rng(0)
    for _ in range(200):
        size = rng.integers(1, 25)
        costs = rng.integers(0, rng.choice([3, 1000]), (size, size)).astype(float)
        chosen = auction(costs, tolerance=0.9)  # under 1, so exact on whole costs
        assert sorted(chosen) == list(range(size))
        assert costs[range(size), chosen].sum() == costs[linear_sum_assignment(costs)].sum()


def test_the_schedules_follow_table_9():
    now, tanh = Moment(t=3, initial=100, previous=40, fitness=250), math.tanh(0.9) ** 3
    by_hand = [100 / math.log(4), 100 / math.log(4) ** 3, 72.9, 8 * (4 + tanh), 8 * (4 + 1 / (1 + tanh)), 32.032]
    assert [schedule(now) for schedule in SCHEDULES.values()] == pytest.approx(by_hand)
    assert SCHEDULES["T6"](now._replace(fitness=0)) < now.previous


def test_a_worse_chromosome_is_accepted_with_the_boltzmann_probability():
    rng = Random(0)
    assert np.mean([accepts(2, 4, rng) for _ in range(20_000)]) == pytest.approx(math.exp(-0.5), abs=0.01)
    assert accepts(-1, 0, rng)
    assert not accepts(1, 0, rng)


def test_the_roulette_favours_the_cheaper_in_proportion():
    cheap, dear = Chromosome((), (100.0,)), Chromosome((), (300.0,))
    assert roulette([cheap, dear], 20_000, Random(0)).count(cheap) / 20_000 == pytest.approx(0.75, abs=0.01)


def test_crossover_exchanges_whole_periods_and_mends_the_depots():
    problem, rng = Problem(load("week-5x25")), Random(0)
    fitness = Fitness(problem)
    mother, father = (auction_chromosome(fitness, 0.5, rng, lambda: False) for _ in range(2))
    one, other = crossover(fitness, mother, father, 2)
    assert one.genes == mother.genes[:2] + father.genes[2:] != mother.genes
    assert other.genes == father.genes[:2] + mother.genes[2:]
    assert problem.keeps_rules(fitness.tours(one))
    assert one.fitness == pytest.approx(problem.cost(fitness.tours(one)))


@pytest.mark.parametrize(("name", "optimum"), [("small_example", 258.4), ("small_example_realigned", 275.5)])
def test_the_defaults_reach_the_optimum_of_the_small_examples(name, optimum):
    assert [hgsa.solve(Problem(load(name)), Limits(seed=seed)).cost for seed in range(2)] == pytest.approx(
        [optimum] * 2
    )


@pytest.mark.parametrize(
    "options", [*({"cooling": name} for name in SCHEDULES), *({"variant": name} for name in VARIANTS)], ids=str
)
def test_every_schedule_and_ablation_gives_a_valid_plan(options):
    problem = Problem(load("small_example"))
    assert_valid(problem, hgsa.solve(problem, Limits(iterations=4), **options))
