"""`compare`: instances × methods × seeds, with one proved bound for each instance."""

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from data.errors import InputError, warn
from data.files.output import check_output, make_folder, write_whole
from data.files.readers.text import read_bytes
from data.files.writers import render_instance
from data.running.limits import Limits
from data.running.result import Run
from data.settings import Settings
from verify.compare import records
from verify.compare.entrants import Entrant
from verify.compare.inputs import Subject, plan_files
from verify.compare.records import Entry, Experiment, Record, key_of
from verify.compare.runner import run_locally, run_on_cluster
from verify.compare.tasks import Task
from verify.reports.wording import number
from verify.running.certifying import certify
from verify.running.sources import as_result, best_plan

OUTPUTS = ("runs.csv", "report.md", "report.html", "table.tex")


@dataclass(frozen=True)
class Design:
    subjects: Sequence[Subject]
    entrants: Sequence[Entrant]
    plan_folders: dict[str, Path]  # by the name of whatever made them
    settings: Settings
    seeds: range
    time_limit: float | None
    iterations: int | None
    may_settle: bool
    bound_time_limit: float  # 0: prove no bound
    best_known: dict[str, float]
    target: float
    certify: bool = False


def prepare_folder(folder: Path, inputs: Sequence[Path | None]) -> None:
    make_folder(folder)
    make_folder(folder / "runs")
    for name in (*OUTPUTS, records.MANIFEST):
        check_output(folder / name, inputs)


def conduct(
    design: Design, folder: Path, workers: int | None, scheduler: str | None, say: Callable[[str], None]
) -> None:
    """Do the runs that the folder lacks, and save each as it ends."""
    tasks: dict[str, Task] = {}

    def planned(task: Task) -> str:
        task = replace(task, certify=design.certify and task.entrant.method == "bcp")
        tasks[key := key_of(task.identity)] = task
        return key

    entries = []
    for subject in design.subjects:
        base = Task(
            subject.instance, subject.hash, design.settings, Entrant("bound", "bcp"), 0, design.bound_time_limit, None
        )
        bound = planned(base) if design.bound_time_limit else None
        base = replace(base, time_limit=design.time_limit, iterations=design.iterations, may_settle=design.may_settle)
        runs: dict[str, list[str]] = {entrant.label: [] for entrant in design.entrants}
        for seed in design.seeds:  # the methods take turns, so that a slow spell of the machine hits them alike
            for entrant in design.entrants:
                runs[entrant.label].append(planned(replace(base, entrant=entrant, seed=seed)))
        for label, source in design.plan_folders.items():
            runs[label] = _bring_plans(folder, replace(base, entrant=Entrant(label, label)), source, subject)
        entries.append(Entry(subject.name, subject.hash, design.best_known.get(subject.name), bound, runs))
    methods = [*(entrant.label for entrant in design.entrants), *design.plan_folders]
    experiment = Experiment(
        design.settings, methods, design.time_limit, design.iterations, design.target, entries, design.certify
    )
    if design.certify:
        for name in ("instances", "certificates"):
            make_folder(folder / name)
        for entry, subject in zip(entries, design.subjects, strict=True):
            write_whole(records.instance_path(folder, entry), render_instance(subject.instance, ".json"))
    records.save_experiment(folder, experiment)
    missing = [task for key, task in tasks.items() if records.load_record(folder, key) is None]
    missing.sort(key=lambda task: task.entrant.label != "bound")  # the long ones first
    say(f"{len(tasks)} runs, of which {len(tasks) - len(missing)} are saved already.")
    if missing:
        finished = run_on_cluster(missing, scheduler) if scheduler else run_locally(missing, workers)
        for count, record in enumerate(finished, start=1):
            records.save_record(folder, record)
            task = tasks[record.key]
            what = f"{task.instance.name}, {task.entrant.label}, seed {task.seed}"
            say(f"[{count}/{len(missing)}] {what}: {_outcome(record)}")
    for key, task in tasks.items():  # after the runs, whose times it would disturb
        if task.certify and (saved := records.load_record(folder, key)) and not saved.certified:
            _check_certificate(folder, task, saved, say)


def _check_certificate(folder: Path, task: Task, record: Record, say: Callable[[str], None]) -> None:
    if (path := records.certificate_path(folder, record)).exists():
        certified = certify(task.instance, task.settings, path, limits := Limits(), say)
        if limits.stop.is_set():
            raise KeyboardInterrupt
        say(f"{task.instance.name}, {task.entrant.label}: {certified}.")
        records.save_record(folder, replace(record, certified=certified.supports(record.run)))


def _outcome(record: Record) -> str:
    if record.outcome != records.DONE:
        return f"{record.outcome}. {record.message}"
    return record.run.status + ("" if record.run.cost is None else f", {number(record.run.cost)}")


def _bring_plans(folder: Path, base: Task, source: Path, subject: Subject) -> list[str]:
    """Each file counts as one run, without a time."""
    keys = []
    for seed, file in enumerate(files := plan_files(source, subject)):
        entrant = replace(base.entrant, digest=hashlib.sha256(read_bytes(file)).hexdigest())
        task = replace(base, entrant=entrant, seed=seed, time_limit=None, iterations=None)
        try:
            plan = best_plan(as_result(file, subject.instance))
            record = task.judged(Run(entrant.label, "feasible", plan=plan))
        except InputError as error:
            record = task.failed(records.INVALID, str(error))
        records.save_record(folder, record)
        keys.append(record.key)
    if not files:
        warn(f"{source} holds no plan for {subject.name}.")
    return keys
