"""Coordinate descent on the augmented Lagrangian of  min c·x,  Ax = b,  x ≥ 0."""

from typing import Any

import numpy as np

from data.compiling.kernels import kernel, unsigned

Array = Any

_OVERSHOOT = 1.4
_INNER = 12  # passes over the columns in use, for each pass over all


@kernel
def descend(
    matrix: tuple[Array, Array, Array], costs: Array, steps: Array, x: Array, y: Array, tolerance: float, work: float
) -> float:
    """Minimise c·x + centre·(b − Ax) + Σ steps (b − Ax)² / 2, and keep y = centre + steps (b − Ax) up to date.

    It ends when no reduced cost is wrong by the tolerance, or after so much work on entries. Returns the worst error.
    """
    values, rows, starts = matrix
    curvature, active = np.zeros(len(costs)), np.arange(len(costs))
    for column in range(len(costs)):
        for at in range(starts[column], starts[column + 1]):
            curvature[column] += steps[rows[at]] * values[at] ** 2
    worst, passes, size = np.inf, 0, len(costs)
    while True:
        everyone, worst, kept = passes % _INNER == 0, 0.0, 0
        for place in range(len(costs) if everyone else size):
            column = unsigned(place if everyone else active[place])
            begin, end, reduced = unsigned(starts[column]), unsigned(starts[column + unsigned(1)]), costs[column]
            for at in range(begin, end):
                reduced -= values[at] * y[unsigned(rows[at])]
            work -= end - begin + unsigned(1)
            if (x[column] > 0 or reduced < 0) and curvature[column] > 0:
                change = max(-x[column], -_OVERSHOOT * reduced / curvature[column])
                x[column] += change
                for at in range(begin, end):
                    y[unsigned(rows[at])] -= change * values[at] * steps[unsigned(rows[at])]
                worst, active[kept], kept = max(worst, abs(reduced)), column, kept + 1
            elif not everyone:
                active[kept], kept = column, kept + 1
        if everyone and (worst < tolerance or work < 0):
            return worst
        passes, size = passes + 1, kept
