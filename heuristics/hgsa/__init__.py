"""The method `hgsa`: the paper's hybrid genetic, simulated annealing and auction algorithm."""

from typing import Any

from data.errors import InputError
from data.instance import RICH_KEYS
from data.problem import Problem
from data.running.limits import Limits
from data.running.result import Run
from data.running.tracker import Tracker
from heuristics.hgsa.chromosome import Fitness
from heuristics.hgsa.evolution import Evolution
from heuristics.hgsa.fleet import renumbered, with_fleet, working_fleet
from heuristics.hgsa.parameters import Parameters

KEYS = RICH_KEYS
MOST_ARCS = 10_000_000  # HGSA holds every cost as a Python number


def validate(problem: Problem | None, **options: Any) -> None:
    Parameters(**options)
    if problem and sum(period.size**2 for period in problem.periods) > MOST_ARCS:
        raise InputError(f"hgsa takes up to {MOST_ARCS:,} arcs over all periods; hgsa-plus takes more.")


def solve(
    problem: Problem,
    limits: Limits,
    *,
    cooling: str = "T6",
    initial_temperature: float | None = None,
    variant: str = "full",
) -> Run:
    """An iteration is one generation. A converged population makes way for a new one, until a limit is reached."""
    parameters = Parameters(cooling, initial_temperature, variant)
    tracker = Tracker("hgsa" if variant == "full" else f"hgsa-{variant}", problem, limits)
    fleet = working_fleet(problem, tracker.tours)
    fitness, gene_of = Fitness(with_fleet(problem, fleet)), {k: gene for gene, k in enumerate(fleet)}
    evolution = Evolution(fitness, parameters, tracker, fleet)
    guest = None if tracker.tours is None else fitness.from_tours(renumbered(tracker.tours, gene_of))
    fruitless = 0
    while not evolution.is_over() and not (limits.ends_by_own_rule and fruitless >= parameters.populations):
        before = tracker.cost
        evolution.evolve(guest)
        guest, fruitless = None, 0 if tracker.cost < before else fruitless + 1
        tracker.stats |= {"cooling": parameters.cooling, "generations": evolution.generations}
    return tracker.result()
