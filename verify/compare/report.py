"""The report of a comparison. A proved optimum, a proved bound and a best known cost each keep their own column."""

import statistics
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from data.files.output import write_whole
from data.files.spreadsheets import csv_bytes
from verify.compare import plots, significance
from verify.compare.paper_table import paper_table
from verify.compare.records import DONE, Experiment, load_experiment
from verify.compare.summary import Case, load_cases
from verify.reports.decimals import Number
from verify.reports.document import Block, Document, Heading, Paragraph, Picture, Table
from verify.reports.files import save_document
from verify.reports.wording import NOTHING, count, number, percent

_MOST_CONVERGENCE_PLOTS = 60


def _mean(values: Iterable[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return statistics.fmean(known) if known else None


def _spread(costs: Sequence[float]) -> str:
    if len(costs) < 2:
        return NOTHING
    spread = statistics.stdev(costs) if max(costs) > min(costs) * (1 + 1e-12) else 0.0
    return Number(number(float(f"{spread:.3g}")), spread)


def _without_empty_columns(header: Sequence[str], rows: Sequence[Sequence[object]]) -> Table:
    keep = [at for at in range(len(header)) if any(row[at] != NOTHING for row in rows)]
    return Table([header[at] for at in keep], [[row[at] for at in keep] for row in rows])


class Report:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.experiment: Experiment = load_experiment(folder)
        self.cases, self.methods = load_cases(folder, self.experiment), self.experiment.methods
        self.faults = [f"{case.entry.name}: {fault}" for case in self.cases for fault in case.faults]

    def write(self) -> None:
        write_whole(self.folder / "runs.csv", csv_bytes(list(self.csv_rows())))
        write_whole(self.folder / "table.tex", self.latex())
        for name in ("report.md", "report.html"):
            save_document(self.document(), self.folder / name)

    def latex(self) -> str:
        return paper_table(self.cases, self.methods, self.setting())

    def summary(self) -> Document:
        return Document(self.setting(), [self._overall(), *self._warnings()])

    def to_dict(self) -> dict[str, Any]:
        header, *rows = self.csv_rows()
        runs = [dict(zip(header, row, strict=True)) for row in rows]
        return {"format": "fuzzyvrp-comparison/1", "faults": self.faults, "runs": runs}

    def setting(self) -> str:
        experiment = self.experiment
        limits = [f"{experiment.time_limit:g} s"] if experiment.time_limit else []
        limits += [f"{experiment.iterations:,} iterations"] if experiment.iterations else []
        instances = count(len(self.cases), "instance")
        return f"{instances} at {experiment.settings}; each run on one core, for at most {' or '.join(limits)}."

    def _definitions(self) -> list[str]:
        return [
            "Best, mean and SD (the sample standard deviation) are over the runs whose plan passed the checker.",
            "Gap is (mean - bound) / bound, to the proved bound or optimum. "
            "A best known cost proves nothing, so the distance to it is no optimality gap.",
            f"The target is {percent(self.experiment.target, 1)} above the proved optimum, or else above the least "
            "cost known. Time to target is the median over the runs that reach it.",
        ]

    def _warnings(self) -> Iterator[Block]:
        yield from (Paragraph(f"Fault, so no bound is shown for {fault}", strong=True) for fault in self.faults)
        if self.experiment.certify:
            yield Paragraph("Only bounds that the checker of certificates has confirmed count here.")
            for case in self.cases:
                if case.prover and not case.prover.certified:
                    yield Paragraph(f"The bound of {case.entry.name} is not certified.", strong=True)
        planned = sum(len(keys) for case in self.cases for keys in case.entry.runs.values())
        if missing := planned - sum(len(own) for case in self.cases for own in case.records.values()):
            yield Paragraph(f"{missing} of {planned} runs are not done yet.", strong=True)
        if failed := len(self.failures().rows):
            yield Paragraph(f"{count(failed, 'run')} failed, by a crash, a hang, a refusal or an invalid plan.")

    def _overall(self) -> Table:
        rows = []
        for method in self.methods:
            runs = [record.run for case in self.cases for record in case.records[method]]
            proved = [
                (n, len(case.records[method])) for case in self.cases if (n := case.optimal_runs(method)) is not None
            ]
            distances = [d for case in self.cases if (d := case.distance(case.mean(method))) is not None]
            rows.append(
                (
                    method,
                    f"{sum(run.cost is not None for run in runs)} of {len(runs)}",
                    percent(_mean(case.gap(case.mean(method)) for case in self.cases), 3),
                    f"{sum(n for n, _ in proved)} of {sum(n for _, n in proved)}" if proved else NOTHING,
                    percent(_mean(distances), 3),
                    percent(max(distances, default=None), 3),
                    f"{max(run.seconds for run in runs):.2f} s" if any(run.seconds for run in runs) else NOTHING,
                )
            )
        header = ("Method", "Valid plans", "Mean gap to bound", "At a proved optimum", "Mean distance to best known")
        return _without_empty_columns((*header, "On the worst instance", "Longest run"), rows)

    def _instances(self) -> Table:
        rows = []
        for case in self.cases:
            source = next((run.bound_source for run in case.proofs if run.bound == case.bound), None)
            optimum = "infeasible" if case.is_infeasible else number(case.optimum)
            bound = number(case.bound if case.optimum is None else None)
            known = (number(case.entry.best_known), number(case.best_found), percent(case.gap(case.best_found)))
            rows.append((case.entry.name, optimum, bound, *known, source or NOTHING))
        header = ["Instance", "Proved optimum", "Proved bound", "Best known cost", "Best found", "Its gap"]
        header = [name.replace("Proved", "Certified") if self.experiment.certify else name for name in header]
        return _without_empty_columns((*header, "Source of the proof"), rows)

    def results(self) -> Table:
        rows = []
        for case in self.cases:
            for method, records in case.records.items():
                costs, optimal, of = case.costs(method), case.optimal_runs(method), f" of {len(records)}"
                times = [t for r in records if (t := case.time_to_target(r.run, self.experiment.target)) is not None]
                rows.append(
                    (
                        *(case.entry.name, method, f"{len(costs)}{of}"),
                        *(number(min(costs, default=None)), number(case.mean(method))),
                        _spread(costs),
                        percent(case.gap(case.mean(method))),
                        NOTHING if optimal is None else f"{optimal}{of}",
                        percent(case.distance(case.mean(method))),
                        f"{len(times)}{of}" if any(record.run.seconds for record in records) else NOTHING,
                        f"{statistics.median(times):.2f} s" if times else NOTHING,
                    )
                )
        header = ("Instance", "Method", "Valid", "Best", "Mean", "SD", "Gap")
        return _without_empty_columns((*header, "Optimal", "To best known", "On target", "Time to target"), rows)

    def failures(self) -> Table:
        rows = [
            (case.entry.name, method, record.run.seed, record.outcome, record.message)
            for case in self.cases
            for method, records in (case.records | {"bound": [case.prover] if case.prover else []}).items()
            for record in records
            if record.outcome != DONE
        ]
        return Table(("Instance", "Method", "Seed", "Outcome", "Message"), rows)

    def _pictures(self) -> Iterator[Block]:
        solved = [case for case in self.cases if any(map(case.costs, self.methods))]
        for measure, label, caption in (
            (Case.gap, "gap to the proved bound, %", "Optimality gaps of all runs."),
            (
                Case.distance,
                "distance to the best known cost, %",
                "Distances of all runs. These are no optimality gaps.",
            ),
        ):
            if any(measure(case, case.best_found) is not None for case in solved):
                yield Picture(caption, partial(plots.draw_distribution, solved, self.methods, measure, label))
        if solved:
            caption = "Performance profile: the share of instances on which a method is within so much of the best."
            yield Picture(caption, partial(plots.draw_profile, solved, self.methods))
            yield Heading("Convergence", 3)
        for case in solved[:_MOST_CONVERGENCE_PLOTS]:
            yield Picture(
                f"{case.entry.name}: the median cost over the seeds.",
                partial(plots.draw_convergence, case, self.methods),
            )

    def document(self) -> Document:
        blocks: list[Block] = [Paragraph(self.setting()), *self._warnings(), self._overall()]
        blocks += [Heading("What is known of each instance"), self._instances()]
        blocks += [Heading("Results"), self.results(), *map(Paragraph, self._definitions())]
        blocks += [Heading("Failed runs"), self.failures()] if self.failures().rows else []
        blocks += [Heading("Statistical tests"), *significance.blocks(self.cases, self.methods)]
        blocks += [Heading("Plots"), *self._pictures()]
        records = (record for case in self.cases for own in case.records.values() for record in own)
        for used in sorted({", ".join(map(" ".join, record.versions.items())) for record in records}):
            blocks.append(Paragraph(f"Run with {used}."))
        return Document(f"Optimality-gap report: {', '.join(self.methods)}", blocks)

    def csv_rows(self) -> Iterator[list[Any]]:
        yield [
            *("instance", "method", "seed", "outcome", "status", "cost", "bound"),
            *("proved_bound", "proved_optimum", "gap"),
            *("best_known", "distance_to_best_known", "seconds", "first_plan_seconds", "time_to_target", "peak_mb"),
            *("alpha", "beta", "ranking", "time_limit", "instance_hash", "message"),
        ]
        settings = self.experiment.settings
        for case in self.cases:
            for method, records in case.records.items():
                for record in records:
                    run = record.run
                    first = next((point.seconds for point in run.trace if point.cost is not None), None)
                    yield [
                        *(case.entry.name, method, run.seed, record.outcome, run.status, run.cost, run.bound),
                        *(case.bound, case.optimum, case.gap(run.cost), case.entry.best_known, case.distance(run.cost)),
                        *(run.seconds, first, case.time_to_target(run, self.experiment.target), record.peak_mb),
                        *(settings.alpha, settings.beta, settings.ranking, record.identity.get("time_limit")),
                        *(case.entry.hash, record.message),
                    ]
