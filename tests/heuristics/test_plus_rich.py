import pytest

from data.files.loader import load
from data.instance import RICH_KEYS
from data.problem import Problem
from data.running.limits import Limits
from heuristics import plus
from heuristics.plus.network import useful_vehicles
from tests.support import EVERY_RULE, assert_valid, enumerated_optimum, line_document, rich_optima, tiny_problem


@pytest.mark.parametrize("row", rich_optima(), ids=str)
def test_every_known_optimum_of_the_richer_model_is_found(row):
    assert_valid(problem := row.problem(), run := plus.solve(problem, Limits(iterations=40_000)))
    assert run.cost == pytest.approx(row.cost, abs=1e-4)


@pytest.mark.parametrize("keys", [*({key} for key in sorted(RICH_KEYS)), RICH_KEYS], ids=lambda k: "+".join(sorted(k)))
def test_tiny_optima_are_found_with_each_key_and_with_all(keys):
    found, optima = [], []
    for seed in range(48 if len(keys) > 1 else 8):
        problem = tiny_problem(seed, *EVERY_RULE[seed % 4], rich=keys)
        run = plus.solve(problem, Limits(iterations=12_000))
        if run.plan:
            assert_valid(problem, run)
        found.append(run.cost)
        optima.append(enumerated_optimum(problem))
    assert found == pytest.approx(optima)


def test_of_a_thousand_vehicles_of_two_types_only_a_few_are_searched():
    document = line_document([1] * 20, [10, 20] * 500)
    for vehicle in document["vehicles"]:
        vehicle["fixed_cost"] = vehicle["capacity"] ** 2
    problem = Problem(load(document))
    assert len(useful_vehicles(problem, None)) < 30
    # Two small vehicles, to the tenth and to the twentieth customer and back.
    assert plus.solve(problem, Limits(iterations=5000)).cost == 2 * 100 + 2 * 10 + 2 * 20


def test_a_start_that_leaves_customers_out_is_improved():
    row = next(row for row in rich_optima() if "optional" in row.file)
    problem = row.problem()
    start = plus.solve(problem, Limits(iterations=1))
    assert start.cost > row.cost + 1
    run = plus.solve(problem, Limits(iterations=40_000, start=start.plan))
    assert run.cost == pytest.approx(row.cost, abs=1e-4)
