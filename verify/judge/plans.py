"""The independent judge of plans. It reads the fuzzy instance, and never the crisp arrays that the methods use."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from itertools import pairwise
from typing import Any

from data.fuzzy import RANKINGS, Fuzzy
from data.instance import Customer, Depot, Instance, Vehicle
from data.plan import Plan, Route
from data.settings import LIMIT_TOLERANCE, Settings
from verify.judge.credibility import credibility


@dataclass(frozen=True)
class Violation:
    """One broken rule. `row` is its number in the paper, or the key of the format where the paper has no row."""

    row: str
    period: int | None  # counted from 1
    message: str

    def __str__(self) -> str:
        rule = f"Row ({self.row})" if self.row.isdigit() else f"Rule {self.row}"
        return f"{rule}{f', period {self.period}' if self.period else ''}: {self.message}"


@dataclass(frozen=True)
class CheckedRoute:
    """A route with its fuzzy totals. Cost and duration are None if it takes a missing arc."""

    period: int  # counted from 1
    route: Route
    load: Fuzzy
    capacity: Fuzzy | None  # None if the vehicle is unavailable
    credibility: float  # Cr{load ≤ capacity}
    fuzzy_cost: Fuzzy | None
    cost: float | None
    duration: Fuzzy | None


@dataclass(frozen=True)
class Check:
    """The checker's finding. The costs are None if some route cannot be priced."""

    violations: tuple[Violation, ...]
    routes: tuple[CheckedRoute, ...]
    fuzzy_cost: Fuzzy | None
    cost: float | None

    @property
    def valid(self) -> bool:
        return not self.violations

    def to_dict(self) -> dict[str, Any]:
        return {"valid": self.valid} | asdict(self)


def check_plan(instance: Instance, plan: Plan, settings: Settings) -> Check:
    """Judge a plan by every row of the paper and every key of the format, and price it."""
    if len(plan.periods) != len(instance.periods):
        message = f"the plan has {len(plan.periods)} periods, but the instance has {len(instance.periods)}."
        return Check((Violation("periods", None, message),), (), None, None)
    judge = _Judge(instance, settings)
    for number, routes in enumerate(plan.periods, start=1):
        judge.check_period(number, routes)
    costs = [route.fuzzy_cost for route in judge.routes if route.fuzzy_cost is not None]
    fuzzy_cost = total(costs) if judge.priced else None
    return Check(tuple(judge.violations), tuple(judge.routes), fuzzy_cost, judge.rank(fuzzy_cost))


def credibility_reached(amount: Fuzzy, limit: Fuzzy) -> float:
    """Cr{amount ≤ limit}, with the allowance for rounding."""
    return credibility(amount, _with_tolerance(limit))


def holds(amount: Fuzzy, limit: Fuzzy, alpha: float) -> bool:
    """Rows (24) and (25): Cr ≥ α above one half. At or below it they ask more, namely likely amount ≤ likely limit."""
    if alpha > 0.5:
        return credibility_reached(amount, limit) >= alpha
    return amount.core_high <= _with_tolerance(limit).core_low


def _with_tolerance(limit: Fuzzy) -> Fuzzy:
    return Fuzzy(*(point * (1 + LIMIT_TOLERANCE) for point in limit))


def total(numbers: Iterable[Fuzzy]) -> Fuzzy:
    return Fuzzy(*map(math.fsum, zip(Fuzzy.of(0), *numbers, strict=True)))


