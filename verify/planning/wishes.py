"""`--keep`, `--allow-unserved` and `--start`, put around a job."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from data.errors import InputError
from data.problem import Problem
from data.running.limits import Limits
from data.running.result import Result
from verify.judge.claims import VerificationError, assure, contradictions
from verify.judge.unserved import as_claimed
from verify.planning.keeping import keeping
from verify.planning.repair import refuse_foreign, repaired
from verify.planning.short_fleet import Again, serving_most
from verify.running.sources import PlanSource, as_result, best_plan

Job = Callable[[Problem, Limits], Result]


@dataclass(frozen=True)
class Wishes:
    start: PlanSource | None = None
    keep: PlanSource | None = None
    from_period: int | str | None = None  # its number from 1, or its name
    allow_unserved: bool = False

    def __post_init__(self) -> None:
        if (self.keep is None) != (self.from_period is None):
            raise InputError("Give --keep PLAN and --from-period N together: the periods before N stay as in PLAN.")

    def granted(self, job: Job, again: Again, problem: Problem, limits: Limits) -> Result:
        instance = problem.instance
        if self.start is not None:
            refuse_foreign(problem, start := best_plan(as_result(self.start, instance)))
            limits = replace(limits, start=start)
        whole: Job = partial(_from_an_old_plan, job)
        if self.allow_unserved:
            whole = partial(serving_most, whole, again)
        if self.keep is not None and self.from_period is not None:
            whole = partial(keeping, whole, as_result(self.keep, instance), self.from_period, self.allow_unserved)
        result = whole(problem, limits)
        if self.allow_unserved or self.keep is not None:  # what was restated is judged again
            for run in result.runs:
                assure(as_claimed(instance, result), problem.settings, run)
            if faults := contradictions(result.runs):
                raise VerificationError(" ".join(faults))
        if result.best is None and not self.allow_unserved and not limits.stop.is_set():
            pointer = "--allow-unserved plans for as much as can be served, and lists who is left out."
            return replace(result, notes=(*result.notes, pointer))
        return result


def _from_an_old_plan(job: Job, problem: Problem, limits: Limits) -> Result:
    start, notes = repaired(problem, limits.start) if limits.start else (None, [])
    result = job(problem, replace(limits, start=start))
    return replace(result, notes=(*notes, *result.notes))
