"""The command `explain`."""

from typing import Annotated

import typer

from verify.cli import options as o
from verify.cli.groups import Only
from verify.cli.terminal import deliver, say


def explain(
    instance: o.Source,
    row: Annotated[str | None, typer.Option(help="Show one family of rows, such as 24.", metavar="N")] = None,
    without: Annotated[str | None, typer.Option(help="Solve with one family removed.", metavar="N")] = None,
    report: o.Report = None,
    *,
    posed: o.Problem,
    reading: o.Reading,
    run: Annotated[o.Run, Only("time_limit", "seed")],
) -> None:
    """Teach the formulation and HGSA on this instance. Try: explain classroom --report lesson.html"""
    from data.problem import Problem
    from verify.lesson.pages import lesson
    from verify.reports.files import check_report_path

    check_report_path(report, [instance])
    settings = posed.settings()
    problem = Problem(reading.load(instance), settings)
    deliver(lesson(problem, row, without, run.limits(), say), report, quiet=report is not None)
