"""Planning the rest of a horizon whose first periods are fixed.

The rest is an instance of its own, whose vehicles start where the kept periods leave them. Adding the cost of those
periods to its bound gives a bound for all plans that keep them, and for no others.
"""

import re
from collections.abc import Callable
from dataclasses import asdict, replace

from data.errors import InputError, quote, warn
from data.files.tables.period_labels import period_key
from data.instance import Instance
from data.plan import Plan
from data.problem import Problem
from data.running.limits import Limits
from data.running.result import Result, Run, TracePoint, Unserved, meets_bound
from verify.judge.plans import check_plan
from verify.judge.unserved import absent_from, excusing
from verify.running.sources import best_plan


def keeping(
    job: Callable[[Problem, Limits], Result],
    old: Result,
    from_period: int | str,
    allow_unserved: bool,
    problem: Problem,
    limits: Limits,
) -> Result:
    instance, plan = problem.instance, best_plan(old)
    if (count := _position(instance, from_period)) == 0:
        warn(f"No period comes before {quote(from_period)}, so nothing is kept. Leave in the rows of the days driven.")
        return job(problem, limits)
    if len(plan.periods) < count:
        raise InputError(f"The plan to keep has {len(plan.periods)} periods, but {count} are to be kept.")
    _mind_other_options(old, problem)
    kept = Plan(plan.periods[:count])
    past = replace(
        instance, periods=instance.periods[:count], vehicles=tuple(replace(v, end=None) for v in instance.vehicles)
    )
    listed = {(each.period, each.customer) for each in old.unserved or ()}
    absent = [key for key in absent_from(past, kept) if allow_unserved or key in listed]
    check = check_plan(excusing(past, absent), kept, problem.settings)
    if check.violations or check.cost is None:
        raise InputError(
            f"The periods to keep do not fit the data. {check.violations[0]} Leave the rows of those periods as they "
            "were; a vehicle that drops out keeps its row, with the days on which it ran."
        )
    start = limits.start and Plan(limits.start.periods[count:])
    rest = job(Problem(_rest(instance, kept), problem.settings), replace(limits, start=start))
    unserved = [Unserved(*key, "it was left out in a period that is kept") for key in absent]
    unserved += [each._replace(period=each.period + count) for each in rest.unserved or ()]
    return replace(
        rest,
        runs=tuple(_after(kept, check.cost, run, proved_most=not rest.unserved) for run in rest.runs),
        notes=tuple(_renumbered(note, count) for note in rest.notes),
        kept_periods=count,
        unserved=tuple(unserved) if unserved or allow_unserved else None,
    )


def _mind_other_options(old: Result, problem: Problem) -> None:
    """They may have been forgotten. A bare plan records none."""
    if old.rules is not None:
        then = asdict(old.settings) | asdict(old.rules) | old.reading
        now = asdict(problem.settings) | asdict(problem.instance.rules) | problem.instance.reading
        if others := [f"{name} = {value}" for name, value in then.items() if now.get(name) != value]:
            warn(f"The plan to keep was made with {', '.join(others)}, and this run is not.")


def _position(instance: Instance, period: int | str) -> int:
    known = {period_key(each.name): t for t, each in enumerate(instance.periods) if each.name}
    known |= {str(t + 1): t for t in range(len(instance.periods))}
    if (position := known.get(period_key(str(period)))) is None:
        count = len(instance.periods)
        raise InputError(f"--from-period is {quote(period)}; give a number from 1 to {count}, or a period's name.")
    return position


def _rest(instance: Instance, kept: Plan) -> Instance:
    stands = {vehicle.id: vehicle.start for vehicle in instance.vehicles}
    for routes in kept.periods:
        stands = (stands if instance.rules.idle == "stay" else {}) | {route.vehicle: route.end for route in routes}
    vehicles = tuple(replace(vehicle, start=stands.get(vehicle.id)) for vehicle in instance.vehicles)
    return replace(instance, vehicles=vehicles, periods=instance.periods[len(kept.periods) :])


def _after(kept: Plan, spent: float, run: Run, proved_most: bool) -> Run:
    def more(cost: float | None) -> float | None:
        return None if cost is None else cost + spent

    cost, bound = more(run.cost), more(run.bound)
    closed = proved_most and cost is not None and bound is not None and meets_bound(cost, bound)
    return replace(
        run,
        status="optimal" if closed else run.status,
        cost=cost,
        bound=bound,
        plan=run.plan and Plan([*kept.periods, *run.plan.periods]),
        trace=tuple(TracePoint(point.seconds, more(point.cost), more(point.bound)) for point in run.trace),
    )


def _renumbered(note: str, count: int) -> str:
    """A note on the rest counts its periods from 1. Names in quotation marks stay as they are."""
    return re.sub(r'"[^"]*"|([Pp]eriod )(\d+)', lambda m: f"{m[1]}{int(m[2]) + count}" if m[1] else m[0], note)
