"""Choosing a branch: on an optional customer, on a pair of customers, or on a count of vehicles' moves.

Once all are whole, what is left is a transportation problem, which has a whole optimum.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import zip_longest
from typing import Any

import numpy as np
from scipy import sparse

from model.bcp.fleet import IDLE
from model.bcp.loops.counting import MOVES, PAIR, VISITS
from model.bcp.master.columns import Master, Solution
from model.bcp.rows import Row

_FRACTIONAL = 1e-5
_CLEARLY = 0.2  # fractional, in a solution that is only rough

Candidate = tuple[float, Row]  # a value, and the row that counts it


def _fraction(candidate: Candidate) -> float:
    return abs(candidate[0] - round(candidate[0]))


def _ranked(candidates: list[Candidate]) -> list[Candidate]:
    return sorted(candidates, key=_fraction, reverse=True)


def _visit_candidates(master: Master, solution: Solution) -> list[Candidate]:
    """Optional customers that are served in part. Branches on pairs would only shift that part from route to route."""
    layout, used = master.layout, solution.routes > 1e-9
    routes = master.routes.take(used)
    route, customer = routes.visits()
    served = np.bincount(
        layout.first_row[routes.period[route]] + customer, solution.routes[used][route], layout.customers
    )
    found = []
    for at in np.flatnonzero(np.isfinite(layout.penalty) & (served > _FRACTIONAL) & (served < 1 - _FRACTIONAL)):
        t = int(np.searchsorted(layout.first_row, at, side="right")) - 1
        found.append((float(served[at]), Row(VISITS, t, (int(at - layout.first_row[t]),))))
    return found


def pair_candidates(master: Master, solution: Solution) -> list[Candidate]:
    """Pairs that follow each other on some route; in a listed period, failing those, any pair on one route."""
    found = []
    for t, size in enumerate(master.layout.sizes):
        own = (master.routes.period == t) & (solution.routes > 1e-9)
        routes, x = master.routes.take(own), solution.routes[own]
        route, origin, target = routes.arcs()
        inner = np.maximum(origin, target) < size
        flow = sparse.coo_array((x[route[inner]], (origin[inner], target[inner])), shape=(size, size)).toarray()
        values = flow = flow + flow.T
        if t in master.listed:
            visits = np.zeros((routes.size, size))
            visits[routes.visits()] = 1
            values = (visits.T * x) @ visits
        fractional = np.triu((values > _FRACTIONAL) & (values < 1 - _FRACTIONAL), 1)
        near = fractional & (flow > 0)
        for i, j in np.argwhere(near if near.any() else fractional).tolist():
            found.append((float(values[i, j]), Row(PAIR, t, (i, j))))
    return found


def _fleet_candidates(master: Master, solution: Solution) -> Iterator[list[Candidate]]:
    """Counts from coarse to fine: routes in a period, at a place, of a team, of a team at a place; single moves."""
    moves = master.layout.fleet.moves
    busy = moves.kind != IDLE
    for keys in (
        [(busy,), (busy, moves.first), (busy, moves.target)],
        [(busy, moves.team), (busy, moves.first, moves.target)],
        [(moves.team, moves.target), (busy, moves.team, moves.first)],
        [(np.arange(len(busy)),)],
    ):
        found = {}
        for key in keys:
            _, label = np.unique(np.c_[moves.period, *key], axis=0, return_inverse=True)
            totals = np.bincount(label, solution.moves)
            for at in np.flatnonzero(np.abs(totals - totals.round()) > _FRACTIONAL):
                members = np.flatnonzero(label == at)
                if len(keys) == 1 or busy[members].any():
                    row = Row(MOVES, int(moves.period[members[0]]), tuple(members.tolist()))
                    found[row.members] = (float(totals[at]), row)
        yield list(found.values())


def _candidates(master: Master, solution: Solution) -> list[Candidate]:
    """Who is served comes first. After that, pairs and counts take turns."""

    def clear(candidates: list[Candidate]) -> list[Candidate]:
        return [each for each in candidates if not solution.is_rough or _fraction(each) > _CLEARLY]

    if visits := clear(_ranked(_visit_candidates(master, solution))):
        return visits
    *counts, singles = _fleet_candidates(master, solution)
    pairs = _ranked(pair_candidates(master, solution))
    kinds = pairs[::2], *map(_ranked, counts), pairs[1::2]
    return clear([each for rank in zip_longest(*kinds) for each in rank if each] or _ranked(singles))


class Brancher:
    """Strong branching on the master's own columns. A candidate's earlier gain decides whether it is tried again."""

    def __init__(self) -> None:
        self._scores: dict[Row, float] = {}

    def choose(
        self, master: Master, solution: Solution, banned_by: Callable[[Row], Any], gap: float, tries: int
    ) -> tuple[Row, Row] | None:
        """The two sides of the best branch; None if nothing is fractional."""
        mixed = _candidates(master, solution)
        known = sorted((c for c in mixed if c[1] in self._scores), key=lambda c: -self._scores[c[1]] * _fraction(c))
        fresh = [candidate for candidate in mixed if candidate[1] not in self._scores]
        known = known[: max(tries // 2, tries - len(fresh))]
        best, best_score = None, -1.0
        least = 1e-4 * min(gap, 1 + abs(solution.value))  # a share of a huge gap would drown all gains
        for value, row in [*known, *fresh][:tries]:
            sides = (
                replace(row, lower=-np.inf, upper=math.floor(value)),
                replace(row, lower=math.ceil(value), upper=np.inf),
            )
            gains = [min(gap, max(master.gain_from(side, banned_by(side)), least)) for side in sides]
            self._scores[row] = score = gains[0] * gains[1]
            if score > best_score:
                best, best_score = sides, score
        return best
