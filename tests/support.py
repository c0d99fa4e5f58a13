"""What many tests share: known optima, tiny random instances, and their optimum by plain enumeration."""

import csv
import itertools
import json
import math
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest

from data.files.loader import load
from data.plan import Tour
from data.problem import FREE, Problem
from data.settings import Settings
from verify.judge.plans import check_plan

ROOT = Path(__file__).parent.parent
INSTANCES = ROOT / "tests" / "instances"
SHARED = ROOT.parent / "shared"
EVERY_RULE = list(itertools.product(("any", "start"), ("relocate", "stay")))


def shared_file(name):
    """A published benchmark file, which the project may not carry. The test skips without it."""
    if not (SHARED / name).exists():
        pytest.skip(f"needs the benchmark file ../shared/{name}")
    return SHARED / name


class KnownOptimum(NamedTuple):
    file: str
    settings: Settings
    cost: float | None  # None: infeasible

    def problem(self):
        return Problem(load(INSTANCES / self.file if "/" in self.file else Path(self.file).stem), self.settings)

    def __str__(self):
        return f"{Path(self.file).name}-{self.settings.alpha}-{self.settings.ranking}"


def rich_optima():
    """The optima of an instance for each key of the richer model."""
    return known_optima("rich/")


def known_optima(folder=""):
    """The JSON rows of optima.csv. Costs are given to four decimals."""
    with (INSTANCES / folder / "optima.csv").open() as file:
        return [
            KnownOptimum(
                folder + row["instance"],
                Settings(float(row["alpha"]), float(row["beta"]), row["ranking"]),
                None if row["optimum"] == "infeasible" else float(row["optimum"]),
            )
            for row in csv.DictReader(file)
            if row["instance"].endswith(".json")
        ]


def assert_valid(problem, run):
    """The run's plan passes the independent checker, at the cost that the run claims."""
    check = check_plan(problem.instance, run.plan, problem.settings)
    assert check.violations == ()
    assert run.cost == pytest.approx(check.cost, rel=1e-9)


def tiny_document(seed, end_depot="any", idle="relocate", most_customers=4, cost_unit=1.0, load_unit=1.0, rich=()):
    """A random instance, in format 1, that uses every key now and then. Some are infeasible.

    Of the richer model it uses only the keys in `rich`, such as `RICH_KEYS` or `{"window"}`.
    """
    rng = np.random.default_rng(seed)

    def sometimes(chance):
        return rng.random() < chance

    def number(least, most, unit):
        likely = float(rng.integers(least, most))
        points = sorted(likely * rng.uniform(0.8, 1.2, 4).round(2) * unit)
        return [likely * unit, [float(p) for p in points[:3]], [float(p) for p in points]][rng.integers(3)]

    depots = [f"D{d}" for d in range(rng.integers(1, 4))]
    timed, twins, missing = sometimes(0.3), sometimes(0.3), 0.15 * sometimes(0.4)
    vehicles = [{"id": f"V{k}", "capacity": number(12, 30, load_unit)} for k in range(rng.integers(2, 4))]
    for vehicle in vehicles:
        if twins:
            vehicle["capacity"] = vehicles[0]["capacity"]
        if sometimes(0.4):
            vehicle["start"] = depots[rng.integers(len(depots))]
        if timed and sometimes(0.8):
            vehicle["max_duration"] = float(rng.integers(45, 90)) * cost_unit

    def arc():
        return None if sometimes(missing) else number(1, 30, cost_unit)

    def period():
        size = int(rng.integers(0 if sometimes(0.2) else 2, most_customers + 1))
        demands = [0 if sometimes(0.1) else number(2, 12, load_unit) for _ in range(size)]
        return {
            "customers": [
                {"id": str(i), "demand": demand, "service": float(rng.integers(0, 5)) * timed * cost_unit}
                for i, demand in enumerate(demands)
            ],
            "customer_costs": [[None if i == j else arc() for j in range(size)] for i in range(size)],
            "depot_costs": [None if sometimes(missing) else [arc() for _ in range(size)] for _ in depots],
            "capacities": {
                v["id"]: None if sometimes(0.5) else number(12, 30, load_unit) for v in vehicles if sometimes(0.15)
            },
        }

    document = {
        "format": "fuzzyvrp-instance/1",
        "name": f"tiny-{seed}",
        "rules": {"end_depot": end_depot, "idle": idle},
        "depots": [{"id": depot} for depot in depots],
        "vehicles": vehicles,
        "periods": [period() for _ in range(rng.integers(1, 4))],
    }
    if rich:
        _enrich(document, rich, rng, number, cost_unit)
    return document


