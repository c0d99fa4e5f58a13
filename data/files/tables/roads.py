"""Matrices and rows of roads, as the arrays of each period.

A matrix or a row gives one direction. If no pair of places is given in both, each cell counts for both. An arc that is
still open takes its cost from the coordinates, and without them does not exist.
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from data import fuzzy
from data.errors import quote
from data.files.readers.text import Names, nearest
from data.files.size_limits import check_count
from data.files.tables.matrices import OPEN, Matrix
from data.files.tables.rows import Faults, Row
from data.files.tables.vocabulary import KM_IN
from data.fuzzy import Floats, Fuzzy
from data.instance import Instance, Period

_Cell = tuple[str, int, int]  # "customer", "depot" or "return", and the position in that array
_OPPOSITE = {"depot": "return", "return": "depot"}


class Road(NamedTuple):
    row: Row
    measure: str  # "cost" or "time"
    periods: Sequence[int] | None  # None: every period in which both ends exist
    value: Fuzzy | None  # None: no arc
    way_back: bool  # it says nothing of the way out


class Layer(NamedTuple):
    """A matrix, or the matrices of the low, likely and high values."""

    matrices: Sequence[Matrix]
    periods: Sequence[int] | None


class Roads:
    """Gives each period of a document the arrays that its roads touch. Cells that nothing sets stay OPEN."""

    def __init__(self, document: dict[str, Any], aliases: Mapping[str, str], where: str, faults: Faults) -> None:
        self._document, self._aliases, self._where, self._faults = document, aliases, where, faults
        self._depots, self._size = Names(depot["id"] for depot in document["depots"]), 0
        self._edges: dict[Matrix, tuple[Names, Names]] = {}

    def add(self, measure: str, layers: Sequence[Layer], roads: Sequence[Road]) -> None:
        """A period's own matrix replaces one for all periods, and rows replace cells of either."""
        by_period: dict[int | None, list[Road]] = {}
        for road in roads:
            for at in [None] if road.periods is None else road.periods:
                by_period.setdefault(at, []).append(road)
        for at, period in enumerate(self._document["periods"]):
            self._customers, self._arrays = period["customers"], dict[str, Floats]()
            own = [layer for layer in layers if at in (layer.periods or ())]
            for layer in (own or [layer for layer in layers if layer.periods is None]) if self._customers else ():
                self._lay(layer.matrices, measure)
            way_back = self._set([*by_period.get(None, ()), *by_period.get(at, ())])
            arrays = self._arrays
            if not way_back and "return" in arrays and np.array_equal(arrays["return"], arrays["depot"], True):
                del arrays["return"]
            period |= {f"{name}_{measure}s": array for name, array in arrays.items()}

    def _array(self, name: str) -> Floats:
        if name not in self._arrays:
            shape = (len(self._customers if name == "customer" else self._document["depots"]), len(self._customers))
            self._size += shape[0] * shape[1]
            check_count(self._size, "cost matrix cells", self._where)
            self._arrays[name] = np.full((*shape, 4), OPEN)
        return self._arrays[name]

    def _lay(self, matrices: Sequence[Matrix], measure: str) -> None:
        depots = len(self._document["depots"])
        corners = [self._gathered(matrix, measure) for matrix in matrices]
        low, likely, high = corners if len(corners) == 3 else corners * 3
        if len(corners) == 3:
            low, high = (np.where((end == OPEN) | ~(likely >= 0), likely, end) for end in (low, high))
            places = [place["id"] for place in (*self._document["depots"], *self._customers)]
            for origin, target in np.argwhere((likely >= 0) & ~((low <= likely) & (likely <= high))):
                cause = f"from {quote(places[origin])} to {quote(places[target])}, it must be low ≤ likely ≤ high"
                self._faults.add_at(matrices[1].grid, matrices[1].grid.head[0][0], cause)
        for corner, cells in enumerate((low, likely, likely, high)):
            parts = {
                "customer": cells[depots:, depots:],
                "depot": cells[:depots, depots:],
                "return": cells[depots:, :depots].T,
            }
            for name, part in parts.items():
                np.copyto(self._array(name)[..., corner], part, where=part != OPEN)

    def _gathered(self, matrix: Matrix, measure: str) -> Floats:
        """The matrix among the depots and the period's customers."""
        if matrix not in self._edges:
            self._edges[matrix] = Names(matrix.origins), Names(matrix.targets)
        places = [*self._document["depots"], *self._customers]
        rows, columns = (np.array([self._on(edge, place["id"]) for place in places]) for edge in self._edges[matrix])
        cells = matrix.values[rows][:, columns] if matrix.values.size else np.full((len(places),) * 2, OPEN)
        cells[rows < 0], cells[:, columns < 0] = OPEN, OPEN
        is_same = (rows[:, None] == rows) & (columns[:, None] == columns)
        cells[is_same & (rows >= 0) & (columns >= 0) & ~(cells > 0)] = 0  # a depot that is a customer too
        given = (cells != OPEN) & ~is_same
        return cells if (given & given.T).any() else np.where(cells == OPEN, cells.T, cells)

    def _on(self, edge: Names, name: str) -> int:
        found = edge.find(name)
        found = edge.find(self._aliases[name]) if found is None and name in self._aliases else found
        return -1 if found is None else found

    def absent(self, matrices: Sequence[Matrix], name: str) -> str | None:
        """Words for a place that is on the edge of none of these matrices."""
        if any(self._on(edge, name) >= 0 for matrix in matrices for edge in self._edges.get(matrix, ())):
            return None
        guess = nearest(name, {each for matrix in matrices for each in (*matrix.origins, *matrix.targets)})
        advice = f". Is it {quote(guess)} there?" if guess else ""
        return f"{quote(name)} has no coordinates, and is not in {matrices[0].grid.part or 'the matrix'}{advice}"

    def _set(self, roads: Sequence[Road]) -> bool:
        """Set the cells of rows, and say whether any row is for the way back alone."""
        customers = Names(customer["id"] for customer in self._customers) if roads else Names(())
        set_by: dict[_Cell, Road] = {}
        for road in roads:
            ends = [self._end(road.row, column, customers) for column in ("id", "to")]
            if ends[0] is None or ends[1] is None or (ends[0][0] and ends[1][0]):
                continue  # no route takes this road in this period
            (from_depot, origin), (to_depot, target) = ends[0], ends[1]
            if road.way_back and not to_depot:
                self._faults.add(road.row, "a way back leads from a customer to a depot")
            cell = ("return", target, origin) if to_depot else ("depot" if from_depot else "customer", origin, target)
            self._set_once(set_by, cell, road)
        for (name, row, column), road in set_by.items():
            self._array(name)[row, column] = road.value or np.nan
        for (name, row, column), road in set_by.items():  # a depot's road holds both ways, unless both are given
            if name != "customer" and not road.way_back and (_OPPOSITE[name], row, column) not in set_by:
                self._array(_OPPOSITE[name])[row, column] = road.value or np.nan
        if "depot" in self._arrays:
            self._array("return")
        return any(road.way_back for road in set_by.values())

    def _end(self, row: Row, column: str, customers: Names) -> tuple[bool, int] | None:
        """Whether this end is a depot, and its position."""
        name = row.text(column)
        depot, customer = self._depots.exact(name), customers.exact(name)
        if depot is None and customer is None:
            depot, customer = self._depots.find(name), customers.find(name)
        if depot is not None and customer is not None:
            self._faults.add(
                row, f"{quote(name)} is both a depot and a customer; cost rows need different ids for them"
            )
        return (True, depot) if depot is not None else None if customer is None else (False, customer)

    def _set_once(self, set_by: dict[_Cell, Road], cell: _Cell, road: Road) -> None:
        """A period's own row replaces a row for all periods. Two rows of the same reach must agree."""
        earlier, opposite = set_by.get(cell), (_OPPOSITE.get(cell[0], ""), cell[1], cell[2])
        if earlier and (earlier.periods is None) == (road.periods is None) and earlier.value != road.value:
            self._faults.add(road.row, f"{earlier.row.place} gives this arc another {road.measure}")
        both_ways = set_by.get(opposite) if earlier is None and not road.way_back else None
        if both_ways and not both_ways.way_back and both_ways.periods is None and road.periods is not None:
            del set_by[opposite]
        set_by[cell] = road


