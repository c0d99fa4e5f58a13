"""Several cores on one annealing run. In each slice, period after period is split into a region for each."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from heuristics.plus.compiled.state import Array, Network, Routes
from heuristics.plus.plans import costs_between
from heuristics.plus.worker import Slice, Worker

_SHARE = 12_000  # iterations of one slice, for each core


class Team(Worker):
    """It anneals as one worker does. A vehicle belongs to one region in all periods, so the regions' plans add up."""

    def __init__(
        self, hands: Sequence[Worker], each: Callable[[Callable[[int], Any]], Any], seed: np.random.SeedSequence
    ) -> None:
        super().__init__(hands[0].net, hands[0].tuning, seed)
        self.use(hands[0].scale)
        self.slice_length, self._hands, self._each = _SHARE * len(hands), hands, each
        self._rng = np.random.default_rng(seed)

    @property
    def iterations(self) -> int:
        return sum(hand.iterations for hand in self._hands)

    def _slice(self, plan: Routes, best: Routes, part: Slice) -> None:
        shares = self.net.days["size"] / len(self.net.demand) / len(self._hands)
        for t in np.flatnonzero(shares).tolist():
            self._search_regions(plan, t, part._replace(iterations=part.iterations * shares[t]))
        # A few iterations on the whole find out whether it is valid, and keep it if it is the best.
        self.search(self.net, plan, best, Slice(min(part.iterations, 100), part.cold, part.cold, 1e-9))

    def _search_regions(self, plan: Routes, t: int, share: Slice) -> None:
        net, hands = self.net, self._hands
        region_of = _regions(net, plan, t, len(hands), self._rng)
        owner = _owners(net, plan, region_of, self._rng.integers(len(hands), size=len(net.demand)))
        in_period = np.repeat(np.arange(len(net.days)) == t, net.days["size"])

        def search(at: int) -> Routes:
            hand, own = hands[at], plan.copy()
            own.routes["size"][:, region_of != at] = 0
            hand.work.elsewhere[:], hand.work.wanted[:] = owner != at, in_period & (owner == at)
            hand.work.penalties[:] = self.work.penalties
            hand.counts["best"], hand.counts["filling"] = -np.inf, False  # a region's best is no plan
            hand.counts["jump"], hand.counts["tolerated"] = self.counts["jump"], self.counts["tolerated"] / len(hands)
            hand.search(net._replace(capacity=np.where(region_of == at, net.capacity, -1.0)), own, own, share)
            hand.work.elsewhere[:], hand.counts["jump"] = False, np.inf
            return own

        _merge(net, plan, self._each(search), region_of)
        for name in ("load", "time"):
            self.work.penalties[name] = np.exp(np.log([hand.work.penalties[name] for hand in hands]).mean(axis=0))


def _regions(net: Network, plan: Routes, t: int, count: int, rng: np.random.Generator) -> Array:
    """The region of each vehicle. Each region takes an equal share of the customers, around a random route."""
    sizes, offsets = plan.routes["size"][t], plan.routes["offset"][t]
    region_of, rest = rng.permutation(len(sizes)) % count, np.flatnonzero(sizes)
    for region in range(count):
        if rest.size:
            middles = plan.order[offsets[rest] + sizes[rest] // 2].astype(int)
            rest = rest[np.argsort(costs_between(net, t, rng.choice(middles), middles), kind="stable")]
            taken = np.cumsum(sizes[rest]) - sizes[rest] / 2 <= sizes[rest].sum() / (count - region)
            region_of[rest[taken]], rest = region, rest[~taken]
    return region_of


def _owners(net: Network, plan: Routes, region_of: Array, of_left_out: Array) -> Array:
    """The region of each customer of every period."""
    owner = of_left_out
    for first, routes in zip(net.days["first"], plan.routes, strict=True):
        by_offset = np.argsort(routes["offset"], kind="stable")
        regions = np.repeat(region_of[by_offset], routes["size"][by_offset])
        owner[first + plan.order[first : first + len(regions)].astype(int)] = regions
    return owner


def _merge(net: Network, plan: Routes, parts: Sequence[Routes], region_of: Array) -> None:
    ends = net.days["first"].copy()
    for region, part in enumerate(parts):
        own, sizes = region_of == region, part.routes["size"].sum(axis=1)
        part.routes["offset"] += (ends - net.days["first"])[:, None]
        plan.routes[:, own] = part.routes[:, own]
        for first, end, size in zip(net.days["first"], ends, sizes, strict=True):
            plan.order[end : end + size] = part.order[first : first + size]
        ends += sizes