def _enrich(document, keys, rng, number, unit):
    """Add keys of the richer model, with zeros, tight windows, and times that break the triangle inequality."""

    def uses(key, chance):
        return key in keys and rng.random() < chance

    def amount(most, zeros=0.15):
        return 0 if rng.random() < zeros else number(1, most, unit)

    def window(opens, widths):
        earliest = int(rng.integers(opens))
        return [earliest * unit, (earliest + int(rng.choice(widths))) * unit]

    depots, vehicles = document["depots"], document["vehicles"]
    if uses("time_factor", 0.6):
        document["time_factor"] = [0.5, [0.6, 0.8, 1.1], 1.25, 0][rng.integers(4)]
    for depot in depots:
        if uses("window", 0.5):
            depot["window"] = window(15, (60, 100, 150))
    for vehicle in vehicles:
        if uses("fixed_cost", 0.7):
            vehicle["fixed_cost"] = amount(30)
        if uses("unit_cost", 0.6):
            vehicle["unit_cost"] = float(rng.choice([0, 0.5, 1.5, 2, 3]))
        if uses("end", 0.4):
            vehicle["end"] = depots[rng.integers(len(depots))]["id"]
        if {"window", "time_factor", "customer_times", "depot_times", "return_times"} & set(
            keys
        ) and rng.random() < 0.5:
            vehicle["max_duration"] = float(rng.integers(30, 90)) * unit
    if rng.random() < 0.3:  # twins, so that symmetry matters
        vehicles[1] = vehicles[0] | {"id": vehicles[1]["id"]}
    for period in document["periods"]:
        customers, zeros = period["customers"], rng.choice([0.1, 0.1, 0.8])
        for customer in customers:
            if uses("penalty", 0.5):
                customer["penalty"] = amount(40)
            if uses("window", 0.6):
                customer["window"] = window(70, (0, 10, 30, 60))
        if uses("return_costs", 0.8):
            period["return_costs"] = [[None if rng.random() < 0.1 else amount(30) for _ in customers] for _ in depots]
        for key, rows in (("customer_times", customers), ("depot_times", depots), ("return_times", depots)):
            if uses(key, 0.6):
                period[key] = [[amount(35, zeros) for _ in customers] for _ in rows]


def tiny_problem(seed, end_depot="any", idle="relocate", **options):
    settings = Settings((0.4, 0.7, 0.9, 1.0)[seed % 4], 0.8, ("yager1", "yager2", "adamo1")[seed % 3])
    return Problem(load(tiny_document(seed, end_depot, idle, **options)), settings)


def lopsided_problem(seed, kind):
    """A tiny problem whose numbers lie many orders of magnitude apart."""
    document, rng = tiny_document(seed, *EVERY_RULE[seed % 4]), np.random.default_rng(seed)
    if kind != "dear arcs":
        document["vehicles"][0]["capacity"] = 1e12
    for period in document["periods"]:
        period["capacities"].pop("V0", None)
        if kind == "giant customer" and period["customers"]:
            period["customers"][0]["demand"] = 1e12 - 2e4
        for row in period["customer_costs"] + period["depot_costs"] if kind == "dear arcs" else ():
            for at in np.flatnonzero(rng.random(len(row or ())) < 0.3):
                row[at] = float(rng.choice([1e6, 1e9, 1e12]))
    return Problem(load(document))


def enumerated_optimum(problem, kept=()):
    """The least cost over every order of every split among vehicles and depots; None if there is no plan.

    `kept` fixes the tours of the first periods.
    """
    depots = range(problem.depot_count)
    reach = dict.fromkeys(itertools.product(*(depots if d == FREE else [d] for d in problem.start)), 0.0)
    for period, fixed in itertools.zip_longest(problem.periods, kept):
        states = {(stands, frozenset()): cost for stands, cost in reach.items()}
        for vehicle in range(problem.vehicle_count):
            moves, after = _moves(problem, period, vehicle, fixed), {}
            for (stands, served), cost in states.items():
                for (start, end, customers), price in moves.items():
                    if start == stands[vehicle] and not customers & served:
                        state = ((*stands[:vehicle], end, *stands[vehicle + 1 :]), served | customers)
                        after[state] = min(after.get(state, math.inf), cost + price)
            states = after
        reach = {}
        for (stands, served), cost in states.items():
            total = cost + sum(period.penalty[i] for i in range(period.size) if i not in served)
            if total < reach.get(stands, math.inf):
                reach[stands] = total
    home = (stands for stands in reach if all(end in (FREE, at) for at, end in zip(stands, problem.end, strict=True)))
    return min((reach[stands] for stands in home), default=None)


def _moves(problem, period, vehicle, fixed):
    """The cheapest way for a vehicle to get from each depot to each depot through each set of customers."""
    moves = {}
    for start, end in itertools.product(range(problem.depot_count), repeat=2):
        if (start == end or not problem.idle_stays) and all(tour.vehicle != vehicle for tour in fixed or ()):
            moves[start, end, frozenset()] = 0.0
        if start == end or not problem.closed_routes:
            for size in range(1, period.size + 1):
                for order in itertools.permutations(range(period.size), size):
                    tour, key = Tour(vehicle, start, end, order), (start, end, frozenset(order))
                    if fixed is not None and tour not in fixed:
                        continue
                    if problem.fits(period, tour) and (length := period.cost.along(tour)) < math.inf:
                        cost = problem.fixed_cost[vehicle] + problem.unit_cost[vehicle] * length
                        moves[key] = min(cost, moves.get(key, math.inf))
    return moves


def line_document(demands=(4, 5, 6), capacities=(10, 10), **extra):
    """One depot at 0 and a customer at each of x = 1, 2, …, so that costs are easy to work out by hand."""
    customers = [{"id": str(i), "x": i, "y": 0, "demand": demand} for i, demand in enumerate(demands, start=1)]
    return {
        "format": "fuzzyvrp-instance/1",
        "name": "line",
        "depots": [{"id": "D", "x": 0, "y": 0}],
        "vehicles": [{"id": f"V{k}", "capacity": capacity} for k, capacity in enumerate(capacities, start=1)],
        "periods": [{"customers": customers}],
    } | extra


def save_json(path, document):
    path.write_text(json.dumps(document), encoding="utf-8")
    return path


def assert_exact(problem, run, optimum):
    """An exact method's finished run agrees with an optimum from elsewhere, or with there being no plan."""
    if optimum is None:
        assert (run.status, run.plan) == ("infeasible", None)
    else:
        assert run.status == "optimal"
        assert run.cost == pytest.approx(optimum, rel=1e-6)
        assert optimum * (1 - 2e-6) <= run.bound <= optimum * (1 + 1e-6)
        assert_valid(problem, run)
