"""Plans sketched from hints: the routes of a relaxation, which sees the whole horizon at once."""

from collections.abc import Iterator, Sequence
from itertools import chain

import numpy as np
from scipy import sparse

from data.running.limits import Hint
from heuristics.plus.compiled.records import ANYWHERE
from heuristics.plus.compiled.state import Array, Network, Routes, empty_plan
from heuristics.plus.plans import set_routes

_NOISE = 0.5  # on each share, up or down
_ELSEWHERE = 0.02  # the weight of a vehicle that stands at another depot than the hint's first
_SNUG = 8  # the power of the ratio between the smallest vehicle that holds a hint, and the one that takes it
_NEW = 4  # the power of the part of a hint's customers that is still unserved
_AWAITED, _UNAWAITED = 2, 0.05  # the power of how many such vehicles the hints still send to its end; and its least


class Sketcher:
    def __init__(self, net: Network, hints: Sequence[Sequence[Hint]]) -> None:
        self._net, self._days = net, [_Day(net, t, own) if own else None for t, own in enumerate(hints)]

    def sketch(self, rng: np.random.Generator) -> Routes:
        """Period by period, vehicles take hints, less the customers that are served. Some customers are left over."""
        net = self._net
        plan, stands = empty_plan(net), net.start.copy()
        for t, day in enumerate(self._days):
            routes: list[list[int]] = [[] for _ in stands]
            after = stands.copy() if net.idle_stays else np.full_like(stands, ANYWHERE)
            for vehicle, end, stops in day.choices(stands, rng) if day else ():
                routes[vehicle], after[vehicle] = stops, end
            set_routes(net, plan, t, routes)
            stands = after
        return plan


class _Day:
    """The hints of one period. A size is a position among the vehicles' different capacities."""

    def __init__(self, net: Network, t: int, hints: Sequence[Hint]) -> None:
        self.hints, self.visits = hints, _visits(hints, net.days["size"][t])
        self.shares, self.stops = np.array([hint.share for hint in hints]), self.visits.sum(axis=1)
        self.starts, self.ends = np.array([(hint.start, hint.end) for hint in hints]).T
        loads = self.visits @ net.demand[net.days["first"][t] :][: self.visits.shape[1]]
        capacities, self.size_of = np.unique(net.capacity[t], return_inverse=True)
        self.needs = np.searchsorted(capacities, loads).clip(max=len(capacities) - 1)
        ratio = capacities[self.needs].clip(1e-9) / capacities[:, None].clip(1e-9)
        holds = np.arange(len(capacities))[:, None] >= self.needs
        self.snugness = np.where(holds, ratio.clip(max=1) ** _SNUG, 0.0)  # [size, hint]
        self.awaited = np.zeros((net.legs.shape[1], len(capacities)))  # [last depot, size]
        np.add.at(self.awaited, (self.ends, self.needs), self.shares)

    def choices(self, stands: Array, rng: np.random.Generator) -> Iterator[tuple[int, int, list[int]]]:
        """The most promising vehicle and hint, again and again: the vehicle, its last depot and its stops."""
        kinds, kind_of = np.unique(np.c_[stands, self.size_of], axis=0, return_inverse=True)
        waiting = [rng.permutation(np.flatnonzero(kind_of == kind)).tolist() for kind in range(len(kinds))]
        place, size = kinds[:, :1], kinds[:, 1]
        weights = self.snugness[size] * np.where((place == self.starts) | (place == ANYWHERE), 1.0, _ELSEWHERE)
        weights *= self.shares * rng.uniform(1 - _NOISE, 1 + _NOISE, len(self.hints))

        unserved, awaited, best = np.ones(self.visits.shape[1]), self.awaited.copy(), weights.max(axis=0)
        while True:
            promise = best * (self.visits @ unserved / self.stops) ** _NEW
            promise *= awaited[self.ends, self.needs].clip(_UNAWAITED, 1) ** _AWAITED
            if not promise[at := promise.argmax()]:
                return
            hint, vehicle = self.hints[at], waiting[kind := weights[:, at].argmax()].pop()
            own = [customer for customer in dict.fromkeys(hint.customers) if unserved[customer]]
            yield vehicle, hint.end, own
            unserved[own] = 0
            awaited[hint.end, self.size_of[vehicle]] -= 1
            if not waiting[kind]:
                weights[kind] = 0
                best = weights.max(axis=0)


def _visits(hints: Sequence[Hint], customers: int) -> sparse.csr_array:
    """[hint, customer]."""
    stops = list(chain.from_iterable(hint.customers for hint in hints))
    firsts = np.cumsum([0, *(len(hint.customers) for hint in hints)])
    return sparse.csr_array((np.ones(len(stops)), stops, firsts), (len(hints), customers))
