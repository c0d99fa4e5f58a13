"""`reproduce`: the paper's Tables 7, 8, 10 and 11, each beside our own measurement."""

import statistics
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from data.errors import InputError
from data.files.loader import load
from data.generator import join_benchmarks
from data.instance import Instance
from data.problem import Problem
from data.running.limits import Limits
from data.running.result import Run, meets_bound, optimality_gap
from data.running.tracker import Tracker
from data.settings import Settings
from heuristics.hgsa.chromosome import Fitness
from heuristics.hgsa.evolution import Evolution
from heuristics.hgsa.parameters import Parameters
from verify.judge.claims import assure
from verify.judge.plans import check_plan
from verify.reports import published as paper
from verify.reports.document import Block, Heading, Paragraph, Table
from verify.reports.wording import NOTHING, cost_found, number, percent
from verify.reproduce.simulation import SCENARIOS, simulated_scenario
from verify.running.jobs import conclude, run_method
from verify.running.methods import METHODS
from verify.running.supervisor import Observer

TABLES = (7, 8, 10, 11)
_TABLE_11_SECONDS = 10.0  # for HGSA, when no limit is given; bcp gets three times as long
_WHERE_PUBLISHED = (
    "Table 11 needs the files p01, p02 and p03 of Cordeau, Gendreau and Laporte (1997), which are not ours to bundle. "
    "The paper took them from http://www.bernabe.dorronsoro.es/vrp/ (the multi-depot instances). "
    "Give their folder as --cordeau DIR."
)


def cordeau_files(folder: Path) -> dict[str, Instance]:
    found = {}
    for name in sorted({name for pair in paper.TABLE_11 for name in pair}):
        files = [
            file for file in sorted(folder.glob("*")) if file.stem.lower() == name and file.suffix.lower() != ".res"
        ]
        if not files:
            raise InputError(f"{folder} holds no file {name}. {_WHERE_PUBLISHED}")
        found[name] = replace(load(files[0]), name=name)
    return found


