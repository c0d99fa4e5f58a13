"""HGSA under the keys of the richer model."""

import pytest

from data.files.loader import load
from data.instance import RICH_KEYS
from data.plan import Tour
from data.problem import Problem
from data.running.limits import Limits
from heuristics import hgsa
from heuristics.hgsa.chromosome import Fitness
from heuristics.hgsa.fleet import working_fleet
from tests.support import EVERY_RULE, assert_valid, enumerated_optimum, line_document, rich_optima, tiny_problem


def test_hgsa_averages_within_one_per_cent_of_the_known_optima():
    distances = []
    for row in rich_optima()[1::2]:
        assert_valid(problem := row.problem(), run := hgsa.solve(problem, Limits(iterations=25)))
        distances.append(run.cost / row.cost - 1)
    assert -1e-6 < min(distances) <= sum(distances) / len(distances) < 0.01


def test_a_plan_s_fitness_is_its_cost_and_tiny_instances_are_solved():
    solved = []
    for seed in range(40):
        problem = tiny_problem(seed, *EVERY_RULE[seed // 4 % 4], rich=RICH_KEYS)
        if (optimum := enumerated_optimum(problem)) is not None:
            assert_valid(problem, run := hgsa.solve(problem, Limits(iterations=12)))
            assert Fitness(problem).from_tours(problem.tours(run.plan)).fitness == pytest.approx(run.cost)
            solved.append(run.cost == pytest.approx(optimum))
    assert sum(solved) >= 0.9 * len(solved) > 0


def test_of_a_thousand_vehicles_only_a_few_of_each_type_are_tried():
    problem = Problem(load(line_document(capacities=[10] * 500 + [20] * 500)))
    assert working_fleet(problem, None) == [0, 1, 2, 500, 501, 502]
    assert hgsa.solve(problem, Limits(iterations=3)).cost == 6


def test_a_plan_to_start_from_may_use_any_of_a_thousand_vehicles():
    document = line_document(capacities=[10] * 500 + [20] * 500)
    document["periods"] *= 2
    document["vehicles"][777]["unit_cost"] = 0.5
    problem = Problem(load(document))
    start = problem.plan([[Tour(999, 0, 0, (0, 1, 2))], [Tour(400, 0, 0, (0, 1)), Tour(401, 0, 0, (2,))]])
    assert_valid(problem, run := hgsa.solve(problem, Limits(iterations=5, start=start)))
    assert (run.cost, {route.vehicle for day in run.plan.periods for route in day}) == (6, {"V778"})


def test_without_roads_between_customers_each_keeps_a_vehicle():
    document = line_document([1] * 6, [100] * 200)
    document["periods"][0]["customer_costs"] = [[None] * 6] * 6
    assert hgsa.solve(Problem(load(document)), Limits(iterations=2)).cost == 2 * 21
