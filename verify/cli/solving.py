"""The main job, and `solve`."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from data.errors import InputError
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
    reports: o.PlanReports = None,
    certificate: o.Certificate = None,
    *,
    posed: o.Problem,
    planning: o.Planning,
    reading: o.Reading,
    run: o.Run,
    tuning: o.Method,
) -> None:
    """The main job: solve exactly, run HGSA, check both plans, and report the gap. The word `run` may be left out."""
    from data.problem import Problem
    from verify.running import jobs

    _check_outputs(reports, certificate, instance, planning)
    limits, settings, wishes = run.limits(), posed.settings(), planning.wishes()
    problem = Problem(reading.load(instance), settings)
    result = jobs.plan_job(jobs.main_job, exact, problem, limits, Progress(), tuning.options(), wishes, certificate)
    _present(problem.instance, result, as_json, reports or ())


def solve(
    instance: o.Source,
    method: Annotated[str, typer.Option(help="hgsa-plus, hgsa, milp, bcp, pyvrp, or an ablation.")] = "hgsa-plus",
    as_json: o.Json = False,
    reports: o.PlanReports = None,
    certificate: o.Certificate = None,
    *,
    posed: o.Problem,
    planning: o.Planning,
    reading: o.Reading,
    run: o.Run,
    tuning: o.Method,
) -> None:
    """Run one method, and check its plan."""
    from data.problem import Problem
    from verify.running import jobs

    _check_outputs(reports, certificate, instance, planning)
    limits, settings, wishes = run.limits(), posed.settings(), planning.wishes()
    problem = Problem(reading.load(instance), settings)
    result = jobs.plan_job(jobs.solve_job, method, problem, limits, Progress(), tuning.options(), wishes, certificate)
    _present(problem.instance, result, as_json, reports or ())


def check_reports(reports: Sequence[Path] | None, instance: str, *plans: Path | None) -> None:
    from data.files.loader import files_of
    from verify.reports.files import check_report_path
    from verify.reports.saving import SUFFIXES

    inputs = [*files_of(instance), *plans] if reports else []
    for report in reports or ():
        check_report_path(report, inputs, SUFFIXES)


def _check_outputs(
    reports: Sequence[Path] | None, certificate: Path | None, instance: str, planning: o.Planning
) -> None:
    from data.files.loader import files_of
    from data.files.output import check_output

    check_reports(reports, instance, planning.start, planning.keep)
    if certificate:
        check_output(certificate, [*files_of(instance), planning.start, planning.keep])
        if certificate.resolve() in [report.resolve() for report in reports or ()]:
            raise InputError(f"{certificate} cannot hold both a report and the certificate.")


def _present(instance: "Instance", result: "Result", as_json: bool, reports: Sequence[Path]) -> None:
    from verify.reports import single
    from verify.reports.saving import save_plan

    if as_json:
        for note in result.notes:
            say(note)
        print_json(result.to_dict())
    else:
        show(single.screen_report(instance, result))
    for report in reports:
        save_plan(instance, result, report)
        say(f"Wrote {report}.")
    if result.best is None:
        raise typer.Exit(NO_PLAN)
