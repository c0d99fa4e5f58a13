import numpy as np
import pytest

from data.enrichment import enriched
from data.files.loader import load
from data.generator import random_instance
from data.problem import Problem
from data.running.limits import Limits
from data.running.tracker import Tracker
from heuristics import plus
from heuristics.plus.compiled.state import Tuning
from heuristics.plus.population import Parameters, Search
from heuristics.plus.team import Team
from tests.support import assert_valid, line_document


def searched(problem, limits, **tuning):
    tracker = Tracker("hgsa-plus", problem, limits)
    Search(tracker, Parameters(), Tuning(**tuning)).run()
    return tracker.result()


@pytest.mark.parametrize("kinds", [[], ["all"]], ids=str)
@pytest.mark.parametrize(("periods", "workers"), [(1, 2), (3, 3)])
def test_workers_that_share_one_run_by_regions_do_as_well_as_one_alone(periods, workers, kinds, monkeypatch):
    slices, usual = [], Team._slice
    monkeypatch.setattr(Team, "_slice", lambda *arguments: slices.append(usual(*arguments)))
    problem = Problem(enriched(random_instance(240, periods, 3, None, seed=2), kinds, 2))
    limits = Limits(iterations=60_000, workers=workers)
    assert_valid(problem, shared := plus.solve(problem, limits))
    assert slices
    assert shared.plan == plus.solve(problem, limits).plan
    assert shared.cost < 1.04 * plus.solve(problem, Limits(iterations=60_000)).cost


def test_the_gaps_beside_near_neighbours_suffice_on_a_long_route():
    """The best tour of points on a circle goes round it."""
    document, angles = line_document([1] * 149, [149]), 2 * np.pi * np.arange(1, 150) / 150
    for customer, angle in zip(document["periods"][0]["customers"], angles, strict=True):
        customer["x"], customer["y"] = 100 - 100 * np.cos(angle), 100 * np.sin(angle)
    run = searched(Problem(load(document)), Limits(iterations=10_000), thorough_rate=0.0)
    assert run.cost == pytest.approx(150 * 200 * np.sin(np.pi / 150))


def test_short_runs_from_a_good_start_go_on_improving_it():
    problem = Problem(random_instance(120, 1, 2, None, seed=4))
    first = run = plus.solve(problem, Limits(iterations=10_000))
    for seed in range(1, 5):
        run = plus.solve(problem, Limits(iterations=15_000, seed=seed, start=run.plan))
    assert run.cost < first.cost


def test_far_routes_of_equal_demands_are_filled_exactly():
    """On a line, the best routes take the four farthest customers each, and cost twice the distance of the last."""
    problem = Problem(load(line_document([1] * 120, [4] * 40)))
    assert plus.solve(problem, Limits(iterations=60_000)).cost == sum(2 * last for last in range(4, 121, 4))


def test_a_long_run_that_is_stopped_in_its_soft_part_has_a_better_plan_than_its_first(monkeypatch):
    problem, limits = Problem(random_instance(400, 2, 3, None, seed=1)), Limits(iterations=800_000)
    costs, usual = [], Search._watch

    def watch(search, member):
        if search.iterations > 20_000:
            costs.append(search.tracker.cost)
        if search.iterations > 200_000:
            limits.stop.set()
        return usual(search, member)

    monkeypatch.setattr(Search, "_watch", watch)
    assert_valid(problem, run := plus.solve(problem, limits))
    assert run.stats["iterations"] < 250_000
    assert run.cost < 0.98 * costs[0]
