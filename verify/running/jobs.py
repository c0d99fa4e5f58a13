"""The main job, `solve` and `check`, for the command line and the Python API alike."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from data.errors import InputError
from data.files.output import check_output
from data.problem import Problem
from data.running.limits import Limits
from data.running.result import Result, Run, TracePoint
from data.settings import Settings
from verify.judge.caveats import caveats
from verify.judge.claims import VerificationError, assure, contradictions
from verify.judge.infeasibility import simple_causes
from verify.judge.plans import Check, check_plan
from verify.judge.unserved import as_claimed
from verify.planning.wishes import Wishes
from verify.running.certifying import save_certificate
from verify.running.methods import METHODS, Method
from verify.running.own_method import Function, as_method
from verify.running.sources import PlanSource, Source, as_instance, as_recorded, best_plan
from verify.running.supervisor import Observer, Silent, supervise

EXACT_SECONDS, HEURISTIC_SECONDS = 60.0, 20.0  # the main job's limits when none is given
_SMALL_PERIOD, _SMALL_MODEL = 10, 900  # customers, and arcs × vehicles, up to which the main job picks milp


def is_small(problem: Problem) -> bool:
    arcs = sum(period.size * (period.size + 2 * problem.depot_count) for period in problem.periods)
    return (
        max(period.size for period in problem.periods) <= _SMALL_PERIOD and arcs * problem.vehicle_count <= _SMALL_MODEL
    )


def run_method(method: Method, problem: Problem, limits: Limits, observer: Observer, **options: Any) -> Run:
    """One checked run. If the method needs a plan to start from and is given none, the time to make one counts."""
    if limits.stop.is_set():
        return Run(method.name, "unknown", seed=limits.seed)
    method.check_options(options, problem)
    if method.starts_from and limits.start is None:
        run = _from_a_start(method, METHODS[method.starts_from], problem, limits, observer)
    else:
        run = supervise(method, problem, limits, observer, **options)
    assure(problem.instance, problem.settings, run)
    return run


def _from_a_start(method: Method, starter: Method, problem: Problem, limits: Limits, observer: Observer) -> Run:
    seconds = limits.time_limit
    first = run_method(starter, problem, method.limits_of_start(problem, limits), observer)
    if limits.stop.is_set():
        return replace(first, method=method.name)
    rest = replace(limits, start=first.plan, time_limit=seconds and max(seconds - first.seconds, 1e-3))
    run = supervise(method, problem, rest, observer)
    if run.plan is None and first.plan is not None:  # stopped while it was being compiled
        return replace(first, method=method.name)
    later = (TracePoint(first.seconds + point.seconds, point.cost, point.bound) for point in run.trace)
    stats = run.stats | {"start_seconds": first.seconds}
    return replace(run, seconds=first.seconds + run.seconds, trace=(*first.trace, *later), stats=stats)


def conclude(problem: Problem, runs: Sequence[Run], notes: Sequence[str] = ()) -> Result:
    """The result of checked runs, unless one refutes another."""
    if faults := contradictions(runs):
        raise VerificationError(" ".join(faults))
    instance, settings = problem.instance, problem.settings
    notes = (*notes, *caveats(instance, settings))
    return Result(instance.name, settings, tuple(runs), instance.rules, notes, instance.reading)


def _plainly_infeasible(
    problem: Problem, methods: Sequence[Method], limits: Limits, observer: Observer
) -> Result | None:
    """No method is run, unless the first must certify it."""
    if not (causes := simple_causes(problem.instance, problem.settings)):
        return None
    runs = [Run(method.name, "infeasible", seed=limits.seed) for method in methods]
    if limits.certify:
        runs = [supervise(methods[0], problem, limits, observer)]
    return conclude(problem, runs, causes)


def _stopped_note(limits: Limits) -> list[str]:
    return ["Stopped by Ctrl-C; this is the best that was found until then."] if limits.stop.is_set() else []


def solve_job(
    problem: Problem, name: str | Function, limits: Limits, observer: Observer, options: Mapping[str, Any]
) -> Result:
    method = as_method(name)
    method.check_options(options)
    if result := _plainly_infeasible(problem, [method], limits, observer):
        return result
    run = run_method(method, problem, limits, observer, **options)
    return conclude(problem, [run], _stopped_note(limits))


def main_job(
    problem: Problem, exact: str | None, limits: Limits, observer: Observer, options: Mapping[str, Any]
) -> Result:
    """Solve exactly and by HGSA, and check both. A larger instance also gets `hgsa-plus`, to start the proof."""
    if exact not in (None, "milp", "bcp"):
        raise InputError(f'The exact method is "{exact}"; it must be milp or bcp.')
    hgsa, small = METHODS["hgsa"], is_small(problem)
    for_hgsa = {name: value for name, value in options.items() if name in hgsa.options()}
    for_exact = {name: value for name, value in options.items() if name not in for_hgsa}
    prover = METHODS[exact or ("milp" if small or for_exact else "bcp")]
    prover.check_options(for_exact, problem)
    hgsa.check_options(for_hgsa)
    if result := _plainly_infeasible(problem, [prover, hgsa], limits, observer):
        return result
    brief = replace(limits, time_limit=limits.time_limit or HEURISTIC_SECONDS, may_settle=True)
    plus, notes = [], []
    if not small:
        plus = [run_method(METHODS["hgsa-plus"], problem, replace(brief, may_settle=not limits.time_limit), observer)]
    start = plus[0].plan if plus else limits.start
    thorough = replace(limits, time_limit=limits.time_limit or EXACT_SECONDS, start=start, iterations=None)
    runs = [run_method(prover, problem, thorough, observer, **for_exact)]
    try:
        hgsa.check_options(for_hgsa, problem)
    except InputError as refusal:
        notes.append(f"HGSA was left out. {refusal}")
    else:
        runs.append(run_method(hgsa, problem, brief, observer, **for_hgsa))
    return conclude(problem, [*runs, *plus], [*notes, *_stopped_note(limits)])


def plan_job(
    job: Callable[..., Result],
    method: Any,
    problem: Problem,
    limits: Limits,
    observer: Observer,
    options: Mapping[str, Any],
    wishes: Wishes,
    certificate: str | os.PathLike[str] | None = None,
) -> Result:
    """`solve_job` or `main_job`, with what a planner asks beyond it, and a file for the proof of the bound."""

    def run(posed: Problem, within: Limits) -> Result:
        return job(posed, method, within, observer, options)

    def again(name: str, posed: Problem, within: Limits) -> Result:
        if job is solve_job:
            return run(posed, within)
        own = {key: value for key, value in options.items() if key in METHODS[name].options()}
        seconds = within.time_limit or (EXACT_SECONDS if METHODS[name].exact else HEURISTIC_SECONDS)
        return solve_job(posed, name, replace(within, time_limit=seconds, may_settle=True), observer, own)

    if wishes.allow_unserved:
        observer.announce("Costs shown during the search include a large penalty for each customer who is left out.")
    if certificate is None:
        return wishes.granted(run, again, problem, limits)
    if (method := method or "bcp") != "bcp":
        raise InputError("Only bcp writes a certificate. Choose it with --method bcp, or in the main job --exact bcp.")
    if wishes.keep is not None or wishes.allow_unserved:
        raise InputError("A certificate is about all plans, so it cannot go with --keep or --allow-unserved.")
    check_output(path := Path(certificate))
    result = wishes.granted(run, again, problem, replace(limits, certify=True))
    if save_certificate(result, path):
        observer.announce(f"Wrote {path}. `check` with --certificate works the bound out again from it.")
        return result
    return replace(result, notes=(*result.notes, f"No bound was proved, so {path} was not written."))


def solve(
    instance: Source,
    method: str | Function = "hgsa-plus",
    *,
    alpha: float = Settings.alpha,
    beta: float = Settings.beta,
    ranking: str = Settings.ranking,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    workers: int = 1,
    start: PlanSource | None = None,
    keep: PlanSource | None = None,
    from_period: int | str | None = None,
    allow_unserved: bool = False,
    certificate: str | os.PathLike[str] | None = None,
    **options: Any,
) -> Result:
    """Run one method and check its plan. `options` are the method's own, such as `cooling` or `solver`."""
    problem = Problem(as_instance(instance), Settings(alpha, beta, ranking))
    limits, wishes = Limits(time_limit, iterations, seed, workers), Wishes(start, keep, from_period, allow_unserved)
    return plan_job(solve_job, method, problem, limits, Silent(), options, wishes, certificate)


def cross_validate(
    instance: Source,
    *,
    exact: str | None = None,
    alpha: float = Settings.alpha,
    beta: float = Settings.beta,
    ranking: str = Settings.ranking,
    time_limit: float | None = None,
    seed: int = 0,
    workers: int = 1,
    keep: PlanSource | None = None,
    from_period: int | str | None = None,
    allow_unserved: bool = False,
    certificate: str | os.PathLike[str] | None = None,
    **options: Any,
) -> Result:
    """The main job: an exact method beside HGSA, with both plans checked."""
    problem = Problem(as_instance(instance), Settings(alpha, beta, ranking))
    limits, wishes = Limits(time_limit, None, seed, workers), Wishes(None, keep, from_period, allow_unserved)
    return plan_job(main_job, exact, problem, limits, Silent(), options, wishes, certificate)


def check(
    instance: Source,
    plan: PlanSource,
    *,
    alpha: float | None = None,
    beta: float | None = None,
    ranking: str | None = None,
) -> Check:
    """Judge a plan. Given a result, it judges the best plan, at the result's own settings unless others are given."""
    loaded, result = as_recorded(instance, plan, {})
    return check_plan(as_claimed(loaded, result), best_plan(result), result.settings.overridden(alpha, beta, ranking))
