"""The arrays that the compiled search works on.

The search changes one period at a time. The rest of the horizon enters through two vectors for each vehicle: the least
cost of everything before the period if it starts at depot d (`arrive`), and of everything after if it ends at d
(`leave`). So every move is priced with the best depots for all nights, though no plan stores any.
"""

from typing import Any, NamedTuple

import numpy as np

from heuristics.plus.compiled.records import Counts, Day, End, Prices, Records, Route, Slot, zeros

Array = Any  # of numbers. Numba indexes and converts them in ways that NumPy's own annotations reject


class Network(NamedTuple):
    """The problem. It never changes, so workers share it. The customers of all periods are numbered in one row."""

    days: Records[Day]  # [period]
    arcs: Array  # every cost and time matrix, flat
    points: Array  # [customer, 3]: x, y and 0, or a position on the globe
    legs: Array  # [customer, depot]: the cost of the way out
    returns: Array  # [customer, depot]: the cost of the way back
    leg_times: Array  # [customer, depot]: the travel time of the way out
    return_times: Array  # [customer, depot]: the travel time of the way back
    nearest_leg: Array  # [customer]: the least of its legs
    nearest_return: Array  # [customer]: the least of its returns
    demand: Array  # [customer]
    service: Array  # [customer]: the time that its stop takes
    visits: Array  # [customer, 4]: its stop as a `Span`
    penalty: Array  # [customer]: the cost of leaving it out; infinite if it must be served
    neighbours: Array  # [customer, rank]: the nearest of its period, the customer itself first
    capacity: Array  # [period, vehicle]; negative if unavailable
    limit: Array  # [vehicle]: on the duration of a route
    start: Array  # [vehicle]: its depot before the first period, or ANYWHERE
    end: Array  # [vehicle]: its depot after the last period, or ANYWHERE
    rate: Array  # [vehicle]: multiplies its arc costs; at most 1
    fixed: Array  # [vehicle]: the cost of each of its routes
    terms: Array  # [vehicle]: equal where limit, end, rate and fixed cost all are
    model: Array  # [vehicle]: equal where the terms and the capacities are
    kind: Array  # [vehicle]: those of one kind are interchangeable
    opens: Array  # [depot]
    closes: Array  # [depot]
    closed_routes: bool  # whether a route ends where it began
    idle_stays: bool  # whether an idle vehicle stays at its depot
    timed: bool  # whether there are windows or duration limits
    windows: bool  # whether there are windows
    one_way: bool  # whether any way back costs other than the way out
    optional: bool  # whether any customer may be left out
    own_costs: bool  # whether vehicles differ in their rates or fixed costs
    geographic: bool  # whether distances are great circles
    rounded: bool  # whether distances are rounded to whole numbers
    cut: bool  # whether they are cut down to tenths
    unit: float  # what a cost of 1 here is in the problem: its greatest unit cost
    forbidden: float  # the cost of a missing arc: more than any valid plan costs
    dearest_ordinary: float  # the greatest cost that is no outlier
    huge: float  # the least cost that is an outlier; `forbidden` if there is none


class Routes(NamedTuple):
    """A plan. A required customer on no route is inserted when its period is next searched."""

    order: Array  # [customer]: the stops of all routes
    routes: Array  # [period, vehicle]: a `Route`

    def copy(self) -> "Routes":
        return Routes(self.order.copy(), self.routes.copy())


