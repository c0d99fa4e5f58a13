"""The commands of many runs: `compare`, `sweep` and `reproduce`."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from data.errors import InputError
from verify.cli import options as o
from verify.cli.checking import FAILED
from verify.cli.groups import Only
from verify.cli.solving import NO_PLAN
from verify.cli.terminal import Progress, deliver, say

if TYPE_CHECKING:
    from data.plan import Plan
    from data.running.result import Result
    from data.settings import Settings

_RUN_SECONDS, _SWEEP_SECONDS = 10.0, 3.0  # for each run, when no limit is given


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
    as_json: o.Json = False,
    *,
    posed: o.Problem,
    reading: o.Reading,
    run: Annotated[o.Run, Only("time_limit", "iterations", "seed")],
) -> None:
    """The optimality-gap report over instances, methods and seeds. Run it again to do only what is missing."""
    from data.running.limits import Limits
    from verify.compare import comparison, entrants, inputs, records
    from verify.compare.report import Report

    if instances:
        time_limit, iterations, seed = run.time_limit, run.iterations, run.seed
        time_limit = _RUN_SECONDS if time_limit is None and iterations is None else time_limit
        Limits(time_limit, iterations, seed)  # these two refuse values out of range
        Limits(bound_time_limit or None, seed=seed + seeds - 1)
        settings, folders = posed.settings(), _plan_folders(plans or [])
        listed = ("" if folders else "hgsa,hgsa-plus") if methods is None else methods
        labels = list(dict.fromkeys(filter(None, map(str.strip, listed.split(",")))))
        if not (labels or folders) or set(labels) & set(folders):
            raise InputError("Name at least one method, and give each --plans a name that no method has.")
        entered = [entrants.parse_entrant(label) for label in labels]
        subjects = inputs.gather_instances(o.expanded(instances), reading.load)
        design = comparison.Design(
            subjects=subjects,
            entrants=entered,
            plan_folders=folders,
            settings=settings,
            seeds=range(seed, seed + seeds),
            time_limit=time_limit,
            iterations=iterations,
            may_settle=settle,
            bound_time_limit=bound_time_limit,
            best_known=inputs.best_known_costs(best_known, subjects, settings) if best_known else {},
            target=target / 100,
        )
        comparison.prepare_folder(out, [best_known, *(subject.path for subject in subjects)])
        try:
            comparison.conduct(design, out, workers, scheduler, say)
        except KeyboardInterrupt:
            say(f"Stopped. The finished runs are saved in {out}, and the same command does the rest.")
            raise
    elif not (out / records.MANIFEST).is_file():
        raise InputError(f"Name the instances to compare; {out} holds no experiment yet.")
    report = Report(out)
    report.write()
    say(f"Wrote {', '.join(comparison.OUTPUTS)} in {out}.")
    deliver(report.summary(), None, report.to_dict() if as_json else None)
    if report.faults:
        raise typer.Exit(FAILED)


def _plan_folders(entries: list[str]) -> dict[str, Path]:
    folders = {}
    for entry in entries:
        name, _, folder = entry.partition("=") if "=" in entry else (Path(entry).name, "", entry)
        if not Path(folder).is_dir():
            raise InputError(f"--plans takes NAME=FOLDER, and {folder} is no folder.")
        folders[name or "plans"] = Path(folder)
    return folders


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
    from data.problem import Problem
    from verify.reports.files import check_report_path
    from verify.running.jobs import is_small, solve_job
    from verify.sweep.alphas import Sweep

    check_report_path(report, [instance])
    settings, progress = posed.settings(), Progress()
    loaded = reading.load(instance)
    small = is_small(Problem(loaded, settings))
    limits = run.limits()
    if run.time_limit is None and run.iterations is None:
        limits = replace(limits, time_limit=20 * _SWEEP_SECONDS if small else _SWEEP_SECONDS, may_settle=True)

    def solve(at: "Settings", start: "Plan | None") -> "Result":
        if not small:
            say(f"Solving at {at}…")
        name = method or ("bcp" if small else "hgsa-plus")
        return solve_job(Problem(loaded, at), name, replace(limits, start=start), progress, {})

    found = Sweep.conduct(
        loaded, settings, solve, step or (0.001 if small else 0.05), samples, run.seed, limits.stop.is_set
    )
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
