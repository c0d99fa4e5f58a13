"""The independent judge of plans. It reads the fuzzy instance, and never the crisp arrays that the methods use."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

from data.fuzzy import RANKINGS, Fuzzy
from data.instance import Instance, Vehicle
from data.plan import Plan, Route
from data.settings import Settings
from verify.judge.credibility import credibility_reached, holds, total
from verify.judge.legs import Kind, Legs
from verify.judge.schedule import Schedule, Visit, best_schedule
from verify.judge.times import moment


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
    """A route with its fuzzy totals. Cost, duration and schedule are None if it takes a missing arc."""

    period: int  # counted from 1
    route: Route
    load: Fuzzy
    capacity: Fuzzy | None  # None if the vehicle is unavailable
    credibility: float  # Cr{load ≤ capacity}
    fuzzy_cost: Fuzzy | None  # fixed cost + unit cost × arc costs
    cost: float | None
    duration: Fuzzy | None
    fixed_cost: float = 0.0  # that part of `cost`
    schedule: Schedule | None = None


@dataclass(frozen=True)
class LeftOut:
    """An optional customer that is on no route, with its penalty."""

    period: int  # counted from 1
    customer: str
    fuzzy_cost: Fuzzy
    cost: float


@dataclass(frozen=True)
class Check:
    """The checker's finding. The costs are None if some route cannot be priced."""

    violations: tuple[Violation, ...]
    routes: tuple[CheckedRoute, ...]
    fuzzy_cost: Fuzzy | None
    cost: float | None
    left_out: tuple[LeftOut, ...] = ()

    @property
    def parts(self) -> dict[str, float]:
        """The cost as travel, fixed costs and penalties; empty if it is None."""
        parts = {
            "travel": math.fsum((route.cost or 0) - route.fixed_cost for route in self.routes),
            "fixed": math.fsum(route.fixed_cost for route in self.routes),
            "penalties": math.fsum(customer.cost for customer in self.left_out),
        }
        return {} if self.cost is None else parts

    @property
    def valid(self) -> bool:
        return not self.violations

    def to_dict(self) -> dict[str, Any]:
        return {"valid": self.valid} | asdict(self) | {"parts": self.parts}


def check_plan(instance: Instance, plan: Plan, settings: Settings) -> Check:
    """Judge a plan by every row of the paper and every key of the format, and price it."""
    if len(plan.periods) != len(instance.periods):
        message = f"the plan has {len(plan.periods)} periods, but the instance has {len(instance.periods)}."
        return Check((Violation("periods", None, message),), (), None, None)
    judge = _Judge(instance, settings)
    for number, routes in enumerate(plan.periods, start=1):
        judge.check_period(number, routes)
    judge.check_ends()
    costs = [route.fuzzy_cost for route in judge.routes if route.fuzzy_cost is not None]
    fuzzy_cost = total([*costs, *(each.fuzzy_cost for each in judge.left_out)]) if judge.priced else None
    cost = None if fuzzy_cost is None else judge.rank(fuzzy_cost)
    return Check(tuple(judge.violations), tuple(judge.routes), fuzzy_cost, cost, tuple(judge.left_out))


