import numpy as np
import pytest

from data.enrichment import enriched
from data.errors import InputError
from data.files.loader import load
from data.generator import random_instance
from data.instance import RICH_KEYS
from data.problem import Problem
from data.running.limits import Limits
from tests.support import (
    EVERY_RULE,
    INSTANCES,
    assert_valid,
    enumerated_optimum,
    line_document,
    shared_file,
    tiny_document,
)
from verify.running.methods import METHODS

pyvrp = pytest.importorskip("pyvrp")


def test_two_full_vans_get_a_customer_each():
    run = METHODS["pyvrp"].solve(Problem(load(INSTANCES / "field" / "full_vans.json")), Limits(iterations=10))
    assert run.cost == pytest.approx(200.04, abs=0.005)


def cost_by_pyvrp_itself(points, demands, capacity, vehicles, iterations):
    """As its manual does it: distances in thousandths, loads as they are, and no parameter changed."""
    distances = np.linalg.norm(points[:, None] - points, axis=2)
    whole = (1000 * distances).round().astype(np.int64)
    data = pyvrp.ProblemData(
        [pyvrp.Location(*point) for point in points],
        [pyvrp.Client(at, [demand]) for at, demand in enumerate(demands, start=1)],
        [pyvrp.Depot(0)],
        [pyvrp.VehicleType(vehicles, [capacity])],
        [whole],
        [0 * whole],
    )
    best = pyvrp.solve(data, pyvrp.stop.MaxIterations(iterations), collect_stats=False).best
    assert best.is_feasible()
    return best.distance() / 1000


@pytest.mark.parametrize(("cost_unit", "load_unit"), [(1, 1), (1e-3, 1000), (1e4, 0.01)])
@pytest.mark.parametrize(
    ("demands", "capacity", "vehicles"),
    [([10] * 6, 10, 6), ([10] * 12, 30, 4), ([99, 1, 2, 98] * 3, 100, 6), (list(range(1, 16)), 32, 5)],
    ids=["one each", "all full", "tight by one", "roomy"],
)
def test_the_adapter_does_as_well_in_any_units_as_pyvrp_called_directly(
    demands, capacity, vehicles, cost_unit, load_unit
):
    points = np.vstack([[0, 0], np.random.default_rng(1).uniform(15, 35, (len(demands), 2))])
    document = line_document([demand * load_unit for demand in demands], [capacity * load_unit] * vehicles)
    for customer, (x, y) in zip(document["periods"][0]["customers"], points[1:] * cost_unit, strict=True):
        customer |= {"x": x, "y": y}
    problem = Problem(load(document))
    assert_valid(problem, run := METHODS["pyvrp"].solve(problem, Limits(iterations=300)))
    assert run.cost / cost_unit <= cost_by_pyvrp_itself(points, demands, capacity, vehicles, 300) * 1.0001


@pytest.mark.parametrize(
    "keys", [*({key} for key in sorted(RICH_KEYS)), RICH_KEYS], ids=lambda keys: "+".join(sorted(keys))[:14]
)
def test_one_period_with_fixed_depots_is_solved_under_each_key(keys):
    """That is PyVRP's own kind of problem, so nothing may be lost on the way to it."""
    solved = []
    for seed in range(24):
        document = tiny_document(seed, "start", "stay", rich=keys, cost_unit=(1, 1e-5, 1e6)[seed % 3])
        document["periods"] = document["periods"][:1]
        for vehicle in document["vehicles"]:
            vehicle["start"] = vehicle.get("end", document["depots"][0]["id"])
        problem = Problem(load(document))
        if (optimum := enumerated_optimum(problem)) is not None:
            assert_valid(problem, run := METHODS["pyvrp"].solve(problem, Limits(iterations=100)))
            solved.append(run.cost == pytest.approx(optimum, rel=1e-3))
    assert sum(solved) >= 0.9 * len(solved) > 0


@pytest.mark.parametrize("rules", EVERY_RULE, ids=str)
def test_linked_periods_with_every_key_get_a_valid_plan(rules):
    problem = Problem(enriched(random_instance(12, 3, 2, None, 1), ["all"], 1).with_rules(*rules))
    assert_valid(problem, METHODS["pyvrp"].solve(problem, Limits(iterations=50)))


def test_windows_in_seconds_since_1970_or_without_an_end_are_kept():
    now, document = 1.8e9, line_document([1, 1, 1], time_factor=1 / 3)
    document["depots"][0]["window"] = [now, 1e15]
    for customer, window in zip(document["periods"][0]["customers"], ([5, 1e14], [0, 0.7], [3, 4]), strict=True):
        customer["window"] = [now + end for end in window]
    document["vehicles"][1]["unit_cost"] = 0.001
    problem = Problem(load(document))
    assert_valid(problem, run := METHODS["pyvrp"].solve(problem, Limits(iterations=30)))
    assert [route.customers for route in run.plan.periods[0]] == [("2", "3", "1")]


def test_a_vehicle_that_must_run_to_reach_its_end_is_refused_by_name():
    document = line_document(depots=[{"id": "D", "x": 0, "y": 0}, {"id": "E", "x": 9, "y": 0}], rules={"idle": "stay"})
    document["vehicles"][1] |= {"start": "D", "end": "E"}
    with pytest.raises(InputError, match='cannot honour the end of vehicle "V2"'):
        METHODS["pyvrp"].check_options({}, Problem(load(document)))


@pytest.mark.parametrize("file", ["windows/PR11A.vrp", "fleets/X120-FSMF.vrp"])
def test_the_adapter_does_as_well_on_published_files_as_pyvrp_with_its_own_reader(file):
    problem, data = Problem(load(shared_file(file), rounding="none")), pyvrp.read(shared_file(file), "exact")
    ours = METHODS["pyvrp"].solve(problem, Limits(iterations=500))
    direct = pyvrp.solve(data, pyvrp.stop.MaxIterations(500), collect_stats=False)
    assert_valid(problem, ours)
    assert direct.is_feasible()
    assert ours.cost <= 1.02 * direct.cost() / 1000  # they take different random paths
