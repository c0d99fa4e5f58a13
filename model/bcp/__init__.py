"""The method `bcp`: branch-cut-and-price over routes. docs/exact.md says why its bound is valid."""

import contextlib
import math
import threading
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from data.compiling.kernels import is_compiled
from data.generator import random_instance
from data.problem import Problem
from data.running.limits import Limits
from data.running.result import Run
from data.running.tracker import Tracker
from model.bcp import edge_bound
from model.bcp.context import Context, UnitTooSmall
from model.bcp.duals import Duals
from model.bcp.master import OutOfTime, SolverFailed
from model.bcp.pricers import Labelled, TooManyLabels
from model.bcp.pricing.graph import Store, new_store
from model.bcp.pricing.labelling import run_pass
from model.bcp.routes import Row, coefficients
from model.bcp.techniques import ALL_TECHNIQUES, Techniques
from model.bcp.tree import Tree
from model.common.units import typical_cost

_START_SHARE = 0.15  # of the time, at most, for the plan to start from
_MOST_CUSTOMERS = 300  # in a period that is priced
_MOST_CELLS = 20_000_000  # of the pricing graphs and the vehicles' flow
_QUICK_TO_PRICE = 60  # customers in a period; beyond, the edge relaxation goes first, for a bound in a short run


def prepare(announce: Callable[[str], None]) -> None:
    """Load the kernels, or compile them."""
    if not is_compiled(run_pass):
        announce("Compiling bcp's pricing. This happens once, takes about 5 s, and is not counted in the run.")
    if not run_pass.signatures:  # type: ignore[attr-defined]
        _warm_up()


def _warm_up() -> None:
    """Call each kernel once."""
    context = Context(Tracker("bcp", Problem(random_instance(3, 1, 1, 2, seed=0)), Limits()), ALL_TECHNIQUES)
    network, prices = context.networks[0], Duals(context.layout, [], np.zeros(len(context.layout.rhs))).prices(0)
    Labelled.over_all_arcs(network, new_store(3, 2, 1)).narrowed(prices, math.inf, 1000).price(prices, exact=True)
    coefficients([Row(0, 0, 1, (0, 1))], network.variants([]), [3])


def limits_of_start(problem: Problem, limits: Limits) -> Limits:
    customers, seconds = sum(period.size for period in problem.periods), limits.time_limit
    return replace(
        limits, iterations=min(1 + 60 * customers**2, 20_000_000), time_limit=seconds and _START_SHARE * seconds
    )


def solve(problem: Problem, limits: Limits, techniques: Techniques = ALL_TECHNIQUES) -> Run:
    """An iteration is one round of pricing."""
    tracker = Tracker("bcp", problem, limits)
    if not any(period.size for period in problem.periods):
        tracker.offer([[] for _ in problem.periods])
    bounds = [edge_bound.two_edge_bound(period, tracker.expired) for period in problem.periods]
    if math.inf in bounds or any(p.size and p.demand.max() > p.load_limit.max() for p in problem.periods):
        return tracker.result(infeasible=True)
    tracker.raise_bound(sum(bounds), "two cheapest edges of each customer")
    largest, bases = max(period.size for period in problem.periods), problem.depot_count + 1
    cells = sum(bases * p.size**2 for p in problem.periods)
    cells += 100 * len(problem.periods) * len(problem.interchangeable_vehicles()) * bases**2
    if largest <= _MOST_CUSTOMERS and cells <= _MOST_CELLS and not tracker.proved:
        if largest > _QUICK_TO_PRICE:
            _bound_by_edges(tracker, bounds, min(tracker.remaining() / 5, largest**2 / 3000))
        with contextlib.suppress(TooManyLabels, SolverFailed):
            return tracker.result(
                _branch_and_price(tracker, techniques, new_store(largest, bases, len(problem.periods)))
            )
    _bound_by_edges(tracker, bounds, tracker.remaining())
    return tracker.result()


def _branch_and_price(tracker: Tracker, techniques: Techniques, store: Store) -> bool:
    """Say whether the problem is proved infeasible."""
    with contextlib.suppress(OutOfTime), _stopping(store, tracker):
        while True:
            with contextlib.suppress(UnitTooSmall):  # then begin again, in a unit that suits the bound
                tree = Tree(context := Context(tracker, techniques), store)
                tree.search()
                return tracker.tours is None and context.prunes(tree.bound)
    return False


@contextlib.contextmanager
def _stopping(store: Store, tracker: Tracker) -> Iterator[None]:
    """A kernel cannot read the clock, so a thread raises a flag for it when the time is up."""
    done = threading.Event()

    def watch() -> None:
        while not done.wait(0.05):
            store.stop[0] = tracker.expired()

    threading.Thread(target=watch, daemon=True).start()
    try:
        yield
    finally:
        done.set()


def _bound_by_edges(tracker: Tracker, bounds: list[float], seconds: float) -> None:
    """Raise each period's bound in turn, in its share of the time."""
    periods, unit = tracker.problem.periods, typical_cost(tracker.problem) / 10
    waiting = [t for t, period in enumerate(periods) if 1 < period.size <= edge_bound.MOST_CUSTOMERS]
    end = tracker.elapsed() + min(seconds, 600)
    while waiting and not tracker.proved and not tracker.expired():
        until, t = tracker.elapsed() + (end - tracker.elapsed()) / len(waiting), waiting.pop(0)
        relaxation, rounds = edge_bound.EdgeRelaxation(periods[t], unit, tracker.expired), 0
        while not relaxation.done and rounds != tracker.limits.iterations and not tracker.expired():
            if (left := until - tracker.elapsed()) <= 0:
                break
            bounds[t], rounds = max(bounds[t], relaxation.improve(left)), rounds + 1
            tracker.raise_bound(sum(bounds), "edge LP with capacity cuts, each period alone")
