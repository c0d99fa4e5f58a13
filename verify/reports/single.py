"""The report on one instance: short for the terminal, and whole for a file."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from data.instance import Instance
from data.plan import Plan
from data.running.result import Result, meets_bound, optimality_gap
from verify.judge.plans import Check, check_plan, total
from verify.reports import published as paper
from verify.reports.document import Block, Document, Heading, Paragraph, Picture, Table
from verify.reports.maps import LAID_OUT, draw_period, has_coordinates
from verify.reports.wording import NOTHING, number, path_of, percent

_SCREEN_ROUTES, _SCREEN_STOPS, _SCREEN_PERIODS = 12, 16, 8
_MOST_MAPS = 60


def _count(amount: int, thing: str) -> str:
    return f"{amount} {thing}{'' if amount == 1 else 's'}"


def title_of(instance: Instance, result: Result) -> str:
    customers = sum(len(period.customers) for period in instance.periods)
    sizes = zip(
        (len(instance.periods), customers, len(instance.depots), len(instance.vehicles)),
        ("period", "customer", "depot", "vehicle"),
        strict=True,
    )
    return f"{instance.name} at {result.settings}: {', '.join(_count(*size) for size in sizes)}"


def runs_table(result: Result) -> Table:
    """A heuristic's gap is to the bound that another run proved."""
    rows = [
        (
            run.method,
            run.status,
            number(run.cost),
            number(run.bound),
            percent(optimality_gap(run.cost, result.bound)),
            f"{run.seconds:.2f} s",
        )
        for run in result.runs
    ]
    return Table(("Method", "Status", "Cost", "Bound", "Gap", "Time"), rows)


def routes_table(check: Check, most_stops: int | None = None) -> Table:
    rows = []
    for each in check.routes:
        path, stops = path_of(each.route), len(each.route.customers)
        if most_stops and stops > most_stops:
            path = f"{each.route.start} → {stops} customers → {each.route.end}"
        capacity = each.capacity or "unavailable"
        rows.append(
            (each.period, each.route.vehicle, path, each.load, capacity, f"{each.credibility:.3f}", number(each.cost))
        )
    return Table(("Period", "Vehicle", "Route", "Load", "Capacity", "Cr", "Cost"), rows)


def routes_on_screen(check: Check) -> Iterator[Block]:
    """The routes, or one line for each period if they would not fit."""
    if len(check.routes) <= _SCREEN_ROUTES:
        yield routes_table(check, _SCREEN_STOPS)
        return
    periods, rows = sorted({route.period for route in check.routes}), []
    for period in periods[:_SCREEN_PERIODS]:
        own = [route for route in check.routes if route.period == period]
        load, capacity = total(r.load for r in own), total(r.capacity for r in own if r.capacity)
        least, cost = min(r.credibility for r in own), sum(r.cost or 0 for r in own)
        rows.append((period, len(own), load, capacity, f"{least:.3f}", number(cost)))
    yield Table(("Period", "Routes", "Load", "Capacity in use", "Lowest Cr", "Cost"), rows)
    more = f"{_count(len(periods) - _SCREEN_PERIODS, 'more period')} follow. " * (len(periods) > _SCREEN_PERIODS)
    yield Paragraph(f"{more}--json or --report FILE lists all {len(check.routes)} routes.")


def verdict(result: Result) -> str:
    best, bound = result.best, result.bound
    if best is None or best.cost is None:
        if any(run.status == "infeasible" for run in result.runs):
            return "No plan exists: the instance is infeasible at these settings."
        return "No plan was found, and none was proved impossible. More time, or --method bcp, may settle it."
    if bound is None:
        return f"The plan passes the check and costs {number(best.cost)}. No bound was proved, so its gap is unknown."
    proved = meets_bound(best.cost, bound)
    if proved:
        sentences = [f"{number(best.cost)} is the proved optimum."]
    else:
        source = next(run.bound_source for run in result.runs if run.bound == bound)
        gap = percent(optimality_gap(best.cost, bound))
        sentences = [f"The optimum lies between {number(bound)} and {number(best.cost)}, a gap of {gap}."]
        sentences.append(f"Source of the bound: {source}.")
    for run in (run for run in result.runs if run.bound is None):
        if run.cost is None:
            sentences.append(f"{run.method} found no plan.")
        elif proved:
            missed = f"misses it by {percent(optimality_gap(run.cost, bound))}"
            sentences.append(f"{run.method} {'reaches it' if meets_bound(run.cost, bound) else missed}.")
    return " ".join(
        [*sentences, "Every plan passes the check." if len(result.runs) > 1 else "The plan passes the check."]
    )


