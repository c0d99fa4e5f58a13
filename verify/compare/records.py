"""An experiment's folder, in format 1: `experiment.json` lists the runs, and `runs/` holds a file for each.

A run's file is named by a hash of all that decides its outcome, so changed settings or data never meet an old run.
Under `--certify`, `instances/` and `certificates/` hold all else that it takes to judge the runs again.
"""

import hashlib
import json
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from data.errors import InputError
from data.files.output import write_whole
from data.files.readers.json_text import parse_json
from data.files.readers.plans import run_from_dict
from data.files.readers.schema import check_format
from data.files.readers.text import decode, read_bytes
from data.running.result import Run
from data.settings import Settings
from verify.running.certifying import write_certificate

DONE, CRASHED, HUNG, INVALID, REFUSED = "done", "crashed", "hung", "invalid", "refused"
MANIFEST = "experiment.json"


def key_of(identity: dict[str, Any]) -> str:
    return hashlib.sha256(json.dumps(identity, sort_keys=True).encode()).hexdigest()[:24]


@dataclass(frozen=True)
class Record:
    """One run. Only one that is DONE has a plan or a bound, and its plan has passed the checker."""

    identity: dict[str, Any]  # the instance's hash, the method, the settings, the limits and the seed
    outcome: str
    run: Run
    message: str = ""
    peak_mb: float | None = None
    versions: dict[str, str] = field(default_factory=dict)
    certified: bool = False  # the checker has confirmed the run's bound and status from its certificate
    rules: dict[str, str] | None = None  # these two let `check` read the instance as the run had it
    reading: dict[str, Any] | None = None

    @property
    def key(self) -> str:
        return key_of(self.identity)


@dataclass(frozen=True)
class Entry:
    """An instance of an experiment, with the keys of its runs."""

    name: str
    hash: str
    best_known: float | None
    bound_run: str | None
    runs: dict[str, list[str]]  # by method


@dataclass(frozen=True)
class Experiment:
    settings: Settings
    methods: list[str]
    time_limit: float | None
    iterations: int | None
    target: float  # a run is on target within this fraction of the reference cost
    instances: list[Entry]
    certify: bool = False  # the folder holds instances and certificates, and only certified bounds count


def _read(path: Path, kind: str) -> Any:
    document = parse_json(decode(read_bytes(path), str(path)), str(path))
    check_format(document, kind, str(path))
    return document


def instance_path(folder: Path, entry: Entry) -> Path:
    return folder / "instances" / f"{key_of({'hash': entry.hash})}.json"


def certificate_path(folder: Path, record: Record) -> Path:
    return folder / "certificates" / f"{record.key}.json.gz"


def save_record(folder: Path, record: Record) -> None:
    if record.run.certificate:
        write_certificate(record.run.certificate, certificate_path(folder, record))
    document = {"format": "fuzzyvrp-run/1"} | vars(record) | {"run": record.run.to_dict()}
    write_whole(folder / "runs" / f"{record.key}.json", json.dumps(document))


def load_record(folder: Path, key: str) -> Record | None:
    """None if the run is missing, or its file is damaged and the run must be done again."""
    path = folder / "runs" / f"{key}.json"
    try:
        document = _read(path, "run")
        stored = {name: document[name] for name in ("identity", "outcome", "message", "peak_mb", "versions")}
        stored |= {name: document.get(name) for name in ("rules", "reading")}
        record = Record(
            run=run_from_dict(document["run"], str(path)), certified=document.get("certified") is True, **stored
        )
    except (InputError, KeyError, TypeError):
        return None
    return record if record.key == key else None


def save_experiment(folder: Path, experiment: Experiment) -> None:
    write_whole(folder / MANIFEST, json.dumps({"format": "fuzzyvrp-experiment/1"} | asdict(experiment), indent=1))


def load_experiment(folder: Path) -> Experiment:
    document = _read(folder / MANIFEST, "experiment")
    try:
        plain = {name: document[name] for name in ("methods", "time_limit", "iterations", "target")}
        entries = [Entry(**entry) for entry in document["instances"]]
        return Experiment(
            settings=Settings(**document["settings"]),
            instances=entries,
            certify=document.get("certify") is True,
            **plain,
        )
    except (KeyError, TypeError) as error:
        raise InputError(
            f"{folder / MANIFEST} is damaged ({error}). Run the full command again to rebuild it."
        ) from None
