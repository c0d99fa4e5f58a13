"""The vehicles' flow through the horizon: the ways in which a team of like vehicles can spend a period."""

from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from data.fuzzy import Floats
from data.problem import FREE, Problem

IDLE = -1  # in place of a class
SLACK = 1 + 1e-12  # labels add up in another order than the checker; a relaxation must err on the wide side


class Moves(NamedTuple):
    """One entry for each variable of the flow. A place is a depot, or `Fleet.anywhere`."""

    period: Any
    team: Any
    origin: Any  # where the vehicle stands before…
    target: Any  # …and after, which is where its route ends
    first: Any  # where its route begins
    kind: Any  # the vehicle's class in this period, or IDLE


class Fleet:
    """A team's vehicles differ only in where they start. One stands `anywhere` while it may choose its depot."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.anywhere = problem, problem.depot_count
        teams: dict[tuple[Any, ...], list[int]] = {}
        for k in range(problem.vehicle_count):
            traits = (problem.max_duration[k], problem.fixed_cost[k], problem.unit_cost[k], problem.end[k])
            teams.setdefault((*traits, *(period.load_limit[k] for period in problem.periods)), []).append(k)
        self.teams = list(teams.values())
        self.starts = np.where(problem.start == FREE, self.anywhere, problem.start).tolist()
        self.supply = Counter((g, self.starts[k]) for g, team in enumerate(self.teams) for k in team)
        self.classes: list[Floats] = []  # for each period, the distinct (unit cost, duration limit, capacity), rising
        entries, stands = [], set(self.supply)
        for t, period in enumerate(problem.periods):
            # No route carries more than the whole demand, so larger capacities are all alike.
            loads = np.minimum(period.load_limit, period.demand.sum()) * SLACK
            own = [(problem.unit_cost[k], problem.duration_limit[k] * SLACK, loads[k]) for k, *_ in self.teams]
            classes = {each: at for at, each in enumerate(sorted({each for each in own if each[2] >= 0 < period.size}))}
            self.classes.append(np.array(list(classes), dtype=float).reshape(-1, 3))
            moves = [move for g, at in sorted(stands) for move in self._moves(t, g, at, classes.get(own[g], IDLE))]
            stands = {(move[1], move[3]) for move in moves}
            entries += moves
        self.moves = Moves(*np.array(entries, dtype=np.int64).reshape(-1, 6).T)
        fixed = problem.fixed_cost[[team[0] for team in self.teams]]
        self.move_costs = np.where(self.moves.kind == IDLE, 0.0, fixed[self.moves.team])

    def _moves(self, t: int, g: int, origin: int, kind: int) -> Iterator[tuple[int, ...]]:
        problem, anywhere, is_last = self.problem, self.anywhere, t == len(self.problem.periods) - 1
        end = problem.end[self.teams[g][0]] if is_last else FREE
        target = origin if problem.idle_stays else anywhere
        if end == FREE or target in (end, anywhere):
            yield t, g, origin, target, origin, IDLE
        for target in range(anywhere if kind != IDLE else 0):
            if end not in (FREE, target):
                continue
            if problem.closed_routes and origin in (target, anywhere):
                yield t, g, origin, target, target, kind
            elif not problem.closed_routes and not (is_last and end == FREE):
                yield t, g, origin, target, origin, kind
        if kind != IDLE and not problem.closed_routes and is_last and end == FREE:
            yield t, g, origin, anywhere, origin, kind

    def most_routes(self, t: int) -> int:
        period = self.problem.periods[t]
        return min(period.size, int(period.available.sum()))
