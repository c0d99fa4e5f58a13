"""The main job, and `solve`."""

from dataclasses import replace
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
    exact: Annotated[
        str | None, typer.Option(help="By default, milp if small, else bcp.", metavar="milp|bcp", rich_help_panel="Run")
    ] = None,
    as_json: o.Json = False,
    report: o.PlanReport = None,
    *,
    posed: o.Problem,
    reading: o.Reading,
    run: o.Run,
    tuning: o.Method,
) -> None:
    """The main job: solve exactly, run HGSA, check both plans, and report the gap. The word `run` may be left out."""
    from data.problem import Problem
    from verify.running import jobs

    _check_report(report, instance)
    limits, settings = run.limits(), posed.settings()
    problem = Problem(reading.load(instance), settings)
    _present(problem.instance, jobs.main_job(problem, exact, limits, Progress(), tuning.options()), as_json, report)


def solve(
    instance: o.Source,
    method: Annotated[str, typer.Option(help="hgsa-plus, hgsa, milp, bcp, pyvrp, or an ablation.")] = "hgsa-plus",
    start: Annotated[
        Path | None, typer.Option(help="A result, plan or .sol to start from.", metavar="FILE", rich_help_panel="Run")
    ] = None,
    as_json: o.Json = False,
    report: o.PlanReport = None,
    *,
    posed: o.Problem,
    reading: o.Reading,
    run: o.Run,
    tuning: o.Method,
) -> None:
    """Run one method, and check its plan."""
    from data.problem import Problem
    from verify.running import jobs

    _check_report(report, instance, start)
    settings = posed.settings()
    problem = Problem(reading.load(instance), settings)
    limits = replace(run.limits(), start=jobs.as_plan(start, problem.instance) if start else None)
    _present(problem.instance, jobs.solve_job(problem, method, limits, Progress(), tuning.options()), as_json, report)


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
