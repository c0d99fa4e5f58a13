"""Instances and plans in any of the forms in which a user may give them."""

import os
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from data.errors import InputError
from data.files.loader import Tell, load, read
from data.files.readers.plans import Opened, open_result, result_from_dict
from data.files.reading import TABLE_OPTIONS, Reading
from data.instance import Instance
from data.plan import Plan
from data.running.result import Result, Run
from data.settings import Settings

Source = Instance | str | os.PathLike[str] | dict[str, Any]
PlanSource = Plan | Run | Result | str | os.PathLike[str] | dict[str, Any]


def as_instance(source: Source) -> Instance:
    return source if isinstance(source, Instance) else load(source)


def as_result(source: PlanSource, instance: Instance) -> Result:
    stated, finish = _open(source, instance.reading.get("encoding"))
    return finish(instance) if finish else stated


def best_plan(result: Result) -> Plan:
    run = result.best or next((run for run in result.runs if run.plan), None)
    if run is None or run.plan is None:
        raise InputError("There is no plan in what was given.")
    return run.plan


def as_recorded(
    source: Source, plan: PlanSource, options: Mapping[str, Any], tell: Tell | None = None
) -> tuple[Instance, Result]:
    """A result, and its instance read with the options and rules that the result records, unless others are given."""
    stated, finish = _open(plan, options.get("encoding"))
    if isinstance(source, Instance):
        instance = source
    else:
        try:
            instance = read(source, Reading.of({**stated.reading, **options}), tell)
        except InputError:
            if not stated.reading.keys() & TABLE_OPTIONS:
                raise
            recorded = {name: value for name, value in stated.reading.items() if name not in TABLE_OPTIONS}
            instance = read(source, Reading.of({**recorded, **options}), tell)  # it may have been converted since
        instance = replace(instance, rules=stated.rules or instance.rules)
        if tell and (taken := [f"{name} = {value}" for name, value in instance.reading.items() if name not in options]):
            tell(f"The instance was read as the result records: {', '.join(taken)}.")
    return instance, finish(instance) if finish else stated


def _open(source: PlanSource, encoding: str | None) -> Opened:
    if isinstance(source, Plan):
        source = Run("plan", "feasible", plan=source)
    if isinstance(source, Run | Result):
        return Result("", Settings(), (source,)) if isinstance(source, Run) else source, None
    if isinstance(source, dict):
        return result_from_dict(source, "plan"), None
    if not isinstance(source, str | os.PathLike):
        raise InputError("There is no plan in what was given.")
    return open_result(source, encoding)
