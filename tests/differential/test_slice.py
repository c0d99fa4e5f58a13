import numpy as np
import pytest

from data.files.loader import load
from data.problem import Problem
from data.running.limits import Limits
from data.running.tracker import Tracker
from model.bcp.fleet import IDLE, Fleet
from model.bcp.layout import Layout
from model.bcp.loops.counting import MOVES
from model.bcp.master.columns import Content
from model.bcp.master.simplex import Simplex
from model.bcp.routes import RouteTable
from model.bcp.rows import Row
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


@pytest.mark.parametrize("period", range(3))
def test_a_master_without_routes_stays_feasible_under_a_branch_that_forbids_idling(period):
    """Which branches a tree takes depends on its tuning, so this one is made by hand."""
    problem = Problem(load(INSTANCES / "field" / "idle_branch.json"))
    layout = Layout(fleet := Fleet(problem), 1.0)
    idle = np.flatnonzero((fleet.moves.period == period) & (fleet.moves.kind == IDLE))
    branch = Row(MOVES, period, tuple(idle.tolist()), upper=0)
    content = Content(RouteTable.empty(), np.zeros(0, int), (branch,), frozenset(), np.ones(len(layout.artificials)))
    assert len(idle)
    assert Simplex(layout, content, Tracker("bcp", problem, Limits())).solve().artificial > layout.customers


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


@pytest.mark.parametrize("seed", [7152, 40265], ids=["far from settled", "never whole"])
def test_a_tree_on_rough_solutions_ends(seed):
    assert [trial for trial in trials_of(seed) if trial.fault] == []


def test_an_instance_without_customers_or_a_plan_is_infeasible():
    problem = nasty_problem(72037)
    assert not any(period.size for period in problem.periods) and Reference(problem).cost is None
    assert [trial for trial in trials_of(0, problem) if trial.fault] == []


def test_a_node_that_closes_far_above_the_best_plan_does_not_blunt_the_certificate():
    assert [trial for trial in trials_of(20364) if trial.fault] == []