def _best_checked(instance: Instance, result: Result) -> tuple[str, Plan, Check] | None:
    best = result.best
    return (best.method, best.plan, check_plan(instance, best.plan, result.settings)) if best and best.plan else None


def _remarks(instance: Instance, result: Result) -> list[Block]:
    return [Paragraph(note) for note in (*result.notes, *paper.remarks(instance, result))]


def screen_report(instance: Instance, result: Result) -> Document:
    blocks: list[Block] = [runs_table(result)]
    if found := _best_checked(instance, result):
        method, _, check = found
        blocks += [
            *routes_on_screen(check),
            Paragraph(f"This is {method}'s plan. Its fuzzy cost is {check.fuzzy_cost}."),
        ]
    return Document(
        title_of(instance, result), [*blocks, *_remarks(instance, result), Paragraph(verdict(result), True)]
    )


def full_report(instance: Instance, result: Result) -> Document:
    blocks: list[Block] = [Paragraph(verdict(result), True), runs_table(result), *_remarks(instance, result)]
    if found := _best_checked(instance, result):
        method, plan, check = found
        blocks += [
            Heading(f"The plan of {method}"),
            Paragraph(
                f"Its fuzzy cost is {check.fuzzy_cost}. Cr is the credibility that a route's load fits its vehicle. "
                f"Rules: end_depot = {instance.rules.end_depot}, idle = {instance.rules.idle}."
            ),
            routes_table(check),
            Heading("Route maps"),
            *maps(instance, plan),
            Heading("Each vehicle's depots through the horizon"),
            _depots_table(instance, plan),
        ]
    return Document(title_of(instance, result), blocks)


def _period_name(instance: Instance, t: int) -> str:
    return f"Period {t + 1}" + (f" ({name})" if (name := instance.periods[t].name) else "")


def maps(instance: Instance, plan: Plan) -> Iterator[Block]:
    busy = [t for t, routes in enumerate(plan.periods) if routes]
    for t in busy[:_MOST_MAPS]:
        caption = f"{_period_name(instance, t)}. Squares are depots. {'' if has_coordinates(instance, t) else LAID_OUT}"
        yield Picture(caption.strip(), partial(draw_period, instance, t, plan.periods[t]))
    if len(busy) > _MOST_MAPS:
        yield Paragraph(f"Only the first {_MOST_MAPS} of {len(busy)} periods are drawn; the table above has them all.")


def _depots_table(instance: Instance, plan: Plan) -> Table:
    trips = [{route.vehicle: f"{route.start} → {route.end}" for route in routes} for routes in plan.periods]
    rows = [
        (vehicle.id, vehicle.start or NOTHING, *(day.get(vehicle.id, "idle") for day in trips))
        for vehicle in instance.vehicles
        if len(instance.vehicles) <= 30 or any(vehicle.id in day for day in trips)
    ]
    return Table(("Vehicle", "Start", *(_period_name(instance, t) for t in range(len(trips)))), rows)


def stops_table(instance: Instance, result: Result) -> list[list[Any]]:
    """One row for each stop of the best plan, depots included."""
    axes = ["lat", "lon"] if instance.geographic else ["x", "y"]
    rows: list[list[Any]] = [["period", "vehicle", "stop", "kind", "id", *axes, "low", "likely", "high"]]
    days = result.best.plan.periods if result.best and result.best.plan else ()
    depots = {depot.id: depot for depot in instance.depots}
    for t, routes in enumerate(days):
        customers = {customer.id: customer for customer in instance.periods[t].customers}
        for route in routes:
            places: list[Any] = [depots[route.start], *(customers[c] for c in route.customers), depots[route.end]]
            for stop, place in enumerate(places):
                demand = getattr(place, "demand", None)
                amounts = (demand.low, demand.likely, demand.high) if demand else (None,) * 3
                kind = "customer" if demand else "depot"
                rows.append([t + 1, route.vehicle, stop, kind, place.id, *(place.point or (None, None)), *amounts])
    return rows
