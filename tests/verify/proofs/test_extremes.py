"""Certificates that no solver would write, held against dynamic programming."""

import math
from dataclasses import asdict, replace

import numpy as np
import pytest

from data.files.loader import load
from data.fuzzy import RANKINGS, Fuzzy
from data.problem import Problem
from data.settings import Settings
from tests.differential.cases import Draw
from tests.differential.reference import Reference
from tests.verify.proofs.support import certified
from verify.judge.proofs import routes, tree
from verify.judge.proofs.certificate import FORMAT
from verify.judge.proofs.whole_numbers import Day

# Each customer alone costs 2, and both together 5.
TWO = Problem(
    load(
        {
            "format": "fuzzyvrp-instance/1",
            "name": "two",
            "depots": [{"id": "D"}],
            "vehicles": [{"id": "A", "capacity": 2}, {"id": "B", "capacity": 2}],
            "periods": [
                {
                    "customers": [{"id": "a", "demand": 1}, {"id": "b", "demand": 1}],
                    "customer_costs": [[None, 3], [3, None]],
                    "depot_costs": [[1, 1]],
                }
            ],
        }
    )
)
BEST_STEP = {"prizes": [[2, 2]], "potentials": []}


def certificate_for(problem, bound, nodes, **parts):
    head = {"format": FORMAT, "instance": "", "settings": asdict(problem.settings), "bound": bound, "nodes": nodes}
    head |= {"rules": asdict(problem.instance.rules), "teams": [0] * problem.vehicle_count}
    return head | {"memories": [[[]] * period.size for period in problem.periods]} | parts


def invented(problem, optimum, rng):
    """A random tree. Its multipliers are near their right size, so that narrowing comes close to the best plan."""
    sizes, places, scale = [each.size for each in problem.periods], problem.depot_count + 1, optimum or 1
    share, periods = scale / max(1, sum(sizes)), range(len(sizes))

    def some(count):
        return np.flatnonzero(rng.random(count) < 0.6).tolist()

    def multiplier():
        return share * rng.choice([0, 1e-12, 0.1, 0.5, 1e3, 1e12], p=[0.5, 0.1, 0.3, 0.09, 0.005, 0.005])

    def cut(t):
        members, denominator = some(sizes[t]), int(rng.integers(2, 9))
        edges = [[i, j] for i in some(sizes[t]) for j in some(sizes[t]) if i != j]
        rank1 = {"weights": rng.integers(denominator, size=len(members)).tolist(), "denominator": denominator}
        return {"period": t, "members": members} | (rank1 | {"memory": edges} if rng.random() < 0.8 else {})

    def step(depth):
        return {
            "prizes": [(share * rng.uniform(-0.1, 1.5, size)).tolist() for size in sizes],
            "potentials": [[t, g, at, -multiplier()] for t in periods for g in (0, 1) for at in some(places)],
            "cuts": [[at, multiplier() / 4] for at in some(len(cuts))],
            "branches": [multiplier() for _ in range(rng.integers(depth + 2))],
            "narrow": some(len(sizes)),
            "enumerate": some(len(sizes)) * int(rng.integers(2)),
        }

    def branch(t):
        if sizes[t] > 1 and rng.random() < 0.7:
            return {"pair": [t, *rng.permutation(sizes[t])[:2].tolist()]}
        moves = [[t, g, a, b, bool(rng.integers(2))] for g in (0, 1) for a in some(places) for b in some(places)]
        return {"moves": moves * 2, "at_most": int(rng.integers(3))}

    cuts = [cut(int(t)) for t in rng.choice(periods, 40)]
    nodes = [{"steps": [step((at + 1).bit_length() - 1) for _ in range(2)]} for at in range(7)]
    for at in range(3):
        nodes[at]["branch"] = branch(int(rng.choice(periods))) | {"children": [2 * at + 1, 2 * at + 2]}
    # Any plan is worth at most this last step's prizes. It closes each leaf that has lost the routes for one.
    for leaf in nodes[3:]:
        leaf["steps"].append({"prizes": [[30 * scale] * size for size in sizes], "potentials": []})
    return certificate_for(
        problem,
        rng.choice([scale * 1.00001, scale * 1.00001, scale * 1.2, None, 1e-300, 1e30]),
        nodes,
        grain=rng.choice([0, 0, 0, 1e-300, share / 7, 1e30]),
        teams=rng.integers(2, size=problem.vehicle_count).tolist(),
        memories=[[some(size) for _ in range(size)] for size in sizes],
        cuts=cuts,
    )


