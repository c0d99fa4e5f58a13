"""The bound must hold on every path through bcp, also on those that small instances would never take."""

import itertools
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from data.files.loader import load
from data.files.readers.plans import load_result
from data.fuzzy import Fuzzy
from data.generator import random_instance
from data.instance import Customer, Depot, Instance, Period, Vehicle
from data.problem import Problem
from data.running.limits import Limits
from data.settings import Settings
from heuristics import hgsa, plus
from model import bcp
from model.bcp.edge_bound import EdgeRelaxation
from model.bcp.first_bound import least_fixed_cost, two_edge_bound
from model.bcp.fleet import Fleet
from model.bcp.master import columns, simplex
from model.bcp.network import Network
from model.bcp.techniques import Techniques
from model.common.capacity_cuts import crowded_sets
from tests.support import (
    EVERY_RULE,
    INSTANCES,
    ROOT,
    assert_exact,
    assert_valid,
    enumerated_optimum,
    known_optima,
    line_document,
    shared_file,
    tiny_problem,
)

SMALL = [row for row in known_optima() if row.file.startswith("small/") and row.cost]


def poor_plan(problem, seed=0):
    return hgsa.solve(problem, Limits(iterations=1, seed=seed), variant="no-annealing").plan


@pytest.fixture(params=["labelling", "lists"])
def branching_only(request):
    """Memories are short. Under "labelling" no list of routes is made either."""
    return Techniques(neighbours=2, **({"listing_paths": 0} if request.param == "labelling" else {}))


def test_cuts_and_branching_alone_reach_the_known_optima(branching_only):
    nodes = cuts = 0
    for row in SMALL:
        problem = row.problem()
        assert_exact(problem, run := bcp.solve(problem, Limits(start=poor_plan(problem)), branching_only), row.cost)
        nodes, cuts = nodes + run.stats["nodes"], cuts + run.stats["cuts"]
    assert nodes > len(SMALL)
    assert cuts > len(SMALL)


@pytest.mark.parametrize("rules", EVERY_RULE)
def test_cuts_and_branching_alone_equal_enumeration(rules, branching_only):
    for seed in range(100, 130):
        problem = tiny_problem(seed, *rules)
        assert_exact(problem, bcp.solve(problem, Limits(), branching_only), enumerated_optimum(problem))


def test_no_bound_passes_the_optimum_when_cut_short_or_poorly_started(branching_only):
    unfinished = 0
    for row, rounds in itertools.product(SMALL[::2], (1, 4, 9, 15)):
        problem = row.problem()
        run = bcp.solve(
            problem, Limits(iterations=rounds, start=poor_plan(problem) if rounds % 2 else None), branching_only
        )
        assert max(point.bound or 0 for point in run.trace) <= row.cost + 1e-4
        assert run.status != "infeasible"
        assert (run.status == "optimal") <= (run.cost == pytest.approx(row.cost, abs=1e-4))
        unfinished += run.status != "optimal"
        if run.plan:
            assert_valid(problem, run)
    assert unfinished > 10


def test_the_cheap_bounds_hold_and_the_lp_is_the_stronger():
    for row in SMALL:
        periods, total = [period for period in row.problem().periods if period.size], 0
        for period in periods:
            relaxation, best = EdgeRelaxation(period, 1.0, lambda: False), 0
            while not relaxation.done:
                best = max(best, relaxation.improve(60))
            assert best >= two_edge_bound(period, lambda: False) - 1e-6
            total += best
        assert 0.6 * row.cost < total <= row.cost + 1e-4


def test_huge_depot_legs_do_not_hold_up_the_proximal_master():
    problem = Problem(random_instance(30, 1, 2, None, seed=1))
    cost = problem.periods[0].cost
    cost.depots[:, :20] = cost.returns[:, :20] = 999_999
    assert bcp.solve(problem, Limits(iterations=400)).status == "optimal"


