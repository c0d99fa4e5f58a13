import numpy as np
import pytest

from data.files.loader import load
from data.outliers import Outliers
from data.problem import Problem
from data.running.limits import Limits
from model.common.units import typical_cost
from tests.heuristics.test_every_heuristic import needs_pyvrp
from tests.support import INSTANCES, assert_valid, enumerated_optimum, line_document, lopsided_problem
from verify.running.methods import METHODS

HUGE = [9999, 1e6, 2147483647, 1e15]


def roads(huge, share, size=30, forced=False, max_duration=None):
    """Whole distances, of which a share is `huge`. If `forced`, so is every way to the first customer."""
    rng = np.random.default_rng(0)
    points = rng.uniform(0, 100, (size + 1, 2))
    costs = (np.linalg.norm(points[:, None] - points, axis=2).round() + 1).astype(object)
    costs[1:, 1:][rng.random((size, size)) < share] = huge
    if forced:
        costs[:, 1] = huge
    document = line_document([1] * size, [size // 4 + 1] * 4)
    document["periods"][0] |= {"customer_costs": costs[1:, 1:].tolist(), "depot_costs": costs[:1, 1:].tolist()}
    for vehicle in document["vehicles"] if max_duration else ():
        vehicle["max_duration"] = max_duration
    return Problem(load(document))


@pytest.mark.parametrize("huge", HUGE)
@pytest.mark.parametrize("share", [0.05, 0.95])
def test_what_is_ordinary_depends_neither_on_the_huge_number_nor_on_how_often_it_stands(huge, share):
    typed, missing = roads(huge, share), roads(None, share)
    assert Outliers(typed).exist
    assert not Outliers(missing).exist
    assert Outliers(typed).ceiling == Outliers(missing).ceiling < 143
    assert typical_cost(typed) == typical_cost(missing)


def test_close_neighbours_do_not_make_all_other_arcs_huge():
    document = line_document([1] * 12)
    for at, customer in enumerate(document["periods"][0]["customers"]):
        customer["x"] = 10 + 10 * (at // 3) + 1e-6 * at
    assert not Outliers(Problem(load(document))).exist


@pytest.mark.parametrize("seed", range(4))
def test_hgsa_plus_finds_the_optimum_where_most_roads_are_typed_as_huge(seed):
    problem = Problem(load(INSTANCES / "field" / "big_m.json"))
    assert METHODS["hgsa-plus"].solve(problem, Limits(seed=seed)).cost == 1334


@pytest.mark.parametrize("huge", HUGE)
@pytest.mark.parametrize("shape", [{}, {"forced": True}, {"max_duration": 250}], ids=str)
@pytest.mark.parametrize(
    ("method", "iterations"), [("hgsa", 15), ("hgsa-plus", 5_000), pytest.param("pyvrp", 100, marks=needs_pyvrp)]
)
def test_the_optimum_is_found_to_the_last_unit(method, iterations, shape, huge):
    problem = roads(huge, 0.5, size=7, **shape)
    assert_valid(problem, run := METHODS[method].solve(problem, Limits(iterations=iterations)))
    assert run.cost == enumerated_optimum(problem)


def test_a_huge_arc_that_must_be_taken_does_not_heat_the_search():
    """No plan takes two huge arcs at 5,000 either, so `bcp` can prove the rest of the cost there."""
    rest = METHODS["bcp"].solve(roads(5000, 0.8, 20, forced=True), Limits()).cost - 5000
    for huge in HUGE:
        assert METHODS["hgsa-plus"].solve(roads(huge, 0.8, 20, forced=True), Limits()).cost - huge == rest


def test_several_sizes_of_huge_costs_keep_their_order():
    for seed in range(40):
        problem = lopsided_problem(seed, "dear arcs")
        cost = METHODS["hgsa-plus"].solve(problem, Limits(iterations=12_000)).cost
        optimum = enumerated_optimum(problem)
        assert cost == (optimum and pytest.approx(optimum, rel=1e-14)), f"seed {seed}"
