"""Testing what runs claim: each cost against its plan, and each proof against every checked plan."""

import math
from collections.abc import Sequence

from data.instance import Instance
from data.running.result import Run, undercuts_bound
from data.settings import Settings
from verify.judge.plans import check_plan


class VerificationError(RuntimeError):
    """A method's answer failed the independent check. That is a fault of the method, and exits with 1."""


def assure(instance: Instance, settings: Settings, run: Run) -> None:
    """Raise unless the run's plan passes the checker at the cost that the run states."""
    if run.plan is not None:
        check = check_plan(instance, run.plan, settings)
        if check.violations:
            raise VerificationError(f"The plan of {run.method} fails the check. {check.violations[0]}")
        if fault := wrong_cost(run, check.cost):
            raise VerificationError(fault)


def wrong_cost(run: Run, checked: float | None) -> str | None:
    if run.cost is None or checked is None or math.isclose(run.cost, checked, rel_tol=1e-6):
        return None
    return f"The plan of {run.method} is said to cost {run.cost:.10g}, but it costs {checked:.10g}."


def contradictions(runs: Sequence[Run]) -> list[str]:
    """Where one run's checked plan refutes another's proof, or its own."""
    found = []
    for planner in runs:
        for prover in runs if planner.cost is not None else ():
            if prover.status == "infeasible":
                found.append(f"{prover.method} calls the instance infeasible, but {planner.method} has a valid plan.")
            elif prover.bound is not None and planner.cost is not None and undercuts_bound(planner.cost, prover.bound):
                found.append(
                    f"The plan of {planner.method} costs {planner.cost:.10g}, "
                    f"less than the bound of {prover.bound:.10g} that {prover.method} claims to have proved."
                )
    return found