def test_the_first_bound_counts_the_ways_out():
    """Twenty customers at one spot fill four vehicles. Their two cheapest edges cost nothing."""
    customers = tuple(Customer(str(i), Fuzzy.of(1), (30, 40)) for i in range(20))
    vehicles = tuple(Vehicle(f"V{k}", Fuzzy.of(size)) for k, size in enumerate((9, 4, 4, 4, 4)))
    (period,) = Problem(Instance("far", (Depot("D", (0, 0)),), vehicles, (Period(customers),))).periods
    assert two_edge_bound(period, lambda: False) == pytest.approx(4 * 2 * 50)
    assert two_edge_bound(period, lambda: True) == 0


def test_an_instance_too_large_to_price_gets_a_bound_with_its_source(monkeypatch):
    monkeypatch.setattr(bcp, "_MOST_CELLS", 300**2)
    problem = Problem(random_instance(320, 1, 3, None, seed=0))
    run = bcp.solve(problem, Limits(iterations=3, start=poor_plan(problem)))
    assert (run.status, run.bound_source) == ("feasible", "edge LP with capacity cuts, each period alone")
    assert 0 < run.bound < run.cost


def test_a_capacity_cut_counts_the_largest_vehicles():
    problem = Problem(load("small_example"), Settings(alpha=1))  # 124 units, and at most 110 on one vehicle
    one_long_route = np.eye(7, k=1)
    assert [(cut.customers, cut.most_arcs) for cut in crowded_sets(problem.periods[0], one_long_route, 5)] == [
        (tuple(range(7)), 5)
    ]


@pytest.mark.parametrize(
    ("file", "optimum"),
    [
        ("vrplib/E-n13-k4.vrp", 247),
        ("vrplib/P-n16-k8.vrp", 450),
        ("vrplib/A-n32-k5.vrp", 784),
        ("cordeau/p01", 576.8657),
    ],
)
def test_published_optima_are_proved_without_a_start(file, optimum):
    assert_exact(problem := Problem(load(shared_file(file))), bcp.solve(problem, Limits()), optimum)


@pytest.mark.parametrize(("name", "start", "optimum"), [("zero_leg", "zero_leg_start", 5), ("zero_costs", None, 2)])
def test_a_path_that_has_taken_no_time_is_not_replaced_by_a_slower_one(name, start, optimum):
    problem = Problem(load(INSTANCES / "field" / f"{name}.json"))
    plan = start and load_result(INSTANCES / "field" / f"{start}.json").runs[0].plan
    assert_exact(problem, bcp.solve(problem, Limits(start=plan)), optimum)


def test_a_branch_that_forbids_idling_is_solved():
    problem = Problem(load(INSTANCES / "field" / "idle_branch.json"))
    bare = Techniques(cuts=False, listing_paths=0, plan_search=False)
    assert_exact(problem, run := bcp.solve(problem, Limits(), bare), 302)
    assert run.stats["nodes"] > 1


def test_a_failed_lp_proves_nothing_and_is_reported(monkeypatch):
    problem, calls, run_for = Problem(load("small_example")), itertools.count(), simplex.run_for
    monkeypatch.setattr(
        simplex, "run_for", lambda *a, **k: run_for(*a, **k) if next(calls) < 2 else simplex.Status.kInfeasible
    )
    run = bcp.solve(problem, Limits())
    assert (run.status, run.stats["solver_failures"]) == ("unknown", ["Infeasible"])
    assert run.bound < 258.4


def test_preparing_loads_every_kernel_so_that_none_compiles_on_the_clock():
    script = """
import sys
from numba.extending import is_jitted
from model import bcp
bcp.prepare(lambda message: None)
found = {f for name, module in sys.modules.items() if name.startswith("model.bcp") for f in vars(module).values()
         if is_jitted(f) and f.targetoptions.get("nogil")}
print(len(found), *(f.__name__ for f in found if not f.signatures))
"""
    printed = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True, check=True)
    count, *missed = printed.stdout.split()
    assert (int(count) > 8, missed) == (True, [])


def test_routes_that_differ_in_a_stop_and_in_their_link_are_different_columns():
    problem = Problem(load(line_document([1] * 6)))
    network = Network(Fleet(problem), 0, 1.0, Techniques())
    routes = network.table(np.array([[6, stop, 6] for stop in range(6) for _ in range(6)], np.int16), 0.0)
    assert len(set(columns._keys(routes, np.tile(np.arange(6), 6)))) == 36


