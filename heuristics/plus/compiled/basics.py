"""Random numbers and arc costs, for the compiled search."""

import math

import numpy as np

from data.compiling.kernels import inline, signed, unsigned
from data.instance import EARTH_RADIUS_KM
from heuristics.plus.compiled.records import BY_DISTANCE, Day
from heuristics.plus.compiled.state import Array, Network


@inline
def uniform(random: Array) -> float:
    """In [0, 1), by SplitMix64. Each worker has its own state, so threads do not disturb each other's draws."""
    random[0] += unsigned(0x9E3779B97F4A7C15)
    bits = (random[0] ^ (random[0] >> unsigned(30))) * unsigned(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> unsigned(27))) * unsigned(0x94D049BB133111EB)
    return float(signed(bits >> unsigned(11))) * 2.0**-53


@inline
def below(random: Array, count: int) -> int:
    return int(uniform(random) * count)


@inline
def distance(net: Network, one: int, other: int) -> float:
    """Between two rows of `points`."""
    points, here, there = net.points, unsigned(one), unsigned(other)
    squared = (points[here, 0] - points[there, 0]) ** 2 + (points[here, 1] - points[there, 1]) ** 2
    if net.geographic:
        chord = math.sqrt(squared + (points[here, 2] - points[there, 2]) ** 2)
        length = 2 * EARTH_RADIUS_KM * math.asin(min(1.0, chord / (2 * EARTH_RADIUS_KM)))
    else:
        length = math.sqrt(squared)
    if net.rounded:
        return float(np.floor(length + 0.5))
    return float(np.floor(10 * length + 1e-9)) / 10 if net.cut else length


@inline
def priced(net: Network, rate: float, cost: float) -> float:
    """What some arcs cost a vehicle. A missing arc is no cheaper at a low rate."""
    return cost * rate if abs(cost) < net.forbidden / 2 else cost


@inline
def arc_cost(net: Network, day: Day, origin: int, target: int) -> float:
    if day.cost == BY_DISTANCE:
        return day.cost_per_distance * distance(net, day.first + origin, day.first + target)
    return net.arcs[unsigned(day.cost + origin * day.size + target)]


@inline
def arc_time(net: Network, day: Day, origin: int, target: int) -> float:
    if day.time == BY_DISTANCE:
        return day.time_per_distance * distance(net, day.first + origin, day.first + target)
    return net.arcs[unsigned(day.time + origin * day.size + target)]
