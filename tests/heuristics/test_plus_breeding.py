import math
from random import Random

import numpy as np
import pytest

from data.files.loader import load
from data.generator import random_instance
from data.problem import Problem
from heuristics.plus.compiled.state import Tuning, empty_plan
from heuristics.plus.crossover import exchange_periods, exchange_routes
from heuristics.plus.network import build_network
from heuristics.plus.plans import links_of, routes_in, set_routes
from heuristics.plus.selection import admit, distance, has_chance
from heuristics.plus.worker import Cooling, Member, Worker
from tests.support import line_document

LINE = build_network(Problem(load(line_document([1] * 6, [6] * 3))), range(3))


def on_the_line(cost, *routes):
    plan = empty_plan(LINE)
    set_routes(LINE, plan, 0, [*routes, *[[]] * (3 - len(routes))])
    return Member(cost, plan, links=links_of(LINE, plan))


def worker_on(net):
    worker = Worker(net, Tuning(), np.random.SeedSequence(0))
    worker.use(worker.scale_of(worker.fresh_plan()))
    return worker


def test_the_distance_counts_customers_between_other_stops_whatever_the_vehicle_and_direction():
    plan = on_the_line(0, [0, 1, 2], [3, 4, 5])
    assert distance(plan, on_the_line(0, [], [5, 4, 3], [0, 1, 2])) == 0
    assert distance(plan, on_the_line(0, [0, 1, 2, 3, 4, 5])) == 2
    assert distance(plan, on_the_line(0, [0, 2], [3, 4, 5])) == 3  # the one left out, and both beside it


def test_a_child_must_beat_the_members_near_it_and_then_replaces_them():
    best, far = on_the_line(10, [0, 1, 2], [3, 4, 5]), on_the_line(20, [2, 0, 4], [1, 5, 3])
    members = [best, far]
    assert not admit(members, on_the_line(11, [0, 1, 2, 3, 4, 5]), spacing=2, size=2)
    assert admit(members, on_the_line(9, [0, 1, 2, 3, 4, 5]), spacing=2, size=2)
    assert [member.cost for member in members] == [9, 20]
    assert admit(members, best, spacing=1, size=2)
    assert [member.cost for member in members] == [9, 10]


def test_neither_a_twin_nor_an_invalid_child_fills_a_vacancy():
    members = [on_the_line(10, [0, 1, 2], [3, 4, 5])]
    assert [has_chance(members, cost, size=2) for cost in (10, 30, math.inf)] == [False, True, False]
    assert not has_chance(members, 30, size=1)
    assert has_chance([on_the_line(math.inf)], 30, size=1)


def test_a_child_takes_routes_that_cover_whole_routes_of_its_mother():
    worker = worker_on(LINE)
    mother = worker.member(on_the_line(0, [0, 1], [2, 3], [4, 5]))
    father = worker.member(on_the_line(0, [0, 2], [1, 3], [4, 5]))
    children = [exchange_routes(LINE, mother, father, 1000, 1.0, Random(seed)) for seed in range(5)]
    for child, wanted in children:
        assert sorted(routes_in(child, 0)) == [[0, 2], [1, 3], [4, 5]]
        assert np.flatnonzero(wanted).tolist() == [0, 1, 2, 3]


@pytest.mark.parametrize("seed", range(8))
def test_a_child_by_periods_has_one_run_of_its_fathers_and_leaves_its_parents_alone(seed):
    problem = Problem(random_instance(30, 4, 3, None, seed=1))
    worker = worker_on(build_network(problem, range(problem.vehicle_count)))
    parents = [worker.member(worker.anneal(worker.fresh_plan(), Cooling(2, 2, 50), lambda _: False)) for _ in "mf"]

    def days(plan):
        return [sorted(min(route, route[::-1]) for route in routes_in(plan, t)) for t in range(4)]

    mothers, fathers = before = [days(parent.plan) for parent in parents]
    child, _ = exchange_periods(worker, parents[0], parents[1:], Random(seed))
    origins = "".join("m" * (day == mothers[t]) + "f" * (day == fathers[t]) for t, day in enumerate(days(child)))
    assert len(origins) == 4
    assert set(origins.strip("m")) == {"f"}
    assert "m" in origins
    assert [days(parent.plan) for parent in parents] == before
