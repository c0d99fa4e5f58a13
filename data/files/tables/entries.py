"""The rows of settings, depots, vehicles and customers, as a format 1 document."""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import islice
from typing import Any

from data.errors import InputError, quote
from data.files.readers.schema import Location, to_amount
from data.files.readers.text import Names, fold, nearest
from data.files.size_limits import check_count
from data.files.tables.cells import Cells
from data.files.tables.horizon import Horizon
from data.files.tables.rows import Faults, Row
from data.files.tables.vocabulary import CORNERS, POINT, ROAD_KINDS, WINDOW, corners_of
from data.fuzzy import Fuzzy

_OF_THE_VEHICLE = ("start", "end", "count", "max_duration", "unit_cost", "speed", *corners_of("fixed_cost"))
_COLUMNS_OF_KIND = {
    "setting": {"value", *CORNERS},
    "depot": {*POINT, *WINDOW},
    "vehicle": {"period", *_OF_THE_VEHICLE, *CORNERS, *corners_of("capacity")},
    "period": {"value"},
    "customer": {"period", "service", *POINT, *WINDOW, *CORNERS, *corners_of("demand"), *corners_of("penalty")},
} | {kind: {"to", "period", *CORNERS, *corners_of(kind[-4:])} for kind in ROAD_KINDS}
UNIT_SETTINGS = {f"{measure}_unit": measure for measure in ("load", "cost", "time")}
_FUZZY_SETTINGS = ("cost_factor", "time_factor", "speed")
_SETTINGS = ("name", "end_depot", "idle", "round", *_FUZZY_SETTINGS, *UNIT_SETTINGS)

Kinds = Mapping[str, Sequence[Row]]


def fits_its_kind(kind: str, row: Row, faults: Faults) -> bool:
    """Whether the row has an id. In a table of several kinds, a cell that its kind does not have is a fault too."""
    if not row.heading.kind:
        for column in row.cells.keys() - _COLUMNS_OF_KIND[kind] - {"kind", "id"}:
            if row.text(column) not in ("0", "-"):
                faults.add(row, f"a {kind} has no {quote(row.heading.names[column])}; leave that cell empty")
    if "id" not in row.cells and (kind != "vehicle" or "id" in row.heading.columns):
        faults.add(row, f"the id of this {kind} is missing")
        return False
    return True


def _whole(number: float) -> float:
    if not to_amount(number).is_integer():
        raise ValueError(f"is {number:g}; it must be a whole number")
    return number


def _is_counted_by_day(row: Row) -> bool:
    return bool(row.heading.kind) and row.heading.columns.keys() >= {"count", "period"}


