"""The branch-and-bound tree."""

import math
from dataclasses import replace

from model.bcp.branching import Brancher, edge_candidates
from model.bcp.context import Context
from model.bcp.master import Master, SolverFailed
from model.bcp.node import Node, NodeSolver
from model.bcp.pricers import Labelled
from model.bcp.pricing.graph import Store

_ATTEMPTS = 30  # at a node with nothing to branch on; then it closes with the bound that it has
_CROWDED = 150  # open nodes, beyond which the search dives to keep its memory small


class Tree:
    def __init__(self, context: Context, store: Store) -> None:
        self.context, self._brancher = context, Brancher()
        master = Master(context.layout, context.tracker, context.first_penalties())
        for t, tours in enumerate(context.tracker.tours or ()):
            if tours:
                master.add_routes(context.networks[t].variants(tours))
        master.solve()
        pricers = {t: Labelled.over_all_arcs(network, store) for t, network in context.networks.items()}
        self._open = [Node(0.0, dict(pricers), master.snapshot())]  # a node stays here while it is being solved
        self._least_closed = math.inf

    @property
    def bound(self) -> float:
        """Every plan lies in an open node or a closed one, or costs no less than the cutoff."""
        return min(self.context.cutoff, self._least_closed, *(node.bound for node in self._open))

    def search(self) -> None:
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

    def _urgency(self, node: Node) -> tuple[bool, int, float]:
        """Lowest bound first. Nodes with lists of routes come before the others, so that few lists are held at once."""
        dives = len(self._open) > _CROWDED or self.context.tracker.tours is None
        return not node.is_listed, -node.depth * dives, node.bound

    def _report(self) -> None:
        if self.bound < self.context.ceiling:
            nodes = self.context.tracker.stats["nodes"]
            source = "branch-cut-and-price" if nodes > 1 else "column generation with cuts, at the root"
            self.context.raise_bound(self.bound, source)

    def _children(self, node: Node) -> list[Node]:
        context = self.context
        context.tracker.stats["nodes"] += 1
        solver = NodeSolver(context, node, self._report)
        for _ in range(_ATTEMPTS):
            if (solution := solver.solve()) is None:
                break
            master = solver.master
            if not edge_candidates(master, solution):  # the routes are settled, and only want vehicles
                context.look_for_plan(master, solution, node.depth, now=True)
                if solver.closed:
                    break
            tries = 10 if node.is_listed else 24
            if sides := self._brancher.choose(master, solution, context.cutoff - node.bound, tries):
                parent = replace(node, snapshot=master.snapshot(), depth=node.depth + 1)
                return [replace(parent, branch=side, pricers=dict(node.pricers)) for side in sides[::-1]]
            solver.forbid_cycles(solution, at_any_price=True)  # whole edges can still hide a route with a cycle
        return []
