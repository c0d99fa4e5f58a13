import importlib.util
import threading

import pyomo.core as pyo
import pytest

import verify
from data.plan import Tour
from data.problem import Problem
from data.running.limits import Limits
from data.running.tracker import Tracker
from tests.support import EVERY_RULE, enumerated_optimum, line_document, tiny_document, tiny_problem
from verify.running.methods import Method
from verify.running.supervisor import Silent, supervise

METHODS = {"milp": {}, "bcp": {}, "hgsa": {"iterations": 15}, "hgsa-plus": {"iterations": 10_000}}
EVERY_METHOD = METHODS | ({"pyvrp": {"iterations": 100}} if importlib.util.find_spec("pyvrp") else {})


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("cost_unit", "load_unit"), [(1e-3, 1), (1e6, 1), (1, 1e-3), (1, 1e6), (1e-9, 1e9)])
def test_answers_do_not_depend_on_units(method, cost_unit, load_unit):
    for seed in (0, 4, 9, 13):
        problem = tiny_problem(seed, *EVERY_RULE[seed % 4])
        scaled = tiny_document(seed, *EVERY_RULE[seed % 4], cost_unit=cost_unit, load_unit=load_unit)
        cost, optimum = (
            verify.solve(scaled, method, **vars(problem.settings), **METHODS[method]).runs[0].cost,
            enumerated_optimum(problem),
        )
        assert (cost and cost / cost_unit) == pytest.approx(optimum)


@pytest.mark.parametrize("method", EVERY_METHOD)
@pytest.mark.parametrize("unit", [1e-3, 1, 1e6])
@pytest.mark.parametrize("demands", [(0.1, 0.2, 0.3), (0.2 / 3, 1 / 3, 0.2)])
def test_a_route_that_exactly_fills_its_vehicle_and_its_time_is_feasible(method, unit, demands):
    document = line_document([demand * unit for demand in demands], [0.6 * unit], cost_factor=0.1)
    document["vehicles"][0]["max_duration"] = 0.6
    assert verify.solve(document, method, **EVERY_METHOD[method]).best.cost == pytest.approx(0.6)


@pytest.mark.parametrize("method", EVERY_METHOD)
@pytest.mark.parametrize(
    ("document", "cost"),
    [
        (line_document([]), 0),
        (line_document([0, 0], [0]), 4),
        (line_document(cost_factor=0), 0),
        (line_document([3]), 2),
    ],
    ids=["no customers", "no loads", "no costs", "one customer"],
)
def test_degenerate_instances_are_solved(method, document, cost):
    assert verify.solve(document, method, **EVERY_METHOD[method]).best.cost == pytest.approx(cost)


def test_the_three_jobs_work_from_python_and_print_nothing(capfd):
    result = verify.cross_validate("small_example")
    assert [run.cost for run in result.runs] == pytest.approx([258.4, 258.4])
    assert verify.check("small_example", result).valid
    assert not verify.check("small_example", result.to_dict(), alpha=0.9).valid
    assert verify.solve("small_example", "milp", start=result).best.status == "optimal"
    with pytest.raises(verify.InputError, match="start from is not valid"):
        verify.solve("small_example", start=verify.Plan([[verify.Route("V1", "D1", "D1", ("elsewhere",))]]))
    assert capfd.readouterr() == ("", "")


def test_a_readers_own_row_changes_the_optimum():
    m = verify.build_model(line_document([1, 1, 1]))
    assert verify.solve_model(m).best.cost == pytest.approx(6)
    m.second_vehicle_works = pyo.Constraint(expr=sum(m.y[1, i, k, 1] for i in (1, 2, 3) for k in (1, 2)) == 2)
    m.and_takes_the_first = pyo.Constraint(expr=m.y[1, 1, 2, 1] + m.z[1, 1, 2, 1] == 2)
    best = verify.solve_model(m).best
    assert (best.status, best.cost, m.y[1, 1, 2, 1].value) == ("optimal", pytest.approx(2 + 6), 1)
    m.impossible = pyo.Constraint(expr=m.x[1, 2, 2, 1] == 1)
    assert verify.solve_model(m).runs[0].status == "infeasible"


def test_a_method_that_ignores_the_stop_is_left_behind_with_its_best_plan_and_bound():
    release = threading.Event()

    class Deaf(Method):
        def solve(self, problem, limits):
            tracker = Tracker("deaf", problem, limits)
            tracker.offer([[Tour(0, 0, 0, (0, 1)), Tour(1, 0, 0, (2,))]])
            tracker.raise_bound(8, "a hand calculation")
            limits.stop.set()
            release.wait()

    run = supervise(Deaf("deaf", "data"), Problem(verify.load(line_document())), Limits(), Silent())
    release.set()
    assert (run.status, run.cost, run.bound) == ("feasible", 10, 8)
