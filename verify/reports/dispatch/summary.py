"""What a plan comes to, in plain words and without the paper's symbols."""

import math
from collections.abc import Iterator

from data.fuzzy import Fuzzy
from data.running.result import meets_bound
from verify.judge.plans import Check
from verify.reports.dispatch.trips import Dispatch
from verify.reports.dispatch.units import amount
from verify.reports.scope import on_serving_more, rival
from verify.reports.wording import count, named, percent, period_name


def sentences(dispatch: Dispatch) -> list[str]:
    """One for each paragraph. The first is the headline."""
    if (check := dispatch.check) is None:
        if any(run.status == "infeasible" for run in dispatch.result.runs):
            return [f"No {rival(dispatch.result)} can meet all the rules."]
        return ["No plan was found in the time given, but there may be one."]
    parts = (_headline, _absent, _quality, _loads, _times, _distances)
    return [text for part in parts if (text := " ".join(part(dispatch, check)))]


def _headline(dispatch: Dispatch, check: Check) -> Iterator[str]:
    trips, units, instance = dispatch.trips, dispatch.units, dispatch.instance
    stops, used = sum(len(trip.calls) - 2 for trip in trips), len({trip.vehicle for trip in trips})
    length, cost = math.fsum(trip.length for trip in trips), check.cost or 0
    totals = [f"costs {amount(cost, units.cost)}"]
    if units.leg and units.leg_name == "Distance":
        totals = [*([] if math.isclose(cost, length) else totals), f"covers {amount(length, units.leg)}"]
    over = f" over {count(len(instance.periods), 'period')}" * (len(instance.periods) > 1)
    yield f"The plan {' and '.join(totals)}."
    yield f"It uses {used:,} of {count(len(instance.vehicles), 'vehicle')}, and makes {count(stops, 'stop')}"
    yield f"on {count(len(trips), 'route')}{over}."
    if dispatch.left_out:
        yield f"It leaves out {count(len(dispatch.left_out), 'order')}."


def _absent(dispatch: Dispatch, _: Check) -> Iterator[str]:
    if dispatch.left_out:
        missed = math.fsum(customer.demand.likely for _, customer in dispatch.left_out)
        asked = missed + math.fsum(trip.checked.load.likely for trip in dispatch.trips)
        yield f"What is left out comes to {amount(missed)} of the {amount(asked, dispatch.units.load)} ordered."
    if dispatch.moves:
        yield f"It needs {count(len(dispatch.moves), 'empty move')} between depots, which the cost leaves out."


def _quality(dispatch: Dispatch, check: Check) -> Iterator[str]:
    result, unit, cost = dispatch.result, dispatch.units.cost, check.cost or 0
    yield from on_serving_more(result)
    if result.bound is None:
        yield "A cheaper plan may exist: nothing was proved about that."
    elif meets_bound(cost, result.bound):
        yield f"It is proved that no {rival(result)} is cheaper."
    else:
        share = math.ceil(1000 * (1 - result.bound / cost)) / 1000
        yield f"It is proved that no {rival(result)} is cheaper by more than {percent(share, 1)}."
    if (spread := check.fuzzy_cost) and spread.low < spread.high:
        yield f"Costs are uncertain: it may come to anything from {amount(spread.low)} to {amount(spread.high, unit)},"
        yield f"and most likely to {amount(spread.likely, unit)}."


def _margin(credibility: float, what: str) -> str:
    """Cr = c ≥ ½ means that it holds on the cuts at level 2 − 2c, which are 2c − 1 of the way to the worst case."""
    if credibility >= 1:
        return "even in the worst case"
    share = math.floor(100 * (2 * credibility - 1) + 1e-6)
    if share <= 0:
        return f"if {what} are as expected, but with no margin"
    return f"if {what} are as expected, and still if they all go {share} % of the way to their worst case"


def _loads(dispatch: Dispatch, check: Check) -> Iterator[str]:
    if loaded := [(route, route.capacity) for route in check.routes if route.capacity]:
        route, capacity = min(loaded, key=lambda each: (each[0].credibility, each[1].low - each[0].load.high))
        yield f"Every load fits its vehicle {_margin(route.credibility, 'amounts')}."
        load, room = (_roughly(*each, dispatch.units.load) for each in ((route.load, "high"), (capacity, "low")))
        when = f" in {period_name(dispatch.instance, route.period)}" * (len(dispatch.instance.periods) > 1)
        yield f"The tightest is {named(route.route.vehicle)}{when}, with {load} on board and room for {room}."


def _roughly(value: Fuzzy, worst: str, unit: str) -> str:
    extreme = getattr(value, worst)
    return amount(value.likely, unit) + f" (at worst {amount(extreme)})" * (extreme != value.likely)


def _times(dispatch: Dispatch, _: Check) -> Iterator[str]:
    limits = ["time window"] * dispatch.units.by_clock
    limits += ["limit on a route's duration"] * any(vehicle.max_duration for vehicle in dispatch.instance.vehicles)
    if limits and dispatch.trips:
        least = min(trip.schedule.credibility for trip in dispatch.trips)
        yield f"Every {' and every '.join(limits)} is kept {_margin(least, 'travel times')}."


def _distances(dispatch: Dispatch, _: Check) -> Iterator[str]:
    if dispatch.units.straight:
        yield "Distances are straight lines between the places, so real roads will be longer."
    elif any(p.customers and (p.customer_costs is None or p.depot_costs is None) for p in dispatch.instance.periods):
        yield "Some legs are priced from your tables, and the others as straight lines between the places."
    else:
        yield f"{dispatch.units.leg_name}s come from your tables. The map draws each leg as a straight line."
