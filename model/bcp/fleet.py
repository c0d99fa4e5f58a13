"""The vehicles' flow through the horizon: the ways in which a group of interchangeable vehicles can spend a period."""

from typing import Any, NamedTuple

import numpy as np

from data.fuzzy import Floats
from data.problem import FREE, Problem

IDLE = -1  # in place of a class
SLACK = 1 + 1e-12  # labels add up in another order than the checker; a relaxation must err on the wide side


class Moves(NamedTuple):
    """One entry for each variable of the flow. A route leads from base `first` to base `last`."""

    period: Any
    group: Any
    origin: Any  # where the vehicle stands before…
    target: Any  # …and after
    first: Any
    last: Any
    kind: Any  # the vehicle's class in this period, or IDLE


class Fleet:
    """The virtual depot, `anywhere`, is where a vehicle stands while it is free to choose its depot.

    With open routes and no duration limit, the best choice is the nearest depot. Then a route may start at the virtual
    depot, and in the last period it ends there, which spares a copy of the route for every depot.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem, self.anywhere = problem, problem.depot_count
        self.groups = problem.interchangeable_vehicles()
        self.starts = [self.anywhere if (d := problem.start[group[0]]) == FREE else int(d) for group in self.groups]
        self.classes: list[Floats] = []  # for each period, the distinct (duration limit, capacity), in rising order
        entries, stands = [], [{start} for start in self.starts]
        for t, period in enumerate(problem.periods):
            traits = [(problem.duration_limit[group[0]], period.load_limit[group[0]]) for group in self.groups]
            # No route carries more than the whole demand, so larger capacities are all alike.
            traits = [(limit * SLACK, min(load, period.demand.sum()) * SLACK) for limit, load in traits]
            classes = sorted({trait for trait in traits if trait[1] >= 0})
            self.classes.append(np.array(classes, dtype=float).reshape(-1, 2))
            is_open = np.isfinite(period.cost.depots).any(axis=1)
            for g, trait in enumerate(traits):
                moves = []
                for origin in sorted(stands[g]):
                    moves.append((t, g, origin, origin if problem.idle_stays else self.anywhere, 0, 0, IDLE))
                    if trait[1] >= 0 and period.size:
                        kind = classes.index(trait)
                        moves += [(t, g, origin, e, s, e, kind) for s, e in self._trips(t, origin, is_open)]
                stands[g] = {move[3] for move in moves}
                entries += moves
        self.moves = Moves(*np.array(entries, dtype=np.int64).T)

    def _trips(self, t: int, origin: int, is_open: Any) -> list[tuple[int, int]]:
        problem, depots = self.problem, np.flatnonzero(is_open).tolist()
        by_nearest = not problem.closed_routes and not problem.has_durations
        if origin == self.anywhere:
            firsts = [origin] if by_nearest else depots
        else:
            firsts = [origin] if is_open[origin] else []
        if problem.closed_routes:
            return [(first, first) for first in firsts]
        lasts = [self.anywhere] if by_nearest and t == len(problem.periods) - 1 else depots
        return [(first, last) for first in firsts for last in lasts]

    def most_routes(self, t: int) -> int:
        period = self.problem.periods[t]
        return min(period.size, int(period.available.sum()))
