"""The Pyomo model in the user's hands: to add rows to, or to take to another solver."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pyomo.core as pyo

from data.errors import InputError
from data.files.output import check_output, write_whole
from data.problem import Problem
from data.running.limits import Limits
from data.running.result import Result
from data.running.tracker import Tracker
from data.settings import Settings
from model import milp
from model.assembly import build
from model.assembly.parameters import Units
from model.assembly.strengthening import add_valid_rows
from model.written.files import model_files
from verify.judge.claims import assure
from verify.running.jobs import conclude
from verify.running.sources import Source, as_instance
from verify.running.supervisor import interruptibly


def build_model(
    instance: Source,
    *,
    alpha: float = Settings.alpha,
    beta: float = Settings.beta,
    ranking: str = Settings.ranking,
    subtours: str = "lazy",
) -> Any:
    """A Pyomo model with the paper's rows. Its indices count from 1, in the order of the instance's lists."""
    problem = Problem(as_instance(instance), Settings(alpha, beta, ranking))
    return build.build_model(problem, subtours, Units.for_solvers(problem))


def solve_model(model: Any, *, time_limit: float | None = None, solver: str = "highs", seed: int = 0) -> Result:
    """Solve a model from `build_model` with whatever linear rows were added to it, and check the plan.

    Symmetry is not broken here, since an added row may tell the vehicles apart.
    """
    if [objective.name for objective in model.component_objects(pyo.Objective, active=True)] != ["total_cost"]:
        raise InputError("solve_model minimises total_cost; the model must have no other objective.")
    milp.validate(None, solver)
    tracker = Tracker("milp", model.problem, Limits(time_limit, seed=seed))
    working = model.clone(memo={id(model.problem): model.problem})
    add_valid_rows(working)
    run = interruptibly(lambda: milp.solve_model(working, tracker, solver), tracker.limits.stop)
    assure(model.problem.instance, model.problem.settings, run)
    for name in filter(lambda name: hasattr(model, name), "xyzsfw"):
        model.component(name).set_values(working.component(name).get_values())
    return conclude(model.problem, [run], ["The status and the bound are those of this model, with its added rows."])


def export_problem(problem: Problem, path: Path, subtours: str, inputs: Iterable[Any]) -> list[Path]:
    suffix, inputs = path.suffix.lower(), list(inputs)
    paths = [path, path.with_suffix(".dat")] if suffix == ".mod" else [path]
    for each in paths:
        check_output(each, inputs)
    for each, text in zip(paths, model_files(problem, suffix, subtours).values(), strict=True):
        write_whole(each, text)
    return paths


def export(
    instance: Source,
    path: str | os.PathLike[str],
    *,
    alpha: float = Settings.alpha,
    beta: float = Settings.beta,
    ranking: str = Settings.ranking,
    subtours: str = "flow",
) -> list[Path]:
    """Write the complete model as .lp, .mps, or .mod with its .dat. Returns the files written."""
    problem = Problem(as_instance(instance), Settings(alpha, beta, ranking))
    return export_problem(problem, Path(path), subtours, [instance] if isinstance(instance, str | os.PathLike) else [])
