"""The command `check`."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from verify.cli import options as o
from verify.cli.solving import NO_PLAN, check_reports
from verify.cli.terminal import print_json, say, show

if TYPE_CHECKING:
    from data.instance import Instance
    from data.running.result import Result
    from verify.judge.results import Audit

FAILED = 1


def check(
    instance: o.Source,
    plan: Annotated[
        Path,
        typer.Argument(metavar="PLAN", help="A result, run or plan in JSON, our stops as .csv or .xlsx, or a .sol."),
    ],
    as_json: o.Json = False,
    reports: o.PlanReports = None,
    allow_unserved: o.AllowUnserved = False,
    *,
    posed: o.Problem,
    reading: o.Reading,
) -> None:
    """Judge a plan from anywhere. A result is judged with its own options, unless you give others."""
    from verify.judge.results import audit
    from verify.reports.verdict import verdict_document
    from verify.running.sources import as_recorded

    check_reports(reports, instance, plan)
    loaded, result = as_recorded(instance, plan, reading.options(), say)
    loaded = loaded.with_rules(reading.end_depot, reading.idle)
    found = audit(loaded, result, posed.settings(result.settings), allow_unserved)
    if not found.checks:
        say(f"{plan} holds no plan.")
        raise typer.Exit(NO_PLAN)
    if as_json:
        print_json(_as_json(loaded.name, found))
    else:
        show(verdict_document(found, loaded))
    for report in reports or ():
        say(_save(report, found, loaded, result))
    if not found.valid:
        raise typer.Exit(FAILED)


def _save(report: Path, found: "Audit", instance: "Instance", result: "Result") -> str:
    """A valid plan gets the reports that `solve` writes. Of any other, there is only the verdict."""
    from data.files.output import write_whole
    from verify.judge.results import as_judged
    from verify.reports.files import DOCUMENT_SUFFIXES, save_document
    from verify.reports.saving import save_plan
    from verify.reports.verdict import verdict_document

    if report.suffix.lower() == ".json":
        write_whole(report, json.dumps(_as_json(instance.name, found)) + "\n")
    elif found.valid:
        save_plan(instance, as_judged(instance, result, found), report)
    elif report.suffix.lower() in DOCUMENT_SUFFIXES:
        save_document(verdict_document(found, instance), report)
    else:
        return f"{report} was not written, since the plan is not valid."
    return f"Wrote {report}."


def _as_json(name: str, found: "Audit") -> dict[str, Any]:
    plans = [{"method": method} | each.to_dict() for method, each in found.checks]
    first = next((each for each in plans if not each["valid"]), plans[0])
    head = {"format": "fuzzyvrp-check/1", "instance": name, "settings": asdict(found.settings)}
    summary = {"valid": found.valid, "cost": first["cost"], "violations": first["violations"]}
    return head | summary | {"faults": found.faults, "notes": found.notes, "plans": plans}
