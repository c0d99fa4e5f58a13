"""`sweep`: what does confidence cost?

A plan that is optimal at one α stays optimal up to the least credibility that its routes reach, since a higher α only
takes plans away. So the sweep solves, goes to just past that credibility, and solves again.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass, replace
from functools import partial
from typing import Any

from data.fuzzy import RANKINGS
from data.instance import Instance
from data.plan import Plan
from data.running.result import Result, Run
from data.settings import Settings
from verify.judge.plans import Check, check_plan
from verify.reports.document import Block, Document, Heading, Paragraph, Picture, Table
from verify.reports.figures import colour, legend, line_style, new_axes
from verify.reports.wording import NOTHING, cost_found, number, percent
from verify.sweep.scenarios import MISSING, SAMPLING, miss_rate, overload_rates

BETAS = (0.2, 0.5, 0.8, 1.0)
Solver = Callable[[Settings, Plan | None], Result]


@dataclass(frozen=True)
class Step:
    """One plan, and the range of α over which it is the best that was found."""

    solved_at: float
    holds_to: float
    run: Run
    overload: float | None = None  # of any route
    route_overload: float | None = None  # of its riskiest route
    window_missed: float | None = None  # None without windows


def highest_alpha(check: Check) -> float:
    """Of a valid plan: the least credibility of its loads, windows and durations."""
    times = (route.schedule.credibility for route in check.routes if route.schedule)
    return min([1.0, *(route.credibility for route in check.routes), *times])


@dataclass
class Sweep:
    instance: Instance
    settings: Settings
    steps: list[Step]
    by_ranking: dict[tuple[str, float], Run]
    notes: list[str]

    @classmethod
    def conduct(
        cls,
        instance: Instance,
        settings: Settings,
        solve: Solver,
        step: float,
        samples: int,
        seed: int,
        stopped: Callable[[], bool],
    ) -> "Sweep":
        sweep, alpha = cls(instance, settings, [], {}, []), 0.5
        while not stopped():
            result = solve(replace(settings, alpha=alpha), None)
            run = result.runs[0]
            if run.plan is None or run.cost is None:
                sweep.steps.append(Step(alpha, 1.0, run))
                sweep.notes += [note for note in result.notes if "needs" in note]
                break
            check = check_plan(instance, run.plan, result.settings)
            solved_at, holds_to = alpha, max(alpha, highest_alpha(check))
            while sweep.steps and (sweep.steps[-1].run.cost or 0) >= run.cost * (
                1 - 1e-9
            ):  # as cheap, and holds longer
                solved_at = sweep.steps.pop().solved_at
            overloads = overload_rates(instance, run.plan, samples, seed)
            missed = miss_rate(instance, check, samples, seed) if sweep.has_windows else None
            sweep.steps.append(Step(solved_at, holds_to, run, *overloads, missed))
            if holds_to >= 1:
                break
            alpha = min(1.0, round((math.floor(holds_to / step + 1e-9) + 1) * step, 9))
        start = next((each.run.plan for each in sweep.steps if each.holds_to >= settings.alpha), None)
        for ranking in RANKINGS if start else ():
            for beta in sorted({*BETAS, settings.beta}):
                if not stopped():
                    sweep.by_ranking[ranking, beta] = solve(Settings(settings.alpha, beta, ranking), start).runs[0]
        sweep.notes += ["Stopped by Ctrl-C before the sweep was complete."] if stopped() else []
        return sweep

    @property
    def has_windows(self) -> bool:
        return "window" in self.instance.rich_keys

    @property
    def sampling(self) -> str:
        return f"{SAMPLING} {MISSING}" if self.has_windows else SAMPLING

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": "fuzzyvrp-sweep/1",
            "instance": self.instance.name,
            "settings": asdict(self.settings),
            "sampling": self.sampling,
            "notes": self.notes,
            "alpha": [vars(step) | {"run": step.run.to_dict()} for step in self.steps],
            "beta": [{"ranking": r, "beta": b, "run": run.to_dict()} for (r, b), run in self.by_ranking.items()],
        }

    def document(self) -> Document:
        settings = self.settings
        blocks: list[Block] = [
            Heading(f"Cost against α, at β = {settings.beta:g} and {settings.ranking}"),
            *self._alpha(),
        ]
        if self.by_ranking:
            blocks += [Heading(f"Cost against β and the ranking, at α = {settings.alpha:g}"), *self._beta()]
        return Document(f"What confidence costs on {self.instance.name}", [*blocks, *map(Paragraph, self.notes)])

    def _alpha(self) -> Iterator[Block]:
        planned = [step for step in self.steps if step.run.cost is not None]
        base, rows = planned[0].run.cost if planned else None, []
        for at, step in enumerate(self.steps):
            cost, routes = step.run.cost, sum(map(len, step.run.plan.periods)) if step.run.plan else NOTHING
            extra = cost / base - 1 if cost is not None and base else None
            ends = number(round(step.solved_at, 4) if at else 0), _rounded_down(step.holds_to)
            rates = map(percent, [step.overload, step.route_overload] + [step.window_missed] * self.has_windows)
            rows.append((*ends, number(cost), percent(extra), step.run.status, routes, *rates))
        risks = ["Overload", "Riskiest route"] + ["Window missed"] * self.has_windows
        yield Table(("From α", "To α", "Cost", "Extra", "Status", "Routes", *risks), rows)
        yield Paragraph(self._verdict(planned), strong=True)
        yield Paragraph(
            f"Each line is one plan. Below α = 0.5 the rows, and so the plan, do not change. {self.sampling}"
        )
        if planned:
            yield Picture("The cost of the best plan.", partial(_draw_steps, planned, lambda s: s.run.cost, "cost"))
            yield Picture(
                "How often it overloads.", partial(_draw_steps, planned, lambda s: 100 * s.overload, "overload, %")
            )
        if planned and self.has_windows:
            missed = partial(_draw_steps, planned, lambda s: 100 * s.window_missed, "window missed, %")
            yield Picture("How often it misses a window.", missed)

    def _verdict(self, planned: list[Step]) -> str:
        changes = ", ".join(_rounded_down(step.holds_to) for step in planned[:-1])
        said = f"The plan changes above α = {changes}." if changes else "One plan serves throughout." * bool(planned)
        if self.steps and self.steps[-1].run.plan is None:
            ending = "the instance is infeasible" if self.steps[-1].run.status == "infeasible" else "no plan was found"
            said += f" From α = {self.steps[-1].solved_at if planned else 0:.4g} on, {ending}."
        return said.strip()

    def _beta(self) -> Iterator[Block]:
        betas = sorted({beta for _, beta in self.by_ranking})

        def cell(run: Run | None) -> str:
            return NOTHING if run is None else cost_found(run.cost, run.status == "optimal")

        rows = [(ranking, *(cell(self.by_ranking.get((ranking, beta))) for beta in betas)) for ranking in RANKINGS]
        yield Table(("Ranking", *(f"β = {beta:g}" for beta in betas)), rows)
        yield Paragraph(
            "β and the ranking change only the costs, never which plans are valid. ≤ marks an unproved cost."
        )
        yield Picture("The cost of the best plan.", partial(_draw_rankings, self.by_ranking))


def _rounded_down(alpha: float) -> str:
    return number(math.floor(alpha * 1e4 + 1e-6) / 1e4)


def _draw_steps(steps: list[Step], value: Callable[[Any], Any], label: str) -> Any:
    axes = new_axes("α", label, height=3.0)
    for step in steps:
        axes.plot(
            [step.solved_at, step.holds_to], [value(step)] * 2, "o-", color=colour(0), markevery=[1], markersize=4
        )
    axes.set_xlim(0.49, 1.01)
    return axes.figure


def _draw_rankings(runs: dict[tuple[str, float], Run]) -> Any:
    axes = new_axes("β", "cost")
    for at, ranking in enumerate(RANKINGS):
        own = {beta: run.cost for (name, beta), run in runs.items() if name == ranking}
        axes.plot(list(own), list(own.values()), marker="o", markersize=4, label=ranking, **line_style(at))
    legend(axes)
    return axes.figure
