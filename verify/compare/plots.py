"""The plots of a comparison."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from data.fuzzy import Floats
from data.running.result import Run
from verify.compare.significance import excess_over_best
from verify.compare.summary import Case
from verify.reports.figures import colour, legend, line_style, new_axes, plain_log, short


def _costs_at(run: Run, times: Floats) -> Floats:
    points = [p[:2] for p in run.trace if p.cost is not None] or [(run.seconds, run.cost)]
    seconds, costs = np.array(points, dtype=float).T
    return np.asarray(np.r_[np.inf, costs][np.searchsorted(seconds, times, side="right")])


def draw_convergence(case: Case, methods: Sequence[str]) -> Any:
    """Each method's median cost against time, above the proved bound."""
    axes = new_axes("seconds", "cost")
    runs = {method: [r.run for r in case.records[method] if r.run.cost is not None] for method in methods}
    end = max((run.seconds for own in runs.values() for run in own), default=0) or 1.0
    found = (point.seconds for own in runs.values() for run in own for point in run.trace if point.cost is not None)
    begin = max(end / 300, min(end, min(found, default=end)) / 2)
    times, finals = np.geomspace(begin, end * 1.02, 300), []
    for at, (method, own) in enumerate(runs.items()):
        if own:
            median = np.median([_costs_at(run, times) for run in own], axis=0)
            finals.append(median[-1])
            marker = {"marker": "o", "markevery": [len(times) - 1], "markersize": 4}
            axes.step(times, median, where="post", label=method, **line_style(at), **marker)
    levels = {"proved optimum": case.optimum} if case.optimum is not None else {"proved bound": case.bound}
    drawn = {name: v for name, v in (levels | {"best known cost": case.entry.best_known}).items() if v is not None}
    for name, value in drawn.items():
        axes.axhline(
            value, color="#1d2329", linewidth=1, linestyle=":" if "known" in name else "-", label=name, zorder=1
        )
    low, high = min([*drawn.values(), *finals], default=0), max([*drawn.values(), *finals], default=1)
    span = max(high - low, 0.02 * high) or 1.0
    axes.set(xscale="log", xlim=(times[0], end * 1.15), ylim=(low - 0.1 * span, high + 1.5 * span))
    plain_log(axes.xaxis)
    legend(axes)
    return axes.figure


def draw_distribution(
    cases: Sequence[Case], methods: Sequence[str], measure: Callable[[Case, float], float | None], label: str
) -> Any:
    """A box and a dot for each run."""
    axes = new_axes(label, height=1.4 + 0.5 * len(methods))
    for at, method in enumerate(methods):
        values = [100 * v for case in cases for cost in case.costs(method) if (v := measure(case, cost)) is not None]
        if values:
            lines = {"medianprops": {"color": "#1d2329", "linewidth": 2}, "showfliers": False, "manage_ticks": False}
            axes.boxplot(values, positions=[at], widths=0.6, orientation="horizontal", **lines)
            axes.scatter(values, at + np.linspace(-0.2, 0.2, len(values)), s=14, color=colour(at), alpha=0.7, zorder=3)
    axes.set_yticks(range(len(methods)), [short(method) for method in methods])
    axes.set_ylim(len(methods) - 0.5, -0.5)
    return axes.figure


def draw_profile(cases: Sequence[Case], methods: Sequence[str]) -> Any:
    """Dolan and Moré's performance profile, on cost."""
    axes, excess = (
        new_axes("mean cost above the best method's, %", "share of instances"),
        100 * excess_over_best(cases, methods),
    )
    end = 1.1 * excess.max(initial=0, where=np.isfinite(excess)) or 1.0
    for at, (method, own) in enumerate(zip(methods, excess.T, strict=True)):
        steps = np.unique([0, *own[np.isfinite(own)], end])
        axes.step(steps, [(own <= step).mean() for step in steps], where="post", label=method, **line_style(at))
    axes.set_ylim(-0.03, 1.05)
    legend(axes)
    return axes.figure
