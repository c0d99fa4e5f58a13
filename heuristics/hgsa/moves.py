"""The small changes that a mutation makes. The paper names none, so these are ours.

Each takes the genes and a customer of period t, and returns new routes by (period, vehicle).
"""

from collections.abc import Callable, Sequence
from itertools import pairwise
from math import inf
from random import Random

from heuristics.hgsa.chromosome import Genes
from heuristics.hgsa.day import Day
from heuristics.hgsa.timing import Stops, Timing

Changes = dict[tuple[int, int], Stops]
Move = Callable[[Day, Genes, int, int, Random], Changes]


def _locate(routes: Sequence[Stops], customer: int) -> tuple[int, int]:
    for vehicle, stops in enumerate(routes):
        if customer in stops:
            return vehicle, stops.index(customer)
    raise LookupError(f"customer {customer} is on no route")


def insert_cheapest(day: Day, routes: list[list[int]], customer: int, rng: Random, zeal: float = 1.0) -> int:
    """Put the customer where it overloads least, then where it is least late, then where it costs least.

    It is left out if that costs less, with its penalty counted `zeal` times. Returns the vehicle.
    """
    best, cost, out, home, onward = (inf, inf, inf, 0, 0), day.cost, day.out, day.home, day.cost[customer]
    if day.pool and day.penalty[customer] < day.forbidden:
        best = (0.0, 0.0, zeal * day.penalty[customer], day.pool[0], 0)
    demand, demand_of, capacity = day.demand[customer], day.demand.__getitem__, day.capacity
    round_trip, windows = out[customer] + home[customer], day.windows
    for vehicle in _unlike(day, routes) if day.type_of else day.vehicles:
        stops = routes[vehicle]
        overload = max(0.0, sum(map(demand_of, stops)) + demand - capacity[vehicle])
        if overload > best[0]:
            continue
        unit = day.unit_cost[vehicle]
        if not stops:
            price = (day.fixed_cost[vehicle] + unit * round_trip) * rng.uniform(0.5, 1)
            late = windows.lateness_with(vehicle, (), 0, customer) if windows else 0.0
            best = min(best, (overload, late, price, vehicle, 0))
            continue
        extras = [out[customer] + onward[stops[0]] - out[stops[0]]]
        extras += [cost[i][customer] + onward[j] - cost[i][j] for i, j in pairwise(stops)]
        extras.append(cost[stops[-1]][customer] + home[customer] - home[stops[-1]])
        least = min(extras)
        if not windows:
            best = min(best, (overload, 0.0, unit * least, vehicle, extras.index(least)))
        elif (overload, 0.0, unit * least) < best[:3]:
            late, place = _least_late(windows, vehicle, tuple(stops), customer, extras)
            best = min(best, (overload, late, unit * extras[place], vehicle, place))
    routes[best[3]].insert(best[4], customer)
    return best[3]


def _unlike(day: Day, routes: list[list[int]]) -> list[int]:
    """The vehicles that run a route, and one idle vehicle of each type."""
    idle = {day.type_of[k]: k for k in reversed(day.vehicles) if not routes[k]}
    return [k for k in day.vehicles if routes[k]] + list(idle.values())


def _least_late(timing: Timing, vehicle: int, stops: Stops, customer: int, extras: list[float]) -> tuple[float, int]:
    """The cheapest place that is in time, or else the one that is least late; and how late that is."""
    best = (inf, 0)
    for place in sorted(range(len(extras)), key=extras.__getitem__):
        if not (late := timing.lateness_with(vehicle, stops, place, customer)):
            return 0.0, place
        best = min(best, (late, place))
    return best


def reinsert(day: Day, genes: Genes, t: int, customer: int, rng: Random) -> Changes:
    """Take the customer and some neighbours out, and put each back at its cheapest place."""
    near = day.neighbours[customer]
    taken = [customer, *rng.sample(near, rng.randint(0, min(len(near), 7)))]
    gone = set(taken)
    routes = [list(stops) if gone.isdisjoint(stops) else [i for i in stops if i not in gone] for stops in genes[t]]
    rng.shuffle(taken)
    zeal = rng.choice((1, 1, 2, 10)) if day.pool else 1  # a group may be worth a trip that no one of them is
    for each in taken:
        insert_cheapest(day, routes, each, rng, zeal)
    return {(t, k): new for k, stops in enumerate(routes) if (new := tuple(stops)) != genes[t][k]}


def relocate(day: Day, genes: Genes, t: int, customer: int, rng: Random) -> Changes:
    """Move up to three stops, perhaps reversed, to any place on any vehicle."""
    k, at = _locate(genes[t], customer)
    stops, end = genes[t][k], at + rng.randint(1, 3)
    piece, rest = stops[at:end][:: rng.choice((1, -1))], stops[:at] + stops[end:]
    other = rng.choice(day.carriers)
    target = rest if other == k else genes[t][other]
    place = rng.randint(0, len(target))
    return {(t, k): rest} | {(t, other): target[:place] + piece + target[place:]}


def reconnect(day: Day, genes: Genes, t: int, customer: int, rng: Random) -> Changes:
    """Make a neighbour the customer's successor: by 2-opt within a route, or by exchanging the tails of two."""
    neighbour = rng.choice(day.neighbours[customer] or [customer])
    (k, i), (other, j) = _locate(genes[t], customer), _locate(genes[t], neighbour)
    mine, theirs = genes[t][k], genes[t][other]
    if k == other:
        i, j = min(i, j) + 1, max(i, j) + 1
        return {(t, k): mine[:i] + mine[i:j][::-1] + mine[j:]}
    if rng.random() < 0.5:
        theirs, j = theirs[::-1], len(theirs) - 1 - j
    return {(t, k): mine[: i + 1] + theirs[j:], (t, other): theirs[:j] + mine[i + 1 :]}


def swap(day: Day, genes: Genes, t: int, customer: int, rng: Random) -> Changes:
    """Let the customer and a neighbour change places."""
    neighbour = rng.choice(day.neighbours[customer] or [customer])
    instead = {customer: neighbour, neighbour: customer}
    return {(t, k): tuple([instead.get(i, i) for i in genes[t][k]]) for k, _ in (_locate(genes[t], i) for i in instead)}


def turn(day: Day, genes: Genes, t: int, customer: int, rng: Random) -> Changes:
    """Reverse the route, or start it at this customer. Either may bring it to other depots."""
    k, at = _locate(genes[t], customer)
    stops = genes[t][k]
    return {(t, k): stops[::-1] if rng.random() < 0.5 else (stops[at:] + stops[:at])[:: rng.choice((1, -1))]}


def exchange_vehicles(day: Day, genes: Genes, t: int, customer: int, rng: Random) -> Changes:
    """Let two vehicles exchange their routes, in this period or in all from it on."""
    k, other = _locate(genes[t], customer)[0], rng.choice(day.carriers)
    periods, way = range(t, rng.choice((t + 1, len(genes)))), rng.choice((1, 1, -1))
    return {(u, one): genes[u][two][::way] for u in periods for one, two in ((k, other), (other, k))}


MOVES: tuple[Move, ...] = (reinsert, reinsert, reinsert, relocate, relocate, reconnect, swap, turn, exchange_vehicles)
