"""`keep`, `start` and `allow_unserved`, against enumeration and hand calculations."""

import importlib.util
import itertools
from dataclasses import replace

import pytest

import verify
from data.generator import random_instance
from data.instance import RICH_KEYS
from data.problem import Problem
from data.settings import Settings
from tests.support import EVERY_RULE, assert_exact, enumerated_optimum, line_document, tiny_document
from verify.judge.plans import check_plan
from verify.judge.unserved import excusing, likely_demand, required
from verify.planning.repair import repaired

HEURISTICS = {"hgsa": 15, "hgsa-plus": 2000} | ({"pyvrp": 300} if importlib.util.find_spec("pyvrp") else {})
METHODS = {"milp": None, "bcp": None} | HEURISTICS
pytestmark = pytest.mark.filterwarnings("ignore::data.errors.InputWarning")


def tiny(seed, **options):
    rich = RICH_KEYS if seed % 3 == 0 else ()
    return tiny_document(seed, *EVERY_RULE[seed % 4], rich=rich, **options)


def two_days(second_day=(90,), **vehicle):
    """Depots at 0 and 100. The truck starts at 0, and day 1 has one customer, at 60."""
    days = [[{"id": f"at {x}", "x": x, "y": 0, "demand": 4} for x in day] for day in ((60,), second_day)]
    return {
        "depots": [{"id": "W", "x": 0, "y": 0}, {"id": "E", "x": 100, "y": 0}],
        "vehicles": [{"id": "V", "capacity": 9, "start": "W"} | vehicle],
        "periods": [{"name": name, "customers": day} for name, day in zip(("Mon", "Tue"), days, strict=True)],
    }


DRIVEN = verify.Plan([[verify.Route("V", "W", "E", ("at 60",))], [verify.Route("V", "E", "E", ("at 90",))]])


@pytest.mark.parametrize("method", METHODS)
def test_every_method_plans_on_from_where_the_kept_day_left_the_truck(method):
    """Day 1 cost 100, and day 2 then costs 100. Had the change been known, 120 + 20 would have done."""
    result = verify.solve(two_days([10]), method, keep=DRIVEN, from_period="tuesday", iterations=METHODS[method])
    assert result.best.plan.periods == (DRIVEN.periods[0], (verify.Route("V", "E", "W", ("at 10",)),))
    assert (result.best.cost, result.kept_periods) == (pytest.approx(200), 1)
    assert result.bound == (None if method in HEURISTICS else pytest.approx(200))


@pytest.mark.parametrize("method", ["milp", "bcp"])
def test_the_rest_of_a_horizon_is_the_best_that_keeps_its_beginning(method):
    worse = 0
    for seed in range(40):
        problem = Problem(verify.load(tiny(seed, most_customers=3)))
        if len(problem.periods) < 2:
            continue
        count = 1 + seed % (len(problem.periods) - 1)
        past = replace(problem.instance, periods=problem.instance.periods[:count])
        if (old := verify.solve(past, "hgsa", iterations=1).best) is None:
            continue
        optimum = enumerated_optimum(problem, Problem(past).tours(old.plan))
        (run,) = verify.solve(problem.instance, method, keep=old, from_period=count + 1).runs
        assert_exact(problem, run, optimum)
        worse += optimum != pytest.approx(enumerated_optimum(problem))
    assert worse > 0


def test_a_cause_in_the_rest_is_told_by_the_periods_own_number():
    result = verify.solve(two_days([10, 20, 30]), "milp", keep=DRIVEN, from_period=2)
    assert result.runs[0].status == "infeasible"
    assert result.notes[0].startswith("Period 2 needs 12 units")
    assert "--allow-unserved" in result.notes[-1]


def test_a_short_fleet_is_planned_after_a_kept_day():
    result = verify.cross_validate(two_days([10, 80, 90]), keep=DRIVEN, from_period=2, allow_unserved=True)
    assert [(run.status, run.cost) for run in result.runs] == [("optimal", 140), ("feasible", 140)]
    assert [each[:2] for each in result.unserved] == [(2, "at 10")]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"keep": DRIVEN}, "together"),
        ({"keep": DRIVEN, "from_period": 3}, "from 1 to 2"),
        ({"keep": verify.Plan([[]]), "from_period": 2}, "do not fit the data.*at 60"),
        ({"keep": verify.Plan([]), "from_period": 2}, "has 0 periods"),
    ],
)
def test_what_cannot_be_kept_is_refused(options, message):
    with pytest.raises(verify.InputError, match=message):
        verify.solve(two_days(), "milp", **options)


def test_keeping_nothing_is_said():
    with pytest.warns(verify.InputWarning, match="nothing is kept"):
        assert verify.solve(two_days([10]), "milp", keep=DRIVEN, from_period="Mon").best.cost == pytest.approx(140)


