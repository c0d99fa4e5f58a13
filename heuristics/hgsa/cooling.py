"""The six cooling schedules of the paper's Table 9. Each gives the temperature of iteration t = 1, 2, …"""

import math
from collections.abc import Callable
from typing import NamedTuple

BETA = 0.9  # the paper allows 0.8 to 0.99
RHO = 4


class Moment(NamedTuple):
    t: int
    initial: float
    previous: float
    fitness: float


def geman(now: Moment) -> float:
    """T0 / log(t + 1). Geman and Geman (1984)."""
    return now.initial / math.log(now.t + 1)


def jalali(now: Moment) -> float:
    """T0 / log(t + 1)³. Jalali and Boyce (1995)."""
    return now.initial / math.log(now.t + 1) ** 3


def kirkpatrick(now: Moment) -> float:
    """β^t T0. Kirkpatrick and others (1983)."""
    return BETA**now.t * now.initial


def lin(now: Moment) -> float:
    """(ρ + tanh(β)^t) / (ρ + 1) × the last temperature. Lin and others (2000)."""
    return (RHO + math.tanh(BETA) ** now.t) / (RHO + 1) * now.previous


def ghatee(now: Moment) -> float:
    """(ρ + 1 / (1 + tanh(β)^t)) / (ρ + 1) × the last temperature. Ghatee and Niksirat (2013).

    As printed, the factor tends to 1, so the temperature levels off and never freezes.
    """
    return (RHO + 1 / (1 + math.tanh(BETA) ** now.t)) / (RHO + 1) * now.previous


def saffarian(now: Moment) -> float:
    """(ρ + 1 / fitness) / (ρ + 1) × the last temperature. The paper's own.

    That would heat up at a fitness below 1, and is undefined at 0, so a fitness below 10 counts as 10.
    """
    return (RHO + 1 / max(now.fitness, 10)) / (RHO + 1) * now.previous


SCHEDULES: dict[str, Callable[[Moment], float]] = {
    "T1": geman,
    "T2": jalali,
    "T3": kirkpatrick,
    "T4": lin,
    "T5": ghatee,
    "T6": saffarian,
}
