"""The lesson's part on the way from fuzzy numbers to crisp rows."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from data import fuzzy
from data.errors import quote
from data.fuzzy import Fuzzy
from data.problem import Problem
from verify.judge.credibility import credibility, necessity, possibility
from verify.judge.plans import holds, total
from verify.lesson.typeset import plain
from verify.reports.document import Block, Heading, Paragraph, Picture, Table
from verify.reports.figures import colour, legend, new_axes
from verify.reports.wording import number


def draw_memberships(numbers: dict[str, Fuzzy], level: float, unit: str) -> Any:
    axes = new_axes(unit, "membership", height=3.0)
    for at, (name, points) in enumerate(numbers.items()):
        ends = fuzzy.left(points, level), fuzzy.right(points, level)
        axes.plot(points, [0, 1, 1, 0], color=colour(at), label=name)
        axes.fill(points, [0, 1, 1, 0], color=colour(at), alpha=0.12)
        axes.plot(ends, [level] * 2, "o-", color=colour(at), linewidth=2.5, markersize=4)
        for letter, end, side in zip("LR", ends, (-1, 1), strict=True):
            place = {
                "xytext": (5 * side, 5 - 16 * at),
                "textcoords": "offset points",
                "ha": "left" if side > 0 else "right",
                "bbox": {"facecolor": "white", "edgecolor": "none", "alpha": 0.85, "pad": 0.5},
            }
            axes.annotate(f"{letter} = {number(end)}", (end, level), color=colour(at), fontsize=9, **place)
    axes.axhline(level, color="#6b6b6b", linestyle=":", linewidth=1, label=f"level {level:g}")
    axes.set_ylim(0, 1.12)
    axes.margins(x=0.15)
    legend(axes, 3)
    return axes.figure


def _draw_measures(load: Fuzzy, capacity: Fuzzy, alpha: float) -> Any:
    """Against a shift of the capacity, which shows all three measures pass from 0 to 1."""
    axes = new_axes("likely capacity, with the same spread", "that the load fits", height=3.0)
    margin = 0.1 * (load.high - load.low + capacity.high - capacity.low) or 1.0
    shifts = np.linspace(load.low - capacity.high - margin, load.high - capacity.low + margin, 300)
    for at, measure in enumerate((possibility, necessity, credibility)):
        values = [measure(load, Fuzzy(*np.add(capacity, shift))) for shift in shifts]
        axes.plot(capacity.likely + shifts, values, color=colour(at), linewidth=1 + at // 2, label=measure.__name__)
    axes.axhline(alpha, color="#6b6b6b", linestyle=":", linewidth=1, label=f"α = {alpha:g}")
    legend(axes, 2)
    return axes.figure


def blocks(problem: Problem) -> Iterator[Block]:
    settings, instance = problem.settings, problem.instance
    t, period = next((t, period) for t, period in enumerate(instance.periods, start=1) if period.customers)
    vehicle = next((v for v in instance.vehicles if period.capacity(v)), instance.vehicles[0])
    capacity, customer, level = period.capacity(vehicle) or vehicle.capacity, period.customers[0], settings.level
    yield Heading("A fuzzy number and its cuts", 3)
    yield Paragraph(
        f"Customer {quote(customer.id)} of period {t} needs {customer.demand}: no less than the first value, no more "
        "than the last, and most likely what stands between. Membership says how plausible each amount is. The cut at "
        "a level is the interval [L, R] of the amounts that are at least that plausible. "
        f"α = {settings.alpha:g} will call for level {level:g}, where it is "
        f"[{number(fuzzy.left(customer.demand, level))}, {number(fuzzy.right(customer.demand, level))}]."
    )
    yield Picture("A demand and its cut.", partial(draw_memberships, {"demand": customer.demand}, level, "units"))
    loads = [total(each.demand for each in period.customers[:count]) for count in range(1, len(period.customers) + 1)]
    fitting = sum(holds(load, capacity, settings.alpha) for load in loads)
    counts = range(max(1, fitting - 1), min(len(loads), fitting + 2) + 1)
    yield from _credibility(problem, vehicle.id, capacity, {count: loads[count - 1] for count in counts})
    yield from _mu(problem, loads[min(fitting, len(loads) - 1)], capacity)
    yield from _rankings(problem, t)


def _credibility(problem: Problem, vehicle: str, capacity: Fuzzy, loads: dict[int, Fuzzy]) -> Iterator[Block]:
    alpha, level = problem.settings.alpha, problem.settings.level
    yield Heading("Does the load fit?", 3)
    yield Paragraph(
        "A route's load is the sum of its demands, point by point, so it is fuzzy too. Possibility is the optimist's "
        "answer: how plausible is the best case in which it fits? Necessity is the pessimist's: 1 less the "
        "plausibility of the worst case in which it does not. Credibility is their mean, and must reach α."
    )
    yield plain("Cr = ( Pos + Nec ) / 2 ≥ α")
    yield Paragraph(f"Load vehicle {quote(vehicle)}, of capacity {capacity}, with the period's first few customers:")
    rows = [
        (
            count,
            load,
            *(f"{measure(load, capacity):.3f}" for measure in (possibility, necessity, credibility)),
            f"{number(fuzzy.right(load, level))} ≤ {number(fuzzy.left(capacity, level))}",
            "yes" if holds(load, capacity, alpha) else "no",
        )
        for count, load in loads.items()
    ]
    yield Table(("Customers", "Load", "Pos", "Nec", "Cr", "Row (24)", "Holds"), rows)
    count, load = next((each for each in loads.items() if not holds(each[1], capacity, alpha)), max(loads.items()))
    yield Picture(
        f"The load of {count} customers. Row (24) asks that its R lie left of the capacity's L.",
        partial(draw_memberships, {"load": load, "capacity": capacity}, level, "units"),
    )
    yield Picture("The same load, as the vehicle grows.", partial(_draw_measures, load, capacity, alpha))


def _mu(problem: Problem, load: Fuzzy, capacity: Fuzzy) -> Iterator[Block]:
    alpha, least = problem.settings.alpha, problem.settings.mu
    yield Heading("Why μ drops out", 3)
    yield Paragraph(
        "The paper splits the credibility between a necessity of μ, in row (24), and a possibility of 2α − μ, in row "
        "(25). With μ a variable, both rows would be bilinear. But a larger μ only widens the cuts of (24), and makes "
        f"it harder to keep. For the load {load}:"
    )
    rows = [
        (
            number(round(mu, 3)),
            f"{number(fuzzy.right(load, 1 - mu))} ≤ {number(fuzzy.left(capacity, 1 - mu))}",
            f"{number(fuzzy.left(load, 2 * alpha - mu))} ≤ {number(fuzzy.right(capacity, 2 * alpha - mu))}",
        )
        for mu in np.unique(np.linspace(least, min(2 * alpha, 1), 4))
    ]
    yield Table(("μ", "Row (24) asks", "Row (25) asks"), rows)
    yield Paragraph(
        "Row (24) sets the high end of the load against the low end of the capacity, and (25) the reverse, so (24) "
        f"implies (25). The least μ is therefore best: μ = max(0, 2α − 1) = {least:g}, and the rows are linear. "
        "For α > 0.5 they then say exactly Cr ≥ α. At or below 0.5 they compare the likely values, which asks more."
    )


def _rankings(problem: Problem, t: int) -> Iterator[Block]:
    settings, period = problem.settings, problem.instance.periods[t - 1]
    costs = [] if period.depot_costs is None else [c for c in period.depot_costs.reshape(-1, 4) if not np.isnan(c[0])]
    cost = Fuzzy.of(costs[0]) if costs else problem.instance.cost_factor
    least, most = fuzzy.cost_window(cost, settings.beta)
    yield Heading("What β and the ranking do", 3)
    yield Paragraph(
        f"α concerns only the loads. For the objective, a ranking turns each fuzzy cost into one number, from its cut "
        f"at β = {settings.beta:g}. The paper's theorem makes the result (α, β)-optimal if that number lies in a "
        f"window: the cut at the larger of β and 1 − β. {'One arc here' if costs else 'A unit of distance here'} costs "
        f"{cost}, and its window is [{number(least)}, {number(most)}]."
    )
    rows = []
    for name, rank in fuzzy.RANKINGS.items():
        value, rule = float(rank(cost, settings.beta)), (rank.__doc__ or "").split(", ")[0]
        inside = "yes" if least - 1e-9 * most <= value <= most * (1 + 1e-9) else "no"
        rows.append((name + " (in use)" * (name == settings.ranking), rule, number(value), inside))
    yield Table(("Ranking", "Rule", "Crisp cost", "In the window"), rows)
    yield Picture("A cost and its cut at β.", partial(draw_memberships, {"cost": cost}, settings.beta, "cost"))
