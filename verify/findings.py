"""What a reader must be told about a problem or its runs: caveats, simple causes of infeasibility, and faults."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from data import fuzzy
from data.errors import quote
from data.fuzzy import Fuzzy
from data.instance import Instance, Period
from data.running.result import Run, undercuts_bound
from data.settings import Settings
from verify.checker import check_plan, credibility_reached, holds, total


class VerificationError(RuntimeError):
    """A method's answer failed the independent check. That is a fault of the method, and exits with 1."""


def caveats(instance: Instance, settings: Settings) -> list[str]:
    notes = []
    if settings.alpha <= 0.5:
        notes.append(
            f"At α = {settings.alpha:g}, rows (24) and (25) act as likely load ≤ likely capacity. "
            "That is stricter than the credibility asked for."
        )
    if any(_outside_window(costs, settings) for costs in _fuzzy_costs(instance)):
        notes.append(
            f"At β = {settings.beta:g}, {settings.ranking} puts some costs outside the window under row (40). "
            "A plan can be optimal for these costs, but the paper's claim of (α, β)-optimality is void."
        )
    return notes


def _fuzzy_costs(instance: Instance) -> Iterator[fuzzy.Floats]:
    for period in instance.periods:
        for matrix in (period.customer_costs, period.depot_costs) if period.customers else ():
            yield np.array([instance.cost_factor]) if matrix is None else matrix


def _outside_window(costs: fuzzy.Floats, settings: Settings) -> bool:
    crisp, (least, most) = (
        fuzzy.RANKINGS[settings.ranking](costs, settings.beta),
        fuzzy.cost_window(costs, settings.beta),
    )
    return bool(((crisp < least * (1 - 1e-9)) | (crisp > most * (1 + 1e-9))).any())


def simple_causes(instance: Instance, settings: Settings) -> list[str]:
    """Reasons, each a proof by itself, that no plan exists. An empty list proves nothing."""
    causes: list[str] = []
    for number, period in enumerate(instance.periods, start=1):
        if period.customers:
            causes += _causes_in(instance, period, number, settings)
    return causes if len(causes) <= 4 else [*causes[:3], f"There are {len(causes) - 3} more such causes."]


def _causes_in(instance: Instance, period: Period, number: int, settings: Settings) -> Iterator[str]:
    alpha, level = settings.alpha, settings.level
    fleet = [capacity for vehicle in instance.vehicles if (capacity := period.capacity(vehicle)) is not None]
    if not fleet:
        yield f"Period {number} has customers, but no vehicle is available."
        return
    if period.depot_costs is not None and np.isnan(period.depot_costs).all():
        yield f"Period {number} has customers, but every depot is closed."
    elif period.depot_costs is not None and period.customer_costs is not None:
        arcs, legs = ~np.isnan(period.customer_costs[..., 0]), ~np.isnan(period.depot_costs[..., 0]).all(axis=0)
        for at in np.flatnonzero(~legs & ~(arcs.any(axis=0) & arcs.any(axis=1))):
            yield f"Customer {quote(period.customers[at].id)} of period {number} has no way in, or no way out."
    largest = max(fleet, key=lambda capacity: fuzzy.left(capacity, level))
    for customer in period.customers:
        if not holds(customer.demand, largest, alpha):
            yield (
                f"Customer {quote(customer.id)} of period {number} needs {fuzzy.right(customer.demand, level):.6g} "
                f"units at α = {alpha:g}, but the largest vehicle carries {fuzzy.left(largest, level):.6g}. "
                f"It needs a larger vehicle{_or_lower_alpha(customer.demand, fleet)}"
            )
    demand, capacity = total(customer.demand for customer in period.customers), total(fleet)
    if not holds(demand, capacity, alpha):
        yield (
            f"Period {number} needs {fuzzy.right(demand, level):.6g} units at α = {alpha:g}, but the fleet carries "
            f"{fuzzy.left(capacity, level):.6g}. It needs another vehicle{_or_lower_alpha(demand, [capacity])}"
        )


def _or_lower_alpha(demand: Fuzzy, capacities: Sequence[Fuzzy]) -> str:
    reached = [credibility_reached(demand, capacity) for capacity in capacities if holds(demand, capacity, 0.5)]
    return f", or α ≤ {math.floor(max(reached) * 1000) / 1000:g}." if reached else "; no lower α would help."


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
