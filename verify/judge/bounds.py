"""Setting the bounds that runs state against the one that a certificate proves."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from data.running.result import Run, meets_bound, undercuts_bound


class Certified(NamedTuple):
    bound: float  # infinite if there is no plan
    stopped: bool = False  # the checker did not get to the end

    def supports(self, run: Run) -> bool:
        """Its status and its bound. The cost must be that of its checked plan."""
        if run.status == "infeasible" or self.bound == math.inf:
            return self.bound == math.inf
        is_optimal = run.cost is not None and meets_bound(run.cost, self.bound)
        return (run.status != "optimal" or is_optimal) and not undercuts_bound(self.bound, run.bound or 0)

    def __str__(self) -> str:
        proved = "there is no plan" if self.bound == math.inf else f"no plan costs less than {self.bound:.7g}"
        opening = "The check was stopped. Until then it had shown" if self.stopped else "The certificate shows"
        return f"{opening} that {proved}"


def claim_of(run: Run) -> str | None:
    """What the run says of all plans, beyond its own."""
    if run.status in ("infeasible", "optimal"):
        return f"{run.method} says that {'there is no plan' if run.status == 'infeasible' else 'its plan is optimal'}"
    return f"{run.method} states a bound of {run.bound:.7g}" if run.bound else None


def judge_bounds(runs: Sequence[Run], certified: Certified | None) -> tuple[list[str], list[str]]:
    """Faults and notes. The runs carry the costs of their checked plans."""
    claims = [(run, claim) for run in runs if (claim := claim_of(run))]
    if certified is None:
        unjudged = "Only the plans were judged, and not the bound: {}, which is taken on trust without --certificate."
        return [], [unjudged.format(claim) for _, claim in claims]
    why = "the check had not confirmed when it was stopped" if certified.stopped else "the certificate does not support"
    faults = [f"{claim}, which {why}." for run, claim in claims if not certified.supports(run)]
    best = min((run.cost for run in runs if run.cost is not None), default=None)
    if best is not None and best < certified.bound * (1 - 1e-9):
        return [*faults, f"A valid plan costs {best:.10g}, which refutes the checker of certificates."], []
    optimal = (
        " So the best plan is certified optimal." if best is not None and meets_bound(best, certified.bound) else ""
    )
    return faults, [f"{certified}.{optimal}"]