class Entries:
    """`document` is the instance without its roads; `rows` says where each entry stood."""

    def __init__(self, kinds: Kinds, where: str, cells: Cells) -> None:
        self._kinds, self._where, self._cells, self._faults = kinds, where, cells, cells.faults
        self.rows: dict[Location, str] = {}
        self._taken: dict[tuple[Location, str], str] = {}
        self.horizon = Horizon(kinds["period"], kinds["customer"], where, self._faults)
        periods: list[Any] = [{"customers": [], "capacities": {}, "name": name} for name in self.horizon.names]
        self.document: dict[str, Any] = {"depots": [], "vehicles": [], "periods": periods, "rules": {}, "units": {}}
        self.speed: Fuzzy | None = None  # in km/h
        self._read_settings()
        for row in kinds["depot"]:
            self._add(row, ("depots",), self.document["depots"], cells.point(row) | {"window": cells.window(row)})
        self._read_customers()
        self._read_vehicles()

    def _add(self, row: Row, location: Location, entries: list[Any], entry: dict[str, Any]) -> None:
        name, place = row.text("id"), row.place
        if (location, name) in self._taken:
            earlier = self._taken[location, name]
            self._faults.add(row, f"{str(location[-1])[:-1]} {quote(name)} is a duplicate: {earlier} has the same id")
        self._taken[location, name] = self.rows[(*location, len(entries))] = place
        entries.append({"id": name} | entry)

    def _read_settings(self) -> None:
        seen = set()
        for row in self._kinds["setting"]:
            if (name := fold(row.text("id").partition("(")[0])) not in _SETTINGS:
                guess = nearest(name, _SETTINGS) or ", ".join(_SETTINGS)
                self._faults.add(row, f"the setting {quote(name)} is unknown; try {guess}")
            elif name in seen:
                self._faults.add(row, f"the setting {name} stands twice")
            elif name in _FUZZY_SETTINGS:
                self.document[name] = self._cells.fuzzy(row, "value")
            elif "value" not in row.cells:
                self._faults.add(row, f'the setting {name} needs a cell in the column "value"')
            else:
                owner = self.document.get(
                    "rules" if name in ("end_depot", "idle") else "units" * (name in UNIT_SETTINGS)
                )
                (self.document if owner is None else owner)[UNIT_SETTINGS.get(name, name)] = row.text("value")
            seen.add(name)
        self.speed = self.document.pop("speed", None)
        if self.speed and "time_factor" in seen:
            raise InputError(f"{self._where}: give the setting speed or time_factor, not both.")

    def _read_customers(self) -> None:
        cells, periods = self._cells, self.document["periods"]
        days = [self.horizon.of(row) for row in self._kinds["customer"]]
        check_count(sum(map(len, days)), "customers in all", self._where)
        for row, found in zip(self._kinds["customer"], days, strict=True):
            entry: dict[str, Any] = {"demand": cells.fuzzy(row, "demand"), "service": cells.number(row, "service")}
            entry |= cells.point(row) | {"window": cells.window(row), "penalty": cells.fuzzy(row, "penalty", False)}
            for at in found:
                self._add(row, ("periods", at, "customers"), periods[at]["customers"], entry)

    def _read_vehicles(self) -> None:
        """A row without a period declares a vehicle. A row with one sets its capacity in that period.

        In a table of vehicles alone, a vehicle that has only rows with periods is available only in those.
        """
        rows = [row if "id" in row.cells else row.having(id="Vehicle") for row in self._kinds["vehicle"]]
        self._depots = Names(depot["id"] for depot in self.document["depots"])
        self._declare_by_day([row for row in rows if _is_counted_by_day(row)])
        rows = [row for row in rows if not _is_counted_by_day(row)]
        declaring = [row for row in rows if "period" not in row.cells]
        declared = {fold(row.text("id")) for row in declaring}
        part_time = []
        for row in rows:
            if row.heading.kind and fold(row.text("id")) not in declared:
                declared.add(fold(row.text("id")))
                part_time.append(row)
        fleet = self._declare([*declaring, *part_time])
        names, given = Names(fleet), set()
        for name in (name for row in part_time for name in fleet[row.text("id")]):
            for period in self.document["periods"]:
                period["capacities"][name] = None
        for row in (row for row in rows if "period" in row.cells):
            if (found := names.find(row.text("id"))) is None:
                self._faults.add(row, f"vehicle {quote(row.text('id'))} is unknown; it needs a row without a period")
                continue
            if not row.heading.kind and row.cells.keys() & set(_OF_THE_VEHICLE):
                self._faults.add(row, "all but the capacity belongs in the vehicle's row without a period")
            capacity = self._cells.fuzzy(row, "capacity", may_be_none=True)
            for at in self.horizon.of(row, may_be_spare=True):
                if (found, at) in given:
                    self._faults.add(row, f"the capacity of {quote(row.text('id'))} in this period is a duplicate")
                given.add((found, at))
                self.document["periods"][at]["capacities"] |= dict.fromkeys(list(fleet.values())[found], capacity)

    def _declare_by_day(self, rows: Sequence[Row]) -> None:
        """Rows that differ only in their days and counts say how many of one type are available in each period."""
        periods, vehicles = self.document["periods"], self.document["vehicles"]
        types: dict[frozenset[Any], tuple[Row, Counter[int]]] = {}
        for row in rows:
            traits = frozenset(cell for cell in row.cells.items() if cell[0] not in ("period", "count"))
            days = self.horizon.of(row, may_be_spare=True) if "period" in row.cells else range(len(periods))
            types.setdefault(traits, (row, Counter()))[1].update(dict.fromkeys(days, self._count(row)))
        sizes = [max(available.values(), default=0) for _, available in types.values()]
        self._declare([row.having(count=float(size)) for (row, _), size in zip(types.values(), sizes, strict=True)])
        ids = (vehicle["id"] for vehicle in vehicles)
        for (_, available), size in zip(types.values(), sizes, strict=True):
            own = list(islice(ids, size))
            for at, period in enumerate(periods):
                period["capacities"] |= dict.fromkeys(own[available[at] :])

    def _count(self, row: Row) -> int:
        return 1 if (count := self._cells.number(row, "count", _whole)) is None else int(count)

    def _declare(self, rows: Sequence[Row]) -> dict[str, list[str]]:
        """The ids of the vehicles of each name. Several of one name are numbered: Van 1, Van 2."""
        cells, fleet = self._cells, dict[str, list[str]]()
        counts = [self._count(row) for row in rows]
        check_count(sum(counts), "vehicles", self._where)
        totals = Counter[str]()
        for row, count in zip(rows, counts, strict=True):
            totals[row.text("id")] += count
        for row, count in zip(rows, counts, strict=True):
            entry: dict[str, Any] = {key: cells.number(row, key) for key in ("max_duration", "unit_cost")}
            entry |= {"capacity": cells.fuzzy(row, "capacity"), "fixed_cost": cells.fuzzy(row, "fixed_cost", False)}
            entry |= {key: self._depot_in(row, key) for key in ("start", "end")}
            self._read_speed(row)
            name, ids = row.text("id"), fleet.setdefault(row.text("id"), [])
            numbered = totals[name] > 1 and ("count" in row.heading.columns or "id" not in row.heading.columns)
            for _ in range(count):
                ids.append(f"{name} {len(ids) + 1}" if numbered else name)
                self._add(row.having(id=ids[-1]), ("vehicles",), self.document["vehicles"], entry)
        return fleet

    def _depot_in(self, row: Row, column: str) -> str | None:
        name = row.text(column)
        if name and self._depots.find(name) is None:
            if fold(name) in ("any", "") or name == "-":
                return None
            guess = nearest(name, [depot["id"] for depot in self.document["depots"]])
            advice = f". Did you mean {quote(guess)}?" if guess else ""
            self._faults.add(
                row, f"the {column} of {quote(row.text('id'))} is {quote(name)}, which is no depot{advice}"
            )
        return name or None

    def _read_speed(self, row: Row) -> None:
        if (number := self._cells.number(row, "speed")) is not None:
            speed = Fuzzy.of(number * (1.609344 if row.heading.units.get("speed") == "mph" else 1))
            if self.speed not in (None, speed):
                self._faults.add(row, f"the speed is {speed}, but all vehicles must have one speed, here {self.speed}")
            self.speed = self.speed or speed
