"""The lesson's part on why a bound is a bound: a price for each customer, and a sum that anyone can check."""

import math
from collections.abc import Iterator
from dataclasses import asdict
from itertools import combinations, product
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import linprog

from data.fuzzy import Floats
from data.plan import Tour
from data.problem import FREE, Problem
from data.running.limits import Limits
from data.running.result import Run, meets_bound
from verify.judge.proofs.certificate import FORMAT
from verify.lesson.typeset import plain
from verify.reports.document import Block, Heading, Paragraph, Table
from verify.reports.wording import chain, number
from verify.running.certifying import certify
from verify.running.methods import Announce

_MOST_CUSTOMERS, _MOST_PERIODS_SHOWN, _ROUTES_SHOWN = 8, 2, 3
Priced = tuple[float, Tour]


class Dual(NamedTuple):
    """A dual solution of one period."""

    prices: Floats  # by customer
    routes: list[list[Priced]]  # by vehicle, the most profitable first

    def profit(self, cost: float, tour: Tour) -> float:
        return float(self.prices[list(tour.customers)].sum() - cost)

    def best_profits(self) -> list[float]:
        """By vehicle. It may also stay idle, for 0."""
        return [max(0.0, self.profit(*own[0])) if own else 0.0 for own in self.routes]

    @property
    def bound(self) -> float:
        return float(self.prices.sum() - sum(self.best_profits()))


def _cheapest_routes(problem: Problem, t: int, k: int) -> list[Priced]:
    """One for each set of customers that fits the vehicle, by Held and Karp's recursion. Times are left aside."""
    period, depots = problem.periods[t], range(problem.depot_count)
    starts = [problem.start[k]] if t == 0 and problem.start[k] != FREE else depots
    ends = [problem.end[k]] if t == len(problem.periods) - 1 and problem.end[k] != FREE else depots
    paths: dict[tuple[frozenset[int], int, int], tuple[float, tuple[int, ...]]] = {}  # by set, start and last stop
    routes = []
    for members in (frozenset(c) for n in range(period.size) for c in combinations(range(period.size), n + 1)):
        if period.demand[list(members)].sum() > period.load_limit[k]:
            continue
        closed = []
        for start, last in ((start, last) for start in starts for last in sorted(members)):
            before = (paths[members - {last}, start, other] for other in members - {last})
            cost, stops = paths[members, start, last] = min(
                ((cost + period.cost.customers[stops[-1], last], (*stops, last)) for cost, stops in before),
                default=(period.cost.depots[start, last], (last,)),
            )
            allowed = (end for end in ends if end == start or not problem.closed_routes)
            closed += [(cost + period.cost.returns[end, last], Tour(k, start, end, stops)) for end in allowed]
        if closed and (cheapest := min(closed))[0] < math.inf:
            routes.append((problem.fixed_cost[k] + problem.unit_cost[k] * cheapest[0], cheapest[1]))
    return routes


def dual_of(problem: Problem, t: int) -> Dual:
    """The best prices by linear programming, cut short to three digits. Any prices would give a valid bound."""
    period, vehicles = problem.periods[t], range(problem.vehicle_count)
    routes = [_cheapest_routes(problem, t, k) for k in vehicles]
    every = [route for own in routes for route in own]
    unit = max((cost for cost, _ in every), default=0) or 1.0
    rows = [[*(i in r.customers for i in range(period.size)), *(-(k == r.vehicle) for k in vehicles)] for _, r in every]
    solved = linprog(
        [-1] * period.size + [1] * len(vehicles),
        np.array(rows, dtype=float).reshape(-1, period.size + len(vehicles)),
        [cost / unit for cost, _ in every],
        bounds=[*((0, penalty / unit) for penalty in period.penalty), *[(0, None)] * len(vehicles)],
    )
    prices = np.maximum(0, solved.x[: period.size] * unit) if solved.success else np.zeros(period.size)
    step = 10.0 ** (math.floor(math.log10(prices.max() or 1)) - 2)
    dual = Dual(np.minimum(np.floor(prices / step + 1e-6) * step, period.penalty), routes)
    return dual._replace(
        routes=[sorted(own, key=lambda route: -round(dual.profit(*route) / step, 6)) for own in routes]
    )


