"""A complete model as files for other solvers."""

import json
import tempfile
from collections.abc import Iterator
from pathlib import Path

from data.errors import InputError
from data.problem import Problem
from model.assembly.build import build_model
from model.written import ampl

_COMMENT_MARKS = {".lp": "\\", ".mps": "*", ".mod": "#"}


def model_files(problem: Problem, suffix: str, subtours: str) -> dict[str, str]:
    """The text of each file, by its suffix. The numbers are in the instance's own units."""
    if suffix not in _COMMENT_MARKS:
        raise InputError(f'A model is written as .lp, .mps or .mod, not as "{suffix}".')
    if subtours == "lazy":
        raise InputError("A file cannot hold lazy rows. Use --subtours flow, mtz or all.")
    m = build_model(problem, subtours)
    legend = "".join(f"{_COMMENT_MARKS[suffix]} {line}\n" for line in _legend(problem))
    if suffix == ".mod":
        return {".mod": ampl.model_text(m), ".dat": legend + ampl.data_text(m)}
    import pyomo.environ  # noqa: F401  (registers the writers)

    options = {"skip_objective_sense": True} if suffix == ".mps" else {}  # GLPK refuses it, and MPS minimises anyway
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"model{suffix}")
        m.write(str(path), io_options={"symbolic_solver_labels": True} | options)
        return {suffix: legend + path.read_text()}


def _legend(problem: Problem) -> Iterator[str]:
    """Ids appear only in comments, quoted, so that no name can become part of the model."""

    def quoted(name: str) -> str:
        return json.dumps(name)[:200]

    instance, settings = problem.instance, problem.settings
    yield f"{quoted(instance.name)} at alpha = {settings.alpha}, beta = {settings.beta}, {settings.ranking}"
    yield from (f"depot {d} is {quoted(depot.id)}" for d, depot in enumerate(instance.depots, start=1))
    yield from (f"vehicle {k} is {quoted(vehicle.id)}" for k, vehicle in enumerate(instance.vehicles, start=1))
    for t, period in enumerate(instance.periods, start=1):
        yield from (f"customer {i} of period {t} is {quoted(c.id)}" for i, c in enumerate(period.customers, start=1))
