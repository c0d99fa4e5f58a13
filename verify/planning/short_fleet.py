"""Serving as much likely demand as can be served, and that at the least cost.

Each customer that must be served gets the penalty M × its likely demand, so a method minimises cost + M u, where u is
the demand left out. From a bound B on that sum follow two facts, whatever M is:

    every plan that leaves out at most u costs at least B − M u;
    every plan leaves out at least (B − C) / M, where C is more than any plan costs.

M is first so large that no saving pays for the least step in u. That settles u, but the cost may drown in the sum. An
exact method then runs again with a smaller M, for a bound on the cost that is as sharp as any other. A heuristic runs
again on the customers that it chose to serve.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from data.fuzzy import Floats
from data.plan import Plan, Tour
from data.problem import CrispPeriod, Problem
from data.running.limits import Limits
from data.running.result import Result, Run, TracePoint, Unserved, meets_bound, undercuts_bound
from verify.judge.plans import check_plan
from verify.judge.unserved import absent_from, excusing, likely_demand, required, with_penalties

Again = Callable[[str, Problem, Limits], Result]  # runs one method of a job once more
_FIRST_SHARE = 0.75  # of the time limit
_ROUNDING = 1e-9  # of M u, taken off a bound
_LATER_WEIGHTS = (5, 500)  # M u, in costs of the best plan


class _Found(NamedTuple):
    """Plans compare by the demand that they leave out, and then by cost."""

    unserved: float
    cost: float


def serving_most(job: Callable[[Problem, Limits], Result], again: Again, problem: Problem, limits: Limits) -> Result:
    demands = [customer.demand.likely for customer in required(problem.instance).values()]
    step, ceiling = _common_step(demands), _dearest_plan(problem) or 1.0
    weight = 2 * ceiling / max(step, 1e-6 * max(demands, default=0))
    first = replace(limits, time_limit=limits.time_limit and _FIRST_SHARE * limits.time_limit)
    result = job(_weighted(problem, weight), first)
    attempts = [_Attempt(problem, step, run, weight) for run in result.runs]
    if not (planned := [attempt for attempt in attempts if attempt.plan]):
        runs = tuple(replace(run, bound=None, bound_source=None, trace=()) for run in result.runs)
        return replace(result, runs=runs, unserved=())
    for attempt in planned:
        attempt.go_on(again, limits)
    winner = min(planned, key=lambda attempt: attempt.found)
    behind = [(each.run.method, each.found.unserved - winner.found.unserved) for each in planned]
    notes = [f"The plan of {method} serves {less:.6g} less, and is not shown." for method, less in behind if less]
    return replace(
        result,
        runs=tuple(attempt.restated(winner.found, ceiling) for attempt in attempts),
        notes=(*result.notes, *notes),
        unserved=tuple(_reasons(problem, winner.plan or Plan(()))),
    )


class _Attempt:
    """One method's best plan, and its bounds B, each with the M for which it was proved."""

    def __init__(self, problem: Problem, step: float, run: Run, weight: float) -> None:
        self._problem, self._step, self.run = problem, step, run
        self.plan, self.found = run.plan, _measured(problem, run.plan, step)
        self._proofs = [] if run.bound is None else [(run.bound, weight)]

    def go_on(self, again: Again, limits: Limits) -> None:
        """Demands that nearly tie can leave an exact method's bound open. It then ends as a heuristic does."""
        problem = self._problem
        for share in _LATER_WEIGHTS if self._proofs else ():
            if self._is_settled():
                break
            weight = share * self.found.cost / self.found.unserved
            run = self._search(again, _weighted(problem, weight), limits)
            self._proofs += [] if run.bound is None else [(run.bound, weight)]
            if run.status != "optimal":
                return
        if self.plan and not (self._proofs and self._is_settled()):
            chosen = excusing(problem.instance, absent_from(problem.instance, self.plan))
            self._search(again, Problem(chosen, problem.settings), limits)

    def _is_settled(self) -> bool:
        return not self.found.unserved or meets_bound(self.found.cost, self._least_cost(self.found))

    def _search(self, again: Again, posed: Problem, limits: Limits) -> Run:
        left = limits.time_limit and max(limits.time_limit - self.run.seconds, 1e-3)
        (run,) = again(self.run.method, posed, replace(limits, start=self.plan, time_limit=left)).runs
        self.run = replace(self.run, seconds=self.run.seconds + run.seconds)
        if (found := _measured(self._problem, run.plan, self._step)) < self.found:
            self.plan, self.found = run.plan, found
        return run

    def _least_cost(self, best: _Found) -> float:
        return max(0.0, *(bound - weight * best.unserved * (1 + _ROUNDING) for bound, weight in self._proofs))

    def restated(self, best: _Found, ceiling: float) -> Run:
        """The run in its true costs. It is optimal only if no plan serves more, and none serves as much for less."""
        plan = self.plan if self.found.unserved == best.unserved else None
        cost, bound, proved = self.found.cost if plan else None, None, False
        if self._proofs:
            bound = self._least_cost(best)
            bound = bound if undercuts_bound(best.cost, bound) else min(bound, best.cost)
            least = max((total * (1 - _ROUNDING) - ceiling) / weight for total, weight in self._proofs)
            serves_most = not best.unserved or least > best.unserved - self._step or meets_bound(best.unserved, least)
            proved = serves_most and cost is not None and meets_bound(cost, bound)
        run = replace(self.run, status="optimal" if proved else "feasible" if plan else "unknown", plan=plan)
        return replace(run, cost=cost, bound=bound, trace=(TracePoint(run.seconds, cost, bound),))


