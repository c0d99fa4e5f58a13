import numpy as np
import pytest

from data.files.loader import load
from data.problem import Problem
from data.running.limits import Limits
from tests.support import INSTANCES, assert_valid, line_document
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
