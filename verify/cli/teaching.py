"""The command `explain`."""

from typing import Annotated

import typer

from verify.cli import options as o
from verify.cli.terminal import deliver


def explain(
    instance: o.Source,
    row: Annotated[str | None, typer.Option(help="Show one family of rows, such as 24.", metavar="N")] = None,
    without: Annotated[str | None, typer.Option(help="Solve with one family removed.", metavar="N")] = None,
    alpha: o.Alpha = None,
    beta: o.Beta = None,
    ranking: o.Ranking = None,
    end_depot: o.EndDepot = None,
    idle: o.Idle = None,
    time_limit: o.TimeLimit = None,
    seed: o.Seed = 0,
    cost_factor: o.CostFactor = None,
    rounding: o.Rounding = None,
    encoding: o.Encoding = None,
    report: o.Report = None,
) -> None:
    """Teach the formulation and HGSA on this instance."""
    from data.problem import Problem
    from data.running.limits import Limits
    from verify.lesson.pages import lesson
    from verify.reports.files import check_report_path

    check_report_path(report, [instance])
    settings = o.settings_of(alpha, beta, ranking)
    problem = Problem(o.read_instance(instance, end_depot, idle, cost_factor, rounding, encoding), settings)
    deliver(lesson(problem, row, without, Limits(time_limit, seed=seed)), report, quiet=report is not None)
