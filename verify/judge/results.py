"""Judging a saved result: each of its plans, and what it claims of them."""

from dataclasses import dataclass, replace

from data.files.readers.plans import SOL_METHOD
from data.instance import Instance
from data.running.result import Result
from data.settings import Settings
from verify.judge.caveats import caveats
from verify.judge.claims import contradictions, wrong_cost
from verify.judge.plans import Check, check_plan


@dataclass(frozen=True)
class Audit:
    settings: Settings
    checks: list[tuple[str, Check]]  # by method
    faults: list[str]  # wrong claims
    notes: list[str]

    @property
    def valid(self) -> bool:
        return not self.faults and all(check.valid for _, check in self.checks)


def audit(instance: Instance, result: Result, settings: Settings) -> Audit:
    """A result's costs and bounds are claims about its own settings and rules, and are tested only under those."""
    claims_apply = settings == result.settings and result.rules in (None, instance.rules)
    checks, faults, notes, priced = [], [], caveats(instance, settings), []
    for run in result.runs:
        check = check_plan(instance, run.plan, settings) if run.plan else None
        priced.append(replace(run, cost=check.cost if check and check.valid else None))
        if check is None:
            continue
        checks.append((run.method, check))
        if run.method != SOL_METHOD:
            faults += [fault] if claims_apply and (fault := wrong_cost(run, check.cost)) else []
        elif run.cost is not None and check.cost is not None and abs(run.cost - check.cost) > 0.0051:
            notes.append(f"The file states the cost {run.cost:.10g}. It may have been made with another --round.")
    return Audit(settings, checks, faults + (contradictions(priced) if claims_apply else []), notes)
