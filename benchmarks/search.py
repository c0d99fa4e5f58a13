"""The parts that measure `hgsa-plus`, alone and against its peers."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import fuzzyvrp
from benchmarks.bench import FUZZY, Bench, figure, mean, mean_cost, percent, table
from verify.compare.summary import Case

OURS = "hgsa-plus"
WITH_PYVRP = {OURS: f"`{OURS}`", "pyvrp": "PyVRP"}  # each method, and the heading of its column
WITH_AILS = {OURS: f"`{OURS}`", "benchmarks.ails:ails": "AILS-II"}


def _distances(cases: Sequence[Case], methods: dict[str, str], seconds: float, each: bool = True) -> str:
    """A row for each instance, or else for our worst alone; and their mean."""

    def row(name: str, some: Sequence[Case], decimals: int = 2) -> list[str]:
        means = (mean(case.distance(mean_cost(case, method)) for case in some) for method in methods)
        return [name, f"{seconds:g}", *(percent(value, decimals) for value in means)]

    worst = max(cases, key=lambda case: case.distance(case.mean(OURS)) or 0)
    rows = (
        [row(case.entry.name, [case]) for case in cases] if each else [row(f"Our worst ({worst.entry.name})", [worst])]
    )
    header = ["Distance to the best known cost", "Seconds", *methods.values()]
    return table(header, [*rows, row(f"Mean of {len(cases)}", cases, 3)])


def _against_pyvrp(bench: Bench, folder: str, pattern: str, limit: float, rounding: str, each: bool) -> Iterator[str]:
    options = ("--best-known", *bench.files(f"{folder}/best_known.csv"), "--round", rounding)
    if cases := bench.compare(folder, bench.files(f"{folder}/{pattern}"), WITH_PYVRP, limit, 3, *options):
        yield _distances(cases, WITH_PYVRP, bench.seconds(limit), each)


def cordeau(bench: Bench) -> Iterator[str]:
    """The 33 multi-depot instances, against PyVRP."""
    return _against_pyvrp(bench, "cordeau", "p*[0-9]", 10, "none", each=False)


def solomon(bench: Bench) -> Iterator[str]:
    """18 instances with time windows, against PyVRP."""
    return _against_pyvrp(bench, "solomon", "*.txt", 10, "dimacs", each=False)


def windows(bench: Bench) -> Iterator[str]:
    """Six multi-depot instances with time windows, against PyVRP."""
    return _against_pyvrp(bench, "windows", "*.vrp", 60, "none", each=True)


def fleets(bench: Bench) -> Iterator[str]:
    """Six mixed fleets with fixed and unit costs, against PyVRP."""
    return _against_pyvrp(bench, "fleets", "*.vrp", 60, "none", each=True)


def x(bench: Bench) -> Iterator[str]:
    """Ten instances of 100 to 7,000 customers with one depot, against AILS-II."""
    cases: list[Case] = []
    for folder, pattern in (("vrplib", "X-*.vrp"), ("large", "*.vrp")):
        files, known = bench.files(f"{folder}/{pattern}"), ("--best-known", bench.data / folder)
        cases += bench.compare(f"x-{folder}", files, WITH_AILS, 60, 3, *known)
    if cases:
        yield _distances(cases, WITH_AILS, bench.seconds(60))


def cores(bench: Bench) -> Iterator[str]:
    """Two workers for 30 s, against one for 50 s."""
    files = bench.files("vrplib/X-n251-k28.vrp", "vrplib/X-n1001-k43.vrp", "large/Leuven2.vrp", "instances/week-5x10*")

    def cost(file: object, workers: int, limit: float) -> float | None:
        options: dict[str, Any] = {"alpha": 0.8, "beta": 0.8, "workers": workers, "time_limit": bench.seconds(limit)}
        return mean(
            fuzzyvrp.solve(str(file), OURS, seed=seed, **options).runs[0].cost for seed in range(bench.seeds(3))
        )

    rows, differences = [], []
    for file in bench.chosen(files):
        two, one = cost(file, 2, 30), cost(file, 1, 50)
        differences.append(two / one - 1 if two and one else None)
        rows.append([Path(str(file)).stem, figure(two, ".2f"), figure(one, ".2f"), percent(differences[-1])])
    header = ["Cost", f"Two workers, {bench.seconds(30):g} s", f"One worker, {bench.seconds(50):g} s", "Difference"]
    yield table(header, [*rows, ["Mean", "", "", percent(mean(differences))]])


def linked(bench: Bench) -> Iterator[str]:
    """Periods that depend on each other, against PyVRP."""
    by_limit: dict[int, Sequence[object]] = {
        10: [*bench.files("instances/p0?-p0?.json"), "week-5x25"],
        30: bench.files("instances/week-5x100.json"),
        60: bench.files("instances/week-5x1000.json"),
    }
    rows = []
    for limit, files in by_limit.items():
        for case in bench.compare(f"linked-{limit}", files, WITH_PYVRP, limit, 3, *FUZZY):
            ours, theirs = (mean_cost(case, method) for method in WITH_PYVRP)
            costs = figure(ours, ".2f"), figure(theirs, ".2f"), percent(ours / theirs - 1 if ours and theirs else None)
            rows.append([case.entry.name, f"{bench.seconds(limit):g}", *costs])
    yield table(["Cost", "Seconds", *WITH_PYVRP.values(), "Difference"], rows)


def growth(bench: Bench) -> Iterator[str]:
    """Speed and memory of hgsa-plus, up to 5,000 customers a period."""
    files = [*bench.generated(5, (100, 1000, 5000), [0]), *bench.files("instances/week-5x1000.json")]
    names, rows = dict(zip(files, ("100", "1,000", "5,000", "1,000 (`week-5x1000`)"), strict=True)), []
    for file, case in zip(bench.chosen(files), bench.compare("growth", files, [OURS], 5, 1, *FUZZY), strict=True):
        (record,) = case.records[OURS]
        run = record.run
        first = figure(next((point.seconds for point in run.trace if point.cost is not None), None), ".2f", "s")
        rate = f"{round(run.stats.get('iterations', 0) / run.seconds, -3):,.0f}"
        rows.append([names[file], first, rate, f"{record.peak_mb or 0:.0f} MB", f"{run.seconds:.2f} s"])
    yield table(["Customers a period", "First valid plan", "Iterations a second", "Memory", "The run took"], rows)


PARTS = (cordeau, solomon, windows, fleets, x, linked, cores, growth)
