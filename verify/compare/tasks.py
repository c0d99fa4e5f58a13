"""One run of a comparison: what it is, and how its answer is judged."""

import platform
from dataclasses import asdict, dataclass, replace
from functools import cache
from importlib import metadata
from typing import Any

from data.instance import Instance
from data.running.result import Run
from data.settings import Settings
from verify import __version__
from verify.compare.entrants import Entrant
from verify.compare.records import DONE, INVALID, Record
from verify.judge.claims import contradictions, wrong_cost
from verify.judge.plans import check_plan

_LIBRARIES = ("numpy", "numba", "highspy", "pyomo", "pyscipopt", "pyvrp")


@cache
def versions() -> dict[str, str]:
    installed = {name: found.version for name in _LIBRARIES for found in metadata.distributions(name=name)}
    return (
        {"fuzzyvrp": __version__}
        | installed
        | {"python": platform.python_version(), "system": f"{platform.system()} {platform.machine()}"}
    )


@dataclass(frozen=True)
class Task:
    instance: Instance
    hash: str
    settings: Settings
    entrant: Entrant
    seed: int
    time_limit: float | None
    iterations: int | None
    may_settle: bool = False
    certify: bool = False

    @property
    def identity(self) -> dict[str, Any]:
        entrant = self.entrant
        return {
            "instance_hash": self.hash,
            "method": entrant.method,
            "options": entrant.options,
            "source_hash": entrant.digest,
            "settings": asdict(self.settings),
            "seed": self.seed,
            "time_limit": self.time_limit,
            "iterations": self.iterations,
            "may_settle": self.may_settle,
            "release": __version__,
        } | ({"certify": True} if self.certify else {})

    def failed(self, outcome: str, message: str, seconds: float = 0.0) -> Record:
        run = Run(self.entrant.label, "unknown", seconds=seconds, seed=self.seed)
        return Record(self.identity, outcome, run, message, versions=versions())

    def judged(self, run: Run, peak_mb: float | None = None) -> Record:
        """Check the plan, and take its cost from the checker."""
        if run.plan is not None:
            check = check_plan(self.instance, run.plan, self.settings)
            faults = [*map(str, check.violations), wrong_cost(run, check.cost), *contradictions([run])]
            if fault := next(filter(None, faults), None):
                return self.failed(INVALID, fault, run.seconds)
            run = replace(run, cost=check.cost)
        read: dict[str, Any] = {"rules": asdict(self.instance.rules), "reading": self.instance.reading}
        return Record(self.identity, DONE, replace(run, seed=self.seed), "", peak_mb, versions(), **read)