class _Judge:
    """Walks through the periods, and remembers where each vehicle stands."""

    def __init__(self, instance: Instance, settings: Settings) -> None:
        self.instance, self.settings = instance, settings
        self.violations: list[Violation] = []
        self.routes: list[CheckedRoute] = []
        self.left_out: list[LeftOut] = []
        self.priced = True
        self.vehicles = {vehicle.id: vehicle for vehicle in instance.vehicles}
        self.depot_at = {depot.id: position for position, depot in enumerate(instance.depots)}
        # Vehicle → its depot, and the rule that holds it there. A vehicle that is absent may be anywhere.
        self.stands = {v.id: (v.start, "start") for v in instance.vehicles if v.start is not None}

    def rank(self, cost: Fuzzy) -> float:
        return float(RANKINGS[self.settings.ranking](cost, self.settings.beta))

    def check_period(self, number: int, routes: Sequence[Route]) -> None:
        self.number, self.period = number, self.instance.periods[number - 1]
        self.customer_at = {customer.id: position for position, customer in enumerate(self.period.customers)}
        self.legs = Legs(self.instance, self.period)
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

    def check_ends(self) -> None:
        for vehicle in self.instance.vehicles:
            depot, _ = self.stands.get(vehicle.id, (vehicle.end, ""))
            if vehicle.end not in (None, depot):
                self._report("end", f'vehicle "{vehicle.id}" finishes at "{depot}", but its end is "{vehicle.end}".')

    def _report(self, row: str, message: str) -> None:
        self.violations.append(Violation(row, self.number, message))

    def _check_visits(self, routes: Sequence[Route]) -> None:
        visits = Counter(customer for route in routes for customer in route.customers)
        for customer in self.period.customers:
            if not (count := visits[customer.id]) and customer.penalty is not None:
                self.left_out.append(LeftOut(self.number, customer.id, customer.penalty, self.rank(customer.penalty)))
            elif count != 1:
                fault = f"is visited {count} times" if count else "is not served"
                self._report("21", f'customer "{customer.id}" {fault}; rows (21) and (22) ask for one visit.')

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
        reached = 0.0 if capacity is None else credibility_reached(load, capacity)
        if capacity is None:
            self._report("capacities", f'vehicle "{vehicle.id}" runs a route, but it is unavailable.')
        elif not holds(load, capacity, self.settings.alpha):
            self._falls_short("24", f'the load of vehicle "{vehicle.id}", {load} ≤ {capacity}', reached)
        loaded = (self.number, route, load, capacity, reached)
        if (visits := self._visits(route)) is None:
            self.routes.append(CheckedRoute(*loaded, None, None, None))
            return
        hours = self.instance.depots[self.depot_at[route.start]].window
        schedule = best_schedule(visits, hours, vehicle.max_duration, self.settings)
        self._check_schedule(schedule, vehicle)
        fixed, arcs = vehicle.fixed_cost or Fuzzy.of(0), total(visit.cost for visit in visits)
        cost = total([fixed, Fuzzy(*(vehicle.unit_cost * point for point in arcs))])
        self.routes.append(CheckedRoute(*loaded, cost, self.rank(cost), schedule.duration, self.rank(fixed), schedule))

    def _check_schedule(self, schedule: Schedule, vehicle: Vehicle) -> None:
        for stop in schedule.stops:
            if not stop.kept and stop.latest is not None:
                arrival, latest = moment(self.instance, stop.arrival), moment(self.instance, stop.latest)
                claim = f'the arrival of vehicle "{vehicle.id}" at "{stop.id}", {arrival} ≤ {latest}'
                self._falls_short("window", claim, stop.credibility)
        if not schedule.duration_kept:
            claim = f'the duration of vehicle "{vehicle.id}", {schedule.duration} ≤ {vehicle.max_duration:.6g}'
            self._falls_short("max_duration", claim, schedule.duration_credibility)

    def _falls_short(self, row: str, claim: str, reached: float) -> None:
        reason = f"has credibility {reached:.6g}, below α = {self.settings.alpha:g}"
        if self.settings.alpha <= 0.5:
            reason = "is broken by the likely values, which the rows compare at α ≤ 0.5"
        self._report(row, f"{claim}, {reason}.")

    def _visits(self, route: Route) -> list[Visit] | None:
        """Each customer and the end depot, with the leg to it; None if an arc is missing."""
        stops = [self.customer_at[customer] for customer in route.customers]
        start, end = self.depot_at[route.start], self.depot_at[route.end]
        parts: list[tuple[Kind, list[int], list[int]]] = [
            ("depot", [start], stops[:1]),
            ("customer", stops[:-1], stops[1:]),
            ("return", [end], stops[-1:]),
        ]
        costs, times = (
            [Fuzzy(*leg) for part in parts for leg in measure(*part).tolist()]
            for measure in (self.legs.cost, self.legs.time)
        )
        names = [route.start, *route.customers, route.end]
        back = "depot_costs" if self.period.return_costs is None else "return_costs"
        missing = [at for at, cost in enumerate(costs) if math.isnan(cost.low)]
        for at in missing:
            fault = f'vehicle "{route.vehicle}" drives from "{names[at]}" to "{names[at + 1]}", where there is no arc.'
            self._report({0: "depot_costs", len(stops): back}.get(at, "customer_costs"), fault)
        if missing:
            self.priced = False
            return None
        hours = self.instance.depots[end].window
        stays = [(self.period.customers[i].service, self.period.customers[i].window) for i in stops]
        stays.append((0.0, hours and (0.0, hours[1])))  # a vehicle need not wait for its end depot to open
        return [Visit(names[at + 1], costs[at], times[at], *stay) for at, stay in enumerate(stays)]
