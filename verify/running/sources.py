"""Instances and plans in any of the forms in which a user may give them."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from data.errors import InputError
from data.files.loader import Tell, load, read
from data.files.readers.json_text import looks_like_json, parse_json
from data.files.readers.plans import result_from_dict
from data.files.readers.solutions import read_solution
from data.files.readers.text import decode, read_bytes
from data.files.reading import TABLE_OPTIONS, Reading
from data.files.tables import grids, stops
from data.instance import Instance
from data.plan import Plan
from data.running.result import Result, Run
from data.settings import Settings

Source = Instance | str | os.PathLike[str] | dict[str, Any]
PlanSource = Plan | Run | Result | str | os.PathLike[str] | dict[str, Any]

_Opened = tuple[Result, Callable[[Instance], Result] | None]  # what can be read without the instance, and the rest
_BARE = Result("", Settings(), ())


def as_instance(source: Source) -> Instance:
    return source if isinstance(source, Instance) else load(source)


def as_result(source: PlanSource, instance: Instance) -> Result:
    stated, finish = _open(source)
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
    stated, finish = _open(plan)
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
    return instance, finish(instance) if finish else stated


def _open(source: PlanSource) -> _Opened:
    if isinstance(source, Plan):
        source = Run("plan", "feasible", plan=source)
    if isinstance(source, Run | Result):
        return replace(_BARE, runs=(source,)) if isinstance(source, Run) else source, None
    if isinstance(source, dict):
        return result_from_dict(source, "plan"), None
    if not isinstance(source, str | os.PathLike):
        raise InputError("There is no plan in what was given.")
    where = os.fspath(source)
    if grids.is_workbook(content := read_bytes(Path(where)), where):
        if opened := _open_stops(grids.workbook_grids(content, where), where):
            return opened
        raise InputError(f"{where}: this is no plan. No sheet has the columns period, vehicle, stop and id.")
    if looks_like_json(text := decode(content, where)):
        return result_from_dict(parse_json(text, where), where), None
    opened = _open_stops([grids.csv_grid(text, where)], where)
    return opened or (_BARE, lambda instance: replace(_BARE, runs=(read_solution(text, where, instance),)))


def _open_stops(sheets: Sequence[grids.Grid], where: str) -> _Opened | None:
    grid, at = next(((grid, at) for grid in sheets if (at := stops.stops_header(grid)) is not None), (None, 0))
    if grid is None:
        return None
    stated = result_from_dict(stops.stated_settings(sheets) | {"runs": []}, where)

    def finish(instance: Instance) -> Result:
        plan, left_out = stops.read_stops(grid, at, instance)
        return replace(stated, runs=(Run("plan", "feasible", plan=plan),), unserved=left_out or None)

    return stated, finish
