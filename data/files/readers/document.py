"""Instance format 1. Every reader turns its file into such a document, so this is the one place that validates."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from data.errors import InputError, quote
from data.files.readers import schema, shapes
from data.files.readers.schema import Location
from data.files.readers.text import Names, fold
from data.files.size_limits import check_count
from data.fuzzy import Floats, Fuzzy
from data.instance import MATRICES, ROUNDINGS, RULE_CHOICES, Customer, Depot, Instance, Period, Point, Rules, Vehicle

INSTANCE_FORMAT = "fuzzyvrp-instance/1"
NO_ARC = (np.nan,) * 4


def instance_from_dict(
    document: Any, where: str = "instance", name: str = "instance", rows: dict[Location, str] | None = None
) -> Instance:
    """Validate a document. `rows` says where a depot, vehicle or customer stood in a file that was not JSON."""
    schema.check_format(document, "instance", where)
    return _Builder(document, where, rows or {}).build(name)


def _child(parent: Any, key: str | int) -> Any:
    """One step into a document that is not validated yet; None if there is no such step."""
    if isinstance(parent, dict):
        return next((value for name, value in parent.items() if fold(str(name)) == key), None)
    return parent[key] if isinstance(parent, list) and isinstance(key, int) and key < len(parent) else None


class _Builder:
    def __init__(self, document: Any, where: str, rows: dict[Location, str]) -> None:
        self.document, self.where, self.rows = document, where, rows
        self.geographic: bool | None = None
        self.cells = 0

    def subject(self, location: Location) -> str:
        """Such as: relief.json, period 2: the demand of customer "Clinic 3"."""
        place, owner, keys, node = self.where, "", [], self.document
        for depth, step in enumerate(location):
            node = _child(node, step)
            if isinstance(step, str):
                keys.append(step)
                continue
            kind, label = keys.pop()[:-1], _child(node, "id")
            if kind == "period":
                place, owner = f"{self.where}, period {step + 1}", "the period"
            else:
                named = isinstance(label, str | int) and str(label).strip()
                owner = f"{kind} {quote(label)}" if named else f"{kind} number {step + 1}"
            if row := self.rows.get(location[: depth + 1]):
                place = f"{self.where}, {row}"
        if not keys:
            return f"{place}: {owner or 'the instance'}"
        return f"{place}: the {'.'.join(keys)}{'' if owner in ('', 'the period') else f' of {owner}'}" + (
            " entry" if keys[0].endswith("s") else ""
        )

    def refuse(self, location: Location, cause: str) -> InputError:
        return InputError(f"{self.subject(location)} {cause}.")

    def build(self, default_name: str) -> Instance:
        self._check_sizes()
        raw = schema.validate(shapes.Document, self.document, self.subject)
        for key in ("depots", "vehicles", "periods"):
            if not getattr(raw, key):
                raise InputError(f"{self.where}: there are no {key}; an instance needs at least one.")
        rules = raw.rules or shapes.Rules()
        for location, value, choices in (
            (("rules", "end_depot"), rules.end_depot, RULE_CHOICES["end_depot"]),
            (("rules", "idle"), rules.idle, RULE_CHOICES["idle"]),
            (("round",), raw.round, ROUNDINGS),
        ):
            if value not in choices:
                raise self.refuse(location, f"is {quote(value)}; it must be {' or '.join(choices)}")
        self._check_unique(("depots",), raw.depots)
        self._check_unique(("vehicles",), raw.vehicles)
        self.depots = tuple(Depot(d.id, self._point(("depots", at), d), d.window) for at, d in enumerate(raw.depots))
        self.depot_names = Names(depot.id for depot in self.depots)
        self.vehicles = tuple(self._vehicle(at, vehicle) for at, vehicle in enumerate(raw.vehicles))
        self.vehicle_names = Names(vehicle.id for vehicle in self.vehicles)
        periods = tuple(self._period(at, period) for at, period in enumerate(raw.periods))
        return Instance(
            name=raw.name or default_name,
            depots=self.depots,
            vehicles=self.vehicles,
            periods=periods,
            rules=Rules(rules.end_depot, rules.idle),
            cost_factor=raw.cost_factor or Fuzzy.of(1),
            geographic=bool(self.geographic),
            rounding=raw.round,
            time_factor=raw.time_factor,
            units={str(measure): unit for measure, unit in (raw.units or {}).items()},
        )

    def _check_sizes(self) -> None:
        def entries(parent: Any, key: str) -> list[Any]:
            return found if isinstance(found := _child(parent, key), list) else []

        for key in ("depots", "vehicles", "periods"):
            check_count(len(entries(self.document, key)), key, self.where)
        sizes = [len(entries(period, "customers")) for period in entries(self.document, "periods")]
        for number, size in enumerate(sizes, start=1):
            check_count(size, "customers in one period", f"{self.where}, period {number}")
        check_count(sum(sizes), "customers in all", self.where)

    def _check_unique(self, location: Location, entries: Iterable[shapes.Place | shapes.Vehicle]) -> None:
        seen: dict[str, int] = {}
        for at, entry in enumerate(entries):
            if (first := seen.setdefault(entry.id, at)) != at:
                earlier = self.rows.get((*location, first), f"entry {first + 1}")
                raise self.refuse((*location, at), f"is a duplicate: {earlier} has the same id")

    def _point(self, location: Location, place: shapes.Place) -> Point | None:
        given = [key for key in ("x", "y", "lat", "lon") if getattr(place, key) is not None]
        if not given:
            return None
        if given not in (["x", "y"], ["lat", "lon"]):
            raise self.refuse(location, f"has {' and '.join(given)}; give x and y, or lat and lon")
        first, second = (getattr(place, key) for key in given)
        geographic = given[0] == "lat"
        if self.geographic not in (None, geographic):
            raise self.refuse(location, f"has {' and '.join(given)}, but earlier places use the other pair")
        if geographic and not (abs(first) <= 90 and -180 <= second <= 360):
            raise self.refuse(location, f"lies at lat {first:g}, lon {second:g}, which is not on Earth")
        self.geographic = geographic
        return first, second

    def _vehicle(self, at: int, raw: shapes.Vehicle) -> Vehicle:
        def depot(key: str) -> str | None:
            if (name := getattr(raw, key)) is None:
                return None
            if (found := self.depot_names.find(name)) is None:
                raise self.refuse(("vehicles", at, key), f"is {quote(name)}, which is no depot")
            return self.depots[found].id

        unit_cost = 1.0 if raw.unit_cost is None else raw.unit_cost
        return Vehicle(raw.id, raw.capacity, depot("start"), raw.max_duration, raw.fixed_cost, unit_cost, depot("end"))

    def _period(self, at: int, raw: shapes.Period) -> Period:
        here = ("periods", at, "customers")
        self._check_unique(here, raw.customers)
        customers = tuple(
            Customer(c.id, c.demand, self._point((*here, position), c), c.service or 0.0, c.window, c.penalty)
            for position, c in enumerate(raw.customers)
        )
        capacities: dict[str, Fuzzy | None] = {}
        for name, capacity in (raw.capacities or {}).items():
            if (vehicle := self.vehicle_names.find(name)) is None:
                raise self.refuse(("periods", at, "capacities"), f"names {quote(name)}, which is no vehicle")
            capacities[self.vehicles[vehicle].id] = capacity
        matrices = {key: self._matrix(at, key, getattr(raw, key), customers) for key in MATRICES}
        period = Period(customers, capacities=capacities, name=raw.name, **matrices)
        self._check_times(at, period)
        return period

    def _check_times(self, at: int, period: Period) -> None:
        """The costs alone say which arcs exist, so a time matrix must cover them all."""
        back = period.depot_costs if period.return_costs is None else period.return_costs
        for key, costs, remedy in (
            ("customer_times", period.customer_costs, "customer_costs"),
            ("depot_times", period.depot_costs, "depot_costs"),
            ("depot_times" if period.return_times is None else "return_times", back, "return_costs"),
        ):
            if (times := getattr(period, key)) is None:
                continue
            untimed = np.isnan(times[..., 0]) & (True if costs is None else ~np.isnan(costs[..., 0]))
            if key == "customer_times":
                np.fill_diagonal(untimed, False)
            for row, column in np.argwhere(untimed)[:1]:
                origin = (period.customers if key == "customer_times" else self.depots)[row]
                ends = [quote(origin.id), quote(period.customers[column].id)][:: -1 if remedy == "return_costs" else 1]
                cause = f"has no time from {ends[0]} to {ends[1]}. Give one, or close the road with null in {remedy}"
                raise self.refuse(("periods", at, key), cause)

    def _matrix(self, at: int, key: str, rows: Any, customers: Sequence[Customer]) -> Floats | None:
        location, square = ("periods", at, key), key.startswith("customer")
        origins: Sequence[Customer | Depot] = customers if square else self.depots
        if rows is None and key == "customer_costs" and len(customers) == 1 and customers[0].point is None:
            rows = [[None]]  # a lone customer has no arcs to describe
        if rows is None or (not customers and isinstance(rows, list) and not any(rows)):
            if key in ("customer_costs", "depot_costs"):
                self._require_points(at, key, () if square or not customers else self.depots, customers)
            return None
        self.cells += len(origins) * len(customers)
        check_count(self.cells, "cost matrix cells", self.where)
        # A reader that builds the array itself has validated each cell, with its place in the file.
        matrix = rows if isinstance(rows, np.ndarray) else self._cells(location, rows, origins, customers)
        if square:
            matrix[np.diag_indices(len(customers))] = np.nan
        return matrix

    def _require_points(self, at: int, key: str, depots: Sequence[Depot], customers: Sequence[Customer]) -> None:
        groups: list[tuple[Location, Sequence[Customer | Depot]]] = [
            (("periods", at, "customers"), customers),
            (("depots",), depots),
        ]
        for location, places in groups:
            for position, place in enumerate(places):
                if place.point is None:
                    raise self.refuse((*location, position), f"has no coordinates, and period {at + 1} has no {key}")

    def _cells(
        self, location: Location, rows: Any, origins: Sequence[Customer | Depot], customers: Sequence[Customer]
    ) -> Floats:
        def length(value: Any, unit: str) -> str:
            return f"has {len(value)} {unit}" if isinstance(value, list) else f"is {schema.describe(value)}"

        kind = "customer" if origins is customers else "depot"
        if not isinstance(rows, list) or len(rows) != len(origins):
            raise self.refuse(location, f"{length(rows, 'rows')}; it needs {len(origins)} rows, one for each {kind}")
        matrix = np.full((len(origins), len(customers), 4), np.nan)
        for at, (origin, row) in enumerate(zip(origins, rows, strict=True)):
            if row is None and kind == "depot":
                continue
            if not isinstance(row, list) or len(row) != len(customers):
                cause = f"is ragged: row {at + 1} {length(row, 'cells')}, but there are {len(customers)} customers"
                raise self.refuse(location, cause)
            cells: list[Any] = []
            try:
                for cell in row:
                    cells.append(NO_ARC if cell is None else schema.to_fuzzy(cell))
            except ValueError as error:
                arc = f"from {quote(origin.id)} to {quote(customers[len(cells)].id)}"
                raise self.refuse(location, f"{arc} (row {at + 1}, column {len(cells) + 1}) {error}") from None
            matrix[at] = np.array(cells).reshape(-1, 4)
        return matrix
