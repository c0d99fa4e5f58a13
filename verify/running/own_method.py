"""A user's function as a method. Only its plans count: costs are the checker's, and no bound is taken on trust."""

import inspect
import operator
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from data.errors import InputError
from data.files.readers.arrays import plain
from data.files.readers.plans import result_from_dict
from data.plan import Plan, Tour
from data.problem import Problem
from data.running.limits import Limits
from data.running.result import Run, TracePoint
from data.running.tracker import Tracker
from verify.judge.claims import VerificationError
from verify.judge.plans import check_plan
from verify.running.methods import Announce, Method, find_method

Function = Callable[..., Any]  # (problem, limits, **options)
_NO_PLAN = (InputError, TypeError, ValueError, AttributeError, IndexError)


@dataclass(frozen=True)
class OwnLimits(Limits):
    """The `limits` that a user's function is given."""

    tracker: Tracker = field(kw_only=True, repr=False)

    def expired(self) -> bool:
        """Whether the time is up, or the run has been told to stop."""
        return self.tracker.expired()

    def report(self, answer: Any) -> bool:
        """Put a plan on the convergence curve if it is valid and the cheapest so far, and say whether it was."""
        problem = self.tracker.problem
        if not isinstance(answer, list | tuple):
            plan = _plan_in(problem, answer)
            valid = plan is not None and check_plan(problem.instance, plan, problem.settings).valid
            return plan is not None and valid and self.tracker.offer(problem.tours(plan))
        try:
            return self.tracker.offer([[_copied(tour) for tour in day if len(tour.customers)] for day in answer])
        except _NO_PLAN as error:
            raise VerificationError(f"It reported a {type(answer).__name__} that is no plan: {error}") from None


def _copied(tour: Tour) -> Tour:
    """The function may go on changing its own lists."""
    vehicle, start, end, *customers = map(operator.index, (tour.vehicle, tour.start, tour.end, *tour.customers))
    return Tour(vehicle, start, end, tuple(customers))


def _plan_in(problem: Problem, answer: Any) -> Plan | None:
    if (plan := answer.plan if isinstance(answer, Run) else answer) is None:
        return None
    try:
        if not isinstance(plan, Plan | dict):
            plan = problem.plan(plan)
        # Through the file format, which validates it, and leaves none of the user's classes in it.
        return result_from_dict(plain(plan.to_dict() if isinstance(plan, Plan) else plan), "its answer").runs[0].plan
    except _NO_PLAN as error:
        raise VerificationError(f"It returned a {type(answer).__name__} that is no plan: {error}") from None


@dataclass(frozen=True)
class OwnMethod(Method):
    function: Function = field(kw_only=True)

    def prepare(self, announce: Announce) -> None:
        """There is nothing of ours to compile."""

    def check_options(self, options: Mapping[str, Any], problem: Problem | None = None) -> None:
        """No key of the instance is refused, since the checker judges the plan by all of them."""
        try:
            inspect.signature(self.function).bind("problem", "limits", **options)
        except TypeError as error:
            call = ", ".join(["problem", "limits", *(f"{name}=…" for name in options)])
            raise InputError(f"The method {self.name} cannot be called with ({call}): {error}.") from None

    def solve(self, problem: Problem, limits: Limits, **options: Any) -> Run:
        """The cheapest of the plans that the function reports or returns."""
        tracker = Tracker(self.name, problem, limits)
        answer = self.function(problem, OwnLimits(**vars(limits), tracker=tracker), **options)
        run = tracker.result()
        if (plan := _plan_in(problem, answer)) is None:
            return run
        check = check_plan(problem.instance, plan, problem.settings)
        if check.violations or check.cost is None:
            raise VerificationError(f"The plan of {self.name} fails the check. {check.violations[0]}")
        if run.cost is not None and run.cost <= check.cost * (1 + 1e-12):
            return run
        stated = tuple(TracePoint(p.seconds, p.cost, None) for p in answer.trace) if isinstance(answer, Run) else ()
        trace = stated or (*run.trace, TracePoint(run.seconds, check.cost, None))
        return replace(run, status="feasible", cost=check.cost, plan=plan, trace=trace)


def name_of(function: Function) -> str:
    """As it would be written in --methods, such as grasp@noise=0.1."""
    if isinstance(function, partial):
        return "@".join([name_of(function.func), *(f"{key}={value}" for key, value in function.keywords.items())])
    return getattr(function, "__name__", type(function).__name__)


def as_method(method: str | Function) -> Method:
    """One of ours by its name, or the user's."""
    return OwnMethod(name_of(method), "", function=method) if callable(method) else find_method(str(method))
