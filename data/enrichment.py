"""The richer model for a random instance: one function for each kind of key. Each leaves a plan at any α."""

import math
from collections.abc import Callable, Collection, Iterator
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from data.arcs import Arcs, TravelTimes
from data.errors import InputError, quote
from data.files.size_limits import check_count
from data.fuzzy import Floats, Fuzzy, likely
from data.instance import MATRICES, Instance, Period
from data.plan import Tour

_SERVICE = 10.0  # at each customer, where there are windows
_SPARE = 1.1  # depot hours and duration limits, over what the hidden plan takes


def enriched(instance: Instance, kinds: Collection[str], seed: int) -> Instance:
    """Each kind draws from a stream of its own, so places and demands stay what they are without it."""
    for kind in kinds:
        if kind not in (*KINDS, "all"):
            raise InputError(f"There is no kind {quote(str(kind))}; choose from {', '.join(KINDS)}, or all.")
    for stream, (kind, add) in enumerate(KINDS.items(), start=1):
        if kind in kinds or "all" in kinds:
            instance = add(instance, np.random.default_rng([seed, stream]))
    return instance


def _about(value: float) -> Fuzzy:
    return Fuzzy.of(np.round(value * np.array([0.9, 1, 1.2]), 1))


def _with_vehicle_costs(instance: Instance, rng: Generator) -> Instance:
    """A larger vehicle costs more to send out, and more to drive."""
    usual = np.mean([vehicle.capacity.likely for vehicle in instance.vehicles])
    fixed, fleet = rng.uniform(30, 90), []
    for vehicle in instance.vehicles:
        size = float(vehicle.capacity.likely / usual)
        fleet.append(replace(vehicle, fixed_cost=_about(fixed * size), unit_cost=round(size**0.5, 2)))
    return replace(instance, vehicles=tuple(fleet))


def _with_optional_customers(instance: Instance, rng: Generator) -> Instance:
    """Half of the customers have a penalty, of about what a detour to one costs."""

    def day(period: Period) -> Period:
        detour, size = 120 / math.sqrt(len(period.customers)), len(period.customers)
        chosen = zip(period.customers, rng.permutation(size) % 2 == 0, rng.uniform(0.2, 2, size), strict=True)
        customers = (replace(c, penalty=_about(detour * share)) if optional else c for c, optional, share in chosen)
        return replace(period, customers=tuple(customers))

    return replace(instance, periods=tuple(map(day, instance.periods)))


def _with_end_depots(instance: Instance, _: Generator) -> Instance:
    return replace(instance, vehicles=tuple(replace(vehicle, end=vehicle.start) for vehicle in instance.vehicles))


def _with_matrices(instance: Instance, rng: Generator, keys: tuple[str, ...], spread: Fuzzy) -> Instance:
    """Each arc is up to 40 % longer than the straight line, and each direction by its own amount."""
    cells = sum(len(p.customers) * (len(p.customers) + 2 * len(instance.depots)) for p in instance.periods)
    check_count(cells * (1 + bool(instance.rich_keys & set(MATRICES))), "cost matrix cells", "generate")

    def matrix(lengths: Floats) -> Floats:
        lengths = np.where(np.isfinite(lengths), lengths, np.nan) * rng.uniform(1, 1.4, lengths.shape)
        return np.multiply.outer(lengths, spread).round(1)

    def day(period: Period) -> Period:
        lines = Arcs(instance, Period(period.customers), likely)
        matrices = zip(keys, map(matrix, (lines.customers, lines.depots, lines.depots)), strict=True)
        return replace(period, **dict(matrices))  # type: ignore[arg-type]

    return replace(instance, periods=tuple(map(day, instance.periods)))


def _with_one_way_roads(instance: Instance, rng: Generator) -> Instance:
    return _with_matrices(instance, rng, MATRICES[:3], instance.cost_factor)


def _with_time_matrices(instance: Instance, rng: Generator) -> Instance:
    return _with_matrices(instance, rng, MATRICES[3:], Fuzzy.of([0.8, 1, 1.5]))


