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


def sketch(net: Network, hints: Sequence[Sequence[Hint]], rng: np.random.Generator) -> Routes:
    """Period by period, vehicles take hints, less the customers that are served. Some customers are left over."""
    plan, stands = empty_plan(net), net.start.copy()
    for t, own in enumerate(hints):
        day: list[list[int]] = [[] for _ in stands]
        after = stands.copy() if net.idle_stays else np.full_like(stands, ANYWHERE)
        for vehicle, end, stops in _choices(net, t, own, stands, rng) if own else ():
            day[vehicle], after[vehicle] = stops, end
        set_routes(net, plan, t, day)
        stands = after
    return plan


def _choices(
    net: Network, t: int, hints: Sequence[Hint], stands: Array, rng: np.random.Generator
) -> Iterator[tuple[int, int, list[int]]]:
    """The most promising pair of a vehicle and a hint, again and again: the vehicle, its last depot and its stops."""
    shares, starts, ends = (np.array([hint[field] for hint in hints]) for field in range(3))
    visits = _visits(hints, net.days["size"][t])
    stops, loads = visits.sum(axis=1), visits @ net.demand[net.days["first"][t] :][: visits.shape[1]]
    sizes, size_of = np.unique(net.capacity[t], return_inverse=True)
    needs = np.searchsorted(sizes, loads).clip(max=len(sizes) - 1)
    awaited = np.zeros((net.legs.shape[1], len(sizes)))
    np.add.at(awaited, (ends, needs), shares)

    kinds, kind_of = np.unique(np.c_[stands, size_of], axis=0, return_inverse=True)
    waiting = [rng.permutation(np.flatnonzero(kind_of == kind)).tolist() for kind in range(len(kinds))]
    place, size = kinds.T[:, :, None]
    weights = np.where(size >= needs, (sizes[needs].clip(1e-9) / sizes[size].clip(1e-9)).clip(max=1) ** _SNUG, 0.0)
    weights *= np.where((place == starts) | (place == ANYWHERE), 1.0, _ELSEWHERE)
    weights *= shares * rng.uniform(1 - _NOISE, 1 + _NOISE, len(hints))

    unserved, best = np.ones(visits.shape[1]), weights.max(axis=0)
    while True:
        promise = best * (visits @ unserved / stops) ** _NEW * awaited[ends, needs].clip(_UNAWAITED, 1) ** _AWAITED
        if not promise[at := promise.argmax()]:
            return
        vehicle = waiting[kind := weights[:, at].argmax()].pop()
        own = [customer for customer in dict.fromkeys(hints[at].customers) if unserved[customer]]
        yield vehicle, ends[at], own
        unserved[own] = 0
        awaited[ends[at], size_of[vehicle]] -= 1
        if not waiting[kind]:
            weights[kind] = 0
            best = weights.max(axis=0)


def _visits(hints: Sequence[Hint], customers: int) -> sparse.csr_array:
    """[hint, customer]."""
    stops = list(chain.from_iterable(hint.customers for hint in hints))
    firsts = np.cumsum([0, *(len(hint.customers) for hint in hints)])
    return sparse.csr_array((np.ones(len(stops)), stops, firsts), (len(hints), customers))
