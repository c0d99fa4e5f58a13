"""The fuzzy cost and travel time of a leg, as the format defines them."""

from typing import Any, Literal

import numpy as np

from data.fuzzy import Floats, likely
from data.instance import Instance, Period

Kind = Literal["depot", "customer", "return"]  # out of a depot, between customers, and back to a depot


class Legs:
    """A leg is a row (a depot, or the customer that it leaves) and a column (a customer); both may be arrays."""

    def __init__(self, instance: Instance, period: Period) -> None:
        self._instance, self._period = instance, period
        self._depots, self._customers = (
            np.array([place.point or (np.nan, np.nan) for place in places], dtype=float).reshape(-1, 2)
            for places in (instance.depots, period.customers)
        )

    def cost(self, kind: Kind, rows: Any, columns: Any) -> Floats:
        """NaN where there is no arc."""
        if (costs := self._matrix(kind, "costs")) is not None:
            return costs[rows, columns]
        return np.multiply.outer(self._distance(kind, rows, columns), self._instance.cost_factor)

    def time(self, kind: Kind, rows: Any, columns: Any) -> Floats:
        if (times := self._matrix(kind, "times")) is not None:
            return times[rows, columns]
        if self._instance.time_factor is None:
            return self.cost(kind, rows, columns)
        costs = self._matrix(kind, "costs")
        length = self._distance(kind, rows, columns) if costs is None else likely(costs[rows, columns])
        return np.multiply.outer(length, self._instance.time_factor)

    def _matrix(self, kind: Kind, measure: str) -> Floats | None:
        matrix = getattr(self._period, f"{kind}_{measure}")
        return self._matrix("depot", measure) if matrix is None and kind == "return" else matrix

    def _distance(self, kind: Kind, rows: Any, columns: Any) -> Any:
        origins = self._customers if kind == "customer" else self._depots
        return self._instance.distance(origins[rows], self._customers[columns])
