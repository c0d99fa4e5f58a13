"""One node of the tree: generate columns, add cuts, narrow the pricing, and close the node if that suffices."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from data.fuzzy import Floats
from model.bcp.context import Context
from model.bcp.cuts import capacity_cuts, subset_row_cuts
from model.bcp.duals import Duals
from model.bcp.master import Master, Snapshot, Solution
from model.bcp.pricers import Listed, Pricer, TooManyLabels, reduced_costs_of
from model.bcp.routes import RouteTable, Row

_HARD_PRICING = 1_000_000  # labels in one period, beyond which it gets no more subset-row cuts
_FEW_COLUMNS = 3  # for each period; with fewer, the pricing is made exact
_TAILING_OFF = 0.03  # a round of cuts should close this share of the gap


@dataclass
class Node:
    bound: float
    pricers: dict[int, Pricer]
    snapshot: Snapshot
    branch: Row | None = None
    depth: int = 0
    narrowed_at: float = np.inf  # the gap when the pricers were last narrowed

    @property
    def is_listed(self) -> bool:
        return all(isinstance(pricer, Listed) for pricer in self.pricers.values())


class NodeSolver:
    def __init__(self, context: Context, node: Node, on_bound: Callable[[], None]) -> None:
        self.context, self.node, self._on_bound = context, node, on_bound
        self.master = Master(context.layout, context.tracker, node.snapshot)
        self.master.add_rows([node.branch] if node.branch else [])
        self._labels = dict.fromkeys(node.pricers, 0)
        self._cleaned_at = np.inf  # the LP must have fallen since columns were last deleted, or it could cycle

    @property
    def closed(self) -> bool:
        return self.context.prunes(self.node.bound)

    def solve(self) -> Solution | None:
        """The node's last LP solution; None if no cheaper plan lies in it."""
        slow_rounds = 0
        while True:
            before = self.node.bound
            solution, duals, bound = self._converge()
            self.context.offer(self.master.routes, solution)
            if not self.closed:
                self.context.look_for_plan(self.master, solution, self.node.depth)
            if self.closed:
                return None
            slow_rounds += self.node.bound - before < _TAILING_OFF * (self.context.cutoff - before)
            self.master.drop_unused(1000 + 8 * self.context.layout.customers)
            self._narrow(duals, self.context.cutoff - bound)
            solution = self.master.solve()
            if self._close_by_mip():
                return None
            if slow_rounds > (3 if self.node.depth == 0 else 0) or not self._tighten(solution):
                return self.master.solve()  # columns may have gone since

    def _raise_bound(self, bound: float) -> None:
        if bound > self.node.bound:
            self.node.bound = bound
            self._on_bound()

    def _converge(self) -> tuple[Solution, Duals, float]:
        """Column generation to its end: the solution, its duals, and the bound that they give."""
        while True:
            solution = self.master.solve()
            duals = Duals(self.context.layout, self.master.rows, solution.duals)
            try:
                routes, bound = self._price(duals)
            except TooManyLabels:
                self._drop_subset_rows()
                continue
            self._raise_bound(bound)
            if solution.value - bound < 1e-9 * abs(solution.value):  # beside huge duals, rounding alone prices out
                routes = RouteTable.empty()
            if self.closed or not (routes.size or solution.artificial > 1e-7):
                return solution, duals, bound
            if (
                self.master.routes.size > 2000 + 12 * self.context.layout.customers
                and solution.value < self._cleaned_at
            ):
                self._cleaned_at = solution.value - 1e-4
                self.master.drop_unused(1000 + 8 * self.context.layout.customers)
            if routes.size:
                self.master.add_routes(routes)
            else:  # Dearer artificials either leave the solution, or lift the bound until the node closes.
                self.master.set_penalties(self.master.penalties * 4)

    def _price(self, duals: Duals) -> tuple[RouteTable, float]:
        """New columns, and a bound. Only exact pricing of every period gives one."""
        context, pricers = self.context, self.node.pricers
        context.count_round()
        prices = {t: duals.prices(t) for t in pricers}
        offers = {t: pricer.price(prices[t], exact=False) for t, pricer in pricers.items()}
        if sum(offer.routes.size for offer in offers.values()) < _FEW_COLUMNS * len(offers) or context.needs_a_bound():
            try:
                for t in [t for t, offer in offers.items() if offer.least is None]:
                    offers[t] = pricers[t].price(prices[t], exact=True)
                    self._labels[t] = offers[t].labels
            except TooManyLabels:
                # With the columns at hand the duals get better, and the pricing easier.
                if not any(offer.routes.size for offer in offers.values()):
                    raise
        least = [offers[t].least if t in offers else 0.0 for t in range(len(context.layout.sizes))]
        known = [cost for cost in least if cost is not None]
        bound = duals.bound(known) if len(known) == len(least) else -np.inf
        return RouteTable.join([offer.routes for offer in offers.values()]), bound

    def _drop_subset_rows(self) -> None:
        """Make pricing easier by giving up the newer half of the subset-row cuts."""
        cuts = [at for at, row in enumerate(self.master.rows) if row.memory is not None]
        if not cuts:
            raise TooManyLabels
        gone = set(cuts[len(cuts) // 2 :])
        self.master.keep_rows([at not in gone for at in range(len(self.master.rows))])
        self.context.subset_rows_allowed = False

    def _narrow(self, duals: Duals, gap: float) -> None:
        """A plan with a route of reduced cost r costs at least the bound plus r, so only r < gap can matter."""
        node, master = self.node, self.master
        gap += 1e-6
        worth_labelling = gap < 0.75 * node.narrowed_at
        node.narrowed_at = gap if worth_labelling else node.narrowed_at
        keep = np.ones(master.routes.size, bool)
        for t, pricer in node.pricers.items():
            if isinstance(pricer, Listed) or worth_labelling:
                prices, own = duals.prices(t), np.flatnonzero(master.routes.period == t)
                node.pricers[t] = pricer = pricer.narrowed(prices, gap, self.context.techniques.enumeration_labels)
                keep[own] = reduced_costs_of(pricer.network, prices, master.routes, own) < gap
                if isinstance(pricer, Listed):
                    keep[own] &= master.routes.take(own).is_elementary()
        master.keep_routes(keep)

    def _close_by_mip(self) -> bool:
        """A MIP over the complete lists proves a bound for the node. One over some routes would prove nothing."""
        lists = [pricer for pricer in self.node.pricers.values() if isinstance(pricer, Listed)]
        if not self.node.is_listed or sum(len(each.rows) for each in lists) > self.context.mip_routes:
            return False
        complete = Master(self.context.layout, self.context.tracker, self.master.snapshot())
        complete.keep_routes(np.zeros(complete.routes.size, bool))
        complete.add_routes(RouteTable.join([each.routes.take(each.rows) for each in lists]))
        solution, bound = complete.solve_integer(self.context.cutoff, 2000, np.inf)
        if solution:
            self.context.offer(complete.routes, solution)
        self._raise_bound(bound)
        if not self.closed:
            self.context.mip_routes = complete.routes.size // 2
        return self.closed

    def _supports(self, solution: Solution) -> Iterator[tuple[int, RouteTable, Floats]]:
        for t in self.node.pricers:
            own = (self.master.routes.period == t) & (solution.routes > 1e-6)
            yield t, self.master.routes.take(own), solution.routes[own]

    def _tighten(self, solution: Solution) -> bool:
        """Add cuts and lengthen memories. Say whether anything changed."""
        rows: list[Row] = []
        for t, routes, weights in self._supports(solution) if self.context.techniques.cuts else ():
            network, listed = self.context.networks[t], isinstance(self.node.pricers[t], Listed)
            rows += (found := capacity_cuts(network, routes, weights))
            affordable = self.context.subset_rows_allowed and self._labels[t] < _HARD_PRICING
            if len(found) < 5 and (listed or affordable):
                rows += subset_row_cuts(network, routes, weights, 10 + network.size // 2, forgetful=not listed)
        rows = [row for row in rows if row not in self.master.rows]
        longer = self.forbid_cycles(solution, at_any_price=False)
        self.master.add_rows(rows)
        self.context.tracker.stats["cuts"] += len(rows)
        return bool(rows) or longer

    def forbid_cycles(self, solution: Solution, at_any_price: bool) -> bool:
        """Widen the ng-neighbourhoods against the solution's cycles, and delete the columns that this forbids."""
        networks, routes = self.context.networks, self.master.routes
        cyclic = np.flatnonzero(~routes.is_elementary())
        for at in cyclic[solution.routes[cyclic] > 1e-6]:
            networks[routes.period[at]].forbid_cycles(routes.customers(at), at_any_price)
        keep = np.ones(routes.size, bool)
        keep[cyclic] = [networks[routes.period[at]].is_ng_route(routes.customers(at)) for at in cyclic]
        self.master.keep_routes(keep)
        return bool((solution.routes[~keep] > 1e-6).any())
