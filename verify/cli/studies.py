"""The commands of many runs: `compare`, `sweep` and `reproduce`."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

from data.errors import InputError
from verify.cli import options as o
from verify.cli.checking import FAILED
from verify.cli.groups import Only
from verify.cli.solving import NO_PLAN
from verify.cli.terminal import Progress, deliver, say


def compare(
    out: Annotated[Path, typer.Option(help="The folder for the runs and the reports.", metavar="DIR")],
    instances: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="INSTANCE...", help="Names, files or folders. With none, DIR's reports are written anew."
        ),
    ] = None,
    methods: Annotated[
        str | None,
        typer.Option(help="Such as hgsa@cooling=T3,my_file:solve; hgsa,hgsa-plus by default.", metavar="A,B"),
    ] = None,
    seeds: Annotated[int, typer.Option(help="How many, counted from --seed.", min=1, max=10_000, metavar="N")] = 3,
    bound_time_limit: Annotated[
        float, typer.Option(help="For bcp on each instance; 0 proves no bound.", min=0, rich_help_panel="Yardsticks")
    ] = 30,
    certify: Annotated[
        bool,
        typer.Option(
            "--certify", help="Keep instances and certificates, for `check DIR`.", rich_help_panel="Yardsticks"
        ),
    ] = False,
    best_known: Annotated[
        Path | None, typer.Option(help="A CSV of instance and cost, or a folder of .sol.", rich_help_panel="Yardsticks")
    ] = None,
    plans: Annotated[
        list[str] | None,
        typer.Option(help="Plans made elsewhere.", metavar="NAME=FOLDER", rich_help_panel="Yardsticks"),
    ] = None,
    target: Annotated[
        float,
        typer.Option(help="Per cent above the best cost, for time to target.", min=0, rich_help_panel="Yardsticks"),
    ] = 1.0,
    settle: Annotated[
        bool, typer.Option("--settle", help="Let a heuristic end early, by its own rule.", rich_help_panel="Run")
    ] = False,
    workers: Annotated[
        int | None, typer.Option(help="Runs at a time; one for each core by default.", min=1, rich_help_panel="Run")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(help="Send the runs to a Dask cluster.", metavar="ADDRESS", rich_help_panel="Run")
    ] = None,
    strict: Annotated[
        bool, typer.Option("--strict", help="Exit with 1 if any run failed.", rich_help_panel="Run")
    ] = False,
    as_json: o.Json = False,
    *,
    posed: o.Problem,
    reading: o.Reading,
    run: Annotated[o.Run, Only("time_limit", "iterations", "seed")],
) -> None:
    """The optimality-gap report over instances, methods and seeds. Run it again to do only what is missing."""
    from verify.compare.comparison import OUTPUTS
    from verify.compare.job import Request, compare_job

    request = Request(
        instances=o.expanded(instances or ()),
        methods=methods,
        plans=dict(map(_named_folder, plans or ())),
        settings=posed.settings(),
        limits=replace(run.limits(), may_settle=settle),
        seeds=seeds,
        bound_time_limit=bound_time_limit,
        best_known=best_known,
        target=target,
        workers=workers,
        scheduler=scheduler,
        certify=certify,
    )
    report = compare_job(request, out, reading.load, say)
    report.write()
    say(f"Wrote {', '.join(OUTPUTS)} in {out}.")
    deliver(report.summary(), None, report.to_dict() if as_json else None)
    if report.faults or (strict and report.failures().rows):
        raise typer.Exit(FAILED)


def _named_folder(entry: str) -> tuple[str, Path]:
    name, _, folder = entry.partition("=") if "=" in entry else (Path(entry).name, "", entry)
    return name or "plans", Path(folder)


def sweep(
    instance: o.Source,
    method: Annotated[
        str | None, typer.Option(help="By default, bcp if the instance is small, else hgsa-plus.")
    ] = None,
    step: Annotated[
        float | None, typer.Option(help="The finest step in α: 0.001 if small, else 0.05.", min=1e-4, max=0.5)
    ] = None,
    samples: Annotated[int, typer.Option(help="Scenarios for the overload rate.", min=1, max=1_000_000)] = 10_000,
    as_json: o.Json = False,
    report: o.Report = None,
    *,
    posed: o.Problem,
    reading: o.Reading,
    run: o.Run,
) -> None:
    """Cost and risk against α, β and the ranking function."""
    from verify.reports.files import check_report_path
    from verify.sweep.job import sweep_job

    check_report_path(report, [instance])
    settings, limits = posed.settings(), run.limits()
    found = sweep_job(reading.load(instance), settings, method, step, samples, limits, Progress())
    deliver(found.document(), report, found.to_dict() if as_json else None)
    if not any(each.run.plan for each in found.steps):
        raise typer.Exit(NO_PLAN)


def reproduce(
    tables: Annotated[list[int] | None, typer.Argument(metavar="[7 8 10 11]", help="By default, all four.")] = None,
    cordeau: Annotated[Path | None, typer.Option(help="The folder of p01, p02 and p03.", metavar="DIR")] = None,
    seeds: Annotated[int, typer.Option(help="For each cell of Table 10.", min=1, metavar="N")] = 3,
    as_json: o.Json = False,
    report: o.Report = None,
    *,
    run: Annotated[o.Run, Only("time_limit", "iterations", "seed")],
) -> None:
    """The paper's tables beside ours."""
    from verify.reports.document import Document, Table
    from verify.reports.files import check_report_path
    from verify.reproduce.tables import TABLES, Reproduction, cordeau_files

    if unknown := sorted(set(tables or ()) - set(TABLES)):
        raise InputError(f"Table {unknown[0]} is none of the paper's experiments; choose from 7, 8, 10 and 11.")
    check_report_path(report, [])
    work = Reproduction(run.limits(), seeds, cordeau_files(cordeau) if cordeau else None, Progress())
    parts = {table: list(work.blocks(table)) for table in dict.fromkeys(tables or TABLES)}
    data: dict[str, Any] = {
        str(table): [dict(zip(b.header, row, strict=True)) for b in blocks if isinstance(b, Table) for row in b.cells()]
        for table, blocks in parts.items()
    }
    document = Document(
        "Saffarian, Niksirat and Kazemi (2021), reproduced", [b for part in parts.values() for b in part]
    )
    deliver(document, report, {"format": "fuzzyvrp-reproduction/1", "tables": data} if as_json else None)
