"""`compare`, for the command line and the Python API alike."""

import contextlib
import math
import os
import tempfile
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from data.errors import InputError
from data.files.loader import load
from data.files.readers.arrays import plain
from data.instance import Instance
from data.running.limits import Limits
from data.settings import Settings
from verify.compare import comparison, inputs, records
from verify.compare.entrants import entrants_of
from verify.compare.report import Report
from verify.reports.document import Document, Table, printable
from verify.reports.frames import Row, to_frame
from verify.running.making import listed
from verify.running.own_method import Function
from verify.running.sources import Source

if TYPE_CHECKING:
    from pandas import DataFrame

RUN_SECONDS = 10.0  # for each run, when no limit is given
Methods = str | Function | Sequence[str | Function] | Mapping[str, str | Function]
Place = str | os.PathLike[str]


@dataclass(frozen=True)
class Request:
    """A comparison as it is asked for. The fields mean what the command's options mean."""

    instances: Sequence[Any]
    methods: Methods | None
    plans: Mapping[str, Place]
    settings: Settings
    limits: Limits  # of the first seed's runs
    seeds: int
    bound_time_limit: float
    best_known: Path | None
    target: float
    workers: int | None
    scheduler: str | None
    certify: bool

    def __post_init__(self) -> None:
        if type(self.seeds) is not int or not 1 <= self.seeds <= 10_000:
            raise InputError(f"The number of seeds is {self.seeds!r}; it must be a whole number from 1 to 10,000.")
        if not (isinstance(self.target, int | float) and 0 <= self.target < math.inf):
            raise InputError(f"The target is {self.target!r}; it must be a percentage of 0 or more.")
        last_seed, workers = self.limits.seed + self.seeds - 1, 1 if self.workers is None else self.workers
        Limits(self.bound_time_limit or None, None, last_seed, workers)  # refuses values out of range
        for folder in self.plans.values():
            if not Path(folder).is_dir():
                raise InputError(f"--plans takes NAME=FOLDER, and {folder} is no folder.")


def compare_job(request: Request, out: Path, read: Callable[[Any], Instance], say: Callable[[str], None]) -> Report:
    """Do the runs that `out` lacks. Without instances, report on what it holds."""
    if not request.instances:
        if not (out / records.MANIFEST).is_file():
            raise InputError(f"Name the instances to compare; {out} holds no experiment yet.")
        return Report(out)
    limits, settings = request.limits, request.settings
    if limits.time_limit is None and limits.iterations is None:
        limits = replace(limits, time_limit=RUN_SECONDS)
    default = () if request.plans else ("hgsa", "hgsa-plus")
    entrants = entrants_of(default if request.methods is None else request.methods)
    if not (entrants or request.plans) or any(entrant.label in request.plans for entrant in entrants):
        raise InputError("Name at least one method, and give each --plans a name that no method has.")
    subjects = inputs.gather_instances(request.instances, read)
    design = comparison.Design(
        subjects=subjects,
        entrants=entrants,
        plan_folders={name: Path(folder) for name, folder in request.plans.items()},
        settings=settings,
        seeds=range(limits.seed, limits.seed + request.seeds),
        time_limit=limits.time_limit,
        iterations=limits.iterations,
        may_settle=limits.may_settle,
        bound_time_limit=request.bound_time_limit,
        best_known=inputs.best_known_costs(request.best_known, subjects, settings) if request.best_known else {},
        target=request.target / 100,
        certify=request.certify,
    )
    comparison.prepare_folder(out, [request.best_known, *(subject.path for subject in subjects)])
    try:
        comparison.conduct(design, out, request.workers, request.scheduler, say)
    except KeyboardInterrupt:
        say(f"Stopped. The finished runs are saved in {out}, and the same command does the rest.")
        raise
    return Report(out)


class Comparison:
    """What `compare` found. Printed, it is the table of results."""

    def __init__(self, report: Report) -> None:
        self._report = report
        self.faults: list[str] = report.faults  # where a checked plan refutes a bound

    def rows(self) -> list[Row]:
        """One for each run, with the columns of runs.csv."""
        return list(self.to_dict()["runs"])

    def to_frame(self) -> "DataFrame":
        return to_frame(self)

    def to_dict(self) -> dict[str, Any]:
        return self._report.to_dict()

    def to_latex(self) -> str:
        """The content of table.tex."""
        return self._report.latex()

    def __repr__(self) -> str:
        failures = self._report.failures()
        tables = [self._report.results(), *[failures] * bool(failures.rows)]
        return "\n\n".join([self._report.setting(), *map(printable, self.faults), *map(_as_text, tables)])

    def _repr_html_(self) -> str | None:
        failures = self._report.failures()
        blocks = [*self._report.summary().blocks, self._report.results(), *[failures] * bool(failures.rows)]
        return Document("", blocks)._repr_html_()


def _as_text(table: Table) -> str:
    columns = zip(zip(table.header, *table.cells(), strict=True), table.numeric_columns(), strict=True)
    padded = [[(c.rjust if right else c.ljust)(max(map(len, cells))) for c in cells] for cells, right in columns]
    return "\n".join("  ".join(row).rstrip() for row in zip(*padded, strict=True))


def compare(
    instances: Source | Sequence[Source] = (),
    methods: Methods | None = None,
    *,
    out: Place | None = None,
    seeds: int = 3,
    alpha: float = Settings.alpha,
    beta: float = Settings.beta,
    ranking: str = Settings.ranking,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    settle: bool = False,
    bound_time_limit: float = 30.0,
    best_known: Place | None = None,
    plans: Mapping[str, Place] | None = None,
    target: float = 1.0,
    workers: int | None = None,
    scheduler: str | None = None,
    certify: bool = False,
) -> Comparison:
    """Run instances × methods × seeds, each in a process of its own. With `out`, the runs and reports are kept there.

    A method is a name as in --methods, or a function `(problem, limits)`. A dict gives the methods their labels.
    """
    if not (sources := listed(instances)) and out is None:
        raise InputError("Name the instances to compare, or the folder of an experiment as `out`.")
    request = Request(
        instances=sources,
        methods=methods,
        plans=plans or {},
        settings=Settings(*plain([alpha, beta, ranking])),
        limits=Limits(_seconds(time_limit), plain(iterations), plain(seed), may_settle=bool(settle)),
        seeds=plain(seeds),
        bound_time_limit=_seconds(bound_time_limit),
        best_known=None if best_known is None else Path(best_known),
        target=plain(target),
        workers=plain(workers),
        scheduler=scheduler,
        certify=bool(certify),
    )
    with tempfile.TemporaryDirectory() if out is None else contextlib.nullcontext(os.fspath(out)) as folder:
        report = compare_job(request, Path(folder), load, lambda message: None)
    if out is not None:
        report.write()
    return Comparison(report)


def _seconds(value: Any) -> Any:
    """As the command line gives them, so that both find the same saved runs."""
    return float(value) if type(plain(value)) in (int, float) else value
