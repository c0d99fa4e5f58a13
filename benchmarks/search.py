"""The parts that measure `hgsa-plus`, alone and against its peers."""

from collections.abc import Iterator, Sequence

from benchmarks.bench import FUZZY, Bench, figure, mean, mean_cost, percent, table
from verify.compare.summary import Case

OURS = "hgsa-plus"
WITH_PYVRP = {OURS: f"`{OURS}`", "pyvrp": "PyVRP"}  # each method, and the heading of its column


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


def cordeau(bench: Bench) -> Iterator[str]:
    """The 33 multi-depot instances, against PyVRP."""
    known = ("--best-known", *bench.files("cordeau/best_known.csv"))
    cases = bench.compare("cordeau", bench.files("cordeau"), WITH_PYVRP, 10, 3, *known)
    yield _distances(cases, WITH_PYVRP, bench.seconds(10), each=False)


def x(bench: Bench) -> Iterator[str]:
    """Four X instances, against PyVRP."""
    cases = bench.compare("x", bench.files("vrplib/X-*.vrp"), WITH_PYVRP, 60, 3, "--best-known", bench.data / "vrplib")
    yield _distances(cases, WITH_PYVRP, bench.seconds(60))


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
    names, rows = ("100", "1,000", "5,000", "1,000 (`week-5x1000`)"), []
    for name, case in zip(names, bench.compare("growth", files, [OURS], 5, 1, *FUZZY), strict=True):
        (record,) = case.records[OURS]
        run = record.run
        first = figure(next((point.seconds for point in run.trace if point.cost is not None), None), ".2f", "s")
        rate = f"{round(run.stats.get('iterations', 0) / run.seconds, -3):,.0f}"
        rows.append([name, first, rate, f"{record.peak_mb or 0:.0f} MB", f"{run.seconds:.2f} s"])
    yield table(["Customers a period", "First valid plan", "Iterations a second", "Memory", "The run took"], rows)


PARTS = (cordeau, x, linked, growth)