def _weighted(problem: Problem, weight: float) -> Problem:
    instance, one = problem.instance, problem.settings.rank((1.0,) * 4)  # some rankings raise a crisp number
    priced = with_penalties(instance, required(instance), lambda customer: weight * customer.demand.likely / one)
    return Problem(priced, problem.settings)


def _measured(problem: Problem, plan: Plan | None, step: float) -> _Found:
    if plan is None:
        return _Found(math.inf, math.inf)
    absent = absent_from(problem.instance, plan)
    cost = check_plan(excusing(problem.instance, absent), plan, problem.settings).cost
    return _Found(round(likely_demand(absent) / step) * step, cost or 0.0)


def _common_step(demands: Sequence[float]) -> float:
    """The greatest number of which every demand is a multiple, so that two sums differ by at least this much."""
    exact = [Fraction(f"{demand:.13g}") for demand in set(demands) if demand > 0] or [Fraction(1)]
    scale = math.lcm(*(demand.denominator for demand in exact))
    return max(math.gcd(*(int(demand * scale) for demand in exact)) / scale, 1e-15 * float(max(exact)))


def _dearest_plan(problem: Problem) -> float:
    """No plan costs more, penalties of optional customers included."""

    def dearest(costs: Floats, axis: int | None = None) -> float:
        return float(np.sum(costs.max(axis=axis, initial=0, where=np.isfinite(costs))))

    total = 0.0
    for period in (period for period in problem.periods if period.size):
        everyone, routes = np.arange(period.size), min(period.size, problem.vehicle_count)
        blocks = np.array_split(everyone, 1 + period.size // 500)
        arcs = sum(dearest(period.cost.between(block[:, None], everyone), axis=1) for block in blocks)
        arcs += routes * (dearest(period.cost.depots) + dearest(period.cost.returns))
        total += arcs * problem.unit_cost.max() + routes * problem.fixed_cost.max()
        total += period.penalty[np.isfinite(period.penalty)].sum()
    return float(total)


def _reasons(problem: Problem, plan: Plan) -> Iterator[Unserved]:
    positions = [{c.id: at for at, c in enumerate(period.customers)} for period in problem.instance.periods]
    kinds = [group[0] for group in problem.interchangeable_vehicles()]
    for number, name in absent_from(problem.instance, plan):
        yield Unserved(number, name, _reason(problem, problem.periods[number - 1], positions[number - 1][name], kinds))


def _reason(problem: Problem, period: CrispPeriod, customer: int, kinds: Sequence[int]) -> str:
    unit = f" {problem.instance.units['load']}" if "load" in problem.instance.units else ""
    demand, fleet = period.demand[customer], period.capacity[period.available]
    if not fleet.size:
        return "no vehicle is available"
    if demand > period.load_limit.max():
        return f"it may need {demand:.6g}{unit}, and the largest vehicle carries {fleet.max():.6g}"
    depots = range(problem.depot_count)
    ends = [(d, d if problem.closed_routes else int(period.time.returns[:, customer].argmin())) for d in depots]
    trips = [Tour(k, start, end, (customer,)) for k in kinds for start, end in ends]
    if not (on_roads := [trip for trip in trips if period.cost.along(trip) < math.inf]):
        return "it has no road of its own from and to a depot, and is on no other way"
    if not any(problem.fits(period, trip) for trip in on_roads):
        return "even a trip for it alone would miss a time window or last too long"
    if not period.fuzzy.customers[customer].demand.likely:
        return "its likely demand is 0, so a visit would only add cost"
    if (needed := period.demand[np.isinf(period.penalty)].sum()) > fleet.sum():
        return f"the period may need {needed:.6g}{unit}, and the fleet carries {fleet.sum():.6g}"
    return f"no vehicle has the room{' and the time' * (problem.has_windows or problem.has_durations)} left for it"