def test_a_symmetric_period_with_durations_joins_its_halves():
    document = line_document([1, 1], [2, 2])
    for vehicle in document["vehicles"]:
        vehicle["max_duration"] = 40
    assert_exact(problem := Problem(load(document)), bcp.solve(problem, Limits()), 4)


def _gap_after(instance, rounds):
    """Between a good plan and the bound of a run that has none."""
    problem = Problem(instance)
    return plus.solve(problem, Limits(iterations=20_000)).cost / bcp.solve(problem, Limits(iterations=rounds)).bound - 1


def _with_vehicles(instance, **keys):
    return replace(instance, vehicles=tuple(replace(vehicle, **keys) for vehicle in instance.vehicles))


@pytest.mark.parametrize("unit_cost", [1e-4, 1, 1e4])
@pytest.mark.parametrize("fixed_cost", [0, 500])
def test_the_bound_rises_as_fast_in_any_currency_and_with_dear_vehicles(unit_cost, fixed_cost):
    costs = {"unit_cost": unit_cost, "fixed_cost": Fuzzy.of(fixed_cost * unit_cost)}
    assert 0 <= _gap_after(_with_vehicles(random_instance(40, 1, 2, None, seed=1), **costs), 20) < 0.03


def test_the_bound_rises_fast_where_the_depots_lie_far_from_all_customers():
    instance = random_instance(40, 1, 2, None, seed=1)
    depots = tuple(replace(depot, point=(2000 + 50 * at, 0)) for at, depot in enumerate(instance.depots))
    assert 0 <= _gap_after(replace(instance, depots=depots), 20) < 0.003


def test_easier_instances_give_the_first_bounds():
    """All three on one route cost 30. The windows call for two routes, and the duration limit for three."""
    customers = [{"id": name, "demand": 1, "window": [0, 40 if name == "c" else 12]} for name in "abc"]
    costs = [[None, 5, 5], [5, None, 5], [5, 5, None]]
    document = {
        "format": "fuzzyvrp-instance/1",
        "name": "three",
        "depots": [{"id": "D"}],
        "vehicles": [{"id": name, "capacity": 3, "max_duration": 20} for name in "ABC"],
        "periods": [{"customers": customers, "customer_costs": costs, "depot_costs": [[10, 10, 10]]}],
    }
    sources = {}
    limits = Limits(on_progress=lambda tracker: sources.setdefault(round(tracker.bound or 0, 3), tracker.bound_source))
    run = bcp.solve(Problem(load(document)), limits, Techniques(easier_from=0))
    assert (run.status, run.cost) == ("optimal", 60)
    assert sources[30].endswith(", without the windows, without the duration limits")
    assert sources[45].endswith(", without the duration limits") and "windows" not in sources[45]
    assert "without" not in sources[60]


@pytest.mark.parametrize(
    ("fixed", "least"), [((100, 100, 100), 200), ((90, 10, 10), 20 + 90 * 2 / 10), ((5, 40, 40), 45)]
)
def test_the_first_bound_counts_the_vehicles_that_must_run(fixed, least):
    """A required demand of 12 meets room for 10, 5 and 5. The optional customer needs no vehicle."""
    customers = [Customer(str(i), Fuzzy.of(4), (0, 0)) for i in range(3)]
    customers.append(Customer("optional", Fuzzy.of(9), (0, 0), penalty=Fuzzy.of(0.5)))
    vehicles = [Vehicle(f"V{k}", Fuzzy.of(size), fixed_cost=Fuzzy.of(fixed[k])) for k, size in enumerate((10, 5, 5))]
    problem = Problem(Instance("dear", (Depot("D", (0, 0)),), tuple(vehicles), (Period(tuple(customers)),)))
    assert least_fixed_cost(problem.periods[0], problem.fixed_cost) == pytest.approx(least)
    assert bcp.solve(problem, Limits(iterations=1)).trace[0].bound == pytest.approx(least)
