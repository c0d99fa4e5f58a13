"""Made instances: seeded random ones, and benchmark files joined and made fuzzy by the paper's section 4.3."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from data.arcs import Arcs
from data.errors import InputError
from data.files.size_limits import check_count
from data.fuzzy import Floats, Fuzzy, likely
from data.instance import Customer, Depot, Instance, Period, Vehicle

_SIDE = 100  # of the square in which random places lie
_FLEET_MARGIN = 1.2  # the fleet's lowest capacity over the highest total demand of any period
_SPREAD = 10  # section 4.3: low and high lie within this distance of the classical value


def random_instance(customers: int, periods: int, depots: int, vehicles: int | None, seed: int) -> Instance:
    """Uniform places, demands of 5 to 25, and three sizes of vehicle that together suffice even at α = 1."""
    vehicles = vehicles if vehicles is not None else max(2, round(math.sqrt(customers) + customers / 40))
    for count, what in (
        (customers, "customers in one period"),
        (periods, "periods"),
        (depots, "depots"),
        (vehicles, "vehicles"),
        (customers * periods, "customers in all"),
    ):
        if count < 1:
            raise InputError(f"generate needs 1 or more {what}, not {count}.")
        check_count(count, what, "generate")
    rng = np.random.default_rng(seed)

    def point() -> tuple[float, float]:
        return round(rng.uniform(0, _SIDE), 1), round(rng.uniform(0, _SIDE), 1)

    def around(value: float) -> Fuzzy:
        return Fuzzy.of([round(value - rng.uniform(0, 5), 2), value, round(value + rng.uniform(0, 5), 2)])

    places = tuple(Depot(f"D{d + 1}", point()) for d in range(depots))
    days = tuple(
        Period(tuple(Customer(str(i + 1), around(int(rng.integers(5, 26))), point()) for i in range(customers)))
        for _ in range(periods)
    )
    sizes = np.resize([0.8, 1.0, 1.2], vehicles)
    need = _FLEET_MARGIN * max(sum(customer.demand.high for customer in day.customers) for day in days)
    # Room for the spread, and for one more customer than the share, so that the demands always pack.
    capacities = np.ceil(np.maximum(need * sizes / sizes.sum(), need / _FLEET_MARGIN * sizes / sizes.sum() + 30) + 5)
    fleet = tuple(Vehicle(f"V{k + 1}", around(float(capacities[k])), f"D{k % depots + 1}") for k in range(vehicles))
    return Instance(f"random-{periods}x{customers}-{seed}", places, fleet, days, cost_factor=Fuzzy.of([0.9, 1, 1.3]))


def join_benchmarks(sources: Sequence[Instance], seed: int) -> Instance:
    """One period for each source, under the paper's rules. Each value r becomes (r − U(0, 10), r, r + U(0, 10)).

    Depots and vehicles are matched by position. One that a source lacks is closed or unavailable in its period.
    """
    for source in sources:
        if len(source.periods) != 1:
            raise InputError(f"{source.name} has {len(source.periods)} periods; each file to join must have one.")
        if any(vehicle.max_duration is not None for vehicle in source.vehicles):
            raise InputError(f"{source.name} has duration limits, which the paper's section 4.3 does not cover.")
        if keys := ", ".join(sorted(source.rich_keys)):
            raise InputError(f"{source.name} uses {keys}, which the paper's section 4.3 does not cover.")
    check_count(len(sources), "periods", "generate")
    check_count(sum(len(source.periods[0].customers) ** 2 for source in sources), "cost matrix cells", "generate")
    rng = np.random.default_rng(seed)

    def spread(values: Any) -> Floats:
        middle = np.where(np.isfinite(values), values, np.nan)
        low, high = (np.round(middle + sign * rng.uniform(0, _SPREAD, middle.shape), 2) for sign in (-1, 1))
        return np.stack([np.clip(low, 0, middle), middle, middle, np.maximum(high, middle)], axis=-1)

    depot_count = max(len(source.depots) for source in sources)
    fleet: dict[str, Vehicle] = {}
    drawn: dict[tuple[str, float], Fuzzy] = {}  # a vehicle keeps its spread while its size stays the same
    days = []
    for source in sources:
        period, capacities = source.periods[0], {}
        for position, vehicle in enumerate(source.vehicles):
            if (capacity := period.capacity(vehicle)) is not None:
                name = f"V{position + 1}"
                capacities[name] = drawn.setdefault((name, capacity.likely), Fuzzy.of(spread(capacity.likely)))
                fleet.setdefault(name, Vehicle(name, capacities[name]))
        arcs = Arcs(source, period, likely)
        between = spread(arcs.customers.round(2))
        mirror = np.tril(arcs.customers == arcs.customers.T)  # a symmetric arc stays symmetric
        between[mirror] = between.transpose(1, 0, 2)[mirror]
        closed = np.full((depot_count - len(source.depots), len(period.customers)), np.inf)
        customers = tuple(Customer(c.id, Fuzzy.of(spread(c.demand.likely))) for c in period.customers)
        days.append(Period(customers, between, spread(np.vstack([arcs.depots.round(2), closed])), dict(capacities)))

    def with_changes_only(day: Period) -> Period:
        changed = (name for name, vehicle in fleet.items() if day.capacities.get(name) != vehicle.capacity)
        return replace(day, capacities={name: day.capacities.get(name) for name in changed})

    depots = tuple(Depot(f"D{d + 1}") for d in range(depot_count))
    name = "-".join(source.name for source in sources)
    return Instance(name, depots, tuple(fleet.values()), tuple(map(with_changes_only, days)))