def test_options_that_the_kept_plan_had_and_this_run_lacks_are_named():
    old = verify.solve(verify.load(two_days(), idle="stay", cost_factor=2), "milp", alpha=0.9)
    with pytest.warns(verify.InputWarning, match="made with alpha = 0.9, idle = stay, cost_factor = 2"):
        verify.solve(two_days([10]), "milp", keep=old, from_period=2)


def most_served(instance):
    """The least demand that can be left out, and the least cost then, by trying every set of customers."""
    everyone = required(instance)
    sets = (keys for size in range(len(everyone) + 1) for keys in itertools.combinations(everyone, size))
    weighed = sorted((round(likely_demand({key: everyone[key] for key in keys}), 9), keys) for keys in sets)
    for demand, equals in itertools.groupby(weighed, key=lambda entry: entry[0]):
        costs = [enumerated_optimum(Problem(excusing(instance, keys))) for _, keys in equals]
        if costs := [cost for cost in costs if cost is not None]:
            return demand, min(costs)
    return None


def short_of_room(seed):
    document = tiny(seed, most_customers=3)
    document["periods"] = document["periods"][:2]
    for vehicle in document["vehicles"]:
        vehicle["capacity"] = 4 + seed % 7
    return verify.load(document)


@pytest.mark.parametrize("method", ["milp", "bcp"])
def test_a_short_fleet_serves_the_most_and_that_at_the_least_cost(method):
    short = 0
    for instance in map(short_of_room, range(24)):
        result, expected = verify.solve(instance, method, allow_unserved=True), most_served(instance)
        if expected is None:
            assert result.runs[0].status == "infeasible"
            continue
        left_out = sum(required(instance)[each[:2]].demand.likely for each in result.unserved)
        assert (result.best.status, (left_out, result.best.cost)) == ("optimal", pytest.approx(expected))
        assert result.bound <= expected[1] * (1 + 1e-9)
        short += left_out > 0
    assert short >= 8


@pytest.mark.parametrize("method", METHODS)
def test_every_method_fills_a_short_fleet_and_says_who_is_left_out(method):
    """Of 3, 4, 5 and 12, a truck of 9 takes most with 4 + 5, though 3 + 4 is the shorter trip."""
    document = line_document([3, 4, 5, 12], [9])
    result = verify.solve(document, method, allow_unserved=True, iterations=METHODS[method])
    assert result.best.cost == pytest.approx(6)
    assert result.unserved == (
        (1, "1", "the period may need 24, and the fleet carries 9"),
        (1, "4", "it may need 12, and the largest vehicle carries 9"),
    )
    assert verify.check(document, result.to_dict()).valid
    assert not verify.check(document, result.best.plan).valid


def test_a_heuristic_routes_those_whom_it_serves_about_as_well_as_if_they_were_all():
    instance = random_instance(100, 2, 2, None, 1)
    instance = replace(instance, vehicles=instance.vehicles[:5])
    result = verify.solve(instance, iterations=100_000, allow_unserved=True)
    chosen = excusing(instance, [each[:2] for each in result.unserved])
    assert result.unserved
    assert result.best.cost < 1.03 * verify.solve(chosen, start=result, iterations=100_000, seed=1).best.cost


def test_a_fleet_that_suffices_leaves_nobody_out():
    result = verify.solve("small_example", "milp", allow_unserved=True)
    assert (result.best.status, result.best.cost, result.unserved) == ("optimal", pytest.approx(258.4), ())


def test_a_repair_keeps_what_fits_drops_who_has_gone_and_adds_who_is_new():
    old = verify.Plan([[verify.Route("V1", "D", "D", ("3", "gone", "1")), verify.Route("sold", "D", "D", ("2",))]])
    plan, (note,) = repaired(Problem(verify.load(line_document([4, 5, 6, 5]))), old)
    assert [(route.vehicle, sorted(route.customers)) for route in plan.periods[0]] == [
        ("V1", ["1", "3"]),
        ("V2", ["2", "4"]),
    ]
    assert "was repaired" in note


def test_the_plan_of_other_data_is_nearly_always_repaired_and_never_into_an_invalid_one():
    outcomes = []
    for seed in range(60):
        problem = Problem(verify.load(tiny(seed)), Settings(0.9))
        old = verify.solve(tiny(seed + 100), "hgsa", iterations=1).best
        if old and enumerated_optimum(problem) is not None and all(period.size for period in problem.periods):
            plan, _ = repaired(problem, old.plan)
            assert plan is None or check_plan(problem.instance, plan, problem.settings).valid
            outcomes.append(plan is not None)
    assert sum(outcomes) > 0.75 * len(outcomes) > 15


@pytest.mark.parametrize("method", METHODS)
def test_every_method_starts_from_a_plan_that_no_longer_fits(method):
    result = verify.solve(two_days([10]), method, start=DRIVEN, iterations=METHODS[method])
    assert "no longer fits" in result.notes[0]
    assert verify.check(two_days([10]), result).valid
    assert result.best.cost <= 220  # of the old day 1, and then from E to the new customer and home to W at worst
