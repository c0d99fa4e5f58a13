"""From a whole solution of the master to tours."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np
from scipy.optimize import linear_sum_assignment

from data.plan import Tour
from model.bcp.fleet import IDLE, Fleet
from model.bcp.master import Solution
from model.bcp.network import Network
from model.bcp.routes import RouteTable


def tours_of(
    fleet: Fleet, networks: Mapping[int, Network], routes: RouteTable, solution: Solution
) -> list[list[Tour]] | None:
    """None if the solution is fractional."""
    values = np.concatenate([solution.moves, solution.routes])
    if solution.artificial > 1e-6 or np.abs(values - values.round()).max() > 1e-5:
        return None
    chosen = defaultdict(list)
    for at in np.flatnonzero(solution.routes > 0.5):
        chosen[(int(routes.period[at]), *routes.bases[at].tolist())].append(routes.customers(at))
    days: list[list[Tour]] = [[] for _ in fleet.problem.periods]
    for (t, first, last), vehicles in _trips(fleet, solution).items():
        network = networks[t]
        options = [[network.tour(k, first, last, stops) for k in vehicles] for stops in chosen[t, first, last]]
        misfits = [[not fleet.problem.fits(network.period, tour) for tour in row] for row in options]
        pairs = zip(*linear_sum_assignment(np.reshape(misfits, (len(options), len(vehicles)))), strict=True)
        days[t] += [options[route][vehicle] for route, vehicle in pairs]
    return days


def _trips(fleet: Fleet, solution: Solution) -> dict[tuple[int, int, int], list[int]]:
    """Follow each vehicle through its group's flow: (period, first base, last base) → the vehicles on that trip."""
    moves, trips = fleet.moves, defaultdict(list)
    standing = defaultdict(list, {(0, g, fleet.starts[g]): list(group) for g, group in enumerate(fleet.groups)})
    for at in np.flatnonzero(solution.moves > 0.5):  # in the order of the periods
        t, group, origin, target, first, last, kind = (int(field[at]) for field in moves)
        for _ in range(round(solution.moves[at])):
            vehicle = standing[t, group, origin].pop(0)
            standing[t + 1, group, target].append(vehicle)
            if kind != IDLE:
                trips[t, first, last].append(vehicle)
    return trips
