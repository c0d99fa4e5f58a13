"""Saving a run's certificate, and running the checker with a time limit, progress and Ctrl-C."""

import gzip
import json
import math
import os
import time
from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from data.files.loader import load
from data.files.output import write_whole
from data.instance import Instance
from data.running.limits import Limits
from data.running.result import Result
from data.settings import Settings
from verify.judge.bounds import Certified
from verify.running.sources import Source, as_instance
from verify.running.supervisor import in_thread

CertificateSource = str | os.PathLike[str] | dict[str, Any]
_EVERY = 5.0  # seconds between two lines of progress


def write_certificate(certificate: dict[str, Any], path: Path) -> None:
    text = json.dumps(certificate, separators=(",", ":"), allow_nan=False).encode()
    write_whole(path, gzip.compress(text, 6, mtime=0) if path.suffix.lower() == ".gz" else text)


def save_certificate(result: Result, path: Path) -> bool:
    """False if no run got as far as a bound."""
    if certificate := next((run.certificate for run in result.runs if run.certificate), None):
        write_certificate(certificate, path)
    return bool(certificate)


def certify(
    instance: Instance,
    settings: Settings,
    source: CertificateSource,
    limits: Limits,
    say: Callable[[str], None] = lambda message: None,
) -> Certified:
    """What the certificate proves, or what was proved of it when the time was up."""
    from verify.judge.proofs.certificate import read_certificate

    certificate = read_certificate(source if isinstance(source, dict) else Path(source))
    from verify.judge.proofs.tree import Checker

    checker = Checker(instance, settings, certificate, flag := np.zeros(1, np.int64))
    bounds, steps, began, due = [0.0], sum(len(node.steps) for node in certificate.nodes), math.inf, _EVERY

    def work() -> bool:
        nonlocal began
        _prepare(say)
        began = time.monotonic()
        for bound in checker.bounds():
            bounds.append(bound)
            if flag[0]:
                return False
        return True

    def is_over() -> bool:
        return time.monotonic() - began > (limits.time_limit or math.inf)

    def tick() -> None:
        nonlocal due
        flag[0] = limits.stop.is_set() or is_over()
        if time.monotonic() - began > due:
            due += _EVERY
            say(f"Checking the certificate: {len(bounds) - 1} of {steps} steps, bound {bounds[-1]:.7g}")

    tick()
    finished = in_thread(work, limits.stop, lambda: bool(flag[0]) and is_over(), tick)
    flag[0] = 1
    return Certified(bounds[-1], stopped=not finished)


def _prepare(say: Callable[[str], None]) -> None:
    """Load the labelling, or compile it, by one step that proves nothing."""
    from data.compiling.kernels import is_compiled
    from verify.judge.proofs.certificate import FORMAT, read_certificate
    from verify.judge.proofs.labelling import label
    from verify.judge.proofs.tree import Checker

    if not is_compiled(label):
        say("Compiling the checker. This happens once, takes about 10 s, and is not counted in the time limit.")
        instance = load("small_example")
        step = {"prizes": [[0] * len(period.customers) for period in instance.periods], "potentials": []}
        certificate = {
            **{"format": FORMAT, "instance": "", "settings": asdict(Settings()), "rules": asdict(instance.rules)},
            **{"bound": 1, "teams": [0] * len(instance.vehicles), "nodes": [{"steps": [step]}]},
            "memories": [[[]] * len(period.customers) for period in instance.periods],
        }
        list(Checker(instance, Settings(), read_certificate(certificate), np.zeros(1, np.int64)).bounds())


def certified_bound(
    instance: Source,
    certificate: CertificateSource,
    *,
    alpha: float = Settings.alpha,
    beta: float = Settings.beta,
    ranking: str = Settings.ranking,
    time_limit: float | None = None,
) -> float:
    """The cost that no plan is below, as worked out again from a certificate; infinite if there is no plan."""
    return certify(as_instance(instance), Settings(alpha, beta, ranking), certificate, Limits(time_limit)).bound