class Work(NamedTuple):
    """One worker's scratch space. Customers are counted within the period being searched, unless it says so."""

    counts: Records[Counts]  # just one
    random: Array  # the state of the random numbers
    penalties: Records[Prices]  # [period]
    slots: Records[Slot]  # [vehicle]
    stops: Array  # [vehicle, position]: the customer
    onward: Array  # [customer]: the cost to its successor
    heads: Array  # [customer, 4]: under windows, the `Span` of its route up to it
    tails: Array  # [customer, 4]: the same from it on
    forgone: Array  # [period]: the penalties of the customers left out
    vehicle_of: Array  # [customer]: its vehicle, or UNSERVED
    position_of: Array  # [customer]: its position among that vehicle's stops
    arrive: Array  # [period, vehicle, depot]: the least cost of the earlier periods, if it starts there
    leave: Array  # [period, vehicle, depot]: the least cost of the later periods, if it ends there
    saved_slots: Records[Slot]  # [vehicle]: as it was before this iteration, if touched
    saved_stops: Array  # the stops of the touched vehicles, as they were
    saved_onward: Array  # `onward` for each of `saved_stops`
    touched: Array  # the vehicles that this iteration has changed
    candidates: Array  # the vehicles that a removed customer may join
    ends: Records[End]  # scratch: the places at their ends that are yet to be priced
    roster: Array  # the idle vehicles that are worth trying, and then the busy ones
    removed: Array  # the customers that wait to be inserted
    keys: Array  # scratch: what `removed` is sorted by, or marks on the kinds of vehicle
    buffer: Array  # scratch: stops on their way to another route, or those beside which a gap is tried
    spare_routes: Records[Route]  # scratch, [vehicle]: routes on their way to another vehicle
    spare_costs: Array  # scratch, [vehicle, depot]: their `leave`
    focus: Array  # the customers of the period around which to search
    wanted: Array  # [customer of any period]: whether it belongs in `focus`
    elsewhere: Array  # [customer of any period]: whether another worker has it


class Tuning(NamedTuple):
    """What the kernel does in one iteration. The string removal follows Christiaens and Vanden Berghe (2020)."""

    mean_removed: float = 10.0  # customers in one ruin
    longest_string: float = 15.0  # customers from one route
    more_strings: float = 4.5  # caps the draw of strings after the first: many short routes seldom pack anew at once
    split_rate: float = 0.5  # the share of strings that spare some stops in their middle
    split_growth: float = 0.9  # the chance of sparing yet one more
    blink_rate: float = 0.01  # the chance that an insertion overlooks a place
    near_routes: int = 5  # a removed customer may join the routes of so many neighbours
    long_route: int = 40  # stops, beyond which only the gaps beside a customer's neighbours are tried…
    near_gaps: int = 16  # …so many neighbours
    thorough_rate: float = 0.05  # the share of recreations that try every gap of a long route all the same
    tail_rate: float = 0.2  # the share of iterations that exchange the tails of two routes
    vehicle_rate: float = 0.15  # the share that exchange the vehicles of two routes
    new_route_rate: float = 0.03  # the share of recreations that begin by opening a route
    strain_step: float = 0.1  # by this share, the prices of a route rise in each sweep that it ends beyond a limit
    hopeful_rate: float = 0.3  # the share that serve an optional customer at a loss, for the sake of the next ones


def empty_plan(net: Network) -> Routes:
    return Routes(np.zeros(len(net.demand), np.uint16), zeros(net.capacity.shape, Route))


def new_work(net: Network, seed: np.random.SeedSequence) -> Work:
    (periods, vehicles), depots, size = net.capacity.shape, net.legs.shape[1], int(net.days["size"].max()) + 1
    return Work(
        counts=zeros(1, Counts),
        random=seed.generate_state(1, np.uint64),
        penalties=zeros(periods, Prices),
        slots=zeros(vehicles, Slot),
        stops=np.zeros((vehicles, size), np.uint16),
        onward=np.zeros(size),
        heads=np.zeros((size, 4)),
        tails=np.zeros((size, 4)),
        forgone=np.zeros(periods),
        vehicle_of=np.zeros(size, np.int32),
        position_of=np.zeros(size, np.uint16),
        arrive=np.zeros((periods + 1, vehicles, depots)),
        leave=np.zeros((periods, vehicles, depots)),
        saved_slots=zeros(vehicles, Slot),
        saved_stops=np.zeros(size, np.uint16),
        saved_onward=np.zeros(size),
        touched=np.zeros(vehicles, np.uint16),
        candidates=np.zeros(vehicles + 1, np.uint16),
        ends=zeros(2 * vehicles + 1, End),
        roster=np.zeros(vehicles, np.uint16),
        removed=np.zeros(size, np.uint16),
        keys=np.zeros(max(size, vehicles)),
        buffer=np.zeros(size, np.uint16),
        spare_routes=zeros(vehicles, Route),
        spare_costs=np.zeros((vehicles, depots)),
        focus=np.zeros(size, np.uint16),
        wanted=np.ones(len(net.demand), np.bool_),
        elsewhere=np.zeros(len(net.demand), np.bool_),
    )
