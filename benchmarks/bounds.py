"""The parts that measure bcp: its proofs, its gaps at large sizes, and its certificates."""

import csv
import json
import os
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from benchmarks.bench import FUZZY, PAIRS, Bench, figure, percent, table
from data.files.loader import load
from data.running.limits import Limits
from data.settings import Settings
from verify.compare.summary import Case
from verify.running.certifying import certify

_CORDEAU = ("cordeau/p0[1-7]", "cordeau/p1[2-9]", "cordeau/p20", "cordeau/pr0[127]")


def _listed(bench: Bench, name: str) -> list[dict[str, str]]:
    return list(csv.DictReader(bench.files(name)[0].read_text(encoding="utf-8").splitlines()))


def _proofs(cases: Sequence[Case], peer: Sequence[dict[str, str]] = ()) -> Iterator[str]:
    """`peer` lists the times that VRPSolverEasy's authors published."""
    published, rows = {row["instance"]: row["vrpsolvereasy_seconds"] for row in peer}, []
    runs = [case.records["bcp"][0].run for case in cases]
    for case, run in zip(cases, runs, strict=True):
        outcome = f"{run.seconds:.1f} s" if run.status == "optimal" else f"gap {percent(run.gap)}"
        rows.append(
            [case.entry.name, figure(run.cost, ".7g"), outcome, *[f"{published.get(case.entry.name)} s"] * bool(peer)]
        )
    if peer and runs and all(run.status == "optimal" for run in runs):
        times = [run.seconds for run in runs], [float(published[case.entry.name]) for case in cases]
        rows.append(["Geometric mean", "", *(f"{statistics.geometric_mean(each):.1f} s" for each in times)])
    if rows:
        yield table(["Instance", "Cost", "Proved in", *["VRPSolverEasy"] * bool(peer)], rows)


def _group(bench: Bench, group: str) -> list[Path]:
    rows = _listed(bench, "proofs/optima.csv")
    return bench.files(*(f"proofs/{row['instance']}.vrp" for row in rows if row["group"] == group))


def pairs(bench: Bench) -> Iterator[str]:
    """Proofs on the pairs of the paper's Table 11, and on week-5x25."""
    return _proofs(bench.compare("pairs", [*bench.files(PAIRS), "week-5x25"], ["bcp"], 60, 1, *FUZZY))


def short(bench: Bench) -> Iterator[str]:
    """Proofs on twelve CVRPLIB instances, in 60 s."""
    return _proofs(bench.compare("short", _group(bench, "short"), ["bcp"], 60, 1), _listed(bench, "proofs/optima.csv"))


def long(bench: Bench) -> Iterator[str]:
    """Proofs on six harder ones, in 600 s."""
    return _proofs(bench.compare("long", _group(bench, "long"), ["bcp"], 600, 1), _listed(bench, "proofs/optima.csv"))


def depots(bench: Bench) -> Iterator[str]:
    """Proofs on 19 of Cordeau's instances, in 300 s."""
    return _proofs(bench.compare("depots", bench.files(*_CORDEAU), ["bcp"], 300, 1))


def timed(bench: Bench) -> Iterator[str]:
    """Proofs on the twelve of Solomon's instances that VRPSolverEasy proves in 60 s."""
    rows = [row for row in _listed(bench, "solomon/best_known.csv") if float(row["vrpsolvereasy_seconds"]) < 60]
    files = bench.files(*(f"solomon/{row['instance']}.txt" for row in rows))
    return _proofs(bench.compare("timed", files, ["bcp"], 60, 1, "--round", "dimacs"), rows)


def _solved(bench: Bench, instance: object, limit: int, workers: int, certifies: bool = False) -> tuple[Any, Path]:
    """The run of one `solve`, with its peak memory, and where its certificate is. It is saved, as `compare`'s are."""
    saved = bench.out / "solves" / f"{Path(str(instance)).stem}-{limit}-{workers}{'-certified' * certifies}.json"
    saved.parent.mkdir(parents=True, exist_ok=True)
    proof = saved.with_suffix(".proof")
    if not saved.exists():
        options = ("--time-limit", bench.seconds(limit), "--workers", workers, *("--certificate", proof) * certifies)
        command = [sys.executable, "-m", "verify", "solve", instance, "--method", "bcp", "--json", *FUZZY, *options]
        with subprocess.Popen([*map(str, command)], stdout=subprocess.PIPE) as process:
            printed, usage = process.stdout.read() if process.stdout else b"", os.wait4(process.pid, 0)[2]
        saved.write_text(json.dumps(json.loads(printed)["runs"][0] | {"mb": usage.ru_maxrss / 1024}), encoding="utf-8")
    return json.loads(saved.read_text(encoding="utf-8")), proof


def gaps(bench: Bench) -> Iterator[str]:
    """The proved gap on large instances, with two workers."""
    weeks, others = (
        bench.files("instances/week-5x100*.json"),
        bench.files("vrplib/X-n[25]?[12]-*.vrp", "vrplib/X-n1001*.vrp"),
    )
    runs = [(weeks[0], 60), (weeks[1], 120), *((file, 120) for file in others)]
    runs += [(file, 600) for file in (*weeks, *bench.generated(1, [5000], [0]))]
    rows = []
    for file, limit in runs:
        if bench.chosen([file.stem, f"{file.stem}@{limit}"]):  # so --only can name a limit
            run = _solved(bench, file, limit, 2)[0]
            costs = figure(run["cost"], ".1f"), figure(run["bound"], ".1f"), percent(run["gap"])
            rows.append([file.stem, limit, *costs, f"{run['mb']:.0f} MB"])
    yield table(["Instance", "Seconds", "Plan", "Proved bound", "Gap", "Memory"], rows)


def certificates(bench: Bench) -> Iterator[str]:
    """Solving with and without a certificate, and checking it, on one core."""
    proved = [(each, 60) for each in (*bench.files(PAIRS), "week-5x25", *_group(bench, "short"))]
    rows, ratios = [], []
    for instance, limit in (*proved, *((file, 120) for file in bench.files("instances/week-5x100*.json"))):
        if bench.chosen([instance]):
            plain, (run, proof) = _solved(bench, instance, limit, 1)[0], _solved(bench, instance, limit, 1, True)
            began, loaded = time.perf_counter(), load(str(instance))
            bound, seconds = certify(loaded, Settings(0.8, 0.8), proof, Limits()).bound, time.perf_counter() - began
            times = plain["seconds"], run["seconds"], seconds
            bounds = f"{plain['bound']:.7g}", f"{bound:.7g}" + "*" * (bound > run["cost"] * (1 - 1e-6))
            rows.append(
                [loaded.name, *bounds, *(f"{each:.1f} s" for each in times), f"{proof.stat().st_size / 1e3:.0f} kB"]
            )
            ratios += [(times[1] / times[0], times[2] / times[0])] * (run["status"] == "optimal")
    means = [f"{statistics.fmean(each):.2f} times" for each in zip(*ratios, strict=True)]
    rows += [["Mean over the optima (*)", "", "", "", *means, ""]] * bool(ratios)
    yield table(
        ["Instance", "Plain bound", "Certified", "Plain solve", "With a certificate", "Its check", "Size"], rows
    )


PARTS = (pairs, short, long, depots, timed, gaps, certificates)
