"""One node of the tree: generate columns, narrow the pricing and add cuts, while that pays."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from model.bcp.context import Context
from model.bcp.cuts import capacity_cuts, rank1_cuts
from model.bcp.failures import TooManyLabels
from model.bcp.generation import Converged, Generator
from model.bcp.loops.counting import RANK1
from model.bcp.master.columns import Master, Solution
from model.bcp.master.proximal import Proximal
from model.bcp.master.simplex import Simplex
from model.bcp.pricers import Labelled, Listed, Pricer
from model.bcp.proof import Chapter
from model.bcp.rows import Row

_HARD_PRICING = 400_000  # labels in one period, beyond which it gets no more rank-1 cuts
_EASY_AND_HARD = 100, 600  # labels for each customer
_TAILING_OFF = 0.03  # a round of cuts should close this share of the gap
_SLOW_ROUNDS = 2  # that do not, before the root branches
_LEEWAY = 0.7  # of the last round's gain, that column generation may leave open in the next
_RANK1_CUSTOMERS = 600  # in one period, at most
_BRANCHABLE = 300  # for so many customers more, the root's cuts must tail off once more
_ROUGH_ROWS = 100  # for each 1 of `roughness` that is allowed; a rough solution may never become whole
_NARROW_AGAIN = 0.75  # of the gap at which it was last done
_TELLING = 0.97  # of the master's value; with a bound above this, its routes are good hints for plans
_NARROWABLE = 0.35  # of a route's cost; at a wider gap, narrowing drops few arcs, and can take as long as 25 pricings
_LISTABLE = 0.12  # likewise, for listing


@dataclass
class Node:
    bound: float
    pricers: dict[int, Pricer]
    master: Callable[[], Master]  # made only when the node is solved
    chapter: Chapter
    branch: Row | None = None
    depth: int = 0
    roughness: float = 0.0  # 1 for each rough solution on the way to it that gained little, and 1/4 for any other
    narrowed_at: float = np.inf  # the gap when the pricers were last narrowed
    hard: set[int] = field(default_factory=set)  # the periods that get no more rank-1 cuts

    @property
    def is_listed(self) -> bool:
        return all(isinstance(pricer, Listed) for pricer in self.pricers.values())


class NodeSolver:
    def __init__(self, context: Context, node: Node, on_bound: Callable[[], None]) -> None:
        self.context, self.node, self._on_bound = context, node, on_bound
        self._generator = Generator(context, node.pricers, self._raise_bound)
        self._labels: dict[int, int] = {}  # of the last exact pricing, by period
        self.master = node.master()
        self.heir: Node | None = None  # a wider node, which is to begin with the cuts that this one finds
        if (side := node.branch) and side.is_ban:
            self.master.forbid(self.banned_by(side))
            node.pricers[side.period] = node.pricers[side.period].apart(*side.members)
        elif side:
            self.master.add_rows([side])

    @property
    def closed(self) -> bool:
        return self.context.prunes(self.node.bound)

    def banned_by(self, side: Row) -> Any:
        routes = self.master.routes
        if not side.is_ban:
            return np.zeros(routes.size, bool)
        return (routes.period == side.period) & ~self.node.pricers[side.period].holds_apart(routes, *side.members)

    def cut_root(self) -> None:
        """A large instance is slow to branch on, so its cuts go on after they have tailed off, with more care."""
        self.cut(_SLOW_ROUNDS)
        for _ in range((self.context.customers - 1) // _BRANCHABLE):
            self._generator.share = max(self._generator.share / 2, 0.01)
            self.context.crew.improve_plan(stalled=True)
            self.cut(_SLOW_ROUNDS)

    def solve(self, roughly: bool) -> Solution | None:
        """The solution to branch on; None if no cheaper plan lies in the node.

        With many rows, the simplex method is far the slower. So then a solution may be found `roughly`, without it.
        """
        context, node = self.context, self.node
        rows = self.master.base_rows + len(self.master.rows)
        if isinstance(self.master, Proximal) and roughly and rows >= context.techniques.rough_from:
            inherited = node.bound
            self.cut(0)
            if self.closed:
                return None
            solution, gap = self.master.solve(), context.gap(node.bound)
            node.roughness += 1 if node.depth and node.bound - inherited < _TAILING_OFF * gap else 0.25
            is_settled = abs(solution.value - node.bound) + solution.drift < min(gap, 0.01 * node.bound)
            if is_settled and solution.artificial < 0.01 and node.roughness <= 0.5 + rows / _ROUGH_ROWS:
                return solution
        if isinstance(self.master, Proximal):
            self.master = Simplex(context.layout, self.master.content, context.tracker)
        self.cut(0 if node.depth else 1)
        return None if self.closed else self.master.solve()

    def cut(self, patience: int) -> None:
        """Generate columns, narrow and cut, until the node closes, or more than so many rounds have gained little."""
        context, node, slow_rounds, before = self.context, self.node, 0, self.node.bound
        while not self.closed:
            found = self._converge()
            if self.closed:
                return
            slow_rounds += found.value - before < _TAILING_OFF * min(context.gap(before), 0.03 * before)
            self._generator.leeway = _LEEWAY * (found.value - before) * (before > 0)
            before, self._labels = found.value, found.priced.labels if found.priced.exact else self._labels
            node.hard = node.hard | {t for t, labels in self._labels.items() if labels > _HARD_PRICING}
            self.master.drop_unused(1500 + 5 * context.customers, cuts_too=True)
            newly_listed = found.priced.exact and self._narrow(found)
            slow_rounds *= not newly_listed
            context.crew.improve_plan(stalled=slow_rounds > 0)
            if slow_rounds > patience or not (self._tighten(found.routes, found.x) or newly_listed):
                return

    def successor(self, chapter: Chapter, branch: Row | None = None) -> Node:
        """A node that begins as things are now: a child, or without a branch, this one again."""
        node = self.node
        return replace(
            node,
            pricers=dict(node.pricers),
            master=self.master.snapshot(),
            chapter=chapter,
            branch=branch,
            depth=node.depth + (branch is not None),
        )

    def _converge(self) -> Converged:
        while True:
            try:
                return self._generator.run(self.master)
            except TooManyLabels:
                self._drop_rank1_cuts()

    def _raise_bound(self, found: Converged) -> bool:
        duals, bound = found.priced.duals, found.priced.bound
        if not self.node.depth and bound > _TELLING * found.value:
            self.context.crew.suggest(found.routes, found.x)
        if bound > self.node.bound:
            self.node.chapter.note(duals, bound)
            self.node.bound = bound
            self._on_bound()
        return self.closed

    def _drop_rank1_cuts(self) -> None:
        """Make pricing easier by giving up the newer half of them."""
        cuts = [at for at, row in enumerate(self.master.rows) if row.kind == RANK1]
        if not cuts:
            raise TooManyLabels
        self.master.keep_rows(~np.isin(np.arange(len(self.master.rows)), cuts[len(cuts) // 2 :]))
        self.node.hard = set(self.node.pricers)

    def _narrow(self, found: Converged) -> bool:
        """Drop what no cheaper plan can use. Say whether a period became listed."""
        context, node, master, gap = self.context, self.node, self.master, self.context.gap(found.priced.bound)
        route = found.value / max(1.0, found.x.sum())  # its typical cost
        small = context.customers < 30
        worth_labelling = gap < _NARROW_AGAIN * node.narrowed_at and (small or gap < _NARROWABLE * route)
        periods = [t for t, pricer in node.pricers.items() if isinstance(pricer, Listed) or worth_labelling]
        if not periods or not context.techniques.narrowing:
            return False
        if self.heir and not master.listed:  # later cuts have no memories, and are weak where routes are not listed
            self.heir.master = master.snapshot()
        node.narrowed_at = gap if worth_labelling else node.narrowed_at
        paths = context.techniques.listing_paths * (small or gap < _LISTABLE * route)
        narrowed = context.crew.each_period(
            lambda t: node.pricers[t].narrowed(found.priced.duals.prices(t), gap, paths), periods
        )
        listed = {t for t, pricer in narrowed.items() if isinstance(pricer, Listed)} - master.listed
        node.chapter.note(found.priced.duals, found.priced.bound, narrowed=periods, listed=listed)
        node.pricers |= narrowed
        gone = np.zeros(master.routes.size, bool)
        for t, pricer in narrowed.items():
            own = master.routes.take(at := np.flatnonzero(master.routes.period == t))
            gone[at] = ~pricer.can_take(own) if isinstance(pricer, Labelled) else ~np.isin(own.key, pricer.routes.key)
        master.forbid(gone)
        if listed:
            master.keep_routes(master.links >= 0)
            content = master.content._replace(listed=master.listed | listed)
            if isinstance(master, Proximal) and (not node.is_listed or context.customers > _BRANCHABLE):
                self.master = Proximal(context.layout, content, master.centre)
            else:
                self.master = Simplex(context.layout, content, context.tracker)
        return bool(listed)

    def _tighten(self, routes: Any, x: Any) -> bool:
        """Add cuts against this solution, and lengthen memories. Say whether anything changed."""
        context, master, rows = self.context, self.master, []
        for t, network in context.networks.items() if context.techniques.cuts else ():
            own, listed = routes.period == t, t in master.listed
            if own.any():
                rows += capacity_cuts(network, routes.take(own), x[own], context.rng)
                affordable = t not in self.node.hard and network.size <= _RANK1_CUSTOMERS
                if listed or affordable:
                    known = [row for row in master.rows if row.period == t and row.kind == RANK1]
                    rows += rank1_cuts(network, routes.take(own), x[own], known, listed, context.rng)
        present = set(master.rows)
        rows = [row for row in rows if row not in present]
        longer = self.forbid_cycles(routes, {t: self._most_neighbours(t) for t in context.networks})
        master.add_rows(rows)
        context.tracker.stats["cuts"] += len(rows)
        return bool(rows) or longer

    def _most_neighbours(self, t: int) -> int:
        """Memories grow the less, the harder pricing is already."""
        techniques, each = self.context.techniques, self._labels.get(t, 0) / self.context.networks[t].size
        return round(np.interp(each, _EASY_AND_HARD, (techniques.most_neighbours, techniques.neighbours)))

    def forbid_cycles(self, used: Any, most: dict[int, int]) -> bool:
        """Widen the memories against the cycles of these routes, and forbid the columns that this rules out."""
        networks, routes, cyclic = self.context.networks, self.master.routes, used.take(~used.is_elementary())
        for route in range(cyclic.size):
            t = int(cyclic.period[route])
            networks[t].forbid_cycles(cyclic.customers(route), most[t])
        gone = ~routes.is_elementary() & (self.master.links >= 0)
        for t, network in networks.items():
            at = np.flatnonzero(gone & (routes.period == t))
            gone[at] = ~network.are_ng_routes(routes.stops[at])
        self.master.forbid(gone)
        return bool(np.isin(cyclic.key, routes.key[gone]).any())
