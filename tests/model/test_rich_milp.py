"""`milp` and its exports under the keys of the richer model, always without a plan to start from."""

from itertools import permutations, product

import pyomo.core as pyo
import pytest

import verify
from data.files.loader import load
from data.instance import RICH_KEYS
from data.plan import Tour
from data.problem import Problem
from data.running.limits import Limits
from model import milp
from model.assembly.build import SUBTOUR_TREATMENTS, build_model
from model.assembly.parameters import Units
from model.assembly.strengthening import add_valid_rows
from model.milp.columns import Columns
from model.milp.separation import slow_stretch
from tests.differential.cases import nasty_problem
from tests.differential.reference import Reference
from tests.model.test_export import by_glpsol, by_highs, needs_glpk
from tests.support import (
    EVERY_RULE,
    INSTANCES,
    assert_exact,
    enumerated_optimum,
    line_document,
    rich_optima,
    tiny_problem,
)


def tiny(seed, keys=RICH_KEYS, **options):
    return tiny_problem(seed, *EVERY_RULE[seed // 4 % 4], rich=keys, **options)


@pytest.mark.parametrize("row", rich_optima()[-1::-4], ids=str)
def test_milp_proves_the_known_optimum(row):
    assert_exact(problem := row.problem(), milp.solve(problem, Limits()), row.cost)


@pytest.mark.parametrize(("file", "cost"), [("fixed_cost.json", 100), ("end_depot.json", 30), ("mixed_fleet.vrp", 34)])
def test_the_main_job_gives_a_file_from_the_field_its_right_value(file, cost, cli):
    exact, heuristic = cli(INSTANCES / "field" / file, "--json").json["runs"]
    assert (exact["status"], exact["cost"], heuristic["cost"]) == ("optimal", pytest.approx(cost), pytest.approx(cost))


@pytest.mark.parametrize("key", sorted(RICH_KEYS))
def test_milp_equals_enumeration_with_each_key_alone(key):
    for seed in range(0, 24, 3):
        problem = tiny(seed, {key})
        assert_exact(problem, milp.solve(problem, Limits()), enumerated_optimum(problem))


@pytest.mark.parametrize("subtours", SUBTOUR_TREATMENTS)
def test_milp_equals_enumeration_with_all_keys_in_any_unit(subtours):
    for seed in range(SUBTOUR_TREATMENTS.index(subtours), 60, 4):
        problem = tiny(seed, cost_unit=(1, 1e-6, 1e7)[seed % 3])
        run = milp.solve(problem, Limits(), subtours=subtours, strengthen=seed % 5 > 0)
        assert_exact(problem, run, enumerated_optimum(problem))


def test_a_capacity_cut_counts_no_optional_demand():
    document = line_document([6, 4, 6], [10])
    document["periods"][0]["customers"][0]["penalty"] = 1
    document["periods"][0]["customers"][1]["penalty"] = 50
    assert_exact(problem := Problem(load(document)), milp.solve(problem, Limits()), 6 + 1)


def test_a_window_missed_by_less_than_the_solver_s_tolerance_is_still_missed():
    document = line_document([1, 1])
    for customer, window in zip(document["periods"][0]["customers"], ([1, 1], [0, 3 - 1e-7]), strict=True):
        customer |= {"window": window, "service": 1}
    assert_exact(problem := Problem(load(document)), milp.solve(problem, Limits()), 2 + 4)


def test_windows_in_seconds_since_1970_are_kept_by_the_rows_themselves():
    document = line_document([1] * 4, [10])
    for customer, due in zip(document["periods"][0]["customers"], (30, 10, 40, 20), strict=True):
        customer["window"] = [1.8e9 + 100 * due, 1.8e9 + 100 * due + 50]
    assert_exact(problem := Problem(load(document)), run := milp.solve(problem, Limits()), 2 + 2 + 3 + 2 + 3)
    assert run.stats["lazy_rows"] == 0


def test_the_allowance_for_rounding_is_the_checker_s_also_beside_a_date():
    document = line_document([1, 1], [10])
    for customer in document["periods"][0]["customers"]:
        customer |= {"window": [1.8e9, 1.8e9], "service": 0.5}  # the second is 1.5 late, and 1.8 is allowed
    assert_exact(problem := Problem(load(document)), milp.solve(problem, Limits()), 4)


def test_a_user_s_row_on_times_is_in_the_minutes_of_the_day():
    document = line_document([1, 1, 1], [10])
    document["depots"][0]["window"] = [480, 1200]
    document["periods"][0]["customers"][0]["window"] = [1000, 1100]
    m = verify.build_model(document)
    m.second_is_served_first = pyo.Constraint(expr=m.a[2, 1] <= 482)
    m.third_is_served_late = pyo.Constraint(expr=m.a[3, 1] >= 1150)
    assert verify.solve_model(m).best.plan.periods[0][0].customers == ("2", "1", "3")


def test_a_plan_to_start_from_sets_every_binary_as_the_rows_ask():
    problems = [problem for seed in range(16) if enumerated_optimum(problem := tiny(seed, {"penalty", "end"}))]
    assert problems
    for problem in problems:
        add_valid_rows(m := build_model(problem, units=Units.for_solvers(problem)))
        columns = Columns(m)
        values = columns.assignment(problem.tours(milp.solve(problem, Limits()).plan))
        for row in columns.rows():
            total = sum(values[column] * factor for column, factor in zip(row.columns, row.coefficients, strict=True))
            assert row.lower - 1e-6 <= total <= row.upper + 1e-6


@needs_glpk
@pytest.mark.parametrize("subtours", ["flow", "mtz", "all"])
def test_the_ampl_model_alone_honours_every_key(subtours, tmp_path):
    for seed in range(20):
        problem = tiny(seed, most_customers=3)
        verify.export(problem.instance, tmp_path / "tiny.mod", subtours=subtours, **vars(problem.settings))
        assert by_glpsol(tmp_path / "tiny.mod") == pytest.approx(enumerated_optimum(problem))


@pytest.mark.parametrize("suffix", ["lp", "mps"])
def test_another_program_reaches_the_known_optimum_from_the_file(suffix, tmp_path):
    row = rich_optima()[-1]
    (path,) = verify.export(row.problem().instance, tmp_path / f"rich.{suffix}", **vars(row.settings))
    assert by_highs(path) == pytest.approx(row.cost, abs=1e-4)
    assert all(name in path.read_text() for name in ("follows_in_time", "entered_or_left_out", "ends_where_given"))


@pytest.mark.parametrize("keys", [(), {"window"}, RICH_KEYS], ids=["durations", "windows", "all"])
def test_a_slow_stretch_is_on_no_route_that_is_in_time(keys):
    shortened = shared = 0
    for seed in range(16):
        problem = tiny(seed, keys)
        period, depots = problem.periods[0], range(problem.depot_count)
        orders = [stops for size in (1, 2, 3) for stops in permutations(range(period.size), size)]
        forbidden, driven = set(), set()
        for k, start, end, stops in product(range(problem.vehicle_count), depots, depots, orders):
            tour, way = Tour(k, start, end, stops), (f"from {start}", *stops, f"to {end}")
            duration = problem.duration(period, tour)
            if duration is not None and duration <= problem.duration_limit[k]:
                driven |= {(k, way[first : last + 1]) for last in range(len(way)) for first in range(last)}
            else:
                stretch, vehicles = slow_stretch(problem, period, tour)
                assert k in vehicles
                forbidden |= {(other, way[stretch.start : stretch.stop + 1]) for other in vehicles}
                shortened += stretch.start > 0 and stretch.stop <= len(stops)
                shared += len(vehicles) > 1
        assert not forbidden & driven
    assert shortened and shared


def test_one_far_window_does_not_make_milp_try_every_late_route():
    problem = nasty_problem(106680)
    assert problem.periods[0].earliest.max() > 1e9 and Reference(problem).cost is None
    assert milp.solve(problem, Limits(iterations=15)).status == "infeasible"


def test_nor_every_route_that_waits_too_long():
    """Three windows are too far apart to share a route, and there are two vehicles."""
    customers = [{"id": f"c{i}", "demand": 1} for i in range(5)]
    for customer, opens in zip(customers, (0, 1000, 2e9), strict=False):
        customer["window"] = [opens, opens + 50]
    costs = [[None if i == j else 1 + abs(i - j) for j in range(5)] for i in range(5)]
    document = {
        "format": "fuzzyvrp-instance/1",
        "name": "waits",
        "depots": [{"id": "D"}],
        "vehicles": [{"id": f"V{k}", "capacity": 9, "max_duration": 100 + k} for k in range(2)],
        "periods": [{"customers": customers, "customer_costs": costs, "depot_costs": [[1] * 5]}],
    }
    assert milp.solve(Problem(load(document)), Limits(iterations=22)).status == "infeasible"
