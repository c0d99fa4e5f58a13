"""The command `check`."""

import json
import math
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from data.errors import InputError
from verify.cli import options as o
from verify.cli.groups import Only
from verify.cli.solving import NO_PLAN, check_reports
from verify.cli.terminal import deliver, print_json, say, show

if TYPE_CHECKING:
    from data.instance import Instance
    from data.running.limits import Limits
    from data.running.result import Result
    from verify.judge.results import Audit

FAILED = 1


def check(
    instance: o.Source,
    plan: Annotated[
        Path | None,
        typer.Argument(metavar="PLAN", help="A result, run or plan in JSON, our stops as .csv or .xlsx, or a .sol."),
    ] = None,
    certificate: Annotated[
        Path | None, typer.Option(help="Also work the bound out again, from this proof.", metavar="FILE")
    ] = None,
    as_json: o.Json = False,
    reports: o.PlanReports = None,
    allow_unserved: o.AllowUnserved = False,
    *,
    posed: o.Problem,
    reading: o.Reading,
    run: Annotated[o.Run, Only("time_limit")],
) -> None:
    """Judge a plan from anywhere. A result is judged with its own options, unless you give others.

    Without PLAN, INSTANCE is a folder from compare --certify, and every cost and gap in it is judged.
    """
    from verify.judge.results import audit
    from verify.reports.verdict import verdict_document
    from verify.running.certifying import certify
    from verify.running.sources import as_recorded

    limits = run.limits()
    if plan is None:
        if certificate or reports or allow_unserved or posed != o.Problem() or reading != o.Reading():
            raise InputError("Name the PLAN to judge. A folder from compare takes only --json and --time-limit.")
        return _check_folder(Path(instance), limits, as_json)
    check_reports(reports, instance, plan, certificate)
    loaded, result = as_recorded(instance, plan, reading.options(), say)
    loaded = loaded.with_rules(reading.end_depot, reading.idle)
    if certificate and (allow_unserved or result.unserved):
        raise InputError("A certificate is about plans that serve everyone, so it cannot go with unserved customers.")
    settings = posed.settings(result.settings)
    certified = certify(loaded, settings, certificate, limits, say) if certificate else None
    found = audit(loaded, result, settings, allow_unserved, certified)
    if not found.checks and not certificate:
        say(" ".join([f"{plan} holds no plan.", *found.notes]))
        raise typer.Exit(NO_PLAN)
    if as_json:
        print_json(_as_json(loaded.name, found))
    else:
        show(verdict_document(found, loaded))
    for report in reports or ():
        say(_save(report, found, loaded, result))
    if not found.valid:
        raise typer.Exit(FAILED)


def _check_folder(folder: Path, limits: "Limits", as_json: bool) -> None:
    from verify.compare.confirming import confirm

    found = confirm(folder, limits, say)
    deliver(found.document(), None, found.to_dict() if as_json else None)
    if found.faults:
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
    elif found.valid and found.checks:
        save_plan(instance, as_judged(instance, result, found), report)
    elif report.suffix.lower() in DOCUMENT_SUFFIXES:
        save_document(verdict_document(found, instance), report)
    else:
        return f"{report} was not written, since there is no valid plan."
    return f"Wrote {report}."


def _as_json(name: str, found: "Audit") -> dict[str, Any]:
    plans = [{"method": method} | each.to_dict() for method, each in found.checks]
    first: dict[str, Any] = min(plans, key=lambda each: each["valid"], default={"cost": None, "violations": []})
    bound = found.certified.bound if found.certified else None
    head = {"format": "fuzzyvrp-check/1", "instance": name, "settings": asdict(found.settings)}
    summary = {"valid": found.valid, "cost": first["cost"], "violations": first["violations"]}
    summary |= {"certified_bound": None if bound == math.inf else bound, "certified_infeasible": bound == math.inf}
    return head | summary | {"faults": found.faults, "notes": found.notes, "plans": plans}