def _hidden_plan(instance: Instance, period: Period) -> Iterator[tuple[Tour, Floats]]:
    """Round trips that fit at α = 1, and when each reaches its stops and its depot at the slowest, if it leaves at 0.

    A vehicle takes a sector of the map in proportion to its size, and always drives on to the nearest customer.
    """
    times = TravelTimes(instance, period, level=0.0)
    middle, depots = times.points.mean(axis=0), {depot.id: d for d, depot in enumerate(instance.depots)}
    homes = np.array([depots[str(vehicle.start)] for vehicle in instance.vehicles])
    customers, vehicles = (
        np.argsort(np.arctan2(*(points - middle).T), kind="stable")
        for points in (times.points, np.array([depot.point for depot in instance.depots])[homes])
    )
    demand = np.array([period.customers[i].demand.high for i in customers])
    room = np.cumsum([instance.vehicles[k].capacity.low - demand.max() + 1e-6 for k in vehicles])
    sectors = np.searchsorted(room * demand.sum() / room[-1], demand.cumsum() - demand, side="right")
    for sector in np.unique(sectors):
        k, waiting = int(vehicles[sector]), customers[sectors == sector]
        stops, ahead = [], times.depots[homes[k], waiting]
        while waiting.size:
            stops.append(int(waiting[ahead.argmin()]))
            ahead = times.between(stops[-1], waiting := waiting[waiting != stops[-1]])
        tour = Tour(k, homes[k], homes[k], tuple(stops))
        yield tour, np.cumsum(np.add(times.each_of(tour), [0, *(period.customers[i].service for i in stops)]))


def _with_windows(instance: Instance, rng: Generator) -> Instance:
    """Three in four customers get a window of 10 to 30 % of the day, around their time in a hidden plan."""
    periods = [replace(p, customers=tuple(replace(c, service=_SERVICE) for c in p.customers)) for p in instance.periods]
    instance = replace(instance, periods=tuple(periods), time_factor=Fuzzy.of([0.9, 1, 1.4]))
    plans = [list(_hidden_plan(instance, period)) for period in periods]
    closing = float(math.ceil(_SPARE * max(times[-1] for plan in plans for _, times in plan)))
    for t, plan in enumerate(plans):
        customers = list(periods[t].customers)
        for i, arrival in (stop for tour, times in plan for stop in zip(tour.customers, times, strict=False)):
            width, before = closing * rng.uniform(0.1, 0.3), rng.random()
            window = np.floor(max(0, arrival - before * width)), np.ceil(arrival + (1 - before) * width)
            if rng.random() < 0.75:
                customers[i] = replace(customers[i], window=(float(window[0]), float(window[1])))
        periods[t] = replace(periods[t], customers=tuple(customers))
    depots = tuple(replace(depot, window=(0.0, closing)) for depot in instance.depots)
    return replace(instance, depots=depots, periods=tuple(periods))


def _with_duration_limits(instance: Instance, _: Generator) -> Instance:
    """Each vehicle may take a little longer than its longest route in the hidden plan."""
    routes = [(tour.vehicle, times[-1]) for p in instance.periods for tour, times in _hidden_plan(instance, p)]
    limits = np.full(len(instance.vehicles), np.median([time for _, time in routes]))
    for k, time in routes:
        limits[k] = max(limits[k], time)
    fleet = zip(instance.vehicles, np.ceil(_SPARE * limits).tolist(), strict=True)
    return replace(instance, vehicles=tuple(replace(vehicle, max_duration=limit) for vehicle, limit in fleet))


# In this order, since windows and duration limits are fitted to the travel times.
KINDS: dict[str, Callable[[Instance, Generator], Instance]] = {
    "vehicle-costs": _with_vehicle_costs,
    "optional": _with_optional_customers,
    "end-depots": _with_end_depots,
    "one-way": _with_one_way_roads,
    "time-matrices": _with_time_matrices,
    "windows": _with_windows,
    "durations": _with_duration_limits,
}
