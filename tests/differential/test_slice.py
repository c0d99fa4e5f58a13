import pytest

from data.files.loader import load
from data.problem import Problem
from tests.differential.cases import nasty_problem
from tests.differential.reference import Reference
from tests.differential.trials import trials_of
from tests.support import EVERY_RULE, INSTANCES, enumerated_optimum, known_optima, tiny_problem
from verify.judge.plans import check_plan


@pytest.mark.parametrize("first", range(0, 40, 10))
def test_the_exact_methods_agree_with_the_reference_on_nasty_data(first):
    trials = [trial for seed in range(first, first + 10) for trial in trials_of(seed)]
    assert [trial for trial in trials if trial.fault] == []
    assert any(trial.branched for trial in trials)


@pytest.mark.parametrize("name", ["zero_leg", "zero_costs", "idle_branch"])
def test_what_once_went_wrong_is_right_in_every_way(name):
    assert [trial for trial in trials_of(0, Problem(load(INSTANCES / "field" / f"{name}.json"))) if trial.fault] == []


def test_narrowing_keeps_the_plans_where_the_costs_grain_is_above_every_plans_cost():
    problem = nasty_problem(97)
    assert not problem.unit_cost.any()
    assert [trial for trial in trials_of(97, problem) if trial.fault] == []


def test_the_reference_agrees_with_plain_enumeration_and_its_plans_pass_the_check():
    for seed in range(24):
        problem = tiny_problem(seed, *EVERY_RULE[seed % 4])
        best, worst = Reference(problem), Reference(problem, poor=True)
        assert best.cost == pytest.approx(enumerated_optimum(problem))
        for reference in (best, worst) if best.cost is not None else ():
            check = check_plan(problem.instance, reference.plan(), problem.settings)
            assert (check.violations, check.cost) == ((), pytest.approx(reference.cost))


def test_the_reference_finds_the_optima_of_the_small_example():
    rows = [row for row in known_optima() if row.file == "small_example.json"]
    assert [Reference(row.problem()).cost for row in rows] == pytest.approx([row.cost for row in rows], abs=1e-4)
    assert rows
