import pytest

from data.files.loader import load
from data.fuzzy import Fuzzy
from data.plan import Plan, Route
from data.settings import Settings
from tests.support import line_document
from verify.judge.caveats import caveats
from verify.judge.credibility import credibility, necessity, possibility
from verify.judge.infeasibility import simple_causes
from verify.judge.plans import check_plan
from verify.reports import published as paper


@pytest.mark.parametrize(
    ("load_", "capacity", "expected"),
    [
        ((74, 103, 124), (110, 115, 120), (1, 12 / 26, 19 / 26)),
        ((8, 12, 14), (6, 8, 10), (1 / 3, 0, 1 / 6)),
        (10, 10, (1, 1, 1)),
        (10.5, 10, (0, 0, 0)),
        ((1, 5, 9), (3, 5, 6), (1, 0, 0.5)),
    ],
)
def test_the_three_measures_match_a_hand_calculation(load_, capacity, expected):
    measures = [measure(Fuzzy.of(load_), Fuzzy.of(capacity)) for measure in (possibility, necessity, credibility)]
    assert measures == pytest.approx(expected)


def three_days(**rules):
    day = {
        "customers": [{"id": "a", "demand": [3, 4, 6], "service": 1}, {"id": "b", "demand": 5}],
        "customer_costs": [[None, 2], [None, None]],
        "depot_costs": [[1, 1], [3, [3, 3, 20]], None],
    }
    vehicles = [{"id": "V", "capacity": 10, "start": "X"}, {"id": "W", "capacity": 10, "max_duration": 9}]
    periods = [day, {"customers": []}, day | {"capacities": {"W": None}}]
    return load({"depots": [{"id": name} for name in "XYZ"], "vehicles": vehicles, "periods": periods, "rules": rules})


def routes(text):
    return [Route(word[0], word[1], word[-1], tuple(word[2:-1])) for word in text.split()]


@pytest.mark.parametrize(
    ("first", "last", "rules", "alpha", "broken"),
    [
        ("VXabX", "VXabX", {}, 0.7, []),
        ("VXabY", "VXabX", {}, 0.7, []),
        ("VXaX", "VXabX", {}, 0.7, ["21"]),
        ("VXabX WXaX", "VXabX", {}, 0.7, ["21"]),
        ("VXabX", "VXabX", {}, 0.8, ["24", "24"]),
        ("VXaX VXbX", "VXabX", {}, 0.7, ["29"]),
        ("VYabX", "VXabX", {}, 0.7, ["start"]),
        ("VXabY", "VXabX", {"idle": "stay"}, 0.7, ["idle"]),
        ("VXabY", "VXabX", {"end_depot": "start"}, 0.7, ["end_depot"]),
        ("VXbaX", "VXabX", {}, 0.7, ["customer_costs"]),
        ("VXabZ", "VXabX", {}, 0.7, ["depot_costs"]),
        ("VXabX", "WXabX", {}, 0.7, ["capacities"]),
        ("WXabY", "VXabX", {}, 0.7, ["max_duration"]),
        ("WXabY", "VXabX", {}, 0.5, []),
        ("UXabX", "VXabX", {}, 0.7, ["vehicles"]),
        ("VQabX", "VXabQ", {}, 0.7, ["30", "31"]),
        ("VXabqX", "VXabX", {}, 0.7, ["customers"]),
    ],
)
def test_each_kind_of_broken_plan_is_named(first, last, rules, alpha, broken):
    check = check_plan(three_days(**rules), Plan([routes(first), [], routes(last)]), Settings(alpha))
    assert [violation.row for violation in check.violations] == broken


def test_a_vehicle_must_start_where_it_ended_and_the_plan_must_cover_the_horizon():
    instance, plan = load("small_example"), paper.TABLE_7[0].plan
    moved = Plan([plan.periods[0], [Route("V2", "D1", "D2", plan.periods[1][0].customers), plan.periods[1][1]]])
    assert [(v.row, v.period) for v in check_plan(instance, moved, Settings()).violations] == [("34", 2)]
    assert [v.row for v in check_plan(instance, Plan(plan.periods[:1]), Settings()).violations] == ["periods"]


def test_the_papers_plans_cost_what_was_worked_out_apart():
    realigned = load("small_example_realigned")
    costs = [check_plan(realigned, row.plan, row.settings).cost for row in (*paper.TABLE_7, *paper.TABLE_8)]
    assert costs == pytest.approx([276.1, 288.9, 293.6, 335.72, 276.1, 288.67], abs=0.005)
    assert check_plan(load("small_example"), paper.TABLE_7[0].plan, Settings()).cost == pytest.approx(337.9)


def test_below_one_half_the_rows_are_followed_and_the_user_is_told():
    instance = load(line_document([[1, 11, 12]], [10]))  # Cr = 0.45, but the likely demand is over
    check = check_plan(instance, Plan([[Route("V1", "D", "D", ("1",))]]), Settings(0.3))
    assert [violation.row for violation in check.violations] == ["24"]
    assert "stricter" in caveats(instance, Settings(0.3))[0]


def test_a_cost_outside_the_window_voids_the_claim():
    instance = load("small_example")
    assert caveats(instance, Settings(ranking="adamo1")) == []
    assert "void" in caveats(instance, Settings(ranking="adamo2"))[0]


@pytest.mark.parametrize(
    ("demands", "capacities", "expected"),
    [
        (
            [[4, 8, 12]],
            [10, 10],
            'Customer "1" of period 1 needs 11.2 units at α = 0.9, but the largest vehicle carries 10. '
            "It needs a larger vehicle, or α ≤ 0.75.",
        ),
        (
            [[1, 4, 6]] * 2,
            [[8, 10, 11]],
            "Period 1 needs 11.2 units at α = 0.9, but the fleet carries 8.4. It needs another vehicle, or α ≤ 0.666.",
        ),
        (
            [6, 6],
            [10],
            "Period 1 needs 12 units at α = 0.9, but the fleet carries 10. "
            "It needs another vehicle; no lower α would help.",
        ),
    ],
)
def test_a_simple_cause_of_infeasibility_comes_with_the_alpha_that_ends_it(demands, capacities, expected):
    assert simple_causes(load(line_document(demands, capacities)), Settings(0.9)) == [expected]
