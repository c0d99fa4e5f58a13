"""The keys of instance format 1, and the type of each."""

import math
from typing import Annotated, Any, Literal

from pydantic import FailFast, PlainValidator

from data.files.readers.schema import Amount, Entry, FuzzyAmount, Id, Number, Word, describe, to_amount
from data.instance import Window


def to_window(value: Any) -> Window:
    """`[earliest, latest]`, of which either may be null."""
    if not isinstance(value, list | tuple) or len(value) != 2 or any(isinstance(end, list) for end in value):
        found = "has another form" if isinstance(value, list | tuple) else f"is {describe(value)}"
        raise ValueError(f"{found}; write one window of two crisp times, [earliest, latest]")
    earliest = 0.0 if value[0] is None else to_amount(value[0])
    latest = math.inf if value[1] in (None, math.inf) else to_amount(value[1])
    if earliest > latest:
        raise ValueError(f"is [{earliest:.10g}, {latest:.10g}]; it must not close before it opens")
    return earliest, latest


class Place(Entry):
    id: Id
    x: Number | None = None
    y: Number | None = None
    lat: Number | None = None
    lon: Number | None = None
    window: Annotated[Window, PlainValidator(to_window)] | None = None


class Customer(Place):
    demand: FuzzyAmount
    service: Amount | None = None
    penalty: FuzzyAmount | None = None


class Vehicle(Entry):
    id: Id
    capacity: FuzzyAmount
    start: Id | None = None
    max_duration: Amount | None = None
    fixed_cost: FuzzyAmount | None = None
    unit_cost: Amount | None = None
    end: Id | None = None


class Period(Entry):
    customers: Annotated[list[Customer], FailFast()]
    name: Id | None = None
    customer_costs: Any = None
    depot_costs: Any = None
    return_costs: Any = None
    customer_times: Any = None
    depot_times: Any = None
    return_times: Any = None
    capacities: dict[Id, FuzzyAmount | None] | None = None


class Rules(Entry):
    end_depot: Word = "any"
    idle: Word = "relocate"


class Document(Entry):
    format: Id | None = None
    name: Id | None = None
    depots: Annotated[list[Place], FailFast()]
    vehicles: Annotated[list[Vehicle], FailFast()]
    periods: Annotated[list[Period], FailFast()]
    cost_factor: FuzzyAmount | None = None
    time_factor: FuzzyAmount | None = None
    rules: Rules | None = None
    round: Word = "none"
    units: dict[Literal["load", "cost", "time"], Id] | None = None
