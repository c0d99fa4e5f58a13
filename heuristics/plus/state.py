"""The arrays that the compiled search works on.

The search changes one period at a time. The rest of the horizon enters through two vectors for each vehicle: the least
cost of everything before the period if it starts at depot d (`arrive`), and of everything after if it ends at d
(`leave`). So every move is priced with the best depots for all nights, though no plan stores any.
"""

from typing import Any, NamedTuple

import numpy as np

Array = Any
Record = Any  # one element of a structured array

ANYWHERE = -1  # in place of a depot
UNSERVED = -1  # in place of a vehicle
BY_DISTANCE = -1  # in place of a matrix's offset


def _record(integers: str, reals: str) -> np.dtype[Any]:
    return np.dtype([(n, np.int64) for n in integers.split()] + [(n, np.float64) for n in reals.split()], align=True)


# `first` is the period's first row in the arrays by customer. The next three are offsets into `Network.arcs`.
DAY = _record("size first cost cost_back time neighbours mixed_fleet", "cost_per_distance time_per_distance")
# A route of a plan. `inner` and `time` leave out the depot legs; `_back` is for driving it the other way round.
ROUTE = _record("offset size first last start end", "load inner time inner_back time_back")
# A vehicle in the period being searched. `ends` is the price of both depot legs, the rest of its horizon, and overtime.
SLOT = _record(
    "size start end future home touched ruined listed saved_at",
    "load inner time capacity limit ends overtime idle floor value",
)
# The prices of a unit of overload and of overtime in one period.
PENALTY = _record("", "load time")
# `jump` is what a vehicle pays to change depot overnight. It is infinite, except while a founder is being shaped.
COUNTS = _record(
    "iterations stamp touched candidates spares removed saved overloaded overtime copied",
    "total best temperature jump load_price time_price",
)


class Network(NamedTuple):
    """The problem. It never changes, so workers share it."""

    days: Array
    arcs: Array  # every cost and time matrix, flat
    points: Array  # [customer, 3]: x, y and 0, or a position on the globe
    legs: Array  # [customer, depot]
    leg_times: Array
    nearest_leg: Array
    demand: Array
    service: Array
    neighbours: Array  # [customer, rank], the customer itself first
    capacity: Array  # [period, vehicle]; negative if unavailable
    limit: Array  # [vehicle]
    start: Array
    kind: Array  # vehicles of one kind are interchangeable
    closed_routes: bool
    idle_stays: bool
    timed: bool
    geographic: bool
    rounded: bool
    forbidden: float  # the cost of a missing arc: more than any valid plan costs
    dearest_ordinary: float
    huge: float  # the least cost that is an outlier; `forbidden` if there is none


class Routes(NamedTuple):
    """A plan. A customer on no route is inserted when its period is next searched."""

    order: Array  # [customer]: the stops of all routes
    routes: Array  # [period, vehicle]

    def copy(self) -> "Routes":
        return Routes(self.order.copy(), self.routes.copy())


class Work(NamedTuple):
    """One worker's scratch space."""

    counts: Array
    random: Array
    penalties: Array
    slots: Array
    stops: Array  # [vehicle, position]
    onward: Array  # [customer]: the cost to its successor
    vehicle_of: Array
    arrive: Array  # [period, vehicle, depot]
    leave: Array  # [period, vehicle, depot]
    saved_slots: Array
    saved_stops: Array
    saved_onward: Array
    touched: Array
    candidates: Array
    spares: Array
    removed: Array
    keys: Array
    buffer: Array
    spare_routes: Array
    spare_costs: Array
    focus: Array  # the customers of the period around which to search
    wanted: Array  # [customer]: whether it belongs in `focus`


class Tuning(NamedTuple):
    """What the kernel does in one iteration. The string removal follows Christiaens and Vanden Berghe (2020)."""

    mean_removed: float = 10.0
    longest_string: float = 15.0
    split_rate: float = 0.5
    split_growth: float = 0.9
    blink_rate: float = 0.01
    near_routes: int = 5  # a removed customer may join the routes of so many neighbours
    tail_rate: float = 0.2
    vehicle_rate: float = 0.15
    new_route_rate: float = 0.03
    feasible_share: float = 0.5  # of the time; the penalties adapt to it
    penalty_step: float = 1.1


def empty_plan(net: Network) -> Routes:
    return Routes(np.zeros(len(net.demand), np.uint16), np.zeros(net.capacity.shape, ROUTE))


def new_work(net: Network, seed: np.random.SeedSequence) -> Work:
    (periods, vehicles), depots, size = net.capacity.shape, net.legs.shape[1], int(net.days["size"].max()) + 1
    return Work(
        counts=np.zeros(1, COUNTS),
        random=seed.generate_state(1, np.uint64),
        penalties=np.zeros(periods, PENALTY),
        slots=np.zeros(vehicles, SLOT),
        stops=np.zeros((vehicles, size), np.uint16),
        onward=np.zeros(size),
        vehicle_of=np.zeros(size, np.int32),
        arrive=np.zeros((periods + 1, vehicles, depots)),
        leave=np.zeros((periods, vehicles, depots)),
        saved_slots=np.zeros(vehicles, SLOT),
        saved_stops=np.zeros(size, np.uint16),
        saved_onward=np.zeros(size),
        touched=np.zeros(vehicles, np.uint16),
        candidates=np.zeros(vehicles + 1, np.uint16),
        spares=np.zeros(vehicles, np.uint16),
        removed=np.zeros(size, np.uint16),
        keys=np.zeros(max(size, vehicles)),
        buffer=np.zeros(size, np.uint16),
        spare_routes=np.zeros(vehicles, ROUTE),
        spare_costs=np.zeros((vehicles, depots)),
        focus=np.zeros(size, np.uint16),
        wanted=np.ones(len(net.demand), np.bool_),
    )
