"""The rows of settings, depots and customers, as a format 1 document."""

from collections.abc import Mapping, Sequence
from typing import Any

from data.errors import InputError, quote
from data.files.readers.schema import Location
from data.files.readers.text import fold, nearest
from data.files.size_limits import check_count
from data.files.tables.cells import Cells
from data.files.tables.horizon import Horizon
from data.files.tables.rows import Faults, Row
from data.files.tables.vocabulary import CORNERS, POINT, ROAD_KINDS, WINDOW, corners_of
from data.fuzzy import Fuzzy

OF_THE_VEHICLE = ("start", "end", "count", "max_duration", "unit_cost", "speed", *corners_of("fixed_cost"))
_COLUMNS_OF_KIND = {
    "setting": {"value", *CORNERS},
    "depot": {*POINT, *WINDOW},
    "vehicle": {"period", *OF_THE_VEHICLE, *CORNERS, *corners_of("capacity")},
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


class Entries:
    """`document` is the instance without its vehicles and roads; `rows` says where each entry stood."""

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
            self.add(row, ("depots",), self.document["depots"], cells.point(row) | {"window": cells.window(row)})
        self._read_customers()

    def add(self, row: Row, location: Location, entries: list[Any], entry: dict[str, Any]) -> None:
        name, place = row.text("id"), row.place
        if (location, name) in self._taken:
            earlier = self._taken[location, name]
            kind = str(location[-1])[:-1]
            advice = ". Add up the orders of one day in one row" * (kind == row.heading.kind == "customer")
            self._faults.add(row, f"{kind} {quote(name)} is a duplicate: {earlier} has the same id{advice}")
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
                self.add(row, ("periods", at, "customers"), periods[at]["customers"], entry)
