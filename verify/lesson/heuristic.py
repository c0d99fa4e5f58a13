"""The lesson's part on HGSA, shown with the algorithm's own parts."""

from collections.abc import Iterator
from functools import partial
from random import Random
from typing import Any

from data.plan import Route
from data.problem import Problem
from data.running.limits import Limits
from heuristics import hgsa
from heuristics.hgsa.chromosome import Chromosome, Fitness
from heuristics.hgsa.cooling import BETA, RHO, SCHEDULES, Moment
from heuristics.hgsa.genetic import crossover
from heuristics.hgsa.initial import auction_chromosome, auction_routes
from verify.lesson import bidding
from verify.reports.document import Block, Code, Heading, Paragraph, Picture, Table
from verify.reports.figures import legend, line_style, new_axes, plain_log
from verify.reports.maps import draw_period
from verify.reports.wording import chain, named, number, path_of

_INITIAL_TEMPERATURE, _ITERATIONS = 50.0, 40


def _never() -> bool:
    return False


def _periods(fitness: Fitness, chromosome: Chromosome) -> list[str]:
    """Each period as in Figure 3: vehicle, start depot, customers, end depot."""
    days = fitness.problem.plan(fitness.tours(chromosome)).periods

    def gene(route: Route) -> str:
        stops = " ".join(map(named, route.customers))
        return f"[{named(route.vehicle)}| {named(route.start)} | {stops} | {named(route.end)}]"

    return ["  ".join(map(gene, day)) for day in days]


def _fitness(fitness: Fitness, chromosome: Chromosome) -> str:
    return number(chromosome.fitness) if chromosome.fitness < fitness.penalty else "penalised: it breaks a rule"


def _written(fitness: Fitness, name: str, chromosome: Chromosome) -> str:
    lines = [f"  period {t}: {text}" for t, text in enumerate(_periods(fitness, chromosome), start=1)]
    return "\n".join([f"{name}, fitness {_fitness(fitness, chromosome)}", *lines])


def _curves(cost: float) -> dict[str, list[float]]:
    curves = {name: [_INITIAL_TEMPERATURE] for name in SCHEDULES}
    for name, temperatures in curves.items():
        for t in range(1, _ITERATIONS + 1):
            temperatures.append(SCHEDULES[name](Moment(t, _INITIAL_TEMPERATURE, temperatures[-1], cost)))
    return curves


def _draw_cooling(curves: dict[str, list[float]]) -> Any:
    axes = new_axes("iteration", "temperature")
    for at, (name, temperatures) in enumerate(curves.items()):
        axes.plot(temperatures, label=name, **line_style(at))
    axes.set_yscale("log")
    plain_log(axes.yaxis)
    legend(axes, 3)
    return axes.figure


def blocks(problem: Problem, limits: Limits) -> Iterator[Block]:
    fitness, rng = Fitness(problem), Random(limits.seed)
    yield from _auction(fitness, rng)
    mother = auction_chromosome(fitness, 0.0, rng, _never)
    others = (auction_chromosome(fitness, 0.5, rng, _never) for _ in range(10))
    father = max(others, key=lambda other: sum(a != b for a, b in zip(other.genes, mother.genes, strict=True)))
    yield Heading("A chromosome", 3)
    yield Paragraph(
        "Cycles are opened, the routes go to vehicles that hold them, and customers left over are inserted. "
        "As in the paper's Figure 3, a period then lists each vehicle with its start depot, its customers and its end "
        "depot. The fitness is the cost (20)."
    )
    yield Code(_written(fitness, "Parent A", mother))
    yield Heading("One crossover", 3)
    if len(problem.periods) == 1:
        yield Paragraph(
            "The crossover cuts between two periods. With one period there is no cut, and mutation does all."
        )
    else:
        cut = len(problem.periods) // 2
        yield Paragraph(
            f"Parent B comes from an auction on perturbed costs. The parents exchange everything after period {cut}. "
            "That can break row (34), so each vehicle's depots are then chosen anew."
        )
        family = zip(
            ("Parent B", "Child 1", "Child 2"), (father, *crossover(fitness, mother, father, cut)), strict=True
        )
        yield Code("\n".join(_written(fitness, name, chromosome) for name, chromosome in family))
    yield from _cooling(min(mother.fitness, fitness.penalty))
    run = hgsa.solve(problem, limits)
    found = "no plan" if run.cost is None else f"a plan of cost {number(run.cost)}"
    yield Paragraph(f"Run in full, HGSA finds {found} in {run.stats.get('generations', 0)} generations.", True)


def _auction(fitness: Fitness, rng: Random) -> Iterator[Block]:
    problem = fitness.problem
    t, day = next((t, day) for t, day in enumerate(fitness.days) if day.size)
    paths, cycles = auction_routes(day, 0.0, rng, _never)
    depots, customers = problem.instance.depots, problem.instance.periods[t].customers
    out, back = (legs.argmin(axis=0) for legs in (problem.periods[t].cost.depots, problem.periods[t].cost.returns))
    routes = [
        Route("", depots[out[stops[0]]].id, depots[back[stops[-1]]].id, tuple(customers[i].id for i in stops))
        for stops in paths
    ]
    yield from bidding.blocks(problem, t)
    yield Heading("The auction's routes", 3)
    yield Paragraph(
        "The whole auction has every customer, and a dummy depot for each vehicle. Its result is the cheapest "
        f"assignment, or nearly. It knows nothing of capacity, and may hold cycles. For period {t + 1}:"
    )
    rows = [("route", path_of(route)) for route in routes]
    rows += [("cycle", chain(customers[i].id for i in (*cycle, cycle[0]))) for cycle in cycles]
    yield Table(("Kind", "Stops"), rows)
    yield Picture(f"The auction in period {t + 1}.", partial(draw_period, problem.instance, t, routes, cycles))


def _cooling(cost: float) -> Iterator[Block]:
    curves = _curves(cost)
    yield Heading("Mutation, and the six cooling schedules", 3)
    yield Paragraph(
        "A mutation makes small changes. One that costs ΔE more is still accepted with probability exp(−ΔE / T), so a "
        f"high temperature T explores and a low one settles. Here T0 = {_INITIAL_TEMPERATURE:g}, ρ = {RHO} and the "
        f"fitness is {number(cost)}. This β is {BETA}, and has nothing to do with the β of the costs."
    )
    rows = [
        (name, (SCHEDULES[name].__doc__ or "").split(". ")[0], *(f"{curve[t]:.3f}" for t in (10, _ITERATIONS)))
        for name, curve in curves.items()
    ]
    yield Table(("Schedule", "Rule", "After 10", f"After {_ITERATIONS}"), rows)
    yield Picture("T5 levels off. T4 and T6 both come to multiply by about 0.8.", partial(_draw_cooling, curves))
