"""The spreadsheet table, as a format 1 document."""

from collections import Counter, defaultdict
from functools import lru_cache
from typing import Any

from data.errors import InputError, quote
from data.files.readers.numbers import decimal_mark, parse_number
from data.files.readers.period_labels import order_periods, period_key
from data.files.readers.road_costs import RoadCost
from data.files.readers.schema import Location, to_fuzzy
from data.files.readers.sheet import NUMBER_COLUMNS, Row, Sheet
from data.files.readers.text import Names, fold, nearest
from data.files.size_limits import check_count
from data.fuzzy import Fuzzy

_FUZZY = ("low", "likely", "likely_high", "high")
_POINT = ("x", "y", "lat", "lon")
COLUMNS_OF_KIND = {
    "setting": {"value", *_FUZZY},
    "depot": set(_POINT),
    "vehicle": {"period", "start", "max_duration", *_FUZZY},
    "period": {"value"},
    "customer": {"period", "service", *_POINT, *_FUZZY},
    "cost": {"to", "period", *_FUZZY},
}
NONE = "none"  # in `likely`: an unavailable vehicle, or no arc
_SETTINGS = ("name", "end_depot", "idle", "round", "cost_factor")


class Table:
    """`document` is the instance without its cost rows, which are in `costs`; `rows` is where each entry stood."""

    def __init__(self, sheet: Sheet, where: str) -> None:
        self.where = where
        self.rows: dict[Location, str] = {}
        self._key = lru_cache(maxsize=None)(period_key)
        self._kinds = self._sort_rows(sheet)
        cells = (row.cells.get(c) for rows in self._kinds.values() for row in rows for c in NUMBER_COLUMNS)
        shown = decimal_mark(cell for cell in cells if isinstance(cell, str))
        self._mark = sheet.usual_mark if shown == "" else shown
        self.document: dict[str, Any] = {"depots": [], "vehicles": [], "periods": self._periods(), "rules": {}}
        self._read_settings()
        for row in self._kinds["depot"]:
            self._add(row, ("depots",), self.document["depots"], self._numbers(row, _POINT))
        self._read_vehicles()
        self._read_customers()
        self.costs = [
            RoadCost(row, self._period_of(row) if "period" in row.cells else None, self._fuzzy(row, "cost"))
            for row in self._kinds["cost"]
        ]

    def _sort_rows(self, sheet: Sheet) -> dict[str, list[Row]]:
        """Rows by kind. Counting as they come refuses a table past the limits without reading the rest."""
        kinds: dict[str, list[Row]] = defaultdict(list)
        sizes, declared = Counter[str](), Counter[str]()
        for row in sheet.rows:
            kind = row.text("kind")
            kind = kind if kind in COLUMNS_OF_KIND else fold(kind).removesuffix("s")
            if kind.startswith("#"):
                continue
            if kind not in COLUMNS_OF_KIND:
                stated = f"is {quote(row.text('kind'))}" if kind else "is missing"
                raise row.refuse(f"the kind {stated}; it must be one of {', '.join(COLUMNS_OF_KIND)}")
            if "id" not in row.cells:
                raise row.refuse(f"the id of this {kind} is missing")
            for column in row.cells.keys() - COLUMNS_OF_KIND[kind] - {"kind", "id"}:
                if row.text(column) not in ("0", "-"):
                    raise row.refuse(f'a {kind} has no "{column}"; leave that cell empty')
            kinds[kind].append(row)
            if kind == "customer":
                sizes[key := self._key(row.text("period"))] += 1
                check_count(sizes[key], "customers in one period", self.where)
                check_count(len(sizes), "periods", self.where)
                check_count(len(kinds[kind]), "customers in all", self.where)
            elif kind in ("depot", "vehicle", "period") and "period" not in row.cells:
                declared[kind] += 1
                check_count(declared[kind], f"{kind}s", self.where)
        return kinds

    def _periods(self) -> list[dict[str, Any]]:
        """`period` rows declare the periods and their order; without them the customers' labels do."""
        labels: dict[str, str] = {}
        for row in self._kinds["period"]:
            if (key := self._key(row.text("id"))) in labels:
                raise row.refuse(f"period {quote(row.text('id'))} is a duplicate")
            labels[key] = row.text("value") or row.text("id")
        if not labels:
            for row in self._kinds["customer"]:
                if "period" in row.cells:
                    labels.setdefault(self._key(row.text("period")), row.text("period"))
            ordered = order_periods(list(labels.values()) or ["1"], self.where)
            labels = {self._key(label): label for label in ordered}
        self._period_at = {key: position for position, key in enumerate(labels)}
        return [
            {"customers": [], "capacities": {}, "name": None if label == str(number) else label}
            for number, label in enumerate(labels.values(), start=1)
        ]

    def _period_of(self, row: Row) -> int:
        if "period" not in row.cells:
            if len(self._period_at) > 1:
                raise row.refuse(f"the period of {quote(row.text('id'))} is missing")
            return 0
        if (position := self._period_at.get(self._key(row.text("period")))) is None:
            raise row.refuse(f"the period {quote(row.text('period'))} is unknown")
        return position

    def _numbers(self, row: Row, columns: tuple[str, ...]) -> dict[str, float]:
        numbers = {}
        for column in columns:
            if (cell := row.cells.get(column)) is not None:
                try:
                    numbers[column] = parse_number(cell, self._mark) if isinstance(cell, str) else cell
                except ValueError as error:
                    hint = ". Save the workbook with its formulas calculated" if str(cell).startswith("=") else ""
                    raise row.refuse(f'the "{column}" of {quote(row.text("id"))} {error}{hint}') from None
        return numbers

    def _fuzzy(self, row: Row, meaning: str, may_be_none: bool = True) -> Fuzzy | None:
        if may_be_none and row.text("likely").lower() == NONE:
            return None
        numbers = self._numbers(row, _FUZZY)
        try:
            if tuple(numbers) not in (("likely",), ("low", "likely", "high"), _FUZZY):
                found = f"has only {' and '.join(numbers)}" if numbers else "is missing"
                raise ValueError(f"{found}; give likely alone, or low, likely and high")
            return to_fuzzy(list(numbers.values()) if len(numbers) > 1 else numbers["likely"])
        except ValueError as error:
            raise row.refuse(f"the {meaning} of {quote(row.text('id'))} {error}") from None

    def _add(self, row: Row, location: Location, entries: list[Any], entry: dict[str, Any]) -> None:
        self.rows[(*location, len(entries))] = f"row {row.number}"
        entries.append({"id": row.text("id")} | entry)

    def _read_settings(self) -> None:
        for row in self._kinds["setting"]:
            if (name := fold(row.text("id"))) not in _SETTINGS:
                guess = nearest(name, _SETTINGS) or ", ".join(_SETTINGS)
                raise row.refuse(f"the setting {quote(name)} is unknown; try {guess}")
            owner = self.document["rules"] if name in ("end_depot", "idle") else self.document
            if name in owner:
                raise row.refuse(f"the setting {name} stands twice")
            if name != "cost_factor" and "value" not in row.cells:
                raise row.refuse(f'the setting {name} needs a cell in the column "value"')
            owner[name] = self._fuzzy(row, "value", may_be_none=False) if name == "cost_factor" else row.text("value")

    def _read_vehicles(self) -> None:
        """A row without a period declares a vehicle. A row with one sets its capacity in that period."""
        vehicles = self.document["vehicles"]
        for row in self._kinds["vehicle"]:
            if "period" not in row.cells:
                entry = {"capacity": self._fuzzy(row, "capacity", False), "start": row.text("start") or None}
                self._add(row, ("vehicles",), vehicles, entry | self._numbers(row, ("max_duration",)))
        names = Names(vehicle["id"] for vehicle in vehicles)
        for row in self._kinds["vehicle"]:
            if "period" in row.cells:
                if (vehicle := names.find(row.text("id"))) is None:
                    raise row.refuse(f"vehicle {quote(row.text('id'))} is unknown; it needs a row without a period")
                if row.cells.keys() & {"start", "max_duration"}:
                    raise row.refuse("start and max_duration belong in the vehicle's row without a period")
                capacities = self.document["periods"][self._period_of(row)]["capacities"]
                if vehicles[vehicle]["id"] in capacities:
                    raise row.refuse(f"the capacity of {quote(row.text('id'))} in this period is a duplicate")
                capacities[vehicles[vehicle]["id"]] = self._fuzzy(row, "capacity")

    def _read_customers(self) -> None:
        if not self._kinds["customer"] and not self._kinds["period"]:
            raise InputError(f"{self.where}: there are no customer rows; the file may be cut off.")
        for row in self._kinds["customer"]:
            at = self._period_of(row)
            entry = {"demand": self._fuzzy(row, "demand", False)} | self._numbers(row, (*_POINT, "service"))
            self._add(row, ("periods", at, "customers"), self.document["periods"][at]["customers"], entry)