@dataclass(frozen=True)
class Reproduction:
    limits: Limits
    seeds: int
    cordeau: dict[str, Instance] | None
    observer: Observer

    def blocks(self, table: int) -> Iterator[Block]:
        self.observer.announce(f"Table {table}…")
        if table in (7, 8):
            yield Heading("Table 7: the optimum against α" if table == 7 else "Table 8: the optimum by ranking")
            yield from self._small_examples(paper.TABLE_7 if table == 7 else paper.TABLE_8)
        elif table == 10:
            yield Heading("Table 10: cooling schedules and initial temperatures")
            yield from self._cooling()
        else:
            yield Heading("Table 11: the benchmark instances")
            yield from self._benchmarks(self.cordeau) if self.cordeau else [Paragraph(_WHERE_PUBLISHED)]

    def _run(self, method: str, problem: Problem, limits: Limits) -> Run:
        limits = replace(limits, iterations=None) if METHODS[method].exact else limits
        run = run_method(METHODS[method], problem, limits, self.observer)
        if limits.stop.is_set():
            raise KeyboardInterrupt
        return run

    def _small_examples(self, reported: Sequence[paper.Reported]) -> Iterator[Block]:
        rows, limits = [], replace(self.limits, may_settle=True)
        for name in paper.SMALL_EXAMPLES:
            for settings, cost, plan in reported:
                problem = Problem(load(name), settings)
                exact, heuristic = conclude(problem, [self._run(m, problem, limits) for m in ("milp", "hgsa")]).runs
                check = check_plan(problem.instance, plan, settings)
                judged = "valid" if check.valid else f"breaks ({check.violations[0].row})"
                rows.append(
                    (
                        *("printed" if name == "small_example" else "realigned", settings.alpha, settings.ranking),
                        *(number(cost), number(check.cost), judged, _proved(exact), number(heuristic.cost)),
                        *(f"{run.seconds:.2f} s" for run in (exact, heuristic)),
                    )
                )
        header = ("Data", "α", "Ranking", "Paper", "Its routes cost", "They are")
        yield Table((*header, "Optimum", "HGSA", "milp time", "HGSA time"), rows)
        yield Paragraph(
            f"β = 0.8. A paper's value of {NOTHING} is illegible in our copy. "
            "The realigned data are our reconstruction."
        )

    def _cooling(self) -> Iterator[Block]:
        problem = Problem(load("small_example"))
        optimum, rows = self._run("milp", problem, Limits(stop=self.limits.stop)).cost or 0.0, []
        for cooling, printed in paper.TABLE_10.items():
            for temperature, theirs in zip(paper.TABLE_10_TEMPERATURES, printed, strict=True):
                runs = [self._one_population(problem, Parameters(cooling, temperature), at) for at in range(self.seeds)]
                converged, generations, seconds, costs = zip(*runs, strict=True)
                measure = statistics.fmean(count * cpu for count, cpu in zip(generations, seconds, strict=True))
                rows.append(
                    (
                        *(cooling, temperature, "∞" if theirs is None else number(theirs)),
                        f"{'' if all(converged) else '> '}{measure:.1f}",
                        *(f"{statistics.fmean(generations):.0f}", f"{sum(converged)} of {self.seeds}"),
                        f"{sum(meets_bound(cost, optimum) for cost in costs)} of {self.seeds}",
                    )
                )
        yield Table(("Schedule", "T0", "Paper", "Ours", "Generations", "Converged", "At the optimum"), rows)
        yield Paragraph(
            "The measure is iterations × CPU seconds on small_example, and only its order compares across machines. "
            f"A population has converged when it accepts no worse chromosome, and has found no better one for "
            f"{Parameters.patience} generations. It is capped at {Parameters.most_generations}, marked by >."
        )

    def _one_population(self, problem: Problem, parameters: Parameters, at: int) -> tuple[bool, int, float, float]:
        tracker, began = Tracker("hgsa", problem, Limits(seed=(self.limits.seed + at) % 2**31)), time.process_time()
        evolution = Evolution(Fitness(problem), parameters, tracker)
        converged, seconds = evolution.evolve(), time.process_time() - began
        assure(problem.instance, problem.settings, tracker.result())
        return converged, evolution.generations, seconds, tracker.cost

    def _benchmarks(self, files: dict[str, Instance]) -> Iterator[Block]:
        settings, seed, rows = Settings(0.8, 0.8), self.limits.seed, []
        brief = replace(self.limits, time_limit=self.limits.time_limit or _TABLE_11_SECONDS)
        thorough = replace(brief, time_limit=3 * (brief.time_limit or 0))
        for pair, (their_cost, _, their_error) in paper.TABLE_11.items():
            problem = Problem(join_benchmarks([files[name] for name in pair], seed), settings)
            heuristic, exact = conclude(
                problem, [self._run("hgsa", problem, brief), self._run("bcp", problem, thorough)]
            ).runs
            simulated = self._run("bcp", Problem(simulated_scenario(problem.instance, settings.alpha, seed)), thorough)
            error = abs(heuristic.cost / simulated.cost - 1) if heuristic.cost and simulated.cost else None
            rows.append(
                (
                    *(",".join(pair), number(their_cost), f"{their_error:.2f} %"),
                    *(number(heuristic.cost), _proved(simulated), percent(error)),
                    *(_proved(exact), number(exact.bound), percent(optimality_gap(heuristic.cost, exact.bound))),
                )
            )
        header = ("Files", "Paper", "Its error rate", "HGSA", "Simulated", "Error rate", "Optimum", "Proved bound")
        yield Table((*header, "HGSA's gap"), rows)
        yield Paragraph(
            f"α = β = 0.8. HGSA has {brief.time_limit:g} s and bcp {thorough.time_limit:g} s; ≤ marks an unproved "
            "cost. The paper's random spreads are unpublished, so its costs cannot be matched exactly. The simulated "
            f"scenario is the best of {SCENARIOS:,} draws. The error rate compares two different problems, and is no "
            "optimality gap; the last column is one."
        )


def _proved(run: Run) -> str:
    return cost_found(run.cost, run.status != "feasible")
