"""Plans from anywhere: a result in format 1, a bare plan, our table of stops, or one of the field's solution files."""

import os
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

from data.errors import InputError
from data.files.readers import schema
from data.files.readers.json_text import looks_like_json, parse_json
from data.files.readers.schema import Entry, Id, Location, Word
from data.files.readers.solutions import read_solution
from data.files.readers.text import decode, fold, nearest, read_bytes
from data.files.tables import grids, stops
from data.instance import Instance, Rules
from data.plan import Plan, Route
from data.running.result import Result, Run, TracePoint, Unserved
from data.settings import Settings

Opened = tuple[Result, Callable[[Instance], Result] | None]  # what can be read without the instance, and the rest


class _Open(Entry):
    """Other programs add keys of their own. Only one that looks like a misspelling of ours is refused."""

    @classmethod
    def tolerates(cls, key: str) -> bool:
        return nearest(key, cls.model_fields) is None


class _Route(_Open):
    vehicle: Id
    start: Id
    end: Id
    customers: list[Id]


class _Day(_Open):
    routes: list[_Route]


class _Plan(_Open):
    periods: list[_Day]

    def build(self) -> Plan:
        days = self.periods
        return Plan([[Route(r.vehicle, r.start, r.end, tuple(r.customers)) for r in day.routes] for day in days])


class _Run(_Open):
    model_config = {"allow_inf_nan": False}  # noqa: RUF012
    method: Id = "plan"
    status: Literal["optimal", "feasible", "infeasible", "unknown"] = "feasible"
    cost: float | None = None
    bound: float | None = None
    seconds: float | None = None
    seed: int | None = None
    plan: _Plan | None = None
    bound_source: str | None = None
    trace: list[tuple[float, float | None, float | None]] | None = None
    stats: dict[str, Any] | None = None

    def build(self) -> Run:
        return Run(
            method=self.method,
            status=self.status,
            cost=self.cost,
            bound=self.bound,
            seconds=self.seconds or 0.0,
            seed=self.seed or 0,
            plan=self.plan.build() if self.plan else None,
            bound_source=self.bound_source,
            trace=tuple(TracePoint(*point) for point in self.trace or ()),
            stats=self.stats or {},
        )


class _Settings(_Open):
    alpha: schema.Number = Settings.alpha
    beta: schema.Number = Settings.beta
    ranking: Word = Settings.ranking


class _Rules(Entry):
    end_depot: Word = "any"
    idle: Word = "relocate"


class _Unserved(_Open):
    period: int
    customer: Id
    reason: str = ""


class _Result(_Open):
    format: Id | None = None
    instance: Id = "instance"
    settings: _Settings = _Settings()
    rules: _Rules | None = None
    notes: list[str] | None = None
    reading: dict[str, Any] | None = None
    kept_periods: int = 0
    unserved: list[_Unserved] | None = None
    runs: list[_Run]


def _subject(where: str, location: Location) -> str:
    steps = "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in location)
    return f"{where}: {steps.lstrip('.') or 'the file'}"


def run_from_dict(document: Any, where: str) -> Run:
    return schema.validate(_Run, document, lambda at: _subject(where, at)).build()


def result_from_dict(document: Any, where: str) -> Result:
    """Read result format 1. A bare plan, or a single run, becomes a result of one run at the default settings."""
    if isinstance(document, dict) and str(document.get("format")).startswith("fuzzyvrp-run/"):  # of an experiment
        schema.check_format(document, "run", where)
        about = document | (identity if isinstance(identity := document.get("identity"), dict) else {})
        stated = {key: about[key] for key in ("settings", "rules", "reading") if key in about}
        document = stated | {"runs": [document.get("run")]}
    schema.check_format(document, "result", where)
    keys = {fold(str(key)) for key in document} if isinstance(document, dict) else set()
    if "runs" not in keys:
        if "plan" in keys:
            run = run_from_dict(document, where)
        else:
            run = Run("plan", "feasible", plan=schema.validate(_Plan, document, lambda at: _subject(where, at)).build())
        return Result("", Settings(), (run,))
    raw = schema.validate(_Result, document, lambda at: _subject(where, at))
    try:
        settings = Settings(**raw.settings.model_dump(warnings=False))
        rules = Rules(raw.rules.end_depot, raw.rules.idle) if raw.rules else None
    except InputError as error:
        raise InputError(f"{where}: {error}") from None
    runs, notes = tuple(run.build() for run in raw.runs), tuple(raw.notes or ())
    unserved = None if raw.unserved is None else tuple(Unserved(u.period, u.customer, u.reason) for u in raw.unserved)
    return Result(raw.instance, settings, runs, rules, notes, raw.reading or {}, raw.kept_periods, unserved)


def load_result(path: str | os.PathLike[str], instance: Instance | None = None) -> Result:
    """Read a saved result, a bare plan, a table of stops or a `.sol` file. The last two need the instance."""
    stated, finish = open_result(path, instance.reading.get("encoding") if instance else None)
    if finish is None:
        return stated
    if instance is None:
        raise InputError(f"{os.fspath(path)}: this is not JSON. To read stops or a .sol file, give the instance too.")
    return finish(instance)


def open_result(path: str | os.PathLike[str], encoding: str | None = None) -> Opened:
    """`encoding` is that of the instance. It holds for a plan that is not Unicode, as a spreadsheet may save one."""
    where, bare = os.fspath(path), Result("", Settings(), ())
    if grids.is_workbook(content := read_bytes(Path(where)), where):
        if opened := _open_stops(grids.workbook_grids(content, where), where):
            return opened
        raise InputError(f"{where}: this is no plan. No sheet has the columns period, vehicle, stop and id.")
    is_utf8 = content.decode(errors="ignore").encode() == content
    if looks_like_json(text := decode(content, where, None if is_utf8 else encoding)):
        return result_from_dict(parse_json(text, where), where), None
    opened = _open_stops([grids.csv_grid(text, where)], where)
    return opened or (bare, lambda instance: replace(bare, runs=(read_solution(text, where, instance),)))


def _open_stops(sheets: Sequence[grids.Grid], where: str) -> Opened | None:
    grid, at = next(((grid, at) for grid in sheets if (at := stops.stops_header(grid)) is not None), (None, 0))
    if grid is None:
        return None
    stated = result_from_dict(stops.stated_settings(sheets) | {"runs": []}, where)

    def finish(instance: Instance) -> Result:
        plan, left_out = stops.read_stops(grid, at, instance)
        return replace(stated, runs=(Run("plan", "feasible", plan=plan),), unserved=left_out or None)

    return stated, finish
