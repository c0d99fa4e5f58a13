"""`sweep`, for the command line and the Python API alike."""

from collections.abc import Callable
from dataclasses import replace
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any

from data.errors import InputError
from data.instance import Instance
from data.plan import Plan
from data.problem import Problem
from data.running.limits import Limits
from data.running.result import Result, Run
from data.settings import Settings
from verify.reports.frames import Row, to_frame
from verify.running.jobs import is_small, solve_job
from verify.running.sources import Source, as_instance
from verify.running.supervisor import Observer, Silent
from verify.sweep import alphas

if TYPE_CHECKING:
    from pandas import DataFrame

_SECONDS = 3.0  # for each run on an instance that is not small, when no limit is given


class Sweep(alphas.Sweep):
    """What `sweep` found."""

    def rows(self) -> list[Row]:
        """One for each plan over α, and then one for each β and ranking; `varied` says which."""

        def row(varied: str, at: Settings, run: Run) -> Row:
            return {"varied": varied} | vars(at) | {"status": run.status, "cost": run.cost, "bound": run.bound}

        over_alpha = [
            row("alpha", replace(self.settings, alpha=step.solved_at), step.run)
            | {key: getattr(step, key) for key in ("holds_to", "overload", "route_overload", "window_missed")}
            for step in self.steps
        ]
        return over_alpha + [
            row("beta", Settings(self.settings.alpha, beta, ranking), run)
            for (ranking, beta), run in self.by_ranking.items()
        ]

    def to_frame(self) -> "DataFrame":
        return to_frame(self)

    def _repr_html_(self) -> str | None:
        return self.document()._repr_html_()


def sweep_job(
    instance: Instance,
    settings: Settings,
    method: Any,
    step: float | None,
    samples: int,
    limits: Limits,
    observer: Observer,
) -> Sweep:
    small = is_small(Problem(instance, settings))
    if limits.time_limit is None and limits.iterations is None:
        limits = replace(limits, time_limit=20 * _SECONDS if small else _SECONDS, may_settle=True)

    def solve(at: Settings, start: Plan | None) -> Result:
        if not small:
            observer.announce(f"Solving at {at}…")
        name = method or ("bcp" if small else "hgsa-plus")
        return solve_job(Problem(instance, at), name, replace(limits, start=start), observer, {})

    step = step or (0.001 if small else 0.05)
    return Sweep(
        **vars(alphas.Sweep.conduct(instance, settings, solve, step, samples, limits.seed, limits.stop.is_set))
    )


def sweep(
    instance: Source,
    method: str | Callable[..., Any] | None = None,
    *,
    step: float | None = None,
    samples: int = 10_000,
    alpha: float = Settings.alpha,
    beta: float = Settings.beta,
    ranking: str = Settings.ranking,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    workers: int = 1,
) -> Sweep:
    """Cost and risk against α, β and the ranking function."""
    if step is not None and not (isinstance(step, Real) and 1e-4 <= step <= 0.5):
        raise InputError(f"The step is {step!r}; it must be a number from 0.0001 to 0.5.")
    if not (isinstance(samples, Integral) and 1 <= samples <= 1_000_000):
        raise InputError(f"The number of samples is {samples!r}; it must be a whole number from 1 to 1,000,000.")
    settings, limits = Settings(alpha, beta, ranking), Limits(time_limit, iterations, seed, workers)
    return sweep_job(as_instance(instance), settings, method, step, samples, limits, Silent())