def fill_open_cells(instance: Instance, unit: str) -> list[str]:
    """Complete the arrays of `Roads` in place, and list what was assumed. `unit` is that of the costs."""
    assumed = Counter[str]()

    def fill(matrix: Floats, cells: Any, values: Any, assumption: str) -> None:
        if cells.any():
            matrix[cells] = values
            assumed[assumption] += int(cells.sum())

    def lengths(origins: Sequence[Any], period: Period) -> Any:
        points = [np.array([p.point or (np.nan,) * 2 for p in group]) for group in (origins, period.customers)]
        return instance.distance(points[0][:, None], points[1]) / (KM_IN.get(unit, 1) if instance.geographic else 1)

    for period in instance.periods:
        for measure, name, matrix, origins in _open_arrays(instance, period):
            lacks = f"have no {measure} given, and"
            if name == "customer":
                listed = (matrix[..., 0] != OPEN) & ~np.eye(len(matrix), dtype=bool)
                if not (listed & listed.T).any():
                    same = f"{lacks} {'cost' if measure == 'cost' else 'take'} the same as the opposite direction"
                    fill(matrix, listed.T, matrix.transpose(1, 0, 2)[listed.T], same)
            is_open, length = matrix[..., 0] == OPEN, lengths(origins, period)
            if measure == "cost":
                known = is_open & ~np.isnan(length)
                fill(matrix, known, length[known][:, None] * instance.cost_factor, f"{lacks} are priced by distance")
                fill(matrix, is_open & ~known, np.nan, f"{lacks} do not exist")
                continue
            costs = getattr(period, f"{name}_costs")
            costs = period.depot_costs if costs is None and name == "return" else costs
            if costs is not None:
                matrix[is_open & np.isnan(costs[..., 0])] = np.nan
                is_open = matrix[..., 0] == OPEN
            factor = instance.time_factor
            if factor is None:
                times = length[..., None] * instance.cost_factor if costs is None else costs
            else:
                times = (length if costs is None else fuzzy.likely(costs))[..., None] * factor
            fill(matrix, is_open, times[is_open], f"{lacks} are timed by their {'length' if factor else 'cost'}")
    return [f"{count} arcs {assumption}" for assumption, count in assumed.items()]


def _open_arrays(instance: Instance, period: Period) -> Iterator[tuple[str, str, Floats, Sequence[Any]]]:
    for measure in ("cost", "time"):
        for name in ("customer", "depot", "return"):
            matrix = getattr(period, f"{name}_{measure}s")
            if matrix is not None and (matrix[..., 0] == OPEN).any():
                yield measure, name, matrix, period.customers if name == "customer" else instance.depots
