"""The method `bcp`: branch-cut-and-price over routes. docs/exact.md says why its bound is valid."""

import contextlib
import threading
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from data.compiling.kernels import is_compiled
from data.generator import random_instance
from data.instance import RICH_KEYS
from data.problem import CrispPeriod, Problem
from data.running.limits import Limits
from data.running.result import Run
from data.running.tracker import Tracker
from model.bcp.context import Context
from model.bcp.crew import Crew
from model.bcp.easier import raise_by_easier
from model.bcp.edge_bound import CheapBounds
from model.bcp.failures import OutOfTime, TooManyLabels, UnitTooSmall
from model.bcp.pricers import Workshop
from model.bcp.pricing.graph import Array
from model.bcp.pricing.labelling import grow
from model.bcp.techniques import ALL_TECHNIQUES, Techniques
from model.bcp.tree import Tree

KEYS = RICH_KEYS

_START_SHARE = 0.08  # of the time, at most, for the plan to start from
_MOST_CELLS = 60_000_000  # of the periods' matrices and the vehicles' flow
_LABELS_EACH = 3_200  # room for each customer of a large period
_LONG_ROUTE = 40  # stops; with more, pricing is slow, and the edge relaxation goes first


def prepare(announce: Callable[[str], None]) -> None:
    """Load the kernels, or compile them, by proofs that call each."""
    if not is_compiled(grow):
        announce("Compiling bcp's pricing. This happens once, takes about 20 s, and is not counted in the run.")
    if not grow.signatures:  # type: ignore[attr-defined]
        for paths in (0, 1000):
            techniques = Techniques(listing_paths=paths, proximal_from=0, width=1, local_tolls_from=0)
            solve(Problem(random_instance(8, 1, 2, 4, seed=2)), Limits(), techniques)


def limits_of_start(problem: Problem, limits: Limits) -> Limits:
    """Little, since the search for a plan goes on later if the gap calls for it."""
    iterations, seconds = 1 + 30 * sum(period.size**2 for period in problem.periods), limits.time_limit
    return replace(limits, iterations=min(iterations, 3_000_000), time_limit=seconds and _START_SHARE * seconds)


def solve(problem: Problem, limits: Limits, techniques: Techniques = ALL_TECHNIQUES) -> Run:
    """An iteration is one round of pricing."""
    tracker = Tracker("bcp", problem, limits)
    cheap = None if limits.certify else CheapBounds(tracker)
    if (cheap and cheap.infeasible) or tracker.proved:
        return tracker.result(infeasible=not tracker.proved)
    with Crew(tracker) as crew:
        if _can_be_priced(problem):
            if cheap and any(_stops_of_a_route(period) > _LONG_ROUTE for period in problem.periods):
                cheap.raise_by_lp(tracker.remaining() / 4)
            timed = problem.has_windows or problem.has_durations
            if cheap and timed and max(p.size for p in problem.periods) >= techniques.easier_from:
                raise_by_easier(tracker, partial(solve, techniques=techniques))
            with contextlib.suppress(OutOfTime, TooManyLabels):
                return tracker.result() if tracker.proved else _branch_and_price(tracker, techniques, crew)
        if cheap:
            cheap.raise_by_lp(tracker.remaining() / 2)
        crew.finish_plan()
    return tracker.result()


def _can_be_priced(problem: Problem) -> bool:
    places = problem.depot_count + 1
    flow = (
        100
        * len(problem.periods)
        * len(problem.interchangeable_vehicles())
        * places
        * (1 if problem.closed_routes else places)
    )
    return sum((period.size + places) ** 2 for period in problem.periods) + flow + places**4 // 100 <= _MOST_CELLS


def _stops_of_a_route(period: CrispPeriod) -> float:
    """About the most; windows usually make them far fewer."""
    if not period.size or np.isfinite(period.latest).any():
        return 0.0
    return min(period.size, period.load_limit.max() / (period.demand.mean() or 1e-300))


def _branch_and_price(tracker: Tracker, techniques: Techniques, crew: Crew) -> Run:
    with _stop_flag(tracker) as stop:
        workshop = Workshop(max(techniques.labels, _LABELS_EACH * max(p.size for p in tracker.problem.periods)), stop)
        while True:
            with contextlib.suppress(UnitTooSmall):  # then begin again, in a unit that suits the bound
                tree = Tree(context := Context(tracker, techniques, crew), workshop)
                tree.search()
                infeasible = tracker.tours is None and context.prunes(tree.bound)
                return tracker.result(infeasible, tree.proof if infeasible else None)


@contextlib.contextmanager
def _stop_flag(tracker: Tracker) -> Iterator[Array]:
    """A kernel cannot read the clock, so a thread raises a flag for it when the time is up."""
    done, stop = threading.Event(), np.zeros(1, np.int64)

    def watch() -> None:
        while not done.wait(0.05):
            stop[0] = tracker.expired()

    threading.Thread(target=watch, daemon=True).start()
    try:
        yield stop
    finally:
        done.set()