class _Judge:
    """Walks through the periods, and remembers where each vehicle stands."""

    def __init__(self, instance: Instance, settings: Settings) -> None:
        self.instance, self.settings = instance, settings
        self.violations: list[Violation] = []
        self.routes: list[CheckedRoute] = []
        self.priced = True
        self.vehicles = {vehicle.id: vehicle for vehicle in instance.vehicles}
        self.depot_at = {depot.id: position for position, depot in enumerate(instance.depots)}
        # Vehicle → its depot, and the rule that holds it there. A vehicle that is absent may be anywhere.
        self.stands = {v.id: (v.start, "start") for v in instance.vehicles if v.start is not None}

    def rank(self, cost: Fuzzy | None) -> float | None:
        return None if cost is None else float(RANKINGS[self.settings.ranking](cost, self.settings.beta))

    def check_period(self, number: int, routes: Sequence[Route]) -> None:
        self.number, self.period = number, self.instance.periods[number - 1]
        self.customer_at = {customer.id: position for position, customer in enumerate(self.period.customers)}
        self._check_visits(routes)
        for vehicle, count in Counter(route.vehicle for route in routes).items():
            if count > 1:
                self._report("29", f'vehicle "{vehicle}" runs {count} routes; it may run one.')
        for route in routes:
            if self._check_ids(route):
                self._check_depots(route)
                if route.customers:
                    self._check_route(route, self.vehicles[route.vehicle])
        stays = self.instance.rules.idle == "stay"
        self.stands = {vehicle: (depot, "idle") for vehicle, (depot, _) in self.stands.items() if stays}
        self.stands |= {route.vehicle: (route.end, "34") for route in routes}

    def _report(self, row: str, message: str) -> None:
        self.violations.append(Violation(row, self.number, message))

    def _check_visits(self, routes: Sequence[Route]) -> None:
        visits = Counter(customer for route in routes for customer in route.customers)
        for customer in self.customer_at:
            if visits[customer] != 1:
                fault = f"is visited {visits[customer]} times" if visits[customer] else "is not served"
                self._report("21", f'customer "{customer}" {fault}; rows (21) and (22) ask for one visit.')

    def _check_ids(self, route: Route) -> bool:
        before = len(self.violations)
        if route.vehicle not in self.vehicles:
            self._report("vehicles", f'there is no vehicle "{route.vehicle}".')
        for row, verb, depot in (("30", "starts", route.start), ("31", "ends", route.end)):
            if depot not in self.depot_at:
                self._report(row, f'vehicle "{route.vehicle}" {verb} at "{depot}", which is no depot.')
        for customer in route.customers:
            if customer not in self.customer_at:
                self._report("customers", f'vehicle "{route.vehicle}" visits "{customer}", which is no customer.')
        known = len(self.violations) == before
        self.priced &= known
        return known

    def _check_depots(self, route: Route) -> None:
        depot, rule = self.stands.get(route.vehicle, (route.start, ""))
        who, rules = f'vehicle "{route.vehicle}"', self.instance.rules
        if depot != route.start:
            reason = {"start": "its start depot is", "idle": "it stood idle at", "34": "it ended the last period at"}
            self._report(rule, f'{who} starts at "{route.start}", but {reason[rule]} "{depot}".')
        if route.start != route.end:
            if route.customers and rules.end_depot == "start":
                self._report("end_depot", f'{who} ends at "{route.end}", not at "{route.start}" where it began.')
            if not route.customers and rules.idle == "stay":
                self._report("idle", f'{who} moves from "{route.start}" to "{route.end}" while idle.')

    def _check_route(self, route: Route, vehicle: Vehicle) -> None:
        customers = [self.period.customers[self.customer_at[customer]] for customer in route.customers]
        load, capacity = total(customer.demand for customer in customers), self.period.capacity(vehicle)
        if capacity is None:
            self._report("capacities", f'vehicle "{vehicle.id}" runs a route, but it is unavailable.')
        else:
            self._check_limit("24", f'the load of vehicle "{vehicle.id}"', load, capacity)
        cost, duration = self._price(route, customers), None
        if cost is not None:
            duration = total([cost, *(Fuzzy.of(customer.service) for customer in customers)])
            if vehicle.max_duration is not None:
                limit = Fuzzy.of(vehicle.max_duration)
                self._check_limit("max_duration", f'the duration of vehicle "{vehicle.id}"', duration, limit)
        reached = 0.0 if capacity is None else credibility_reached(load, capacity)
        self.routes.append(CheckedRoute(self.number, route, load, capacity, reached, cost, self.rank(cost), duration))

    def _check_limit(self, row: str, subject: str, amount: Fuzzy, limit: Fuzzy) -> None:
        alpha = self.settings.alpha
        if not holds(amount, limit, alpha):
            reason = f"has credibility {credibility_reached(amount, limit):.6g}, below α = {alpha:g}"
            if alpha <= 0.5:
                reason = "is broken by the likely values, which the rows compare at α ≤ 0.5"
            self._report(row, f"{subject}, {amount} ≤ {limit}, {reason}.")

    def _price(self, route: Route, customers: list[Customer]) -> Fuzzy | None:
        start, end = (self.instance.depots[self.depot_at[depot]] for depot in (route.start, route.end))
        legs = [("depot_costs", start.id, customers[0].id, self._depot_leg(start, customers[0]))]
        legs += [("customer_costs", a.id, b.id, self._customer_leg(a, b)) for a, b in pairwise(customers)]
        legs += [("depot_costs", customers[-1].id, end.id, self._depot_leg(end, customers[-1]))]
        missing = [leg for leg in legs if math.isnan(leg[3].low)]
        for key, origin, target, _ in missing:
            self._report(key, f'vehicle "{route.vehicle}" drives from "{origin}" to "{target}", where there is no arc.')
        self.priced &= not missing
        return None if missing else total(leg[3] for leg in legs)

    def _depot_leg(self, depot: Depot, customer: Customer) -> Fuzzy:
        if self.period.depot_costs is None:
            return self._by_distance(depot.point, customer.point)
        return Fuzzy.of(self.period.depot_costs[self.depot_at[depot.id], self.customer_at[customer.id]])

    def _customer_leg(self, origin: Customer, target: Customer) -> Fuzzy:
        if self.period.customer_costs is None:
            return self._by_distance(origin.point, target.point)
        return Fuzzy.of(self.period.customer_costs[self.customer_at[origin.id], self.customer_at[target.id]])

    def _by_distance(self, origin: Any, target: Any) -> Fuzzy:
        distance = float(self.instance.distance(origin, target))
        return Fuzzy(*(distance * point for point in self.instance.cost_factor))
