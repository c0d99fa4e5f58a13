"""Judging a saved result: each of its plans, and what it claims of them."""

import math
from dataclasses import dataclass, replace

from data.errors import quote
from data.files.readers.solutions import SOL_METHOD
from data.instance import ROUNDINGS, Instance
from data.plan import Plan
from data.running.result import Result, Run, Status, Unserved, meets_bound
from data.settings import Settings
from verify.judge.bounds import Certified, judge_bounds
from verify.judge.caveats import caveats
from verify.judge.claims import contradictions, wrong_cost
from verify.judge.plans import Check, check_plan
from verify.judge.unserved import Absent, absent_from, as_claimed, excusing, likely_demand, required

_CENT = 0.0051  # solution files give costs to two decimals


@dataclass(frozen=True)
class Audit:
    settings: Settings
    checks: list[tuple[str, Check]]  # by method
    faults: list[str]  # wrong claims
    notes: list[str]
    certified: Certified | None = None

    @property
    def valid(self) -> bool:
        return not self.faults and all(check.valid for _, check in self.checks)


def audit(
    instance: Instance,
    result: Result,
    settings: Settings,
    allow_unserved: bool = False,
    certified: Certified | None = None,
) -> Audit:
    """A result's costs and bounds are claims about its own settings and rules, and are tested only under those."""
    claims_apply = settings == result.settings and result.rules in (None, instance.rules)
    checks, faults, notes, priced = [], [], caveats(instance, settings), []
    judged = excusing(instance, required(instance)) if allow_unserved else as_claimed(instance, result)
    for run in result.runs:
        check = check_plan(judged, run.plan, settings) if run.plan else None
        priced.append(replace(run, cost=check.cost if check and check.valid else None))
        if check is None or run.plan is None:
            continue
        checks.append((run.method, check))
        if check.valid and (absent := absent_from(instance, run.plan)):
            notes.append(_left_out(f"The plan of {run.method}" if len(result.runs) > 1 else "The plan", absent))
        if run.method != SOL_METHOD:
            faults += [fault] if claims_apply and (fault := wrong_cost(run, check.cost)) else []
        elif run.cost is not None and check.cost is not None and abs(run.cost - check.cost) > _CENT:
            notes.append(_explain_cost(instance, run.plan, settings, run.cost))
    claims = priced if claims_apply else [Run(run.method, "feasible", run.cost) for run in priced]
    unsupported, on_bounds = judge_bounds(claims, certified)
    return Audit(settings, checks, faults + contradictions(claims) + unsupported, notes + on_bounds, certified)


def _left_out(whose: str, absent: Absent) -> str:
    names = [f"customer {quote(name)} of period {number}" for number, name in absent]
    listed = ", ".join(names if len(names) <= 10 else [*names[:8], f"and {len(names) - 8} more"])
    return f"{whose} leaves out a likely demand of {likely_demand(absent):.6g}, as it was allowed to: {listed}."


def as_judged(instance: Instance, result: Result, found: Audit) -> Result:
    """The cheapest plan of a valid result, with nothing but what the check has shown. Only a certified bound stays."""
    plans = (run.plan for run in result.runs if run.plan)
    (method, check), plan = min(zip(found.checks, plans, strict=True), key=lambda entry: entry[0][1].cost or 0)
    reasons = {(each.period, each.customer): each.reason for each in result.unserved or ()}
    unserved = tuple(Unserved(*key, reasons.get(key) or "it is on no route") for key in absent_from(instance, plan))
    run, notes = Run(method, "feasible", check.cost, plan=plan), tuple(caveats(instance, found.settings))
    if found.certified and check.cost is not None:
        status: Status = "optimal" if meets_bound(check.cost, found.certified.bound) else "feasible"
        run = replace(run, status=status, bound=found.certified.bound, bound_source="a checked certificate")
    return Result(instance.name, found.settings, (run,), instance.rules, notes, instance.reading, 0, unserved or None)


def _explain_cost(instance: Instance, plan: Plan, settings: Settings, stated: float) -> str:
    """Say with which rounding, and on which scale, a solution file states its cost."""
    said = f"The file states the cost {stated:.10g}"
    legs = sum(len(route.customers) + 1 for routes in plan.periods for route in routes if route.customers)
    for rounding in dict.fromkeys([instance.rounding, *ROUNDINGS]) if stated > 0 else ():
        if cost := check_plan(replace(instance, rounding=rounding), plan, settings).cost:
            power = round(math.log10(stated) - math.log10(cost))
            # A program that scales distances up rounds each of them, so its sum is a little off.
            allowed = max(legs / 2, 1e-5 * stated) if power > 0 else _CENT
            if abs(stated - cost * 10.0**power) <= min(allowed, 1e-3 * stated):
                scale = f" {'times' if power > 0 else 'divided by'} {10 ** abs(power):,}" if power else ""
                other = "" if rounding == instance.rounding else f" with --round {rounding}"
                return f"{said}. That is the plan's cost{other}, {cost:.10g}{scale and ','}{scale}."
    return f"{said}. No --round and no power of ten gives that."
