"""A guess of the root's duals, from which the proximal master starts. Any guess is valid; a good one saves rounds."""

from collections.abc import Sequence

import numpy as np

from data.fuzzy import Floats
from data.outliers import Outliers
from model.bcp.context import Context
from model.bcp.layout import Layout
from model.bcp.network import Network
from model.bcp.rows import Row

_MOST = 1e5  # of a dual, in the context's units


def first_duals(context: Context, fewest_routes: Sequence[Row]) -> Floats:
    """Of the layout's rows, and then of these, each of which is the capacity cut on a whole period."""
    ordinary = Outliers(context.fleet.problem).ceiling / context.unit
    routes = {row.period: row.lower for row in fewest_routes}
    guesses = {t: _guess(context, network, routes.get(t, 0), ordinary) for t, network in context.networks.items()}
    prize = np.minimum(np.concatenate([[], *(prizes for prizes, _ in guesses.values())]), context.layout.penalty)
    shared = np.array([guesses[t][1] for t in routes])
    if context.tracker.tours:
        prize *= np.clip(0.95 * (context.cutoff - shared @ list(routes.values())) / (prize.sum() or 1), 0, 1.5)
    return np.r_[prize, np.zeros(context.layout.flow_rows - len(prize)), -_vehicle_costs(context.layout), shared]


def _vehicle_costs(layout: Layout) -> Floats:
    """For each row that links routes to vehicles, the cheapest move that brings one."""
    links = layout.matrix[layout.flow_rows :, : len(layout.leaves)].tocoo()
    least = np.full(links.shape[0], _MOST)
    np.minimum.at(least, links.row, layout.costs[links.col])
    return least


def _guess(context: Context, network: Network, routes: float, ordinary: float) -> tuple[Floats, float]:
    """Each customer pays for its way from a near one, and by its demand for the way from a depot.

    Huge costs are left out, since the proximal master would take thousands of rounds to come down from them.

    Where vehicles cost alike, and every route pays far more to set out than to drive among its customers, the cut on
    the number of routes gets that price. Paid by demand, it would make pricing a knapsack problem, in which labels
    seldom dominate each other.
    """
    problem, size, cost = context.fleet.problem, network.size, network.cost
    legs = float(np.nan_to_num(cost[size:, :size].min() + cost[:size, size:].min(), posinf=0))
    trips = np.minimum(network.trips(), legs + 2 * ordinary)
    near = np.minimum(cost[:size, :size], trips[:, None])
    local = 0.8 * np.partition(near, min(3, size - 1), axis=1)[:, :4].mean(axis=1)
    fixed, rate, holds = np.unique(
        [problem.fixed_cost / context.unit, problem.unit_cost, network.period.load_limit], axis=1
    )
    shared = 0.0
    if routes and np.isinf(network.period.penalty).all() and not np.ptp([fixed, rate], axis=1).any():
        shared = float(np.clip(rate[0] * (legs - local.sum() / routes) + fixed[0], 0, _MOST))
    holds = np.minimum(holds, network.most_load)
    far = ((rate * trips[:, None] + fixed - shared).clip(0) / np.where(holds > 0, holds, 1e-9)).min(axis=1)
    return np.minimum(rate.min() * local + far * network.demand[:size], _MOST), shared
