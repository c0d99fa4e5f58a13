import importlib.util
from dataclasses import replace

import pytest

from data.files.loader import load
from data.generator import random_instance
from data.problem import Problem
from data.running.limits import Limits
from heuristics import plus
from heuristics.plus import network
from tests.support import EVERY_RULE, assert_valid, enumerated_optimum, known_optima, shared_file, tiny_problem
from verify.running.methods import METHODS

needs_pyvrp = pytest.mark.skipif(not importlib.util.find_spec("pyvrp"), reason="needs the pyvrp extra")


@pytest.mark.parametrize("rules", EVERY_RULE)
@pytest.mark.parametrize(("method", "iterations"), [("hgsa", 60), ("hgsa-plus", 12_000)])
def test_every_key_is_honoured_and_tiny_optima_are_found(method, iterations, rules):
    missed = []
    for seed in range(40):
        problem = tiny_problem(seed, *rules)
        run, optimum = METHODS[method].solve(problem, Limits(iterations=iterations)), enumerated_optimum(problem)
        assert (run.bound, run.status) == (None, "unknown" if optimum is None else "feasible"), f"seed {seed}"
        if run.plan:
            assert_valid(problem, run)
            assert run.cost >= optimum - 1e-6
            missed += [seed] * bool(run.cost > optimum + 1e-6)
    assert missed == []


@pytest.mark.parametrize(
    ("method", "iterations", "workers"),
    [
        ("hgsa", 1, 1),
        ("hgsa-plus", 20_000, 1),
        ("hgsa-plus", 150_000, 2),
        pytest.param("pyvrp", 5, 1, marks=needs_pyvrp),
    ],
)
def test_a_seed_and_an_iteration_limit_fix_the_plan(method, iterations, workers):
    problem = Problem(random_instance(40, 3, 3, None, seed=1))
    one, same, other = (METHODS[method].solve(problem, Limits(None, iterations, seed, workers)) for seed in (1, 1, 2))
    assert one.plan == same.plan != other.plan
    assert_valid(problem, one)


@pytest.mark.parametrize("method", ["hgsa", "hgsa-plus"])
def test_a_start_is_never_made_worse(method):
    problem = Problem(load("week-5x25"))
    good = plus.solve(problem, Limits(iterations=60_000))
    assert METHODS[method].solve(problem, Limits(iterations=1, start=good.plan)).cost <= good.cost


@pytest.mark.parametrize("row", known_optima(), ids=str)
def test_hgsa_plus_finds_every_known_optimum(row):
    assert plus.solve(row.problem(), Limits()).cost == pytest.approx(row.cost, abs=1e-4)


@pytest.mark.parametrize("shape", [{}, {"rounding": "nearest"}, {"rounding": "dimacs"}, {"geographic": True}], ids=str)
def test_distances_computed_on_the_fly_lead_to_the_same_optimum_as_a_matrix(shape, monkeypatch):
    instance = replace(random_instance(9, 2, 2, None, seed=3), **shape)
    limit = 20_000 if instance.geographic else 220
    problem = Problem(replace(instance, vehicles=tuple(replace(v, max_duration=limit) for v in instance.vehicles)))
    monkeypatch.setattr(network, "_MATRIX_UP_TO", 0)
    assert_valid(problem, run := plus.solve(problem, Limits()))
    assert run.cost == pytest.approx(METHODS["bcp"].solve(problem, Limits()).cost)


def test_the_trace_falls_to_the_final_cost():
    run = plus.solve(Problem(load("week-5x25")), Limits(iterations=20_000))
    costs = [point.cost for point in run.trace]
    assert costs == sorted(costs, reverse=True)
    assert costs[0] > costs[-1] == run.cost


@needs_pyvrp
@pytest.mark.parametrize("rules", EVERY_RULE)
def test_pyvrp_gives_only_valid_plans(rules):
    runs = [(p, METHODS["pyvrp"].solve(p, Limits(iterations=30))) for p in (tiny_problem(s, *rules) for s in range(30))]
    assert sum(run.plan is not None for _, run in runs) > 12
    for problem, run in runs:
        if run.plan:
            assert_valid(problem, run)


@pytest.mark.parametrize(
    ("method", "iterations"), [("hgsa-plus", 200_000), pytest.param("pyvrp", 3000, marks=needs_pyvrp)]
)
def test_a_published_optimum_with_duration_limits_is_reached(method, iterations):
    problem = Problem(load(shared_file("cordeau/pr01")))
    assert METHODS[method].solve(problem, Limits(iterations=iterations)).cost == pytest.approx(861.32, abs=0.005)
