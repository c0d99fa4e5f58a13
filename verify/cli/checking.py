"""The command `check`."""

from dataclasses import asdict, replace
from pathlib import Path
from typing import Annotated

import typer

from verify.cli import options as o
from verify.cli.solving import NO_PLAN
from verify.cli.terminal import print_json, say, show

FAILED = 1


def check(
    instance: o.Source,
    plan: Annotated[Path, typer.Argument(metavar="PLAN", help="A result or a bare plan in JSON, or a VRPLIB .sol.")],
    as_json: o.Json = False,
    *,
    posed: o.Problem,
    reading: o.Reading,
) -> None:
    """Judge a plan from anywhere. A result is judged at its own settings, unless you give others."""
    from data.files.readers.plans import load_result
    from verify.judge.results import audit
    from verify.reports.verdict import verdict_document

    loaded = replace(reading, end_depot=None, idle=None).load(instance)
    result = load_result(plan, loaded)
    loaded = replace(loaded, rules=result.rules or loaded.rules).with_rules(reading.end_depot, reading.idle)
    found = audit(loaded, result, posed.settings(result.settings))
    if not found.checks:
        say(f"{plan} holds no plan.")
        raise typer.Exit(NO_PLAN)
    if as_json:
        plans = [{"method": method} | each.to_dict() for method, each in found.checks]
        first = next((each for each in plans if not each["valid"]), plans[0])
        head = {"format": "fuzzyvrp-check/1", "instance": loaded.name, "settings": asdict(found.settings)}
        summary = {"valid": found.valid, "cost": first["cost"], "violations": first["violations"]}
        print_json(head | summary | {"faults": found.faults, "notes": found.notes, "plans": plans})
    else:
        show(verdict_document(found, loaded))
    if not found.valid:
        raise typer.Exit(FAILED)
