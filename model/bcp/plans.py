"""From a whole solution of the master to tours."""

from collections import defaultdict

import numpy as np
from scipy.optimize import linear_sum_assignment

from data.plan import Tour
from model.bcp.fleet import IDLE, Fleet
from model.bcp.master.columns import Master, Solution


def tours_of(master: Master, solution: Solution) -> list[list[Tour]] | None:
    """None if the solution is fractional."""
    values, layout, routes = np.r_[solution.moves, solution.routes], master.layout, master.routes
    if solution.is_rough or solution.artificial > 1e-6 or np.abs(values - values.round()).max(initial=0) > 1e-5:
        return None
    chosen, problem = defaultdict[tuple, list](list), layout.fleet.problem
    for at in np.flatnonzero(solution.routes > 0.5):
        t, first, last, _ = layout.trips[master.links[at] - layout.flow_rows].tolist()
        chosen[t, first, last, float(routes.rate[at])].append((*routes.ends[at].tolist(), tuple(routes.customers(at))))
    days: list[list[Tour]] = [[] for _ in problem.periods]
    for trip, vehicles in _trips(layout.fleet, solution).items():
        options = [[Tour(k, *route) for k in vehicles] for route in chosen[trip]]
        misfits = [[not problem.fits(problem.periods[trip[0]], tour) for tour in row] for row in options]
        pairs = zip(*linear_sum_assignment(np.reshape(misfits, (len(options), len(vehicles)))), strict=True)
        days[trip[0]] += [options[route][vehicle] for route, vehicle in pairs]
    return days


def _trips(fleet: Fleet, solution: Solution) -> dict[tuple[int, int, int, float], list[int]]:
    """Follow each vehicle through its team's flow: (period, first place, last place, unit cost) → the vehicles."""
    trips, standing = defaultdict(list), defaultdict(list)
    for g, team in enumerate(fleet.teams):
        for vehicle in team:
            standing[0, g, fleet.starts[vehicle]].append(vehicle)
    for at in np.flatnonzero(solution.moves > 0.5):  # in the order of the periods
        t, g, origin, target, first, kind = (int(field[at]) for field in fleet.moves)
        for _ in range(round(solution.moves[at])):
            vehicle = standing[t, g, origin].pop(0)
            standing[t + 1, g, target].append(vehicle)
            if kind != IDLE:
                trips[t, first, target, float(fleet.classes[t][kind, 0])].append(vehicle)
    return trips
