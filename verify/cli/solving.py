"""The main job, and `solve`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from verify.cli import options as o
from verify.cli.terminal import Progress, print_json, say, show

if TYPE_CHECKING:
    from data.instance import Instance
    from data.running.result import Result

NO_PLAN = 3


def main_job(
    instance: o.Source,
    exact: Annotated[str | None, typer.Option(help="By default, milp if small, else bcp.", metavar="milp|bcp")] = None,
    alpha: o.Alpha = None,
    beta: o.Beta = None,
    ranking: o.Ranking = None,
    end_depot: o.EndDepot = None,
    idle: o.Idle = None,
    time_limit: o.TimeLimit = None,
    iterations: o.Iterations = None,
    seed: o.Seed = 0,
    workers: o.Workers = 1,
    solver: o.Solver = None,
    strengthen: o.Strengthen = None,
    subtours: o.Subtours = None,
    cooling: o.Cooling = None,
    initial_temperature: o.Temperature = None,
    cost_factor: o.CostFactor = None,
    rounding: o.Rounding = None,
    encoding: o.Encoding = None,
    as_json: o.Json = False,
    report: o.PlanReport = None,
) -> None:
    """The main job: solve exactly, run HGSA, check both plans, and report the gap. The word `run` may be left out."""
    from data.problem import Problem
    from data.running.limits import Limits
    from verify.running import jobs

    _check_report(report, instance)
    limits, settings = Limits(time_limit, iterations, seed, workers), o.settings_of(alpha, beta, ranking)
    problem = Problem(o.read_instance(instance, end_depot, idle, cost_factor, rounding, encoding), settings)
    options = _method_options(solver, strengthen, subtours, cooling, initial_temperature)
    _present(problem.instance, jobs.main_job(problem, exact, limits, Progress(), options), as_json, report)


def solve(
    instance: o.Source,
    method: Annotated[str, typer.Option(help="hgsa-plus, hgsa, milp, bcp, pyvrp, or an ablation.")] = "hgsa-plus",
    start: Annotated[Path | None, typer.Option(help="A result, plan or .sol to start from.", metavar="FILE")] = None,
    alpha: o.Alpha = None,
    beta: o.Beta = None,
    ranking: o.Ranking = None,
    end_depot: o.EndDepot = None,
    idle: o.Idle = None,
    time_limit: o.TimeLimit = None,
    iterations: o.Iterations = None,
    seed: o.Seed = 0,
    workers: o.Workers = 1,
    solver: o.Solver = None,
    strengthen: o.Strengthen = None,
    subtours: o.Subtours = None,
    cooling: o.Cooling = None,
    initial_temperature: o.Temperature = None,
    cost_factor: o.CostFactor = None,
    rounding: o.Rounding = None,
    encoding: o.Encoding = None,
    as_json: o.Json = False,
    report: o.PlanReport = None,
) -> None:
    """Run one method, and check its plan."""
    from data.problem import Problem
    from data.running.limits import Limits
    from verify.running import jobs

    _check_report(report, instance, start)
    settings = o.settings_of(alpha, beta, ranking)
    problem = Problem(o.read_instance(instance, end_depot, idle, cost_factor, rounding, encoding), settings)
    limits = Limits(
        time_limit, iterations, seed, workers, start=jobs.as_plan(start, problem.instance) if start else None
    )
    options = _method_options(solver, strengthen, subtours, cooling, initial_temperature)
    _present(problem.instance, jobs.solve_job(problem, method, limits, Progress(), options), as_json, report)


def _method_options(
    solver: str | None, strengthen: bool | None, subtours: str | None, cooling: str | None, temperature: float | None
) -> dict[str, object]:
    for_milp = o.given(solver=solver, strengthen=strengthen, subtours=subtours)
    return for_milp | o.given(cooling=cooling and cooling.upper(), initial_temperature=temperature)


def _check_report(report: Path | None, *inputs: str | Path | None) -> None:
    from verify.reports.files import check_report_path

    check_report_path(report, inputs, (".csv", ".json"))


def _present(instance: "Instance", result: "Result", as_json: bool, report: Path | None) -> None:
    from verify.reports import single

    if as_json:
        for note in result.notes:
            say(note)
        print_json(result.to_dict())
    else:
        show(single.screen_report(instance, result))
    if report:
        _save(instance, result, report)
    if result.best is None:
        raise typer.Exit(NO_PLAN)


def _save(instance: "Instance", result: "Result", report: Path) -> None:
    import json

    from data.files.output import write_whole
    from data.files.writers import csv_bytes
    from verify.reports import files, single

    if report.suffix.lower() == ".csv":
        write_whole(report, csv_bytes(single.stops_table(instance, result)))
    elif report.suffix.lower() == ".json":
        write_whole(report, json.dumps(result.to_dict()) + "\n")
    else:
        files.save_document(single.full_report(instance, result), report)
    say(f"Wrote {report}.")
