"""The records of the compiled search. Each class declares the fields of one NumPy structured type."""

from collections.abc import Iterator
from typing import Any, Protocol, TypeVar, overload

import numpy as np

ANYWHERE = -1  # in place of a depot
UNSERVED = -1  # in place of a vehicle
BY_DISTANCE = -1  # in place of a matrix's offset


class Record(Protocol):
    """One element of a structured array. Compiled code reads its fields as attributes, and Python by their names."""

    def __getitem__(self, field: str) -> Any: ...
    def __setitem__(self, field: str, value: Any) -> None: ...


Kind = TypeVar("Kind", bound=Record, covariant=True)


class Records(Protocol[Kind]):
    """A structured array. A position gives a record; a field's name, a slice or a mask gives an array."""

    @overload
    def __getitem__(self, at: int) -> Kind: ...
    @overload
    def __getitem__(self, at: object) -> Any: ...
    def __setitem__(self, at: object, value: Any) -> None: ...
    def __iter__(self) -> Iterator[Kind]: ...
    def __len__(self) -> int: ...
    def copy(self) -> "Records[Kind]": ...


def zeros(shape: int | tuple[int, ...], kind: type) -> Any:
    """A structured array with the fields that the class declares. Each takes 64 bits."""
    fields = [(name, np.float64 if held is float else np.int64) for name, held in kind.__annotations__.items()]
    return np.zeros(shape, np.dtype(fields, align=True))


class Day(Record, Protocol):
    """A period of the problem."""

    size: int  # its number of customers
    first: int  # its first row in the arrays by customer
    cost: int  # where its cost matrix begins in `Network.arcs`, or BY_DISTANCE
    cost_back: int  # the same for the transposed matrix; equal to `cost` if that is symmetric
    time: int  # the same for its travel times
    neighbours: int  # how many of each customer's neighbours are listed
    reversible: bool  # whether a run of stops is as good backwards as forwards
    mixed_fleet: bool  # whether it matters which vehicle drives a route
    most_load: float  # the greatest capacity
    cost_per_distance: float  # for BY_DISTANCE
    time_per_distance: float  # for BY_DISTANCE


class Route(Record, Protocol):
    """A vehicle's route in one period of a plan."""

    offset: int  # where its stops begin in `Routes.order`
    size: int  # its number of stops; 0 if the vehicle is idle
    first: int  # its first customer
    last: int  # its last customer
    start: int  # the depot that it leaves, once the plan is settled
    end: int  # the depot that it reaches, likewise
    load: float  # the sum of its demands
    inner: float  # its cost without the depot legs
    inner_back: float  # `inner`, if it is driven the other way round
    strain: float  # the share by which its prices for breaking a limit exceed those of its period


class Slot(Record, Protocol):
    """A vehicle in the period that is being searched. Its stops are a row of `Work.stops`."""

    size: int  # its number of stops
    start: int  # the best depot to leave
    end: int  # the best depot to reach
    future: int  # the vehicle whose later routes it will drive; at first, itself
    home: int  # the only depot that it can leave and reach, or ANYWHERE
    touched: int  # the stamp of the iteration that last saved it for undoing
    ruined: int  # the stamp of the iteration that last removed a string from it
    listed: int  # the stamp of the iteration that last put it in `Work.candidates`
    cut: int  # the customer behind which a string was last removed
    saved_at: int  # where its stops begin in `Work.saved_stops`
    stale: bool  # whether the `heads` and `tails` of its stops must be worked out again
    load: float  # the sum of its demands
    inner: float  # the cost of its arcs without the depot legs, at a rate of 1
    time: float  # its duration without the depot legs. This and the next three are a `Span`
    warp: float  # its lateness without the depot legs
    earliest: float  # the first good time to begin at its first stop
    latest: float  # the last
    rate: float  # multiplies its arc costs
    fixed: float  # the cost of having a route
    capacity: float  # negative if it is unavailable
    per_capacity: float  # 1 / capacity, or 0 if there is none
    load_price: float  # of a unit of overload on this route
    time_price: float  # of a unit of overtime on this route
    strain: float  # as in `Route`
    limit: float  # on its duration
    ends: float  # the price of both depot legs, its fixed cost, its other periods, and its overtime
    overtime: float  # its lateness, and its duration less the limit; negative while there is time to spare
    idle: float  # what its other periods cost if it has no route in this one
    floor: float  # the least that they cost if it has one, with its fixed cost
    earlier: float  # the part of `floor` that the earlier periods cost
    way_out: float  # the most by which `ends` could fall with another first stop, if its leg were free
    way_back: float  # the same with another last stop
    legs: float  # its two legs to the nearest depots
    value: float  # its share of the plan's value: `inner`, `ends` and the price of its overload


class End(Record, Protocol):
    """A place for a customer at an end of a route."""

    vehicle: int
    position: int
    bound: float  # the least that the customer can cost there


class Prices(Record, Protocol):
    """What it costs to break a limit in one period. They adapt as the search goes."""

    load: float  # of a unit of overload
    time: float  # of a unit of overtime


class Counts(Record, Protocol):
    """The single numbers of a worker's state."""

    iterations: int  # done so far
    stamp: int  # rises with each iteration, so that marks on the slots need no clearing
    touched: int  # the length of `Work.touched`
    candidates: int  # the length of `Work.candidates`
    spares: int  # how many of `Work.roster` are idle
    roster: int  # the length of `Work.roster`
    removed: int  # the length of `Work.removed`
    saved: int  # the length of `Work.saved_stops`
    overloaded: int  # how many routes of this period are over their capacity
    overtime: int  # how many are late, or over their duration limit
    copied: bool  # whether the best plan already holds the periods before this one
    filling: bool  # whether the next sweep offers a place to every optional customer that is left out
    forgone: float  # what this iteration has added to the penalties of those left out
    total: float  # the value of the whole plan, with the prices of broken limits
    best: float  # the cost of the best valid plan of this annealing run
    temperature: float  # of this sweep
    jump: float  # what a vehicle pays to change depot overnight; infinite, except in the soft part of a long run
    tolerated: float  # how many routes of a period may break a limit, on average, before its price rises
    price_step: float  # the most by which the logarithm of a price changes in one sweep
    load_price: float  # of a unit of overload, now
    time_price: float  # of a unit of overtime, now
