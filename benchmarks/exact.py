"""The parts that set the exact methods against each other, and the heuristics against proved optima."""

import csv
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path

from benchmarks.bench import FUZZY, PAIRS, Bench, figure, mean, percent, table
from data.running.result import Run, optimality_gap
from verify.compare.summary import Case

OPTIMA = Path(__file__).parents[1] / "tests" / "instances" / "optima.csv"


def _run(case: Case, method: str) -> Run:
    return case.records[method][0].run


def _known_optima(bench: Bench, name: str, methods: Sequence[str], limit: int, seeds: int, *more: str) -> list[Case]:
    """Every JSON row of optima.csv, in one comparison for each choice of α, β and ranking."""
    groups = defaultdict(list)
    for row in csv.DictReader(OPTIMA.read_text(encoding="utf-8").splitlines()):
        if (file := OPTIMA.parent / row["instance"]).suffix == ".json":
            groups[row["alpha"], row["beta"], row["ranking"]].append(file if file.exists() else file.stem)
    cases = []
    for (alpha, beta, ranking), files in groups.items():
        options = ("--alpha", alpha, "--beta", beta, "--ranking", ranking, "--best-known", OPTIMA, *more)
        cases += bench.compare(f"{name}/{alpha}-{beta}-{ranking}", files, methods, limit, seeds, *options)
    return cases


def _is_optimal(cost: float | None, case: Case) -> bool:
    return cost is not None and abs(cost - (case.entry.best_known or 0)) < 1e-3  # the table has four decimals


def small(bench: Bench) -> Iterator[str]:
    """Every method on the instances whose optima are known."""
    rows, exact = [], _known_optima(bench, "small-exact", ["milp", "bcp"], 60, 1)
    for method in ("milp", "bcp"):
        runs = [(_run(case, method), case) for case in exact]
        right = sum(
            run.status == "optimal" and _is_optimal(run.cost, case)
            if case.entry.best_known
            else run.status == "infeasible"
            for run, case in runs
        )
        rows.append([f"`{method}`", f"Proves {right} of {len(runs)}", f"{max(run.seconds for run, _ in runs):.1f} s"])
    for method, cases in (
        ("hgsa-plus", _known_optima(bench, "small-plus", ["hgsa-plus"], 1, 3)),
        ("hgsa", _known_optima(bench, "small-hgsa", ["hgsa"], 60, 3, "--settle")),
    ):
        runs = [(record.run, case) for case in cases if case.entry.best_known for record in case.records[method]]
        found = [next((p.seconds for p in run.trace if _is_optimal(p.cost, case)), None) for run, case in runs]
        times = [seconds for seconds in found if seconds is not None]
        result = f"Finds the optimum in {len(times)} of {len(runs)} runs"
        rows.append([f"`{method}`", result, f"{max(times, default=0):.1f} s to find it"])
    yield table(["Method", "Result", "Slowest"], rows)

    examples = ["small_example", "small_example_realigned"]
    methods = ["hgsa", "hgsa-no-auction", "hgsa-no-annealing", "hgsa-annealing-only"]
    cases, rows = bench.compare("small-examples", examples, methods, 60, 20, "--settle", "--best-known", OPTIMA), []
    for method in methods:
        hits = [str(sum(_is_optimal(cost, case) for cost in case.costs(method))) for case in cases]
        seconds = mean(record.run.seconds for case in cases for record in case.records[method])
        rows.append([f"`{method}`", *hits, figure(seconds, ".2f", "s")])
    yield table(["Runs at the optimum", *(f"`{name}`" for name in examples), "Mean time"], rows)


def hgsa(bench: Bench) -> Iterator[str]:
    """The optimality gap of the paper's HGSA on the pairs of its Table 11."""
    rows = []
    for case in bench.compare("hgsa", bench.files(PAIRS), ["hgsa", "bcp"], 60, 1, *FUZZY):
        rows.append([case.entry.name, percent(case.gap(_run(case, "hgsa").cost))])
    yield table(["Instance", "Gap of `hgsa`"], rows)


def _outcome(run: Run) -> str:
    if run.status == "optimal":
        return f"{run.seconds:.1f} s"
    return "no plan" if run.cost is None else f"gap {percent(optimality_gap(run.cost, run.bound))}"


def reach(bench: Bench) -> Iterator[str]:
    """The size that each exact method proves in 60 s."""
    columns, rows = {"milp": "`milp` on HiGHS", "milp@solver=scip": "`milp` on SCIP", "bcp": "`bcp`"}, []
    for name, sizes, methods in (("reach-milp", (10, 15, 20), list(columns)), ("reach-bcp", (40, 80, 120), ["bcp"])):
        cases = bench.compare(name, bench.generated(2, sizes, (0, 1)), methods, 60, 1)
        for size, *pair in zip(sizes, cases[::2], cases[1::2], strict=True):
            cells = ("; ".join(_outcome(_run(case, m)) for case in pair) if m in methods else "" for m in columns)
            rows.append([size, *cells])
    yield table(["Customers a period", *columns.values()], rows)


PARTS = (small, hgsa, reach)
