"""The branch-and-bound tree."""

import math
import sys
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from model.bcp.branching import Brancher, pair_candidates
from model.bcp.context import Context
from model.bcp.cuts import capacity_cut
from model.bcp.failures import SolverFailed
from model.bcp.graphs import all_arcs
from model.bcp.guess import first_duals
from model.bcp.master.columns import Content, Master
from model.bcp.master.proximal import Proximal
from model.bcp.master.simplex import Simplex
from model.bcp.node import Node, NodeSolver
from model.bcp.plans import tours_of
from model.bcp.pricers import Labelled, Pricer, Workshop
from model.bcp.proof import Chapter, certificate
from model.bcp.routes import RouteTable

_ATTEMPTS = 30  # at a node with nothing to branch on; then it closes with the bound that it has
_ROUTES = 25  # with more, aims are nearer, since listing needs a gap that is small beside one route
_LEAST_GROWTH = 0.3  # of an aim's distance from the root's bound, from one tree to the next, however many routes
_FARTHEST = 10  # times the first aim; with a wider gap, the tree is there to find plans
_CROWDED = 150  # open nodes, beyond which the search dives to keep its memory small


class Tree:
    def __init__(self, context: Context, workshop: Workshop) -> None:
        self.context, self._brancher, self._next_search = context, Brancher(), 0
        networks, rates, techniques = context.networks, context.fleet.problem.unit_cost, context.techniques
        days = enumerate(context.tracker.tours or ())
        start = RouteTable.join([networks[t].table_of(tour, rates[tour.vehicle]) for t, day in days for tour in day])
        filed, links = context.layout.filed(start)
        cuts = [capacity_cut(each, np.arange(each.size)) for each in networks.values() if techniques.cuts]
        rows = tuple(cut for cut in cuts if cut.lower > 0)
        content = Content(start.take(filed), links, rows, frozenset(), context.first_penalties())
        pricers: dict[int, Pricer] = {t: Labelled(n, workshop, all_arcs(n), techniques) for t, n in networks.items()}
        self._root = Chapter(context.tracker.limits.certify)
        master: Callable[[], Master] = partial(Simplex, context.layout, content, context.tracker)
        if context.customers >= techniques.proximal_from:
            master = partial(Proximal, context.layout, content, first_duals(context, rows))
        root = Node(0.0, pricers, master, self._root)
        self._open = [root]  # a node stays here while it is being solved
        self._least_closed, self._reach = math.inf, 0.0  # how far the aim lies above the root's bound
        self._again: Node | None = None  # the root as it was before an aim narrowed it

    @property
    def bound(self) -> float:
        """Every plan lies in an open node or a closed one, or costs no less than the cutoff."""
        least = min((self._least_closed, *(node.bound for node in self._open)))
        return min(self.context.cutoff, self.context.rounded(least))

    def proof(self, bound: float | None) -> dict[str, Any]:
        return certificate(self.context, self._root, bound)

    def search(self) -> None:
        """A tree that finds no plan under its aim has proved that bound, and the next one aims higher."""
        self._exhaust()
        while (root := self._again) and not self.context.tracker.proved:
            self._open, self._root, self._least_closed, self._again = [root], root.chapter, math.inf, None
            self.context.aim_at(math.inf)
            self._exhaust()

    def _exhaust(self) -> None:
        self._report()
        while self._open:
            node = min(self._open, key=self._urgency)
            try:
                children = [] if self.context.prunes(node.bound) else self._children(node)
            except SolverFailed as failure:
                children = []
                self.context.tracker.stats.setdefault("solver_failures", []).append(str(failure))
            if not children:
                self._least_closed = min(self._least_closed, node.bound)
            self._open = [other for other in self._open if other is not node] + children
            self._report()

    def _urgency(self, node: Node) -> tuple[bool, int, float, int]:
        """Lowest bound first; among equals the deepest, which is the nearest to a plan.

        Nodes with lists of routes come before the others, so that few lists are held at once.
        """
        dives = len(self._open) > _CROWDED or self.context.tracker.tours is None
        return not node.is_listed, -node.depth * dives, round(self.context.rounded(node.bound), 4), -node.depth

    def _report(self) -> None:
        if self.bound < self.context.ceiling:
            nodes = self.context.tracker.stats["nodes"]
            source = "branch-cut-and-price" if nodes > 1 else "column generation with cuts, at the root"
            self.context.raise_bound(self.bound, source, partial(certificate, self.context, self._root))

    def _children(self, node: Node) -> list[Node]:
        context = self.context
        context.tracker.stats["nodes"] += 1
        solver = NodeSolver(context, node, self._report)
        if not node.depth:
            self._prepare_root(solver)
        for attempt in range(_ATTEMPTS):
            if (solution := solver.solve(roughly=attempt == 0)) is None:
                break
            master = solver.master
            context.crew.improve_plan(stalled=True)
            settled = not pair_candidates(master, solution)  # then the routes only want vehicles
            if context.techniques.plan_search and (settled or self._is_time_to_search(node)):
                self._look_for_plan(master)
            if solver.closed:
                break
            tries = max(1, context.techniques.tries * (2 if node.is_listed else 5) // 5)  # listed nodes are cheap
            if sides := self._brancher.choose(master, solution, solver.banned_by, context.gap(node.bound), tries):
                return [*map(solver.successor, node.chapter.split(sides), sides)][::-1]
            # Whole edges can still hide a route with a cycle.
            used = master.routes.take(solution.routes > 1e-6)
            solver.forbid_cycles(used, dict.fromkeys(context.networks, 0 if solution.is_rough else sys.maxsize))
        return []

    def _prepare_root(self, solver: NodeSolver) -> None:
        """Cut it. If a wide gap is left, the best plan is probably poor or out of reach, so aim at a nearer cost.

        That narrows the pricing far more, which makes the nodes cheap.
        """
        context, node = self.context, solver.node
        if not self._reach:
            solver.cut_root()
        routes = sum(map(len, context.tracker.tours or ()))
        first = context.techniques.first_aim * node.bound
        step = min(1.0, _ROUTES / (routes or 1))
        self._reach = max((1 + max(step, _LEAST_GROWTH)) * self._reach, step * first, context.grain)
        if routes and 1.5 * self._reach < context.gap(node.bound) < _FARTHEST * first:
            self._again = solver.heir = solver.successor(node.chapter.copy())
            context.aim_at(node.bound + self._reach)
            solver.cut(0)

    def _is_time_to_search(self, node: Node) -> bool:
        rounds = self.context.tracker.stats["pricing_rounds"]
        if rounds < self._next_search or self.context.gap(node.bound) < 0.03 * self.context.cutoff:
            return False
        self._next_search = 2 * rounds + 20
        return True

    def _look_for_plan(self, master: Master) -> None:
        """Solve a small MIP over the master's most promising columns."""
        context = self.context
        some = Simplex(context.layout, master.content, context.tracker)
        some.solve()
        some.drop_unused(1000, cuts_too=False)
        some.keep_rows([row.is_branch for row in some.rows])
        found = some.solve_integer(context.cutoff, 50, (context.tracker.limits.time_limit or 200) / 20)
        if found and (tours := tours_of(some, found)) is not None:
            context.tracker.offer(tours)