def certificate_of(problem: Problem, duals: dict[int, Dual], factor: float = 1.0) -> dict[str, Any]:
    """The prices, times a factor, in the checker's format. A potential is minus what a vehicle may still earn."""
    sizes, vehicles = [period.size for period in problem.periods], range(problem.vehicle_count)
    prices = [[factor * float(p) for p in duals[t].prices] if size else [] for t, size in enumerate(sizes)]
    profits = np.array([duals[t].best_profits() if size else [0.0] * len(vehicles) for t, size in enumerate(sizes)])
    places = product(range(len(sizes)), vehicles, range(problem.depot_count + 1))
    step = {"prizes": prices, "potentials": [(t, k, at, -float(profits[t:, k].sum())) for t, k, at in places]}
    return {
        "format": FORMAT,
        "instance": problem.instance.name,
        "settings": asdict(problem.settings),
        "rules": asdict(problem.instance.rules),
        "bound": max(0.0, sum(map(sum, prices)) - float(profits.sum())),
        "teams": list(vehicles),
        "memories": [[list(range(size))] * size for size in sizes],  # so that no route visits a customer twice
        "nodes": [{"steps": [step]}],
    }


def blocks(problem: Problem, whole: Run, limits: Limits, announce: Announce) -> Iterator[Block]:
    yield Paragraph(
        "A plan shows that the optimum is no higher than its cost. To show that it is no lower, give each customer a "
        "price, and let a route's profit be the prices of its customers less its cost. A plan collects each price "
        "once, and no vehicle can earn more than on its most profitable route, or 0 if it stays idle. So in each "
        "period, whatever the prices:"
    )
    yield plain("cost ≥ ∑ prices − ∑ best_profits")
    if "penalty" in problem.keys:
        yield Paragraph("No price exceeds its customer's penalty, so leaving one out costs at least its price.")
    if whole.cost is None or max(period.size for period in problem.periods) > _MOST_CUSTOMERS:
        yield Paragraph(
            f"To see it by hand, take an instance with a plan and up to {_MOST_CUSTOMERS} customers a period."
        )
        return
    duals = {t: dual_of(problem, t) for t, period in enumerate(problem.periods) if period.size}
    for t, dual in list(duals.items())[:_MOST_PERIODS_SHOWN]:
        yield from _by_hand(problem, t, dual)
    bound = sum(dual.bound for dual in duals.values())
    terms = " + ".join(number(dual.bound) for dual in duals.values()) + " = " if len(duals) > 1 else ""
    yield Paragraph(
        f"So no plan costs less than {terms}{number(bound)}. The best one costs {number(whole.cost)}.", True
    )
    if not meets_bound(whole.cost, bound):
        yield Paragraph(
            "The rest is what these prices leave aside, such as row (34) between the periods, and that a vehicle "
            "cannot run half of one route and half of another. The method bcp prices more rows, and then branches."
        )
    if bound > 0:
        yield from _checked(problem, duals, limits, announce)


def _checked(problem: Problem, duals: dict[int, Dual], limits: Limits, announce: Announce) -> Iterator[Block]:
    yield Heading("The certificate, checked", 3)
    yield Paragraph(
        "The prices and the best profits are a certificate. Its checker believes neither: it searches all routes "
        "again, from the fuzzy data and in whole numbers, and takes off whatever a route earns beyond the stated "
        "profit. Here it judges ours, and a forgery that doubles each price but states the same profits."
    )
    rows = []
    for name, factor in (("Ours", 1), ("The forgery", 2)):
        certificate = certificate_of(problem, duals, factor)
        proved = certify(problem.instance, problem.settings, certificate, limits, announce).bound
        claimed = certificate["bound"]
        rows.append((name, number(claimed), number(proved), "upheld" if meets_bound(claimed, proved) else "not upheld"))
    yield Table(("Certificate", "Claims", "The checker proves", "The claim is"), rows)
    yield Paragraph(
        "solve --method bcp --certificate FILE writes such a certificate for a whole search tree, and "
        "check --certificate FILE gives it to the same checker."
    )


def _by_hand(problem: Problem, t: int, dual: Dual) -> Iterator[Block]:
    instance = problem.instance
    names = [customer.id for customer in instance.periods[t].customers]
    yield Paragraph(f"Period {t + 1}. These prices solve the dual of the linear program that picks among routes:")
    yield Table((*names, "Sum"), [[*map(number, dual.prices), number(dual.prices.sum())]])
    yield Paragraph("Of all sets of customers that fit each vehicle, these are the most profitable:")
    rows = []
    for cost, tour in (route for own in dual.routes for route in own[:_ROUTES_SHOWN]):
        stops = (instance.depots[tour.start].id, *(names[i] for i in tour.customers), instance.depots[tour.end].id)
        collected = " + ".join(number(dual.prices[i]) for i in tour.customers)
        profit = number(round(dual.profit(cost, tour), 9 - math.floor(math.log10(cost or 1))))
        rows.append((instance.vehicles[tour.vehicle].id, chain(stops), collected, number(cost), profit))
    yield Table(("Vehicle", "Route", "Prices", "Cost", "Profit"), rows)
    profits = " − ".join(number(profit) for profit in dual.best_profits())
    yield Paragraph(f"This period costs at least {number(dual.prices.sum())} − {profits} = {number(dual.bound)}.")
