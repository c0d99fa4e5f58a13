"""The judge under the keys of the richer model."""

import numpy as np
import pytest

from data.files.loader import load
from data.fuzzy import Fuzzy
from data.instance import RICH_KEYS
from data.plan import Plan, Route, Tour
from data.settings import Settings
from tests.support import EVERY_RULE, INSTANCES, enumerated_optimum, line_document, tiny_problem
from verify.judge.infeasibility import simple_causes
from verify.judge.plans import check_plan


def line(*keys, **extra):
    document = line_document(demands=[1] * len(keys), capacities=[10], **extra)
    for customer, own in zip(document["periods"][0]["customers"], keys, strict=True):
        customer |= own
    return document


def judged(document, customers, alpha=0.7):
    return check_plan(load(document), Plan([[Route("V1", "D", "D", tuple(customers))]]), Settings(alpha))


def test_a_wait_bends_the_arrival_time_and_the_credibility_follows_it():
    # Each leg takes (1, 2, 6). The arrival at 2 is max(R, 4) + R, which is 9 at R = 4.5, the level 0.375.
    document = line({"window": [4, 50]}, {"window": [0, 9]}, time_factor=[1, 2, 6])
    document["depots"][0]["window"] = [0, 99]
    schedule = judged(document, "12").routes[0].schedule
    assert (schedule.leave, schedule.stops[0].start) == (0, Fuzzy(4, 4, 4, 6))
    assert schedule.stops[1].arrival == Fuzzy(5, 6, 6, 12)
    assert schedule.stops[1].credibility == pytest.approx(1 - 0.375 / 2)
    assert judged(document, "12", 0.8125).valid
    assert [each.row for each in judged(document, "12", 0.82).violations] == ["window"]


def test_a_duration_counts_the_waiting_that_leaving_later_cannot_save():
    document = line({"window": [0, 10]}, {"window": [30, 40]})
    document["vehicles"][0]["max_duration"] = 23
    check = judged(document, "12")
    assert (check.valid, check.routes[0].schedule.leave, check.routes[0].duration) == (True, 9, Fuzzy.of(23))
    document["vehicles"][0]["max_duration"] = 22.99
    assert [each.row for each in judged(document, "12").violations] == ["max_duration"]


def test_the_cost_is_given_by_its_parts_with_who_is_left_out():
    document = line({}, {"penalty": [1, 3, 5]})
    document["vehicles"][0] |= {"fixed_cost": 10, "unit_cost": 2.5}
    check = judged(document, "1")
    assert (check.cost, check.parts) == (18, {"travel": 5, "fixed": 10, "penalties": 3})
    assert [(each.period, each.customer) for each in check.left_out] == [(1, "2")]
    assert not judged(document, "2").valid


def test_a_vehicle_must_finish_at_its_end_depot():
    plan = Plan([[Route("V", "Region", "Region", ("a",))]])
    (fault,) = check_plan(load(INSTANCES / "field/end_depot.json"), plan, Settings()).violations
    assert fault.row == "end"


def random_tours(problem, rng):
    days = []
    for period in problem.periods:
        order = [i for i in rng.permutation(period.size).tolist() if period.penalty[i] == np.inf or rng.random() < 0.5]
        owners = rng.integers(problem.vehicle_count, size=period.size)
        stops = {k: tuple(i for i in order if owners[i] == k) for k in range(problem.vehicle_count)}
        days.append(
            [Tour(k, *rng.integers(problem.depot_count, size=2).tolist(), own) for k, own in stops.items() if own]
        )
    return days


def test_the_checker_and_the_crisp_problem_agree_on_random_plans(seeds=range(150)):
    verdicts = set()
    for seed in seeds:
        problem, rng = tiny_problem(seed, *EVERY_RULE[seed // 4 % 4], rich=RICH_KEYS), np.random.default_rng(seed)
        for _ in range(6):
            tours = random_tours(problem, rng)
            check, cost = check_plan(problem.instance, problem.plan(tours), problem.settings), problem.cost(tours)
            assert check.valid == (problem.keeps_rules(tours) and cost < np.inf)
            assert check.cost == (pytest.approx(cost) if cost < np.inf else None)
            every = [(period, tour) for period, day in zip(problem.periods, tours, strict=True) for tour in day]
            for (period, tour), route in zip(every, check.routes, strict=True):
                if route.schedule and period.load(tour) <= period.load_limit[tour.vehicle]:
                    assert route.schedule.kept == problem.fits(period, tour)
            verdicts.add(check.valid)
    assert verdicts == {True, False}


def test_a_window_that_no_vehicle_reaches_is_named_unless_a_detour_is_quick_enough():
    document = line({}, {"window": [0, 1.5]})
    (cause,) = simple_causes(load(document), Settings())
    assert 'Customer "2" of period 1 must be reached by 1.5' in cause
    assert "before 2." in cause
    document["periods"][0]["customer_times"] = [[None, 0.5], [0.5, None]]
    assert simple_causes(load(document), Settings()) == []


def test_a_named_cause_is_a_proof(seeds=range(200)):
    named = []
    for seed in seeds:
        problem = tiny_problem(seed, *EVERY_RULE[seed // 4 % 4], rich=RICH_KEYS)
        if causes := simple_causes(problem.instance, problem.settings):
            assert enumerated_optimum(problem) is None, causes
            named += causes
    assert all(any(words in cause for cause in named) for words in ("reached by", "before it closes", "must get from"))
