"""One crisp measure, cost or travel time, on the arcs of a period."""

import math
from collections.abc import Callable
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from data import fuzzy
from data.fuzzy import Floats
from data.instance import Instance, Period
from data.plan import Tour


class _Matrix(NamedTuple):
    """A fuzzy matrix, and how its cells are made crisp."""

    cells: Floats
    make_crisp: Callable[[ArrayLike], Any]

    def crisp(self, at: Any = ...) -> Floats:
        values = self.make_crisp(self.cells[at])
        return np.where(np.isnan(values), np.inf, values)


def _matrices(make_crisp: Callable[[ArrayLike], Any], *matrices: Floats | None) -> list[_Matrix | None]:
    return [None if cells is None else _Matrix(cells, make_crisp) for cells in matrices]


class Arcs:
    """The costs of the arcs between customers, out of depots, and back to them; infinite where there is no arc.

    Where a matrix is None, an arc's value is `per_distance` times its length.
    The full matrices are built on first use, since 5,000 customers take 200 MB. `between` and `along` need neither.
    """

    def __init__(self, instance: Instance, period: Period, make_crisp: Callable[[ArrayLike], Any]) -> None:
        self._instance, self._period = instance, period
        self.per_distance = float(make_crisp(instance.cost_factor))
        costs = (period.customer_costs, period.depot_costs, period.return_costs)
        self._inner, self._out, self._back = _matrices(make_crisp, *costs)

    @property
    def by_distance(self) -> bool:
        """Whether the arcs between customers come from coordinates."""
        return self._inner is None

    @cached_property
    def points(self) -> Floats:
        """The customers' coordinates. They exist wherever a matrix is absent."""
        return np.array([customer.point for customer in self._period.customers], dtype=float).reshape(-1, 2)

    @cached_property
    def customers(self) -> Floats:
        """From row customer to column customer. The diagonal is infinite."""
        everyone = np.arange(len(self._period.customers))
        return self.between(everyone[:, None], everyone[None, :])

    @cached_property
    def depots(self) -> Floats:
        """The way out, from row depot to column customer."""
        if not self._period.customers:
            return np.zeros((len(self._instance.depots), 0))
        if self._out is not None:
            return self._out.crisp()
        depots = np.array([depot.point for depot in self._instance.depots], dtype=float)
        return self.per_distance * self._instance.distance(depots[:, None], self.points[None, :])

    @cached_property
    def returns(self) -> Floats:
        """The way back, to row depot from column customer."""
        return self.depots if self._back is None else self._back.crisp()

    def between(self, origins: Any, targets: Any) -> Floats:
        """The entries `customers[origins, targets]`."""
        if self._inner is not None:
            values = self._inner.crisp((origins, targets))
        else:
            values = self.per_distance * self._instance.distance(self.points[origins], self.points[targets])
        return np.where(origins == targets, np.inf, values)

    def each_of(self, tour: Tour) -> list[float]:
        """The value of each arc of a tour, with both depot legs."""
        stops = np.array(tour.customers)
        inner = self.between(stops[:-1], stops[1:]).tolist() if len(stops) > 1 else []
        return [self.depots[tour.start, stops[0]], *inner, self.returns[tour.end, stops[-1]]]

    def along(self, tour: Tour) -> float:
        """The total over a tour, with both depot legs."""
        return math.fsum(self.each_of(tour))


class TravelTimes(Arcs):
    """The high end R_h of each travel time: from a time matrix, else by the time factor, else the cost itself."""

    def __init__(self, instance: Instance, period: Period, level: float) -> None:
        factor, high = instance.time_factor, partial(fuzzy.right, level=level)
        super().__init__(instance, period, high if factor is None else lambda cost: fuzzy.likely(cost) * high(factor))
        self.per_distance = float(high(factor or instance.cost_factor))
        inner, out, back = _matrices(high, period.customer_times, period.depot_times, period.return_times)
        self._inner, self._out, self._back = inner or self._inner, out or self._out, back or out or self._back
