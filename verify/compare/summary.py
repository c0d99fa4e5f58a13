"""An experiment's records, summed up for each instance and method."""

import statistics
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from data.running.result import Run, meets_bound, optimality_gap
from verify.compare.records import Entry, Experiment, Record, load_record
from verify.judge.claims import contradictions


@dataclass(frozen=True)
class Case:
    """One instance with its records."""

    entry: Entry
    prover: Record | None
    records: dict[str, list[Record]]  # by method
    certified_only: bool = False

    @cached_property
    def every_record(self) -> list[Record]:
        return [*([self.prover] if self.prover else []), *(each for own in self.records.values() for each in own)]

    @cached_property
    def runs(self) -> list[Run]:
        return [record.run for record in self.every_record]

    @cached_property
    def proofs(self) -> list[Run]:
        """The runs whose bounds count. None does once a checked plan has refuted one."""
        return (
            [] if self.faults else [each.run for each in self.every_record if each.certified or not self.certified_only]
        )

    @cached_property
    def faults(self) -> list[str]:
        return sorted(set(contradictions(self.runs)))

    @cached_property
    def bound(self) -> float | None:
        return max((run.bound for run in self.proofs if run.bound is not None), default=None)

    @cached_property
    def best_found(self) -> float | None:
        return min((run.cost for run in self.runs if run.cost is not None), default=None)

    @property
    def optimum(self) -> float | None:
        proved = self.best_found is not None and self.bound is not None and meets_bound(self.best_found, self.bound)
        return self.best_found if proved else None

    @property
    def is_infeasible(self) -> bool:
        return any(run.status == "infeasible" for run in self.proofs)

    @property
    def reference(self) -> float | None:
        """What targets are measured from: the optimum, or else the least cost known."""
        known = [cost for cost in (self.best_found, self.entry.best_known) if cost is not None]
        return self.optimum if self.optimum is not None else min(known, default=None)

    def gap(self, cost: float | None) -> float | None:
        return optimality_gap(cost, self.bound)

    def distance(self, cost: float | None) -> float | None:
        """To the best known cost, which proves nothing."""
        return cost / self.entry.best_known - 1 if cost is not None and self.entry.best_known else None

    def time_to_target(self, run: Run, target: float) -> float | None:
        if run.cost is None or self.reference is None or not run.seconds:
            return None
        enough = self.reference * (1 + target + 1e-6)
        if run.cost > enough:
            return None
        return next((p.seconds for p in run.trace if p.cost is not None and p.cost <= enough), run.seconds)

    def costs(self, method: str) -> list[float]:
        return [record.run.cost for record in self.records[method] if record.run.cost is not None]

    def mean(self, method: str) -> float | None:
        """Over the runs that have a valid plan."""
        return statistics.fmean(costs) if (costs := self.costs(method)) else None

    def optimal_runs(self, method: str) -> int | None:
        if self.optimum is None or self.bound is None:
            return None
        return sum(meets_bound(cost, self.optimum) for cost in self.costs(method))


def load_cases(folder: Path, experiment: Experiment) -> list[Case]:
    """Runs that are not saved yet are left out."""

    def saved(keys: list[str]) -> list[Record]:
        return [record for key in keys if (record := load_record(folder, key))]

    return [
        Case(
            entry,
            load_record(folder, entry.bound_run) if entry.bound_run else None,
            {method: saved(entry.runs.get(method, [])) for method in experiment.methods},
            experiment.certify,
        )
        for entry in experiment.instances
    ]
