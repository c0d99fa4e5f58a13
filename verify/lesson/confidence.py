"""The lesson's slider for α, which moves the cuts, the loads and the optimal plan."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import groupby

from data import fuzzy
from data.errors import quote
from data.problem import Problem
from data.running.limits import Limits
from data.running.result import Run
from model import milp
from verify.judge.claims import assure
from verify.judge.plans import check_plan
from verify.lesson.fuzziness import draw_memberships
from verify.reports import maps
from verify.reports.document import Block, Paragraph, Picture, Table
from verify.reports.slider import Panel, Slider
from verify.reports.wording import number, path_of

_ALPHAS = tuple(step / 20 for step in range(10, 21))


def _runs(problems: list[Problem], known: dict[float, Run], limits: Limits) -> Iterator[Run]:
    """A higher α only takes plans away, so an optimum that is still valid needs no new solve."""
    run = None
    for problem in problems:
        holds = run and run.plan and check_plan(problem.instance, run.plan, problem.settings).valid
        if run is None or not (run.status == "infeasible" or (run.status == "optimal" and holds)):
            run = known.get(problem.settings.alpha) or milp.solve(problem, limits)
            assure(problem.instance, problem.settings, run)
        yield run


def blocks(problem: Problem, whole: Run, limits: Limits) -> Iterator[Block]:
    alphas = sorted({*_ALPHAS, problem.settings.alpha})
    problems = [Problem(problem.instance, replace(problem.settings, alpha=alpha)) for alpha in alphas]
    runs = list(_runs(problems, {problem.settings.alpha: whole}, limits))
    yield Paragraph(
        "A higher α cuts lower, where demands look larger and vehicles smaller. A plan stays optimal until one of its "
        "loads no longer fits, and then a dearer one takes over."
    )
    panels = [Panel([at], list(_loads(each, run))) for at, (each, run) in enumerate(zip(problems, runs, strict=True))]
    for plan, stops in groupby(range(len(runs)), key=lambda at: runs[at].plan):
        panels += [Panel(list(stops), maps.pictures(problem.instance, plan))] if plan else []
    rows = [
        (f"{each.settings.alpha:.2f}", f"{each.settings.level:.2f}", number(run.cost), run.status)
        for each, run in zip(problems, runs, strict=True)
    ]
    stops_named = [f"α = {alpha:g}" for alpha in alphas]
    yield Slider(("α", "Level", "Cost", "Status"), rows, stops_named, alphas.index(problem.settings.alpha), panels)


def _loads(problem: Problem, run: Run) -> Iterator[Block]:
    level = problem.settings.level
    endings = {"optimal": f"The optimum is {number(run.cost)}", "infeasible": "There is no plan"}
    found = f"The best plan found in time costs {number(run.cost)}" if run.plan else "No plan was found in time"
    yield Paragraph(f"The cuts are at level {level:.3g}. {endings.get(run.status, found)}.", strong=True)
    routes = check_plan(problem.instance, run.plan, problem.settings).routes if run.plan else ()
    loaded = [(r, c, fuzzy.right(r.load, level), fuzzy.left(c, level)) for r in routes if (c := r.capacity)]
    if loaded:
        tightest, capacity, *_ = min(loaded, key=lambda each: each[3] - each[2])
        yield Picture(
            f"The tightest load, of {quote(tightest.route.vehicle)} in period {tightest.period}.",
            partial(draw_memberships, {"load": tightest.load, "capacity": capacity}, level, "units"),
        )
        rows = [(r.period, r.route.vehicle, number(high), number(low), path_of(r.route)) for r, _, high, low in loaded]
        yield Table(("Period", "Vehicle", "Load, R", "Capacity, L", "Route"), rows)
