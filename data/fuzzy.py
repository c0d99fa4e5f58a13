"""Trapezoidal fuzzy numbers, their cuts, and the paper's four ranking functions.

A fuzzy number is (a, b, c, d): membership rises from a to b, is 1 from b to c, and falls to d. A triangle has b = c.
The functions here take one number, or an array whose last axis holds the four points.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]


class Fuzzy(NamedTuple):
    """One fuzzy number, as the four corners of its trapezoid."""

    low: float
    core_low: float
    core_high: float
    high: float

    @classmethod
    def of(cls, value: float | Sequence[float] | Floats) -> "Fuzzy":
        """From a crisp number, a triangle or a trapezoid."""
        if isinstance(value, int | float | np.number):
            return cls(*[float(value)] * 4)
        points = [float(point) for point in value]
        return cls(points[0], points[1], points[1], points[2]) if len(points) == 3 else cls(*points)

    @property
    def likely(self) -> float:
        """The middle of the core."""
        return (self.core_low + self.core_high) / 2

    def compact(self) -> float | list[float]:
        """The shortest of the three written forms."""
        if self.low == self.high:
            return self.low
        return [self.low, self.core_low, self.high] if self.core_low == self.core_high else list(self)

    def __str__(self) -> str:
        short = self.compact()
        return f"({', '.join(map(_written, short))})" if isinstance(short, list) else _written(short)


def _written(point: float) -> str:
    """Six digits, or all before the decimal point."""
    return f"{point:.0f}" if 1e5 <= abs(point) < 1e15 else f"{point:.6g}"


def left(number: ArrayLike, level: float) -> Any:
    """L = a + h(b − a), the left end of the cut at level h."""
    points = np.asarray(number, dtype=float)
    return points[..., 0] + level * (points[..., 1] - points[..., 0])


def right(number: ArrayLike, level: float) -> Any:
    """R = d − h(d − c), the right end of the cut at level h."""
    points = np.asarray(number, dtype=float)
    return points[..., 3] - level * (points[..., 3] - points[..., 2])


def likely(number: ArrayLike) -> Any:
    """The middle of the core."""
    points = np.asarray(number, dtype=float)
    return (points[..., 1] + points[..., 2]) / 2


def yager1(number: ArrayLike, beta: float) -> Any:
    """(L + R) / 2, with cuts at β."""
    return (left(number, beta) + right(number, beta)) / 2


def yager2(number: ArrayLike, beta: float) -> Any:
    """likely + (R − L) / 3, with cuts at β."""
    return likely(number) + (right(number, beta) - left(number, beta)) / 3


def adamo1(number: ArrayLike, beta: float) -> Any:
    """R, the right end of the cut at β."""
    return right(number, beta)


def adamo2(number: ArrayLike, beta: float) -> Any:
    """likely + (1 − β) R, with the cut at β."""
    return likely(number) + (1 - beta) * right(number, beta)


# The paper's Table 8. Each is linear, so the rank of a sum is the sum of the ranks.
RANKINGS: dict[str, Callable[[ArrayLike, float], Any]] = {
    ranking.__name__: ranking for ranking in (yager1, yager2, adamo1, adamo2)
}


def cost_window(number: ArrayLike, beta: float) -> tuple[Any, Any]:
    """The interval under row (40) in which a crisp cost keeps a solution (α, β)-optimal."""
    level = max(beta, 1 - beta)
    return left(number, level), right(number, level)
