"""The report on one instance: short for the terminal, and whole for a file."""

from collections.abc import Iterator

from data.instance import Instance
from data.plan import Plan
from data.running.result import Result, meets_bound, optimality_gap
from verify.judge.plans import Check, check_plan, total
from verify.judge.unserved import as_claimed
from verify.reports import published as paper
from verify.reports import richer
from verify.reports.dispatch import idle
from verify.reports.document import Block, Document, Heading, Paragraph, Table
from verify.reports.scope import on_serving_more, rival
from verify.reports.wording import NOTHING, chain, count, named, number, path_of, percent, period_name

_SCREEN_ROUTES, _SCREEN_STOPS, _SCREEN_PERIODS = 12, 16, 8
SCREEN_LINES = 8  # of any other list


def title_of(instance: Instance, result: Result) -> str:
    customers = sum(len(period.customers) for period in instance.periods)
    sizes = zip(
        (len(instance.periods), customers, len(instance.depots), len(instance.vehicles)),
        ("period", "customer", "depot", "vehicle"),
        strict=True,
    )
    return f"{named(instance.name)} at {result.settings}: {', '.join(count(*size) for size in sizes)}"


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
            path = chain((each.route.start, f"{stops} customers", each.route.end))
        capacity = each.capacity or "unavailable"
        rows.append(
            (each.period, each.route.vehicle, path, each.load, capacity, f"{each.credibility:.3f}", number(each.cost))
        )
    return Table(("Period", "Vehicle", "Route", "Load", "Capacity", "Cr", "Cost"), rows)


def routes_on_screen(check: Check) -> Iterator[Block]:
    """The routes, or one line for each period if they would not fit."""
    if len(check.routes) <= _SCREEN_ROUTES:
        yield routes_table(check, _SCREEN_STOPS) if check.routes else Paragraph("No vehicle runs a route.")
        return
    periods, rows = sorted({route.period for route in check.routes}), []
    for period in periods[:_SCREEN_PERIODS]:
        own = [route for route in check.routes if route.period == period]
        load, capacity = total(r.load for r in own), total(r.capacity for r in own if r.capacity)
        least, cost = min(r.credibility for r in own), sum(r.cost or 0 for r in own)
        rows.append((period, len(own), load, capacity, f"{least:.3f}", number(cost)))
    yield Table(("Period", "Routes", "Load", "Capacity in use", "Lowest Cr", "Cost"), rows)
    more = f"{count(len(periods) - _SCREEN_PERIODS, 'more period')} follow. " * (len(periods) > _SCREEN_PERIODS)
    yield Paragraph(f"{more}--json or --report FILE lists all {len(check.routes)} routes.")


def verdict(result: Result) -> str:
    narrowed = result.best and result.bound is not None and rival(result) != "plan"
    scope = [f"The bound holds for any {rival(result)}."] if narrowed else []
    return " ".join([_findings(result), *scope, *on_serving_more(result)])


def _findings(result: Result) -> str:
    best, bound = result.best, result.bound
    if best is None or best.cost is None:
        if any(run.status == "infeasible" for run in result.runs):
            return f"No {rival(result)} exists: the instance is infeasible at these settings."
        return "No plan was found, and none was proved impossible. More time, or --method bcp, may settle it."
    if bound is None:
        return f"The plan passes the check and costs {number(best.cost)}. No bound was proved, so its gap is unknown."
    proved = meets_bound(best.cost, bound)
    if proved:
        short = result.unserved and all(run.status != "optimal" for run in result.runs)
        sentences = [f"{number(best.cost)} {'meets the bound' if short else 'is the proved optimum'}."]
    else:
        source = next(run.bound_source for run in result.runs if run.bound == bound)
        gap = percent(optimality_gap(best.cost, bound))
        sentences = [f"The optimum lies between {number(bound)} and {number(best.cost)}, a gap of {gap}."]
        sentences.append(f"Source of the bound: {source}.")
    for run in (run for run in result.runs if run.bound is None):
        if run.cost is None:
            sentences.append(f"{run.method} found no {rival(result)}.")
        elif proved:
            missed = f"misses it by {percent(optimality_gap(run.cost, bound))}"
            sentences.append(f"{run.method} {'reaches it' if meets_bound(run.cost, bound) else missed}.")
    return " ".join(
        [*sentences, "Every plan passes the check." if len(result.runs) > 1 else "The plan passes the check."]
    )


def _best_checked(instance: Instance, result: Result) -> tuple[str, Plan, Check] | None:
    best = result.best
    if best is None or best.plan is None:
        return None
    return best.method, best.plan, check_plan(as_claimed(instance, result), best.plan, result.settings)


def _remarks(instance: Instance, result: Result) -> list[Block]:
    return [Paragraph(note) for note in (*result.notes, *paper.remarks(instance, result))]


def _unserved(instance: Instance, result: Result) -> Iterator[Block]:
    unserved = result.unserved or ()
    for period, customer, reason in unserved[:SCREEN_LINES]:
        yield Paragraph(f"{period_name(instance, period)}: {named(customer)} is left out: {reason}.")
    if len(unserved) > SCREEN_LINES:
        yield Paragraph(f"--json or --report FILE lists all {len(unserved)} who are left out.")


def screen_report(instance: Instance, result: Result) -> Document:
    blocks: list[Block] = [runs_table(result)]
    if found := _best_checked(instance, result):
        method, _, check = found
        blocks += [
            *routes_on_screen(check),
            Paragraph(f"This is {method}'s plan. Its fuzzy cost is {check.fuzzy_cost}."),
            *richer.cost_by_parts(check),
            *richer.left_out(instance, check, {(each.period, each.customer) for each in result.unserved or ()}),
            *richer.schedule(instance, check, on_screen=True),
            *idle.paragraphs(instance, idle.idle_moves(instance, check), SCREEN_LINES),
            *_unserved(instance, result),
        ]
    return Document(
        title_of(instance, result), [*blocks, *_remarks(instance, result), Paragraph(verdict(result), True)]
    )


def details(instance: Instance, result: Result) -> Iterator[Block]:
    """What a file holds for those who know the model."""
    yield from (Heading("The runs and the proof"), Paragraph(f"{title_of(instance, result)}."))
    yield from (Paragraph(verdict(result), True), runs_table(result), *_remarks(instance, result))
    if found := _best_checked(instance, result):
        method, plan, check = found
        yield Heading("The routes")
        yield Paragraph(
            f"This is the plan of {method}. Its fuzzy cost is {check.fuzzy_cost}. "
            "Cr is the credibility that a route's load fits its vehicle, and must reach α. "
            f"Rules: end_depot = {instance.rules.end_depot}, idle = {instance.rules.idle}."
        )
        yield from (routes_table(check), *richer.cost_by_parts(check), *richer.schedule(instance, check))
        yield from (Heading("Each vehicle's depots through the horizon", 3), _depots_table(instance, plan))


def _depots_table(instance: Instance, plan: Plan) -> Table:
    trips = [{route.vehicle: chain((route.start, route.end)) for route in routes} for routes in plan.periods]
    rows = [
        (vehicle.id, vehicle.start or NOTHING, *(day.get(vehicle.id, "idle") for day in trips))
        for vehicle in instance.vehicles
        if len(instance.vehicles) <= 30 or any(vehicle.id in day for day in trips)
    ]
    return Table(("Vehicle", "Start", *(period_name(instance, t + 1) for t in range(len(trips)))), rows)
