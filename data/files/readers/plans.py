"""Plans from anywhere: a result in format 1, a bare plan, or one of the field's solution files."""

import os
from pathlib import Path
from typing import Any, Literal

from data.errors import InputError
from data.files.readers import schema
from data.files.readers.json_text import looks_like_json, parse_json
from data.files.readers.schema import Entry, Id, Location, Word
from data.files.readers.solutions import read_solution
from data.files.readers.text import decode, fold, nearest, read_bytes
from data.instance import Instance, Rules
from data.plan import Plan, Route
from data.running.result import Result, Run, TracePoint, Unserved
from data.settings import Settings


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
    """Read a saved result, a bare plan, or a `.sol` file. The last names no vehicles, so it needs the instance."""
    where = os.fspath(path)
    text = decode(read_bytes(Path(path)), where)
    if looks_like_json(text):
        return result_from_dict(parse_json(text, where), where)
    if instance is None:
        raise InputError(f"{where}: this is not JSON. To read a .sol file, give its instance too.")
    return Result("", Settings(), (read_solution(text, where, instance),))
