"""Proofs that no route can keep a customer's window.

A detour may be quicker than the direct road, so the bounds come from quickest paths through any other customers.
"""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from data import fuzzy
from data.errors import quote
from data.fuzzy import Floats
from data.instance import Instance
from data.settings import LIMIT_TOLERANCE, Settings
from verify.judge.legs import Kind, Legs
from verify.judge.times import moment

_DOUBT = 1 + 10 * LIMIT_TOLERANCE  # a time is late only if it is late by more than any rounding


def missed_windows(instance: Instance, number: int, settings: Settings) -> Iterator[str]:
    """One cause for each required customer of a period that cannot be served in time."""
    period = instance.periods[number - 1]
    legs, everyone = Legs(instance, period), np.arange(len(period.customers))
    (earliest, latest), (opens, closes) = (
        np.array([place.window or (0, np.inf) for place in places], dtype=float).T
        for places in (period.customers, instance.depots)
    )
    service = np.array([customer.service for customer in period.customers])
    required = np.array([customer.penalty is None for customer in period.customers])

    def travel(kind: Kind, rows: Any, columns: Any) -> Floats:
        high = fuzzy.right(legs.time(kind, rows, columns), settings.level)
        return np.where(np.isnan(legs.cost(kind, rows, columns)[..., 0]), np.inf, high)

    def onward(i: int, arrival: float) -> Any:
        ready = max(arrival, earliest[i]) + service[i]
        return ready + travel("customer", i, everyone) if arrival <= latest[i] * _DOUBT else np.inf

    origins, depots = _possible_starts(instance, number), np.arange(len(instance.depots))
    arrival = (opens[origins, None] + travel("depot", origins[:, None], everyone)).min(axis=0)
    # How far past closing time a vehicle gets home if it leaves the customer at time 0. Finite, to keep ∞ − ∞ away.
    home = (travel("return", depots[:, None], everyone) - np.minimum(closes * _DOUBT, 1e300)[:, None]).min(axis=0)

    def too_late() -> tuple[Any, Any]:
        return arrival > latest * _DOUBT, np.maximum(arrival, earliest) + service + home > 0

    if not (required & np.logical_or(*too_late())).any():
        return
    arrival = _quickest(arrival, onward)
    home = _quickest(home, lambda j, onwards: travel("customer", everyone, j) + service[j] + onwards)
    there, back = too_late()
    for i in np.flatnonzero(required & (there | back)):
        who = f"Customer {quote(period.customers[i].id)} of period {number}"
        if there[i] and arrival[i] < np.inf:
            yield (
                f"{who} must be reached by {moment(instance, latest[i])}, but at α = {settings.alpha:g} no vehicle "
                f"is there before {moment(instance, arrival[i])}. It needs a later window, or a penalty that lets it "
                "be left out."
            )
        elif max(arrival[i], home[i]) < np.inf:
            served = moment(instance, max(arrival[i], earliest[i]) + service[i])
            yield (
                f"{who} is not served before {served}, and at α = "
                f"{settings.alpha:g} no vehicle gets from there to a depot before it closes. It needs an earlier "
                "window, longer depot hours, or a penalty that lets it be left out."
            )
        else:
            yield f"{who} lies on no way from a depot to a depot that keeps the windows."


def _possible_starts(instance: Instance, number: int) -> Any:
    """The depots at which some vehicle may stand when the period begins."""
    period, rules = instance.periods[number - 1], instance.rules
    starts = {vehicle.start for vehicle in instance.vehicles if period.capacity(vehicle) is not None}
    known = None not in starts and (number == 1 or (rules.end_depot, rules.idle) == ("start", "stay"))
    return np.flatnonzero([not known or depot.id in starts for depot in instance.depots])


def _quickest(direct: Floats, by_way_of: Callable[[int, float], Any]) -> Floats:
    """Dijkstra's method. `by_way_of` gives everyone's time through one customer whose own time is settled."""
    times, unsettled = direct.copy(), np.ones(len(direct), dtype=bool)
    while (waiting := np.where(unsettled, times, np.inf)).min() < np.inf:
        unsettled[nearest := int(waiting.argmin())] = False
        times = np.minimum(times, by_way_of(nearest, times[nearest]))
    return times
