"""Judging plans that may leave out customers who have no penalty."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace

from data.fuzzy import Fuzzy
from data.instance import Customer, Instance
from data.plan import Plan
from data.running.result import Result

Absent = dict[tuple[int, str], Customer]  # by period, counted from 1, and id


def required(instance: Instance) -> Absent:
    periods = enumerate(instance.periods, start=1)
    return {(number, c.id): c for number, period in periods for c in period.customers if c.penalty is None}


def absent_from(instance: Instance, plan: Plan) -> Absent:
    """The customers without a penalty that are on no route."""
    days = enumerate(plan.periods, start=1)
    served = {(number, customer) for number, routes in days for route in routes for customer in route.customers}
    return {key: customer for key, customer in required(instance).items() if key not in served}


def likely_demand(customers: Absent) -> float:
    return math.fsum(customer.demand.likely for customer in customers.values())


def with_penalties(
    instance: Instance, keys: Iterable[tuple[int, str]], penalty: Callable[[Customer], float]
) -> Instance:
    chosen = set(keys)

    def priced(number: int, customer: Customer) -> Customer:
        return replace(customer, penalty=Fuzzy.of(penalty(customer))) if (number, customer.id) in chosen else customer

    periods = enumerate(instance.periods, start=1)
    changed = (
        replace(period, customers=tuple(priced(number, c) for c in period.customers)) for number, period in periods
    )
    return replace(instance, periods=tuple(changed))


def excusing(instance: Instance, keys: Iterable[tuple[int, str]]) -> Instance:
    """The instance in which these customers may be left out for nothing."""
    return with_penalties(instance, keys, lambda _: 0.0)


def as_claimed(instance: Instance, result: Result) -> Instance:
    """The instance against which a result is judged: a plan may leave out those listed, or others of no more demand."""
    if not result.unserved:
        return instance
    everyone = required(instance)
    listed = {key: everyone[key] for each in result.unserved if (key := (each.period, each.customer)) in everyone}
    excused = set(listed)
    for run in result.runs:
        if run.plan and likely_demand(absent := absent_from(instance, run.plan)) <= likely_demand(listed) * (1 + 1e-9):
            excused |= absent.keys()
    return excusing(instance, excused)
