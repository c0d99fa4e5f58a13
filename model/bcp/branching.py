"""Choosing a branch: on an edge between two customers, or on a count of vehicles' moves.

Once both kinds are whole, what is left is a transportation problem, which has a whole optimum.
"""

import math
from collections.abc import Iterator
from itertools import zip_longest

import numpy as np

from model.bcp.fleet import IDLE
from model.bcp.master import Master, Solution
from model.bcp.routes import Row

_FRACTIONAL = 1e-5
_LOOK_AHEAD = 150  # simplex iterations for each side of a candidate

Candidate = tuple[float, Row]  # a value, and the row that counts it


def _fraction(candidate: Candidate) -> float:
    return abs(candidate[0] - round(candidate[0]))


def edge_candidates(master: Master, solution: Solution) -> list[Candidate]:
    found = []
    for t, size in enumerate(master.layout.sizes):
        own = (master.routes.period == t) & (solution.routes > 1e-9)
        flow = master.routes.take(own).flow(solution.routes[own], size)
        edges = np.triu(flow + flow.T, 1)
        for i, j in np.argwhere(np.abs(edges - edges.round()) > _FRACTIONAL).tolist():
            found.append((float(edges[i, j]), Row(t, 0, 0, (i, j), is_branch=True)))
    return found


def _fleet_candidates(master: Master, solution: Solution) -> Iterator[list[Candidate]]:
    """Counts from coarse to fine: routes in a period, at a base, of a group, of a group at a place; single moves."""
    moves = master.layout.fleet.moves
    busy = moves.kind != IDLE
    for keys in (
        [(busy,), (busy, moves.first), (busy, moves.last)],
        [(busy, moves.group), (busy, moves.first, moves.last)],
        [(moves.group, moves.target), (busy, moves.group, moves.first)],
        [(np.arange(len(busy)),)],
    ):
        found = {}
        for key in keys:
            _, label = np.unique(np.c_[moves.period, *key], axis=0, return_inverse=True)
            totals = np.bincount(label, solution.moves)
            for at in np.flatnonzero(np.abs(totals - totals.round()) > _FRACTIONAL):
                members = np.flatnonzero(label == at)
                if len(keys) == 1 or busy[members].any():
                    row = Row(int(moves.period[members[0]]), 0, 0, moves=tuple(members.tolist()), is_branch=True)
                    found[row.moves] = (float(totals[at]), row)
        yield list(found.values())


class Brancher:
    """Strong branching on the master's own columns. A candidate's earlier gain decides whether it is tried again."""

    def __init__(self) -> None:
        self._scores: dict[Row, float] = {}

    def choose(self, master: Master, solution: Solution, gap: float, tries: int) -> tuple[Row, Row] | None:
        """The two sides of the best branch; None if nothing is fractional."""
        *counts, singles = _fleet_candidates(master, solution)
        edges = edge_candidates(master, solution)
        kinds = [sorted(kind, key=_fraction, reverse=True) for kind in (edges, *counts)]
        if not any(kinds):
            kinds = [sorted(singles, key=_fraction, reverse=True)]
        mixed = [each for rank in zip_longest(kinds[0][::2], *kinds[1:], kinds[0][1::2]) for each in rank if each]
        known = sorted((c for c in mixed if c[1] in self._scores), key=lambda c: -self._scores[c[1]] * _fraction(c))
        fresh = [candidate for candidate in mixed if candidate[1] not in self._scores]
        known = known[: max(tries // 2, tries - len(fresh))]
        best, best_score = None, -1.0
        for value, row in [*known, *fresh][:tries]:
            sides = (
                row._replace(lower=-np.inf, upper=math.floor(value)),
                row._replace(lower=math.ceil(value), upper=np.inf),
            )
            gains = [min(gap, max(master.value_with(side, _LOOK_AHEAD) - solution.value, 1e-4 * gap)) for side in sides]
            self._scores[row] = score = gains[0] * gains[1]
            if score > best_score:
                best, best_score = sides, score
        return best
