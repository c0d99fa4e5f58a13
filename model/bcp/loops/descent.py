"""Coordinate descent on the augmented Lagrangian of  min c·x,  Ax = b,  x ≥ 0."""

from typing import Any

import numpy as np

from data.compiling.kernels import inline, kernel, unsigned

Array = Any

_OVERSHOOT = 1.6
_INNER = 24  # passes over the columns in use, for each pass over all


@kernel
def descend(
    matrix: tuple[Array, Array, Array], costs: Array, steps: Array, x: Array, y: Array, tolerance: float, work: float
) -> float:
    """Minimise c·x + centre·(b − Ax) + Σ steps (b − Ax)² / 2, and keep y = centre + steps (b − Ax) up to date.

    It ends when no reduced cost is wrong by the tolerance, or after so much work on entries. Returns the worst error.
    """
    values, rows, starts = matrix
    curvature, order = np.zeros(len(costs)), np.arange(len(costs))
    for column in range(len(costs)):
        for at in range(starts[column], starts[column + 1]):
            curvature[column] += steps[rows[at]] * values[at] ** 2
    passes, size, random = 0, len(costs), unsigned(1)
    while True:
        everyone, worst, kept = passes % _INNER == 0, 0.0, 0
        size = len(costs) if everyone else size
        random = _shuffle(order, size, random)
        for place in range(size):
            column = unsigned(order[place])
            begin, end, reduced = unsigned(starts[column]), unsigned(starts[column + unsigned(1)]), costs[column]
            for at in range(begin, end):
                reduced -= values[at] * y[unsigned(rows[at])]
            work -= end - begin + unsigned(1)
            if (x[column] > 0 or reduced < 0) and curvature[column] > 0:
                change = max(-x[column], -_OVERSHOOT * reduced / curvature[column])
                x[column] += change
                for at in range(begin, end):
                    y[unsigned(rows[at])] -= change * values[at] * steps[unsigned(rows[at])]
                order[place], order[kept] = order[kept], column
                worst, kept = max(worst, abs(reduced)), kept + 1
        if everyone and (worst < tolerance or work < 0):
            return worst
        passes, size = passes + 1, kept if everyone else size


@inline
def _shuffle(order: Array, size: int, random: int) -> int:
    """In a fixed order, descent is many times slower where most columns share a row (Sun and Ye 2021)."""
    for at in range(1, size):
        random = random * unsigned(6364136223846793005) + unsigned(1442695040888963407)
        other = (random >> unsigned(32)) * unsigned(at + 1) >> unsigned(32)
        order[at], order[other] = order[other], order[at]
    return random