def invented_case(seed):
    draw = Draw(seed)
    settings = Settings(draw.one_of([0, 0.5, 0.7, 1]), draw.one_of([0, 0.8, 1]), draw.one_of(list(RANKINGS)))
    problem = Problem(load(draw.document()), settings)
    optimum = Reference(problem).cost
    return certified(problem, invented(problem, optimum, draw.rng)), math.inf if optimum is None else optimum


@pytest.mark.filterwarnings("ignore::data.errors.InputWarning")
def test_no_invented_certificate_proves_more_than_the_optimum():
    cases = [invented_case(seed) for seed in range(50)]
    assert all(bound <= optimum for bound, optimum in cases)
    assert sum(0 < 0.3 * optimum < bound for bound, optimum in cases) > 5


@pytest.mark.parametrize(("cuts", "room"), [(0, 0), (1500, 7000)], ids=["labels", "memories of cuts"])
def test_a_step_without_room_proves_nothing(monkeypatch, cuts, room):
    cut = {"period": 0, "members": [0, 1], "weights": [1, 1]}
    certificate = certificate_for(
        TWO, 4, [{"steps": [BEST_STEP | {"prizes": [[2.5, 2.5]], "cuts": [[0, 0]] * cuts}]}], cuts=[cut]
    )
    assert certified(TWO, certificate) == pytest.approx(4)
    monkeypatch.setattr(routes, "MOST_BYTES", room)
    assert certified(TWO, certificate) == 0


def test_a_step_keeps_its_bound_if_its_narrowing_fails(monkeypatch):
    def fail(*arguments):
        raise MemoryError

    monkeypatch.setattr(routes.Labelled, "narrowed", fail)
    assert certified(TWO, certificate_for(TWO, 5, [{"steps": [BEST_STEP | {"narrow": [0]}]}])) == pytest.approx(4)


def ladder(depth):
    """Each first child is a leaf, and waits until the whole rest is done. Only the leaves have a step."""
    nodes = []
    for at in range(depth):
        nodes += [{"branch": {"pair": [0, 0, 1], "children": [2 * at + 1, 2 * at + 2]}}, {"steps": [BEST_STEP]}]
    return certificate_for(TWO, 4, [*nodes, {"steps": [BEST_STEP]}])


@pytest.mark.parametrize(("limit", "value"), [("_DEEPEST", 10), ("MOST_BYTES", 100)])
def test_a_tree_that_is_too_deep_or_holds_too_much_is_cut_short(monkeypatch, limit, value):
    monkeypatch.setattr(tree, limit, value)
    assert certified(TWO, ladder(10)) == pytest.approx(4)
    assert certified(TWO, ladder(20)) == 0


@pytest.mark.parametrize(("demand", "needed"), [(1, 1), (2, 2), (2.5, 4), (7, 4)])
def test_a_customer_too_large_for_each_vehicle_needs_more_than_the_fleet(demand, needed):
    (period,), vehicles = TWO.instance.periods, TWO.instance.vehicles
    period = replace(period, customers=(replace(period.customers[0], demand=Fuzzy.of(demand)), period.customers[1]))
    instance = replace(TWO.instance, vehicles=(*vehicles, replace(vehicles[0], id="C")), periods=(period,))
    day = Day(instance, period, Settings())
    assert (day.vehicles_needed([0, 1]), day.vehicles_needed([1])) == (needed, 1)
