"""What the parts share: running `compare`, reading its runs back, and writing a Markdown table."""

import statistics
import subprocess
import sys
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fnmatch import fnmatch
from pathlib import Path
from typing import TypeVar

from verify.compare.records import load_experiment
from verify.compare.summary import Case, load_cases

Named = TypeVar("Named")

FUZZY = ("--alpha", "0.8", "--beta", "0.8")
PAIRS = "instances/p0?-p0?.json"
_QUICK = 20  # a trial divides each time limit by this


@dataclass(frozen=True)
class Bench:
    data: Path
    out: Path
    quick: bool = False
    workers: int | None = None
    most_seeds: int | None = None
    only: Sequence[str] = ()  # patterns, one of which an instance's name must match

    def chosen(self, instances: Iterable[Named]) -> list[Named]:
        return [each for each in instances if any(fnmatch(Path(str(each)).stem, name) for name in self.only or ["*"])]

    def seeds(self, usual: int) -> int:
        return 1 if self.quick else min(usual, self.most_seeds or usual)

    def files(self, *patterns: str) -> list[Path]:
        """The files of DATA that match each pattern in turn."""
        found = {pattern: sorted(self.data.glob(pattern)) for pattern in patterns}
        if missing := [pattern for pattern, files in found.items() if not files]:
            sys.exit(f"{self.data} has no {missing[0]}; docs/benchmarks.md lists what it must hold.")
        return [file for files in found.values() for file in files]

    def generated(self, periods: int, sizes: Iterable[int], seeds: Sequence[int]) -> list[Path]:
        """A random instance for each size and seed."""
        (self.out / "instances").mkdir(parents=True, exist_ok=True)
        files = {self.out / "instances" / f"{periods}x{n}-{seed}.json": (n, seed) for n in sizes for seed in seeds}
        for file, (size, seed) in files.items():
            _command("generate", "--periods", periods, "--customers", size, "--seed", seed, "--out", file)
        return list(files)

    def seconds(self, limit: float) -> float:
        return limit / _QUICK if self.quick else limit

    def compare(
        self, name: str, instances: Iterable[object], methods: Iterable[str], limit: float, seeds: int, *options: object
    ) -> list[Case]:
        """Do the runs that OUT/name lacks, and return each instance with its runs."""
        folder = self.out / name
        if not (instances := self.chosen(instances)):
            return []
        _command(
            *("compare", *instances, "--methods", ",".join(methods), "--out", folder, "--bound-time-limit", 0),
            *("--time-limit", self.seconds(limit), "--seeds", self.seeds(seeds), *options),
            *(("--workers", self.workers) if self.workers else ()),
        )
        return load_cases(folder, load_experiment(folder))


def _command(*arguments: object) -> None:
    """What it prints goes to standard error, so that standard output holds only the tables."""
    if code := subprocess.run([sys.executable, "-m", "verify", *map(str, arguments)], stdout=sys.stderr).returncode:
        sys.exit(code)


def mean(values: Iterable[float | None]) -> float | None:
    """None if any is missing: a mean without the failures would flatter."""
    known = [value for value in values if value is not None] if None not in (values := list(values)) else []
    return statistics.fmean(known) if known else None


def mean_cost(case: Case, method: str) -> float | None:
    return mean(record.run.cost for record in case.records[method])


def figure(value: float | None, form: str, unit: str = "") -> str:
    return "no plan" if value is None else f"{value:{form}} {unit}".rstrip().replace("-", "−")


def percent(share: float | None, decimals: int = 2) -> str:
    return figure(None if share is None else 100 * share, f"z.{decimals}f", "%")


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """The first column is set to the left, and the others to the right."""
    head, *body = ("| " + " | ".join(map(str, row)) + " |" for row in (header, *rows))
    return "\n".join([head, "|---|" + "--:|" * (len(header) - 1), *body])
