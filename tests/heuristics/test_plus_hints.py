import numpy as np
import pytest

from data.files.loader import load
from data.generator import random_instance
from data.problem import Problem
from data.running.limits import Hint, Limits
from heuristics import plus
from heuristics.plus.network import build_network
from heuristics.plus.plans import routes_in
from heuristics.plus.sketch import Sketcher
from tests.support import line_document


def sketches(problem, hints):
    sketcher = Sketcher(build_network(problem, range(problem.vehicle_count)), hints)
    plans = (sketcher.sketch(np.random.default_rng(seed)) for seed in range(30))
    return [[routes_in(plan, t) for t in range(len(hints))] for plan in plans]


def hints_of(tours):
    return [[Hint(1.0, tour.start, tour.end, tour.customers) for tour in day] for day in tours]


def test_each_hint_gets_the_smallest_vehicle_that_holds_it():
    problem = Problem(load(line_document([1] * 6, [2, 4, 9])))
    hints = [[Hint(1, 0, 0, [0, 1, 2, 3]), Hint(1, 0, 0, [5, 4])]]
    assert all(days == [[[5, 4], [0, 1, 2, 3], []]] for days in sketches(problem, hints))


def test_sketches_choose_among_rival_hints_and_serve_nobody_twice():
    problem = Problem(load(line_document([1] * 4, [3, 3])))
    hints = [[Hint(0.5, 0, 0, stops) for stops in ([0, 1, 0], [2, 3], [0, 2], [1, 3])]]
    assert {str(sorted(day)) for (day,) in sketches(problem, hints)} == {"[[0, 1], [2, 3]]", "[[0, 2], [1, 3]]"}


def test_a_vehicle_goes_on_from_the_depot_where_its_last_hint_ended():
    document = line_document([1] * 2, [2, 2])
    document["depots"].append({"id": "far", "x": 9, "y": 0})
    document["periods"] *= 2
    hints = [[Hint(1, 0, 0, [0]), Hint(1, 0, 1, [1])], [Hint(1, 1, 0, [0]), Hint(1, 0, 0, [1])]]
    for first, second in sketches(Problem(load(document)), hints):
        assert second[first.index([1])] == [0]


@pytest.mark.parametrize("workers", [1, 2])
def test_one_long_run_gets_further_from_good_hints_although_they_leave_customers_out(workers):
    problem = Problem(random_instance(60, 2, 3, 10, seed=1))
    hints = [day[1:] for day in hints_of(problem.tours(plus.solve(problem, Limits(iterations=200_000)).plan))]
    plain, hinted = (plus.solve(problem, Limits(iterations=400, workers=workers, hints=h)) for h in ((), hints))
    assert hinted.cost < plain.cost


def test_founders_are_sketched_and_even_useless_hints_lead_to_the_optimum(monkeypatch):
    sketched, sketch = [], Sketcher.sketch
    monkeypatch.setattr(Sketcher, "sketch", lambda *given: sketched.append(1) or sketch(*given))
    problem = Problem(load(line_document([1] * 6, [3, 3])))
    run = plus.solve(problem, Limits(iterations=5_000, hints=[[Hint(1, 0, 0, [0, 5, 1, 4, 0])]]))
    assert len(sketched) > 3
    assert run.cost == pytest.approx(2 * 3 + 2 * 6)
